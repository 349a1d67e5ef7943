"""The numbers that users see: mpmath floats that know their digits and their guarantee."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import mpmath
from flint import arb, fmpq
from mpmath.libmp import MPZ, from_man_exp

from ..limits import TINY_EXPONENT
from .balls import Real, plus_minus
from .context import precision, warn_once
from .formatting import formatted
from .rounding import ZERO, Binary, Grid, Rounded, power_ball

Guarantee: TypeAlias = Literal["proved", "bounded", "estimated"]
_MOST_LISTED = 200
_STRONGEST_FIRST: tuple[Guarantee, ...] = ("proved", "bounded", "estimated")


def weakest(guarantees: Iterable[Guarantee]) -> Guarantee:
    """Return the guarantee of a whole, given those of its parts."""
    return max(set(guarantees), key=_STRONGEST_FIRST.index, default="proved")


@dataclass(frozen=True)
class Undecided:
    """An entry that may be a zero, a rounding tie or a repeated eigenvalue, with bounds that hold it."""

    column: str
    row: int
    question: str
    lower: str
    upper: str

    def __str__(self) -> str:
        return f"{self.column}[{self.row}]: undecided {self.question}, between {self.lower} and {self.upper}"


class _Facts(NamedTuple):
    grid: Grid
    number: Rounded
    guarantee: Guarantee
    undecided: Undecided | None
    is_exact: bool  # whether the mpf is known to be the true value


class Value(mpmath.mpf):  # type: ignore[misc]
    """An mpf that prints exactly its correct digits, whatever `mpmath.mp.dps` is.

    Arithmetic on it gives plain mpf numbers at the caller's precision.
    """

    __slots__ = ("_facts",)
    _facts: _Facts

    @property
    def guarantee(self) -> Guarantee:
        """How the digits are known."""
        return self._facts.guarantee

    @property
    def undecided(self) -> Undecided | None:
        """What could not be decided about this number, if anything."""
        return self._facts.undecided

    def __str__(self) -> str:
        grid, number, *_ = self._facts
        if self.undecided and number.mantissa == 0:
            # A plain 0 is kept for what is known to be zero. 0e-120 reads: zero to 120 places.
            return f"0e{number.exponent:+d}" if grid.radix == 10 else "0x0p+0"
        return grid.text(number)

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """Pad the digits or, given a precision or a numeric type as in ".5" or "f", format them as a Decimal would."""
        grid, number, *_ = self._facts
        return formatted(str(self), grid, number, spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (self._mpf_, self._facts)


def _assemble(raw: Any, facts: _Facts) -> Value:
    value: Value = object.__new__(Value)
    value._mpf_, value._facts = raw, facts
    return value


def value_of(
    grid: Grid, number: Rounded, guarantee: Guarantee, undecided: Undecided | None = None, true: Real | None = None
) -> Value:
    """Return a point of the grid, to which `true` was rounded. The working precision must exceed the grid's."""
    mantissa, exponent = number.mantissa, number.exponent
    if grid.radix == 10 and mantissa != 0:
        power = power_ball(10, abs(exponent), precision())
        mantissa, shift = (arb(mantissa) * power if exponent > 0 else arb(mantissa) / power).mid().man_exp()
        exponent = int(shift)
    is_point = true.is_exact() if isinstance(true, arb) else true is not None
    is_exact = is_point and guarantee == "proved" and arb((mantissa, exponent)) == true
    return _assemble(from_man_exp(MPZ(int(mantissa)), exponent), _Facts(grid, number, guarantee, undecided, is_exact))


def exactly(value: Value) -> fmpq:
    """Return the number that a Value prints as."""
    grid, number, *_ = value._facts
    return grid.rational(number)


class Scaled(NamedTuple):
    """The number value·10^scale. The scale is 0, unless the number is tiny: as a fraction, it could fill megabytes."""

    value: fmpq
    scale: int = 0

    @property
    def plain(self) -> fmpq:
        """The number, or 0 if it is tiny."""
        return fmpq(0) if self.scale else self.value


def scaled(value: Value) -> Scaled:
    """Return the number that a Value prints as, at a cost that does not grow as it shrinks."""
    grid, (mantissa, exponent), *_ = value._facts
    if grid.radix == 10 and mantissa != 0 and (scale := exponent + grid.places - 1) < TINY_EXPONENT:
        return Scaled(mantissa / fmpq(10) ** (grid.places - 1), scale)
    return Scaled(exactly(value))


def print_alike(left: Value, right: Value) -> bool:
    """Return whether two Values are the same point of the same grid, or are both zero."""
    return left._facts[:2] == right._facts[:2] or not (left or right)


def printed_ball(value: Value) -> arb:
    """Enclose the number that a Value prints as."""
    grid, number, *_ = value._facts
    return number.mantissa * power_ball(grid.radix, number.exponent, precision())


def _half_unit(value: Value) -> arb:
    """Return how far a number may be, and print as this one. For an undecided zero it is what the exponent says."""
    grid, number, *_ = value._facts
    if number.mantissa != 0:
        return power_ball(grid.radix, number.exponent, precision()) / 2
    if value.undecided:
        return arb(10) ** number.exponent if grid.radix == 10 else arb.pos_inf()
    if isinstance(grid, Binary) and number != ZERO:
        return arb(2) ** grid.least_exponent
    return arb(0)


def rounding_interval(value: Value) -> arb:
    """Return a ball of all the numbers that print as this one."""
    return printed_ball(value) + plus_minus(_half_unit(value))


def warn_if_rounded(value: object, name: str, uncertainty: Real | int = 0) -> None:
    """Warn of a result of ours that comes back as exact data, unless a stated uncertainty covers its rounding."""
    # The slack lets a float such as 5e-17 stand for half a unit.
    if isinstance(value, Value) and not value._facts.is_exact and not _half_unit(value) <= 1.001 * arb(uncertainty):
        warn_once(
            "rounded",
            f"{name} is a result that was rounded to {value._facts.grid.digits} digits, but it is taken as exact. "
            "The guarantee then holds for the rounded numbers, whose errors may grow many times over. Compute them "
            "with many more digits or, for moments, state an `uncertainty=` of at least half a unit in the last place",
        )


def abridged(entries: tuple[object, ...]) -> str:
    """Write a tuple, with only its ends if it is long."""
    if len(entries) <= _MOST_LISTED:
        return repr(tuple(entries))
    ends = (", ".join(map(str, part)) for part in (entries[:5], entries[-5:]))
    return f"({f', … {len(entries) - 10:,} more …, '.join(ends)})"


class Values(tuple[Value, ...]):
    """A tuple of numbers, with the guarantee that they share."""

    __slots__ = ()

    def __repr__(self) -> str:
        return abridged(self)

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the entries. A plain number that a caller put in has the weakest of all."""
        return weakest(getattr(value, "guarantee", "estimated") for value in self)

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The entries that could not be decided."""
        return tuple(filter(None, (getattr(value, "undecided", None) for value in self)))

    def columns(self, name: str) -> dict[str, "Values"]:
        """Return the numbers as the columns of a table: one, under this name."""
        return {name: self}


class Points(Values):
    """A tuple of points, each of which is a tuple of its coordinates."""

    __slots__ = ()

    @classmethod
    def of(cls, columns: Iterable[Values]) -> "Points":
        """Return the points that have these columns of coordinates."""
        return cls(map(Values, zip(*columns, strict=True)))  # type: ignore[arg-type]

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        return tuple(entry for column in self.columns("").values() for entry in column.undecided)

    def columns(self, name: str) -> dict[str, Values]:
        """Return a column for each variable, under its name."""
        return dict(zip("xyz", map(Values, zip(*self, strict=True)), strict=False))


def joined(columns: Sequence[Values]) -> Values:
    """Return one column as it is, and several as points."""
    return Points.of(columns) if len(columns) > 1 else columns[0]
