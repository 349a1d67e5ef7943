"""The family `exact_kinds`: closed forms of each kind of rule, under weights that hold parameters.

A rule is judged by what defines it: it has the given nodes, and is exact to just the degree that it states.
"""

import random
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from mpmath import mp, mpf

import lebesgue_exact as le

from .cases import Answer, Case, as_mpf
from .closed import integral, value_of

_DPS = 90
_POINTS = 2
_DRAWS = 200

# Each weight with its ends, and its value. The letters a and b take either sign, and h is positive.
_WEIGHTS: list[tuple[str, tuple[str, str], Any]] = [
    ("1", ("a", "a + h"), lambda x, a, b, h: 1),
    ("x^a", ("0", "h"), lambda x, a, b, h: x**a),
    ("x^a*(1 - x)^b", ("0", "1"), lambda x, a, b, h: x**a * (1 - x) ** b),
    ("-x^a*log(x)", ("0", "1"), lambda x, a, b, h: -(x**a) * mp.log(x)),
    ("5 + a*x", ("-1", "1"), lambda x, a, b, h: 5 + a * x),
    ("5 + a*x^2", ("-1", "1"), lambda x, a, b, h: 5 + a * x**2),
    ("5 + a*cos(x)", ("0", "pi"), lambda x, a, b, h: 5 + a * mp.cos(x)),
    ("exp(a*x)", ("0", "1"), lambda x, a, b, h: mp.exp(a * x)),
    ("1/(x + a + 5)", ("0", "1"), lambda x, a, b, h: 1 / (x + a + 5)),
    ("1/(x^2 + a + 5)", ("1", "2"), lambda x, a, b, h: 1 / (x**2 + a + 5)),
    ("x^a*exp(-b*x)", ("0", "oo"), lambda x, a, b, h: x**a * mp.exp(-b * x)),
    ("x^(a + 5)/(exp(x) - 1)", ("0", "oo"), lambda x, a, b, h: x ** (a + 5) / mp.expm1(x)),
]
# Each kind with its sizes, the ends that are nodes, and the least degree for n nodes.
_KINDS: list[tuple[str, tuple[int, ...], tuple[int, ...], Any]] = [
    ("gauss", (1, 2), (), lambda n: 2 * n - 1),
    ("radau", (2,), (0,), lambda n: 2 * n - 2),
    ("lobatto", (2, 3), (0, 1), lambda n: 2 * n - 3),
    ("newton-cotes", (2, 3, 4), (0, 1), lambda n: n - 1),
    ("newton-cotes-open", (1, 2, 3), (), lambda n: n - 1),
    ("clenshaw-curtis", (3, 4), (0, 1), lambda n: n - 1),
]


def _drawn(rng: random.Random) -> dict[str, str]:
    """Return values, small and large, whose prime denominators keep them off the special ones."""
    sizes = [Fraction(rng.randrange(rng.choice([1, 9])) * p + rng.randrange(1, p), p) for p in (7, 11, 13)]
    sides = rng.choice([-1, 1]), rng.choice([-1, 1]), 1
    return {name: str(side * size) for name, side, size in zip("abh", sides, sizes, strict=True)}


def exact_kinds(rng: random.Random) -> Case:
    """Return a closed form of some kind. Its error constant is held against the error on the next power."""
    text, ends, density = rng.choice(_WEIGHTS)
    kind, sizes, fixed, least = rng.choice(_KINDS[:2] if "oo" in ends else _KINDS)
    n, seed = rng.choice(sizes), rng.random()

    def fault_at(rule: Any, values: Mapping[str, str]) -> str | None:
        a, b, h = (as_mpf(Fraction(values[name])) for name in "abh")
        named = {"a": a, "h": h, "a + h": a + h, "pi": +mp.pi, "oo": mp.inf}
        interval = [named[end] if end in named else mpf(end) for end in ends]
        nodes, weights = ([value_of(entry, values) for entry in column] for column in rule)
        if not all(min(abs(node - interval[k]) for node in nodes) < 1e-20 for k in fixed) or rule.degree < least(n):
            return f"it is no {kind} rule at {values}"
        for k in range(rule.degree + 2):
            true = integral(lambda x, k=k: x**k * density(x, a, b, h), *interval)
            error = true - mp.fdot(weights, [node**k for node in nodes])
            if k > rule.degree and rule.error_constant is None:
                return None if abs(error) > 1e-16 * abs(true) else f"its degree is not {rule.degree} at {values}"
            stated = value_of(rule.error_constant, values) * mp.factorial(k) if k > rule.degree else 0
            if abs(error - stated) > 1e-9 * (1 + abs(true)):
                return f"its error on x^{k} is {mp.nstr(error, 8)}, not {mp.nstr(stated, 8)}, at {values}"
        return None

    def fault(rule: Any) -> str | None:
        draws = random.Random(seed)
        with mp.workdps(_DPS):
            drawn = (_drawn(draws) for _ in range(_DRAWS))
            points = [values for values in drawn if all(value_of(claim, values) for claim in rule.assumptions)]
            if not points:
                return f"no values satisfy its assumptions, {rule.assumptions}"
            return next(filter(None, (fault_at(rule, values) for values in points[:_POINTS])), None)

    def ask() -> Answer:
        rule = le.exact_quadrature("x", le.measures.from_weight(text, on=ends), n, kind=kind)
        return Answer("exact", lambda: fault(rule))

    return Case(f"le.exact_quadrature('x', le.measures.from_weight({text!r}, on={ends}), {n}, kind={kind!r})", ask)
