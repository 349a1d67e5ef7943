"""The family `parameters`: closed forms, taken at values of either sign wherever their stated assumptions hold.

Half of its problems are the hard ones of `moving.py`.
"""

import functools
import random
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from mpmath import mp

import lebesgue_exact as le

from .. import measures
from ..problems import Problem
from .cases import Answer, Case
from .closed import DIGITS, closed_fault, value_of
from .letters import DRAWS, LETTER, drawn, put, unless_warned
from .moving import hard_case

_PRECISIONS = (25, 32, 50)
_POINTS = 4

_FINITE = [
    "cos(w*x)", "sin(w*x)", "exp(w*x)", "x*exp(w*x)", "a*x**2 + w*x", "cosh(w*x)", "sin(w*x + a)", "abs(a)*x",
    "sqrt(a**2)*x + c",
]  # fmt: skip
_BROKEN = [
    "abs(x)", "abs(x - c)", "abs(a*x)", "Heaviside(x - c)", "Heaviside(a*x) + x", "Max(x, c)", "Min(a*x, 0)",
    "sign(x - 1)", "Heaviside(x - 2*h) + 1", "Max(x, 1/2)", "Piecewise((a, x < c), (x, True))", "abs(a*x - 1)",
    "sign(a)*abs(x + c)", "Heaviside(c - x)*x",
]  # fmt: skip
_SMOOTH = ["1/(x**2 + a**2)", "1/(x + 9 + c)", "log(9 + a*x/2)", "sqrt(9 + a*x/2)", "1/(1 + a**2*x**2)"]
_DECAYING = ["cos(w*x)", "sin(w*x)", "exp(w*x/5)", "x*sin(w*x)", "a*x**2 + w*x", "abs(x - c)", "Heaviside(x - c)"]
_INTERVALS = [("-1", "1"), ("0", "h"), ("0", "h"), ("1", "1 + h"), ("b", "d"), ("-h", "h"), ("-h", "0"), ("1", "3*h")]


def _points(rng: random.Random, assumptions: Any, signed: set[str]) -> Iterator[dict[str, str]]:
    """Yield values that satisfy the assumptions: one set for each pattern of signs, as far as the draws find them."""
    seen = set()
    for values in (drawn(rng, rng.choice([2, 2, 5])) for _ in range(DRAWS)):
        signs = tuple(values[name].startswith("-") for name in sorted(signed))
        if signs not in seen and all(value_of(claim, values) for claim in assumptions):
            seen.add(signs)
            yield values
            if len(seen) == min(_POINTS, 2 ** len(signed)):
                return


def _statement(rng: random.Random) -> tuple[str, Callable[[Callable[[str], str]], measures.Measure]]:
    """Return f, and the measure as a function of how its parameters are to be written."""
    lower, upper = rng.choice(_INTERVALS)
    return rng.choices([
        (rng.choice(_FINITE + 2 * _BROKEN + _SMOOTH), lambda at: measures.legendre((at(lower), at(upper)))),
        (rng.choice(_FINITE), lambda at: measures.gegenbauer(at("p"), (at(lower), at(upper)))),
        (rng.choice(_FINITE + _SMOOTH[:2]), lambda at: measures.chebyshev((at(lower), at(upper)))),
        (rng.choice(_FINITE[2:5]), lambda at: measures.jacobi(at("p"), at("q"), (at(lower), at(upper)))),
        (rng.choice(_DECAYING), lambda at: measures.hermite()),
        (rng.choice(_DECAYING[2:]).replace("w*x)", "w*x/2)"), lambda at: measures.laguerre(at("p"))),
        (rng.choice(_DECAYING[:5]), lambda at: measures.poisson(at("p"))),
    ], [8, 3, 1, 1, 1, 1, 1])[0]  # fmt: skip


def parameters(rng: random.Random) -> Case:
    """Return a closed form with parameters in f, in the measure or in the interval."""
    if rng.random() < 0.5:
        return hard_case(rng)
    f, measure = _statement(rng)
    n, seed = 2 if rng.random() < 0.2 and f in _BROKEN else 1, rng.random()
    call = f"le.exact_quadrature({f!r}, {measure(str)}, {n})"

    def fault_at(rule: Any, values: Mapping[str, str]) -> str | None:
        problem = Problem(put(f, values), measure(functools.partial(put, values=values)), n, DIGITS)
        found = closed_fault(rule, values, lambda: problem.textbook_rule(mp.dps), _PRECISIONS)
        return found and f"{found}, at the values of {problem}"

    def fault(rule: Any) -> str | None:
        points = list(_points(random.Random(seed), rule.assumptions, {*LETTER.findall(call)} & {*"abcw"}))
        if not points:
            return f"no values satisfy its assumptions, {rule.assumptions}"
        return next(filter(None, (fault_at(rule, values) for values in points)), None)

    def ask() -> Answer:
        return unless_warned(lambda: le.exact_quadrature(f, measure(str).call(), n), fault)

    return Case(call, ask)
