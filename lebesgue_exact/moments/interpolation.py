"""A polynomial that is provably near a function on an interval, which s ∈ [−1, 1] runs over.

Let f be analytic and at most M wherever |Re s| ≤ 5 and |Im s| ≤ 4. On the interval, Cauchy's estimate gives
|f^(N)|/N! ≤ M/4^N. The monic polynomial with the N zeros of T_N is at most 2^(1−N) there, so the interpolant at those
zeros errs by at most 2M/8^N. Errors of δ in its values move it by at most N·δ, as Lebesgue's constant is at most N.
"""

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
from ..precision.balls import Vector, magnitude, padded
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
    remainder = 2 * bound / arb(8) ** count
    error = remainder + count * sum(entry.rad() for entry in values)
    while len(coefficients) > 1 and abs(coefficients[-1]) < remainder:
        error += abs(coefficients.pop())
    return Interpolant(coefficients, error) if all(entry.is_finite() for entry in values) else None
