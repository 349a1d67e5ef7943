"""Removable singularities: exact Taylor coefficients at u = 0, and the quotient h(u)/u^k as an analytic function."""

import functools
from collections.abc import Sequence

import sympy
from flint import acb, arb
from sympy import Expr

from ..errors import Unproved
from ..precision.balls import magnitude
from ..precision.context import precision, working
from .constants import value_at
from .evaluate import Node, Singular, compiled, evaluator, finite

u = sympy.Dummy("u")

_TERMS = 8


def _product(left: list[Expr], right: list[Expr]) -> list[Expr]:
    return [sympy.expand(sympy.Add(*[left[j] * right[k - j] for j in range(k + 1)])) for k in range(len(left))]


@functools.lru_cache(maxsize=1024)
def taylor(expr: Expr, count: int) -> list[Expr]:
    """Return the first Taylor coefficients of an expression that is analytic at u = 0."""
    zeros = [sympy.S.Zero] * count
    if not expr.has(u):
        return [expr, *zeros][:count]
    if expr == u:
        return [sympy.S.Zero, sympy.S.One, *zeros][:count]
    if isinstance(expr, Quotient):
        order = int(expr.args[1])
        return taylor(expr.args[0], count + order)[order:]
    if expr.is_Add:
        return [sympy.Add(*terms) for terms in zip(*[taylor(term, count) for term in expr.args], strict=True)]
    if expr.is_Mul:
        return functools.reduce(_product, [taylor(factor, count) for factor in expr.args])
    varying = [argument for argument in expr.args if argument.has(u)]
    if len(varying) > 1:
        raise Unproved(f"cannot expand {expr} in a series")
    z = sympy.Dummy("z")
    derivative = expr.func(*[z if argument.has(u) else argument for argument in expr.args])
    centre, *rest = taylor(varying[0], count)
    series, power = zeros, [sympy.S.One, *zeros][:count]
    for k in range(count):
        coefficient = value_at(derivative, centre, z) / sympy.factorial(k)
        if coefficient.has(sympy.nan, sympy.zoo, sympy.oo):
            raise Unproved(f"cannot expand {expr} in a series")
        series = [total + coefficient * term for total, term in zip(series, power, strict=True)]
        derivative, power = derivative.diff(z), _product(power, [sympy.S.Zero, *rest])
    return series


def _disc(radius: arb) -> acb:
    return acb(arb(0, radius), arb(0, radius))


class Quotient(sympy.Function):  # type: ignore[misc]
    """h(u)/u^k, for an h that is analytic at 0 and has been shown to vanish there to order k."""

    @functools.cached_property
    def _cauchy_bound(self) -> tuple[arb, arb]:
        """Return (R, M): the quotient is analytic, and at most M, on the disc |u| ≤ R."""
        numerator, order = evaluator(self.args[0], (u,)), int(self.args[1])
        with working(256):
            for halvings in range(120):
                radius = arb(2) ** -halvings
                bound = numerator(_disc(radius)).abs_upper()
                if bound.is_finite():
                    # The maximum principle puts the largest value on the circle, where |u^k| = R^k.
                    return radius, (bound / radius**order).abs_upper()
        raise Singular

    def enclosure(self, variables: tuple[Expr, ...]) -> Node:
        """Enclose the quotient: by its series near zero, and by division elsewhere."""
        numerator, order = compiled(self.args[0], (u,)), int(self.args[1])
        coefficients = [compiled(term, ()) for term in taylor(self, _TERMS)]
        index = variables.index(u)

        def divided(z: acb) -> acb:
            return numerator([z]) * finite(1 / z) ** order

        def quotient(point: Sequence[acb]) -> acb:
            z, (radius, bound) = point[index], self._cauchy_bound
            ratio = z.abs_upper() / radius
            if not 2 * ratio <= 1:
                return divided(z)
            # Cauchy: the j-th coefficient is at most M/R^j, and the terms left out at least halve.
            series = _disc((2 * bound * ratio**_TERMS).abs_upper())
            series += sum((coefficient(()) * z**j for j, coefficient in enumerate(coefficients)), acb(0))
            if z.contains(0) or series.rel_accuracy_bits() > min(precision(), z.rel_accuracy_bits()) - 8:
                return series
            # Divide at the exact midpoint, with the bits that will cancel. On |u| ≤ R/2 the slope is at most 4M/R.
            with working(precision() + 16 + order * max(0, int(-magnitude(z.abs_upper())))):
                direct = divided(z.mid()) + _disc((4 * bound / radius * z.rad()).abs_upper())
            return direct if direct.rad() < series.rad() else series

        return quotient
