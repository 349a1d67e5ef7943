"""One Taylor step along u″ + Q·u = 0, with a bound that covers its truncation and all its rounding.

**The norm.** Balls about u and u′ would widen by a constant factor at each step. So the error e is held in the norm
N² = √Q·e² + e′²/√Q, which an oscillation leaves alone. If e″ + Q·e = g, then

    |N′| ≤ |Q′/Q|·N/4 + |g|/Q^(1/4).

**The step.** Put x + h·s for the variable, with 0 ≤ s ≤ 1 and t = |h|·rate ≤ 1/3. The equation becomes
S·v″ + r·v = 0, where S = σ²/σ(x)² is a quartic, and r is a quadratic with r(0) = h²·Q(x). Take any polynomial P, and
let its residual S·P″ + r·P be at most ρ. That bounds the error e = v − P.

**The residual.** P = Σ c_j·s^j has whole coefficients, up to j = K. They follow the recurrence of the Taylor series,
with the seven coefficients of S and r rounded to multiples of 1/U. That leaves the three parts of `residual_bound`.
"""

from itertools import count
from operator import mul
from typing import NamedTuple

from flint import arb, fmpz

from ...errors import Imprecise
from ...precision.balls import Scalar, error_bound, plus_minus
from .equation import Equation, Place

LOST_BITS = 20  # about log₂ of the bound ρ

_NEGLIGIBLE = 2**11  # T
_MOST_PYTHON_BITS = 400  # beyond this, FLINT's integers are faster than Python's
_OFFSET = arb(0.381966)  # any fraction will do that round numbers do not have


class State(NamedTuple):
    """u and u′ at a place. They are within `error`, in the norm N, of some pair of numbers in the two balls."""

    place: Place
    value: arb
    slope: arb
    error: arb

    def enclosures(self) -> tuple[arb, arb]:
        """Return balls that hold u and u′."""
        of_value, of_slope = _radii(self.error, self.place)
        return self.value + plus_minus(of_value), self.slope + plus_minus(of_slope)


def state_at(place: Place, value: arb, slope: arb) -> State:
    """Return the state of a solution whose value and slope are in two balls."""
    return State(place, value.mid(), slope.mid(), _norm(value.rad(), slope.rad(), place))


@error_bound
def _radii(error: arb, place: Place) -> tuple[arb, arb]:
    """Return N/Q^(1/4) ≥ |e| and N·Q^(1/4) ≥ |e′|."""
    root = place.frequency.sqrt()
    return error / root, error * root


@error_bound
def _norm(of_value: arb, of_slope: arb, place: Place) -> arb:
    """Return |e|·Q^(1/4) + |e′|/Q^(1/4) ≥ N."""
    root = place.frequency.sqrt()
    return of_value * root + of_slope / root


class Stepper:
    """Takes steps in fixed point, with U = 2^bits. The working precision should be twice that."""

    def __init__(self, equation: Equation, bits: int) -> None:
        self.equation, self.bits = equation, bits
        self._unit = arb(2) ** bits
        self._integer = int if bits <= _MOST_PYTHON_BITS else fmpz

    def _whole(self, ball: arb) -> Scalar:
        """Return a whole number that is less than 1 from everything in a ball."""
        whole = (ball + _OFFSET).floor().unique_fmpz()
        if whole is None:
            raise Imprecise("the nodes cannot be told apart")
        return self._integer(whole)

    def _coefficients(self, place: Place, h: arb) -> tuple[list[Scalar], list[Scalar]]:
        """Return S_1, …, S_4 and r_0, r_1, r_2, each times U."""
        unit, square = self._unit, h * h
        a, b = place.sigma[0] * h, place.sigma[1] * square
        twice = (a + a) * unit
        quartic = twice, (a * a + b + b) * unit, twice * b, b * b * unit
        constant = place.frequency * place.frequency * square * unit
        quadratic = constant, constant * place.numerator[0] * h, constant * place.numerator[1] * square
        return list(map(self._whole, quartic)), list(map(self._whole, quadratic))

    def moved(self, state: State, x: arb) -> State:
        """Return the state at an exact point that is at most 1/(3·rate) away."""
        place, value, slope, error = state
        h = x - place.x
        length, rise = abs(h), slope * h
        t = length * place.rate
        if not (length > 0 and 3 * t <= 1):
            raise Imprecise("the nodes cannot be told apart")
        scale = (self._unit / (abs(value) + abs(rise))).mid()
        quartic, quadratic = self._coefficients(place, h)
        terms = series(self._whole(value * scale), self._whole(rise * scale), quartic, quadratic, self.bits)
        residual = residual_bound(terms, quartic, quadratic, self.bits)
        # The norm in s is scale·√|h| times that in x, and r(0)^(1/4) = √|h|·Q^(1/4).
        added = _added_error(place.frequency * length, residual) / (scale * length * place.frequency.sqrt())
        error = (error + added) * _growth(t)
        return State(self.equation.at(x), sum(terms) / scale, sum(map(mul, terms, count())) / (scale * h), error)


@error_bound
def _added_error(angle: arb, residual: Scalar) -> arb:
    """Return √r(0) + 1 + 2ρ, which is r(0)^(1/4) times what a step adds to the norm in s.

    The first two terms are for c_0 and c_1, each off by less than 1. The last is for e″ + r·e/S = g with |g| ≤ ρ/S,
    where S ≥ (5/6)² and log Q varies by at most 1/2.
    """
    return angle + arb(1 + 2 * residual)


@error_bound
def _growth(t: arb) -> arb:
    """Return exp(t/(4 − 4t)), the most by which a step multiplies the norm, as log Q varies by at most t/(1 − t)."""
    return (t / (4 - 4 * t)).exp()


def series(value: Scalar, slope: Scalar, quartic: list[Scalar], quadratic: list[Scalar], bits: int) -> list[Scalar]:
    """Return the c_j, until four in a row are negligible. Nearly all the time of a walk is spent here."""
    (s1, s2, s3, s4), (r0, r1, r2) = quartic, quadratic
    terms, j = [value, slope], 1
    # Going back from the next term: c1 is c_{j−1}, and d1 is its coefficient in P″, (j − 1)·(j − 2)·c_{j−1}.
    c1, c2, c3, c4 = slope, value, 0, 0
    d1 = d2 = d3 = d4 = 0
    while abs(c1) > _NEGLIGIBLE or max(abs(c2), abs(c3), abs(c4)) > _NEGLIGIBLE:
        j += 1
        factor = j * (j - 1)
        known = s1 * d1 + s2 * d2 + s3 * d3 + s4 * d4 + r0 * c2 + r1 * c3 + r2 * c4
        c4, c3, c2 = c3, c2, c1
        d4, d3, d2 = d3, d2, d1
        c1 = (-known >> bits) // factor
        d1 = c1 * factor
        terms.append(c1)
    return terms


def residual_bound(terms: list[Scalar], quartic: list[Scalar], quadratic: list[Scalar], bits: int) -> Scalar:
    """Return ρ, for any S and r whose coefficients are within 1/U of the given ones."""
    degree = len(terms) - 1
    times_unit = _truncation(degree, quartic, quadratic) + _rounded_equation(degree, terms)
    return _rounded_terms(degree) + (times_unit >> bits) + 1


@error_bound
def _rounded_terms(degree: int) -> int:
    """Return K³. Each c_j is rounded down, which leaves less than j·(j − 1) at the power j − 2."""
    return degree**3


@error_bound
def _truncation(degree: int, quartic: list[Scalar], quadratic: list[Scalar]) -> Scalar:
    """Return U times 4T·(K²·Σ_{i>0}|S_i| + Σ|r_i|), for the powers from K − 1 on, which are not cancelled.

    Only the last four c_j reach them, and each of those is at most T.
    """
    return 4 * _NEGLIGIBLE * (degree**2 * sum(map(abs, quartic)) + sum(map(abs, quadratic)))


@error_bound
def _rounded_equation(degree: int, terms: list[Scalar]) -> Scalar:
    """Return U times 7K²·Σ|c_j|/U, as the seven coefficients of S and r are each off by less than 1/U."""
    return 7 * degree**2 * sum(map(abs, terms))
