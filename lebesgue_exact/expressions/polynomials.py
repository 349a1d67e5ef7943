"""The expressions that exact rational arithmetic can handle: polynomials, and rational functions at a point."""

import functools
import math
import operator
from collections.abc import Callable

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr, S

from ..errors import InputError, excerpt
from ..limits import MAX_DEGREE
from .constants import Exact, stored
from .functions import SWITCHES, x
from .inputs import as_expression
from .switches import branch


def degree_bound(expr: Expr) -> float:
    """Return an upper bound of the degree in x without expanding, and ∞ for what is not a polynomial."""
    if not expr.has(x):
        return 0
    if expr.is_Add or expr.is_Mul:
        degrees = [degree_bound(part) for part in expr.args]
        return max(degrees) if expr.is_Add else sum(degrees)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return degree_bound(expr.base) * int(expr.exp)
    return 1 if expr == x else math.inf


def coefficients(expr: Expr, centre: Expr = S.Zero, half: Expr = S.One) -> list[Exact] | None:
    """Return the ascending coefficients in t, where x = centre + half·t, or None if there are none."""
    if degree_bound(expr) > MAX_DEGREE:
        return None
    if centre.is_Rational and half.is_Rational and all(atom == x or atom.is_Rational for atom in _leaves(expr)):
        return list(_composed(expr, fmpq_poly([stored(centre), stored(half)])).coeffs()) or [fmpq(0)]
    terms = sympy.Poly(expr.xreplace({x: centre + half * x}), x).all_coeffs()
    return [stored(sympy.expand(term)) for term in reversed(terms)]


def _leaves(expr: Expr) -> list[Expr]:
    return [leaf for part in expr.args for leaf in _leaves(part)] if expr.args and expr.has(x) else [expr]


def _composed(expr: Expr, inner: fmpq_poly) -> fmpq_poly:
    if expr.is_Atom:
        return inner if expr == x else fmpq_poly([stored(expr)])
    if expr.is_Pow:
        return _composed(expr.base, inner) ** int(expr.exp)
    return functools.reduce(operator.add if expr.is_Add else operator.mul, [_composed(p, inner) for p in expr.args])


def as_polynomial(value: object, name: str, most: int, why: str = "") -> Expr:
    """Return a user's polynomial in x, refusing anything else and any degree above `most`."""
    expr = as_expression(value, name)
    terms = coefficients(expr)
    if terms is None:
        raise InputError(f"{name} must be a polynomial in x, not {excerpt(expr)}")
    if len(terms) - 1 > most:
        raise InputError(f"{name} has degree {len(terms) - 1}, but {why or 'the limit is'} {most}; raise n")
    return expr


class NotRational(Exception):
    """The value is not a rational number, or exact arithmetic cannot tell."""


@functools.lru_cache(maxsize=1024)
def rational_evaluator(expr: Expr) -> Callable[[fmpq], fmpq]:
    """Return the exact value as a function of a rational x. It may raise NotRational or ZeroDivisionError."""
    if expr == x:
        return lambda point: point
    if expr.is_Rational:
        constant = stored(expr)
        return lambda point: constant
    if expr.is_Add or expr.is_Mul:
        parts, combine = list(map(rational_evaluator, expr.args)), operator.add if expr.is_Add else operator.mul
        return lambda point: functools.reduce(combine, [part(point) for part in parts])
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 64:
        base, exponent = rational_evaluator(expr.base), int(expr.exp)
        return lambda point: base(point) ** exponent if exponent > 0 else (1 / base(point)) ** -exponent

    def switch(point: fmpq) -> fmpq:
        if not isinstance(expr, SWITCHES):
            raise NotRational

        def sign(critical: Expr) -> int:
            value = rational_evaluator(critical)(point)
            return int(value > 0) - int(value < 0)

        return rational_evaluator(branch(expr, sign, lambda z: int(rational_evaluator(z)(point).floor())))(point)

    return switch
