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
