"""The family `kinds`: rules with given nodes and nested rules, among them many that do not exist."""

import functools
import random

import lebesgue_exact as le

from .. import measures as mu
from ..comparison import Printed
from ..interpolatory import NoRule
from ..kinds import KindProblem, embedded_fault, fault
from ..measures import Measure
from .cases import Answer, Case

_DPS = 90
_REASONS = {"not unique": "is not unique", "complex": "has complex nodes", "repeated": "has a repeated node"}
_PRESCRIBED = ["clenshaw-curtis", "fejer1", "fejer2", "newton-cotes", "newton-cotes-open"]
_SEQUENCES = [(1, 3), (1, 3, 7), (2, 5), (3, 7), (1, 4), (1, 4, 8), (2, 6), (4, 9), (1, 3, 6), (2, 4), (1, 3, 9)]
# Means, nodes of small Gauss rules, and pairs that make a free node fall on a fixed one.
_NODES = ["0", "1", "-1", "1/2", "-1/2", "1/3", "-1/3", "2", "3", "0.125", "-2.5", "40", "1/sqrt(3)", "sqrt(2)", "pi/4"]
_WEIGHTS = ["1 + x", "x**2", "abs(x)", "1 - x**2", "exp(x)", "cos(x)", "(1 + x)*cos(x)", "Heaviside(x - 1/3) + 1/4"]


def _bounded(rng: random.Random) -> Measure:
    on = rng.choice([(-1, 1), (-1, 1), (0, 1), (-1, 3), (0, "pi"), ("-1/8", "5/8")])
    points = rng.sample(["-2", "-1", "-1/2", "0", "1/2", "1", "2", "3", "sqrt(2)"], rng.randint(2, 6))
    masses = [rng.choice(["1", "1", "2", "1/8", "0.35"]) for _ in points]
    family = rng.choice([mu.legendre, mu.legendre, mu.chebyshev, mu.chebyshev2, functools.partial(mu.jacobi, 2, "1/2")])
    weighted = mu.weighted(rng.choice(_WEIGHTS), (-1, 1))
    measure = rng.choice([family(on), family(on), weighted, mu.points(points, masses)])
    binomial = mu.binomial(rng.randint(2, 6), rng.choice(["1/2", "1/pi"]))
    return rng.choices([measure, measure.normalized(), binomial], [6, 3, 1])[0]


def _problem(rng: random.Random) -> KindProblem:
    form, digits = rng.choice(["prescribed", "nested", "fixed", "fixed"]), rng.choice([1, 2, 2, 3, 8, 17])
    is_bounded = form == "prescribed" or rng.random() < 0.7
    measure = _bounded(rng) if is_bounded else rng.choice([mu.hermite(), mu.laguerre(), mu.poisson("1")])
    if form == "prescribed":
        return KindProblem(measure, rng.randint(1, 9), rng.choice(_PRESCRIBED), digits=digits)
    if form == "nested":
        sequence = rng.choice(_SEQUENCES)
        return KindProblem(measure, sequence[-1], "patterson", sequence=sequence, digits=digits)
    nodes = tuple(rng.sample(_NODES[: rng.choice([5, 9, 15])], rng.randint(1, 3)))
    return KindProblem(measure, len(nodes) + rng.randint(0, 3), fixed_nodes=nodes, digits=digits)


def _obstacle(problem: KindProblem) -> str | None:
    try:
        problem.route(_DPS)
    except NoRule as reason:
        return str(reason)
    return None


def _rule_fault(problem: KindProblem, rule: le.Rule, claimed: float) -> str | None:
    if reason := _obstacle(problem):
        return f"the rule's definition fails: {reason}"
    if claimed > (degree := problem.true_degree(_DPS)):
        return f"its degree is {degree}, not {claimed}"
    return fault(problem, Printed.of(rule)) or embedded_fault(problem, rule)


def _refusal_fault(problem: KindProblem, reason: str) -> str | None:
    found = _obstacle(problem)
    # Where one step fails in two ways, or a later step must fail too, either reason is true.
    is_excused = found is not None and (problem.sequence or {found, reason} == {"complex", "repeated"})
    return None if found == reason or is_excused else f"it is refused as {reason}, and is {found or 'sound'}"


def kinds(rng: random.Random) -> Case:
    """Return a rule whose digits, degree and embedded weights are judged, or else the reason for its refusal."""
    problem = _problem(rng)

    def ask() -> Answer:
        try:
            rule = problem.solve()
        except le.InputError as refusal:
            if reason := next((name for name, words in _REASONS.items() if words in str(refusal)), None):
                return Answer("rightly refused", lambda: _refusal_fault(problem, reason))
            raise
        degree = rule.degree
        return Answer(rule.guarantee, lambda: _rule_fault(problem, rule, degree))

    return Case(str(problem), ask)
