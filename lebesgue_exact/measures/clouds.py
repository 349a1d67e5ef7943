"""Samples whose points have several coordinates."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, counted
from ..expressions.algebra import VARIABLES, Term
from ..expressions.aliases import Json, NumberLike
from ..expressions.constants import Exact, stored
from ..expressions.inputs import as_constant, as_list
from ..expressions.variables import listed
from .base import Field, Frame, Several
from .discrete import Discrete, checked_weights, texts
from .times import as_points, is_time


@dataclass(frozen=True, repr=False)
class Cloud(Several):
    """One weight at each point, in the order given. There is a column of coordinates for each variable."""

    columns: tuple[tuple[Exact, ...], ...]
    weights: tuple[Exact, ...]

    @property
    def variables(self) -> tuple[Term, ...]:
        return VARIABLES[: len(self.columns)]

    @functools.cached_property
    def frames(self) -> tuple[Frame, ...]:
        return tuple(Discrete(column, self.weights).frame for column in self.columns)

    def __rmul__(self, factor: NumberLike) -> "Cloud":
        scale = as_constant(factor, "the factor of a measure") / (sum(self.weights) if self.is_normalized else 1)
        return cloud(self.columns, [stored(scale * weight) for weight in self.weights])

    @property
    def is_finite(self) -> bool:
        return True

    @functools.cached_property
    def rows(self) -> Sequence[Any]:
        """The points, as tuples."""
        return list(zip(*self.columns, strict=True))

    def row_weights(self, field: Field) -> Sequence[Exact]:
        return self.weights

    def _definition(self) -> Json:
        points = list(map(list, zip(*map(texts, self.columns), strict=True)))
        return {"points": points} | ({} if set(self.weights) == {1} else {"weights": texts(self.weights)})

    def _title(self) -> str:
        return f"a sample of {counted(len(self.weights), 'row')} in {listed(self.variables)}"


def has_coordinates(points: Any) -> bool:
    """Return whether a user's points are a table, with one row for each."""
    if isinstance(points, list | tuple) and points:
        return isinstance(points[0], list | tuple) or getattr(points[0], "ndim", 0) == 1
    return getattr(points, "ndim", 0) == 2


def columns_of(points: Any) -> list[Any]:
    """Return the columns of a DataFrame, an array, or a list of points."""
    if hasattr(points, "iloc"):
        return [points.iloc[:, k] for k in range(points.shape[1])]
    if hasattr(points, "ndim"):
        return list(points.T)
    table = [as_list(point, f"points[{k}]") for k, point in enumerate(points)]
    if len(set(map(len, table))) > 1:
        raise InputError("every point must have the same number of coordinates")
    return list(zip(*table, strict=True))


def cloud(columns: Sequence[Any], weights: object = None, time_unit: str | None = None) -> Cloud:
    """Return the sample with a user's columns of coordinates. The unit is for those that hold times."""
    if not 2 <= len(columns) <= len(VARIABLES):
        raise InputError(f"a point in a table has two or three coordinates, not {len(columns):,}; give each a row")
    units = [time_unit if is_time(column) or not any(map(is_time, columns)) else None for column in columns]
    exact = tuple(map(as_points, columns, map(str, VARIABLES), units))
    return Cloud(exact, checked_weights(weights, len(exact[0])))
