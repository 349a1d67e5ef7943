"""Rounded numbers on their way out, and on their way back in."""

import json
from fractions import Fraction

import pytest
from flint import arb

import lebesgue_exact as le
from lebesgue_exact.golden import spectra
from lebesgue_exact.precision import driver
from lebesgue_exact.precision.rounding import Decimals
from lebesgue_exact.reading.dialect import Dialect

from . import guards


@guards(driver._outward_margin)
def test_the_printed_bounds_of_an_undecided_entry_hold_its_ball():
    """To nearest, the ends would print as ±1.00e-50."""
    radius = 1.004e-50
    (zero,) = driver.settle(lambda: {"x": driver.Column([arb(0, radius)])}, Decimals(5), driver.Evidence())["x"]
    assert (
        -1.1 * radius
        < Fraction(zero.undecided.lower)
        < -radius
        < radius
        < Fraction(zero.undecided.upper)
        < 1.1 * radius
    )


@guards(spectra._rounding_error)
def test_a_histogram_of_stored_weights_has_no_more_digits_than_they_do(tmp_path):
    """The true weights are 5/9, 8/9 and 5/9. As stored, they add up to 2.001."""
    le.save(le.gauss_quadrature("legendre", 3, 3), path := tmp_path / "rule.json")
    assert sum(map(Fraction, json.loads(path.read_text())["weights"])) == Fraction("2.001")
    assert list(spectra.stored_histogram(path, Dialect(), "value", "lebesgue", 1, None).totals) == [2]
    with pytest.raises(le.PrecisionError, match="stored weights are rounded"):
        spectra.stored_histogram(path, Dialect(), "value", "lebesgue", 1, 4)
