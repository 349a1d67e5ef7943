"""Multiply Terms out."""

import functools
from collections import defaultdict

from flint import fmpq

from .algebra import ONE, ZERO, Term, add, multiply

_MOST_PRODUCTS = 20_000


class TooLong(Exception):
    """The expansion would have too many terms."""


@functools.lru_cache(maxsize=4096)
def expanded(expression: Term) -> Term:
    """Return a sum of products none of whose factors is a sum, or the Term as it is if that would be too long."""
    try:
        return _expanded(expression)
    except TooLong:
        return expression


def _expanded(expression: Term) -> Term:
    if expression.op == "+":
        return add(*map(_expanded, expression.args))
    sums, others = [], []
    for factor in expression.factors:
        base, exponent = factor.as_power()
        count = int(exponent.value.floor()) if base.op == "+" and exponent.is_rational else 0
        if count > 200:
            raise TooLong
        sums += [_expanded(base)] * count if count > 0 else []
        others.append(base ** (exponent - count) if count > 0 else factor)
    return functools.reduce(product, sums, multiply(*others)) if sums else expression


def product(left: Term, right: Term) -> Term:
    """Return the product of two expanded Terms, expanded. It may raise TooLong."""
    if len(left.terms) * len(right.terms) > _MOST_PRODUCTS:
        raise TooLong
    return add(*[_expanded(a * b) for a in left.terms for b in right.terms])


def by_power(expression: Term, unknown: Term) -> dict[int, Term] | None:
    """Return the coefficient of each power, if the expansion is a polynomial in a symbol or in another part."""
    found: dict[int, list[Term]] = defaultdict(list)
    for part in expanded(expression).terms:
        degree = next((e for base, e in map(Term.as_power, part.factors) if base == unknown), ZERO)
        coefficient = part / unknown**degree
        if not degree.is_integer or degree.value < 0 or unknown in coefficient.nodes():
            return None
        found[int(degree.value)].append(coefficient)
    return {degree: add(*parts) for degree, parts in found.items()}


def rational_ratio(top: Term, bottom: Term = ONE) -> fmpq | None:
    """Return top/bottom if expanding shows it to be rational. The bottom is not zero."""
    if (quotient := expanded(top / bottom)).is_rational:
        ratio: fmpq = quotient.value
        return ratio
    above, below = expanded(top), expanded(bottom)
    if not below:
        return None
    ratio = above.terms[0].split()[0] / below.terms[0].split()[0]
    return ratio if above == ratio * below else None
