"""Nevai's estimate on a grid, from the kernels of its axes.

With the kernel k(x, s) = Σ p_j(x)·p_j(s), the estimate at x is the mean of f in which the atom s has the share
w(s)·k(x, s)²/k(x, x). In a tensor basis the kernel is a product, and so are the shares. So the estimates on a grid are
one product of matrices for each axis, and the matrix ⟨p_j|f|p_k⟩ is never formed.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence
from operator import eq, mul, truediv
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz, fmpz_mat

from ..bases import series
from ..errors import Unproved
from ..expressions.algebra import ONE
from ..expressions.constants import Exact
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..measures.discrete import is_rational
from ..measures.observables import Samples
from ..moments.polynomial_space import PolynomialSpace
from ..moments.recurrence import Recurrence, chebyshev_algorithm
from ..moments.space import Remembering
from ..precision.balls import Real, Vector, dot, magnitude, matrix_of, norm_bound, rows
from ..precision.driver import Column
from ..precision.rounding import Grid
from .product_space import along
from .sums import Atoms, in_frame, reals, values_at

_SPARE = 64  # a whole grid may be this many times as large as the points on it, as matrix products are that much faster
_MOST_EXACT_WORK = 2e9  # atoms · functions · bits of a norm, above which the kernel is not taken exactly


class _Quotient(NamedTuple):
    """A rational matrix. Whole numbers spare the many greatest common divisors."""

    above: fmpz_mat
    below: fmpz


class Axis(Remembering):
    """The shares of one variable's atoms."""

    def __init__(self, measure: Measure, size: int) -> None:
        super().__init__()
        self.space = PolynomialSpace(measure, size)

    @property
    def atoms(self) -> Atoms:
        """The points that have weight."""
        return self.remembered("atoms", lambda: Atoms.of(self.space.measure))

    @functools.cached_property
    def _interpolated(self) -> set[Exact]:
        """The atoms, if they are as many as the functions. Then the kernel between two of them is zero."""
        distinct = set(self.atoms.points)
        return distinct if len(distinct) == self.space.size else set()

    def shares(self, coordinates: Sequence[Exact]) -> arb_mat:
        """Return a row of the atoms' shares for each coordinate. They sum to 1."""

        def accuracy(table: arb_mat) -> float:
            return -magnitude(sum(table.entries(), arb(0)).rad())

        return self.space.guarded(lambda: self._shares(coordinates), accuracy) * 1

    def _shares(self, coordinates: Sequence[Exact]) -> arb_mat:
        space, (points, weights, _) = self.space, self.atoms
        space.mass()  # it refuses a measure that has too few points
        lines: dict[Exact, Sequence[Real]] = {}
        if others := [point for point in coordinates if point not in self._interpolated]:
            at_atoms = self.remembered("basis", lambda: matrix_of(list(map(space.basis_at, points))).transpose())
            states = list(map(space.basis_at, others))
            for point, state, kernel in zip(others, states, rows(matrix_of(states) * at_atoms), strict=True):
                scale = 1 / dot(state, state)
                lines[point] = [weight * scale * k * k for weight, k in zip(weights, kernel, strict=True)]
        for point in self._interpolated.intersection(coordinates):
            own = self._weights_at(point)
            total = sum(own)
            lines[point] = [weight / total for weight in own]
        return matrix_of([lines[point] for point in coordinates])

    def _weights_at(self, point: Exact) -> list[Real]:
        return [weight if atom == point else fmpq(0) for atom, weight in zip(*self.atoms[:2], strict=True)]

    def exact_shares(self, point: Exact) -> _Quotient | None:
        """Return the shares as one row, if they are rational and not too long."""

        def compute() -> _Quotient | None:
            row = self._proportions(point)
            return None if row is None else _Quotient(row, sum(row.entries(), fmpz(0)))

        return self.remembered(point, compute, exact=True)

    def _proportions(self, point: Exact) -> fmpz_mat | None:
        """Return a multiple of w(s)·k(x, s)², where k(x, s) = Σ π_j(x)·π_j(s)/⟨π_j²⟩."""
        weights, (t,), size = self.atoms.weights, in_frame([point], self.space.frame), self.space.size
        if not is_rational(weights):
            return None
        if point in self._interpolated:
            return _whole(self._weights_at(point))
        if not isinstance(t, fmpq) or self._exact_basis is None:
            return None
        recurrence, at_atoms = self._exact_basis
        monic, norms = (
            series.values_at(recurrence.monic_steps(size), t, size),
            itertools.accumulate(recurrence.beta, mul),
        )
        kernel = (_whole(list(map(truediv, monic, norms))) * at_atoms).entries()
        return fmpz_mat([[weight * k * k for weight, k in zip(_whole(weights).entries(), kernel, strict=True)]])

    @functools.cached_property
    def _exact_basis(self) -> tuple[Recurrence, fmpz_mat] | None:
        """The rational recurrence, and a multiple of the monic π_k(atom), with one row for each k."""
        space, places = self.space, in_frame(self.atoms.points, self.space.frame)
        if not is_rational(places) or not (moments := space.known_moments(ONE, space.count).rational()):
            return None

        def check(norm: fmpq, k: int) -> None:
            if len(places) * space.size * norm.height_bits() > _MOST_EXACT_WORK:
                raise Unproved("the exact kernel is too long")

        try:
            recurrence = chebyshev_algorithm(moments[1], check=check)
        except Unproved:
            return None
        steps = recurrence.monic_steps(space.size)
        table = fmpq_mat([series.values_at(steps, t, space.size) for t in places])
        return recurrence, table.numer_denom()[0].transpose()


def _whole(numbers: Sequence[Any]) -> fmpz_mat:
    """Return a row of rationals times their common denominator."""
    return fmpq_mat([list(numbers)]).numer_denom()[0]


class GridKernels:
    """The estimates of one f under a finite measure in one variable, or a product of such."""

    def __init__(self, f: Samples | Tree, measure: Measure, sizes: Sequence[int], grid: Grid) -> None:
        self.f, self.variables, self.grid = f, measure.variables, grid
        self.axes = list(map(Axis, measure.factors or [measure], sizes))
        self._last: tuple[object, Vector] = None, []
        self._summed = functools.lru_cache(maxsize=8)(self._summed_exactly)

    def _values(self) -> list[Real]:
        """Return f at the atoms, in the order of an array's entries."""
        atoms = [axis.atoms for axis in self.axes]
        if isinstance(self.f, Tree):
            return values_at(self.f, self.variables, list(itertools.product(*(each.points for each in atoms))))
        is_kept = map(all, itertools.product(*(each.is_kept for each in atoms)))
        return reals(list(itertools.compress(self.f.values, is_kept)))

    def estimates(self, points: list[Any]) -> Column:
        """Enclose the estimate at each point. A later run takes only those that the last one left in doubt."""
        places = points if len(self.axes) > 1 else list(zip(points))
        balls = self._last[1] if self._last[0] is points else [arb.nan()] * len(points)
        pending = [row for row, ball in enumerate(balls) if not self._rounds(ball)]
        values, length = self._values(), len(self.axes[0].atoms.points)
        matrix = arb_mat(length, len(values) // length, values)
        for row, ball in zip(pending, self._at([places[row] for row in pending], matrix), strict=True):
            balls[row] = ball
        self._last = points, balls
        return Column(balls, lambda row, value: self._equals(places[row], value), scale=norm_bound(matrix.entries()))

    def _rounds(self, ball: arb) -> bool:
        return ball.is_zero() or (ball.is_finite() and not ball.contains(0) and eq(*self.grid.round_ends(ball)))

    def _at(self, points: Sequence[tuple[Exact, ...]], values: arb_mat) -> Vector:
        """Take the estimates on the least grid that holds the points; if they are scattered, a few at a time."""
        if not points:
            return []
        numbers: list[dict[Exact, int]] = [{} for _ in self.axes]
        indices = [[own.setdefault(c, len(own)) for c in column] for own, *column in zip(numbers, *points, strict=True)]
        if math.prod(shape := list(map(len, numbers))) > _SPARE * len(points):
            return self._at(points[: len(points) // 2], values) + self._at(points[len(points) // 2 :], values)
        for number, (axis, coordinates) in enumerate(zip(self.axes, numbers, strict=True)):
            with along(number) if len(self.axes) > 1 else contextlib.nullcontext():
                shares = axis.shares(list(coordinates))
            # The transpose moves the new axis to the end, so the next one comes first.
            values = (shares * _with_rows(values, shares.ncols())).transpose()
        entries = values.entries()
        return [entries[place] for place in np.ravel_multi_index(indices, shape).tolist()]

    @functools.cached_property
    def _exact_values(self) -> _Quotient | None:
        values = self._values()
        return _Quotient(*fmpq_mat([values]).numer_denom()) if is_rational(values) else None

    def _summed_exactly(self, coordinates: tuple[Exact, ...]) -> _Quotient | None:
        """Return the mean of f over the first few axes, with one row for each atom of the next."""
        found, done = self._exact_values, len(coordinates)
        if found and coordinates:
            found, shares = self._summed(coordinates[:-1]), self.axes[done - 1].exact_shares(coordinates[-1])
            found = found and shares and _Quotient(shares.above * found.above, shares.below * found.below)
        if found is None or done == len(self.axes):
            return found
        return found._replace(above=_with_rows(found.above, len(self.axes[done].atoms.points)))

    def _equals(self, point: tuple[Exact, ...], value: fmpq) -> bool:
        found = self._summed_exactly(point)
        return found is not None and bool(found.above[0, 0] * value.q == found.below * value.p)


def _with_rows(matrix: Any, count: int) -> Any:
    """Return the same entries in so many rows."""
    if matrix.nrows() == count:
        return matrix
    return type(matrix)(count, matrix.nrows() * matrix.ncols() // count, matrix.entries())
