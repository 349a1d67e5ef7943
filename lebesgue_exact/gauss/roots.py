"""The roots of a real polynomial whose coefficients are balls, if all are real.

At any z, q′/q = Σ 1/(z − ξ_j), so a root lies within r = m·|q/q′| of z. A disc that misses the real axis thus holds a
complex root. If m discs about real points are disjoint, each holds one root, which is its own conjugate.
"""

import itertools

from flint import acb_poly, arb, arb_poly, fmpq_poly

from ..errors import Imprecise
from ..precision.balls import Scalar, Vector, is_zero, plus_minus
from ..precision.context import precision, working

_GUESS_BITS = 64


def all_real_roots(poly: arb_poly) -> Vector | None:
    """Return disjoint enclosures of all the roots, ascending, or None if one is proved to be complex."""
    degree, slope, bits = poly.degree(), poly.derivative(), max(_GUESS_BITS, precision() // 32)
    if not all(coefficient.is_finite() for coefficient in poly.coeffs()):
        raise Imprecise("the polynomial of the free nodes cannot be enclosed")
    middle: Scalar = fmpq_poly([coefficient.mid().fmpq() for coefficient in poly.coeffs()])
    with working(bits):
        guesses = [root for root, _ in middle.complex_roots()]
    for guess in (guess.mid() for guess in guesses if guess.imag > 0):
        if degree * abs(acb_poly(poly)(guess) / acb_poly(slope)(guess)) < guess.imag:
            return None
    roots = []
    for guess in sorted((guess.real for guess in guesses if guess.imag.is_zero()), key=arb.mid):
        root = arb(0) if is_zero(poly[0]) and guess.contains(0) else guess.mid()
        for _ in range((precision() // bits).bit_length() + 1):
            root = (root - poly(root).mid() / slope(root).mid()).mid()
        roots.append(root + plus_minus(degree * poly(root) / slope(root)))
    are_apart = all(left < right for left, right in itertools.pairwise(roots))
    if len(roots) < degree or not are_apart or not all(root.is_finite() for root in roots):
        raise Imprecise("the free nodes cannot be shown to be real and distinct")
    return roots
