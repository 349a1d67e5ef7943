"""What a Tree means at a place. This one walk is the definition of every expression.

It goes from the inside out. It refuses an operation outside its real domain, and takes the branch of a switch that
the signs there choose. Only then does it hand the step to the algebra.
"""

import contextlib
import functools
from abc import ABC, abstractmethod

from flint import arb

from ..errors import Unproved, excerpt
from .algebra import INFINITY, ONE, ZERO, Term, Undefined, term, x
from .calls import call, filled, formula, normal, rebuilt, unfolded
from .conditions import CONDITIONS, SIGNS_THAT_SATISFY, holds
from .constants import compare, shown, sign, undisguised, whole_part
from .evaluate import enclose
from .functions import FUNCTIONS
from .identities import is_zero_constant
from .tree import Tree

_INTEGRAL_OF_ABS_COS = "2*floor(z/pi + 1/2) + sin(z - pi*floor(z/pi + 1/2))"  # E(z | 1), which has kinks


class Place(ABC):
    """A point, or a set of points on which every question that is asked has one answer."""

    def __init__(self, variable: Term) -> None:
        self._values: dict[Tree, Term] = {x: variable}

    @abstractmethod
    def sign(self, value: Term) -> int:
        """Return the sign that a formula has here."""

    @abstractmethod
    def floor(self, value: Term) -> Term:
        """Return the floor that a formula has here."""

    @abstractmethod
    def where(self) -> str:
        """Name the place, to end a sentence."""

    def value(self, tree: Tree) -> Term:
        """Return the expression here, as a formula without switches."""
        if tree not in self._values:
            try:
                self._values[tree] = self.step(tree)
            except _Outside:
                raise Undefined(f"{excerpt(tree)} is undefined, or not a finite real number{self.where()}") from None
        return self._values[tree]

    def step(self, tree: Tree) -> Term:
        """Return the value of the operation on top."""
        if tree.op == "binomial" and (value := self._negative_binomial(*tree.args)) is not None:
            return value
        if tree.op == "elliptic_e" and len(tree.args) == 2 and undisguised(self.value(tree.args[1])) == 1:
            return self.value(filled(_INTEGRAL_OF_ABS_COS, tree.args[0]))
        node = unfolded(tree)
        if node.op == "oo":
            raise _Outside
        if isinstance(node, Term) and not node.args:
            return self._values.get(node, node)
        if node.op == "Piecewise":
            return self.branch(node)
        try:
            arguments = [self._inner(argument, tree) for argument in node.args]
        except Undefined:
            if node.op == "^" and self.has_pole(node.args[0]) and self._whole_sign(node.args[1]) < 0:
                return ZERO  # 1/Γ is an entire function
            raise
        if node.op == "^":
            return self.power(*arguments)
        if node.op == "floor":
            return self.floor(arguments[0])
        value = self._call(node.op, arguments) if node.op in FUNCTIONS else rebuilt(node, *arguments)
        return ZERO if node.op == "+" and is_zero_constant(value) else value  # so that it drops what it multiplies

    def _negative_binomial(self, top: Tree, bottom: Tree) -> Term | None:
        """Return C(−n, k) = (−1)^k·C(n + k − 1, k) for whole n > 0 and k ≥ 0, where the poles of its Γ cancel."""
        n = -undisguised(self.value(top))
        if not (n.is_integer and n.value > 0) or (k := self._count(bottom)) is None:
            return None
        return term(-1) ** k * self.value(Tree("binomial", n + k - 1, k))

    def has_pole(self, tree: Tree) -> bool:
        """Return whether a product has Γ at a pole among its factors, and no zero."""
        node = unfolded(tree)
        if node.op == "gamma":
            return self._count(Tree("neg", node.args[0])) is not None
        if node.op == "*":
            others = [factor for factor in node.args if not self.has_pole(factor)]
            return len(others) < len(node.args) and all(self.sign(self.value(factor)) for factor in others)
        return node.op == "^" and self._whole_sign(node.args[1]) > 0 and self.has_pole(node.args[0])

    def _whole_sign(self, exponent: Tree) -> int:
        value = undisguised(self.value(exponent))
        return sign(value) if value.is_integer else 0

    def _count(self, tree: Tree) -> Term | None:
        """Return the value if it is one of 0, 1, 2, … throughout this place."""
        value = self.value(tree)
        if self.sign(value) < 0:
            return None
        whole = self.floor(value)
        return None if whole.symbols or self.sign(value - whole) else whole

    def _inner(self, part: Tree, typed: Tree) -> Term:
        """A fault inside a definition, such as that of tan, is reported under the name that was typed."""
        if part in typed.args:
            return self.value(part)
        for argument in typed.args:
            self.value(argument)
        try:
            return self.value(part)
        except Undefined:
            raise _Outside from None

    def holds(self, condition: Tree) -> bool:
        """Return whether a condition is true here."""
        return holds(condition, self._compared)

    def _compared(self, relation: str, left: Tree, right: Tree) -> bool:
        a, b = (infinity(side) or self.value(side) for side in (left, right))
        if a.is_infinite or b.is_infinite:
            return compare(a, b) in SIGNS_THAT_SATISFY[relation]
        return self.satisfies(a - b, relation)

    def satisfies(self, difference: Term, relation: str) -> bool:
        """Return whether a formula stands in this relation to zero."""
        return self.sign(difference) in SIGNS_THAT_SATISFY[relation]

    def branch(self, piecewise: Tree) -> Term:
        """Return the first branch whose condition holds."""
        for value, condition in zip(piecewise.args[::2], piecewise.args[1::2], strict=True):
            if self.holds(condition):
                return self.value(value)
        raise Undefined(f"the expression is undefined{self.where()}; end Piecewise with (value, True)")

    def power(self, base: Term, exponent: Term) -> Term:
        """Return a real power."""
        if exponent.is_integer and exponent.value >= 0:
            return base**exponent
        side = self.sign(base)
        if side == 0:
            if (rise := self.sign(exponent)) < 0:
                raise _Outside
            return ZERO if rise else ONE
        if side < 0:
            whole = term(whole_part(exponent)) if not exponent.symbols else self.floor(exponent)
            if self.sign(exponent - whole):
                raise _Outside
            return base**whole
        inner, first = base.as_power()
        if first.is_integer and first != 1:  # √(b²) is b or −b
            return (self.sign(inner) * inner) ** (first * exponent)
        return base**exponent

    def _call(self, name: str, arguments: list[Term]) -> Term:
        entry, (*parameters, z) = FUNCTIONS[name], arguments
        parameters = list(map(undisguised, parameters))  # at a whole order, a ball may meet poles that cancel
        if entry.domain == "True":
            return call(name, *parameters, z)
        if not holds(filled(entry.domain, *parameters, z, is_condition=True), self._in_domain):
            raise _Outside
        # An argument may be on the edge of the domain without looking so, and there no ball gives the value.
        for edge in map(formula, entry.values) if not z.symbols else ():
            with contextlib.suppress(Unproved):
                z = next((point for point in {edge, entry.parity * edge or edge} if compare(z, point) == 0), z)
        return call(name, *parameters, z)

    def _in_domain(self, relation: str, left: Tree, right: Tree) -> bool:
        return self.satisfies(normal(left) - normal(right), relation)


class _Outside(Exception):
    """The operation at hand has no finite real value."""


def infinity(tree: Tree) -> Term | None:
    """Return ±∞ if that is what a tree spells."""
    if tree.op == "neg":
        inner = infinity(tree.args[0])
        return inner and -inner
    return next((end for end in (INFINITY, -INFINITY) if tree == end), None)


class Point(Place):
    """One exact value of x."""

    def __init__(self, point: Term | None = None) -> None:
        super().__init__(x if point is None else point)
        self._point = point

    def sign(self, value: Term) -> int:
        return sign(value)

    def floor(self, value: Term) -> Term:
        return term(whole_part(value))

    def where(self) -> str:
        return "" if self._point is None else f" at x = {shown(self._point)}"


@functools.lru_cache(maxsize=4096)
def constant_value(tree: Tree) -> Term:
    """Return the exact value of an expression that has no symbols."""
    return Point().value(tree)


def symbolic_value(tree: Tree) -> Term:
    """Return the value of a constant that may hold parameters. Those are taken to keep it defined."""
    return normal(with_constants_known(tree)) if tree.symbols else constant_value(tree)


def value_at(tree: Tree, point: Term) -> Term:
    """Return the exact value at one point, which may be a break point."""
    return Point(point).value(tree)


def ball_at(tree: Tree, point: Term) -> arb:
    """Enclose the value at one point, which may be a break point."""
    return enclose(value_at(tree, point))


@functools.lru_cache(maxsize=256)
def with_constants_known(tree: Tree) -> Tree:
    """Return a tree with exact values for its constant parts, as balls cannot decide one such as floor(2)."""
    if not tree.symbols and tree.op not in CONDITIONS:
        with contextlib.suppress(Undefined, Unproved):
            return constant_value(tree)
    if not tree.symbols or not tree.args:
        return tree
    return Tree(tree.op, *map(with_constants_known, tree.args), value=tree.value)
