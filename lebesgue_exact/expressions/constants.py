"""Exact real constants: their signs, their order, and their passage between SymPy and FLINT."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

import sympy
from flint import acb, arb, fmpq
from sympy import Expr

from ..errors import InputError, Unproved
from ..precision.balls import Real
from ..precision.context import precision, working
from .evaluate import Node, enclose, evaluator
from .functions import x

# A constant as it is stored: FLINT's rational where it is one, and otherwise a SymPy expression.
Exact: TypeAlias = fmpq | Expr

_MOST_OPERATIONS_TO_SIMPLIFY = 80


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


class Root(sympy.Symbol):  # type: ignore[misc]
    """The one zero of an analytic expression between two rationals, where its slope keeps one sign."""

    __slots__ = ("equation", "lower", "upper")

    @classmethod
    def between(cls, equation: Expr, lower: fmpq, upper: fmpq) -> "Root":
        """Name the zero. The caller has shown that it exists and that the slope does not vanish."""
        root: Root = sympy.Symbol.__xnew__(cls, f"(the zero of {equation} in [{lower}, {upper}])", real=True)
        root.equation, root.lower, root.upper = equation, lower, upper
        return root

    def enclosure(self, variables: tuple[Expr, ...]) -> Node:
        """Enclose the zero by Newton's method on intervals, each step of which keeps it inside."""
        value, slope = evaluator(self.equation), evaluator(self.equation.diff(x))

        def refine(point: Sequence[acb]) -> acb:
            with working(precision() + 32 + self.upper.height_bits()):
                ball = arb(self.lower).union(arb(self.upper))
                while True:
                    step = ball.mid() - value(ball.mid()).real / slope(ball).real
                    if not step.is_finite() or not 4 * (narrower := ball.intersection(step)).rad() < 3 * ball.rad():
                        return acb(ball)
                    ball = narrower

        return refine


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
        defining = sympy.expand(root.equation.xreplace({x: root}))
        if defining.is_polynomial(root) and expanded.is_polynomial(root):
            expanded = sympy.rem(expanded, defining, root)
        elif sympy.cancel(expanded / defining).is_Rational:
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


def power_of_two_below(length: Expr) -> Expr:
    """Return a power of two that is at most a positive constant, and not far below it."""
    bits = 64
    while True:
        with working(bits):
            ball = enclose(length)
            if ball.rel_accuracy_bits() > 4:
                mantissa, exponent = ball.lower().man_exp()
                return sympy.Integer(2) ** int(exponent + mantissa.bit_length() - 1)
        if bits > 65536:
            raise Unproved(f"cannot tell {length} from zero")
        bits *= 4


def point_between(lower: Expr, upper: Expr) -> Expr:
    """Return a rational strictly inside an interval, and not a simple one at which accidents happen."""
    offset = sympy.Rational(104729, 224737)
    if lower == -sympy.oo and upper == sympy.oo:
        return offset
    if lower == -sympy.oo:
        return -point_between(-upper, sympy.oo)
    unit = sympy.S.One if upper == sympy.oo else power_of_two_below(upper - lower)
    return rational_near(lower, unit / 16) + unit * offset


def rational_near(constant: Expr, within: Expr) -> Expr:
    """Return a rational that is closer to the constant than `within`."""
    bits = 64
    while not constant.is_Rational:
        with working(bits):
            ball = enclose(constant)
            if ball.rad() < enclose(within):
                return to_sympy(ball.mid().fmpq())
        if bits > 65536:
            raise Unproved(f"cannot locate {constant}")
        bits *= 4
    return constant


def shown(constant: Expr) -> str:
    """Write a constant for a message, with a decimal in place of a root that has no closed form."""
    if not constant.has(Root):
        return str(constant)
    with working(64):
        return f"about {float(enclose(constant)):.6g}"
