"""The sum Σ w_i·g(node_i), also where g has a kink, a jump or a branch point at a node."""

import contextlib
import functools
from collections.abc import Callable, Sequence

from flint import arb, fmpq

from ..calculus.hull import values_on
from ..calculus.pieces import Cut, Interval
from ..eigen.facts import Facts
from ..errors import Unproved
from ..expressions.algebra import term
from ..expressions.callables import BlackBox
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import ball_at, with_constants_known
from ..expressions.tree import Tree
from ..moments.continuous import note_noise
from ..precision.balls import Real, is_point, is_zero, norm_bound, plus_minus
from ..precision.driver import Evidence


def rule_sum(
    nodes: Sequence[Real], weights: Sequence[Real], g: Tree | BlackBox, facts: Callable[[], Facts], evidence: Evidence
) -> tuple[Real, arb]:
    """Return Σ w_i·g(node_i), and the size of its terms."""
    pairs = [(node, weight) for node, weight in zip(nodes, weights, strict=True) if not is_zero(weight)]
    carriers = [node for node, _ in pairs]
    values = _sampled(carriers, g, evidence) if isinstance(g, BlackBox) else _enclosed(carriers, g, facts)
    terms = [arb(weight) * value for (_, weight), value in zip(pairs, values, strict=True)]
    return sum(terms, arb(0)), norm_bound(terms)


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
