"""Nodes and weights of a recurrence whose coefficients differ vastly in size, each to its own relative accuracy.

Eliminate J − x from the top down to a row r, and from the bottom up to it. If no pivot is zero, that gives the z
with z_r = 1 and (J − x)·z = γ·e_r. So an interval about x holds an eigenvalue, and if the n intervals are disjoint,
each holds one. At an eigenvalue z is the eigenvector, so the same elimination on its ball gives w = ⟨1⟩·z_0²/‖z‖².
Where z_r is the largest entry, every other is a product of ratios, and a tiny weight loses nothing by being tiny.
"""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from flint import arb

from ..moments.recurrence import Recurrence
from ..precision.balls import Vector, error_bound, magnitude, plus_minus
from ..precision.context import precision, report, working

_GUESS_BITS = 24
_GUARD_BITS = 40
_BISECTIONS = 64
_WIDEST_RANGE = 2**24  # in octaves


class _Side(NamedTuple):
    """What the rows on one side of a row k leave to it."""

    drop: arb  # by which they lower its pivot
    squares: arb  # the sum of their z_j²/z_k²
    outermost: arb  # z_j²/z_k² in the first of them


class _Twist(NamedTuple):
    """γ, ‖z‖² and z_0²."""

    residual: arb
    squares: arb
    first: arb


def _sides(rows: Iterable[tuple[arb, arb]], x: arb) -> list[_Side]:
    """Eliminate rows, each given by its α and the β that ties it to the next."""
    sides = [_Side(arb(0), arb(0), arb(1))]
    for alpha, beta in rows:
        drop, squares, outermost = sides[-1]
        pivot = alpha - x - drop
        drop = beta / pivot
        ratio = drop / pivot
        sides.append(_Side(drop, (squares + 1) * ratio, outermost * ratio))
    return sides


class _Matrix:
    """The Jacobi matrix, by its rows as they are met from the top and from the bottom."""

    def __init__(self, alpha: Vector, beta: Vector) -> None:
        self.alpha = alpha
        self.downward = list(zip(alpha, beta[1:], strict=False))
        self.upward = list(zip(alpha[:0:-1], beta[:0:-1], strict=True))

    def best_row(self, x: arb) -> int:
        """Return the row with the least |γ|, in which the eigenvector near x is about its largest."""
        rows = zip(self.alpha, _sides(self.downward, x), reversed(_sides(self.upward, x)), strict=True)
        return int(np.argmin([magnitude(alpha - x - above.drop - below.drop) for alpha, above, below in rows]))

    def twisted(self, x: arb, row: int) -> _Twist:
        """Eliminate from both ends to a row."""
        above = _sides(self.downward[:row], x)[-1]
        below = _sides(self.upward[: len(self.upward) - row], x)[-1]
        return _Twist(self.alpha[row] - x - above.drop - below.drop, above.squares + 1 + below.squares, above.outermost)

    def refined(self, x: arb, row: int, bits: int) -> arb:
        """Return a better eigenvalue, by Rayleigh's quotient, which at least doubles the bits."""
        if bits <= _GUESS_BITS:
            return x
        x = self.refined(x, row, bits // 2 + 4)
        with working(bits + _GUARD_BITS):
            residual, squares, _ = self.twisted(x, row)
            return (x + residual.mid() / squares.mid()).mid()


def _guesses(alpha: Vector, beta: Vector) -> Vector:
    """Bisect on Sturm's counts in float64. Each row has a unit of its own, and x = ±(2^|u| − 1)·the least unit."""
    couplings = [-math.inf, *(magnitude(b) / 2 for b in beta[1:]), -math.inf]
    sizes = [max(magnitude(a), *couplings[k : k + 2]) for k, a in enumerate(alpha)]
    if not (max(map(abs, sizes)) < _WIDEST_RANGE and all(b > 0 for b in beta)):
        return []
    units = list(map(math.ceil, sizes))
    least, span = min(units), max(units) - min(units) + 3
    diagonal = [float(a * arb(2) ** -unit) for a, unit in zip(alpha, units, strict=True)]
    ties = [0, *(float(b * arb(2) ** -sum(pair)) for b, pair in zip(beta[1:], itertools.pairwise(units), strict=True))]
    ranks, u, step = np.arange(len(alpha)), np.zeros(len(alpha)), float(span)
    offsets = least - np.array(units, dtype=float)[:, None]
    with np.errstate(all="ignore"):
        for _ in range(_BISECTIONS):
            shifts = np.sign(u) * (np.exp2(np.abs(u) + offsets) - np.exp2(offsets))
            pivots, below = np.ones(len(alpha)), np.zeros(len(alpha))
            for entry, tie, shift in zip(diagonal, ties, shifts, strict=True):
                pivots = entry - shift - tie / pivots
                below += pivots < 0
            step /= 2
            u += np.where(below > ranks, -step, step)
    return [(int(np.sign(v)) * (arb(2) ** abs(v) - 1) * arb(2) ** least).mid() for v in u.tolist()]


@error_bound
def _node_radius(twist: _Twist) -> arb:
    """Return |γ|/‖z‖ = ‖(J − x)·z‖/‖z‖. As J is symmetric, an eigenvalue lies that close to x."""
    return abs(twist.residual) / twist.squares.sqrt()


def graded_pairs(recurrence: Recurrence) -> tuple[Vector, Vector] | None:
    """Return enclosures of the roots of π_n, ascending, and of their weights, or None if these stay wide."""
    target, nodes, weights = precision(), list[arb](), list[arb]()
    with working(target + 2 * _GUARD_BITS):
        alpha, beta = ([arb(entry) * 1 for entry in part] for part in recurrence)
        matrix = _Matrix(alpha, beta)
        for guess in _guesses(alpha, beta):
            report(f"refining node {len(nodes) + 1:,} of {len(alpha):,}")
            with working(4 * _GUARD_BITS):
                row = matrix.best_row(guess)
            x = matrix.refined(guess, row, target + _GUARD_BITS)
            node = x + plus_minus(_node_radius(matrix.twisted(x, row)))
            _, squares, first = matrix.twisted(node, row)
            weight = beta[0] * first / squares
            if not weight.is_finite() or weight.rel_accuracy_bits() < target // 2 or (nodes and not nodes[-1] < node):
                return None
            nodes.append(node)
            weights.append(weight)
    return (nodes, weights) if nodes else None
