"""The matrix ⟨p_j|K|p_k⟩ by panels that need no guard bits.

Power moments lose many bits on the way to the matrix, but that matters only if their errors are unrelated. Here they
are the moments of a sum over nodes, exact to the last bit, and the sum's error is bounded on p_j·p_k·K itself.

That is at most 1 on the real line, since K = 1/Σ p_k². Let E be the factor of 1/K that has the roots below the axis.
Then p_j/E is bounded above the axis, and at most 1 on it, so |p_j| ≤ |E| there. Over the roots z_i above the axis,

    |p_j·p_k·K|² ≤ Π |t − conj(z_i)|²/|t − z_i|² = Π (1 + 4·Im t·Im z_i/|t − z_i|²).
"""

import contextlib
import math
from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from ..errors import Imprecise
from ..precision.balls import magnitude
from ..precision.context import working
from .charts import Chart
from .kernel import Kernel
from .panels import PanelRule, at_node
from .sums import power_sums

_SPARE_BITS = 16
_LEAST_HEIGHT = 2.0**-30  # of a root, as a share of its size, that floats still show well
_RANGE = 2.0**400  # roots lie between this and its inverse, so overflow and underflow lose nothing that counts


def _ends(ball: arb) -> tuple[float, float]:
    return math.nextafter(float(ball.lower()), -math.inf), math.nextafter(float(ball.upper()), math.inf)


class Projector:
    """Bounds every p_j·p_k·K at once, from the roots above the axis."""

    ceiling = arb(1)

    def __init__(self, roots: Sequence[acb]) -> None:
        boxes = np.array([[*_ends(root.real), *_ends(root.imag)] for root in roots]).reshape(-1, 4)
        self.left, self.right, self.bottom, self.top = boxes.T
        sizes = np.abs(boxes).max(axis=1)
        is_in_range = (sizes > 1 / _RANGE) & (sizes < _RANGE)
        self.is_usable = bool(np.all(is_in_range & (self.bottom > _LEAST_HEIGHT * sizes)))

    def bound(self, t: acb) -> arb:
        """The ball is folded onto the upper half-plane. One bit covers the rounding of the floats."""
        if t.abs_lower() > _RANGE**2:  # a slow tail outruns the floats; there each factor is below 1 + 8/_RANGE
            return arb(2)
        (left, right), (bottom, top) = _ends(t.real), _ends(abs(t.imag))
        with np.errstate(all="ignore"):
            across = np.maximum(left - self.right, self.left - right).clip(0)
            up = np.maximum(bottom - self.top, self.bottom - top).clip(0)
            distances = np.hypot(across, up)
            bits = np.log2(1 + 4 * (top / distances) * (self.top / distances)).sum() / 2
        return arb(2) ** math.ceil(bits + 1) if math.isfinite(bits) else arb.pos_inf()


def stand_in_moments(charts: Sequence[Chart], count: int, kernel: Kernel) -> list[arb] | None:
    """Return the moments of a sum that is within the kernel's leeway of ∫ K·h over the charts, if one is found."""
    if kernel.leeway is None:
        return None
    projector = Projector([pole for pole in kernel.poles if not pole.imag < 0])
    if not projector.is_usable:
        return None
    bits = math.ceil(-magnitude(kernel.leeway)) + _SPARE_BITS
    with working(bits):
        rule = PanelRule(charts, 1, projector)
    (error,), points, weights, mass = rule.errors, [], [], arb(0)
    for chart, v, weight in rule.nodes():
        t = chart.place(v).real
        squares, share = kernel.squares(t), _share(chart, v, weight, bits, rule.errors[0])
        with working(bits + _SPARE_BITS):
            ball = share / squares
            mass += share
            error += ball.rad() * squares  # for taking the midpoint, as |p_j·p_k| ≤ squares
        points.append(t)
        weights.append(ball.mid())
    # The bound is at least 1, so it holds for ∫ h too.
    return power_sums(points, weights, count) if error <= kernel.leeway * (mass - error) else None


def _share(chart: Chart, v: acb, weight: arb, bits: int, tolerance: arb) -> arb:
    """Return weight·h from few bits, or from all of them where the formula loses too many."""
    with working(bits + _SPARE_BITS), contextlib.suppress(Imprecise):
        share = weight * at_node(chart, v, is_weight=True)[1]
        if share.rad() <= tolerance:
            return share
    return weight * at_node(chart, v, is_weight=True)[1]
