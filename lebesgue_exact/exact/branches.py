"""The pieces of an expression that may hold free parameters, one of which may be the place of a step."""

import functools
import itertools
from collections.abc import Callable

import sympy
from sympy import Expr
from sympy.core.relational import Relational

from ..errors import InputError
from ..expressions.constants import sign, value_at, whole_part
from ..expressions.functions import SWITCHES, x
from ..expressions.pieces import Piece, pieces
from ..expressions.points import point_between
from ..expressions.switches import branch


def parameters_of(expr: Expr) -> set[Expr]:
    """Return the free symbols other than x."""
    return set(expr.free_symbols) - {x}


def _deciders(expr: Expr) -> set[Expr]:
    """Return the expressions whose signs choose among the branches."""
    found = {relation.lhs - relation.rhs for relation in expr.atoms(Relational)}
    for node in expr.atoms(*SWITCHES):
        if node.func in (sympy.Min, sympy.Max):
            found |= {a - b for a, b in itertools.combinations(node.args, 2)}
        elif node.func in (sympy.floor, sympy.ceiling):
            found.add(node)
        elif node.func is not sympy.Piecewise:
            found.add(node.args[0])
    return {decider for decider in found if decider.has(x)}


def _resolved(expr: Expr, sign_of: Callable[[Expr], int], floor_of: Callable[[Expr], int]) -> Expr:
    if not expr.has(x) or not expr.has(*SWITCHES):
        return expr
    if isinstance(expr, SWITCHES):
        return _resolved(branch(expr, sign_of, floor_of), sign_of, floor_of)
    return expr.func(*[_resolved(part, sign_of, floor_of) for part in expr.args])


def symbolic_pieces(expr: Expr, lower: Expr, upper: Expr) -> tuple[list[Piece], list[Expr]]:
    """Return the pieces, and what had to be assumed: that a step at a symbolic place lies inside the interval."""
    if not parameters_of(sympy.Tuple(expr, lower, upper)):
        return list(pieces(expr, lower, upper)), []
    if not (deciders := _deciders(expr)):
        return [Piece(lower, upper, expr)], []
    if not parameters_of(sympy.Tuple(*deciders, lower, upper)):
        cuts = pieces(
            sympy.Add(*[sympy.Heaviside(d) * x**k for k, d in enumerate(sorted(deciders, key=str))]), lower, upper
        )
        return [Piece(a, b, _at_sample(expr, point_between(a, b))) for a, b, _ in cuts], []
    places = {sympy.expand(x - d / d.diff(x)) if d.diff(x).is_number and d.diff(x) != 0 else x for d in deciders}
    if len(places) > 1 or (place := places.pop()).has(x):
        raise InputError("with free parameters, the break points can be ordered only if there is just one, as in x < c")
    sides = [_resolved(expr, functools.partial(_beside, side), int) for side in (-1, 1)]
    assumed = [sympy.Lt(a, b, evaluate=False) for a, b in ((lower, place), (place, upper)) if not (a - b).is_infinite]
    return [Piece(lower, place, sides[0]), Piece(place, upper, sides[1])], assumed


def _beside(side: int, decider: Expr) -> int:
    if not decider.has(x):
        raise InputError(f"the sign of {decider} is not known")
    return side * sign(decider.diff(x))


def _at_sample(expr: Expr, point: Expr) -> Expr:
    return _resolved(expr, lambda z: sign(value_at(z, point)), lambda z: whole_part(value_at(z, point)))
