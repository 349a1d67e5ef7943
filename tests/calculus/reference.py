"""Values of a text by mpmath, and what it means that an order or a hull holds them."""

import itertools
import re
from fractions import Fraction

import mpmath as mp
from flint import arb, fmpq

from lebesgue_exact.calculus.ends import End
from lebesgue_exact.calculus.growth import Tail
from lebesgue_exact.expressions.algebra import ONE, ZERO, term, x
from lebesgue_exact.expressions.calls import normal, substituted
from lebesgue_exact.expressions.evaluate import enclose
from lebesgue_exact.expressions.parser import parse
from lebesgue_exact.precision.context import working

from ..reference import number

NAMES = vars(mp) | {
    "Max": max,
    "Min": min,
    "Piecewise": lambda *branches: next(value for value, is_taken in branches if is_taken),
    "elliptic_k": mp.ellipk,
    "oo": mp.inf,
}
AT_INFINITY = End(ZERO, ONE, -1)  # x = 1/u


def true_value(text, *point):
    """Divisors become numbers of mpmath, so that 1/3 is no float."""
    return eval(re.sub(r"/(\d+)", r"/mpf(\1)", text), NAMES | dict(zip("xyz", map(number, point), strict=False)))  # noqa: S307


def exact(value):
    return term(fmpq(*Fraction(value).as_integer_ratio()))


def as_ball(value):
    return arb(value) * arb(1, 2.0**-100)


def is_among(value, corners):
    """Whether a value is between the least and the greatest of some balls."""
    assert all(corner.is_finite() for corner in corners)
    return not all(value < corner for corner in corners) and not all(value > corner for corner in corners)


def order_holds(order, ell, value):
    """Whether some c and e in the order's balls give this value."""
    power = (enclose(order.k) * ell.log() - enclose(order.alpha) * ell).exp()
    inner = (enclose(order.beta) * ell).exp() * ell ** enclose(order.j)
    factors, rates = (order.c.lower(), order.c.upper()), (order.e.lower(), order.e.upper())
    return is_among(value, [c * power * (e * inner).exp() for c in factors for e in rates])


def in_u(text):
    return AT_INFINITY.local(normal(parse(text)))


def checked_order(text, first, order_of=Tail.of):
    """Return the order of a formula for x ≥ first, having held it against mpmath."""
    with working(256):
        order = order_of(Tail(arb(first).log().lower()), in_u(text))
        for place in (*range(first, first + 8), 3 * first, 20 * first):
            assert order_holds(order, arb(place).log(), as_ball(true_value(text, place))), (text, place)
    return order


def assert_hull_holds(formula, text, places):
    """Each unknown takes the two ends of its range. That is enough for a formula that is monotone in each."""
    unknowns = [node for node in formula.nodes() if node.op == "within"]
    choices = list(itertools.product(*([exact(edge.at) for edge in node.value.range] for node in unknowns)))
    for place in places:
        values = (dict(zip(unknowns, choice, strict=True)) | {x: exact(place)} for choice in choices)
        with working(128):
            corners = [enclose(substituted(formula, each)) for each in values]
            assert is_among(as_ball(true_value(text, place)), corners), (text, place)
