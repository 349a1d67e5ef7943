"""The precision driver: run a computation over balls, ever more precisely, until every entry can be rounded."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import arb, fmpq

from ..errors import Imprecise, PrecisionError
from ..limits import MAX_WORKING_BITS
from .balls import Real, error_bound, magnitude, plus_minus
from .context import report, working
from .rounding import ZERO, Decimals, Grid, Rounded
from .values import Guarantee, Undecided, Values, value_of

_GUARD_BITS = 48
# A ball this much narrower than the grid that still straddles a boundary is suspected of being a tie.
_TIE_BITS = 8


@dataclass(frozen=True)
class Column:
    """Enclosures of some related numbers.

    `equals(row, t)` may prove by exact reasoning that an entry is t; False only means "not shown".
    `open_rows` are entries whose meaning hangs on an eigenvalue cluster or a sign that is still undecided.
    `scale` is the size against which an entry may be called negligible, where the column cannot tell.
    """

    entries: Sequence[Real]
    equals: Callable[[int, fmpq], bool] = lambda row, candidate: False
    open_rows: Collection[int] = ()
    open_question: str = "cluster"
    scale: arb | None = None


@dataclass
class Evidence:
    """What a computation has to admit about itself. It is filled in as the computation runs."""

    estimated: set[str] = field(default_factory=set)
    noise: str | None = None  # an uncertainty of the input, which no working precision can remove
    noisy_bits: dict[str, int] = field(default_factory=dict)  # what each callable that uses machine floats keeps
    start: int = 0  # the precision that settled the main result; what is derived from it starts there
    head_start: int = 0  # bits that are expected to be lost
    depth: int = 0  # bits by which distinct results may plausibly agree, beyond the usual allowance
    most_depth: float = math.inf  # a cap on that and the allowance together, where each bit costs very much

    def copy(self) -> "Evidence":
        """Return evidence that starts as this does, and from then on shares nothing."""
        return replace(self, estimated=set(self.estimated), noisy_bits=dict(self.noisy_bits))

    def joined(self, other: "Evidence") -> "Evidence":
        """Return new evidence that admits all that either does."""
        noisy = sorted([*self.noisy_bits.items(), *other.noisy_bits.items()], reverse=True)  # the fewest bits come last
        efforts = max(self.start, other.start), max(self.head_start, other.head_start), max(self.depth, other.depth)
        cap = min(self.most_depth, other.most_depth)
        return Evidence(self.estimated | other.estimated, self.noise or other.noise, dict(noisy), *efforts, cap)


class _Doubt(NamedTuple):
    column: str
    row: int
    question: str  # "zero", "tie", "width", or the column's open question
    ball: arb


_Table = dict[str, list[Rounded]]


def settle(compute: Callable[[], Mapping[str, Column]], grid: Grid, evidence: Evidence) -> dict[str, Values]:
    """Return the columns of `compute`, correctly rounded. It is called under rising working precision.

    Zeros, ties and clusters that are still open at the precision limit are returned as undecided.
    If some step was estimated, two successive runs must also agree on every digit.
    """
    bits, previous = max(grid.bits + _GUARD_BITS + evidence.head_start, evidence.start), None
    while True:
        report(f"working at {bits:,} bits")
        with working(bits):
            try:
                columns = compute()
            except Imprecise as obstacle:
                if bits >= _limits(grid, evidence)[1]:
                    raise PrecisionError(f"{obstacle}: {_cause(evidence, bits)}") from None
                bits = min(2 * bits, MAX_WORKING_BITS)
                continue
            table, doubts = _round_columns(columns, grid)
            patience, limit = _limits(grid, evidence)
            vague = _vague(doubts, columns, grid, evidence)
            ready = not doubts or (bits >= patience and not vague)
            digits = _decided(table, doubts)
            if ready and (not evidence.estimated or digits == previous):
                evidence.start = evidence.start or bits
                with working(grid.bits + _GUARD_BITS):
                    return _publish(columns, table, doubts, grid, evidence)
            if bits >= limit:
                raise PrecisionError(_shortfall(vague, grid, evidence, bits))
        previous = digits
        bits = min(_next_precision(bits, doubts, grid, patience), MAX_WORKING_BITS)


def _limits(grid: Grid, evidence: Evidence) -> tuple[int, int]:
    """Return the precisions at which to give up on zeros, ties and clusters, and on everything."""
    allowance = 0 if evidence.noise else 256 if evidence.estimated else 1536
    patience = 2 * grid.bits + int(min(allowance + (128 if evidence.noise else evidence.depth), evidence.most_depth))
    limit = max(patience, evidence.start) * (5 if evidence.noise else 16) // 4
    return min(patience, MAX_WORKING_BITS), min(limit, MAX_WORKING_BITS)


def _round_columns(columns: Mapping[str, Column], grid: Grid) -> tuple[_Table, list[_Doubt]]:
    table: _Table = {}
    doubts = []
    for name, column in columns.items():
        table[name] = []
        for row, entry in enumerate(column.entries):
            number, question = _round_entry(entry, grid, column, row)
            if row in column.open_rows and question != "width":
                question = column.open_question
            table[name].append(number)
            if question:
                doubts.append(_Doubt(name, row, question, arb(entry)))
    return table, doubts


def _round_entry(entry: Real, grid: Grid, column: Column, row: int) -> tuple[Rounded, str | None]:
    """Return the best rounding of one entry, and the question that is left open, if any."""
    if not isinstance(entry, arb):
        return grid.round_exact(entry), None
    if not entry.is_finite():
        return ZERO, "width"
    if entry.contains(0):
        return ZERO, None if entry.is_zero() or column.equals(row, fmpq(0)) else "zero"
    low, high = grid.round_ends(entry)
    if low == high:
        return low, None
    if entry.rel_accuracy_bits() < grid.bits + _TIE_BITS or abs(low.exponent) > MAX_WORKING_BITS:
        return low, "width"
    tie = (grid.rational(low) + grid.rational(high)) / 2
    return grid.round_exact(tie), None if column.equals(row, tie) else "tie"


def _vague(doubts: list[_Doubt], columns: Mapping[str, Column], grid: Grid, evidence: Evidence) -> list[_Doubt]:
    """Return the doubts whose bounds are too wide to be worth reporting."""

    def size(column: Column) -> float:
        if column.scale is not None:
            return magnitude(column.scale)
        known = [magnitude(arb(entry)) for entry in column.entries if not arb(entry).contains(0)]
        return max(known, default=0.0)

    sizes = {name: size(columns[name]) for name in {doubt.column for doubt in doubts}}
    return [
        doubt
        for doubt in doubts
        if doubt.question == "width"
        or (doubt.ball.contains(0) and magnitude(doubt.ball) > sizes[doubt.column] - grid.bits)
    ]


def _decided(table: _Table, doubts: list[_Doubt]) -> dict[str, list[Rounded | None]]:
    digits: dict[str, list[Rounded | None]] = {name: list(numbers) for name, numbers in table.items()}
    for doubt in doubts:
        digits[doubt.column][doubt.row] = None
    return digits


def _next_precision(bits: int, doubts: list[_Doubt], grid: Grid, patience: int) -> int:
    if not doubts:
        return bits + bits // 4 + _GUARD_BITS
    if all(doubt.question == "width" and doubt.ball.is_finite() for doubt in doubts):
        missing = grid.bits - min(doubt.ball.rel_accuracy_bits() for doubt in doubts)
        return bits + max(missing + _GUARD_BITS, bits // 4)
    doubled = 2 * bits + 2 * _GUARD_BITS
    return patience if bits < patience < doubled + bits // 2 else doubled


def _publish(
    columns: Mapping[str, Column], table: _Table, doubts: list[_Doubt], grid: Grid, evidence: Evidence
) -> dict[str, Values]:
    certain: Guarantee = "estimated" if evidence.estimated else "proved"
    doubtful: Guarantee = "estimated" if evidence.estimated else "bounded"
    pairs = {name: zip(table[name], column.entries, strict=True) for name, column in columns.items()}
    values = {name: [value_of(grid, number, certain, true=true) for number, true in pairs[name]] for name in table}
    for name, row, question, ball in doubts:
        number = table[name][row]
        if ball.contains(0) and not ball.is_zero():
            number = Rounded(ZERO.mantissa, math.floor(magnitude(ball) * math.log10(2)) + 1)
        values[name][row] = value_of(grid, number, doubtful, Undecided(name, row, question, *_bounds(ball, grid)))
    return {name: Values(column) for name, column in values.items()}


def _bounds(ball: arb, grid: Grid) -> tuple[str, str]:
    """Write two decimals that certainly hold the ball between them."""
    if ball.is_zero():
        return "0", "0"
    decimals = Decimals(3 if ball.contains(0) else min(grid.digits + 5, 50_000))
    wide = ball + plus_minus(_outward_margin(ball, decimals.places))
    return decimals.text(decimals.round_ends(wide.lower())[0]), decimals.text(decimals.round_ends(wide.upper())[1])


@error_bound
def _outward_margin(ball: arb, places: int) -> arb:
    """2·10^(1 − places)·|ball| is more than a unit in the last place, and so outweighs rounding an end to nearest."""
    return 2 * arb(10) ** (1 - places) * abs(ball)


def _cause(evidence: Evidence, bits: int) -> str:
    return evidence.noise or f"the limit of {bits:,} bits of working precision was reached"


def _shortfall(vague: list[_Doubt], grid: Grid, evidence: Evidence, bits: int) -> str:
    if not vague:
        return f"runs at rising precision do not agree on {grid.digits} digits: {_cause(evidence, bits)}"
    vague = [doubt for doubt in vague if not doubt.ball.contains(0)] or vague  # a zero has no digits to count
    worst = min(vague, key=lambda doubt: doubt.ball.rel_accuracy_bits())
    known = max(0, math.floor((worst.ball.rel_accuracy_bits() - _TIE_BITS) * math.log10(2)))
    return (
        f"cannot give {grid.digits} digits: {_cause(evidence, bits)}. About {known} digits of "
        f"{worst.column}[{worst.row}] are supported; ask for fewer digits or a smaller n"
    )
