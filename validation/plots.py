"""The three pictures of the report."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from mpmath import mp

from . import clusters, residuals, stability

_COLOURS = {"monomial": "#D55E00", "Chebyshev": "#009E73", "Legendre": "#0072B2", "Laguerre": "#0072B2"}
_MARKERS = {"monomial": "s", "Chebyshev": "^", "Legendre": "o", "Laguerre": "o"}


def _residuals() -> Figure:
    figure = Figure((8, 3.6), layout="constrained")
    exact, floating = figure.subplots(1, 2, sharey=True)
    for arithmetic, found in residuals.measured().items():
        basis = arithmetic.removeprefix("float64, ")
        logarithms = [float(mp.log10(residual)) for residual in found.values()]
        axes = exact if arithmetic == residuals.PACKAGE else floating
        axes.plot(logarithms, list(found), _MARKERS.get(basis, "D"), color=_COLOURS.get(basis, "black"), label=basis)
    exact.set(title=residuals.PACKAGE, xlim=(-residuals.DIGITS - 3, -residuals.DIGITS + 18))
    floating.set(title="float64", xlim=(-18, 3))
    floating.legend(title="basis")
    exact.invert_yaxis()
    for axes in (exact, floating):
        axes.set_xlabel("log₁₀ residual")
        axes.locator_params(axis="x", integer=True, nbins=5, steps=[5, 10])
        axes.grid(alpha=0.3)
    return figure


def _digits() -> Figure:
    figure = Figure((8, 3.4), layout="constrained")
    panels = figure.subplots(1, len(stability.STUDIES), sharey=True)
    for axes, (title, study) in zip(panels, stability.STUDIES.items(), strict=True):
        for basis in study.bases:
            nodes, weights = np.array([stability.kept(title, n)[basis] or (np.nan,) * 2 for n in stability.SIZES]).T
            axes.plot(stability.SIZES, nodes, marker=_MARKERS[basis], ms=4, color=_COLOURS[basis], label=basis)
            axes.plot(stability.SIZES, weights, "--", color=_COLOURS[basis])
        axes.set(title=title, xlabel="n")
        axes.legend(loc="center right", title="nodes ―  weights - -")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("correct digits of the worst entry")
    return figure


def _clusters() -> Figure:
    figure = Figure((8, 3.4), layout="constrained")
    single, running = figure.subplots(1, 2)
    rows, truth = np.arange(clusters.PROBLEM.n), clusters.true_weights()
    single.plot(rows, truth, color="black", label="proved")
    running.plot(rows, truth.cumsum(), color="black")
    for basis in clusters.BASES:
        weights, style = clusters.float_rule(basis).weights, {"color": _COLOURS[basis], "ms": 4, "fillstyle": "none"}
        single.plot(rows, weights, _MARKERS[basis], label=f"float64, {basis}", **style)
        running.plot(rows, weights.cumsum(), _MARKERS[basis], **style)
    single.set_yscale("symlog", linthresh=1, linscale=0.4)
    single.set(title="single weights", ylim=(-0.2, 1500))
    running.set(title="running sum of the weights")
    for axes in (single, running):
        axes.set_xlabel("row, by ascending node; clusters are shaded")
        for span in (cluster.rows for cluster in clusters.clusters() if len(cluster.rows) > 1):
            axes.axvspan(span[0] - 0.5, span[-1] + 0.5, color="0.92", zorder=0)
    running.legend(*single.get_legend_handles_labels(), loc="upper left")
    return figure


def draw(folder: Path) -> None:
    """Write the pictures into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in {"residuals": _residuals, "digits": _digits, "clusters": _clusters}.items():
        make().savefig(folder / f"{name}.png", dpi=90, metadata={"Software": None}, pil_kwargs={"optimize": True})
