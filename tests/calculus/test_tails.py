"""Bounds near an end: they hold the true values, and what rests on them is right, "diverges" included."""

import random

import mpmath
import pytest
from flint import arb

import lebesgue_exact as le
from lebesgue_exact.calculus.ends import End, asymptotics
from lebesgue_exact.calculus.growth import Tail, Unknown
from lebesgue_exact.expressions.algebra import ONE, ZERO
from lebesgue_exact.expressions.calls import normal
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working

from .reference import as_ball, order_holds, true_value

# Formulas in x > 2. The first are positive. Many differ only in their lower terms, so that differences cancel.
POSITIVE = [
    "x", "(x + 1)", "(x + 40)", "(x**2 + 1)", "(1/x)", "(1 + 1/x)", "log(x)", "log(x + 1)", "(2 + sin(x))",
    "(3/x + 1/x**2)", "exp(-x)", "exp(x)", "exp(x - sqrt(x))", "exp(-(x - 30)**2/99)", "exp(sqrt(log(x)))",
    "exp(-log(x)**2)", "x**(1/x)", "cosh(x)", "erfc(x/9)", "atan(x)", "tanh(x/7)", "gamma(x/5)", "besselk(1/2, x/4)",
    "exp(1/x)", "cos(1/x)", "asinh(x)",
]  # fmt: skip
KEEPING_THE_SIGN = ["({} + {})", "({}*{})", "({}/{})", "sqrt({})", "({})**(-3/2)", "log(1 + {})", "({})**2"]
OF_ANY_SIGN = ["{0}", "{0} - {1}", "{0} - 1", "log({0})", "({0} - {1})**3", "({0} - {1})*{2}", "atan({0} - {1})"]


def positive_formula(chance, depth):
    if not depth or chance.random() < 0.3:
        return chance.choice(POSITIVE)
    return chance.choice(KEEPING_THE_SIGN).format(*(positive_formula(chance, depth - 1) for _ in range(2)))


@pytest.mark.parametrize("seed", range(4))
def test_orders_hold_the_true_values(seed):
    chance, end, bounded = random.Random(seed), End(ZERO, ONE, -1), 0
    for _ in range(40):
        text = chance.choice(OF_ANY_SIGN).format(*(positive_formula(chance, 2) for _ in range(3)))
        near = asymptotics(end.local(normal(parse(text))))
        for first in (3, 12, 40):
            with working(256), mpmath.workprec(1200):
                tail = Tail(arb(first).log().lower())
                try:
                    order = near.order(tail)
                except Unknown:
                    continue
                bounded += 1
                for place in (first, first + 1, first + 27, 3 * first):
                    value = as_ball(true_value(text, place))
                    is_noise = abs(value) < arb(2) ** -1000  # mpmath's bits may all have cancelled
                    assert is_noise or order_holds(order, arb(place).log(), value), (text, first, place)
    assert bounded > 50


ONE_IN_DISGUISE = "(log(6)/(log(2) + log(3)))"


def mean(f, measure, on=None):
    measure = le.measures.from_weight(measure, on=on) if on else measure
    return le.lebesgue_quadrature(f, measure, 1, 15)


def lognormal_ratio(f, weight):
    def total(g):
        return mpmath.quad(lambda v: g(mpmath.exp(v)) * mpmath.exp(v), [-60, -20, -5, 0, 5, 10, 20, 60])

    return total(lambda x: f(x) * weight(x)) / total(weight)


def over_steps(g, first, last):
    """∫ floor(x)·g(x) dx."""
    return mpmath.fsum(k * mpmath.quad(g, [k, k + 1]) for k in range(first, last))


def under_poisson(f, last):
    return mpmath.fsum(f(k) / mpmath.factorial(k) for k in range(last)) / mpmath.e


HALF = (0, "1/2")
MEANS = [
    # An exponent of growth is what it is worth, however it is written.
    (f"exp(-2*(-log(x))^{ONE_IN_DISGUISE})/x^2", "1", HALF, lambda: 1),
    (f"x^-{ONE_IN_DISGUISE}/log(x)^8", "1", HALF, lambda: 2 / (7 * mpmath.log(2) ** 7)),
    (
        f"exp(sqrt(-log(x))*x^({ONE_IN_DISGUISE} - 1))", "1", HALF,
        lambda: 2 * mpmath.quad(lambda v: mpmath.exp(mpmath.sqrt(v) - v), [mpmath.log(2), 9, mpmath.inf]),
    ),
    # The exponent has two multiples of log x.
    (
        "erf(atan(x) - asinh(x))", "laguerre", None,
        lambda: mpmath.quad(lambda x: mpmath.erf(mpmath.atan(x) - mpmath.asinh(x)) / mpmath.exp(x), [0, 2, 9, 80]),
    ),
    # Leading terms cancel.
    ("cosh(x) - sinh(x)", "laguerre", None, lambda: mpmath.mpf(1) / 2),
    ("exp(x)*(sqrt(x^2 + 1) - x)^2", "laguerre", None, lambda: mpmath.mpf(2) / 3),
    ("exp(x)*(log(1 + x) - log(x) - 1/x)", "exp(-x)", (1, "oo"), lambda: mpmath.e * (1 - 2 * mpmath.log(2))),
    # A pole is only near.
    ("1/(x + 1e-30)", "1", (0, 1), lambda: mpmath.log(1 + 10**30)),
    # A bump comes after the tail has long been negligible.
    (
        "floor(x)*(1 + exp(150 - (x - 150)^2))", "laguerre", None,
        lambda: 1 / (mpmath.e - 1) + over_steps(lambda x: mpmath.exp(150 - x - (x - 150) ** 2), 140, 160),
    ),
    (
        "1 + exp(5222 - (x - 900)^2)", "poisson(1)", None,
        lambda: under_poisson(lambda k: 1 + mpmath.exp(5222 - (k - 900) ** 2), 950),
    ),
    # The terms of a sum fall only as a power.
    (
        "(2 + (-1)^x)*gamma(x + 1)/(1 + x)^40", "poisson(1)", None,
        lambda: (2 * mpmath.zeta(40) + mpmath.altzeta(40)) / mpmath.e,
    ),
    # Closed moments.
    ("x^2", "exp(-x^2) + 3*exp(-(x - 1000)^2/4)", ("-oo", "oo"), lambda: (0.5 + 6 * mpmath.mpf(10**6 + 2)) / 7),
    (
        "-x^(1/3)*2^log(x)", "3*exp(-(log(2*x) - 1)^2/8)", (0, "oo"),
        lambda: lognormal_ratio(
            lambda x: -mpmath.cbrt(x) * 2 ** mpmath.log(x), lambda x: mpmath.exp(-((mpmath.log(2 * x) - 1) ** 2) / 8)
        ),
    ),
    ("exp(-log(x^2)^2)", "x^(-log(x))", (0, "oo"), lambda: mpmath.exp(-mpmath.mpf(1) / 5) / mpmath.sqrt(5)),
    ("abs(x + 1)", "exp(2*x)", ("-oo", 0), lambda: 0.5 + mpmath.exp(-2)),
]  # fmt: skip


@pytest.mark.parametrize(("f", "measure", "on", "expected"), MEANS, ids=[case[0] for case in MEANS])
def test_means_that_hang_on_a_tail_are_proved_and_right(f, measure, on, expected):
    rule = mean(f, measure, on)
    assert rule.guarantee == "proved"
    with mpmath.workdps(30):
        assert abs(rule.nodes[0] / expected() - 1) < 6e-15


@pytest.mark.parametrize(
    ("f", "measure", "on"),
    [
        ("(sin(x) - x + 1e-30*x)/x^3", "1", (0, 1)),
        ("(1 - cos(x) + 1e-200)/x^2", "1", (0, 1)),
        ("sin(x)/(x - 1e-50)", "1", (0, 1)),
        (f"x^-{ONE_IN_DISGUISE}/log(x)", "1", HALF),
        (f"exp(-(-log(x))^{ONE_IN_DISGUISE}/2)/x^2", "1", HALF),
        ("exp(x)*(2 + sin(x))/(1 + x)", "laguerre", None),
        ("1 + 1e-99*floor(x)*exp(x)", "laguerre", None),
        ("1 + 1e-99*gamma(x + 1)/(1 + x)", "poisson(1)", None),
    ],
)
def test_a_faint_divergence_is_shown(f, measure, on):
    with pytest.raises(le.InputError, match="diverges at"):
        mean(f, measure, on)


def test_a_zero_too_near_an_end_to_locate_leaves_the_sign_of_a_weight_open():
    """The weight is negative below exp(−10^50). Its total is 10^50·√π·exp(1/4), to far more than five digits."""
    weight = le.measures.from_weight("(log(x) + 10^50)*exp(-log(x)^2)", on=(0, "oo"))
    rule = le.gauss_quadrature(weight, 1, 5)
    assert rule.guarantee == "estimated"
    assert str(rule.weights[0]) == mpmath.nstr(1e50 * mpmath.sqrt(mpmath.pi) * mpmath.exp(0.25), 5)
