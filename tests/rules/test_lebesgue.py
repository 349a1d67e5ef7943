"""Lebesgue rules of expressions, under every kind of weight, against mpmath."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath as mp
import numpy as np
import pytest
import sympy
from mpmath import inf

import lebesgue_exact as le
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures import from_weight, legendre
from lebesgue_exact.moments.routes import power_moments
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.driver import Evidence

from ..reference import Spectrum, assert_digits, assert_rule, moments, spectrum, texts

TWO_STAGE = "Piecewise((-1e-4, x < 800), (-5e-4, True))"
HALF_LINE, LINE = [0, 1, 4, 16, 64, 256], [-16, -4, 0, 4, 16]


def one(x):
    return 1


CASES = [
    ("1/(1+25*x**2)", "legendre", lambda x: 1 / (1 + 25 * x**2), one, [-1, 0, 1]),
    ("abs(x-1/3)", "chebyshev2", lambda x: abs(x - mp.mpf(1) / 3), lambda x: mp.sqrt(1 - x**2), [-1, mp.mpf(1) / 3, 1]),
    (
        "Max(cos(x), x)",
        "legendre",
        lambda x: max(mp.cos(x), x),
        one,
        lambda: [-1, mp.findroot(lambda x: mp.cos(x) - x, 1), 1],
    ),
    (
        "sign(sec(x)-3/2)",
        "legendre",
        lambda x: mp.sign(mp.sec(x) - 1.5),
        one,
        lambda: [-1, -mp.asec(1.5), mp.asec(1.5), 1],
    ),
    ("floor(atan(tan(x)))", legendre(on=(2, 3)), lambda x: mp.floor(x - mp.pi), one, lambda: [2, mp.pi - 1, 3]),
    ("Heaviside(x-1)*x", "laguerre", lambda x: x * (x > 1), lambda x: mp.exp(-x), HALF_LINE),
    ("abs(x-1)", "hermite", lambda x: abs(x - 1), lambda x: mp.exp(-(x**2)), [-16, -4, 1, 4, 16]),
    ("sin(x)", "hermite_e", mp.sin, lambda x: mp.exp(-(x**2) / 2), [-20, -5, 0, 5, 20]),
    ("log(x)", "laguerre(1/2)", mp.log, lambda x: mp.sqrt(x) * mp.exp(-x), HALF_LINE),
    ("atan(x-5)", "laguerre", lambda x: mp.atan(x - 5), lambda x: mp.exp(-x), [0, 4, 6, 16, 64, 256]),
    ("x*log(x)**2", legendre(on=(0, 1)), lambda x: x * mp.log(x) ** 2, one, [0, 1]),
    ("Ci(x) + Ei(-x) - Ei(x)", legendre(on=(0, 1)), lambda x: mp.ci(x) + mp.ei(-x) - mp.ei(x), one, [0, 1]),
    (
        "Min(0, 0) + x + tanh(1e4*(x-11/4))",
        "laguerre",
        lambda x: x + mp.tanh(1e4 * (x - 2.75)),
        lambda x: mp.exp(-x),
        [0, 2.74, 2.749, 2.75, 2.751, 2.76, 16, 128],
    ),
    (
        "sign(x+1/4)/(1+sin(x)**2)",
        "hermite",
        lambda x: mp.sign(x + 0.25) / (1 + mp.sin(x) ** 2),
        lambda x: mp.exp(-(x**2)),
        [-12, -4, -2, -0.25, 2, 4, 12],
    ),
    ("asin(x)", "legendre", mp.asin, one, [-1, 1]),
    ("sin(x)/x", legendre(on=(-1, 2)), mp.sinc, one, [-1, 2]),
    ("1/(x+1e-6)", legendre(on=(0, 1)), lambda x: 1 / (x + mp.mpf("1e-6")), one, [0, 1e-5, 1e-3, 1]),
    ("exp(-1e4*(x-1/4)**2)", "legendre", lambda x: mp.exp(-1e4 * (x - 0.25) ** 2), one, [-1, 0.15, 0.25, 0.35, 1]),
    ("besselj(1/3, 1-x)", "legendre", lambda x: mp.besselj(mp.mpf(1) / 3, 1 - x), one, [-1, 1]),
    ("gamma(x+2)*erf(x)", "legendre", lambda x: mp.gamma(x + 2) * mp.erf(x), one, [-1, 1]),
    ("x", from_weight("x/(exp(x)-1)", on=(0, "oo")), lambda x: x, lambda x: x / mp.expm1(x), HALF_LINE),
    ("x", from_weight("exp(-x**4)", on=("-oo", "oo")), lambda x: x, lambda x: mp.exp(-(x**4)), [-5, -2, 0, 2, 5]),
    ("x", from_weight("sech(x)", on=("-oo", 1)), lambda x: x, mp.sech, [-256, -64, -16, -4, -1, 1]),
    ("x", from_weight("erfc(x)", on=(0, "oo")), lambda x: x, mp.erfc, [0, 2, 5, 14]),
    ("x", from_weight("1/(1+x**2)**5", on=(0, "oo")), lambda x: x, lambda x: (1 + x**2) ** -5, [0, 1, inf]),
    (
        "x**2",
        from_weight("1+Heaviside(x**3+x-1)", on=(0, 1)),
        lambda x: x**2,
        lambda x: 1 + (x**3 + x > 1),
        lambda: [0, mp.findroot(lambda x: x**3 + x - 1, 1), 1],
    ),
    ("log(x)", from_weight("Max(x, 0)"), mp.log, lambda x: x, [0, 1]),
]


@pytest.mark.parametrize(("f", "measure", "function", "weight", "points"), CASES, ids=[f"{c[0]} {c[1]}" for c in CASES])
def test_against_mpmath(f, measure, function, weight, points):
    with mp.workdps(40):
        expected = spectrum(function, weight, points() if callable(points) else points, 3)
        assert_rule(le.lebesgue_quadrature(f, measure, 3, 14), expected)


def test_singular_ends_against_closed_forms():
    own = [mp.mpf(1) / (k + 1) for k in range(11)]
    for f, moment in [
        ("x**(-3/4)", lambda k: 1 / (k + mp.mpf(1) / 4)),
        ("-log(x)/sqrt(x)", lambda k: 1 / (k + mp.mpf(1) / 2) ** 2),
        ("log(x)**2*x**(-0.99)", lambda k: 2 / (k + mp.mpf(1) / 100) ** 3),
    ]:
        assert_rule(
            le.lebesgue_quadrature(f, legendre(on=(0, 1)), 6, 30), Spectrum(own, list(map(moment, range(11))), 6)
        )


@pytest.mark.parametrize(
    ("weight", "moment"),
    [
        ("exp(-x**3)", lambda k: mp.gamma(mp.mpf(k + 1) / 3) / 3),
        ("1/(exp(x)+1)", lambda k: mp.factorial(k) * mp.altzeta(k + 1)),
        ("besselk(0, x)", lambda k: 2 ** mp.mpf(k - 1) * mp.gamma(mp.mpf(k + 1) / 2) ** 2),
        ("airyai(x)", lambda k: mp.factorial(k) / (3 ** (mp.mpf(k) / 3 + 1) * mp.gamma(mp.mpf(k) / 3 + 1))),
        ("E1(x)", lambda k: mp.factorial(k) / (k + 1)),
        ("exp(-x-1/x)", lambda k: 2 * mp.besselk(k + 1, 2)),
    ],
)
def test_weights_on_the_half_line_against_closed_forms(weight, moment):
    own = list(map(moment, range(8)))
    assert_rule(le.gauss_quadrature(from_weight(weight, on=(0, "oo")), 4, 20), Spectrum(own, own[1:], 4))


def test_half_range_hermite_with_a_hundred_nodes():
    rule = le.gauss_quadrature(from_weight("exp(-x**2)", on=(0, "oo")), 100, 50)
    assert rule.guarantee == "proved"
    for k in (0, 101, 199):
        assert abs(mp.fdot(rule.weights, (x**k for x in rule.nodes)) / mp.gamma(mp.mpf(k + 1) / 2) * 2 - 1) < 1e-46


def test_enclosed_moments_hold_the_truth_at_low_precision_and_are_narrow():
    draw = random.Random(11)
    for _ in range(25):
        a, b, bits = draw.randint(1, 40), draw.randint(1, 30), draw.choice([12, 30, 90])
        f = parse(f"cos({a}*x)/(x^2 + 1/{b}^2)")
        with mp.workdps(35):
            true = moments(lambda x, a=a, b=b: mp.cos(a * x) / (x**2 + mp.mpf(b) ** -2), [-1, -0.2, 0, 0.2, 1], 3)[::2]
        with working(bits):
            found = power_moments(legendre(), f, 3, Evidence()).balls()[::2]
        with working(200):
            for ball, value in zip(found, true, strict=True):
                assert ball.contains(flint.arb(value))
                assert ball.rad() < 2.0 ** (18 - bits)


def test_the_two_stage_model():
    rule = le.lebesgue_quadrature(TWO_STAGE, legendre(on=(0, 1000)), 50, 100)
    assert (rule.guarantee, rule.multiplicities) == ("proved", (1,) * 50)
    assert [str(weight)[:12] for weight in rule.weights[-2:]] == ["3.4696729962", "3.5417017990"]


def test_zeros_and_multiplicities_are_proved():
    constant = le.lebesgue_quadrature("pi", from_weight("exp(x)"), 4, 5)
    assert (texts(constant.nodes + constant.weights), constant.multiplicities) == (["3.1416e+0", "2.3504e+0"], (4,))
    # Under Chebyshev's weight T_4 joins only T_2 to itself among T_0, T_1, T_2.
    chebyshev = le.lebesgue_quadrature("8*x^4-8*x^2+1", "chebyshev", 3, 3)
    assert (texts(chebyshev.nodes + chebyshev.weights), chebyshev.multiplicities) == (
        ["0", "5.00e-1", "3.14e+0", "0"],
        (2, 1),
    )
    even, odd = (
        le.lebesgue_quadrature("cosh(x-1)", legendre(on=(0, 2)), 6),
        le.lebesgue_quadrature("tanh(x)", "hermite", 5, 5),
    )
    assert (texts(even.weights).count("0"), str(odd.nodes[2])) == (3, "0")
    assert {constant.guarantee, chebyshev.guarantee, even.guarantee, odd.guarantee} == {"proved"}


def test_a_zero_that_cannot_be_proved_is_bounded():
    rule = le.lebesgue_quadrature("exp(x) - sinh(1)", "legendre", 1, 5)
    assert (rule.guarantee, rule.undecided[0].column, rule.undecided[0].question) == ("bounded", "nodes", "zero")


def test_callables_are_estimated():
    expected = spectrum(lambda x: abs(x - 0.25) * mp.exp(x), one, [-1, 0.25, 1], 4)
    rule = le.lebesgue_quadrature(lambda x: abs(x - 0.25) * mp.exp(x), "legendre", 4, 25, breakpoints=["1/4"])
    assert_rule(rule, expected, "estimated")
    assert "callable" in rule.estimated_steps[0]
    nodes, weights = mp.gauss_quadrature(5, "glaguerre", -0.5)
    rule = le.gauss_quadrature(from_weight(lambda x: mp.exp(-x) / mp.sqrt(x), on=(0, "oo")), 5, 20)
    assert_digits(rule.nodes + rule.weights, [*nodes, *weights])


@pytest.mark.parametrize("f", [math.exp, np.exp, lambda x: math.exp(x) + 0 * x])
def test_doubles_give_a_few_digits_and_refuse_fifty(f):
    assert_rule(le.lebesgue_quadrature(f, "legendre", 4, 8), spectrum(mp.exp, one, [-1, 1], 4), "estimated")
    with pytest.raises(le.PrecisionError, match="machine floats"):
        le.lebesgue_quadrature(f, "legendre", 4, 50)


def test_a_kink_in_a_callable_asks_for_break_points():
    with pytest.raises(le.PrecisionError, match="breakpoints"):
        le.lebesgue_quadrature(lambda x: abs(x - 0.3), "legendre", 2, 20)


def test_a_function_that_arb_lacks_is_estimated():
    rule = le.lebesgue_quadrature(sympy.Shi(le.x + 2), "legendre", 2, 8)
    assert_rule(rule, spectrum(lambda x: mp.shi(x + 2), one, [-1, 1], 2), "estimated")


@pytest.mark.parametrize(
    ("f", "weight", "on", "cause"),
    [
        ("1/x", 1, (-1, 1), "⟨f⟩ diverges at x = 0"),
        ("tan(2*x)", 1, (-1, 1), "diverges"),
        ("1/(x*log(x))", 1, (0, "1/2"), "diverges"),
        ("sin(log(1+exp(-500)+x))/x", 1, (0, 1), "diverges"),
        ("sqrt(x)", 1, (-1, 1), "not a finite real number for x between -1 and 0"),
        ("exp(x)", "exp(-x)", (0, "oo"), "diverges at x = oo"),
        ("Piecewise((1, x < 0))", 1, (-1, 1), "undefined"),
        ("x", "x", (-1, 2), "negative between -1 and 0"),
        ("x", "1 - 2*exp(-1e6*(x-1/3)**2)", (0, 1), "negative"),
        ("x", "exp(-x)*(sin(x)+1-1e-9)", (0, "oo"), "negative"),
        ("x", "0", (0, 1), "zero on the whole"),
        ("x", "1/(1+x**2)**3", ("-oo", "oo"), r"⟨x\^5⟩ diverges.*largest n that works is 2"),
        ("x**2", "1/(1+x**2)**3", ("-oo", "oo"), r"⟨f·x\^3⟩ diverges.*largest n that works is 2"),
        ("x", 1, (1, 0), "empty"),
        ([1, 2], 1, (0, 1), "list of values"),
    ],
)
def test_refusals(f, weight, on, cause):
    with pytest.raises(le.InputError, match=cause):
        le.lebesgue_quadrature(f, from_weight(weight, on=on), 4, 10)


def test_a_classical_weight_is_recognised():
    measure = from_weight("3*x**2*exp(-2*x)", on=(0, "oo"))
    nodes, weights = mp.gauss_quadrature(4, "glaguerre", 2)
    rule = le.gauss_quadrature(measure, 4, 30)
    assert type(measure) is type(le.measures.laguerre())
    assert_digits(rule.nodes + rule.weights, [*(nodes / 2), *(weights * 3 / 8)])


def test_no_ambient_state_is_read_or_left():
    def job(digits):
        return texts(le.lebesgue_quadrature("exp(x)", "legendre", 4, digits).weights)

    alone = [job(digits) for digits in (10, 80, 30, 200)]
    before, flint.ctx.prec = flint.ctx.prec, 7
    try:
        with mp.workdps(3), ThreadPoolExecutor(4) as pool:
            assert list(pool.map(job, (10, 80, 30, 200))) == alone
            with pytest.raises(le.InputError):
                le.lebesgue_quadrature("1/x", "legendre", 4)
            assert (mp.mp.dps, flint.ctx.prec) == (3, 7)
    finally:
        flint.ctx.prec = before


def test_rules_are_immutable_and_pickle_with_their_methods():
    rule = le.lebesgue_quadrature("abs(x - sin(1/3))", from_weight("2 + sin(x)"), 3, 12)
    copy = pickle.loads(pickle.dumps(rule))
    assert texts(copy.weights + copy.christoffel_weights) == texts(rule.weights + rule.christoffel_weights)
    assert pickle.loads(pickle.dumps(rule)).eigenfunctions[0](0) == rule.eigenfunctions[0](0)
    with pytest.raises(AttributeError):
        rule.nodes = ()
