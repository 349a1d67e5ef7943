"""Recognise even and odd functions, whose exact zeros no ball could prove."""

import functools
from typing import NamedTuple

import sympy
from sympy import Expr, S

from ..errors import InputError, Unproved
from ..precision.context import working
from .constants import compare, value_at, vanishes
from .evaluate import enclose, evaluator
from .functions import SWITCHES, x
from .pieces import pieces
from .points import point_between


class Parity(NamedTuple):
    """f − offset is even (sign 1, offset 0) or odd (sign −1) about the centre."""

    sign: int
    offset: Expr = S.Zero


EVEN = Parity(1)


@functools.lru_cache(maxsize=256)
def parity(expr: Expr, centre: Expr, upper: Expr) -> Parity | None:
    """Return the parity, up to single points, on the interval about `centre` that ends at `upper`, if shown."""
    try:
        mirrored = expr.xreplace({x: 2 * centre - x})
        sample = point_between(centre, upper)
        if _is_zero(expr - mirrored, centre, upper):
            return EVEN
        for offset in dict.fromkeys([S.Zero, value_at(expr, centre), value_at(expr + mirrored, sample) / 2]):
            if offset.is_finite and _is_zero(expr + mirrored - 2 * offset, centre, upper):
                return Parity(-1, offset)
    except (Unproved, InputError):
        pass
    return None


def _is_zero(expr: Expr, lower: Expr, upper: Expr) -> bool:
    if expr == 0:
        return True
    with working(128):
        middle = point_between(lower, upper)
        for sample in (point_between(lower, middle), point_between(point_between(middle, upper), upper)):
            if not evaluator(expr)(enclose(sample)).contains(0):
                return False
    formulas = [piece.formula for piece in pieces(expr, lower, upper)] if expr.has(*SWITCHES) else [expr]
    return compare(lower, upper) < 0 and all(vanishes(f) or vanishes(f.rewrite(sympy.exp)) for f in formulas)
