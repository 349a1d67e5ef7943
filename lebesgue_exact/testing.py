"""An assertion for other projects' tests: a floating-point rule against the true one."""

from typing import Any

import numpy as np
from flint import fmpq

from .errors import InputError
from .expressions.functions import x
from .expressions.inputs import as_exact, as_exacts
from .files.comparison import Entry, Truth, compared
from .files.disk import PathLike
from .files.golden import GoldenRule, load
from .precision.context import isolated
from .precision.rounding import BINARY_TYPES, Binary, Decimals
from .precision.values import exactly
from .rule import Rule

__all__ = ["assert_rule_close"]


def _type_of(*arrays: Any) -> Binary:
    kinds = [np.asarray(array).dtype for array in arrays]
    bits = min(np.finfo(kind).nmant + 1 if kind.kind == "f" else 53 for kind in kinds)
    return next(grid for grid in BINARY_TYPES.values() if grid.places >= bits)


def _shown(value: fmpq, digits: int) -> str:
    return Decimals(digits).written(value)


def assert_rule_close(
    nodes: Any,
    weights: Any,
    reference: Rule | GoldenRule | PathLike,
    *,
    rtol: float | None = None,
    atol: float = 0.0,
    cluster_gap: float | None = None,
) -> None:
    """Assert that nodes and weights, in any order, match a Rule or a golden file: |error| ≤ rtol·|true| + atol.

    `rtol` defaults to ε^(3/4) of the arrays' float type: 1.8e-12 for float64. A true zero is measured against the
    largest entry of its column, and a weight that underflows may be zero.

    Weights are summed over nodes that are closer than `cluster_gap`, relative to the largest node. For a Lebesgue
    rule the default is 32ε/rtol, at most 0.01, since an eigensolver's weights err by some ε over that gap. For a
    Gauss rule it is 4ε.
    """
    __tracebackhide__ = True
    if fault := _fault(nodes, weights, reference, rtol, atol, cluster_gap):
        raise AssertionError(fault)


@isolated
def _fault(nodes: Any, weights: Any, reference: Any, rtol: float | None, atol: float, gap: float | None) -> str | None:
    true = reference if isinstance(reference, Rule | GoldenRule) else load(reference)
    digits, is_gauss = (
        (true.digits, true.kind != "lebesgue") if isinstance(true, Rule) else (true.problem.digits, true.problem.f == x)
    )
    grid = _type_of(nodes, weights)
    epsilon = 2.0 ** (1 - grid.places)
    relative = as_exact(epsilon**0.75 if rtol is None else rtol, "rtol")
    if relative < 0 or atol < 0 or (relative and relative * 10**digits < 10):
        raise InputError(f"the tolerances must not be negative, nor finer than the reference's {digits} digits")
    if gap is None:
        gap = 4 * epsilon if is_gauss or not relative else max(4 * epsilon, min(32 * epsilon / float(relative), 1e-2))
    truth = Truth(list(map(exactly, true.nodes)), list(map(exactly, true.weights)), true.multiplicities)
    try:
        given = as_exacts(nodes, "nodes"), as_exacts(weights, "weights")
        entries = compared(*given, truth, grid, as_exact(gap, "cluster_gap") * max(map(abs, truth.nodes)))
    except InputError as error:
        return str(error)
    floor = as_exact(atol, "atol") + fmpq(2) ** grid.least_exponent

    def excess(entry: Entry) -> fmpq:
        return abs(entry.given - entry.true) / (relative * entry.size + floor)

    worst, failed = max(entries, key=excess), sum(excess(entry) > 1 for entry in entries)
    if not failed:
        return None
    return (
        f"{failed} of {len(entries)} entries are off by more than rtol = {float(relative):.2g}. "
        f"The worst is {worst.label}:\n"
        f"  given  {_shown(worst.given, grid.digits + 3)}\n"
        f"  true   {_shown(worst.true, min(digits, grid.digits + 3))} ({true.guarantee})\n"
        f"  relative error {_shown(abs(worst.given - worst.true) / worst.size, 2)}, "
        f"or {_shown(worst.ulps(grid), 2)} ulps of {grid.name}"
    )
