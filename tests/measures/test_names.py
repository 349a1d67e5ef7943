"""The number before a measure is a factor, and never a term."""

from fractions import Fraction

import pytest

import lebesgue_exact as le


@pytest.mark.parametrize(
    "text",
    [
        "3-1*legendre",
        "3−1*legendre",
        "2*e-1*legendre",
        "legendre + 3-1*dirac(0)",
        "3 - 1*weight x^2 on [0, 1]",
        "(3-2*hermite)",
    ],
)
def test_a_measure_is_not_subtracted_from_a_number(text):
    with pytest.raises(le.InputError, match="subtracted from one"):
        le.gauss_quadrature(text, 1)


@pytest.mark.parametrize("text", ["*legendre*legendre", "legendre*legendre/", "legendre*/legendre"])
def test_a_stray_operator_is_refused(text):
    with pytest.raises(le.InputError, match="cannot"):
        le.gauss_quadrature(text, (1, 1))


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("(3-1)*legendre", 4),
        ("2^-1*legendre", 1),
        ("25e-2*legendre", "1/2"),
        ("-1*-2*legendre", 4),
        ("legendre/2*3", 3),
    ],
)
def test_a_factor_may_hold_signs(text, total):
    assert le.gauss_quadrature(text, 1, 10).weights[0] == float(Fraction(total))
