"""The family `parameters`: closed forms, taken at values of either sign wherever their stated assumptions hold."""

import random
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from mpmath import mp

import lebesgue_exact as le

from .. import measures
from ..problems import Problem
from .cases import Answer, Case
from .closed import DIGITS, closed_fault, value_of

_PRECISIONS = (25, 32, 50)
_POINTS = 4
# A break point that can lie inside its interval does so in at least one draw of thirty.
_DRAWS = 600

# The letters a, b, c and w take either sign, d is above b, and h, p and q are positive.
_LETTER = re.compile(r"\b[abcdhpqw]\b")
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


def _drawn(rng: random.Random) -> dict[str, str]:
    """Return values with unlike prime denominators, which keeps them off the special values that a form may exclude."""

    def positive(prime: int) -> Fraction:
        return Fraction(rng.choice([k for k in range(prime // 3 + 1, 2 * prime) if k != prime]), prime)

    values = {name: positive(prime) for name, prime in zip("acwhpqb", (7, 11, 13, 17, 19, 23, 29), strict=True)}
    values |= {name: values[name] * rng.choice([-1, 1]) for name in "abcw"}
    return {name: str(value) for name, value in (values | {"d": values["b"] + positive(31)}).items()}


def _points(rng: random.Random, assumptions: Any, signed: set[str]) -> Iterator[dict[str, str]]:
    """Yield values that satisfy the assumptions: one set for each pattern of signs, as far as the draws find them."""
    seen = set()
    for values in (_drawn(rng) for _ in range(_DRAWS)):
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
        (rng.choice(_FINITE + 2 * _BROKEN + _SMOOTH), lambda put: measures.legendre((put(lower), put(upper)))),
        (rng.choice(_FINITE), lambda put: measures.gegenbauer(put("p"), (put(lower), put(upper)))),
        (rng.choice(_FINITE + _SMOOTH[:2]), lambda put: measures.chebyshev((put(lower), put(upper)))),
        (rng.choice(_FINITE[2:5]), lambda put: measures.jacobi(put("p"), put("q"), (put(lower), put(upper)))),
        (rng.choice(_DECAYING), lambda put: measures.hermite()),
        (rng.choice(_DECAYING[2:]).replace("w*x)", "w*x/2)"), lambda put: measures.laguerre(put("p"))),
        (rng.choice(_DECAYING[:5]), lambda put: measures.poisson(put("p"))),
    ], [8, 3, 1, 1, 1, 1, 1])[0]  # fmt: skip


def parameters(rng: random.Random) -> Case:
    """Return a closed form with parameters in f, in the measure or in the interval."""
    f, measure = _statement(rng)
    n, seed = 2 if rng.random() < 0.2 and f in _BROKEN else 1, rng.random()
    call = f"le.exact_quadrature({f!r}, {measure(str)}, {n})"

    def fault_at(rule: Any, values: Mapping[str, str]) -> str | None:
        def put(text: str) -> str:
            return _LETTER.sub(lambda found: f"({values[found[0]]})", text)

        problem = Problem(put(f), measure(put), n, DIGITS)
        found = closed_fault(rule, values, lambda: problem.textbook_rule(mp.dps), _PRECISIONS)
        return found and f"{found}, at the values of {problem}"

    def fault(rule: Any) -> str | None:
        points = list(_points(random.Random(seed), rule.assumptions, {*_LETTER.findall(call)} & {*"abcw"}))
        if not points:
            return f"no values satisfy its assumptions, {rule.assumptions}"
        return next(filter(None, (fault_at(rule, values) for values in points)), None)

    def ask() -> Answer:
        rule = le.exact_quadrature(f, measure(str).call(), n)
        return Answer("exact", lambda: fault(rule))

    return Case(call, ask)
