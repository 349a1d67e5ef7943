"""One formula that holds an expression with endless switches."""

from fractions import Fraction

import pytest
from flint import arb

from lebesgue_exact.calculus.hull import hull, values_on
from lebesgue_exact.errors import Unproved
from lebesgue_exact.expressions.algebra import INFINITY, term
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working

from .reference import as_ball, assert_hull_holds, true_value


@pytest.mark.parametrize(
    ("text", "is_lattice", "has_unknown"),
    [
        ("floor(7/2)*x", False, False),
        ("floor(x**2 + 1)", True, False),
        ("floor(x**2 + 1)", False, True),
        ("floor(x/2)", True, True),
        ("abs(sin(x))", False, False),
        ("abs(1 - x)", False, False),
        ("sqrt(1 + sin(x))", False, False),
        ("Max(sin(x), -1) + Min(cos(x), 1)", False, False),
        ("Max(x, 3*log(x) - 1)", False, False),
        ("Max(floor(x), 4*sqrt(x))", False, True),
        ("Min(sin(x), 0)", False, True),
        ("Max(sin(x), cos(x), 1/2)", False, True),
        ("Min(sin(x), oo)", False, False),
        ("Piecewise((1, x < 1), (x, sin(x) > 0), (-x, cos(x) < oo))", False, True),
        ("Piecewise((1, sin(x) > 0 and x < oo), (5, cos(x) > 0), (-2, True))", False, True),
        ("(1 - x)**(x - 4)", True, True),
    ],
)
def test_a_hull_holds_the_true_values(text, is_lattice, has_unknown):
    formula = hull(parse(text), term(2), INFINITY, is_lattice=is_lattice)
    assert formula.has("within") == has_unknown
    assert_hull_holds(formula, text, [k if is_lattice else Fraction(5 * k, 7) for k in range(3, 22)])


@pytest.mark.parametrize(
    ("text", "is_lattice", "cause"),
    [
        ("(-1)^x", False, "is a whole number"),
        ("(-1)^(x/2)", True, "is a whole number"),
        ("1/(floor(x) - 7)", False, "cannot find the sign"),
        ("Piecewise((1, sin(x) > 0))", False, "some branch"),
        ("Piecewise((1, sin(x) > 0 or 1/(x - 9) > 0), (0, True))", False, "cannot find the sign"),
        ("Piecewise((log(1 - x), sin(x) > 0), (0, True))", False, "not shown to be defined"),
    ],
)
def test_what_is_undefined_somewhere_has_no_hull(text, is_lattice, cause):
    with pytest.raises(Unproved, match=cause):
        hull(parse(text), term(2), INFINITY, is_lattice=is_lattice)


@pytest.mark.parametrize(
    ("text", "width"),
    [("abs(x - 1)", 1e-8), ("Max(x, 1/x)**x", 1e-8), ("exp(Min(x, x**2))", 1e-8), ("floor(x)", 0.6)],
)
def test_the_values_on_a_ball_that_holds_a_kink(text, width):
    with working(128):
        values = values_on(parse(text), arb(1, 2**-30))
        assert values.rad() < width
        assert all(values.overlaps(as_ball(true_value(text, 1 + k * 2**-31))) for k in range(-2, 3))


def test_no_values_are_claimed_at_a_pole_or_on_a_ball_without_width():
    assert not values_on(parse("1/abs(x - 1)"), arb(1, 2**-30)).is_finite()
    assert not values_on(parse("floor(x)"), arb(1)).is_finite()
