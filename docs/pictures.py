"""Draw the README's picture: one f under Gauss's rule and under Lebesgue's. Run it as `python docs/pictures.py`."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import lebesgue_exact as le

F, N = "exp(x)*sin(3*x)", 4


def f(x):
    return np.exp(x) * np.sin(3 * x)


def both_rules() -> Figure:
    figure = Figure(figsize=(9.2, 3.5), layout="constrained")
    panels = figure.subplot_mosaic([["f", "values"], ["places", "values"]], height_ratios=[2, 1], width_ratios=[1, 1.1])

    gauss = le.gauss_quadrature("legendre", N)
    gauss.plot(panels["places"])
    panels["places"].set_title("", loc="left", pad=0)
    panels["places"].get_legend().remove()

    x, nodes, top = np.linspace(-1, 1, 400), gauss.to_numpy()[0], panels["f"]
    top.sharex(panels["places"])
    top.plot(x, f(x), color="#111111", label="f")
    top.plot(nodes, f(nodes), "o", color="#17508f")
    top.vlines(nodes, -1, f(nodes), color="#17508f", linewidth=0.9, label="nodes")
    top.set(ylim=(-1, 2.2), ylabel="value of f")
    top.tick_params(labelbottom=False)
    top.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize=9, borderpad=0)
    top.set_title("Gauss: weights on places x", loc="left", pad=21)

    le.lebesgue_quadrature(F, "legendre", N).plot(panels["values"])
    panels["values"].set_title("Lebesgue: weights on values of f", loc="left", pad=21)
    return figure


if __name__ == "__main__":
    buffer = io.BytesIO()
    both_rules().savefig(buffer, dpi=110)
    few_colours = Image.open(buffer).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
    few_colours.save(Path(__file__).with_suffix(".png"), optimize=True)
