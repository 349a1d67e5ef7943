"""Nevai's estimate of f, with no eigenproblem."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

from ..bases.powers import Powers, SizeLike, as_powers
from ..eigen.spectrum import Spectrum
from ..errors import InputError, excerpt
from ..expressions.algebra import ONE
from ..expressions.aliases import FunctionLike, NumbersLike, PointsLike
from ..expressions.tree import Tree
from ..expressions.variables import as_point_in
from ..limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, MAX_TENSOR_NODES, check_memory, checked_count
from ..measures.base import Measure, MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import Samples, as_observable
from ..moments.space import Point
from ..precision.arrays import ValueArray
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.rounding import Decimals
from ..precision.values import Value
from ..several.choice import space_of
from ..several.kernels import GridKernels
from .points import Places, as_places, numbers_at
from .radon_nikodym import column_at, is_central, legend_of


def _is_grid(measure: Measure) -> bool:
    return measure.is_finite and (bool(measure.factors) or len(measure.variables) == 1)


def _kernels_pay(measure: Measure, powers: Powers) -> bool:
    """An axis costs the square of its length. If one is very long, a small basis is cheaper by its matrix."""
    return powers.size > MAX_DENSE_SIZE or max(measure.row_shape) ** 2 <= 4 * powers.size * math.prod(measure.row_shape)


def _on_a_grid(spectrum: Spectrum, kernels: GridKernels, points: list[Point]) -> Column:
    column = kernels.estimates(points)
    return replace(column, equals=lambda row, c: is_central(spectrum, points[row], c) or column.equals(row, c))


@isolated
def radon_nikodym(
    f: FunctionLike,
    mu: MeasureLike,
    n: SizeLike | None = None,
    at: PointsLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
    breakpoints: NumbersLike = (),
) -> Value | ValueArray:
    """Return Nevai's estimate ⟨k(x, ·)²·f⟩/⟨k(x, ·)²⟩ of f, where k(x, s) = Σ p_j(x)·p_j(s).

    It is a mean of f, so it never leaves the range of f. `at` holds the points x: by default those of a sample, or of
    a grid in its shape. The other arguments are those of `lebesgue_quadrature`. On a grid of N × N points, a tensor
    basis of any size costs O(N³).

    >>> from lebesgue_exact import measures
    >>> radon_nikodym([0, 0, 6], measures.from_points([0, 1, 2]), n=2, digits=3).tolist()
    [2.00e-1, 2.00e+0, 5.00e+0]
    """
    measure, grid = as_measure(mu, on), Decimals(digits)
    function = as_observable(f, measure, breakpoints)
    is_separable = _is_grid(measure) and degree is None and isinstance(function, Samples | Tree)
    most = MAX_TENSOR_NODES if is_separable and measure.factors else MAX_DENSE_SIZE
    powers = as_powers(n, degree, len(measure.variables), most)
    checked_count("each size in n", max(powers.sizes), MAX_DENSE_SIZE)
    if at is None and not measure.rows:
        raise InputError(f"{excerpt(measure)} has no points of its own; say where to estimate f, with `at`")
    space = space_of(measure, powers, function)
    places = Places(list(measure.rows), measure.row_shape) if at is None else as_places(at, space)
    spectrum = Spectrum(space, function, grid)  # it is never solved
    column: Callable[[list[Point]], Column]
    if is_separable and _kernels_pay(measure, powers):
        assert isinstance(function, Samples | Tree)
        if at is not None and measure.factors:
            places = places._replace(points=[as_point_in(measure.variables, point) for point in places.points])
        places = places._replace(batch=max(len(places.points), 1))  # they all share their work
        space.evidence.depth = 0  # the allowance for close eigenvalues grows with the basis, and here are none
        column = functools.partial(_on_a_grid, spectrum, GridKernels(function, measure, powers.sizes, grid))
    else:
        check_memory(powers.size, grid.digits)
        column = functools.partial(column_at, spectrum, ONE)
    return numbers_at("estimate", column, places, space, grid, legend_of(spectrum, ONE))
