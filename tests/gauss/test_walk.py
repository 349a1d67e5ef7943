"""Classical rules in linear time: against the general route, against closed forms, and step by step."""

import itertools
import random

import mpmath as mp
import pytest
from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly

import lebesgue_exact as le
from lebesgue_exact.errors import Imprecise
from lebesgue_exact.gauss import rule as gauss_rule
from lebesgue_exact.gauss.classical import leap, step, walk
from lebesgue_exact.gauss.classical.equation import Equation
from lebesgue_exact.gauss.classical.rule import ClassicalRule
from lebesgue_exact.measures.lookup import as_measure
from lebesgue_exact.precision.context import working

from ..reference import assert_digits, texts

GAUSS, LEFT, RIGHT, LOBATTO = {}, {"kind": "radau"}, {"kind": "radau", "end": "right"}, {"kind": "lobatto"}
RULES = [
    ("hermite", GAUSS), ("normal(3, 1e-30)", GAUSS), ("laguerre", GAUSS), ("laguerre(-0.999999)", GAUSS),
    ("laguerre(700)", LEFT), ("laguerre(-1 + exp(-20))", LEFT), ("5*gamma(pi, 1e400)", GAUSS),
    (le.measures.from_weight("(2 - x)*exp(3*x)", on=("-oo", 2)), RIGHT), ("legendre on [0, 1]", GAUSS),
    ("legendre", LEFT), ("legendre", LOBATTO), ("chebyshev", GAUSS), ("chebyshev", LOBATTO), ("chebyshev2", RIGHT),
    ("gegenbauer(-0.4999)", GAUSS), ("jacobi(sqrt(2), -1/3)", GAUSS), ("jacobi(300, -0.99) on [0, pi]", LOBATTO),
    ("jacobi(511, 512)", RIGHT), ("beta(1e-12, 1e9)", GAUSS), ("jacobi(1/2, -1/2)", LEFT),
]  # fmt: skip


def by_route(monkeypatch, walks, *problem, **choices):
    monkeypatch.setattr(gauss_rule, "chebyshev_pairs", lambda rule: None)
    monkeypatch.setattr(ClassicalRule, "is_fastest", lambda rule: walks)
    rule = le.gauss_quadrature(*problem, **choices)
    return rule.guarantee, texts(rule.nodes), texts(rule.weights)


@pytest.mark.parametrize(("measure", "choices"), RULES, ids=str)
def test_the_walk_agrees_with_the_general_route(monkeypatch, measure, choices):
    for n, digits in (3, 130), (24, 25):
        walked = by_route(monkeypatch, True, measure, n, digits, **choices)
        assert walked == by_route(monkeypatch, False, measure, n, digits, **choices)
        assert walked[0] == "proved"


@pytest.mark.parametrize(
    ("measure", "choices"), [("hermite", GAUSS), ("laguerre(e)", LEFT), ("jacobi(40, -0.9)", LOBATTO)], ids=str
)
def test_leaps_agree_with_the_general_route(monkeypatch, measure, choices):
    leaps = []
    monkeypatch.setattr(leap, "_PHASE_PER_BIT", 1)
    monkeypatch.setattr(walk, "leap", lambda *given: leaps.append(given) or leap.leap(*given))
    walked = by_route(monkeypatch, True, measure, 401, 15, **choices)
    assert walked == by_route(monkeypatch, False, measure, 401, 15, **choices)
    assert len(leaps) > 3


@pytest.mark.parametrize("choices", [GAUSS, LEFT, RIGHT, LOBATTO], ids=str)
@pytest.mark.parametrize(("alpha", "beta"), list(itertools.product(["-1/2", "1/2", "-1/3"], repeat=2)))
def test_cosines_agree_with_the_general_route(monkeypatch, alpha, beta, choices):
    def by_cosines(n):
        rule = le.gauss_quadrature(measure, n, 12, **choices)
        return rule.guarantee, texts(rule.nodes), texts(rule.weights)

    measure, sizes = f"jacobi({alpha}, {beta}) on [0, 3]", range(2 if choices == LOBATTO else 1, 7)
    assert list(map(by_cosines, sizes)) == [by_route(monkeypatch, False, measure, n, 12, **choices) for n in sizes]


@pytest.mark.parametrize("walks", [False, True])
def test_chebyshev_rules_beyond_the_general_route_match_their_closed_form(monkeypatch, walks):
    if walks:
        monkeypatch.setattr(gauss_rule, "chebyshev_pairs", lambda rule: None)
    else:
        monkeypatch.delattr(ClassicalRule, "pairs")
    n = 6002
    rule, rows = le.gauss_quadrature("chebyshev2", n, 20, on=(-1, 3)), [*range(0, n, 29), 2000, n - 1]
    angles = [mp.mpf(n - row) / (n + 1) for row in rows]
    assert (rule.guarantee, str(rule.nodes[2000]), rule.degree) == ("proved", "0", 2 * n - 1)
    assert_digits([rule.nodes[row] for row in rows], [mp.chop(1 + 2 * mp.cospi(angle)) for angle in angles])
    assert_digits([rule.weights[row] for row in rows], [4 * mp.pi / (n + 1) * mp.sinpi(a) ** 2 for a in angles])


def test_a_large_rule_has_all_the_digits_of_its_smallest_weight():
    n = 5001
    rule = le.gauss_quadrature("laguerre", n, 17)
    for row in 0, 2500, n - 1:
        node = mp.mpf(rule.nodes[row])
        for _ in range(2):
            before, value = 0, 1
            for k in range(n):
                before, value = value, ((2 * k + 1 - node) * value - k * before) / (k + 1)
            slope = n * (value - before) / node
            node -= value / slope
        assert_digits([rule.nodes[row], rule.weights[row]], [node, 1 / (node * slope**2)])
    assert rule.weights[-1] < mp.mpf(10) ** -8600
    assert str(rule.integrate("cos(x)")) == "5.0000000000000000e-1"
    with pytest.raises(le.InputError, match="limited to 5,000"):
        le.verify(rule)


@pytest.mark.parametrize(("measure", "choices", "row"), [("beta(1/2, 1/2)", GAUSS, 77), ("laguerre", LEFT, 0)])
def test_a_rounding_tie_in_a_large_rule_is_decided(measure, choices, row):
    rule = le.gauss_quadrature(measure, 5120, 6, **choices)  # 1/5120 = 0.0001953125
    assert (rule.guarantee, str(rule.weights[row])) == ("proved", "1.95312e-4")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: le.gauss_quadrature("hermite", 1_000_001), "from 1 to 1,000,000"),
        (lambda: le.gauss_quadrature("poisson(3)", 5001), "from 1 to 5,000.*Only the Gauss, Radau and Lobatto"),
        (lambda: le.gauss_quadrature("legendre", 5001, kind="kronrod"), "from 1 to 5,000"),
        (lambda: le.gauss_quadrature("legendre", 5001, fixed_nodes=[0]), "from 1 to 5,000"),
        (lambda: le.gauss_quadrature("hermite", 1_000_000, 50_000), "GB of memory"),
    ],
)
def test_limits(call, message):
    with pytest.raises(le.InputError, match=message):
        call()


def test_balls_are_narrow_and_a_missed_root_is_noticed(monkeypatch):
    rule = ClassicalRule(as_measure("jacobi(200, -0.99)"), 2500, ())
    with working(80):
        assert min(ball.rel_accuracy_bits() for ball in itertools.chain(*rule.pairs())) > 70
        # With a count that is off by one, the walk looks for a root beyond the last.
        counted = Equation.roots_above
        monkeypatch.setattr(Equation, "roots_above", lambda equation, x: counted(equation, x) + 1)
        with pytest.raises(Imprecise):
            ClassicalRule(rule.measure, 20, ()).pairs()
        with pytest.raises(Imprecise):
            ClassicalRule(rule.measure, 3, ())._in_order([arb(0.1), arb(0.3, 0.1), arb(0.35)], [arb(1)] * 3)


def test_derivatives_are_those_of_the_polynomial():
    p, x = fmpq_poly.legendre_p(9), fmpq(2, 7)
    found = Equation(fmpq_poly([1, 0, -1]), fmpq_poly([0, -2]), 9).derivatives(x, fmpq_mat)
    assert found == (p(x) / (p[9] * 362_880), p.derivative()(x) / (p[9] * 362_880))


def test_the_residual_of_a_step_is_within_its_bound():
    draw = random.Random(0)
    for _ in range(60):
        bits = draw.choice([16, 40, 150])
        unit = 2**bits
        quartic = [draw.randint(-unit, unit) // 4**i for i in range(1, 5)]
        quadratic = [draw.randint(1, 12 * unit), draw.randint(-unit, unit), draw.randint(-unit, unit)]
        terms = step.series(draw.randint(-unit, unit), draw.randint(-unit, unit), quartic, quadratic, bits)
        s, r = ([fmpq(2 * c + draw.choice([-1, 1]), 2 * unit) for c in part] for part in (quartic, quadratic))
        p = fmpq_poly(terms)
        residual = fmpq_poly([1, *s]) * p.derivative().derivative() + fmpq_poly(r) * p
        assert sum(map(abs, residual.coeffs())) < step.residual_bound(terms, quartic, quadratic, bits) < 2**28


def legendre(n):
    """The equation, and the state of u = P_n·√(1 − x²) at a point, from Arb's own functions."""
    equation = Equation(arb_poly([1, 0, -1]), arb_poly([0, -2]), n)

    def true(x):
        value, before, root = x.legendre_p(n), x.legendre_p(n - 1), (1 - x * x).sqrt()
        return value * root, (n * (before - x * value) - x * value) / root

    return equation, true


def test_coarse_steps_enclose_the_true_solution():
    """With so few bits, truncation and rounding are all that there is to see."""
    with working(300):
        equation, true = legendre(30)
        stepper, x = step.Stepper(equation, 48), arb(-0.9)
        state = step.state_at(equation.at(x), *true(x))
        while x < 0.99:
            x = (x + 0.3 / state.place.rate).mid()
            state = stepper.moved(state, x)
            assert all(ball.contains(exact) for ball, exact in zip(state.enclosures(), true(x), strict=True))
        assert 1e-15 < abs(state.value - true(x)[0]) < state.error < 0.01
