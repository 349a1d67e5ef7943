"""Lebesgue rules on products and on samples, against the textbook route."""

import pickle

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import sympy

import lebesgue_exact as le
from lebesgue_exact.measures import from_points, from_weight, product

from ..reference import texts
from .reference import Spectrum, assert_rule, chebyshev, classical, grid, legendre, tensor, total

ROWS = [(k % 5, k * k % 7, k % 4, k % 3 + k // 4) for k in range(30)]


def test_a_polynomial_in_both_kinds_of_basis():
    atoms, measure = grid(legendre(6, 0, 1), classical("hermite", 6)), product("legendre on [0, 1]", "hermite")
    for size, powers in (({"n": (3, 2)}, tensor(3, 2)), ({"degree": 2}, total(2))):
        rule = le.lebesgue_quadrature("x*y + x^2 + y", measure, digits=25, **size)
        assert_rule(rule, Spectrum(lambda x, y: x * y + x**2 + y, atoms, powers))


def test_three_variables():
    atoms = grid(legendre(4, 0, 1), classical("laguerre", 4), chebyshev(4))
    rule = le.lebesgue_quadrature("(x + y + z)^2 + x*z", "legendre on [0, 1] * laguerre * chebyshev", "2x2x2", 20)
    assert_rule(rule, Spectrum(lambda x, y, z: (x + y + z) ** 2 + x * z, atoms, tensor(2, 2, 2)))


@pytest.mark.parametrize(
    ("text", "f"),
    [
        ("exp(x)*cos(y) + y", lambda x, y: mp.exp(x) * mp.cos(y) + y),
        ("exp(x - 2*y) + sin(x + y + 1)", lambda x, y: mp.exp(x - 2 * y) + mp.sin(x + y + 1)),
        ("(exp(x + y) - exp(y))/x + cosh(x - y)^2", lambda x, y: mp.exp(y) * mp.expm1(x) / x + mp.cosh(x - y) ** 2),
    ],
)
def test_sums_of_products(text, f):
    rule = le.lebesgue_quadrature(text, "legendre on [0, 1] * chebyshev", (2, 3), 20)
    assert_rule(rule, Spectrum(f, grid(legendre(16, 0, 1), chebyshev(20)), tensor(2, 3)))


def test_kinks_and_singular_ends_in_each_variable():
    roots = [(u * u, 2 * u * w) for u, w in legendre(8, 0, 1)]  # x = u² removes the square roots
    atoms = grid(roots, legendre(4, -1, 0) + legendre(4, 0, 2))
    rule = le.lebesgue_quadrature("abs(x*y) + y/sqrt(x)", "legendre on [0, 1] * legendre on [-1, 2]", (2, 2), 20)
    assert_rule(rule, Spectrum(lambda x, y: abs(x * y) + y / mp.sqrt(x), atoms, tensor(2, 2)))
    rule = le.lebesgue_quadrature("sqrt(x*y) + x", "legendre * legendre", (2, 2), 20, on=(0, 1))
    assert_rule(rule, Spectrum(lambda x, y: mp.sqrt(x * y) + x, grid(roots, roots), tensor(2, 2)))


def test_weights_laws_sums_and_points_as_factors():
    first = [(p, w * mp.exp(p)) for p, w in legendre(16, 0, 1)]
    second = [(p, w / 4) for p, w in legendre(4, 0, 2)] + [(mp.mpf(3), mp.mpf(1) / 2)]
    measure = from_weight("exp(x)", on=(0, 1)) * (le.measures.uniform(0, 2) / 2 + le.measures.dirac(3) / 2)
    rule = le.lebesgue_quadrature("x*y + y", 3 * measure, (2, 3), 20)
    assert_rule(rule, Spectrum(lambda x, y: x * y + y, [(p, 3 * w) for p, w in grid(first, second)], tensor(2, 3)))


def test_a_sample_from_lists_arrays_and_frames():
    points, values = [row[:2] for row in ROWS], [row[3] for row in ROWS]
    table = dict(zip(points[::-1], values[::-1], strict=True))
    values = [table[point] for point in points]
    expected = Spectrum(lambda *point: table[point], [(point, 1) for point in points], tensor(2, 3))
    for given in (points, iter(points), np.array(points, float), pd.DataFrame(points)):
        assert_rule(le.lebesgue_quadrature(values, from_points(given), (2, 3), 20), expected)


def test_any_expression_at_the_points_of_a_weighted_sample():
    weights = [k % 4 for k in range(30)]  # f is undefined at the origin, which has no weight
    atoms = [(row[:3], mp.mpf(w) / sum(weights)) for row, w in zip(ROWS, weights, strict=True) if w]
    sample = from_points([row[:3] for row in ROWS], weights, normalize=True)
    rule = le.lebesgue_quadrature("abs(x - y)*exp(z) + log(x + y + z)", sample, degree=1, digits=20)
    assert_rule(rule, Spectrum(lambda x, y, z: abs(x - y) * mp.exp(z) + mp.log(x + y + z), atoms, total(1, 3)))


def test_an_image_on_its_grid():
    image = np.arange(20).reshape(4, 5) ** 2 % 11
    pixels = product(from_points(range(4)), from_points(range(5)))
    atoms = [(point, 1) for point in tensor(4, 5)]
    for given in (image, image.tolist(), image.ravel()):
        rule = le.lebesgue_quadrature(given, pixels, (2, 3), 20)
        assert_rule(rule, Spectrum(lambda i, j: int(image[i, j]), atoms, tensor(2, 3)))
    rule = le.lebesgue_quadrature("Max(x, y)", pixels, degree=2, digits=20)
    assert_rule(rule, Spectrum(max, atoms, total(2)))
    with pytest.raises(le.InputError, match=r"shape \(4, 5\), but the values of f have \(5, 4\)"):
        le.lebesgue_quadrature(image.T, pixels, (2, 2))


def test_rational_arithmetic_proves_repeats():
    rule = le.lebesgue_quadrature("x^2 + y^2", "legendre * legendre", (3, 3), 20)
    assert sorted(rule.multiplicities) == [1, 1, 1, 2, 2, 2]
    assert_rule(rule, Spectrum(lambda x, y: x * x + y * y, grid(legendre(4), legendre(4)), tensor(3, 3)))


def test_sympy_symbols_count_by_name_and_a_lambda_by_order():
    x, y, u = sympy.symbols("x y u")
    expected = texts(le.lebesgue_quadrature("x + 2*y^2", "legendre * laguerre", (2, 2), 10).nodes)
    for f in (x + 2 * y**2, sympy.Lambda((y, u), y + 2 * u**2), sympy.Poly(x + 2 * y**2)):
        rule = pickle.loads(pickle.dumps(le.lebesgue_quadrature(f, "legendre * laguerre", (2, 2), 10)))
        assert texts(rule.nodes) == expected


@pytest.mark.parametrize(
    ("f", "measure", "size", "cause"),
    [
        ("x*z", "legendre * legendre", {"n": (2, 2)}, "unknown name 'z' in f; the variables are x and y"),
        ("x", "legendre * legendre", {"n": 3}, "a size for each"),
        ("x", "legendre", {"n": (3, 2)}, "the measure has one variable"),
        ("x", "legendre * legendre", {"n": (2, 2), "degree": 1}, "keep one"),
        ("x", "legendre * legendre", {}, "give the size"),
        ("x", "legendre * legendre", {"n": (100, 100)}, "10,000 functions, and the limit is 1,000"),
        ("x", "legendre * legendre * legendre", {"degree": 900}, "the limit is 1,000"),
        ("x", "legendre * legendre * legendre * legendre", {"degree": 1}, "two or three factors"),
        ("x", "legendre * legendre + hermite", {"degree": 1}, "only measures in one variable can be added"),
        ("x", "legendre * binomial(1, 1/2)", {"n": (2, 3)}, "along y: the measure has only 2 distinct points"),
        ("x/y", "legendre * legendre on [0, 1]", {"n": (2, 2)}, "along y: .* diverges at y = 0"),
        ("x + 0*log(y)", "legendre * legendre", {"n": (2, 2)}, "along y: 'log\\(y\\)' is undefined"),
        ("x", from_points([(k, 2 * k + 1) for k in range(9)]), {"degree": 1}, r"line 'x - 1/2\*y \+ 1/2 = 0'"),
        ("x", from_points([(k, k * k) for k in range(9)]), {"degree": 2}, r"curve 'x\*\*2 - y = 0'"),
        ("x", from_points([(0, 0), (1, 2), (0, 0)]), {"n": (2, 2)}, "only 2 distinct points"),
        ("1/(x - y)", from_points([(0, 1), (1, 1), (2, 0)]), {"degree": 1}, "undefined.* at x = 1, y = 1"),
    ],
)
def test_refusals(f, measure, size, cause):
    with pytest.raises(le.InputError, match=cause):
        le.lebesgue_quadrature(f, measure, **size)


def test_what_has_a_meaning_in_one_variable_only_says_so():
    for compute in (le.recurrence_coefficients, le.orthogonal_polynomials, le.basis_moments):
        with pytest.raises(le.InputError, match="in one variable only"):
            compute("legendre * hermite", 3)
