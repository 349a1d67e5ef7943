"""The three classical families. Each weight solves Pearson's equation (σ·w)′ = τ·w, which gives its moments."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import acb
from sympy import Expr, S

from ..bases.families import jacobi_step
from ..expressions.constants import sign
from ..expressions.evaluate import Node, enclose
from ..expressions.functions import x
from ..precision.balls import Scalar
from .base import Frame, Recurrent, interval_text

# Beyond this SymPy would spend long writing Γ out as a product.
_LARGEST_EXPANDED = 2000


@dataclass(frozen=True, repr=False)
class Classical(Recurrent):
    """factor times a classical weight. `name` is how users call it, or `typed` the weight as they wrote it."""

    factor: Expr = field(default=S.One, kw_only=True)
    name: str = field(default="", kw_only=True)
    typed: Expr | None = field(default=None, kw_only=True)

    @property
    @abstractmethod
    def weight(self) -> Expr:
        """dμ/dx before any normalisation."""

    @property
    @abstractmethod
    def is_symmetric(self) -> bool:
        """Whether the measure is even in t."""

    @abstractmethod
    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        """Return the ascending coefficients in t of σ (three) and τ (two)."""

    @abstractmethod
    def flux(self, t: Expr) -> Expr:
        """Return σ·dμ/dt at an inner point. It vanishes at the ends."""

    @abstractmethod
    def mass_below(self, t: Expr) -> Expr:
        """Return the measure of all that lies left of an inner point."""

    def _definition(self) -> dict[str, Any]:
        stated = {"name": self.name} if self.typed is None else {"weight": str(self.typed)}
        return stated | {"on": [str(end) for end in self.support]}

    def _title(self) -> str:
        return f"{self.name if self.typed is None else f'weight {self.typed}'} on {interval_text(*self.support)}"


class _BetaMass(sympy.Function):  # type: ignore[misc]
    """length^(a+b−1)·B(a, b), left unexpanded."""

    is_positive = True

    def enclosure(self, variables: tuple[Expr, ...]) -> Node:
        def value(point: Sequence[acb]) -> acb:
            a, b, length = map(enclose, self.args)
            return acb((a.lgamma() + b.lgamma() - (a + b).lgamma() + (a + b - 1) * length.log()).exp())

        return value


def _is_large(parameter: Expr) -> bool:
    return bool(parameter.is_Rational and parameter > _LARGEST_EXPANDED)


@dataclass(frozen=True, repr=False)
class Jacobi(Classical):
    """(upper − x)^α·(x − lower)^β dx."""

    alpha: Expr
    beta: Expr
    lower: Expr
    upper: Expr

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.lower, self.upper

    @property
    def parameters(self) -> tuple[Expr, ...]:
        return self.alpha, self.beta

    @property
    def weight(self) -> Expr:
        return self.factor * (self.upper - x) ** self.alpha * (x - self.lower) ** self.beta

    @property
    def is_symmetric(self) -> bool:
        return bool(self.alpha == self.beta)

    @property
    def mass(self) -> Expr:
        a, b, length = self.alpha + 1, self.beta + 1, self.upper - self.lower
        if _is_large(a) or _is_large(b):
            return self.factor * _BetaMass(a, b, length)
        if a.is_Integer or b.is_Integer:  # a rising factorial keeps a rational total rational
            whole, other = (a, b) if a.is_Integer else (b, a)
            return self.factor * length ** (a + b - 1) * sympy.gamma(whole) / sympy.rf(other, whole)
        return self.factor * length ** (a + b - 1) * sympy.gamma(a) * sympy.gamma(b) / sympy.gamma(a + b)

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        _, same, down = jacobi_step(k, *parameters)
        return same * (0 if self.is_symmetric else 1), down if k == 0 else down * jacobi_step(k - 1, *parameters)[0]

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        alpha, beta = parameters
        return (1, 0, -1), (0 if self.is_symmetric else beta - alpha, -(alpha + beta + 2))

    def flux(self, t: Expr) -> Expr:
        scale = self.factor * self.frame.half ** (self.alpha + self.beta + 1)
        return scale * (1 - t) ** (self.alpha + 1) * (1 + t) ** (self.beta + 1)

    def mass_below(self, t: Expr) -> Expr:
        a, b, z = self.alpha + 1, self.beta + 1, (1 + t) / 2
        if self.is_symmetric and t == 0:
            return self.mass / 2
        if a == b == S.Half:
            return self.factor * (sympy.asin(t) + sympy.pi / 2)
        scale = self.factor * (self.upper - self.lower) ** (a + b - 1)
        if a.is_Integer and a <= 64:
            return scale * sympy.Add(*[sympy.binomial(a - 1, k) * (-1) ** k * z ** (b + k) / (b + k) for k in range(a)])
        return scale * sympy.betainc(b, a, 0, z)


@dataclass(frozen=True, repr=False)
class Laguerre(Classical):
    """|t|^α·exp(−rate·t) dt with t = x − origin, on the side of the origin where it decays."""

    alpha: Expr
    rate: Expr = S.One
    origin: Expr = S.Zero

    @property
    def _side(self) -> int:
        return sign(self.rate)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return (self.origin, sympy.oo) if self._side > 0 else (-sympy.oo, self.origin)

    @property
    def parameters(self) -> tuple[Expr, ...]:
        return self.alpha, self.rate

    @property
    def weight(self) -> Expr:
        return self.factor * (self._side * (x - self.origin)) ** self.alpha * sympy.exp(-self.rate * (x - self.origin))

    @property
    def is_symmetric(self) -> bool:
        return False

    @property
    def mass(self) -> Expr:
        a = self.alpha + 1
        return self.factor * sympy.gamma(a, evaluate=not _is_large(a)) / (self._side * self.rate) ** a

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        alpha, rate = parameters
        return (2 * k + alpha + 1) / rate, k * (k + alpha) / (rate * rate)

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        alpha, rate = parameters
        return (0, 1, 0), (alpha + 1, -rate)

    def flux(self, t: Expr) -> Expr:
        return t * self.weight.xreplace({x: self.origin + t})

    def mass_below(self, t: Expr) -> Expr:
        a = self.alpha + 1
        lower_gamma = sympy.lowergamma(a, self.rate * t, evaluate=bool(a.is_Rational and a <= 64))
        inner = self.factor * lower_gamma / (self._side * self.rate) ** a
        return inner if self._side > 0 else self.mass - inner


@dataclass(frozen=True, repr=False)
class Hermite(Classical):
    """exp(−rate·t²) dt with t = x − centre."""

    rate: Expr = S.One
    centre: Expr = S.Zero

    @property
    def support(self) -> tuple[Expr, Expr]:
        return -sympy.oo, sympy.oo

    @property
    def frame(self) -> Frame:
        return Frame(self.centre, S.One)

    @property
    def parameters(self) -> tuple[Expr, ...]:
        return (self.rate,)

    @property
    def weight(self) -> Expr:
        return self.factor * sympy.exp(-self.rate * (x - self.centre) ** 2)

    @property
    def is_symmetric(self) -> bool:
        return True

    @property
    def mass(self) -> Expr:
        return self.factor * sympy.sqrt(sympy.pi / self.rate)

    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        return 0 * k, k / (2 * parameters[0])

    def pearson(self, *parameters: Scalar) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
        return (1, 0, 0), (0, -2 * parameters[0])

    def flux(self, t: Expr) -> Expr:
        return self.factor * sympy.exp(-self.rate * t**2)

    def mass_below(self, t: Expr) -> Expr:
        return self.mass * (1 + sympy.erf(sympy.sqrt(self.rate) * t)) / 2
