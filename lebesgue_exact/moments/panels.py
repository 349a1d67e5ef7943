"""Rigorous moments by Gauss–Legendre panels. All moments share one set of evaluations.

If h is analytic and at most M on the Bernstein ellipse E_ρ of a panel with half-length r, the N-point rule errs by
at most r·(16/3)·M·ρ^(−2N)/(1 − ρ^−2): its Chebyshev coefficients are at most 2M·ρ^−j, the rule is exact for j < 2N
and for odd j, and errs by at most 2 + 2/3 on any other T_j.

Bounds are kept as base-2 logarithms, one for each power of t, in float64. They stay below _LARGEST in size, so
their rounding errors are far less than the one bit that is added to each at the end.
"""

import copy
import functools
import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from ..errors import Imprecise, InputError, Unproved
from ..expressions.evaluate import Singular
from ..precision.balls import magnitude
from ..precision.context import precision, report, working
from .charts import Chart
from .kernel import Kernel
from .sums import power_sums

Logs: TypeAlias = NDArray[np.float64]

_LARGEST = 1e9
_RHOS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024, 2**14, 2**20, 2**32)
_RULE_CONSTANT = 3  # log₂ of (16/3)/(1 − ρ^−2), rounded up, for ρ ≥ 2
_SAMPLES = (0.013, 0.29, 0.53, 0.987)
_FARTHEST_TAIL = 2**40  # by which some bound must have been found
_MOST_PANELS = 4000
_LOOK_AHEAD = 200  # panels after which the tails are probed
_PROBE = fmpq(1, 2**14)  # as a share of an octave; far too many panels of this length would be needed
_TOO_FAST = "the integrand varies too fast, or dies too slowly, for a rigorous bound"


class Bounded(Protocol):
    """A factor of the integrand, as a function of t."""

    @property
    def ceiling(self) -> arb:
        """An upper bound of its size on the real line."""

    def bound(self, t: acb) -> arb:
        """Return an upper bound of its size on a ball; it is finite only if the factor is analytic there."""


class _Panel(NamedTuple):
    chart: Chart
    lower: fmpq
    upper: fmpq | None  # None for a tail


def _log2(ball: arb) -> float:
    size = magnitude(ball)
    return math.inf if size > _LARGEST else max(size, -_LARGEST)


@functools.lru_cache(maxsize=64)
def _gauss_legendre(size: int, bits: int) -> list[tuple[arb, arb]]:
    with working(bits):
        right = [arb.legendre_p_root(size, k, weight=True) for k in range(size // 2)]
        return right + [(-node, weight) for node, weight in right]


class _Plan:
    """Splits the charts into panels, largest first, so that the scale of each moment is known early."""

    def __init__(self, count: int, kernel: Bounded | None) -> None:
        self.powers, self.kernel, self.bits = np.arange(count), kernel, precision()
        self.most_nodes = self.bits // (2 if kernel else 3) + count + 24  # K has poles near every panel
        self.scale: Logs = np.full(count, -math.inf)  # of ∫ |t^k·h|; it steers, and proves nothing
        self.errors: list[Logs] = []
        self.accepted: list[tuple[_Panel, list[tuple[float, Logs]]]] = []

    def _size(self, chart: Chart, boxes: Sequence[acb], length: arb) -> Logs:
        """Bound length·|t^k·h| on the boxes. It is infinite unless the integrand is analytic on them."""
        largest = np.full(len(self.powers), -math.inf)
        for box in boxes:
            try:
                t, h = chart.at(box)
            except Singular:
                return np.full(len(self.powers), math.inf)
            factor = self.kernel.bound(t) if self.kernel else 1
            height, reach = _log2(h.abs_upper() * length * factor), _log2(t.abs_upper())
            if math.inf in (height, reach):
                return np.full(len(self.powers), math.inf)
            largest = np.maximum(largest, height + self.powers * reach)
        return largest

    def _whole(self, panel: _Panel) -> Logs:
        """Bound the whole integral over a panel."""
        chart, lower, upper = panel
        if upper is not None:
            return self._size(chart, [acb(arb(lower).union(arb(upper)))], arb(upper - lower))
        bound = chart.tail(lower, len(self.powers) - 1) * (self.kernel.ceiling if self.kernel else 1)
        return np.full(len(self.powers), _log2(bound))

    def _sample(self, chart: Chart, lower: arb, length: arb) -> None:
        for fraction in _SAMPLES:
            with working(2 * precision()):
                point = acb((lower + length * fraction).mid())
                size = self._size(chart, [point], length / len(_SAMPLES))
            if size[0] < math.inf:
                self.scale = np.maximum(self.scale, size)

    def _ellipses(self, chart: Chart, middle: arb, radius: arb) -> list[tuple[float, Logs]]:
        """Return (log₂ ρ, the bound of the error before ρ^(−2N)) for growing ellipses, while they help."""
        found: list[tuple[float, Logs]] = []
        for rho in _RHOS:
            wide, high = radius * fmpq(rho**2 + 1, 2 * rho), radius * fmpq(rho**2 - 1, 2 * rho)
            # Boxes cover the upper half; the integrand is real on the axis, so the lower half mirrors it.
            boxes = [
                acb(middle + wide * arb(column / 4, 0.25), high * share * arb(row / 4, 0.25))
                for column, share in ((-3, 0.875), (3, 0.875), (-1, 1), (1, 1))
                for row in (1, 3)
            ]
            size = self._size(chart, boxes, radius) + _RULE_CONSTANT
            if size[0] == math.inf:
                break
            found.append((math.log2(rho), size))
            if len(found) > 1 and self._nodes(*found[-1]) >= self._nodes(*found[-2]):
                break
        return found

    def _nodes(self, log_rho: float, size: Logs) -> float:
        return float(np.max(size - self.scale + self.bits)) / (2 * log_rho)

    def _is_negligible(self, whole: Logs) -> bool:
        return bool(np.all(whole <= np.maximum(self.scale - self.bits, -_LARGEST)))

    def _needs_halving(self, panel: _Panel) -> bool:
        chart, lower, upper = panel
        assert upper is not None
        with working(_bounding_bits(panel)):
            if self._is_negligible(self._whole(panel)):
                return False
            ellipses = self._ellipses(chart, arb((lower + upper) / 2), arb((upper - lower) / 2))
        return not any(self._nodes(*ellipse) <= self.most_nodes for ellipse in ellipses)

    def _is_hopeless(self, chart: Chart) -> bool:
        """Return whether, somewhere in a chart's tail, even very short panels matter and are still too long."""
        start = chart.span[1]
        ahead, octaves = copy.copy(self), []  # what the probes learn of the scale stays with the copy
        while start < _FARTHEST_TAIL:
            with working(_bounding_bits(tail := _Panel(chart, start, None))):
                if ahead._is_negligible(ahead._whole(tail)):
                    break
                ahead._sample(chart, arb(start), arb(start))
            octaves.append(start)
            start *= 2
        for start in reversed(octaves):
            places = [start * (1 + fmpq(k, 7)) for k in (1, 2, 3)]
            if all(ahead._needs_halving(_Panel(chart, place, place + start * _PROBE)) for place in places):
                return True
        return False

    def fill(self, charts: Sequence[Chart]) -> None:
        """Decide on every panel: leave it out, give it a rule, or halve it."""
        waiting: list[tuple[float, int, _Panel, Logs]] = []
        order = itertools.count()

        def push(panel: _Panel) -> None:
            with working(_bounding_bits(panel)):
                whole = self._whole(panel)
            heapq.heappush(waiting, (-whole[0], next(order), panel, whole))

        for chart in charts:
            push(_Panel(chart, *chart.span))
            if chart.has_tail:
                push(_Panel(chart, chart.span[1], None))
        turns = itertools.count()
        while waiting:
            if next(turns) == _LOOK_AHEAD and any(chart.has_tail and self._is_hopeless(chart) for chart in charts):
                raise Unproved(_TOO_FAST)
            _, number, panel, whole = heapq.heappop(waiting)
            chart, lower, upper = panel
            if number > _MOST_PANELS + 64 * len(charts) or (lower > _FARTHEST_TAIL and whole[0] == math.inf):
                raise Unproved(_TOO_FAST)
            if self._is_negligible(whole):
                self.errors.append(whole)
            elif upper is None:
                push(_Panel(chart, lower, 2 * lower))
                push(_Panel(chart, 2 * lower, None))
            else:
                with working(_bounding_bits(panel)):
                    self._sample(chart, arb(lower), arb(upper - lower))
                    ellipses = self._ellipses(chart, arb((lower + upper) / 2), arb((upper - lower) / 2))
                if any(self._nodes(*ellipse) <= self.most_nodes for ellipse in ellipses):
                    self.accepted.append((panel, ellipses))
                else:
                    push(_Panel(chart, lower, (lower + upper) / 2))
                    push(_Panel(chart, (lower + upper) / 2, upper))

    def rules(self) -> list[tuple[_Panel, int]]:
        """Give each accepted panel a number of nodes, using few different ones, and record its error."""
        needs = [min(self._nodes(*ellipse) for ellipse in ellipses) for _, ellipses in self.accepted]
        size, chosen = math.inf, []
        for need, (panel, ellipses) in sorted(zip(needs, self.accepted, strict=True), key=lambda pair: -pair[0]):
            if 1.3 * max(need, 0) + 8 < size:
                size = 4 * math.ceil(max(need, 1) / 4)
            self.errors.append(np.min([bound - 2 * size * log_rho for log_rho, bound in ellipses], axis=0))
            chosen.append((panel, int(size)))
        return chosen


def _bounding_bits(panel: _Panel) -> int:
    return 128 + panel.lower.height_bits() + (0 if panel.upper is None else panel.upper.height_bits())


class PanelRule:
    """Nodes and weights on the charts. For each k < count, their sum of t^k·h·kernel errs by at most `errors[k]`."""

    def __init__(self, charts: Sequence[Chart], count: int, kernel: Bounded | None) -> None:
        plan = _Plan(count, kernel)
        plan.fill(charts)
        self._panels = plan.rules()
        logs = np.logaddexp2.reduce(np.array(plan.errors), axis=0) + 1
        self.errors = [arb(2) ** math.ceil(log) for log in logs]

    def nodes(self) -> Iterator[tuple[Chart, acb, arb]]:
        """Yield each chart with a v in it and that node's weight, at the working precision."""
        bits = precision()
        for number, ((chart, lower, upper), size) in enumerate(self._panels):
            assert upper is not None
            report(f"integrating at {bits:,} bits, panel {number + 1} of {len(self._panels)}")
            middle, radius = arb((lower + upper) / 2), arb((upper - lower) / 2)
            for node, weight in _gauss_legendre(size, 64 * math.ceil(bits / 64)):
                yield chart, acb(middle + radius * node), weight * radius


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
    return [total + arb(0, error) for total, error in zip(sums, rule.errors, strict=True)]
