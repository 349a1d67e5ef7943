"""One formula for an expression on a stretch where it may switch endlessly, or too close to tell.

A switch that cannot be decided is replaced by a stand-in with an unknown of known range. The result serves for bounds.
"""

import contextlib

from flint import arb

from ..errors import Unproved, excerpt
from ..expressions.algebra import HALF, Term, Undefined, term, x
from ..expressions.conditions import SIGNS_THAT_SATISFY
from ..expressions.constants import sign
from ..expressions.meaning import infinity
from ..expressions.polynomials import coefficients
from ..expressions.ranges import Range, range_of, within
from ..expressions.tree import Tree
from ..precision.balls import error_bound
from .growth import Order, Tail, Unknown
from .pieces import Cut, Interval
from .zeros import TooManyPieces


class _Open(Unproved):
    """A question may have several answers on the stretch."""


@error_bound
def _unknown(interval: str, switch: Tree) -> Term:
    """Return the θ that stands for a switch, as in floor g = g − θ with θ in [0, 1)."""
    return within(interval, switch, x)


class _Hull(Interval):
    def __init__(self, lower: Term, upper: Term, is_lattice: bool) -> None:
        super().__init__(lower, upper)
        self.is_lattice = is_lattice

    def _range(self, value: Term) -> Range:
        return range_of(value, self.lower, self.upper)

    def sign(self, value: Term) -> int:
        if side := self._range(value).sign:
            return side
        if not value.has("within"):
            with contextlib.suppress(Cut, TooManyPieces, Unproved):
                return super().sign(value)
        raise _Open(f"cannot find the sign of {excerpt(value)}{self.where()}")

    def floor(self, value: Term) -> Term:
        if not value.symbols:
            return super().floor(value)
        if self._is_whole(value):
            return value
        return value - _unknown("[0, 1)", Tree("floor", value))

    def _is_whole(self, value: Term) -> bool:
        terms = coefficients(value) if self.is_lattice else None
        return terms is not None and all(term(part).is_integer for part in terms)

    def satisfies(self, difference: Term, relation: str) -> bool:
        low, high = self._range(difference)
        if (relation == ">=" and low.at >= 0) or (relation == "<=" and high.at <= 0):
            return True
        return super().satisfies(difference, relation)

    def power(self, base: Term, exponent: Term) -> Term:
        if not exponent.symbols and sign(exponent) > 0 and self._range(base).low.at >= 0:
            return base**exponent
        if exponent.symbols and self.sign(base) < 0:
            if not self._is_whole(exponent):
                raise _Open(f"cannot show that {excerpt(exponent)} is a whole number{self.where()}")
            return _unknown("[-1, 1]", Tree("^", base, exponent)) * (-base) ** exponent
        return super().power(base, exponent)

    def step(self, tree: Tree) -> Term:
        if tree.op not in ("Abs", "Max", "Min") or len(tree.args) > 2 or any(map(infinity, tree.args)):
            return super().step(tree)
        with contextlib.suppress(_Open):
            return self._decided(tree)
        values = list(map(self.value, tree.args))
        if tree.op == "Abs":
            return (values[0] ** 2) ** HALF
        # Max(a, b) is a + θ·|a − b|, where a is whichever shows more about its sign.
        side = 1 if tree.op == "Max" else -1
        a, b = sorted(values, key=lambda value: -self._range(side * value).low.at)
        return a + side * _unknown("[0, 1]", tree) * ((a - b) ** 2) ** HALF

    def _decided(self, tree: Tree) -> Term:
        values = list(map(self.value, tree.args))
        a, b = values if len(values) == 2 else (values[0], -values[0] if tree.op == "Abs" else values[0])
        return a if self.satisfies(a - b, "<=" if tree.op == "Min" else ">=") else b

    def branch(self, piecewise: Tree) -> Term:
        if not piecewise.args:
            raise _Open(f"cannot show that some branch of a Piecewise is taken{self.where()}")
        value, condition, *others = piecewise.args
        try:
            is_taken = self.holds(condition)
        except _Open:
            for comparison in (node for node in condition.nodes() if node.op in SIGNS_THAT_SATISFY):
                for side in comparison.args:
                    _ = infinity(side) or self.value(side)  # it must be defined
            share = _unknown("[0, 1]", condition)
            return share * self.value(value) + (1 - share) * self.branch(Tree("Piecewise", *others))
        return self.value(value) if is_taken else self.branch(Tree("Piecewise", *others))


def hull(tree: Tree, lower: Term, upper: Term, *, is_lattice: bool = False) -> Term:
    """Return a formula that equals an expression at every point strictly between the ends, or at every whole one."""
    try:
        return _Hull(lower, upper, is_lattice).value(tree)
    except Undefined as fault:  # it may lie in a branch that is not taken there
        raise Unproved(f"it was not shown to be defined: {fault}") from None


def values_on(tree: Tree, ball: arb) -> arb:
    """Enclose an expression on a narrow real ball, which may hold a kink. The result is NaN if nothing is shown."""
    wider = ball + arb(0, ball.rad())
    with contextlib.suppress(Unknown, Unproved):
        if wider.rad() > 0:
            formula = hull(tree, term(wider.lower().fmpq()), term(wider.upper().fmpq()))
            return Tail(arb(1), {x: Order(ball)}).of(formula).c
    return arb.nan()
