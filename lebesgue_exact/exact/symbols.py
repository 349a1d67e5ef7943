"""Questions about SymPy's closed forms. Signs and values come from our own trees, never from SymPy's floats."""

import math

import sympy
from sympy import Expr

from ..errors import Unproved, excerpt
from ..expressions import constants
from ..expressions.bridge import evaluated, from_sympy, x
from ..expressions.meaning import constant_value
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..limits import MAX_DEGREE


def parameters_of(expr: Expr) -> set[Expr]:
    """Return the free symbols other than x."""
    return set(expr.free_symbols) - {x}


def sign_of(constant: Expr) -> int:
    """Return the sign of a finite real constant."""
    if constant.free_symbols:
        raise Unproved(f"the sign of {excerpt(constant)} is not known")
    return constants.sign(constant_value(from_sympy(constant)))


def degree_of(expr: Expr) -> float:
    """Return an upper bound of the degree in x without expanding, and ∞ for what is not a polynomial."""
    if not expr.has(x):
        return 0
    if expr.is_Add or expr.is_Mul:
        degrees = list(map(degree_of, expr.args))
        return max(degrees) if expr.is_Add else sum(degrees)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return degree_of(expr.base) * int(expr.exp)
    return 1 if expr == x else math.inf


def is_polynomial(expr: Expr) -> bool:
    """Return whether an expression is written as a polynomial in x, of a degree that can be expanded."""
    return degree_of(expr) <= MAX_DEGREE


def polynomial_terms(formula: Tree | Expr) -> list[Expr] | None:
    """Return the ascending coefficients of a polynomial in x."""
    if isinstance(formula, Tree):
        terms = coefficients(formula)
        return None if terms is None else list(map(evaluated, terms))
    return list(map(sympy.expand, sympy.Poly(formula, x).all_coeffs()[::-1])) if is_polynomial(formula) else None
