"""Probability laws, mixtures and linear tables: against quadrature of their shapes, and beside SciPy.

A shape is a density without its constant, which quadrature supplies. No formula for a total or a moment is used.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.special
import scipy.stats
from mpmath import mp

import lebesgue_exact as le

from .checks import Check, at_most, digit_for_digit
from .comparison import Printed
from .formulas import Function, number
from .measures import LINE, Density, Ends, Measure
from .peers import SCIPY_TOLERANCE, worst_relative_error
from .problems import Problem
from .textbook import Numbers

# name: the shape, its lower and upper ends, and where it has a peak or a kink. {0}, {1}, … are the parameters.
SHAPES = {
    "normal": ("exp(-((x - {0})/{1})**2/2)", "-oo", "oo", "{0}"),
    "uniform": ("1", "{0}", "{1}"),
    "exponential": ("exp(-x/{0})", "0", "oo"),
    "gamma": ("x**({0} - 1)*exp(-x/{1})", "0", "oo"),
    "beta": ("x**({0} - 1)*(1 - x)**({1} - 1)", "0", "1"),
    "lognormal": ("exp(-((log(x) - {0})/{1})**2/2)/x", "0", "oo", "exp({0})"),
    "weibull": ("x**({0} - 1)*exp(-(x/{1})**{0})", "0", "oo", "{1}"),
    "student_t": ("({0} + x**2)**(-({0} + 1)/2)", "-oo", "oo", "0"),
    "chi": ("x**({0} - 1)*exp(-x**2/2)", "0", "oo"),
    "chi_squared": ("x**({0}/2 - 1)*exp(-x/2)", "0", "oo"),
    "laplace": ("exp(-sqrt((x - {0})**2)/{1})", "-oo", "oo", "{0}"),
    "logistic": ("exp((x - {0})/{1})/(1 + exp((x - {0})/{1}))**2", "-oo", "oo", "{0}"),
    "gumbel": ("exp(-x/{1} - exp(({0} - x)/{1}))", "-oo", "oo", "{0}"),
    "frechet": ("x**(-1 - {0})*exp(-(x/{1})**(-{0}))", "0", "oo", "{1}"),
    "pareto": ("x**(-1 - {0})", "{1}", "oo"),
    "rayleigh": ("x*exp(-(x/{0})**2/2)", "0", "oo"),
    "triangular": ("Min((x - {0})/({2} - {0}), ({1} - x)/({1} - {2}))", "{0}", "{1}", "{2}"),
    "f": ("x**({0}/2 - 1)*({1} + {0}*x)**(-({0} + {1})/2)", "0", "oo", "1"),
    "inverse_gamma": ("x**(-1 - {0})*exp(-{1}/x)", "0", "oo", "{1}/{0}"),
    "cauchy": ("1/({1}**2 + (x - {0})**2)", "-oo", "oo", "{0}"),
}


class Part(NamedTuple):
    """A positive multiple of a law, or of `dirac`."""

    name: str
    values: tuple[object, ...]
    factor: object = 1

    def __str__(self) -> str:
        return f"{self.factor}*" * (self.factor != 1) + f"{self.name}({', '.join(map(str, self.values))})"

    def moments(self, f: Function, hints: Sequence[str], count: int, on: Ends) -> Any:
        """Return the rows ⟨x^m⟩ and ⟨f·x^m⟩ over what lies between two ends, not scaled up."""
        if self.name == "dirac":
            point = number(self.values[0])
            values = (1, f(point)) if number(on[0]) <= point <= number(on[1]) else (0, 0)
            return number(self.factor) * mp.matrix([[value * point**m for m in range(count)] for value in values])
        shape, lower, upper, *marks = (text.format(*(f"({v})" for v in self.values)) for text in SHAPES[self.name])
        ends = max(lower, on[0], key=number), min(upper, on[1], key=number)
        if number(ends[0]) >= number(ends[1]):
            return mp.zeros(2, count)
        inside = Density(shape, ends, tuple(marks)).moments(f, hints, count)
        whole = inside if on == LINE else Density(shape, (lower, upper), tuple(marks)).moments(lambda x: 1, (), 1)
        return number(self.factor) / whole[0][0] * mp.matrix(inside)


@dataclass(frozen=True)
class Mixture:
    """A sum of parts. If it is truncated, its total is 1."""

    parts: tuple[Part, ...]
    on: Ends = LINE

    def moments(self, f: Function, hints: Sequence[str], count: int) -> tuple[Numbers, Numbers]:
        """Return ⟨x^m⟩ and ⟨f·x^m⟩ for m < count."""
        rows = sum(part.moments(f, hints, count, self.on) for part in self.parts)
        own, of_f = (rows if self.on == LINE else rows / rows[0, 0]).tolist()
        return own, of_f


class Typed(Measure):
    """A measure that the package is given as text."""

    def __str__(self) -> str:
        return repr(self.call())


def mixture(*parts: Part, on: Ends = LINE) -> Measure:
    """Return a law, or a sum of them."""
    text = " + ".join(map(str, parts))
    return Typed(functools.partial(str, text if on == LINE else f"({text}) on [{on[0]}, {on[1]}]"), Mixture(parts, on))


def table(xs: Sequence[str], heights: Sequence[str]) -> Measure:
    """Return the density that joins some points, which ascend, by straight lines."""
    lines = [
        f"(({g})*({b} - x) + ({h})*(x - {a}))/({b} - {a}), x <= {b}"
        for (a, g), (b, h) in itertools.pairwise(zip((f"({x})" for x in xs), heights, strict=True))
    ]
    weight = "Piecewise(" + "".join(f"({line}), " for line in lines) + "(0, True))"
    call = functools.partial(le.measures.from_points, list(xs), list(heights), spacing="linear")
    return Measure(call, Density(weight, (xs[0], xs[-1]), tuple(xs)))


_stats = scipy.stats
_BESIDE_SCIPY = {
    Part("normal", (1, 2)): _stats.norm(1, 2),
    Part("gamma", ("5/2", 3)): _stats.gamma(2.5, scale=3),
    Part("lognormal", (1, "1/2")): _stats.lognorm(0.5, scale=float(mp.e)),
    Part("gumbel", (1, 2)): _stats.gumbel_r(1, 2),
    Part("uniform", (1, 4)): _stats.uniform(1, 3),
    Part("exponential", (2,)): _stats.expon(scale=2),
    Part("beta", ("1/2", 3)): _stats.beta(0.5, 3),
    Part("weibull", ("3/2", 2)): _stats.weibull_min(1.5, scale=2),
    Part("student_t", ("25/2",)): _stats.t(12.5),
    Part("chi", (3,)): _stats.chi(3),
    Part("chi_squared", (3,)): _stats.chi2(3),
    Part("laplace", (1, 2)): _stats.laplace(1, 2),
    Part("logistic", (1, 2)): _stats.logistic(1, 2),
    Part("frechet", (12, 2)): _stats.invweibull(12, scale=2),
    Part("pareto", (12, "1/2")): _stats.pareto(12, scale=0.5),
    Part("rayleigh", (2,)): _stats.rayleigh(scale=2),
    Part("triangular", (0, 4, 1)): _stats.triang(0.25, scale=4),
    Part("f", (5, 25)): _stats.f(5, 25),
    Part("inverse_gamma", (12, 10)): _stats.invgamma(12, scale=10),
    Part("cauchy", (1, 2)): _stats.cauchy(1, 2),
}
# A classical weight in disguise, with SciPy's rule for that weight and the map of its nodes.
_DISGUISED = {
    "normal(1, 2)": (scipy.special.roots_hermitenorm(20), 1, 2),
    "gamma(5/2, 3)": (scipy.special.roots_genlaguerre(20, 1.5), 0, 3),
    "chi_squared(3)": (scipy.special.roots_genlaguerre(20, 0.5), 0, 2),
    "beta(1/2, 3)": (scipy.special.roots_jacobi(20, 2, -0.5), 0.5, 0.5),
    "uniform(1, 4)": (scipy.special.roots_legendre(20), 2.5, 1.5),
}
_WINDOW = (0.75, 2.5)
_QUAD_TOLERANCE = 1e-7  # SciPy's expectations come from quad, which aims at 1.5e-8
_TWO_BUMPS = Part("normal", (0, 1), "0.3"), Part("normal", (4, 2), "0.7")
_OTHERS = [
    ("exp(x)", mixture(Part("uniform", (-1, 1), 2), Part("dirac", (2,), 3))),
    ("sin(x)", table(["0", "1/2", "2", "3", "7/2"], ["0", "2", "1", "0", "1"])),
    ("x", mixture(*_TWO_BUMPS)),
    ("atan(x)", mixture(*_TWO_BUMPS, Part("dirac", (0,), "1/5"), on=(0, "oo"))),
    ("christoffel", mixture(Part("beta", (2, 3)), Part("triangular", (0, 4, 1)))),
]


@np.errstate(over="ignore")  # far out in Gumbel's density
def moment_error(rule: le.Rule, law: Any, on: tuple[float, float] | None = None) -> float:
    """Return by how much a Gauss rule misses SciPy's expectations of the powers, for their sizes."""
    nodes, weights = rule.to_numpy()
    lower, upper = law.support()
    where = {} if on is None else {"lb": max(lower, on[0]), "ub": min(upper, on[1]), "conditional": True}
    return max(
        abs(weights @ nodes**k - law.expect(lambda x, k=k: x**k, **where)) / (weights @ abs(nodes) ** k)
        for k in range(2 * rule.n)
    )


def _digits(f: str, measure: Measure) -> Check:
    problem = Problem(f, measure, 3, 20)
    if (rule := problem.solve()).guarantee != "proved":
        return Check(str(problem), f"it is only {rule.guarantee}")
    return digit_for_digit(str(problem), Printed.of(rule), problem.textbook_rule)


def checks(quick: bool) -> Iterator[Check]:
    """Check each law whole and truncated, in every digit against quadrature, and to SciPy's own accuracy."""
    for part, law in itertools.islice(_BESIDE_SCIPY.items(), 3 if quick else None):
        if part.name != "cauchy":
            yield _digits("x", mixture(part))
            yield at_most(f"SciPy {part}", moment_error(le.gauss_quadrature(str(part), 3), law), _QUAD_TOLERANCE)
        yield _digits("sqrt(x)", mixture(part, on=_WINDOW))
        truncated = le.gauss_quadrature(str(part), 3, on=_WINDOW)
        yield at_most(f"SciPy {part}, truncated", moment_error(truncated, law, _WINDOW), _QUAD_TOLERANCE)
    for name, ((nodes, weights), shift, scale) in _DISGUISED.items():
        error = worst_relative_error(
            Printed.of(le.gauss_quadrature(name, 20)), shift + scale * nodes, weights / sum(weights)
        )
        yield at_most(f"SciPy's rule for {name}", error, SCIPY_TOLERANCE)
    for f, measure in _OTHERS[: 2 if quick else None]:
        yield _digits(f, measure)
