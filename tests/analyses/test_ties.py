"""Exact arithmetic decides what balls cannot: a value of K that is a rounding tie, and g at a node where it jumps."""

from fractions import Fraction

import mpmath as mp
import pytest

import lebesgue_exact as le

from ..reference import assert_digits

SAMPLE = le.measures.from_points([2, 3, 5], [1, 2, 4])


@pytest.mark.parametrize(
    ("point", "measure", "n", "digits", "rounded"),
    [
        (1, "legendre", 4, 2, "1.2e-1"),  # at an end K = 2/n²
        (3, "legendre on [-3, 3]", 4, 2, "3.8e-1"),
        ("pi", "uniform(0, pi)", 4, 2, "6.2e-2"),
        (0, "laguerre", 40, 1, "2e-2"),  # 1/n
        (3, le.measures.from_moments([Fraction(7, 2), 0, Fraction(7, 2)]), 2, 1, "4e-1"),  # ⟨1⟩/(1 + x²)
        (0, "3*dirac(0)/20 + dirac(1) + dirac(5)", 3, 1, "2e-1"),  # with n atoms, K is the mass of each
    ],
)
def test_a_tie_of_k_is_proved_and_goes_to_the_even_digit(point, measure, n, digits, rounded):
    value = le.christoffel_function(point, measure, n, digits)
    assert (str(value), value.guarantee) == (rounded, "proved")


@pytest.mark.parametrize(
    ("point", "rounded"), [("1 - 1e-40", "1.3e-1"), ("1 + 1e-40", "1.2e-1"), ("1 - pi*1e-40", "1.3e-1")]
)
def test_k_close_to_a_tie_is_rounded_to_its_own_side(point, rounded):
    value = le.christoffel_function(point, "legendre", 4, 2)  # K falls through 1/8 at 1
    assert (str(value), value.guarantee) == (rounded, "proved")


@pytest.mark.parametrize(
    ("point", "measure"),
    [
        ("3 - 1e-900", "5*normal(0, 1)/2"),
        (3, le.measures.from_moments(["2.5 + pi*1e-900", 0, "2.5 + pi*1e-900"])),
        (3, le.measures.from_moments(["2.5", 0, "2.5"], uncertainty="1e-60")),
    ],
    ids=["the point", "the mass", "uncertain moments"],
)
def test_k_that_no_ball_parts_from_a_tie_is_not_taken_for_it(point, measure):
    assert le.christoffel_function(point, measure, 2, 1).guarantee == "bounded"


# Each h is 0 at every node, and the last entry is the total.
RULES = {
    "square roots": (lambda: le.gauss_quadrature("legendre", 2, 20), "3*x^2 - 1", 2),
    "roots of a cubic": (lambda: le.gauss_quadrature("laguerre", 3, 20), "x^3 - 9*x^2 + 18*x - 6", 1),
    "moved and scaled": (lambda: le.gauss_quadrature("uniform(0, pi)", 2, 20), "3*(2*x/pi - 1)^2 - 1", 1),
    "given nodes": (lambda: le.gauss_quadrature("legendre", 5, 20, kind="clenshaw-curtis"), "2*x^5 - 3*x^3 + x", 2),
    "a pencil": (lambda: le.lebesgue_quadrature("x^3", "legendre", 2, 20), "25*x^2 - 3", 2),
    "a repeated node": (lambda: le.lebesgue_quadrature("sign(x)^2/3", "legendre", 2, 20), "3*x - 1", 2),
    "a shifted pencil": (lambda: le.lebesgue_quadrature("pi*x^3 + 1", "legendre", 2, 20), "25*((x - 1)/pi)^2 - 3", 2),
    "listed values": (lambda: le.lebesgue_quadrature("sqrt(x)", SAMPLE, 3, 20), "(x^2 - 2)*(x^2 - 3)*(x^2 - 5)", 7),
    "a constant": (lambda: le.lebesgue_quadrature("sqrt(2)", "legendre", 3, 20), "x^2 - 2", 2),
}


@pytest.mark.parametrize(("make", "h", "total"), RULES.values(), ids=RULES)
def test_a_jump_at_the_nodes_and_just_beside_them(make, h, total):
    rule = make()
    sums = [rule.integrate(f"sign({h} + {offset})") for offset in (0, "1e-900", "-1e-900")]
    assert [value.guarantee for value in sums] == ["proved"] * 3
    assert str(sums[0]) == "0"
    assert_digits(sums[1:], [total, -total])


@pytest.mark.parametrize(("make", "h", "total"), RULES.values(), ids=RULES)
def test_a_kink_just_beside_the_nodes(make, h, total):
    tiny = make().integrate(f"abs({h} - 1e-100)")
    assert tiny.guarantee == "proved"
    assert_digits([tiny], [Fraction(total, 10**100)])


def test_a_node_on_the_edge_of_the_domain_and_just_beyond_it():
    rule = le.gauss_quadrature("legendre", 2, 20)
    assert_digits([rule.integrate("1 + sqrt(3*x^2 - 1)")], [2])
    for g in "sqrt(3*x^2 - 1 - 1e-200)", "1/(3*x^2 - 1)":
        with pytest.raises(le.InputError, match=r"undefined.*sqrt\(3\)/3"):
            rule.integrate(g)
    with pytest.raises(le.InputError, match=r"^'1/\(3\*x\*\*2 - 1\)' is undefined"):
        rule.integrate("1/(3*x^2 - 1)")


def test_a_jump_between_two_nodes_that_the_first_balls_do_not_part():
    rule = le.lebesgue_quadrature("1/3 + x*1e-900", le.measures.from_points([0, 1], [1, 4]), 2, 20)
    assert_digits([rule.integrate("sign(x - 1/3)")], [4])


def test_a_jump_at_a_node_that_has_no_exact_form_is_refused():
    rule = le.lebesgue_quadrature("exp(x)", "legendre", 1, 20)  # the node is sinh(1)
    assert_digits([rule.integrate("floor(x/sinh(1) + 1e-200)")], [2])
    with pytest.raises(le.PrecisionError):
        rule.integrate("floor(x/sinh(1))")


def test_a_jump_beside_a_node_of_a_rule_too_large_for_exact_nodes():
    rule = le.gauss_quadrature("uniform(0, pi)", 201, 20)
    middle_weight = 1 / (201 * mp.legendre(200, 0)) ** 2
    assert_digits([rule.integrate("sign(x - pi/2 + 1e-100)")], [middle_weight])
