"""A law of the table with values for its parameters, whole or truncated."""

import contextlib
import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ..bases.basis import MONOMIAL, Basis
from ..bases.series import Series
from ..calculus.pieces import pieces
from ..calculus.symmetry import EVEN, parity
from ..errors import InputError, MissingMoment, Unproved
from ..expressions.algebra import ONE, ZERO, Term, symbol, term, x
from ..expressions.aliases import Json, NumberLike, NumbersLike
from ..expressions.calls import filled, formula, normal
from ..expressions.conditions import SIGNS_THAT_SATISFY
from ..expressions.constants import compare, shown, sign, whole_part
from ..expressions.inputs import as_constant
from ..expressions.meaning import infinity, symbolic_value, with_constants_known
from ..expressions.sequences import along
from ..expressions.tree import Tree
from ..precision.balls import Scalar, all_exact, is_point, is_zero
from ..precision.context import isolated
from .base import Continuous, Field, Frame, KnownSteps, Measure, as_interval, frame_of, interval_text
from .classical import Classical
from .laws import LAWS, Row
from .recognition import recognised

_EXACT_MOMENTS = 6  # an even number of them, found in closed form
_k = symbol("k", "local")


@dataclass(frozen=True, repr=False)
class Law(Continuous):
    """A row of LAWS at some `values`, in the order of its parameters. A `window` is where it was truncated to."""

    name: str
    values: tuple[Term, ...]
    window: tuple[Term, Term] | None = None

    @property
    def _row(self) -> Row:
        return LAWS[self.name]

    def _filled(self, text: str, **others: Tree) -> Tree:
        named = dict(zip(self._row.defaults, self.values, strict=True))
        return filled(text, is_condition=False, **named, **others)

    def _constant(self, text: str, k: int = 0) -> Term:
        if (text, k) not in self._constants:
            tree = self._filled(text, k=term(k))
            self._constants[text, k] = infinity(tree) or symbolic_value(tree)
        return self._constants[text, k]

    @functools.cached_property
    def _constants(self) -> dict[tuple[str, int], Term]:
        """The values of the row's texts so far. Each run at a higher precision asks for the same moments."""
        return {}

    @functools.cached_property
    def _standard(self) -> Frame:
        """The frame whose variable is z."""
        return Frame(self._constant(self._row.location), self._constant(self._row.scale))

    @functools.cached_property
    def interval(self) -> tuple[Term, Term]:
        location, scale = self._standard
        lower, upper = (z if z.is_infinite else location + scale * z for z in map(self._constant, self._row.support))
        return self.window or (lower, upper)

    @functools.cached_property
    def frame(self) -> Frame:
        if self.classical:
            return self.classical.frame
        if not any(end.is_infinite for end in self.interval) and not self.symbols:
            return frame_of(*self.interval)
        return self._standard._replace(centre=frame_of(*self.window).centre) if self.window else self._standard

    @property
    def symbols(self) -> set[Tree]:
        return set().union(*(value.symbols for value in self.values))

    def at(self, values: Mapping[Tree, Term]) -> "Law":
        return replace(self, values=tuple(symbolic_value(value.replaced(values)) for value in self.values))

    @functools.cached_property
    def density(self) -> Tree:
        location, scale = self._standard
        tree = Tree("*", 1 / scale, self._filled(self._row.density, z=(x - location) / scale))
        # Away from its switches, the text of a row is defined on the whole of its support.
        return with_constants_known(tree) if tree.has("Abs", "Piecewise") else normal(tree)

    @functools.cached_property
    def classical(self) -> Classical | None:
        with contextlib.suppress(Unproved):
            if not self.symbols:
                is_smooth = isinstance(self.density, Term)
                formulas = [self.density] if is_smooth else [p.formula for p in pieces(self.density, *self.interval)]
                return recognised(formulas[0], *self.interval) if len(formulas) == 1 else None
        return None

    @functools.cached_property
    def is_symmetric(self) -> bool:
        if self.classical:
            return self.classical.is_symmetric
        if self._row.is_even and not self.window:
            return True
        is_bounded = not any(end.is_infinite for end in self.interval)
        return is_bounded and not self.symbols and parity(self.density, self.frame.centre, self.interval[1]) == EVEN

    def _comparisons(self) -> list[tuple[str, str, str]]:
        return [(left, relation, right) for left, relation, right in map(str.split, self._row.needs.split(", "))]

    @property
    def conditions(self) -> list[Term]:
        sides = [(self._constant(f"{a} - {b}"), relation) for a, relation, b in self._comparisons()]
        return [-difference if "<" in relation else difference for difference, relation in sides]

    def check(self) -> None:
        """Refuse a parameter that is out of its range."""
        for left, relation, right in self._comparisons():
            difference = self._constant(f"{left} - {right}")
            if not difference.symbols and sign(difference) not in SIGNS_THAT_SATISFY[relation]:
                given = [f"{name} is {shown(self._constant(name))}" for name in (left, right) if name != "0"]
                raise InputError(f"{signature(self.name)} needs {left} {relation} {right}, but {' and '.join(given)}")

    @property
    def natural_basis(self) -> Basis:
        return self.classical.natural_basis if self.classical else MONOMIAL

    def known_steps(self, degree: int, field: Field) -> KnownSteps | None:
        steps = self.classical.known_steps(degree, field) if self.classical else None
        return steps and (steps if self.window else steps._replace(mass=ONE))

    @property
    def closed_total(self) -> Term | None:
        return super().closed_total if self.window else ONE

    @functools.cached_property
    def order(self) -> Term | None:
        return self._constant(self._row.order) if self._row.order and self.interval[1].is_infinite else None

    def formula_moments(self, count: int, field: Field) -> Series | None:
        row = self._row
        if self.order is not None and not self.order.symbols and count > (available := -whole_part(-self.order)):
            raise MissingMoment(f"the moments of {self} diverge from degree {available} on", available)
        if self.window or self.classical or self.frame != self._standard or not (row.moment or row.cumulant):
            return None
        if row.cumulant:
            return _from_cumulants([field(self._constant(row.cumulant, k)) for k in range(1, count)], field(ONE))

        def moment(k: int) -> Scalar:
            return field(ZERO if row.is_even and k % 2 else self._constant(row.moment, k))

        first = list(map(moment, range(min(count, _EXACT_MOMENTS))))
        if all_exact(first):
            return first + list(map(moment, range(len(first), count)))
        # Rational moments decide zeros and ties. They recur at the multiples of the first degree that has one.
        found = first + self._later_moments(count)
        period = next((k for k in range(1, count) if is_point(found[k]) and not is_zero(found[k])), count)
        return [entry if k % period else moment(k) for k, entry in enumerate(found)]

    def _later_moments(self, count: int) -> Series:
        """Enclose the moments from degree `_EXACT_MOMENTS` on."""
        degrees = range(_EXACT_MOMENTS, count, 2 if self._row.is_even else 1)
        value = formula(self._row.moment, k=_k, **dict(zip(self._row.defaults, self.values, strict=True)))
        found = dict(zip(degrees, along(value, _k, term(degrees.start), term(degrees.step), len(degrees)), strict=True))
        return [found.get(k, fmpq(0)) for k in range(_EXACT_MOMENTS, count)]

    def cut(self, lower: Term, upper: Term) -> "Law | None":
        if self.symbols:
            raise InputError(f"{self} has a parameter without a value, so it cannot be truncated")
        start = lower if compare(lower, self.interval[0]) > 0 else self.interval[0]
        stop = upper if compare(upper, self.interval[1]) < 0 else self.interval[1]
        if compare(start, stop) >= 0:
            return None
        return self if (start, stop) == self.interval else replace(self, window=(start, stop), is_normalized=False)

    def truncated(self, lower: Term, upper: Term) -> Measure:
        if (part := self.cut(lower, upper)) is None:
            where = interval_text(*self.interval)
            raise InputError(f"{self} lives on {where}, so none of it lies in {interval_text(lower, upper)}")
        return part.normalized()

    @property
    def is_law(self) -> bool:
        return True

    @property
    def format_version(self) -> int:
        return 2

    def _call(self) -> str:
        arguments = [
            f"{name}={value}" if default else str(value)
            for (name, default), value in zip(self._row.defaults.items(), self.values, strict=True)
            if str(value) != default
        ]
        return f"{self.name}({', '.join(arguments)})"

    def _definition(self) -> Json:
        return {"name": self._call()} | ({"on": [str(end) for end in self.window]} if self.window else {})

    @property
    def _states_normalization(self) -> bool:
        return False

    def _title(self) -> str:
        return self._call() + (f" on {interval_text(*self.window)}" if self.window else "")


def _from_cumulants(cumulants: Series, one: object) -> Series:
    """Return m_0 = 1, m_1, … from κ_1, κ_2, …, by m_{k+1} = Σ C(k, j)·κ_{j+1}·m_{k−j}."""
    moments = [one]
    for k in range(len(cumulants)):
        moments.append(sum(math.comb(k, j) * cumulants[j] * moments[k - j] for j in range(k + 1)))
    return moments


def signature(name: str) -> str:
    """Return a law's name with its parameters, as the manual has it."""
    return f"{name}({LAWS[name].parameters})"


def law(name: str, positional: Sequence[object], named: Mapping[str, object]) -> Law:
    """Return a law of the table from a user's arguments."""
    defaults = LAWS[name].defaults
    required = [parameter for parameter, default in defaults.items() if not default]
    if len(positional) > len(required):
        others = "; give the others by name" * (len(required) < len(defaults))
        raise InputError(f"{signature(name)} takes {len(required)} parameters in order, not {len(positional)}{others}")
    given = dict(zip(required, positional, strict=False))
    for parameter in named:
        if parameter in given or parameter not in defaults:
            fault = f"was given {parameter} twice" if parameter in given else f"has no parameter {parameter}"
            raise InputError(f"{signature(name)} {fault}")
    given |= named
    if missing := [parameter for parameter in required if parameter not in given]:
        raise InputError(f"{signature(name)} needs a value for {' and '.join(missing)}")
    values = [as_constant(given.get(key, default), key, parameters=True) for key, default in defaults.items()]
    measure = Law(name, tuple(values), is_normalized=True)
    measure.check()
    return measure


def constructor(name: str) -> Callable[..., Measure]:
    """Return the function of `le.measures` that builds a law."""

    @isolated
    def build(*positional: NumberLike, on: NumbersLike | None = None, **named: NumberLike) -> Measure:
        whole = law(name, positional, named)
        return whole if on is None else whole.truncated(*as_interval(on))

    row, entry = LAWS[name], inspect.Parameter
    parameters = [
        entry(key, entry.KEYWORD_ONLY, default=int(default)) if default else entry(key, entry.POSITIONAL_OR_KEYWORD)
        for key, default in row.defaults.items()
    ]
    build.__name__, build.__qualname__, build.__module__ = name, name, __name__.rpartition(".")[0]
    build.__dict__["__signature__"] = inspect.Signature([*parameters, entry("on", entry.KEYWORD_ONLY, default=None)])
    build.__doc__ = (
        f"Return the law of x = {row.location} + ({row.scale})·z, for {row.needs}.\n\n"
        f"z has the density {row.density} from {row.support[0]} to {row.support[1]}.\n"
        "`on` truncates it to an interval of x. The total is 1."
    )
    return build
