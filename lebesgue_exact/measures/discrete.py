"""Measures that sit on points: samples, and the Poisson and binomial distributions."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import mul
from typing import TypeGuard

from flint import fmpq, fmpq_mat

from ..calculus.symmetry import EVEN, Parity
from ..errors import InputError, counted, excerpt
from ..expressions.algebra import HALF, INFINITY, ONE, ZERO, Term, term, x
from ..expressions.aliases import Json, NumberLike, NumbersLike
from ..expressions.calls import exp, filled
from ..expressions.constants import Exact, compare, in_order, sign, stored
from ..expressions.inputs import as_constant, as_exacts
from ..expressions.literals import written
from ..expressions.tree import Tree
from ..limits import MAX_TERMS
from ..precision.balls import Scalar
from ..precision.context import isolated
from .base import Field, Frame, Measure, Recurrent, Share
from .polyline import polyline
from .times import as_points

_MOST_NAMED_ATOMS = 12  # that a sum of measures lists one by one


def is_rational(values: Sequence[object]) -> TypeGuard[Sequence[fmpq]]:
    """Return whether every entry is a rational."""
    return set(map(type, values)) <= {fmpq}


def rational_matrix(table: Sequence[Sequence[Exact]]) -> fmpq_mat | None:
    """Return a table as FLINT's matrix, if every entry is a rational."""
    rows = [list(row) for row in table if is_rational(row)]
    return fmpq_mat(rows) if len(rows) == len(table) else None


@dataclass(frozen=True, repr=False)
class Discrete(Measure):
    """One weight at each point, in the order given. Points may repeat, and weights may be zero."""

    points: tuple[Exact, ...]
    weights: tuple[Exact, ...]

    @functools.cached_property
    def interval(self) -> tuple[Term, Term]:
        carried = list(itertools.compress(self.points, self.weights))
        if is_rational(carried):
            return term(min(carried)), term(max(carried))
        ordered = in_order(list(map(term, carried)))
        return ordered[0], ordered[-1]

    @property
    def is_finite(self) -> bool:
        return True

    @property
    def summands(self) -> tuple[Share, ...]:
        if self.is_normalized or len(self.points) > _MOST_NAMED_ATOMS or not all(self.weights):
            return super().summands
        return tuple(Share(term(weight), dirac(point)) for point, weight in zip(self.points, self.weights, strict=True))

    @property
    def rows(self) -> Sequence[Exact]:
        return self.points

    def row_weights(self, field: Field) -> Sequence[Exact]:
        return self.weights

    @functools.cached_property
    def is_symmetric(self) -> bool:
        return parity_of_rows(self.points, self.weights, self.frame.centre) == EVEN

    def atoms_up_to(self, count: int) -> int:
        seen: set[Exact] = set()
        for point in itertools.compress(self.points, self.weights):
            seen.add(point)
            if len(seen) >= count and is_rational(list(seen)):
                return count
        return len(seen) if is_rational(list(seen)) else min(count, len(in_order(list(map(term, seen)))))

    def _definition(self) -> Json:
        unit = all(weight == 1 for weight in self.weights)
        return {"points": texts(self.points)} | ({} if unit else {"weights": texts(self.weights)})

    def _title(self) -> str:
        return f"a sample of {counted(len(self.points), 'row')}"


@dataclass(frozen=True, repr=False)
class Dirac(Discrete):
    """One point of weight 1, which has a name."""

    @property
    def closed_total(self) -> Term:
        return ONE

    @property
    def is_law(self) -> bool:
        return True

    def cut(self, lower: Term, upper: Term) -> "Dirac | None":
        point = term(self.points[0])
        return self if compare(lower, point) <= 0 <= compare(upper, point) else None

    @property
    def format_version(self) -> int:
        return 2

    def _definition(self) -> Json:
        return {"name": self._title()}

    def _title(self) -> str:
        return f"dirac({term(self.points[0])})"


@isolated
def dirac(point: NumberLike) -> Measure:
    """Return the measure with weight 1 at one point."""
    place = point if isinstance(point, fmpq) else stored(as_constant(point, "the point"))
    return Dirac((place,), (fmpq(1),))


def parity_of_rows(points: Sequence[Exact], weights: Sequence[Exact], centre: Term) -> Parity | None:
    """Return the parity about a centre of a signed measure, if it has one and all its numbers are rational."""
    if not (is_rational(points) and is_rational(weights)):
        return None
    twice = 2 * centre.value
    rows = [(point, weight) for point, weight in zip(points, weights, strict=True) if weight]
    # One moment that must vanish rules most samples out without sorting them.
    vanishing = {1: sum((2 * point - twice) * weight for point, weight in rows), -1: sum(weights)}
    for side, moment in vanishing.items():
        if moment == 0 and _merged(rows) == _merged([(twice - point, side * weight) for point, weight in rows]):
            return Parity(side)
    return None


def _merged(rows: list[tuple[fmpq, fmpq]]) -> list[tuple[fmpq, fmpq]]:
    merged: list[tuple[fmpq, fmpq]] = []
    for point, weight in sorted(rows):
        earlier = merged.pop()[1] if merged and merged[-1][0] == point else 0
        merged.append((point, weight + earlier))
    return [row for row in merged if row[1]]


def texts(values: Sequence[Exact]) -> list[str]:
    """Write stored constants so that they read back exactly."""
    return [written(value) if isinstance(value, fmpq) else str(value) for value in values]


def checked_weights(weights: object, count: int) -> tuple[Exact, ...]:
    """Return one weight for each row, 1 by default, refusing negative ones."""
    masses = (fmpq(1),) * count if weights is None else as_exacts(weights, "weights")
    if len(masses) != count:
        raise InputError(f"there are {counted(count, 'row')} but {counted(len(masses), 'weight')}")
    if weights is not None and not (is_rational(masses) and min(masses, default=0) >= 0):
        for row, mass in enumerate(masses):
            if sign(mass) < 0:
                raise InputError(f"weights[{row}] is negative ({texts([mass])[0]}); a measure must be positive")
    if not any(masses):
        raise InputError("the measure is empty: no row has a positive weight")
    return masses


@isolated
def from_points(
    points: Iterable[object],
    weights: NumbersLike | None = None,
    *,
    spacing: str | None = None,
    normalize: bool = False,
    time_unit: str | None = None,
) -> Measure:
    """Return the measure with a weight, 1 by default, at each point. Points may be unsorted and may repeat.

    `spacing` multiplies each weight by a length, so that sums stand for ∫ dx: "trapezoid" gives a point half the
    distance between its neighbours, and "step" the distance from the point before. Repeated points share it.
    With "linear" the weights are the heights of a density, and straight lines join them.
    Dates and durations count from the earliest, in `time_unit`: seconds (the default), minutes, hours or days.
    A table with one row for each point, and two or three columns, gives a sample in x, y and z.
    """
    from .clouds import cloud, columns_of, has_coordinates

    points = list(points) if isinstance(points, Iterator) else points
    if has_coordinates(points):
        if spacing is not None:
            raise InputError("spacing has a meaning in one variable only; for a grid, take the product of its axes")
        return replace(cloud(columns_of(points), weights, time_unit), is_normalized=normalize)
    places = as_points(points, "points", time_unit)
    masses = checked_weights(weights, len(places))
    if spacing is not None:
        if not (is_rational(places) and is_rational(masses)):
            raise InputError("spacing needs points and weights that are rational numbers")
        if spacing == "linear":
            return polyline(places, masses).normalized() if normalize else polyline(places, masses)
        masses = tuple(map(mul, masses, _lengths(places, spacing)))
        if not any(masses):
            raise InputError(f"{spacing} spacing needs at least two distinct points")
    return Discrete(tuple(places), tuple(masses), is_normalized=normalize)


def rows_by_point(points: Sequence[fmpq]) -> list[list[int]]:
    """Return the row numbers of each distinct point, from left to right."""
    order = sorted(range(len(points)), key=points.__getitem__)
    return [list(rows) for _, rows in itertools.groupby(order, key=points.__getitem__)]


def _lengths(points: Sequence[fmpq], spacing: str) -> list[fmpq]:
    if spacing not in ("trapezoid", "step"):
        raise InputError(f"unknown spacing {excerpt(spacing)}; choose trapezoid, step or linear")
    groups = rows_by_point(points)
    gaps = [fmpq(0), *(points[right[0]] - points[left[0]] for left, right in itertools.pairwise(groups)), fmpq(0)]
    lengths = [fmpq(0)] * len(points)
    for rows, (before, after) in zip(groups, itertools.pairwise(gaps), strict=True):
        for row in rows:
            lengths[row] = (before if spacing == "step" else (before + after) / 2) / len(rows)
    return lengths


@dataclass(frozen=True, repr=False)
class Poisson(Recurrent):
    """exp(−a)·a^k/k! at k = 0, 1, …; its orthogonal polynomials are Charlier's."""

    mean: Term

    @property
    def interval(self) -> tuple[Term, Term]:
        return ZERO, INFINITY

    @property
    def mass(self) -> Term:
        return ONE

    @property
    def parameters(self) -> tuple[Term, ...]:
        return (self.mean,)

    @property
    def conditions(self) -> list[Term]:
        return [self.mean]

    @property
    def mass_function(self) -> Tree:
        return filled("exp(x*log(a) - a)/gamma(x + 1)", is_condition=False, x=x, a=self.mean)

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        return k + parameters[0], k * parameters[0]

    def tilted(self, r: Term) -> tuple[Term, Measure]:
        """Return r^x times the law, as its total and a law."""
        return exp(self.mean * (r - 1)), Poisson(self.mean * r)

    def _definition(self) -> Json:
        return {"name": self._title()}

    def _title(self) -> str:
        return f"poisson({self.mean})"


@dataclass(frozen=True, repr=False)
class Binomial(Recurrent):
    """C(N, k)·p^k·(1 − p)^(N−k) at k = 0, …, N; its orthogonal polynomials are Krawtchouk's."""

    trials: int
    chance: Term

    @property
    def interval(self) -> tuple[Term, Term]:
        return ZERO, term(self.trials)

    @property
    def frame(self) -> Frame:
        return Frame(term(self.trials) / 2, ONE)

    @property
    def mass(self) -> Term:
        return ONE

    @property
    def parameters(self) -> tuple[Term, ...]:
        return (self.chance,)

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        (p,), n = parameters, self.trials
        return (2 * p - 1) * (n - 2 * k) / 2, k * (n + 1 - k) * p * (1 - p)

    @property
    def is_finite(self) -> bool:
        return True

    @property
    def rows(self) -> Sequence[Exact]:
        if self.trials > MAX_TERMS:
            raise InputError(f"beyond {MAX_TERMS:,} trials, f must be a polynomial")
        return list(map(fmpq, range(self.trials + 1)))

    def row_weights(self, field: Field) -> Sequence[Scalar]:
        p, n = field(self.chance), self.trials
        ratios = (p / (1 - p) * fmpq(n - k, k + 1) for k in range(n))
        return list(itertools.accumulate(ratios, mul, initial=(1 - p) ** n))

    @property
    def is_symmetric(self) -> bool:
        return bool(self.chance == HALF)

    @property
    def conditions(self) -> list[Term]:
        return [self.chance, 1 - self.chance]

    @property
    def mass_function(self) -> Tree:
        formula = "gamma(n + 1)/(gamma(x + 1)*gamma(n - x + 1))*p^x*(1 - p)^(n - x)"
        return filled(formula, is_condition=False, x=x, n=term(self.trials), p=self.chance)

    def atoms_up_to(self, count: int) -> int:
        return min(count, self.trials + 1)

    def _definition(self) -> Json:
        return {"name": self._title()}

    def _title(self) -> str:
        return f"binomial({self.trials}, {self.chance})"


@dataclass(frozen=True, repr=False)
class FreeBinomial(Recurrent):
    """The binomial law with a parameter in its number of trials, for closed forms."""

    trials: Term
    chance: Term

    @property
    def interval(self) -> tuple[Term, Term]:
        return ZERO, self.trials

    @property
    def frame(self) -> Frame:
        return Frame(ZERO, ONE)

    @property
    def mass(self) -> Term:
        return ONE

    @property
    def parameters(self) -> tuple[Term, ...]:
        return self.trials, self.chance

    @property
    def conditions(self) -> list[Term]:
        return [self.chance, 1 - self.chance]

    @property
    def free_count(self) -> Term:
        return self.trials + 1

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        n, p = parameters
        return p * (n - k) + k * (1 - p), k * (n + 1 - k) * p * (1 - p)

    def at(self, values: Mapping[Tree, Term]) -> Measure:
        return binomial(self.trials.replaced(values), self.chance.replaced(values))

    def tilted(self, r: Term) -> tuple[Term, Measure]:
        """Return r^x times the law, as its total and a law."""
        total = 1 + self.chance * (r - 1)
        return total**self.trials, FreeBinomial(self.trials, self.chance * r / total)

    def _definition(self) -> Json:
        return {"name": self._title()}

    def _title(self) -> str:
        return f"binomial({self.trials}, {self.chance})"


@isolated
def poisson(a: NumberLike) -> Measure:
    """Return the Poisson distribution with mean a > 0."""
    mean = as_constant(a, "the mean", parameters=True)
    if not mean.symbols and sign(mean) <= 0:
        raise InputError(f"the mean of a Poisson distribution must be positive, not {mean}")
    return Poisson(mean)


@isolated
def binomial(trials: NumberLike, p: NumberLike) -> Measure:
    """Return the distribution of successes in `trials` ≥ 1 tries, each with chance 0 < p < 1."""
    count, chance = as_constant(trials, "the number of trials", parameters=True), as_constant(p, "p", parameters=True)
    if not (count.symbols or (count.is_integer and count.value >= 1)):
        raise InputError(f"the number of trials must be a whole number from 1 up, not {count}")
    if not chance.symbols and sign(chance * (1 - chance)) <= 0:
        raise InputError(f"p must lie strictly between 0 and 1, not {chance}")
    return FreeBinomial(count, chance) if count.symbols else Binomial(int(count.value), chance)
