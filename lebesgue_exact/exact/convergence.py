"""What the parameters must satisfy for an integral to exist, and for a weight to be positive.

This reads the shapes that the tables can integrate. It proposes assumptions, which are stated with the result; whether
an integral exists at given values is decided by its enclosure.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import fmpq

from ..calculus.pieces import Piece
from ..errors import InputError, Unproved, excerpt, warn
from ..expressions.algebra import INFINITY, ONE, ZERO, E, Term, add, multiply, symbol, term, x
from ..expressions.calls import call, derivative, substituted
from ..expressions.expansion import TooLong, expanded
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.ranges import range_of
from .assumptions import Assumptions, sign_by_shape

_y = symbol("y", "far")  # it goes to ∞ as x goes to an end
# These change no condition that is a strict inequality.
_SLOW = ("log", "sin", "cos", "asin", "atan", "asinh", "acosh", "tanh", "erf", "Si", "Ci")
# What must be positive for a function of z to be real.
_DOMAINS: dict[str, Callable[[Term], list[Term]]] = {
    **dict.fromkeys(("log", "Ci", "bessely", "besselk"), lambda z: [z]),
    "asin": lambda z: [1 + z, 1 - z],
    "acosh": lambda z: [z - 1],
}


class _Unread(Exception):
    """The growth of a formula is not plain from its shape."""


class _Growth(NamedTuple):
    """exp(exponent)·y^power, where the exponent is a sum of multiples of powers of y."""

    exponent: Term = ZERO
    power: Term = ZERO


def _monomial(part: Term) -> tuple[Term, Term]:
    """Return c and p of c·y^p."""
    base, exponent = part.as_power()
    if _y not in part.symbols or part == _y:
        return (ONE, ONE) if part == _y else (part, ZERO)
    if part.op == "*":
        factors, powers = zip(*map(_monomial, part.args), strict=True)
        return multiply(*factors), add(*powers)
    if exponent == 1 or _y in exponent.symbols:
        raise _Unread
    factor, power = _monomial(base)
    return factor**exponent, power * exponent


def _rate(exponent: Term, known: Assumptions) -> Term | None:
    """Return the multiple of the highest positive power of y."""
    rates: dict[Term, Term] = {}
    for factor, power in map(_monomial, expanded(exponent).terms):
        if known.chosen_sign(power) == 1:
            rates[power] = rates.get(power, ZERO) + factor
    highest = [p for p in rates if all(known.sign(p - other) in (0, 1) for other in rates)]
    if rates and not highest:
        raise _Unread
    return rates[highest[0]] if rates else None


def _larger(known: Assumptions, left: _Growth, right: _Growth) -> _Growth:
    """Where that is open, as for cosh(a·x), one of the two is assumed to be the larger."""
    lead = _rate(left.exponent - right.exponent, known) or left.power - right.power
    if (side := known.sign(lead)) is None:
        side = -1 if lead.has_minus_sign else 1
        known.require(side * lead)
    return left if side >= 0 else right


def _growths(node: Term, known: Assumptions) -> list[_Growth]:
    """Return the growth of each term that a formula would have if it were multiplied out."""
    base, exponent = node.as_power()
    if _y not in node.symbols or node.op in _SLOW or node == _y:
        return [_Growth(power=term(int(node == _y)))]
    if node.op == "+":
        return [growth for part in expanded(node).terms for growth in _growths(part, known)]
    if node.op == "*":
        choices = itertools.product(*[_growths(part, known) for part in node.args])
        return list(dict.fromkeys(_Growth(*itertools.starmap(add, zip(*choice, strict=True))) for choice in choices))
    if node.op in ("cosh", "sinh", "sech", "csch"):
        both = [_Growth(node.args[0]), _Growth(-node.args[0])]
        return both if node.op.endswith("sh") or node.op == "sinh" else [_Growth(-_larger(known, *both).exponent)]
    if node.op == "erfc":
        rate = _rate(node.args[0], known)
        return [_Growth(-(node.args[0] ** 2)) if rate and known.chosen_sign(rate) > 0 else _Growth()]
    if node.op in ("Ei", "erfi"):
        return [_Growth(node.args[0] ** (1 if node.op == "Ei" else 2))]
    if node.op != "^" or (_y in base.symbols and _y in exponent.symbols):
        raise _Unread
    if _y in exponent.symbols:
        return [_Growth(exponent if base == E else exponent * call("log", base))]
    inner = _growths(base, known)
    if not (exponent.is_integer and exponent.value > 0):
        inner = [functools.reduce(functools.partial(_larger, known), inner)]
    return [_Growth(growth.exponent * exponent, growth.power * exponent) for growth in inner]


def _decays(piece: Piece, degree: int, known: Assumptions) -> Iterator[Term]:
    """Yield what must be positive for ∫ x^k·formula, k ≤ degree, to converge at the ends."""
    for end, inward in ((piece.lower, 1), (piece.upper, -1)):
        place, power = (-inward * _y, degree) if end.is_infinite else (end + inward / _y, -2)
        with contextlib.suppress(_Unread, TooLong, InputError, Unproved):
            for growth in _growths(substituted(piece.formula, {x: place}), known):
                yield -(_rate(growth.exponent, known) or growth.power + power + 1)


def _hull(piece: Piece) -> list[Term]:
    """Return ends that hold no parameter."""
    return [far if end.symbols else end for end, far in ((piece.lower, -INFINITY), (piece.upper, INFINITY))]


def _at_bounds(base: Term, piece: Piece) -> list[Term]:
    """Return A + B·g at bounds of g, where g holds no parameter."""
    varying = [part for part in base.terms if x in part.symbols]
    g = multiply(*[factor for factor in varying[0].factors if x in factor.symbols])
    if len(varying) > 1 or len(base.terms) == 1 or g.symbols != {x}:
        return []
    start, slope = base - varying[0], varying[0] / g
    bounds = _bounds(g, piece)
    return [value for value in (expanded(start + slope * bound) for bound in bounds) if value]


def _bounds(g: Term, piece: Piece) -> list[Term]:
    """Return the values at the ends if g is monotonic, and otherwise any finite bounds that its shape shows."""
    ends, slope = _hull(piece), derivative(g, x)
    if slope and sign_by_shape(slope, *ends) and not (piece.lower.is_infinite or piece.upper.is_infinite):
        with contextlib.suppress(InputError):
            return [symbolic_value(g.replaced({x: end})) for end in (piece.lower, piece.upper)]
    edges = [edge.at for edge in range_of(g, *ends)]
    return [term(fmpq(*at.as_integer_ratio())) for at in edges] if all(map(math.isfinite, edges)) else []


def _extremes(base: Term, piece: Piece, known: Assumptions) -> list[Term]:
    """Return constants that all have the sign of a formula if it has no zero inside a piece."""
    terms = list(map(term, (degree_bound(base) <= 2 and coefficients(base)) or []))
    if len(terms) < 2:
        return _at_bounds(base, piece) if x in base.symbols else [base]
    ends = ((piece.lower, -1), (piece.upper, 1))
    found = [
        terms[-1] * side ** (len(terms) - 1) if end.is_infinite else substituted(base, {x: end}) for end, side in ends
    ]
    if len(terms) == 3:
        vertex = expanded(-terms[1] / (2 * terms[2]))
        if not {0, 1} & {known.compare(piece.lower, vertex), known.compare(vertex, piece.upper)}:
            found.append(substituted(base, {x: vertex}))
    return [value for value in map(expanded, found) if value]


def _keep_sign(base: Term, piece: Piece, known: Assumptions) -> int | None:
    """Assume that a factor has no zero inside a piece, and return the sign that it then has."""
    values = _extremes(base, piece, known)
    side = next(filter(None, map(known.sign, values)), 1)
    return (
        side
        if values and known.require(*[side * value for value in values if value.symbols])
        else sign_by_shape(base, *_hull(piece))
    )


def _radicands(node: Term) -> list[Term]:
    """Return what must be positive for one operation to give a real number."""
    if node.op == "^" and not node.args[1].is_integer:
        return [] if node.args[0].op == "Abs" else [node.args[0]]
    return _DOMAINS[node.op](node.args[-1]) if node.op in _DOMAINS else []


def assume_real(formula: Term, known: Assumptions) -> None:
    """Assume what it takes for the constants of a formula to be real. Those within a branch may never be needed."""
    if formula.op == "Piecewise" or not formula.symbols:
        return
    for part in formula.args:
        assume_real(part, known)
    if formula.symbols <= set(known.symbols):
        known.require(*[value for value in _radicands(formula) if value.symbols])


def assume_defined(piece: Piece, degree: int, known: Assumptions) -> None:
    """Assume what it takes for the integrals of x^k·formula over a piece to exist, for k ≤ degree."""
    for node in piece.formula.nodes():
        for radicand in _radicands(node):
            known.require(*[value for value in _extremes(radicand, piece, known) if value.symbols])
        base, exponent = node.as_power()
        if x not in base.symbols or not exponent.is_integer or exponent.value > 0:
            continue
        values = _extremes(base, piece, known)
        if degree_bound(base) == 1 and len(values) == 2 and not any(map(known.sign, values)):
            known.require(expanded(multiply(*values)))  # the pole may lie on either side
        else:
            _keep_sign(base, piece, known)
    for fact in _decays(piece, degree, known):
        if fact.symbols:
            known.require(fact)


def assume_positive(weight: Piece, known: Assumptions) -> None:
    """Assume what it takes for a weight to be positive. A width, which only occurs squared, is taken to be so too."""
    assume_defined(weight, 0, known)
    side = 1
    for base, exponent in sorted(map(Term.as_power, weight.formula.factors), key=lambda pair: x not in pair[0].symbols):
        if exponent.is_integer and exponent.value.p % 2:
            if x not in base.symbols and known.sign(base) is None:
                known.require(side * base)
            if (own := _keep_sign(base, weight, known)) is None and base.symbols - {x}:
                warn(f"the result holds only where {excerpt(base)} keeps its sign, which the assumptions do not ensure")
            side *= own or 0
    if side < 0:
        raise InputError(f"the weight {excerpt(weight.formula)} is negative; a measure must be positive")
    for fact in _decays(weight, 0, known):
        known.require(
            *[base for base, _ in map(Term.as_power, fact.factors) if base.op == "symbol" and not known.sign(base)]
        )
