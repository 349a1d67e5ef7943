"""Routes that spare time on heavy tails and rational grids, against the textbook in mpmath and plain fractions."""

from fractions import Fraction

import mpmath
import pytest

import lebesgue_exact as le
from lebesgue_exact.eigen import tridiagonal


def assert_moments(rule, moment, count, digits):
    assert rule.guarantee == "proved"
    for k in range(count):
        terms = [mpmath.mpf(str(w)) * mpmath.mpf(str(node)) ** k for node, w in zip(*rule, strict=True)]
        assert abs(mpmath.fsum(terms) / moment(k) - 1) < 10**-digits


@mpmath.workdps(50)
def test_radau_under_a_heavy_tail_needs_no_dense_solver(monkeypatch):
    monkeypatch.setattr(tridiagonal, "dense_pairs", None)
    rule = le.gauss_quadrature("lognormal(0, 1)", 40, 30, kind="radau")
    assert rule.nodes[0] == 0
    assert_moments(rule, lambda k: mpmath.exp(k * k / 2), 79, 27)


@mpmath.workdps(50)
def test_radau_at_the_right_end_of_a_half_line():
    rule = le.gauss_quadrature(
        le.measures.from_weight("exp(-(x - 2)^2)", on=("-oo", 2)), 6, 30, kind="radau", end="right"
    )

    def moment(k):
        return sum(
            mpmath.binomial(k, j) * 2 ** (k - j) * (-1) ** j * mpmath.gamma((j + 1) / 2) / 2 for j in range(k + 1)
        )

    assert rule.nodes[-1] == 2
    assert_moments(rule, moment, 11, 26)


@pytest.mark.parametrize("start", ["1/8", "1", "40"])
@mpmath.workdps(30)
def test_a_lognormal_tail_has_the_moments_of_its_integral(start):
    rule = le.gauss_quadrature(le.measures.lognormal("1/2", "3/4", on=(start, "oo")), 3, 20)
    edge = mpmath.log(mpmath.mpf(start))

    def integral(k):
        return mpmath.quad(lambda v: mpmath.exp(k * v - (v - 0.5) ** 2 / 1.125), mpmath.linspace(edge, 16, 9))

    assert_moments(rule, lambda k: integral(k) / integral(0), 6, 18)


@pytest.mark.filterwarnings("ignore:6 of the 15")
def test_newton_cotes_weights_are_the_integrals_of_lagranges_polynomials():
    rule, nodes = le.gauss_quadrature("legendre", 15, 30, on=(0, 14), kind="newton-cotes"), range(15)
    for node, weight in zip(nodes, rule.weights, strict=True):
        terms = [Fraction(1)]
        for other in set(nodes) - {node}:
            terms = [
                (raised - other * same) / (node - other) for raised, same in zip([0, *terms], [*terms, 0], strict=True)
            ]
        exact = sum(term * 14 ** (k + 1) / (k + 1) for k, term in enumerate(terms))
        assert abs(Fraction(str(weight)) / exact - 1) < 1e-29
