"""A formula next to a singular point or near infinity, in a variable u that tends to 0 there."""

import contextlib
import functools
import math
from dataclasses import dataclass

from flint import arb, fmpq

from ..expressions.algebra import INFINITY, ONE, ZERO, Term, term, x
from ..expressions.calls import substituted
from ..expressions.constants import compare, sign
from ..precision.context import working
from .forms import Rewriter
from .growth import Order, Tail, Unknown, far_tail
from .points import is_regular, power_of_two_below
from .taylor import u

_HIGHEST_RAMIFICATION = 12


@dataclass(frozen=True)
class End:
    """The neighbourhood x = origin + step·u^power, 0 < u ≤ 1. The power is negative at an infinite end."""

    origin: Term
    step: Term
    power: int

    @classmethod
    def of(cls, formula: Term, end: Term, other_end: Term) -> "End":
        """Return a neighbourhood of one end of an interval that covers at most half of it."""
        # With u^q in place of u, the roots in the formula become whole powers.
        roots = [node for node in formula.nodes() if node.op == "^" and node.args[1].is_rational and node.symbols]
        degrees = [
            int(root.args[1].value.q) for root in roots if not root.args[1].is_integer and not is_regular(root, end)
        ]
        ramification = math.lcm(*degrees, 2 if formula.has("asin", "acosh") else 1)
        power = ramification if ramification <= _HIGHEST_RAMIFICATION else 1
        inward = compare(other_end, end)
        if end.is_infinite:
            return cls(ZERO if other_end.is_infinite else other_end, term(-inward), -power)
        reach = 1 if other_end.is_infinite else power_of_two_below(inward * (other_end - end) / 2)
        return cls(end, term(inward * reach), power)

    @property
    def point(self) -> Term:
        """The end itself."""
        return self.origin if self.power > 0 else sign(self.step) * INFINITY

    def at(self, place: Term | fmpq = ONE) -> Term:
        """Return x at some u. At 1 the neighbourhood meets the rest of the interval."""
        return self.origin + self.step * term(place) ** self.power

    def local(self, formula: Term) -> Term:
        """Return a formula in x as one in u."""
        return substituted(formula, {x: self.at(u)})

    def integrand(self, formula: Term) -> Term:
        """Return the formula times |dx/du|."""
        return self.local(formula) * (sign(self.step) * self.step * abs(self.power)) * u ** (self.power - 1)


class Asymptotics:
    """What can be said of a formula in u on the tails 0 < u ≤ exp(−start)."""

    def __init__(self, local: Term) -> None:
        self._local = local
        bounding = Rewriter(is_exact=False)
        self._bound, self._margins = bounding.form(local).expression(), bounding.margins

    @functools.cached_property
    def _plain(self) -> Term:
        return Rewriter(is_exact=True).form(self._local).expression()

    def order(self, tail: Tail) -> Order:
        """Return the order on a tail: by the table's bounds where they hold already, and otherwise without them."""
        with contextlib.suppress(Unknown):
            if all(tail.of(margin).c > 0 for margin in self._margins):
                return tail.of(self._bound)
        if not self._margins:
            raise Unknown
        return tail.of(self._plain)

    def leading(self) -> Order | None:
        """Return the order on the far tail, if one is found."""
        with working(256), contextlib.suppress(Unknown):
            return self.order(far_tail())
        return None

    def sign(self, start: arb) -> int:
        """Return the sign on a whole tail, or 0 if none is shown."""
        with contextlib.suppress(Unknown):
            c = self.order(Tail(start)).c
            return 1 if c > 0 else -1 if c < 0 else 0
        return 0


asymptotics = functools.lru_cache(maxsize=512)(Asymptotics)
