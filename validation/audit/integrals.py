"""The families that rest on tables of integrals: `divergent`, `borderline` and `tails`.

In the text of a closed form, x stands for the degree of the moment.
"""

import random
from typing import NamedTuple

from mpmath import mpf

from .. import measures
from ..formulas import Formula
from ..measures import HALF_LINE, LINE, Measure
from ..problems import Problem
from ..textbook import Numbers
from .cases import CLOSED, Case, impossible_case, rule_case, size


class Known(NamedTuple):
    """A measure, with the closed form of its moments."""

    measure: Measure
    moment: str


_UNIT = Known(measures.legendre((0, 1)), "1/(x + 1)")
_HALF = Known(measures.legendre((0, "1/2")), "2**(-x - 1)/(x + 1)")
_LAGUERRE = Known(measures.laguerre(), "gamma(x + 1)")
_HERMITE = Known(measures.hermite(), "gamma((x + 1)/2)*(1 + (-1)**x)/2")


def _closed_case(problem: Problem, moment: str, f_moment: str) -> Case:
    def moments(count: int) -> tuple[Numbers, ...]:
        return tuple([Formula(text)(mpf(m)) for m in range(count)] for text in (moment, f_moment))

    return rule_case(problem, moments, CLOSED)


def _gauss_case(rng: random.Random, weight: str, on: measures.Ends, moment: str, most: int = 3) -> Case:
    def moments(count: int) -> tuple[Numbers, Numbers]:
        powers = [Formula(moment)(mpf(m)) for m in range(count + 1)]
        return powers[:-1], powers[1:]

    return rule_case(Problem("x", measures.weighted(weight, on), *size(rng, most)), moments, CLOSED)


def divergent(rng: random.Random) -> Case:
    """Return a problem whose mean does not exist, though that may show only very far out or very close in."""
    t, k = rng.choice(["1e-3", "1e-12", "1e-40"]), rng.choice([10, 100, 1000])
    c, (n, digits) = rng.choice(["1/3", "1/2", "1/sqrt(2)", "1/pi"]), size(rng, 2)
    functions = [
        (_UNIT.measure, [
            "1/x", f"x**(-1 - {t})", f"1 + {t}/x", f"exp(x) + {t}/(x - {c})**2", f"1/(x - {c})", f"1/abs(x - {c})",
            f"tan(x + 1 + {t})", "gamma(x)", "1/sin(pi*x)", "1/log(x)", f"exp({t}/x)", f"(sin(x) + {t})/x", "zeta(x)",
            f"1/x - 1/(x*(1 + {t}))", "besselk(1, x)", "floor(1/x)", f"1/(exp(x) - 1 - {t})", "(1 - cos(x))/x**3",
        ]),
        (_HALF.measure, ["1/(x*log(x))", "1/(x*sqrt(-log(x)))", "1/(x*log(x)*log(2 - log(x)))"]),
        (_LAGUERRE.measure, [
            f"erfi(x/{k})", f"exp(x*(1 + {t}))", f"exp({t}*x**2)", f"1 + {t}*exp(x)", f"gamma(1 + x/{k})",
            f"airybi(x/{k})", "exp(x)/(1 + x)", "besseli(0, x)", f"Heaviside(x - {k})*exp(x)", f"(1 + x)**(x/{k})",
            f"Max(1, exp(2*x - {k}))", f"1/(x - {k})**2", f"cosh(x**(3/2)/{k})", "Ei(x + 1)", f"exp(exp(x - {k}))",
        ]),
        (_HERMITE.measure, [
            "exp(x**2)", f"exp({t}*x**4)", f"exp(x**3/{k}**2)", "erfi(x)**2", f"1 + {t}/(x + {k})**2",
            f"exp(exp(x/{k}))", f"exp(x**2 - x/{k})", f"gamma(x + {k} + 1/2)",
        ]),
        (measures.poisson("1"), [
            f"exp(x**2/{k})", "factorial(x)", "factorial(x)/(x + 1)", f"exp(x**(3/2)/{k})", "x**x", f"1/(x - {k})",
            f"1 + {t}*factorial(x)", f"factorial(x)**2/{k}**x", f"exp(exp(x/{k}))", f"gamma({k} - x)",
        ]),
    ]  # fmt: skip
    weights = [
        (LINE, [f"exp(-x**2) + {t}/(1 + x**2)", f"(1 + x**2)**(-{n})", f"exp(-x**2 + {t}*x**4)", f"sech(x) + {t}"]),
        (HALF_LINE, [f"exp(-x) + exp(x - {k})", f"(1 + x)**(-{2 * n})", "exp(-x)/x", f"erfc(x) + {t}/(1 + x)"]),
    ]
    problems = [(f, measure) for measure, texts in functions for f in texts]
    problems += [("x", measures.weighted(weight, on)) for on, texts in weights for weight in texts]
    return impossible_case(Problem(*rng.choice(problems), n, digits), "a moment diverges")


def borderline(rng: random.Random) -> Case:
    """Return a problem that converges, though slowly, or only through a cancellation, or in very many pieces."""
    t, q, k = rng.choice(["(1/10)", "(1/100)", "(1/1000)"]), rng.choice(["2", "3", "(3/2)"]), rng.choice([7, 101, 2500])
    every_moment = [
        (_UNIT, f"x**({t} - 1)", f"1/(x + {t})"),
        (_UNIT, f"x**({t} - 1)*log(x)**2", f"2/(x + {t})**3"),
        (_UNIT, f"(1 - x)**({t} - 1)", f"beta(x + 1, {t})"),
        (_UNIT, f"(-log(x))**({t} - 1)", f"gamma({t})/(x + 1)**{t}"),
        (_UNIT, f"(x**{q} - 1)/log(x)", f"log((x + 1 + {q})/(x + 1))"),
        (_UNIT, f"1/(1 - x) - x**{q}/(1 - x)", f"digamma(x + 1 + {q}) - digamma(x + 1)"),
        (_UNIT, f"sin({q}*log(x))", f"-{q}/((x + 1)**2 + {q}**2)"),
        (_LAGUERRE, f"exp((1 - {t})*x)", f"gamma(x + 1)/{t}**(x + 1)"),
        (_LAGUERRE, f"exp(x - x**(1/{q}))", f"{q}*gamma({q}*(x + 1))"),
        (_LAGUERRE, f"exp(x)/(1 + x)**(5 + {t})", f"beta(x + 1, 4 + {t} - x)"),
        (_HERMITE, f"exp((1 - {t})*x**2)", f"{_HERMITE.moment}/{t}**((x + 1)/2)"),
        (_HERMITE, f"exp(x**2 - abs(x)*{t})", f"(1 + (-1)**x)*gamma(x + 1)/{t}**(x + 1)"),
    ]
    mean_only = [
        (_HALF, f"1/(x*(-log(x))**{q})", f"log(2)**(1 - {q})/({q} - 1)"),
        (_UNIT, f"floor({k}*x)", f"({k} - 1)/2"),
        (_UNIT, f"abs(sin({k}*pi*x))", "2/pi"),
        (_UNIT, "1/x - floor(1/x)", "1 - EulerGamma"),
        (_UNIT, "sin(1/x)", "sin(1) - Ci(1)"),
        (_UNIT, "gamma(x) - gamma(x + 1)/x + x", "1/2"),
        (_UNIT, "log(-log(x))", "-EulerGamma"),
        (_LAGUERRE, f"abs(sin({q}*x))", f"{q}*coth(pi/(2*{q}))/(1 + {q}**2)"),
        (_LAGUERRE, f"besseli(0, (1 - {t})*x)", f"1/sqrt(1 - (1 - {t})**2)"),
        (_LAGUERRE, f"erfi(sqrt(x/{q}))", f"1/sqrt({q} - 1)"),
        (_LAGUERRE, "2**floor(x)", "(E - 1)/(E - 2)"),
    ]
    weights = [
        (f"exp(-log(x)**2/{k})/x", HALF_LINE, f"sqrt(pi*{k})*exp({k}*x**2/4)", 1 + (k < 10)),
        (f"(1 + x)**(-4 - {t})", HALF_LINE, f"beta(x + 1, 3 + {t} - x)", 2),
        (f"(1 + x**2)**(-2 - {t})", LINE, f"(1 + (-1)**x)/2*beta((x + 1)/2, (3 - x)/2 + {t})", 2),
        (f"exp(-x**(1/{q}**2))", HALF_LINE, f"{q}**2*gamma({q}**2*(x + 1))", 3),
    ]
    row = rng.choice([*every_moment, *mean_only, *weights])
    if row in weights:
        return _gauss_case(rng, *row)
    (measure, moment), f, f_moment = row
    return _closed_case(Problem(f, measure, *size(rng, 1 if row in mean_only else 3)), moment, f_moment)


# Positive functions g, with their Mellin transforms ∫ z^(s−1)·g(z) dz over z > 0, for s > 1.
_MELLIN = {
    "erfc({z})": "gamma(({s} + 1)/2)/({s}*sqrt(pi))",
    "(1 - erf({z}))": "gamma(({s} + 1)/2)/({s}*sqrt(pi))",
    "E1({z})": "gamma({s})/{s}",
    "(-Ei(-{z}))": "gamma({s})/{s}",
    "expint(3, {z})": "gamma({s})/({s} + 2)",
    "uppergamma(1/3, {z})": "gamma({s} + 1/3)/{s}",
    "(gamma(5/2) - lowergamma(5/2, {z}))": "gamma({s} + 5/2)/{s}",
    "besselk(0, {z})": "2**({s} - 2)*gamma({s}/2)**2",
    "besselk(1/3, {z})": "2**({s} - 2)*gamma({s}/2 - 1/6)*gamma({s}/2 + 1/6)",
    "besselk(0, {z})**2": "2**({s} - 3)*gamma({s}/2)**4/gamma({s})",
    "airyai({z})": "gamma({s})/(3**(({s} + 2)/3)*gamma(({s} + 2)/3))",
    "airyai({z})**2": "2*gamma({s})/(sqrt(pi)*12**({s}/3 + 5/6)*gamma({s}/3 + 5/6))",
    "(1 - tanh({z}))": "2**(1 - {s})*(1 - 2**(1 - {s}))*gamma({s})*zeta({s})",
    "(coth({z}) - 1)": "2**(1 - {s})*gamma({s})*zeta({s})",
    "csch({z})": "2*(1 - 2**(-{s}))*gamma({s})*zeta({s})",
    "log(1 + exp(-{z}))": "(1 - 2**(-{s}))*gamma({s})*zeta({s} + 1)",
    "(-log(1 - exp(-{z})))": "gamma({s})*zeta({s} + 1)",
    "atanh(exp(-{z}))": "(1 - 2**(-{s} - 1))*gamma({s})*zeta({s} + 1)",
}


def tails(rng: random.Random) -> Case:
    """Return a special function that decays on the half line: as the weight, or as f times Laguerre's weight."""
    g, transform = rng.choice(list(_MELLIN.items()))
    scale, power = rng.choice(["1", "1", "2", "(1/3)", "(1/50)"]), rng.choice(["1", "1", "2", "(1/2)"])
    s = f"(x + 1 + {power})"
    weight, moment = f"x**{power}*{g.format(z=f'({scale}*x)')}", f"{transform.format(s=s)}/{scale}**{s}"
    if rng.random() < 0.5:  # a factor 1 that hides the closed form, so that the tail has to be bounded
        weight += "*(x + 1)**2/(x**2 + 2*x + 1)"
    if rng.random() < 0.75:
        return _gauss_case(rng, weight, HALF_LINE, moment, 2)
    return _closed_case(Problem(f"exp(x)*{weight}", _LAGUERRE.measure, *size(rng, 2)), _LAGUERRE.moment, moment)
