"""Sums and multiples of measures, and tables as piecewise linear densities."""

import mpmath as mp
import pytest

import lebesgue_exact as le
from lebesgue_exact.measures import from_points, legendre

from ..reference import Spectrum, assert_rule, moments, spectrum


def test_atoms_beside_a_density():
    own = [mp.mpf(2) / (k + 1) * (k % 2 == 0) + 3 * 2**k for k in range(8)]
    assert_rule(le.gauss_quadrature(legendre() + 3 * from_points([2]), 4, 25), Spectrum(own, own[1:], 4))
    of_f = [moment + 3 * 2**k * mp.exp(2) for k, moment in enumerate(moments(mp.exp, [-1, 1], 7))]
    assert_rule(le.lebesgue_quadrature("exp(x)", "legendre + 3*dirac(2)", 4, 25), Spectrum(own, of_f, 4))


def test_a_mixture_is_truncated_as_a_whole():
    def mixed(x):
        return mp.npdf(x) * 3 + mp.exp(-x) * 7 * (x > 0)

    with mp.workdps(30):
        total = mp.quad(mixed, [-1, 0, 2])
        expected = spectrum(mp.cos, lambda x: mixed(x) / total, [-1, 0, 2], 2)
    assert_rule(le.lebesgue_quadrature("cos(x)", "0.3*normal(0, 1) + 0.7*exponential(1)", 2, 15, on=(-1, 2)), expected)


@pytest.mark.parametrize(("f", "function"), [("x", lambda x: x), ("exp(x)", mp.exp), ([1, 0, 2], abs)])
def test_a_table_as_a_density(f, function):
    table = from_points([-1, 0, 2], [0, 2, 1], spacing="linear")
    with mp.workdps(30):
        expected = spectrum(function, lambda x: 2 + 2 * x if x < 0 else 2 - x / 2, [-1, 0, 2], 4)
    assert_rule(le.lebesgue_quadrature(f, table, 4, 15), expected)
