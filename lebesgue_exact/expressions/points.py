"""Rational points near, or between, exact constants."""

import sympy
from sympy import Expr

from ..errors import Unproved
from ..precision.context import working
from .constants import to_sympy
from .evaluate import enclose


def power_of_two_below(length: Expr) -> Expr:
    """Return a power of two that is at most a positive constant, and not far below it."""
    bits = 64
    while True:
        with working(bits):
            ball = enclose(length)
            if ball.rel_accuracy_bits() > 4:
                mantissa, exponent = ball.lower().man_exp()
                return sympy.Integer(2) ** int(exponent + mantissa.bit_length() - 1)
        if bits > 65536:
            raise Unproved(f"cannot tell {length} from zero")
        bits *= 4


def point_between(lower: Expr, upper: Expr) -> Expr:
    """Return a rational strictly inside an interval, and not a simple one at which accidents happen."""
    offset = sympy.Rational(104729, 224737)
    if lower == -sympy.oo and upper == sympy.oo:
        return offset
    if lower == -sympy.oo:
        return -point_between(-upper, sympy.oo)
    unit = sympy.S.One if upper == sympy.oo else power_of_two_below(upper - lower)
    return rational_near(lower, unit / 16) + unit * offset


def rational_near(constant: Expr, within: Expr) -> Expr:
    """Return a rational that is closer to the constant than `within`."""
    bits = 64
    while not constant.is_Rational:
        with working(bits):
            ball = enclose(constant)
            if ball.rad() < enclose(within):
                return to_sympy(ball.mid().fmpq())
        if bits > 65536:
            raise Unproved(f"cannot locate {constant}")
        bits *= 4
    return constant
