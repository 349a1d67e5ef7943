"""Rigorous moments of a function that does not separate, by tensor Gauss rules on cells.

Trading the measure for the rule one axis at a time shows that the errors of the axes add. Floats choose the cells, the
ellipses and the sizes of the rules. The error is then bounded in balls, whatever they chose.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from flint import acb, arb

from ..errors import Imprecise, Unproved
from ..expressions.algebra import VARIABLES, Term
from ..expressions.evaluate import enclose
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, Vector, error_bound, magnitude, plus_minus
from ..precision.context import precision, report, working
from .arrays import product_of
from .integrands import Integrand
from .patches import Patch, patches_of
from .separation import separated
from .sums import grid_sums, in_frame
from .tails import Axis, truncation

Cell: TypeAlias = tuple[Patch, ...]
_Box: TypeAlias = list[tuple[float, float]]  # a middle and a radius for each axis, and for one imaginary part

_RHOS = (2, 3, 4, 6, 8, 12, 16, 32, 64, 256, 2**12, 2**20, 2**32)
_BOUNDING_BITS = 128
_COARSE = 5  # nodes on each axis, of the rule that tells how large the integral is
_MOST_BOXES = 64  # that cover one ellipse
_FINEST_BOX = 0.2  # the radius of a box that may still be halved, against that of the ellipse
_FINEST = 2.0**-36  # the width of a patch, against the spread of its axis
_MOST_CELLS = 6000
_MOST_NODES = 20_000_000


class _Ellipse(NamedTuple):
    rho: int
    height: arb  # M


class _Accepted(NamedTuple):
    """A cell, with the ellipses of each axis. An axis whose rule is exact has none."""

    cell: Cell
    f: Integrand
    ellipses: list[list[_Ellipse]]
    share: float  # log₂ of what a function of size 1 there adds to a moment, relative to that of 1


class _Span(NamedTuple):
    middle: arb
    radius: arb
    width: float  # against the spread of its axis


@error_bound
def _rule_error(ellipse: _Ellipse, degree: int) -> arb:
    """Return 4M·ρ^−D/(ρ − 1). The moment of t^m errs on one axis by at most that times mass·max|t|^m, if m + D < 2N.

    The Chebyshev series of f up to degree D is within half of that of f. The N-point rule is exact on t^m times that
    polynomial, and the rule and the measure are positive with the same mass.
    """
    rho, height = ellipse
    return (4 * height / arb(rho) ** degree / (rho - 1)).abs_upper()


@error_bound
def _height(f: Integrand, spans: Sequence[_Span], axis: int, rho: int) -> arb | None:
    """Return M ≥ |f| on Bernstein's E_ρ times the other axes. None means that it was not shown to be analytic there.

    Boxes cover the upper half of the ellipse; f is real on the axis, so the lower half mirrors it.
    """
    wide, high = arb(rho**2 + 1) / (2 * rho), arb(rho**2 - 1) / (2 * rho)
    whole = [(0.0, float(not span.radius.is_zero())) for span in spans]
    waiting: list[_Box] = [[*whole[:axis], (side, 0.5), *whole[axis + 1 :], (0.5, 0.5)] for side in (-0.5, 0.5)]
    lengths, height = [span.width for span in spans], arb(0)
    lengths[axis] *= rho / 2
    lengths.append(lengths[axis])
    for _ in range(_MOST_BOXES):
        if not waiting:
            return height
        box = waiting.pop()
        *units, up = (acb(arb(*side)) for side in box)
        if acb(units[axis].real, up.real).abs_lower() > 1:  # the box misses the ellipse
            continue
        units[axis] = acb(wide * units[axis].real, high * up.real)
        if (size := f.bound([s.middle + s.radius * unit for s, unit in zip(spans, units, strict=True)])).is_finite():
            height = height.max(size)
            continue
        sides = [k for k, (_, radius) in enumerate(box) if radius > _FINEST_BOX]
        if not sides:
            return None
        longest = max(sides, key=lambda k: box[k][1] * lengths[k])
        middle, radius = box[longest]
        waiting += [[*box[:longest], (middle + side * radius, radius / 2), *box[longest + 1 :]] for side in (-0.5, 0.5)]
    return None


class _Plan:
    """Halves the cells until a rule of moderate size serves on each."""

    def __init__(self, f: Integrand, axes: Sequence[Axis], names: Sequence[Term]) -> None:
        self.f, self.axes, self.names, self.bits = f, axes, names, precision()
        self.masses, self.spreads = zip(*(axis.mass_and_spread() for axis in axes), strict=True)
        self.scale = -1e9  # log₂ of the mean of |f|, as far as it has been seen
        self.accepted: list[_Accepted] = []

    @error_bound
    def _reaches(self, cell: Cell) -> list[arb]:
        """Return max |t| on each patch."""
        ends = (
            in_frame([patch.lower, patch.upper], axis.space.frame) for patch, axis in zip(cell, self.axes, strict=True)
        )
        return [abs(arb(left)).max(abs(arb(right))).abs_upper() for left, right in ends]

    def _look_at(self, cell: Cell, f: Integrand) -> float:
        """Raise the scale to what a coarse rule finds on a cell, and return the cell's share."""
        points, weights = zip(*(patch.rule(_COARSE) for patch in cell), strict=True)
        with working(_BOUNDING_BITS):
            terms = (
                w * value.abs_upper()
                for w, value in zip(map(product_of, itertools.product(*weights)), f.values(points), strict=True)
            )
            total = product_of(self.masses)
            self.scale = max(self.scale, magnitude(sum(filter(arb.is_finite, terms), arb(0)) / total))
            growths = (
                axis.top * max(magnitude(reach / spread), 0)
                for axis, reach, spread in zip(self.axes, self._reaches(cell), self.spreads, strict=True)
            )
            return magnitude(product_of(map(sum, weights)) / total) + sum(growths)

    def _nodes(self, ellipse: _Ellipse, axis: int, share: float) -> float:
        degree = max(magnitude(4 * ellipse.height) + share - self.scale + self.bits, 0) / math.log2(ellipse.rho)
        return (degree + self.axes[axis].top + 1) / 2

    def _ellipses(self, f: Integrand, spans: Sequence[_Span], axis: int, share: Callable[[], float]) -> list[_Ellipse]:
        """Return growing ellipses while they help, or none unless one allows a moderate rule."""
        found: list[_Ellipse] = []
        needs = [math.inf]
        for rho in _RHOS:
            with working(_BOUNDING_BITS):
                if (height := _height(f, spans, axis, rho)) is None:
                    break
            found.append(_Ellipse(rho, height))
            needs.append(self._nodes(found[-1], axis, share()))
            if needs[-1] > needs[-2] - 1:
                break
        return found if min(needs) <= 1.1 * self.bits / len(spans) + self.axes[axis].top / 2 + 8 else []

    def fill(self, cells: list[Cell]) -> None:
        """Decide on every cell. Going deep first comes quickly to a place where f is not analytic."""
        for cell in cells:
            self._look_at(cell, self.f.on(cell))
        for count in itertools.count(1):
            if not cells:
                return
            report(f"bounding {self.f} on cell {count:,}")
            if count > _MOST_CELLS:
                raise Unproved(f"{self.f} varies too fast, or is too near a singularity, along a whole curve")
            cell = cells.pop()
            if (axis := self._try(cell)) is not None:
                self._refuse_if_tiny(cell, axis)
                cells += [(*cell[:axis], half, *cell[axis + 1 :]) for half in cell[axis].halves]

    def _spans(self, cell: Cell) -> list[_Span]:
        spans = []
        for patch, axis, spread in zip(cell, self.axes, self.spreads, strict=True):
            middle, radius = enclose((patch.lower + patch.upper) / 2), enclose((patch.upper - patch.lower) / 2)
            spans.append(_Span(middle, radius, float(radius / enclose(axis.space.frame.half) / spread)))
        return spans

    def _try(self, cell: Cell) -> int | None:
        """Accept a cell, or return the axis along which to halve it."""
        f, spans = self.f.on(cell), self._spans(cell)
        share = functools.cache(lambda: self._look_at(cell, f))
        inexact = [axis for axis, patch in enumerate(cell) if not patch.is_exact]
        ellipses: list[list[_Ellipse]] = [[] for _ in cell]
        for axis in inexact:
            ellipses[axis] = self._ellipses(f, spans, axis, share)
            if not ellipses[axis]:
                break
        else:
            self.accepted.append(_Accepted(cell, f, ellipses, share()))
            return None
        # An axis that gives trouble even on the line through the middle goes first, and of several the widest.
        points = [_Span(span.middle, arb(0), 0) for span in spans]
        lines = {k: [*points[:k], spans[k], *points[k + 1 :]] for k in inexact}
        troubled = [k for k, line in lines.items() if not self._ellipses(f, line, k, share)]
        return max(troubled or range(len(cell)), key=lambda k: spans[k].width)

    def _refuse_if_tiny(self, cell: Cell, axis: int) -> None:
        if (spans := self._spans(cell))[axis].width < _FINEST:
            self.f.check([(patch.lower + patch.upper) / 2 for patch in cell])
            middles = (float(middle) if abs(middle) > 16 * radius else 0 for middle, radius, _ in spans)
            where = ", ".join(f"{name} = {value:.3g}" for name, value in zip(self.names, middles, strict=True))
            raise Unproved(
                f"{self.f} is not analytic near {where}, so its moments cannot be bounded. Kinks and jumps must lie "
                "along an axis, and a singularity must be in a sum of products g(x)·h(y)"
            )

    def sizes(self, accepted: _Accepted) -> list[int]:
        """Return the number of nodes on each axis of a cell, from few different ones."""
        needs = (
            min((self._nodes(e, axis, accepted.share) for e in own), default=1)
            for axis, own in enumerate(accepted.ellipses)
        )
        return [(step := 2 ** max(1, math.floor(math.log2(need)) - 2)) * math.ceil(need / step) for need in needs]

    def moments(self, accepted: _Accepted, sizes: Sequence[int]) -> Vector:
        """Return the array of the moments over one cell."""
        cell, f, ellipses, _ = accepted
        points, weights = zip(*(patch.rule(size) for patch, size in zip(cell, sizes, strict=True)), strict=True)
        places = [in_frame(own, axis.space.frame) for own, axis in zip(points, self.axes, strict=True)]
        sums = grid_sums(f.values(points), places, weights, [axis.top + 1 for axis in self.axes])
        error = arb(0)
        for patch, own, size, axis in zip(cell, ellipses, sizes, self.axes, strict=True):
            if not patch.is_exact:
                error += min(_rule_error(ellipse, 2 * size - 1 - axis.top) for ellipse in own)
        return self.widened(sums, error * product_of(map(sum, weights)), self._reaches(cell))

    def widened(self, moments: Sequence[Real], error: arb, units: Sequence[arb]) -> Vector:
        """Add error·Π unit^m to the radius of the moment with the exponents m."""
        powers = [[unit**m for m in range(axis.top + 1)] for unit, axis in zip(units, self.axes, strict=True)]
        factors = map(product_of, itertools.product(*powers))
        return [plus_minus(error * factor) + moment for moment, factor in zip(moments, factors, strict=True)]


def cubature(f: Integrand, spaces: Sequence[PolynomialSpace], names: Sequence[Term], shape: Sequence[int]) -> Vector:
    """Return the array of the ⟨s^a·t^b⋯f⟩ under the product of some spaces' measures, or raise Unproved."""
    axes, evidence = [Axis(space, count - 1) for space, count in zip(spaces, shape, strict=True)], spaces[0].evidence
    evidence.most_depth = min(evidence.most_depth, 192 + 32 * sum(space.size for space in spaces))
    windows, beyond = [space.measure.interval for space in spaces], arb(0)
    if any(end.is_infinite for window in windows for end in window):
        majorant = f.majorant([space.measure for space in spaces]).replaced(dict(zip(names, VARIABLES, strict=False)))
        windows, beyond = truncation(axes, separated(majorant, tuple(windows)))
    patches = [patches_of(spaces[k].measure, window, f.parts(k), evidence) for k, window in enumerate(windows)]
    plan = _Plan(f, axes, names)
    plan.fill(list(itertools.product(*patches)))
    sizes = list(map(plan.sizes, plan.accepted))
    if (count := sum(map(math.prod, sizes))) > _MOST_NODES:
        raise Unproved(f"these digits need {count:,} values of {f}, and the limit is {_MOST_NODES:,}")
    total = plan.widened([arb(0)] * math.prod(shape), beyond, plan.spreads)
    for number, (accepted, own) in enumerate(zip(plan.accepted, sizes, strict=True), 1):
        report(f"integrating at {precision():,} bits, cell {number:,} of {len(sizes):,}")
        total = list(map(arb.__add__, total, plan.moments(accepted, own)))
    if not all(map(arb.is_finite, total)):
        raise Imprecise(f"{f} cannot be evaluated")
    return total
