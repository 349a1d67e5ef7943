"""Roots of polynomials as SymPy objects, and the value of any closed form on a ball."""

import contextlib
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import sympy
from flint import acb, acb_poly, arb, fmpq, fmpz_poly
from sympy import Expr

from ..errors import Imprecise, LebesgueError, PrecisionError
from ..expressions.algebra import Term
from ..expressions.bridge import from_sympy
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import constant_value, symbolic_value
from ..expressions.tree import Tree
from ..precision.balls import real_roots
from ..precision.context import precision, working

Values: TypeAlias = Mapping[Tree, Term]  # a number for each parameter
ZERO_BITS = 768  # at which a ball that still holds 0 is taken for a zero
_LONGEST_CONSTANT = 64  # characters


@functools.lru_cache(maxsize=16)
def _whole_roots(coefficients: tuple[Expr, ...], bits: int) -> list[arb]:
    with working(bits):
        return real_roots(fmpz_poly(list(map(int, coefficients))))


@functools.lru_cache(maxsize=16)
def _other_roots(coefficients: tuple[Expr, ...], values: tuple[tuple[Tree, Term], ...], bits: int) -> list[arb]:
    """Return the roots in order, or none if they cannot be told apart at this precision."""
    with working(bits), contextlib.suppress(ValueError):
        polynomial = acb_poly(list(map(acb, balls_of(coefficients, dict(values)))))
        shift = arb(fmpq(1, 7) if polynomial[0].contains(0) else 0)  # Arb's iteration may not settle on a root at 0
        roots = polynomial(acb_poly([shift, 1])).roots(tol=arb(2) ** (-bits // 2), maxprec=bits)
        return sorted((root.real + shift for root in roots), key=arb.mid)
    return []


def _root(coefficients: Sequence[Expr], index: int, values: Values) -> arb:
    """Enclose a root of a polynomial whose roots are real and simple, to the working precision."""
    wanted = precision()
    if all(c.is_Integer for c in coefficients):
        if len(roots := _whole_roots(tuple(coefficients), 1 << (wanted + 16).bit_length())) <= index:
            raise Imprecise("two roots coincide")
        return roots[index]
    found = None
    for bits in (2 * wanted + 64, 8 * wanted + 1024, 32 * wanted + 16384):
        if roots := _other_roots(tuple(coefficients), tuple(values.items()), bits):
            found = roots[index]
            if found.rel_accuracy_bits() > wanted:
                return found
    if found is not None and found.contains(0):  # it may be 0 through a relation among the coefficients
        return found
    raise PrecisionError("the root cannot be located")


def _as_float(root: Expr, prec: int) -> Expr:
    for bits in (prec + 16, 4 * prec + 256):
        with working(bits):
            if (ball := ball_of(root)).rel_accuracy_bits() > prec:
                break
    return sympy.Float._new(ball.mid()._mpf_, prec)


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


class Constant(sympy.AtomicExpr):  # type: ignore[misc]
    """A long real constant that algebra keeps in one piece. It prints as its `value`, which `doit` lets out."""

    __slots__ = ("value",)
    is_real = is_number = is_commutative = True

    def __new__(cls, value: Expr) -> Self:
        constant: Self = super().__new__(cls)
        constant.value = value
        return constant

    def __getnewargs__(self) -> tuple[Expr]:
        return (self.value,)

    _hashable_content = __getnewargs__

    def doit(self, **hints: Any) -> Expr:
        return self.value

    def _eval_evalf(self, prec: int) -> Expr:
        return _as_float(self, prec)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.value)})"

    _pythoncode = _numpycode = _mpmathcode = _sympystr

    def _latex(self, printer: Any) -> str:
        return f"\\left({printer._print(self.value)}\\right)"


def kept(value: Expr) -> Expr:
    """Return a number in one piece if it is too long to be multiplied out."""
    return (
        Constant(value)
        if not value.free_symbols and (value.has(sympy.RootSum) or len(str(value)) > _LONGEST_CONSTANT)
        else value
    )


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
        if isinstance(part, Constant):
            return ball(part.value)
        if isinstance(part, sympy.RootSum):
            roots: Any = fmpz_poly([int(c) for c in reversed(part.poly.all_coeffs())]).complex_roots()
            return sum((_at_root(part.fun.expr, root) for root, _ in roots), acb(0)).real
        if isinstance(part, NodeRoot):
            return _root(part.args[1:], int(part.args[0]), values)
        inner = {
            sympy.Symbol(f"part {k}", real=True): own
            for k, own in enumerate(part.atoms(sympy.CRootOf, NodeRoot, Constant))
        }
        if not inner:
            return enclose(constant_value(from_sympy(part).replaced(values)))
        function = symbolic_value(
            from_sympy(part.xreplace({own: name for name, own in inner.items()})).replaced(values)
        )
        names = tuple(symbolic_value(from_sympy(name)) for name in inner)
        return evaluator(function, names)(*map(ball, inner.values())).real

    return list(map(ball, forms))


def seems_zero(form: Expr, values: Values) -> bool:
    """Return whether balls cannot tell a closed form from 0. That is no proof: it is what one must not divide by."""
    for bits in (128, ZERO_BITS):
        with working(bits), contextlib.suppress(LebesgueError):
            (ball,) = balls_of([form], values)
            if not ball.contains(0) or (bits == ZERO_BITS and ball.is_finite()):
                return bool(ball.contains(0))
    return False


def _at_root(function: Expr, root: acb) -> acb:
    """Enclose a rational function times a logarithm, whose only symbol is a complex root."""
    if function.is_Symbol or function.is_number:
        return root if function.is_Symbol else acb(ball_of(function))
    parts = [_at_root(part, root) for part in function.args]
    if function.is_Pow:
        return parts[0] ** int(function.exp)
    return parts[0].log() if function.func is sympy.log else acb((sum if function.is_Add else math.prod)(parts))


def ball_of(constant: Expr) -> arb:
    """Enclose a real constant."""
    return balls_of([constant], {})[0]
