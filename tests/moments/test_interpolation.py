"""An interpolant is within its stated error of the function, and that error is small."""

import mpmath as mp
import pytest

from lebesgue_exact.expressions.algebra import ONE, ZERO, term
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.base import Frame
from lebesgue_exact.moments.interpolation import interpolant
from lebesgue_exact.precision.context import working


def between_1_and_3(text):
    with working(80):
        return interpolant(parse(text), ONE, term(3), Frame(ZERO, ONE))


@pytest.mark.parametrize(
    ("text", "f"),
    [("exp(x)", mp.exp), ("1/(x + 7/2)", lambda x: 1 / (x + 3.5)), ("abs(x)*sin(x)", lambda x: x * mp.sin(x))],
)
def test_the_error_holds_and_is_small(text, f):
    coefficients, error = between_1_and_3(text)
    descending = [mp.mpf(entry.mid()) for entry in reversed(coefficients)]
    worst = max(abs(mp.polyval(descending, s) - f(2 + s)) for s in mp.linspace(-1, 1, 41))
    assert worst <= mp.mpf((error + sum(entry.rad() for entry in coefficients)).upper()) < 2.0**-70


@pytest.mark.parametrize("text", ["abs(x - 2)", "1/(x + 1)", "sqrt(x - 2)", "sin(100*x)"])
def test_there_is_none_near_a_kink_or_a_pole_or_for_a_wild_function(text):
    assert between_1_and_3(text) is None
