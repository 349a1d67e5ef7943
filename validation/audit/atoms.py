"""The families of discrete measures: `poles` on atoms, and `growth` under Poisson's law."""

import random

from mpmath import mpf

from .. import measures
from ..formulas import Formula
from ..problems import Problem
from .cases import Case, impossible_case, rule_case, size

# Functions of u, and of v = |u|, with what they are at u = 0. These have a value as they are written.
_VALUES = {
    "acot({u})": "pi/2", "Heaviside({u})": "1/2", "sign({u})": "0", "{u}**0": "1", "{v}**{v}": "1", "sinc({u})": "1",
    "0**{v}": "1", "sqrt({v})": "0", "besselj(1/2, {v})": "0", "besseli(0, {u})": "1", "lowergamma(1/2, {v})": "0",
    "uppergamma(1/3, {v})": "gamma(1/3)", "acosh(1 + {v})": "0", "asin(1/(1 + {v}))": "pi/2", "expint(2, {v})": "1",
    "Piecewise((1/{u}, {v} > 0), (7, True))": "7", "Piecewise((3, {u} <= 0), (log({v}), True))": "3",
}  # fmt: skip
# These have only a limit. The package may give it, or refuse.
_LIMITS = {
    "{u}/{u}": "1", "sin({u})/{u}": "1", "E1({v}) - E1(2*{v})": "log(2)", "log(3*{v}) - log({v})": "log(3)",
    "Ci(2*{v}) - Ci({v})": "log(2)", "Ei({v}) - log({v})": "EulerGamma", "gamma({v}) - 1/{v}": "-EulerGamma",
    "besselk(0, {v}) - besselk(0, 3*{v})": "log(3)", "bessely(0, 2*{v}) - bessely(0, {v})": "2*log(2)/pi",
    "zeta(1 + {v}) - 1/{v}": "EulerGamma", "digamma({v}) + 1/{v}": "-EulerGamma", "{u}*log({v})": "0",
    "loggamma({v}) - loggamma(2*{v})": "log(2)", "1/{u} - 1/{u}": "0", "coth({u}) - 1/{u}": "0", "exp(-1/{u}**2)": "0",
    "E1({v})/E1(2*{v})": "1", "gamma({v})/gamma(2*{v})": "2", "{u}/(exp({u}) - 1)": "1", "1/(1 + 1/{v})": "0",
    "expint(1, {v}) - expint(1, 5*{v})": "log(5)", "uppergamma(0, {v}) - uppergamma(0, 2*{v})": "log(2)",
}  # fmt: skip
# These are infinite there, though their terms may look as if they cancel.
_POLES = [
    "1/{u}", "log({v})", "gamma({v})", "E1({v})", "1e-40/{u}**2", "1/{v} - 1/(2*{v})", "E1({v}) - E1({u}**2)",
    "gamma({v}) - gamma(2*{v})", "log({v}) - log({u}**2)", "besselk(1, {v}) - besselk(1, 2*{v})", "{u}/{u}**2",
    "digamma({v}) - digamma(3*{v})", "zeta(1 + {v})", "expint(1/2, {v}) - expint(1/2, 2*{v})", "Ci({v}) - Ci({u}**2)",
]  # fmt: skip


def poles(rng: random.Random) -> Case:
    """Return a function that is singular, or looks so, exactly on an atom."""
    atom = rng.choice([0, 0, 0, 1, 2])
    few = measures.points([str(atom), "-1/2", "5/2", "3"], [str(rng.randint(1, 9)) for _ in range(4)])
    endless = measures.poisson(rng.choice(["1", "1/2"]))
    measure = rng.choices([few, measures.binomial(4, "1/3"), endless], [2, 2, 1])[0]
    u = f"(x - {atom})" if atom else "x"
    v = "x" if u == "x" and measure is not few else f"abs({u})"
    template = rng.choice([*_VALUES, *_LIMITS, *_POLES])
    outer = rng.choice(["{}", "{}", "({}) + x", "({})*(x + 2)", "2 - ({})"])
    problem = Problem(outer.format(template.format(u=u, v=v)), measure, *size(rng, 2))
    if template in _POLES:
        return impossible_case(problem, f"f is infinite at the atom {atom}")
    if template == "{v}**{v}" and measure is endless:
        return impossible_case(
            problem, "by Stirling's formula the terms grow like (a·e)^k, and the mean a is above 1/e"
        )
    elsewhere, there = Formula(problem.f), Formula(outer.format((_VALUES | _LIMITS)[template]))

    def f(x: mpf) -> mpf:
        return (there if x == atom else elsewhere)(x)

    case = rule_case(problem, lambda count: measure.definition.moments(f, (), count))
    return case._replace(must_exist=template in _VALUES)


def growth(rng: random.Random) -> Case:
    """Return a function whose terms under Poisson's law rise for long, or rise again far out."""
    a, k, far = rng.choice(["1/2", "1", "3", "5/2"]), rng.randint(2, 4), rng.choice([40, 90, 300])
    text = rng.choice([
        f"exp({k}*x)", f"{k * 7}**x", f"sinh({k}*x) - x", f"x**{k * 15}", f"gamma(x/{k} + 1)", f"exp({k}*sqrt(x))",
        f"factorial(x)/({k}*{a})**x", f"x**x/({3 * k}*{a})**x", f"sqrt(factorial(x))*{k}**x", f"besseli(0, {k}*x)",
        f"exp({k}*x)*cos(x)", f"exp(x*log(1 + x)/{k})", "binomial(2*x, x)", f"erfi(sqrt({k}*x))", "airybi(x**(2/3))",
        f"1 + factorial({far})*exp(-(x - {far})**2)/({a})**{far}", f"1 + Heaviside(x - {far} - 1/2)*{far}**x",
    ])  # fmt: skip
    problem = Problem(text, measures.poisson(a), *size(rng, 2), hints=(str(far + 1),) * (str(far) in text))
    # Nodes may differ in size by hundreds of digits.
    return rule_case(problem, dps=(50, 70, 300, 400))
