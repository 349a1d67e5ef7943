"""Moments under a piecewise linear density."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from flint import arb, fmpq

from ..errors import InputError
from ..expressions.algebra import ONE, term
from ..expressions.callables import BlackBox
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..measures.base import Frame, frame_of
from ..measures.discrete import is_rational
from ..measures.observables import Samples
from ..measures.polyline import Polyline, Stretch
from ..measures.weighted import Weighted
from ..precision.balls import Real, dot, error_bound, plus_minus
from ..precision.context import report
from ..precision.driver import Evidence
from .atoms import Factor, weighted_sums
from .closed import reframed, times_polynomial
from .combination import Moments
from .continuous import continuous_moments
from .interpolation import interpolant
from .kernel import Kernel

_Parabola = tuple[fmpq, fmpq, fmpq, fmpq, fmpq]  # two ends, and a, b, c of a + b·x + c·x² between them

_SHORTEST_RUN = 3  # of stretches that repay an interpolation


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
    parts = _by_runs(measure.stretches, f, frame, count, evidence)
    return Moments.total(count, [entry for part in parts for entry in part.terms.items()])


def _by_runs(
    run: Sequence[Stretch], f: Tree | BlackBox | Kernel, frame: Frame, count: int, evidence: Evidence
) -> Iterator[Moments]:
    """Let one polynomial stand for f on many stretches. Halve a run where none will, down to single integrals."""
    if not any(stretch.intercept or stretch.slope for stretch in run):
        return
    report(f"integrating from x = {float(run[0].lower):.6g}")
    lower, upper = term(run[0].lower), term(run[-1].upper)
    if len(run) == 1:
        yield continuous_moments(_Part(run[0].formula, lower, upper, True, whole=frame), f, count, evidence)
    elif len(run) >= _SHORTEST_RUN and not isinstance(f, BlackBox) and (near := interpolant(f, lower, upper, frame)):
        own, parabolas = frame_of(lower, upper), [(*stretch, fmpq(0)) for stretch in run]
        powers = _by_parts(parabolas, own, count + len(near.coefficients) - 1, evidence).balls()
        slack = plus_minus(_error_in_moments(near.error, powers[0]))
        yield reframed(Moments.of([dot(near.coefficients, powers[k:]) + slack for k in range(count)]), own, frame)
    else:
        for half in (run[: len(run) // 2], run[len(run) // 2 :]):
            yield from _by_runs(half, f, frame, count, evidence)


@error_bound
def _error_in_moments(error: arb, mass: arb) -> arb:
    """An error of f adds at most itself times the mass to any moment, as the density is positive and |s| ≤ 1."""
    return error * mass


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
