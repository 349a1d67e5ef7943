"""Sums and multiples of measures, and tables as piecewise linear densities."""

import re
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import lebesgue_exact as le
from lebesgue_exact.measures import dirac, from_points, legendre, normal

from ..reference import Spectrum, assert_digits, assert_rule, moments, spectrum


def test_atoms_beside_a_density():
    own = [mp.mpf(2) / (k + 1) * (k % 2 == 0) + 3 * 2**k for k in range(8)]
    assert_rule(le.gauss_quadrature(legendre() + 3 * from_points([2]), 4, 25), Spectrum(own, own[1:], 4))
    of_f = [moment + 3 * 2**k * mp.exp(2) for k, moment in enumerate(moments(mp.exp, [-1, 1], 7))]
    assert_rule(le.lebesgue_quadrature("exp(x)", "legendre + 3*dirac(2)", 4, 25), Spectrum(own, of_f, 4))


def test_a_mixture_is_truncated_as_a_whole():
    def mixed(x):
        return mp.npdf(x) * 3 + mp.exp(-x) * 7 * (x > 0)

    with mp.workdps(30):
        total = mp.quad(mixed, [-1, 0, 2])
        expected = spectrum(mp.cos, lambda x: mixed(x) / total, [-1, 0, 2], 2)
    assert_rule(le.lebesgue_quadrature("cos(x)", "0.3*normal(0, 1) + 0.7*exponential(1)", 2, 15, on=(-1, 2)), expected)


@pytest.mark.parametrize(("f", "function"), [("x", lambda x: x), ("exp(x)", mp.exp), ([1, 0, 2], abs)])
def test_a_table_as_a_density(f, function):
    table = from_points([-1, 0, 2], [0, 2, 1], spacing="linear")
    with mp.workdps(30):
        expected = spectrum(function, lambda x: 2 + 2 * x if x < 0 else 2 - x / 2, [-1, 0, 2], 4)
    assert_rule(le.lebesgue_quadrature(f, table, 4, 15), expected)


def test_an_atom_at_the_end_of_a_truncated_mixture_stays():
    total = 3 + mp.mpf(7) / 2
    rule = le.gauss_quadrature("3*dirac(0) + dirac(-1) + 7*normal(0, 1)", 1, 20, on=(0, "oo"))
    assert_digits([*rule.nodes, *rule.weights], [7 / mp.sqrt(2 * mp.pi) / total, 1])
    assert_digits(le.gauss_quadrature("2*exponential(1)", 1, on=(0, "oo")).weights, [1])


def test_parts_that_touch_are_not_counted_twice():
    rule = le.gauss_quadrature("uniform(-1, 0) + uniform(0, 1)", 3, 15)
    assert_digits(rule.scaled_weights, [Fraction(5, 9), Fraction(8, 9), Fraction(5, 9)])


@pytest.mark.parametrize(
    "text",
    ["normal(-2, 1) + normal(2, 1)", "beta(2, 3, loc=-1/2) + beta(3, 2, loc=-1/2)", "hermite + dirac(pi) + dirac(-pi)"],
)
def test_parts_that_mirror_each_other_prove_a_zero(text):
    rule = le.gauss_quadrature(text, 3, 15)
    assert (str(rule.nodes[1]), rule.guarantee) == ("0", "proved")


def test_the_christoffel_function_under_parts_with_frames_of_their_own():
    rule = le.lebesgue_quadrature("christoffel", "legendre on [0, 1] + 2*uniform(2, 6) + dirac(-1)", 2, 15)

    def averages(f):
        parts = zip(moments(f, [0, 1], 3), moments(f, [2, 6], 3), strict=True)
        return [a + b / 2 + f(-1) * (-1) ** k for k, (a, b) in enumerate(parts)]

    with mp.workdps(25):
        own = averages(lambda x: 1)
        assert_rule(rule, Spectrum(own, averages(Spectrum(own, own, 2).kernel), 2))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("normal(0, 1)/4 + normal(1, 1)*0.75", normal(0, 1) / 4 + "3/4" * normal(1, 1)),
        ("1e-3*(legendre + 2e+1*dirac(0))", "1/1000" * (legendre() + 20 * dirac(0))),
        ("gamma(3)*gamma(2, 1)", 2 * le.measures.gamma(2, 1)),
        ("legendre*2^-1", legendre() / 2),
        ("Chi-squared(3) + log-normal(0, 1)", sum([le.measures.chi_squared(3), le.measures.lognormal(0, 1)])),
        ("weight 1 + x on [0, 1] + dirac(2)", le.measures.from_weight("1 + x", on=(0, 1)) + dirac(2)),
    ],
)
def test_text_and_arithmetic_build_the_same_sum(text, same):
    assert le.Problem("x", text).measure == same == le.Problem("x", str(same)).measure


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal(0, 1) - normal(1, 1)", "none can be subtracted"),
        ("-legendre", "none can be subtracted"),
        ("(1 - 2)*legendre", "must be positive, not '-1'"),
        ("1/legendre", "cannot divide by a measure"),
        ("(legendre + chebyshev) on [0, 1]", "give each part its own interval"),
        ("(dirac(0) + normal(0, 1)) on (0, oo)", "an atom at the end 0 would count"),
        ("(dirac(0) + exponential(1)) on [-2, -1]", "none of"),
        ("normal(0, 1) + student_t(9) + pareto(5, 1)", "the largest n that works is 2"),
        ("dirac(0) + 2*dirac(0) + binomial(1, 1/3)", "only 2 distinct points"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(le.InputError, match=re.escape(message)):
        le.gauss_quadrature(text, 5)


def test_two_rows_at_a_point_are_a_jump():
    steps = from_points([0, 1, 1, 3], [2, 2, 1, 1], spacing="linear")
    own = [mp.mpf(3 ** (k + 1) + 1) / (k + 1) for k in range(6)]
    assert_rule(le.gauss_quadrature(steps, 3, 20), Spectrum(own, own[1:], 3))
    with pytest.raises(le.InputError, match="only if the rows are in order"):
        from_points([0, 1, 3, 1], [2, 2, 1, 1], spacing="linear")


@pytest.mark.parametrize(
    ("f", "function"),
    [
        ("1/(1 + x^2)", lambda x: 1 / (1 + x * x)),
        ("log(Max(x, 3) - 2)", lambda x: mp.log(max(x, 3) - 2)),
        ("christoffel", None),
    ],
)
def test_a_long_table_under_a_function_that_is_interpolated(f, function):
    heights = [k * k % 7 for k in range(21)]

    def density(x):
        k = min(int(2 * x), 19)
        return heights[k] + (heights[k + 1] - heights[k]) * (2 * x - k)

    def averages(g):
        return [
            mp.quad(lambda x, k=k: g(x) * x**k * density(x), mp.linspace(0, 10, 21), method="gauss-legendre")
            for k in range(3)
        ]

    with mp.workdps(30):
        own = averages(lambda x: 1)
        expected = Spectrum(own, averages(function or Spectrum(own, own, 2).kernel), 2)
    assert_rule(le.lebesgue_quadrature(f, from_points(np.arange(21) / 2, heights, spacing="linear"), 2, 22), expected)


def test_values_rule_out_a_symmetry_before_algebra_is_tried(monkeypatch):
    monkeypatch.setattr(
        "lebesgue_exact.calculus.symmetry.vanishes", lambda formula: pytest.fail(f"it was tried on {formula}")
    )
    rule = le.gauss_quadrature("f(3/2, 22) + logistic(1, 1)", 1, 10)
    assert_digits(rule.nodes, [Fraction(21, 20)])
