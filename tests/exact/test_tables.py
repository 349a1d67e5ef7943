"""The tables of integrals, against mpmath's quadrature."""

import mpmath as mp
import pytest
import sympy

import lebesgue_exact as le

from .test_exact import value

LINE, HALF_LINE = ("-oo", "oo"), (0, "oo")


@pytest.mark.parametrize(
    ("weight", "on"),
    [
        *(
            (weight, (0, 1))
            for weight in (
                "sin(x)/x", "(exp(x) - 1)/x", "-log(x)*cos(x)", "sin(x**2)", "exp(x**2)", "exp(sqrt(x))", "erf(x)",
                "sqrt(x)*sin(x)", "sqrt(x)/(1 + x)", "1/(1 + x**3)", "1/(2 + x**3)", "exp(-x)/(1 + x)", "atanh(x)",
                "1/(x**4 + 3*x**2 + 1)", "x/(1 + x**4)**2", "acos(x)", "sqrt(x**2 + 4*x + 1)", "(1 - x**3)**(1/3)",
            )
        ),
        *((weight, (-2, 1)) for weight in ("1/(1 + x**4)", "x*atan(x)", "sqrt(1 + x**2)", "sqrt(9 - x**2)")),
        ("log(2 + x**2)", (-2, 1)),
        *(
            (weight, HALF_LINE)
            for weight in ("x/(exp(x) - 1)", "1/(exp(2*x) + 1)", "x/sinh(x)", "1/cosh(x)", "(x/sinh(x))**2", "erfc(x)")
        ),
        *((weight, LINE) for weight in ("1/cosh(x)**2", "1/(1 + x**6)", "1/(1 + x**4)", "(1 + x**2)**(-7/2)")),
    ],
)  # fmt: skip
def test_moments(weight, on):
    density = sympy.lambdify("x", sympy.sympify(weight), "mpmath")
    ends = [float(sympy.sympify(end)) for end in on]
    for k, moment in enumerate(le.exact_moments(le.measures.from_weight(weight, on=on), 3)):
        assert not moment.has(sympy.I)
        with mp.workdps(20):
            true = mp.quad(lambda s, k=k: s**k * density(s), sorted({*ends, 0}))
            assert abs(value(moment, 25) - true) < 1e-11


@pytest.mark.parametrize(
    ("f", "on", "count"),
    [
        *((f, (0, 1), 1) for f in ("tan(x)", "1/(1 + exp(x))", "tanh(x)", "1/cos(x)", "sqrt(1 + cos(x)**2)")),
        *((f, (0, "pi"), 1) for f in ("log(sin(x))", "sqrt(sin(x))", "cos(sin(x))", "cos(2*x)/(5 - 4*cos(x))")),
        *((f, (-7, 9), 1) for f in ("1/(2 + cos(x))", "exp(sin(x))*cos(x)", "1/(1 + sin(1 - x/2)**2)")),
        *((f, (2, 3), 2) for f in ("1/log(x)", "sin(log(x))")),
        ("exp(sin(2*pi*x))", (0, 1), 1),
        ("1/(x*sqrt(x**2 - 1))", (-3, -2), 1),
        ("asin(x)**2", (-1, 1), 3),
    ],
)
def test_changes_of_variable(f, on, count):
    function = sympy.lambdify("x", sympy.sympify(f), "mpmath")
    for k, moment in enumerate(le.exact_moments("legendre", count, on=on, f=f)):
        with mp.workdps(20):
            cuts = mp.linspace(*[value(sympy.sympify(end), 25) for end in on], 9)
            assert abs(value(moment, 25) - mp.quad(lambda s, k=k: s**k * function(s), cuts)) < 1e-11


def test_imaginary_poles_under_laguerres_weight():
    for k, moment in enumerate(le.exact_moments("laguerre", 3, f="1/(4 + x^2)^2")):
        assert abs(moment.n(20) - mp.quad(lambda s, k=k: s**k * mp.exp(-s) / (4 + s**2) ** 2, [0, 4, mp.inf])) < 1e-11


@pytest.mark.parametrize(
    ("f", "measure", "integral"),
    [
        ("acos(x)", "chebyshev", "pi**2/2"),
        ("1/(a - x)", "chebyshev", "pi/sqrt(a**2 - 1)"),
        ("1/(2 + cos(x))", "legendre on [0, 2*pi]", "2*pi/sqrt(3)"),
        ("log(x)/(1 - x)", "legendre on [0, 1]", "-pi**2/6"),
        ("tan(x)", "legendre on [0, 1]", "-log(cos(1))"),
        ("1/sqrt(1 - a*sin(x)^2)", "legendre on [0, pi/2]", "elliptic_k(a)"),
    ],
)
def test_textbook_integrals(f, measure, integral):
    assert le.exact_moments(measure, 1, f=f) == (sympy.sympify(integral, {"a": sympy.Symbol("a", real=True)}),)


@pytest.mark.parametrize(
    ("f", "mean"),
    [
        ("1/(1 + 25*x^2)", "atan(5)/5"),
        ("x*atan(x)", "(pi - 2)/4"),
        ("1/(1 + x^4)", "sqrt(2)*(pi + 2*log(1 + sqrt(2)))/8"),
    ],
)
def test_short_forms(f, mean):
    assert le.exact_quadrature(f, "legendre", 1).nodes == (sympy.sympify(mean),)


def test_the_weight_of_the_hyperbolic_secant_has_squares_in_its_recurrence():
    steps = le.exact_recurrence("weight 1/cosh(x) on (-oo, oo)", 5)
    assert steps.beta == (sympy.pi, *((k * sympy.pi / 2) ** 2 for k in range(1, 5)))


def test_waves_with_parameters_leave_no_hidden_identity():
    a, b, h = sympy.symbols("a b h", real=True)
    (moment,) = le.exact_moments("legendre", 1, on=(0, h), f="exp(a*x)*sin(b*x)")
    true = (sympy.exp(a * h) * (a * sympy.sin(b * h) - b * sympy.cos(b * h)) + b) / (a**2 + b**2)
    assert sympy.cancel(moment - true) == 0


def test_polynomials_in_pi_are_shown_descending():
    assert "(pi**2 - 8)**2/(pi**4 - 48*pi**2 + 384)" in str(
        le.exact_quadrature("x", "weight cos(x) on [-pi/2, pi/2]", 3)
    )
