"""What the pictures of rules in two variables show. Nothing here is proved, or printed."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb

from ..display import planes
from ..display.figures import as_axes
from ..eigen.spectrum import Spectrum
from ..errors import LebesgueError
from ..expressions.constants import Exact
from ..expressions.tree import Tree
from ..measures.observables import Christoffel, Samples
from ..moments.polynomial_space import PolynomialSpace
from ..moments.space import Space
from ..precision.balls import Real, Vector, dot
from ..precision.context import working
from ..precision.values import Values
from ..several.product_space import ProductSpace
from ..several.space import SeveralSpace
from ..several.sums import values_at
from .forks import forked_space
from .sketches import ball, exact_points, view_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BITS = 192
_PIXELS = 80  # along an axis


def is_plane(space: Space) -> bool:
    """Return whether a space has two variables."""
    return isinstance(space, SeveralSpace) and len(space.measure.variables) == 2


def _across(axis: PolynomialSpace) -> Sequence[Exact]:
    """Return the points of a finite measure, and for any other the middles of even steps across its view."""
    if axis.measure.is_finite:
        return axis.measure.rows[:: -(-len(axis.measure.rows) // (4 * _PIXELS))]
    view = view_of(axis)
    first, last = view.scale.level(view.xs[[0, -1]])
    edges = np.linspace(first, last, _PIXELS + 1)
    return exact_points(view.scale.numbers(view.scale.unlevel((edges[:-1] + edges[1:]) / 2)))


def points_of(space: Space) -> Sequence[Any]:
    """Return the points at which a function is drawn: a grid for a product, and the rows of a sample."""
    assert isinstance(space, SeveralSpace)
    if not isinstance(space, ProductSpace):
        return space.measure.rows
    return list(itertools.product(*map(_across, forked_space(space).axes)))


def _graph(spectrum: Spectrum) -> list[tuple[Any, Real]]:
    """Return points with the value of f there, as far as it has any."""
    space, f = forked_space(spectrum.space), spectrum.f
    assert isinstance(space, SeveralSpace)
    if isinstance(f, Samples):
        return list(zip(space.measure.rows, map(ball, f.values), strict=True))
    graph: list[tuple[Any, Real]] = []
    for point in points_of(space):
        with contextlib.suppress(LebesgueError):
            if isinstance(f, Tree):
                graph.append((point, values_at(f, space.measure.variables, [point])[0]))
            elif isinstance(f, Christoffel):
                graph.append((point, 1 / dot(state := space.basis_at(point), state)))
    return graph


def plot_contours(ax: "Axes | None", title: str, spectrum: Spectrum, nodes: Vector, weights: Vector) -> "Figure | None":
    """Draw f with the lines on which it equals its value-nodes. Return None if f has no values to draw."""
    with working(_BITS + 4 * spectrum.space.size):
        if not (
            graph := [(*map(ball, point), arb(value)) for point, value in _graph(spectrum) if arb(value).is_finite()]
        ):
            return None
        xs, ys, values = zip(*graph, strict=True)
        return planes.draw_contours(as_axes(ax), title, xs, ys, values, nodes, weights)


def plot_points(ax: "Axes | None", title: str, sizes: Sequence[int], nodes: Values, weights: Values) -> "Figure":
    """Draw a tensor rule as discs at its nodes. In three variables it is seen along z."""
    with working(_BITS):
        xs, ys, *_ = (np.array(list(map(arb, column)), object).reshape(sizes) for column in nodes.columns("").values())
        table = np.array(list(map(arb, weights)), object).reshape(*sizes[:2], -1).sum(axis=2)
        across, upward = xs.reshape(sizes[0], -1)[:, 0], ys[0].reshape(sizes[1], -1)[:, 0]
        heading = title + ", summed over z" * (len(sizes) > 2)
        return planes.draw_discs(as_axes(ax), heading, list(across), list(upward), table.tolist(), ("x", "y"))
