"""Moments of K and of other fractions from poles and Cauchy transforms, against the panels and against mpmath."""

import mpmath as mp
import pytest
from flint import acb, arb, arb_poly

import lebesgue_exact as le
from lebesgue_exact.moments import proved
from lebesgue_exact.moments.cauchy import cauchy_transforms
from lebesgue_exact.moments.fractions import fraction_moments
from lebesgue_exact.moments.poles import simple_roots
from lebesgue_exact.moments.shortcuts import short_moments
from lebesgue_exact.precision.context import working

from .. import reference
from .test_shortcuts import AROUND_ZERO, HALF_LINE, LINE, assert_as_panels, place

W = le.measures.from_weight


@pytest.fixture(autouse=True)
def precision():
    with working(56):
        yield


def refuse(*arguments, **options):
    raise AssertionError("the panels were used")


@pytest.mark.parametrize(
    "measure",
    [
        "legendre on [0, 1000]",
        "jacobi(1/3, -1/7)",
        "laguerre(-1/2)",
        "hermite",
        "student_t(21)",
        "0.3*normal(0, 1) + 0.7*uniform(4, 5)",
        W("exp(-x**4)", on=LINE),  # one pole is imaginary, so its fourth power lies on the cut
        W("exp(-abs(x)**3)*(1 + x**2)", on=LINE),
        W("exp(x**3)", on=("-oo", 0)),
        W("(2 + sin(x))/sqrt(1 - x)"),
        W("Max(abs(x), 1/2)"),
    ],
    ids=str,
)
def test_the_christoffel_function_and_its_square_by_either_route(measure, monkeypatch):
    def numbers():
        rule = le.lebesgue_quadrature("christoffel", measure, 4, 12)
        return rule.guarantee, str(rule.nodes), str(rule.variance_expansion().total)

    with monkeypatch.context() as patch:
        patch.setattr(proved, "charts", refuse)
        short = numbers()
    monkeypatch.setattr(proved, "short_moments", lambda *arguments: None)
    assert short == numbers()


def test_many_christoffel_weights_add_up_to_the_total(monkeypatch):
    monkeypatch.setattr(proved, "charts", refuse)
    weights = le.lebesgue_quadrature("exp(x)", "chebyshev", 40, 60).christoffel_weights
    with mp.workdps(70):
        assert weights.guarantee == "proved" and abs(mp.fsum(weights) - mp.pi) < 1e-58


def test_christoffel_weights_against_quadrature():
    with mp.workdps(30):
        expected = reference.spectrum(mp.exp, lambda x: mp.exp(-x * x), [0, 1], 3)
        kernel = reference.moments(lambda x: expected.kernel(x) * mp.exp(-x * x), [0, 1], 5)
        found = le.lebesgue_quadrature("exp(x)", W("exp(-x**2)", on=(0, 1)), 3, 15).christoffel_weights
        reference.assert_digits(found, expected.expectations(kernel))


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("1/(1 + x + x^2)", AROUND_ZERO),
        ("sin(3*x)/((x - 2)*(x + 3)*(1 + 25*x^2))", AROUND_ZERO),  # two poles are real
        ("(x - 1)^3*sqrt(x)*exp(-x)/(1 + x^4)", HALF_LINE),
        ("exp(-x^2)/(pi + x + x^2)", LINE),
        ("exp(-x^2)/(1 + x)", HALF_LINE),  # the square of the pole lies on the cut
    ],
)
def test_a_fraction(function, on):
    assert_as_panels(lambda *task: fraction_moments(*task, plain=short_moments), function, on, 7)


@pytest.mark.parametrize(
    ("function", "on"),
    [("exp(-x)/(x + x^3)", HALF_LINE), ("cos(x)/(1 - x^2)", AROUND_ZERO), ("1/(x^4 + 2*x^2 + 1)", AROUND_ZERO)],
)
def test_a_pole_at_an_end_or_a_double_one_is_left_to_the_panels(function, on):
    assert fraction_moments(*place(function, on), 4, plain=short_moments) is None


@pytest.mark.parametrize("function", ["x^65*exp(-x^2)", "x*exp(-x^2) + pi*x*exp(-x^2)"])
def test_a_weight_that_changes_sign_has_no_transform(function):
    """Its total is 0, which is no bound of ∫|g|. Neither formula shows its factor x as a polynomial to take out."""
    assert cauchy_transforms(*place(function, LINE), [acb(arb(1, 1e-6), 1)]) is None


@pytest.mark.parametrize("guesses", [[0.9j, 2.1j], [0.9j, 1.1j], [1.1j], [5, 7], []])
def test_bad_guesses_of_roots_cost_only_time(guesses):
    roots = simple_roots(arb_poly([4, 0, 5, 0, 1]), guesses)
    assert [sum(root.contains(acb(0, k)) for root in roots) for k in (-2, -1, 1, 2)] == [1] * 4 == [1] * len(roots)
    assert all(root.rad() < 1e-9 for root in roots)
