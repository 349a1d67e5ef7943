"""Exact interval arithmetic, for the signs that the shape of a formula shows: 1 + erf(z) > 0, however near it comes."""

import functools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from ..precision.balls import magnitude
from ..precision.context import working
from .algebra import INFINITY, Term, x
from .evaluate import enclose
from .functions import FUNCTIONS
from .tree import Tree

Bound: TypeAlias = Fraction | float  # a float is ±∞
_MOST_BITS = 4096


class Edge(NamedTuple):
    """One end of a range, and whether a value may equal it."""

    at: Bound
    is_closed: bool = False


class Range(NamedTuple):
    """An interval that holds every value of something."""

    low: Edge = Edge(-math.inf)
    high: Edge = Edge(math.inf)

    @classmethod
    @functools.cache
    def read(cls, text: str) -> "Range":
        """Read an interval such as "(0, 1]"."""
        ends = [end.strip() for end in text[1:-1].split(",")]
        low, high = (float(end.replace("oo", "inf")) if "oo" in end else Fraction(end) for end in ends)
        return cls(Edge(low, text[0] == "["), Edge(high, text[-1] == "]"))

    @property
    def sign(self) -> int:
        """The sign that all its members have, or 0 if they need not share one."""
        if self.low.at > 0 or self.low == Edge(0):
            return 1
        return -1 if self.high.at < 0 or self.high == Edge(0) else 0

    def ball(self) -> arb:
        """Return a ball that holds it."""
        low, high = (arb(at if isinstance(at, float) else fmpq(at.numerator, at.denominator)) for at, _ in self)
        return low.union(high)


_POSITIVE = Range.read("(0, oo)")


class _Within(NamedTuple):
    range: Range
    owner: Tree

    def __str__(self) -> str:
        return f"(a number in [{self.range.low.at}, {self.range.high.at}], no. {self.owner.rank})"


def within(interval: str, owner: Tree, variable: Term) -> Term:
    """Return a function of the variable of which only the range is known. Those of one owner are the same."""
    return Term("within", variable, value=_Within(Range.read(interval), owner))


def range_of(expression: Term, lower: Term = -INFINITY, upper: Term = INFINITY) -> Range:
    """Return a range of a Term that is defined for x strictly between two points."""
    return range_on(expression, {x: between(lower, upper)})


def between(lower: Term, upper: Term, *, is_closed: bool = False) -> Range:
    """Return a range that holds the numbers between two points."""
    low, high = (Range() if end.is_infinite else _measured(end) for end in (lower, upper))
    return Range(*(Edge(at, is_closed and not isinstance(at, float)) for at in (low.low.at, high.high.at)))


def range_on(expression: Term, variables: Mapping[Term, Range]) -> Range:
    """Return a range of a Term that is defined while each variable is in a range of its own."""
    done = dict(variables)
    for node in expression.nodes():
        if node not in done:
            found = _by_shape(node, [done[argument] for argument in node.args])
            done[node] = found if node.symbols else _common(found, _measured(node))
    return done[expression]


def _by_shape(node: Term, parts: list[Range]) -> Range:
    if node.op in ("+", "*"):
        return functools.reduce(_sum if node.op == "+" else _product, parts)
    if node.op == "^":
        return _power(parts[0], node.args[1])
    if node.op == "within":
        return Range(*node.value.range)
    if node.op not in FUNCTIONS:
        return Range()
    entry = FUNCTIONS[node.op]
    image, side = Range.read(entry.image), parts[-1].sign
    if not all(part.sign > 0 for part in parts[:-1]) or not side or (side < 0 and not entry.parity):
        return image
    right = Range.read(entry.image_right)
    return _common(image, right if side > 0 or entry.parity > 0 else _product(right, Range.read("[-1, -1]")))


def _measured(constant: Term) -> Range:
    with working(64):
        ball = enclose(constant)
        if constant.is_rational:
            ends = [constant.value] * 2
        elif abs(magnitude(ball)) < _MOST_BITS:
            ends = [ball.lower().fmpq(), ball.upper().fmpq()]
        else:
            return _POSITIVE if ball > 0 else Range.read("(-oo, 0)") if ball < 0 else Range()
    return Range(*[Edge(Fraction(int(end.p), int(end.q)), True) for end in ends])


def _common(left: Range, right: Range) -> Range:
    low = max(left.low, right.low, key=lambda edge: (edge.at, not edge.is_closed))
    return Range(low, min(left.high, right.high))


def _sum(left: Range, right: Range) -> Range:
    def edge(a: Edge, b: Edge) -> Edge:
        infinite = [at for at in (a.at, b.at) if isinstance(at, float)]
        return Edge(infinite[0]) if infinite else Edge(a.at + b.at, a.is_closed and b.is_closed)

    return Range(edge(left.low, right.low), edge(left.high, right.high))


def _times(a: Edge, b: Edge) -> Edge:
    if a.at == 0 or b.at == 0:
        return Edge(Fraction(0), Edge(0, True) in (a, b))
    if isinstance(a.at, float) or isinstance(b.at, float):
        return Edge(math.inf if (a.at > 0) == (b.at > 0) else -math.inf)
    return Edge(a.at * b.at, a.is_closed and b.is_closed)


def _hull(edges: list[Edge]) -> Range:
    return Range(min(edges, key=lambda edge: (edge.at, not edge.is_closed)), max(edges))


def _product(left: Range, right: Range) -> Range:
    return _hull([_times(a, b) for a in left for b in right])


def _power(base: Range, exponent: Term) -> Range:
    if not exponent.is_integer:
        # Only a base that is not negative has such a power, unless the exponent is a whole number in disguise.
        is_fraction = exponent.is_rational
        return _POSITIVE if base.sign > 0 else Range.read("[0, oo)") if is_fraction or base.low.at == 0 else Range()
    count = int(exponent.value)
    if count < 0:
        if not base.sign:
            return _POSITIVE if count % 2 == 0 else Range()
        base = _hull([_inverse(edge, base.sign) for edge in base])
    count = abs(count)
    if count > 64 or count * max(map(_length, base)) > 16 * _MOST_BITS:
        return _POSITIVE if base.sign > 0 else Range.read("[0, oo)") if count % 2 == 0 else Range()
    edges = [functools.reduce(_times, [edge] * count) for edge in base]
    return _hull([*edges, Edge(Fraction(0), True)] if count % 2 == 0 and not base.sign else edges)


def _length(edge: Edge) -> int:
    return 0 if isinstance(edge.at, float) else max(edge.at.numerator.bit_length(), edge.at.denominator.bit_length())


def _inverse(edge: Edge, side: int) -> Edge:
    if isinstance(edge.at, float):
        return Edge(Fraction(0))
    return Edge(side * math.inf) if edge.at == 0 else Edge(1 / edge.at, edge.is_closed)
