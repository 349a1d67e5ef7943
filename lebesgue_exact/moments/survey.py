"""A first look at an integrand that can only be sampled: where it matters, where it peaks, and whether it dies away.

Sizes are base-2 logarithms. They do not underflow, so a far peak shows by its slopes long before it counts.
A value that cannot be had is NaN, and says nothing.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.lib.stride_tricks import sliding_window_view

from ..expressions.algebra import Term, term
from ..expressions.callables import BlackBox, glance, quietly
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import with_constants_known
from ..expressions.tree import Tree
from ..measures.base import Frame
from ..precision.balls import magnitude
from ..precision.context import precision, report, working
from .effort import Effort, effort
from .panel_plan import Logs

# Distances from an end, in octaves, for the sparse samples. Towards a finite end they are fewer and stop sooner.
_OUTWARDS = [*np.arange(1, 128) / 2, *64 * 1.25 ** np.arange(13)]
_INWARDS = [*range(1, 8), *8 * 1.5 ** np.arange(9)]
_EXTREME = 2.0**100  # a size past which the next value might never be computed
_FAR = 10  # a v that samples must reach, for their trend to count
_DEAR = Effort(steps=500_000, whole=30_000)  # for one value of a callable
_DEAD = 200  # bits by which a weight has fallen, when it has died away
_BEYOND_GRID = 20  # a v past the dense samples
_STEEP, _SHARP = 16, 0.36  # bits by which a sample stands above its two neighbours together
_MOST_PEAKS, _MOST_RIPPLES, _MOST_STEPS = 64, 24, 160
_DIFFERENCE = np.array([(-1) ** j * math.comb(8, j) for j in range(9)])


@functools.lru_cache(maxsize=64)
def _balls(origin: Term, unit: Term, bits: int) -> tuple[arb, arb]:
    with working(bits):
        return enclose(origin), enclose(unit)


class Stretch:
    """An interval with a finite end, in a variable v that is the logarithm of the distance near each end.

    On a half-line, v grows towards the infinite end.
    """

    def __init__(self, lower: Term, upper: Term) -> None:
        self.lower, self.upper = lower, upper
        self.is_finite = not (lower.is_infinite or upper.is_infinite)
        self.ends = (upper, lower) if lower.is_infinite else (lower, upper)
        self._unit = upper - lower if self.is_finite else term(-1 if lower.is_infinite else 1)
        with working(64):
            self._offset_bits = max(magnitude(enclose(self.ends[0])) - magnitude(enclose(self._unit)), 0)

    def bits(self, v: float) -> int:
        """Return the extra bits that x needs to hold its distance from an end."""
        return 64 * math.ceil((abs(v) / math.log(2) + self._offset_bits) / 64)

    def at(self, v: arb) -> tuple[arb, arb]:
        """Return x and |dx/dv|."""
        (origin, unit), growth = _balls(self.ends[0], self._unit, precision()), v.exp().mid()
        if not self.is_finite:
            return origin + unit * growth, growth
        along = unit * growth / (1 + growth)
        return origin + along, along / (1 + growth)

    def grid(self, samples: int) -> list[float]:
        """Return values of v, nearly even in x on a finite stretch, and closest some 100 along a half-line."""
        if self.is_finite:
            return [0.8 * math.sinh(s) for s in np.linspace(-3.5, 3.51, samples // 2)]
        return [5 + 8 * math.sinh(s) for s in np.linspace(-1.2, 1.2, samples)]


class _Spot(NamedTuple):
    v: float
    point: arb
    factors: list[float]  # the sizes of the weight and of f
    product: float  # the size of their product, which their sum gives badly if they are huge and cancel
    slope: float  # the size of dx/dv
    lever: float  # the size of t
    sign: int

    @property
    def size(self) -> float:
        return self.product + self.slope


class Extent(NamedTuple):
    """Samples between `first` and `last` matter; none does before `start` or after `stop`. All are values of v."""

    start: float
    first: float
    last: float
    stop: float


class Survey:
    """Samples of weight·f on a stretch, or at its whole numbers: a dense grid, and sparse ones far towards the ends."""

    def __init__(
        self, stretch: Stretch, factors: Sequence[Tree | BlackBox], frame: Frame, samples: int, is_lattice: bool = False
    ) -> None:
        self.stretch, self._factors, self._frame, self._is_lattice = stretch, factors, frame, is_lattice
        self._glances: list[Callable[[arb], arb]] = list(map(glance, factors))
        report("looking for peaks")
        with quietly():
            (inner, least), (outer, most) = self._march(-1), self._march(1)
            self._outer = outer if stretch.is_finite else _continued(outer)
            grid = [self._look(v) for v in stretch.grid(samples) if least < v < most]
            self._summits, self._ripples = self._features(grid)
        self._spots = sorted([*inner, *self._outer, *grid], key=lambda spot: spot.v)

    def _place(self, v: float | fmpq) -> tuple[arb, arb]:
        point, slope = self.stretch.at(arb(v))
        return (point + 0.5).mid().floor() if self._is_lattice else point, slope

    def _bits(self, v: float | fmpq) -> int:
        return 64 + self.stretch.bits(3 * float(v))

    def _look(self, v: float | fmpq, extra: int = 0) -> _Spot:
        with working(self._bits(v) + extra):
            point, slope = self._place(v)
            values = [function(point) for function in self._glances]
            product = arb(0) if any(value.is_zero() for value in values) else values[0] * values[1]
            *sizes, size = [magnitude(value) if value.is_finite() else math.nan for value in (*values, product)]
            centre, half = _balls(*self._frame, precision())
            lever = magnitude((point - centre) / half)
            return _Spot(float(v), point, sizes, size, magnitude(slope), max(lever, -1e9), -1 if product < 0 else 1)

    def _march(self, direction: int) -> tuple[list[_Spot], float]:
        """Sample ever nearer to an end while that is feasible, and return the v up to which values are cheap."""
        spots: list[_Spot] = []
        usual = math.inf
        for octaves in _OUTWARDS if direction > 0 and not self.stretch.is_finite else _INWARDS:
            v = direction * octaves * math.log(2)
            spot, again = self._look(v), self._look(v, 64 + self.stretch.bits(v))
            # What changes with the precision is rounding noise.
            pairs = zip((*spot.factors, spot.product), (*again.factors, again.product), strict=True)
            *sizes, size = [new if math.isclose(old, new, rel_tol=1e-9, abs_tol=1) else math.nan for old, new in pairs]
            spots.append(again._replace(factors=sizes, product=size))
            # At this precision mpmath has just filled its caches, and at a new point the callable's own are no help.
            with working(self._bits(v)):
                point = self._place(1.001 * v)[0]
                steps, whole = self._effort(point)
                is_lost = v > _BEYOND_GRID and self._defeats_flint(point)
            usual = min(usual, steps)
            if is_lost or steps > max(_DEAR.steps, 100 * usual):
                return spots, direction * max(abs(v) - 3, abs(v) / 2)
            if whole > _DEAR.whole and _has_died(spots):
                return spots, direction * max(abs(v) - 1, 0)
            if any(_EXTREME < abs(size) < math.inf for size in sizes) and abs(v) > 2:
                return spots, v
        return spots, direction * math.inf

    def _effort(self, point: arb) -> Effort:
        """Return the cost of the callables at a point."""
        costs = [effort(glance(factor), point) for factor in self._factors if isinstance(factor, BlackBox)]
        return Effort(sum(cost.steps for cost in costs), max((cost.whole for cost in costs), default=0))

    def _defeats_flint(self, point: arb) -> bool:
        """Return whether an expression has no finite ball. FLINT works longest where it fails."""
        trees = [with_constants_known(factor) for factor in self._factors if isinstance(factor, Tree)]
        return not all(evaluator(tree)(point.mid()).is_finite() for tree in trees)

    def _features(self, grid: list[_Spot]) -> tuple[list[tuple[_Spot, float]], list[_Spot]]:
        """Return the steep peaks, each with the size of its width, and the milder places that stand out."""
        if len(grid) < 64:
            return [], []
        sizes = np.array([spot.size for spot in grid])
        left, middle, right = sizes[:-2], sizes[1:-1], sizes[2:]
        sharpness = np.where((middle > left) & (middle >= right), 2 * middle - left - right, 0)
        steep = sorted(np.flatnonzero(sharpness > _STEEP) + 1, key=lambda j: -sizes[j])
        summits = [
            self._climb(grid[j], grid[j + 1].v - grid[j].v, _MOST_STEPS if rank <= _MOST_PEAKS else 0)
            for rank, j in enumerate(steep)
        ]
        sharp = np.flatnonzero((sharpness > _SHARP) & (sharpness <= _STEEP)) + 1
        rough = [j for j in _blips(sizes, np.array([spot.sign for spot in grid])) if j not in steep]
        return summits, [grid[j] for j in sorted({*sharp, *rough})]

    def _climb(self, best: _Spot, spacing: float, steps: int) -> tuple[_Spot, float]:
        """Go uphill in ever smaller steps, until they are within the width of the peak."""
        place, step = arb(best.v).fmpq(), arb(spacing).fmpq()
        for halvings in range(steps):
            step /= 2
            sides = [(v, self._look(v, 64 + 2 * halvings)) for v in (place - step, place + step)]
            if all(abs(best.size - spot.size) < 1 for _, spot in sides):
                break
            place, best = max([(place, best), *sides], key=lambda pair: pair[1].size)
        return best, math.log2(float(step))

    @functools.cached_property
    def _masses(self) -> Logs:
        """The size of each sample's share of the integral, and then of each summit's."""
        widths = np.log2(np.gradient([spot.v for spot in self._spots]) + 1e-12)
        shares = [*zip(self._spots, widths, strict=True), *self._summits]
        return np.nan_to_num([spot.size + width for spot, width in shares], nan=-math.inf, neginf=-math.inf)

    def _excess(self, spots: Sequence[_Spot], count: int, scale: Logs) -> Logs:
        """Return the most by which each spot's term exceeds the scale of a moment."""
        sizes = np.array([spot.size for spot in spots])
        terms = np.outer([spot.lever for spot in spots], _degrees(count)) + sizes[:, None]
        return np.asarray(np.max(terms - np.maximum(scale, -1e300), axis=1))

    def scale(self, count: int) -> Logs:
        """Return the sizes of ∫ |t^k·weight·f| for some k below `count`, among them the first and the last."""
        levers = [spot.lever for spot in (*self._spots, *[summit for summit, _ in self._summits])]
        return np.asarray(np.max(np.outer(levers, _degrees(count)) + self._masses[:, None], axis=0))

    def extent(self, count: int, scale: Logs, bits: int) -> Extent:
        """Return where terms are above 2^−bits of the scale. An end is left open unless it was seen to be quiet."""
        spots = sorted([*self._spots, *[summit for summit, _ in self._summits]], key=lambda spot: spot.v)
        places, excess = np.array([spot.v for spot in spots]), self._excess(spots, count, scale)
        loud, quiet = places[excess > -bits], places[excess <= -bits]
        first, last = (loud[0], loud[-1]) if len(loud) else (0.0, 0.0)
        # Several quiet samples are asked for, since one may sit on a zero.
        before, after = quiet[quiet < first][::-1], quiet[quiet > last]
        start, stop = (before[2] if len(before) > 2 else -math.inf), (after[2] if len(after) > 2 else math.inf)
        return Extent(start, first, last, stop)

    def peaks(self, count: int, scale: Logs, bits: int) -> list[Term] | None:
        """Return the narrow places that matter, or None if they are too many to be sure of having found them all."""

        def loud(spots: list[_Spot]) -> list[Term]:
            chosen = itertools.compress(spots, self._excess(spots, count, scale) > -bits)
            return [term(spot.point.mid().fmpq()) for spot in chosen]

        summits, ripples = loud([summit for summit, _ in self._summits]), loud(self._ripples)
        # Many mild ones are a wave, which no rule overlooks.
        return None if len(summits) > _MOST_PEAKS else summits + (ripples if len(ripples) <= _MOST_RIPPLES else [])

    def growth(self, count: int) -> tuple[int, arb] | None:
        """Return the first degree whose terms do not shrink at the far end of a half-line, and where that began."""
        spots = list(itertools.dropwhile(lambda spot: math.isnan(spot.size), reversed(self._outer)))[::-1]
        if self.stretch.is_finite or len(spots) < 6 or (spots[-1].v < _FAR and spots[-1].size < _EXTREME):
            return None
        for degree in range(count):
            sizes = [spot.size + degree * spot.lever for spot in spots[-6:]]
            if -math.inf < max(sizes[3:]) >= max(sizes[:3]) - 1e-6:
                sizes = [spot.size + degree * spot.lever for spot in spots]
                falls = [j for j in range(1, len(spots)) if sizes[j] < sizes[j - 1] - 1e-6]
                return degree, spots[max(falls, default=0)].point
        return None


def _has_died(spots: list[_Spot]) -> bool:
    """Return whether the weight has died away, and f is not on its way to overtake it."""
    weights, values = np.array([spot.factors for spot in spots]).T
    if weights[-1] > np.nanmax(weights) - _DEAD:
        return False
    shares = (values / -weights)[np.isfinite(values)]  # a float that has overflowed is judged by its last values
    return len(shares) < 2 or not 0 < 1.1 * shares[-2] < shares[-1] < 1


def _degrees(count: int) -> Logs:
    return np.unique(np.linspace(0, count - 1, 64).round())


def _continued(spots: list[_Spot]) -> list[_Spot]:
    """Carry on a factor that overflows or underflows, as floats do, like the exp(c·x^p) that fits its last values."""
    step = math.log(2) / 2
    for k in range(2):
        sizes = [spot.factors[k] for spot in spots]
        edge = max((j for j, size in enumerate(sizes) if math.isfinite(size)), default=0)
        if not 2 <= edge < 120:
            continue
        oldest, older, last = sizes[edge - 2 : edge + 1]
        if not (100 < abs(last) < 1100 and 0 < oldest / last < older / last < 1):
            continue
        power = max(round(4 * math.log2((last - older) / (older - oldest))) / 2, 1e-6)
        for j, spot in enumerate(spots[edge + 1 :], edge + 1):
            steps = math.expm1(min(power * (spot.v - spots[edge].v), 600)) / -math.expm1(-power * step)
            spot.factors[k] = last + (last - older) * steps
            spots[j] = spot._replace(product=-math.inf if -math.inf in spot.factors else sum(spot.factors))
    return list(itertools.takewhile(lambda spot: not any(1e200 < abs(s) < math.inf for s in spot.factors), spots))


def _blips(sizes: Logs, signs: Logs) -> list[int]:
    """Return the samples that fit their neighbours far worse than those a little way off do: a faint trace suffices."""
    windows = sliding_window_view(sizes, 9)
    values = np.exp2(windows - windows.max(axis=1, keepdims=True)) * sliding_window_view(signs, 9)
    misfit = np.nan_to_num(np.abs(values @ _DIFFERENCE))
    around = sliding_window_view(np.pad(misfit, 24), 49)
    far = np.minimum(around[:, :8].max(axis=1), around[:, -8:].max(axis=1))
    is_blip = (misfit >= around[:, 20:29].max(axis=1)) & (misfit > 1000 * far + 2.0**-34)
    is_blip[:24] = is_blip[-24:] = False
    return list(np.flatnonzero(is_blip) + 4)
