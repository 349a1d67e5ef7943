"""Moments without a proof, by the double-exponential rule, for integrands that can only be sampled."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import arb

from ..errors import PrecisionError
from ..expressions.algebra import Term
from ..expressions.constants import shown
from ..expressions.evaluate import enclose
from ..measures.base import Frame
from ..precision.balls import magnitude, plus_minus
from ..precision.context import precision, report, working
from .sums import power_sums

_Integrand = Callable[[arb], arb]
_PATIENCE = 4096  # nodes after which halving the step must add many digits


class _Rule:
    """The trapezoid rule in τ, where x(τ) nears the ends of an interval doubly exponentially."""

    def __init__(self, integrand: _Integrand, lower: Term, upper: Term, frame: Frame, count: int) -> None:
        self.integrand, self.ends, self.count = integrand, (lower, upper), count
        self.centre, self.half = map(enclose, frame)
        # The grid moves with the precision, so that two runs share no node.
        self.shift, self.step = arb(precision() * 0.6180339887 % 1 / 8), arb(0.125)
        self.scale = np.full(count, -math.inf)

    def _term(self, tau: arb) -> tuple[arb, arb]:
        """Return t, and the integrand times dx/dτ."""
        lower, upper = self.ends
        growth, slope = (arb.pi() * tau.sinh()).exp().mid(), arb.pi() * tau.cosh()
        # Next to an end, x needs extra bits to hold its distance from that end.
        with working(precision() + 64 * math.ceil(abs(magnitude(growth)) / 64) + 64):
            if lower.is_infinite or upper.is_infinite:
                distance = growth.sqrt()
                point = enclose(upper) - distance if lower.is_infinite else enclose(lower) + distance
                slope *= distance / 2
            else:
                length = enclose(upper - lower)
                point = enclose(lower) + length * growth / (1 + growth)
                slope *= length * growth / (1 + growth) ** 2
            value = self.integrand(point)
        return (point - self.centre) / self.half, value * slope

    def _walk(self, direction: int, bits: int) -> list[tuple[arb, arb]]:
        """Step outwards until the terms of every moment have died away."""
        terms, quiet = [], 0
        for j in itertools.count(0 if direction > 0 else 1):
            if math.sinh(j / 8) > 8 * precision():
                end = shown(self.ends[direction > 0])
                raise PrecisionError(f"the integrand does not die away at x = {end}: a moment seems to diverge")
            t, term = self._term(self.shift + direction * j * self.step)
            terms.append((t, term))
            size = magnitude(term) + np.arange(self.count) * max(magnitude(t), -1e9)
            self.scale = np.maximum(self.scale, size)
            quiet = quiet + 1 if np.all(size <= self.scale - bits - 8) else 0
            if quiet >= 2 and j >= 16:
                break
        return terms

    def _sums(self, terms: Sequence[tuple[arb, arb]]) -> list[arb]:
        return power_sums([t for t, _ in terms], [term * self.step for _, term in terms], self.count)

    def integrate(self, trusted_bits: int | None) -> list[arb]:
        """Halve the step until the moments stand still, and take the last change as the error."""
        bits = precision() - 32 if trusted_bits is None else trusted_bits - 6
        left, right = self._walk(-1, precision()), self._walk(1, precision())
        start, intervals = self.shift - len(left) * self.step, len(left) + len(right) - 1
        moments, agreed = self._sums(left + right), 0.0
        while True:
            report(f"estimating with {2 * intervals:,} nodes")
            between = self._sums([self._term(start + (j + 0.5) * self.step) for j in range(intervals)])
            changes = [(new - old) / 2 for old, new in zip(moments, between, strict=True)]
            moments = [(old + new) / 2 for old, new in zip(moments, between, strict=True)]
            self.step, intervals = self.step / 2, 2 * intervals
            sizes = [
                (magnitude(c.mid()), max(s, magnitude(m))) for c, m, s in zip(changes, moments, self.scale, strict=True)
            ]
            before, agreed = agreed, min((scale - size for size, scale in sizes if size > -math.inf), default=math.inf)
            if trusted_bits is None and agreed >= bits:
                return [moment + plus_minus(change) for moment, change in zip(moments, changes, strict=True)]
            # Noise is no error of the rule: it is accounted for where the operator is built.
            if trusted_bits is not None and min(before, agreed) >= bits and intervals > 32 * self.count:
                return [moment.mid() for moment in moments]
            if intervals > _PATIENCE + 64 * self.count and agreed < max(1.25 * before, 16) and agreed < bits:
                raise PrecisionError(
                    f"the integrals between {' and '.join(map(shown, self.ends))} do not converge. If the function "
                    "has a jump, a kink or a sharp peak there, pass its breakpoints, or write it as an expression"
                )


def estimated_moments(
    integrand: _Integrand, cuts: Sequence[Term], frame: Frame, count: int, trusted_bits: int | None
) -> list[arb]:
    """Estimate ∫ t^k·integrand dx for k < count. The integrand is smooth between the cuts, which include the ends."""
    if all(cut.is_infinite for cut in cuts):
        cuts = [cuts[0], frame.centre, cuts[1]]
    parts = [_Rule(integrand, *ends, frame, count).integrate(trusted_bits) for ends in itertools.pairwise(cuts)]
    return [sum(column, arb(0)) for column in zip(*parts, strict=True)]
