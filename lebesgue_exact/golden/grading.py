"""Grade a table of nodes and weights: the correct digits and the ulps of each entry."""

import contextlib
import functools
import math
import statistics
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flint import fmpq

from ..errors import InputError, LebesgueError
from ..measures.observables import Coordinates
from ..precision.rounding import Binary, Decimals
from ..precision.values import Scaled, exactly, scaled
from ..reading.published import Published
from ..rules.problem import Problem, kind_of
from .comparison import Entry, Truth, compared, too_low
from .options import Statement
from .stored import GoldenRule, golden_of

_SPARE_DIGITS = 15
_FEWEST_DIGITS = 2  # of the usual entry of a table that is meant to be this rule


class Question(NamedTuple):
    """The rule that a table is said to be. `choices` are the further arguments of its Problem."""

    statement: Statement
    n: int | None
    choices: dict[str, Any]


@dataclass(frozen=True)
class Grades:
    """The entries of a table beside the truth, which is known to `limit` digits."""

    entries: list[Entry]
    lines: list[int]
    grid: Binary
    golden: GoldenRule
    truth: Truth
    half: str | None  # "upper" or "lower", if the table lists no more

    @property
    def size(self) -> int:
        """The distinct nodes of the whole rule."""
        return len(self.truth.nodes)

    @functools.cached_property
    def is_far_off(self) -> bool:
        """Whether a column is so wrong throughout that it may be that of another rule. An underflow tells nothing."""
        least = self.grid.least_normal
        telling = [e for e in self.entries if e.given or abs(e.true) >= least or e.digits >= _FEWEST_DIGITS]
        columns = (
            [e.digits for e in telling if e.column == name and not e.is_too_low] for name in ("nodes", "weights")
        )
        return any(statistics.median_low(column) < _FEWEST_DIGITS for column in columns if column)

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


def graded(table: Published, question: Question, grid: Binary, digits: int | None = None) -> Grades:
    """Return the grades. A table that lists one half of a symmetric rule is graded as that half.

    Without n, the table is taken to be whole, unless it is then far off and fits as a half.
    """
    statement, rows = question.statement, len(table.nodes)
    is_open = question.n is None and question.choices.get("degree") is None and not statement.attributes
    problem = statement.problem(rows if is_open else question.n, **question.choices)
    if isinstance(problem.observable, Coordinates):
        raise InputError("the nodes of a tensor rule are points; grade the rule of each axis, or give an f")
    problem = replace(problem, digits=max(digits or 0, max(table.printed, grid.digits) + _SPARE_DIGITS))
    if not is_open:
        return _against(table, problem, grid)
    whole = _against(table, problem, grid) if kind_of(problem).allows(rows) else None
    if whole is None or (whole.is_far_off and _may_be_half(table, whole.truth)):
        for size in (2 * rows, 2 * rows - 1):
            with contextlib.suppress(LebesgueError):
                if not (half := _against(table, replace(problem, n=size), grid)).is_far_off:
                    return half
    return whole or _against(table, problem, grid)


def _is_symmetric(truth: Truth) -> bool:
    ends, slack = truth.nodes[0] + truth.nodes[-1], max(map(abs, truth.nodes)) / 10**_SPARE_DIGITS
    are_mirrored = all(abs(a + b - ends) <= slack for a, b in zip(truth.nodes, reversed(truth.nodes), strict=True))
    return are_mirrored and truth.weights == truth.weights[::-1]


def _may_be_half(table: Published, truth: Truth) -> bool:
    """Return whether the rule is symmetric, and the given nodes keep to one side of its middle."""
    middle, slack = (truth.nodes[0] + truth.nodes[-1]) / 2, (truth.nodes[-1] - truth.nodes[0]) / 1000
    sides = {node.value > middle for node in table.nodes if abs(node.value - middle) > slack}
    return len(sides) < 2 and _is_symmetric(truth)


def _against(table: Published, problem: Problem, grid: Binary) -> Grades:
    nodes = [figure.value for figure in table.nodes]
    weights = [Scaled(figure.value, figure.scale) for figure in table.weights]
    golden = golden_of(problem)
    true_weights = golden.scaled_weights or golden.weights
    truth = Truth(list(map(exactly, golden.nodes)), list(map(scaled, true_weights)), golden.multiplicities)
    size, half, part = len(truth.nodes), None, truth
    if len(nodes) == (size + 1) // 2 < size and _is_symmetric(truth):
        is_upper = 2 * fmpq(sum(nodes)) / len(nodes) > truth.nodes[0] + truth.nodes[-1]
        half, rows = ("upper", slice(size // 2, size)) if is_upper else ("lower", slice(len(nodes)))
        part = Truth(truth.nodes[rows], truth.weights[rows], truth.multiplicities[rows])
    # Where neither the table nor the float type tells nodes apart, their order and so their weights mean nothing.
    gap = max(map(abs, part.nodes)) * min(fmpq(2) ** (4 - grid.places), fmpq(10) ** (2 - table.printed))
    entries = compared(nodes, weights, part, {"nodes": grid, "weights": grid}, gap)
    entries += too_low([entry for entry in entries if len(entry.rows) > 1], weights, part, grid)
    return Grades(entries, [node.line for node in table.nodes], grid, golden, truth, half)
