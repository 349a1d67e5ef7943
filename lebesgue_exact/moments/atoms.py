"""Moments under measures that sit on points."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from operator import mul
from typing import TypeAlias

import sympy
from flint import arb, fmpq
from sympy import Expr, S

from ..errors import InputError, PrecisionError, Unproved
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import Exact, real, stored, to_sympy
from ..expressions.ends import End
from ..expressions.evaluate import enclose, evaluator
from ..expressions.growth import Order, Tail, Unknown
from ..expressions.pieces import ball_at, pieces
from ..expressions.polynomials import NotRational, rational_evaluator
from ..measures.base import Frame
from ..measures.discrete import Binomial, Discrete, Poisson, is_rational
from ..measures.observables import Samples
from ..precision.balls import Real, Scalar, magnitude, plus_minus
from ..precision.context import precision, report
from ..precision.driver import Evidence
from .combination import Moments
from .continuous import note_noise
from .kernel import Kernel
from .sums import exact_power_sums, power_sums

_MOST_TERMS = 2_000_000
_MOST_EXACT_TRIALS = 500
_BATCH = 16_384

Factor: TypeAlias = Expr | BlackBox | Samples | Kernel


def atoms_of(measure: Discrete | Binomial) -> tuple[Sequence[Exact], Sequence[Exact | arb]]:
    """Return the points and weights of a finite measure."""
    if isinstance(measure, Discrete):
        return measure.points, measure.weights
    trials, p = measure.trials, real(measure.chance)
    if trials > _MOST_TERMS:
        raise InputError(f"beyond {_MOST_TERMS:,} trials, f must be a polynomial")
    p = p if trials <= _MOST_EXACT_TRIALS else arb(p)
    ratios = (p / (1 - p) * fmpq(trials - k, k + 1) for k in range(trials))
    return list(map(fmpq, range(trials + 1))), list(itertools.accumulate(ratios, mul, initial=(1 - p) ** trials))


def _balls(values: Sequence[Exact | arb]) -> list[arb]:
    return [arb(value) if isinstance(value, fmpq | arb) else enclose(value) for value in values]


def _rational_values(f: Factor, points: Sequence[Exact]) -> Sequence[fmpq] | None:
    if isinstance(f, Samples):
        return f.values if is_rational(f.values) else None
    if isinstance(f, Expr) and is_rational(points):
        with contextlib.suppress(NotRational, ZeroDivisionError, Unproved):
            return list(map(rational_evaluator(f), points))
    return None


def _enclosed_values(f: Expr | BlackBox, points: Sequence[Exact], evidence: Evidence) -> list[arb]:
    places = _balls(points)
    if isinstance(f, Expr):
        try:
            quick = evaluator(f)
            values = [quick(place).real for place in places]
            return [v if v.is_finite() else ball_at(f, to_sympy(p)) for v, p in zip(values, points, strict=True)]
        except Unproved as obstacle:
            evidence.estimated.add(f"the values of f, because {obstacle}")
    else:
        evidence.estimated.add("the values of f, because a Python callable can only be sampled")
        ends = min(places, key=float), max(places, key=float)
        if ends[0] < ends[1] and f.name not in evidence.noisy_bits:
            with contextlib.suppress(InputError):  # f need not be defined between the points
                note_noise(f, [ends[0] + (ends[1] - ends[0]) * share for share in (0.13, 0.47, 0.81)], evidence)
    return list(map(sampler(f, "f"), places))


def _weighted_sums(
    points: Sequence[Exact], weights: Sequence[Scalar], f: Factor, frame: Frame, count: int, evidence: Evidence
) -> list[Real]:
    if is_rational(points) and is_rational(weights) and frame.centre.is_Rational and frame.half.is_Rational:
        values = None if f == 1 else _rational_values(f, points)
        if f == 1 or values is not None:
            terms = weights if values is None else list(map(mul, weights, values))
            if exact := exact_power_sums(points, terms, stored(frame.centre), stored(frame.half), count):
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


def finite_moments(measure: Discrete | Binomial, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return Σ weight·f·t^k for k < count. Where the weight is zero, f may be anything."""
    points, weights = atoms_of(measure)
    if isinstance(measure, Discrete) and not all(weights):
        if isinstance(f, Samples):
            f = Samples(tuple(itertools.compress(f.values, weights)))
        points, weights = list(itertools.compress(points, weights)), list(filter(None, weights))
    return Moments.of(_weighted_sums(points, weights, f, measure.frame, count, evidence))


def _poisson_weights(mean: arb) -> Iterator[arb]:
    return itertools.accumulate((mean / k for k in itertools.count(1)), mul, initial=(-mean).exp())


def _poisson_tail(f: Factor, mean: arb, start: int, degree: int) -> arb:
    """Bound Σ |f(k)|·k^degree·exp(−a)·a^k/k! over k ≥ start by a geometric series, from |f| ≤ C·exp(rate·k)."""
    envelopes = [(arb(0), f.ceiling)] if isinstance(f, Kernel) else _envelopes(f, start)
    for rate, size in envelopes:
        if (rate + arb(degree) / start).exp() * mean / (start + 1) < 0.5:
            first = rate * start + degree * arb(start).log() + start * mean.log() - mean - arb(start + 1).lgamma()
            return 2 * size * first.exp()
    return arb.pos_inf()


def _envelopes(f: Factor, start: int) -> list[tuple[arb, arb]]:
    if not isinstance(f, Expr):
        raise Unproved("a Python callable can only be sampled")
    try:
        *others, last = pieces(f, S(start - 1), sympy.oo)
    except InputError:
        raise Unproved("f is not real between the whole numbers") from None
    end = End.of(last.formula, sympy.oo, S.Zero)  # x = u^power
    tail, found = Tail((arb(start).log() / -end.power).lower()), []
    if others:  # a break point lies ahead, so more terms must be summed first
        return []
    for rate in map(arb, (0.125, 1, 3)) if tail.start >= 1 else ():
        with contextlib.suppress(Unknown):
            damped = tail.multiply(
                tail.of(end.form(last.formula).expression()), Order(arb(1), e=-rate, beta=S(-end.power))
            )
            found.append((rate, tail.range(damped).abs_upper()))
    if not found:
        raise Unproved("no bound was found for the growth of f")
    return found


def poisson_moments(measure: Poisson, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return Σ exp(−a)·a^k/k!·f(k)·k^m for m < count, doubling the number of terms until the rest is negligible."""
    mean, sums, done = enclose(measure.mean), [arb(0)] * count, 0
    weights, terms = _poisson_weights(mean), 2 * int(float(mean)) + 2 * count + 32
    while terms <= _MOST_TERMS:
        points = list(map(fmpq, range(done, terms)))
        part = _weighted_sums(points, list(itertools.islice(weights, len(points))), f, measure.frame, count, evidence)
        sums, obstacle = [old + new for old, new in zip(sums, part, strict=True)], None
        try:
            rests = [_poisson_tail(f, mean, terms, count - 1)] * count
        except Unproved as error:
            rests, obstacle = list(map(arb, part)), error
        if all(
            magnitude(rest) <= max(magnitude(s), -8 * precision()) - precision()
            for rest, s in zip(rests, sums, strict=True)
        ):
            if obstacle:
                evidence.estimated.add(f"the tail of the Poisson sums, because {obstacle}")
            return Moments.of([total + plus_minus(rest) for total, rest in zip(sums, rests, strict=True)])
        if obstacle and done > 1000 + 50 * float(mean) + 8 * precision():
            break
        done, terms = terms, 2 * terms
    raise PrecisionError(f"the Poisson sums have not converged after {done:,} terms; they may diverge")
