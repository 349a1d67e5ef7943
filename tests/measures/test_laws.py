"""Probability laws by name. The references are the densities that the manual prints, integrated by mpmath."""

import re
from pathlib import Path
from typing import NamedTuple

import mpmath as mp
import pytest
import sympy

import lebesgue_exact as le
from lebesgue_exact.measures.laws import LAWS

from ..reference import Spectrum, assert_rule, texts

MANUAL = (Path(__file__).parents[2] / "docs" / "distributions.md").read_text()
VALUES = {"mu": "1/2", "sigma": "3/4", "a": "3/2", "b": "7/2", "mode": "2", "scale": "3/2", "shape": "15/2"}
VALUES |= {"nu": "15/2", "d1": "5", "d2": "15"}


class Printed(NamedTuple):
    """A row of the manual's table."""

    name: str
    parameters: str
    needs: str
    density: str
    support: str
    order: str

    @property
    def text(self):
        return f"{self.name}({', '.join(VALUES[key] for key in self.parameters.split(', '))})"

    def read(self, text):
        return sympy.sympify(text, {key: sympy.Rational(value) for key, value in VALUES.items()} | {"x": le.x})

    def moments(self, f, count, on=(-mp.inf, mp.inf)):
        """Return ⟨f·x^k⟩ under the law, conditioned on an interval."""
        density = sympy.lambdify(le.x, self.read(self.density), "mpmath")
        lower, upper = (mp.mpf(float(end)) for end in self.read(self.support))
        if self.name == "gumbel":  # mpmath cannot take exp(exp(x)) far out
            lower = -10
        lower, upper = max(lower, on[0]), min(upper, on[1])
        points = [lower, *(point for point in (0.5, 1, 1.5, 2, 5, 20) if lower < point < upper), upper]
        with mp.workdps(22):
            weight = mp.memoize(density)
            total = mp.quad(weight, points) if mp.isfinite(on[0]) or mp.isfinite(on[1]) else 1
            return [mp.quad(lambda x, k=k: f(x) * x**k * weight(x), points) / total for k in range(count)]


PRINTED = [
    Printed(*row)
    for row in re.findall(r"(?m)^\| `(\w+)\((.*)\)` \| `(.*)` \| `(.*)` \| `(.*)` \| `?(.*?)`? ?\|$", MANUAL)
]
every_law = pytest.mark.parametrize("law", PRINTED, ids=lambda law: law.name)


def test_the_manual_prints_the_table():
    assert [law.name for law in PRINTED] == list(LAWS)
    for law, row in zip(PRINTED, LAWS.values(), strict=True):
        assert law.parameters == re.sub(r", \w+=\d", "", row.parameters)
        assert law.needs == row.needs.removesuffix(", scale > 0" if "scale=" in row.parameters else "")
        assert law.order == row.order


@every_law
def test_the_density_and_the_moments_are_those_in_the_manual(law):
    measure = le.Problem("x", law.text).measure
    assert measure.support == law.read(law.support)
    for point in (sympy.Rational(7, 8), sympy.Rational(7, 4), 3):
        if measure.support[0] < point < measure.support[1]:
            assert abs((measure.weight - law.read(law.density)).subs(le.x, point).evalf(30)) < 1e-25
    count = 1 if law.name == "cauchy" else 7
    moments = le.basis_moments(measure, count, digits=18)
    assert moments.guarantee == "proved"
    assert list(map(float, moments)) == pytest.approx(list(map(float, law.moments(lambda x: 1, count))), rel=1e-14)


@every_law
def test_a_lebesgue_rule_under_a_truncated_law(law):
    on = (mp.mpf(3) / 4, mp.mpf(5) / 2)
    expected = Spectrum(law.moments(lambda x: 1, 3, on), law.moments(mp.sqrt, 3, on), 2)
    assert_rule(le.lebesgue_quadrature("sqrt(x)", law.text, 2, 12, on=("3/4", "5/2")), expected)


@pytest.mark.parametrize(
    ("text", "degree", "moment"),
    [
        ("chi(3)", 8, "3*5*7*9"),
        ("rayleigh(1/10)", 6, "2*4*6/10^6"),
        ("weibull(7/17, 1/10)", 7, "gamma(18)/10^7"),
        ("lognormal(0, sqrt(log(2)))", 6, "2^18"),
    ],
)
def test_a_rational_moment_among_irrational_ones_stays_exact(text, degree, moment):
    difference = le.basis_moments(text, 1, f=f"x^{degree} - {moment}")
    assert difference.guarantee == "proved" and texts(difference) == ["0"]


def test_a_classical_weight_in_disguise():
    law, classical = le.gauss_quadrature("gamma(5/2, 1)", 200, 20), le.measures.laguerre("3/2", normalize=True)
    assert [texts(column) for column in law] == [texts(column) for column in le.gauss_quadrature(classical, 200, 20)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal(0, -1)", "needs sigma > 0, but sigma is -1"),
        ("uniform(2, 1)", "needs b > a, but b is 1 and a is 2"),
        ("triangular(0, 1, 2)", "needs mode <= b"),
        ("gamma(2)", "needs a value for scale"),
        ("gamma(2, rate=3)", "has no parameter rate"),
        ("normal(0, 1, mu=2)", "was given mu twice"),
        ("exponential(1, 2)", "give the others by name"),
        ("exponential(1) on [-2, -1]", "none of it lies in"),
        ("student_t(7)", "diverge from degree 7 on; the largest n that works is 3"),
        ("pareto(17/2, 1)", "diverge from degree 9 on; the largest n that works is 4"),
        ("f(3, 9) on [1, oo)", "the largest n that works is 2"),
        ("cauchy(0, 1)", "no n works"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(le.InputError, match=re.escape(message)):
        le.gauss_quadrature(text, 5)


@pytest.mark.parametrize(("sigma", "n"), [(1, 14), (12, 5)])
def test_nodes_of_vastly_different_sizes(sigma, n, monkeypatch):
    monkeypatch.delattr("lebesgue_exact.eigen.tridiagonal.dense_pairs")
    with mp.workdps(10 * n * sigma**2 + 200):
        own = [mp.exp(mp.mpf(k * sigma) ** 2 / 2) for k in range(2 * n)]
        expected = Spectrum(own, own[1:], n)
    assert_rule(le.gauss_quadrature(f"lognormal(0, {sigma})", n, 30), expected)
