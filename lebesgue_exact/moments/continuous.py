"""Moments under a measure with a weight function: in closed form, else enclosed, else estimated."""

import contextlib
import itertools

from flint import arb
from sympy import Expr, S

from ..errors import InputError, Unproved
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import compare, in_order
from ..expressions.evaluate import enclose
from ..expressions.pieces import Piece, pieces
from ..expressions.points import point_between
from ..expressions.polynomials import coefficients
from ..measures.classical import Classical, Jacobi
from ..measures.recognition import recognised
from ..measures.weighted import Weighted
from ..precision.balls import Scalar
from ..precision.driver import Evidence
from .charts import Chart, charts
from .closed import classical_terms, reframed, times_polynomial
from .combination import MissingMoment, Moments
from .estimate import estimated_moments
from .kernel import Kernel
from .panels import enclosed_moments


def continuous_moments(
    measure: Classical | Weighted, f: Expr | BlackBox | Kernel, count: int, evidence: Evidence
) -> Moments:
    """Return ∫ t^k·f dμ for k < count."""
    factor, kernel = (S.One, f) if isinstance(f, Kernel) else (f, None)
    subject = "the moments of the weight" if f == 1 else "the moments of f"
    if isinstance(measure, Weighted) and isinstance(measure.weight, Expr) and not measure.is_proved_positive:
        evidence.estimated.add("the sign of the weight, which was only sampled")
    if isinstance(factor, BlackBox) or isinstance(measure.weight, BlackBox):
        evidence.estimated.add(f"{subject}, because a Python callable can only be sampled")
    else:
        try:
            return _rigorous(measure, factor, kernel, count)
        except Unproved as obstacle:
            evidence.estimated.add(f"{subject}, because {obstacle}")
    return Moments.of(_estimated(measure, factor, kernel, count, evidence))


def _common_pieces(measure: Classical | Weighted, f: Expr) -> list[tuple[Piece, Expr]]:
    """Return the pieces of f, each with the formula of the weight there. Where that is zero, f may be anything."""
    whole = Piece(*measure.support, measure.weight)
    stretches = [whole] if isinstance(measure, Classical) else pieces(measure.weight, *measure.support)
    return [
        (piece, stretch.formula)
        for stretch in stretches
        if stretch.formula != 0
        for piece in pieces(f, stretch.lower, stretch.upper)
        if piece.formula != 0
    ]


def _rigorous(measure: Classical | Weighted, f: Expr, kernel: Kernel | None, count: int) -> Moments:
    terms: list[tuple[Expr, list[Scalar]]] = []
    remaining: list[Chart] = []
    divergent = []
    for piece, weight in _common_pieces(measure, f):
        if kernel is None and (closed := _closed_form(measure, piece, weight, count)):
            terms += closed.terms.items()
            continue
        try:
            product = piece._replace(formula=piece.formula * weight)
            remaining += charts(product, measure.frame, count, "" if f == 1 else "f")
        except MissingMoment as divergence:
            divergent.append(divergence)
    if divergent:
        raise min(divergent, key=lambda divergence: divergence.available)
    if remaining:
        terms.append((S.One, enclosed_moments(remaining, count, kernel, is_weight=f == 1)))
    return Moments.total(count, terms)


def _closed_form(measure: Classical | Weighted, piece: Piece, weight: Expr, count: int) -> Moments | None:
    """Return the moments over a piece if the integrand is a classical weight, times a polynomial or not."""
    lower, upper, formula = piece
    options: list[tuple[Classical | None, Expr]] = [(measure if isinstance(measure, Classical) else None, formula)]
    if not (lower.is_infinite or upper.is_infinite):
        options.append((Jacobi(S.Zero, S.Zero, lower, upper), formula * weight))
    for base, factor in options:
        if base and (terms := coefficients(factor, *base.frame)):
            length = count + len(terms) - 1
            own = Moments.total(length, classical_terms(base, lower, upper, length))
            return reframed(times_polynomial(own, terms), base.frame, measure.frame)
    if base := recognised(formula * weight, lower, upper):
        return reframed(Moments.total(count, classical_terms(base, lower, upper, count)), base.frame, measure.frame)
    return None


def note_noise(box: BlackBox, probes: list[arb], evidence: Evidence) -> int | None:
    """Record that a callable passes through machine floats, if it does, and return the bits that it keeps."""
    if (bits := box.trusted_bits(probes)) is not None:
        evidence.noise = (
            f"{box.name} computes with machine floats, which hold about {round(bits * 0.3)} digits "
            "(write it as an expression, or with mpmath functions)"
        )
        evidence.noisy_bits[box.name] = bits
    return bits


def _cuts(measure: Classical | Weighted, f: Expr | BlackBox) -> list[Expr]:
    lower, upper = measure.support
    points = [lower, upper]
    for function in (measure.weight, f):
        if isinstance(function, BlackBox):
            points += [point for point in function.breakpoints if compare(lower, point) < 0 < compare(upper, point)]
        else:
            with contextlib.suppress(Unproved):
                points += [piece.lower for piece in pieces(function, lower, upper)]
    return in_order(points)


def _estimated(
    measure: Classical | Weighted, f: Expr | BlackBox, kernel: Kernel | None, count: int, evidence: Evidence
) -> list[arb]:
    cuts, (centre, half) = _cuts(measure, f), map(enclose, measure.frame)
    probes: list[arb] = []
    for lower, upper in itertools.pairwise(cuts[:9]):
        middle = point_between(lower, upper)
        probes += map(enclose, (point_between(lower, middle), middle, point_between(middle, upper)))
    noise = [note_noise(box, probes, evidence) for box in (measure.weight, f) if isinstance(box, BlackBox)]
    weight, value = sampler(measure.weight, "the weight"), sampler(f, "f")

    def integrand(point: arb) -> arb:
        density = weight(point)
        if density < 0:
            raise InputError(f"the weight is negative at x = {float(point):.6g}; a measure must be positive")
        if density.is_zero():
            return density
        return density * (kernel.at((point - centre) / half) if kernel else value(point))

    return estimated_moments(integrand, cuts, measure.frame, count, min(filter(None, noise), default=None))
