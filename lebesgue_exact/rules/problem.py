"""A problem as a value: it can be solved, pickled, written down and read back."""

import shlex
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields, replace
from typing import Any

from ..bases.families import as_basis
from ..bases.powers import Powers, as_powers
from ..errors import InputError
from ..expressions.algebra import x
from ..expressions.aliases import Json, NumbersLike
from ..expressions.constants import stored
from ..expressions.foreign import for_users, is_sympy
from ..expressions.tree import Tree
from ..gauss.classical.rule import is_classical
from ..gauss.kinds import Kind, as_kind
from ..limits import DEFAULT_DIGITS, MAX_CLASSICAL_NODES, MAX_GAUSS_NODES, MAX_TENSOR_NODES, check_memory
from ..measures import observables
from ..measures.base import Measure
from ..measures.discrete import texts
from ..measures.lookup import as_measure
from ..measures.observables import Coordinates, Density, Elements, Observable, Samples, arguments_of, as_observable
from ..precision.context import isolated
from ..precision.rounding import grid_of
from .matrices import Attributes, Gram
from .rule import Rule, rule_of
from .solution import finished, solved, solved_in_several
from .tensor import TensorSolution

EXTRA_COLUMNS = ("christoffel_weights", "scaled_weights", "embedded_weights")
CHOICES = ("kind", "end", "sequence", "fixed_nodes", *EXTRA_COLUMNS, "eigenfunctions")


class _InSymPy:
    """The field f, which shows an expression to callers as a SymPy object."""

    def __get__(self, problem: "Problem | None", owner: type | None = None) -> Any:
        f = None if problem is None else problem.__dict__["f"]
        return for_users(f) if isinstance(f, Tree) else f

    def __set__(self, problem: "Problem", f: Any) -> None:
        problem.__dict__["f"] = f


@dataclass(frozen=True)
class Problem:
    """The arguments of `lebesgue_quadrature` or `gauss_quadrature`, and the further columns that a file shall hold.

    With no f it is a Gauss-type rule, and on a product a tensor rule. With neither n nor `degree`, n is 5.
    `eigenfunctions` is the name of the basis to give them in, or "orthonormal". `fixed_nodes` are kept as exact texts,
    ascending. A Problem is checked when it is made, and it pickles, so it can be sent to another process.
    """

    f: Any = _InSymPy()
    measure: Any = "legendre"
    n: Any = None
    digits: int = DEFAULT_DIGITS
    _: KW_ONLY
    on: InitVar[NumbersLike | None] = None
    degree: int | None = None
    kind: str = "gauss"
    end: str = "left"
    sequence: Any = ()
    fixed_nodes: Any = ()
    float_type: str | None = None
    christoffel_weights: bool = False
    scaled_weights: bool = False
    embedded_weights: bool = False
    eigenfunctions: str | None = None
    _source: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the options that named its files
    observable: Observable = field(default=x, repr=False, compare=False)  # f as it was written, which `replace` keeps

    @isolated
    def __post_init__(self, on: NumbersLike | None) -> None:
        grid, measure, f = grid_of(self.digits, self.float_type), self.measure, self.__dict__["f"]
        if isinstance(self.observable, Tree) and is_sympy(f) and f == for_users(self.observable):
            f = self.observable
        if not isinstance(measure, Attributes | Gram):
            measure = as_measure(measure, on)
        if f is None:
            f = arguments_of(measure)
        elif not isinstance(f, Elements):
            f = as_observable(f, measure if isinstance(measure, Measure) else None)
        kind = kind_of(self)
        if (not kind.is_gauss or self.scaled_weights or self.embedded_weights) and f != arguments_of(measure):
            raise InputError("kinds of rule, fixed nodes, and scaled or embedded weights belong to f = x; leave f out")
        if self.eigenfunctions not in (None, "orthonormal"):
            as_basis(str(self.eigenfunctions))
        powers = _checked_powers(f, measure, kind, self.n, self.degree)
        check_memory(powers.size, grid.digits, None if self.eigenfunctions else 1)
        for size in powers.sizes if self.embedded_weights else ():
            kind.embedded(size)
        n = powers.size if len(powers.sizes) == 1 else powers.sizes if powers.degree is None else None
        converted = {
            "measure": measure,
            "f": f,
            "observable": f,
            "n": n,
            "degree": powers.degree,
            "digits": grid.digits,
        }
        converted |= {"sequence": kind.sequence, "fixed_nodes": tuple(texts(list(map(stored, kind.fixed_nodes))))}
        for name, value in converted.items():
            object.__setattr__(self, name, value)

    @isolated
    def solve(self) -> Rule:
        """Return the rule."""
        kind, grid = kind_of(self), grid_of(self.digits, self.float_type)
        if isinstance(self.observable, Coordinates):
            return rule_of(self, finished(TensorSolution.of(self.measure, self.powers, kind, grid)))
        if len(self.powers.sizes) > 1:
            return rule_of(self, solved_in_several(self.observable, self.measure, self.powers, grid))
        return rule_of(self, solved(self.observable, self.measure, self.n, kind, grid))

    @property
    def powers(self) -> Powers:
        """The basis."""
        if self.degree is not None:
            return Powers((self.degree + 1,) * len(self.measure.variables), self.degree)
        return Powers(self.n if isinstance(self.n, tuple) else (self.n,))

    def __dir__(self) -> list[str]:
        return [*(entry.name for entry in fields(self) if entry.repr), "command", "describe", "solve"]

    def describe(self) -> Json:
        """Return the problem as JSON data. Samples are included, so that it stands alone."""
        core = {"f": observables.describe(self.observable), "measure": self.measure.describe()}
        core |= {"n": list(self.n) if isinstance(self.n, tuple) else self.n} if self.n else {"degree": self.degree}
        return core | self._choices() | ({"float": self.float_type} if self.float_type else {})

    def command(self) -> str:
        """Return the command that computes this problem."""
        words = list(self._source)
        if not words:
            if not isinstance(self.measure, Measure) or isinstance(self.observable, Samples | Density):
                return "lebesgue_exact.save, from Python, on data that only the JSON format holds"
            stated, f = self.measure.describe(), observables.describe(self.observable)
            key = next((key for key in ("name", "weight") if isinstance(stated.get(key), str)), None)
            if key is None or isinstance(f, dict):
                return "lebesgue_exact.save, from Python, on data or a callable"
            words = [] if self.observable == arguments_of(self.measure) else ["--f", f]
            words += ["--measure" if key == "name" else "--weight", stated[key]]
            if "on" in stated and (key == "weight" or self.measure.interval != as_measure(stated[key]).interval):
                words += ["--on", *stated["on"]]
            words += ["--normalize"] * ("normalize" in stated)
        if not isinstance(self.measure, Attributes):
            words += ["-n", "x".join(map(str, self.powers.sizes))] if self.n else ["--degree", str(self.degree)]
        words += ["--float", self.float_type] if self.float_type else ["--digits", str(self.digits)]
        for key, value in self._choices().items():
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            words += [f"--{key.replace('_', '-')}", *([] if value is True else [text])]
        return shlex.join(["lebesgue-exact", "rule", *words])

    def _choices(self) -> Json:
        """Return the choices that differ from their defaults."""
        usual = Problem.__dataclass_fields__
        chosen = {name: getattr(self, name) for name in CHOICES if getattr(self, name) != usual[name].default}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()}


def _checked_powers(f: Observable, measure: Any, kind: Kind, n: Any, degree: int | None) -> Powers:
    """Return the basis, or the numbers of nodes, refusing what is past the limit for this sort of rule."""
    if not isinstance(measure, Measure) or len(measure.variables) == 1:
        powers = as_powers(5 if n is None and degree is None else n, degree, 1, MAX_CLASSICAL_NODES)
        _check_size(powers.size, f == x and isinstance(measure, Measure) and is_classical(measure, kind))
        return powers
    if not isinstance(f, Coordinates):
        return as_powers(n, degree, len(measure.variables))
    if not measure.factors or degree is not None:
        reason = "takes n, not a total degree" if measure.factors else "needs a product of measures, not a sample"
        raise InputError(f"in several variables a Gauss-type rule {reason}; give an f for a Lebesgue rule")
    powers = as_powers(n, None, len(measure.variables), MAX_TENSOR_NODES)
    for size, factor in zip(powers.sizes, measure.factors, strict=True):
        _check_size(size, is_classical(factor, kind))
    return powers


def _check_size(size: int, is_linear: bool) -> None:
    if size > MAX_GAUSS_NODES and not is_linear:
        raise InputError(
            f"n must be from 1 to {MAX_GAUSS_NODES:,}; {size:,} is out of that range. Only the Gauss, Radau and "
            f"Lobatto rules of Jacobi's, Laguerre's and Hermite's weights go on to {MAX_CLASSICAL_NODES:,}"
        )


def kind_of(problem: Problem) -> Kind:
    """Return the kind of rule that a problem asks for."""
    return as_kind(problem.kind, problem.end, problem.sequence, problem.fixed_nodes)


def changed(problem: Problem, **choices: Any) -> Problem:
    """Return a problem with other choices. Unlike `replace`, this does not carry f through SymPy."""
    return replace(problem, f=problem.observable, **choices)
