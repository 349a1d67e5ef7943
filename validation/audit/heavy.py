"""The families `lognormal` and `radau`: rules under heavy tails, whose nodes span many powers of ten.

The reference integrates the weight and solves the rule's definition. It knows no closed moment and no recurrence.
"""

import random

from ..comparison import Printed, first_fault
from ..kinds import KindProblem
from ..measures import Ends, weighted
from ..problems import Problem
from .cases import Answer, Case, rule_case, size

_PRECISIONS = (60, 90, 130, 200)
_CENTRES = ["0", "1", "(-1/2)", "(pi/4)"]
_RATES = ["(1/2)", "1", "3", "8", "sqrt(2)"]
_POWERS = ["(-1)", "(-1)", "0", "(1/2)", "(-7/3)"]
_STARTS = ["0", "0", "0", "1/100", "1", "sqrt(2)", "5"]
# In u, the distance from the finite end.
_TAILS = ["exp(-{u})*{u}**(1/3)", "exp(-sqrt({u}))", "exp(-{u}**(1/3))", "(1 + {u})**(-45/2)", "exp(-{u}**2)*(2 + {u})"]


def _lognormal(rng: random.Random) -> tuple[str, Ends]:
    """Return a weight that is a Gaussian in log x, however it is spelled."""
    centre, rate, power = map(rng.choice, (_CENTRES, _RATES, _POWERS))
    exponent = rng.choice([f"-{rate}*(log(x) - {centre})**2", f"{centre}*log(x) - {rate}*log(x)**2"])
    return f"{rng.choice(['1', '3/7'])}*x**{power}*exp({exponent})", (rng.choice(_STARTS), "oo")


def lognormal(rng: random.Random) -> Case:
    """Return a rule under such a weight, whole or cut. Some f keep the integrand lognormal, and some just do not."""
    f = rng.choice(["x", "x", "sqrt(x)", "1/x", "x**(-1/3)", "Max(x, 2)", "exp(-log(x)**2)", "log(x)", "log(3*x)**3"])
    return rule_case(Problem(f, weighted(*_lognormal(rng)), *size(rng)))


def radau(rng: random.Random) -> Case:
    """Return a Radau rule on a half-line that runs either way."""
    start, end = rng.choice(["0", "1", "-3/2", "pi"]), rng.choice(["left", "left", "right"])
    if end == "right":
        measure = weighted(rng.choice(_TAILS).format(u=f"({start} - x)"), ("-oo", start))
    elif rng.random() < 0.5:
        measure = weighted(rng.choice(_TAILS).format(u=f"(x - ({start}))"), (start, "oo"))
    else:
        measure = weighted(*_lognormal(rng))
    problem = KindProblem(measure, rng.randint(4, 7), "radau", end, digits=rng.choice([2, 8, 17]))

    def ask() -> Answer:
        rule = problem.solve()
        return Answer(rule.guarantee, lambda: first_fault(Printed.of(rule), problem.route, _PRECISIONS))

    return Case(str(problem), ask)
