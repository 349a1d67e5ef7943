"""Choose the cheapest proved route to the moments of one piece. Each route answers None unless its hypotheses hold."""

import contextlib
import functools
import itertools

from flint import arb

from ..calculus.pieces import Piece
from ..calculus.points import is_regular
from ..calculus.products import HYPERBOLIC, as_exponentials
from ..errors import MissingMoment, Unproved
from ..expressions.algebra import x
from ..expressions.calls import derivative, substituted
from ..expressions.constants import real
from ..expressions.evaluate import enclose, evaluator
from ..expressions.expansion import expanded
from ..expressions.polynomials import coefficients
from ..measures.base import Frame
from ..precision.balls import Vector, dot
from ..precision.sharpening import sharpened
from .charts import charts
from .expansions import polynomial_factor, series_moments, weighted_series_moments
from .fractions import fraction_moments, kernel_moments
from .kernel import Kernel
from .mellin import tabulated_moments
from .panels import enclosed_moments
from .pearson import Route, continued

_MOST_TERMS = 16
_LEAST_TO_CONTINUE = 100  # fewer moments cost the panels hardly more than the first ones do
_ANTIDERIVATIVES = ("log", "asin", "atan", "asinh", "acosh", "erf", "erfc", "erfi", "Ei")


def short_moments(piece: Piece, frame: Frame, count: int, kernel: Kernel | None = None) -> Vector | None:
    """Return ∫ t^k·kernel·formula dx for k < count, or None if only panels give them to the working precision."""
    with contextlib.suppress(Unproved, MissingMoment):  # the panels will name the cause
        if kernel:
            return kernel_moments(piece, frame, count, kernel, short_moments)
        moments = sharpened(lambda: _closed(piece, frame, count))
        if moments is None and count >= _LEAST_TO_CONTINUE:
            return sharpened(lambda: _from_few_panels(piece, frame, count), extra=32 + count // 2)
        return moments
    return None


def _first_of(*routes: Route) -> Route:
    return lambda piece, frame, count: next(filter(None, (route(piece, frame, count) for route in routes)), None)


def _apart_from_polynomial(route: Route) -> Route:
    """Return a route that takes the polynomial factors out. They only combine the moments of the rest."""

    def moments(piece: Piece, frame: Frame, count: int) -> Vector | None:
        if (terms := coefficients(factor := polynomial_factor(piece.formula), *frame)) is None:
            return route(piece, frame, count)
        rest = route(piece._replace(formula=piece.formula / factor), frame, count + len(terms) - 1)
        balls = list(map(real, terms))
        return rest and [dot(balls, rest[k : k + len(balls)]) for k in range(count)]

    return moments


def _by_terms(route: Route) -> Route:
    """Return a route that multiplies sums out. Each term must converge by itself."""

    def moments(piece: Piece, frame: Frame, count: int) -> Vector | None:
        plain = {node: as_exponentials(node) for node in piece.formula.nodes() if node.op in HYPERBOLIC}
        terms = expanded(substituted(piece.formula, plain)).terms
        if not 1 < len(terms) <= _MOST_TERMS:
            return None
        parts = list(itertools.takewhile(bool, (route(piece._replace(formula=part), frame, count) for part in terms)))
        return [sum(column, arb(0)) for column in zip(*parts, strict=True)] if len(parts) == len(terms) else None

    return moments


def _by_parts(piece: Piece, frame: Frame, count: int) -> Vector | None:
    """(k + 1)·∫ t^k·g dx = half·([t^(k+1)·g] − ∫ t^(k+1)·g′ dx), for a g that is analytic on the closed piece."""
    lower, upper, formula = piece
    match [factor for factor in formula.factors if factor.symbols]:
        case [function] if (
            function.op in _ANTIDERIVATIVES and is_regular(formula, lower) and is_regular(formula, upper)
        ):
            slope = derivative(formula, x)
        case _:
            return None
    if slope is None or (inner := _from_table(Piece(lower, upper, slope), frame, count + 1)) is None:
        return None
    (a, at_a), (b, at_b) = ((enclose(frame.t(end)), evaluator(formula)(enclose(end)).real) for end in (lower, upper))
    half = enclose(frame.half)
    return [half * (b**k * at_b - a**k * at_a - inner[k]) / k for k in range(1, count + 1)]


def _by_panels(piece: Piece, frame: Frame, count: int) -> Vector:
    return enclosed_moments(list(charts(piece, frame, count, "")), count, None, is_weight=False)


_tabulated = _first_of(continued(tabulated_moments, most_loss=4), tabulated_moments)
_from_table = _first_of(_tabulated, _apart_from_polynomial(_tabulated))
_by_series = _first_of(series_moments, functools.partial(weighted_series_moments, plain=_from_table))
_product = _first_of(_from_table, _apart_from_polynomial(_by_parts), _by_series)
_sum = _first_of(_product, _by_terms(_product))
_closed = _first_of(_sum, functools.partial(fraction_moments, plain=_sum))
_from_few_panels = _apart_from_polynomial(continued(_by_panels, most_loss=1 / 4))
