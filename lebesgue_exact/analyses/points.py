"""Evaluate at one point, or at an array of them that share their work."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import arb_mat

from ..eigen.spectrum import Spectrum
from ..errors import InputError
from ..expressions.aliases import PointsLike
from ..expressions.inputs import as_exact, as_exacts, as_list, as_objects
from ..moments.space import Point, Space
from ..precision.arrays import ValueArray, array_of
from ..precision.balls import matrix_of
from ..precision.driver import Column, Evidence, settle
from ..precision.rounding import Grid
from ..precision.values import Value, Values
from .pictures import plot_numbers

_BATCH = 10_000
_Enclose: TypeAlias = Callable[[list[Any]], Column]


class Places(NamedTuple):
    """Some exact points, and the shape in which they were given, which is () for one point alone."""

    points: list[Any]
    shape: tuple[int, ...]
    batch: int = _BATCH  # how many are enclosed at once


def _refuse_disguises(given: object) -> None:
    """NumPy's conversion would make plain numbers of masked entries, and of times in nanoseconds."""
    if isinstance(given, list | tuple):
        for part in given:
            _refuse_disguises(part)
    elif isinstance(given, np.ndarray | np.generic) and (given.dtype.kind in "mM" or np.ma.is_masked(given)):
        raise InputError("the points must be real numbers, not times or masked entries")


class Legend(NamedTuple):
    """The name of a function of x in its picture, and the spectrum whose f it estimates, if any."""

    name: str
    estimated: Spectrum | None = None


def as_places(given: PointsLike, space: Space) -> Places:
    """Return a user's points. Where a point has several coordinates, they run along the last axis."""
    is_array = isinstance(given, Iterable) and not isinstance(given, str)
    listed = given if hasattr(given, "shape") or not is_array else as_list(given, "the points")
    _refuse_disguises(listed)
    array = as_objects(listed)
    if not space.point_axes:
        return Places([as_exact(entry, "the point", is_data=False) for entry in array.flat], array.shape)
    if not array.ndim:
        raise InputError("a point here is a list, of its coordinates or of the basis functions' values, not one number")
    lines = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
    return Places([as_exacts(line, "the point", is_data=False) for line in lines], array.shape[:-1])


def paired(left: Places, right: Places) -> Places:
    """Return pairs of points, broadcast as NumPy would."""
    try:
        indices = np.broadcast_arrays(*(np.arange(len(each.points)).reshape(each.shape) for each in (left, right)))
    except ValueError:
        raise InputError(f"points of the shapes {left.shape} and {right.shape} cannot be paired") from None
    pairs = [(left.points[j], right.points[k]) for j, k in zip(indices[0].flat, indices[1].flat, strict=True)]
    return Places(pairs, indices[0].shape)


def basis_rows(space: Space, points: Sequence[Point]) -> arb_mat:
    """Return the matrix whose rows hold the p_k at each point."""
    return matrix_of(list(map(space.basis_at, points)))


def _rounded(name: str, column: _Enclose, places: Places, grid: Grid, evidence: Evidence) -> Iterator[Value]:
    for start in range(0, len(places.points), places.batch):
        label, batch = f"{name}[{start}:]" if start else name, places.points[start : start + places.batch]
        yield from settle(functools.partial(_named, label, column, batch), grid, evidence)[label]


def _named(label: str, column: _Enclose, points: list[Point]) -> dict[str, Column]:
    return {label: column(points)}


def _array(
    values: Sequence[Value], axes: tuple[int, ...], places: Places, space: Space, legend: Legend | None
) -> ValueArray:
    draw = legend and functools.partial(plot_numbers, legend.name, space, legend.estimated, places.points, values)
    return array_of(values, (*places.shape, *axes), draw)


def numbers_at(
    name: str, column: _Enclose, places: Places, space: Space, grid: Grid, legend: Legend | None = None
) -> Value | ValueArray:
    """Round one number for each point. With a legend, an array of them can be drawn."""
    values = list(_rounded(name, column, places, grid, space.evidence))
    return _array(values, (), places, space, legend) if places.shape else values[0]


def vectors_at(
    name: str, column: _Enclose, width: int, places: Places, space: Space, grid: Grid
) -> Values | ValueArray:
    """Round `width` numbers for each point. In an array they run along a new last axis."""
    values = Values(_rounded(name, column, places, grid, space.evidence))
    return _array(values, (width,), places, space, Legend(name)) if places.shape else values
