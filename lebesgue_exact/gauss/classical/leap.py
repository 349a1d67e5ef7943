"""Many roots at once, far from the ends: in a variable θ of its own, u is a sine to within a proved bound.

Put x = X(θ) and u = √X′·y, for any rising X. By Liouville's transformation,

    y″ + (1 + δ)·y = 0,   δ = Q(X)·X′² + (2X′·X‴ − 3X″²)/(4X′²) − 1.

An iteration that is not trusted proposes a polynomial X. Then δ is a quotient of polynomials, and is bounded from their
coefficients. With z = y′ + i·y the equation reads z′ = i·z − δ·y. So for |θ| ≤ L, z(θ) stays within some E of
A·exp(i(θ + φ)), and that encloses the roots and the slopes there.
"""

import math
from collections.abc import Generator

from flint import arb, arb_poly, arb_series

from ...errors import Imprecise
from ...precision.balls import error_bound, magnitude, plus_minus
from ...precision.context import series_length, working
from .equation import Equation, Place, Root
from .step import State

_PHASE_PER_BIT = 6  # between a place and the nearest end or turning point; with less, single steps are faster
_BITS_PER_TERM = 3
_GUARD_BITS = 32
_WHOLE_RANGE = arb(0, 1)


def can_leap(place: Place, bits: int) -> bool:
    """Return whether Q varies slowly enough here."""
    return bool(place.frequency * place.radius > _PHASE_PER_BIT * bits)


def leap(state: State, equation: Equation, direction: int, bits: int) -> Generator[Root, None, State]:
    """Yield the roots after the one that a state is close to, and return the state at the next one."""
    place = state.place
    shift, count = _proposal(place, bits)
    length = (count + 1) * arb.pi()
    # The polynomials are X − x, X′ and X″, each in s = θ/L.
    speed = shift.derivative() * (1 / length)
    bend = speed.derivative() * (1 / length)

    height = state.value / speed[0].sqrt()
    rise = state.slope * speed[0].sqrt() - height * bend[0] / (2 * speed[0])
    amplitude, phase = (height * height + rise * rise).sqrt(), (height / rise).atan()
    initial = state.error * _change_of_norm(place, speed[0], bend[0])
    error = _gronwall(amplitude, initial, defect_bound(place, shift, length), length)
    if not 2 * error <= amplitude:
        raise Imprecise("the nodes cannot be told apart")

    first, gap = (plus_minus(_phase_error(error, amplitude)) - phase) / length, arb(direction) / (count + 1)
    energy = _energy(amplitude, error)
    for j in range(1, count):
        s = first + gap * j
        yield Root(place.x + shift(s), energy / speed(s))

    s = gap * count - phase / length
    landing = equation.at(place.x + shift(s))
    slope = amplitude * rise.sgn() * (-1) ** count / speed(s).sqrt()
    return State(landing, arb(0), slope, error * _change_of_norm(landing, speed(s), bend(s)))


@error_bound
def _change_of_norm(place: Place, speed: arb, bend: arb) -> arb:
    """Return max(g, 1/g)·(1 + |X″/(2X′)|), where g² = √Q·X′. Both factors are close to 1.

    The map from the pair (u, u′) in the norm N of `step.py` to z, and its inverse, stretch by at most that.
    """
    g = (place.frequency * speed).sqrt()
    return g.max(1 / g) * (1 + abs(bend / (2 * speed)))


@error_bound
def _gronwall(amplitude: arb, initial: arb, defect: arb, length: arb) -> arb:
    """Return E = (A + e)·exp(max|δ|·L) − A, by Grönwall's inequality, if z(0) is within e of A·exp(iφ)."""
    return ((amplitude + initial) * (defect * length).exp() - amplitude).abs_upper()


@error_bound
def _phase_error(error: arb, amplitude: arb) -> arb:
    """Return η = 2E/A. If that is at most 1, A·sin η > E, so y changes sign within η of each θ = jπ − φ."""
    return 2 * error / amplitude


@error_bound
def _energy(amplitude: arb, error: arb) -> arb:
    """Return (A ± E)², which holds |z|². At a root that is y′² = u′²·X′."""
    return (amplitude + plus_minus(error)) ** 2


@error_bound
def defect_bound(place: Place, shift: arb_poly, length: arb) -> arb:
    """Return a bound of |δ| for |θ| ≤ L, where X = x + shift(θ/L). It also shows that X rises and meets no end."""
    sigma, numerator = (arb_poly([1, *shape])(shift) for shape in (place.sigma, place.numerator))
    first = shift.derivative()
    second, square = first.derivative(), first * first
    if not (sigma(_WHOLE_RANGE) > 0 and first(_WHOLE_RANGE) > 0):
        raise Imprecise("the nodes cannot be told apart")
    schwarzian = 2 * first * second.derivative() - 3 * second * second
    top = numerator * square * square * (2 * place.frequency) ** 2
    top += sigma * sigma * (schwarzian - square * (2 * length) ** 2)
    least = 2 * length * sigma(_WHOLE_RANGE).lower() * first(_WHOLE_RANGE).lower()
    return (top(_WHOLE_RANGE) / (least * least)).abs_upper()


def _proposal(place: Place, bits: int) -> tuple[arb_poly, int]:
    """Return X − x in s = θ/L, and the number of roots for which it should hold; L is π times one more."""
    terms, phase = bits // _BITS_PER_TERM, place.frequency * place.radius
    with working(bits + _GUARD_BITS), series_length(terms):
        inverse = [c.mid() for c in _phase_series(place, terms, bits).reversion().coeffs()]
    # Go as far as the last terms stay negligible, but no further than a third of the radius.
    last = [(-bits - magnitude(c * j)) / (j - 1) for j, c in enumerate(inverse) if j >= terms - 3]
    count = max(1, int(float(phase) * min([1 / 3, *(2**size for size in last)]) / math.pi) - 1)
    reach = (count + 1) * arb.pi() / phase
    scaled = [c * reach ** (j - 1) for j, c in enumerate(inverse)]
    degree = max(j for j, c in enumerate(scaled) if magnitude(c * j) > -bits)
    return arb_poly([(c * reach * place.radius).mid() for c in scaled[: degree + 1]]), count


def _phase_series(place: Place, terms: int, bits: int) -> arb_series:
    """Return about θ/(√Q(x)·radius), as a series in (X − x)/radius.

    δ = 0 says that the amplitude a = √X′, as a function of x, has a⁻⁴ = Q + a″/a. Where Q varies slowly, a″/a is small,
    and iterating gains many bits each time. Then θ = ∫ a⁻² dx.
    """
    radius, smallness = place.radius, (place.frequency * place.radius) ** -2
    sigma, numerator = (arb_series([1, a * radius, b * radius * radius]) for a, b in (place.sigma, place.numerator))
    quotient, amplitude = numerator / (sigma * sigma), arb_series([1])
    for _ in range(terms):
        curvature = arb_series(amplitude.derivative().derivative().coeffs())
        previous, amplitude = amplitude, (quotient + curvature * smallness / amplitude).sqrt().rsqrt()
        if all(magnitude((amplitude[j] - previous[j]).mid()) < -bits for j in range(3)):
            break
    return (1 / (amplitude * amplitude)).integral()
