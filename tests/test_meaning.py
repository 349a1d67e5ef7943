"""Expressions that sit on an edge of their meaning: zeros that nearly coincide, poles on atoms, infinite bounds."""

import mpmath as mp
import pytest

import lebesgue_exact as le

from .reference import assert_digits


def assert_mean(f, measure, expected):
    rule = le.lebesgue_quadrature(f, measure, 1, 15)
    assert rule.guarantee == "proved"
    assert_digits(rule.nodes, [expected])


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(50):
        yield


@pytest.mark.parametrize("places", [100, 200])
def test_two_zeros_of_a_cubic_are_kept_apart_however_close(places):
    # They lie 10^(−places/2)/√(16/3) to either side of 1/3, up to a relative 10^(−places/2).
    f = f"Piecewise((1e{places // 2}, (x - 1/3)^2*(x + 5) < 1e-{places}), (1, True))"
    assert_mean(f, "legendre", 1 + mp.sqrt(3) / 4)


def test_a_tower_of_powers_does_not_stall_the_search_for_its_sign():
    assert_mean("sign(((((x + 1)^64 + 1)^64 + 1)^64 + 1)^64 - 3)", "laguerre", 1)


@pytest.mark.parametrize(("f", "mean"), [("Min(x, oo)", 1), ("Max(-oo, x^2)", 2)])
def test_an_infinite_bound_changes_nothing(f, mean):
    assert_mean(f, "poisson(1)", mean)


@pytest.mark.parametrize(
    ("f", "value"),
    [
        ("1/gamma(x)", mp.rgamma),
        ("gamma(x - 1)^-2", lambda k: mp.rgamma(k - 1) ** 2),
        ("2^x/(3*factorial(x)*factorial(5 - x)^2)", lambda k: 2**k * mp.rgamma(k + 1) * mp.rgamma(6 - k) ** 2 / 3),
    ],
)
def test_dividing_by_a_pole_of_gamma_gives_zero(f, value):
    assert_mean(f, "binomial(8, 1/2)", mp.fsum(mp.binomial(8, k) * value(k) for k in range(9)) / 256)


@pytest.mark.parametrize("f", ["gamma(x)/gamma(x)", "1/(x*gamma(x))", "1/(gamma(x) - gamma(x))", "1/(1/gamma(x))"])
def test_a_pole_of_gamma_cancels_nothing(f):
    with pytest.raises(le.InputError, match="at x = 0"):
        le.lebesgue_quadrature(f, "binomial(8, 1/2)", 1)
