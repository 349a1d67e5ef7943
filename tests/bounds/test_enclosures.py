"""The bounds that enclose a function on a wide ball, where its value at the middle would not do."""

import itertools

import mpmath
import pytest
from flint import acb, arb

from lebesgue_exact.expressions import enclosures, evaluate
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working

from . import guards, holds


def assert_encloses(text, true, centre, width, height, most):
    """The ball on a box holds the values at its corners and its middle, and its radius is at most `most`."""
    with working(64), mpmath.workdps(40):
        ball = evaluate.evaluator(parse(text))(acb(arb(centre, width), arb(0, height)))
        for right, up in itertools.product((-1, 0, 1), repeat=2):
            value = mpmath.mpc(true(mpmath.mpc(centre + right * width, up * height)))
            assert holds(ball.real, value.real), (right, up)
            assert not height or holds(ball.imag, value.imag), (right, up)
        assert ball.rad() < most


@guards(enclosures._between_ends, off=lambda function, *arguments: function(*arguments[:-1], arguments[-1].mid()))
def test_a_monotone_function_lies_between_its_ends():
    assert_encloses("besselk(1, x)", lambda z: mpmath.besselk(1, z), 4, 2, 0, 0.08)
    assert_encloses("besseli(1, x)", lambda z: mpmath.besseli(1, z), -4, 2, 0, 31)


@guards(enclosures._largest_exponential)
def test_tanh_and_sech_far_from_the_axis():
    assert_encloses("tanh(x)", mpmath.tanh, 4, 2, 30, 0.3)
    assert_encloses("sech(x)", mpmath.sech, -4, 2, 30, 0.6)


@guards(enclosures._change_off_axis)
def test_a_falling_function_beside_the_axis():
    assert_encloses("expint(1, x)", mpmath.e1, 5, 0.125, 0.25, 0.003)


@guards(enclosures._largest_falling)
def test_a_falling_function_on_a_tall_box():
    assert_encloses("expint(1, x)", mpmath.e1, 5, 2, 8, 0.03)


@guards(enclosures._slope_of_complete)
@pytest.mark.parametrize(("text", "true"), [("elliptic_k(x)", mpmath.ellipk), ("elliptic_e(x)", mpmath.ellipe)])
def test_a_complete_elliptic_integral_near_one(text, true):
    assert_encloses(text, true, 0.875, 2**-7, 2**-7, 0.25)


@guards(enclosures._change_of_bessel)
@pytest.mark.parametrize("name", ["besselj", "bessely"])
@pytest.mark.parametrize("order", [0, 2.5, -7])
def test_a_bessel_function_moves_as_its_equation_allows(name, order):
    assert_encloses(f"{name}({order}, x)", lambda z: getattr(mpmath, name)(order, z), 20, 0.125, 0.125, 0.1)


@guards(enclosures._largest_bessel)
def test_a_bessel_function_of_whole_order_on_a_long_box():
    assert_encloses("besselj(1, x)", lambda z: mpmath.besselj(1, z), 5, 20, 1, 4)
    assert_encloses("besseli(1, x)", lambda z: mpmath.besseli(1, z), 0, 1, 20, 4)


@guards(enclosures._rest_of_logarithmic_series)
def test_the_rest_of_the_logarithmic_series():
    """At this order all terms are below 2^−64, so the sum stops after the first."""

    def true(z):
        digammas = (mpmath.psi(0, k + 1) + mpmath.psi(0, k + 31) for k in range(30))
        return mpmath.fsum(d * z**k / (mpmath.fac(k) * mpmath.fac(k + 30)) for k, d in enumerate(digammas))

    assert_encloses("log_bessel_series(30, x)", true, 0.125, 0, 0, 1e-33)


@guards(evaluate._change_from_middle)
def test_an_integral_moves_as_its_integrand_allows():
    assert_encloses("Si(x)", mpmath.si, 10, 0.5, 0.5, 0.5)
