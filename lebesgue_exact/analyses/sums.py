"""The sum Σ w_i·g(node_i), also where g has a kink, a jump or a branch point at a node."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Sequence

from flint import arb, fmpq

from ..calculus.hull import values_on
from ..calculus.pieces import Cut, Interval
from ..eigen.facts import Facts
from ..errors import Unproved
from ..expressions.algebra import ZERO, Undefined, term, x
from ..expressions.callables import BlackBox
from ..expressions.constants import sign
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import ball_at, value_at, with_constants_known
from ..expressions.tree import Tree
from ..moments.continuous import note_noise
from ..precision.balls import Real, is_point, is_zero, norm_bound, plus_minus
from ..precision.context import precision
from ..precision.driver import Evidence

_MOST_EXACT_NODES = 24  # the algebra that shows g to vanish takes a time that grows like the cube of their number
_PURSUED_BITS = 6000  # up to which a sum is pursued although no term of it is told from zero


def rule_sum(
    nodes: Sequence[Real], weights: Sequence[Real], g: Tree | BlackBox, facts: Callable[[], Facts], evidence: Evidence
) -> tuple[Real, arb]:
    """Return Σ w_i·g(node_i), and the size of its terms."""
    pairs = [(node, weight) for node, weight in zip(nodes, weights, strict=True) if not is_zero(weight)]
    carriers = [node for node, _ in pairs]
    values = _sampled(carriers, g, evidence) if isinstance(g, BlackBox) else _enclosed(carriers, g, facts)
    return sum_and_size([weight for _, weight in pairs], values)


def sum_and_size(weights: Iterable[Real], values: Iterable[Real]) -> tuple[arb, arb]:
    """Return Σ w_i·v_i, and the size against which it may be called negligible."""
    terms = [arb(weight) * value for weight, value in zip(weights, values, strict=True)]
    size = norm_bound(terms)
    if precision() > _PURSUED_BITS and all(each.contains(0) for each in terms):
        size = size.max(arb(2) ** -(precision() // 4))  # their norm may be mere rounding error, as wide as the sum
    return sum(terms, arb(0)), size


def vanishes_at_nodes(nodes: Sequence[Real], g: Tree | BlackBox, facts: Callable[[], Facts]) -> bool:
    """Return whether g is shown to be zero at every node where it is defined."""
    if isinstance(g, BlackBox):
        return False
    analytic = evaluator(with_constants_known(g))
    if any(abs(analytic(arb(node))) > 0 for node in nodes):  # this spares most sums the exact arithmetic
        return False
    zeros = dict.fromkeys(filter(facts().are_zeros_of, g.nodes()), ZERO)
    reduced = evaluator(with_constants_known(g.replaced({x: x} | zeros)))
    if all(reduced(arb(node)).is_zero() for node in nodes):
        return True
    if len(nodes) > _MOST_EXACT_NODES:
        return False
    with contextlib.suppress(Undefined, Unproved):  # g need not be defined at a node without weight
        exact_nodes = facts().exact_values()
        return bool(exact_nodes) and all(sign(value_at(g, node)) == 0 for node in exact_nodes)
    return False


def _sampled(nodes: Sequence[Real], g: BlackBox, evidence: Evidence) -> list[arb]:
    balls = list(map(arb, nodes))
    evidence.estimated.add(f"the values of g, because {g.obstacle}")
    bits = note_noise(g, [ball.mid() for ball in balls[len(balls) // 3 :][:3] if not ball.contains(0)], evidence)
    return [g.at(ball) * (1 + plus_minus(arb(2) ** -bits) if bits else 1) for ball in balls]


def _enclosed(nodes: Sequence[Real], g: Tree, facts: Callable[[], Facts]) -> list[arb]:
    analytic, exact_nodes = evaluator(with_constants_known(g)), functools.cache(lambda: facts().exact_values())

    def at(node: Real) -> arb:
        ball = arb(node)
        if (value := analytic(ball).real).is_finite() or not ball.is_finite():
            return value
        if is_point(node):
            return ball_at(g, term(node if isinstance(node, fmpq) else ball.fmpq()))
        with contextlib.suppress(Cut, Unproved):  # this refuses a g that is undefined on the whole ball
            Interval(term(ball.lower().fmpq()), term(ball.upper().fmpq())).value(g)
        if (value := values_on(g, ball)).is_finite() and value.rad() < ball.rad().sqrt():
            return value
        rivals = [exact for exact in exact_nodes() if not enclose(exact) < ball and not enclose(exact) > ball]
        return ball_at(g, rivals[0]) if len(rivals) == 1 else value

    return list(map(at, nodes))
