"""What a panel's sum may miss of ∫ t^k·h·kernel, in balls. These bounds hold whoever chose the panel, and however."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from flint import acb, arb, fmpq

from ..expressions.evaluate import Singular
from ..precision.balls import Vector, error_bound, plus_minus
from .charts import Chart
from .sums import power_sums


class Bounded(Protocol):
    """A factor of the integrand, as a function of t."""

    @property
    def ceiling(self) -> arb:
        """An upper bound of its size on the real line."""

    def bound(self, t: acb) -> arb:
        """Return an upper bound of its size on a ball; it is finite only if the factor is analytic there."""


class Panel(NamedTuple):
    """A stretch of a chart, the size of its Gauss–Legendre rule, and the ρ > 1 with which to bound that rule."""

    chart: Chart
    lower: fmpq
    upper: fmpq | None  # None for a tail
    nodes: int = 0  # with none, the panel is left out
    rho: int = 2

    @property
    def bits(self) -> int:
        """Enough precision for a bound."""
        return 128 + self.lower.height_bits() + (0 if self.upper is None else self.upper.height_bits())

    @property
    def middle(self) -> arb:
        """Its midpoint."""
        return arb.pos_inf() if self.upper is None else arb((self.upper + self.lower) / 2)

    @property
    def radius(self) -> arb:
        """Half its length."""
        return arb.pos_inf() if self.upper is None else arb((self.upper - self.lower) / 2)

    @property
    def ball(self) -> acb:
        """A real ball that holds it."""
        return acb(self.middle + plus_minus(self.radius))

    def ellipse(self) -> list[acb]:
        """Return boxes that cover the upper half of its Bernstein ellipse E_ρ. The integrand is real on the axis, so
        the lower half mirrors it. Beyond half its width, an ellipse has at most √3/2 < 7/8 of its height.
        """
        middle, radius, rho = self.middle, self.radius, self.rho
        wide, high = radius * fmpq(rho**2 + 1, 2 * rho), radius * fmpq(rho**2 - 1, 2 * rho)
        return [
            acb(middle + wide * arb(column / 4, 0.25), high * share * arb(row / 4, 0.25))
            for column, share in ((-3, 0.875), (3, 0.875), (-1, 1), (1, 1))
            for row in (1, 3)
        ]


def sizes_on(chart: Chart, box: acb, kernel: Bounded | None) -> tuple[arb, arb]:
    """Bound |t| and |h·kernel| on a box. They are finite only if the integrand is analytic there."""
    try:
        t, h = chart.at(box)
    except Singular:
        return arb.pos_inf(), arb.pos_inf()
    return t.abs_upper(), h.abs_upper() * (kernel.bound(t) if kernel else 1)


def _largest(chart: Chart, boxes: Sequence[acb], count: int, kernel: Bounded | None) -> Vector:
    """Bound |t^k·h·kernel| on all the boxes, by the sum of its bounds on each."""
    reaches, heights = zip(*(sizes_on(chart, box, kernel) for box in boxes), strict=True)
    return power_sums(reaches, heights, count)


@error_bound
def rule_error(panel: Panel, count: int, kernel: Bounded | None) -> Vector:
    """r·(16/3)·M·ρ^(−2N)/(1 − ρ^−2), for N nodes, the half-length r, and an integrand of at most M on E_ρ.

    Its Chebyshev coefficients are at most 2M·ρ^−j. The rule is exact for j < 2N and for odd j, and errs by at most
    2 + 2/3 on any other T_j.
    """
    rho = arb(panel.rho)
    factor = panel.radius * fmpq(16, 3) * rho ** (-2 * panel.nodes) / (1 - rho**-2)
    return [factor * largest for largest in _largest(panel.chart, panel.ellipse(), count, kernel)]


@error_bound
def omitted_panel(panel: Panel, count: int, kernel: Bounded | None) -> Vector:
    """2r·M, for the half-length r and an integrand of at most M on the panel itself."""
    return [2 * panel.radius * largest for largest in _largest(panel.chart, [panel.ball], count, kernel)]


@error_bound
def omitted_tail(panel: Panel, count: int, kernel: Bounded | None) -> Vector:
    """The chart's bound of ∫ |t^k·h| over the tail, times the most that the kernel can be."""
    return [panel.chart.tail(panel.lower, count - 1) * (kernel.ceiling if kernel else 1)] * count
