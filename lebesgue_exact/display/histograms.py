"""Pictures of histograms."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from .figures import BLUE, new_figure
from .scales import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Bins(NamedTuple):
    """A histogram to draw."""

    edges: Floats
    totals: Floats


def _draw_histogram(axes: "Axes", bins: Bins) -> None:
    edges, totals = bins
    width = (edges[-1] - edges[0]) / len(totals) or abs(edges[0]) / 10 or 1
    axes.bar((edges[:-1] + edges[1:]) / 2, totals, width, color=BLUE, edgecolor="white", linewidth=0.5)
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
