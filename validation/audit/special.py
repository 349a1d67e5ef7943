"""The family `special`: kinks and jumps where a special function passes a level, and its growth under a weight."""

import functools
import random
from fractions import Fraction

from mpmath import mp, mpf

from .. import measures
from ..formulas import Formula, Function
from ..problems import Problem
from ..textbook import Numbers, sample_moments
from .cases import Case, as_mpf, rule_case, size

# Each function with an interval on which it is analytic and monotone, so that it meets its value at c only at c.
_MONOTONE = {
    "erf({})": (-1, 1), "erfc({})": (0, 2), "erfi({})": (-1, 1), "Si({})": (-1, 2), "Ci({})": (2, 4), "Ei({})": (1, 2),
    "E1({})": (1, 2), "gamma({})": (2, 3), "loggamma({})": (2, 4), "digamma({})": (1, 2), "zeta({})": (3, 4),
    "besselj(0, {})": (1, 3), "besselj(1, {})": (-1, 1), "besseli(1, {})": (-1, 1), "besselk(1/3, {})": (2, 3),
    "bessely(1/3, {})": (1, 2), "airyai({})": (-1, 1), "airybi({})": (-1, 1), "fresnels({})": (-1, 1),
    "fresnelc({})": (0, 1), "LambertW({})": (1, 2), "lowergamma(1/2, {})": (1, 2), "asinh({})": (-1, 1),
    "acot({})": (1, 2), "acosh({})": (2, 3), "elliptic_k({})": (-2, -1), "elliptic_e({})": (-2, -1),
    "beta({}, 3)": (1, 2), "binomial({}, 2)": (1, 3), "legendre(3, {})": (1, 2), "chebyshevt(4, {})": (1, 2),
    "hermite(3, {})": (1, 2),
}  # fmt: skip
_SWITCHES = [
    "abs({g} - {level})", "Max({g}, {level})", "Min({g}, {level}) + x", "sign({g} - {level})*{g}",
    "Heaviside({level} - {g})*x", "Piecewise(({g}, {g} < {level}), (x, True))", "abs({g} - {level}) + abs(x - {c})",
]  # fmt: skip
_ON_THE_HALF_LINE = [
    "digamma(x + {k})", "loggamma(x + {k})", "asinh(x - {k})", "erf(x - {k})", "Si(x/{k})", "LambertW(x + {k})",
    "besselj(0, x/{k})", "besseli(1, x/(2*{k}))", "acot(x + {k})", "acosh(x + 1 + {k})", "erfi(sqrt(x/(3*{k})))",
]  # fmt: skip


def special(rng: random.Random) -> Case:
    """Return a special function under a switch, or under Laguerre's weight."""
    n, digits = size(rng, 2)
    if rng.random() < 0.2:
        f = rng.choice(_ON_THE_HALF_LINE).format(k=(k := rng.choice([1, 2, 5])))
        return rule_case(Problem(f, measures.laguerre(), 1, min(digits, 8), (str(k),) * (" - " in f)))
    template, (lower, upper) = rng.choice(list(_MONOTONE.items()))
    c = lower + (upper - lower) * Fraction(rng.randint(1, 5), 6)
    f = rng.choice(_SWITCHES).format(g=template.format("x"), level=template.format(f"({c})"), c=f"({c})")

    def moments(count: int) -> tuple[Numbers, Numbers]:
        # Each side of c is analytic, and far from any singularity, so Gauss's rule converges geometrically.
        rows = gauss_rows(Formula(f), mpf(lower), as_mpf(c)) + gauss_rows(Formula(f), as_mpf(c), mpf(upper))
        return sample_moments(*zip(*rows, strict=True), count)

    return rule_case(Problem(f, measures.legendre((lower, upper)), n, digits), moments, (35, 45, 70))


def gauss_rows(f: Function, left: mpf, right: mpf) -> list[tuple[mpf, mpf, mpf]]:
    """Return the nodes, values and weights of a Gauss rule that grows with the ambient precision."""
    half = (right - left) / 2
    return [(x := left + half * (node + 1), f(x), half * weight) for node, weight in _legendre(mp.dps)]


@functools.cache
def _legendre(dps: int) -> list[tuple[mpf, mpf]]:
    with mp.workdps(dps + 5):
        return list(zip(*mp.gauss_quadrature(3 * dps // 4, "legendre"), strict=True))
