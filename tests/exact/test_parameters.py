"""Parameters in weights, what is assumed of them, and whose symbols a result is in."""

import pytest
import sympy
from sympy import Rational as R

import lebesgue_exact as le
from lebesgue_exact.measures import from_weight, legendre

from ..reference import assert_digits
from .test_exact import value

LINE, HALF_LINE = "on (-oo, oo)", "on [0, oo)"


@pytest.mark.parametrize(
    ("f", "measure", "assumed", "values"),
    [
        ("x", "weight x^{a} on [0, {h}]", "0 < h, -1 < a", {"a": "-1/2", "h": "3"}),
        ("x", f"weight exp(-{{a}}*x) {HALF_LINE}", "0 < a", {"a": "4"}),
        ("cos(x)", f"weight exp(-(x - {{m}})^2/(2*{{s}}^2)) {LINE}", "0 < s", {"m": "-1", "s": "2"}),
        ("x", "weight x^{a}*(1 - x)^{b} on [0, 1]", "-1 < a, -1 < b", {"a": "1/3", "b": "2"}),
        ("x", "weight abs(x)^{a} on [-1, 1]", "-1 < a", {"a": "1/2"}),
        ("x", "weight 1 + {a}*x on [-1, 1]", "a < 1, -1 < a", {"a": "-1/2"}),
        ("x", "weight x^(-{a}) on [1, oo)", "4 < a", {"a": "9/2"}),
        ("x", f"weight 1/cosh({{a}}*x) {LINE}", "0 < a", {"a": "2"}),
        ("x", "binomial({N}, {p})", "0 < p, p < 1, 0 < N", {"N": "5", "p": "1/3"}),
        ("2^x", "binomial({N}, {p})", "0 < p, p < 1, 0 < N", {"N": "5", "p": "1/3"}),
        ("exp({a}*x)", "laguerre", "a < 1", {"a": "-3"}),
        ("cosh({a}*x)", "laguerre", "a < 1, -1 < a", {"a": "1/2"}),
        ("exp({a}*x^2)", "hermite", "a < 1", {"a": "1/2"}),
        ("x^{a}", "laguerre", "-1 < a", {"a": "1/2"}),
        ("1/(x - {a})", "legendre", "1 < a**2", {"a": "-3"}),
        ("log(x + {a})", "legendre", "1 < a", {"a": "2"}),
        ("exp(x)", "gamma(2, {s})", "0 < s, 1 < 1/s", {"s": "1/2"}),
    ],
)
def test_a_rule_holds_under_its_assumptions(f, measure, assumed, values):
    names, numbers = {name: name for name in values}, {name: f"({text})" for name, text in values.items()}
    rule = le.exact_quadrature(f.format(**names), measure.format(**names), 2)
    assert sorted(map(str, rule.assumptions)) == sorted(assumed.split(", "))
    numeric = le.lebesgue_quadrature(f.format(**numbers), measure.format(**numbers), 2, 30)
    given = {sympy.Symbol(name, real=True): R(text) for name, text in values.items()}
    pairs = sorted(
        (value(node.xreplace(given), 50), value(w.xreplace(given), 50)) for node, w in zip(*rule, strict=True)
    )
    assert_digits(numeric.nodes + numeric.weights, [part for column in zip(*pairs, strict=True) for part in column])
    chosen = rule.subs(**values)
    assert_digits(numeric.nodes + numeric.weights, [value(part, 50) for part in chosen.nodes + chosen.weights])


@pytest.mark.parametrize(
    ("f", "measure", "values", "cause"),
    [
        ("exp(a*x)", "laguerre", {"a": 1}, "breaks the assumption a < 1"),
        ("x", "jacobi(a, b)", {"b": -2}, "breaks the assumption -1 < b"),
        ("x", "legendre on [a, b]", {"a": 2, "b": 1}, "breaks the assumption a < b"),
        ("x", "binomial(N, p)", {"N": "5/2"}, "whole number"),
        ("a*x", "legendre", {"b": 1}, "its parameters are a"),
        ("a*x", "legendre", {"a": "x"}, "constant"),
    ],
)
def test_subs_refuses(f, measure, values, cause):
    with pytest.raises(le.InputError, match=cause):
        le.exact_quadrature(f, measure, 2).subs(**values)


def test_subs_is_right_at_special_values_and_may_be_partial():
    a, b, h = sympy.symbols("a b h", real=True)
    rule = le.exact_quadrature("a + b*x^2", "legendre", 2)
    assert (rule.subs(b, 0).nodes, rule.subs({b: 0}).multiplicities) == ((a,), (2,))
    assert le.exact_quadrature("x", "legendre", 1, on=(a, b)).subs(b="a + 2*h").nodes == (a + h,)


def test_conditions_that_cannot_be_read_off_draw_a_warning():
    with pytest.warns(le.LebesgueWarning, match="assumptions do not ensure"):
        le.exact_quadrature("x", from_weight("1 + a*cos(x)", on=(0, "pi")), 1)


def test_a_parameter_in_a_weight_is_refused_for_digits():
    with pytest.raises(le.InputError, match="unknown name 'a'"):
        le.gauss_quadrature(from_weight("x^a", on=(0, 1)), 2)
    with pytest.raises(le.InputError, match="unknown name 't'"):
        from_weight("exp(-t)")


def test_results_are_in_the_callers_symbols():
    x, h, t = sympy.symbols("x h t")
    rule = le.exact_quadrature(x**2, legendre(on=(0, h)), 2)
    assert sympy.Tuple(*rule.eigenfunctions, rule.christoffel_function, rule.radon_nikodym("x")).free_symbols == {x, h}
    assert le.exact_quadrature("x - h", legendre(on=(0, h)), 1).nodes == (-h / 2,)
    assert rule.integrate("h").free_symbols == {h}
    assert le.exact_recurrence(from_weight(sympy.exp(-h * x), on=(0, "oo")), 1).polynomials == (1, x - 1 / h)
    assert le.exact_quadrature(sympy.Lambda(t, t**2), "legendre", 2).christoffel_function.free_symbols == {t}
    assert le.exact_quadrature("x", "legendre", 2).christoffel_function.free_symbols == {le.x}
    assert le.exact_moments("legendre", 1, f=sympy.cos(h * x)) == (2 * sympy.sin(h) / h,)
    with pytest.raises(le.InputError, match="both named h"):
        le.exact_quadrature(sympy.Symbol("h", positive=True) * x, legendre(on=(0, h)), 1)
