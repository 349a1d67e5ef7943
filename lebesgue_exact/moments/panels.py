"""Rigorous moments by Gauss–Legendre panels. All moments share one set of evaluations.

The planner only proposes. Here its panels are shown to cover the charts, and the error of each is bounded in balls.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from operator import add

from flint import acb, arb, fmpq

from ..errors import Imprecise, InputError, Unproved
from ..expressions.evaluate import Singular
from ..precision.balls import plus_minus
from ..precision.context import precision, report, working
from .charts import Chart
from .kernel import Kernel
from .panel_bounds import Bounded, Panel, omitted_panel, omitted_tail, rule_error
from .panel_plan import plan
from .sums import power_sums

_LEAST_ERROR = arb((1, -(10**9)))  # 2^(−10⁹), so that the exponent of an undecided zero can still be written


@functools.lru_cache(maxsize=64)
def _gauss_legendre(size: int, bits: int) -> list[tuple[arb, arb]]:
    with working(bits):
        right = [arb.legendre_p_root(size, k, weight=True) for k in range((size + 1) // 2)]
        return right + [(-node, weight) for node, weight in right[: size // 2]]


def _is_sound(panels: Sequence[Panel], charts: Sequence[Chart]) -> bool:
    """Return whether the panels cover each chart just once, from end to end, with rules that can be bounded."""
    reached: dict[Chart, fmpq | None] = {chart: chart.span[0] for chart in charts}
    for chart, lower, upper, nodes, rho in sorted(panels, key=lambda panel: panel.lower):
        is_proper = nodes == 0 if upper is None else lower < upper and nodes >= 0 and rho > 1
        if not is_proper or reached.get(chart) != lower:
            return False
        reached[chart] = upper
    return all(end == (None if chart.has_tail else chart.span[1]) for chart, end in reached.items())


class PanelRule:
    """Nodes and weights on the charts. For each k < count, their sum of t^k·h·kernel errs by at most `errors[k]`."""

    def __init__(self, charts: Sequence[Chart], count: int, kernel: Bounded | None) -> None:
        panels = plan(charts, count, kernel)
        if not _is_sound(panels, charts):
            raise Unproved("the panels that were planned do not cover the interval")
        self._panels, self.errors = [panel for panel in panels if panel.nodes], [_LEAST_ERROR] * count
        for panel in panels:
            bound = omitted_tail if panel.upper is None else rule_error if panel.nodes else omitted_panel
            with working(panel.bits):
                self.errors = list(map(add, self.errors, bound(panel, count, kernel)))

    def nodes(self) -> Iterator[tuple[Chart, acb, arb]]:
        """Yield each chart with a v in it and that node's weight, at the working precision."""
        bits = precision()
        for number, panel in enumerate(self._panels):
            report(f"integrating at {bits:,} bits, panel {number + 1} of {len(self._panels)}")
            middle, radius = panel.middle, panel.radius
            for node, weight in _gauss_legendre(panel.nodes, 64 * math.ceil(bits / 64)):
                yield panel.chart, acb(middle + radius * node), weight * radius


def at_node(chart: Chart, v: acb, is_weight: bool) -> tuple[arb, arb]:
    """Return t and h. A weight must not be negative."""
    try:
        t, h = chart.at(v)
    except Singular:
        raise Imprecise("the integrand cannot be evaluated") from None
    if is_weight and h.real < 0:
        raise InputError("the weight is negative on part of the interval; a measure must be positive")
    return t.real, h.real


def enclosed_moments(charts: Sequence[Chart], count: int, kernel: Kernel | None, is_weight: bool) -> list[arb]:
    """Return enclosures of ∫ t^k·h·kernel over the charts, for k < count."""
    rule, points, weights = PanelRule(charts, count, kernel), [], []
    for chart, v, weight in rule.nodes():
        t, h = at_node(chart, v, is_weight)
        points.append(t)
        weights.append(h * weight * kernel.at(t) if kernel else h * weight)
    sums = power_sums(points, weights, count)
    return [total + plus_minus(error) for total, error in zip(sums, rule.errors, strict=True)]
