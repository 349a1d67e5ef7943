"""Limits on input, set well above real use, so that a slip of the finger is refused and does not hang."""

import operator
from typing import Any

from .errors import InputError, excerpt

DEFAULT_DIGITS = 50
MAX_DIGITS = 50_000
MAX_WORKING_BITS = 1 << 20
MAX_GAUSS_NODES = 5_000
MAX_DENSE_SIZE = 1_000
MAX_EXACT_SIZE = 60
MAX_DEGREE = 10_000

MAX_EXPRESSION_LENGTH = 20_000
MAX_EXPRESSION_DEPTH = 60
MAX_CONSTANT_BITS = 13_000  # of an exact number inside an expression: about 3,900 digits
MAX_NUMBER_DIGITS = 100_000  # of a plain number in a file or a matrix, its exponent included
MAX_PIECES = 2_000


def checked_count(name: str, value: Any, most: int, least: int = 1) -> int:
    """Return value as an int, refusing anything but a whole number from least to most."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
    count = operator.index(value)
    if not least <= count <= most:
        raise InputError(f"{name} must be from {least} to {most:,}; {count:,} is out of that range")
    return count
