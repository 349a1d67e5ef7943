"""Cut an interval into pieces on each of which an expression is one real analytic formula."""

import functools
import itertools
from typing import NamedTuple

from ..expressions.algebra import Term, term, x
from ..expressions.calls import substituted
from ..expressions.constants import shown, sign, whole_part
from ..expressions.meaning import Place
from ..expressions.tree import Tree
from ..limits import MAX_PIECES
from .points import is_regular, point_between, sign_at
from .zeros import TooManyPieces, crossings, zeros


class Piece(NamedTuple):
    """A formula, free of switches, that is analytic and real strictly between two points."""

    lower: Term
    upper: Term
    formula: Term


class Cut(Exception):
    """A question has several answers on the interval, and one on each part between these points."""

    def __init__(self, question: Tree, points: list[Term]) -> None:
        self.question, self.points = question, points


class Interval(Place):
    """An open interval. It answers a question that has one answer throughout, and otherwise asks for a cut."""

    def __init__(self, lower: Term, upper: Term, settled: frozenset[Tree] = frozenset()) -> None:
        super().__init__(x)
        self.lower, self.upper, self.sample = lower, upper, point_between(lower, upper)
        self.settled = settled  # the questions that are known to have one answer here

    def sign(self, value: Term) -> int:
        if not value.symbols:
            return sign(value)
        if value not in self.settled and -value not in self.settled:
            self._settle(value, zeros(value, self.lower, self.upper))
        return sign_at(value, self.sample)

    def floor(self, value: Term) -> Term:
        if value.symbols and (question := Tree("floor", value)) not in self.settled:
            self._settle(question, crossings(value, self.lower, self.upper))
        return term(whole_part(substituted(value, {x: self.sample})))

    def _settle(self, question: Tree, points: list[Term]) -> None:
        if points:
            raise Cut(question, points)
        self.settled |= {question}

    def where(self) -> str:
        return f" for x between {shown(self.lower)} and {shown(self.upper)}"


@functools.lru_cache(maxsize=256)
def pieces(tree: Tree, lower: Term, upper: Term, *, merge: bool = True) -> tuple[Piece, ...]:
    """Return the pieces of an expression from left to right, refusing one that is undefined or not real.

    A piece may hide single points where it has another value or none, as x/x does, unless `merge` is false.
    """
    done: list[Piece] = []
    waiting = [Interval(lower, upper)]
    for count in itertools.count(1):
        if not waiting:
            break
        if len(done) + len(waiting) > MAX_PIECES or count > 16 * MAX_PIECES:
            raise TooManyPieces(tree)
        interval = waiting.pop()
        try:
            formula = interval.value(tree)
        except Cut as cut:
            parts = itertools.pairwise([interval.lower, *cut.points, interval.upper])
            waiting += reversed([Interval(*ends, interval.settled | {cut.question}) for ends in parts])
            continue
        goes_on = merge and done and done[-1].formula == formula and is_regular(formula, interval.lower)
        done.append(Piece(done.pop().lower if goes_on else interval.lower, interval.upper, formula))
    return tuple(done)
