"""The zeros of 1/Γ, which are the poles of Γ."""

import mpmath as mp
import pytest

import lebesgue_exact as le
from lebesgue_exact.calculus.zeros import zeros
from lebesgue_exact.expressions.algebra import term
from lebesgue_exact.expressions.calls import call, normal
from lebesgue_exact.expressions.constants import approximately
from lebesgue_exact.expressions.parser import parse

from ..reference import assert_digits


@pytest.mark.parametrize(
    ("argument", "ends", "expected"),
    [
        ("x", (-3, 5), [-2, -1, 0]),
        ("x + 1/2", (-3, -1), [-2.5, -1.5]),
        ("x^2 - 2", (-9, 9), [-(2**0.5), -1, 0, 1, 2**0.5]),  # the argument only touches −2
        ("1 - x^2", (-2, 2), [-(3**0.5), -(2**0.5), -1, 1, 2**0.5, 3**0.5]),
        ("sin(x)^2 - 1/2", (0, 1), [mp.pi / 4]),
    ],
)
def test_each_pole_of_gamma_is_found(argument, ends, expected):
    found = zeros(call("rgamma", normal(parse(argument))), *map(term, ends))
    assert list(map(approximately, found)) == pytest.approx(expected)


def test_the_kinks_of_a_binomial_coefficient():
    rule = le.lebesgue_quadrature("abs(binomial(1/2, x))", "legendre on [0, 3]", 1, 12)
    with mp.workdps(20):
        mean = mp.quad(lambda x: abs(mp.binomial(0.5, x)), [0, 1.5, 2.5, 3], method="gauss-legendre") / 3
        assert rule.guarantee == "proved"
        assert_digits(rule.nodes, [mean])
