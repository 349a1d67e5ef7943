"""The pictures of rules and of functions of x, from plain data. They need Matplotlib, which is the extra `plot`."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import arb

from .figures import BLUE, GREY, INK, PALE_BLUE, PALE_GREY, RED, beside, finished, set_axis
from .scales import Floats, Scale, decades, for_nodes, for_weights, linear

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STEMS = 150  # more would merge into a block
_MOST_NUMBERED = 9
_LINE_STYLES = ("-", "--", "-.", ":")


class View(NamedTuple):
    """The x axis, and ascending places that fill it."""

    scale: Scale
    xs: Floats


class Curve(NamedTuple):
    """Values at places on the x axis. They are joined by a line unless they belong to separate points."""

    label: str
    xs: Floats
    values: Sequence[arb]
    is_joined: bool = True


class Spreads(NamedTuple):
    """One row for each level, that says where it lives: a density over the view, and masses at a few places.

    The densities share one arbitrary unit. With its masses, a row holds as much as its `total`.
    """

    label: str
    densities: Floats
    places: Floats
    masses: Floats
    totals: Floats


def _ceiling(heights: Floats) -> float:
    """Return the height up to which a density is shown: all of it, unless it has a pole."""
    known = np.sort(heights[np.isfinite(heights)])
    if not known.any():
        return 0.0
    top, shoulder = known[-1], known[-min(9, len(known))]
    return float(max(1.5 * np.quantile(known, 0.97), shoulder / 2) if top > 4 * shoulder > 0 else top)


def _set_view(ax: "Axes", view: View) -> None:
    set_axis(ax, "x", view.scale, "x")
    ax.set_xlim(*with_margins(view.scale, view.xs[[0, -1]], 0.04, 0.04))


def with_margins(scale: Scale, places: Floats, below: float, above: float) -> Floats:
    """Return the limits of an axis that holds some places, with these shares of their span to spare."""
    even = scale.level(places)
    lowest, highest = np.nanmin(even), np.nanmax(even)
    span = highest - lowest or abs(highest) or 1
    return scale.unlevel(np.array([lowest - below * span, highest + above * span]))


def short(number: arb) -> str:
    """Write three digits of a number of any size."""
    if number.is_zero() or abs(decades(abs(number))) < 300:
        return format(float(f"{float(number):.3g}"), "g").replace("-", "−")
    return str(number.mid().str(3, radius=False)).replace("-", "−")


def _draw_weights(ax: "Axes", places: Floats, weights: Sequence[arb], scale: Scale, upright: bool) -> Floats:
    """Draw each weight as a stem at its place, on an axis that has its limits. Return where the stems end."""
    signs = np.array([int(weight > 0) - int(weight < 0) for weight in weights])
    ends, foot = scale.places(map(abs, weights) if scale.counts_decades else weights), 0.0
    if scale.counts_decades:
        foot = (ax.get_ylim() if upright else ax.get_xlim())[0]
        ends[signs == 0] = foot
    if len(places) <= _MOST_STEMS:
        (ax.vlines if upright else ax.hlines)(places, foot, ends, color=BLUE, lw=1.2 if len(places) < 40 else 0.5)
    marks = [
        ("weights", signs > 0, "o", BLUE, BLUE),
        ("negative weights" + ", by size" * scale.counts_decades, signs < 0, "v", RED, "white"),
        ("weights of 0", signs == 0, "o", BLUE, "white"),
    ]
    size = float(np.clip(28 / math.sqrt(len(places)), 1.5, 6))
    for label, chosen, marker, edge, face in marks:
        if chosen.any():
            pair = (places[chosen], ends[chosen]) if upright else (ends[chosen], places[chosen])
            ax.plot(*pair, marker, color=edge, mfc=face, ms=size, clip_on=False, zorder=4, label=label)
    return ends


def _number_weights(ax: "Axes", places: Floats, ends: Floats, weights: Sequence[arb], upright: bool) -> None:
    """Write the weights beside their stems if they are few: the heaviest first, as far as there is room."""
    if len(weights) > _MOST_NUMBERED:
        return
    points = np.column_stack([places, ends] if upright else [ends, places])
    inches = ax.transData.transform(points)[:, 0 if upright else 1] / ax.figure.dpi
    taken: list[int] = []
    for row in sorted(range(len(weights)), key=lambda row: -abs(weights[row]).mid()):
        text = short(weights[row])
        is_clear = all(abs(inches[row] - inches[other]) > (0.07 * len(text) if upright else 0.13) for other in taken)
        if is_clear or not upright:  # a lying stem runs through the numbers of its shorter neighbours
            taken.append(row)
        if is_clear:
            offset = (0, -11 if ends[row] < 0 and weights[row] < 0 else 10) if upright else (6, 0)
            note = ax.annotate(text, tuple(points[row]), offset, textcoords="offset points", fontsize=8, color=BLUE)
            note.set(ha="center" if upright else "left", va="center", zorder=3.5)
            note.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6})


def _weight_limits(scale: Scale, places: Floats, above: float) -> Floats:
    if scale.counts_decades:
        return with_margins(scale, places, 0.06, above)
    return with_margins(scale, np.append(places, 0), 0.1 * (np.nanmin(places) < 0), above)


def _power_to_match(curve: Curve, weights: Sequence[arb]) -> int:
    """Return the power of ten by which a curve is multiplied to be seen on one even axis with the weights."""
    peak = max((value for value in curve.values if value.is_finite()), key=arb.mid, default=arb(0))
    if not peak > 0:
        return 0
    top = peak * _ceiling(np.array([float(value / peak) for value in curve.values]))
    excess = decades(top / max(map(abs, weights), key=arb.mid))
    return 0 if -0.8 < excess < 0.8 else -math.floor(excess + 0.3)


def draw_stems(
    ax: "Axes", title: str, view: View, nodes: Sequence[arb], weights: Sequence[arb], measure: Sequence[Curve]
) -> "Figure":
    """Draw a measure, as a density or atoms or both, and on it the weights at their nodes."""
    scale, places = for_weights(weights), view.scale.places(nodes)
    reached, drawn = [scale.places(map(abs, weights) if scale.counts_decades else weights)], []
    for curve in measure:
        power = 0 if scale.counts_decades else _power_to_match(curve, weights)
        heights = scale.places(value * arb(10) ** power for value in curve.values)
        if np.isfinite(heights).any():
            drawn.append((curve, heights, curve.label + f" × {short(arb(10) ** power)}" * (power != 0)))
            is_cut = curve.is_joined and not scale.counts_decades
            reached.append(np.array([_ceiling(heights) if is_cut else np.nanmax(heights)]))
    _set_view(ax, view)
    set_axis(ax, "y", scale, "weight")
    ax.set_ylim(*_weight_limits(scale, np.concatenate(reached), 0.1))
    foot = ax.get_ylim()[0] if scale.counts_decades else 0
    for curve, heights, label in drawn:
        if curve.is_joined:
            ax.fill_between(curve.xs, foot, heights, color=PALE_GREY, lw=0)
            ax.plot(curve.xs, heights, color=GREY, lw=1.2, label=label)
        else:
            width = float(np.clip(150 / len(heights), 1, 5))
            ax.vlines(curve.xs, foot, heights, color="#aaaaaa", lw=width, label=label, zorder=1.5)
    if ax.get_ylim()[0] < foot:
        ax.axhline(0, color=INK, lw=0.6)
    _number_weights(ax, places, _draw_weights(ax, places, weights, scale, True), weights, True)
    return finished(ax, title)


def draw_spectrum(ax: "Axes", title: str, nodes: Sequence[arb], weights: Sequence[arb]) -> "Figure":
    """Draw the weights at their value-nodes, for a problem that has no x."""
    scale = for_nodes(nodes)
    figure = draw_stems(
        ax, title, View(scale, with_margins(scale, scale.places(nodes), 0.05, 0.05)), nodes, weights, []
    )
    ax.set_xlabel(scale.label("value-node"))
    return figure


def _draw_curve(ax: "Axes", curve: Curve, scale: Scale, colour: str | None, style: str = "-") -> None:
    heights = scale.places(curve.values)
    if curve.is_joined:
        ax.plot(curve.xs, heights, style, color=colour, lw=1.5, label=curve.label, zorder=3)
    else:
        size, is_cloud = float(np.clip(45 / math.sqrt(len(heights)), 1.5, 8)), len(heights) > 1000
        (dots,) = ax.plot(curve.xs, heights, ".", color=colour, ms=size, label=curve.label, zorder=3)
        if is_cloud:
            dots.set(alpha=0.35, markeredgewidth=0, markersize=3, zorder=1.5, rasterized=True)


def _range_shown(kept: Floats, others: Floats) -> Floats:
    """Return a range that holds some heights, and most others: all, unless they run far away, as at a pole."""
    others = others[np.isfinite(others)]
    kept = np.append(kept, np.quantile(others, [0.2, 0.8])) if len(others) else kept
    span = np.ptp(kept)
    lowest, highest = np.min(others, initial=kept.min()), np.max(others, initial=kept.max())
    if span and lowest < kept.min() - 1.5 * span:
        lowest = kept.min() - 0.3 * span
    if span and highest > kept.max() + 1.5 * span:
        highest = kept.max() + 0.3 * span
    return np.array([lowest, highest])


def _draw_spreads(ax: "Axes", view: View, scale: Scale, levels: Floats, spreads: Spreads, span: float) -> None:
    """Raise on each level a hill where it lives. Levels that are too close for that share the hill of the lowest."""
    even, starts = scale.level(levels), [0]
    for row, level in enumerate(even):
        if level - even[starts[-1]] > span / (30 if len(levels) <= 16 else 22):
            starts.append(row)
    rooms = np.minimum(0.9 * np.diff(even[starts], append=np.inf), 0.16 * span)
    label = spreads.label + ", summed over close levels" * (len(starts) < len(levels))
    bands = (np.add.reduceat(part, starts) for part in (spreads.densities, spreads.masses, spreads.totals))
    for start, room, density, masses, total in zip(starts, rooms, *bands, strict=True):
        # A hill is as high, beside the bars of the atoms, as its share of the whole.
        share = max(total - masses.sum(), 0) if (peak := _ceiling(density)) else 0
        unit = room / (max(share, masses.max(initial=0)) or 1)
        if peak:
            tops = scale.unlevel(even[start] + unit * share * np.minimum(density / peak, 1))
            ax.fill_between(view.xs, levels[start], tops, color=PALE_BLUE, lw=0, label=label)
        if len(masses):
            tops, width = scale.unlevel(even[start] + unit * masses), float(np.clip(200 / len(masses), 1, 5))
            ax.vlines(spreads.places, levels[start], tops, color=PALE_BLUE, lw=width, label="_" if peak else label)
        label = "_"


def draw_side_weights(panel: "Axes", inches: float, places: Floats, weights: Sequence[arb]) -> None:
    """Draw weights as stems to the right, at some heights, on a panel that is so many inches wide."""
    across = for_weights(weights)
    set_axis(panel, "x", across, "weight")
    room = 0.55 / max(inches - 0.55, 0.3) if len(weights) <= _MOST_NUMBERED else 0.1  # for the numbers
    panel.set_xlim(*_weight_limits(across, across.places(weights), room))
    if across.kind == "log":
        panel.locator_params(axis="x", numticks=3)
    elif across.kind == "linear":
        tick = float(f"{across.places(weights).max():.1g}")
        panel.set_xticks([0, tick], ["0", f"{tick:g}"])
    else:
        panel.locator_params(axis="x", nbins=2)
    _number_weights(panel, places, _draw_weights(panel, places, weights, across, False), weights, False)


def draw_levels(
    ax: "Axes",
    title: str,
    view: View,
    curves: Sequence[Curve],
    levels: Sequence[arb],
    weights: Sequence[arb],
    spreads: Spreads,
    name: str,
) -> "Figure":
    """Draw the graph of f, some of its values as levels, where each level lives, and beside them their weights."""
    scale, graphs = for_nodes(levels), [value for curve in curves for value in curve.values]
    places = scale.places(levels)
    shown = _range_shown(scale.level(places), scale.level(scale.places(graphs)))
    if not np.ptp(shown):
        shown += np.array([-0.5, 0.5]) * (abs(shown[0]) or 1)
    span = float(np.ptp(shown))
    _set_view(ax, view)
    set_axis(ax, "y", scale, "value of f")
    top = max(shown[1], scale.level(places)[-1] + 0.16 * span)
    ax.set_ylim(*scale.unlevel(np.array([shown[0] - 0.04 * span, top + 0.04 * span])))
    for curve, colour, style in zip(curves, (INK, RED), _LINE_STYLES, strict=False):
        _draw_curve(ax, curve, scale, colour, style)
    width = float(np.clip(12 / len(levels), 0.25, 0.9))
    ax.hlines(places, view.xs[0], view.xs[-1], color=BLUE, lw=width, label=name)
    _draw_spreads(ax, view, scale, places, spreads, span)

    panel = beside(ax)
    draw_side_weights(panel, 0.26 * ax.bbox.width / ax.figure.dpi, places, weights)
    return finished(ax, title)


def draw_curves(ax: "Axes", title: str, scale: Scale, curves: Sequence[Curve], f: Curve | None = None) -> "Figure":
    """Draw functions of x, and behind them the f that they estimate. Each call on the same axes takes a new style."""
    values = [value for curve in curves for value in curve.values if value.is_finite()]
    upward, is_first = linear(values or [arb(0)]), not ax.lines
    if f is not None and f.label not in ax.get_legend_handles_labels()[1]:
        _draw_curve(ax, f, upward, GREY)
    for curve in curves:
        _draw_curve(ax, curve, upward, None, _LINE_STYLES[len(ax.lines) % len(_LINE_STYLES)])
    if f is not None and is_first:
        heights = upward.places(f.values)
        if np.any(heights < (shown := _range_shown(upward.places(values), heights))[0]) or np.any(heights > shown[1]):
            ax.set_ylim(*with_margins(upward, shown, 0.05, 0.05))
    set_axis(ax, "x", scale, "x")
    ax.set_ylabel(upward.label("value"))
    ax.grid(True, alpha=0.25)
    return finished(ax, title)


def draw_rows(ax: "Axes", title: str, view: View, name: str, rows: Mapping[str, Floats]) -> "Figure":
    """Draw functions one above the other, each about a zero line of its own and scaled to fill its row."""
    for row, values in enumerate(rows.values()):
        heights = row + 0.46 * values / (np.nanmax(abs(values)) or 1)
        ax.fill_between(view.xs, row, heights, color=PALE_BLUE, lw=0)
        ax.plot(view.xs, heights, color=BLUE, lw=1.1, label="_" if row else f"{name}, each scaled to fill its row")
    ax.hlines(range(len(rows)), view.xs[0], view.xs[-1], color=GREY, lw=0.5)
    _set_view(ax, view)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set_ylabel("eigenfunction, and its node")
    return finished(ax, title)
