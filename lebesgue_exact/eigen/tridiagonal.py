"""Nodes and weights of a recurrence, by Newton's method on its last polynomial p = π_n.

Nodes. A root ξ lies within r of each approximation x. If the n intervals are disjoint, each holds one root.

Weights. Let q = π_{n−1} and h = ⟨q²⟩. The residues c_j of q/p are positive and sum to 1, and with c the one at ξ,
w = h/(c·p′(ξ)²). Write p = (x − ξ)·g, and let the other roots be at least δ from x. Then c and p′(ξ) follow from
values at the exact point x alone, where Horner's rule on the ball of ξ would lose a bit or more for each degree.
"""

import math

import numpy as np
from flint import arb, arb_poly
from numpy.typing import NDArray

from ..errors import Imprecise
from ..limits import MAX_DENSE_SIZE
from ..moments.poles import root_radius
from ..moments.recurrence import Recurrence
from ..precision.balls import Vector, diagonal_matrix, error_bound, is_zero, magnitude, plus_minus
from ..precision.blas import one_thread
from ..precision.context import precision, report, working
from .classical import Equation, Function, Pearson
from .graded import graded_pairs
from .solve import spectrum_of

_Floats = NDArray[np.float64]
_FLOAT_BITS = 49
_CLOSEST = 36
_SERIES_LOSS = 16


def dense_pairs(recurrence: Recurrence) -> tuple[Vector, Vector]:
    """Return the same as `gauss_pairs`, in O(n³), by the solver that copes with close nodes and wide balls."""
    alpha, beta = recurrence
    if len(alpha) > MAX_DENSE_SIZE:
        raise Imprecise("the nodes are too close together for so large a rule")
    matrix = diagonal_matrix(alpha)
    for k in range(1, len(alpha)):
        matrix[k, k - 1] = matrix[k - 1, k] = arb(beta[k]).sqrt()
    groups = spectrum_of(matrix)
    if len(groups) < len(alpha):  # the eigenvalues of a Jacobi matrix are simple
        raise Imprecise("the nodes cannot be told apart")
    return [arb(value) for value, _ in groups], [beta[0] * vector[0] * vector[0] for _, (vector,) in groups]


def gauss_pairs(recurrence: Recurrence, pearson: Pearson | None = None) -> tuple[Vector, Vector]:
    """Return enclosures of the roots of π_n, ascending, and of their weights, in O(n²) operations.

    Those operations carry O(n) guard bits. Given the Pearson equation of a classical measure, most are spared.
    """
    size, target = len(recurrence.alpha), precision()
    unit = max(magnitude(arb(recurrence.alpha[-1])), *(magnitude(arb(b)) / 2 for b in recurrence.beta[1:]), -1e9)
    unit = math.ceil(max(unit, magnitude(arb(recurrence.alpha[0]))))
    alpha = np.array([float(a * arb(2) ** -unit) for a in recurrence.alpha])
    beta = np.array([float(b * arb(4) ** -unit) for b in recurrence.beta[1:]])
    if size < 3:
        return dense_pairs(recurrence)
    if not np.isfinite(alpha).all() or not (beta > 0).all():
        return graded_pairs(recurrence) or dense_pairs(recurrence)
    with one_thread():  # a fork during a call on several threads would hang that call
        guesses = np.linalg.eigvalsh(np.diag(alpha) + np.diag(np.sqrt(beta), -1))
    spread, gaps = np.abs(guesses).max(), np.diff(guesses)
    if not gaps.min() > spread * 2.0**-_CLOSEST:
        return graded_pairs(recurrence) or dense_pairs(recurrence)
    closeness = np.log2(spread / np.minimum(np.append(gaps, spread), np.append(spread, gaps))) + 3
    losses = _cancellation(alpha, beta, guesses, gaps.min()) - math.log2(spread) + math.log2(size) + 8
    is_even = all(map(is_zero, recurrence.alpha))
    report(f"building the polynomial of degree {size:,}")
    with working(target + math.ceil(losses.max() + closeness.max())):
        q, p = Recurrence(*([arb(c) * 1 for c in part] for part in recurrence)).last_polynomials()
        whole = [_evaluator(poly, is_even) for poly in (p, p.derivative(), q)]
        equation = pearson and Equation(pearson, p)
    found: list[tuple[arb, ...]] = []
    for k in range(size // 2 if is_even else 0, size):
        if k % 64 == 0:
            report(f"refining node {k + 1:,} of {size:,}")
        start = arb(0) if is_even and 2 * k + 1 == size else arb(guesses[k]) * arb(2) ** unit
        loss, near = math.ceil(max(losses[k], 0)), math.ceil(closeness[k])
        value, slope, partner = whole
        if equation:
            with working(target + loss + near):
                known = value(start), slope(start)
            with working(target + near + _SERIES_LOSS):
                if local := equation.near(start, *known):
                    (value, slope, partner), loss = local, _SERIES_LOSS
        root = _newton(value, slope, start, target + near, loss, near)
        with working(target + loss + near):
            found.append((root, value(root), slope(root), partner(root)))
    if is_even:
        found = [(-root, *rest) for root, *rest in found[size % 2 :][::-1]] + found  # signs drop out below
    return _enclosures(found, math.prod(map(arb, recurrence.beta), start=arb(1)))


def _cancellation(alpha: _Floats, beta: _Floats, roots: _Floats, least: float) -> _Floats:
    """Return, at each root, log₂ of the recurrence run with every sign positive, over the slope |p′|."""
    size, logs = np.abs(roots) + least, np.zeros(len(roots))
    ratio = np.ones(len(roots))
    for k, (a, b) in enumerate(zip(alpha, np.append(0, beta), strict=True)):
        ratio = size + abs(a) + b / ratio
        distance = np.abs(roots - roots[k])
        distance[k] = 1
        logs += np.log2(ratio / distance)
    return logs


def _evaluator(poly: arb_poly, is_even: bool) -> Function:
    """Return Horner's rule, on half the coefficients if the polynomial is even or odd."""
    if not is_even:
        return poly
    odd = poly.degree() % 2
    half = arb_poly(poly.coeffs()[odd::2])
    return (lambda t: half(t * t) * t) if odd else lambda t: half(t * t)


def _newton(value: Function, slope: Function, root: arb, bits: int, loss: int, near: int) -> arb:
    """Refine a root, at each step with only the precision that the step can use."""
    if bits > _FLOAT_BITS:
        known = (bits + near + 1) // 2
        root = _newton(value, slope, root, known, loss, near)
        with working(bits + loss):
            height = value(root).mid()
        with working(known + loss):
            step = height / slope(root).mid()
        with working(bits + 4):
            root = (root - step).mid()
    return root


def _enclosures(found: list[tuple[arb, ...]], norm: arb) -> tuple[Vector, Vector]:
    size, far = len(found), arb.pos_inf()
    radii = [root_radius(size, value, slope) for _, value, slope, _ in found]
    nodes = [root + plus_minus(radius) for (root, *_), radius in zip(found, radii, strict=True)]
    weights = []
    for (root, _, slope, partner), radius, left, right in zip(
        found, radii, [None, *nodes], [*nodes[1:], None], strict=False
    ):
        gap = (far if left is None else root - left).min(far if right is None else right - root)
        theta = plus_minus(_slope_change(size, radius, gap))
        if not (gap > 0 and theta < 0.125):
            raise Imprecise("the nodes cannot be told apart")
        g = abs(slope) / (1 + theta)
        residue, true_slope = abs(partner) / g + plus_minus(_other_residues(radius, gap)), g * (1 + 2 * theta)
        weights.append(norm / (residue * true_slope * true_slope))
    return nodes, weights


@error_bound
def _slope_change(degree: int, radius: arb, gap: arb) -> arb:
    """Return θ = n·r/δ. If that is at most 1/8, p′(x)/g(x) = 1 ± θ and p′(ξ)/g(x) = 1 ± 2θ."""
    return degree * radius / gap


@error_bound
def _other_residues(radius: arb, gap: arb) -> arb:
    """Return r/δ ≥ |q(x)/g(x) − c|. That is |x − ξ|·|Σ c_j/(x − ξ_j)| over the other roots, and Σ c_j ≤ 1."""
    return radius / gap
