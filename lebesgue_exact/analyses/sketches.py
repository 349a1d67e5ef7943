"""Samples of a measure, of f and of the basis, good enough for the eye. Nothing here is proved, or printed."""

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import arb, fmpq

from ..display.plots import Curve, View
from ..display.scales import Floats, Scale, for_nodes, linear, logarithmic
from ..errors import Imprecise, LebesgueError, PrecisionError
from ..expressions.algebra import Term
from ..expressions.callables import BlackBox, glance, quietly
from ..expressions.constants import Exact, approximately, real
from ..expressions.tree import Tree
from ..limits import MAX_WORKING_BITS
from ..measures.base import Measure
from ..measures.observables import Christoffel, Density, Samples
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, Vector, dot
from ..precision.context import working

_POINTS = 800  # across the view
_MOST_ATOMS = 150  # that are drawn one by one
_MOST_DOTS = 20_000
_BINS = 40
_TOLERANCE = 1e-7


def ball(constant: Exact | arb) -> arb:
    """Return a constant, which may be infinite, as a ball."""
    if isinstance(constant, Term) and constant.is_infinite:
        return arb(approximately(constant))
    return constant if isinstance(constant, arb) else arb(real(constant))


def steadily(bits: int, compute: Callable[[], Sequence[Sequence[Real]]]) -> Floats:
    """Return a table of numbers no larger than 1, raising the precision until its balls are narrow or stay put."""
    previous = None
    while bits <= MAX_WORKING_BITS:
        with working(bits), contextlib.suppress(Imprecise):
            table = compute()
            found = np.array([list(map(float, row)) for row in table])
            is_narrow = all(arb(entry).rad() < _TOLERANCE for row in table for entry in row)
            if is_narrow or (previous is not None and np.allclose(found, previous, 0, _TOLERANCE, equal_nan=True)):
                return found
            previous = found
        bits *= 2
    raise PrecisionError(f"this cannot be drawn within {MAX_WORKING_BITS:,} bits of working precision")


def localised(space: PolynomialSpace, points: Sequence[Exact]) -> tuple[Floats, Vector]:
    """Return the unit vectors √K(x)·p_k(x), one row for each point, and K(x) = 1/Σ p_k(x)²."""
    kernel: Vector = []

    def states() -> list[Vector]:
        members = list(map(space.basis_at, points))
        middles = ([entry.mid() for entry in row] for row in members)
        kernel[:] = [1 / dot(row, row) for row in middles]
        return [[entry * root for entry in row] for row, root in zip(members, map(arb.sqrt, kernel), strict=True)]

    return steadily(int(np.clip(space.evidence.start, 128, 2048)), states).reshape(len(points), space.size), kernel


def is_known(measure: Measure) -> bool:
    """Return whether more is known of a measure than its moments."""
    if measure.shares:
        return all(is_known(part) for _, part in measure.shares)
    return measure.has_density or measure.is_finite or measure.mass_function is not None


def _bulk(space: PolynomialSpace, degree: int) -> tuple[Vector, Vector]:
    """Return the mean place of each p_k², and points between which they all live.

    Those are Gershgorin's bounds of the Jacobi matrix, widened a little, and at the least the mean ± 3σ.
    """
    centre, half = map(ball, space.frame)

    def steps() -> list[Vector]:
        alpha, beta = ([arb(entry) for entry in part] for part in space.recurrence(degree))
        found[:] = [entry.mid() for entry in alpha], [entry.mid().sqrt() for entry in beta[1:]]
        return [[entry / entry.mid() for entry in beta]]

    found: list[Vector] = []
    steadily(max(space.evidence.start, 128), steps)
    alpha, roots = found
    first = roots[0] * (3 if is_known(space.measure) else 2)  # tails that cannot be drawn need less room
    radii = [first, *(below + above for below, above in itertools.pairwise([*roots, arb(0)]))]
    edges = [a + side * radius for a, radius in zip(alpha, radii, strict=False) for side in (-1.1, 1.1)]
    return [centre + half * a for a in alpha], [centre + half * edge for edge in edges]


def _parts(measure: Measure, factor: arb) -> Iterator[tuple[arb, Measure]]:
    """Yield the measures that add up to this one, each before any normalisation, and with its factor."""
    if measure.is_normalized:
        total = measure.closed_total
        factor /= arb(
            PolynomialSpace(replace(measure, is_normalized=False), 1).mass() if total is None else ball(total)
        )
    for share in measure.shares:
        yield from _parts(share.measure, factor * ball(share.factor))
    if not measure.shares:
        yield factor, measure


def view_of(space: PolynomialSpace, nodes: Sequence[arb] = ()) -> View:
    """Return the stretch of x that holds some nodes or, without any, where the members of the space live."""
    measure, centres, marks = space.measure, list(nodes), list(nodes)
    for degree in [2] if nodes else [max(space.degree + 1, 2), max(space.degree, 2)]:
        with contextlib.suppress(LebesgueError):  # the moments may end before that degree
            means, edges = _bulk(space, degree)
            centres, marks = centres or sorted(means, key=arb.mid), marks + edges
            break
    lower, upper = map(ball, measure.interval)
    marks = marks or [ball(space.frame.centre)]
    first, last = min(marks, key=arb.mid), max(marks, key=arb.mid)
    if centres and measure.has_density and lower >= 0 and for_nodes(centres).counts_decades:
        ends = [lower.max(centres[0] / 100).min(centres[0]), upper.min(10 * last).max(centres[-1])]
        scale = logarithmic(ends)
    else:
        width = last - first if last > first else arb(2)
        # An end of the measure is shown if it is near.
        start = lower if first - lower < width else first - width / 15
        stop = upper if upper - last < width else last + width / 15
        ends = [min([start, *nodes], key=arb.mid), max([stop, *nodes], key=arb.mid)]
        scale = linear(ends := ends if ends[0] < ends[1] else [ends[0] - 1, ends[1] + 1])
    return View(scale, _places_across(scale, ends, measure))


def _places_across(scale: Scale, ends: Vector, measure: Measure) -> Floats:
    """Return even places between two ends, and more on each part of a mixture, which may be narrow."""
    first, last = scale.level(scale.places(ends))
    grids = [np.linspace(first, last, _POINTS + 1)]
    for _, part in measure.shares:
        with contextlib.suppress(LebesgueError):
            if part.has_density:
                own = scale.level(scale.places(_bulk(PolynomialSpace(part, 2), 2)[1]))
                grids.append(np.linspace(own[0], own[1], 61))
    even = np.unique(np.concatenate(grids))
    return scale.unlevel(even[(first <= even) & (even <= last)])


def sampled(function: Tree | BlackBox, points: Sequence[arb], interval: tuple[Term, Term], outside: arb) -> Vector:
    """Return a function's values inside an interval. At a break or a pole, the value just beside it is taken."""
    at, (lower, upper) = glance(function), map(ball, interval)
    nudge = (points[1] - points[0]) / 10**9 if len(points) > 1 else arb(0)

    def value(point: arb) -> arb:
        inside = [place for place in (point, point + nudge, point - nudge) if not (place < lower or place > upper)]
        for place in inside:
            with contextlib.suppress(LebesgueError):
                if (found := at(place)).is_finite():
                    return found
        return arb.nan() if inside else outside

    with quietly():
        return list(map(value, points))


@dataclass(frozen=True)
class Sketch:
    """A measure across a view. Very many atoms are gathered onto a few hundred of them, and drawn as a histogram."""

    measure: Measure
    view: View

    @functools.cached_property
    def points(self) -> Vector:
        """The values of x across the view."""
        return self.view.scale.numbers(self.view.xs)

    @functools.cached_property
    def _parts(self) -> list[tuple[arb, Measure]]:
        return list(_parts(self.measure, arb(1)))

    def _whole_numbers(self, part: Measure) -> range | None:
        """Return the atoms in view of a measure on the whole numbers, unless they are so many as to make a curve."""
        lower, upper = map(ball, part.interval)
        first, last = lower.max(self.points[0]), upper.min(self.points[-1])
        if last - first > _MOST_ATOMS:
            return None
        return range(math.ceil(float(first)), math.floor(float(last)) + 1)

    @functools.cached_property
    def density(self) -> Vector | None:
        """dμ/dx at the points, if some part of the measure has a density."""
        terms = []
        for factor, part in self._parts:
            function = part.mass_function if part.mass_function and self._whole_numbers(part) is None else part.density
            if function is not None:
                terms.append([factor * value for value in sampled(function, self.points, part.interval, arb(0))])
        return [sum(column, arb(0)) for column in zip(*terms, strict=True)] if terms else None

    @functools.cached_property
    def atoms(self) -> tuple[list[Exact], Floats, Vector]:
        """The atoms in view, ascending: their points, their places and their masses."""
        points: list[Exact] = []
        masses: Vector = []
        for factor, part in self._parts:
            if part.mass_function:
                whole = self._whole_numbers(part) or ()
                points += map(fmpq, whole)
                weights = sampled(part.mass_function, list(map(arb, whole)), part.interval, arb(0))
                masses += [factor * weight for weight in weights]
            elif part.is_finite:
                points += part.rows
                masses += [factor * ball(weight) for weight in part.row_weights(ball)]
        places, xs = self.view.scale.places(map(ball, points)), self.view.xs
        rows = np.flatnonzero((xs[0] <= places) & (places <= xs[-1]) & np.array([mass > 0 for mass in masses], bool))
        rows = rows[np.argsort(places[rows], kind="stable")]
        cells = places[rows] if len(np.unique(places[rows])) <= _POINTS else np.searchsorted(xs, places[rows])
        groups = np.split(rows, np.flatnonzero(np.diff(cells)) + 1) if len(rows) else []
        middles = [group[len(group) // 2] for group in groups]
        if len(groups) > 1:  # the outermost atoms keep their places
            middles[0], middles[-1] = rows[0], rows[-1]
        totals = [sum(map(masses.__getitem__, group.tolist()), arb(0)) for group in groups]
        return [points[row] for row in middles], places[middles], totals

    @property
    def is_crowded(self) -> bool:
        """Whether the atoms are too many to be drawn one by one."""
        return len(self.atoms[0]) > _MOST_ATOMS

    def histogram(self, masses: Floats) -> Floats:
        """Return, across the view, the mass per unit of place. The last axis of `masses` runs over the atoms."""
        places, xs = self.atoms[1], self.view.xs
        edges = np.linspace(places[0], places[-1], _BINS + 1)
        # An edge moves to the middle between its neighbours if they are near, so that a regular grid looks flat.
        after = np.searchsorted(places, edges[1:-1])
        is_near = places[after] - places[after - 1] < edges[1] - edges[0]
        edges[1:-1] = np.where(is_near, (places[after] + places[after - 1]) / 2, edges[1:-1])
        bins = np.searchsorted(edges[1:-1], places, side="right")
        heights = masses @ (bins[:, None] == np.arange(_BINS)) / np.diff(edges)
        is_inside = (edges[0] <= xs) & (xs <= edges[-1])
        return np.asarray(heights[..., np.searchsorted(edges[1:-1], xs, side="right")] * is_inside)

    def curves(self) -> list[Curve]:
        """Return the measure as it is drawn: a density, atoms, or both."""
        (_, places, masses), xs, found = self.atoms, self.view.xs, []
        if self.density:
            found.append(Curve("weight function", xs, self.density))
        if self.is_crowded:
            peak = max(masses, key=arb.mid)
            unit = peak / arb(10) ** self.view.scale.power
            found.append(Curve("histogram of μ", xs, [unit * height for height in self.histogram(relative(masses))]))
        elif masses:
            found.append(Curve("atoms of μ", places, masses, is_joined=False))
        return found


def relative(numbers: Sequence[arb]) -> Floats:
    """Return numbers as parts of the largest, with 0 for those that have no value."""
    peak = max((abs(number) for number in numbers if number.is_finite()), key=arb.mid, default=arb(1))
    parts = np.array([float(number.mid() / peak.mid()) for number in numbers])
    return np.where(np.isfinite(parts), parts, 0)


def exact_points(points: Sequence[arb]) -> list[Exact]:
    """Return the midpoints of some balls."""
    return [point.mid().fmpq() for point in points]


def graph_of(f: object, space: PolynomialSpace, view: View) -> Curve | None:
    """Return the graph of f across a view, if more is known of f than its moments."""
    measure, points = space.measure, view.scale.numbers(view.xs)
    match f:
        case Samples(values):
            rows = slice(None, None, -(-len(values) // _MOST_DOTS))
            places = view.scale.places(map(ball, measure.rows[rows]))
            order = [row for row in np.argsort(places, kind="stable") if view.xs[0] <= places[row] <= view.xs[-1]]
            heights = list(map(ball, values[rows]))
            return Curve("f", places[order], [heights[row] for row in order], measure.has_density) if order else None
        case Christoffel():
            return Curve("f = K", view.xs, localised(space, exact_points(points))[1])
        case Density(numerator):
            above, below = (Sketch(each, view) for each in (numerator, measure))
            if above.density and below.density and is_known(numerator) and is_known(measure):
                return Curve("f = dν/dμ", view.xs, [a / b for a, b in zip(above.density, below.density, strict=True)])
        case Tree() | BlackBox():
            return Curve("f", view.xs, sampled(f, points, measure.interval, arb.nan()))
    return None
