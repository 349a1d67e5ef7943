"""Sums of positive multiples of measures."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ..bases.basis import MONOMIAL, Basis
from ..calculus.symmetry import EVEN, parity
from ..errors import InputError, excerpt
from ..expressions.algebra import INFINITY, ONE, ZERO, Term, add, term, x
from ..expressions.aliases import Json
from ..expressions.constants import Exact, compare, in_order, sign, stored
from ..expressions.inputs import as_constant
from ..expressions.meaning import symbolic_value
from ..expressions.tree import Tree
from ..precision.balls import Scalar
from ..precision.context import isolated
from .base import Field, Frame, KnownSteps, Measure, Share, frame_of, interval_text
from .classical import Classical
from .discrete import Discrete


@dataclass(frozen=True, repr=False)
class Sum(Measure):
    """Σ factor·measure over the `parts`. A mixture of laws may be truncated, as a whole, to a `window`."""

    parts: tuple[Share, ...]
    window: tuple[Term, Term] | None = None

    @functools.cached_property
    def shares(self) -> tuple[Share, ...]:
        if self.window is None:
            return self.parts
        return tuple(Share(factor, inside) for factor, part in self.parts if (inside := part.cut(*self.window)))

    @property
    def summands(self) -> tuple[Share, ...]:
        return super().summands if self.is_normalized else self.parts

    @property
    def _measures(self) -> list[Measure]:
        return [part for _, part in self.shares]

    @functools.cached_property
    def interval(self) -> tuple[Term, Term]:
        ends = [end for part in self._measures for end in part.interval]
        if any(end.symbols for end in ends):
            return self._measures[0].interval if len(self.shares) == 1 else (-INFINITY, INFINITY)
        ordered = in_order(ends)
        return ordered[0], ordered[-1]

    @functools.cached_property
    def frame(self) -> Frame:
        if len(self.shares) == 1 or self.symbols:
            return self._measures[0].frame
        if not all(end.is_infinite for end in self.interval):
            return frame_of(*self.interval)
        # If the parts mirror each other, then so do their finite ends and the centres of those that have none.
        ends = [[end for end in part.interval if not end.is_infinite] or [part.frame.centre] for part in self._measures]
        marks = in_order([mark for own in ends for mark in own])
        return Frame((marks[0] + marks[-1]) / 2, ONE)

    @property
    def symbols(self) -> set[Tree]:
        return set().union(*(factor.symbols | part.symbols for factor, part in self.parts))

    def at(self, values: Mapping[Tree, Term]) -> "Sum":
        parts = [Share(symbolic_value(factor.replaced(values)), part.at(values)) for factor, part in self.parts]
        return replace(self, parts=tuple(parts))

    @property
    def is_finite(self) -> bool:
        return all(part.is_finite for part in self._measures)

    @functools.cached_property
    def rows(self) -> Sequence[Exact]:
        return [point for part in self._measures for point in part.rows] if self.is_finite else ()

    def row_weights(self, field: Field) -> Sequence[Scalar]:
        weights: list[Scalar] = []
        for factor, part in self.shares if self.is_finite else ():
            own = [field(weight) if isinstance(weight, fmpq | Term) else weight for weight in part.row_weights(field)]
            scale = field(factor) / sum(own) if part.is_normalized else field(factor)
            weights += [scale * weight for weight in own]
        return weights

    def atoms_up_to(self, count: int) -> int:
        if not self.is_finite or any(part.atoms_up_to(count) == count for part in self._measures):
            return count
        return Discrete(tuple(self.rows), tuple(map(stored, self.row_weights(stored)))).atoms_up_to(count)

    @functools.cached_property
    def density(self) -> Tree | None:
        return _density(self.shares, self.interval)

    @functools.cached_property
    def _multiple(self) -> Term | None:
        """If there is one part, the ratio of this measure to that, both before any normalisation."""
        return _unnormalized_factor(self.shares[0]) if len(self.shares) == 1 else None

    @functools.cached_property
    def classical(self) -> Classical | None:
        if self._multiple is None or (own := self._measures[0].classical) is None:
            return None
        return replace(own, factor=own.factor * self._multiple, is_normalized=False)

    def known_steps(self, degree: int, field: Field) -> KnownSteps | None:
        if self._multiple is None or (steps := self._measures[0].known_steps(degree, field)) is None:
            return None
        return steps._replace(mass=steps.mass * self._multiple)

    @property
    def closed_total(self) -> Term | None:
        totals = [(factor, ONE if part.is_normalized else part.closed_total) for factor, part in self.shares]
        closed = [factor * total for factor, total in totals if total is not None]
        return add(*closed) if len(closed) == len(totals) else None

    @property
    def natural_basis(self) -> Basis:
        return self._measures[0].natural_basis if len(self.shares) == 1 else MONOMIAL

    @functools.cached_property
    def is_symmetric(self) -> bool:
        if self.symbols:
            return False
        centre = self.frame.centre
        uneven = [
            s for s in self.shares if not (s.measure.is_symmetric and compare(s.measure.frame.centre, centre) == 0)
        ]
        atoms = Sum(tuple(share for share in uneven if share.measure.is_finite))
        if atoms.parts and not (atoms.atoms_up_to(_MOST_MIRRORED) < _MOST_MIRRORED and _is_mirrored(atoms, centre)):
            return False
        if not (others := [share for share in uneven if not share.measure.is_finite]):
            return True
        density = _density(others, self.interval)
        lower, upper = self.interval
        return lower.is_infinite == upper.is_infinite and density is not None and parity(density, centre, upper) == EVEN

    @property
    def is_proved_positive(self) -> bool:
        return all(part.is_proved_positive for part in self._measures)

    @property
    def is_law(self) -> bool:
        return all(part.is_law for part in self._measures)

    def truncated(self, lower: Term, upper: Term) -> Measure:
        if not all(part.is_law and part.closed_total == 1 and not part.shares for _, part in self.parts):
            raise InputError(
                "only a mixture of whole continuous laws and atoms can be truncated; give each part its own "
                "interval, as in 'legendre on [0, 1] + dirac(2)'"
            )
        if self.window:
            lower, upper = in_order([lower, self.window[0]])[-1], in_order([upper, self.window[1]])[0]
        inside = replace(self, window=(lower, upper), is_normalized=True)
        if compare(lower, upper) >= 0 or not inside.shares:
            raise InputError(f"none of {excerpt(self)} lies in {interval_text(lower, upper)}")
        return inside

    @property
    def format_version(self) -> int:
        return 2

    def _definition(self) -> Json:
        if all(part.is_typeable for _, part in self.parts):
            return {"name": self._title()}
        return {"sum": [{"factor": str(factor), "measure": part.describe()} for factor, part in self.parts]}

    @property
    def _states_normalization(self) -> bool:
        return self.is_normalized and self.window is None

    def _title(self) -> str:
        text = " + ".join(map(_share_text, self.parts))
        return f"({text}) on {interval_text(*self.window)}" if self.window else text


_MOST_MIRRORED = 100_000  # atoms that are searched for a symmetry


def _share_text(share: Share) -> str:
    factor, text = share.factor, str(share.measure)
    if text.startswith(("weight ", "(")) or text.endswith(", normalized"):
        text = f"({text})"
    return text if factor == 1 else f"({factor})*{text}" if factor.op == "+" else f"{factor}*{text}"


def _unnormalized_factor(share: Share) -> Term | None:
    """Return what multiplies a part's measure as it was before any normalisation, if that has a closed form."""
    total = share.measure.closed_total if share.measure.is_normalized else ONE
    return None if total is None else share.factor / total


def _density(shares: Sequence[Share], whole: tuple[Term, Term]) -> Tree | None:
    """Return the density of a sum on an interval. Where two parts only touch, it is that of the right one."""
    terms = []
    for share in shares:
        density, factor = share.measure.density, _unnormalized_factor(share)
        if not isinstance(density, Tree) or factor is None:
            return None
        lower, upper = share.measure.interval
        if (lower, upper) != whole:
            inside = Tree("And", Tree("<=", lower, x), Tree("<=" if upper == whole[1] else "<", x, upper))
            density = Tree("Piecewise", density, inside, ZERO, Tree("True"))
        terms.append(Tree("*", factor, density))
    return Tree("+", *terms) if len(terms) > 1 else terms[0]


def _is_mirrored(atoms: Measure, centre: Term) -> bool:
    balance: dict[Term, Term] = defaultdict(lambda: ZERO)
    for point, weight in zip(atoms.rows, atoms.row_weights(stored), strict=True):
        balance[term(point)] += weight
        balance[2 * centre - point] -= weight
    return not any(balance.values())


@isolated
def combined(terms: Iterable[tuple[object, Measure]]) -> Measure:
    """Return Σ factor·measure, for a user's positive factors."""
    parts: list[Share] = []
    for given, measure in terms:
        factor = as_constant(given, "the factor of a measure", parameters=True)
        if not factor.symbols and sign(factor) <= 0:
            raise InputError(f"the factor of a measure must be positive, not {excerpt(factor)}")
        if measure.is_uncertain:
            raise InputError("a measure with uncertain moments cannot be added or scaled; do that to its moments")
        parts += [Share(factor * inner, part) for inner, part in measure.summands]
    if not parts:
        raise InputError("a sum of measures needs at least one")
    return parts[0].measure if len(parts) == 1 and parts[0].factor == 1 else Sum(tuple(parts))
