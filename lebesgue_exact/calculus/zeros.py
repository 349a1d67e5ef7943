"""Find the zeros of a formula inside an open interval on which each of its parts is analytic.

A formula that is zero throughout counts as having none. A point too many only costs a cut, so there may be some.
"""

import contextlib
import itertools
from collections.abc import Iterable

from flint import fmpq_poly

from ..errors import InputError, Unproved, excerpt
from ..expressions.algebra import HALF, ONE, PI, ZERO, E, Term, Undefined, add, multiply, term, x
from ..expressions.calls import filled, substituted
from ..expressions.constants import compare, in_order, sign, whole_part
from ..expressions.evaluate import evaluator
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.meaning import constant_value
from ..expressions.polynomials import coefficients
from ..expressions.ranges import range_of
from ..expressions.roots import Root
from ..limits import MAX_PIECES, MAX_WORKING_BITS
from ..precision.balls import real_roots
from ..precision.context import working
from .ends import End, asymptotics
from .isolation import Unsettled, isolated_zeros
from .points import is_regular, point_between, sign_at


class TooManyPieces(InputError):
    """An expression switches more often than the limit allows."""

    def __init__(self, culprit: object) -> None:
        super().__init__(f"{excerpt(culprit)} makes more than {MAX_PIECES:,} break points, which is the limit")


def zeros(formula: Term, lower: Term, upper: Term) -> list[Term]:
    """Return ascending points strictly between the ends, among which are all the zeros."""
    return _inside(_candidates(formula, lower, upper), lower, upper)


def _inside(points: Iterable[Term], lower: Term, upper: Term) -> list[Term]:
    return in_order([point for point in points if compare(lower, point) < 0 < compare(upper, point)])


def _candidates(formula: Term, lower: Term, upper: Term) -> list[Term]:
    if not formula.symbols or range_of(formula, lower, upper).sign:
        return []
    if formula.op == "*":
        return [zero for factor in formula.args for zero in _candidates(factor, lower, upper)]
    if formula.op == "^":
        return _candidates(formula.args[0], lower, upper)
    if formula.op == "rgamma":
        return _poles_of_gamma(formula.args[0], lower, upper)
    if (terms := coefficients(formula)) and (found := polynomial_zeros(list(map(term, terms)))) is not None:
        return found
    if (found := _by_inverse(formula, lower, upper)) is not None:
        return found
    return isolated_zeros(formula, lower, upper)


def polynomial_zeros(terms: list[Term]) -> list[Term] | None:
    """Return the real zeros of a polynomial that has rational coefficients, or a degree below three."""
    while terms and not sign(terms[-1]):
        terms = terms[:-1]
    if len(terms) < 3:
        return [expanded(-terms[0] / terms[1])] if len(terms) == 2 else []
    if len(terms) == 3:
        middle = -terms[1] / (2 * terms[2])
        square = expanded(middle**2 - terms[0] / terms[2])
        if sign(square) <= 0:
            return [] if sign(square) else [middle]
        return [middle - square**HALF, middle + square**HALF]
    if not all(part.is_rational for part in terms):
        return None
    found: list[Term] = []
    for factor, _ in fmpq_poly([part.value for part in terms]).factor()[1]:
        own = list(map(term, factor.coeffs()))
        found += polynomial_zeros(own) or [] if len(own) <= 3 else _simple_roots(factor)
    return found


def _simple_roots(polynomial: fmpq_poly) -> list[Term]:
    """Return the real zeros of a polynomial that has no multiple ones, however close together they lie."""
    equation = add(*[coefficient * x**k for k, coefficient in enumerate(map(term, polynomial.coeffs()))])
    slope = evaluator(add(*[rate * x**k for k, rate in enumerate(map(term, polynomial.derivative().coeffs()))]))
    bits = 256 + 4 * polynomial.length()
    while bits < MAX_WORKING_BITS:
        with working(bits):
            # Rounding the ends outwards may take in a neighbour. A slope of one sign shows that it has not.
            ends = [(ball.lower(), ball.upper()) for ball in real_roots(polynomial)]
            if all(slope(low.union(high)).real.rel_accuracy_bits() > 8 for low, high in ends):
                return [Root(equation, low.fmpq(), high.fmpq()).constant() for low, high in ends]
        bits *= 2
    raise Unproved(f"cannot isolate the zeros of {excerpt(equation)}")


def _by_inverse(formula: Term, lower: Term, upper: Term) -> list[Term] | None:
    """Solve c·g(z) + d = 0 for z, where g is a power, a wave or a function that is one-to-one."""
    parts = [part for part in formula.terms if part.symbols]
    factors = [factor for factor in parts[0].factors if factor.symbols]
    if len(parts) > 1 or len(factors) > 1:
        return None
    node, scale = factors[0], multiply(*[factor for factor in parts[0].factors if not factor.symbols])
    if not sign(scale):
        return []
    level = (parts[0] - formula) / scale
    if node.op in ("sin", "cos"):
        return _wave_at(node, level, lower, upper)
    try:
        if (solved := _arguments_at(node, level)) is None:
            return None
    except Undefined:  # no argument gives this value
        return []
    return [zero for value in solved[1] for zero in _candidates(solved[0] - value, lower, upper)]


def _arguments_at(node: Term, level: Term) -> tuple[Term, list[Term]] | None:
    """Return the argument that varies, and values of it among which are all that give this level."""
    if node.op in FUNCTIONS and (inverse := FUNCTIONS[node.op].inverse):
        return node.args[0], [constant_value(filled(inverse, level))]
    if node.op != "^" or all(part.symbols for part in node.args):
        return None
    base, exponent = node.args
    if exponent.symbols:
        return exponent, [constant_value(filled("log(z)" if base == E else "log(z, a)", base, level))]
    size = constant_value(filled("Abs(z)^(1/a)", exponent, level))
    if not exponent.is_integer or exponent.value.p % 2 == 0:
        return base, [] if sign(level) < 0 else [size, -size] if exponent.is_integer else [size]
    return base, [sign(level) * size]


def _wave_at(wave: Term, level: Term, lower: Term, upper: Term) -> list[Term]:
    if sign(level**2 - 1) > 0:
        return []
    angle = wave.args[0] + (PI / 2 if wave.op == "cos" else ZERO)
    if not sign(level):
        return crossings(angle, lower, upper, PI)
    first = constant_value(filled("asin(z)", level))
    return [zero for phase in {first, PI - first} for zero in crossings(angle - phase, lower, upper, 2 * PI)]


def _poles_of_gamma(argument: Term, lower: Term, upper: Term) -> list[Term]:
    found = zeros(argument, lower, upper)
    for left, right in itertools.pairwise([lower, *found, upper]):
        if sign_at(argument, point_between(left, right)) < 0:
            found += crossings(argument, left, right)
    return found


def crossings(formula: Term, lower: Term, upper: Term, period: Term = ONE) -> list[Term]:
    """Return ascending points strictly between the ends, among which are all where a formula is k·period.

    Being continuous, it meets no level that lies beyond one that it misses.
    """
    inside = point_between(lower, upper)

    def level_at(point: Term) -> int:
        return whole_part(substituted(formula, {x: point}) / period)

    def level_towards(end: Term) -> int:
        if is_regular(formula, end):
            with contextlib.suppress(Unproved):
                return level_at(end)
        neighbourhood = End.of(formula, end, inside)
        order = asymptotics(neighbourhood.local(formula)).leading()
        if order and order.trend() == 1:
            raise Unsettled(formula, end)
        return level_at(neighbourhood.at())

    first = level_at(inside)
    if abs(level_towards(lower) - level_towards(upper)) > MAX_PIECES + 1:
        raise TooManyPieces(formula)
    found: list[Term] = []
    for levels in (itertools.count(first + 1), itertools.count(first, -1)):
        for level in levels:
            if not (points := zeros(formula - level * period, lower, upper)):
                break
            if len(found := found + points) > MAX_PIECES:
                raise TooManyPieces(formula)
    return in_order(found)
