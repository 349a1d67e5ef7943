"""The roots of a real polynomial of degree m whose coefficients are balls, if all are real.

The disc of `root_radius` about any point holds a root. One that misses the real axis thus holds a complex root. If m
discs about real points are disjoint, each holds one root, which is its own conjugate.
"""

import itertools

from flint import acb_poly, arb, arb_poly, fmpq_poly

from ..errors import Imprecise
from ..moments.poles import root_radius
from ..precision.balls import Scalar, Vector, is_zero, plus_minus
from ..precision.context import precision, working

_GUESS_BITS = 64
_MOST_STEPS = 60


def all_real_roots(poly: arb_poly) -> Vector | None:
    """Return disjoint enclosures of all the roots, ascending, or None if one is proved to be complex."""
    if not all(coefficient.is_finite() for coefficient in poly.coeffs()):
        raise Imprecise("the polynomial of the free nodes cannot be enclosed")
    degree, slope, guesses = poly.degree(), poly.derivative(), _real_guesses(poly)
    if guesses is None and _has_complex_root(poly):
        return None
    roots = [guess + plus_minus(root_radius(degree, poly(guess), slope(guess))) for guess in sorted(guesses or [])]
    are_apart = all(left < right for left, right in itertools.pairwise(roots))
    if len(roots) == degree and are_apart and all(root.is_finite() for root in roots):
        return roots
    raise Imprecise("the free nodes cannot be shown to be real and distinct")


def _real_guesses(poly: arb_poly) -> Vector | None:
    """Return a point near each root, or None if some seem complex. Dividing out small roots first is stable."""
    coefficients = [coefficient.mid() for coefficient in poly.coeffs()]
    if is_zero(coefficients[0]):
        others = _real_guesses(arb_poly(coefficients[1:]))
        return None if others is None else [arb(0), *others]
    if len(coefficients) > 2 and all(map(is_zero, coefficients[1::2])):
        squares = _real_guesses(arb_poly(coefficients[::2]))
        if squares is None or min(squares) < 0:
            return None
        return [(sign * square.sqrt()).mid() for square in squares for sign in (-1, 1)]
    guesses, rest = [], arb_poly(coefficients)
    while rest.degree() > 0:
        if (guess := _laguerre(rest)) is None:
            return None
        guesses.append(guess)
        quotient = rest // arb_poly([-guess, 1])
        rest = arb_poly([coefficient.mid() for coefficient in quotient.coeffs()])
    return guesses


def _laguerre(poly: arb_poly) -> arb | None:
    """Laguerre's iteration from 0. If all roots are real, it converges cubically and its square root is real."""
    m, root, first = poly.degree(), arb(0), poly.derivative()
    second, tolerance = first.derivative(), arb(2) ** -(precision() // 3)
    for _ in range(_MOST_STEPS):
        value, slope, bend = (part(root).mid() for part in (poly, first, second))
        spread = ((m - 1) * ((m - 1) * slope * slope - m * value * bend)).sqrt()
        step = (m * value / (slope - spread if slope < 0 else slope + spread)).mid()
        if not step.is_finite():
            return None
        root = (root - step).mid()
        if abs(step) <= tolerance * abs(root):
            return root
    return None


def _has_complex_root(poly: arb_poly) -> bool:
    middle: Scalar = fmpq_poly([coefficient.mid().fmpq() for coefficient in poly.coeffs()])
    with working(max(_GUESS_BITS, precision() // 32)):
        guesses = [root.mid() for root, _ in middle.complex_roots() if root.imag > 0]
    value, slope = acb_poly(poly), acb_poly(poly.derivative())
    return any(root_radius(poly.degree(), value(guess), slope(guess)) < guess.imag for guess in guesses)
