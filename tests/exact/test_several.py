"""Closed forms in several variables, against the numeric rules and by hand."""

import json

import pytest
import sympy
from sympy import Rational as R

import lebesgue_exact as le
from lebesgue_exact.measures import from_points, product

from .test_paper import agree

SQUARE = "legendre on [0, 1] * legendre on [0, 1]"
POINTS = from_points([(0, 0), (1, 0), (0, 2), (3, 1), (2, 5)])


@pytest.mark.parametrize(
    ("f", "measure", "size"),
    [
        ("x*y + x", SQUARE, {"n": (2, 2)}),
        ("x^2 + y^2", "legendre * legendre", {"n": (3, 3)}),
        ("x", "hermite * laguerre", {"degree": 1}),
        ("exp(x + y)", "legendre * chebyshev", {"n": (2, 1)}),
        ("x*y + z", "legendre * hermite * poisson(2)", {"degree": 1}),
        ("abs(x - y)", POINTS, {"degree": 1}),
        ([3, 1, 4, 1, 5], POINTS, {"n": (2, 2)}),
    ],
)
def test_rules_agree_with_the_numeric_ones(f, measure, size):
    exact, numeric = le.exact_quadrature(f, measure, **size), le.lebesgue_quadrature(f, measure, digits=30, **size)
    variables = sympy.symbols("x y z", real=True)[: 3 if "z" in f else 2]
    point = dict(zip(variables, (R(1, 3), R(2, 7), R(3)), strict=False))
    place = list(point.values())
    assert (exact.multiplicities, exact.degree) == (numeric.multiplicities, None)
    agree(numeric.nodes + numeric.weights, exact.nodes + exact.weights)
    agree([psi(place) for psi in numeric.eigenfunctions], [psi.xreplace(point) for psi in exact.eigenfunctions])
    agree([numeric.christoffel_function(place)], [exact.christoffel_function.xreplace(point)])
    agree([numeric.radon_nikodym(place)], [exact.radon_nikodym(place)])
    agree(numeric.polynomial_weights("x^2 + 3*x"), exact.polynomial_weights("x^2 + 3*x"))
    agree(numeric.clusters(2).nodes, exact.clusters(2).nodes)
    assert {identity.difference for theorem in (1, 2, 3) for identity in exact.identities(theorem)} == {0}
    assert "Matrices" in str(exact.steps())


def test_christoffel_and_density_matrices():
    exact, numeric = le.exact_quadrature("x*y", SQUARE, (2, 2)), le.lebesgue_quadrature("x*y", SQUARE, (2, 2), 30)
    agree(numeric.christoffel_weights, exact.christoffel_weights)
    rho = le.exact_density_matrix("1 + x*y^2", SQUARE, (2, 2))
    assert rho((2, 3), (2, 3)) == 19
    assert "rho(x, y; u, v)" in str(rho)


def test_parameters_and_the_callers_symbols():
    x, y, a, h = sympy.symbols("x y a h")
    rule = le.exact_quadrature(a * x + y, product("legendre on [0, 2]", "exponential(h)"), (1, 1))
    assert rule.nodes == (a + sympy.Symbol("h", real=True),)
    assert le.exact_quadrature(x * y, SQUARE, (2, 2)).eigenfunctions[0].free_symbols == {x, y}
    assert rule.subs(a=1, h=h).nodes == (h + 1,)


def test_the_command(run):
    found = run("exact", "--f", "x*y", "--measure", "legendre * legendre", "--degree", 1, "--format", "json")
    assert json.loads(found.stdout)["nodes"] == ["-1/3", "0", "1/3"]
    refusal = run("exact", "--f", "exp(x*y)", "--measure", SQUARE, "-n", "2x2", status=2).stderr
    assert "sum of products" in refusal
    assert refusal.endswith("-n 2x2\n")


def test_a_table_of_products_is_for_one_variable(run):
    assert "one variable only" in run("products", "--measure", SQUARE, "-n", 2, status=2).stderr
