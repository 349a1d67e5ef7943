"""Functions that jump or kink (abs, sign, Heaviside, Min, Max, floor, Piecewise) as choices made by signs."""

from collections.abc import Callable

import sympy
from sympy import Expr
from sympy.core.relational import Relational

from ..errors import Unproved

_SIGNS_THAT_SATISFY = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


def branch(node: Expr, sign: Callable[[Expr], int], floor: Callable[[Expr], int]) -> Expr:
    """Return what a switch reduces to, given a way to learn the sign and the floor of an expression.

    Only what the choice depends on is asked, so a branch that is not taken may be undefined.
    """
    if node.func is sympy.Piecewise:
        for value, condition in node.args:
            if _holds(condition, sign):
                return value
        return sympy.nan
    if node.func in (sympy.Min, sympy.Max):
        best = node.args[0]
        for rival in node.args[1:]:
            if sign(rival - best) == (1 if node.func is sympy.Max else -1):
                best = rival
        return best
    argument = node.args[0]
    if node.func is sympy.floor:
        return sympy.Integer(floor(argument))
    if node.func is sympy.ceiling:
        return sympy.Integer(-floor(-argument))
    if node.func is sympy.Heaviside:
        return (node.args[1], sympy.S.One, sympy.S.Zero)[sign(argument)]
    return sign(argument) * (argument if node.func is sympy.Abs else sympy.S.One)


def _holds(condition: Expr, sign: Callable[[Expr], int]) -> bool:
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if isinstance(condition, Relational):
        return sign(condition.lhs - condition.rhs) in _SIGNS_THAT_SATISFY[condition.rel_op]
    parts = (_holds(part, sign) for part in condition.args)
    if condition.func is sympy.And:
        return all(parts)
    if condition.func is sympy.Or:
        return any(parts)
    if condition.func is sympy.Not:
        return not next(parts)
    if condition.func is sympy.ITE:
        return _holds(condition.args[1 if next(parts) else 2], sign)
    raise Unproved(f"the condition {condition} is not built from comparisons")
