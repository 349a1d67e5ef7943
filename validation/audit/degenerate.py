"""The family `degenerate`: whole, zero, negative and equal parameters, which may be in disguise.

Where a function jumps with its parameters, libraries follow conventions, so the reference is the defining series.
"""

import functools
import itertools
import random
from collections.abc import Callable, Sequence
from fractions import Fraction

from mpmath import mp, mpf

import lebesgue_exact as le

from .. import measures
from ..problems import Problem
from ..textbook import Numbers, sample_moments
from .cases import Answer, Case, as_mpf, impossible_case, rule_case, size
from .special import gauss_rows

_PARAMETERS = [*map(Fraction, (-6, -5, -3, -2, -2, -1, -1, 0, 1, 2, 3)), Fraction(-3, 2), Fraction(1, 2)]
_ZEROS = ["(log(6) - log(2) - log(3))", "(sin(1)**2 + cos(1)**2 - 1)", "(sqrt(8) - 2*sqrt(2))", "(log(9)/log(3) - 2)"]


def _series(upper: Sequence[mpf], lower: mpf, z: mpf) -> mpf:
    """Return Σ Π(a)_k/(b)_k·z^k/k!, up to the first term that is zero. A pole on the way raises ZeroDivisionError."""
    with mp.extradps(10 + int(abs(z))):
        total = term = mpf(1)
        for k in itertools.count():
            term *= mp.fprod(a + k for a in upper) / (lower + k) * z / (k + 1)
            total += term
            if not term or (k > 2 * abs(z) + 10 and abs(term) < mp.eps):
                break
    return total


def _lower_beta(a: mpf, b: mpf, z: mpf) -> mpf:
    """Return ∫ t^(a−1)·(1 − t)^(b−1) dt term by term. Like Γ(a), it has no value at a = 0, −1, …."""
    return z**a / a * _series([a, 1 - b], a + 1, z) if mp.rgamma(a) else 1 / mp.rgamma(a)


def _choose(top: mpf, k: int) -> mpf:
    return mp.fprod((top - j) / (j + 1) for j in range(k))


def _jacobi(a: mpf, b: mpf, z: mpf) -> mpf:
    return mp.fsum(_choose(3 + a, 3 - k) * _choose(3 + b, k) * (z - 1) ** k * (z + 1) ** (3 - k) for k in range(4)) / 8


def _gegenbauer(a: mpf, z: mpf) -> mpf:
    """Return the coefficient of t⁴ in (1 − 2zt + t²)^−a."""
    return mp.fsum(_choose(-a, k) * _choose(mpf(k), 4 - k) * (-2 * z) ** (2 * k - 4) for k in range(2, 5))


# Unit intervals, by their left ends. They lie on both sides of the sizes at which libraries change their method.
_RIGHT = (2, 3.5, 7.5, 15.5, 33)
_BOTH = (*_RIGHT, *(-1 - left for left in _RIGHT))
_ENDING = ("hyp1f1({}, {}, x)", lambda a, b, z: _series([a], b, z), _BOTH)
# Each function with its definition, and where that is analytic.
_FUNCTIONS: list[tuple[str, Callable[..., mpf], Sequence[float]]] = [
    *[_ENDING] * 4,
    ("hyp2f1({}, {}, {}, x/8)", lambda a, b, c, z: _series([a, b], c, z / 8), (-4, -2, 1)),
    *[("lowerbeta({}, {}, x/8)", lambda a, b, z: _lower_beta(a, b, z / 8), (2, 3))] * 2,
    ("lowergamma({}, x)", lambda a, z: z**a / a * _series([a], a + 1, -z), _RIGHT),
    ("uppergamma({}, x)", mp.gammainc, _RIGHT[:3]),
    ("expint({}, x)", mp.expint, _RIGHT[:3]),
    ("hyperu({}, {}, x)", functools.partial(mp.hyperu, zeroprec=1000), (90,)),
    ("besselj({}, x)", mp.besselj, _RIGHT),
    ("besseli({}, x)", mp.besseli, _RIGHT),
    ("zeta({}, x)", lambda a, z: mp.zeta(a, z) if a != 1 else 1 / (a - 1), _RIGHT),
    ("jacobi(3, {}, {}, x)", _jacobi, _BOTH),
    ("gegenbauer(4, {}, x)", _gegenbauer, _BOTH),
    ("assoc_laguerre(2, {}, x)", lambda a, z: _choose(a + 2, 2) - (a + 2) * z + z**2 / 2, _BOTH),
    ("binomial({}, floor(x))", lambda a, z: _choose(a, int(z)), (0, 1, 2, 5)),
    ("1/gamma(floor(x) + {})", lambda a, z: mp.rgamma(mp.floor(z) + a), (-2, 0, 3)),
]


def _spelled(rng: random.Random, value: Fraction) -> str:
    return f"{value} + {rng.choice(_ZEROS)}" if value.denominator == 1 and rng.random() < 0.25 else str(value)


def degenerate(rng: random.Random) -> Case:
    """Return a function at such parameters, on an interval or on atoms, or a polynomial that hides its degree."""
    if rng.random() < 0.05:
        return _hidden_degree(rng)
    template, definition, places = rng.choice(_FUNCTIONS)
    parameters = [rng.choice(_PARAMETERS) for _ in range(template.count("{}"))]
    if template.startswith("hyp") and rng.random() < 0.5:
        parameters.sort(reverse=True)  # the series is then likelier to end before its pole
    left = Fraction(rng.choice(places))
    atoms = [left + Fraction(k, 7) for k in rng.sample(range(1, 7), 3)] if rng.random() < 0.5 else []
    measure = measures.points(list(map(str, atoms)), ["1"] * 3) if atoms else measures.legendre((left, left + 1))
    problem = Problem(template.format(*(_spelled(rng, value) for value in parameters)), measure, *size(rng, 2))

    def f(x: mpf) -> mpf:
        return definition(*map(as_mpf, parameters), x)

    def moments(count: int) -> tuple[Numbers, Numbers]:
        rows = [(x, f(x), mpf(1)) for x in map(as_mpf, atoms)] or gauss_rows(f, as_mpf(left), as_mpf(left + 1))
        return sample_moments(*zip(*rows, strict=True), count)

    try:
        f(as_mpf(left + Fraction(1, 2)))
    except ZeroDivisionError:
        return impossible_case(problem, "its definition divides by zero")
    return _never_undefined(rule_case(problem, moments, (35, 45, 70, 100)))


def _hidden_degree(rng: random.Random) -> Case:
    """Under Pareto's law the moments ⟨x^m⟩ = a/(a − m) end at m = a."""
    a, zero = rng.randint(2, 6), rng.choice(_ZEROS)
    law = measures.Measure(functools.partial(le.measures.pareto, a, 1), measures.Density(f"{a}/x**{a + 1}", (1, "oo")))
    problem = Problem(f"{zero}*x**{a + rng.randint(0, 2)} + x**{a - 1}", law, *size(rng, 1))
    return rule_case(problem, lambda count: ([mpf(1)], [mpf(a)]))


def _never_undefined(case: Case) -> Case:
    def ask() -> Answer:
        try:
            return case.ask()
        except le.InputError as error:
            if "undefined" not in (message := str(error)):
                raise
            return Answer("refused", lambda: f"f has a value, though it says: {message}")

    return case._replace(ask=ask)
