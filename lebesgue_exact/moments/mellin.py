"""Moments from the table of Mellin transforms.

With z = B·y^Q, ∫ y^(k+p)·g(z) dy = B^−s·G(s)/|Q| at s = (k + p + 1)/Q, where G is the transform of g. A factor log y
is a derivative in k, which may be taken under the integral inside the interval of absolute convergence.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from flint import arb

from ..calculus.pieces import Piece
from ..calculus.products import Factor, Product, as_product
from ..expressions.algebra import INFINITY, ONE, ZERO, Term, Undefined, symbol, x
from ..expressions.calls import call, derivative, filled, formula, substituted
from ..expressions.constants import compare, real, sign
from ..expressions.expansion import expanded
from ..expressions.meaning import Point
from ..expressions.sequences import along
from ..expressions.tree import Tree
from ..measures.base import Frame
from ..precision.balls import Vector
from .sums import moved
from .transforms import ON_THE_HALF_LINE, ON_THE_UNIT_INTERVAL, Transform

_MOST_LOGARITHMS = 4
_s = symbol("s", "local")
_Letters = dict[str, Term]
_Factors = list[tuple[Factor, Term]]


class Match(NamedTuple):
    """The k-th moment is `value` at s = first + k·step, if the condition holds there.

    `function` is that of the row, unless a logarithm stands beside it, `scale` is B, and `a` is the row's first letter.
    """

    condition: Tree
    value: Term
    first: Term
    step: Term
    function: str
    scale: Term
    a: Term

    def converges(self, k: int) -> bool:
        """Return whether the k-th moment in y is shown to converge."""
        return Point(ZERO).holds(self.condition.replaced({_s: self.first + k * self.step}))

    def moments(self, count: int) -> Vector:
        """Return the first moments in y."""
        return along(self.value, _s, self.first, self.step, count)

    def mirrored_moments(self, count: int) -> Vector:
        """Return the first moments of the formula together with its mirror image about y = 0."""
        even = along(self.value, _s, self.first, 2 * self.step, (count + 1) // 2)
        return [arb(0) if k % 2 else 2 * even[k // 2] for k in range(count)]


def tabulated_moments(piece: Piece, frame: Frame, count: int) -> Vector | None:
    """Return ∫ t^k·formula dx for k < count, if each side of some origin is a row of the table and converges."""
    for origin, matches in matched_sides(piece, frame, count):
        start, scale = real(frame.t(origin)), 1 / real(frame.half)
        if len(matches) == 2 and matches[1] == matches[-1]:
            return moved(matches[1].mirrored_moments(count), start, scale)
        parts = [moved(match.moments(count), start, side * scale) for side, match in matches.items()]
        return [sum(column, arb(0)) for column in zip(*parts, strict=True)]
    return None


def matched_sides(piece: Piece, frame: Frame, count: int) -> Iterator[tuple[Term, dict[int, Match]]]:
    """Yield each origin for which the formula at x = origin ± y is a row with this many moments, on every side."""
    for origin, sides in _origins(piece, frame):
        found = {side: _converging(piece.formula, origin, side, length, count) for side, length in sides.items()}
        if len(matches := {side: match for side, match in found.items() if match}) == len(sides):
            yield origin, matches


def _origins(piece: Piece, frame: Frame) -> Iterator[tuple[Term, dict[int, Term]]]:
    """Yield likely origins, each with the length of the piece to its right (1) and to its left (−1)."""
    lower, upper, _ = piece
    for origin in dict.fromkeys([lower, upper, frame.centre, ZERO]):
        if not origin.is_infinite and compare(lower, origin) <= 0 <= compare(upper, origin):
            ends = {side: end for side, end in ((1, upper), (-1, lower)) if compare(end, origin)}
            yield origin, {side: INFINITY if end.is_infinite else side * (end - origin) for side, end in ends.items()}


@functools.lru_cache(maxsize=256)
def _converging(expression: Term, origin: Term, side: int, length: Term, count: int) -> Match | None:
    matches = _matches(substituted(expression, {x: origin + side * x}), length)
    return next((match for match in matches if match.converges(0) and match.converges(count - 1)), None)


def _matches(expression: Term, length: Term) -> Iterator[Match]:
    """Yield the rows that have the shape of a formula on (0, length)."""
    if (product := as_product(expression)) is None:
        return
    logarithms = [(f, e) for f, e in product.factors if f.kind == "−log" and e in range(1, _MOST_LOGARITHMS + 1)]
    factors = _listed(product._replace(factors=product.factors - {*logarithms}), length)
    rows, end = (ON_THE_HALF_LINE, INFINITY) if length.is_infinite else (ON_THE_UNIT_INTERVAL, ONE)
    for row in rows:
        for scale, power, letters in _fits(_pattern(row, end), factors):
            if end == 1 and (sign(power) <= 0 or expanded(scale * length**power) != 1):
                continue
            try:
                plain = product.constant * sign(power) / power * scale**-_s * formula(row.value, s=_s, **letters)
            except Undefined:  # outside its condition the value may have no meaning
                continue
            if (value := _times_logarithms(plain, logarithms, power)) is not None:
                condition = filled(row.when, is_condition=True, s=_s, **letters)
                shape = "" if logarithms else row.function, scale, letters.get("a", ZERO)
                yield Match(condition, value, (product.power + 1) / power, 1 / power, *shape)


def _times_logarithms(value: Term, logarithms: _Factors, power: Term) -> Term | None:
    """Apply −log(b·y^q) = −log b − (q/Q)·d/ds, once for each such factor."""
    for factor, count in logarithms:
        for _ in range(int(count.value)):
            if (slope := derivative(value, _s)) is None:
                return None
            value = -call("log", factor.scale) * value - factor.power / power * slope
    return value


def _listed(product: Product, length: Term) -> _Factors:
    """Return the factors in a fixed order. On a finite range one of them is 1 − z, if only to the power 0."""
    factors = [(f._replace(scale=e), ONE) if f.kind == "exp" else (f, e) for f, e in product.factors]
    factors.sort(key=lambda pair: (pair[0].kind, [part.rank for part in (*pair[0][1:3], *pair[0].parameters)]))
    if length.is_infinite or any(f.kind == "1 + z" and expanded(f.scale * length**f.power) == -1 for f, _ in factors):
        return factors
    power = factors[0][0].power if factors else ONE
    return [(Factor("1 + z", -(length**-power), power), ZERO), *factors]


@functools.cache
def _pattern(row: Transform, length: Term) -> _Factors:
    """Return the factors of a row's function, beginning with one that shows z itself."""
    product = as_product(formula(row.function, x))
    assert product is not None and (product.constant, product.power) == (ONE, ZERO)
    return sorted(_listed(product, length), key=lambda pair: bool(pair[0].scale.symbols) or pair[0].power != 1)


def _fits(pattern: _Factors, factors: _Factors) -> Iterator[tuple[Term, Term, _Letters]]:
    """Yield B, Q and the letters with which a pattern in z = B·y^Q becomes these factors."""
    for ordered in itertools.permutations(factors) if len(factors) == len(pattern) else ():
        if any(wanted.kind != given.kind for (wanted, _), (given, _) in zip(pattern, ordered, strict=True)):
            continue
        scale, power = ordered[0][0].scale / pattern[0][0].scale, ordered[0][0].power
        if sign(scale) <= 0:
            continue
        slots: list[tuple[Term, Term]] = []
        for (wanted, wanted_exponent), (given, exponent) in zip(pattern, ordered, strict=True):
            slots += [(wanted.power, given.power / power), (wanted.scale, given.scale / scale**wanted.power)]
            slots += [(wanted_exponent, exponent), *zip(wanted.parameters, given.parameters, strict=True)]
        letters = {slot: value for slot, value in slots if slot.op == "symbol"}
        if all(letters.get(slot, slot) == value for slot, value in slots):
            yield scale, power, {str(letter): value for letter, value in letters.items()}
