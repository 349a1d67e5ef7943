"""SciPy's and SymPy's distributions. Each mapping is held against what that package says of its own law."""

import re
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
import sympy
import sympy.stats

import lebesgue_exact as le
from lebesgue_exact.measures import objects

HALF, SHAPE = sympy.Rational(1, 2), sympy.Rational(13, 2)
SCIPY_SHAPES = {"truncnorm": (-1, 2), "truncweibull_min": (1.5, 0.5, 2), "triang": (0.25,), "erlang": (3,)}
SCIPY_DISCRETE = {"poisson": (2.5,), "binom": (5, 0.25), "bernoulli": (0.25,)}
SYMPY_ARGUMENTS = {
    "Normal": (HALF, 2), "Uniform": (HALF, 3), "Exponential": (3,), "Gamma": (SHAPE, 2), "Beta": (SHAPE, 2),
    "Arcsin": (HALF, 3), "WignerSemicircle": (3,), "LogNormal": (HALF, 2), "Weibull": (2, SHAPE), "StudentT": (SHAPE,),
    "Chi": (3,), "Maxwell": (2,), "ChiSquared": (3,), "Laplace": (HALF, 2), "Logistic": (HALF, 2), "Gumbel": (2, HALF),
    "Frechet": (SHAPE, 2, -1), "Pareto": (HALF, SHAPE), "Lomax": (SHAPE, 2), "Rayleigh": (2,), "Triangular": (0, 3, 1),
    "FDistribution": (3, 9), "GammaInverse": (SHAPE, 2), "Cauchy": (HALF, 2),
}  # fmt: skip


def measure_of(law):
    return le.Problem("x", law).measure


def assert_moments(law, expected):
    moments = le.basis_moments(law, len(expected), digits=15)
    assert moments.guarantee == "proved"
    assert list(map(float, moments)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", [name for name in objects._SCIPY if name not in SCIPY_DISCRETE])
def test_a_frozen_distribution(name):
    family = getattr(scipy.stats, name)
    law = family(*SCIPY_SHAPES.get(name, (4.5, 7.5)[: family.numargs]), loc=0.5, scale=1.5)
    measure = measure_of(law)
    assert tuple(map(float, measure.support)) == law.support()
    points = law.ppf([0.2, 0.5, 0.9])
    ratios = np.array([float(measure.weight.subs(le.x, point)) for point in points]) / law.pdf(points)
    assert ratios == pytest.approx(ratios[0], rel=1e-11)
    assert_moments(law, [1] if "cauchy" in name else [1, law.mean()])


@pytest.mark.parametrize("name", SCIPY_DISCRETE)
def test_a_discrete_distribution(name):
    law = getattr(scipy.stats, name)(*SCIPY_DISCRETE[name])
    assert_moments(law, [law.moment(k) for k in range(4)])


def test_the_newer_classes_of_scipy():
    stats = scipy.stats
    if not hasattr(stats, "Binomial"):
        pytest.skip("this SciPy is too old")
    parts = [stats.Normal(mu=1, sigma=2), stats.Uniform(a=1, b=4), stats.Normal(), stats.Logistic()]
    for law in (*parts, stats.Binomial(n=5, p=0.25), stats.Mixture(parts, weights=[0.25, 0.125, 0.125, 0.5])):
        assert_moments(law, [float(law.moment(k)) for k in range(4)])


@pytest.mark.parametrize("name", SYMPY_ARGUMENTS)
def test_a_random_variable(name):
    variable = getattr(sympy.stats, name)("X", *SYMPY_ARGUMENTS[name])
    measure, density = measure_of(variable), sympy.stats.density(variable)
    for point in (sympy.Rational(3, 4), sympy.Rational(7, 8)):
        assert float(measure.weight.subs(le.x, point)) == pytest.approx(float(density(point)), rel=1e-13)


def test_a_discrete_random_variable():
    quarter = sympy.Rational(1, 4)
    assert_moments(sympy.stats.Poisson("X", 2), [1, 2, 6])
    assert_moments(sympy.stats.Binomial("X", 4, quarter), [1, 1, 1.75])
    assert_moments(sympy.stats.Bernoulli("X", quarter), [1, 0.25, 0.25])


def test_the_manual_lists_them():
    manual = (Path(__file__).parents[2] / "docs" / "distributions.md").read_text()
    rows = re.findall(r"(?m)^\| (?:`s\w+.stats`|its newer classes) \| (.*) \|$", manual)
    tables = objects._SCIPY, [*objects._SCIPY_CLASSES, "Mixture"], objects._SYMPY
    assert [set(re.findall(r"`(\w+)`", row)) for row in rows] == list(map(set, tables))
    assert set(objects._SYMPY) == {*SYMPY_ARGUMENTS, "Poisson", "Binomial", "Bernoulli"}


class Impostor(scipy.stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x


@pytest.mark.parametrize(
    "law",
    [
        scipy.stats.skewnorm(2),
        scipy.stats.poisson(2, loc=1),
        Impostor(a=0, b=1, name="uniform")(),
        sympy.stats.Gumbel("X", 1, 2, minimum=True),
        sympy.stats.Bernoulli("X", HALF, succ=3),
        sympy.stats.Normal("X", 0, 1) ** 2,
    ],
    ids=range(6),
)
def test_an_unknown_law_is_refused_with_the_way_to_pass_it(law):
    with pytest.raises(le.InputError, match="from_weight"):
        le.gauss_quadrature(law, 2)


def test_a_conditioned_variable_is_not_taken_for_the_whole_one():
    whole = sympy.stats.Normal("X", 0, 1)
    with pytest.raises(le.InputError, match="the law of 'X' is not among"):
        le.gauss_quadrature(sympy.stats.given(whole, whole > 0), 2)


@pytest.mark.parametrize("law", [scipy.stats.norm(1, 2), sympy.stats.Normal("X", 1, 2)], ids=["scipy", "sympy"])
def test_a_distribution_can_be_added_to_a_measure(law):
    atom = le.measures.dirac(3)
    assert (str(atom + law), str(law + atom)) == ("dirac(3) + normal(1, 2)", "normal(1, 2) + dirac(3)")


def test_a_float_is_its_binary_value():
    with pytest.warns(le.LebesgueWarning, match="give the law by name"):
        rule = le.gauss_quadrature(scipy.stats.norm(0.1), 1, 20)
    assert str(rule.nodes[0]) == "1.0000000000000000555e-1"
