"""An expression next to a singular point or near infinity, with its leading behaviour drawn out.

The neighbourhood is x = origin + step·u^power for 0 < u ≤ 1. Every rewriting here is an identity for such u.
Its purpose is to leave, under each root, logarithm and division, something that does not vanish as u → 0.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from flint import acb, arb
from sympy import Expr, Rational, S

from ..errors import Unproved
from ..precision.context import working
from .constants import built, compare, sign
from .evaluate import enclose, evaluator
from .functions import (
    SWITCHES,
    BesselSeries,
    CosineIntegralSeries,
    ExponentialIntegralSeries,
    LogarithmicBesselSeries,
    besseli,
    besselj,
    x,
)
from .points import power_of_two_below
from .taylor import Quotient, taylor, u

log_u = sympy.Dummy("log_u")

_HIGHEST_CANCELLATION = 12
_HIGHEST_RAMIFICATION = 12


class Form(NamedTuple):
    """The product u^power · exp(exponent) · rest."""

    power: Expr
    exponent: Expr
    rest: Expr

    def expression(self) -> Expr:
        """Return the product, in u and log u. A fractional power is written through log u, which has no cut."""
        monomial = u**self.power if self.power.is_Integer else sympy.exp(self.power * log_u)
        return monomial * sympy.exp(self.exponent) * self.rest

    def is_analytic(self) -> bool:
        """Return whether the product is certainly analytic at u = 0."""
        return bool(self.power.is_Integer and self.power >= 0 and _near_zero(self.expression()).is_finite())


@dataclass(frozen=True)
class End:
    """The neighbourhood x = origin + step·u^power, 0 < u ≤ 1. The power is negative at an infinite end."""

    origin: Expr
    step: Expr
    power: int

    @classmethod
    def of(cls, expr: Expr, end: Expr, other_end: Expr) -> "End":
        """Return a neighbourhood of one end of an interval that covers at most half of it."""
        # With u^q in place of u, the roots in the expression become whole powers.
        roots = [power for power in expr.atoms(sympy.Pow) if power.exp.is_Rational and power.has(x)]
        with working(256):
            denominators = [
                root.exp.q for root in roots if end.is_infinite or not evaluator(root)(enclose(end)).is_finite()
            ]
        ramification = math.lcm(*denominators, 2 if expr.has(sympy.asin, sympy.acos, sympy.acosh) else 1)
        power = ramification if ramification <= _HIGHEST_RAMIFICATION else 1
        inward = compare(other_end, end)
        if end.is_infinite:
            return cls(S.Zero if other_end.is_infinite else other_end, S(-inward), -power)
        reach = S.One if other_end.is_infinite else power_of_two_below(inward * (other_end - end) / 2)
        return cls(end, inward * reach, power)

    @property
    def edge(self) -> Expr:
        """The point u = 1, where the neighbourhood meets the rest of the interval."""
        return self.origin + self.step

    def form(self, expr: Expr) -> Form:
        """Return an expression in x as a Form."""
        if not expr.has(x):
            return Form(S.Zero, S.Zero, expr)
        if expr == x:
            return _sum([Form(S.Zero, S.Zero, self.origin), Form(S(self.power), S.Zero, self.step)])
        if expr.is_Add:
            return _sum([self.form(term) for term in expr.args])
        if expr.is_Mul:
            powers, exponents, rests = zip(*[self.form(factor) for factor in expr.args], strict=True)
            return Form(sympy.Add(*powers), sympy.Add(*exponents), sympy.Mul(*rests))
        if expr.is_Pow and expr.exp.has(x):
            return self._exponential(expr.exp * built(sympy.log, expr.base))
        if expr.is_Pow:
            base = self.form(expr.base)
            return Form(base.power * expr.exp, base.exponent * expr.exp, built(sympy.Pow, base.rest, expr.exp))
        if expr.func is sympy.exp:
            return self._exponential(expr.args[0])
        if isinstance(expr, SWITCHES) or not expr.is_Function:
            raise Unproved(f"cannot describe {expr} near the end of its interval")
        *parameters, argument = expr.args
        inner = self.form(argument)
        if expr.func is sympy.log:
            return _reduced(Form(S.Zero, S.Zero, inner.power * log_u + inner.exponent + built(sympy.log, inner.rest)))
        if (simpler := _without_singularity(expr.func, parameters, argument, inner)) is not None:
            return self.form(simpler)
        return _reduced(Form(S.Zero, S.Zero, expr.func(*parameters, inner.expression(), evaluate=False)))

    def _exponential(self, argument: Expr) -> Form:
        terms = [self.form(term) for term in sympy.Add.make_args(argument)]
        if _is_unbounded(self.form(argument)):
            return Form(S.Zero, sympy.Add(*[term.expression() for term in terms]), S.One)
        return Form(S.Zero, S.Zero, sympy.exp(self.form(argument).expression()))


def _near_zero(expr: Expr) -> acb:
    """Enclose an expression on a tiny disc about u = 0. Finite means analytic there."""
    if expr.has(log_u):
        return acb(arb.nan())
    with working(512):
        tiny = arb(0, arb(2) ** -400)
        return evaluator(expr, (u,))(acb(tiny, tiny))


def _far_out(expr: Expr) -> arb:
    """Return the value at a very small u. It only chooses among identities."""
    with working(256):
        return evaluator(expr, (u, log_u))(arb(2) ** -40, -40 * arb(2).log()).real.mid()


def _is_unbounded(form: Form) -> bool:
    return sign(form.power) < 0 if form.exponent == 0 else bool(_far_out(form.exponent) > 0)


def _sum(terms: list[Form]) -> Form:
    terms = [term for term in terms if term.rest != 0] or [Form(S.Zero, S.Zero, S.Zero)]
    lead = terms[0]
    for term in terms[1:]:
        excess = term.exponent - lead.exponent
        if sign(term.power - lead.power) < 0 if excess == 0 else _far_out(excess) > 0:
            lead = term
    ratios = [Form(term.power - lead.power, term.exponent - lead.exponent, term.rest) for term in terms]
    return _reduced(lead._replace(rest=sympy.Add(*[ratio.expression() for ratio in ratios])))


def _reduced(form: Form) -> Form:
    """Move a zero of `rest` at u = 0 into the power."""
    rest = form.rest
    if not rest.has(u) or not (value := _near_zero(rest)).is_finite() or not value.contains(0):
        return form
    for order in range(_HIGHEST_CANCELLATION + 1):
        if sign(taylor(rest, order + 1)[order]):
            if rest.is_polynomial(u) and sympy.degree(rest, u) <= 64:
                kept = sympy.Poly(rest, u).all_coeffs()[::-1][order:]
                quotient = sympy.Add(*[coefficient * u**k for k, coefficient in enumerate(kept)])
            else:
                quotient = Quotient(rest, order) if order else rest
            return Form(form.power + order, form.exponent, quotient)
    return form


_RATIOS: dict[Any, Any] = {
    sympy.tan: lambda z: sympy.sin(z) / sympy.cos(z),
    sympy.cot: lambda z: sympy.cos(z) / sympy.sin(z),
    sympy.sec: lambda z: 1 / sympy.cos(z),
    sympy.csc: lambda z: 1 / sympy.sin(z),
    sympy.coth: lambda z: sympy.cosh(z) / sympy.sinh(z),
    sympy.sech: lambda z: 1 / sympy.cosh(z),
    sympy.csch: lambda z: 1 / sympy.sinh(z),
    sympy.atanh: lambda z: (sympy.log(1 + z) - sympy.log(1 - z)) / 2,
    sympy.acosh: lambda z: sympy.log(z + sympy.sqrt(z**2 - 1)),
}


def _without_singularity(function: Any, parameters: list[Expr], z: Expr, inner: Form) -> Expr | None:
    """Return function(z) in other terms if z tends to a singular point of the function, and otherwise None."""
    if _near_zero(function(*parameters, inner.expression(), evaluate=False)).is_finite():
        return None
    if function in _RATIOS:
        return _RATIOS[function](z)
    if _is_unbounded(inner):
        if function is sympy.sinc:
            return sympy.sin(z) / z
        if function in (sympy.sinh, sympy.cosh, sympy.tanh):
            odd, even = sympy.exp(z) - sympy.exp(-z), sympy.exp(z) + sympy.exp(-z)
            return {sympy.sinh: odd / 2, sympy.cosh: even / 2, sympy.tanh: odd / even}[function]
        side = _near_zero(inner.rest).real  # the forms below have a pole wherever z leaves this side
        if function in (sympy.atan, sympy.asinh, sympy.erf) and (side > 0 or side < 0):
            s = 1 if side > 0 else -1
            if function is sympy.erf:
                return s * (1 - sympy.erfc(s * z))
            if function is sympy.atan:
                return s * sympy.pi / 2 - sympy.atan(1 / z)
            return s * sympy.log(s * z + sympy.sqrt(z**2 + 1))
        return None
    if sign(inner.power) > 0 and inner.exponent == 0:
        return _at_zero(function, parameters, z)
    limit = _near_zero(inner.expression()).real
    if function in (sympy.asin, sympy.acos) and limit.is_finite() and abs(limit).contains(1):
        s = 1 if limit > 0 else -1
        arcsine = s * (sympy.pi / 2 - 2 * sympy.asin(sympy.sqrt((1 - s * z) / 2)))
        return arcsine if function is sympy.asin else sympy.pi / 2 - arcsine
    return None


def _at_zero(function: Any, parameters: list[Expr], z: Expr) -> Expr | None:
    """Return a special function that is singular at z = 0 through powers, logarithms and entire functions."""
    if function is sympy.gamma:
        return sympy.gamma(z + 1) / z
    if function is sympy.Ei:
        return S.EulerGamma + sympy.log(z**2) / 2 + z * ExponentialIntegralSeries(z)
    if function is sympy.Ci:
        return S.EulerGamma + sympy.log(z) - z**2 / 4 * CosineIntegralSeries(-(z**2) / 4)
    if function is sympy.loggamma:
        return sympy.loggamma(z + 1) - sympy.log(z)
    if function is sympy.polygamma and parameters[0].is_Integer:
        n = parameters[0]
        return sympy.polygamma(n, z + 1) - (-1) ** n * sympy.factorial(n) / z ** (n + 1)
    if function is sympy.expint and parameters[0].is_Integer and 1 <= parameters[0] <= 20:
        n = parameters[0]
        if n == 1:
            return z * ExponentialIntegralSeries(-z) - S.EulerGamma - sympy.log(z)
        return (sympy.exp(-z) - z * sympy.expint(n - 1, z)) / (n - 1)
    if function in (besselj, besseli, sympy.bessely, sympy.besselk):
        return _bessel_at_zero(function, parameters[0], z)
    return None


def _bessel_at_zero(function: Any, order: Expr, z: Expr) -> Expr | None:
    """DLMF 10.2.2, 10.2.3, 10.8.1, 10.25.2, 10.27.4 and 10.31.1."""
    modified = function in (besseli, sympy.besselk)
    w = z**2 / 4 if modified else -(z**2) / 4

    def first_kind(nu: Expr) -> Expr:
        return (z / 2) ** nu * BesselSeries(nu + 1, w)

    if function in (besselj, besseli):
        return None if order.is_Integer else first_kind(order)
    if not order.is_Integer:
        sine, cosine = (built(wave, sympy.pi * order) for wave in (sympy.sin, sympy.cos))
        if modified:
            return sympy.pi / 2 * (first_kind(-order) - first_kind(order)) / sine
        return (first_kind(order) * cosine - first_kind(-order)) / sine
    if not 0 <= order <= 50:
        return None
    n = int(order)
    pole = sum(sympy.factorial(n - k - 1) / sympy.factorial(k) * (-w) ** k for k in range(n)) / (z / 2) ** n
    rest = (z / 2) ** n * LogarithmicBesselSeries(n, w) - 2 * sympy.log(z / 2) * first_kind(order)
    return (pole + (-1) ** n * rest) * Rational(1, 2) if modified else -(pole + rest) / sympy.pi
