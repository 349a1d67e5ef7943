"""An assertion for other projects' tests: a floating-point rule against the true one."""

from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from .errors import InputError
from .expressions.aliases import NumbersLike
from .expressions.inputs import as_rational, as_rationals
from .golden.comparison import Entry, Truth, compared, too_low
from .golden.sensitivity import Sensitivity
from .golden.stored import GoldenRule, load
from .measures.observables import Coordinates, arguments_of
from .precision.context import isolated
from .precision.rounding import BINARY_TYPES, Binary, Decimals
from .precision.values import Scaled, exactly, scaled
from .reading.text import PathLike
from .rules.rule import Rule

__all__ = ["assert_rule_close"]


def _type_of(array: Any) -> Binary:
    kind = np.asarray(array).dtype
    bits = np.finfo(kind).nmant + 1 if kind.kind == "f" else 53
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

    `rtol` defaults to ε^(3/4) of each array's float type: 1.8e-12 for float64. A true zero is measured against the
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
    grid: Binary
    tolerance: fmpq
    allowance: fmpq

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
    grids = {"nodes": _type_of(nodes), "weights": _type_of(weights)}
    epsilons = {column: 2.0 ** (1 - grid.places) for column, grid in grids.items()}
    rtols = {column: as_rational(eps**0.75 if rtol is None else rtol, "rtol") for column, eps in epsilons.items()}
    if atol < 0 or any(relative and relative * 10**digits < 10 for relative in rtols.values()):
        raise InputError(f"the tolerances must not be negative, nor finer than the reference's {digits} digits")
    truth = Truth(list(map(exactly, true.nodes)), list(map(scaled, true.weights)), true.multiplicities)
    has_solver = gap is None and not is_gauss
    solvers = {column: Sensitivity(truth, grid, digits) for column, grid in grids.items() if has_solver}
    share = as_rational(4 * epsilons["nodes"] if gap is None else gap, "cluster_gap")
    if share < 0:
        raise InputError("cluster_gap must not be negative")
    distance = solvers["weights"].resolution if solvers else share * max(map(abs, truth.nodes))
    try:
        places, masses = as_rationals(nodes, "nodes"), list(map(Scaled, as_rationals(weights, "weights")))
        entries = compared(places, masses, truth, grids, distance, always=gap is not None or not is_gauss)
    except InputError as error:
        return _Judgement(str(error))
    floors = {column: as_rational(atol, "atol") + fmpq(2) ** grid.least_exponent for column, grid in grids.items()}

    def trial(entry: Entry, terms: int = 1) -> _Trial:
        column = entry.column
        allowance = solvers[column].allowance(entry) if solvers else fmpq(0)
        return _Trial(entry, grids[column], rtols[column] * entry.size + terms * floors[column], allowance)

    trials = list(map(trial, entries))
    remark = _remark(trials)
    if all(single.excess <= 1 for single in trials):
        trials += map(trial, too_low(entries, masses, truth, grids["weights"]))
        if solvers:
            trials += [trial(total, len(total.rows)) for total in solvers["weights"].group_sums(entries)]
    worst, failed = max(trials, key=lambda each: each.excess), sum(each.excess > 1 for each in trials)
    if not failed:
        return _Judgement(remark=remark)
    heading = f"{failed} of {len(trials)} entries are off by more than rtol = {float(rtols[worst.entry.column]):.2g}."
    return _Judgement(f"{heading} The worst is {_described(worst, digits, true.guarantee)}", remark)


def _described(trial: _Trial, digits: int, guarantee: str) -> str:
    entry, grid = trial.entry, trial.grid
    true, scale = entry.magnified.true if entry.magnified else Scaled(entry.true)
    more = " or more" if entry.is_too_low else ""
    lines = [
        f"{entry.label}:",
        f"given  {_shown(entry.given, grid.digits + 3)}",
        f"true   {_shown(true, min(digits, grid.digits + 3), scale)}{more} ({guarantee})",
        f"relative error {'above 1' if scale else _shown(entry.error, 2)}, "
        f"or {_shown(entry.ulps(grid), 2)} ulps of {grid.name}",
    ]
    if trial.allowance:
        lines.append(f"an eigensolver's rounding explains at most {_shown(trial.allowance / entry.size, 2)}")
    return "\n  ".join(lines)


def _remark(trials: list[_Trial]) -> str:
    """Say which entries were not checked one by one."""
    parts = {"Compared only as a whole": [each.entry.label for each in trials if len(each.entry.rows) > 1]}
    for entry, grid, _, allowance in trials:
        if allowance >= abs(entry.true) > 0:
            parts.setdefault(f"Too small for an eigensolver in {grid.name} to give a digit", []).append(entry.label)
    return "\n".join(f"{heading}: {'; '.join(labels)}." for heading, labels in parts.items() if labels)


def __dir__() -> list[str]:
    return __all__
