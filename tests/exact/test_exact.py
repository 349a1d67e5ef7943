"""Closed forms against textbooks, and against the numeric rules, which come by balls and not by algebra."""

import json
import pickle
import shutil
import subprocess

import mpmath as mp
import pytest
import sympy
from sympy import Rational, pi, sqrt

import lebesgue_exact as le
from lebesgue_exact.measures import from_points, from_weight, legendre

from ..reference import assert_digits

UNIT = legendre(on=(0, 1))
GRID = [
    *(
        (f, measure, n)
        for f in ("x", "x**2", "x**3 - x")
        for measure in ("legendre", "chebyshev", "laguerre", "hermite_e")
        for n in (1, 4)
    ),
    ("x", "jacobi(1/2, -1/3)", 3),
    ("x", "poisson(2)", 3),
    ("x**2", "binomial(6, 1/3)", 3),
    ("2**x", "poisson(1)", 2),
    ("log(x)", from_points([1, 2, 4, 7]), 2),
    ("abs(x)", "chebyshev", 4),
    ("abs(x)", "hermite", 3),
    ("Heaviside(x - 1/2)", "chebyshev", 2),
    ("Max(x, 1)", "laguerre", 2),
    ("exp(x)", "legendre", 2),
    ("exp(x)", "legendre", 4),
    ("exp(x)", "chebyshev", 3),
    ("exp(x)", "jacobi(1/2, 1/3)", 2),
    ("exp(-x/3)", "laguerre(1/2)", 3),
    ("cosh(x)", "hermite", 3),
    ("cos(2*x)", "gegenbauer(2)", 3),
    ("sin(pi*x)", "legendre", 3),
    ("x*sin(x)", "laguerre", 2),
    ("sin(x)**2*exp(x)", legendre(on=(0, "pi")), 2),
    ("1/(1+25*x**2)", "legendre", 3),
    ("1/(2+x)**2", "chebyshev", 2),
    ("1/(1+x**2)", "chebyshev2", 3),
    ("1/(1+x)", "laguerre", 2),
    ("1/(1+x**2)", "hermite", 2),
    ("log(x)", UNIT, 3),
    ("log(x)", "laguerre", 2),
    ("x**(-3/4)", UNIT, 3),
    ("christoffel", "legendre", 2),
    ("x", from_weight("-log(x)", on=(0, 1)), 3),
    ("x", from_weight("exp(-x**4)", on=("-oo", "oo")), 3),
    ("x", from_weight("exp(-x**2)", on=(0, "oo")), 2),
    ("x", from_weight("1/(1+x**2)**4", on=("-oo", "oo")), 2),
    ("8*x**4 - 8*x**2 + 1", "chebyshev", 3),
]


def value(expr, digits=115):
    return mp.mpf(str(sympy.N(expr, digits, maxn=5000)))


@pytest.mark.parametrize(("f", "measure", "n"), GRID, ids=[f"{f} {measure} {n}" for f, measure, n in GRID])
def test_closed_forms_agree_with_the_numeric_rule_to_100_digits(f, measure, n):
    exact, numeric = le.exact_quadrature(f, measure, n), le.lebesgue_quadrature(f, measure, n, 100)
    assert not sympy.Tuple(*exact.nodes, *exact.weights, *exact.eigenfunctions).has(sympy.Float)
    assert exact.multiplicities == numeric.multiplicities
    assert {identity.difference for identity in exact.identities()} == {0}
    with mp.workdps(120):
        assert_digits(numeric.nodes + numeric.weights, map(value, exact.nodes + exact.weights))


@pytest.mark.parametrize(
    ("f", "measure", "n"),
    [
        ("x", "laguerre", 3),
        ("x**2", "legendre", 4),
        ("exp(x)", "legendre", 3),
        ("8*x**4 - 8*x**2 + 1", "chebyshev", 3),
        ("3", "hermite", 3),
    ],
)
def test_eigenfunctions_weights_and_kernels_agree_with_the_numeric_ones(f, measure, n):
    exact, numeric = le.exact_quadrature(f, measure, n), le.lebesgue_quadrature(f, measure, n, 30)
    point = {le.x: Rational(1, 3)}
    assert_digits(
        [psi("1/3") for psi in numeric.eigenfunctions], [value(psi.xreplace(point), 50) for psi in exact.eigenfunctions]
    )
    assert_digits([numeric.christoffel_function("1/3")], [value(exact.christoffel_function.xreplace(point), 50)])
    assert_digits(
        numeric.polynomial_weights("x**4 + pi*x + 1"),
        [value(w, 50) for w in exact.polynomial_weights("x**4 + pi*x + 1")],
    )
    assert_digits(
        le.density_matrix("x**3 + 2", measure, n, 30).moments(),
        [value(m, 50) for m in exact.density_moments("x**3 + 2")],
    )


def test_gauss_legendre_reads_as_in_a_textbook():
    three, five = le.exact_quadrature("x", "legendre", 3), le.exact_quadrature("x", "legendre", 5)
    assert (three.nodes, three.weights) == ((-sqrt(15) / 5, 0, sqrt(15) / 5), tuple(Rational(k, 9) for k in (5, 8, 5)))
    assert five.nodes[2:] == (0, sqrt(5 - 2 * sqrt(Rational(10, 7))) / 3, sqrt(5 + 2 * sqrt(Rational(10, 7))) / 3)
    assert list(map(str, five.weights[2:])) == ["128/225", "(13*sqrt(70) + 322)/900", "(322 - 13*sqrt(70))/900"]


def test_without_radicals_a_node_is_a_crootof_and_its_weight_a_polynomial():
    rule = le.exact_quadrature("x", "laguerre", 3)
    assert rule.nodes[0] == sympy.CRootOf(sympy.laguerre(3, rule.z), 0)
    assert (
        sympy.rem(rule.weight_functions[0] * (4 * sympy.laguerre(4, rule.z)) ** 2 - rule.z, rule.node_polynomial) == 0
    )
    assert pickle.loads(pickle.dumps(rule)).polynomial_weights(1) == rule.weights


def test_a_clustered_rational_problem_with_twenty_nodes():
    f, measure = le.two_stage_model().rate, legendre(on=(0, 1000))
    exact, numeric = le.exact_quadrature(f, measure, 20), le.lebesgue_quadrature(f, measure, 20, 50)
    assert_digits([numeric.nodes[-1], numeric.weights[-1]], map(value, (exact.nodes[-1], exact.weights[-1])))
    assert "p(z)" in str(exact)


@pytest.mark.parametrize(
    ("f", "measure", "n", "values"),
    [
        ("a + b*x**2", "legendre", 3, {"a": "2", "b": "-3"}),
        ("x", "jacobi(p, q)", 2, {"p": "1/2", "q": "3"}),
        ("x", "jacobi(p, q)", 3, {"p": "1/2", "q": "3"}),
        ("Piecewise((2, x < c), (5, True))", "legendre", 2, {"c": "1/3"}),
        ("exp(z*x)", "legendre", 2, {"z": "2"}),
        ("x**2", "poisson(m)", 2, {"m": "3"}),
    ],
)
def test_parameters_can_be_given_values_afterwards(f, measure, n, values):
    rule = le.exact_quadrature(f, measure, n)
    given = {sympy.Symbol(name, real=True): Rational(text) for name, text in values.items()}
    pairs = sorted(
        (value(node.xreplace(given), 50), value(w.xreplace(given), 50))
        for node, w in zip(rule.nodes, rule.weights, strict=True)
    )
    for name, text in values.items():
        f, measure = (part.replace(f"({name}", f"({text}").replace(f" {name})", f" {text})") for part in (f, measure))
    numeric = le.lebesgue_quadrature("2 - 3*x**2" if "a" in values else f, measure, n, 30)
    assert_digits(numeric.nodes + numeric.weights, [part for column in zip(*pairs, strict=True) for part in column])
    assert {identity.difference for identity in rule.identities()} == {0}


@pytest.mark.parametrize(
    ("f", "measure", "a", "true"),
    [
        ("exp(a*x)", "laguerre", "1/2", lambda: 2),
        ("1/(x**2 + a)", "legendre", "4", lambda: mp.atan(0.5)),
        ("1/(x - a)", legendre(on=(-100, 100)), "-300", lambda: mp.log(2)),
        ("exp(-x)", "laguerre(a)", "2", lambda: 0.25),
        ("1/(x + 2)", legendre(on=(0, "a")), "4", lambda: mp.log(3)),
        ("Heaviside(x - a)/x", legendre(on=(100, 200)), "150", lambda: mp.log(mp.mpf(4) / 3)),
        ("2**x", "poisson(a)", "3", lambda: mp.exp(3)),
    ],
)
def test_moments_that_exist_for_some_values_of_a_parameter_are_given(f, measure, a, true):
    (moment,) = le.exact_moments(measure, 1, f=f)
    assert abs(sympy.N(moment.xreplace({sympy.Symbol("a", real=True): Rational(a)}), 40) - true()) < 1e-35


def test_a_symbolic_step_states_its_assumption():
    assert list(map(str, le.exact_quadrature("Heaviside(x - c)", "legendre", 1).assumptions)) == ["-1 < c", "c < 1"]


def test_moments_in_closed_form():
    assert le.exact_moments("chebyshev", 2, f="exp(x)") == (pi * sympy.besseli(0, 1), pi * sympy.besseli(1, 1))
    assert le.exact_moments("legendre", 1, f="1/(2+x)") == (sympy.log(3),)
    assert le.exact_moments("hermite", 3, basis="hermite") == (sqrt(pi), 0, 0)


@pytest.mark.parametrize(
    ("f", "measure", "n", "cause"),
    [
        ("gamma(x + 2)", "legendre", 2, "no closed form.*`rule`"),
        ("abs(cos(x) - x)", "legendre", 2, "`rule`"),
        (mp.exp, "legendre", 2, "callable"),
        ("1/x", "legendre", 2, "diverges"),
        ("a/x**2", "legendre", 1, "diverges"),
        ("a/(x - 1/2)", "chebyshev", 1, "diverges"),
        ("a*exp(2*x)", "laguerre", 1, "diverges"),
        ("exp(2*x)", "laguerre(a)", 1, "diverges"),
        ("a + x**(-3/2)", UNIT, 1, "diverges"),
        ("a*x**5", from_weight("1/(1+x**2)**2", on=(0, "oo")), 1, "diverges"),
        ("a*sqrt(x)", "legendre", 1, "not a finite real"),
        ("x", from_points([1, 2]), 3, "largest n that works is 2"),
        ("Heaviside(x - a) + Heaviside(x - b)", "legendre", 2, "ordered"),
        ("exp(x) + sin(x) + log(x + 2) + a*x", "legendre", 12, "too large"),
    ],
)
def test_refusals(f, measure, n, cause):
    with pytest.raises(le.InputError, match=cause):
        le.exact_quadrature(f, measure, n)


def test_the_commands_print_sympy_syntax(run):
    rule = json.loads(run("exact", "-n", 3, "--format", "json").stdout)
    assert (rule["nodes"], rule["weights"]) == (["-sqrt(15)/5", "0", "sqrt(15)/5"], ["5/9", "8/9", "5/9"])
    cubic = json.loads(run("exact", "--measure", "laguerre", "-n", 3, "--format", "json").stdout)
    assert abs(sum(sympy.sympify(weight).evalf(30) for weight in cubic["weights"]) - 1) < 1e-25
    assert "Q_2*Q_3 = 9*Q_1/35 + 4*Q_3/15 + 10*Q_5/21" in run("products", "-n", 4).stdout
    table = json.loads(run("products", "--basis", "chebyshev", "-n", 2, "--format", "json").stdout)
    assert table["products"][-1] == {"j": 1, "k": 1, "coefficients": {"0": "1/2", "2": "1/2"}}
    assert (
        json.loads(run("moments", "--exact", "--measure", "laguerre(a)", "-n", 1, "--format", "json").stdout)[
            "moments"
        ][0]
        == "gamma(a + 1)"
    )
    steps = run("exact", "--f", "x^2", "-n", 2, "--steps").stdout
    assert "[ 2    0 ]" in steps
    assert "sum(w_i) - <1> = 0" in steps


def test_jupyter_gets_one_block_of_mathematics():
    rule = le.exact_quadrature("x", "legendre", 3)
    for shown in (rule, rule.steps(), le.product_table("hermite", 3), le.exact_moments("legendre", 3)):
        text = shown._repr_latex_()
        assert text.startswith("$$\\begin{aligned}")
        assert text.count("$$") == 2
        assert text.count("{") == text.count("}")
    assert "\\frac{\\sqrt{15}}{5}" in rule._repr_latex_()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(run, tmp_path):
    parts = [
        run("exact", "--f", "λ + a_b_c*x^2", "-n", 2, "--steps", "--format", "latex").stdout,
        run("exact", "--measure", "laguerre", "-n", 3, "--format", "latex").stdout,
        run("products", "--basis", "jacobi(α, β)", "-n", 2, "--format", "latex").stdout,
        run("rule", "--f", "Piecewise((x^2, (x > 0) & (x < 1/2)), (1, True))", "-n", 3, "--format", "latex").stdout,
    ]
    preamble = "\\documentclass{article}\\usepackage{amsmath,longtable}\\begin{document}\n"
    (tmp_path / "all.tex").write_text(preamble + "\n".join(parts) + "\\end{document}\n")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-1000:]


def test_a_measure_given_by_its_moments():
    rule = le.exact_quadrature("x", le.measures.from_moments([1, 0, 1, 0]), 2)
    assert (rule.nodes, rule.weights) == ((-1, 1), (Rational(1, 2), Rational(1, 2)))


TINY = "(log(1 + 1e-20) - 1e-30)"  # positive, though SymPy takes it to be negative


@pytest.mark.parametrize(
    ("f", "measure"),
    [
        (f"abs(a*{TINY})*x^2", "legendre"),
        (f"sqrt(a^2*{TINY}^2)*x", "poisson(1)"),
        (f"sign(a*{TINY})*x^2", "legendre"),
        (f"abs((a - 10)^2 - 1e20*pi*{TINY})*x^2", "legendre"),
        ("x", f"laguerre(abs(a*{TINY}))"),
    ],
)
def test_a_sign_that_sympy_misjudges_does_not_reach_a_closed_form(f, measure):
    with pytest.raises(le.InputError, match="closed form"):
        le.exact_quadrature(f, measure, 1)


@pytest.mark.parametrize("square", ["Min(a - 10, 0)^2", "(sqrt((a - 10)^2) - a + 10)^2", "floor(a/100 - 1)^2"])
def test_a_square_that_is_zero_on_a_whole_range_is_not_taken_to_be_positive(square):
    for f in (f"Piecewise((x^2, {square} > 0), (1, True))", f"sign(x^2*{square})"):
        with pytest.raises(le.InputError, match="sign of"):
            le.exact_quadrature(f, "legendre", 1)


def test_a_square_with_single_zeros_is_positive():
    a = sympy.Symbol("a", real=True)
    assert sympy.expand(le.exact_quadrature("abs(x*(a - 1)^2)", "legendre", 1).nodes[0] - (a - 1) ** 2 / 2) == 0
