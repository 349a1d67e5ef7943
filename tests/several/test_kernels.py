"""Estimates on a grid that no ball can round, and that the sum in whole numbers decides."""

from fractions import Fraction

import pytest
from flint import fmpq

import lebesgue_exact as le
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.rounding import Decimals
from lebesgue_exact.several.kernels import GridKernels

from ..analyses.test_nevai import exactly, pixels
from .reference import tensor

SHAPE, SIZES, POINT = (4, 3), (2, 2), (Fraction(1, 3), 1)
POINTS = tensor(*SHAPE)
VALUES = [Fraction(x * x + y, 1 + x + 2 * y) for x, y in POINTS]
TEXT = "(x^2 + y)/(1 + x + 2*y)"
TINY = Fraction(1, 10**90)


@pytest.fixture(scope="module")
def estimate():
    (true,) = exactly(VALUES, POINTS, [1] * 12, tensor(*SIZES), [POINT])
    return Fraction(true.p, true.q)


@pytest.mark.parametrize(
    ("target", "expected"),
    [(0, "0"), (TINY, "1e-90"), (Fraction(5, 2), "2e+0"), (Fraction(5, 2) + TINY, "3e+0")],
    ids=["zero", "nearly zero", "tie", "nearly a tie"],
)
def test_an_estimate_that_no_symmetry_decides(target, expected, estimate):
    for f in (f"{TEXT} + ({target - estimate})", [value + target - estimate for value in VALUES]):
        found = le.radon_nikodym(f, pixels(*SHAPE), SIZES, POINT, 1)
        assert (str(found), found.guarantee) == (expected, "proved")


def test_irrational_values_decide_nothing(estimate):
    def is_shown(text):
        kernels = GridKernels(parse(text, parameters=True), pixels(*SHAPE), SIZES, Decimals(5))
        with working(64):
            return kernels.estimates([(fmpq(1, 3), fmpq(1))]).equals(0, fmpq(*estimate.as_integer_ratio()))

    assert is_shown(TEXT)
    assert not is_shown(f"{TEXT} + exp(-900 - x*y)")
