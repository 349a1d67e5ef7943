"""Measures given by points, moments, recurrences and matrices, and what a measure gives back."""

import math
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import sympy

import lebesgue_exact as le
from lebesgue_exact.measures import from_moments, from_points, from_recurrence, from_weight

from ..reference import Spectrum, assert_digits, assert_rule, number, sample_spectrum, spectrum, texts

LEGENDRE = [Fraction(2, k + 1) * (k % 2 == 0) for k in range(12)]


def test_samples_as_lists_arrays_and_columns():
    draw = random.Random(12)
    xs = [draw.uniform(0, 5) for _ in range(30)] * 2
    fs, ws = [draw.gauss(0, 1) for _ in xs], [draw.choice([0, 0.5, 2]) for _ in xs]
    expected, frame = sample_spectrum(xs, fs, ws, 5), pd.DataFrame({"x": xs, "f": fs, "w": ws}, index=range(60, 0, -1))
    assert_rule(le.lebesgue_quadrature(fs, from_points(xs, ws), 5, 30), expected)
    assert_rule(le.lebesgue_quadrature(np.array(fs), from_points(np.array(xs), np.array(ws)), 5, 30), expected)
    assert_rule(le.lebesgue_quadrature(frame.f, from_points(frame.x, frame.w), 5, 30), expected)
    assert_rule(
        le.lebesgue_quadrature("log(x)", from_points(xs, ws), 5, 30), sample_spectrum(xs, map(mp.log, xs), ws, 5)
    )


def test_points_with_unrelated_denominators_take_the_ball_route_and_keep_their_symmetry():
    half = [Fraction(1, sympy.prime(k)) for k in range(1, 600)]
    xs = half + [-x for x in half]
    rule = le.lebesgue_quadrature([x * x for x in xs], from_points(xs), 4, 20)
    assert_rule(rule, sample_spectrum(xs, [x * x for x in xs], [1] * len(xs), 4))
    assert texts(rule.weights).count("0") == 2


@pytest.mark.parametrize(("spacing", "weights"), [("trapezoid", [1, "1/2", "3/2"]), ("step", [2, 0, 1])])
def test_spacing_ignores_order_and_shares_a_repeated_point(spacing, weights):
    rule = le.gauss_quadrature(from_points([3, 0, 1, 1], spacing=spacing), 2, 20)
    assert_rule(rule, sample_spectrum([3, 0, 1], [3, 0, 1], map(Fraction, weights), 2))


def test_a_jump_at_a_point_takes_its_own_value():
    rule = le.lebesgue_quadrature("Piecewise((cos(x), x < 1), (0, True))", from_points([-1, 0, 1]), 3, 10)
    assert (texts(rule.nodes), rule.guarantee) == (["0", "5.403023059e-1", "1.000000000e+0"], "proved")


def test_poisson_and_binomial_against_plain_sums():
    ks = range(120)
    weights = [mp.exp(-3) * mp.mpf(3) ** k / mp.factorial(k) for k in ks]
    for text, f in [("x", mp.mpf), ("x**2", lambda k: k * k), ("sqrt(x)", mp.sqrt), ("2**x", lambda k: 2**k)]:
        assert_rule(le.lebesgue_quadrature(text, "poisson(3)", 4, 25), sample_spectrum(ks, map(f, ks), weights, 4))
    weights = [math.comb(9, k) * Fraction(2 ** (9 - k), 3**9) for k in range(10)]
    for text, f in [("x", mp.mpf), ("x**3", lambda k: k**3), ("sin(x)", mp.sin)]:
        expected = sample_spectrum(range(10), map(f, range(10)), weights, 4)
        assert_rule(le.lebesgue_quadrature(text, "binomial(9, 1/3)", 4, 25), expected)


def test_moments_and_recurrences_give_legendre():
    nodes, weights = mp.gauss_quadrature(5)
    for measure in (
        from_moments(LEGENDRE),
        from_moments([2] + [0] * 9, basis="legendre"),
        from_moments([Fraction(2, 1 - k * k) if k % 2 == 0 else 0 for k in range(10)], basis=le.bases.chebyshev),
        from_recurrence([0] * 5, [2, *(Fraction(k * k, 4 * k * k - 1) for k in range(1, 5))]),
        from_recurrence([0] * 5, [Fraction(k * k, 4 * k * k - 1) for k in range(1, 5)], mass=2),
    ):
        rule = le.gauss_quadrature(measure, 5, 30)
        assert rule.guarantee == "proved"
        assert_digits(rule.nodes + rule.weights, [*nodes, *weights])
        assert_rule(
            le.lebesgue_quadrature("x**2 + x", measure, 3, 20), spectrum(lambda x: x * x + x, lambda x: 1, [-1, 1], 3)
        )


@pytest.mark.parametrize("normalize", [False, True])
def test_uncertain_moments_give_only_digits_that_hold_for_all_of_them(normalize):
    draw, stated = random.Random(13), [Fraction(1, k + 1) for k in range(10)]
    measure = from_moments(stated, uncertainty="1e-20", normalize=normalize)
    rule = le.gauss_quadrature(measure, 5, 9)
    for _ in range(5):
        own = [number(m) + draw.choice([-1, 1]) * mp.mpf("1e-20") for m in stated]
        own = [m / own[0] for m in own] if normalize else own
        assert_rule(rule, Spectrum(own, own[1:], 5))
    with pytest.raises(le.PrecisionError, match="stated uncertainty"):
        le.gauss_quadrature(measure, 5, 18)
    assert_digits(
        le.gauss_quadrature(from_moments(stated, uncertainty="1e-20", on=(0, 1)), 2, 9, kind="radau").nodes,
        [0, Fraction(2, 3)],
    )


def test_modified_moments_keep_their_good_condition():
    rule = le.gauss_quadrature(from_moments([2] + [0] * 59, basis="legendre", uncertainty="1e-20"), 30, 12)
    assert_digits(rule.weights, mp.gauss_quadrature(30)[1])


def test_rules_from_given_moments_and_matrices():
    of_f = [Fraction(1, k + 3) - Fraction(1, k + 2) for k in range(7)]
    own = [Fraction(1, k + 1) for k in range(7)]
    expected = Spectrum(list(map(number, own)), list(map(number, of_f)), 4)
    assert_rule(le.quadrature_from_moments(own, of_f, digits=25), expected)
    assert_digits(le.quadrature_from_moments(own, of_f, 4, 9, f_uncertainty="1e-25").nodes, expected.nodes)
    a, b = ([values[j : j + 4] for j in range(4)] for values in (of_f, own))
    assert_rule(le.quadrature_from_matrices(a, b, 25), expected)


def test_recurrence_polynomials_moments_and_matrices_of_a_weight():
    measure = from_weight("-log(x)", on=(0, 1))
    found = le.recurrence_coefficients(measure, 2, 30)
    assert_digits(found.alpha + found.beta, [Fraction(1, 4), Fraction(13, 28), 1, Fraction(7, 144)])
    assert_digits(le.orthogonal_polynomials(measure, 3, 30, monic=True)[2], [Fraction(17, 252), Fraction(-5, 7), 1])
    assert_digits(le.orthogonal_polynomials("legendre", 4, 30, basis="legendre")[3], [0, 0, 0, mp.sqrt(3.5)])
    assert_digits(
        le.basis_moments(measure, 5, 30, basis="shifted_legendre"),
        [1, *(Fraction((-1) ** k, k * (k + 1)) for k in range(1, 5))],
    )
    assert_digits(
        le.basis_moments("chebyshev", 6, 30, f="exp(x)", basis="chebyshev"),
        [mp.pi * mp.besseli(k, 1) for k in range(6)],
    )
    assert [texts(row) for row in le.operator_matrix("x", "legendre", 2, 3, basis="legendre")] == [
        ["0", "6.67e-1"],
        ["6.67e-1", "0"],
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: le.gauss_quadrature(from_moments([1, 0, -1, 0]), 2), "not the moments of a positive measure"),
        (lambda: le.gauss_quadrature(from_moments(["1/3", 0, "1/3", 0, "1/3", 0]), 3), "only 2 points"),
        (lambda: le.gauss_quadrature(from_moments(LEGENDRE), 7), "only 12 moments.*largest n that works is 6"),
        (lambda: le.gauss_quadrature(from_moments([1, 0, "0.01", 0], uncertainty="0.1"), 2, 1), "need not belong"),
        (lambda: le.lebesgue_quadrature("exp(x)", from_moments(LEGENDRE), 2), "polynomials"),
        (lambda: le.gauss_quadrature(from_recurrence([0, 0], [1, 1]), 3), "only 2 steps"),
        (lambda: from_recurrence([0, 0], [1, -1]), "beta_1 is not positive"),
        (lambda: le.gauss_quadrature(from_points([1, 1, 2, 3], [1, 1, 1, 0]), 3), "only 2 distinct points"),
        (lambda: le.lebesgue_quadrature("1/x", from_points([0, 1]), 1), "at x = 0"),
        (lambda: from_points([1, 2], [1, -1]), "negative"),
        (lambda: from_points([1, np.nan]), r"points\[1\]"),
        (lambda: from_points([]), "empty"),
        (lambda: le.lebesgue_quadrature([1], from_points([1, 2]), 1), "2 points but 1 value of"),
        (lambda: le.measures.poisson(0), "positive"),
        (lambda: le.measures.binomial(3, 1), "strictly between"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(le.InputError, match=cause):
        call()


def test_a_measure_lists_its_parameters_as_sympy_symbols():
    measure = le.measures.laguerre("a")
    assert list(map(str, measure.free_symbols)) == ["a"] and measure.free_symbols < measure.weight.free_symbols
    assert le.measures.legendre().free_symbols == set()
