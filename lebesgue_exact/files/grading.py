"""Grade a table of nodes and weights: the correct digits and the ulps of each entry."""

import math
import re
from dataclasses import dataclass, replace

from flint import fmpq

from ..precision.rounding import Binary, Decimals
from ..precision.values import exactly
from ..reading.table import Table
from .comparison import Entry, Truth, compared
from .golden import GoldenRule, golden_of
from .problem import Problem

_SPARE_DIGITS = 15


@dataclass(frozen=True)
class Grades:
    """The entries of a table beside the truth, which is known to `limit` digits."""

    entries: list[Entry]
    lines: list[int]
    grid: Binary
    golden: GoldenRule

    @property
    def limit(self) -> int:
        """The most digits that an entry can be shown to have."""
        return self.golden.problem.digits - 1

    def digits(self, entry: Entry) -> str:
        """Write the correct digits, rounded down to a tenth."""
        return f"{math.floor(10 * max(0, min(entry.digits, self.limit))) / 10:.1f}"

    def ulps(self, entry: Entry) -> str:
        """Write the error in ulps."""
        ulps = entry.ulps(self.grid)
        return f"{float(ulps):.2f}" if ulps < 10**9 else Decimals(3).written(ulps)


def graded(table: Table, columns: tuple[int, int], problem: Problem, grid: Binary, digits: int | None) -> Grades:
    """Return the grades. A table that lists one half of a symmetric rule is graded as that half."""
    nodes, weights = table.read(dict(zip(("nodes", "weights"), columns, strict=True))).values()
    printed = max(len(re.sub(r"[eEdDpP][+-].*|\W", "", cell)) for k in columns for cell in table.cells(k))
    golden = golden_of(replace(problem, digits=max(digits or 0, max(printed, grid.digits) + _SPARE_DIGITS)))
    true_weights = golden.scaled_weights or golden.weights
    truth = Truth(list(map(exactly, golden.nodes)), list(map(exactly, true_weights)), golden.multiplicities)
    size = len(truth.nodes)
    if len(nodes) == (size + 1) // 2 < size and truth.weights == truth.weights[::-1]:
        is_upper = 2 * fmpq(sum(nodes)) / len(nodes) > truth.nodes[0] + truth.nodes[-1]
        half = slice(size // 2, size) if is_upper else slice(len(nodes))
        truth = Truth(truth.nodes[half], truth.weights[half], truth.multiplicities[half])
    # Where neither the table nor the float type tells nodes apart, their order and so their weights mean nothing.
    gap = max(map(abs, truth.nodes)) * min(fmpq(2) ** (4 - grid.places), fmpq(10) ** (2 - printed))
    return Grades(compared(nodes, weights, truth, grid, gap), list(table.lines()), grid, golden)
