"""Pictures of rules and histograms. They need Matplotlib, which is the extra `plot`."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb

from ..analyses.histogram import Histogram
from ..errors import InputError, LebesgueError
from ..expressions.algebra import Term
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import approximately
from ..expressions.tree import Tree
from ..measures.discrete import Discrete
from ..measures.observables import Christoffel, Samples, title
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import dot
from ..precision.context import isolated, working
from ..reading.text import PathLike, quoted
from ..rule import Rule
from .disk import check_writable, write_atomically
from .formats.common import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KINDS = {".png": {"Software": None}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_BLUE, _RED = "#1f5fa8", "#c8401f"


def new_figure(width: float = 1, height: float = 1) -> "Figure":
    """Return an empty figure, or say how to get Matplotlib."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("plots need Matplotlib: pip install matplotlib") from None
    return Figure(figsize=(width, height), layout="constrained")


def check_plottable(path: PathLike) -> None:
    """Refuse a picture before the computation, not after it."""
    if Path(path).suffix.lower() not in _KINDS:
        raise InputError(f"cannot draw {quoted(path)}; use one of the suffixes {', '.join(_KINDS)}")
    check_writable(path)
    new_figure()


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write a picture, with no date in it."""
    buffer, suffix = io.BytesIO(), Path(path).suffix.lower()
    figure.savefig(buffer, format=suffix[1:], dpi=130, metadata=_KINDS[suffix])
    write_atomically(path, buffer.getvalue())


def _floats(values: Any) -> Any:
    return np.array([approximately(value) if isinstance(value, Term) else float(value) for value in values])


def _curve(rule: Rule, places: Any) -> tuple[Any, Any] | None:
    """Return points of the graph of f, over the measure's interval or as much of it as the states reach."""
    space, f = rule._problem.space, rule._problem.f
    if not isinstance(space, PolynomialSpace):
        return None
    if isinstance(f, Samples) and isinstance(space.measure, Discrete):
        xs = _floats(space.measure.points)
        return np.sort(xs), _floats(f.values)[np.argsort(xs, kind="stable")]
    centre = approximately(space.frame.centre)
    with working(64):
        spread = max(
            float(abs(np.asarray(places) - centre).max()),
            2 * float(arb(space.recurrence(space.degree).beta[-1]).sqrt()) if rule.n > 1 else 1,
        )
    lower, upper = (
        centre + side * 1.15 * spread if end.is_infinite else approximately(end)
        for side, end in zip((-1, 1), space.measure.interval, strict=True)
    )
    xs = np.linspace(lower, upper, 1602)[1:-1]

    def value(point: float) -> float:
        try:
            if isinstance(f, Christoffel):
                state = space.basis_at(arb(point).fmpq())
                return float(1 / dot(state, state))
            return float(sampler(f, "f")(arb(point))) if isinstance(f, Tree | BlackBox) else np.nan
        except LebesgueError:
            return np.nan

    with working(64 + 4 * rule.n):
        return xs, np.array(list(map(value, xs.tolist())))


@isolated
def rule_figure(rule: Rule) -> "Figure":
    """Draw f with each value-node at its position, and beside it the weights, on one axis of values."""
    figure, nodes, weights = new_figure(9, 4.4), _floats(rule.nodes), _floats(rule.weights)
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    try:
        places, axis = _floats(rule.positions), "x"
    except LebesgueError:
        places, axis = np.arange(len(nodes)), "index of the value-node"
    if axis == "x" and (curve := _curve(rule, places)) and np.isfinite(curve[1]).any():
        left.plot(*curve, color=_BLUE, linewidth=1.2, label="f")
        margin = 0.6 * (np.ptp(nodes) or 1)
        if np.nanmax(curve[1]) > nodes[-1] + 5 * margin or np.nanmin(curve[1]) < nodes[0] - 5 * margin:
            left.set_ylim(
                max(np.nanmin(curve[1]), nodes[0] - margin) - margin / 10,
                min(np.nanmax(curve[1]), nodes[-1] + margin) + margin / 10,
            )
    left.plot(
        places, nodes, "o", color=_RED, markersize=4, label="value-nodes, at ⟨ψ|x|ψ⟩" if axis == "x" else "value-nodes"
    )
    left.hlines(nodes, 0, 1, transform=left.get_yaxis_transform(), color=_RED, linewidth=0.5, alpha=0.35)
    left.set(xlabel=axis, ylabel="value of f")
    left.legend()
    right.hlines(nodes, 0, weights, color=_RED, linewidth=1)
    right.plot(weights, nodes, "o", color=_RED, markersize=4)
    right.set(xlabel="weight")
    for axes in (left, right):
        axes.grid(alpha=0.25)
    name = printable(title(rule._f))
    figure.suptitle(
        f"f = {name if len(name) < 70 else name[:69] + '…'},  n = {rule.n}  ({rule.guarantee})", parse_math=False
    )
    return figure


def _draw_histogram(axes: "Axes", histogram: Histogram) -> None:
    edges, totals = _floats(histogram.edges), _floats(histogram.totals)
    width = (edges[-1] - edges[0]) / len(totals) or abs(edges[0]) / 10 or 1
    axes.bar((edges[:-1] + edges[1:]) / 2, totals, width, color=_BLUE, edgecolor="white", linewidth=0.5)
    axes.ticklabel_format(axis="x", scilimits=(-3, 4))
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="y", alpha=0.25)


def histogram_figure(grid: Mapping[str, Mapping[str, Histogram]]) -> "Figure":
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
