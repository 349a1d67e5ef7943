"""Averages in the eigenstates: positions, weights under any density matrix, and sums over the rule."""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpq
from sympy import Expr

from ..eigen.spectrum import Spectrum
from ..errors import Unproved
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import real, to_sympy, vanishes
from ..expressions.evaluate import evaluator
from ..expressions.functions import x
from ..expressions.pieces import ball_at
from ..measures.observables import Christoffel
from ..moments.continuous import note_noise
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, is_point, is_zero, norm_bound, plus_minus
from ..precision.driver import Column, Evidence
from .coordinates import polynomials


def positions(spectrum: Spectrum) -> Column:
    """Return ⟨ψ|x|ψ⟩, where each eigenstate lives; for a repeated eigenvalue, the mean over its eigenspace."""
    space, states = polynomials(spectrum.space), spectrum.states()
    centre, half = space.frame
    sums = states.expectations(space.operator((x - centre) / half).whole())
    pairs = zip(sums, states.multiplicities, strict=True)
    entries = [real(centre) if is_zero(total) else real(centre) + real(half) * total / count for total, count in pairs]
    return states.column(entries, arb(real(half)))


def weights_under(spectrum: Spectrum, rho: arb_mat) -> Column:
    """Return ⟨ψ|ρ|ψ⟩ (LmeasureWeightDM). They sum to the trace of ρ."""
    states = spectrum.states()
    return states.column(states.expectations(rho), norm_bound(rho.entries()))


def christoffel_weights(spectrum: Spectrum) -> Column:
    """Return w_K = ⟨ψ|K|ψ⟩ (ChristoffewlWeights). They are positive, and by Theorem 4 they sum to ⟨1⟩."""
    states = spectrum.states()
    if len(states.groups) == 1 and isinstance(spectrum.space, PolynomialSpace):
        return states.column([spectrum.space.mass()])
    return weights_under(spectrum, spectrum.space.operator(Christoffel()).whole())


def rule_sum(
    nodes: Sequence[Real], weights: Sequence[Real], g: Expr | BlackBox, evidence: Evidence
) -> tuple[Real, arb]:
    """Return Σ w_i·g(node_i), and the size of its terms."""
    pairs = [(node, weight) for node, weight in zip(nodes, weights, strict=True) if not is_zero(weight)]
    values = _values([node for node, _ in pairs], g, evidence)
    terms = [arb(weight) * value for (_, weight), value in zip(pairs, values, strict=True)]
    return sum(terms, arb(0)), norm_bound(terms)


def _values(nodes: Sequence[Real], g: Expr | BlackBox, evidence: Evidence) -> list[arb]:
    balls = list(map(arb, nodes))
    if isinstance(g, BlackBox):
        evidence.estimated.add("the values of g, because a Python callable can only be sampled")
        bits = note_noise(g, [ball.mid() for ball in balls[len(balls) // 3 :][:3] if not ball.contains(0)], evidence)
        return [g.at(ball) * (1 + plus_minus(arb(2) ** -bits) if bits else 1) for ball in balls]
    try:
        enclosed = evaluator(g)
    except Unproved as obstacle:
        evidence.estimated.add(f"the values of g, because {obstacle}")
        return list(map(sampler(g, "g"), balls))
    values = []
    for node, ball in zip(nodes, balls, strict=True):
        value = enclosed(ball).real
        if not value.is_finite():
            point = node if isinstance(node, fmpq) else ball.mid().fmpq()
            # At an exact node this is the value. Elsewhere it serves to refuse a g that is not real there.
            exact = ball_at(g, to_sympy(point)) if is_point(node) or not ball.contains(0) else value
            value = exact if is_point(node) else value
        values.append(value)
    return values


def is_odd_about(g: Expr, centre: Expr) -> bool:
    """Return whether algebra shows that g(centre + t) = −g(centre − t) at every point."""
    return vanishes(g.xreplace({x: centre + x}) + g.xreplace({x: centre - x}))
