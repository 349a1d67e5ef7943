"""Write f as a sum of products g(x)·h(y)·k(z), as far as its form allows.

Parts in one variable are kept as they were written, and none is dropped, even under a factor of zero. So wherever the
sum is defined, f is defined too, and has the same value.
"""

import contextlib
import functools
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError, Unproved
from ..expressions.algebra import INFINITY, ONE, VARIABLES, ZERO, E, Term, term, x
from ..expressions.calls import filled, normal, unfolded
from ..expressions.constants import sign
from ..expressions.expansion import TooLong
from ..expressions.identities import is_zero_constant
from ..expressions.meaning import constant_value
from ..expressions.polynomials import whole_exponent
from ..expressions.ranges import between, range_on
from ..expressions.tree import Tree

Intervals: TypeAlias = tuple[tuple[Term, Term], ...]
_Monomial: TypeAlias = frozenset[tuple[Tree, int]]  # distinct factors with their exponents
_Sum: TypeAlias = dict[_Monomial, Term]

_MOST_PRODUCTS = 20_000
_HIGHEST_POWER = 200  # of a sum that is multiplied out
_ADDITION = {
    "sin": "sin(a)*cos(z) + cos(a)*sin(z)",
    "cos": "cos(a)*cos(z) - sin(a)*sin(z)",
    "sinh": "sinh(a)*cosh(z) + cosh(a)*sinh(z)",
    "cosh": "cosh(a)*cosh(z) + sinh(a)*sinh(z)",
}


class Block(NamedTuple):
    """A function of the variables on some axes. If there is only one, it is written in x."""

    axes: tuple[int, ...]
    f: Any


class Summand(NamedTuple):
    """A constant times some blocks, which have each axis once."""

    coefficient: Term
    blocks: tuple[Block, ...]

    @property
    def is_separated(self) -> bool:
        """Whether each block has one axis."""
        return all(len(block.axes) == 1 for block in self.blocks)


def on_each_axis(functions: Iterable[Any]) -> Summand:
    """Return the product of one function of each variable."""
    return Summand(ONE, tuple(Block((axis,), f) for axis, f in enumerate(functions)))


@functools.lru_cache(maxsize=256)
def separated(f: Tree, intervals: Intervals) -> tuple[Summand, ...]:
    """Return summands that add up to f where each variable is in its interval.

    >>> from lebesgue_exact.expressions.parser import parse
    >>> (product,) = separated(parse("exp(x + 2*y)", parameters=True), ((ZERO, ONE),) * 2)
    >>> [block.f for block in product.blocks]
    [exp(x), exp(2*x)]
    """
    try:
        total = _Expansion(intervals).of(f)
    except TooLong:
        total = _atom(f)
    summands = [Summand(constant, _blocks(monomial, len(intervals))) for monomial, constant in total.items()]
    for axis in range(len(intervals)):
        summands = _collected(summands, axis)
    return tuple(map(_without_hidden_zero, summands))


def _without_hidden_zero(summand: Summand) -> Summand:
    """A multiple of zero must still be defined, but it cannot diverge."""
    constant, blocks = summand
    if not is_zero_constant(constant):
        return summand
    return Summand(ZERO, tuple(Block(block.axes, Tree("*", ZERO, block.f)) for block in blocks))


def _atom(tree: Tree) -> _Sum:
    return {frozenset([(tree, 1)]): ONE}


def _total(parts: Iterable[_Sum]) -> _Sum:
    total: _Sum = defaultdict(lambda: ZERO)
    for part in parts:
        for monomial, constant in part.items():
            total[monomial] += constant
    return total


def _product(left: _Sum, right: _Sum) -> _Sum:
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise TooLong
    pairs = itertools.product(left.items(), right.items())
    return _total({frozenset((Counter(dict(m)) + Counter(dict(n))).items()): a * b} for (m, a), (n, b) in pairs)


def _joined(op: str, parts: Sequence[Tree]) -> Tree:
    return Tree(op, *parts) if len(parts) > 1 else parts[0] if parts else ONE


def _factors(monomial: _Monomial, variables: Iterable[Term]) -> Tree:
    """Return the product of the factors that have no other variables than these."""
    own = sorted((pair for pair in monomial if pair[0].symbols <= set(variables)), key=lambda pair: pair[0].rank)
    return _joined("*", [tree if count == 1 else Tree("^", tree, term(count)) for tree, count in own])


def _scaled(constant: Term, tree: Tree) -> Tree:
    return tree if constant == 1 else constant if tree == 1 else Tree("*", constant, tree)


def _variables_of(monomial: _Monomial) -> frozenset[Tree]:
    return frozenset().union(*(tree.symbols for tree, _ in monomial))


class _Expansion:
    """Multiplies out what has several variables, and opens the functions that have an addition theorem."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = dict(zip(VARIABLES, intervals, strict=False))

    def of(self, tree: Tree) -> _Sum:
        if not tree.symbols:
            return {frozenset(): constant_value(tree)}
        if len(tree.symbols) == 1 and tree.op not in ("neg", "*"):
            return _atom(tree)
        node = tree if tree.op in ("Abs", "sign") else unfolded(tree)
        if node.op in ("+", "*"):
            parts = list(map(self.of, node.args))
            return _total(parts) if node.op == "+" else functools.reduce(_product, parts)
        if (exponent := whole_exponent(node)) is not None and 0 < exponent <= _HIGHEST_POWER:
            return functools.reduce(_product, [self.of(node.args[0])] * exponent)
        opened = self._opened(node)
        return _atom(tree) if opened is None else self.of(opened)

    def _opened(self, node: Tree) -> Tree | None:
        """Return a function of several variables in terms of functions of fewer, if an identity does that."""
        if node.op in _ADDITION and (terms := self._terms(node.args[0])):
            return filled(_ADDITION[node.op], terms[0], _joined("+", terms[1:]))
        if node.op in ("Abs", "sign") and (factors := self._factors(node.args[0])):
            return Tree("*", *[Tree(node.op, factor) for factor in factors])
        if node.op == "log" and (factors := self._factors(node.args[0], positive=True)):
            return Tree("+", *[Tree("log", factor) for factor in factors])
        if node.op != "^":
            return None
        base, exponent = node.args
        if not base.symbols and sign(constant_value(base)) > 0 and (terms := self._terms(exponent)):
            return Tree("*", *[Tree("exp", part) if base == E else Tree("^", base, part) for part in terms])
        if not exponent.symbols and (factors := self._factors(base, positive=whole_exponent(node) is None)):
            return Tree("*", *[Tree("^", factor, exponent) for factor in factors])
        return None

    def _terms(self, tree: Tree) -> list[Tree]:
        """Return g(x), h(y), … if the tree is their sum. A constant goes with the first."""
        groups: dict[frozenset[Tree], list[Tree]] = defaultdict(list)
        for monomial, constant in self.of(tree).items():
            groups[_variables_of(monomial)].append(_scaled(constant, _factors(monomial, VARIABLES)))
        constants = groups.pop(frozenset(), [])
        if any(len(variables) > 1 for variables in groups):
            return []
        first, *others = groups.values()
        return [_joined("+", parts) for parts in (first + constants, *others)]

    def _factors(self, tree: Tree, positive: bool = False) -> list[Tree]:
        """Return c, g(x), h(y), … if the tree is their product and, where that is asked for, none is negative."""
        (monomial, constant), *others = self.of(tree).items()
        if others or any(len(factor.symbols) > 1 for factor, _ in monomial) or (positive and sign(constant) <= 0):
            return []
        factors = {each: _factors(monomial, [each]) for each in self.intervals if each in _variables_of(monomial)}
        if positive and not all(itertools.starmap(self._is_never_negative, factors.items())):
            return []
        return [constant, *factors.values()]

    def _is_never_negative(self, variable: Term, factor: Tree) -> bool:
        with contextlib.suppress(InputError, Unproved):
            return range_on(normal(factor), {variable: between(*self.intervals[variable], is_closed=True)}).low.at >= 0
        return False


def _blocks(monomial: _Monomial, dimension: int) -> tuple[Block, ...]:
    """Gather the factors. Of three variables at most one group can be tied together."""
    tied = {variable for tree, _ in monomial if len(tree.symbols) > 1 for variable in tree.symbols}
    axes = tuple(axis for axis in range(dimension) if VARIABLES[axis] in tied)
    blocks = [Block(axes, _factors(monomial, [VARIABLES[axis] for axis in axes]))] if tied else []
    for axis, variable in enumerate(VARIABLES[:dimension]):
        if variable not in tied:
            blocks.append(Block((axis,), _factors(monomial, [variable]).replaced({variable: x})))
    return tuple(sorted(blocks, key=lambda block: block.axes))


def _collected(summands: list[Summand], axis: int) -> list[Summand]:
    """Add up the summands that differ only in the block of one axis. Singularities may cancel in that sum."""
    groups: dict[tuple[Block, ...], list[tuple[Term, Block]]] = defaultdict(list)
    for constant, blocks in summands:
        (own,) = (block for block in blocks if axis in block.axes)
        groups[tuple(block for block in blocks if block is not own)].append((constant, own))
    collected = []
    for others, members in groups.items():
        constant, own = members[0]
        if len(members) > 1:
            constant, own = ONE, Block(own.axes, Tree("+", *[_scaled(c, block.f) for c, block in members]))
        collected.append(Summand(constant, tuple(sorted([own, *others], key=lambda block: block.axes))))
    return collected


def anywhere(dimension: int) -> Intervals:
    """Return the whole line for each variable."""
    return ((-INFINITY, INFINITY),) * dimension
