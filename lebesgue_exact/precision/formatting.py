"""Python's format specifications, applied to a number of any length. None of them cuts its text short."""

import decimal
import re

from .rounding import Decimals, Grid, Rounded

_SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ])?z?#?(?P<zero>0)?(?P<width>[0-9]*)[,_]?"
    r"(?P<precision>\.[0-9]+)?(?P<type>[eEfFgGn%s])?",
    re.DOTALL,
)


def formatted(text: str, grid: Grid, number: Rounded, spec: str) -> str:
    """Format a point of a grid as a Decimal if a precision or a numeric type is given, and else pad its `text`."""
    parts = _SPECIFICATION.fullmatch(spec)
    if parts is None or (parts["precision"] and parts["type"] == "s"):
        raise ValueError(f"{spec!r} is not a format for a number")
    if not parts["precision"] and parts["type"] in (None, "s"):
        return _padded(text, parts)
    if text in ("0", "0x0p+0"):
        return format(0.0, spec)  # a Decimal would write 0.00e+2
    if grid.radix == 2:
        text = _in_decimal(grid, number, in_full=bool(parts["precision"]))
    with decimal.localcontext(rounding=decimal.ROUND_HALF_EVEN, capitals=0):
        return format(decimal.Decimal(text), spec)


def _in_decimal(grid: Grid, number: Rounded, in_full: bool) -> str:
    """Write a binary number exactly, by m·2^−k = m·5^k·10^−k, or to the digits that tell it from its neighbours."""
    if not in_full:
        return Decimals(grid.digits).written(grid.rational(number))
    places = max(0, -number.exponent)
    return f"{(grid.rational(number) * 10**places).p}e-{places}"


def _padded(text: str, parts: re.Match[str]) -> str:
    sign = "-" if text.startswith("-") else (parts["sign"] or "").strip("-")
    body, width = text.removeprefix("-"), int(parts["width"] or 0)
    fill = parts["fill"] or parts["zero"] or " "
    align = parts["align"] or ("=" if parts["zero"] else "<")
    if align == "=":
        return sign + body.rjust(width - len(sign), fill)
    return format(sign + body, f"{fill}{align}{width or ''}")
