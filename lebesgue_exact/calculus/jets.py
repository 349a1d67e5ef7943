"""Enclose the first Taylor coefficients of a formula, by Arb's arithmetic of power series."""

import functools
import operator
from collections.abc import Callable

from flint import arb, arb_series

from ..expressions.algebra import E, Term, x
from ..expressions.calls import formula
from ..expressions.evaluate import enclose, evaluator
from ..expressions.functions import FUNCTIONS
from ..precision.balls import Vector
from ..precision.context import series_length

_SERIES: dict[str, Callable[[arb_series], arb_series]] = {
    "log": arb_series.log,
    "sin": arb_series.sin,
    "cos": arb_series.cos,
    "airyai": arb_series.airy_ai,
    "airybi": arb_series.airy_bi,
}
# These come from an identity in the table of functions, and these from the integral of their derivative.
_BY_IDENTITY = ("sinh", "cosh", "tanh", "sech")
_BY_DERIVATIVE = ("asin", "atan", "asinh", "acosh", "erf", "erfc", "erfi", "fresnels", "fresnelc", "Ei", "Ci")
_KNOWN = {"symbol", "+", "*", "^", *_SERIES, *_BY_IDENTITY, *_BY_DERIVATIVE}


def has_series(expression: Term) -> bool:
    """Return whether every operation on x is one that `taylor_coefficients` knows."""
    return all(node.op in _KNOWN for node in expression.nodes() if node.symbols)


def taylor_coefficients(expression: Term, centre: arb, step: arb, count: int) -> Vector | None:
    """Return the c_j of formula(centre + step·u) = Σ c_j·u^j for j < count. It must be analytic at the centre."""
    with series_length(count):
        try:
            series = _series(expression, arb_series([centre, step], prec=count))
        except (ValueError, ZeroDivisionError):
            return None
    return [series[j] for j in range(count)] if series.prec >= count else None


def _series(expression: Term, variable: arb_series) -> arb_series:
    @functools.cache
    def of(node: Term) -> arb_series:
        if node == x:
            return variable
        if not node.symbols:
            return arb_series([enclose(node)], prec=variable.prec)
        if node.op in ("+", "*"):
            return functools.reduce(operator.add if node.op == "+" else operator.mul, map(of, node.args))
        if node.op == "^":
            base, exponent = node.args
            return of(exponent).exp() if base == E else of(base) ** of(exponent)
        (argument,) = node.args
        if node.op in _SERIES:
            return _SERIES[node.op](of(argument))
        if node.op in _BY_IDENTITY:
            return of(formula(str(FUNCTIONS[node.op].plain), argument))
        slope = _series(formula(str(FUNCTIONS[node.op].derivative), x), of(argument))
        return (slope * of(argument).derivative()).integral() + evaluator(node)(variable[0]).real

    return of(expression)
