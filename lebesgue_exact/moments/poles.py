"""The roots of a real polynomial of degree d, where they are simple. Each of d disjoint discs holds just one."""

import itertools
from collections.abc import Iterable

from flint import acb, acb_poly, arb, arb_poly

from ..precision.balls import error_bound, plus_minus
from ..precision.context import precision, working

_MOST_STEPS = 24


def simple_roots(polynomial: arb_poly, guesses: Iterable[complex] = ()) -> list[acb] | None:
    """Return disjoint balls that each hold one root. If none is real, guesses of the upper half of them save time."""
    upper = [_polished(polynomial, acb(guess)) for guess in guesses]
    is_complete = 2 * len(upper) == polynomial.degree() and all(root.imag > 0 for root in upper)
    if is_complete and not any(a.overlaps(b) for a, b in itertools.combinations(upper, 2)):
        return [*upper, *(root.conjugate() for root in upper)]
    try:
        rough = acb_poly(polynomial).roots(maxprec=precision())
    except ValueError:
        return None
    sharp = [_polished(polynomial, root.mid()) for root in rough]
    return [new if old.contains(new) else old for old, new in zip(rough, sharp, strict=True)]


@error_bound
def root_radius(degree: int, value: arb | acb, slope: arb | acb) -> arb:
    """Return r = n·|p/p′|. At any x, p′/p = Σ 1/(x − ξ_j), so a root lies within r of x."""
    return (degree * value / slope).abs_upper()


def _polished(polynomial: arb_poly, point: acb) -> acb:
    """Return a ball that holds a root, by Newton's method. It is not finite if that fails."""
    full, slope = precision(), polynomial.derivative()
    loss = max(full - slope(point).rel_accuracy_bits(), 0)
    bits = min(loss + 128, full)
    for _ in range(_MOST_STEPS):
        with working(bits):
            value, derivative = polynomial(point), slope(point)
            step, radius = value / derivative, plus_minus(root_radius(polynomial.degree(), value, derivative))
            ball, point = point + acb(radius, radius), (point - step).mid()
        if not step.is_finite() or (bits == full and (step.contains(0) or ball.rel_accuracy_bits() > full - loss - 24)):
            break
        # The step shows what was known before it. This one doubled that, and the next doubles it again.
        bits = min(max(bits, loss + 4 * ball.rel_accuracy_bits() + 32), full)
    return ball
