"""How numbers of any size become the doubles that Matplotlib draws."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

_MOST_DECADES = 200  # from 1. Matplotlib's margins and ticks overflow well before a double does.
_CLOSE, _EQUAL = 1e-10, 1e-40  # relative differences that need an origin of their own, and that are not shown


def decades(number: arb) -> float:
    """Return log₁₀ of a positive number, and NaN for any other."""
    return float(number.mid().log()) / math.log(10) if number.mid() > 0 else math.nan


class Scale(NamedTuple):
    """An axis. A number's place is (number − origin)/10^power, or on an "exponent" axis its logarithm."""

    kind: Literal["linear", "log", "exponent"] = "linear"
    origin: Decimal = Decimal(0)
    power: int = 0

    @property
    def counts_decades(self) -> bool:
        """Whether equal steps along the axis are equal ratios."""
        return self.kind != "linear"

    def places(self, numbers: Iterable[arb]) -> Floats:
        """Return where some numbers are drawn: NaN for one that has no place."""
        if self.kind == "exponent":
            return np.array(list(map(decades, numbers)))
        origin, unit = arb(str(self.origin)), arb(10) ** self.power
        found = np.array([float((number - origin) / unit) for number in numbers])
        return np.where(np.isfinite(found) & ((found > 0) | (self.kind == "linear")), found, np.nan)

    def numbers(self, places: Floats) -> list[arb]:
        """Return the numbers that are drawn at some places."""
        if self.kind == "exponent":
            return [(arb(10) ** place).mid() for place in places.tolist()]
        origin, unit = arb(str(self.origin)), arb(10) ** self.power
        return [(origin + place * unit).mid() for place in places.tolist()]

    def level(self, places: Floats) -> Floats:
        """Return coordinates that grow evenly along the axis."""
        return np.log10(places) if self.kind == "log" else places

    def unlevel(self, coordinates: Floats) -> Floats:
        """Return the places that have these even coordinates."""
        return 10.0**coordinates if self.kind == "log" else coordinates

    def label(self, name: str) -> str:
        """Name what the ticks count."""
        if self.kind == "exponent":
            return f"log₁₀ of {name}"
        if self.origin:
            name = f"{name} {'−' if self.origin > 0 else '+'} {self.origin.copy_abs():g}"
        return f"{name}, in units of 1e{self.power}" if self.power else name


def linear(numbers: Sequence[arb]) -> Scale:
    """Return an even axis on which doubles can hold these numbers and tell them apart."""
    lowest, highest = min(numbers, key=arb.mid), max(numbers, key=arb.mid)
    size, origin = abs(lowest).max(abs(highest)), Decimal(0)
    if _EQUAL * size < highest - lowest < _CLOSE * size:
        size = highest - lowest
        last = math.ceil(decades(size))  # the decimal place at which the origin ends
        digits = str((lowest / arb(10) ** last + 0.5).mid().floor().unique_fmpz())
        origin = Decimal(f"{digits.rstrip('0')}e{last + len(digits) - len(digits.rstrip('0'))}")
    return Scale("linear", origin, math.floor(decades(size)) if abs(decades(size)) > _MOST_DECADES else 0)


def logarithmic(numbers: Sequence[arb]) -> Scale:
    """Return an axis of decades. Beyond the range of a double, the exponents themselves are drawn."""
    return Scale("exponent" if any(abs(decades(number)) > _MOST_DECADES for number in numbers) else "log")


def for_nodes(nodes: Sequence[arb]) -> Scale:
    """Return the axis for ascending nodes: logarithmic if most would crowd against zero."""
    is_crowded = len(nodes) > 2 and nodes[0] > 0 and 30 * nodes[len(nodes) // 2] < nodes[-1]
    return logarithmic(nodes) if is_crowded else linear(nodes)


def for_weights(weights: Sequence[arb]) -> Scale:
    """Return the axis for weights: logarithmic if they span 8 decades, or 4 with a fifth of them too small to see."""
    sizes = [abs(weight) for weight in weights if not weight.is_zero()] or [arb(1)]
    below = np.array(list(map(decades, sizes)))
    below = below.max() - below
    is_wide = below.max() > 8 or (below.max() > 4 and np.mean(below > 2) >= 0.2)
    return logarithmic(sizes) if is_wide else linear([arb(0), *sizes])
