"""The family `compositions`: any kind of measure, with a function from the grammar."""

import math
import random
from fractions import Fraction

from .. import measures
from ..measures import HALF_LINE, LINE, Measure
from ..problems import Problem
from .cases import Case, rule_case
from .grammar import Grammar

_INTERVALS = (
    [("-1", "1")] * 4 + [("0", "1")] * 3 + [("0", "3"), ("-2", "1/2"), ("1", "2"), ("-1/3", "5/7"), ("-3", "3")]
)
_EXPONENTS = ["-2/3", "-1/2", "-1/3", "0", "1/4", "1/2", "1", "3/2", "2", "7/3"]
_HALF_LINE_WEIGHTS = [
    "exp(-x**2)", "exp(-x**3)", "1/(exp(x) + 1)", "x/(exp(x) - 1)", "x**3/(exp(x) - 1)", "exp(-x)/(1 + x)",
    "sqrt(x)*exp(-x**2)", "exp(-x)*log(1 + x)", "x**(-1/2)*exp(-2*x)", "exp(-x - x**2/2)", "sech(x)**2",
]  # fmt: skip
_LINE_WEIGHTS = [
    "exp(-x**4)", "exp(x**2 - x**4)", "sech(x)", "exp(-abs(x))", "exp(x - x**2)", "abs(x)*exp(-x**2)",
    "exp(-x**2)/(1 + x**2)", "exp(-x)/(1 + exp(-x))**2",
]  # fmt: skip


def _finite(rng: random.Random, n: int) -> tuple[str, Measure, list[str]]:
    on = rng.choice(_INTERVALS)
    functions, weights = (Grammar(rng, *map(Fraction, on)) for _ in range(2))
    makers = [
        lambda: f"1/4 + ({weights.smooth()})**2",
        lambda: f"({weights.distance()})**({rng.choice(_EXPONENTS)})*(1 + ({weights.smooth()})**2)",
        lambda: f"log({weights.upper - weights.lower + rng.randint(0, 1)}) - log({weights.distance()})",
        lambda: f"1/10 + ({weights.switching()})**2",
        weights.spike,
    ]
    if rng.random() < 0.25:
        measure = measures.weighted(rng.choice(makers)(), on, weights.hints)
    else:
        jacobi = measures.jacobi(rng.choice(_EXPONENTS), rng.choice(_EXPONENTS), on)
        gegenbauer = measures.gegenbauer(rng.choice(_EXPONENTS[4:]), on)
        named = [measures.legendre(on), measures.chebyshev(on), measures.chebyshev2(on), gegenbauer, jacobi]
        (measure,) = rng.choices(named, [5, 1, 1, 1, 2])
    return _with_function(functions, measure)


def _with_function(grammar: Grammar, measure: Measure) -> tuple[str, Measure, list[str]]:
    is_gauss = grammar.rng.random() < (0.3 if measure.call.func.__name__ == "from_weight" else 0.04)
    measure = measure.normalized() if grammar.rng.random() < 0.1 else measure
    return "x" if is_gauss else grammar.function(), measure, grammar.hints


def _half_line(rng: random.Random, n: int) -> tuple[str, Measure, list[str]]:
    choices = measures.laguerre(rng.choice(_EXPONENTS)), measures.weighted(rng.choice(_HALF_LINE_WEIGHTS), HALF_LINE)
    return _with_function(Grammar(rng, Fraction(0), math.inf), rng.choice(choices))


def _line(rng: random.Random, n: int) -> tuple[str, Measure, list[str]]:
    choices = measures.hermite(), measures.hermite_e(), measures.weighted(rng.choice(_LINE_WEIGHTS), LINE)
    return _with_function(Grammar(rng, -math.inf, math.inf), rng.choice(choices))


def _sample(rng: random.Random, count: int) -> tuple[list[Fraction], list[Fraction]]:
    # No point is a place that the grammar picks, so none falls on a jump or a singularity.
    xs = [Fraction(k, 101) for k in rng.sample([*range(-100, 0), *range(1, 101)], count)]
    return xs, [Fraction(rng.randint(1, 20), rng.choice([1, 3, 10, 10**6])) for _ in xs]


def _points(rng: random.Random, n: int) -> tuple[str | tuple[str, ...], Measure, list[str]]:
    xs, weights = _sample(rng, n + rng.choice([0, 1, 2, 5, 30]))
    measure = measures.points(list(map(str, xs)), list(map(str, weights)))
    if rng.random() < 0.6:
        return _with_function(Grammar(rng, Fraction(-1), Fraction(1)), measure)
    # Few levels make repeated eigenvalues, and short decimals make rounding ties.
    levels = [f"{rng.uniform(-5, 5):.{rng.randint(0, 6)}f}" for _ in range(rng.choice([2, 3, 50]))]
    return tuple(rng.choice(levels) for _ in xs), measure, []


def _counts(rng: random.Random, n: int) -> tuple[str, Measure, list[str]]:
    if rng.random() < 0.5:
        upper, measure = math.inf, measures.poisson(rng.choice(["1/2", "1", "5/2", "7"]))
    else:
        upper = Fraction(n + rng.randint(0, 12))
        measure = measures.binomial(int(upper), rng.choice(["1/2", "1/3", "0.9", "1/50"]))
    grammar = Grammar(rng, Fraction(0), upper)
    step = f"Heaviside(x - {rng.randint(0, n - 1)} - 1/2)*({grammar.polynomial(2)})"
    return rng.choice([grammar.polynomial(), grammar.analytic(1), step, "christoffel"]), measure, []


def _implicit(rng: random.Random, n: int) -> tuple[str, Measure, list[str]]:
    grammar, size = Grammar(rng, Fraction(-1), Fraction(1)), n + 2
    if rng.random() < 0.5:
        alpha = [0] * size if rng.random() < 0.3 else [grammar.rational() for _ in range(size)]
        measure = measures.by_recurrence(alpha, [abs(grammar.rational()) for _ in range(size)])
    else:
        xs, weights = _sample(rng, size + 3)
        moments = [sum(w * x**m for x, w in zip(xs, weights, strict=True)) for m in range(2 * size)]
        measure = measures.by_moments(moments, measures.points(list(map(str, xs)), list(map(str, weights))))
    return rng.choice(["x", grammar.polynomial()]), measure, []


def compositions(rng: random.Random) -> Case:
    """Return a problem for the textbook route, which finds its moments by quadrature."""
    n, digits = rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, 6, 8]), rng.choice([1, 2, 3, 5, 8, 10, 12, 15, 17, 20, 30])
    (family,) = rng.choices([_finite, _half_line, _line, _points, _counts, _implicit], [58, 10, 8, 12, 6, 6])
    f, measure, hints = family(rng, n)
    return rule_case(Problem(f, measure, n, digits, tuple(hints)))
