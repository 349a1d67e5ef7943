"""Moments from a few of them, where the integrand g has a rational logarithmic derivative.

Take polynomials σ and π in t with σ·g′ = π·g, and with σ = 0 at each finite end. Then (σ·t^k·g)′ integrates to

    Σ_j ((k + j)·σ_j + π_(j−1))·m_(k+j−1) = 0.

There is no boundary term if these moments converge. For then σ·t^k·g has a limit at each end, and a limit other than 0
would make the integral of σ·t^k·g/(t − end), or of σ·t^k·g/t at infinity, diverge.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from flint import arb, fmpq

from ..calculus.pieces import Piece
from ..expressions.algebra import ONE, ZERO, Term, add, multiply, x
from ..expressions.calls import call, derivative, substituted
from ..expressions.constants import Exact, real, stored
from ..expressions.expansion import expanded
from ..expressions.polynomials import coefficients, degree_bound
from ..measures.base import Frame
from ..precision.balls import Real, Vector, dot, magnitude
from ..precision.context import precision, working

_MOST_DEGREE = 24

Route = Callable[[Piece, Frame, int], Vector | None]


class _Equation(NamedTuple):
    """σ_j and π_(j−1) for j = 0, …, order + 1, where the last two are not both written as zero."""

    sigma: list[Exact]
    pi: list[Exact]

    def steps(self, count: int) -> list[list[Real]]:
        """Return, for each k, the coefficients of m_(k−1), …, m_(k+order), until they reach m_(count−1)."""
        columns = list(enumerate(zip(map(real, self.sigma), map(real, self.pi), strict=True)))
        return [[(k + j) * s + p for j, (s, p) in columns] for k in range(count - len(columns) + 2)]


def _slope_terms(expression: Term) -> list[Term] | None:
    """Return the terms of g′/g."""
    terms: list[Term] = []
    for base, exponent in map(Term.as_power, expression.factors):
        if base.symbols and exponent.symbols:
            return None
        if (slope := derivative(base if base.symbols else exponent, x)) is None:
            return None
        if base.symbols:
            terms += [multiply(exponent, part, 1 / base) for part in slope.terms]
        elif slope:
            terms += [call("log", base) * part for part in slope.terms]
    return terms


@functools.lru_cache(maxsize=256)
def _equation(piece: Piece, frame: Frame) -> _Equation | None:
    if (terms := _slope_terms(piece.formula)) is None:
        return None
    poles: dict[Term, int] = {}
    for base, exponent in (factor.as_power() for part in terms for factor in part.factors):
        if base.symbols and exponent.is_integer and exponent.value < 0:
            poles[base] = max(poles.get(base, 0), -int(exponent.value))
    factors = [base**order for base, order in poles.items()]
    if degree_bound(multiply(*factors)) > _MOST_DEGREE:
        return None
    for end in (piece.lower, piece.upper):
        if not end.is_infinite and all(expanded(substituted(base, {x: end})) for base in poles):
            factors.append(x - end)
    slope = frame.half * add(*[multiply(part, *factors) for part in terms])
    if degree_bound(slope) > _MOST_DEGREE:
        return None
    sigma, pi = coefficients(multiply(ONE, *factors), *frame), coefficients(slope, *frame)
    if sigma is None or pi is None:
        return None
    zeros = [stored(ZERO)] * max(len(sigma), len(pi) + 1)
    return _Equation([*sigma, *zeros[len(sigma) :]], [fmpq(0), *pi, *zeros[len(pi) + 1 :]])


def _continued(first: Vector, steps: list[list[Real]]) -> Vector:
    """Return the moments that follow from the first ones. Step 0 has no term in m_(−1)."""
    moments = [arb(0), *first]
    for k, (*lower, top) in enumerate(steps):
        if k + len(lower) == len(moments):
            moments.append(-dot(lower, moments[k:]) / top)
    return moments[1:]


def _expected_loss(known: int, steps: list[list[Real]], is_finite: bool) -> float:
    """Return roughly the bits that balls lose in the steps. On a finite range the moments do not grow."""
    with working(64):
        last = _continued([arb(math.sqrt(j + 2), 1) for j in range(known)], steps)[-2:]
    size = 0 if is_finite else max(magnitude(moment.mid()) for moment in last)
    radius = magnitude(last[-1].rad())
    return radius - size if radius > size else 0


def continued(route: Route, most_loss: float) -> Route:
    """Return a route that asks another for the first moments only, if the rest follow and lose few enough bits.

    The other must prove that those converge. `most_loss` is in units of the working precision.
    """

    def moments(piece: Piece, frame: Frame, count: int) -> Vector | None:
        if (equation := _equation(piece, frame)) is None or not (steps := equation.steps(count)):
            return None
        is_finite = not (piece.lower.is_infinite or piece.upper.is_infinite)
        # At infinity, g falls exponentially if σ is the shorter. If not, g is like t^c with c = π_top/σ_top.
        if not (is_finite or equation.sigma[-1] == 0 or steps[-1][-1] * real(equation.sigma[-1]) < 0):
            return None
        singular = [k for k, step in enumerate(steps) if arb(step[-1]).contains(0)]
        known = max(len(equation.sigma) - 2 + max(singular, default=-1) + 1, 1)
        if 2 * known > count or (loss := _expected_loss(known, steps, is_finite)) > most_loss * precision():
            return None
        with working(precision() + 32 * math.floor(loss / 32)):
            first = route(piece, frame, known)
            return first and _continued(first, equation.steps(count))

    return moments
