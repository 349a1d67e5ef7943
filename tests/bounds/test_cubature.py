"""The bounds of moments in several variables. Cells or windows are planned for 8 bits, and summed with 100."""

import itertools
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb

from lebesgue_exact.expressions.algebra import ONE, VARIABLES, ZERO
from lebesgue_exact.expressions.constants import approximately
from lebesgue_exact.expressions.evaluate import enclose
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.lookup import as_measure
from lebesgue_exact.precision.context import working
from lebesgue_exact.several import cubature, tails
from lebesgue_exact.several.choice import as_space
from lebesgue_exact.several.cubature import _height
from lebesgue_exact.several.integrands import Formula, JointKernel
from lebesgue_exact.several.majorants import Majorant
from lebesgue_exact.several.sums import exact_value
from lebesgue_exact.several.tails import _outside

from ..calculus.reference import exact, true_value
from . import guards, holds

UNIT_SQUARE = "legendre on [0, 1] * legendre on [0, 1]"
HALF_STRIP = "laguerre * legendre on [0, 1]"
PLANE = "hermite * hermite"
QUADRANT = "laguerre * laguerre"


@pytest.fixture
def assert_covered(monkeypatch):
    """Check the moment of x^degree·f, where the cells and the windows are each planned for some bits."""

    def check(f, measure, true, degree=0, cells=8, windows=8):
        monkeypatch.setattr(cubature, "precision", lambda: cells)
        monkeypatch.setattr(tails, "precision", lambda: windows)
        with working(100):
            axes, names = as_space(as_measure(measure), (1, 1), None).axes, VARIABLES[:2]
            integrand = Formula(parse(f, parameters=True), names) if isinstance(f, str) else f
            ball = cubature.cubature(integrand, axes, names, (degree + 1, 1))[degree]
            assert holds(ball, true)
            assert 1e-25 < abs(ball.mid() / arb(true) - 1) < ball.rad() / arb(true) < 0.25

    return check


@guards(cubature._rule_error)
def test_the_error_of_a_short_rule(assert_covered):
    assert_covered("1/(x + y + 1)", UNIT_SQUARE, 3 * mp.log(3) - 4 * mp.log(2))


@guards(cubature._height, off=lambda f, spans, axis, rho: _height(f, spans, axis, 1))
def test_a_function_that_is_large_only_off_the_real_axis(assert_covered):
    assert_covered("2 + cos(30*x*y)", UNIT_SQUARE, 2 + mp.si(30) / 30)


@pytest.mark.parametrize("sizes", [[2, 9], [9, 2]], ids=str)
def test_the_ball_holds_whatever_sizes_the_planner_chooses(assert_covered, monkeypatch, sizes):
    monkeypatch.setattr(cubature._Plan, "sizes", lambda plan, accepted: sizes)
    assert_covered("1/(x + y + 9)", UNIT_SQUARE, 11 * mp.log(11) - 20 * mp.log(10) + 9 * mp.log(9), cells=40)


def moment_on_the_half_strip(degree):
    """∫∫ x^m·exp(−x·y)·exp(−x) = ∫ m!/(1 + y)^(m+1) dy."""
    return mp.factorial(degree - 1) * (1 - mp.mpf(2) ** -degree)


@guards(cubature._Plan._reaches, off=lambda plan, cell: [arb(1)] * len(cell))
def test_the_error_of_a_high_moment(assert_covered):
    assert_covered("exp(-x*y)", HALF_STRIP, moment_on_the_half_strip(12), degree=12, cells=14, windows=50)


@guards(tails._outside)
@guards(tails._outside, off=lambda axis, window, functions, others: _outside(axis, window, functions, [1]))
def test_what_lies_outside_the_windows(assert_covered):
    assert_covered("exp(x*y)", PLANE, 2 * mp.pi / mp.sqrt(3), cells=24)
    assert_covered("exp(-x*y)", "laguerre * (1e9*legendre on [0, 1])", 10**9 * mp.log(2), cells=24)


@guards(tails.Axis.weighted, off=lambda axis, g: axis.space.moments(g, 1).balls()[0])
def test_what_a_high_moment_has_outside_the_window(assert_covered):
    assert_covered("exp(-x*y)", HALF_STRIP, moment_on_the_half_strip(8), degree=8, cells=30, windows=14)


def kernel_of_degree_one(measure):
    with working(100):
        return as_space(as_measure(measure), None, 1).kernel()


@guards(JointKernel.majorant, off=lambda kernel, measures: ZERO)
def test_the_christoffel_function_outside_the_windows(assert_covered):
    """Here K = 1/(a² + 3·(2y − 1)²) with a² = 1 + (x − 1)²."""

    def over_y(a):
        return mp.atan(mp.sqrt(3) / a) / (mp.sqrt(3) * a)

    with mp.workdps(15):
        true = mp.quad(lambda x: over_y(mp.hypot(1, x - 1)) * mp.exp(-x), [0, 2, 9, 50])
    assert_covered(kernel_of_degree_one(HALF_STRIP), HALF_STRIP, true, cells=18, windows=6)


@guards(JointKernel._variation)
def test_the_christoffel_function_on_a_complex_box():
    """On the square, K = 4/(1 + 3x² + 3y²). It has poles at x = ±i/√3 for y = 0."""
    kernel, side = kernel_of_degree_one("legendre * legendre"), arb(0, 1 / 8)
    with working(100):
        bound = kernel.bound([acb(0.5 + side, 0.25 + side), acb(side)])
        corners = itertools.product((3 / 8, 5 / 8), (1 / 8, 3 / 8), (0, 1 / 8))
        largest = max(abs(4 / (1 + 3 * mp.mpc(a, b) ** 2 + 3 * y**2)) for a, b, y in corners)
        assert bound / 2 < arb(largest) < bound
        assert not kernel.bound([acb(side, 0.5 + side), acb(0)]).is_finite()


def assert_dominated(text, measure, slack):
    """The majorant is at least |f| on a grid, and at some point of it at most `slack` times that."""
    factors = as_measure(measure).factors
    names = VARIABLES[: len(factors)]
    majorant = Formula(parse(text, parameters=True), names).majorant(factors)
    places = (-7, -1, Fraction(-1, 3), 0, Fraction(1, 3), 1, 7)
    intervals = [map(approximately, own.interval) for own in factors]
    sides = [[p for p in places if lower <= p <= upper] for lower, upper in intervals]
    is_near = False
    for point in itertools.product(*sides):
        with working(100):
            bound = enclose(exact_value(majorant, names, list(map(exact, point))))
            size = arb(abs(true_value(text, *point)))
            assert bound.is_finite() and not bound < size, (text, point)
            is_near |= bound < slack * size
    assert is_near


@guards(Majorant._power, off=lambda majorant, power, size: size)
@pytest.mark.parametrize(
    ("text", "measure"),
    [
        ("(x - 2*y)**3", PLANE),
        ("1/(1/4 + x**2 + y**2)**2", PLANE),
        ("(1/9 + x + y)**(-1/2)", QUADRANT),
        ("sqrt(x + y)", QUADRANT),
        ("(x*y + y)**(5/2)", QUADRANT),
        ("3**(x*y)", PLANE),
        ("2**(-x*y)*(1/3)**(x*y)", PLANE),
    ],
)
def test_the_majorant_of_a_power(text, measure):
    assert_dominated(text, measure, 3)


@guards(Majorant._call, off=lambda majorant, node, size: ONE)
@pytest.mark.parametrize(
    ("text", "measure", "slack"),
    [
        ("cosh(x*y)", PLANE, 5),
        ("sinh(x - y)", PLANE, 3),
        ("log(exp(-9) + x + y)", QUADRANT, 1000),
        ("log(1 + x + y)", QUADRANT, 4),
    ],
)
def test_the_majorant_of_an_unbounded_function(text, measure, slack):
    assert_dominated(text, measure, slack)


@guards(Majorant._largest, off=lambda majorant, tree: ONE)
@pytest.mark.parametrize(
    ("text", "measure"),
    [("atan(x*y)", PLANE), ("atan(-1 - x*y)", QUADRANT), ("erfc(x + y)*x - sin(x*y)", PLANE)],
)
def test_the_majorant_of_a_bounded_function(text, measure):
    assert_dominated(text, measure, 2)


@guards(Majorant._exponential, off=lambda majorant, exponent: ONE)
@pytest.mark.parametrize("text", ["exp(2*sin(x*y))", "exp(1 - (x - y)**2)", "exp(x + cos(x*y))"])
def test_the_majorant_of_an_exponential(text):
    assert_dominated(text, PLANE, 2)


@guards(Majorant._above, off=lambda majorant, product: product if len(product.symbols) < 2 else ZERO)
@pytest.mark.parametrize(
    ("text", "measure"),
    [
        ("exp(-3*x*y)", PLANE),
        ("exp(x*y*z/2)", PLANE + " * hermite"),
        ("exp(2*x*y)", "legendre * hermite"),
        ("exp(y*sin(x*y))", PLANE),
    ],
)
def test_the_majorant_of_a_product_in_an_exponent(text, measure):
    assert_dominated(text, measure, 2)
