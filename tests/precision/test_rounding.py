"""Rounding against Python's decimal module and against the machine's own floats."""

import decimal
import pickle
import random
import struct
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from flint import arb, fmpq

import lebesgue_exact as le
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.driver import Column, Evidence, settle
from lebesgue_exact.precision.rounding import BINARY_TYPES, Decimals

from ..reference import texts


def awkward_rational(draw, digits):
    """Ties, near ties and runs of nines are where rounding goes wrong."""
    mantissa = draw.choice([draw.randrange(10 ** (digits - 1), 10**digits), 10**digits - 1, 10 ** (digits - 1)])
    tail = draw.choice([0, Fraction(1, 2), Fraction(1, 2) + Fraction(draw.choice([-1, 1]), 10**40), Fraction(1, 3)])
    return draw.choice([-1, 1]) * (mantissa + tail) * Fraction(10) ** draw.randint(-400, 400)


def by_decimal(value, digits):
    context = decimal.Context(digits, decimal.ROUND_HALF_EVEN)
    return context.divide(value.numerator, value.denominator)


def test_rationals_and_balls_round_as_the_decimal_module_does():
    draw = random.Random(1)
    for _ in range(1500):
        digits = draw.choice([1, 2, 3, 17, 60])
        value, grid = awkward_rational(draw, digits), Decimals(digits)
        exact, expected = fmpq(value.numerator, value.denominator), by_decimal(value, digits)
        assert decimal.Decimal(grid.text(grid.round_exact(exact))) == expected
        with working(draw.choice([20, 80, 400]) + grid.bits):
            low, high = (decimal.Decimal(grid.text(end)) for end in grid.round_ends(arb(exact)))
        assert low <= expected <= high
        assert high - low <= abs(expected).scaleb(1 - digits) * 2


def test_binary64_rounds_as_python_divides_even_among_subnormals():
    draw, grid = random.Random(2), BINARY_TYPES["binary64"]
    for _ in range(1500):
        halves = (
            2 * draw.getrandbits(draw.choice([3, 52, 53])) + 1 + draw.choice([0, Fraction(1, 10**30), Fraction(-1, 7)])
        )
        value = halves * Fraction(2) ** draw.choice([-1075, -1080, -1074, -60, 900])
        assert float.fromhex(grid.text(grid.round_exact(fmpq(value.numerator, value.denominator)))) == float(value)


def test_binary32_is_rounded_once_where_going_through_a_double_is_wrong():
    just_above_a_tie = 1 + Fraction(1, 2**24) + Fraction(1, 2**80)
    rule = le.gauss_quadrature(le.measures.from_points([just_above_a_tie]), 1, float_type="binary32")
    assert np.float32(float(just_above_a_tie)) == 1
    assert struct.pack(">f", float.fromhex(str(rule.nodes[0]))).hex() == "3f800001"


@pytest.mark.parametrize(("name", "bits"), [("binary80", 64), ("binary128", 113)])
def test_wide_types_agree_with_mpmath(name, bits):
    rule, true = le.gauss_quadrature("legendre", 3, float_type=name), mp.sqrt(mp.mpf(3) / 5)
    with mp.workprec(bits):
        assert rule.nodes[2] == +true


def test_an_underflow_warns_and_is_not_an_exact_zero():
    with pytest.warns(le.LebesgueWarning, match="underflow binary32"):
        rule = le.gauss_quadrature("laguerre", 40, float_type="binary32")
    assert str(rule.weights[-1]) == "0x0p+0"


def test_an_overflow_is_refused():
    with pytest.raises(le.PrecisionError, match="overflows binary32"):
        le.gauss_quadrature("laguerre(50)", 2, float_type="binary32")


def test_what_balls_cannot_decide_is_bounded_and_named():
    def columns():
        return {"c": Column([arb(2).sqrt() ** 2 - 2, arb(2).sqrt() ** 2 / 8, arb.pi()])}

    zero, tie, pi = found = settle(columns, Decimals(1), Evidence())["c"]
    assert (found.guarantee, pi.guarantee, str(pi)) == ("bounded", "proved", "3e+0")
    assert (zero.undecided.question, tie.undecided.question) == ("zero", "tie")
    assert Fraction(zero.undecided.lower) < 0 < Fraction(zero.undecided.upper) < Fraction(1, 10**300)
    assert Fraction(tie.undecided.lower) < Fraction(1, 4) < Fraction(tie.undecided.upper)
    assert str(zero) != "0"


def test_estimated_runs_that_disagree_are_refused():
    counter = iter(range(1, 100))
    with pytest.raises(le.PrecisionError, match="do not agree"):
        settle(lambda: {"c": Column([fmpq(next(counter))])}, Decimals(5), Evidence(estimated={"a step"}))


def test_values_are_mpf_numbers_that_keep_their_digits():
    with mp.workdps(5):
        weight = le.gauss_quadrature("legendre", 3, 40).weights[0]
        assert texts([weight, pickle.loads(pickle.dumps(weight))]) == ["5." + "5" * 38 + "6e-1"] * 2
    assert isinstance(weight, mp.mpf)
    assert abs(weight - mp.mpf(5) / 9) < mp.mpf(10) ** -40


@pytest.mark.parametrize("float_type", [None, "binary64"])
@pytest.mark.parametrize("spec", [".5", "14.5", "<+14.3", ".5e", ".4E", ".5g", ".12f", ".9%", "+016.3e"])
def test_a_format_with_a_precision_rounds_the_number(spec, float_type):
    weight = le.gauss_quadrature("laguerre", 8, float_type=float_type).weights[-1]
    assert float(format(weight, spec).strip("%")) == float(format(float(weight), spec).strip("%")) != 0


def test_a_format_without_a_precision_keeps_every_digit():
    node = le.gauss_quadrature("legendre", 2, 3).nodes[0]
    found = [format(node, spec) for spec in ("", "4", ">10", "*^10", "010", "s")]
    assert found == ["-5.77e-1", "-5.77e-1", "  -5.77e-1", "*-5.77e-1*", "-005.77e-1", "-5.77e-1"]
    with pytest.raises(ValueError, match="not a format for a number"):
        format(node, ".3s")
