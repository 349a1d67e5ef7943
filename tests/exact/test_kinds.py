"""Rules of every kind in closed form, against textbooks, mpmath and the numeric rules."""

import json
import math
import pickle

import mpmath as mp
import pytest
import sympy
from sympy import Rational as R
from sympy import cos, pi, sin, sqrt

import lebesgue_exact as le
from lebesgue_exact.exact import forms
from lebesgue_exact.exact.printing import for_people
from lebesgue_exact.measures import from_points, from_weight

from ..reference import assert_digits
from .test_exact import value

a, b, h = sympy.symbols("a b h", real=True)


def rule(measure, n, **options):
    return le.exact_quadrature("x", measure, n, **options)


@pytest.mark.parametrize(
    ("measure", "n", "options"),
    [
        ("legendre", 4, {"kind": "radau", "end": "right"}),
        ("laguerre", 3, {"kind": "radau"}),
        ("jacobi(1/2, 2)", 4, {"kind": "lobatto"}),
        ("legendre", 7, {"kind": "kronrod"}),
        ("legendre", 15, {"kind": "patterson"}),
        ("hermite", 9, {"kind": "patterson", "sequence": (1, 3, 9)}),
        ("legendre on [0, pi]", 8, {"kind": "clenshaw-curtis"}),
        ("chebyshev2", 9, {"kind": "fejer1"}),
        ("weight exp(x) on [0, 1]", 4, {"kind": "fejer2"}),
        ("weight sqrt(x) on [0, 2]", 4, {"kind": "newton-cotes"}),
        ("legendre", 3, {"fixed_nodes": ["sqrt(2)/2"]}),
        ("legendre on [1, 4]", 3, {"fixed_nodes": [1, "pi", "E"]}),
        ("chebyshev2 on [0, 3]", 8, {}),
    ],
)
def test_every_kind_agrees_with_the_numeric_rule(measure, n, options):
    exact, numeric = rule(measure, n, **options), le.gauss_quadrature(measure, n, 60, **options)
    with mp.workdps(80):
        assert_digits(numeric.nodes + numeric.weights, map(value, exact.nodes + exact.weights))
    assert exact.degree >= numeric.degree
    assert "Polynomial of all nodes" in str(exact.steps()) or not options


@pytest.mark.parametrize(
    ("kind", "n", "steps", "weights", "degree", "constant"),
    [  # Abramowitz and Stegun, 25.4
        ("newton-cotes", 2, 1, (R(1, 2), R(1, 2)), 1, R(-1, 12)),
        ("newton-cotes", 3, 2, (R(1, 3), R(4, 3), R(1, 3)), 3, R(-1, 90)),
        ("newton-cotes", 4, 3, (R(3, 8), R(9, 8), R(9, 8), R(3, 8)), 3, R(-3, 80)),
        ("newton-cotes", 5, 4, tuple(R(2 * c, 45) for c in (7, 32, 12, 32, 7)), 5, R(-8, 945)),
        ("newton-cotes", 7, 6, tuple(R(c, 140) for c in (41, 216, 27, 272, 27, 216, 41)), 7, R(-9, 1400)),
        ("newton-cotes-open", 2, 3, (R(3, 2), R(3, 2)), 1, R(3, 4)),
        ("newton-cotes-open", 3, 4, (R(8, 3), R(-4, 3), R(8, 3)), 3, R(14, 45)),
    ],
)
def test_newton_cotes_rules_read_as_in_the_tables(kind, n, steps, weights, degree, constant):
    found = rule("legendre", n, on=(0, steps * h), kind=kind)
    assert found.weights == tuple(weight * h for weight in weights)
    assert (found.degree, found.error_constant) == (degree, constant * h ** (degree + 2))


@pytest.mark.parametrize("n", [1, 2, 5])
def test_gauss_error_constants(n):
    f = math.factorial
    assert rule("legendre", n).error_constant == R(2 ** (2 * n + 1) * f(n) ** 4, (2 * n + 1) * f(2 * n) ** 3)
    assert rule("laguerre", n).error_constant == R(f(n) ** 2, f(2 * n))
    assert rule("hermite", n).error_constant == sqrt(pi) * R(f(n), 2**n * f(2 * n))


@pytest.mark.parametrize(
    ("n", "options"),
    [
        *((n, {"kind": kind}) for kind in ("clenshaw-curtis", "fejer1", "fejer2") for n in (2, 3, 4, 5)),
        (5, {"kind": "kronrod"}),
        (10, {"kind": "newton-cotes"}),
        *((2, {"fixed_nodes": nodes}) for nodes in (["-1/2", "1/2"], ["-3/5", "3/5"], ["1/2"], [-1, "1/2"])),
    ],
)
def test_the_constant_is_given_just_where_the_peano_kernel_keeps_its_sign(n, options):
    found = rule("legendre", n, **options)
    with mp.workdps(60):
        pairs, d = list(zip(map(value, found.nodes), map(value, found.weights), strict=True)), found.degree
        places = [mp.mpf(k) / 400 for k in range(-399, 400)]
        kernel = [(1 - s) ** (d + 1) / (d + 1) - sum(w * max(x - s, 0) ** d for x, w in pairs) for s in places]
    assert (found.error_constant is not None) == (min(kernel) * max(kernel) > 0)


def test_degrees_beyond_the_promised_one():
    assert rule("legendre", 3, fixed_nodes=["-sqrt(3/5)", 0, "sqrt(3/5)"]).degree == 5
    assert rule(from_points([1, 2, 4]), 3).degree == math.inf
    assert (rule("student_t(4)", 2).degree, rule("student_t(4)", 2).error_constant) == (3, None)
    lebesgue = le.exact_quadrature("x^2", "legendre", 2)
    assert lebesgue.degree is lebesgue.error_constant is None


def test_an_adams_rule_has_its_nodes_outside():
    found = rule("legendre", 3, on=(0, h), fixed_nodes="0,-h,-2*h")
    assert (found.weights, found.error_constant) == ((5 * h / 12, -4 * h / 3, 23 * h / 12), 3 * h**4 / 8)


def test_cosines():
    assert list(map(str, rule("chebyshev", 7).nodes[4:])) == ["cos(5*pi/14)", "cos(3*pi/14)", "cos(pi/14)"]
    second = rule("chebyshev2", 6)
    assert (second.nodes[-1], second.weights[-1]) == (cos(pi / 7), pi * sin(pi / 7) ** 2 / 7)


@pytest.mark.parametrize("n", [4, 6])
def test_a_general_interval_is_the_standard_one_mapped(n):
    mapped, standard = rule("legendre", n, on=(a, b)), rule("legendre", n)
    assert len(str(mapped.sheet)) < 3 * len(str(standard.sheet))
    with mp.workdps(60):
        for column, own, shift in [(mapped.nodes, standard.nodes, 3), (mapped.weights, standard.weights, 0)]:
            for found, plain in zip(column, own, strict=True):
                assert abs(value(found.xreplace({a: R(1), b: R(5)}), 50) - shift - 2 * value(plain, 50)) < 1e-40


def test_embedded_weights():
    assert rule("legendre", 7, kind="kronrod").embedded_weights == (0, R(5, 9), 0, R(8, 9), 0, R(5, 9), 0)
    assert rule("legendre", 5, on=(0, h), kind="newton-cotes").embedded_weights == (h / 6, 0, 2 * h / 3, 0, h / 6)


@pytest.mark.parametrize(
    ("measure", "n", "kind"),
    [("legendre on [0, pi]", 11, "kronrod"), ("chebyshev2", 13, "fejer2"), ("weight exp(x) on [0, 1]", 3, "kronrod")],
)
def test_embedded_weights_agree_with_the_numeric_rule(measure, n, kind):
    with mp.workdps(50):
        closed = [value(weight, 45) for weight in rule(measure, n, kind=kind).embedded_weights]
        assert_digits(le.gauss_quadrature(measure, n, 30, kind=kind).embedded_weights, closed)


def test_embedded_weights_do_not_depend_on_how_a_node_is_written(monkeypatch):
    kronrod = rule("legendre", 5, kind="kronrod")
    monkeypatch.setattr(forms, "_FORMS", (forms.Single, forms.Indexed))
    assert kronrod.embedded_weights == (0, 1, 0, 1, 0)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (pi * (R(1, 4) - sqrt(3) / 12), "pi*(3 - sqrt(3))/12"),
        (-3 * (a / 2 + b / 2) * (h / 3 + R(1, 3)) / pi, "-(a + b)*(h + 1)/(2*pi)"),
        (le.x - a / 2 - b / 2, "x - (a + b)/2"),
        ((a + 1) ** -2, "1/(a + 1)**2"),
        (h ** (a ** R(-3, 2)), "h**(1/a**(3/2))"),
    ],
)
def test_fractions_are_written_as_on_a_blackboard(formula, text):
    assert for_people(formula, {}) == text
    assert sympy.expand(sympy.sympify(text, {"a": a, "b": b, "h": h, "x": le.x}) - formula) == 0


def test_orthonormal_polynomials_on_any_interval():
    constant, line = le.exact_recurrence("legendre", 2, on=(a, b)).orthonormal
    assert constant == 1 / sqrt(b - a)
    assert line == 2 * sqrt(3) * (le.x - a / 2 - b / 2) / (b - a) ** R(3, 2)


@pytest.mark.parametrize("g", ["x^12 + pi*x", "1/(3 + x)", "abs(x - 1/4)", "exp(x)*sin(x)", "floor(3*x)"])
@pytest.mark.parametrize(("measure", "n"), [("legendre", 3), ("legendre", 6), ("chebyshev", 7)])
def test_sums(g, measure, n):
    with mp.workdps(50):
        assert_digits([le.gauss_quadrature(measure, n, 30).integrate(g)], [value(rule(measure, n).integrate(g), 45)])


def test_sums_with_parameters():
    g, simpson = sympy.Function("g"), rule("legendre", 3, on=(0, h), kind="lobatto")
    assert sympy.expand(simpson.integrate(g) - h * (g(0) + 4 * g(h / 2) + g(h)) / 6) == 0
    assert simpson.integrate("a*x^4") == 5 * a * h**5 / 24
    assert sympy.expand(simpson.integrate("abs(x - h/2)")) == h**2 / 6


@pytest.mark.parametrize("g", ["1/x", "x/x", "log(x)", "sqrt(x)"])
def test_a_sum_is_refused_where_g_is_undefined(g):
    with pytest.raises(le.InputError, match=r"pole|undefined"):
        rule("legendre", 3).integrate(g)


@pytest.mark.parametrize(
    ("f", "measure", "n", "options", "cause"),
    [
        ("x", "hermite", 7, {"kind": "kronrod"}, "real nodes"),
        ("x", "legendre", 2, {"fixed_nodes": [0]}, "not unique"),
        ("x", "laguerre", 3, {"kind": "lobatto"}, "infinite"),
        ("x^2", "legendre", 3, {"kind": "lobatto"}, "f must be x"),
    ],
)
def test_refusals(f, measure, n, options, cause):
    with pytest.raises(le.InputError, match=cause):
        le.exact_quadrature(f, measure, n, **options)


def test_a_wrong_form_is_withheld(monkeypatch):
    monkeypatch.setattr(forms, "neat", lambda form: form * (1 + R(1, 10**20)))
    with pytest.raises(le.InputError, match="differs from the proved digits"):
        rule("legendre", 4)


def test_recurrences():
    found = le.exact_recurrence("laguerre(a)", 3)
    assert found.alpha == (a + 1, a + 3, a + 5)
    assert found.beta == (sympy.gamma(a + 1), a + 1, 2 * a + 4)
    assert sympy.expand(found.polynomials[3] + 6 * sympy.assoc_laguerre(3, a, le.x)) == 0
    assert pickle.loads(pickle.dumps(found)).subs(a=1).beta == (1, 2, 6)
    members = le.exact_recurrence(from_weight("x^2", on=(0, 1)), 3).orthonormal
    gram = [[sympy.integrate(le.x**2 * p * q, (le.x, 0, 1)) for p in members] for q in members]
    assert sympy.Matrix(gram) == sympy.eye(3)


def test_the_commands(run):
    def data(*words):
        return json.loads(run(*words, "--format", "json").stdout)

    assert "degree" not in data("exact", "-n", 2)
    found = data("exact", "-n", 3, "--kind", "kronrod", "--error-term", "--embedded-weights", "--integrate", "x^6")
    assert [found[key] for key in ("degree", "error_constant", "sum")] == [5, "1/15750", "6/25"]
    assert found["embedded_weights"] == ["0", "2", "0"]
    assert data("moments", "--exact", "-n", 2, "--show", "recurrence")["beta"] == ["2", "1/3"]
    members = data("moments", "--exact", "-n", 2, "--show", "polynomials", "--basis", "legendre")["polynomials"]
    assert members == [["sqrt(2)/2"], ["0", "sqrt(6)/2"]]
    refusal = run("exact", "--weight", "exp(sin(x))", "-n", 3, "--kind", "radau", status=2).stderr
    assert refusal.endswith("lebesgue-exact rule --weight 'exp(sin(x))' -n 3 --kind radau\n")
