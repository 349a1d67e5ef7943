"""The bounds near an end, of a removable singularity, of a switch, and in the search for zeros."""

import contextlib
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb, fmpq

from lebesgue_exact.calculus import forms, growth, hull, isolation, taylor
from lebesgue_exact.calculus.ends import Asymptotics
from lebesgue_exact.calculus.growth import Order, Tail, Unknown
from lebesgue_exact.calculus.zeros import zeros
from lebesgue_exact.expressions.algebra import INFINITY, ONE, ZERO, term, x
from lebesgue_exact.expressions.calls import normal
from lebesgue_exact.expressions.evaluate import enclose, evaluator
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.base import Frame
from lebesgue_exact.moments.tails import Remainder
from lebesgue_exact.precision.context import working

from ..calculus.reference import AT_INFINITY, assert_hull_holds, checked_order, true_value
from . import guards, holds


def by_the_table(tail, local):
    return Asymptotics(local).order(tail)


@guards(Tail.integral)
@guards(Tail._steepest, off=lambda tail, order: -enclose(order.alpha))
@pytest.mark.parametrize(
    ("text", "first", "integral"),
    [
        ("log(x)**6/x**2", 10**4, lambda: mp.gammainc(7, mp.log(10**4))),
        ("1/(x*log(x)**3)", 3, lambda: 1 / (2 * mp.log(3) ** 2)),
        ("exp(-x**2)", 3, lambda: mp.sqrt(mp.pi) * mp.erfc(3) / 2),
        ("exp(-log(x)**2)/x", 9, lambda: mp.sqrt(mp.pi) * mp.erfc(mp.log(9)) / 2),
        ("exp(sqrt(log(x)))/x**2", 9, lambda: mp.quad(lambda v: mp.exp(mp.sqrt(v) - v), [mp.log(9), 9, 200])),
    ],
)
def test_the_integral_over_a_tail(text, first, integral):
    with working(100):
        bound = Remainder(normal(parse(text)), AT_INFINITY, Frame(ZERO, ONE)).integral(arb(first).log(), 0)
        assert bound / 2 < arb(integral()) < bound.upper()


@guards(Tail.range, off=lambda tail, order: order.c if order.trend() == 0 else arb(0))
def test_a_sum_absorbs_its_smaller_term():
    assert checked_order("x**2 + 3*x", 3).c.rad() < 0.6


@guards(Tail._envelope, off=lambda tail, left, right: left)
def test_exponentials_whose_rates_overlap():
    assert checked_order("exp(-x*(3 + sin(x))) - 5*exp(-x*(3 + cos(x)))", 3).e < -1.9


@guards(Tail._double_exponential, off=lambda tail, argument: Order(arb(0)))
def test_a_double_exponential():
    assert checked_order("exp(-exp(x/4))", 5).e < -0.69  # exp(x/4)/x is least at the start


@guards(growth._log_of_ell, off=lambda k: Order(arb(0)))
def test_the_logarithm_of_a_logarithm():
    assert checked_order("log(log(x))", 3).c.rad() < 1


@guards(Tail._values)
@pytest.mark.parametrize(("text", "width"), [("sin(x)", 1.01), ("cos(1/x)", 0.05)])
def test_the_values_of_a_function(text, width):
    assert checked_order(text, 3).c.rad() < width


@guards(growth._real_power, off=lambda ball, exponent: abs(ball.mid()) ** enclose(exponent))
@pytest.mark.parametrize("text", ["sin(x)**2", "sin(x)**3", "sqrt(1 + sin(x))", "(2 + sin(x))**(-3/2)"])
def test_the_power_of_a_wide_ball(text):
    assert checked_order(text, 3).c.rad() < 1.01


def test_the_approach_of_a_product_to_its_limit():
    assert checked_order("(1 + 9/x)*(1 + 7/x) - 1", 3).alpha == 1


@guards(growth._change, off=lambda slope, between, rest: rest)
@pytest.mark.parametrize("text", ["exp(1/x) - 1", "atan(1 + 1/x)*exp(1/x) - pi/4"])
def test_the_approach_to_a_limit(text):
    order = checked_order(text, 3)
    assert order.alpha == 1
    assert 1 / 2 < order.c < 3


@guards(forms._slack, off=lambda ends, node: term(0))
@pytest.mark.parametrize("text", ["loggamma(x) - (x - 1/2)*log(x) + x - log(2*pi)/2", "atan(x) - pi/2 + 1/x"])
def test_the_rest_of_an_asymptotic_series(text):
    order = checked_order(text, 3, by_the_table)
    assert order.trend() == -1
    assert order.c.rad() < 0.2


@guards(forms._margin, off=lambda near, arguments: ONE)
@pytest.mark.parametrize(("text", "far"), [("besselk(5, x)", 103), ("elliptic_k(1 - 3/x)", 13)])
def test_an_asymptotic_bound_is_not_used_too_early(text, far):
    with contextlib.suppress(Unknown):
        checked_order(text, 4, by_the_table)
    assert checked_order(text, far, by_the_table).c > 0


@guards(hull._unknown, off=lambda interval, switch: ZERO)
@pytest.mark.parametrize(
    ("text", "is_lattice"),
    [
        ("floor(x*sqrt(2))", False),
        ("(-2)**x", True),
        ("Max(sin(x), cos(x))", False),
        ("Min(sin(x), cos(x))", False),
        ("Piecewise((x, sin(x) > 0), (-1, True))", False),
    ],
)
def test_the_unknown_that_stands_for_a_switch(text, is_lattice):
    assert_hull_holds(hull.hull(parse(text), term(2), INFINITY, is_lattice=is_lattice), text, range(3, 16))


def quotient_at(text, ball):
    local = normal(parse(text)).replaced({x: taylor.u})
    return evaluator(forms.Rewriter(is_exact=True).form(normal(local)).expression(), (taylor.u,))(ball).real


@guards(taylor._series_rest)
@pytest.mark.parametrize(("text", "reach"), [("(exp(x) - 1)/x", 2**-2), ("(log(1 + 999*x) - 999*x)/x**2", 2**-16)])
def test_the_rest_of_the_series_of_a_quotient(text, reach):
    with working(100):
        ball = quotient_at(text, arb(reach))
        assert holds(ball, true_value(text, reach))
        assert ball.rel_accuracy_bits() > 80
        about_zero = quotient_at(text, arb(0, reach))
        assert all(holds(about_zero, true_value(text, end)) for end in (-reach, reach))
        assert about_zero.rel_accuracy_bits() > 0


@guards(taylor._height, off=lambda numerator, radius, order: numerator)
def test_a_quotient_that_is_far_larger_than_its_numerator():
    quotient = taylor.Quotient(taylor.u**6 / (1 - 512 * taylor.u), 6)
    with working(100):
        ball = quotient.enclose(acb(2**-16)).real
        assert holds(ball, fmpq(128, 127))
        assert ball.rel_accuracy_bits() > 70


@guards(taylor._change)
def test_a_quotient_that_is_divided_at_the_middle_of_a_ball():
    text, middle, radius = "(exp(x) - 1)/x", Fraction(1, 4), Fraction(1, 2**40)
    with working(100):
        ball = quotient_at(text, arb(float(middle), float(radius)))
        assert all(holds(ball, true_value(text, end)) for end in (middle - radius, middle + radius))
        assert ball.rad() < 32 * float(radius)


@guards(isolation._change)
def test_no_zero_is_lost_between_the_middles_of_the_boxes():
    found = zeros(normal(parse("exp(x) - 3*x")), ZERO, term(2))
    assert len(found) == 2
    with working(100):
        for zero, branch in zip(found, (0, -1), strict=True):
            assert holds(enclose(zero), -mp.lambertw(-mp.mpf(1) / 3, branch).real)
