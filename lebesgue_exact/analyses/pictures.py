"""What the picture of each kind of result shows."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb

from ..display import planes, plots
from ..display.figures import as_axes
from ..display.plots import Curve, Spreads, View
from ..display.scales import Floats, linear
from ..eigen.spectrum import Spectrum
from ..errors import InputError, LebesgueError
from ..expressions.constants import Exact
from ..moments.polynomial_space import PolynomialSpace
from ..moments.space import Space
from ..precision.balls import Real, Vector, dot, rows
from ..precision.context import working
from ..precision.values import Value
from .forks import forked, forked_space
from .headings import basis_name, operator_name
from .maps import is_plane, plot_contours, points_of
from .sketches import Sketch, ball, exact_points, graph_of, is_known, localised, relative, steadily, view_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BITS = 192
_MOST_FOR_KERNEL = 200  # beyond this size, the weights themselves trace K
_MOST_ROWS = 12
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def psi_name(index: int) -> str:
    """Name an eigenfunction."""
    return f"ψ{index}".translate(_SUBSCRIPTS)


def _balls(values: Sequence[Value | arb]) -> Vector:
    return list(map(arb, values))


def _on_a_line(space: Space) -> PolynomialSpace:
    """Return a fork of the space, so that drawing changes no result."""
    if not isinstance(space, PolynomialSpace):
        raise InputError("this is drawn along x, but here the basis is not made of polynomials in one variable")
    return forked_space(space)


def _title(what: str, spectrum: Spectrum) -> str:
    return f"{what} of {operator_name(spectrum)} for {spectrum.space}; {basis_name(spectrum.space)}"


def plot_arguments(
    ax: "Axes | None", title: str, space: Space, degree: int, nodes: Sequence[Value], weights: Sequence[Value]
) -> "Figure":
    """Draw a rule whose nodes are arguments, on its measure.

    If only moments are known, up to the rule's degree, K stands for the measure: no atom at x can exceed K(x).
    """
    with working(_BITS):
        own = _on_a_line(space)
        view = view_of(own, _balls(nodes))
        sketch = Sketch(own.measure, view)
        curves = sketch.curves() if is_known(own.measure) else []
        if not curves and degree // 2 < _MOST_FOR_KERNEL:
            with contextlib.suppress(LebesgueError):
                kernel = localised(PolynomialSpace(own.measure, degree // 2 + 1), exact_points(sketch.points))[1]
                curves = [Curve("K(x), the largest atom that the moments allow", view.xs, kernel)]
        return plots.draw_stems(as_axes(ax), title, view, _balls(nodes), _balls(weights), curves)


def _spreads(spectrum: Spectrum, space: PolynomialSpace, view: View) -> Spreads:
    """Return ψ²·dμ for each value-node, summed over its eigenspace. If only moments are known, K stands for dμ/dx."""
    vectors = steadily(spectrum.space.evidence.start, lambda: rows(spectrum.states().matrix))
    sketch, counts = Sketch(space.measure, view), np.array(spectrum.multiplicities)

    def shares(points: Sequence[Exact]) -> tuple[Floats, Vector]:
        """Return ψ²·K, which is at most 1, and K."""
        states, kernel = localised(space, points)
        return np.add.reduceat((vectors @ states.T) ** 2, np.cumsum(counts) - counts), kernel

    densities, places, masses = np.zeros((len(counts), len(view.xs))), np.zeros(0), np.zeros((len(counts), 0))
    if not is_known(space.measure):
        return Spreads("ψ²·K", shares(exact_points(sketch.points))[0], places, masses, counts)
    if sketch.density:
        squares, kernel = shares(exact_points(sketch.points))
        stretch = sketch.points if view.scale.counts_decades else [arb(10) ** view.scale.power] * len(view.xs)
        factors = [float(w * s / k) for w, s, k in zip(sketch.density, stretch, kernel, strict=True)]
        densities += squares * np.where(np.isfinite(factors), factors, np.nan)
    points, where, weights = sketch.atoms
    squares, kernel = shares(points)
    at_atoms = squares * np.array([float(w / k) for w, k in zip(weights, kernel, strict=True)])
    if sketch.is_crowded:
        return Spreads("ψ² dμ", densities + sketch.histogram(at_atoms), places, masses, counts)
    return Spreads("ψ² dμ", densities, where, at_atoms, counts)


def plot_values(
    ax: "Axes | None", title: str, spectrum: Spectrum, nodes: Sequence[Value], weights: Sequence[Value]
) -> "Figure":
    """Draw a rule whose nodes are values of f."""
    with working(_BITS):
        if is_plane(spectrum.space) and (figure := plot_contours(ax, title, spectrum, _balls(nodes), _balls(weights))):
            return figure
        if not isinstance(spectrum.space, PolynomialSpace):
            return plots.draw_spectrum(as_axes(ax), title, _balls(nodes), _balls(weights))
        space = _on_a_line(spectrum.space)
        view = view_of(space)
        graph, spreads = graph_of(spectrum.f, space, view), _spreads(forked(spectrum), space, view)
        curves = [graph] if graph else []
        return plots.draw_levels(
            as_axes(ax), title, view, curves, _balls(nodes), _balls(weights), spreads, "value-nodes"
        )


def plot_clusters(
    ax: "Axes | None",
    spectrum: Spectrum,
    nodes: Sequence[Value],
    weights: Sequence[Value],
    shares_at: Callable[[list[Exact]], Sequence[Sequence[arb]]],
) -> "Figure":
    """Draw clusters as levels, each with its share p/Σp of every x, and the estimate Σ λ·p/Σp."""
    title = _title("Optimal clusters", spectrum)
    with working(_BITS):
        if not isinstance(spectrum.space, PolynomialSpace):
            return plots.draw_spectrum(as_axes(ax), title, _balls(nodes), _balls(weights))
        space, levels = _on_a_line(spectrum.space), _balls(nodes)
        view = view_of(space)
        points = exact_points(view.scale.numbers(view.xs))

        def parts() -> Iterator[Vector]:
            for line in shares_at(points):
                total = sum((share.mid() for share in line), arb(0))
                yield [share / total for share in line]

        shares = steadily(spectrum.space.evidence.start, lambda: list(parts()))
        averages = [levels[0] + dot(line, (level - levels[0] for level in levels)) for line in shares.tolist()]
        curves = [graph_of(spectrum.f, space, view), Curve("estimate f_rn", view.xs, averages)]
        spreads = Spreads("share of x, p/Σp", shares.T, np.zeros(0), np.zeros((len(nodes), 0)), np.ones(len(nodes)))
        return plots.draw_levels(
            as_axes(ax), title, view, list(filter(None, curves)), levels, _balls(weights), spreads, "clusters"
        )


def _waves(space: PolynomialSpace, view: View, vectors: Floats) -> tuple[str, list[Vector]]:
    """Return members of the space across a view, and the factor by which they were damped, if any.

    Where the measure is thin, polynomials grow so large as to hide the rest. Then they are multiplied by the root of
    the weight function or, failing that, of K.
    """
    sketch = Sketch(space.measure, view)
    states, kernel = localised(space, exact_points(sketch.points))
    name, factors = "", [k.rsqrt() for k in kernel]
    if relative(kernel).min() < 1 / (40 * space.size):
        name, factors = "·√K", [arb(1)] * len(kernel)
        if is_known(space.measure) and sketch.density and not sketch.atoms[0]:
            name, factors = "·√(dμ/dx)", [(w / k).sqrt() for w, k in zip(sketch.density, kernel, strict=True)]
    return name, [list(map(mul, factors, line)) for line in (vectors @ states.T).tolist()]


def plot_members(
    ax: "Axes | None",
    spectrum: Spectrum,
    nodes: Mapping[int, Value],
    vectors_of: Callable[[Spectrum], Sequence[Sequence[Real]]],
) -> "Figure":
    """Draw the eigenfunctions that have some indices: one on the axes as they are, and several in rows."""
    if is_plane(spectrum.space):
        return _plot_member(ax, spectrum, nodes, vectors_of)
    spread = np.linspace(0, len(nodes) - 1, min(len(nodes), _MOST_ROWS)).round().astype(int)
    chosen = np.array(list(nodes))[spread].tolist()
    with working(_BITS):
        space, twin = _on_a_line(spectrum.space), forked(spectrum)
        view = view_of(space)
        vectors = steadily(space.evidence.start, lambda: list(map(vectors_of(twin).__getitem__, chosen)))
        damping, waves = _waves(space, view, vectors)
        names = list(map(psi_name, chosen))
        values = [plots.short(arb(nodes[index])) for index in chosen]
        if len(chosen) == 1:
            curve = Curve(f"{names[0]}{damping}, node {values[0]}", view.xs, waves[0])
            return plots.draw_curves(as_axes(ax), _title("Eigenfunction", spectrum), view.scale, [curve])
        what = "Eigenfunctions" if len(chosen) == len(nodes) else f"{len(chosen)} of {len(nodes)} eigenfunctions"
        lines = {f"{name}: {value}": relative(wave) for name, value, wave in zip(names, values, waves, strict=True)}
        return plots.draw_rows(as_axes(ax), _title(what, spectrum), view, f"ψ{damping}", lines)


def _plot_member(
    ax: "Axes | None",
    spectrum: Spectrum,
    nodes: Mapping[int, Value],
    vectors_of: Callable[[Spectrum], Sequence[Sequence[Real]]],
) -> "Figure":
    """Draw one eigenfunction of two variables as colours."""
    if len(nodes) > 1:
        raise InputError("in two variables a picture shows one eigenfunction; choose it by its index")
    ((index, node),), twin = nodes.items(), forked(spectrum)
    with working(_BITS):
        (vector,) = steadily(twin.space.evidence.start, lambda: [vectors_of(twin)[index]]).tolist()
        points = points_of(twin.space)
        values = [dot(vector, twin.space.basis_at(point)) for point in points]
        name = f"{psi_name(index)}, node {plots.short(arb(node))}"
        return _plot_map(ax, _title("Eigenfunction", spectrum), name, points, values)


def _plot_map(
    ax: "Axes | None", title: str, name: str, points: Sequence[Any], values: Sequence[Value | arb]
) -> "Figure":
    if len(values) != len(points):
        raise InputError("in two variables a picture has one value at each point, and here there are several")
    with working(_BITS):
        xs, ys = (list(map(ball, column)) for column in zip(*points, strict=True))
        return planes.draw_map(as_axes(ax), title, name, xs, ys, _balls(values))


def plot_numbers(
    name: str,
    space: Space,
    estimated: Spectrum | None,
    points: Sequence[Exact],
    values: Sequence[Value],
    ax: "Axes | None",
) -> "Figure":
    """Draw a function's values at a user's points, and the f of a spectrum if they are estimates of it.

    If each point has several values, they make several curves.
    """
    if not points:
        raise InputError("there is no point to draw")
    if is_plane(space):
        title = _title("Estimate", estimated) if estimated else f"{name} for {space}; {basis_name(space)}"
        return _plot_map(ax, title, name, points, values)
    own = _on_a_line(space)
    with working(_BITS):
        scale = linear(balls := list(map(ball, points)))
        places, count = scale.places(balls), len(values) // len(points)
        order = np.argsort(places, kind="stable")
        xs, is_joined = places[order], len(set(places)) > 1
        curves = [
            Curve(f"{name}[{m}]" if count > 1 else name, xs, [arb(values[row * count + m]) for row in order], is_joined)
            for m in range(count)
        ]
        if estimated is None:
            return plots.draw_curves(as_axes(ax), f"{name} for {space}; n = {space.size}", scale, curves)
        graph = graph_of(estimated.f, own, View(scale, np.linspace(xs[0], xs[-1], 801))) if is_joined else None
        return plots.draw_curves(as_axes(ax), _title("Estimate", estimated), scale, curves, graph)


def plot_joint(
    ax: "Axes | None", title: str, f: Sequence[Value], g: Sequence[Value], weights: Sequence[Sequence[Value]]
) -> "Figure":
    """Draw a table of weights at the pairs of two rules' value-nodes."""
    with working(_BITS):
        return planes.draw_discs(as_axes(ax), title, _balls(f), _balls(g), list(map(_balls, weights)))
