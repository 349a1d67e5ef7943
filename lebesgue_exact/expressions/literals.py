"""Plain numbers as text, read and written exactly."""

import re

from flint import fmpq, fmpz

from ..errors import InputError, excerpt
from ..limits import MAX_NUMBER_DIGITS, TINY_EXPONENT

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eEdDqQ]([+-]?[0-9]++))?")
_HEXADECIMAL = re.compile(r"([+-]?)0[xX](?=\.?[0-9a-fA-F])([0-9a-fA-F]*+)\.?([0-9a-fA-F]*+)[pP]([+-]?[0-9]++)")
_SMALL = re.compile(r"([+-]?[0-9.,]++)[eEdDqQ](-[0-9]{4,15})")
_LONGEST_EXPONENT = 16  # with its sign; no larger one is ever written


def without_tiny_factor(text: str) -> tuple[str, int]:
    """Return 1.5e-9000 as "1.5" and −9000. A text that is not such a tiny decimal comes back whole, with 0."""
    if (match := _SMALL.fullmatch(text)) and int(match[2]) + len(match[1]) < TINY_EXPONENT:
        return match[1], int(match[2])
    return text, 0


def read_decimal(text: str) -> tuple[fmpz, int] | None:
    """Return the m and e of a decimal m·10^e, however far it is from 1, and None for any other text."""
    if len(text) > MAX_NUMBER_DIGITS or not (match := _DECIMAL.fullmatch(text)):
        return None
    sign, whole, fraction, exponent = match.groups("0")
    if len(exponent) > _LONGEST_EXPONENT:
        return None
    return fmpz(sign.strip("+") + whole + fraction), int(exponent) - len(fraction)


def read_number(text: str) -> fmpq | None:
    """Return the value of 0.1, -2e-3, 1D-3, 0x1.8p-1 or 3/7, and None for any other text."""
    if match := _DECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = match.groups()
        mantissa, radix, places = fmpz(whole + fraction), 10, len(fraction)
    elif match := _HEXADECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = match.groups()
        mantissa, radix, places = fmpz(int(whole + fraction, 16)), 2, 4 * len(fraction)
    elif text.count("/") == 1:
        numerator, denominator = (read_number(part.strip()) for part in text.split("/"))
        return numerator / denominator if numerator is not None and denominator else None
    else:
        return None
    if len(text) > MAX_NUMBER_DIGITS or (exponent and (len(exponent) > 9 or abs(int(exponent)) > MAX_NUMBER_DIGITS)):
        raise InputError(f"the number {excerpt(text)} is too large or too small: the limit is 1e±{MAX_NUMBER_DIGITS}")
    shift = (int(exponent) if exponent else 0) - places
    if sign == "-":
        mantissa = -mantissa
    return fmpq(mantissa * fmpz(radix) ** shift) if shift >= 0 else fmpq(mantissa, fmpz(radix) ** -shift)


def written(value: fmpq) -> str:
    """Write a rational exactly: as a decimal if it has a short one, and otherwise as a fraction."""
    places = value.q.bit_length()
    if value.q == 1 or places > 200 or (scaled := abs(value) * fmpz(10) ** places).q != 1:
        return str(value)
    figures = str(scaled.p).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{figures[:-places]}.{figures[-places:].rstrip('0')}"
