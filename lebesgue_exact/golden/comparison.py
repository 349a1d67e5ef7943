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
    span: range  # the rows of the true rule that it stands for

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


def compared(
    nodes: Sequence[fmpq], weights: Sequence[fmpq], truth: Truth, grid: Binary, gap: fmpq, *, always: bool = False
) -> list[Entry]:
    """Match entries by the order of their nodes. Weights are summed over true nodes at most `gap` apart.

    `gap` is meant for nodes as large as the largest. Unless `always`, smaller ones keep their own weights if they
    are further apart in proportion, and the given nodes show it. The given rule has one row for each eigenvalue, or
    one for each distinct one.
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

    def are_merged(k: int) -> bool:
        distance = truth.nodes[k] - truth.nodes[k - 1]
        if always or distance > gap:
            return bool(distance <= gap)
        error = max(abs(nodes[row] - truth.nodes[j]) for j in (k - 1, k) for row in places[j])
        return bool(distance * reach <= gap * max(map(abs, truth.nodes[k - 1 : k + 1])) or distance < 1000 * error)

    entries = [
        Entry("nodes", (row,), nodes[row], held(nodes[row]), true, abs(true) or reach, range(k, k + 1))
        for k, (true, rows) in enumerate(zip(truth.nodes, places, strict=True))
        for row in rows
    ]
    starts = [k for k in range(len(places)) if k == 0 or not are_merged(k)]
    for span in itertools.starmap(range, itertools.pairwise([*starts, len(places)])):
        rows, true = tuple(sorted(row for k in span for row in places[k])), fmpq(sum(truth.weights[k] for k in span))
        given, kept = fmpq(sum(weights[row] for row in rows)), fmpq(sum(held(weights[row]) for row in rows))
        entries.append(Entry("weights", rows, given, kept, true, abs(true) or heaviest, span))
    return entries
