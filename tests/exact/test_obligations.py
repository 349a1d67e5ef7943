"""What a closed form needs is shown, assumed or warned of; and what algebra cannot see, balls do."""

import warnings

import mpmath as mp
import pytest
import sympy
from sympy import Rational as R

import lebesgue_exact as le
from lebesgue_exact.exact import eigenfunctions, growth, interpolation, obligations
from lebesgue_exact.exact.roots import balls_of

pytestmark = pytest.mark.filterwarnings("error::lebesgue_exact.LebesgueWarning")
A = sympy.Symbol("a", real=True)


def holds(result, value):
    return all(claim.subs(A, sympy.S(value)) for claim in result.assumptions)


def at(form, value):
    return complex(form.subs(A, sympy.S(value)).n(30))


@pytest.mark.parametrize(
    ("f", "ends", "allowed", "excluded"),
    [
        ("atan(tan(x/2))", (0, "a"), [3], [5, 7]),
        ("atan(tan(a*x))", (0, 1), ["3/2"], [2]),
        ("log((x - a)**2)", (5, 6), [-20, 30], ["11/2"]),
        ("log(x**2 - 2*a*x + a**2)", (5, 6), [4, 7], ["11/2"]),
        ("atan(1/(x - a))", (5, 6), [4, 7], ["11/2"]),
        ("Ei(x - a)", (5, 6), [4, 7], ["11/2"]),
        ("1/(x**3 - 30*x**2 + 300*x - 1000)", (0, "a"), [9], [20]),
        ("sqrt(x + a + 9)**2", (-1, 1), [-7], [-9]),
        ("acosh(x + a + 9)", (-1, 1), [-6], [-8]),
        ("1/(exp(x) + a + 9)", (0, 1), ["-19/2"], [-11]),
        ("(1 - sqrt(x))**(a/3)", (0, 1), [-1, 40], ["-11/2"]),
        ("(-log(x))**(a/5)", (0, 1), [-1], [-6]),
        ("tan(x)**(a/9)", (0, "pi/2"), [-2, 2], [-10, 10]),
        ("x/floor(a)", (0, 1), [3], ["1/2"]),
        ("log((x - 1)**4)", (1, "a"), [3], [0]),
        ("1/(1 - 2*a*x + a**2)", (-1, 1), ["1/2"], [1, -1]),
    ],
)
def test_the_assumptions_keep_f_analytic_and_integrable(f, ends, allowed, excluded):
    moments = le.exact_moments("legendre", 1, on=ends, f=f)
    assert not any(holds(moments, value) for value in excluded)
    for value in allowed:
        given = {"a": sympy.S(value)}
        function = sympy.lambdify("x", sympy.sympify(f, given), "mpmath")
        with mp.workdps(25):
            true = mp.quad(function, [mp.mpf(sympy.sympify(end, given).n(25)) for end in ends])
        assert holds(moments, value) and abs(at(moments[0], value) / true - 1) < 1e-12


@pytest.mark.parametrize(
    ("f", "measure", "allowed", "excluded"),
    [
        ("x", "weight sin(x) on [0, a]", 3, 5),
        ("x", "weight cos(a*x) on [0, 1]", "3/2", 7),
        ("x", "weight x^3 - 2*x + 9 on [a, 0]", -2, -3),
        ("x", "weight 1 - x^(a + 9) on [0, 1]", -8, "-19/2"),
        ("x", "weight x/sinh((a + 9)*x) on (-oo, oo)", -8, -10),
        ("x", "weight exp(-x) - exp(-a*x) on [0, oo)", 2, "1/2"),
        ("x", "weight floor(a)^2*x^2", 2, "1/2"),
        ("x", "weight a - cosh(x)", 2, "3/2"),
        ("x", "legendre on [sqrt(a), a]", 2, -2),
        ("1/(1 - 2*a*x + a^2)", "chebyshev", "1/2", 1),
        ("x", "legendre on [a, 5] + legendre on [6, 9]", 4, 6),
        ("x", "(a + 9)*legendre + dirac(0)", -8, -10),
        ("x", "student_t(a + 9) + legendre", -7, "-17/2"),
        ("x", "binomial(a, 1/2) + dirac(1/2)", 3, "5/2"),
        ("x", "lognormal(log(a + 9), 1)", -8, -10),
        ("x", "legendre on [0, sqrt(a + 9)]", -8, -10),
        ("log(x + a + 9)", "dirac(0) + dirac(1)", -8, "-19/2"),
        ("1/(x - a)", "dirac(5) + dirac(6)", "11/2", 6),
        ("Ei(x - a)", "binomial(3, 1/2)", "1/2", 2),
        ("sqrt(x + a + 9)^2", "poisson(1)", -8, -10),
        ("sqrt(a + 9)^2*x", "hermite", -8, -10),
    ],
)
def test_the_assumptions_keep_a_true_measure_and_a_real_f(f, measure, allowed, excluded):
    rule = le.exact_quadrature(f, measure, 1)
    assert holds(rule, allowed) and not holds(rule, excluded)


@pytest.mark.parametrize(
    "door",
    [
        lambda mu: le.exact_quadrature("x", mu, 2, kind="radau"),
        lambda mu: le.exact_moments(mu, 1),
        lambda mu: le.exact_recurrence(mu, 1),
        lambda mu: le.exact_density_matrix("1", mu, 1),
        lambda mu: le.exact_quadrature("x + y", le.measures.product(mu, "hermite"), (1, 1)),
    ],
)
def test_each_door_assumes_or_warns_and_says_that_it_only_tested(door):
    result = door("weight 7 - x on [0, a]")
    assert holds(result, 6) and not holds(result, 8)
    assert "tested, not proved" in str(result.sheet) and "so proved" not in str(result.sheet)
    assert getattr(result, "guarantee", "proved") == "proved"
    with pytest.warns(le.LebesgueWarning, match="weight .* is positive for x between 0 and 1"):
        door("weight x^3 + a*x + 30 on [0, 1]")


@pytest.mark.parametrize(
    ("call", "need"),
    [
        (lambda: le.exact_moments("legendre on [0, 1]", 1, f="1/(x^4 + a*x^2 + 30)"), "is not zero"),
        (lambda: le.exact_moments("legendre", 1, f="Piecewise((sqrt(a), a > -9), (0, True))"), "is defined"),
        (lambda: le.exact_quadrature("x", "legendre", 4, fixed_nodes=["1/2", "a"]), "nodes are real"),
        (lambda: le.exact_quadrature("x^2 + a", "legendre", 1).radon_nikodym(0, 0), "value-node is positive"),
        (lambda: le.exact_quadrature("x", "normal(sqrt(a)^2, 1)", 1), "only where both are real"),
        (lambda: le.exact_quadrature("x", "legendre on [0, 9 + sin(asin(a))]", 1), "only where both are real"),
        (lambda: le.exact_quadrature("x", "legendre", 2, fixed_nodes=["exp(log(a))"]), "only where both are real"),
        (lambda: le.exact_quadrature("x*sqrt(a)/sqrt(a)", "legendre", 1), "only where both are real"),
        (lambda: le.exact_quadrature("x^2", "legendre", 1).polynomial_weights("sqrt(a)^2"), "only where both are real"),
    ],
)
def test_what_is_neither_shown_nor_assumed_is_named(call, need):
    with pytest.warns(le.LebesgueWarning, match=need):
        call()


def test_a_missing_rule_gives_a_warning(monkeypatch):
    def unread(self, node):
        raise le.PrecisionError("no rule")

    monkeypatch.setattr(obligations.Span, "_by_zeros", lambda *arguments: False)
    with pytest.warns(le.LebesgueWarning, match="'cos.x/2.' is not zero for x between 0 and a"):
        le.exact_moments("legendre on [0, a]", 1, f="atan(tan(x/2))")
    monkeypatch.setattr(growth.End, "_growth", unread)
    with pytest.warns(le.LebesgueWarning, match="converge at x = [01]"):
        le.exact_moments("legendre on [0, 1]", 1, f="x^a")


@pytest.mark.parametrize(
    ("f", "measure", "assumed"),
    [
        ("x", "weight x^3/(exp(x/a) - 1) on [0, oo)", "0 < a"),
        ("x", "weight sin(pi*x/a) on [0, a]", "0 < a"),
        ("x", "weight sqrt(a^2 - x^2) on [-a, a]", "0 < a"),
        ("x", "weight (x - a)^2 on [0, 1]", ""),
        ("x", "weight 1 + cos(a*x) on [0, 1]", "Ne(a, 0)"),
        ("x", "weight x^a*besselk(0, x) on [0, oo)", "-1 < a"),
        ("x", "normal(0, sqrt(a))", "0 < a"),
        ("cos(a*x)", "hermite", ""),
        ("sin(a*x)/x", "legendre", ""),
        ("log(x)", "lognormal(0, a)", "0 < a"),
        ("a^x", "poisson(1)", ""),
        ("x", "normal(sqrt(1 + a^2)^2, 1/sqrt(4*a))", "0 < a"),
        ("x", "pareto(a - 5, 1)", "6 < a"),
        ("exp(t*x)", "exponential(1/a)", "0 < a, t < a"),
        ("exp(t*x)", "gamma(2, s)", "0 < s, s*t < 1"),
        ("1/(x - a)", "legendre on [5, 6]", "0 < (a - 6)*(a - 5)"),
        ("(x^a - x^b)/x^7", "legendre on [0, 1]", "6 < a, 6 < b"),
    ],
)
def test_textbook_problems_assume_no_more_than_they_need(f, measure, assumed):
    assert ", ".join(map(str, le.exact_quadrature(f, measure, 1).assumptions)) == assumed


@pytest.mark.parametrize(
    ("f", "measure", "mean"),
    [
        ("1/(x^2 - a^2)", "chebyshev", -1 / (3 * 8**0.5)),
        ("log(x^2)", "legendre on [-a, a]", 2 * mp.log(3) - 2),
        ("log(x^(-10))", "legendre on [-a, a]", 10 - 10 * mp.log(3)),
        ("Ei(x)", "legendre on [-a, a]", mp.quad(mp.ei, [-3, 0, 3]) / 6),
    ],
)
def test_showing_a_need_costs_no_closed_form(f, measure, mean):
    rule = le.exact_quadrature(f, measure, 1)
    assert holds(rule, 3) and abs(at(rule.nodes[0], 3) - mean) < 1e-12


def test_theorems_spare_a_warning():
    assert len(le.exact_quadrature("christoffel", "binomial(2, a)", 2).assumptions) == 2
    assert le.exact_quadrature("x", "legendre on [a, 1]", 2).christoffel_weights == ((1 - A) / 2,) * 2
    assert A in le.exact_quadrature("x", "legendre", 3, fixed_nodes=["a"]).nodes


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ("chebyshev on [0, a^2]", "is empty"),
        ("legendre on [0, a^2] + dirac(1)", "is empty"),
        ("normal(0, a^2)", "needs sigma > 0"),
        ("a^2*legendre + dirac(3)", "must be positive"),
        ("jacobi(a^2 - 1, 0)", "is no measure"),
        ("binomial(3, 1/(1 + a^2))", "is no measure"),
    ],
)
def test_subs_checks_the_measure_as_if_it_were_typed(measure, cause):
    with pytest.raises(le.InputError, match=cause):
        le.exact_quadrature("x", measure, 1).subs(a=0)


def test_subs_refuses_where_a_doubt_comes_true():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rule = le.exact_quadrature("x", "weight x^3 + a*x + 30 on [0, 1]", 1)
    assert rule.subs(a=0).nodes == ((R(1, 5) + 15) / (R(1, 4) + 30),)
    with pytest.raises(le.InputError, match="is negative"):
        rule.subs(a=-40)


def test_a_branch_of_a_law_that_is_never_taken():
    assert le.exact_quadrature("x", "triangular(0, 1, 1/(1 + a^2))", 1).subs(a=0).nodes == (R(2, 3),)


def test_a_complex_power_is_written_in_real_numbers():
    (node,) = le.exact_quadrature("sin(3*x)", "laguerre(a)", 1).nodes
    assert abs(at(node, "5/2") - mp.im(mp.mpc(1, -3) ** -3.5)) < 1e-14
    with pytest.raises(le.InputError, match="only in complex numbers"):
        le.exact_quadrature("cos(a*x)", "binomial(N, 1/3)", 1)


def test_a_jump_at_a_fixed_place():
    (mean,) = le.exact_quadrature("atan(1/(x - 1))", "legendre on [0, 3]", 1).nodes
    assert abs(complex(mean) - mp.quad(lambda t: mp.atan(1 / (t - 1)), [0, 1, 3]) / 3) < 1e-14


@pytest.mark.parametrize(
    ("typed", "centre"),
    [("sqrt(2)", "sqrt(2)"), ("sqrt(2) + sqrt(3)", "sqrt(2) + sqrt(3)"), ("log(6)", "log(2) + log(3)")],
)
def test_a_hidden_zero_is_no_pivot(typed, centre):
    """The odd eigenfunction of t² under the standard normal law is t."""
    rule = le.exact_quadrature(f"(x - ({typed}))^2", f"normal({centre}, 1)", 3)
    assert (
        abs(balls_of([rule.eigenfunctions[1].xreplace({le.x: sympy.S(7)})], {})[0] - float(7 - sympy.S(typed))) < 1e-9
    )


def test_a_hidden_zero_is_no_leading_coefficient_and_may_be_a_node():
    first, _ = le.exact_quadrature("abs(x - sqrt(2))", "normal(sqrt(2), 1)", 2).eigenfunctions
    assert first == 1
    nodes = le.exact_quadrature("x + x^2*(sin(1)^2 + cos(1)^2 - 1)", "legendre", 3).nodes
    assert abs(nodes[2].n(20) - mp.sqrt(0.6)) < 1e-15
    assert le.exact_quadrature("x", "normal(sqrt(2), 1)", 3).nodes[1] == sympy.sqrt(2)


def test_nodes_that_coincide_through_a_hidden_relation_are_refused():
    with pytest.raises(le.InputError, match="seem to coincide"):
        le.exact_quadrature("Heaviside(x - sqrt(2))", "dirac(0) + dirac(sqrt(2)/2) + dirac(2*sqrt(2))", 3)


def test_eigenfunctions_and_error_constants_are_held_against_balls(monkeypatch):
    normalized, constant = eigenfunctions._normalized, interpolation.Interpolation.error_constant
    monkeypatch.setattr(eigenfunctions, "_normalized", lambda *arguments: -normalized(*arguments))
    monkeypatch.setattr(interpolation.Interpolation, "error_constant", lambda *arguments: constant(*arguments) * 2)
    rule, rho = le.exact_quadrature("x", "legendre", 3), le.exact_density_matrix("1 + x", "legendre", 2)
    for result, name in [(rule, "eigenfunctions"), (rho, "eigenfunctions"), (rule, "error_constant")]:
        with pytest.raises(le.InputError, match="differs from the proved digits"):
            getattr(result, name)


@pytest.mark.parametrize(
    ("measure", "degree"),
    [
        ("1/cos(x)^2 on [-1, 1]", 1),
        ("1/cos(x - 1)^2 on [0, 2]", 1),
        ("1/cos(x)^2 on [0, 1]", 0),
        ("1/(a + cos(x)) on [-pi, pi]", 1),
    ],
)
def test_the_degree_needs_no_closed_moment(measure, degree):
    assert le.exact_quadrature("x", f"weight {measure}", 1, kind="fejer1").degree == degree


def test_a_degree_that_balls_cannot_settle_draws_a_warning(monkeypatch):
    monkeypatch.setattr(le.measures.from_weight("cos(x)").__class__, "is_symmetric", False)
    with pytest.warns(le.LebesgueWarning, match="degree is at least 0"):
        assert le.exact_quadrature("x", "weight 1/cos(x)^2 on [-1, 1]", 1, kind="fejer1").degree == 0


@pytest.mark.parametrize(
    ("f", "measure", "special"),
    [
        ("1/(x^2 + a^2)", "legendre", 0),
        ("1/(x^2 + (a - 5)^2)", "legendre on [0, 1]", 5),
        ("x^(a^2 - 1)", "legendre on [0, 1]", 0),
        ("x/(a - 7)", "legendre on [0, 1]", 7),
        ("x", "weight a^2*x on [0, 1]", 0),
        ("x", "legendre on [0, (a + 3)^2]", -3),
        ("x", "normal(0, a^2)", 0),
        ("x", "a^2*dirac(0) + dirac(1)", 0),
        ("x^a", "legendre on [1, 2]", -1),
        ("cos(a*x)", "legendre", 0),
    ],
)
def test_a_single_value_without_an_answer_or_a_formula_is_excluded(f, measure, special):
    (assumption,) = le.exact_quadrature(f, measure, 1).assumptions
    assert str(assumption) == f"Ne(a, {special})"


def test_subs_still_solves_where_only_the_formula_fails():
    assert le.exact_quadrature("x^a", "legendre on [1, 2]", 1).subs(a=-1).nodes == (sympy.log(2),)


@pytest.mark.parametrize(
    ("f", "measure", "value", "mean"),
    [
        ("x", "weight sin(x) on [0, a]", "pi", sympy.pi / 2),
        ("abs(x - a)", "legendre", 2, 2),
        ("atan(tan(x/2))", "legendre on [0, a]", 5, (sympy.Rational(25, 4) - sympy.pi * (5 - sympy.pi)) / 5),
    ],
)
def test_subs_solves_beyond_the_assumptions_where_there_is_an_answer(f, measure, value, mean):
    (node,) = le.exact_quadrature(f, measure, 1).subs(a=value).nodes
    assert abs(sympy.N(node - mean, 40, chop=True)) < 1e-30
