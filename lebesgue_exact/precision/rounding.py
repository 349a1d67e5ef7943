"""Round a rational or a ball once, to nearest with ties to even, onto decimal digits or a binary type.

Rounding is monotone, so when both ends of a ball round alike, so does every number inside it.
"""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from flint import arb, fmpq, fmpz

from ..errors import InputError, PrecisionError, excerpt
from ..limits import MAX_DIGITS, MAX_WORKING_BITS, checked_count
from .balls import magnitude
from .context import precision


class Rounded(NamedTuple):
    """The number mantissa·radix^exponent."""

    mantissa: fmpz
    exponent: int


ZERO = Rounded(fmpz(0), 0)
UNDERFLOW = Rounded(fmpz(0), -1)  # a number that is not zero, but rounds to it
_HALF = arb(0.5)


@functools.lru_cache(maxsize=1024)
def power_ball(radix: int, exponent: int, bits: int) -> arb:
    """Return radix^exponent at the working precision, which `bits` must be."""
    return arb(radix) ** exponent


class Grid(ABC):
    """A set of floating-point numbers."""

    radix: ClassVar[int]
    places: int

    @property
    def bits(self) -> int:
        """The relative accuracy of the grid in bits."""
        return math.ceil(self.places * math.log2(self.radix))

    @property
    def digits(self) -> int:
        """The decimal digits that tell the points of the grid apart."""
        return self.places if self.radix == 10 else math.ceil(self.places * math.log10(2)) + 1

    @functools.cached_property
    def _mantissa_range(self) -> tuple[fmpz, fmpz]:
        least = fmpz(self.radix) ** (self.places - 1)
        return least, least * self.radix

    def _allowed(self, exponent: int) -> int:
        return exponent

    def _exponent_near(self, log2: float) -> int:
        return math.floor(log2 / math.log2(self.radix)) - self.places + 1

    @abstractmethod
    def __str__(self) -> str:
        """Say how numbers are rounded."""

    @abstractmethod
    def text(self, number: Rounded) -> str:
        """Write a point of the grid."""

    def written(self, value: fmpq) -> str:
        """Round a rational, and write it."""
        return self.text(self.round_exact(value))

    def rational(self, number: Rounded) -> fmpq:
        """Return a point of the grid as a rational."""
        return number.mantissa * fmpq(self.radix) ** number.exponent

    def round_exact(self, value: fmpq, scale: int = 0) -> Rounded:
        """Round value·radix^scale."""
        if value == 0:
            return ZERO
        least, beyond = self._mantissa_range
        # The guess is at most the true exponent, and the loop walks up to it.
        exponent = self._exponent_near(value.p.bit_length() - value.q.bit_length() - 2)
        if self._allowed(exponent + scale) - scale > exponent + self.places + 8:
            return UNDERFLOW
        exponent = self._allowed(exponent + scale) - scale
        scaled = abs(value) / fmpq(self.radix) ** exponent
        while scaled >= beyond:
            scaled, exponent = scaled / self.radix, exponent + 1
        mantissa = scaled.floor()
        excess = 2 * (scaled - mantissa)
        if excess > 1 or (excess == 1 and mantissa % 2 == 1):
            mantissa += 1
        if mantissa == beyond:
            mantissa, exponent = least, exponent + 1
        return Rounded(mantissa if value > 0 else -mantissa, exponent + scale) if mantissa else UNDERFLOW

    def round_ends(self, ball: arb) -> tuple[Rounded, Rounded]:
        """Round the two ends of a finite ball that excludes zero."""
        size = abs(float(ball))
        log2 = math.log2(size) if 1e-300 < size < 1e300 else magnitude(ball)
        if abs(log2) > 1e15:
            raise PrecisionError("a result is too large or too small to be written; rescale the problem")
        if ball.is_exact() and abs(log2) < MAX_WORKING_BITS:
            exact = self.round_exact(ball.fmpq())
            return exact, exact
        exponent = self._exponent_near(log2)
        scaled = ball * power_ball(self.radix, -exponent, precision())
        nearest = (scaled + _HALF).floor().unique_fmpz()
        if nearest is not None and self._allowed(exponent) == exponent:
            least, beyond = self._mantissa_range
            if least < abs(nearest) < beyond and abs(scaled - nearest) < _HALF:
                common = Rounded(nearest, exponent)
                return common, common
        return self.round_exact(scaled.lower().fmpq(), exponent), self.round_exact(scaled.upper().fmpq(), exponent)


@dataclass(frozen=True)
class Decimals(Grid):
    """Numbers of `places` significant decimal digits."""

    radix: ClassVar[int] = 10
    places: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "places", checked_count("digits", self.places, MAX_DIGITS))

    def __str__(self) -> str:
        return f"{self.places} digits"

    def text(self, number: Rounded) -> str:
        """Write as -5.774e-1, and zero as 0."""
        if number.mantissa == 0:
            return "0"
        figures = str(abs(number.mantissa))
        body = f"{figures[0]}.{figures[1:]}".rstrip(".")
        return f"{'-' if number.mantissa < 0 else ''}{body}e{number.exponent + len(figures) - 1:+d}"


@dataclass(frozen=True)
class Binary(Grid):
    """An IEEE 754 binary type, subnormal numbers included."""

    radix: ClassVar[int] = 2
    name: str
    places: int
    max_exponent: int

    def __str__(self) -> str:
        return f"rounded to {self.name}"

    @property
    def least_exponent(self) -> int:
        """The smallest subnormal number is 2 to this power."""
        return 2 - self.max_exponent - self.places

    @property
    def least_normal(self) -> fmpq:
        """The smallest number that has all its bits."""
        return fmpq(2) ** (1 - self.max_exponent)

    def _allowed(self, exponent: int) -> int:
        return max(exponent, self.least_exponent)

    def text(self, number: Rounded) -> str:
        """Write as a C hex float such as -0x1.279a74590331cp-1; an exact zero is 0, and an underflow 0x0p+0."""
        if number.mantissa == 0:
            return "0" if number == ZERO else "0x0p+0"
        mantissa = abs(int(number.mantissa))
        length, nibbles = mantissa.bit_length(), (self.places + 2) // 4
        exponent = number.exponent + length - 1
        if exponent > self.max_exponent:
            raise PrecisionError(f"a result of about 2^{exponent} overflows {self.name}; ask for a wider type")
        fraction = f"{mantissa << (4 * nibbles + 1 - length):x}"[1:]
        return f"{'-' if number.mantissa < 0 else ''}0x1.{fraction}p{exponent:+d}"


BINARY_TYPES = {
    grid.name: grid
    for grid in (
        Binary("binary32", 24, 127),
        Binary("binary64", 53, 1023),
        Binary("binary80", 64, 16383),
        Binary("binary128", 113, 16383),
    )
}


def grid_of(digits: int, float_type: str | None = None) -> Grid:
    """Return the binary type of that name if one is named, and otherwise the decimal grid."""
    decimals = Decimals(digits)
    if float_type is None:
        return decimals
    if float_type not in BINARY_TYPES:
        raise InputError(f"unknown floating-point type {excerpt(float_type)}; choose from {', '.join(BINARY_TYPES)}")
    return BINARY_TYPES[float_type]
