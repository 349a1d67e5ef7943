"""Exact real constants: their signs, their order, and their passage between SymPy and FLINT."""

import functools
from collections.abc import Sequence
from typing import Any, TypeAlias

import sympy
from flint import fmpq
from sympy import Expr

from ..errors import InputError, Unproved
from ..precision.balls import Real
from ..precision.context import working
from .evaluate import enclose
from .functions import SWITCHES, primitive_of, x
from .opaque import Opaque, Root
from .switches import branch

# A constant as it is stored: FLINT's rational where it is one, and otherwise a SymPy expression.
Exact: TypeAlias = fmpq | Expr

_MOST_OPERATIONS_TO_SIMPLIFY = 80
_DEEPEST_ROOT = 64
_INVERSES = {
    sympy.sin: sympy.asin, sympy.cos: sympy.acos, sympy.tan: sympy.atan, sympy.exp: sympy.log,
    sympy.sinh: sympy.asinh, sympy.cosh: sympy.acosh, sympy.tanh: sympy.atanh,
}  # fmt: skip


def to_sympy(value: Exact) -> Expr:
    """Return a constant as a SymPy expression."""
    return sympy.Rational(int(value.p), int(value.q)) if isinstance(value, fmpq) else sympy.S(value)


def stored(value: Exact) -> Exact:
    """Return a constant as FLINT's rational if it is one."""
    return fmpq(value.p, value.q) if isinstance(value, sympy.Rational) else value


def real(value: Exact) -> Real:
    """Return a constant exactly if it is rational, and otherwise as a ball."""
    value = stored(value)
    return value if isinstance(value, fmpq) else enclose(value)


def built(function: Any, *arguments: Expr) -> Expr:
    """Return function(*arguments), making sure that SymPy's floats decide nothing about a constant.

    Every expression that may become constant is built here: what is parsed, and what is evaluated at a point.
    """
    if function in (sympy.Add, sympy.Mul) or any(argument.free_symbols for argument in arguments):
        return function(*arguments)
    if any(argument.is_infinite for argument in arguments) and function is not sympy.Pow:
        return sympy.nan
    if function in SWITCHES:
        node = function(*arguments, evaluate=False)
        return branch(node, sign, whole_part) if node.func is function else node
    if function is sympy.Pow:
        is_deep_root = arguments[0].is_Rational and arguments[1].is_Rational and arguments[1].q > _DEEPEST_ROOT
        if is_deep_root and arguments[0] > 0 and arguments[0] != 1:  # SymPy would factor the base
            return Opaque(sympy.Pow(*arguments, evaluate=False))
        return arguments[0] ** arguments[1]
    if isinstance(inner := arguments[-1], Opaque) and inner.definition.func is _INVERSES.get(function):
        return inner.definition.args[0]
    return _hidden(function(*arguments))


def _hidden(constant: Expr) -> Expr:
    """Hide the calls in a constant, except exp and the logarithms of rationals, which SymPy evaluates reliably."""
    if constant.is_Atom or (constant.func is sympy.log and constant.args[0].is_Rational):
        return constant
    if constant.is_Add or constant.is_Mul or constant.is_Pow or constant.func is sympy.exp:
        return constant.func(*map(_hidden, constant.args))
    if primitive_of(constant) is None:
        return constant
    return Opaque(constant)


def value_at(expr: Expr, point: Expr, variable: Expr = x) -> Expr:
    """Return the exact value at one point, which may be a break point."""
    if not expr.has(variable):
        return expr
    if expr == variable:
        return point
    if isinstance(expr, SWITCHES):

        def inner(part: Expr) -> Expr:
            return value_at(part, point, variable)

        return inner(branch(expr, lambda z: sign(inner(z)), lambda z: whole_part(inner(z))))
    if not isinstance(expr, Expr) or isinstance(expr, sympy.Derivative | sympy.Subs | sympy.Integral | sympy.Sum):
        raise Unproved(f"there is no rigorous enclosure of {expr}")
    return built(expr.func, *[value_at(argument, point, variable) for argument in expr.args])


def whole_part(constant: Expr) -> int:
    """Return the floor of a real constant."""
    if constant.is_Rational:
        return int(constant.p // constant.q)
    sign(constant)  # it refuses what is not real
    for bits in (128, 4096, 32768):
        with working(bits):
            if (ball := enclose(constant)).rad() < 0.25:
                nearest = int((ball.mid().fmpq() + fmpq(1, 2)).floor())
                return nearest - (sign(constant - nearest) < 0)
    raise Unproved(f"cannot find the whole part of {constant}")


def vanishes(expr: Expr) -> bool:
    """Return whether algebra shows an expression to be zero. False means "not shown"."""
    if expr == 0:
        return True
    if sympy.count_ops(expr) > _MOST_OPERATIONS_TO_SIMPLIFY or any(
        power.exp.is_Rational and abs(power.exp) > 64 for power in expr.atoms(sympy.Pow)
    ):
        return False
    expanded = sympy.expand(expr)
    for root in expr.atoms(Root):
        equation, in_x = root.definition[0], expanded.xreplace({root: x})
        if not expr.has(x) and equation.is_polynomial(x) and in_x.is_polynomial(x):
            expanded = sympy.rem(in_x, equation, x).xreplace({x: root})
        elif sympy.cancel(expanded / value_at(equation, root)).is_Rational:
            return True
    return bool(expanded == 0 or sympy.simplify(expanded) == 0)


@functools.lru_cache(maxsize=4096)
def sign(constant: Expr) -> int:
    """Return the sign of a real constant: by balls if it is not zero, by algebra if it is."""
    if constant.is_Rational or constant in (sympy.oo, -sympy.oo):
        return int(sympy.sign(constant))
    for bits in (64, 512, 4096, 32768):
        with working(bits):
            ball = enclose(constant)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if bits == 512 and ball.is_finite() and vanishes(constant):
            return 0
        if bits == 4096 and not ball.is_finite():
            raise InputError(f"{constant} is not a finite real number")
    raise Unproved(f"cannot decide whether {constant} is zero")


def compare(left: Expr, right: Expr) -> int:
    """Return the sign of left − right; either may be infinite."""
    if left == right:
        return 0
    if left in (sympy.oo, -sympy.oo) or right in (sympy.oo, -sympy.oo):
        return 1 if left == sympy.oo or right == -sympy.oo else -1
    return sign(left - right)


def in_order(points: Sequence[Expr]) -> list[Expr]:
    """Return the distinct constants, ascending."""
    ordered = sorted(dict.fromkeys(points), key=functools.cmp_to_key(compare))
    return [point for k, point in enumerate(ordered) if k == 0 or compare(ordered[k - 1], point)]


def shown(constant: Expr) -> str:
    """Write a constant for a message, with a decimal in place of a root that has no closed form."""
    if not constant.has(Root):
        return str(constant)
    with working(64):
        return f"about {float(enclose(constant)):.6g}"
