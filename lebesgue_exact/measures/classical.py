"""The three classical families. Each weight solves Pearson's equation (σ·w)′ = τ·w, which gives its moments."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..bases import families
from ..bases.basis import Basis
from ..bases.families import jacobi_step
from ..expressions.algebra import HALF, INFINITY, ONE, PI, ZERO, Term, add, rising, x
from ..expressions.aliases import Json
from ..expressions.calls import call, exp, substituted
from ..expressions.constants import sign
from ..expressions.tree import Tree
from ..precision.balls import Scalar
from .base import Continuous, Frame, Recurrent, interval_text

# Beyond these, a product or a sum that is written out costs more than it shows.
_MOST_FACTORS = 2000
_MOST_TERMS = 64


@dataclass(frozen=True, repr=False)
class Classical(Recurrent, Continuous):
    """factor times a classical weight. `name` is how users call it, or `typed` the weight as they wrote it."""

    factor: Term = field(default=ONE, kw_only=True)
    name: str = field(default="", kw_only=True)
    typed: Tree | None = field(default=None, kw_only=True)

    @property
    @abstractmethod
    def density(self) -> Term:
        """dμ/dx before any normalisation."""

    @property
    def classical(self) -> "Classical":
        return self

    @property
    def is_uniform(self) -> bool:
        """Whether the weight is a constant."""
        return x not in self.density.symbols

    @abstractmethod
    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        """Return the ascending coefficients in t of σ (three) and τ (two)."""

    @abstractmethod
    def flux(self, t: Term) -> Term:
        """Return σ·dμ/dt at an inner point. It vanishes at the ends."""

    @abstractmethod
    def mass_below(self, t: Term) -> Term:
        """Return the measure of all that lies left of an inner point."""

    def _definition(self) -> Json:
        stated = {"name": self.name} if self.typed is None else {"weight": str(self.typed)}
        return stated | {"on": [str(end) for end in self.interval]}

    def _title(self) -> str:
        return f"{self.name if self.typed is None else f'weight {self.typed}'} on {interval_text(*self.interval)}"


def _is_small_whole(value: Term, most: int) -> bool:
    return value.is_integer and bool(value.value <= most)


def _lower_gamma(a: Term, z: Term) -> Term:
    """Return γ(a, z). For whole and half-whole a, γ(a + 1, z) = a·γ(a, z) − z^a·exp(−z) shows what is rational."""
    if a == 1 or a == HALF:
        return 1 - exp(-z) if a == 1 else PI**HALF * call("erf", z**HALF)
    if _is_small_whole(2 * a, 2 * _MOST_TERMS):
        return (a - 1) * _lower_gamma(a - 1, z) - z ** (a - 1) * exp(-z)
    return call("lowergamma", a, z)


@dataclass(frozen=True, repr=False)
class Jacobi(Classical):
    """(upper − x)^α·(x − lower)^β dx."""

    alpha: Term
    beta: Term
    lower: Term
    upper: Term

    @property
    def interval(self) -> tuple[Term, Term]:
        return self.lower, self.upper

    @property
    def parameters(self) -> tuple[Term, ...]:
        return self.alpha, self.beta

    @property
    def density(self) -> Term:
        return self.factor * (self.upper - x) ** self.alpha * (x - self.lower) ** self.beta

    @property
    def is_symmetric(self) -> bool:
        return bool(self.alpha == self.beta)

    @property
    def conditions(self) -> list[Term]:
        return [self.alpha + 1, self.beta + 1]

    @property
    def natural_basis(self) -> Basis:
        if self.lower.symbols or self.upper.symbols:
            return families.monomial
        named = {(ZERO, ZERO): families.legendre, (-HALF, -HALF): families.chebyshev, (HALF, HALF): families.chebyshev2}
        basis = named.get((self.alpha, self.beta)) or families.jacobi(self.alpha, self.beta)
        return basis if self.interval == (-ONE, ONE) else basis.on(self.lower, self.upper)

    @property
    def mass(self) -> Term:
        a, b, length = self.alpha + 1, self.beta + 1, self.upper - self.lower
        for whole, other in ((a, b), (b, a)):
            if _is_small_whole(whole, _MOST_FACTORS):  # a rising factorial keeps a rational total rational
                return self.factor * length ** (a + b - 1) * call("gamma", whole) / rising(other, int(whole.value))
        return self.factor * length ** (a + b - 1) * call("gamma", a) * call("gamma", b) / call("gamma", a + b)

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        _, same, down = jacobi_step(k, *parameters)
        return same * (0 if self.is_symmetric else 1), down if k == 0 else down * jacobi_step(k - 1, *parameters)[0]

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        alpha, beta = parameters
        return (1, 0, -1), (0 if self.is_symmetric else beta - alpha, -(alpha + beta + 2))

    def flux(self, t: Term) -> Term:
        scale = self.factor * self.frame.half ** (self.alpha + self.beta + 1)
        return scale * (1 - t) ** (self.alpha + 1) * (1 + t) ** (self.beta + 1)

    def mass_below(self, t: Term) -> Term:
        a, b, z = self.alpha + 1, self.beta + 1, (1 + t) / 2
        if self.is_symmetric and t == 0:
            return self.mass / 2
        if a == b == HALF:
            return self.factor * (call("asin", t) + PI / 2)
        scale = self.factor * (self.upper - self.lower) ** (a + b - 1)
        if _is_small_whole(a, _MOST_TERMS):
            m = int(a.value) - 1
            return scale * add(*[math.comb(m, k) * (-1) ** k * z ** (b + k) / (b + k) for k in range(m + 1)])
        return scale * call("lowerbeta", b, a, z)


@dataclass(frozen=True, repr=False)
class Laguerre(Classical):
    """|t|^α·exp(−rate·t) dt with t = x − origin, on the side of the origin where it decays."""

    alpha: Term
    rate: Term = ONE
    origin: Term = ZERO

    @property
    def _side(self) -> int:
        return sign(self.rate)

    @property
    def interval(self) -> tuple[Term, Term]:
        return (self.origin, INFINITY) if self._side > 0 else (-INFINITY, self.origin)

    @property
    def parameters(self) -> tuple[Term, ...]:
        return self.alpha, self.rate

    @property
    def density(self) -> Term:
        return self.factor * (self._side * (x - self.origin)) ** self.alpha * exp(-self.rate * (x - self.origin))

    @property
    def conditions(self) -> list[Term]:
        return [self.alpha + 1]

    @property
    def natural_basis(self) -> Basis:
        is_standard = (self.rate, self.origin) == (ONE, ZERO)
        return families.generalized_laguerre(self.alpha) if is_standard else families.monomial

    @property
    def mass(self) -> Term:
        a = self.alpha + 1
        return self.factor * call("gamma", a) / (self._side * self.rate) ** a

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        alpha, rate = parameters
        return (2 * k + alpha + 1) / rate, k * (k + alpha) / (rate * rate)

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        alpha, rate = parameters
        return (0, 1, 0), (alpha + 1, -rate)

    def flux(self, t: Term) -> Term:
        return t * substituted(self.density, {x: self.origin + t})

    def mass_below(self, t: Term) -> Term:
        a = self.alpha + 1
        inner = self.factor * _lower_gamma(a, self.rate * t) / (self._side * self.rate) ** a
        return inner if self._side > 0 else self.mass - inner


@dataclass(frozen=True, repr=False)
class Hermite(Classical):
    """exp(−rate·t²) dt with t = x − centre."""

    rate: Term = ONE
    centre: Term = ZERO

    @property
    def interval(self) -> tuple[Term, Term]:
        return -INFINITY, INFINITY

    @property
    def frame(self) -> Frame:
        return Frame(self.centre, ONE)

    @property
    def parameters(self) -> tuple[Term, ...]:
        return (self.rate,)

    @property
    def density(self) -> Term:
        return self.factor * exp(-self.rate * (x - self.centre) ** 2)

    @property
    def is_symmetric(self) -> bool:
        return True

    @property
    def natural_basis(self) -> Basis:
        named = {(ZERO, ONE): families.hermite, (ZERO, HALF): families.hermite_e}
        return named.get((self.centre, self.rate), families.monomial)

    @property
    def mass(self) -> Term:
        return self.factor * (PI / self.rate) ** HALF

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        return 0 * k, k / (2 * parameters[0])

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        return (1, 0, 0), (0, -2 * parameters[0])

    def flux(self, t: Term) -> Term:
        return self.factor * exp(-self.rate * t**2)

    def mass_below(self, t: Term) -> Term:
        return self.mass * (1 + call("erf", self.rate**HALF * t)) / 2
