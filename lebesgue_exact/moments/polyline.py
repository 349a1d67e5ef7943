"""Moments under a piecewise linear density."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from ..errors import InputError
from ..expressions.algebra import ONE, Term, term
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..measures.base import Frame
from ..measures.discrete import is_rational
from ..measures.observables import Samples
from ..measures.polyline import Polyline
from ..measures.weighted import Weighted
from ..precision.balls import Real
from ..precision.context import report
from ..precision.driver import Evidence
from .atoms import Factor, weighted_sums
from .closed import times_polynomial
from .combination import Moments
from .continuous import continuous_moments

_Parabola = tuple[fmpq, fmpq, fmpq, fmpq, fmpq]  # two ends, and a, b, c of a + b·x + c·x² between them


@dataclass(frozen=True, repr=False)
class _Part(Weighted):
    """One stretch, in the frame of the whole."""

    whole: Frame = field(kw_only=True)

    @property
    def frame(self) -> Frame:
        return self.whole


def polyline_moments(measure: Polyline, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count. Values of f at the rows are joined by straight lines, as the weights are."""
    frame, parabolas = measure.frame, list[_Parabola]()
    if isinstance(f, Samples):
        if not is_rational(f.values):
            raise InputError("linear spacing needs values of f that are rational numbers")
        for (lower, upper, a, b), (_, _, c, d) in zip(measure.lines, measure.joined(f.values, "f"), strict=True):
            parabolas.append((lower, upper, a * c, a * d + b * c, b * d))
        return _by_parts(parabolas, frame, count, evidence)
    if isinstance(f, Tree) and (terms := coefficients(f, *frame)):
        parabolas = [(*stretch, fmpq(0)) for stretch in measure.stretches]
        return times_polynomial(_by_parts(parabolas, frame, count + len(terms) - 1, evidence), terms)
    found: list[tuple[Term, list[Real]]] = []
    for number, stretch in enumerate(measure.stretches):
        report(f"integrating stretch {number + 1:,} of {len(measure.stretches):,}")
        if stretch.formula:
            part = _Part(stretch.formula, term(stretch.lower), term(stretch.upper), True, whole=frame)
            found += continuous_moments(part, f, count, evidence).terms.items()
    return Moments.total(count, found)


def _by_parts(parabolas: Sequence[_Parabola], frame: Frame, count: int, evidence: Evidence) -> Moments:
    """∫ t^k·g dx = Σ_j (−half)^(j+1)·Σ_points [g^(j)]·t^(k+j+1)/((k + 1)⋯(k + j + 1)), where [·] is the jump."""
    jumps: dict[fmpq, list[fmpq]] = {}
    for lower, upper, a, b, c in parabolas:
        for point, side in ((lower, 1), (upper, -1)):
            derivatives = a + (b + c * point) * point, b + 2 * c * point, 2 * c
            so_far = jumps.get(point, [fmpq(0)] * 3)
            jumps[point] = [old + side * new for old, new in zip(so_far, derivatives, strict=True)]
    moments: list[Real] = [fmpq(0)] * count
    scales = [fmpq(1)] * count
    for j in range(3):
        scales = [-scale * frame.half.value / (k + j + 1) for k, scale in enumerate(scales)]
        if rows := {point: jump[j] for point, jump in jumps.items() if jump[j]}:
            sums = weighted_sums(list(rows), list(rows.values()), ONE, frame, count + j + 1, evidence)
            moments = [old + scale * new for old, scale, new in zip(moments, scales, sums[j + 1 :], strict=True)]
    return Moments.of(moments)
