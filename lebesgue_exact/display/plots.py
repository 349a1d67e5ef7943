"""Pictures of spectra and histograms, from floats. They need Matplotlib, which is the extra `plot`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import optional
from .text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Floats: TypeAlias = NDArray[np.float64]

_BLUE, _RED = "#1f5fa8", "#c8401f"


class Picture(NamedTuple):
    """A rule to draw: its nodes and weights, and if they are known, where each lives and the graph of f."""

    title: str
    nodes: Floats
    weights: Floats
    positions: Floats | None
    graph: tuple[Floats, Floats] | None


class Bins(NamedTuple):
    """A histogram to draw."""

    edges: Floats
    totals: Floats


def new_figure(width: float = 1, height: float = 1, *, on_screen: bool = False) -> "Figure":
    """Return an empty figure. One that is `on_screen` belongs to pyplot, so that its `show` finds it."""
    maker = optional("matplotlib.pyplot").figure if on_screen else optional("matplotlib.figure").Figure
    figure: Figure = maker(figsize=(width, height), layout="constrained")
    if on_screen and "inline" in (pyplot := optional("matplotlib.pyplot")).get_backend():
        pyplot.close(figure)  # a notebook would show it twice: as an open figure, and as the cell's value
    return figure


def rule_figure(picture: Picture, *, on_screen: bool = False) -> "Figure":
    """Draw f with each value-node at its position, and beside it the weights, on one axis of values."""
    figure, (title, nodes, weights, positions, graph) = new_figure(9, 4.4, on_screen=on_screen), picture
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    if graph and np.isfinite(graph[1]).any():
        _draw_graph(left, graph, nodes)
    if positions is None:
        places, axis, label = np.arange(len(nodes), dtype=np.float64), "index of the value-node", "value-nodes"
    else:
        places, axis, label = positions, "x", "value-nodes, at ⟨ψ|x|ψ⟩"
    left.plot(places, nodes, "o", color=_RED, markersize=4, label=label)
    left.hlines(nodes, 0, 1, transform=left.get_yaxis_transform(), color=_RED, linewidth=0.5, alpha=0.35)
    left.set(xlabel=axis, ylabel="value of f")
    left.legend()
    right.hlines(nodes, 0, weights, color=_RED, linewidth=1)
    right.plot(weights, nodes, "o", color=_RED, markersize=4)
    right.set(xlabel="weight")
    for axes in (left, right):
        axes.grid(alpha=0.25)
    figure.suptitle(printable(title), parse_math=False)
    return figure


def _draw_graph(axes: "Axes", graph: tuple[Floats, Floats], nodes: Floats) -> None:
    """Where f runs far beyond the nodes, as at a pole, the view keeps to the nodes."""
    axes.plot(*graph, color=_BLUE, linewidth=1.2, label="f")
    lowest, highest = np.nanmin(graph[1]), np.nanmax(graph[1])
    margin = 0.6 * (np.ptp(nodes) or 1)
    if highest > nodes[-1] + 5 * margin or lowest < nodes[0] - 5 * margin:
        axes.set_ylim(max(lowest, nodes[0] - margin) - margin / 10, min(highest, nodes[-1] + margin) + margin / 10)


def _draw_histogram(axes: "Axes", bins: Bins) -> None:
    edges, totals = bins
    width = (edges[-1] - edges[0]) / len(totals) or abs(edges[0]) / 10 or 1
    axes.bar((edges[:-1] + edges[1:]) / 2, totals, width, color=_BLUE, edgecolor="white", linewidth=0.5)
    axes.ticklabel_format(axis="x", scilimits=(-3, 4))
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="y", alpha=0.25)


def histogram_figure(grid: Mapping[str, Mapping[str, Bins]]) -> "Figure":
    """Draw one row of histograms for each quantity, and one column for each kind of weight."""
    columns = len(next(iter(grid.values())))
    figure = new_figure(1.6 + 3.6 * columns, 0.6 + 3 * len(grid))
    panels = figure.subplots(len(grid), columns, squeeze=False)
    for row, (quantity, histograms) in zip(panels, grid.items(), strict=True):
        for axes, (kind, histogram) in zip(row, histograms.items(), strict=True):
            _draw_histogram(axes, histogram)
            axes.set_xlabel(quantity, parse_math=False)
            axes.set_ylabel("number of value-nodes" if kind == "equal" else f"{kind.title()} weight")
    return figure
