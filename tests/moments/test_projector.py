"""The matrix of K from a stand-in, against plain panels and against mpmath."""

import itertools
import random

import mpmath as mp
import pytest
from flint import acb, arb

import lebesgue_exact as le
from lebesgue_exact.measures.lookup import as_measure
from lebesgue_exact.moments import proved
from lebesgue_exact.moments.polynomial_space import PolynomialSpace
from lebesgue_exact.moments.projector import Projector, stand_in_moments
from lebesgue_exact.precision.context import working

W = le.measures.from_weight


@pytest.mark.parametrize(
    "measure",
    [
        W("-log(x)", on=(0, 1)),
        W("1e-30/(2 + cos(x))", on=(0, 2)),
        W("exp(x**2 - x**4)", on=("-oo", "oo")),
        W("abs(x) + 1/(2 + x)"),  # one piece has a Cauchy transform
        "weibull(3/2, 1)",
        "1000*logistic(0, 1) + uniform(4, 5) + dirac(7)",
    ],
    ids=str,
)
def test_a_stand_in_gives_the_digits_of_plain_panels(measure, monkeypatch):
    def numbers():
        rule = le.lebesgue_quadrature("christoffel", measure, 4, 12)
        return rule.guarantee, str(rule.nodes), str(rule.weights)

    def noted(charts, count, kernel):
        found.append(stand_in_moments(charts, count, kernel))
        return found[-1]

    found = []
    monkeypatch.setattr(proved, "stand_in_moments", noted)
    short = numbers()
    assert found and all(found)
    monkeypatch.setattr(proved, "stand_in_moments", lambda *arguments: None)
    assert short == numbers()


def test_the_bound_holds_for_every_product_and_is_infinite_at_a_pole():
    rng, size = random.Random(0), 9
    with working(128):
        poles = PolynomialSpace(as_measure("legendre"), size).kernel().poles
        projector = Projector([pole for pole in poles if pole.imag > 0])
        assert not any(projector.bound(pole).is_finite() for pole in poles)
        for pole, reach in itertools.product(poles, (1e-6, 0.03, 5)):
            point = complex(pole) + reach * complex(rng.uniform(-1, 1), rng.uniform(-1, 1))
            members = [mp.sqrt(k + 0.5) * mp.legendre(k, point) for k in range(size)]
            largest = mp.fsum(members, absolute=True, squared=True) / abs(mp.fsum(p * p for p in members))
            assert largest <= float(projector.bound(acb(point))) <= 8 * size * largest


@pytest.mark.parametrize("exponent", [390, 401, 1100, 10**6])
def test_the_bound_follows_a_slow_tail_beyond_the_range_of_floats(exponent):
    with working(128):
        root, t = acb(1, 1) * arb(2) ** 399, acb(1, 2) * arb(2) ** exponent
        projector, product = Projector([root] * 8), abs((t - root.conjugate()) / (t - root)) ** 8
        assert product * (1 - 1e-15) < projector.bound(t) < 1.001 * product
