"""Chosen problems of every kind of measure and function, each compared digit for digit with the textbook route."""

import math
from collections.abc import Iterator
from fractions import Fraction

import mpmath

from . import measures as mu
from .checks import Check, digit_for_digit
from .comparison import Printed
from .measures import HALF_LINE, LINE
from .problems import Problem

_UNIT = (0, 1)
_ROWS = mu.points(
    ["0.3", "-1.25", "2", "7/3", "0.3", "-0.4", "1.1", "5"], ["1", "2", "0.5", "1/7", "3", "1e-9", "1", "4"]
)
_EVEN_ROWS = mu.points([str(k) for k in range(-4, 5)], ["1"] * 9)
_THREE_ROWS = mu.points(["0", "1", "2"], ["2.25", "1", "1"])
_FACTORIALS = mu.by_moments([math.factorial(m) for m in range(20)], mu.laguerre())
_LOG_MOMENTS = mu.by_moments([Fraction(1, (m + 1) ** 2) for m in range(20)], mu.weighted("-log(x)", _UNIT))
_T_MOMENTS = mu.by_moments([0 if m % 2 else Fraction(2, 1 - m * m) for m in range(16)], mu.legendre(), "chebyshev")
_CHARLIER = mu.by_recurrence([k + 2 for k in range(10)], [1, *(2 * k for k in range(1, 10))])
_IRREGULAR = mu.by_recurrence(
    [Fraction((-1) ** k, k + 1) for k in range(10)], [Fraction(k % 3 + 1, 2) for k in range(10)]
)

CATALOGUE = {
    # Named measures.
    "Gauss–Legendre": Problem("x", mu.legendre(), 21, 100),
    "Gauss–Laguerre, with weights down to 1e-44": Problem("x", mu.laguerre(), 30, 50),
    "Gauss–Jacobi on a shifted interval": Problem("x", mu.jacobi("1/3", "-3/4", (2, 5)), 10, 40),
    "a cubic under Chebyshev": Problem("x**3 - x/2 + 1", mu.chebyshev(), 8, 40),
    "an even f, so half the weights vanish": Problem("x**2", mu.hermite(), 8, 40),
    "a constant f: one eigenvalue, n times": Problem("7/3", mu.gegenbauer("3/2"), 5, 30),
    "a quartic under normalized HermiteE": Problem("x**4 - 3*x", mu.hermite_e().normalized(), 7, 40),
    "exp": Problem("exp(x)", mu.legendre(), 16, 100),
    "Runge's function": Problem("1/(1 + 25*x**2)", mu.legendre(), 12, 50, ("0",)),
    "an odd f, so one node is zero": Problem("sin(3*x)", mu.chebyshev2(), 7, 40),
    "an irrational interval": Problem("cos(x)", mu.legendre((0, "pi/2")), 6, 40),
    "a pole just beyond the end": Problem("1/(1.0001 - x)", mu.gegenbauer("1/4"), 6, 30),
    "a narrow peak": Problem("x + 1000*exp(-10**6*(x - 0.3)**2)", mu.legendre(), 5, 30, ("0.3",)),
    "a damped wave under Laguerre": Problem("exp(-x/2)*cos(x)", mu.laguerre("1/2"), 6, 30),
    "tanh under Hermite": Problem("tanh(x)", mu.hermite(), 7, 30),
    # Piecewise functions.
    "abs": Problem("abs(x)", mu.legendre(), 9, 40),
    "a step, whose nodes cluster": Problem("Heaviside(x - 1/3)", mu.legendre(), 16, 10),
    "sign under Chebyshev": Problem("sign(x - 1/5)", mu.chebyshev(), 6, 30),
    "a kink at a transcendental place": Problem("Max(cos(x), x)", mu.legendre(), 6, 30),
    "three pieces": Problem("Piecewise((exp(x), x < -1/2), (x**2, x < 1/4), (2 - x, True))", mu.jacobi(1, 2), 6, 30),
    "a staircase": Problem("floor(4*x)", mu.legendre(_UNIT), 6, 30),
    "a step under Laguerre": Problem("Heaviside(x - 2)", mu.laguerre(), 6, 30),
    # Singular functions.
    "a mean but no variance": Problem("x**(-3/4)", mu.legendre(_UNIT), 8, 40),
    "log": Problem("log(x)", mu.legendre(_UNIT), 8, 40),
    "a root on top of a singular weight": Problem("(1 - x)**(1/3)", mu.chebyshev(), 6, 30),
    "a removable singularity": Problem("x/(exp(x) - 1)", mu.legendre(_UNIT), 6, 30),
    "a singularity inside": Problem("log(abs(x - 1/3))", mu.legendre(), 6, 30),
    "log under Laguerre": Problem("log(x)", mu.laguerre(), 6, 30),
    # Special functions.
    "erf": Problem("erf(2*x)", mu.legendre(), 7, 30),
    "gamma": Problem("gamma(x)", mu.legendre((1, 3)), 6, 30),
    "Bessel J": Problem("besselj(0, x)", mu.legendre((0, 10)), 6, 30),
    "Airy Ai": Problem("airyai(x)", mu.chebyshev((-4, 1)), 5, 30),
    "Lambert W": Problem("LambertW(x)", mu.jacobi("1/2", 0, (0, 2)), 5, 30),
    # The Christoffel function.
    "K under dx": Problem("christoffel", mu.legendre(), 7, 40),
    "K under Laguerre": Problem("christoffel", mu.laguerre(), 4, 25),
    "K under Hermite": Problem("christoffel", mu.hermite(), 5, 25),
    "K of a sample": Problem("christoffel", _ROWS, 4, 40),
    # Weights.
    "Gauss for −log x": Problem("x", mu.weighted("-log(x)", _UNIT), 12, 50),
    "exp under −log(x)/√x": Problem("exp(x)", mu.weighted("-log(x)/sqrt(x)", _UNIT), 6, 30),
    "Gauss for Freud's weight": Problem("x", mu.weighted("exp(-x**4)", LINE), 11, 40),
    "Gauss for half-range Hermite": Problem("x", mu.weighted("exp(-x**2)", HALF_LINE), 12, 40),
    "a root under Fermi's weight": Problem("sqrt(x)", mu.weighted("1/(exp(x) + 1)", HALF_LINE), 6, 30),
    "Gauss for Planck's weight": Problem("x", mu.weighted("x**3/(exp(x) - 1)", HALF_LINE), 8, 30),
    "a piecewise weight": Problem("x**2 + x", mu.weighted("Piecewise((1 + x, x < 0), (2, True))", (-1, 1)), 7, 40),
    "a weight on the left half-line": Problem("atan(x)", mu.weighted("exp(x)", ("-oo", 1)), 5, 25),
    # Moments and recurrences.
    "Gauss from the moments m!": Problem("x", _FACTORIALS, 10, 50),
    "a quadratic from the moments of −log x": Problem("x**2 - x", _LOG_MOMENTS, 8, 40),
    "Gauss from Chebyshev moments": Problem("x", _T_MOMENTS, 8, 40),
    "Gauss from Charlier's recurrence": Problem("x", _CHARLIER, 10, 50),
    "a cubic from an irregular recurrence": Problem("x**3 - x", _IRREGULAR, 7, 40),
    # Discrete measures.
    "Gauss for unsorted and repeated points": Problem("x", _ROWS, 6, 50),
    "exp at points": Problem("exp(-x)", _ROWS, 5, 50),
    "one value per point": Problem(("1.5", "-2", "0.1", "3", "7", "1e6", "2/3", "0"), _ROWS, 5, 50),
    "repeated eigenvalues": Problem(("1",) * 6 + ("4",) * 3, _EVEN_ROWS, 7, 40),
    "nodes that are rounding ties": Problem(("0.125", "0.375", "0.995"), _THREE_ROWS, 3, 2),
    "Runge's function on a trapezoid grid": Problem("1/(1 + 25*x**2)", mu.trapezoid(200), 9, 40),
    "Gauss for Poisson": Problem("x", mu.poisson("5/2"), 12, 40),
    "a root under Poisson": Problem("sqrt(x)", mu.poisson("3"), 6, 30),
    "Gauss for the binomial": Problem("x", mu.binomial(20, "1/3"), 9, 40),
    "log under the binomial": Problem("log(1 + x)", mu.binomial(12, "0.9"), 6, 40),
    # Callables.
    "a smooth callable": Problem(lambda x: mpmath.exp(mpmath.sin(x)), mu.legendre(), 6, 30),
    "a callable with a kink": Problem(lambda x: abs(4 * x - 1), mu.chebyshev2(), 5, 30, ("1/4",)),
    "a callable under Laguerre": Problem(lambda x: 1 / (1 + x), mu.laguerre(), 5, 20),
}  # fmt: skip


def checks(quick: bool) -> Iterator[Check]:
    """Check the digits of each problem, and that they are proved unless f is a callable."""
    for name, problem in list(CATALOGUE.items())[:: 3 if quick else 1]:
        rule, earned = problem.solve(), "estimated" if callable(problem.f) else "proved"
        if rule.guarantee == earned:
            yield digit_for_digit(name, Printed.of(rule), problem.textbook_rule)
        else:
            yield Check(name, f"the guarantee is {rule.guarantee}, not {earned}")
