"""Set someone's nodes and weights beside the true ones, in exact arithmetic."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from ..errors import InputError
from ..precision.rounding import Binary


class Entry(NamedTuple):
    """A number and its true value. `rows` are the places in the given table; several if weights were summed."""

    column: str
    rows: tuple[int, ...]
    given: fmpq
    held: fmpq  # as the float type holds it
    true: fmpq
    size: fmpq  # what errors are relative to: the true value or, if that is zero, the largest in its column

    @property
    def label(self) -> str:
        """Name the entry."""
        rows = ", ".join(map(str, self.rows if len(self.rows) < 7 else [*self.rows[:3], "…", self.rows[-1]]))
        return f"{self.column}[{rows}]" if len(self.rows) == 1 else f"the sum of {self.column}[{rows}]"

    @property
    def digits(self) -> float:
        """The correct digits, as −log₁₀ of the relative error."""
        error = abs(self.given - self.true) / self.size
        return math.log10(int(error.q)) - math.log10(int(error.p)) if error else math.inf

    def ulps(self, grid: Binary) -> fmpq:
        """Return the error in units of the type's last place."""
        exponent = grid.round_exact(self.size).exponent if self.size >= grid.least_normal else grid.least_exponent
        if self.size < fmpq(2) ** (exponent + grid.places - 1):  # it rounded up to a power of two
            exponent = max(exponent - 1, grid.least_exponent)
        return abs(self.held - self.true) / fmpq(2) ** exponent


class Truth(NamedTuple):
    """The true rule, to many more digits than those under test."""

    nodes: Sequence[fmpq]
    weights: Sequence[fmpq]
    multiplicities: Sequence[int]


def compared(nodes: Sequence[fmpq], weights: Sequence[fmpq], truth: Truth, grid: Binary, gap: fmpq) -> list[Entry]:
    """Match entries by the order of their nodes. Weights are summed over true nodes at most `gap` apart.

    The given rule has one row for each eigenvalue, or one for each distinct one.
    """
    if len(nodes) != len(weights):
        raise InputError(f"there are {len(nodes)} nodes but {len(weights)} weights")
    counts = truth.multiplicities if len(nodes) != len(truth.nodes) else [1] * len(nodes)
    if len(nodes) != sum(counts):
        raise InputError(f"{len(nodes)} nodes were given, but the rule has {sum(counts)}")

    def held(value: fmpq) -> fmpq:
        return grid.rational(grid.round_exact(value))

    order = iter(sorted(range(len(nodes)), key=nodes.__getitem__))
    places = [tuple(itertools.islice(order, count)) for count in counts]
    reach, heaviest = (max(map(abs, column)) or fmpq(1) for column in (truth.nodes, truth.weights))
    entries, clusters = [], [[0]]
    for k, (true, rows) in enumerate(zip(truth.nodes, places, strict=True)):
        entries += [Entry("nodes", (row,), nodes[row], held(nodes[row]), true, abs(true) or reach) for row in rows]
        if k and true - truth.nodes[k - 1] <= gap:
            clusters[-1].append(k)
        elif k:
            clusters.append([k])
    for members in clusters:
        rows, true = tuple(row for k in members for row in places[k]), fmpq(sum(truth.weights[k] for k in members))
        given, kept = sum(weights[row] for row in rows), sum(held(weights[row]) for row in rows)
        entries.append(
            Entry("weights", tuple(sorted(rows)), fmpq(given), fmpq(kept), fmpq(true), abs(true) or heaviest)
        )
    return entries
