"""The rarer steps of the arithmetic of growth, and where it must give up."""

import pytest
from flint import arb

from lebesgue_exact.calculus.growth import Order, Tail, Unknown

from .reference import checked_order, in_u


@pytest.mark.parametrize(
    ("text", "trend"),
    [
        ("(2 + 1/x)**x", 1),
        ("(x + 1)**(-x)", -1),
        ("(2 + sin(x))**log(x)/x**2", -1),
        ("exp(-x*exp(x))", -1),
        ("exp(-exp(sqrt(x)))*x**3", -1),
        ("sin(x)**3/x", -1),
        ("(sin(x) + 1)**(3/2)*x", 1),
    ],
)
def test_an_order_holds_the_true_values(text, trend):
    assert checked_order(text, 30).trend() == trend


@pytest.mark.parametrize("text", ["exp(exp(x))", "exp(sin(x)*exp(x))", "1/sqrt(1 + sin(x))", "log(1 + sin(x))"])
def test_what_leaves_every_order_has_none(text):
    with pytest.raises(Unknown):
        Tail(arb(3)).of(in_u(text))


@pytest.mark.parametrize("text", ["exp(log(x)**2)/x**99", "log(x)**9/x", "exp(x/99 - 9)", "exp(sqrt(log(x))*9)/x"])
def test_what_still_rises_has_no_range_and_no_integral(text):
    tail = Tail(arb(3))
    order = tail.of(in_u(text))
    for bound in (tail.range, tail.integral):
        with pytest.raises(Unknown):
            bound(order)


def test_zero_has_the_integral_zero_although_its_scale_grows():
    tail = Tail(arb(3))
    assert tail.integral(tail.multiply(Order(arb(0)), tail.of(in_u("exp(x)")))).is_zero()


def test_a_tail_starts_where_the_logarithm_is_at_least_one():
    """Nearer in, log ℓ is negative, and so is not between 0 and √ℓ."""
    with pytest.raises(Unknown):
        Tail(arb(0.9))
