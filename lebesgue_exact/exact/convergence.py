"""What the parameters must satisfy for an integral to exist, and for a weight to be positive.

This reads the shapes that the tables can integrate. It proposes assumptions, which are stated with the result; whether
an integral exists at given values is decided by its enclosure.
"""

import contextlib
import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ..calculus.pieces import Piece
from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, ZERO, E, Term, add, multiply, symbol, term, x
from ..expressions.calls import call, substituted
from ..expressions.expansion import TooLong, expanded
from ..expressions.polynomials import coefficients, degree_bound
from .assumptions import Assumptions, sign_by_shape

_y = symbol("y", "far")  # it goes to ∞ as x goes to an end
_SLOW = ("log", "sin", "cos", "atan", "tanh", "erf")  # these change no condition that is a strict inequality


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
        if known.sign(power) == 1 or (known.sign(power) is None and known.require(power)):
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
        with contextlib.suppress(_Unread, TooLong, InputError):
            for growth in _growths(substituted(piece.formula, {x: place}), known):
                yield -(_rate(growth.exponent, known) or growth.power + power + 1)


def _extremes(base: Term, piece: Piece, known: Assumptions) -> list[Term]:
    """Return constants that all have the sign of a polynomial if it has no zero inside a piece."""
    terms = list(map(term, (degree_bound(base) <= 2 and coefficients(base)) or []))
    if len(terms) < 2:
        return [] if x in base.symbols else [base]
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
        side if values and known.require(*[side * value for value in values if value.symbols]) else sign_by_shape(base)
    )


def assume_defined(piece: Piece, degree: int, known: Assumptions) -> None:
    """Assume what it takes for the integrals of x^k·formula over a piece to exist, for k ≤ degree."""
    for node in piece.formula.nodes():
        base, exponent = (node.args[0], ZERO) if node.op == "log" else node.as_power()
        if x not in node.symbols or (exponent.is_integer and exponent.value > 0) or not base.symbols:
            continue
        values = _extremes(base, piece, known)
        if node.op == "log" or not exponent.is_integer:
            known.require(*[value for value in values if value.symbols])
        elif degree_bound(base) == 1 and len(values) == 2 and not any(map(known.sign, values)):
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
            side *= _keep_sign(base, weight, known) or 0
    if side < 0:
        raise InputError(f"the weight {excerpt(weight.formula)} is negative; a measure must be positive")
    for fact in _decays(weight, 0, known):
        known.require(
            *[base for base, _ in map(Term.as_power, fact.factors) if base.op == "symbol" and not known.sign(base)]
        )
