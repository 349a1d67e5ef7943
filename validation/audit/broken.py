"""Broken lines: nests of switches over linear functions, with their text, exact values and break points.

Each operation works out where its result breaks from the pieces of its arguments, in rational arithmetic. So the
moments of a nest of any depth are exact, and nothing is searched for or sampled.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

Levels = Callable[[Fraction, Fraction], Iterable[int]]  # those between two values at which an operation breaks


class Piece(NamedTuple):
    """offset + slope·x on an open interval."""

    left: Fraction
    right: Fraction
    offset: Fraction
    slope: Fraction

    def ends(self) -> list[Fraction]:
        """Return the limits at the two ends, the lesser first."""
        return sorted(self.offset + self.slope * end for end in (self.left, self.right))


@dataclass(frozen=True)
class Broken:
    """A function that is linear between its `breaks`, of which the first and last are the ends of its interval."""

    text: str
    at: Callable[[Fraction], Fraction]
    breaks: tuple[Fraction, ...]

    def pieces(self) -> Iterator[Piece]:
        """Yield each line, as found from two points inside its interval."""
        for left, right in itertools.pairwise(self.breaks):
            first, second = (2 * left + right) / 3, (left + 2 * right) / 3
            slope = (self.at(second) - self.at(first)) / (second - first)
            yield Piece(left, right, self.at(first) - slope * first, slope)

    def crossings(self, levels: Levels) -> Iterator[Fraction]:
        """Yield the points inside the pieces at which the function passes a level."""
        for piece in self.pieces():
            low, high = piece.ends()
            yield from ((level - piece.offset) / piece.slope for level in levels(low, high) if low < level < high)


def _nowhere(low: Fraction, high: Fraction) -> Iterable[int]:
    return ()


def _at_zero(low: Fraction, high: Fraction) -> Iterable[int]:
    return (0,)


def _at_integers(low: Fraction, high: Fraction) -> Iterable[int]:
    return range(math.ceil(low), math.floor(high) + 1)


def _sign(value: Fraction) -> int:
    return (value > 0) - (value < 0)


Unary = dict[str, tuple[Callable[[Fraction], Fraction | int], Levels]]

KINKS: Unary = {
    "abs({0})": (abs, _at_zero),
    "sign({0})": (_sign, _at_zero),
    "Heaviside({0})": (lambda v: Fraction(1 + _sign(v), 2), _at_zero),
    "(-{0})": (operator.neg, _nowhere),
}
STAIRS: Unary = {
    "floor({0})": (math.floor, _at_integers),
    "ceiling({0})": (math.ceil, _at_integers),
    "frac({0})": (lambda v: v % 1, _at_integers),
}
WAVES: Unary = {
    "sign(sin(pi*{0}))": (lambda v: 0 if v % 1 == 0 else 1 if v % 2 < 1 else -1, _at_integers),
    "(acos(cos(pi*{0}))/pi)": (lambda v: abs((v + 1) % 2 - 1), _at_integers),
    "cos(pi*floor({0}))": (lambda v: 1 if v % 2 < 1 else -1, _at_integers),
}
# Spellings that invite a simplification, which holds for some values of the argument only.
DISGUISES: Unary = {
    "sqrt({0}**2)": (abs, _at_zero),
    "cbrt(({0}**2)**(3/2))": (abs, _at_zero),
    "({0}*sign({0}))": (abs, _at_zero),
    "(log(exp({0})**2)/2)": (operator.pos, _nowhere),
    "log(abs(-exp({0})))": (operator.pos, _nowhere),
    "({0} - {0})": (lambda v: 0, _nowhere),
    "({0}**0)": (lambda v: 1, _nowhere),
    "(sign({0})**2)": (lambda v: v != 0, _at_zero),
    "(Heaviside({0})**2)": (lambda v: Fraction(1 + _sign(v), 2) ** 2, _at_zero),
    "(Heaviside({0})*Heaviside(-{0}))": (lambda v: Fraction(v == 0, 4), _at_zero),
    "(2*(atan({0}) + acot({0}))/pi)": (lambda v: 1 if v >= 0 else -1, _at_zero),
    "(floor({0}) + floor(-{0}))": (lambda v: -(v % 1 != 0), _at_integers),
    "(ceiling({0}) - floor({0}))": (lambda v: v % 1 != 0, _at_integers),
}
_UNARY = KINKS | STAIRS | WAVES | DISGUISES
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def _made(text: str, rule: Callable[..., object], parts: Sequence[Broken], more: Iterable[Fraction] = ()) -> Broken:
    breaks = {*more, *(point for part in parts for point in part.breaks)}
    at = functools.cache(lambda x: Fraction(rule(*(part.at(x) for part in parts))))
    return Broken(text, at, tuple(sorted(breaks)))


def _meetings(first: Broken, second: Broken) -> Iterator[Fraction]:
    return combined(first, "-", second).crossings(_at_zero)


def applied(template: str, inner: Broken) -> Broken:
    """Return an entry of one of the tables, taken at `inner`."""
    rule, levels = _UNARY[template]
    return _made(template.format(inner.text), rule, [inner], inner.crossings(levels))


def combined(first: Broken, sign: str, second: Broken) -> Broken:
    """Return a sum, a difference or a product. One factor of a product must be constant on each piece."""
    rule = {"+": operator.add, "-": operator.sub, "*": operator.mul}[sign]
    return _made(f"({first.text} {sign} {second.text})", rule, [first, second])


def extreme(name: str, parts: Sequence[Broken]) -> Broken:
    """Return the Max or the Min of several."""
    meetings = [point for pair in itertools.combinations(parts, 2) for point in _meetings(*pair)]
    return _made(f"{name}({', '.join(part.text for part in parts)})", {"Max": max, "Min": min}[name], parts, meetings)


def chosen(left: Broken, relation: str, right: Broken, then: Broken, otherwise: Broken) -> Broken:
    """Return `then` where the relation holds, and `otherwise` elsewhere."""
    text = f"Piecewise(({then.text}, {left.text} {relation} {right.text}), ({otherwise.text}, True))"
    holds = COMPARISONS[relation]
    return _made(
        text, lambda a, b, c, d: c if holds(a, b) else d, [left, right, then, otherwise], _meetings(left, right)
    )
