"""The places where an expression may do something sudden. They steer an estimate, and prove nothing."""

import contextlib
import functools
from collections.abc import Iterator

from flint import fmpq

from ..calculus.pieces import Piece, pieces
from ..calculus.zeros import TooManyPieces, zeros
from ..errors import InputError, Unproved
from ..expressions.algebra import ONE, Term, x
from ..expressions.callables import BlackBox
from ..expressions.calls import derivative
from ..expressions.conditions import CONDITIONS
from ..expressions.constants import compare, in_order
from ..expressions.tree import Tree

_FEW, _MOST_WINDOWS, _OVERLAP = 6, 48, fmpq(1, 1024)
_MOST_ZEROS = 32  # of one part; more are a wave, which no rule overlooks


def _known_pieces(function: Tree | BlackBox, lower: Term, upper: Term, merge: bool = True) -> Iterator[Piece]:
    """Yield the pieces of an expression or, failing that, those of its parts."""
    if isinstance(function, Tree) and function.op not in CONDITIONS and function.symbols:
        with contextlib.suppress(Unproved, InputError):
            yield from pieces(function, lower, upper, merge=merge)
            return
    for part in function.args if isinstance(function, Tree) else function.known_parts():
        yield from _known_pieces(part, lower, upper, merge)


def break_points(function: Tree | BlackBox, lower: Term, upper: Term, *, merge: bool = True) -> list[Term]:
    """Return the points inside an interval where a function is known not to be smooth. `merge` is as in `pieces`."""
    given = function.breakpoints if isinstance(function, BlackBox) else ()
    points = [*given, *[piece.lower for piece in _known_pieces(function, lower, upper, merge)]]
    return [point for point in points if compare(lower, point) < 0 < compare(upper, point)]


def next_break_points(function: Tree | BlackBox, start: Term, direction: int, *, merge: bool = True) -> list[Term]:
    """Return the first few break points on the way from a point to infinity, where they may never end."""
    found: list[Term] = []
    width = ONE
    for _ in range(_MOST_WINDOWS):
        # Each window overlaps the next, since a break point on its edge would not count.
        window = in_order([start, start + direction * (width + _OVERLAP)])
        try:
            found = in_order([*found, *break_points(function, *window, merge=merge)])
        except TooManyPieces:
            width /= 8
            continue
        if len(found) >= _FEW:
            break
        start, width = start + direction * width, 2 * width
    return found[::direction][:_FEW]


def landmarks(function: Tree | BlackBox, lower: Term, upper: Term) -> list[Term]:
    """Return the zeros and the turning points of the arguments, bases and exponents in an expression.

    A peak, a steep step or a nearby pole sits at one of them, however narrow it is or far away.
    """
    return [point for piece in _known_pieces(function, lower, upper) for point in _landmarks_of(piece)]


@functools.lru_cache(maxsize=256)
def _landmarks_of(piece: Piece) -> tuple[Term, ...]:
    lower, upper, formula = piece
    inner = [part for node in formula.nodes() if node.op not in ("+", "*") for part in node.args if part.symbols]
    found: list[Term] = []
    for part in dict.fromkeys(inner):
        for question in (part, derivative(part, x)):
            with contextlib.suppress(Unproved, InputError):
                if question is not None and len(points := zeros(question, lower, upper)) <= _MOST_ZEROS:
                    found = in_order([*found, *points])
    return tuple(found)
