"""Recognise a classical weight, however it is written, from the shape of its factors."""

import contextlib
import functools
from dataclasses import replace
from typing import NamedTuple

from ..errors import Unproved
from ..expressions.algebra import ZERO, Term, add, term
from ..expressions.calls import call
from ..expressions.constants import sign
from ..expressions.expansion import expanded
from ..expressions.meaning import value_at
from ..expressions.polynomials import coefficients, degree_bound
from .classical import Classical, Hermite, Jacobi, Laguerre

_HIGHEST_DEGREE = 8


class _Shape(NamedTuple):
    """A constant times |x − lower|^left·|upper − x|^right·exp(linear·x + square·x²)."""

    left: Term = ZERO
    right: Term = ZERO
    linear: Term = ZERO
    square: Term = ZERO


class _NotClassical(Exception):
    """A factor has another shape."""


def _shape(formula: Term, lower: Term, upper: Term) -> _Shape:
    base, exponent = formula.as_power()
    if not formula.symbols:
        return _Shape()
    if formula.op == "*":
        shapes = [_shape(factor, lower, upper) for factor in formula.args]
        return _Shape(*[add(*column) for column in zip(*shapes, strict=True)])
    if not base.symbols:
        rates = [call("log", base) * rate for rate in _coefficients(exponent, ZERO, 2)[1:]]
        return _Shape(ZERO, ZERO, *rates)
    if exponent != 1 and not exponent.symbols:
        return _Shape(*[exponent * part for part in _shape(base, lower, upper)])
    # A polynomial has that shape if all its zeros lie at the ends.
    left, right = (0 if end.is_infinite else _powers(formula, end)[0] for end in (lower, upper))
    if left + right != _powers(formula, ZERO)[-1]:
        raise _NotClassical
    return _Shape(term(left), term(right))


def _coefficients(polynomial: Term, centre: Term, highest: int) -> list[Term]:
    if degree_bound(polynomial) > highest or (terms := coefficients(polynomial, centre)) is None:
        raise _NotClassical
    return list(map(term, terms))


def _powers(polynomial: Term, centre: Term) -> list[int]:
    """Return the powers of x − centre that a polynomial holds."""
    if powers := [k for k, part in enumerate(_coefficients(polynomial, centre, _HIGHEST_DEGREE)) if sign(part)]:
        return powers
    raise _NotClassical


def _family(shape: _Shape, lower: Term, upper: Term) -> tuple[Classical, Term]:
    """Return the classical weight of this shape, and a simple point inside its interval."""
    left, right, linear, square = shape
    if sign(left + 1) > 0 and sign(right + 1) > 0:
        match lower.is_infinite, upper.is_infinite, sign(square), sign(linear):
            case False, False, 0, 0:
                return Jacobi(right, left, lower, upper), (lower + upper) / 2
            case False, True, 0, -1:
                return Laguerre(left, -linear, lower), lower + 1
            case True, False, 0, 1:
                return Laguerre(right, -linear, upper), upper - 1
            case True, True, -1, _:
                centre = expanded(-linear / (2 * square))
                return Hermite(-square, centre), centre
    raise _NotClassical


@functools.lru_cache(maxsize=256)
def recognised(formula: Term, lower: Term, upper: Term) -> Classical | None:
    """Return the classical weight, times a constant of either sign, that an analytic formula equals on an interval.

    Their ratio has a constant size and is continuous, so one point gives it.
    """
    with contextlib.suppress(_NotClassical, Unproved):
        measure, inside = _family(_shape(formula, lower, upper), lower, upper)
        return replace(measure, factor=value_at(formula, inside) / value_at(measure.density, inside))
    return None
