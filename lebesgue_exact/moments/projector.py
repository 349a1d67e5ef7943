"""The matrix ⟨p_j|K|p_k⟩ by panels that need no guard bits.

Power moments lose many bits on the way to the matrix, but that matters only if their errors are unrelated. Here they
are the moments of a sum over nodes, exact to the last bit, and the sum's error is bounded on p_j·p_k·K itself.
"""

import contextlib
import math
from collections.abc import Sequence

from flint import acb, arb

from ..errors import Imprecise
from ..precision.balls import error_bound, magnitude
from ..precision.context import working
from .charts import Chart
from .kernel import Kernel
from .panels import PanelRule, at_node
from .sums import power_sums

_SPARE_BITS = 16


class Projector:
    """Bounds every p_j·p_k·K at once, from the roots of 1/K above the axis."""

    ceiling = arb(1)  # since K = 1/Σ p_k²

    def __init__(self, roots: Sequence[acb]) -> None:
        self.roots = [(root, 4 * root.imag.abs_upper()) for root in roots]

    @error_bound
    def bound(self, t: acb) -> arb:
        """|p_j·p_k·K|² ≤ Π |t − conj(z)|²/|t − z|² = Π (1 + 4·Im t·Im z/|t − z|²), over those roots z, for Im t ≥ 0.

        Let E be the factor of 1/K that has the roots below the axis. Then p_j/E is bounded above the axis, and at most
        1 on it, so |p_j| ≤ |E| there. A ball that reaches below the axis is folded up.
        """
        folded, height = acb(t.real, abs(t.imag)), t.imag.abs_upper()
        with working(64):
            product = arb(1)
            for root, fourfold in self.roots:
                distance = (folded - root).abs_lower()
                product += product * height * fourfold / (distance * distance)
            return product.sqrt().abs_upper()


@error_bound
def _midpoint_error(coefficient: arb, squares: arb) -> arb:
    """What a node adds if its coefficient is replaced by the midpoint: the radius times Σ p_k² ≥ |p_j·p_k|."""
    return coefficient.rad() * squares


def stand_in_moments(charts: Sequence[Chart], count: int, kernel: Kernel) -> list[arb] | None:
    """Return the moments of a sum that is within the kernel's leeway of ∫ K·h over the charts, if one is found."""
    if kernel.leeway is None or any(pole.imag.contains(0) for pole in kernel.poles):
        return None
    projector = Projector([pole for pole in kernel.poles if pole.imag > 0])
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
            error += _midpoint_error(ball, squares)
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
