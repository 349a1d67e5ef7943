"""Moments under measures that sit on finitely many points."""

import contextlib
import itertools
from collections.abc import Sequence
from operator import mul
from typing import TypeAlias

from flint import arb, fmpq

from ..errors import InputError, Unproved
from ..expressions.algebra import term
from ..expressions.callables import BlackBox
from ..expressions.constants import Exact, real
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import ball_at, with_constants_known
from ..expressions.polynomials import NotRational, rational_evaluator
from ..expressions.tree import Tree
from ..measures.base import Frame, Measure
from ..measures.discrete import is_rational
from ..measures.observables import Samples
from ..precision.balls import Real, Scalar
from ..precision.context import report
from ..precision.driver import Evidence
from .combination import Moments
from .continuous import note_noise
from .kernel import Kernel
from .sums import exact_power_sums, power_sums

_MOST_EXACT_WEIGHTS = 501
_BATCH = 16_384

Factor: TypeAlias = Tree | BlackBox | Samples | Kernel


def atoms_of(measure: Measure) -> tuple[Sequence[Exact], Sequence[Exact | arb]]:
    """Return the points and weights of a finite measure. Very many weights that have to be computed are balls."""
    points = measure.rows
    return points, measure.row_weights(real if len(points) <= _MOST_EXACT_WEIGHTS else lambda c: arb(real(c)))


def _balls(values: Sequence[Exact | arb]) -> list[arb]:
    return [arb(value) if isinstance(value, fmpq | arb) else enclose(value) for value in values]


def _rational_values(f: Factor, points: Sequence[Exact]) -> Sequence[fmpq] | None:
    if isinstance(f, Samples):
        return values if is_rational(values := f.values) else None
    if isinstance(f, Tree) and is_rational(points):
        with contextlib.suppress(NotRational, ZeroDivisionError, Unproved):
            return list(map(rational_evaluator(f), points))
    return None


def _enclosed_values(f: Tree | BlackBox, points: Sequence[Exact], evidence: Evidence) -> list[arb]:
    places = _balls(points)
    if isinstance(f, Tree):
        quick = evaluator(with_constants_known(f))
        values = [quick(place).real for place in places]
        return [v if v.is_finite() else ball_at(f, term(p)) for v, p in zip(values, points, strict=True)]
    evidence.estimated.add(f"the values of f, because {f.obstacle}")
    ends = min(places, key=float), max(places, key=float)
    if ends[0] < ends[1] and f.name not in evidence.noisy_bits:
        with contextlib.suppress(InputError):  # f need not be defined between the points
            note_noise(f, [ends[0] + (ends[1] - ends[0]) * share for share in (0.13, 0.47, 0.81)], evidence)
    return list(map(f.at, places))


def weighted_sums(
    points: Sequence[Exact], weights: Sequence[Scalar], f: Factor, frame: Frame, count: int, evidence: Evidence
) -> list[Real]:
    """Return Σ weight·f·t^k for k < count, exactly if all is rational."""
    if is_rational(points) and is_rational(weights) and frame.centre.is_rational and frame.half.is_rational:
        values = None if f == 1 else _rational_values(f, points)
        if f == 1 or values is not None:
            terms = weights if values is None else list(map(mul, weights, values))
            if exact := exact_power_sums(points, terms, frame.centre.value, frame.half.value, count):
                return exact
    centre, scale, sums = enclose(frame.centre), 1 / enclose(frame.half), [arb(0)] * count
    for start in range(0, len(points), _BATCH):
        report(f"summing rows {start + 1:,} to {min(start + _BATCH, len(points)):,}")
        rows = slice(start, start + _BATCH)
        places = [(point - centre) * scale for point in _balls(points[rows])]
        if isinstance(f, Kernel):
            balls = list(map(f.at, places))
        else:
            balls = _balls(f.values[rows]) if isinstance(f, Samples) else _enclosed_values(f, points[rows], evidence)
        part = power_sums(places, list(map(mul, _balls(weights[rows]), balls)), count)
        sums = [old + new for old, new in zip(sums, part, strict=True)]
    return list(sums)


def finite_moments(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return Σ weight·f·t^k for k < count. Where the weight is zero, f may be anything."""
    points, weights = atoms_of(measure)
    if 0 in weights:
        carried = [isinstance(weight, arb) or weight != 0 for weight in weights]
        if isinstance(f, Samples):
            f = Samples(tuple(itertools.compress(f.values, carried)))
        points, weights = list(itertools.compress(points, carried)), list(itertools.compress(weights, carried))
    return Moments.of(weighted_sums(points, weights, f, measure.frame, count, evidence))
