"""Prove that an expression is nowhere negative, or find where it is."""

import contextlib
import itertools
from collections.abc import Iterator

from flint import fmpq

from ..errors import Unproved
from ..expressions.algebra import Term, x
from ..expressions.constants import compare
from ..expressions.ranges import range_of
from ..expressions.tree import Tree
from .ends import End
from .hull import hull
from .isolation import Unsettled
from .pieces import Piece, pieces
from .points import point_between, sign_at
from .zeros import zeros


def signs(tree: Tree, lower: Term, upper: Term) -> Iterator[tuple[Term, Term, int]]:
    """Yield stretches that cover an interval, each with the sign that the expression has there, up to its zeros."""
    try:
        found = [stretch for piece in pieces(tree, lower, upper) for stretch in _signs_on(piece)]
    except Unsettled as endless:
        if endless.end not in (lower, upper):
            raise
        yield from _signs_towards(tree, endless, upper if endless.end == lower else lower)
    else:
        yield from found


def _signs_towards(tree: Tree, endless: Unsettled, other: Term) -> Iterator[tuple[Term, Term, int]]:
    """Leave the endless part to a hull, which may show that nothing there is negative."""
    neighbourhood, side = End.of(x, endless.end, other), compare(endless.end, other)
    for share in (2, 8, 64):
        edge = neighbourhood.at(fmpq(1, share))
        yield from signs(tree, *[other, edge][::side])
        with contextlib.suppress(Unproved):
            beyond = [edge, endless.end][::side]
            if _is_plainly_nonnegative(hull(tree, *beyond), *beyond):
                return
        other = edge
    raise endless


def _signs_on(piece: Piece) -> list[tuple[Term, Term, int]]:
    lower, upper, formula = piece
    if _is_plainly_nonnegative(formula, lower, upper):
        with contextlib.suppress(Unproved):
            if sign_at(formula, point_between(lower, upper)) > 0:
                return [(lower, upper, 1)]
    stretches = itertools.pairwise([lower, *zeros(formula, lower, upper), upper])
    return [(left, right, sign_at(formula, point_between(left, right))) for left, right in stretches]


def _is_plainly_nonnegative(formula: Term, lower: Term, upper: Term) -> bool:
    """Return whether a formula is built from parts that are never negative, even if they touch zero endlessly."""
    if range_of(formula, lower, upper).low.at >= 0:
        return True
    if formula.op in ("+", "*"):
        return all(
            _is_plainly_nonnegative(part, lower, upper) or _is_positive(part, lower, upper) for part in formula.args
        )
    return formula.op == "^" and _is_plainly_nonnegative(formula.args[0], lower, upper)


def _is_positive(formula: Term, lower: Term, upper: Term) -> bool:
    with contextlib.suppress(Unproved):
        return (
            not formula.has("within")
            and not zeros(formula, lower, upper)
            and sign_at(formula, point_between(lower, upper)) > 0
        )
    return False
