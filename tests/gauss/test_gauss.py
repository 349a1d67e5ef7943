"""Gauss-type rules against mpmath, against closed forms, and by their defining exactness."""

import random
from fractions import Fraction

import mpmath as mp
import pytest
import sympy
from flint import arb, arb_poly, fmpq, fmpq_poly

import lebesgue_exact as le
from lebesgue_exact.eigen.classical import Equation
from lebesgue_exact.eigen.tridiagonal import dense_pairs, gauss_pairs
from lebesgue_exact.errors import Imprecise
from lebesgue_exact.moments.recurrence import Recurrence
from lebesgue_exact.precision.context import working

from ..reference import assert_digits, moments, texts


@pytest.mark.parametrize(
    ("measure", "peer"),
    [
        ("legendre", ("legendre",)),
        ("chebyshev", ("chebyshev1",)),
        ("chebyshev2", ("chebyshev2",)),
        ("hermite", ("hermite",)),
        ("laguerre", ("laguerre",)),
        ("laguerre(5/2)", ("glaguerre", 2.5)),
        ("jacobi(1/2, -3/4)", ("jacobi", 0.5, -0.75)),
        ("gegenbauer(2)", ("jacobi", 1.5, 1.5)),
    ],
)
@pytest.mark.parametrize("n", [1, 2, 3, 21])
def test_named_measures_match_mpmath(measure, peer, n):
    rule = le.gauss_quadrature(measure, n, 35)
    nodes, weights = zip(*sorted(zip(*mp.gauss_quadrature(n, *peer), strict=True)), strict=True)
    assert rule.guarantee == "proved"
    assert_digits(rule.nodes, nodes)
    assert_digits(rule.weights, weights)


def test_a_weight_of_1e_minus_330_has_all_its_digits():
    rule, n = le.gauss_quadrature("laguerre", 200, 30), 200
    with mp.workdps(300):
        node = mp.findroot(lambda x: mp.laguerre(n, 0, x) * mp.exp(-x / 2), rule.nodes[-1])
        assert_digits(rule.weights[-1:], [node / ((n + 1) * mp.laguerre(n + 1, 0, node)) ** 2])
    assert rule.weights[-1] < mp.mpf(10) ** -330


def test_ten_thousand_digits_and_two_thousand_nodes_are_allowed():
    with mp.workdps(4200):
        assert abs(le.gauss_quadrature("hermite", 3, 10_000).nodes[2] - mp.sqrt(1.5)) < mp.mpf(10) ** -4190
    rule = le.gauss_quadrature("legendre", 2000, 20)
    assert abs(mp.fdot(rule.weights, map(mp.exp, rule.nodes)) - 2 * mp.sinh(1)) < 1e-18


def test_newton_and_the_dense_solver_overlap_and_are_narrow():
    draw = random.Random(10)
    for _ in range(30):
        n, spread = draw.randint(3, 14), draw.choice([0, 1, 30])
        recurrence = Recurrence(
            [fmpq(draw.randint(-spread, spread)) for _ in range(n)], [fmpq(draw.randint(1, 40), 7) for _ in range(n)]
        )
        with working(300):
            for fast, dense in zip(gauss_pairs(recurrence), dense_pairs(recurrence), strict=True):
                assert all(a.overlaps(b) and a.rad() < arb(2) ** -200 for a, b in zip(fast, dense, strict=True))


@pytest.mark.parametrize(
    ("measure", "peer"),
    [
        ("jacobi(pi, 1/3)", lambda: ("jacobi", +mp.pi, mp.mpf(1) / 3)),
        ("jacobi(-1 + 1e-12, -1 + 1e-30)", lambda: ("jacobi", mp.mpf("1e-12") - 1, mp.mpf("1e-30") - 1)),
        ("jacobi(900, 2)", lambda: ("jacobi", 900, 2)),
        ("chebyshev2", lambda: ("chebyshev2",)),
        ("laguerre(-1 + 1e-15)", lambda: ("glaguerre", mp.mpf("1e-15") - 1)),
        ("hermite", lambda: ("hermite",)),
    ],
)
def test_larger_classical_rules_match_mpmath(measure, peer):
    rule = le.gauss_quadrature(measure, 65, 40)
    with mp.workdps(150):
        nodes, weights = zip(*sorted(zip(*mp.gauss_quadrature(65, *peer()), strict=True)), strict=True)
        assert_digits(rule.nodes, nodes)
        assert_digits(rule.weights, weights)
    assert rule.guarantee == "proved"


@pytest.mark.parametrize(
    ("family", "pearson", "peer"),
    [
        (lambda n: sympy.jacobi_poly(n, 3, 1, polys=True), ((1, 0, -1), (-2, -6)), ("jacobi", 3, 1)),
        (lambda n: sympy.laguerre_poly(n, alpha=2, polys=True), ((0, 1, 0), (3, -1)), ("glaguerre", 2)),
        (lambda n: sympy.hermite_poly(n, polys=True), ((1, 0, 0), (0, -2)), ("hermite",)),
    ],
)
def test_a_short_series_encloses_the_polynomial_as_far_out_as_it_answers(family, pearson, peer):
    n, answered = 30, 0
    p, q = (fmpq_poly([fmpq(c.p, c.q) for c in family(m).monic().all_coeffs()[::-1]]) for m in (n, n - 1))
    for root in mp.gauss_quadrature(n, *peer)[0]:
        with working(600):
            start, exact = arb(float(root)), [arb_poly(poly) for poly in (p, p.derivative(), q)]
            equation, known = Equation(pearson, exact[0]), [poly(start) for poly in exact[:2]]
        with working(120):
            local = equation.near(start, *known)
        with working(600), pytest.raises(Imprecise):
            for power in range(-50, 10):
                point = start + arb(-2) ** power
                assert all(short(point).contains(whole(point)) for short, whole in zip(local, exact, strict=True))
                answered += 1
    assert answered > 40 * n


def test_exact_ties_go_to_the_even_digit():
    assert texts(le.gauss_quadrature(le.measures.legendre(on=(0, "0.25")), 2, 2).weights) == ["1.2e-1"] * 2
    rule = le.gauss_quadrature(le.measures.chebyshev(normalize=True), 8, 2)
    assert (texts(rule.weights), rule.guarantee) == (["1.2e-1"] * 8, "proved")
    rule = le.gauss_quadrature(le.measures.from_points(["0.15", "0.25", 0, 7], [1, 1, "0.35", 2]), 4, 1)
    assert (texts(rule.nodes), str(rule.weights[0]), rule.guarantee) == (
        ["0", "2e-1", "2e-1", "7e+0"],
        "4e-1",
        "proved",
    )


def test_an_interval_moves_the_jacobi_weight():
    rule = le.gauss_quadrature(le.measures.jacobi(2, "1/2", on=(1, "pi")), 3, 20)
    for k, true in enumerate(moments(lambda x: (mp.pi - x) ** 2 * mp.sqrt(x - 1), [1, mp.pi], 6)):
        assert abs(mp.fdot(rule.weights, (node**k for node in rule.nodes)) / true - 1) < 1e-18


@pytest.mark.parametrize(
    ("kind", "end", "degree"),
    [("radau", "left", 12), ("radau", "right", 12), ("lobatto", "left", 11), ("kronrod", "left", 10)],
)
def test_kinds_are_exact_to_their_degree_and_no_further(kind, end, degree):
    measure = le.measures.from_weight("exp(x)", on=(0, 2))
    rule = le.gauss_quadrature(measure, 7, 40, kind=kind, end=end)
    errors = [
        abs(mp.fdot(rule.weights, (x**k for x in rule.nodes)) - m)
        for k, m in enumerate(moments(mp.exp, [0, 2], degree + 2))
    ]
    assert rule.guarantee == "proved"
    assert max(errors[:-1]) < 1e-33 < 1e-12 < errors[-1]
    assert (rule.nodes[0] == 0, rule.nodes[-1] == 2) == (
        kind == "lobatto" or (kind, end) == ("radau", "left"),
        kind == "lobatto" or end == "right",
    )
    if kind == "kronrod":
        assert texts(rule.nodes[1::2]) == texts(le.gauss_quadrature(measure, 3, 40).nodes)


def test_small_rules_in_closed_form():
    lobatto = le.gauss_quadrature("legendre", 5, 20, kind="lobatto")
    assert_digits(lobatto.nodes, [-1, -mp.sqrt(mp.mpf(3) / 7), 0, mp.sqrt(mp.mpf(3) / 7), 1])
    assert_digits(lobatto.weights, [Fraction(k, 90) for k in (9, 49, 64, 49, 9)])
    assert texts(le.gauss_quadrature("laguerre", 1, 2, kind="radau").nodes) == ["0"]
    assert texts(le.gauss_quadrature("legendre", 2, 2, kind="lobatto").weights) == ["1.0e+0"] * 2


def test_a_large_kronrod_rule_keeps_its_gauss_nodes():
    rule = le.gauss_quadrature("legendre", 81, 25, kind="kronrod")
    assert_digits(rule.nodes[1::2], sorted(mp.gauss_quadrature(40)[0]))
    assert abs(mp.fdot(rule.weights, (x**120 for x in rule.nodes)) - mp.mpf(2) / 121) < 1e-24


def test_a_kronrod_node_outside_the_interval_warns():
    with pytest.warns(le.LebesgueWarning, match="outside"):
        assert_digits(le.gauss_quadrature("laguerre", 3, 20, kind="kronrod").nodes, [2 - mp.sqrt(6), 1, 2 + mp.sqrt(6)])


def test_scaled_weights():
    nodes, weights = mp.gauss_quadrature(6, "hermite")
    assert_digits(
        le.gauss_quadrature("hermite", 6, 30).scaled_weights,
        [w * mp.exp(x**2) for x, w in zip(nodes, weights, strict=True)],
    )
    with pytest.raises(le.InputError, match="not a finite"):
        _ = le.gauss_quadrature("chebyshev", 3, kind="lobatto").scaled_weights


def test_integrate_uses_the_true_nodes_and_proves_zeros():
    rule, (nodes, weights) = le.gauss_quadrature("legendre", 4, 25), mp.gauss_quadrature(4)
    assert_digits([rule.integrate("exp(100*x)")], [mp.fdot(weights, (mp.exp(100 * x) for x in nodes))])
    assert texts([rule.integrate("sin(x)"), rule.integrate("3*x**2 - 1")]) == ["0", "0"]
    by_callable = rule.integrate(mp.cos)
    assert_digits([by_callable], [mp.fdot(weights, map(mp.cos, nodes))])
    assert (by_callable.guarantee, rule.integrate("cos(x)").guarantee) == ("estimated", "proved")
    with pytest.raises(le.InputError, match="not a finite real"):
        rule.integrate("log(x)")


@pytest.mark.parametrize(
    ("measure", "n", "options", "cause"),
    [
        ("hermite", 7, {"kind": "kronrod"}, "no Kronrod extension"),
        ("laguerre", 5, {"kind": "kronrod"}, "no Kronrod extension"),
        ("legendre", 4, {"kind": "kronrod"}, "odd n"),
        ("legendre", 1, {"kind": "lobatto"}, "n ≥ 2"),
        ("hermite", 3, {"kind": "radau"}, "infinite"),
        ("legendre", 3, {"kind": "simpson"}, "unknown kind"),
        ("legendre", 0, {}, "from 1"),
        ("legendre", 2.5, {}, "whole number"),
        ("legendre", 3, {"digits": 10**9}, "digits"),
        ("legendr", 3, {}, "unknown measure"),
        ("jacobi(-1, 0)", 3, {}, "greater than -1"),
        ("jacobi(1)", 3, {}, "takes 2"),
        ("jacobi(a, 1)", 3, {}, "unknown name"),
        ("binomial(3, 1/2)", 5, {}, "only 4 distinct points; the largest n that works is 4"),
    ],
)
def test_refusals(measure, n, options, cause):
    with pytest.raises(le.InputError, match=cause):
        le.gauss_quadrature(measure, n, **options)
