"""The paper's two-stage model, where single float64 weights mean nothing though their sums are right."""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from mpmath import mp, mpf

import lebesgue_exact as le

from . import float64, measures
from .checks import Check, at_most, digit_for_digit
from .comparison import Printed
from .float64 import Array
from .problems import Problem

PROBLEM = Problem("Piecewise((-1e-4, x < 800), (-5e-4, True))", measures.legendre((0, 1000)), 50, 130)
BASES = ("Legendre", "Chebyshev")
RESOLUTION = 1e-6  # nodes that are nearer than this share of the whole range count as one cluster


class Cluster(NamedTuple):
    """Some neighbouring rows, with the true sum of their weights and the sum in each of `BASES`."""

    rows: range
    truth: float
    sums: tuple[float, ...]


@functools.cache
def true_rule() -> le.Rule:
    """Return the package's rule, with enough digits to part all of its nodes."""
    return PROBLEM.solve()


@functools.cache
def float_rule(basis: str, n: int = PROBLEM.n) -> float64.Rule:
    """Return the float64 rule. The basis is moved to [0, 1000], and the sample integrates each stage exactly."""
    xs, weights = float64.dx_sample([0, 800, 1000], n)
    return float64.Space(xs / 500 - 1, weights, n, float64.BASES[basis]).lebesgue_rule(np.where(xs < 800, -1e-4, -5e-4))


def gaps() -> list[mpf]:
    """Return the true distances between neighbouring nodes."""
    with mp.workdps(PROBLEM.digits):
        return [upper - lower for lower, upper in itertools.pairwise(true_rule().nodes)]


def true_weights() -> Array:
    """Return the true weights, rounded to float64."""
    return np.array(true_rule().weights, dtype=float)


def clusters() -> list[Cluster]:
    """Return the rows in clusters; most of them hold a single row."""
    least = RESOLUTION * sum(gaps())
    cuts = [0, *(row for row, gap in enumerate(gaps(), 1) if gap > least), PROBLEM.n]
    return [
        Cluster(range(a, b), true_weights()[a:b].sum(), tuple(float_rule(basis).weights[a:b].sum() for basis in BASES))
        for a, b in itertools.pairwise(cuts)
    ]


def checks(quick: bool) -> Iterator[Check]:
    """Check the sums against float64, and the single weights against the textbook route."""
    for k, basis in enumerate(BASES):
        error = max(abs(cluster.sums[k] / cluster.truth - 1) for cluster in clusters())
        yield at_most(f"float64 cluster sums, {basis} basis", error, 1e-7)
    if not quick:
        yield digit_for_digit("the two-stage model", Printed.of(true_rule()), PROBLEM.textbook_rule, [440, 480])
