"""The textbook route in several variables, and chosen problems.

Moments come from mpmath's Gauss rules, from a series, from a closed form, or from one integral along the diagonals.
None of these bounds its error, so each depends on the precision, and two runs must agree.
"""

import ast
import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath
from mpmath import mp, mpf

import lebesgue_exact as le

from .checks import Check, digit_for_digit
from .comparison import Printed
from .formulas import Formula, Function, number
from .textbook import Numbers

Exponents = tuple[int, ...]
Moments = Callable[[Sequence[Exponents]], Numbers]  # ⟨f·x^j·y^k⟩ for each (j, k), at the ambient precision
Rule = list[tuple[mpf, mpf]]


class Surface(Formula):
    """A function of a point (x, y, z)."""

    def _read(self, node: ast.AST) -> Function:
        if isinstance(node, ast.Name) and node.id in ("x", "y", "z"):
            return operator.itemgetter("xyz".index(node.id))
        return super()._read(node)


class Factor(NamedTuple):
    """A measure by its name in the package, and by a rule of a given size."""

    name: str
    rule: Callable[[int], Rule]


@functools.lru_cache(maxsize=256)
def _gauss(size: int, bits: int, *kind: Any) -> Rule:
    return list(zip(*mp.gauss_quadrature(size, *kind), strict=True))


def jacobi(alpha: float, beta: float, *ends: int) -> Factor:
    """Return (B − x)^α·(x − A)^β dx. With α = β = 0, the rule may be cut at further ends between A and B."""

    def rule(size: int) -> Rule:
        halves = [(lower, mpf(upper - lower) / 2) for lower, upper in itertools.pairwise(ends)]
        own = _gauss(size, mp.prec, "jacobi", alpha, beta)
        return [(lower + half * (1 + t), w * half ** (1 + alpha + beta)) for lower, half in halves for t, w in own]

    return Factor(f"{f'jacobi({alpha}, {beta})' if alpha or beta else 'legendre'} on [{ends[0]}, {ends[-1]}]", rule)


def legendre(*ends: int) -> Factor:
    """Return dx."""
    return jacobi(0, 0, *ends)


def binomial(trials: int) -> Factor:
    """Return the law of the heads of a fair coin."""
    return Factor(
        f"binomial({trials}, 1/2)", lambda _: [(mpf(k), mp.binomial(trials, k) / 2**trials) for k in range(trials + 1)]
    )


HERMITE = Factor("hermite", lambda size: _gauss(size, mp.prec, "hermite"))
LAGUERRE = Factor("laguerre", lambda size: _gauss(size, mp.prec, "laguerre"))
POISSON = Factor("poisson(2)", lambda size: [(mpf(k), mp.exp(-2) * 2**k / mp.factorial(k)) for k in range(3 * size)])


def _summed(values: Numbers, rules: Sequence[Rule], shape: Sequence[int]) -> dict[Exponents, mpf]:
    """Return the moments of an array of values, summing over its last axis first."""
    arrays: dict[Exponents, Numbers] = {(): values}
    for rule, count in zip(reversed(rules), reversed(shape), strict=True):
        rows = [[w * point**k for point, w in rule] for k in range(count)]
        arrays = {
            (k, *later): [mp.fdot(row, array[start : start + len(rule)]) for start in range(0, len(array), len(rule))]
            for later, array in arrays.items()
            for k, row in enumerate(rows)
        }
    return {exponents: total for exponents, (total,) in arrays.items()}


@dataclass(frozen=True)
class Problem:
    """f under a product, with a tensor basis if `size` is a tuple, and otherwise with one of that total degree."""

    f: str
    factors: Sequence[Factor]
    size: tuple[int, ...] | int
    digits: int
    moments: Moments | None = None  # by default from the factors' rules

    def __str__(self) -> str:
        basis = f"degree={self.size}" if isinstance(self.size, int) else f"n={self.size}"
        return f"le.lebesgue_quadrature({self.f!r}, {self.measure!r}, {basis}, digits={self.digits})"

    @property
    def measure(self) -> str:
        """The product, as the package names it."""
        return " * ".join(factor.name for factor in self.factors)

    def solve(self) -> le.Rule:
        """Return the package's rule."""
        basis: dict[str, Any] = {"degree" if isinstance(self.size, int) else "n": self.size}
        return le.lebesgue_quadrature(self.f, self.measure, digits=self.digits, **basis)

    def _by_rules(self, f: str, size: int, exponents: Sequence[Exponents]) -> Numbers:
        rules, function = [factor.rule(size) for factor in self.factors], Surface(f)
        values = list(map(function, itertools.product(*([point for point, _ in rule] for rule in rules))))
        found = _summed(values, rules, [max(column) + 1 for column in zip(*exponents, strict=True)])
        return [found[each] for each in exponents]

    def route(self, dps: int) -> tuple[Numbers, Numbers]:
        """Return all nodes and weights, from the monomials by Cholesky's factor and `eigsy`."""
        if isinstance(self.size, int):
            every = itertools.product(range(self.size + 1), repeat=len(self.factors))
            powers = [each for each in every if sum(each) <= self.size]
        else:
            powers = list(itertools.product(*map(range, self.size)))
        sums = [tuple(map(operator.add, j, k)) for j in powers for k in powers]
        with mp.workdps(dps):
            least = max(map(max, powers)) + 1
            own = self._by_rules("1", least + dps // 8, sums)
            of_f = self.moments(sums) if self.moments else self._by_rules(self.f, least + 3 * dps // 5, sums)
            gram, matrix = (
                mpmath.matrix([part[k : k + len(powers)] for k in range(0, len(sums), len(powers))])
                for part in (own, of_f)
            )
            change = mpmath.cholesky(gram, tol=0) ** -1
            values, vectors = mpmath.eigsy(change * matrix * change.T)
            return list(values), [own[0] * vectors[0, i] ** 2 for i in range(len(powers))]


def _each(moment: Callable[..., mpf]) -> Moments:
    return lambda exponents: list(itertools.starmap(functools.cache(moment), exponents))


def exponential(rate: str) -> Moments:
    """Return the moments of exp(rate·x·y) + x on the unit square, from the series."""

    def moment(j: int, k: int) -> mpf:
        terms = (number(rate) ** m / (mp.factorial(m) * (j + m + 1) * (k + m + 1)) for m in range(mp.dps + 60))
        return mp.fsum(terms) + mpf(1) / ((j + 2) * (k + 1))

    return _each(moment)


def pole(gap: str) -> Moments:
    """Return the moments of 1/(x + y + gap) on the unit square, in closed form.

    Dividing x^j by x + y + gap leaves (−y − gap)^j, so that all follow from ∫ y^k·log(y + c) dy.
    """

    def logarithm(k: int, c: mpf) -> mpf:
        rest = mp.fsum((-c) ** m / (k + 1 - m) for m in range(k + 1)) + (-c) ** (k + 1) * mp.log(1 + 1 / c)
        return (mp.log(1 + c) - rest) / (k + 1)

    def moment(j: int, k: int) -> mpf:
        if j:
            return mpf(1) / (j * (k + 1)) - moment(j - 1, k + 1) - number(gap) * moment(j - 1, k)
        return logarithm(k, 1 + number(gap)) - logarithm(k, number(gap))

    return _each(moment)


def gaussian(form: Sequence[str], centre: Sequence[str] = ("0", "0")) -> Moments:
    """Return the moments of exp(−a·u² − 2b·u·v − c·v²) over the plane, where (u, v) = (x, y) − centre."""

    def moment(j: int, k: int) -> mpf:
        (a, b, c), (x, y), rule = map(number, form), map(number, centre), HERMITE.rule((j + k) // 2 + 1)
        rest = mp.sqrt(c - b * b / a)  # the form is (√a·u + b·v/√a)² + (rest·v)²
        terms = (
            w * m * (x + s / mp.sqrt(a) - b * t / (a * rest)) ** j * (y + t / rest) ** k
            for s, w in rule
            for t, m in rule
        )
        return mp.fsum(terms) / (mp.sqrt(a) * rest)

    return _each(moment)


UNIT, SQUARE = [legendre(0, 1)] * 2, [legendre(-1, 1)] * 2
PROBLEMS = [
    Problem("x*y + x**2 + y", [legendre(0, 1), HERMITE], (3, 2), 30),
    Problem("1/(x + y + 1/10)", UNIT, (3, 3), 50, pole("1/10")),
    Problem("cos(x*y)", SQUARE, (3, 3), 15),
    Problem("exp(x*y) + x", UNIT, (5, 5), 50, exponential("1")),
    Problem("exp(-9*x*y) + x", UNIT, 4, 100, exponential("-9")),
    Problem("1/(x + y + 1e-8)", UNIT, 3, 30, pole("1e-8")),
    Problem("x**2 + y**2", SQUARE, (5, 5), 20),
    Problem("exp(x)*cos(y) + y", [legendre(-1, 1), jacobi(-0.5, -0.5, -1, 1)], (3, 3), 20),
    Problem("sin(x) + sin(y)", SQUARE, (4, 4), 20),
    Problem("sin(x*y)", SQUARE, 3, 20),
    Problem("exp(abs(x)*y) + abs(x)", [legendre(-1, 0, 2), jacobi(0.5, -0.25, 0, 1)], (3, 2), 20),
    Problem("exp(x*y)", [legendre(0, 1), HERMITE], (3, 2), 20),
    Problem("exp(x*y)", [HERMITE, HERMITE], (3, 3), 30, gaussian(("1", "-1/2", "1"))),
    Problem("exp(-x*y/8)", [LAGUERRE, legendre(0, 1)], 2, 20),
    Problem("sin(x*y/4 + y)", [POISSON, legendre(0, 1)], (2, 3), 20),
    Problem("Max(x, y)*exp(x/3)", [binomial(5), binomial(6)], 3, 30),
    Problem("exp(x*y*z/8)", [legendre(-1, 1)] * 3, (2, 2, 2), 8),
]


def checks(quick: bool) -> Iterator[Check]:
    """Hold each problem's rule against the textbook route, digit for digit. It must be proved."""
    for problem in PROBLEMS[:3] if quick else PROBLEMS:
        if (rule := problem.solve()).guarantee != "proved":
            yield Check(str(problem), f"it is only {rule.guarantee}")
        else:
            yield digit_for_digit(str(problem), Printed.of(rule), problem.route)
