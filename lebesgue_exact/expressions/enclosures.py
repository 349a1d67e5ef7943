"""What Arb does not give by itself: the regions that avoid a branch cut, bounds for wide balls, and a few series."""

import functools
import math
from collections.abc import Callable

from flint import acb, acb_series, arb, fmpz

from ..limits import MAX_DEGREE
from ..precision.balls import error_bound
from ..precision.context import precision, working

NOWHERE = acb(arb.nan(), arb.nan())
_MOST_EULER_ORDER = 10_000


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


def is_count(a: acb) -> bool:
    """Return whether a is exactly one of 0, 1, 2, …."""
    return is_whole(a) and bool(a.real >= 0)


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


def _varies(a: acb) -> bool:
    """Return whether a ball stands for a range of values, and not for one real number that was rounded."""
    return bool(a.rad() > 2.0**-24) or not a.imag.is_zero()


@error_bound
def _between_ends(function: Callable[..., acb], *arguments: acb) -> acb:
    """Enclose a real function that is monotone in its last argument: f(z) lies between f(inf z) and f(sup z)."""
    *parameters, z = arguments
    first, last = (function(*parameters, acb(end)).real for end in (z.real.lower(), z.real.upper()))
    return acb(first.union(last))


def off_axis(function: Callable[..., acb], always: bool = False) -> Callable[..., acb]:
    """Wrap a hypergeometric function. Where its series loses bits on the real axis, Arb turns to a slow integral.

    That may be worth its time at a point, but never is on a range.
    """

    def enclose(*arguments: acb) -> acb:
        *parameters, z = arguments
        if not (all(part.imag.is_zero() for part in arguments) and (always or any(map(_varies, arguments)))):
            return function(*arguments)
        return acb(function(*parameters, acb(z.real, arb(0, arb(2) ** -precision()))).real)

    return enclose


def hypergeometric(function: Callable[..., acb]) -> Callable[..., acb]:
    """Wrap ₁F₁ or ₂F₁. A series that ends before its lower parameter meets a pole is summed here.

    Arb may apply Kummer's or Pfaff's transformation to it, and those are false for such a series.
    """

    def enclose(*arguments: acb) -> acb:
        *upper, lower, z = arguments
        if not is_count(-lower):
            return off_axis(function)(*arguments)
        degree = min((int(-a.real.fmpq()) for a in upper if is_count(-a)), default=math.inf)
        if degree > MAX_DEGREE:
            return NOWHERE
        total = term = acb(1)
        for k in range(int(degree)):
            term *= math.prod(a + k for a in upper) * z / ((lower + k) * (k + 1))
            total += term
        return total

    return enclose


@error_bound
def _largest_exponential(exponent: arb) -> arb:
    """Bound |exp w| ≤ exp(sup Re w), given Re w."""
    return exponent.upper().exp()


def _decaying(z: acb) -> tuple[int, acb] | None:
    """Return s = ±1 and exp(−s·z) if that is small on the whole of a wide ball."""
    side = 1 if z.real > 1 else -1 if z.real < -1 else 0
    return (side, disc(_largest_exponential(-side * z.real), z.imag.is_zero())) if side and is_wide(z) else None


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


@error_bound
def _change_off_axis(function: Callable[..., acb], *arguments: acb) -> arb:
    """Bound |f(z) − f(Re z)| ≤ f(Re z − 1)·|Im z| for a falling function.

    On a disc of radius 1 it is at most f(Re z − 1). By Cauchy's estimate, so is its slope.
    """
    *parameters, z = arguments
    return function(*parameters, acb((z.real - 1).lower())).real * z.imag


@error_bound
def _largest_falling(function: Callable[..., acb], worst: Callable[[arb], arb], *arguments: acb) -> arb:
    """Bound |f(a, z)| ≤ f(worst Re a, inf Re z) for a falling function."""
    *parameters, z = arguments
    return function(*[acb(worst(a.real)) for a in parameters], acb(z.real.lower())).real


def _beside_axis(function: Callable[..., acb], *arguments: acb) -> acb:
    """Enclose a falling function from its real values, where Arb's series cancels."""
    if (value := function(*arguments)).rel_accuracy_bits() > 2:
        return value
    return narrower(value, _between_ends(function, *arguments) + disc(_change_off_axis(function, *arguments)))


def falling(function: Callable[..., acb], least: int = 0, worst: Callable[[arb], arb] = arb) -> Callable[..., acb]:
    """Wrap an integral or a sum of multiples of exp(−t·z), t ≥ 0, which converges for Re z > least.

    It is analytic there. For real parameters the multiples are positive, so it is at most its value at Re z, which
    falls as Re z grows. For others they are at most those of the `worst` real part.
    """

    def enclose(*arguments: acb) -> acb:
        *parameters, z = arguments
        if not (z.real > least and any(map(_varies, arguments))):
            return function(*arguments)
        if not any(map(_varies, parameters)):
            if z.imag.is_zero():
                return _between_ends(function, *arguments)
            if z.real > least + 1.5 and abs(z.imag) < 0.5:
                return _beside_axis(function, *arguments)
            if not is_wide(z):
                return function(*arguments)
        return narrower(function(*arguments), disc(_largest_falling(function, worst, *arguments)))

    return enclose


def _from_infinity(function: Callable[..., acb]) -> Callable[..., acb]:
    """Wrap a function whose series at 0 cancels. With fewer than |z|/log 2 bits, Arb expands at ∞ instead."""

    def enclose(*arguments: acb) -> acb:
        value, z = function(*arguments), arguments[-1]
        if value.rel_accuracy_bits() > 40 or not 6 < abs(z) < precision():
            return value
        with working(int(1.4 * float(z.abs_lower()))):
            other = function(*arguments)
        return narrower(value, other)

    return enclose


_expint = _from_infinity(lambda a, z: z.expint(a))
_upper_gamma = _from_infinity(off_axis(lambda a, z: z.gamma_upper(a)))
expint = falling(_expint, worst=arb.lower)  # the multiples are t^−a, for t ≥ 1


def upper_gamma(a: acb, z: acb) -> acb:
    """Enclose Γ(a, z) = z^a·E_(1−a)(z). Arb's formula has poles that cancel at a = 0, −1, …."""
    value = _upper_gamma(a, z)
    return narrower(value, z**a * expint(1 - a, z)) if _varies(a) and z.real > 0 else value


@error_bound
def _slope_of_complete(at_right: arb, right: arb) -> arb:
    """Bound |f′(z)| ≤ f(r)/(2·(1 − r)) where Re z ≤ r < 1: there |1 − s·z| ≥ 1 − s·r and s/(1 − s·r) ≤ 1/(1 − r)."""
    return at_right / (2 * (1 - right))


def complete(function: Callable[..., acb]) -> Callable[..., acb]:
    """Wrap an integral f of positive multiples of (1 − s·z)^(±1/2), 0 ≤ s ≤ 1. Arb's are poor on wide balls near 1."""

    def enclose(*arguments: acb) -> acb:
        *parameters, z = arguments
        right = z.real.upper()
        if not (right < 1 and _varies(z / (1 - right)) and all(a.imag.is_zero() for a in parameters)):
            return function(*arguments)
        slope = _slope_of_complete(function(*parameters, acb(right)).real, right)
        return function(*parameters, z.mid()) + disc(slope * abs(z - z.mid()), z.imag.is_zero())

    return enclose


def narrower(first: acb, second: acb) -> acb:
    """Return the better of two enclosures of the same values."""
    return first if first.is_finite() and not second.rad() < first.rad() else second


def _bessel_at(method: Callable[[acb, acb], acb], order: acb, z: acb) -> acb:
    """Enclose a Bessel function as Arb does, but mind the 3·|z| bits that its series may lose."""
    cancels, is_exact = abs(z) > 4 and abs(z) < precision() / 2, order.is_exact() and z.is_exact()
    function = off_axis(lambda a, z: method(z, a), always=cancels and is_exact)
    if not cancels:
        return function(order, z)
    size = float(z.abs_lower())
    with working(precision() + (int(3 * size) if is_exact else 0)):
        value = function(order, z)
    if value.rel_accuracy_bits() > 40 or size < 16:
        return value
    with working(int(1.5 * size)):  # with so few bits Arb expands at ∞ instead
        return narrower(value, function(order, z))


@error_bound
def _change_of_bessel(order: acb, value: acb, below: acb, least: arb, reach: arb) -> arb:
    """Bound the change of y_a by max(|y|, |y′|)·(exp(L·reach) − 1), from y_a and y_(a−1) at a point, while |z| ≥ least.

    J, Y, I and K solve y″ = −y′/z + (a²/z² ± 1)·y, and have y′ = ±y_(a−1) − a·y/z. By Grönwall's inequality,
    max(|y|, |y′|) then grows at most at the rate L = 1/|z| + |a/z|² + 1.
    """
    slope = abs(below) + abs(order * value) / least
    rate = 1 / least + (abs(order) / least) ** 2 + 1
    return abs(value).max(slope) * (rate * reach).expm1()


def _bessel(method: Callable[[acb, acb], acb], order: acb, z: acb) -> acb:
    """Enclose J, Y, I or K on a box that avoids its cut. Arb's series would widen it by exp|z| or more."""
    middle, least = z.mid(), z.abs_lower()
    reach = (z - middle).abs_upper()
    would_lose = reach > arb(2) ** -(precision() // 2) or (order.is_exact() and 16 < least < precision() / 2)
    if not (would_lose and least > 2 and least > abs(order) and 0 < reach < 1):
        return _bessel_at(method, order, z)
    value, below = (_bessel_at(method, a, middle) for a in (order, order - 1))
    is_real = z.imag.is_zero() and value.imag.is_zero()
    return value + disc(_change_of_bessel(order, value, below, least, reach), is_real)


def _has_unproved_bound(z: acb, order: acb) -> bool:
    """Arb bounds J of a whole order beyond |z| = 8, and Y through it, with constants that were found by search."""
    return is_whole(order) and not abs(z) < 7.5


def _j(z: acb, order: acb) -> acb:
    """J_n(z) = i^n·I_n(−iz)."""
    return acb(0, 1) ** order * (z * -1j).bessel_i(order) if _has_unproved_bound(z, order) else z.bessel_j(order)


def _y(z: acb, order: acb) -> acb:
    """Y_n(z) = −2·i^n·K_n(iz)/π − i·J_n(z) for −π < arg z < π/2: DLMF 10.27.8, 10.4.3."""
    if not _has_unproved_bound(z, order):
        return z.bessel_y(order)
    if z.imag > 0:
        return _y(z.conjugate(), order).conjugate()
    value = -2 * acb(0, 1) ** order * (z * 1j).bessel_k(order) / acb.pi() - 1j * _j(z, order)
    return acb(value.real) if z.imag.is_zero() else value


@error_bound
def _largest_bessel(height: arb) -> arb:
    """Bound |J_n(z)| = |I_n(iz)| ≤ exp|Im z| for whole n, by Bessel's integral, given Im z."""
    return height.abs_upper().exp()


def bessel_j(order: acb, z: acb) -> acb:
    """Enclose J_a(z)."""
    value = _bessel(_j, order, z)
    return narrower(value, disc(_largest_bessel(z.imag), z.imag.is_zero())) if is_whole(order) else value


def bessel_i(order: acb, z: acb) -> acb:
    """Enclose I_a(z). For a ≥ 0 it is monotone on either side of 0."""
    is_one_sided = z.imag.is_zero() and (z.real > 0 or (z.real < 0 and is_whole(order)))
    if is_one_sided and _varies(z) and not _varies(order) and order.real >= 0:
        return _between_ends(lambda end: end.bessel_i(order), z)
    value = _bessel(acb.bessel_i, order, z)
    return narrower(value, disc(_largest_bessel(z.real), z.imag.is_zero())) if is_whole(order) else value


bessel_y = functools.partial(_bessel, _y)
# The multiples are cosh(a·s), for t = cosh s.
bessel_k = falling(functools.partial(_bessel, acb.bessel_k), worst=arb.abs_upper)


def ei(z: acb) -> acb:
    """Enclose Ei z. It is real on the negative axis, where Arb has its cut; −E₁(−z) continues it from there."""
    return z.ei() if z.real > 0 else -_expint(acb(1), -z)


def alternating(a: acb, z: acb) -> acb:
    """Enclose Σ (−1)^k·(z + k)^−a by its even and odd terms. At a = 1 their poles cancel."""
    if z == 1 and a.is_exact():
        return a.dirichlet_eta()
    if 2 * z == 1 and a.is_exact() and (order := a.unique_fmpz()) and order % 2 and 0 < order < _MOST_EULER_ORDER:
        # This is 2^a·β(a), and Dirichlet's β has a closed form at odd numbers.
        return acb.pi() ** order * abs(fmpz.euler_number(int(order) - 1)) / (2 * a.gamma())
    if a == 1:
        return (((z + 1) / 2).digamma() - (z / 2).digamma()) / 2
    return (a.zeta(z / 2) - a.zeta((z + 1) / 2)) / acb(2) ** a


def zeta_derivative(order: acb, z: acb) -> acb:
    """Enclose a derivative of ζ, of a whole order."""
    count = int(order.real.mid().fmpq())
    series = acb_series([z, 1], prec=count + 1).zeta()
    return series[count] * (order + 1).gamma() if series.prec > count else NOWHERE


@error_bound
def _rest_of_logarithmic_series(term: acb, digammas: arb) -> arb:
    """Bound the rest by 2·|term|·(|digammas| + 2), once terms fall fourfold and digammas grow by at most 2 a step."""
    return (2 * abs(term) * (abs(digammas) + 2)).abs_upper()


def logarithmic_bessel_series(order: acb, z: acb) -> acb:
    """Enclose Σ (ψ(k+1) + ψ(n+k+1))·z^k/(k!·(n+k)!), which K_n and Y_n hold beside their logarithm."""
    if not is_count(order):
        return NOWHERE
    n = order.real
    term, digammas, total = acb((n + 1).rgamma()), (n + 1).digamma() - arb.const_euler(), acb(0)
    for k in range(1, 10 * precision()):
        total += term * digammas
        term, digammas = term * z / (k * (n + k)), digammas + 1 / arb(k) + 1 / (n + k)
        rest = _rest_of_logarithmic_series(term, digammas)
        if 4 * abs(z) < k * k and rest < arb(2) ** -precision():
            return total + disc(rest, z.imag.is_zero())
    return NOWHERE
