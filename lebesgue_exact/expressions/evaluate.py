"""Enclose an expression on complex balls.

The contract: a finite result holds every value of the expression on the ball, and the expression is analytic
there. Otherwise the result is NaN, which says nothing.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TypeAlias

import sympy
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from ..errors import Unproved
from ..precision.balls import Scalar
from .functions import SWITCHES, primitive_of, right_of, x
from .switches import branch

Node: TypeAlias = Callable[[Sequence[acb]], acb]

_NAMED_CONSTANTS: dict[Expr, Callable[[], arb]] = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}


class Singular(Exception):
    """Some part of the expression is not certainly analytic on the ball."""


def finite(value: acb) -> acb:
    """Pass a finite ball on. Checking at every step keeps a bounded function from hiding a pole inside it."""
    if not value.is_finite():
        raise Singular
    return value


def evaluator(expr: Expr, variables: tuple[Expr, ...] = (x,)) -> Callable[..., acb]:
    """Return a function from one ball per variable to an enclosure of the expression."""
    node = compiled(expr, variables)

    def evaluate(*point: Scalar) -> acb:
        try:
            return finite(node([finite(acb(coordinate)) for coordinate in point]))
        except Singular:
            return acb(arb.nan(), arb.nan())

    return evaluate


def enclose(constant: Expr) -> arb:
    """Return a ball that holds a real constant, or NaN."""
    if constant.is_Rational:
        return arb(fmpq(constant.p, constant.q))
    return evaluator(constant, ())().real


@functools.lru_cache(maxsize=8192)
def compiled(expr: Expr, variables: tuple[Expr, ...]) -> Node:
    """Turn an expression into nested closures, so that the tree is inspected only once."""
    if expr in variables:
        index = variables.index(expr)
        return lambda point: point[index]
    node = _operation(expr, variables)
    return node if variables and expr.has(*variables) else _once_per_precision(node)


def _once_per_precision(node: Node) -> Node:
    known: dict[int, acb] = {}

    def constant(point: Sequence[acb]) -> acb:
        bits = ctx.prec
        if bits not in known:
            if len(known) > 8:
                known.clear()
            known[bits] = node(point)
        return known[bits]

    return constant


def _operation(expr: Expr, variables: tuple[Expr, ...]) -> Node:
    if expr.is_Rational:
        return lambda point: acb(enclose(expr))
    if expr in _NAMED_CONSTANTS:
        return lambda point: acb(_NAMED_CONSTANTS[expr]())
    if expr in (sympy.I, sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return lambda point: finite(acb(arb.nan()))
    if hasattr(expr, "enclosure"):
        own: Node = expr.enclosure(variables)
        return own
    if isinstance(expr, sympy.hyper) and len(expr.ap) == len(expr.bq) == 1 and not expr.free_symbols:
        a, b, z = (compiled(part, ()) for part in (expr.ap[0], expr.bq[0], expr.argument))
        return lambda point: finite(z(()).hypgeom_1f1(a(()), b(())))
    if isinstance(expr, SWITCHES):
        return _switch(expr, variables)
    primitive = primitive_of(expr) if expr.is_Function else None
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or primitive):
        raise Unproved(f"there is no rigorous enclosure of {expr}")
    parts = [compiled(argument, variables) for argument in expr.args]
    if expr.is_Pow:
        return _power(parts[0], parts[1], expr.exp)
    if primitive is None:
        combine = acb.__add__ if expr.is_Add else acb.__mul__
        return lambda point: functools.reduce(combine, [part(point) for part in parts])

    def call(point: Sequence[acb]) -> acb:
        arguments = [part(point) for part in parts]
        if not primitive.analytic_on(*arguments):
            raise Singular
        return finite(primitive.enclose(*arguments))

    return call


def _power(base: Node, exponent: Node, symbolic: Expr) -> Node:
    if symbolic.is_Integer:
        whole = abs(int(symbolic))
        # Invert first: the power of a wide ball may wrap around zero although the ball avoids it.
        return (lambda point: base(point) ** whole) if symbolic > 0 else lambda point: finite(1 / base(point)) ** whole

    def principal(point: Sequence[acb]) -> acb:
        z = base(point)
        if not right_of(0, z):
            raise Singular
        return finite(z ** exponent(point))

    return principal


def _switch(expr: Expr, variables: tuple[Expr, ...]) -> Node:
    """Where the real parts that decide a switch keep their signs, it is its analytic branch."""

    def choose(point: Sequence[acb]) -> acb:
        def sign(critical: Expr) -> int:
            value = compiled(critical, variables)(point).real
            if value.contains(0):
                raise Singular
            return 1 if value > 0 else -1

        def floor(argument: Expr) -> int:
            value = compiled(argument, variables)(point).real
            whole = None if value.contains_integer() else value.floor().unique_fmpz()
            if whole is None:
                raise Singular
            return int(whole)

        return compiled(branch(expr, sign, floor), variables)(point)

    return choose
