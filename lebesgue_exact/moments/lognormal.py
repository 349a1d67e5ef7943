"""Moments of x over (a, ∞), a ≥ 0, where x = exp(v) turns the integrand into a polynomial times a Gaussian in v.

Let the Gaussian have centre c, rate r and total 1, and put y = v − c. The factor exp(k·v) moves its centre to y = k/2r,
so J_j = ∫ y^j·exp(k·v − r·y²)·√(r/π) dv, from y_0 = log a − c on, has

    J_0 = exp(k·c + k²/4r)·erfc(√r·(y_0 − k/2r))/2,
    J_(j+1) = (k·J_j + j·J_(j−1))/2r + y_0^j·a^k·exp(−r·y_0²)/(2√(πr)),

the second by parts.
"""

from flint import arb

from ..calculus.pieces import Piece
from ..expressions.algebra import INFINITY, ZERO, x
from ..expressions.calls import exp, substituted
from ..expressions.constants import real, sign
from ..expressions.evaluate import enclose
from ..expressions.polynomials import coefficients
from ..measures.recognition import recognised
from ..precision.balls import dot
from .combination import Moments
from .expansions import polynomial_factor


def lognormal_moments(piece: Piece, count: int) -> Moments | None:
    """Return ∫ x^k·formula dx for k < count, if the formula has that shape."""
    lower, upper, formula = piece
    if upper != INFINITY or not formula.has("log") or lower.is_infinite or sign(lower) < 0:
        return None
    in_v = substituted(formula, {x: exp(x)}) * exp(x)
    factor = polynomial_factor(in_v)
    gaussian = recognised(in_v / factor, -INFINITY, INFINITY)
    if gaussian is None or (terms := coefficients(factor, gaussian.frame.centre)) is None:
        return None
    centre, rate, multiples = enclose(gaussian.frame.centre), enclose(gaussian.parameters[0]), list(map(real, terms))
    start, moments = enclose(lower), []
    distance = arb(0) if lower == ZERO else start.log() - centre
    edge = arb(0) if lower == ZERO else (-rate * distance * distance).exp() / (2 * (arb.pi() * rate).sqrt())
    for k in range(count):
        share = 1 if lower == ZERO else (rate.sqrt() * (distance - k / (2 * rate))).erfc() / 2
        exponent = k * gaussian.frame.centre + k * k / (4 * gaussian.parameters[0])  # a zero here must stay exact
        integrals, boundary = [arb(0), enclose(exponent).exp() * share], edge
        for j in range(len(multiples) - 1):
            integrals.append((k * integrals[-1] + j * integrals[-2]) / (2 * rate) + boundary)
            boundary *= distance
        moments.append(dot(multiples, integrals[1:]))
        edge *= start
    return Moments.total(count, [(gaussian.mass, moments)])
