"""The family `derived`: what a rule gives beyond its nodes and weights, from the paper's formulas in mpmath."""

import random
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
from mpmath import mp, mpf

import lebesgue_exact as le

from .. import measures, textbook
from ..comparison import Unresolved, precisions
from ..formulas import Formula, Function, number
from ..problems import Problem
from ..textbook import Numbers
from .cases import Answer, Case, answer_of

_FUNCTIONS = ["exp(x)", "x**3 + x/3 + 2", "1/(x + 3)", "2 + sin(2*x + 1)", "abs(x - 1/5) + x/7 + 1", "x + 2", "x"]
_INTEGRANDS = [
    "exp(x)", "abs(x - 5/2)", "floor(3*x + 1/7)", "Max(x, 1)**2", "x**5 - x", "abs(x*(log(1 + 1e-20) - 1e-30))",
    "Max(0, Min(1, x), Min(-x, Max(2, x)))",
]  # fmt: skip


class States:
    """The eigenfunctions of a problem at the ambient precision, by their coefficients in powers of x."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.n, self.f = problem, problem.n, problem.function()
        self.moments, self.f_moments = problem.moments(2 * self.n)
        basis = textbook.orthonormal_basis(self.moments, self.n)
        values, vectors = mpmath.eigsy(basis * textbook.hankel(self.f_moments, self.n) * basis.T)
        if min(map(abs, vectors[0, :])) < mp.sqrt(mp.eps):
            raise Unresolved("an eigenfunction has no mean to fix its sign")
        self.nodes = list(values)
        self.powers = (mpmath.diag(list(map(mp.sign, vectors[0, :]))) * vectors.T * basis).tolist()
        self.means = self.overlaps([1])
        self.weights = [mean**2 for mean in self.means]

    def at(self, x: mpf) -> Numbers:
        """Return each ψ(x)."""
        return [mp.polyval(row[::-1], x) for row in self.powers]

    def overlaps(self, polynomial: Sequence[int]) -> Numbers:
        """Return each ⟨P·ψ⟩."""
        return [_paired(polynomial, row, self.moments) for row in self.powers]

    def kernel(self, x: mpf) -> mpf:
        """Return K(x) = 1/Σ ψ(x)²."""
        return 1 / mp.fsum(self.at(x), squared=True)

    def averages(self, g: Function, count: int) -> Numbers:
        """Return ⟨g·x^m⟩ for m < count."""
        return self.problem.measure.definition.moments(g, self.problem.hints, count)[1]

    def christoffel_weights(self) -> Numbers:
        """Return each ⟨ψ|K|ψ⟩."""
        moments = self.averages(self.kernel, 2 * self.n)
        return [_paired(row, row, moments) for row in self.powers]

    def estimate(self, x: mpf, gamma: mpf) -> mpf:
        """Return Σ λ^γ·ψ(x)² / Σ λ^(γ−1)·ψ(x)²."""
        shares = [node ** (gamma - 1) * value**2 for node, value in zip(self.nodes, self.at(x), strict=True)]
        return _mean(self.nodes, shares)

    def variance(self, x: mpf) -> Numbers:
        """Return the mean, the total, the residual, the fit at x, and the terms."""
        mean = _mean(self.nodes, self.weights)
        total = self.averages(lambda x: (self.f(x) - mean) ** 2, 1)[0]
        terms = [(node - mean) ** 2 * weight for node, weight in zip(self.nodes, self.weights, strict=True)]
        return [mean, total, total - mp.fsum(terms), mp.fdot(self.nodes, _products(self.means, self.at(x))), *terms]

    def clusters(self, count: int, x: mpf) -> Numbers:
        """Return the nodes and weights of the Gauss rule of the values of f, then each p(x), f_RN(x) and f_RNW(x)."""
        moments, _ = textbook.sample_moments(self.nodes, self.nodes, self.weights, 2 * count)
        centres, masses = textbook.gauss_rule(moments, count)
        shares = []
        for centre, mass in zip(centres, masses, strict=True):
            # The cluster's own function of f is the Lagrange polynomial of its node, over the root of its weight.
            own = [mp.fprod((node - c) / (centre - c) for c in centres if c is not centre) for node in self.nodes]
            shares.append(mp.fdot(own, _products(self.means, self.at(x))) ** 2 / mass)
        return [*centres, *masses, *shares, _mean(centres, shares), _mean(centres, _products(shares, masses))]


def _paired(first: Sequence[Any], second: Sequence[Any], moments: Numbers) -> mpf:
    return mp.fsum(a * b * moments[j + k] for j, a in enumerate(first) for k, b in enumerate(second))


def _products(first: Numbers, second: Numbers) -> Numbers:
    return [a * b for a, b in zip(first, second, strict=True)]


def _mean(values: Numbers, weights: Numbers) -> mpf:
    return mp.fdot(values, weights) / mp.fsum(weights)


def _polynomial(rng: random.Random, count: int) -> tuple[str, list[int]]:
    coefficients = [rng.choice([-3, -2, -1, 1, 2, 5]) for _ in range(count)]
    return " + ".join(f"({c})*x**{k}" if k else f"({c})" for k, c in enumerate(coefficients)), coefficients


class Quantity(NamedTuple):
    """Some numbers: as Python in terms of `rule`, as the same in code, and from the reference."""

    call: str
    ask: Callable[[le.Rule], Iterable[Any]]
    truth: Callable[[States], Numbers]


def _quantities(rng: random.Random, problem: Problem) -> list[Quantity]:
    n, x, g = problem.n, rng.choice(["1/3", "-2/7", "0.9", "5/2"]), rng.choice(_INTEGRANDS)
    gamma = "1" if problem.f == "x" else rng.choice(["1", "-1", "0", "1/2"])
    (low, lows), (other, others), (high, highs) = (_polynomial(rng, count) for count in (n, n, 2 * n - 1))
    count = rng.randint(1, n)

    def variance(rule: le.Rule) -> list[Any]:
        found = rule.variance_expansion()
        return [found.mean, found.total, found.residual, found.fit(x), *found.terms]

    def clusters(rule: le.Rule) -> list[Any]:
        found = rule.clusters(count)
        return [*found.nodes, *found.weights, *found.p(x), found.f_rn(x), found.f_rnw(x)]

    def spur(rule: le.Rule) -> list[Any]:
        return [le.spur(rule, le.density_matrix(high, problem.measure.call(), n, problem.digits))]

    return [
        Quantity(f"[psi({x!r}) for psi in rule.eigenfunctions]",
                 lambda rule: [psi(x) for psi in rule.eigenfunctions], lambda s: s.at(number(x))),
        Quantity("[psi.coefficients('monomial') for psi in rule.eigenfunctions]",
                 lambda rule: [c for psi in rule.eigenfunctions for c in psi.coefficients("monomial")],
                 lambda s: [c for row in s.powers for c in row]),
        Quantity("rule.christoffel_weights", lambda rule: rule.christoffel_weights, States.christoffel_weights),
        Quantity(f"rule.christoffel_function({x!r})",
                 lambda rule: [rule.christoffel_function(x)], lambda s: [s.kernel(number(x))]),
        Quantity("rule.positions",
                 lambda rule: rule.positions, lambda s: [_paired(row, row, s.moments[1:]) for row in s.powers]),
        Quantity(f"rule.radon_nikodym({x!r}, {gamma!r})",
                 lambda rule: [rule.radon_nikodym(x, gamma)], lambda s: [s.estimate(number(x), number(gamma))]),
        Quantity(f"rule.integrate({g!r})",
                 lambda rule: [rule.integrate(g)], lambda s: [mp.fdot(s.weights, map(_precise(g), s.nodes))]),
        Quantity(f"rule.polynomial_weights({low!r})",
                 lambda rule: rule.polynomial_weights(low), lambda s: _products(s.overlaps(lows), s.means)),
        Quantity(f"rule.integrate_f_times({high!r})",
                 lambda rule: [rule.integrate_f_times(high)], lambda s: [_paired(highs, [1], s.f_moments)]),
        Quantity(f"rule.matrix_element({low!r}, {other!r})",
                 lambda rule: [rule.matrix_element(low, other)], lambda s: [_paired(lows, others, s.f_moments)]),
        Quantity(f"le.spur(rule, le.density_matrix({high!r}, {problem.measure}, {n}, {problem.digits}))",
                 spur, lambda s: [_paired(highs, [1], s.f_moments)]),
        Quantity(f"(v := rule.variance_expansion()), v.fit({x!r})", variance, lambda s: s.variance(number(x))),
        Quantity(f"(c := rule.clusters({count})), c.p({x!r}), c.f_rn({x!r}), c.f_rnw({x!r})",
                 clusters, lambda s: s.clusters(count, number(x))),
    ]  # fmt: skip


def _precise(text: str) -> Function:
    return mp.extradps(40)(Formula(text))


def _case(problem: Problem, call: str, solve: Callable[[], le.Rule], quantity: Quantity) -> Case:
    def ask() -> Answer:
        values = list(quantity.ask(solve()))
        runs = precisions(problem.digits, problem.n, runs=3)
        return answer_of(values, problem.digits, lambda: quantity.truth(States(problem)), runs)

    return Case(f"rule = {call}; {quantity.call}", ask)


def _from_attributes(rng: random.Random, xs: list[Fraction], masses: list[str], n: int, digits: int) -> Case:
    """Give the polynomials as columns, shuffled, mixed and of either sign. The eigenfunctions must not change."""
    members = [_polynomial(rng, count)[1] for count in rng.sample(range(1, n + 1), n)]
    table = [[str(sum(c * x**k for k, c in enumerate(member))) for member in members] for x in xs]
    f = [str(value) for value in rng.sample(range(-20, 20), len(xs))]
    problem = Problem(tuple(f), measures.points(list(map(str, xs)), masses), n, digits)
    quantity = Quantity(
        f"[psi({table[0]}) for psi in rule.eigenfunctions]",
        lambda rule: [psi(table[0]) for psi in rule.eigenfunctions],
        lambda states: states.at(number(xs[0])),
    )
    call = f"le.attribute_quadrature({f}, {table}, {masses}, {digits})"
    return _case(problem, call, lambda: le.attribute_quadrature(f, table, masses, digits), quantity)


def derived(rng: random.Random) -> Case:
    """Return one derived quantity of a rule whose nodes are distinct and whose weights are not zero."""
    n, digits = rng.choice([2, 3, 3, 4]), rng.choice([3, 6, 10, 15])
    xs = [Fraction(k, 23) for k in rng.sample(range(-23, 24), n + rng.randint(1, 5))]
    masses = [str(rng.randint(1, 9)) for _ in xs]
    if rng.random() < 0.08:
        return _from_attributes(rng, xs, masses, n, digits)
    sample = measures.points(list(map(str, xs)), masses)
    others = [measures.binomial(6, "1/3"), measures.legendre((0, 1)), measures.jacobi("1/2", "0", (-1, 2))]
    measure, f = sample if rng.random() < 0.7 else rng.choice(others), rng.choice(_FUNCTIONS)
    problem = Problem(f, measure, n, digits, ("1/5",) * ("abs" in f))
    return _case(problem, str(problem), problem.solve, rng.choice(_quantities(rng, problem)))
