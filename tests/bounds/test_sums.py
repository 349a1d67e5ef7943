"""Sums over atoms, and moments that are given with an uncertainty."""

import itertools

import mpmath as mp
import pytest
from flint import arb, fmpq, fmpz

import lebesgue_exact as le
from lebesgue_exact.bases.families import as_basis
from lebesgue_exact.expressions.algebra import ONE
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.lookup import as_measure
from lebesgue_exact.measures.observables import Density
from lebesgue_exact.moments import modular, poisson, routes, tails
from lebesgue_exact.moments.kernel import Kernel
from lebesgue_exact.moments.recurrence import Recurrence
from lebesgue_exact.moments.uncertain import space_for
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.driver import Evidence

from . import guards, holds


@guards(poisson._rest)
@guards(tails.Remainder.sum)
def test_a_short_poisson_sum_keeps_its_rest_in_the_ball(monkeypatch):
    monkeypatch.setattr(poisson, "precision", lambda: 8)
    with working(400):
        (ball,) = routes.power_moments(as_measure("poisson(1)"), parse("10^x"), 1, Evidence()).balls()
    assert holds(ball, mp.exp(9)) and 1e-40 < ball.rad() < 100


@guards(poisson._rest)
def test_the_rest_of_a_poisson_sum_covers_the_kernel_and_the_highest_power(monkeypatch):
    """With n = 1 the kernel is a constant, here 2^100. The moments of Poisson's law are then Bell's numbers."""
    monkeypatch.setattr(poisson, "precision", lambda: 8)
    with working(800):
        kernel = Kernel.of(Recurrence([], [arb(2**100)]), 1)
        moments = routes.power_moments(as_measure("poisson(1)"), kernel, 12, Evidence()).balls()
    for k, ball in enumerate(moments):
        assert holds(ball, fmpz.bell_number(k) << 100) and 1e-100 < ball.rad() < 1


@guards(modular._sum_bits, off=lambda rows, weight_bits, point_bits, degree: weight_bits + degree * point_bits)
@pytest.mark.parametrize("point", [2**16 - 1, -(2**32 - 1)])
def test_the_primes_reach_beyond_the_largest_sum(point):
    rows, weight = 2**13 - 1, 2**47 - 1
    sums = modular.modular_power_sums([fmpz(point)] * rows, [fmpz(weight)] * rows, 24)
    assert sums == [rows * weight * point**k for k in range(24)]


def uncertain(normalize=False):
    """The total is 1 ± 0.01 and the first moment is 2 ± 0.01, so the mean is between 1.99/1.01 and 2.01/0.99."""
    measure = le.measures.from_moments([1, 2], uncertainty="0.01")
    return space_for(measure.normalized() if normalize else measure, 1)


MEANS = mp.mpf(199) / 101 + 1e-9, mp.mpf(201) / 99 - 1e-9


@guards(routes.deviations, off=lambda *_: [])
def test_the_matrix_holds_for_all_moments_within_their_uncertainty():
    with working(100):
        ball = uncertain().operator(parse("x")).whole()[0, 0]
    assert all(holds(ball, mean) for mean in MEANS) and ball.rad() < 0.05


@guards(routes.deviations, off=lambda *_: [])
def test_normalized_moments_hold_for_all_within_their_uncertainty():
    with working(100):
        ball = arb(uncertain(normalize=True).basis_moments(ONE, as_basis("monomial"), 2)[1])
    assert all(holds(ball, mean) for mean in MEANS) and ball.rad() < 0.05


@guards(routes.deviations, off=lambda *_: [])
@pytest.mark.parametrize("normalize", [False, True])
def test_the_recurrence_and_the_basis_hold_for_all_moments_within_their_uncertainty(normalize):
    """The moments 1, 0, 1 may each be off by 0.01. At x = 0, p_0² + p_1² is m_2/(m_0·m_2 − m_1²)."""
    measure = le.measures.from_moments([1, 0, 1], uncertainty="0.01")
    with working(100):
        space = space_for(measure.normalized() if normalize else measure, 2)
        balls = [*map(arb, space.recurrence(2).beta), sum(p * p for p in space.basis_at(fmpq(0)))]
    for a, b, c in itertools.product((fmpq(-99, 10000), fmpq(99, 10000)), repeat=3):
        total, norm = 1 + a, 1 + c - b * b / (1 + a)
        mass = 1 if normalize else total
        assert all(map(holds, balls, [mass, norm / total, (1 + c) / (mass * norm)]))
    assert all(ball.rad() < 0.1 for ball in balls)


@guards(routes.deviations, off=lambda *_: [])
@pytest.mark.parametrize("order", [1, -1])
def test_a_density_holds_for_all_totals_that_normalize_either_measure(order):
    """The last entry is the ratio of the two ⟨x²⟩. They are so large that only the uncertain total can move it."""
    sure = le.measures.from_moments([1, 0, 100])
    unsure = le.measures.from_moments([1, 0, 100], uncertainty="0.01").normalized()
    mu, nu = (sure, unsure)[::order]
    with working(100):
        ball = space_for(mu, 2, Density(nu)).operator(Density(nu)).whole()[1, 1]
    assert all(holds(ball, fmpq(total, 1000) ** -order) for total in (991, 1009)) and ball.rad() < 0.05
