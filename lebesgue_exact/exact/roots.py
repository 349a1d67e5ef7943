"""Roots of polynomials as SymPy objects, and the value of any closed form on a ball."""

import contextlib
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import sympy
from flint import acb, acb_poly, arb, fmpq, fmpz_poly
from sympy import Expr

from ..errors import PrecisionError
from ..expressions.algebra import Term
from ..expressions.bridge import from_sympy
from ..expressions.evaluate import enclose
from ..expressions.meaning import constant_value
from ..expressions.tree import Tree
from ..precision.balls import real_roots
from ..precision.context import precision, working

Values: TypeAlias = Mapping[Tree, Term]  # a number for each parameter


@functools.lru_cache(maxsize=16)
def _whole_roots(coefficients: tuple[Expr, ...], bits: int) -> list[arb]:
    with working(bits):
        return real_roots(fmpz_poly(list(map(int, coefficients))))


def _root(coefficients: Sequence[Expr], index: int, values: Values) -> arb:
    """Enclose a root of a polynomial whose roots are real and simple, to the working precision."""
    wanted = precision()
    if all(c.is_Integer for c in coefficients):
        return _whole_roots(tuple(coefficients), 1 << (wanted + 16).bit_length())[index]
    for bits in (2 * wanted + 64, 8 * wanted + 1024, 32 * wanted + 16384):
        with working(bits), contextlib.suppress(ValueError):
            polynomial = acb_poly(list(map(acb, balls_of(coefficients, values))))
            roots = polynomial.roots(tol=arb(2) ** (-bits // 2), maxprec=bits)
            root = sorted((root.real for root in roots), key=arb.mid)[index]
            if root.rel_accuracy_bits() > wanted:
                return root
    raise PrecisionError("the root cannot be located")


def _as_float(root: Expr, prec: int) -> Expr:
    with working(prec):
        return sympy.Float._new(ball_of(root).mid()._mpf_, prec)


class NodeRoot(sympy.Function):  # type: ignore[misc]
    """NodeRoot(k, c_0, c_1, …) is the k-th root, from the left, of Σ c_j·z^j, whose roots are real and simple."""

    is_real = True

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else _as_float(self, prec)


class LargeRoot(sympy.CRootOf):  # type: ignore[misc]
    """A CRootOf that Arb evaluates, since SymPy would take hours to isolate a cluster of roots."""

    def _eval_is_real(self) -> bool:
        return True

    def _eval_evalf(self, prec: int, **options: Any) -> Expr:
        return _as_float(self, prec)


def is_indexed(expr: Expr) -> bool:
    """Return whether an expression holds a root that is known only by its index."""
    return bool(expr.has(sympy.CRootOf, NodeRoot))


def held(expr: Expr, z: Expr, root: Expr) -> Expr:
    """Put a root in place of z without letting SymPy simplify, for which it would isolate every root."""
    if not expr.has(z):
        return expr
    return root if expr == z else expr.func(*[held(part, z, root) for part in expr.args], evaluate=False)


def balls_of(forms: Sequence[Expr], values: Values) -> list[arb]:
    """Enclose real closed forms, at some values of their parameters. They share the work on common parts."""

    @functools.cache
    def ball(part: Expr) -> arb:
        if part.is_Rational:
            return arb(fmpq(part.p, part.q))
        if part.is_Add or part.is_Mul:
            return arb((sum if part.is_Add else math.prod)(map(ball, part.args)))
        if part.is_Pow and part.exp.is_Integer:
            return ball(part.base) ** int(part.exp)
        if part.is_Pow and part.exp.is_Rational and (base := ball(part.base)) > 0:
            return base ** ball(part.exp)
        if isinstance(part, sympy.CRootOf):
            return _root(part.poly.all_coeffs()[::-1], part.index, values)
        if isinstance(part, NodeRoot):
            return _root(part.args[1:], int(part.args[0]), values)
        return enclose(constant_value(from_sympy(part).replaced(values)))

    return list(map(ball, forms))


def ball_of(constant: Expr) -> arb:
    """Enclose a real constant."""
    return balls_of([constant], {})[0]
