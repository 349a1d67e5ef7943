"""Rational points near, or between, exact constants."""

from flint import acb, arb, fmpq

from ..errors import Unproved, excerpt
from ..expressions.algebra import INFINITY, Term, term, x
from ..expressions.calls import substituted
from ..expressions.constants import sign
from ..expressions.evaluate import enclose, evaluator
from ..precision.context import working

_PRECISIONS = (64, 256, 1024, 4096, 16384, 65536)
_MOST_OCTAVES = 1 << 24
_OFFSET = fmpq(104729, 224737)


def power_of_two_below(length: Term) -> fmpq:
    """Return a power of two that is at most a positive constant, and not far below it."""
    for bits in _PRECISIONS:
        with working(bits):
            if (ball := enclose(length)).rel_accuracy_bits() > 4:
                mantissa, exponent = ball.lower().man_exp()
                if abs(octave := exponent + mantissa.bit_length() - 1) > _MOST_OCTAVES:
                    raise Unproved(f"a piece has the length {excerpt(length)}, which is too far from 1 to work with")
                return fmpq(2) ** int(octave)
    raise Unproved(f"cannot tell {excerpt(length)} from zero")


def rational_near(constant: Term, distance: fmpq) -> fmpq:
    """Return a rational that is less than this distance from a constant."""
    if constant.is_rational:
        return fmpq(constant.value)
    for bits in _PRECISIONS:
        with working(bits):
            if (ball := enclose(constant)).rad() < distance / 2:
                steps = (ball.mid() * 4 / distance).mid().floor().unique_fmpz()
                if steps is not None and abs(ball - steps * distance / 4) < distance:
                    return steps * distance / 4
    raise Unproved(f"cannot locate {excerpt(constant)}")


def point_between(lower: Term, upper: Term) -> Term:
    """Return a rational strictly inside an interval, and not a simple one at which accidents happen."""
    if lower.is_infinite:
        return term(_OFFSET) if upper.is_infinite else -point_between(-upper, INFINITY)
    unit = fmpq(1) if upper.is_infinite else power_of_two_below(upper - lower)
    return term(rational_near(lower, unit / 16) + unit * _OFFSET)


def sign_at(formula: Term, point: Term) -> int:
    """Return the sign of a formula at a point where it is defined."""
    with working(128):
        ball = evaluator(formula)(enclose(point)).real
    return 1 if ball > 0 else -1 if ball < 0 else sign(substituted(formula, {x: point}))


def is_regular(formula: Term, point: Term) -> bool:
    """Return whether a formula is certainly analytic at a point, which may be infinite."""
    if point.is_infinite:
        return False
    with working(1024):
        tiny = arb(0, arb(2) ** -900)
        return bool(evaluator(formula)(acb(enclose(point) + tiny, tiny)).is_finite())
