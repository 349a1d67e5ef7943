"""A polynomial that is provably near a function on an interval, which s ∈ [−1, 1] runs over."""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, arb_poly, fmpq

from ..calculus.pieces import pieces
from ..errors import LebesgueError
from ..expressions.algebra import Term
from ..expressions.evaluate import enclose, evaluator
from ..expressions.tree import Tree
from ..measures.base import Frame, frame_of
from ..precision.balls import Vector, error_bound, magnitude, padded
from ..precision.context import precision, working
from .kernel import Kernel

_MOST_GROWTH = 48  # bits by which M may exceed the size of f on the interval


class Interpolant(NamedTuple):
    """The coefficients of a polynomial in s, ascending, and a bound of its distance from the function."""

    coefficients: Vector
    error: arb


def interpolant(f: Tree | Kernel, lower: Term, upper: Term, frame: Frame) -> Interpolant | None:
    """Return one that holds about the working precision, if f is tame enough. A kernel is a function of a frame's t."""
    if isinstance(f, Kernel):
        return _interpolant(f.at, f.bound, frame_of(frame.t(lower), frame.t(upper)))
    try:
        first, *others = pieces(f, lower, upper)
    except LebesgueError:
        return None
    formula = evaluator(first.formula)
    return (
        None if others else _interpolant(lambda x: formula(x).real, lambda z: abs(formula(z)), frame_of(lower, upper))
    )


@error_bound
def _remainder(largest: arb, count: int) -> arb:
    """2M/8^N, for the interpolant at the N zeros of T_N of an f that is at most M where |Re s| ≤ 5 and |Im s| ≤ 4.

    On the interval, Cauchy's estimate gives |f^(N)|/N! ≤ M/4^N, and the polynomial of the nodes is at most 2^(1−N).
    """
    return 2 * largest / arb(8) ** count


@error_bound
def _error_from_values(values: Vector) -> arb:
    """N·δ, for N values that are each within δ of their midpoints, since Lebesgue's constant is at most N."""
    return len(values) * sum((value.rad() for value in values), arb(0))


@error_bound
def _dropped_terms(coefficients: Vector) -> arb:
    """Σ |c_j|, as |s| ≤ 1."""
    return sum(map(abs, coefficients), arb(0))


def _interpolant(value: Callable[[arb], arb], size: Callable[[acb], arb], place: Frame) -> Interpolant | None:
    centre, half = map(enclose, place)
    bound = size(acb(arb(0, 5), arb(0, 4)) * half + centre)
    if not bound.is_finite():
        return None
    if bound.is_zero():
        return Interpolant([bound], bound)
    growth = magnitude(bound) - max(magnitude(value(centre + half * s)) for s in (-1, 0.25, 1))
    if not 0 <= growth + 1 <= _MOST_GROWTH:
        return None
    count = math.ceil((precision() + growth + 1) / 3)
    with working(precision() + 2 * count):  # for what the powers of s lose
        centre, half = map(enclose, place)
        points = [arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * count)) for k in range(count)]
        values = [value(centre + half * point) for point in points]
        coefficients = padded(arb_poly.interpolate(points, [entry.mid() for entry in values], "newton"), count)
    remainder, dropped = _remainder(bound, count), []
    while len(coefficients) > 1 and abs(coefficients[-1]) < remainder:
        dropped.append(coefficients.pop())
    error = remainder + _error_from_values(values) + _dropped_terms(dropped)
    return Interpolant(coefficients, error) if all(entry.is_finite() for entry in values) else None
