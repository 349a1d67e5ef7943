"""Tensor rules, whose nodes are points."""

import dataclasses
import json

import mpmath as mp
import numpy as np
import pytest

import lebesgue_exact as le

from ..reference import assert_digits, texts
from .reference import classical, grid, legendre

PLANE = "legendre on [0, 1] * hermite"


def test_each_weight_is_rounded_once_from_the_true_product():
    rule, atoms = le.gauss_quadrature(PLANE, (4, 5), 3), grid(legendre(4, 0, 1), classical("hermite", 5))
    assert (rule.guarantee, rule.kind, rule.n, rule.degree) == ("proved", "gauss", 20, 7)
    for point, (expected, _) in zip(rule.nodes, atoms, strict=True):
        assert_digits(point, expected)
    assert_digits(rule.weights, [weight for _, weight in atoms])
    points, weights = rule.to_numpy()
    assert weights.tolist() == [float(weight) for _, weight in atoms]
    assert np.allclose(points, np.array([point for point, _ in atoms], float), rtol=0, atol=1e-50)
    assert list(rule.to_pandas()) == ["x", "y", "weight", "multiplicity"]


def test_a_product_that_is_a_rounding_tie_is_proved():
    rule = le.gauss_quadrature("legendre * legendre", (3, 3), 1, on=(0, "9/2"))  # 5/4 · 2 = 2.5
    assert (str(rule.weights[1]), rule.weights.guarantee) == ("2e+0", "proved")


def test_other_kinds_and_their_columns():
    rule = le.gauss_quadrature("legendre * legendre", (3, 2), 5, kind="lobatto")
    assert_digits(rule.weights, [mp.mpf(k) / 3 for k in (1, 1, 4, 4, 1, 1)])
    nested = le.gauss_quadrature("legendre * legendre", (3, 3), 5, kind="kronrod")
    assert_digits(nested.embedded_weights, [0, 0, 0, 0, 4, 0, 0, 0, 0])
    atoms = grid(legendre(2, 0, 1), classical("hermite", 3))
    assert_digits(le.gauss_quadrature(PLANE, (2, 3), 9).scaled_weights, [w * mp.exp(y * y) for (_, y), w in atoms])


def test_sums():
    rule, atoms = le.gauss_quadrature(PLANE, (3, 3), 20), grid(legendre(3, 0, 1), classical("hermite", 3))
    found = [rule.integrate(g) for g in ("exp(x*y) + abs(y)*x", "abs(x - y)", "sin(y)*exp(x)", "x*y^2 - y^2/2")]
    functions = [lambda x, y: mp.exp(x * y) + abs(y) * x, lambda x, y: abs(x - y)]
    assert_digits(found[:2], [mp.fsum(w * g(*point) for point, w in atoms) for g in functions])
    assert texts(found[2:]) == ["0", "0"]


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        ("x^2*y^2*225/2", "2e+0"),  # 1/3·1/15·225/2 = 5/2, a tie
        ("x^2*y^2*(225/2 + 10^-90)", "3e+0"),
        ("x^2*y^2*(315/2 - 10^-90)", "3e+0"),
        ("15*x^2*y^2 - 1/3", "0"),
        # The integral is zero, but two nodes give 7/36 for 1/5, so the sum is only tiny.
        ("15*x^2*y^2 - 1/3 + 10^-90*(x^4 - 1/5)", "-6e-93"),
        ("sin(x*y) + 10^-90", "1e-90"),  # this is no polynomial
    ],
)
def test_a_sum_is_decided_from_the_moments_only_where_the_rule_is_exact(g, expected):
    rule = le.gauss_quadrature("uniform(0, 1) * normal(0, 1/sqrt(15))", (2, 2), 1)
    found = rule.integrate(g)
    assert (str(found), found.guarantee) == (expected, "proved")


def test_uncertain_moments_decide_no_sum():
    rough = le.measures.from_moments([1, 0, 1, 0], uncertainty="1e-8") * le.measures.legendre()
    assert le.gauss_quadrature(rough, (2, 1), 1).integrate("x^2*5/4").guarantee == "bounded"  # it is near 5/2


def test_x_is_a_lebesgue_rule_and_no_f_is_the_tensor_rule(run):
    options = "--measure", PLANE, "-n", "3x2", "--digits", 6, "--format", "json"
    assert json.loads(run("rule", "--f", "x", *options).stdout)["multiplicities"] == [2, 2, 2]
    assert json.loads(run("rule", *options).stdout)["nodes"][0] == ["1.12702e-1", "-7.07107e-1"]
    assert le.lebesgue_quadrature("x", PLANE, (3, 2), 6).kind == "lebesgue"
    assert "takes n, not a total degree" in run("rule", "--measure", PLANE, "--degree", 2, status=2).stderr


def test_verify_can_fail():
    rule = le.gauss_quadrature(PLANE, (3, 2), 10)
    assert le.verify(rule).passed
    other = le.gauss_quadrature("legendre on [0, 1] * hermite_e", (3, 2), 10)
    assert not le.verify(dataclasses.replace(rule, nodes=other.nodes)).passed
    assert not le.verify(dataclasses.replace(rule, weights=other.weights)).passed


def test_what_needs_one_operator_says_so():
    rule = le.gauss_quadrature(PLANE, (2, 2), 10)
    for ask in (lambda: rule.eigenfunctions, lambda: rule.clusters(2), rule.histogram, rule.variance_expansion):
        with pytest.raises(le.InputError, match="tensor rule"):
            ask()
    with pytest.raises(le.InputError, match="needs a product of measures"):
        le.gauss_quadrature(le.measures.from_points([(0, 1), (1, 0)]), (1, 1))
    with pytest.raises(le.InputError, match="the limit is 1,000,000"):
        le.gauss_quadrature(PLANE, (2000, 2000))
