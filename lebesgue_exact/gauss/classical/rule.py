"""From the roots of u to the nodes and weights of a rule.

The walk encloses m roots of a polynomial of degree m. If their balls are disjoint, each holds one and none is missing.

Gauss's weight at ξ is a constant over σ(ξ)·p′(ξ)², and so a constant times w(ξ)/u′(ξ)². With nodes at some ends, let
π be their polynomial. The free nodes are then the Gauss nodes of |π|·w, which is classical again, and their weights
are its weights over |π(ξ)|. So the same formula holds. The constant follows from the total: it is a sum of positive
terms, and so even the smallest weight keeps its relative accuracy.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flint import arb, fmpq

from ...errors import Imprecise
from ...expressions.constants import real
from ...limits import MAX_GAUSS_NODES
from ...measures.base import Measure
from ...measures.classical import Classical
from ...precision.balls import Scalar, Vector, magnitude, polynomial
from ...precision.context import precision, report, working
from ..kinds import Kind
from .equation import Equation, Root, end_order, weight_function
from .step import LOST_BITS, Stepper, state_at
from .walk import roots_from

_FEWEST_NODES = 200
_LEGENDRE_NODES_PER_BIT = 80  # Arb's own roots take O(1) each too
_REPORTED = 1024


@dataclass(frozen=True)
class ClassicalRule:
    """The rule of the highest degree that has `size` nodes, among them the `fixed` ends. All is in t."""

    measure: Classical
    size: int
    fixed: tuple[int, ...]

    @property
    def free(self) -> int:
        """The number of free nodes. The walk needs at least one."""
        return self.size - len(self.fixed)

    @property
    def ends(self) -> list[int]:
        """The finite ends of the interval, which are the roots of σ."""
        measure = self.measure
        return [int(measure.frame.t(end).value) for end in measure.interval if not end.is_infinite]

    @property
    def is_symmetric(self) -> bool:
        """Whether the rule is even."""
        return self.measure.is_symmetric and len(self.fixed) != 1

    def pearson(self, *, exact: bool = False) -> tuple[Scalar, Scalar]:
        """Return the measure's σ and τ as polynomials."""
        sigma, tau = self.measure.pearson(*map(real, self.measure.parameters))
        return polynomial(sigma, exact), polynomial(tau, exact)

    def equation(self, *, exact: bool = False) -> Equation:
        """Return the equation of the free nodes. A factor t − end in the weight adds σ/(t − end) to τ."""
        sigma, tau = self.pearson(exact=exact)
        for end in self.fixed:
            tau += sigma // polynomial([-end, 1], exact)
        return Equation(sigma, tau, self.free)

    def end_share(self, end: int, *, exact: bool = False) -> Scalar:
        """Return the weight of a fixed end, over the total.

        With m free nodes it is m!/(b + 1)_m · (a)_{n−1}/(a + b)_{n−1}, where b is the order of σ·w at this end and a
        that at the other. If the other is infinite, the second fraction is 1.
        """
        sigma, tau = self.pearson(exact=exact)
        rising: Callable[[Scalar, int], Scalar] = _rising if exact else arb.rising
        near, one = end_order(sigma, tau, end), fmpq(1) if exact else arb(1)
        share = rising(one, self.free) / rising(near + 1, self.free)
        for far in (end_order(sigma, tau, other) for other in self.ends if other != end):
            share *= rising(far, self.size - 1) / rising(far + near, self.size - 1)
        return share

    def guard_bits(self) -> int:
        """Return about what a walk loses. A very small order puts a root next to its end; a large one, w is steep."""
        orders = [magnitude(arb(real(order))) for order in self.measure.conditions]
        return math.ceil(2 * math.log2(self.size) + sum(-2 * order if order < 0 else order for order in orders))

    def is_fastest(self) -> bool:
        """Return whether the walk beats the other routes at the working precision, as measured."""
        if self.measure.is_uniform and not self.fixed:
            return self.size > _LEGENDRE_NODES_PER_BIT * precision()
        return self.size > min(_FEWEST_NODES + (precision() + self.guard_bits()) // 2, MAX_GAUSS_NODES)

    def pairs(self) -> tuple[Vector, Vector]:
        """Enclose the nodes, ascending, and their weights over the total."""
        target = precision()
        kept = target + self.guard_bits()
        with working(2 * (kept + LOST_BITS)):
            weight = weight_function(*self.pearson(), self.ends)
            nodes: Vector = []
            shares: Vector = []
            for node, squared_slope in self._roots(Stepper(self.equation(), kept + LOST_BITS), target):
                if len(nodes) % _REPORTED == 0:
                    report(f"enclosing node {len(nodes) * (1 + self.is_symmetric) + 1:,} of {self.size:,}")
                nodes.append(node)
                shares.append(weight(node) / squared_slope)
            nodes, shares = self._in_order(nodes, shares)
            at_ends = {end: self.end_share(end) for end in self.fixed}
            factor = (1 - sum(at_ends.values())) / sum(shares)
        shares = [share * factor for share in shares]
        for end, share in at_ends.items():
            row = 0 if end < nodes[0] else len(nodes)
            nodes.insert(row, arb(end))
            shares.insert(row, share)
        return nodes, shares

    def _roots(self, stepper: Stepper, bits: int) -> Iterator[Root]:
        """Yield the free nodes from the middle outwards: first those on the right, then any on the left."""
        equation, count = stepper.equation, stepper.equation.degree
        if self.is_symmetric:
            is_odd = count % 2
            start, above, below = state_at(equation.at(arb(0)), arb(1 - is_odd), arb(is_odd)), count // 2, 0
            yield from [Root(arb(0), arb(1))] * is_odd
        else:
            middle = equation.at(equation.mean_root().mid())
            x = (middle.x + 1 / (8 * (middle.frequency + middle.rate))).mid()  # the mean itself may be a root
            value, slope = equation.derivatives(x)
            # u′/u = p′/p + τ/(2σ), and any multiple of u will do.
            start = state_at(equation.at(x), value, slope + value * equation.tau(x) / (2 * equation.sigma(x)))
            above = equation.roots_above(x)
            below = count - above
        yield from itertools.islice(roots_from(start, stepper, 1, bits), above)
        yield from itertools.islice(roots_from(start, stepper, -1, bits), below)

    def _in_order(self, nodes: Vector, shares: Vector) -> tuple[Vector, Vector]:
        """Return all free nodes in ascending order, once they are shown to be distinct, and their shares."""
        if self.is_symmetric:
            first = self.free % 2
            nodes, shares = nodes + [-node for node in nodes[first:]], shares + shares[first:]
        turn = next((row for row, node in enumerate(nodes) if node < nodes[0]), len(nodes))
        nodes, shares = (column[turn:][::-1] + column[:turn] for column in (nodes, shares))
        if not all(left < right for left, right in itertools.pairwise(nodes)):
            raise Imprecise("the nodes cannot be told apart")
        return nodes, shares


def is_classical(measure: Measure, kind: Kind) -> bool:
    """Return whether a `ClassicalRule` can give this kind of rule."""
    return kind.name in ("gauss", "radau", "lobatto") and not kind.fixed_nodes and measure.classical is not None


def _rising(start: fmpq, count: int) -> fmpq:
    """Return start·(start + 1)⋯(start + count − 1), as a balanced product."""
    if count < 2:
        return start**count
    return _rising(start, count // 2) * _rising(start + count // 2, count - count // 2)
