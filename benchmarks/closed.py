"""Both sides of the comparisons in which the moments or the nodes have a closed form."""

from collections.abc import Sequence
from typing import Any

import mpmath
from mpmath import mpf

import lebesgue_exact as le
from validation import textbook

from .jobs import Work, flat_moments, joined, proved_numbers

_HALF_LINE = (0, "oo")

# Each weight with its interval, its k-th moment, and about the fewest digits with which the peer agrees.
WEIGHTS = {
    "exp(−x²) on [0, ∞)": ("exp(-x**2)", _HALF_LINE, lambda k: mpmath.gamma(mpf(k + 1) / 2) / 2, 260),
    "−log x on [0, 1]": ("-log(x)", (0, 1), lambda k: mpf(1) / (k + 1) ** 2, 340),
    "x/(exp x − 1)": ("x/(exp(x) - 1)", _HALF_LINE, lambda k: mpmath.factorial(k + 1) * mpmath.zeta(k + 2), 240),
}


def our_recurrence(name: str) -> Work:
    weight, on, _, _ = WEIGHTS[name]

    def work() -> Sequence[Any]:
        found = le.recurrence_coefficients(le.measures.from_weight(weight, on=on), 200, 30)
        assert found.guarantee == "proved"
        return found.alpha + found.beta

    return work


def textbook_recurrence(name: str) -> Work:
    _, _, moment, mpmath.mp.dps = WEIGHTS[name]

    def work() -> Sequence[Any]:
        alpha, beta = [], []
        previous, row = [1, *[0] * 400], list(map(moment, range(400)))
        while row:
            alpha.append(a := row[1] / row[0] - previous[1] / previous[0])
            beta.append(b := row[0] / previous[0])
            previous, row = row, [r - a * s - b * p for r, s, p in zip(row[2:], row[1:], previous[2:], strict=False)]
        return alpha + beta

    return work


def _exponential_moments(rate: Any, count: int) -> list[Any]:
    """Return ∫ x^k·exp(rate·x) dx over [−1, 1], by parts."""
    growth, moments = mpmath.exp(rate), [0]
    decay = 1 / growth
    for k in range(count):
        moments.append((growth - (-1) ** k * decay - k * moments[-1]) / rate)
    return moments[1:]


def _reciprocal_moments(count: int) -> list[Any]:
    moments = [mpmath.log(3)]
    for flat in flat_moments(-1, 1, count - 1):
        moments.append(flat - 2 * moments[-1])
    return moments


MOMENTS = {
    "exp(x)": lambda count: _exponential_moments(1, count),
    "sin(x + 1)": lambda count: [(m * turn).imag for turn in [mpmath.expj(1)] for m in _exponential_moments(1j, count)],
    "1/(x + 2)": _reciprocal_moments,
}


def our_long_rule(f: str) -> Work:
    return lambda: proved_numbers(le.lebesgue_quadrature(f, "legendre", 10, 5000))


def textbook_long_rule(f: str) -> Work:
    mpmath.mp.dps = 5040
    return lambda: joined(textbook.lebesgue_rule(flat_moments(-1, 1, 19), MOMENTS[f](19), 10))


def textbook_chebyshev() -> Work:
    mpmath.mp.dps = 310

    def work() -> Sequence[Any]:
        nodes, step = [mpmath.cospi(mpf(k) / 3001) for k in range(3000, 0, -1)], mpmath.pi / 3001
        return nodes + [step * (1 - node * node) for node in nodes]

    return work


def our_bessel() -> Work:
    return lambda: proved_numbers(
        le.gauss_quadrature(le.measures.from_weight("besselk(1/3, x)", on=_HALF_LINE), 20, 50)
    )


def textbook_bessel() -> Work:
    mpmath.mp.dps = 90
    order, points = mpf(1) / 3, [0, 1, mpmath.inf]
    return lambda: joined(
        textbook.gauss_rule(textbook.quad_moments(lambda x: mpmath.besselk(order, x), points, 40), 20)
    )
