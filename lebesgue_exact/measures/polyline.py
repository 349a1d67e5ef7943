"""A table as a piecewise linear density."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from ..errors import InputError
from ..expressions.algebra import Term, term, x
from ..expressions.aliases import Json
from ..expressions.literals import written
from ..expressions.tree import Tree
from .base import Continuous


class Stretch(NamedTuple):
    """The line intercept + slope·x between two points."""

    lower: fmpq
    upper: fmpq
    intercept: fmpq
    slope: fmpq

    @property
    def formula(self) -> Term:
        """The line as a formula."""
        return x * self.slope + self.intercept


@dataclass(frozen=True, repr=False)
class Polyline(Continuous):
    """The density that joins the `heights` at the `points`, which are in the order given, by straight lines."""

    points: tuple[fmpq, ...]
    heights: tuple[fmpq, ...]

    def joined(self, values: Sequence[fmpq], name: str) -> list[Stretch]:
        """Return the lines through one value for each row. In a table that is in order, two at a point are a jump."""
        points, order = self.points, range(len(self.points))
        is_ascending = all(a <= b for a, b in itertools.pairwise(points))
        is_descending = all(a >= b for a, b in itertools.pairwise(points))
        rows = order if is_ascending else order[::-1] if is_descending else sorted(order, key=points.__getitem__)
        for point, same in itertools.groupby(rows, key=points.__getitem__):
            levels = [level for level, _ in itertools.groupby(values[row] for row in same)]
            if len(levels) > (2 if is_ascending or is_descending else 1):
                raise InputError(
                    f"{name} has {len(levels)} values at x = {written(point)}; with linear spacing a point may have "
                    "two, for a jump, and only if the rows are in order"
                )
        stretches = []
        for left, right in itertools.pairwise(rows):
            if points[left] != points[right]:
                slope = (values[right] - values[left]) / (points[right] - points[left])
                stretches.append(Stretch(points[left], points[right], values[left] - slope * points[left], slope))
        return stretches

    @functools.cached_property
    def lines(self) -> list[Stretch]:
        """The density between each pair of neighbouring points."""
        return self.joined(self.heights, "the weight")

    @functools.cached_property
    def stretches(self) -> list[Stretch]:
        """The density, with neighbours that lie on one line made one."""
        runs = (list(run) for _, run in itertools.groupby(self.lines, key=lambda line: line[2:]))
        return [run[0]._replace(upper=run[-1].upper) for run in runs]

    @property
    def interval(self) -> tuple[Term, Term]:
        return term(self.lines[0].lower), term(self.lines[-1].upper)

    @property
    def rows(self) -> Sequence[fmpq]:
        return self.points

    @functools.cached_property
    def density(self) -> Tree:
        return _by_halves(self.stretches)

    @property
    def has_density(self) -> bool:
        return True

    @functools.cached_property
    def is_symmetric(self) -> bool:
        twice = self.lines[0].lower + self.lines[-1].upper
        return all(
            left == (twice - right.upper, twice - right.lower, right.intercept + twice * right.slope, -right.slope)
            for left, right in zip(self.stretches, reversed(self.stretches), strict=True)
        )

    @property
    def closed_total(self) -> Term:
        return term(sum((b - a) * (intercept + slope * (a + b) / 2) for a, b, intercept, slope in self.stretches))

    @property
    def format_version(self) -> int:
        return 2

    def _definition(self) -> Json:
        points, heights = (list(map(written, column)) for column in (self.points, self.heights))
        return {"points": points, "weights": heights, "spacing": "linear"}

    def _title(self) -> str:
        return f"a piecewise linear density through {len(self.points):,} rows"


def _by_halves(stretches: Sequence[Stretch]) -> Tree:
    """Return the formula that finds its stretch by bisection, so that a value costs few comparisons."""
    if len(stretches) == 1:
        return stretches[0].formula
    left, right = stretches[: len(stretches) // 2], stretches[len(stretches) // 2 :]
    return Tree("Piecewise", _by_halves(left), Tree("<", x, term(right[0].lower)), _by_halves(right), Tree("True"))


def polyline(points: Sequence[fmpq], heights: Sequence[fmpq]) -> Polyline:
    """Return the density through some points, refusing one that has no area."""
    measure = Polyline(tuple(points), tuple(heights))
    if not measure.lines:
        raise InputError("linear spacing needs at least two distinct points")
    if not any(line.intercept or line.slope for line in measure.lines):
        raise InputError("the measure is empty: the lines through the weights enclose no area")
    return measure
