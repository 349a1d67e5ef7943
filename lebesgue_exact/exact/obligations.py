"""What a formula with parameters needs on a whole piece: a domain, no pole, a sign, and convergence at the ends.

Each need is shown from the assumptions, or becomes one. Whatever no rule here settles is left as a doubt.
"""

import contextlib
import functools
import itertools
import math

from flint import fmpq

from ..calculus.pieces import Cut, Piece, pieces
from ..calculus.points import point_between, sign_at
from ..errors import LebesgueError, excerpt
from ..expressions.algebra import INFINITY, ZERO, Term, multiply, term, x
from ..expressions.calls import derivative, normal, substituted
from ..expressions.conditions import SIGNS_THAT_SATISFY, holds
from ..expressions.constants import approximately, sign, whole_part
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.ranges import Range
from ..expressions.tree import Tree
from .assumptions import SWITCHES, Assumptions, sign_by_shape
from .growth import End

_REACH = term(32)  # how far the zeros of a formula that has endlessly many are followed


class Span:
    """The open interval of a piece. It raises `Cut` at a zero that lies inside for all values of the parameters."""

    def __init__(self, lower: Term, upper: Term, known: Assumptions) -> None:
        self._lower, self._upper, self._known = lower, upper, known
        self._ends = (lower, 1), (upper, -1)  # each with the way that leads inwards
        self._where = f" for x between {lower} and {upper}"

    def need(self, condition: Tree, claim: str) -> None:
        """Make a condition hold throughout, or doubt the claim that rests on it."""
        if not (self._known.shows(condition) or holds(condition, self._meets)):
            self._known.doubt(claim + self._where if x in condition.symbols else claim)

    def need_no_poles(self, formula: Term) -> None:
        """Keep each divisor off zero. With the domains, that makes a formula analytic, as the tables need it."""
        for base, exponent in map(Term.as_power, formula.nodes()):
            if x in base.symbols and exponent.is_integer and exponent.value < 0:
                self.need(Tree("Ne", base, ZERO), f"{excerpt(base)} is not zero")

    def need_positive(self, weight: Term) -> None:
        """A weight may touch zero, so a factor whose shape keeps it on one side is not asked for more."""
        asked = [factor for factor in weight.factors if _may_turn(factor) or factor.has(*SWITCHES)]  # ⌊a⌋² may be 0
        rest = [sign_by_shape(factor, *self._hull) or factor for factor in asked]
        self._known.exclude_zeros(multiply(*[factor for factor in weight.factors if x not in factor.symbols]))
        try:
            self.need(Tree(">", multiply(*rest), ZERO), f"the weight {excerpt(weight)} is positive")
        except Cut as cut:
            for lower, upper in itertools.pairwise([self._lower, *cut.points, self._upper]):
                Span(lower, upper, self._known).need_positive(weight)

    def need_integral(self, formula: Term, degree: int) -> list[Term]:
        """Make ∫ x^k·formula converge at the ends for k ≤ degree, and return the constants that are kept positive."""
        varying, found = multiply(*[factor for factor in formula.factors if x in factor.symbols]), []
        for end, inward in self._ends:
            if varying.symbols | end.symbols <= {x} or (degree_bound(varying) < math.inf and not end.is_infinite):
                continue  # no parameter has a say, so the enclosures of the trials decide
            with contextlib.suppress(LebesgueError):
                if self._known.require(*(margins := End(end, inward, self._known).margins(varying, degree))):
                    found += margins
                    continue
            self._known.doubt(f"the integrals of {excerpt(formula)} converge at x = {end}")
        return found

    def _meets(self, relation: str, left: Tree, right: Tree) -> bool:
        value = normal(left) - normal(right)
        if self._known.shows(Tree(relation, value, ZERO)):
            return True
        if relation == "Ne":
            return self._has_no_zero(value)
        return relation != "Eq" and self._has_side(value, sum(SIGNS_THAT_SATISFY[relation]))

    def _has_no_zero(self, value: Term) -> bool:
        if degree_bound(value) == 1 and not (self._lower.is_infinite or self._upper.is_infinite):
            at_ends = [expanded(substituted(value, {x: end})) for end, _ in self._ends]
            if all(map(self._is_open, at_ends)) and self._known.require(expanded(multiply(*at_ends))):
                return True  # the zero may lie on either side
        if value.op == "*":
            return all(self._meets("Ne", factor, ZERO) for factor in value.args)
        return self._side(value) != 0

    def _side(self, value: Term) -> int:
        return next((side for side in (1, -1) if self._has_side(value, side)), 0)

    def _has_side(self, value: Term, side: int) -> bool:
        """Return whether side·value is positive throughout, adding to the assumptions only if it then is."""
        base, exponent = value.as_power()
        if x not in value.symbols:
            return self._known.require(side * value)
        if shown := self._range(value).sign:
            return shown == side
        if value.op == "^" and not _may_turn(value):
            return side == 1 and self._has_no_zero(base)
        if value.op == "^":
            return self._has_side(base, side) if exponent.is_integer else side == 1 and self._has_side(base, 1)
        rules = (
            self._by_factors, self._by_vertex, self._by_zeros, self._by_line, self._by_bounds, self._by_slope,
            self._by_ratio,
        )  # fmt: skip
        return any(self._known.attempt(functools.partial(rule, value, side)) for rule in rules)

    @property
    def _hull(self) -> list[Term]:
        """Ends that hold no parameter."""
        ends = []
        for end, inward in self._ends:
            outer = ZERO if end.symbols and self._known.sign(end) == inward else -inward * INFINITY
            ends.append(outer if end.symbols else end)
        return ends

    def _range(self, value: Term) -> Range:
        return self._known.range(value, *self._hull)

    def _by_factors(self, value: Term, side: int) -> bool:
        """The last factor makes the sign right. That is a constant whose sign is open, if there is one."""
        if value.op != "*":
            return False
        *others, last = sorted(value.args, key=lambda part: (not self._range(part).sign, self._is_open(part)))
        sides = math.prod(map(self._side, others))
        return sides != 0 and self._has_side(last, sides * side)

    def _by_ratio(self, value: Term, side: int) -> bool:
        """g + h is g·(1 + h/g), as in exp(−a·x) − exp(−b·x)."""
        if value.op != "+" or [x in part.symbols for part in value.args] != [True, True]:
            return False
        g, h = value.args
        return self._by_factors(g * (1 + h / g), side)

    def _is_open(self, value: Term) -> bool:
        return x not in value.symbols and self._known.sign(value) is None

    def _by_vertex(self, value: Term, side: int) -> bool:
        """A line or a parabola lies between its values at the ends and at its vertex."""
        if degree_bound(value) > 2 or not (terms := list(map(term, coefficients(value) or []))):
            return False
        extremes = [
            terms[-1] * (-inward) ** (len(terms) - 1) if end.is_infinite else expanded(substituted(value, {x: end}))
            for end, inward in self._ends
        ]
        extremes = [extreme for extreme in extremes if extreme]
        if len(terms) == 3:
            vertex = expanded(-terms[1] / (2 * terms[2]))
            if not (height := expanded(substituted(value, {x: vertex}))):
                return self._has_side(terms[2], side) and self._has_no_zero(x - vertex)
            if not {0, 1} & {self._known.compare(self._lower, vertex), self._known.compare(vertex, self._upper)}:
                extremes.append(height)
        return bool(extremes) and self._known.require(*[side * extreme for extreme in extremes])

    def _by_zeros(self, value: Term, side: int) -> bool:
        """Without parameters the zeros can be found. The ends are kept between two of them, as near 0 as can be."""
        if value.symbols != {x}:
            return False
        start, stop = self._hull
        try:
            found = pieces(Tree("inv", value), start, stop)
        except LebesgueError:
            centre = next((end for end in (start, stop) if not end.is_infinite), ZERO)
            window = centre - _REACH if start.is_infinite else start, centre + _REACH if stop.is_infinite else stop
            found = pieces(Tree("inv", value), *window)
        if inside := [piece.upper for piece in found[:-1] if self._holds(piece.upper)]:
            raise Cut(value, inside)
        by_point = {point_between(piece.lower, piece.upper): piece for piece in found}
        for point in sorted(by_point, key=lambda point: (abs(approximately(point)), -sign(point))):
            if sign_at(value, point) == side and self._known.attempt(functools.partial(self._is_in, by_point[point])):
                return True
        return False

    def _holds(self, point: Term) -> bool:
        return self._known.compare(self._lower, point) == self._known.compare(point, self._upper) == -1

    def _is_in(self, piece: Piece) -> bool:
        limits = (_rounded(piece.lower, 1), self._lower), (self._upper, _rounded(piece.upper, 0))
        gaps = [high - low for low, high in limits if not (low.is_infinite or high.is_infinite)]
        may_fit = all(self._known.compare(*pair) != 1 for pair in limits)
        return may_fit and self._known.require(*[gap for gap in gaps if self._known.sign(gap) != 0])

    def _by_line(self, value: Term, side: int) -> bool:
        """A function of a line that holds all its parameters, such as sin(π·x/L), is one without any."""
        for line in (node for node in value.nodes() if degree_bound(node) == 1 and node.symbols != {x}):
            start, slope = map(term, [*(coefficients(line) or [ZERO]), ZERO][:2])
            if slope and (plain := substituted(value, {x: (x - start) / slope})).symbols == {x}:
                usual = self._known.usual_sign(slope)
                tries = (functools.partial(self._moved, plain, side, start, slope, way) for way in (usual, -usual))
                return any(map(self._known.attempt, tries))
        return False

    def _moved(self, value: Term, side: int, start: Term, slope: Term, way: int) -> bool:
        lower, upper = [way * end if end.is_infinite else expanded(start + slope * end) for end, _ in self._ends][::way]
        try:
            return self._known.require(way * slope) and Span(lower, upper, self._known)._by_zeros(value, side)
        except Cut as cut:
            raise Cut(value, [expanded((point - start) / slope) for point in cut.points[::way]]) from None

    def _by_bounds(self, value: Term, side: int) -> bool:
        """A + B·g lies between its values at the bounds of g. For a monotonic g, its slope gives better ones."""
        varying = [part for part in value.terms if x in part.symbols]
        g = multiply(*[factor for factor in varying[0].factors if x in factor.symbols])
        if value.op != "+" or len(varying) > 1 or ((slope := derivative(g, x)) and self._range(slope).sign):
            return False
        extremes, scale = [], varying[0] / g
        for (at, is_closed), way in zip(self._range(g), (-1, 1), strict=True):
            extreme = way * scale if math.isinf(at) else value - varying[0] + scale * fmpq(*at.as_integer_ratio())
            if is_closed or expanded(extreme):
                extremes.append(side * expanded(extreme))
        return self._known.require(*extremes)

    def _by_slope(self, value: Term, side: int) -> bool:
        """A monotonic formula has a sign throughout if it has that sign near both ends."""
        is_one_to_one = value.op in FUNCTIONS and FUNCTIONS[value.op].inverse is not None
        if not (is_one_to_one or (value.op == "+" and sum(x in part.symbols for part in value.args) == 1)):
            return False
        slope = derivative(value.args[-1] if is_one_to_one else value, x)
        try:
            if not (slope and self._meets("Ne", slope, ZERO)):
                return False
        except Cut:
            if degree_bound(value) == math.inf:
                raise
            return False  # the tables of rational functions need a classical weight's interval whole
        ends = sorted(self._ends, key=lambda end: end[0].is_infinite)  # at infinity an open sign would be chosen
        return all(self._known.require(side * End(*end, self._known).lead(value)) for end in ends)


def _may_turn(factor: Term) -> bool:
    """Return whether a factor is no even power."""
    exponent = factor.as_power()[1]
    return not exponent.is_integer or bool(exponent.value.p % 2)


def _rounded(point: Term, up: int) -> Term:
    """Return a zero that has no closed form as a rational below or above it."""
    return term(fmpq(whole_part(1000 * point) + up, 1000)) if point.has("root") else point
