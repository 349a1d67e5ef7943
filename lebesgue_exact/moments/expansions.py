"""Moments on a finite piece from one Taylor series: ∫ u^k·h·w du = Σ c_j·⟨u^(k+j)⟩, for a w of one sign on [−1, 1]."""

import contextlib
import functools
import itertools
import math

from flint import acb, arb, arb_poly, fmpq

from ..calculus.jets import has_series, taylor_coefficients
from ..calculus.pieces import Piece
from ..calculus.points import is_regular
from ..calculus.signs import signs
from ..calculus.taylor import taylor, u
from ..calculus.zeros import TooManyPieces
from ..errors import Unproved
from ..expressions.algebra import ONE, ZERO, Term, multiply, x
from ..expressions.calls import substituted
from ..expressions.constants import real
from ..expressions.evaluate import enclose, evaluator
from ..expressions.polynomials import degree_bound
from ..measures.base import Frame, frame_of
from ..measures.classical import Classical
from ..measures.recognition import recognised
from ..precision.balls import Vector, error_bound, magnitude, plus_minus
from ..precision.context import precision, working
from .closed import pearson_sequence
from .pearson import Route
from .sums import moved

_RADII = [2**k for k in (*range(2, 17), 20, 24, 32, 48, 64)]
_SAMPLES = (-0.987, -0.41, 0.013, 0.53, 0.991)
_MOST_BITS = 1 << 30  # in all the coefficients together
_MOST_DEGREE = 64
_MOST_ZEROS = 4
_SIGN_SAMPLES = 16
_BLOCK = 64


def polynomial_factor(formula: Term) -> Term:
    """Return the product of the factors that are polynomials in x, or 1 if its degree would be high."""
    factor = multiply(*[part for part in formula.factors if part.symbols and degree_bound(part) < math.inf])
    return factor if degree_bound(factor) <= _MOST_DEGREE else ONE


@functools.lru_cache(maxsize=256)
def _singular_factor(piece: Piece) -> Term | None:
    """Return the product of the factors that may not be analytic at both ends of a finite piece."""
    lower, upper, formula = piece
    if lower.is_infinite or upper.is_infinite:
        return None
    return multiply(*[part for part in formula.factors if not (is_regular(part, lower) and is_regular(part, upper))])


@functools.lru_cache(maxsize=256)
def weight_and_rest(piece: Piece) -> tuple[Classical, Term] | None:
    """Write the formula on a finite piece as a Jacobi weight times a factor that is analytic at both ends."""
    if (singular := _singular_factor(piece)) is None:
        return None
    weight = recognised(singular, piece.lower, piece.upper)
    return (weight, piece.formula / singular) if weight else None


@error_bound
def _series_rest(largest: arb, radius: int, terms: int) -> arb:
    """2M·R^−N bounds the terms from the N-th on, for |u| ≤ 1, of a function that is at most M on |u| ≤ R, with R ≥ 2.

    By Cauchy's estimate, the j-th coefficient is at most M·R^−j.
    """
    return 2 * largest / arb(radius) ** terms


def truncated_series(factor: Term, frame: Frame) -> tuple[Vector, arb] | None:
    """Return Taylor coefficients in a frame's t, and a bound for |t| ≤ 1 of the rest, if few terms are enough."""
    if not factor.symbols:
        return [enclose(factor)], arb(0)
    if not has_series(factor):
        return None
    bits, best = precision(), None
    with working(128):
        at, centre, half = evaluator(factor), enclose(frame.centre), enclose(frame.half)
        scale = max(magnitude(at(centre + half * sample).real) for sample in _SAMPLES)  # it steers, and proves nothing
        for radius in _RADII:
            # Boxes cover the upper half of the disc. The factor is real on the axis, so the lower half mirrors it.
            boxes = [acb(arb(column / 4, 0.25), arb(row / 4, 0.25)) for column in (-3, -1, 1, 3) for row in (1, 3)]
            largest = sum((at(centre + half * radius * box).abs_upper() for box in boxes), arb(0))
            needed = (magnitude(largest) - scale + bits) / math.log2(radius)
            if not math.isfinite(needed) or (best and needed >= best[0]):
                break
            terms = max(math.ceil(needed), 2)
            best = terms, _series_rest(largest, radius, terms)
    if best is None or best[0] > min(0.6 * bits + 32, _MOST_BITS / bits):
        return None
    series = taylor_coefficients(factor, enclose(frame.centre), enclose(frame.half), best[0])
    return (series, best[1]) if series else None


def correlated(series: Vector, moments: Vector, count: int) -> Vector:
    """Return Σ_j series_j·moments_(k+j) for k < count. Small coefficients are multiplied with few bits."""
    sizes, sums, length = list(map(magnitude, series)), arb_poly([]), max(count, _BLOCK)
    for start in range(0, len(series), length):
        block, size = series[start : start + length], max(sizes[start : start + length])
        if size > -math.inf:
            with working(max(64, math.ceil(precision() + size - max(sizes)))):
                window = arb_poly(moments[start : start + len(block) + count - 1]) * 1
                product = (arb_poly(block[::-1]) * 1) * window
            sums += product.right_shift(len(block) - 1).truncate(count)
    return [sums[k] for k in range(count)]


def series_moments(piece: Piece, frame: Frame, count: int) -> Vector | None:
    """Return ∫ t^k·formula dx for k < count, if apart from a Jacobi weight it is analytic far around the piece."""
    if (expansion := _expansion(piece)) is None:
        return None
    weight, series, rest = expansion
    sigma, tau = weight.pearson(*map(real, weight.parameters))
    own = pearson_sequence(sigma, tau, enclose(weight.mass), [fmpq(0)] * (count + len(series) - 2))
    return _combined(series, rest, own, weight.frame, frame)


def weighted_series_moments(piece: Piece, frame: Frame, count: int, plain: Route) -> Vector | None:
    """Return the same for another weight of one sign, such as log x, whose moments `plain` gives."""
    lower, upper, formula = piece
    if (singular := _singular_factor(piece)) is None or not (singular.symbols and (formula / singular).symbols):
        return None
    weight, own_frame = piece._replace(formula=singular), frame_of(lower, upper)
    if weight_and_rest(piece) or not plain(weight, own_frame, 1) or not _keeps_its_sign(weight):
        return None
    if (found := truncated_series(formula / singular, own_frame)) is None:
        return None
    own = plain(weight, own_frame, count + len(found[0]) - 1)
    return own and _combined(*found, own, own_frame, frame)


def _keeps_its_sign(weight: Piece) -> bool:
    """Samples come first, as they spare the search for the many zeros of a wave.

    `signs` may leave out a stretch where nothing is negative, so a negative weight is turned over for it.
    """
    lower, upper, formula = weight
    at, (centre, half) = evaluator(formula), map(enclose, frame_of(lower, upper))
    with working(128), contextlib.suppress(Unproved, TooManyPieces):
        seen = {at(centre + half * math.cos(k)).real > 0 for k in range(1, _SIGN_SAMPLES)}
        if len(seen) == 1:
            upright = formula if True in seen else -formula
            return all(side > 0 for _, _, side in signs(upright, lower, upper))
    return False


def _combined(series: Vector, rest: arb, own: Vector, own_frame: Frame, frame: Frame) -> Vector:
    """Return as many moments in t as those of the weight in u allow."""
    error = plus_minus(rest * own[0])  # as the weight has one sign, and |u| ≤ 1
    sums = [total + error for total in correlated(series, own, len(own) - len(series) + 1)]
    return moved(sums, real(frame.t(own_frame.centre)), real(own_frame.half / frame.half))


def _expansion(piece: Piece) -> tuple[Classical, Vector, arb] | None:
    """Return the weight, the series and its rest. A pole at an end may need the zeros of the series there."""
    if (singular := _singular_factor(piece)) is None or not has_series(regular := piece.formula / singular):
        return None
    ends = {-1: piece.lower, 1: piece.upper}
    poles = [] if weight_and_rest(piece) else [side for side, end in ends.items() if not is_regular(singular, end)]
    zeros = [side for side in poles for _ in range(_order(regular, ends[side]))]
    weight = recognised(multiply(singular, *[x - ends[side] for side in zeros]), piece.lower, piece.upper)
    if weight is None or (found := truncated_series(regular, weight.frame)) is None:
        return None
    (series, rest), half = found, enclose(weight.frame.half)
    for side in zeros:
        series, rest = [entry / half for entry in _without_zero(series, rest, side)], rest / half
    return weight, series, rest


def _order(regular: Term, end: Term) -> int:
    """Count the first Taylor coefficients at an end that are shown to vanish."""
    try:
        first = taylor(substituted(regular, {x: end + u}), _MOST_ZEROS)
    except Unproved:
        return 0
    return len(list(itertools.takewhile(lambda coefficient: coefficient == ZERO, first)))


def _without_zero(series: Vector, rest: arb, root: int) -> Vector:
    """Divide by u − root a series that vanishes at that end. The quotient has q_j = Σ_(i>j) c_i·root^(i−j−1).

    So |q_j| ≤ M·R^−j again, and the same rest holds for it.
    """
    last = _last_of_quotient(rest)
    return list(itertools.accumulate(series[:0:-1], lambda later, own: own + root * later, initial=last))[::-1]


@error_bound
def _last_of_quotient(rest: arb) -> arb:
    """|q_(N−1)| ≤ Σ_(i≥N) |c_i|, which is within the rest."""
    return plus_minus(rest)
