"""Pictures over a plane: weights at pairs of nodes, and functions of two variables."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from .figures import BLUE, GREY, INK, PALE_BLUE, PALE_GREY, RED, finished, set_axis
from .plots import draw_side_weights, short, with_margins
from .scales import Floats, for_nodes, linear

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection
    from matplotlib.figure import Figure

_MOST_NUMBERED = 49
_MOST_RULED = 30


def draw_discs(
    ax: "Axes",
    title: str,
    across: Sequence[arb],
    upward: Sequence[arb],
    weights: Sequence[Sequence[arb]],
    names: tuple[str, str] = ("value-node of f", "value-node of g"),
) -> "Figure":
    """Draw weights[i][j] at (across[i], upward[j]), as a disc whose area is its size."""
    flat = list(itertools.chain(*weights))
    is_small, is_zero = len(flat) <= _MOST_NUMBERED, np.array([[w.is_zero() for w in row] for row in weights])
    # In a large table, the nodes that have no weight at all get no line and no room.
    is_ruled = [np.asarray(~is_zero.all(axis) | is_small) for axis in (1, 0)]
    places = _set_nodes(ax, "x", names[0], across, is_ruled[0]), _set_nodes(ax, "y", names[1], upward, is_ruled[1])
    points, peak = np.array(list(itertools.product(*places))), max(map(abs, flat), key=arb.mid)
    shares = np.array([float(weight / peak) if peak > 0 else 0 for weight in flat])
    width = 72 * min(ax.bbox.width, ax.bbox.height) / ax.figure.dpi  # in points
    diameter = width * float(np.clip(0.9 / max(1, *(int(each.sum()) for each in is_ruled)), 0.035, 0.13))
    marks = [("positive", shares > 0, BLUE, PALE_BLUE), ("negative", shares < 0, RED, "none")]
    for label, chosen, edge, face in marks:
        if chosen.any():
            order = np.flatnonzero(chosen)[np.argsort(-abs(shares[chosen]))]  # a small disc lies on a large one
            areas, (xs, ys) = diameter**2 * abs(shares[order]), points[order].T
            lines = np.clip(np.sqrt(areas) / 4, 0.2, 1).tolist()  # an outline must not make a speck look large
            ax.scatter(xs, ys, areas, facecolors=face, edgecolors=edge, linewidths=lines, gid=label)
            ax.plot([], [], "o", color=edge, mfc=face, ms=8, label=label)
    if is_small and is_zero.any():
        ax.plot(*points[is_zero.ravel()].T, "x", color=GREY, ms=3.5, mew=0.8, label="0")
    ax.plot([], [], " ", label=f"largest: {short(peak)}")
    if is_small:
        _number_discs(ax, points, diameter * np.sqrt(abs(shares)) / 2, flat)
    return finished(ax, title)


def _set_nodes(ax: "Axes", which: str, name: str, nodes: Sequence[arb], is_ruled: NDArray[np.bool_]) -> Floats:
    """Give the "x" or the "y" axis to some value-nodes, with lines through those chosen. Return their places."""
    scale = for_nodes(nodes)
    places = scale.places(nodes)
    margin = 0.13 if np.ptp(places) else 0.5
    set_axis(ax, which, scale, name)
    ax.set(**{f"{which}lim": with_margins(scale, places, margin, margin)})
    for place in places[is_ruled] if is_ruled.sum() <= _MOST_RULED else ():
        (ax.axvline if which == "x" else ax.axhline)(place, color=PALE_GREY, lw=0.7, zorder=0)
    return places


def _number_discs(ax: "Axes", points: Floats, radii: Floats, weights: Sequence[arb]) -> None:
    """Write the weights above their discs, the heaviest first, as far as there is room."""
    order = sorted((k for k, weight in enumerate(weights) if not weight.is_zero()), key=lambda k: -radii[k])
    centres = ax.transData.transform(points) * 72 / ax.figure.dpi
    notes = centres + np.outer(radii + 6, [0, 1])
    written: list[int] = []
    for k in order:
        room = np.array([2.6 * len(text := short(weights[k])), 4.5])  # half the text's width and height
        hides_disc = (np.hypot(*np.maximum(abs(centres - notes[k]) - room, 0).T) < radii - 1).any()
        if not written or not (hides_disc or (abs(notes[written] - notes[k]) < 2 * room).all(axis=1).any()):
            written.append(k)
            colour = RED if weights[k] < 0 else INK
            note = ax.annotate(text, tuple(points[k]), (0, radii[k] + 6), textcoords="offset points", color=colour)
            note.set(ha="center", va="center", fontsize=8)


def _colours(ax: "Axes", xs: Sequence[arb], ys: Sequence[arb], values: Sequence[arb]) -> "Collection":
    """Draw values as colours at their points: as an image if those make a grid, and otherwise as dots."""
    scales = linear(xs), linear(ys)
    across, upward = scales[0].places(xs), scales[1].places(ys)
    shade = linear(values)
    heights = shade.places(values)
    lowest, highest = heights.min(), heights.max()
    reach = max(-lowest, highest)
    colours: dict[str, Any] = {"cmap": "viridis"}
    if not shade.origin and min(-lowest, highest) > reach / 4:  # both signs matter
        colours = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    (columns, i), (lines, j) = (np.unique(places, return_inverse=True) for places in (across, upward))
    if min(len(columns), len(lines)) > 1 and len(columns) * len(lines) == len(np.unique(i * len(lines) + j)):
        image = np.empty((len(lines), len(columns)))
        image[j, i] = heights
        drawn: Collection = ax.pcolormesh(columns, lines, image, shading="nearest", rasterized=True, **colours)
    else:
        area = float(np.clip(8000 / len(heights), 3, 60))
        drawn = ax.scatter(across, upward, area, heights, edgecolors=GREY, linewidths=area / 150, **colours)
    for which, scale in zip("xy", scales, strict=True):
        set_axis(ax, which, scale, which)
    if np.ptp(across) and np.ptp(upward) and 1 / 3 < np.ptp(across) / np.ptp(upward) < 3:
        ax.set_aspect("equal")
    return drawn


def draw_map(
    ax: "Axes", title: str, name: str, xs: Sequence[arb], ys: Sequence[arb], values: Sequence[arb]
) -> "Figure":
    """Draw a function's values at some points, with a colour bar."""
    ax.figure.colorbar(_colours(ax, xs, ys, values), ax=ax, label=linear(values).label(name))
    return finished(ax, title)


def draw_contours(
    ax: "Axes",
    title: str,
    xs: Sequence[arb],
    ys: Sequence[arb],
    values: Sequence[arb],
    levels: Sequence[arb],
    weights: Sequence[arb],
) -> "Figure":
    """Draw f as colours, the lines on which it equals some levels, and beside its colour bar their weights."""
    drawn, shade = _colours(ax, xs, ys, values), linear(values)
    places, bar = shade.places(levels), ax.inset_axes((1.03, 0, 0.04, 1))
    ax.apply_aspect()  # so that the title is broken to the true width
    ax.figure.colorbar(drawn, cax=bar)
    if (image := drawn.get_array()) is not None and image.ndim == 2 and np.ptp(image):
        across, upward = (np.unique(linear(column).places(column)) for column in (xs, ys))
        width = float(np.clip(10 / len(levels), 0.3, 1))
        ax.contour(across, upward, image, np.unique(places), colors=INK, linewidths=width, linestyles="-")
    drawn.set_clim(min(bar.get_ylim()[0], places.min()), max(bar.get_ylim()[1], places.max()))
    bar.set_yticks([])
    panel = ax.inset_axes((1.09, 0, 0.4, 1), ylim=bar.get_ylim())
    panel.set_ylabel(shade.label("value of f, and the value-nodes"))
    panel.yaxis.set(ticks_position="right", label_position="right")
    draw_side_weights(panel, 0.4 * ax.bbox.width / ax.figure.dpi, places, weights)
    return finished(ax, title)
