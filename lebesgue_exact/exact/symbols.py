"""Questions about SymPy's closed forms. Signs and values come from our own trees, never from SymPy's floats."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable

import sympy
from sympy import Expr

from ..errors import Unproved, excerpt
from ..expressions import constants
from ..expressions.bridge import evaluated, from_sympy, x
from ..expressions.meaning import constant_value
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..limits import MAX_DEGREE
from ..precision.context import working
from .roots import Constant, ball_of


def parameters_of(expr: Expr) -> set[Expr]:
    """Return the free symbols other than x."""
    return set(expr.free_symbols) - {x}


def callers_symbols(expr: Expr) -> dict[Expr, Expr]:
    """Return what to put for each symbol that came from a text, if the caller's own of that name occurs as well."""
    pairs = ((sympy.Symbol(symbol.name, real=True), symbol) for symbol in expr.free_symbols)
    return {ours: theirs for ours, theirs in pairs if ours != theirs}


def sign_of(constant: Expr) -> int:
    """Return the sign of a finite real constant."""
    if constant.free_symbols:
        raise Unproved(f"the sign of {excerpt(constant)} is not known")
    if constant.has(Constant):
        return _sign_of_ball(constant)
    return constants.sign(constant_value(from_sympy(constant)))


def _sign_of_ball(constant: Expr) -> int:
    for bits in (128, 2048):
        with working(bits):
            if not (ball := ball_of(constant)).contains(0):
                return 1 if ball > 0 else -1
    raise Unproved(f"the sign of {excerpt(constant)} is not known")


def outside(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """Expand or factor an expression, but leave its radicands and the arguments of its functions as they are."""
    calls = (call for call in expr.atoms(sympy.Function) if call.func is not sympy.exp and not call.args[0].is_Rational)
    roots = (power for power in expr.atoms(sympy.Pow) if power.base.is_Add and not power.exp.is_Integer)
    masks = {part: sympy.Dummy() for part in sorted({*calls, *roots}, key=hash) if not part.has(sympy.I)}
    return operation(expr.xreplace(masks)).xreplace(dict(zip(masks.values(), masks, strict=True)))


def flattened(expr: Expr) -> Expr:
    """Multiply out."""
    return outside(sympy.expand, sympy.S(expr))


def merged(*factors: Expr) -> Expr:
    """Return a product with each base once, where SymPy would leave h^a·h² apart."""
    exponents = defaultdict[Expr, Expr](int)
    parts = [part for factor in factors for part in sympy.Mul.make_args(factor)]
    for base, exponent in (part.as_base_exp() for part in parts if not part.is_Rational):
        exponents[base] += exponent
    return sympy.Mul(*[part for part in parts if part.is_Rational], *itertools.starmap(pow, exponents.items()))


def surd(square: Expr) -> Expr:
    """Return a square root. That of a + b·√c gets whole numbers under it."""
    if square.free_symbols or not (flat := sympy.expand(sympy.radsimp(square))).is_Add:
        return sympy.sqrt(square)
    content, rest = flat.primitive()
    number, root = sympy.sqrt(content).as_coeff_Mul()
    return number * sympy.sqrt(rest * root**2)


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
