"""Identities about a zero that has no closed form, which only its equation can show."""

import pytest
from flint import fmpq

import lebesgue_exact as le
from lebesgue_exact.expressions import identities
from lebesgue_exact.expressions.algebra import x
from lebesgue_exact.expressions.calls import normal, substituted
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.expressions.roots import Root


@pytest.mark.parametrize(
    ("equation", "interval", "formula", "is_zero"),
    [
        # A multiple of the equation
        ("cos(x) - x", ("7/10", "4/5"), "3*x - 3*cos(x)", True),
        ("cos(x) - x", ("7/10", "4/5"), "3*x - 2*cos(x)", False),
        ("cos(x) - x", ("7/10", "4/5"), "x - cos(x) + 10^-40", False),
        # The remainder on division by it: x⁵ = x² + x + 1 where x³ = x + 1
        ("x^3 - x - 1", ("13/10", "7/5"), "x^5 - x^2 - x - 1", True),
        ("x^3 - x - 1", ("13/10", "7/5"), "pi*x^4 - pi*x^2 - pi*x + x^3 - x - 1", True),
        ("x^3 - x - 1", ("13/10", "7/5"), "x^5 - x^2 - x", False),
        ("x^3 - x - 1", ("13/10", "7/5"), "x^5 - x^2 - x - 1 + 10^-40*x", False),
        ("x^3 - x - 1", ("13/10", "7/5"), "x^2 - x - 1", False),
        # A closed form that solves it, within the interval or outside
        ("x*exp(x) - 2*log(2)", ("3/5", "7/10"), "x - log(2)", True),
        ("x*exp(x) - 2*log(2)", ("3/5", "7/10"), "x - log(2) - 10^-40", False),
        ("2^x - x^2", ("39/10", "41/10"), "pi*x - 4*pi", True),
        ("2^x - x^2", ("39/10", "41/10"), "x - 2", False),
        ("2^x - x^2", ("19/10", "21/10"), "x - 4", False),
    ],
)
def test_an_identity_at_a_root(equation, interval, formula, is_zero):
    root = Root(normal(parse(equation)), *map(fmpq, interval)).constant()
    constant = substituted(normal(parse(formula)), {x: root})
    assert identities._by_equation(constant, root, 4) == is_zero
    assert identities.vanishes(constant) == is_zero


def test_a_break_point_that_is_found_twice_is_one():
    rule = le.lebesgue_quadrature("sign(x*exp(x) - 2*log(2))*sign(x - log(2))", "legendre on [0, 1]", 1, 10)
    assert (rule.guarantee, rule.nodes[0]) == ("proved", 1)
