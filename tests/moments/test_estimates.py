"""What cannot be proved: no peak is lost, what grows late gets no digits, and refusals say only what is known."""

import functools
import itertools
import math
import re
import sys
import time

import mpmath as mp
import pytest
import sympy

import lebesgue_exact as le
from lebesgue_exact.measures import from_weight, legendre

from ..reference import assert_digits

LINE, RAY = ("-oo", "oo"), (0, "oo")


def assert_mean(f, measure, expected, digits=10):
    rule = le.lebesgue_quadrature(f, measure, 1, digits)
    assert rule.guarantee == "estimated"
    assert_digits(rule.nodes, [expected])


def refusal(f, measure, n=1):
    with pytest.raises(le.PrecisionError) as caught:
        le.lebesgue_quadrature(f, measure, n, 8)
    assert not re.search("diverge|converge", str(caught.value))
    return str(caught.value)


def resistant(x):
    """A function with no known expansion at 1."""
    return mp.hyp2f1(mp.mpf(1) / 3, 0.5, 1, x)


@pytest.mark.parametrize("place", ["1/3", "0.9999"])
def test_a_narrow_peak_is_kept_beside_an_end_that_resists(place):
    with mp.workdps(25):
        centre = mp.mpf(1) / 3 if place == "1/3" else mp.mpf(place)
        peak = mp.quad(lambda u: resistant(centre + u / 10**8) * mp.exp(-u * u), [-8, -3, 0, 3, 8]) / 10**8
    whole = mp.hyper([mp.mpf(1) / 3, 0.5], [2], 1)  # the series, integrated term by term
    assert_mean(f"hyp2f1(1/3,1/2,1,x)*(1+exp(-10^16*(x-{place})^2))", legendre(on=(0, 1)), whole + peak)


def test_a_far_peak_is_kept_beside_an_end_that_resists():
    def weight(x):
        return resistant(1 / (1 + x)) * (mp.exp(-x * x) + mp.exp(-((x - 1000) ** 2)))

    with mp.workdps(18):
        parts = [mp.mpf(10) ** -16, 1, 3, 7], [993, 1000, 1007]
        mass, moment = (sum(mp.quad(g, part) for part in parts) for g in (weight, lambda x: x * weight(x)))
    measure = from_weight("hyp2f1(1/3,1/2,1,1/(1+x))*(exp(-x^2)+exp(-(x-1000)^2))", on=RAY)
    assert_mean("x", measure, moment / mass)


def test_the_readable_parts_of_a_sympy_expression_give_its_kinks_and_peaks():
    expected = mp.quad(lambda x: mp.shi(x) * abs(x - 1.25), [1, 1.25, 2]) + mp.sqrt(mp.pi)
    kink, peak = abs(le.x - sympy.Rational(5, 4)), 10**5 * sympy.exp(-(10**10) * (3 * le.x - 5) ** 2 / 9)
    assert_mean(sympy.Shi(le.x) * kink + peak, legendre(on=(1, 2)), expected, 5)


@pytest.mark.parametrize(("library", "place"), [(math, 1000), (mp, -(10**5))])
def test_a_far_peak_of_a_callable_is_found(library, place):
    measure = from_weight(lambda x: library.exp(-x * x) + library.exp(-((x - place) ** 2)), on=LINE)
    rule = le.gauss_quadrature(measure, 1, 8)
    assert_digits(rule.nodes + rule.weights, [mp.mpf(place) / 2, 2 * mp.sqrt(mp.pi)])


@pytest.mark.parametrize("place", [0.3, 0.7123, 0.951])
def test_a_narrow_peak_of_a_callable_is_found_on_a_background(place):
    expected = 1 + mp.sqrt(mp.pi) / 10**4
    assert_mean(lambda x: 1 + mp.exp(-(10**8) * (x - place) ** 2), legendre(on=(0, 1)), expected, 7)


def test_far_terms_of_a_poisson_sum_are_found():
    assert_mean(lambda k: 1 + mp.factorial(150) * (k == 150), "poisson(1)", 1 + 1 / mp.e)


@pytest.mark.parametrize(
    ("f", "measure"),
    [
        (lambda x: mp.erfi(x / 100), "laguerre"),
        (lambda x: math.exp(x * x / 10000), "laguerre"),
        (lambda x: mp.exp(-(x**3) / 10**9), "hermite"),
        (lambda x: mp.exp(x * x / 1000), "poisson(3)"),
        (lambda x: math.exp(x * x / 1000), "poisson(3)"),
        (lambda k: mp.exp(mp.mpf(int(k) ** 2) / 10**6), "poisson(3)"),
        (lambda k: math.exp(k * k / 10**5), "poisson(3)"),
        (lambda k: math.factorial(int(k)) ** 2, "poisson(3)"),
        ("tan(x)*exp(x^2/1000)", "poisson(2)"),
        (lambda x: 1 + 1 / (10**50 * x) ** 2, legendre(on=(0, 1))),
    ],
)
def test_late_growth_gets_no_digits(f, measure):
    assert "may not exist" in refusal(f, measure)


@pytest.mark.parametrize(
    ("f", "measure", "mean"),
    [
        (lambda x: math.exp(0.875 * x), "laguerre", lambda: mp.mpf(8)),
        (lambda x: mp.exp(x) / (1 + x) ** 3, "laguerre", lambda: mp.mpf(0.5)),
        (math.exp, "poisson(3)", lambda: mp.exp(3 * mp.e - 3)),
        (lambda k: math.factorial(int(k)), "poisson(1/2)", lambda: 2 * mp.exp(-0.5)),
        (lambda x: mp.cosh(x / 4) ** 2 - mp.sinh(x / 4) ** 2, "laguerre", lambda: mp.mpf(1)),
    ],
)
def test_overflow_cost_and_noise_far_out_are_not_taken_for_growth(f, measure, mean):
    assert_mean(f, measure, mean())


def harmonic(k):
    return sum(1 / j for j in itertools.takewhile(lambda j: j <= k, itertools.count(1)))


@pytest.mark.parametrize(
    ("f", "mean"),
    [
        (functools.cache(harmonic), lambda: mp.euler + mp.e1(1)),
        (lambda k: 1 / math.factorial(round(k)), lambda: mp.besseli(0, 2) / mp.e),
        (lambda k: 1 / math.factorial(math.floor(k)), lambda: mp.besseli(0, 2) / mp.e),
        (lambda k: sum(range(int(k))), lambda: mp.mpf(0.5)),
    ],
)
def test_a_callable_is_not_followed_to_where_it_would_never_return(f, mean):
    tracer = sys.gettrace()
    assert_mean(f, "poisson(1)", mean(), 6)
    assert sys.gettrace() is tracer


def test_a_callable_that_counts_is_followed_while_its_weight_lives():
    assert_mean(lambda x: x + 0 * int(x), "exponential(10^6)", mp.mpf(10**6), 5)


def test_an_expression_is_not_followed_to_where_flint_gives_up():
    with mp.workdps(15):
        mean = mp.quad(lambda x: 40 * mp.zeta(x + 2) / (1 + x) ** 41, [0, 0.1, 1, 10])
    assert_mean("zeta(x+2)", from_weight(lambda x: (1 + x) ** -41, on=RAY), mean, 4)


def test_the_samples_do_not_depend_on_the_clock(monkeypatch):
    def samples():
        asked = []
        assert_mean(lambda k: asked.append(k) or k, "poisson(1)", mp.mpf(1), 3)
        return asked

    usual, ticks = samples(), itertools.count()
    for name in ("process_time", "thread_time", "perf_counter", "monotonic"):
        monkeypatch.setattr(time, name, lambda: 1.5 ** min(next(ticks), 1000))
    assert samples() == usual


def test_a_refusal_names_the_place_the_obstacle_and_a_remedy():
    assert re.search(r"near x = 0\.3\. .*callable.*breakpoints", refusal(lambda x: abs(x - 0.3), "legendre"))
    assert re.search(r"too fast, near x = .*rigorous bound.*interval", refusal("sin(1/x)*x^4", legendre(on=(0, 1))))
    assert re.search(r"degree 5.*smaller n", refusal("x", from_weight(lambda x: (1 + x * x) ** -3, on=LINE), 5))


def test_a_pole_among_endlessly_many_is_shown_to_diverge():
    with pytest.raises(le.InputError, match="diverges at x = pi/2"):
        le.lebesgue_quadrature("1/cos(x)", "laguerre", 1, 8)
