"""Parameters in weights, what is assumed of them, and whose symbols a result is in."""

import mpmath as mp
import pytest
import sympy
from sympy import Rational as R

import lebesgue_exact as le
from lebesgue_exact.exact import enclosures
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
        ("x", "binomial({N}, {p})", "0 < p, p < 1, 0 < N, Eq(N,floor(N))", {"N": "5", "p": "1/3"}),
        ("2^x", "binomial({N}, {p})", "0 < p, p < 1, 0 < N, Eq(N,floor(N))", {"N": "5", "p": "1/3"}),
        ("exp({a}*x)", "laguerre", "a < 1", {"a": "-3"}),
        ("cosh({a}*x)", "laguerre", "a < 1, -1 < a", {"a": "1/2"}),
        ("exp({a}*x^2)", "hermite", "a < 1", {"a": "1/2"}),
        ("exp({a}*x/5)", "laguerre({p})", "-1 < p, a < 5", {"a": "2", "p": "1/3"}),
        ("x^{a}", "laguerre", "-1 < a", {"a": "1/2"}),
        ("1/(x - {a})", "legendre", "1 < a**2", {"a": "-3"}),
        ("log(x + {a})", "legendre", "1 < a", {"a": "2"}),
        ("exp(x)", "gamma(2, {s})", "0 < s, s < 1", {"s": "1/2"}),
    ],
)
def test_a_rule_holds_under_its_assumptions(f, measure, assumed, values):
    names, numbers = {name: name for name in values}, {name: f"({text})" for name, text in values.items()}
    rule = le.exact_quadrature(f.format(**names), measure.format(**names), 2)
    assert sorted(str(claim).replace(", ", ",") for claim in rule.assumptions) == sorted(assumed.split(", "))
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


@pytest.mark.parametrize(
    ("f", "on", "inside", "outside"),
    [
        ("1/sqrt(x**2 - 1)", ("a + 10", "a + 11"), (-8, 50), (-14,)),
        ("1/(x**2 + a*x + 30)", (0, 1), (-10, 10), (20,)),
        ("1/(1 + x**4)", (0, "a"), (R(1, 2), 9), (-1,)),
        ("x**(a + 10)/(exp(x) - 1)", (0, "oo"), (-9, 1), (R(-21, 2),)),
        ("x**(a + 10)*erfc(x)", (0, "oo"), (-10,), (-12,)),
        ("exp(-x**a)", (0, "oo"), (1, 3), (-1,)),
        ("asin(a*x/10)", (0, 1), (-9, 9), (-11, 11)),
        ("sqrt(a + 10)*x", (0, 1), (-9,), (-11,)),
        ("sin(x)**(a + 10)", (0, "pi/2"), (-9, 1), (-12,)),
        ("1/(a + cos(x))", (0, "pi"), (2, 40), (0,)),
        ("exp((a - 10)*x**2)", (0, 1), (-3, 12), ()),
    ],
)
def test_the_assumptions_hold_far_from_the_trials(f, on, inside, outside):
    a = sympy.Symbol("a", real=True)
    moments = le.exact_moments(from_weight(f, on=on), 1) if "oo" in on else le.exact_moments("legendre", 1, on=on, f=f)
    claims = sympy.And(*moments.assumptions)
    assert [bool(claims.subs(a, number)) for number in (*inside, *outside)] == [True] * len(inside) + [False] * len(
        outside
    )
    for number in inside:
        function = sympy.lambdify("x", sympy.sympify(f, {"a": number}), "mpmath")
        true = mp.quad(function, [float(sympy.sympify(end, {"a": number})) for end in on])
        assert abs(complex(moments[0].subs(a, number)) / true - 1) < 1e-9


def test_a_weight_is_assumed_positive_far_from_the_trials():
    assert set(map(str, le.exact_moments(from_weight("10 + a*cos(x)", on=(0, "pi")), 1).assumptions)) == {
        "-10 < a",
        "a < 10",
    }


def test_orthonormal_polynomials_keep_their_sign():
    (constant,) = le.exact_recurrence("legendre", 1, on=(0, "a^2")).orthonormal
    assert [constant.subs(*constant.free_symbols, a) for a in (-2, 2)] == [R(1, 2), R(1, 2)]


def test_a_sum_is_checked():
    with pytest.raises(le.InputError, match="undefined"):
        le.exact_quadrature("x", "legendre", 2, on=("-h", "h")).integrate("log(x)")
    tiny = le.exact_quadrature("x", "legendre", 2).integrate
    with pytest.raises(le.InputError, match="differs from the proved digits"):
        tiny("sqrt((log(1 + 1e-20) - 1e-30)^2*x^2)")


def test_a_sum_at_a_node_that_is_kept_in_one_piece():
    total = le.exact_quadrature("1/(2 + x^3)", "legendre", 1).integrate("exp(x)")
    assert abs(total.n(20) - 2 * mp.exp(mp.quad(lambda s: 1 / (2 + s**3), [-1, 1]) / 2)) < 1e-12


def test_a_rule_that_no_sample_can_check_is_withheld(monkeypatch):
    monkeypatch.setattr(enclosures, "_order", lambda *arguments: None)
    with pytest.raises(le.InputError, match="checked at no values"):
        le.exact_quadrature("a*x^2", "legendre", 2)


def test_json_holds_every_assumption():
    (claims,) = le.exact_quadrature("Heaviside(x - c)", "legendre", 1).sheet.data()[0]["lines"].values()
    assert [bool(sympy.sympify(claims, {"c": sympy.S(c)})) for c in (-2, 0, 2)] == [False, True, False]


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
    from_text = le.exact_quadrature("x", "legendre", 2, on=(0, "h"))
    assert (
        from_text.integrate(h * x).free_symbols == from_text.integrate(sympy.Function("g")(x + h)).free_symbols == {h}
    )
    assert le.exact_moments(le.measures.jacobi(h, t), 2, basis="jacobi(h, t)")[1] == 0
    assert le.bases.legendre.evaluate([0, 1], x + h) == x + h
    with pytest.raises(le.InputError, match="both named h"):
        le.exact_quadrature(sympy.Symbol("h", positive=True) * x, legendre(on=(0, h)), 1)
