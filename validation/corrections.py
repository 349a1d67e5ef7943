"""The figures behind the corrections to the paper. Each is a small case in which the text, read literally, fails."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from mpmath import mp, mpf

import lebesgue_exact as le

from . import clusters, tables
from .checks import Check, at_most

BINS = 25
_DIGITS = 30


class Figures(NamedTuple):
    """What was measured, under dx on [−1, 1] except for the bins."""

    from_dx: mpf  # the least that a table differs from the rule under dx
    end_bins: tuple[mpf, mpf]  # of the two-stage model: the slow stage, then the fast one
    saddle: tuple[mpf, mpf, mpf]  # ⟨φ|x|φ⟩/⟨φ|φ⟩ for φ = ψ_1 + ψ_0/10, ψ_1 and ψ_1 + ψ_2/10, with n = 3
    density_values: tuple[mpf, ...]  # of the density matrix of P = 1, with n = 3
    harmonic_estimate: mpf  # (bKd) with γ = 0 at x = 1/10, for f = x and n = 2


def float_end_bins(n: int) -> tuple[float, float]:
    """Return the end bins of the two-stage model. They are sums over clusters, so float64 has them right."""
    rule = clusters.float_rule("Legendre", n)
    totals, _ = np.histogram(rule.nodes, BINS, weights=rule.weights)
    return totals[-1], totals[0]


def _rayleigh_quotient(rule: le.Rule, mixed_in: int | None) -> mpf:
    def phi(x: mpf) -> mpf:
        return mp.polyval(members[1], x) + (0 if mixed_in is None else mp.polyval(members[mixed_in], x) / 10)

    members = [psi.coefficients("monomial")[::-1] for psi in rule.eigenfunctions]
    return mp.chop(mp.quad(lambda x: x * phi(x) ** 2, [-1, 1]) / mp.quad(lambda x: phi(x) ** 2, [-1, 1]))


@functools.cache
@mp.workdps(_DIGITS)
def figures() -> Figures:
    """Return the figures."""
    totals = clusters.true_rule().histogram(BINS).totals
    two, three = (le.gauss_quadrature("legendre", n, _DIGITS) for n in (2, 3))
    squares = [psi("1/10") ** 2 for psi in two.eigenfunctions]
    return Figures(
        min(tables.deviation(table, tables.solved(f, False)[1]) for f, table in tables.TABLES.items()),
        (totals[-1], totals[0]),
        (_rayleigh_quotient(three, 0), _rayleigh_quotient(three, None), _rayleigh_quotient(three, 2)),
        le.density_matrix(1, "legendre", 3, _DIGITS).values,
        mp.fsum(squares) / mp.fdot(squares, [1 / node for node in two.nodes]),
    )


def checks(quick: bool) -> Iterator[Check]:
    """Check that each correction is called for."""
    found = figures()
    claims = {
        "the tables are not those of dx": found.from_dx > 1000 * tables.TOLERANCE,
        "the peaks fall short of the stage lengths": found.end_bins[0] < 799 and found.end_bins[1] < 199,
        "an inner eigenvalue is a saddle": found.saddle[0] < found.saddle[1] < found.saddle[2],
        "a positive polynomial can need a signed measure": found.density_values[0] < 0,
        "(bKd) can leave the range of f": found.harmonic_estimate > 1,
    }
    yield from (Check(claim, None if holds else "it was not seen") for claim, holds in claims.items())
    pairs = zip(float_end_bins(clusters.PROBLEM.n), found.end_bins, strict=True)
    yield at_most("float64 confirms the end bins", max(abs(a - b) for a, b in pairs), 1e-7)
    yield at_most("the eigenvalues of ρ sum to ⟨P⟩", abs(mp.fsum(found.density_values) - 2), 1e-14)
