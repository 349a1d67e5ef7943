"""Moments under a measure with a weight function: proved if they can be, and otherwise estimated."""

import contextlib
import itertools

from flint import arb

from ..calculus.pieces import pieces
from ..calculus.points import point_between
from ..errors import InputError, Unproved
from ..expressions.algebra import ONE, Term
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import compare, in_order
from ..expressions.evaluate import enclose
from ..expressions.tree import Tree
from ..measures.base import Continuous
from ..precision.driver import Evidence
from .combination import Moments
from .estimate import estimated_moments
from .kernel import Kernel
from .proved import proved_moments


def continuous_moments(measure: Continuous, f: Tree | BlackBox | Kernel, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count."""
    weight, (factor, kernel) = measure.density, (ONE, f) if isinstance(f, Kernel) else (f, None)
    subject = "the moments of the weight" if f == 1 else "the moments of f"
    if isinstance(weight, Tree) and not measure.is_proved_positive:
        evidence.estimated.add("the sign of the weight, which was only sampled")
    if isinstance(weight, Tree) and isinstance(factor, Tree):
        try:
            return proved_moments(measure, weight, factor, kernel, count)
        except Unproved as failure:
            obstacle = str(failure)
    else:
        obstacle = next(box.obstacle for box in (weight, factor) if isinstance(box, BlackBox))
    evidence.estimated.add(f"{subject}, because {obstacle}")
    return Moments.of(_estimated(measure, factor, kernel, count, evidence))


def note_noise(box: BlackBox, probes: list[arb], evidence: Evidence) -> int | None:
    """Record that a callable passes through machine floats, if it does, and return the bits that it keeps."""
    if (bits := box.trusted_bits(probes)) is not None:
        evidence.noise = (
            f"{box.name} computes with machine floats, which hold about {round(bits * 0.3)} digits "
            "(write it as an expression, or with mpmath functions)"
        )
        evidence.noisy_bits[box.name] = bits
    return bits


def _cuts(measure: Continuous, f: Tree | BlackBox) -> list[Term]:
    lower, upper = measure.interval
    points = [lower, upper]
    for function in (measure.density, f):
        if isinstance(function, BlackBox):
            points += [point for point in function.breakpoints if compare(lower, point) < 0 < compare(upper, point)]
        else:
            with contextlib.suppress(Unproved):
                points += [piece.lower for piece in pieces(function, lower, upper)]
    return in_order(points)


def _estimated(
    measure: Continuous, f: Tree | BlackBox, kernel: Kernel | None, count: int, evidence: Evidence
) -> list[arb]:
    cuts, (centre, half) = _cuts(measure, f), map(enclose, measure.frame)
    probes: list[arb] = []
    for lower, upper in itertools.pairwise(cuts[:9]):
        middle = point_between(lower, upper)
        probes += map(enclose, (point_between(lower, middle), middle, point_between(middle, upper)))
    noise = [note_noise(box, probes, evidence) for box in (measure.density, f) if isinstance(box, BlackBox)]
    weight, value = sampler(measure.density, "the weight"), sampler(f, "f")

    def integrand(point: arb) -> arb:
        density = weight(point)
        if density < 0:
            raise InputError(f"the weight is negative at x = {float(point):.6g}; a measure must be positive")
        if density.is_zero():
            return density
        return density * (kernel.at((point - centre) / half) if kernel else value(point))

    return estimated_moments(integrand, cuts, measure.frame, count, min(filter(None, noise), default=None))
