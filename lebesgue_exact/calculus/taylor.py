"""Removable singularities: exact Taylor coefficients at u = 0, and the quotient h(u)/u^k as an analytic function."""

import functools
import math
from dataclasses import dataclass

from flint import acb, arb

from ..errors import Unproved, excerpt
from ..expressions.algebra import ONE, ZERO, Term, Undefined, add, symbol
from ..expressions.calls import derivative, rebuilt
from ..expressions.enclosures import disc, narrower
from ..expressions.evaluate import Singular, compiled, evaluator, finite
from ..expressions.expansion import expanded
from ..expressions.meaning import constant_value
from ..precision.balls import error_bound, magnitude
from ..precision.context import precision, working

u, z = symbol("u", "local"), symbol("z", "local")

_TERMS = 8


def outer_and_inner(node: Term) -> tuple[Term, Term] | None:
    """Write an operation as g(z) with z for its argument, if just one of its arguments varies."""
    varying = [argument for argument in node.args if argument.symbols]
    if len(varying) != 1:
        return None
    return rebuilt(node, *[z if argument.symbols else argument for argument in node.args]), varying[0]


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    return [expanded(add(*[left[j] * right[k - j] for j in range(k + 1)])) for k in range(len(left))]


@functools.lru_cache(maxsize=1024)
def taylor(formula: Term, count: int) -> list[Term]:
    """Return the first Taylor coefficients of a formula all of whose parts are analytic at u = 0."""
    zeros = [ZERO] * count
    if not formula.symbols or formula == u:
        return ([ZERO, ONE, *zeros] if formula == u else [formula, *zeros])[:count]
    if formula.op == "quotient":
        return taylor(formula.value.numerator, count + formula.value.order)[formula.value.order :]
    if formula.op == "+":
        return [add(*column) for column in zip(*[taylor(part, count) for part in formula.args], strict=True)]
    if formula.op == "*":
        return functools.reduce(_product, [taylor(factor, count) for factor in formula.args])
    failure = Unproved(f"cannot expand {excerpt(formula)} in a series")
    if (parts := outer_and_inner(formula)) is None:
        raise failure
    outer: Term | None = parts[0]
    centre, *rest = taylor(parts[1], count)
    series, power, k = zeros, [ONE, *zeros][:count], 0
    while outer is not None:  # it is the k-th derivative
        try:
            coefficient = constant_value(outer.replaced({z: centre})) / math.factorial(k)
        except Undefined:
            raise failure from None
        series = [total + coefficient * part for total, part in zip(series, power, strict=True)]
        if not any(power := _product(power, [ZERO, *rest])):
            return series
        outer, k = derivative(outer, z), k + 1
    raise failure


@error_bound
def _height(numerator: arb, radius: arb, order: int) -> arb:
    """Return M = max|h|/R^k. The maximum principle puts the largest |h/u^k| on the circle, where |u^k| = R^k."""
    return (numerator / radius**order).abs_upper()


@error_bound
def _series_rest(height: arb, ratio: arb, count: int) -> arb:
    """Return 2M·(|u|/R)^N, which bounds the terms from the N-th on for |u| ≤ R/2. Cauchy gives |c_j| ≤ M/R^j."""
    return 2 * height * ratio**count


@error_bound
def _change(height: arb, radius: arb, distance: arb) -> arb:
    """Return 4M·distance/R, which bounds the difference of two values in |u| ≤ R/2, by Cauchy's bound of the slope."""
    return 4 * height / radius * distance


@dataclass(frozen=True)
class Quotient:
    """h(u)/u^k, for an h that is analytic at 0 and has been shown to vanish there to order k."""

    numerator: Term
    order: int

    def __str__(self) -> str:
        return f"(({self.numerator})/u**{self.order})"

    def formula(self) -> Term:
        """Return the quotient as a Term."""
        return Term("quotient", u, value=self)

    @functools.cached_property
    def _coefficients(self) -> list[Term]:
        for count in (_TERMS, 2):
            try:
                return taylor(self.formula(), count)
            except Unproved:
                continue
        return taylor(self.formula(), 1)

    @functools.cached_property
    def _cauchy_bound(self) -> tuple[arb, arb]:
        """Return (R, M): the quotient is analytic, and at most M, on the disc |u| ≤ R."""
        numerator = evaluator(self.numerator, (u,))
        with working(512):
            for halvings in range(401):
                radius = arb(2) ** -halvings
                bound = numerator(disc(radius)).abs_upper()
                if bound.is_finite():
                    return radius, _height(bound, radius, self.order)
        raise Singular

    def _divided(self, point: acb) -> acb:
        return compiled(self.numerator, (u,))([point]) * finite(1 / point) ** self.order

    def enclose(self, point: acb) -> acb:
        """Enclose the quotient: by its series near zero, and by division elsewhere."""
        radius, bound = self._cauchy_bound
        ratio = point.abs_upper() / radius
        if not 2 * ratio <= 1:
            return self._divided(point)
        series = disc(_series_rest(bound, ratio, len(self._coefficients)))
        series += sum((compiled(part, (u,))([]) * point**j for j, part in enumerate(self._coefficients)), acb(0))
        if point.contains(0) or series.rel_accuracy_bits() > min(precision(), point.rel_accuracy_bits()) - 8:
            return series
        # Divide at the exact midpoint, with the bits that will cancel.
        with working(precision() + 16 + self.order * max(0, int(-magnitude(point.abs_upper())))):
            return narrower(series, self._divided(point.mid()) + disc(_change(bound, radius, point.rad())))
