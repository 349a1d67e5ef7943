"""Exact Taylor coefficients, and quotients at a removable singularity."""

import mpmath as mp
import pytest
from flint import arb

from lebesgue_exact.calculus.taylor import Quotient, taylor, u
from lebesgue_exact.errors import Unproved
from lebesgue_exact.expressions.algebra import ONE, ZERO, term, x
from lebesgue_exact.expressions.calls import call, normal, substituted
from lebesgue_exact.expressions.evaluate import enclose, evaluator
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working

from .reference import as_ball, true_value


def local(text):
    return substituted(normal(parse(text)), {x: u})


@pytest.mark.parametrize("text", ["exp(sin(x))/(2 - x)", "log(2 + x**2)*atan(1 + x)", "besselj(1, x)*sqrt(4 + x)"])
def test_coefficients(text):
    expected = mp.taylor(lambda place: true_value(text, place), 0, 4)
    with working(128):
        for found, true in zip(taylor(local(text), 5), expected, strict=True):
            assert abs(enclose(found) - arb(true)) < 1e-30


@pytest.mark.parametrize("text", ["(1 + x)**x", "sqrt(x)", "elliptic_pi(1/2, x)"])
def test_what_the_table_cannot_expand_is_refused(text):
    with pytest.raises(Unproved, match="cannot expand"):
        taylor(local(text), 3)


@pytest.mark.parametrize("power", [2, 3])
def test_a_quotient_of_which_few_coefficients_are_known(power):
    """The table has no derivative of Π(1/2, m), so the series stops where m = u^power enters."""
    numerator = u + call("complete_pi", ONE / 2, u**power) - call("complete_pi", ONE / 2, ZERO)
    at = evaluator(Quotient(numerator, 1).formula(), (u,))
    with working(128), mp.workdps(40):
        values = at(arb(0, 2**-12)).real
        assert values.rad() < 2.0 ** (12 - 9 * (power - 1))
        for end in (-(mp.mpf(2) ** -12), mp.mpf(2) ** -12):
            assert values.overlaps(as_ball(1 + (mp.ellippi(0.5, end**power) - mp.ellippi(0.5, 0)) / end))


def test_a_quotient_with_a_pole_next_to_zero_is_not_enclosed():
    quotient = Quotient(u / (u + term(2) ** -500), 1)
    assert not evaluator(quotient.formula(), (u,))(arb(0, 2**-450)).is_finite()
