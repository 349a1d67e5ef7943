"""An assertion for other projects' tests: a floating-point rule against the true one."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from .errors import InputError
from .expressions.aliases import NumbersLike
from .expressions.inputs import as_rational, as_rationals
from .golden.comparison import Entry, Truth, compared
from .golden.sensitivity import Sensitivity
from .golden.stored import GoldenRule, load
from .measures.observables import Coordinates, arguments_of
from .precision.context import isolated
from .precision.rounding import BINARY_TYPES, Binary, Decimals
from .precision.values import Scaled, exactly, scaled
from .reading.text import PathLike
from .rules.rule import Rule

__all__ = ["assert_rule_close"]


def _type_of(*arrays: Any) -> Binary:
    kinds = [np.asarray(array).dtype for array in arrays]
    bits = min(np.finfo(kind).nmant + 1 if kind.kind == "f" else 53 for kind in kinds)
    return next(grid for grid in BINARY_TYPES.values() if grid.places >= bits)


def _shown(value: fmpq, digits: int, scale: int = 0) -> str:
    grid = Decimals(digits)
    return grid.text(grid.round_exact(value, scale))


def assert_rule_close(
    nodes: NumbersLike,
    weights: NumbersLike,
    reference: Rule | GoldenRule | PathLike,
    *,
    rtol: float | None = None,
    atol: float = 0.0,
    cluster_gap: float | None = None,
) -> str | None:
    """Assert that nodes and weights, in any order, match a Rule or a golden file: |error| ≤ rtol·|true| + atol.

    `rtol` defaults to ε^(3/4) of the arrays' float type: 1.8e-12 for float64. A true zero is measured against the
    largest entry of its column, and a weight that underflows may be zero.

    Each entry of a Lebesgue rule may also be off by as much as a backward stable eigensolver can move it. Weights
    are summed only over nodes that floating point cannot tell apart. With `cluster_gap` there is no such allowance,
    and weights are summed over nodes that are closer than it, relative to the largest node.

    What was summed, or was too small to be checked, is said in the failure, or else in the text that is returned.
    """
    __tracebackhide__ = True
    fault, remark = _judged(nodes, weights, reference, rtol, atol, cluster_gap)
    if fault:
        raise AssertionError("\n".join(filter(None, [fault, remark])))
    return remark or None


class _Judgement(NamedTuple):
    fault: str = ""
    remark: str = ""


class _Trial(NamedTuple):
    """An entry, with the error that the caller allows and the further one that an eigensolver may make."""

    entry: Entry
    tolerance: fmpq
    allowance: fmpq
    is_share: bool = False  # one of several summed weights, of which only the sign is known

    @property
    def excess(self) -> fmpq:
        return abs(self.entry.given - self.entry.true) / (self.tolerance + self.allowance)


@isolated
def _judged(
    nodes: NumbersLike, weights: NumbersLike, reference: Any, rtol: float | None, atol: float, gap: float | None
) -> _Judgement:
    true = reference if isinstance(reference, Rule | GoldenRule) else load(reference)
    if isinstance(true.problem.observable, Coordinates):
        raise InputError("the nodes of a tensor rule are points; compare the rule of each axis")
    digits, is_gauss = true.problem.digits, true.problem.observable == arguments_of(true.problem.measure)
    grid = _type_of(nodes, weights)
    epsilon = 2.0 ** (1 - grid.places)
    relative = as_rational(epsilon**0.75 if rtol is None else rtol, "rtol")
    if relative < 0 or atol < 0 or (relative and relative * 10**digits < 10):
        raise InputError(f"the tolerances must not be negative, nor finer than the reference's {digits} digits")
    truth = Truth(list(map(exactly, true.nodes)), list(map(scaled, true.weights)), true.multiplicities)
    solver = Sensitivity(truth, grid, digits) if gap is None and not is_gauss else None
    share = as_rational(4 * epsilon if gap is None else gap, "cluster_gap")
    if share < 0:
        raise InputError("cluster_gap must not be negative")
    distance = solver.resolution if solver else share * max(map(abs, truth.nodes))
    try:
        given = as_rationals(nodes, "nodes"), as_rationals(weights, "weights")
        entries = compared(
            given[0], list(map(Scaled, given[1])), truth, grid, distance, always=gap is not None or not is_gauss
        )
    except InputError as error:
        return _Judgement(str(error))
    floor = as_rational(atol, "atol") + fmpq(2) ** grid.least_exponent

    def trial(entry: Entry, terms: int = 1) -> _Trial:
        return _Trial(entry, relative * entry.size + terms * floor, solver.allowance(entry) if solver else fmpq(0))

    trials = list(map(trial, entries))
    remark = _remark(trials, grid)
    if solver and all(single.excess <= 1 for single in trials):
        trials += [trial(total, len(total.rows)) for total in solver.group_sums(entries)]
    trials += [trial(share)._replace(is_share=True) for share in _negative_shares(entries, given[1], truth)]
    worst, failed = max(trials, key=lambda each: each.excess), sum(each.excess > 1 for each in trials)
    if not failed:
        return _Judgement(remark=remark)
    heading = f"{failed} of {len(trials)} entries are off by more than rtol = {float(relative):.2g}."
    return _Judgement(f"{heading} The worst is {_described(worst, grid, digits, true.guarantee)}", remark)


def _negative_shares(entries: list[Entry], weights: Sequence[Any], truth: Truth) -> Iterator[Entry]:
    """However a sum of positive weights is shared out, no share is negative. Set each that is beside 0."""
    for entry in entries:
        if len(entry.rows) > 1 and all(truth.weights[k].value >= 0 for k in entry.span):
            for row in (row for row in entry.rows if weights[row] < 0):
                yield entry._replace(rows=(row,), given=weights[row], held=weights[row], true=fmpq(0), magnified=None)


def _described(trial: _Trial, grid: Binary, digits: int, guarantee: str) -> str:
    entry = trial.entry
    true, scale = entry.magnified.true if entry.magnified else Scaled(entry.true)
    lines = [
        f"{entry.label}:",
        f"given  {_shown(entry.given, grid.digits + 3)}",
        f"true   {'0 or more' if trial.is_share else _shown(true, min(digits, grid.digits + 3), scale)} ({guarantee})",
        f"relative error {'above 1' if scale else _shown(entry.error, 2)}, "
        f"or {_shown(entry.ulps(grid), 2)} ulps of {grid.name}",
    ]
    if trial.allowance:
        lines.append(f"an eigensolver's rounding explains at most {_shown(trial.allowance / entry.size, 2)}")
    return "\n  ".join(lines)


def _remark(trials: list[_Trial], grid: Binary) -> str:
    """Say which entries were not checked one by one."""
    merged = [each.entry.label for each in trials if len(each.entry.rows) > 1]
    lost = [each.entry.label for each in trials if each.allowance >= abs(each.entry.true) > 0]
    parts = {"Compared only as a whole": merged, f"Too small for an eigensolver in {grid.name} to give a digit": lost}
    return "\n".join(f"{heading}: {'; '.join(labels)}." for heading, labels in parts.items() if labels)


def __dir__() -> list[str]:
    return __all__
