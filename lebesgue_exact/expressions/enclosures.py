"""What Arb does not give by itself: the regions that avoid a branch cut, bounds for wide balls, and a few series."""

from collections.abc import Callable

from flint import acb, acb_series, arb

from ..precision.context import precision

NOWHERE = acb(arb.nan(), arb.nan())


def right_of(point: arb | int, z: acb) -> bool:
    """Return whether z avoids the cut (−∞, point]."""
    return bool(z.real > point) or not z.imag.contains(0)


def right_of_zero(*arguments: acb) -> bool:
    """Return whether the last argument avoids (−∞, 0]."""
    return right_of(0, arguments[-1])


def left_of_one(*arguments: acb) -> bool:
    """Return whether every argument avoids [1, ∞)."""
    return all(right_of(-1, -z) for z in arguments)


def between_real_cuts(z: acb) -> bool:
    """Return whether z avoids (−∞, −1] and [1, ∞)."""
    return left_of_one(z, -z)


def between_imaginary_cuts(z: acb) -> bool:
    """Return whether z avoids the same two cuts on the imaginary axis."""
    return bool(abs(z.imag) < 1) or not z.real.contains(0)


def is_whole(a: acb) -> bool:
    """Return whether a is exactly a whole number."""
    return bool(a.imag.is_zero() and a.real.is_integer())


def elliptic_region(*arguments: acb) -> bool:
    """Return whether Re(1 − a·sin²θ) > 0 for each parameter a: at the amplitude θ = z, or for all |Im θ| ≤ |Im z|."""
    *parameters, z = arguments
    if abs(z.real) < arb.pi() / 2 and all((1 - a * z.sin() ** 2).real > 0 for a in parameters):
        return True  # in this strip the integral is one of Carlson's, whose arguments then avoid their cut
    height = z.imag.abs_upper()
    squares = acb(arb(0.5, (2 * height).cosh().upper() / 2), arb(0, (2 * height).sinh().upper() / 2))
    return all((1 - a * squares).real > 0 for a in parameters)


def disc(radius: arb, is_real: bool = False) -> acb:
    """Return a ball about zero that holds every number, or every real one, up to this size."""
    side = arb(0, radius.abs_upper())
    return acb(side, 0 if is_real else side)


def is_wide(z: acb) -> bool:
    """Return whether a ball is so wide that Arb's series lose all on it."""
    return bool(z.rad() > 0.125)


def _decaying(z: acb) -> tuple[int, acb] | None:
    """Return s = ±1 and exp(−s·z) if that is small on the whole of a wide ball."""
    side = 1 if z.real > 1 else -1 if z.real < -1 else 0
    return (side, disc((-side * z.real).upper().exp(), z.imag.is_zero())) if side and is_wide(z) else None


def asinh(z: acb) -> acb:
    """Enclose asinh z. Far from the imaginary axis Arb's formula cancels, and this one does not."""
    side = 1 if z.real > 2 else -1 if z.real < -2 else 0
    if not side:
        return z.asinh()
    root = (1 + (1 / z) ** 2).sqrt(analytic=True)  # its argument is within 1/4 of 1
    return narrower(z.asinh(), side * ((side * z).log() + (1 + root).log()))


def tanh(z: acb) -> acb:
    """Enclose tanh z, however wide the ball is."""
    return z.tanh() if (small := _decaying(z)) is None else small[0] * (2 / (1 + small[1] * small[1]) - 1)


def sech(z: acb) -> acb:
    """Enclose sech z, however wide the ball is."""
    return z.sech() if (small := _decaying(z)) is None else 2 * small[1] / (1 + small[1] * small[1])


def falling(function: Callable[..., acb], least: int = 0) -> Callable[..., acb]:
    """Wrap an integral or a sum of positive multiples of exp(−t·z), t ≥ 0, which converges for Re z > least.

    For real parameters it is analytic there, and at most its value at Re z, which falls as Re z grows.
    """

    def enclose(*arguments: acb) -> acb:
        *parameters, z = arguments
        if not (is_wide(z) and z.real > least and all(a.imag.is_zero() and not is_wide(a) for a in parameters)):
            return function(*arguments)
        largest = function(*parameters, acb(z.real.lower())).real
        if z.imag.is_zero():
            return acb(largest.union(function(*parameters, acb(z.real.upper())).real))
        return narrower(function(*arguments), disc(largest))

    return enclose


def narrower(first: acb, second: acb) -> acb:
    """Return the better of two enclosures of the same values."""
    return first if first.is_finite() and not second.rad() < first.rad() else second


def bessel_j(order: acb, z: acb) -> acb:
    """Enclose J_a(z). For whole a, Bessel's integral gives |J_a(z)| ≤ exp|Im z|."""
    value = z.bessel_j(order)
    return narrower(value, disc(z.imag.abs_upper().exp(), z.imag.is_zero())) if is_whole(order) else value


def bessel_i(order: acb, z: acb) -> acb:
    """Enclose I_a(z). For whole a, |I_a(z)| = |J_a(iz)| ≤ exp|Re z|."""
    value = z.bessel_i(order)
    return narrower(value, disc(z.real.abs_upper().exp(), z.imag.is_zero())) if is_whole(order) else value


def ei(z: acb) -> acb:
    """Enclose Ei z. It is real on the negative axis, where Arb has its cut; −E₁(−z) continues it from there."""
    return z.ei() if z.real > 0 else -(-z).expint(1)


def zeta_derivative(order: acb, z: acb) -> acb:
    """Enclose a derivative of ζ, of a whole order."""
    count = int(order.real.mid().fmpq())
    series = acb_series([z, 1], prec=count + 1).zeta()
    return series[count] * (order + 1).gamma() if series.prec > count else NOWHERE


def logarithmic_bessel_series(order: acb, z: acb) -> acb:
    """Enclose Σ (ψ(k+1) + ψ(n+k+1))·z^k/(k!·(n+k)!), which K_n and Y_n hold beside their logarithm."""
    n = order.real
    term, digammas, total = acb((n + 1).rgamma()), (n + 1).digamma() - arb.const_euler(), acb(0)
    for k in range(1, 10 * precision()):
        total += term * digammas
        term, digammas = term * z / (k * (n + k)), digammas + 1 / arb(k) + 1 / (n + k)
        # Once terms fall fourfold and the digammas grow by at most 2 a step, the rest is at most this.
        rest = (2 * abs(term) * (abs(digammas) + 2)).abs_upper()
        if 4 * abs(z) < k * k and rest < arb(2) ** -precision():
            return total + disc(rest, z.imag.is_zero())
    return NOWHERE
