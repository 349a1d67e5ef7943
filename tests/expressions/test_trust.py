"""Inputs on which a rewritten expression, a guessed sign or a sampled tail gives wrong digits."""

import dataclasses
import json
import pickle

import mpmath as mp
import pytest
import sympy

import lebesgue_exact as le
from lebesgue_exact.measures import from_weight, gegenbauer, legendre

from ..reference import assert_digits

UNIT, LINE = legendre(on=(0, 1)), ("-oo", "oo")
NEST = "Max(0, Min(1, x), Min(-x, Max(2, x)))"


def mean(f, points):
    return mp.quad(f, points) / (points[-1] - points[0])


def laguerre_mean(f, *turns):
    return mp.quad(lambda x: f(x) * mp.exp(-x), [0, *turns, mp.inf])


def poisson_mean(f, rate):
    return mp.fsum(f(mp.mpf(k)) * mp.exp(-rate) * mp.mpf(rate) ** k / mp.factorial(k) for k in range(120))


MEANS = [
    (NEST, UNIT, lambda: "0.5"),
    ("Max(x, log(1.0000000001), 1e-11)", legendre(on=(-1, 0)), lambda: mp.log1p(mp.mpf("1e-10"))),
    ("abs(x*(log(1+1e-20)-1e-30))", "legendre", lambda: (mp.log1p(mp.mpf("1e-20")) - mp.mpf("1e-30")) / 2),
    ("floor(floor(x)+erf(20))+1", UNIT, lambda: 1),
    ("floor(floor(x)+exp(-1e-200))+1", UNIT, lambda: 1),
    ("Max(x, log2(8)-3)", "legendre", lambda: "0.25"),
    ("abs(x*exp(-sqrt(1-x^2)))", "legendre", lambda: 1 - 2 / mp.e),
    (
        "abs(exp(x)-2)+abs(x-log(2))",
        UNIT,
        lambda: mean(lambda x: abs(mp.exp(x) - 2) + abs(x - mp.ln2), [0, mp.ln2, 1]),
    ),
    ("abs(Si(x))", legendre(on=(-1, 2)), lambda: mean(lambda x: abs(mp.si(x)), [-1, 0, 2])),
    ("Si(x)/x", UNIT, lambda: mean(lambda x: mp.si(x) / x, [0, 1])),
    ("asinh(x-40)", "laguerre", lambda: laguerre_mean(lambda x: mp.asinh(x - 40), 30, 40, 50)),
    ("floor(x)", "laguerre", lambda: 1 / (mp.e - 1)),
    ("digamma(x+1)", "laguerre", lambda: laguerre_mean(lambda x: mp.digamma(x + 1), 1, 10)),
    ("exp(4*x)", "poisson(3)", lambda: mp.exp(3 * mp.expm1(4))),
    ("acot(x)", "poisson(3)", lambda: poisson_mean(mp.acot, 3)),
    ("x", from_weight("exp(-(x-1)^2)+exp(-(x+3)^2)", on=LINE), lambda: -1),
    ("x", from_weight("exp(-x^2)+exp(-(x-1000)^2)", on=LINE), lambda: 500),
    ("x", from_weight("exp(-x^2/2)*(1+erf(3*x))", on=LINE), lambda: mp.sqrt(2 / mp.pi * 18 / 19)),
    ("x", from_weight("1-tanh(x-2)^2", on=LINE), lambda: 2),
    ("x", from_weight("uppergamma(1/3, x)", on=(0, "oo")), lambda: mp.mpf(2) / 3),
    ("x", from_weight("(1-x)^2/(sqrt(x)*beta(1/2, 3))", on=(0, 1)), lambda: mp.mpf(1) / 7),
    ("x", from_weight("exp(-log(x)^2/5000)/x", on=(0, "oo")), lambda: mp.exp(1250)),
]


@pytest.mark.parametrize(("f", "measure", "true"), MEANS, ids=[f"{f} {measure}" for f, measure, _ in MEANS])
def test_the_node_of_a_one_node_rule_is_the_proved_mean(f, measure, true):
    rule = le.lebesgue_quadrature(f, measure, 1, 12)
    assert rule.guarantee == "proved"
    assert_digits(rule.nodes, [true()])


@pytest.mark.parametrize(
    ("f", "measure", "cause"),
    [
        ("erfi(x/100)", "laguerre", "diverges"),
        ("exp(x^2/1000)", "poisson(1)", "diverges"),
        ("E1(x)-E1(2*x)", "poisson(1)", "undefined"),
        ("gamma(x + 100 + 1/2)", "hermite", "diverges at x = -"),
        ("tan(x/1000)", "hermite", "diverges at x = "),
        ("gamma(1000 - x)", "poisson(1)", "undefined.* at x = 1000"),
        ("1/(x - 10^7)", "poisson(1)", "undefined"),
        ("asin(x/1000)", "poisson(1)", "undefined"),
        ("1 + 1/(x - 300) - 1/(x - 300)", "poisson(1)", "undefined.* at x = 300"),
        ("1 + (log(6) - log(2) - log(3))/(x - 300)", "poisson(1)", "undefined.* at x = 300"),
        ("sqrt(x)^2", "legendre", "undefined"),
        ("floor(1001*x)", "legendre", "2,000 break points"),
    ],
)
def test_a_refusal_gives_the_true_cause(f, measure, cause):
    with pytest.raises(le.LebesgueError, match=cause):
        le.lebesgue_quadrature(f, measure, 1, 12)


def test_a_negative_nest_is_no_weight():
    with pytest.raises(le.InputError, match="negative"):
        le.gauss_quadrature(from_weight("Min(3, Max(-2, x-3), Max(x, Min(-5, -x)))", on=(0, 1)), 1, 12)


@pytest.mark.parametrize(
    ("f", "measure", "values", "true"),
    [
        ("abs(x)", legendre(on=(1, "b")), {"b": 3}, 2),
        ("Heaviside(x-2*h)+1", legendre(on=(0, "h")), {"h": 1}, 1),
        *(("cos(w*x)", gegenbauer("l", on=(0, "h")), {"w": w, "l": "1/2", "h": 1}, sympy.sin(1)) for w in (-1, 1)),
        ("exp(w*x)", gegenbauer("p", on=("b", "d")), {"w": -1, "p": "1/2", "b": 0, "d": 1}, 1 - sympy.exp(-1)),
    ],
)
def test_a_closed_form_holds_wherever_its_assumptions_do(f, measure, values, true):
    rule = le.exact_quadrature(f, measure, 1)
    given = {sympy.Symbol(name, real=True): sympy.Rational(value) for name, value in values.items()}
    assert all(fact.subs(given) for fact in rule.assumptions)
    assert abs((rule.nodes[0].subs(given) - true).n(40)) < 1e-30


def test_a_sympy_object_is_taken_as_it_stands():
    tiny = sympy.log(1 + sympy.Rational(1, 10**20)) - sympy.Rational(1, 10**30)
    rule = le.lebesgue_quadrature(sympy.Abs(le.x * tiny, evaluate=False), "legendre", 1, 11)
    assert_digits(rule.nodes, ["4.9999999995e-21"])


def test_a_rule_integrates_a_kink_or_a_branch_point_at_a_node():
    rule = le.gauss_quadrature("legendre", 3, 12)
    assert_digits([rule.integrate("abs(x^2-3/5)+1")], [mp.mpf(38) / 15])
    assert_digits([rule.integrate("sqrt(abs(x))")], [mp.root(mp.mpf(3) / 5, 4) * 10 / 9])


def test_a_file_keeps_the_expression_as_it_was_typed(run):
    stored = json.loads(run("rule", "--f", NEST, "--on", 0, 1, "-n", 1, "--format", "json").stdout)
    assert stored["problem"]["f"] == NEST


def test_a_problem_shows_sympy_and_still_solves_the_text():
    problem = le.Problem(NEST, UNIT, 1, digits=5)
    assert isinstance(problem.f, sympy.Expr)
    for copy in (problem, dataclasses.replace(problem, digits=6), pickle.loads(pickle.dumps(problem))):
        assert copy.solve().nodes[0] == 0.5
