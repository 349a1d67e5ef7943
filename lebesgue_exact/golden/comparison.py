"""Set someone's nodes and weights beside the true ones, in exact arithmetic."""

import functools
import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from ..errors import InputError, counted
from ..limits import MAX_NUMBER_DIGITS
from ..precision.rounding import Binary
from ..precision.values import Scaled

_FAR_ABOVE = 300  # in powers of ten


class Magnified(NamedTuple):
    """The relative error and the true value of a weight, where it or the given one is tiny."""

    error: fmpq
    true: Scaled


class Entry(NamedTuple):
    """A number and its true value. `rows` are the places in the given table; several if weights were summed.

    A tiny weight counts as 0 in `given` and `true`, as in any float type, and its `size` is the least float.
    """

    column: str
    rows: tuple[int, ...]
    given: fmpq
    held: fmpq  # as the float type holds it
    true: fmpq
    size: fmpq  # what errors are relative to: the true value or, if that is zero, the largest in its column
    span: range  # the rows of the true rule that it stands for
    magnified: Magnified | None = None
    is_too_low: bool = False  # `true` is then only the least that this weight can be

    @property
    def label(self) -> str:
        """Name the entry."""
        rows = ", ".join(map(str, self.rows if len(self.rows) < 7 else [*self.rows[:3], "…", self.rows[-1]]))
        return f"{self.column}[{rows}]" if len(self.rows) == 1 else f"the sum of {self.column}[{rows}]"

    @property
    def error(self) -> fmpq:
        """The relative error."""
        return self.magnified.error if self.magnified else abs(self.given - self.true) / self.size

    @property
    def digits(self) -> float:
        """The correct digits, as −log₁₀ of the relative error."""
        error = self.error
        return math.log10(int(error.q)) - math.log10(int(error.p)) if error else math.inf

    def ulps(self, grid: Binary) -> fmpq:
        """Return the error in units of the type's last place."""
        exponent = max(_binade(self.size) + 1 - grid.places, grid.least_exponent)
        return abs(self.held - self.true) / fmpq(2) ** exponent


def _binade(size: fmpq) -> int:
    """Return ⌊log₂ size⌋."""
    guess = size.p.bit_length() - size.q.bit_length()
    return guess - (size < fmpq(2) ** guess)


class Truth(NamedTuple):
    """The true rule, to many more digits than those under test."""

    nodes: Sequence[fmpq]
    weights: Sequence[Scaled]
    multiplicities: Sequence[int]


def compared(
    nodes: Sequence[fmpq],
    weights: Sequence[Scaled],
    truth: Truth,
    grids: Mapping[str, Binary],
    gap: fmpq,
    *,
    always: bool = False,
) -> list[Entry]:
    """Match entries by the order of their nodes. Weights are summed over true nodes at most `gap` apart.

    `gap` is meant for nodes as large as the largest. Unless `always`, smaller ones keep their own weights if they
    are further apart in proportion, and the given nodes show it. The given rule has one row for each eigenvalue, or
    one for each distinct one. `grids` has the float type of each column.
    """
    if len(nodes) != len(weights):
        raise InputError(f"there are {counted(len(nodes), 'node')} but {counted(len(weights), 'weight')}")
    counts = truth.multiplicities if len(nodes) != len(truth.nodes) else [1] * len(nodes)
    if len(nodes) != sum(counts):
        raise InputError(f"{len(nodes)} nodes were given, but the rule has {sum(counts)}")

    node_grid, grid = grids["nodes"], grids["weights"]
    # Nodes of a narrower type may have been rounded to one number, and then no longer show whose weight is whose.
    blur = fmpq(2) ** (2 - node_grid.places) if gap and node_grid.places < grid.places else 0
    order = iter(sorted(range(len(nodes)), key=nodes.__getitem__))
    places = [tuple(itertools.islice(order, count)) for count in counts]
    reach = max(map(abs, truth.nodes)) or fmpq(1)
    least = fmpq(2) ** grid.least_exponent
    heaviest = max(abs(weight.plain) for weight in truth.weights) or fmpq(1)

    def are_merged(k: int) -> bool:
        distance = truth.nodes[k] - truth.nodes[k - 1]
        if blur and distance <= blur * max(abs(truth.nodes[k]), node_grid.least_normal):
            return True
        if always or distance > gap:
            return bool(distance <= gap)
        error = max(abs(nodes[row] - truth.nodes[j]) for j in (k - 1, k) for row in places[j])
        return bool(distance * reach <= gap * max(map(abs, truth.nodes[k - 1 : k + 1])) or distance < 1000 * error)

    entries = [
        Entry("nodes", (row,), nodes[row], _held(nodes[row], node_grid), true, abs(true) or reach, range(k, k + 1))
        for k, (true, rows) in enumerate(zip(truth.nodes, places, strict=True))
        for row in rows
    ]
    starts = [k for k in range(len(places)) if k == 0 or not are_merged(k)]
    for span in itertools.starmap(range, itertools.pairwise([*starts, len(places)])):
        rows = tuple(sorted(row for k in span for row in places[k]))
        theirs, ours = [weights[row] for row in rows], [truth.weights[k] for k in span]
        given, true = (_total(weight.plain for weight in part) for part in (theirs, ours))
        kept = _total(_held(weight.plain, grid) for weight in theirs)
        magnified = _magnified(theirs, ours, heaviest) if any(weight.scale for weight in theirs + ours) else None
        size = abs(true) or (least if any(weight.scale for weight in ours) else heaviest)
        entries.append(Entry("weights", rows, given, kept, true, size, span, magnified))
    return entries


def too_low(entries: Iterable[Entry], weights: Sequence[Scaled], truth: Truth, grid: Binary) -> Iterator[Entry]:
    """Yield each weight that is less than any share of its entry can be: 0, unless some true term is negative."""
    for entry in (entry for entry in entries if entry.column == "weights"):
        least = _total(min(truth.weights[k].plain, fmpq(0)) for k in entry.span)
        for row in entry.rows:
            if (given := weights[row].plain) < least:
                share = entry._replace(rows=(row,), given=given, held=_held(given, grid), true=least)
                yield share._replace(magnified=None, is_too_low=True)


def _held(value: fmpq, grid: Binary) -> fmpq:
    return grid.rational(grid.round_exact(value)) if value else value


def _total(terms: Iterable[fmpq]) -> fmpq:
    """Most sums have one term, which is then shared and not copied."""
    return functools.reduce(operator.add, terms)


def _magnified(theirs: list[Scaled], ours: list[Scaled], heaviest: fmpq) -> Magnified:
    """Compare two sums in units of the largest power of ten in the true one."""
    unit = max((weight.scale for weight in ours if weight.value), default=0)

    def in_units(weight: Scaled) -> fmpq:
        # Far above the unit no digit is right, and far below it no digit changes. Neither needs its exact size.
        order = (weight.value.p.bit_length() - weight.value.q.bit_length()) * 3 // 10
        shift = min(weight.scale - unit, max(0, _FAR_ABOVE - order))
        return weight.value * fmpq(10) ** shift if shift > -MAX_NUMBER_DIGITS else fmpq(0)

    given, true = (_total(map(in_units, part)) for part in (theirs, ours))
    return Magnified(abs(given - true) / (abs(true) or heaviest), Scaled(true, unit))
