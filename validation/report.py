"""Refresh the measured tables of docs/validation.md."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from mpmath import mp

from . import clusters, corrections, opinion, plots, residuals, stability, tables
from .checks import Check
from .page import PAGE, refresh, table


def _size(value: object) -> str:
    return f"{float(value):.0e}"


def _residuals() -> str:
    columns = residuals.measured()
    rows = [[name, *(_size(column[name]) for column in columns.values())] for name in columns[residuals.PACKAGE]]
    return table(["statement", *columns], rows)


def _digits() -> str:
    def cell(kept: stability.Kept | None) -> str:
        return f"{kept.nodes:.0f} / {kept.weights:.0f}" if kept else "fails"

    sizes = stability.SIZES[1::2]
    rows = [
        [title, basis, *(cell(stability.kept(title, n)[basis]) for n in sizes)]
        for title, study in stability.STUDIES.items()
        for basis in study.bases
    ]
    return table(["problem", "basis", *(f"n = {n}" for n in sizes)], rows)


def _clusters() -> str:
    truth, floats = clusters.true_weights(), [clusters.float_rule(basis).weights for basis in clusters.BASES]
    rows = [
        [f"weight of row {row}", *(f"{weights[row]:.6f}" for weights in [truth, *floats])]
        for row in (0, 1, len(truth) - 2, len(truth) - 1)
    ]
    for span, *_ in (cluster for cluster in clusters.clusters() if len(cluster.rows) > 1):
        rows.append([f"sum of rows {span[0]} to {span[-1]}", *(f"{w[span].sum():.6f}" for w in [truth, *floats])])
    rows.append(["weights more than 10% off", "", *(np.sum(abs(w / truth - 1) > 0.1) for w in floats)])
    gap = f"The top two nodes lie {_size(clusters.gaps()[-1])} apart.\n\n"
    return gap + table(["", "proved", *(f"float64, {basis}" for basis in clusters.BASES)], rows)


def _tables() -> str:
    rows = [
        [f, *(_size(tables.deviation(printed, tables.solved(f, is_sampled)[1])) for is_sampled in (True, False))]
        for f, printed in tables.TABLES.items()
    ]
    return table(["f", "largest difference from the trapezoid rule", "from dx"], rows)


def _bins() -> str:
    found = {f"{clusters.PROBLEM.n}, proved": corrections.figures().end_bins}
    found |= {f"{n}, float64": corrections.float_end_bins(n) for n in (50, 100, 200, 400)}
    rows = [[n, *(f"{float(total):.2f}" for total in totals)] for n, totals in found.items()]
    return table(["n", "bin of the stage of 800", "bin of the stage of 200"], rows)


def _cases() -> str:
    def listed(values: Iterable[object]) -> str:
        return ", ".join(mp.nstr(value, 4) for value in values)

    found = corrections.figures()
    rows = [
        ["Theorem 2", "f = x, n = 3: the mean of f in ψ₁ + ψ₀/10, in ψ₁ and in ψ₁ + ψ₂/10", listed(found.saddle)],
        ["Theorem 3", "P = 1, n = 3: the eigenvalues of ρ", listed(found.density_values)],
        ["γ family", "f = x, n = 2, γ = 0: the estimate at x = 1/10", listed([found.harmonic_estimate])],
    ]
    return table(["", "case, under dx on [−1, 1]", "value"], rows)


def _counts(results: Mapping[str, Sequence[Check]]) -> str:
    rows = [[f"`{part}`", len(found), sum(bool(check.fault) for check in found)] for part, found in results.items()]
    return table(["part", "checks", "failed"], rows)


def write(results: Mapping[str, Sequence[Check]]) -> None:
    """Rewrite the tables and the pictures, and leave the prose as it is."""
    blocks = {
        "counts": _counts(results), "residuals": _residuals(), "digits": _digits(), "clusters": _clusters(),
        "tables": _tables(), "bins": _bins(), "cases": _cases(), "opinion": opinion.shares(),
    }  # fmt: skip
    refresh(blocks)
    plots.draw(PAGE.with_suffix(""))
