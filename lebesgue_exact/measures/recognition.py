"""Recognise a classical weight, however it is written, from its logarithmic derivative."""

import functools
from dataclasses import replace

import sympy
from sympy import Expr

from ..expressions.constants import built, sign, value_at
from ..expressions.functions import x
from ..expressions.polynomials import degree_bound
from .classical import Classical, Hermite, Jacobi, Laguerre

_HIGHEST_DEGREE = 8


def _logarithmic_derivative(expr: Expr) -> Expr | None:
    """Return w′/w for a product of powers and exponentials of small polynomials."""
    if not expr.has(x):
        return sympy.S.Zero
    if expr.is_Mul:
        parts = [_logarithmic_derivative(factor) for factor in expr.args]
        return None if None in parts else sympy.Add(*parts)
    if expr.func is sympy.exp or (expr.is_Pow and not expr.base.has(x)):
        base, power = expr.as_base_exp()
        return power.diff(x) * built(sympy.log, base) if degree_bound(power) <= 2 else None
    if expr.is_Pow and not expr.exp.has(x):
        inner = _logarithmic_derivative(expr.base)
        return None if inner is None else expr.exp * inner
    return expr.diff(x) / expr if degree_bound(expr) <= _HIGHEST_DEGREE else None


@functools.lru_cache(maxsize=256)
def recognised(formula: Expr, lower: Expr, upper: Expr) -> Classical | None:
    """Return the classical weight, times a constant of either sign, that an analytic formula equals on an interval.

    Both solve one first-order equation σ·w′ = line·w, so agreement at one point makes them equal.
    """
    slope = _logarithmic_derivative(formula)
    ends = [end for end in (lower, upper) if not end.is_infinite]
    if slope is None or formula == 0:
        return None
    line = sympy.cancel(slope * sympy.Mul(*[x - end for end in ends]))
    if degree_bound(line) > 1:
        return None
    gradient, values = line.diff(x), [sympy.expand(line.xreplace({x: end})) for end in ends]
    measure: Classical
    if len(ends) == 2:
        exponents = [sympy.cancel(values[1] / (upper - lower)), sympy.cancel(values[0] / (lower - upper))]
        measure, inside = Jacobi(exponents[0], exponents[1], lower, upper), (lower + upper) / 2
    elif ends:
        exponents, side = values, 1 if upper.is_infinite else -1
        if sign(gradient) != -side:
            return None
        measure, inside = Laguerre(values[0], -gradient, ends[0]), ends[0] + side
    else:
        if sign(gradient) >= 0:
            return None
        exponents, inside = [], sympy.cancel(x - line / gradient)
        measure = Hermite(-gradient / 2, inside)
    if any(sign(exponent + 1) <= 0 for exponent in exponents):
        return None
    return replace(measure, factor=value_at(formula, inside) / value_at(measure.weight, inside))
