"""Each short route to the moments, against the panels, which share nothing with it but the integrand."""

import random

import mpmath as mp
import pytest
from flint import arb

import lebesgue_exact as le
from lebesgue_exact.calculus import jets
from lebesgue_exact.calculus.pieces import pieces
from lebesgue_exact.expressions.algebra import ZERO, x
from lebesgue_exact.expressions.calls import filled, formula
from lebesgue_exact.expressions.meaning import Point
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.measures.base import as_interval, frame_of
from lebesgue_exact.moments import proved, shortcuts
from lebesgue_exact.moments.charts import charts
from lebesgue_exact.moments.closed import reframed
from lebesgue_exact.moments.expansions import _keeps_its_sign, series_moments, truncated_series, weighted_series_moments
from lebesgue_exact.moments.lognormal import lognormal_moments
from lebesgue_exact.moments.mellin import tabulated_moments
from lebesgue_exact.moments.panels import enclosed_moments
from lebesgue_exact.moments.pearson import continued
from lebesgue_exact.moments.transforms import ON_THE_HALF_LINE, ON_THE_UNIT_INTERVAL
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.sharpening import sharpened
from validation.formulas import Formula

from ..reference import assert_digits

BITS = 56
HALF_LINE, LINE, UNIT, AROUND_ZERO = (0, "oo"), ("-oo", "oo"), (0, 1), (-1, 1)


@pytest.fixture(autouse=True)
def precision():
    with working(BITS):
        yield


def place(function, on):
    """The last piece of a function, and the frame of the interval."""
    ends = as_interval(on)
    return pieces(parse(function) if isinstance(function, str) else function, *ends)[-1], frame_of(*ends)


def by_panels(piece, frame, count):
    return enclosed_moments(list(charts(piece, frame, count, "")), count, None, is_weight=False)


def assert_as_panels(route, function, on, count):
    piece, frame = place(function, on)
    found, general = sharpened(lambda: route(piece, frame, count)), by_panels(piece, frame, count)
    assert found, function
    for k, (ours, theirs) in enumerate(zip(found, general, strict=True)):
        size = sum(abs(moment) for moment in general[max(k - 1, 0) : k + 2])
        assert ours.overlaps(theirs), (function, k)
        assert ours.rad() < 1e-12 * size and theirs.rad() < 1e-5 * size, (function, k)


ROWS = [(row, HALF_LINE) for row in ON_THE_HALF_LINE] + [(row, UNIT) for row in ON_THE_UNIT_INTERVAL]
LETTERS = ["1/3", "-2/3", "3/2", "-7/4", "-27/5"]


@pytest.mark.parametrize(("row", "on"), ROWS, ids=[row.function for row, _ in ROWS])
def test_a_row_of_the_table_where_its_condition_only_just_holds(row, on):
    """The first moment has the least s of a grid that the row allows, and the panels prove that it converges."""

    def allows(s, letters):
        return Point(ZERO).holds(filled(row.when, is_condition=True, s=s, **letters))

    rng, grid = random.Random(row.value), [formula(f"{k}/4") for k in range(-12, 24)]
    while True:
        letters = {name: formula(rng.choice(LETTERS)) for name in "abc"}
        if (s := next((s for s in grid if allows(s, letters) and allows(s + 2, letters)), None)) is not None:
            break
    scale = formula("3/2")
    function = x ** (s - 1) * formula(row.function, z=scale * x, **letters)
    assert_as_panels(tabulated_moments, function, on if on == HALF_LINE else (0, "2/3"), 3)


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("x^(1/3)*exp(-2*x^3)", HALF_LINE),
        ("exp(-x^pi)", HALF_LINE),
        ("exp(-1/x^2)/x^12", HALF_LINE),
        ("2^(-x^2)", ("-oo", 0)),
        ("exp(-x^2)", (1, "oo")),
        ("exp(-x)*log(3/x^2)^2", HALF_LINE),
        ("x/sinh(x)", HALF_LINE),
        ("1/cosh(x)^2", LINE),
        ("sech(x)", LINE),
        ("sech(3*x)", HALF_LINE),
        ("1/(exp(x) + 1)", HALF_LINE),
        ("exp(x^2 - x^4)", LINE),
        ("exp(-x^2)*sin(3*x + 1)", LINE),
        ("(3 + 2*x^2)^-9", LINE),
        ("1/(sqrt(1 - x)*sqrt(1 + x)*(1 + 25*x^2))", AROUND_ZERO),
        ("exp(x)*(1 - x^2)^(1/3)/sqrt(1 + x)", AROUND_ZERO),
        ("sqrt(1 - x^3)", UNIT),
        ("log(x)^2*sqrt(pi - x)", (0, "pi")),
        ("exp(-x^2)", (-1, 2)),
        ("besselj(1, 30*x)", (-1, 2)),
        ("besseli(2, x^2)/x", (0, 5)),
    ],
)
def test_the_table_is_found_in_other_spellings(function, on):
    assert_as_panels(tabulated_moments, function, on, 7)


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("exp(x)", AROUND_ZERO),  # the steps lose log k bits each
        ("exp(x/1000)*sqrt(x)", (0, 3)),
        ("1/(x + 2)^5", AROUND_ZERO),  # the step to the fourth moment is singular
        ("1/(x^2 + x + 1)^2", (0, "pi")),
        ("exp(-1/x)", UNIT),
        ("exp(-1/(1 - x^2))", AROUND_ZERO),
        ("exp(-x^3)/sqrt(x - 1)", (1, "oo")),
        ("exp(sqrt(2)*x - x^4)", LINE),
        ("exp(x)/(1 + x^2)", ("-oo", -1)),
        ("(x^2 + x + 1)^(-41/4)", LINE),  # the last moment barely converges
    ],
)
def test_a_recurrence_continues_the_first_moments(function, on):
    asked = []

    def first(piece, frame, count):
        asked.append(count)
        return by_panels(piece, frame, count)

    assert_as_panels(continued(first, most_loss=9), function, on, 20)
    assert max(asked) < 8


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("sin(3*x)*exp(x)", AROUND_ZERO),
        ("exp(cos(x))*(1 - x)^(1/3)/(1 + x)^(6/7)", AROUND_ZERO),
        ("-cos(x)/sqrt(x)", (0, "pi")),
        ("(x + 30)^x + 1/(x - 20)^2", (1, 2)),
        ("sin(x)/x", UNIT),
        ("(1 - cos(x))/(x^(5/2)*sqrt(3 - x))", (0, 3)),
        ("sin(pi*x)^2/(x*(1 - x)^2)", UNIT),
        ("(exp(x) - 1)/x", ("-1/100", 0)),
    ],
)
def test_one_series_gives_the_moments(function, on):
    assert_as_panels(series_moments, function, on, 9)


@pytest.mark.parametrize(("factor", "start"), [("log(x)", 0), ("(log(3*x) - pi)^3*sqrt(x)", "1/2"), ("log(x)^2", 1)])
def test_a_lognormal_weight_times_a_polynomial_in_the_logarithm(factor, start):
    def route(piece, frame, count):
        return reframed(lognormal_moments(piece, count), frame_of(*as_interval(HALF_LINE)), frame).balls()

    assert_as_panels(route, f"{factor}*exp(-3*(log(x) - 1/3)^2)", (start, "oo"), 4)


def test_a_lognormal_moment_that_equals_the_total_decides_a_tie():
    """The logarithm has mean −1/3 and variance 1/6, so ⟨x^4⟩ = exp(−4/3 + 16/12)·⟨1⟩."""
    measure = le.measures.from_weight("sqrt(3/pi)*exp(-3*(log(x) + 1/3)^2)/(8*x)", on=HALF_LINE)
    moments = le.basis_moments(measure, 5, digits=2)
    assert moments.guarantee == "proved" and str(moments[4]) == "1.2e-1"


@pytest.mark.parametrize("name", sorted(jets._KNOWN - {"symbol", "+", "*", "^"}))
def test_taylor_coefficients(name):
    text = f"{name}({'1/4' if name == 'asin' else '3/2'} + x*x/4 - x/3)"
    found = jets.taylor_coefficients(place(text, UNIT)[0].formula, arb(0.5), arb(2), 4)
    with mp.workdps(20):
        expected = mp.taylor(lambda u: Formula(text)(0.5 + 2 * u), 0, 3)
    assert [float(ball) for ball in found] == pytest.approx(list(map(float, expected)), rel=1e-12)


def test_a_series_needs_a_weight_of_one_sign():
    """The first has the total 0, which bounds nothing. The second changes its sign where no sample looks."""
    assert weighted_series_moments(*place("exp(x)*log(x)", (0, "E")), 3, plain=tabulated_moments) is None
    assert weighted_series_moments(*place("exp(x)*log(x)", (0, "1 + 1e-9")), 3, plain=tabulated_moments) is None


def test_a_negative_weight_may_turn_positive_among_endless_zeros():
    """No sample lies beyond 127/128."""
    assert not _keeps_its_sign(place("(x - 127/128)*sin(1/(100*(1 - x)))^2", UNIT)[0])
    assert _keeps_its_sign(place("(x - 1)*sin(1/(100*(1 - x)))^2", UNIT)[0])


def test_the_rest_of_a_series_is_bounded_and_not_just_small():
    piece, frame = place("1/(20 - x)", AROUND_ZERO)
    series, rest = truncated_series(piece.formula, frame)
    with working(400):
        assert arb(20) ** -len(series) / 19 < rest < 2.0**-BITS


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("x*log(2 + x)", AROUND_ZERO),
        ("atan(3*x)", (-1, 2)),
        ("exp(x)*log(x)", UNIT),
        ("cos(3*x)*log(-x/3)^2/sqrt(x + 2)", (-2, 0)),
        ("sin(x)*sqrt(1 - x^3)", UNIT),
        ("exp(x)*besselj(1/3, x)", (0, 2)),
        ("(x + x^2)/x^(3/2)", UNIT),
        ("(x^2 - 3*x + 1)*exp(-x^3)", HALF_LINE),
        ("(x - 1 - log(x))*exp(-x)", HALF_LINE),
        ("cosh(x)*exp(-x^2)", (1, "oo")),
        ("exp(-x^2 - 60*x)*(2 + cos(1))", HALF_LINE),
        ("x^5000*(1 - x)^(1/3)*exp(300*x)", UNIT),  # Arb's first choice of an expansion fails
        ("exp(-x)*cos(x)", HALF_LINE),  # some moments are zero
    ],
)
def test_routes_combine(function, on):
    assert_as_panels(shortcuts.short_moments, function, on, 8)


@pytest.mark.parametrize(
    ("function", "on", "count"),
    [
        ("exp(-x)/x", HALF_LINE, 4),
        ("exp(x^2)", HALF_LINE, 104),
        ("exp(-x^3)", LINE, 104),
        ("besselk(1, x)", HALF_LINE, 1),
        ("1/(exp(x) - 1)", HALF_LINE, 4),
        ("(1 + x)^-20", HALF_LINE, 20),
        ("(1 + x^2)^-10", LINE, 20),  # the integrand of the last moment is odd
        ("(x^2 + x + 1)^-52", LINE, 104),
        ("exp(-x)*besseli(0, x)", HALF_LINE, 1),
        ("exp(x)/(1 - x)", UNIT, 104),
        ("exp(1/x)", UNIT, 104),
        ("sin(x)/x^2", UNIT, 2),
        ("(sin(x) + 1e-40)/x", UNIT, 2),
        ("besselj(0, x)/x", UNIT, 2),
        ("1/(-log(x))", UNIT, 2),
    ],
)
def test_no_route_continues_a_moment_that_diverges(function, on, count):
    assert shortcuts.short_moments(*place(function, on), count) is None


@pytest.mark.parametrize("function", ["1/(1 + 9*x^2)", "log(x + 3)", "sqrt(x^2 + 4)", "tanh(x)"])
def test_a_series_is_not_used_near_a_singular_point(function):
    assert series_moments(*place(function, AROUND_ZERO), 4) is None


@pytest.fixture
def without_panels(monkeypatch):
    def refuse(*arguments, **options):
        raise AssertionError("the panels were used")

    for module in (proved, shortcuts):
        monkeypatch.setattr(module, "enclosed_moments", refuse)


@pytest.mark.usefixtures("without_panels")
def test_large_problems_need_no_panels():
    half_range = le.recurrence_coefficients(le.measures.from_weight("exp(-x**2)", on=HALF_LINE), 120, 30)
    with mp.workdps(60):
        # The two equations of Freud's kind that this weight's coefficients obey.
        a, b = half_range.alpha, [0, *half_range.beta[1:]]
        for k in range(1, 119):
            assert abs(b[k] + b[k + 1] + a[k] ** 2 - k - 0.5) < 1e-26
        assert_digits([a[0], half_range.beta[0]], [1 / mp.sqrt(mp.pi), mp.sqrt(mp.pi) / 2])
    with mp.workdps(2020):
        for f, mean in ("exp(x)", mp.sinh(1)), ("cos(x)", mp.sin(1)), ("1/(1 + 25*x**2)", mp.atan(5) / 5):
            assert_digits(le.lebesgue_quadrature(f, "legendre", 1, 2000).nodes, [mean])


def test_rules_are_the_same_by_either_route(monkeypatch):
    def rules():
        weights = [("besselk(1/3, x)", HALF_LINE), ("exp(-x**4)", LINE), ("-log(x)", UNIT)]
        for weight, on in weights:
            yield le.gauss_quadrature(le.measures.from_weight(weight, on=on), 4, 12)
        yield le.lebesgue_quadrature("Max(exp(x), 2*cos(x))", "legendre", 5, 20)

    def texts(rule):
        return rule.guarantee, str(rule.nodes), str(rule.weights)

    short = list(map(texts, rules()))
    monkeypatch.setattr(proved, "short_moments", lambda *arguments: None)
    assert short == list(map(texts, rules()))
