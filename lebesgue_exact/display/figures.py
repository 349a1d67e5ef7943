"""What all pictures share: Matplotlib's figure, the colours, the title and the legend."""

import functools
import textwrap
from typing import TYPE_CHECKING

from ..errors import InputError, excerpt, optional
from .scales import Scale
from .text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# They differ in lightness, and no two things differ by colour alone.
INK, BLUE, RED, GREY, PALE_BLUE, PALE_GREY = "#111111", "#17508f", "#c8401f", "#777777", "#a9c8ea", "#e2e2e2"

_LONGEST_TITLE = 170
_LETTERS_PER_INCH = 13


def new_figure(width: float = 1, height: float = 1, *, on_screen: bool = False) -> "Figure":
    """Return an empty figure. One that is `on_screen` belongs to pyplot, so that its `show` finds it."""
    maker = optional("matplotlib.pyplot").figure if on_screen else optional("matplotlib.figure").Figure
    figure: Figure = maker(figsize=(width, height), layout="constrained")
    if on_screen and "inline" in optional("matplotlib.pyplot").get_backend():
        vars(figure)["_repr_mimebundle_"] = functools.partial(_close_once_shown, figure)
    return figure


def _close_once_shown(figure: "Figure", **_: object) -> None:
    """A notebook would show it twice: as the cell's value, and then as a figure that is still open."""
    optional("matplotlib.pyplot").close(figure)


def new_axes(*, on_screen: bool) -> "Axes":
    """Return the axes of a figure for one picture."""
    return new_figure(7.6, 4.4, on_screen=on_screen).add_subplot()


def as_axes(ax: "Axes | None") -> "Axes":
    """Return a user's axes, or new ones."""
    if ax is not None and not isinstance(ax, optional("matplotlib.axes").Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {excerpt(ax)}")
    return new_axes(on_screen=True) if ax is None else ax


def figure_of(ax: "Axes") -> "Figure":
    """Return the whole figure, also for the axes of a subfigure."""
    figure: Figure = ax.figure.figure
    return figure


def beside(ax: "Axes") -> "Axes":
    """Give up the right part of some axes to a panel that shares their vertical axis."""
    left, bottom, width, height = ax.get_position().bounds
    ax.set_position((left, bottom, width / 1.3, height))
    ax.set_in_layout(True)  # a fixed position took it out
    panel = ax.inset_axes((1.04, 0, 0.26, 1), sharey=ax)
    panel.tick_params(which="both", labelleft=False)
    return panel


def set_axis(ax: "Axes", which: str, scale: Scale, name: str) -> None:
    """Give the "x" or the "y" axis its scale and its label."""
    ax.set(**{f"{which}scale": "log" if scale.kind == "log" else "linear", f"{which}label": scale.label(name)})
    if which == "x" and scale.kind != "log":
        ax.locator_params(axis="x", nbins=8, steps=[1, 2, 5, 10])  # few and short, so that narrow axes hold them


def _wrapped(title: str, letters: int) -> str:
    """Break a title into lines, but not after a comma or around an equals sign. A long one is cut in the middle."""
    text = printable(title)
    if len(text) > _LONGEST_TITLE:
        text = f"{text[: _LONGEST_TITLE // 2]}…{text[-_LONGEST_TITLE // 2 :]}"
    tied = text.replace(", ", ",\0").replace(" = ", "\0=\0")
    return textwrap.fill(tied, letters, break_on_hyphens=False).replace("\0", " ")


def finished(ax: "Axes", title: str) -> "Figure":
    """Put the title and the legend above the axes, where they hide nothing, in lines that fit their width."""
    inches = ax.bbox.width / figure_of(ax).dpi * (1.3 if ax.child_axes else 1)
    letters, labels = max(20, int(_LETTERS_PER_INCH * inches)), ax.get_legend_handles_labels()[1]
    rows = 0
    if labels:
        fits_one_row = sum(len(label) + 6 for label in labels) <= 1.2 * letters
        columns = len(labels) if fits_one_row else max(1, int(1.2 * letters / (max(map(len, labels)) + 6)))
        rows = -(-len(labels) // columns)
        legend = ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize=9,
            borderpad=0,
            borderaxespad=0.5,
            columnspacing=1.2,
        )
        legend.set_in_layout(False)  # the title's padding makes room for it
    ax.yaxis.get_offset_text().set_horizontalalignment("right")  # out of the legend's way
    ax.set_title(_wrapped(title, letters), loc="left", fontsize=10.5, pad=7 + 14 * rows, parse_math=False)
    return figure_of(ax)
