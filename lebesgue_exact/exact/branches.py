"""The pieces of an expression where it, or its interval, holds free parameters."""

import itertools
import math

from ..calculus.pieces import Cut, Interval, Piece, pieces
from ..calculus.zeros import TooManyPieces
from ..errors import InputError, excerpt
from ..expressions.algebra import INFINITY, ONE, ZERO, Term, multiply, term, x
from ..expressions.calls import call, filled
from ..expressions.conditions import CONDITIONS
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.meaning import Place, symbolic_value
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..limits import MAX_PIECES
from .assumptions import SWITCHES, Assumptions, sign_by_shape
from .obligations import Span


class Open(InputError):
    """The assumptions do not answer a question."""


class Stretch(Place):
    """An open interval within a support. Its signs follow from the assumptions, to which it may add.

    It asks only which way the switches go. Whether an operation is defined depends on the parameters, so the
    conditions for that are noted in `needs`, each with the claim that rests on it.
    """

    def __init__(
        self, lower: Term, upper: Term, support: tuple[Term, Term], known: Assumptions, settled: frozenset[Tree]
    ) -> None:
        super().__init__(x)
        self.lower, self.upper, self.settled = lower, upper, settled
        self._support, self._known = support, known
        self.needs: list[tuple[Tree, str]] = []
        self._numeric = None if lower.symbols or upper.symbols else Interval(lower, upper, settled)

    def where(self) -> str:
        return f" for x between {self.lower} and {self.upper}"

    def step(self, tree: Tree) -> Term:
        try:
            return super().step(tree)
        except Open:
            if x in tree.symbols:
                raise
        if tree.op == "Piecewise":  # which branch is taken is open, so what one of them needs cannot be assumed
            before = len(self.needs)
            for part in (part for node in tree.args for part in node.nodes() if part.op not in CONDITIONS):
                self.value(part)
            if tree.args[-1].op != "True" or not all(self._known.shows(need) for need, _ in self.needs[before:]):
                self.needs[before:] = [(Tree("False"), f"{excerpt(tree)} is defined")]
        return symbolic_value(tree)  # such as |a|, which stays in the result

    def sign(self, value: Term) -> int:
        if x not in value.symbols:
            if (side := self._known.sign(value)) is None:
                raise Open(f"a branch depends on the sign of {excerpt(value)}, which is not known")
            return side
        if self._numeric and value.symbols == {x}:
            return self._numeric.sign(value)
        outer = [far if end.symbols else end for end, far in ((self.lower, -INFINITY), (self.upper, INFINITY))]
        if side := sign_by_shape(value, *outer):
            return side
        base, exponent = value.as_power()
        if value.op == "*":
            return math.prod(map(self.sign, value.args))
        if exponent != 1 and exponent.is_integer:
            return self.sign(base) if exponent.value.p % 2 else self.sign(base) ** 2
        if degree_bound(value) == 1 and (line := coefficients(value)):
            start, slope = map(term, [*line, ZERO][:2])
            return self.sign(slope) * self._beyond(expanded(-start / slope), value) if slope else self.sign(start)
        raise Open(f"with free parameters, the zeros of {excerpt(value)} cannot be ordered; only those of a line can")

    def _beyond(self, point: Term, question: Term) -> int:
        """Return the sign of x − point. A point that may lie inside the support is taken to lie there."""
        start, end = self._support
        sides = self._known.compare(start, point), self._known.compare(point, end)
        if None in sides and not {0, 1} & {*sides}:
            self._known.assume([start, point, end])
        sides = self._known.compare(self.lower, point), self._known.compare(point, self.upper)
        if sides == (-1, -1):
            raise Cut(question, [point])
        if not {0, 1} & {*sides}:
            raise Open(f"the break point {point} cannot be ordered among {self.lower} and {self.upper}")
        return 1 if sides[0] in (0, 1) else -1

    def floor(self, value: Term) -> Term:
        if not value.symbols or (self._numeric and value.symbols == {x}):
            return (self._numeric or Interval(ZERO, ONE)).floor(value)
        raise Open(f"with free parameters, the jumps of the floor of {excerpt(value)} cannot be ordered")

    def power(self, base: Term, exponent: Term) -> Term:
        if not base.symbols and not exponent.symbols:
            return super().power(base, exponent)
        if exponent.is_integer:
            if exponent.value < 0 and x not in base.symbols:
                self.needs.append((Tree("Ne", base, ZERO), f"{excerpt(base)} is not zero"))
            return base**exponent
        squares = [pair for pair in map(Term.as_power, base.factors) if x in pair[0].symbols and _is_even(pair[1])]
        rest = base / multiply(*[inner**count for inner, count in squares])
        sizes = [(self.sign(inner) * inner, count) for inner, count in squares]  # √(b²) is b or −b
        for part in (rest or exponent, *(size for size, _ in sizes)):
            self.needs.append((Tree(">", part, ZERO), f"{excerpt(part)} is positive"))
        return multiply(rest**exponent, *[size ** (count * exponent) for size, count in sizes])

    def _call(self, name: str, arguments: list[Term]) -> Term:
        if not any(part.symbols for part in arguments):
            return super()._call(name, arguments)
        domain = filled(FUNCTIONS[name].domain, *arguments, is_condition=True)
        self.needs.append((domain, f"{excerpt(Term(name, *arguments))} is real and finite"))
        return call(name, *arguments)

    def defined(self, tree: Tree) -> Term:
        """Return an expression here, once all that it needs is shown, assumed or doubted."""
        formula, span = self.value(tree), Span(self.lower, self.upper, self._known)
        for condition, claim in self.needs:
            span.need(condition, claim)
        span.need_no_poles(formula)
        return formula


def _is_even(exponent: Term) -> bool:
    return exponent.is_integer and bool(exponent.value.p % 2 == 0)


def defined_constant(tree: Tree, known: Assumptions) -> Term:
    """Return a constant, once all that it needs to be real is shown, assumed or doubted."""
    if not tree.symbols:
        return symbolic_value(tree)
    return Stretch(ZERO, ONE, (ZERO, ONE), known, frozenset()).defined(tree)


def need_constants(tree: Tree, known: Assumptions) -> None:
    """Do the same for the constants of an expression. Those within a branch may never be needed."""
    if tree.symbols and tree.symbols <= set(known.symbols):
        defined_constant(tree, known)
    elif tree.op != "Piecewise":
        for part in tree.args:
            need_constants(part, known)


def symbolic_pieces(tree: Tree, ends: tuple[Term, Term], support: tuple[Term, Term], known: Assumptions) -> list[Piece]:
    """Return the analytic pieces between two points of a support, adding to the assumptions what that takes."""
    if not known.symbols:
        return list(pieces(tree, *ends))
    done: list[Piece] = []
    waiting = [Stretch(*ends, support, known, frozenset())]
    while waiting:
        if len(done) + len(waiting) > MAX_PIECES:
            raise TooManyPieces(tree)
        stretch = waiting.pop()
        try:
            done.append(Piece(stretch.lower, stretch.upper, stretch.defined(tree)))
        except Cut as cut:
            parts = itertools.pairwise([stretch.lower, *cut.points, stretch.upper])
            waiting += reversed([Stretch(*part, support, known, stretch.settled | {cut.question}) for part in parts])
    return done


def one_formula(tree: Tree) -> Term | None:
    """Return an expression as a formula that holds wherever it is defined, or None if it has a switch in x."""
    formula = symbolic_value(tree)
    return None if any(node.op in SWITCHES and x in node.symbols for node in formula.nodes()) else formula
