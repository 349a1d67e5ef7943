"""Moments without a proof, by the double-exponential rule, for integrands that can only be sampled."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from ..errors import InputError, PrecisionError
from ..expressions.algebra import Term
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import in_order, shown
from ..expressions.evaluate import enclose
from ..expressions.tree import Tree
from ..measures.base import Frame
from ..precision.balls import magnitude, plus_minus
from ..precision.context import precision, report, working
from .kernel import Kernel
from .panel_plan import Logs
from .sums import power_sums
from .survey import Extent, Stretch, Survey

_PATIENCE = 4096  # nodes after which halving the step must add many digits
_LONGEST_STEP = 1 / 64  # at which no peak that the survey calls wide slips between the nodes
_SAMPLES, _FEWER_SAMPLES = 4096, 256  # in the survey of a callable, and of an expression, which has its landmarks


@dataclass(frozen=True)
class Integrand:
    """t^k·weight·f·kernel for k < count, and why it has to be sampled."""

    weight: Tree | BlackBox
    f: Tree | BlackBox
    kernel: Kernel | None
    frame: Frame
    count: int
    obstacle: str

    @property
    def boxes(self) -> list[BlackBox]:
        """The factors that can only be sampled."""
        return [factor for factor in (self.f, self.weight) if isinstance(factor, BlackBox)]

    @property
    def has_callable(self) -> bool:
        """Whether some factor is a Python function, which shows nothing of its shape."""
        return any(box.source is None for box in self.boxes)

    def survey(self, lower: Term, upper: Term, share: float = 1, is_lattice: bool = False) -> Survey:
        """Return a survey with a share of the usual samples. It serves every precision."""
        samples = _SAMPLES if self.has_callable else _FEWER_SAMPLES
        known = self.boxes[0].surveys if self.boxes else {}
        key = (self.weight, self.f, self.frame, lower, upper, share)
        if key not in known:
            known[key] = Survey(
                Stretch(lower, upper), (self.weight, self.f), self.frame, int(samples * share), is_lattice
            )
        survey: Survey = known[key]
        return survey

    def refusal(self, finding: str, remedy: str = "") -> PrecisionError:
        """Say what the samples showed, why there is no proof, and what may help."""
        if self.has_callable:
            remedy = f"{remedy}, or write it as an expression" if remedy else "An expression may settle the question"
        subject = "the weight" if self.f == 1 and not self.kernel else "f"
        sentences = [
            f"cannot estimate the moments of {subject}: {finding}",
            f"There is no proof, because {self.obstacle}",
        ]
        return PrecisionError(". ".join(filter(None, [*sentences, remedy])))

    def refuse_growth(self, survey: Survey) -> None:
        """Refuse if the terms of some moment do not shrink towards an infinite end."""
        if growth := survey.growth(self.count):
            degree, point = growth
            raise self.refusal(
                f"the terms of degree {degree} stop shrinking from about x = {point.str(2, radius=False)} on, "
                "so that moment may not exist",
                "Try a smaller n" if degree > 1 else "",
            )


class _Rule:
    """The trapezoid rule in τ, where x(τ) nears the ends of a stretch doubly exponentially."""

    def __init__(self, integrand: Integrand, stretch: Stretch, extent: Extent, bits: int) -> None:
        self.integrand, self.stretch, self.extent, self.count = integrand, stretch, extent, integrand.count
        self.weight, self.value = sampler(integrand.weight, "the weight"), sampler(integrand.f, "f")
        self.centre, self.half = map(enclose, integrand.frame)
        self.rate = 3 if stretch.is_finite else 1.5
        # The grid moves with the precision, so that two runs share no node.
        self.shift, self.step = precision() * 0.6180339887 % 1 // 2**-20 * 2**-23, 0.125
        self.scale: Logs = np.full(self.count, -math.inf)
        left, right = self._walk(-1, bits), self._walk(1, bits)
        self.start, self.terms = self.shift - len(left) * self.step, left[::-1] + right

    def _term(self, tau: float) -> tuple[arb, arb]:
        """Return t, and the integrand times dx/dτ."""
        v, kernel = self.rate * math.sinh(tau), self.integrand.kernel
        if not self.extent.start < v < self.extent.stop:
            return arb(0), arb(0)
        with working(precision() + self.stretch.bits(v) + 64):
            point, slope = self.stretch.at(self.rate * arb(tau).sinh())
            t, density = (point - self.centre) / self.half, self.weight(point)
            if density < 0:
                raise InputError(f"the weight is negative at x = {float(point):.6g}; a measure must be positive")
            if density.is_zero():
                return t, density
            value = density * (kernel.at(t) if kernel else self.value(point))
        return t, value * slope * self.rate * arb(tau).cosh()

    def _walk(self, direction: int, bits: int) -> list[tuple[arb, arb]]:
        """Step outwards until the terms of every moment have died away."""
        terms, quiet, before = [], 0, self.scale
        for j in itertools.count(0 if direction > 0 else 1):
            tau = self.shift + direction * j * self.step
            if math.sinh(j / 8) > 8 * precision():
                end = shown(self.stretch.ends[direction > 0])
                raise self.integrand.refusal(
                    f"the terms shrink too slowly, if at all, towards x = {end}, so a moment may not exist"
                )
            t, term = self._term(tau)
            terms.append((t, term))
            size = magnitude(term) + np.arange(self.count) * max(magnitude(t), -1e9)
            self.scale = np.maximum(self.scale, size)
            quiet, before = quiet + 1 if np.all(size <= np.minimum(self.scale - bits, before)) else 0, size
            v = self.rate * math.sinh(tau)
            if quiet >= 2 and j >= 16 and (v > self.extent.last if direction > 0 else v < self.extent.first):
                break
        return terms

    def _sums(self, terms: Sequence[tuple[arb, arb]]) -> list[arb]:
        return power_sums([t for t, _ in terms], [term * self.step for _, term in terms], self.count)

    def integrate(self, scale: Logs, trusted_bits: int | None) -> list[arb]:
        """Halve the step until the moments stand still beside their scale, and take the last change as the error."""
        bits = precision() - 32 if trusted_bits is None else trusted_bits - 6
        moments, intervals, agreed = self._sums(self.terms), len(self.terms) - 1, 0.0
        while True:
            report(f"estimating with {2 * intervals:,} nodes")
            terms = [self._term(self.start + (j + 0.5) * self.step) for j in range(intervals)]
            between = self._sums(terms)
            changes = [(new - old) / 2 for old, new in zip(moments, between, strict=True)]
            moments = [(old + new) / 2 for old, new in zip(moments, between, strict=True)]
            self.step, intervals = self.step / 2, 2 * intervals
            sizes = [
                (magnitude(c.mid()), max(s, magnitude(m))) for c, m, s in zip(changes, moments, scale, strict=True)
            ]
            before, agreed = agreed, min((whole - size for size, whole in sizes if size > -math.inf), default=math.inf)
            if self.step > _LONGEST_STEP and self.integrand.has_callable:
                continue
            if trusted_bits is None and agreed >= bits:
                return [moment + plus_minus(change) for moment, change in zip(moments, changes, strict=True)]
            # Noise is no error of the rule: it is accounted for where the operator is built.
            if trusted_bits is not None and min(before, agreed) >= bits and intervals > 32 * self.count:
                return [moment.mid() for moment in moments]
            if intervals > _PATIENCE + 64 * self.count and agreed < max(1.25 * before, 16) and agreed < bits:
                raise self._unsettled(terms, intervals)

    def _unsettled(self, terms: list[tuple[arb, arb]], nodes: int) -> PrecisionError:
        """Name the place where the terms are least smooth."""
        values = [term for _, term in terms]
        for _ in range(8):
            values = [right - left for left, right in itertools.pairwise(values)]
        worst = max(range(len(values)), key=lambda j: magnitude(values[j].mid())) + 4
        with working(precision() + self.stretch.bits(0)):
            place = self.stretch.at(self.rate * arb(self.start + (2 * worst + 1) * self.step).sinh())[0]
        remedy = "If it has a jump or a kink there, pass `breakpoints`" if self.integrand.boxes else ""
        return self.integrand.refusal(
            f"{nodes:,} samples are too few, as the integrand is not smooth, or varies too fast, "
            f"near x = {float(place):.3g}",
            remedy or "An interval that leaves that place out may work",
        )


def _surveys(integrand: Integrand, parts: Sequence[tuple[Term, Term]]) -> Iterator[Survey]:
    for lower, upper in parts:
        survey = integrand.survey(
            lower, upper, 1 if lower.is_infinite or upper.is_infinite else max(1 / len(parts), 1 / 16)
        )
        integrand.refuse_growth(survey)
        yield survey


def estimated_moments(
    integrand: Integrand, parts: Sequence[tuple[Term, Term]], known: Sequence[arb], trusted_bits: int | None
) -> list[arb]:
    """Estimate the moments over some parts, each smooth and with a finite end, to add to those that are `known`."""
    count, bits = integrand.count, precision() + 8 if trusted_bits is None else trusted_bits + 16
    surveys = list(_surveys(integrand, parts))
    rough = np.max([survey.scale(count) for survey in surveys], axis=0)
    rules = []
    for survey in surveys:
        if (peaks := survey.peaks(count, rough, bits)) is None:
            raise integrand.refusal(
                "it has more narrow peaks than samples can be trusted to find", "Pass `breakpoints`"
            )
        whole = survey.extent(count, rough, bits)
        for ends in itertools.pairwise(in_order([survey.stretch.lower, *peaks, survey.stretch.upper])):
            extent = integrand.survey(*ends, share=1 / 32).extent(count, rough, bits) if peaks else whole
            rules.append(_Rule(integrand, Stretch(*ends), extent, bits))
    scale = np.max([np.array(list(map(magnitude, known))), *[rule.scale for rule in rules]], axis=0)
    sums = [rule.integrate(scale, trusted_bits) for rule in rules]
    return [sum(column, arb(0)) for column in zip(*sums, strict=True)]
