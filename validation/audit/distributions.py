"""The family `laws`: probability laws by name, truncated and mixed, and tables as linear densities."""

import random
from fractions import Fraction

from ..laws import SHAPES, Part, mixture, table
from ..measures import LINE
from ..problems import Problem
from .cases import Case, impossible_case, rule_case, size

_PLACES = ["0", "0", "1", "-1/2", "3/2", "pi/4"]
_SCALES = ["1", "1", "2", "1/2", "3/4", "sqrt(2)"]
_POWERS = ["1", "2", "3", "1/2", "3/2", "7/3", "6"]
_ORDERS = ["9", "21/2", "14", "37/3"]  # from which the moments diverge: enough for all that is asked here
_PARAMETERS = {
    **dict.fromkeys(("normal", "laplace", "logistic", "gumbel", "cauchy"), (_PLACES, _SCALES)),
    **dict.fromkeys(("exponential", "rayleigh"), (_SCALES,)),
    **dict.fromkeys(("gamma", "weibull"), (_POWERS, _SCALES)),
    **dict.fromkeys(("chi", "chi_squared"), (_POWERS,)),
    **dict.fromkeys(("frechet", "pareto", "inverse_gamma"), (_ORDERS, _SCALES)),
    "uniform": (_PLACES, ["2", "pi", "5/2"]),
    "beta": (_POWERS, _POWERS),
    "lognormal": (_PLACES, ["1/4", "1/2", "1"]),
    "student_t": (_ORDERS,),
    "triangular": (["0", "-1"], ["2", "3"], ["1", "1/2", "sqrt(2)"]),
    "f": (_POWERS, ["19", "24", "61/3"]),
    "dirac": (["1/2", "1", "2"],),
}
_FUNCTIONS = ["x", "x", "x", "x**2", "x**2 - 3*x", "atan(x)", "abs(x - 1)", "Max(x - 3/4, 0)", "1/(1 + x**2)"]
_FINITE_WINDOWS = [("1/2", "5/2"), ("-1", "3"), ("0", "pi"), ("-5/2", "5/2")]
_WINDOWS = [LINE, LINE, LINE, ("0", "oo"), ("3/4", "oo"), ("-oo", "5/2"), *_FINITE_WINDOWS]


def _part(rng: random.Random, name: str, factor: str | int = 1) -> Part:
    return Part(name, tuple(map(rng.choice, _PARAMETERS[name])), factor)


def _table(rng: random.Random) -> Case:
    xs = sorted(rng.sample(range(-12, 30), rng.randint(2, 9)))
    heights = [rng.choice([0, 1, 2, 5]) + (k == 0) for k in range(len(xs))]
    measure = table([str(Fraction(x, 8)) for x in xs], list(map(str, heights)))
    return rule_case(Problem(rng.choice([*_FUNCTIONS, "exp(x)", "sin(3*x)", "christoffel"]), measure, *size(rng)))


def _too_heavy(rng: random.Random) -> Case:
    n, digits = size(rng)
    order = 2 * n - 1 - rng.choice([0, 0, Fraction(1, 2), Fraction(1, 10**30)])
    laws = [("student_t", (order,)), ("f", (3, 2 * order)), ("cauchy", (0, 1))]
    name, values = rng.choice([*laws, *((name, (order, 1)) for name in ("pareto", "frechet", "inverse_gamma"))])
    parts = [Part(name, values, rng.choice([1, "1e-40"])), *[_part(rng, "normal")] * rng.randint(0, 1)]
    measure = mixture(*parts, on=rng.choice([LINE, LINE, ("2", "oo")]))
    return impossible_case(Problem("x", measure, n, digits), f"the moments diverge from degree {order}")


def laws(rng: random.Random) -> Case:
    """Return one law or a mixture, perhaps truncated; or a table; or a law whose moments only just run out."""
    if (draw := rng.random()) < 0.25:
        return _table(rng) if draw < 0.15 else _too_heavy(rng)
    parts = [_part(rng, rng.choice(list(SHAPES)))]
    for name in rng.choices([*SHAPES, *["dirac"] * 8], k=rng.choice([0, 0, 1, 2])):
        parts.append(_part(rng, name, rng.choice(["1/3", "0.7", "2", "1e-6", "pi"])))
    on = rng.choice(_FINITE_WINDOWS if any(part.name == "cauchy" for part in parts) else _WINDOWS)
    return rule_case(Problem(rng.choice(_FUNCTIONS), mixture(*parts, on=on), *size(rng)))
