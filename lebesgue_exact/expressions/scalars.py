"""The exact value of another library's number. Every number that a user passes is converted here."""

import functools
import math
import numbers
from decimal import Decimal
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq, fmpz

from ..errors import InputError, excerpt, warn
from ..limits import MAX_WORKING_BITS
from .foreign import is_sympy
from .literals import read_number


def plain_number(value: Any, name: str) -> fmpq | None:
    """Return the exact value of a Python, NumPy, mpmath or FLINT number, and None for anything else."""
    if type(value) is float and math.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    if type(value) is mpmath.mpf:
        return _binary_number(value._mpf_)
    if isinstance(value, fmpq | fmpz | int):
        return fmpq(value)
    if is_ball(value):
        return _exact_ball(value, name)
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers
        return None
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return read_number(str(value))
    if hasattr(value, "as_integer_ratio"):
        try:
            return fmpq(*map(int, value.as_integer_ratio()))
        except (OverflowError, ValueError):
            return None
    if is_sympy(value, "Float") or (not is_sympy(value, "Basic") and hasattr(value, "_mpf_")):
        return _binary_number(value._mpf_)
    return None


def is_ball(value: object) -> bool:
    """Return whether a value is a ball of FLINT's, or an interval of mpmath's or SymPy's, real or complex."""
    return isinstance(value, arb | acb) or hasattr(value, "_mpci_") or is_sympy(value, "AccumBounds")


def _exact_ball(ball: Any, name: str) -> fmpq | None:
    """Return the one real number in a ball. FLINT's own `_mpf_` would give the midpoint of any."""
    if isinstance(ball, arb | acb) and ball.is_exact():
        mantissa, exponent = ball.real.man_exp() if ball.is_finite() and ball.imag == 0 else (0, 1)
        return _binary_number((False, mantissa, exponent, None))
    if hasattr(ball, "_mpci_") and all(low == high for low, high in ball._mpci_):
        return _binary_number(ball.real._mpi_[0]) if ball.imag == 0 else None
    raise InputError(
        f"{name} is the ball {excerpt(ball)}, whose radius cannot be carried here. Pass an exact number or expression, "
        "or the midpoint if that is what you mean; moments also take `uncertainty=`"
    )


def _binary_number(raw: tuple[Any, ...]) -> fmpq | None:
    """Read mpmath's form of a number, in which a zero mantissa with an exponent is infinite or NaN."""
    negative, mantissa, exponent, _ = raw
    if (mantissa or not exponent) and abs(exponent) < MAX_WORKING_BITS:
        return _power_of_two(int(exponent)) * (-int(mantissa) if negative else int(mantissa))
    return None


@functools.lru_cache(maxsize=64)
def _power_of_two(exponent: int) -> fmpq:
    return fmpq(2) ** exponent


def misleading_decimal(value: Any) -> str | None:
    """Return the decimal that a float such as 0.1 prints as, if that is not its value.

    An mpmath number counts as a float if it has no more than a float's 53 bits.
    """
    if isinstance(value, float) or type(value).__name__.lower().startswith("float"):
        decimal = repr(float(value)) if is_sympy(value) else str(value)
    elif type(value).__name__ == "mpf" and value._mpf_[3] <= 53:
        decimal = repr(float(value)) if float(value) == value else mpmath.nstr(value, 15)
    else:
        return None
    return None if read_number(decimal) == plain_number(value, "a float") else decimal


def warn_if_float(value: object, name: str) -> None:
    """Warn of a float whose value is not the decimal that it prints as."""
    if decimal := misleading_decimal(value):
        warn(f'{name} is the float {decimal}, taken at its exact binary value; pass "{decimal}" for the decimal')
