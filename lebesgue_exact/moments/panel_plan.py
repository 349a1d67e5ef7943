"""Chooses the panels and their rules. Nothing here is trusted: a poor plan gives wide balls, and never wrong ones.

Sizes are estimated as base-2 logarithms in float64, one for each power of t.
"""

import copy
import heapq
import itertools
import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from ..errors import Unproved
from ..precision.balls import magnitude
from ..precision.context import precision, working
from .charts import Chart
from .panel_bounds import Bounded, Panel, sizes_on

Logs: TypeAlias = NDArray[np.float64]

_LARGEST = 1e9  # a logarithm beyond this counts as infinite
_RHOS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024, 2**14, 2**20, 2**32)
_RULE_CONSTANT = 3  # about log₂ of the constant in `rule_error`
_SAMPLES = (0.013, 0.29, 0.53, 0.987)
_FARTHEST_TAIL = 2**40  # by which some bound must have been found
_MOST_PANELS = 4000
_LOOK_AHEAD = 200  # panels after which the tails are probed
_PROBE = fmpq(1, 2**14)  # as a share of an octave; far too many panels of this length would be needed
_TOO_FAST = "the integrand varies too fast, or dies too slowly, for a rigorous bound"


def plan(charts: Sequence[Chart], count: int, kernel: Bounded | None) -> list[Panel]:
    """Propose panels that should give ∫ t^k·h·kernel, for k < count, to the working precision."""
    planner = _Planner(count, kernel)
    planner.fill(charts)
    return planner.omitted + planner.rules()


def _log2(ball: arb) -> float:
    size = magnitude(ball)
    return math.inf if size > _LARGEST else max(size, -_LARGEST)


class _Planner:
    """Splits the charts into panels, largest first, so that the scale of each moment is known early."""

    def __init__(self, count: int, kernel: Bounded | None) -> None:
        self.powers, self.kernel, self.bits = np.arange(count), kernel, precision()
        self.most_nodes = self.bits // (2 if kernel else 3) + count + 24  # K has poles near every panel
        self.scale: Logs = np.full(count, -math.inf)  # of ∫ |t^k·h|
        self.omitted: list[Panel] = []
        self.accepted: list[tuple[Panel, dict[int, Logs]]] = []

    def _size(self, chart: Chart, boxes: Sequence[acb], length: arb) -> Logs:
        """Estimate length·|t^k·h| on the boxes. It is infinite unless the integrand is analytic on them."""
        largest = np.full(len(self.powers), -math.inf)
        for box in boxes:
            t, h = sizes_on(chart, box, self.kernel)
            height, reach = _log2(h * length), _log2(t)
            if math.inf in (height, reach):
                return np.full(len(self.powers), math.inf)
            largest = np.maximum(largest, height + self.powers * reach)
        return largest

    def _whole(self, panel: Panel) -> Logs:
        """Estimate what is lost if a panel is left out."""
        with working(panel.bits):
            if panel.upper is not None:
                return self._size(panel.chart, [panel.ball], 2 * panel.radius)
            bound = panel.chart.tail(panel.lower, len(self.powers) - 1) * (self.kernel.ceiling if self.kernel else 1)
        return np.full(len(self.powers), _log2(bound))

    def _sample(self, panel: Panel) -> None:
        with working(2 * panel.bits):
            length = 2 * panel.radius
            for fraction in _SAMPLES:
                size = self._size(panel.chart, [acb((panel.lower + length * fraction).mid())], length / len(_SAMPLES))
                if size[0] < math.inf:
                    self.scale = np.maximum(self.scale, size)

    def _ellipses(self, panel: Panel) -> dict[int, Logs]:
        """Return, for growing ρ while that helps, the error before its factor ρ^(−2N). With too many nodes, none."""
        found, fewest = {}, math.inf
        for rho in _RHOS:
            with working(panel.bits):
                size = self._size(panel.chart, panel._replace(rho=rho).ellipse(), panel.radius) + _RULE_CONSTANT
            if size[0] == math.inf:
                break
            found[rho] = size
            if (nodes := self._nodes(rho, size)) >= fewest:
                break
            fewest = nodes
        return found if fewest <= self.most_nodes else {}

    def _nodes(self, rho: int, size: Logs) -> float:
        return float(np.max(size - self.scale + self.bits)) / (2 * math.log2(rho))

    def _is_negligible(self, whole: Logs) -> bool:
        return bool(np.all(whole <= np.maximum(self.scale - self.bits, -_LARGEST)))

    def _is_hopeless(self, chart: Chart) -> bool:
        """Return whether, somewhere in a chart's tail, even very short panels matter and are still too long."""
        start = chart.span[1]
        ahead, octaves = copy.copy(self), []  # what the probes learn of the scale stays with the copy
        while start < _FARTHEST_TAIL and not ahead._is_negligible(ahead._whole(Panel(chart, start, None))):
            ahead._sample(Panel(chart, start, 2 * start))
            octaves.append(start)
            start *= 2
        for start in reversed(octaves):
            places = [start * (1 + fmpq(k, 7)) for k in (1, 2, 3)]
            probes = [Panel(chart, place, place + start * _PROBE) for place in places]
            if not any(ahead._is_negligible(ahead._whole(probe)) or ahead._ellipses(probe) for probe in probes):
                return True
        return False

    def fill(self, charts: Sequence[Chart]) -> None:
        """Decide on every panel: leave it out, give it a rule, or halve it."""
        waiting: list[tuple[float, int, Panel, Logs]] = []
        order = itertools.count()

        def push(panel: Panel) -> None:
            whole = self._whole(panel)
            heapq.heappush(waiting, (-whole[0], next(order), panel, whole))

        for chart in charts:
            push(Panel(chart, *chart.span))
            if chart.has_tail:
                push(Panel(chart, chart.span[1], None))
        turns = itertools.count()
        while waiting:
            if next(turns) == _LOOK_AHEAD and any(chart.has_tail and self._is_hopeless(chart) for chart in charts):
                raise Unproved(_TOO_FAST)
            _, number, panel, whole = heapq.heappop(waiting)
            if number > _MOST_PANELS + 64 * len(charts) or (panel.lower > _FARTHEST_TAIL and whole[0] == math.inf):
                raise Unproved(_TOO_FAST)
            if self._is_negligible(whole):
                self.omitted.append(panel)
                continue
            if panel.upper is not None:
                self._sample(panel)
                if ellipses := self._ellipses(panel):
                    self.accepted.append((panel, ellipses))
                    continue
            cut = 2 * panel.lower if panel.upper is None else (panel.lower + panel.upper) / 2
            push(panel._replace(upper=cut))
            push(panel._replace(lower=cut))

    def rules(self) -> list[Panel]:
        """Give each accepted panel a number of nodes, using few different ones, and its best ellipse for that many."""
        needs = [min(itertools.starmap(self._nodes, ellipses.items())) for _, ellipses in self.accepted]
        nodes, chosen = math.inf, []
        for need, (panel, ellipses) in sorted(zip(needs, self.accepted, strict=True), key=lambda pair: -pair[0]):
            if 1.3 * max(need, 0) + 8 < nodes:
                nodes = 4 * math.ceil(max(need, 1) / 4)
            errors = {rho: (self._nodes(rho, size) - nodes) * math.log2(rho) for rho, size in ellipses.items()}
            chosen.append(panel._replace(nodes=int(nodes), rho=min(errors, key=errors.__getitem__)))
        return chosen
