"""Bound |f| by a sum of products of functions of one variable, on a box that may be infinite."""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from flint import fmpq

from ..calculus.pieces import pieces
from ..errors import Unproved, excerpt
from ..expressions.algebra import ONE, E, Term, add, multiply, term, x
from ..expressions.calls import call, normal, unfolded
from ..expressions.constants import sign
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.meaning import constant_value
from ..expressions.polynomials import whole_exponent
from ..expressions.ranges import Bound, Range, between, range_on
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..precision.balls import error_bound
from .patches import has_atom
from .sums import exact_value


def _exactly(bound: Bound) -> Term:
    return term(fmpq(*Fraction(bound).as_integer_ratio()))


class Majorant:
    """It goes from the inside out, and so also shows that f is defined. What it cannot bound raises Unproved."""

    def __init__(self, measures: Mapping[Term, Measure]) -> None:
        self.measures = measures
        self.ranges = {variable: between(*own.interval, is_closed=True) for variable, own in measures.items()}

    def _refuse_undefined(self, tree: Tree, variable: Term) -> None:
        """Refuse a function of one variable that has no value on a stretch, or at an atom however far out."""
        measure = self.measures[variable]
        for piece in pieces(tree.replaced({variable: x}), *measure.interval, merge=False):
            for end in (piece.lower, piece.upper):
                if not end.is_infinite and has_atom(measure, end):
                    exact_value(tree, [variable], [end])

    def _range(self, tree: Tree) -> Range:
        return range_on(normal(tree), self.ranges)

    @error_bound
    def _largest(self, tree: Tree) -> Term | None:
        """Return max(−low, high), if the ranges show that low ≤ tree ≤ high."""
        low, high = self._range(tree)
        return None if (size := max(-low.at, high.at)) == math.inf else _exactly(size)

    def of(self, tree: Tree) -> Tree:
        """Return a bound of |tree| whose terms and factors are never negative."""
        if len(tree.symbols) < 2:
            for variable in (variable for variable in self.measures if variable in tree.symbols):
                self._refuse_undefined(tree, variable)
            return Tree("Abs", tree)
        node = unfolded(tree)
        if node.op not in ("+", "*", "^") and node.op not in FUNCTIONS:
            raise Unproved(f"{excerpt(tree)} has a kink or a jump, which is not bounded in several variables")
        sizes = list(map(self.of, node.args))
        if node.op in ("+", "*"):
            return Tree(node.op, *sizes)
        found = self._power(node, sizes[0]) if node.op == "^" else self._call(node, sizes[-1])
        if found is None:
            raise Unproved(f"no bound of {excerpt(tree)} is known far out")
        return found

    @error_bound
    def _power(self, power: Tree, size: Tree) -> Tree | None:
        """|u^p| is at most size^p for whole p > 0, (min u)^p for p < 0 < min u, and 1 + size^⌈p⌉ for p, u ≥ 0."""
        (base, exponent), least = power.args, self._range(power.args[0]).low.at
        if (whole := whole_exponent(power)) is not None and whole > 0:
            return Tree("^", size, term(whole))
        if not base.symbols and sign(constant := constant_value(base)) > 0:
            return self._exponential(normal(exponent) * call("log", constant))
        if exponent.symbols or not (value := constant_value(exponent)).is_rational:
            return None
        if value.value < 0:
            return _exactly(least) ** value if least > 0 else None
        return Tree("+", ONE, Tree("^", size, term(value.value.ceil()))) if least >= 0 else None

    @error_bound
    def _call(self, node: Tree, size: Tree) -> Tree | None:
        """|sinh u| ≤ cosh u ≤ exp(u) + exp(−u), and −1/u ≤ log u ≤ u. Any other function must be bounded."""
        argument = node.args[-1]
        if node.op in ("sinh", "cosh"):
            return Tree("+", self._exponential(normal(argument)), self._exponential(-normal(argument)))
        if node.op == "log" and (least := self._range(argument).low.at) > 0:
            return Tree("+", 1 / _exactly(least), size)
        return self._largest(node) if FUNCTIONS[node.op].domain == "True" else None

    @error_bound
    def _exponential(self, exponent: Term) -> Tree:
        """Return exp(v) for a v ≥ exponent that is a constant, or a sum of functions of one variable."""
        if (highest := self._range(exponent).high.at) < math.inf:
            return E ** _exactly(highest)
        return Tree("exp", add(*map(self._above, expanded(exponent).terms)))

    @error_bound
    def _above(self, product: Term) -> Term:
        """Return a sum of functions of one variable that is at least a product, by |a·b| ≤ (a² + b²)/2 and its like."""
        if len(product.symbols) < 2:
            return product
        if (highest := self._range(product).high.at) < math.inf:
            return _exactly(highest)
        groups: dict[frozenset[Tree], list[Term]] = defaultdict(list)
        for factor in product.factors:
            groups[factor.symbols].append(factor)
        bounds = {(part := multiply(*factors)): self._largest(part) for factors in groups.values()}
        growing = [part for part, bound in bounds.items() if bound is None]
        if any(len(part.symbols) > 1 for part in growing):
            raise Unproved(f"no bound of the exponential of {excerpt(product)} is known far out")
        k = len(growing)
        mean = add(*[(part if k == 2 else Term("Abs", part)) ** k for part in growing]) / k if k else ONE
        return multiply(mean, *[bound for bound in bounds.values() if bound is not None])
