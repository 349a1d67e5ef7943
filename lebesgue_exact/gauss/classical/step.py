"""One Taylor step along u″ + Q·u = 0, with a bound that covers its truncation and all its rounding.

**The norm.** Balls about u and u′ would widen by a constant factor at each step. So the error e is held in the norm
N² = √Q·e² + e′²/√Q, which an oscillation leaves alone. If e″ + Q·e = g, then

    |N′| ≤ |Q′/Q|·N/4 + |g|/Q^(1/4).

**The step.** Put x + h·s for the variable, with 0 ≤ s ≤ 1 and t = |h|·rate ≤ 1/3. The equation becomes
S·v″ + r·v = 0, where S = σ²/σ(x)² is a quartic, and r is a quadratic with r(0) = h²·Q(x). Take any polynomial P, and
let its residual S·P″ + r·P be at most ρ. Then e = v − P has |g| ≤ ρ/S. Here S ≥ (5/6)² and log Q varies by at most
t/(1 − t) ≤ 1/2, so g adds at most 2ρ/r(0)^(1/4) to the norm in s, and the whole grows by at most exp(t/(4 − 4t)).

**The residual.** P = Σ c_j·s^j has whole coefficients, up to j = K. They follow the recurrence of the Taylor series,
with the seven coefficients of S and r rounded to multiples of 1/U. That leaves three parts:

- Each c_j is rounded down, which leaves less than j·(j − 1) at the power j − 2. These add up to less than K³.
- The powers from K − 1 on are not cancelled. Only the last four c_j reach them, and each of those is at most T. They
  add up to at most 4T·(K²·Σ|S_i| + Σ|r_i|), without S_0.
- The seven coefficients are each off by less than 1/U, which adds at most 7K²·Σ|c_j|/U.
"""

from itertools import count
from operator import mul
from typing import NamedTuple

from flint import arb, fmpz

from ...errors import Imprecise
from ...precision.balls import Scalar, plus_minus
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
        root = self.place.frequency.sqrt()
        return self.value + plus_minus(self.error / root), self.slope + plus_minus(self.error * root)


def state_at(place: Place, value: arb, slope: arb) -> State:
    """Return the state of a solution whose value and slope are in two balls."""
    root = place.frequency.sqrt()
    return State(place, value.mid(), slope.mid(), value.rad() * root + slope.rad() / root)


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
        # c_0 and c_1 are off by less than 1 each. The norm in s is scale·√|h| times that in x.
        added = (place.frequency * length + (1 + 2 * residual)) / (scale * length * place.frequency.sqrt())
        error = (error + added) * (t / (4 - 4 * t)).exp()
        return State(self.equation.at(x), sum(terms) / scale, sum(map(mul, terms, count())) / (scale * h), error)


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
    truncation = 4 * _NEGLIGIBLE * (degree**2 * sum(map(abs, quartic)) + sum(map(abs, quadratic)))
    coefficients = 7 * degree**2 * sum(map(abs, terms))
    return degree**3 + ((truncation + coefficients) >> bits) + 1
