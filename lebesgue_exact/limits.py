"""Limits on input, set well above real use, so that a slip of the finger is refused and does not hang."""

import operator

from .errors import InputError, excerpt

MAX_FILE_BYTES = 10**9  # after unpacking
MAX_FILE_LINES = 20_000_000
MAX_LINE_LENGTH = 2_000_000
MAX_PROBLEM_BYTES = 32 * 10**9

DEFAULT_DIGITS = 50
MAX_DIGITS = 50_000
MAX_WORKING_BITS = 1 << 20
MAX_GAUSS_NODES = 5_000
MAX_CLASSICAL_NODES = 1_000_000  # of a Gauss, Radau or Lobatto rule of a classical measure
MAX_TENSOR_NODES = 1_000_000
MAX_DENSE_SIZE = 1_000
MAX_EXACT_SIZE = 60
MAX_TERMS = 2_000_000  # of a sum under Poisson's law or the binomial one
MAX_DEGREE = 10_000
MAX_FAMILY_DEGREE = 500  # of a classical polynomial that an expression names

MAX_EXPRESSION_LENGTH = 20_000
MAX_EXPRESSION_DEPTH = 60
MAX_CONSTANT_BITS = 13_000  # of an exact number inside an expression: about 3,900 digits
MAX_NUMBER_DIGITS = 100_000  # of a plain number in a file or a matrix, its exponent included
TINY_EXPONENT = -5_000  # a weight below 10 to this power, and so below every float, is not written out as a fraction
MAX_PIECES = 2_000


def checked_count(name: str, value: object, most: int, least: int = 1) -> int:
    """Return value as an int, refusing anything but a whole number from least to most."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
    count = operator.index(value)
    if not least <= count <= most:
        raise InputError(f"{name} must be from {least} to {most:,}; {count:,} is out of that range")
    return count


def check_memory(n: int, digits: int, columns: int | None = None) -> None:
    """Refuse a problem with n × n matrices, or n × columns, that would outgrow the limit on memory."""
    # A solver holds about 12 matrices at once. A ball takes 64 bytes, and log₂10/8 more for each digit.
    if (needed := 12 * n * (columns or n) * (64 + 0.42 * digits)) > MAX_PROBLEM_BYTES:
        raise InputError(
            f"n = {n:,} at {digits:,} digits would take about {needed / 1e9:,.0f} GB of memory, and the limit is "
            f"{MAX_PROBLEM_BYTES // 10**9} GB; ask for a smaller n or fewer digits"
        )
