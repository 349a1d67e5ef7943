"""The exact power sums behind large samples, against Python's own integers."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq, fmpz

from lebesgue_exact.moments.modular import modular_power_sums
from lebesgue_exact.moments.sums import exact_power_sums, moved
from lebesgue_exact.precision.context import working


def plain_sums(points, weights, count):
    sums = []
    for _ in range(count):
        sums.append(sum(weights))
        weights = [weight * point for weight, point in zip(weights, points, strict=True)]
    return sums


def modular(points, weights, count):
    return modular_power_sums(list(map(fmpz, points)), list(map(fmpz, weights)), count)


@pytest.mark.parametrize("seed", range(12))
def test_sums_through_primes_are_exact(seed):
    draw = random.Random(seed)
    rows, count = draw.randint(5000, 9000), draw.randint(24, 40)
    sizes = draw.choice([0, 1, 15, 16, 17, 31, 32, 53, 64]), draw.choice([0, 15, 16, 48, 130, 400])
    points, weights = ([draw.randint(-(2**bits), 2**bits) for _ in range(rows)] for bits in sizes)
    assert modular(points, weights, count) == plain_sums(points, weights, count)


@pytest.mark.parametrize("point", [0, 2**16 - 1, -(2**15), -(2**32 - 1)])
@pytest.mark.parametrize("weight", [0, 2**800 - 1, -(2**47)], ids=["zero", "long", "negative"])
def test_equal_rows_reach_the_bounds_and_stay_exact(point, weight):
    rows = 2**13 - 1
    assert modular([point] * rows, [weight] * rows, 24) == [rows * weight * point**k for k in range(24)]


def test_numbers_too_long_for_float64_or_for_the_primes_are_declined():
    assert modular([1] * 5000, [2**40_000] * 5000, 24) is None
    assert modular([2**5000] * 5000, [1] * 5000, 24) is None


def test_a_large_sample_is_shifted_and_scaled_exactly():
    draw = random.Random(0)
    points, weights = ([draw.randint(-999, 9999) for _ in range(5001)] for _ in range(2))
    found = exact_power_sums([fmpq(p, 100) for p in points], [fmpq(w, 7) for w in weights], fmpq(1, 3), fmpq(5), 25)
    expected = plain_sums([3 * point - 100 for point in points], weights, 25)
    assert [Fraction(str(total)) for total in found] == [Fraction(s, 7 * 1500**k) for k, s in enumerate(expected)]


@pytest.mark.parametrize("start", [Fraction(0), Fraction(-7, 3)])
@pytest.mark.parametrize("rational", [0, 4, 60])
def test_moved_moments_are_those_of_the_moved_points_and_stay_rational_as_far_as_they_can(start, rational):
    def sums(points):
        return [fmpq(*total.as_integer_ratio()) for total in plain_sums(points, [Fraction(1), Fraction(2, 7)], 60)]

    points, scale = [Fraction(-1, 3), Fraction(-50)], Fraction(2, 5)
    with working(100):
        given = [moment if k < rational else arb(moment) for k, moment in enumerate(sums(points))]
        found = moved(given, fmpq(*start.as_integer_ratio()), fmpq(2, 5))
    expected = sums([start + scale * point for point in points])
    assert found[:rational] == expected[:rational]
    with working(1000):
        for ball, moment in zip(found[rational:], expected[rational:], strict=True):
            assert ball.contains(moment) and ball.rel_accuracy_bits() > 85


def test_moved_balls_without_a_radius_gain_none():
    with working(100):
        found = moved([arb(3) ** k for k in range(12)] + [arb(2) ** 10**12], fmpq(-1, 2), fmpq(2))
    assert all(isinstance(ball, arb) for ball in found)
    assert found[:12] == [fmpq(11, 2) ** k for k in range(12)]
