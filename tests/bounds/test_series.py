"""Taylor series, interpolants, poles and their Cauchy transforms. Each aims at a few bits, and computes with many."""

from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb, arb_poly

import lebesgue_exact as le
from lebesgue_exact.calculus.pieces import pieces
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.base import as_interval, frame_of
from lebesgue_exact.moments import cauchy, expansions, interpolation, poles, polyline
from lebesgue_exact.moments.routes import power_moments
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.driver import Evidence

from . import guards, holds


def place(function, on=(-1, 1)):
    ends = as_interval(on)
    (piece,) = pieces(parse(function), *ends)
    return piece, frame_of(*ends)


@pytest.fixture
def short_series(monkeypatch):
    truncated = expansions.truncated_series

    def coarse(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(expansions, "precision", lambda: 12)
            return truncated(*arguments)

    monkeypatch.setattr(expansions, "truncated_series", coarse)
    monkeypatch.setattr(cauchy, "truncated_series", coarse)


@guards(expansions._series_rest)
def test_a_short_series_keeps_its_rest_in_the_ball(short_series):
    with working(100):
        moments = expansions.series_moments(*place("1e6/(9 - x)"), 3)
    for k, ball in enumerate(moments):
        assert holds(ball, mp.quad(lambda x, k=k: x**k * 1e6 / (9 - x), [-1, 1])) and 1e-3 < ball.rad() < 100


@guards(expansions._series_rest)
@pytest.mark.parametrize("length", ["1e9", "1e-9"])
@pytest.mark.parametrize("shape", ["1/(9 - y)", "sin(y)/y"])
def test_the_rest_of_a_series_is_scaled_like_the_integral(shape, length, short_series):
    """The rest is multiplied by the total of the weight, and divided like the series where that cancels a pole."""
    with working(100):
        (ball,) = expansions.series_moments(*place(shape.replace("y", f"(x/{length})"), (0, length)), 1)
        ball /= arb(length)
    assert holds(ball, mp.si(1) if "sin" in shape else mp.log(1.125)) and 1e-9 < ball.rad() < 1e-3


@guards(expansions._last_of_quotient)
def test_a_series_that_is_divided_by_its_zero_holds_each_coefficient(short_series):
    """(1 − exp(1 − x))/(x − 1) has the coefficients (−1)^j·∫ s^j·exp(s) ds/j!, over 0 ≤ s ≤ 1."""
    with working(100):
        piece, frame = place("1 - exp(1 - x)")
        quotient = expansions._without_zero(*expansions.truncated_series(piece.formula, frame), 1)
    for j, ball in enumerate(quotient):
        true = (-1) ** j * mp.quad(lambda s, j=j: s**j * mp.exp(s), [0, 1]) / mp.factorial(j)
        assert holds(ball, true) and ball.rad() < 0.01


def interpolant_holds(value, size, f, bits=24):
    """Hold an interpolant on [−1, 1] against f. It is made for a few bits, from values with many."""

    def sharp(x):
        with working(200):
            return value(x)

    with working(bits):
        coefficients, error = interpolation._interpolant(sharp, size, place("1")[1])
    with working(200):
        near = arb_poly(coefficients)
        return error < 1e-3 and all(holds(near(arb(s)) + arb(0, error), f(s)) for s in mp.linspace(-1, 1, 21))


@pytest.fixture
def sharp_interpolation(monkeypatch):
    monkeypatch.setattr(interpolation, "working", lambda bits: working(200))


@guards(interpolation._remainder)
def test_an_interpolant_of_exact_values_still_has_its_remainder(sharp_interpolation):
    assert interpolant_holds(lambda x: 1 / (6 - x), lambda z: abs(1 / (6 - z)), lambda s: 1 / (6 - s))


@guards(interpolation._error_from_values)
def test_an_interpolant_of_rough_values_has_their_radii(sharp_interpolation):
    assert interpolant_holds(lambda x: arb(1 + 1e-6, 1.1e-6), lambda z: arb(1), lambda s: 1)


@guards(interpolation._dropped_terms)
def test_an_interpolant_keeps_what_it_drops_in_its_error(sharp_interpolation):
    """With these 9 nodes the remainder is 2^−26. Four coefficients are just below it, and add up to more."""
    small = 2.0**-26 * 0.9

    def f(x):
        return 1 + small * (x + x * x + x * x * x + x * x * x * x)

    assert interpolant_holds(f, lambda z: arb(1.001), f)


@guards(polyline._error_in_moments)
def test_a_linear_density_takes_the_error_of_the_interpolant(sharp_interpolation, monkeypatch):
    monkeypatch.setattr(interpolation, "precision", lambda: 12)
    measure = le.measures.from_points([-1, 0, 1, 2], [0, 1000, 0, 1000], spacing="linear")
    with working(100):
        moments = power_moments(measure, parse("exp(x/4)"), 2, Evidence()).balls()
    for k, ball in enumerate(moments):  # of t = (x − 1/2)/(3/2)
        true = mp.quad(lambda x, k=k: ((2 * x - 1) / 3) ** k * 1000 * abs(1 - abs(x)) * mp.exp(x / 4), [-1, 0, 1, 2])
        assert holds(ball, true) and 1e-9 < ball.rad() < 1


@guards(poles.root_radius)
def test_a_rough_root_is_in_its_disc(monkeypatch):
    """The roots are ±i and ±2i. From 3i, Newton's step is only half the distance to the nearest."""
    monkeypatch.setattr(poles, "_MOST_STEPS", 1)
    with working(100):
        ball = poles._polished(arb_poly([4, 0, 5, 0, 1]), acb(0, 3))
    assert ball.contains(acb(0, 2)) and ball.imag.rad() < 2.1


@guards(cauchy._transform_of_rest)
@pytest.mark.parametrize("length", [1, 2**30, 0.5**30])
def test_a_transform_of_a_short_series_keeps_its_rest(length, short_series, monkeypatch):
    """A change of the unit of length leaves the transform as it is."""
    unit = Fraction(length)
    monkeypatch.setattr(cauchy, "sharpened", lambda compute, extra: compute())  # it would decline so wide a ball
    with working(100):
        (ball,) = cauchy.cauchy_transforms(*place(f"exp(x/4/({unit}))", (0, unit)), [acb(1.25, 0.125) * length])
    true = mp.quad(lambda x: mp.exp(x / 4) / (x - mp.mpc(1.25, 0.125)), [0, 0.5, 1])
    assert holds(ball.real, true.real) and holds(ball.imag, true.imag) and ball.rad() < 0.01


def transform_holds(slopes):
    """The piece is short, so its transform moves by half of what the bound allows."""
    with working(56):
        (ball,) = cauchy.cauchy_transforms(*place("1", (0, "1/1000")), [acb(0, arb(1, 2.0**-12))], slopes)
        end, points = arb(1) / 1000, (acb(0, 1 + 2.0**-12), acb(0, 1 - 2.0**-12))
        true = [1 / (w - end) - 1 / w if slopes else (1 - end / w).log() for w in points]
    return all(map(ball.contains, true)) and ball.rad() < 1e-5


@guards(cauchy._shift_error)
def test_a_transform_holds_its_values_on_the_whole_ball():
    assert transform_holds(slopes=False)


@guards(cauchy._shift_error)
def test_the_slope_of_a_transform_holds_its_values_on_the_whole_ball():
    assert transform_holds(slopes=True)
