"""The family `densities`: density matrices so large that the package writes Theorem 3 at Gauss nodes.

The reference solves ρ(x, x) = P(x) for the moments ⟨x^l⟩_P, in the monomials and at evenly spaced points.
"""

import random
from collections.abc import Callable, Sequence
from fractions import Fraction

from mpmath import mp, mpf

import lebesgue_exact as le

from .. import measures, textbook
from ..formulas import Formula, number
from ..textbook import Numbers
from .cases import Answer, Case, answer_of

_PRECISIONS = (200, 260, 400)
_COEFFICIENTS = ["1", "(-2)", "5", "(1/3)", "sqrt(2)", "(-pi)"]
_PLACES = ["1/3", "-2/7", "0.9", "5/2", "1/50"]


def _measure(rng: random.Random, n: int) -> tuple[measures.Measure, Callable[[int], mpf]]:
    """Return a measure, and its moment of each degree."""
    a, b = rng.choices(["0", "1/2", "-1/3", "4", "sqrt(2)"], k=2)
    xs = [str(Fraction(k, 37)) for k in rng.sample(range(-60, 60), n + rng.choice([0, 1, 20]))]
    return rng.choice([
        (measures.jacobi(a, b, (0, 1)), lambda m: mp.beta(number(a) + 1, number(b) + m + 1)),
        (measures.laguerre(a), lambda m: mp.gamma(number(a) + m + 1)),
        (measures.hermite(), lambda m: mp.gamma(mpf(m + 1) / 2) * (1 - m % 2)),
        (measures.weighted("-log(x)", (0, 1)), lambda m: 1 / mpf(m + 1) ** 2),
        (measures.points(xs, ["1"] * len(xs)), lambda m: mp.fsum(number(x) ** m for x in xs)),
    ])  # fmt: skip


def _kernel_values(moments: Numbers, polynomial: Formula, pairs: Sequence[Sequence[str]]) -> Numbers:
    """Return ρ(x, y) = Σ ⟨x^l⟩_P·c_l at some pairs, where the c_l are the coefficients of k(x, ·)·k(y, ·)."""
    count, n = len(moments), (len(moments) + 1) // 2
    basis = textbook.orthonormal_basis(moments, n)
    inverse = (basis.T * basis).tolist()

    def coefficients(*pair: mpf) -> Numbers:
        left, right = ([mp.polyval(row[::-1], x) for row in inverse] for x in pair)
        return [mp.fdot((left[j], right[m - j]) for j in range(n) if 0 <= m - j < n) for m in range(count)]

    points = [mpf(k) / n for k in range(count)]
    produced = mp.lu_solve([coefficients(x, x) for x in points], list(map(polynomial, points)))
    return [mp.fdot(produced, coefficients(*map(number, pair))) for pair in pairs]


def densities(rng: random.Random) -> Case:
    """Return ρ(x, y) off the diagonal, for a polynomial of any degree that is allowed."""
    n, digits = rng.randint(25, 29), rng.choice([3, 8, 17, 30])
    powers = rng.sample([0, 1, 2, 3, n - 1, n, 2 * n - 3, 2 * n - 2], rng.randint(1, 3))
    polynomial = " + ".join(f"{rng.choice(_COEFFICIENTS)}*x**{k}" for k in powers)
    (measure, moment), pairs = _measure(rng, n), [rng.sample(_PLACES, 2) for _ in range(3)]
    call = f"le.density_matrix({polynomial!r}, {measure}, {n}, {digits})"

    def truth() -> Numbers:
        return _kernel_values(list(map(moment, range(2 * n - 1))), Formula(polynomial), pairs)

    def ask() -> Answer:
        rho = le.density_matrix(polynomial, measure.call(), n, digits)
        return answer_of([rho(*pair) for pair in pairs], digits, truth, _PRECISIONS)

    return Case(f"rho = {call}; [rho(*pair) for pair in {pairs}]", ask)
