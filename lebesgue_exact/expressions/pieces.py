"""Cut an interval into pieces on each of which an expression is one real analytic formula."""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import arb
from sympy import Expr

from ..errors import InputError, Unproved, excerpt
from ..limits import MAX_PIECES
from ..precision.context import working
from .constants import built, shown, sign, value_at, vanishes, whole_part
from .evaluate import enclose, evaluator
from .functions import SWITCHES, primitive_of, x
from .points import point_between
from .switches import branch
from .zeros import zeros


class Piece(NamedTuple):
    """A formula, free of switches, that is analytic and real strictly between two points."""

    lower: Expr
    upper: Expr
    formula: Expr


class _Cut(Exception):
    """The interval must be cut at the zeros of a critical expression before the question can be answered."""

    def __init__(self, critical: Expr, points: list[Expr]) -> None:
        self.critical, self.points = critical, points


@functools.lru_cache(maxsize=256)
def pieces(expr: Expr, lower: Expr, upper: Expr) -> tuple[Piece, ...]:
    """Return the pieces of an expression from left to right, refusing one that is undefined or not real."""
    done: list[Piece] = []
    waiting = [_Interval(lower, upper, frozenset())]
    while waiting:
        interval = waiting.pop()
        try:
            done.append(Piece(interval.lower, interval.upper, interval.formula(expr)))
        except _Cut as cut:
            parts = itertools.pairwise([interval.lower, *cut.points, interval.upper])
            waiting += reversed([_Interval(*ends, interval.cleared | {cut.critical}) for ends in parts])
        if len(done) + len(waiting) > MAX_PIECES:
            raise InputError(f"{excerpt(expr)} has more than {MAX_PIECES:,} break points")
    return tuple(done)


class _Interval:
    """Answers questions that have one answer on the whole open interval, and asks for a cut otherwise."""

    def __init__(self, lower: Expr, upper: Expr, cleared: frozenset[Expr]) -> None:
        self.lower, self.upper, self.sample = lower, upper, point_between(lower, upper)
        self.cleared = cleared  # the expressions that are known to have no zero inside

    def formula(self, expr: Expr) -> Expr:
        """Resolve the switches of an expression, and check each part from the inside out."""
        if expr.is_Atom:
            return self._real(expr) if expr.is_number else expr
        if isinstance(expr, SWITCHES):
            return self.formula(branch(expr, self.sign, self.floor))
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or (expr.is_Function and primitive_of(expr))):
            raise Unproved(f"there is no rigorous enclosure of {expr}")
        arguments = tuple(self.formula(argument) for argument in expr.args)
        if arguments != expr.args:
            return self.formula(built(expr.func, *arguments))
        if expr.is_Add or expr.is_Mul:
            return expr
        for critical in _critical(expr):
            self._uncut(critical)
        return self._real(expr)

    def sign(self, expr: Expr) -> int:
        formula = self.formula(expr)
        self._uncut(formula)
        side = sign(value_at(formula, self.sample))
        if side == 0 and not vanishes(formula):
            raise Unproved(f"cannot find the sign of {formula}")
        return side

    def floor(self, expr: Expr) -> int:
        formula = self.formula(expr)
        if formula.has(x):
            self._uncut(sympy.sin(sympy.pi * formula, evaluate=False))
        return whole_part(value_at(formula, self.sample))

    def _uncut(self, critical: Expr) -> None:
        if critical not in self.cleared and (points := zeros(critical, self.lower, self.upper)):
            raise _Cut(critical, points)
        self.cleared |= {critical}

    def _real(self, expr: Expr) -> Expr:
        """With no singular point inside, a formula that is real at one point is real throughout."""
        for bits in (128, 1024, 8192):
            with working(bits):
                if evaluator(expr)(enclose(self.sample)).is_finite():
                    return expr
        where = f"for x between {shown(self.lower)} and {shown(self.upper)}"
        if expr is sympy.nan:
            raise InputError(f"the expression is undefined {where}; end Piecewise with (value, True)")
        raise InputError(f"{excerpt(expr)} is not a finite real number {where}; change the interval or use abs")


def _critical(expr: Expr) -> Iterator[Expr]:
    if expr.is_Pow:
        if not (expr.exp.is_Integer and expr.exp >= 0):
            yield expr.base
    elif primitive := primitive_of(expr):
        yield from primitive.critical(*expr.args)


def ball_at(expr: Expr, point: Expr) -> arb:
    """Enclose the value at one point, which may be a break point, refusing where it is not real."""
    value = value_at(expr, point)
    try:
        if value.is_infinite:
            raise InputError
        sign(value)
    except InputError:
        raise InputError(f"{excerpt(expr)} is not a finite real number at x = {point}") from None
    except Unproved:
        pass
    return enclose(value)
