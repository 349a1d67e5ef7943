"""Bounds that hold on a whole neighbourhood of an end: ball arithmetic with a scale of growth attached.

With ℓ = −log u, an Order says that for every ℓ ≥ ℓ₀ the value is

    c · u^α · ℓ^k · exp(e · u^−β · ℓ^j)

for some c and e inside their balls. That bounds the tail of an integral, and when c excludes zero it also fixes
the sign and can prove divergence.
"""

import functools
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from flint import acb, arb
from sympy import Expr, S

from ..precision.balls import plus_minus
from .constants import sign
from .ends import log_u
from .evaluate import enclose, evaluator
from .functions import besseli, besselj, primitive_of
from .taylor import Quotient, u


class Unknown(Exception):
    """No bound was found on this neighbourhood. A smaller one may have one."""


@dataclass(frozen=True)
class Order:
    """c·u^α·ℓ^k·exp(e·u^−β·ℓ^j). The exponential is absent if e is exactly zero; if not, u^−β·ℓ^j is unbounded."""

    c: arb
    alpha: Expr = S.Zero
    k: Expr = S.Zero
    e: arb = field(default_factory=arb)
    beta: Expr = S.Zero
    j: Expr = S.Zero

    @property
    def exponent(self) -> "Order":
        """The argument of the exponential."""
        return Order(self.e, -self.beta, self.j)

    def trend(self) -> int | None:
        """Return whether the scale tends to ∞ (1), is constant (0) or tends to 0 (−1); None if e leaves it open."""
        if self.e.is_zero():
            return -sign(self.alpha) or sign(self.k)
        if self.beta == 0 and sign(self.j - 1) <= 0:
            rate = self.e - enclose(self.alpha) if self.j == 1 else -enclose(self.alpha) if self.alpha else self.e
        else:
            rate = self.e
        return 1 if rate > 0 else -1 if rate < 0 else None


def _positive_power(ball: arb, exponent: Expr) -> arb:
    if exponent.is_even and exponent > 0 and ball.contains(0):
        return arb(0).union(ball.abs_upper() ** int(exponent))
    if exponent.is_Integer:
        return acb(ball if exponent > 0 else 1 / ball).__pow__(abs(int(exponent))).real
    if ball > 0:
        return ball ** enclose(exponent)
    if sign(exponent) > 0 and ball.is_finite():
        # The expression is real, so the base is not negative, though its ball may be.
        return arb(0).union(ball.abs_upper() ** enclose(exponent))
    raise Unknown


_UNIT_INTERVAL = arb(0.5, 0.5)
# Bounds of |function| on the whole real line.
_BOUNDED: dict[Any, int] = {
    sympy.sin: 1, sympy.cos: 1, sympy.tanh: 1, sympy.erf: 1, sympy.erfc: 2, sympy.atan: 2, sympy.airyai: 1,
    sympy.Si: 2, sympy.fresnels: 1, sympy.fresnelc: 1,
}  # fmt: skip


class Tail:
    """The arithmetic of Orders on ℓ ≥ start, that is on 0 < u ≤ exp(−start), for start ≥ 1."""

    def __init__(self, start: arb) -> None:
        self.start = start

    def _scale_at_start(self, order: Order) -> arb:
        ell = self.start
        inner = (enclose(order.beta) * ell).exp() * ell ** enclose(order.j)
        return (order.e.upper() * inner - enclose(order.alpha) * ell + enclose(order.k) * ell.log()).exp()

    def _steepest(self, order: Order) -> arb:
        """Return an upper bound, over ℓ ≥ start, of the slope in ℓ of the logarithm of the scale."""
        ell, e, beta, j = self.start, order.e.upper(), enclose(order.beta), enclose(order.j)
        slope = -enclose(order.alpha) + enclose(order.k).max(arb(0)) / ell
        if order.e.is_zero():
            return slope
        # The exponent adds e·exp(βℓ)·ℓ^j·(β + j/ℓ), of which we need the end that is worst.
        if order.beta == 0:
            worst_at_start = sign(order.j - 1) * (1 if e > 0 else -1) <= 0
            if worst_at_start:
                return slope + e * j * ell ** (j - 1)
            if e <= 0:
                return slope
        elif e <= 0 and (rate := beta + j.min(arb(0)) / ell) > 0:
            return slope + e * (beta * ell).exp() * ell**j * rate
        raise Unknown

    def range(self, order: Order) -> arb:
        """Return a ball that holds every value."""
        if order.c.is_zero() or (order.alpha == 0 and order.k == 0 and order.e.is_zero()):
            return order.c
        if not self._steepest(order) <= 0:
            raise Unknown
        return order.c * arb(0).union(self._scale_at_start(order))

    def integral(self, order: Order) -> arb:
        """Return an upper bound of ∫ |value| dℓ from start to ∞."""
        slope = self._steepest(order).upper()
        if not slope < 0:
            raise Unknown
        return (order.c.abs_upper() * self._scale_at_start(order) / -slope).abs_upper()

    def multiply(self, left: Order, right: Order) -> Order:
        """Return the order of a product."""
        exponent = self.add(left.exponent, right.exponent)
        return Order(
            left.c * right.c, left.alpha + right.alpha, left.k + right.k, exponent.c, -exponent.alpha, exponent.k
        )

    def power(self, base: Order, exponent: Expr) -> Order:
        """Return the order of a constant power."""
        c = _positive_power(base.c, exponent)
        return replace(base, c=c, alpha=base.alpha * exponent, k=base.k * exponent, e=base.e * enclose(exponent))

    def add(self, left: Order, right: Order) -> Order:
        """Return the order of a sum: that of the larger term, which absorbs the range of their ratio."""
        if left.c.is_zero() or right.c.is_zero():
            return right if left.c.is_zero() else left
        if left.e.is_zero() and right.e.is_zero():
            ratio = Order(right.c, right.alpha - left.alpha, right.k - left.k)
        else:
            ratio = self.multiply(right, self.power(replace(left, c=arb(1)), S.NegativeOne))
        trend = ratio.trend()
        if trend == 1:
            return self.add(right, left)
        if trend is not None:
            return replace(left, c=left.c + self.range(ratio))
        if left.beta != right.beta or left.j != right.j:
            raise Unknown
        # Two exponentials of one kind and of nearly one rate: keep only an upper bound.
        sizes = self.add(Order(abs(left.c), left.alpha, left.k), Order(abs(right.c), right.alpha, right.k))
        return replace(left, c=plus_minus(sizes.c), alpha=sizes.alpha, k=sizes.k, e=left.e.upper().max(right.e.upper()))

    def exponential(self, argument: Order) -> Order:
        """Return the order of exp(argument)."""
        if argument.trend() != 1:
            return Order(self.range(argument).exp())
        if argument.e.is_zero():
            return Order(arb(1), e=argument.c, beta=-argument.alpha, j=argument.k)
        if not argument.c < 0:
            raise Unknown
        # A double exponential: bound it by a single one. If u^−1/|argument| ≤ B then argument ≤ −u^−1/B.
        inverse = self.multiply(self.power(argument, S.NegativeOne), Order(arb(1), S.NegativeOne))
        return Order(_UNIT_INTERVAL, e=-1 / self.range(inverse).abs_upper(), beta=S.One)

    def logarithm(self, argument: Order) -> Order:
        """Return the order of log(argument)."""
        if not argument.c > 0:
            raise Unknown
        # For ℓ ≥ 1, log ℓ lies between 0 and √ℓ.
        log_ell = Order(enclose(argument.k) * _UNIT_INTERVAL, k=S.Half)
        terms = [argument.exponent, Order(-enclose(argument.alpha), k=S.One), log_ell, Order(argument.c.log())]
        return functools.reduce(self.add, terms)

    def of(self, expr: Expr) -> Order:
        """Return the order of a real expression in u and log u."""
        order = self._of(expr)
        if not (order.c.is_finite() and order.e.is_finite()):
            raise Unknown
        return order

    def _of(self, expr: Expr) -> Order:
        if not expr.has(u, log_u):
            return Order(enclose(expr))
        if expr in (u, log_u):
            return Order(arb(1), S.One) if expr == u else Order(arb(-1), k=S.One)
        if isinstance(expr, Quotient):
            return Order(evaluator(expr, (u,))(arb(0).union((-self.start).exp())).real)
        if expr.is_Add or expr.is_Mul:
            return functools.reduce(self.add if expr.is_Add else self.multiply, map(self.of, expr.args))
        if expr.is_Pow and not expr.exp.has(u, log_u):
            return self.power(self.of(expr.base), expr.exp)
        if expr.func is sympy.exp:
            power, rest = _split_power(expr.args[0])
            return self.multiply(Order(arb(1), power), self.exponential(self.of(rest)))
        if expr.func is sympy.log:
            if (small := self.of(expr.args[0] - 1)).trend() == -1:
                # The mean value theorem keeps the decay: log(1 + w) = w/(1 + θw).
                return replace(small, c=small.c / (1 + self.range(small)))
            return self.logarithm(self.of(expr.args[0]))
        if not expr.is_Function or primitive_of(expr) is None or any(p.has(u, log_u) for p in expr.args[:-1]):
            raise Unknown
        return self._function(expr.func, expr.args[:-1], expr.args[-1])

    def _function(self, function: Any, parameters: tuple[Expr, ...], z: Expr) -> Order:
        argument = self.of(z)
        if argument.trend() in (0, -1):
            variable = sympy.Dummy("z")
            values, outer = self.range(argument), function(*parameters, variable)
            # The mean value theorem keeps the decay of an argument at which the function vanishes.
            is_decaying = argument.trend() == -1 and function(*parameters, 0) == 0
            if is_decaying and (slope := _image(outer.diff(variable), variable, values)).is_finite():
                return replace(argument, c=argument.c * slope)
            return Order(_image(outer, variable, values))
        if argument.c > 0 and (bound := self._at_infinity(function, parameters, z, argument)) is not None:
            return bound
        if function in _BOUNDED:
            return Order(arb(0, _BOUNDED[function]))
        if function is besselj and (parameters[0].is_Integer or (argument.c > 0 and sign(parameters[0]) >= 0)):
            return Order(arb(0, 1))
        raise Unknown

    def _at_infinity(self, function: Any, parameters: tuple[Expr, ...], z: Expr, argument: Order) -> Order | None:
        """Return the order of a special function whose argument z tends to +∞, from a classical inequality."""
        least = (1 / self.range(self.power(argument, S.NegativeOne)).abs_upper()).lower()
        nu = enclose(parameters[0]) if parameters else arb(0)
        if not least > 1:
            raise Unknown
        if function is sympy.erfc:  # DLMF 7.8.2, with z > 1
            factor, envelope = arb(0.4).union(arb(0.57)), sympy.exp(-(z**2)) / z
        elif function is sympy.airyai:  # DLMF 9.7.15
            factor, envelope = _UNIT_INTERVAL, sympy.exp(-2 * z ** sympy.Rational(3, 2) / 3)
        elif function is sympy.airybi:  # DLMF 9.7.16, with z > 1
            factor, envelope = 2 * _UNIT_INTERVAL, sympy.exp(2 * z ** sympy.Rational(3, 2) / 3)
        elif function is sympy.besselk:  # exp(z)·K(z) = ∫ exp(−z(cosh t − 1)) cosh νt dt falls as z grows
            factor, envelope = _UNIT_INTERVAL * least.bessel_k(nu, scaled=True), sympy.exp(-z)
        elif function is besseli and nu >= 0:  # I_ν ≤ I_0 ≤ exp
            factor, envelope = _UNIT_INTERVAL, sympy.exp(z)
        elif function is sympy.expint and nu >= 0:  # E_ν ≤ E_0
            factor, envelope = _UNIT_INTERVAL, sympy.exp(-z) / z
        elif function is sympy.gamma:  # Stirling: the factor is √(2π)·exp(θ/12z) with 0 < θ < 1
            factor, envelope = (
                arb(2.5).union(arb(2.73)),
                sympy.exp(z * (sympy.log(z) - 1), evaluate=False) / sympy.sqrt(z),
            )
        elif function in (sympy.loggamma, sympy.LambertW):  # both are below z² in size
            factor, envelope = arb(0, 1), z**2
        else:
            return None
        return self.multiply(Order(factor), self.of(envelope))


def _image(function: Expr, variable: Expr, values: arb) -> arb:
    """Enclose a function on a real ball that may be wide, part by part."""
    at, count = evaluator(function, (variable,)), 16 if values.rad() > 0.01 else 1
    parts = (values.mid() + values.rad() * arb((2 * k + 1) / count - 1, 1 / count) for k in range(count))
    return functools.reduce(arb.union, (at(part).real for part in parts))


def _split_power(argument: Expr) -> tuple[Expr, Expr]:
    """Write an exponent as α·log u + rest with a constant α."""
    terms = sympy.Add.make_args(argument)
    linear = [term for term in terms if term.has(log_u) and not (term / log_u).has(u, log_u)]
    return sympy.Add(*[term / log_u for term in linear]), sympy.Add(*[term for term in terms if term not in linear])
