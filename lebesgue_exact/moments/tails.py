"""The part of a moment that lies next to one end: a bound of it, or a proof that it diverges."""

import contextlib
import functools
from dataclasses import replace

from flint import arb

from ..calculus.ends import End, asymptotics
from ..calculus.growth import Order, Tail, Unknown
from ..errors import MissingMoment
from ..expressions.algebra import Term, term
from ..expressions.constants import shown, sign
from ..expressions.evaluate import enclose
from ..measures.base import Frame
from ..precision.balls import error_bound


class Remainder:
    """The terms t^k·formula near an end, on the tails u ≤ exp(−start) of its neighbourhood."""

    def __init__(self, formula: Term, end: End, frame: Frame) -> None:
        self.end, self.frame = end, frame
        self._asymptotics = asymptotics(end.local(formula))

    @functools.cached_property
    def leading(self) -> Order | None:
        """The order of the formula at the very end, if one is found."""
        return self._asymptotics.leading()

    def _growth(self, degree: int) -> Term:
        """Return the power of u in t^degree·dx/dℓ."""
        return term(self.end.power + degree * min(self.end.power, 0))

    def refuse_divergence(self, count: int, name: str) -> None:
        """Refuse if one of the first moments of the function with this name, or of the weight, is shown to diverge."""
        order = self.leading
        if order is None or order.c.contains(0):
            return
        for degree in range(count if self.end.power < 0 else 1):
            moment = replace(order, alpha=order.alpha + self._growth(degree))
            is_barely = moment.e.is_zero() and sign(moment.alpha) == 0 and sign(moment.k + 1) >= 0
            if moment.trend() == 1 or is_barely:
                factors = [name, {0: "", 1: "x"}.get(degree, f"x^{degree}")]
                subject = "·".join(filter(None, factors)) or "1"
                raise MissingMoment(f"the moment ⟨{subject}⟩ diverges at x = {shown(self.end.point)}", degree)

    @error_bound
    def _reach(self, degree: int) -> arb:
        """reach^degree, where reach ≥ 1 bounds |t| at a finite end, and |t|/u^power at an infinite one."""
        reach = abs(enclose(self.frame.t(self.end.origin))) + abs(enclose(self.end.step)) / enclose(self.frame.half)
        return reach.max(arb(1)) ** degree

    def _order(self, tail: Tail, degree: int) -> Order:
        """Return a bound of |t^k·formula·dx/dℓ| for every k ≤ degree."""
        factor = abs(enclose(self.end.step)) * abs(self.end.power) * self._reach(degree)
        return tail.multiply(self._asymptotics.order(tail), Order(factor, self._growth(degree)))

    @error_bound
    def integral(self, start: arb, degree: int) -> arb:
        """Bound ∫ |t^k·formula| dx over a tail, for every k ≤ degree. It is infinite if no bound is found."""
        with contextlib.suppress(Unknown):
            tail = Tail(start.lower())
            return tail.integral(self._order(tail, degree))
        return arb.pos_inf()

    @error_bound
    def sum(self, first: int, degree: int) -> arb:
        """Bound Σ |t^k·formula| over the whole numbers x ≥ first, for every k ≤ degree, where x = u^power.

        If x²·|t^k·formula| ≤ B there, the sum is at most B/(first − 1). And |dx/dℓ| ≥ x gives one of the two x.
        """
        with contextlib.suppress(Unknown):
            tail = Tail((arb(first).log() / -self.end.power).lower())
            largest = tail.range(tail.multiply(self._order(tail, degree), Order(arb(1), term(self.end.power))))
            return (largest.abs_upper() / (first - 1)).abs_upper()
        return arb.pos_inf()
