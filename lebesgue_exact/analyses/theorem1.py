"""Theorem 1: the same value-nodes, with other weights, give ⟨f·P⟩ exactly for every P of degree up to 2n − 2."""

from collections import defaultdict
from collections.abc import Sequence

from flint import arb, fmpq

from ..eigen.spectrum import Constructed, Spectrum
from ..expressions.constants import Exact, real
from ..measures.observables import Christoffel
from ..moments.closed import times_polynomial
from ..moments.combination import Moments
from ..moments.power_space import PowerSpace
from ..precision.balls import Vector, dot, is_zero, norm_bound
from ..precision.driver import Column
from .coordinates import coordinates, polynomials


def _as_products(spectrum: Spectrum, terms: Sequence[Exact]) -> list[tuple[Vector, Vector]]:
    """Write P as Σ left·right over some pairs of members. That is one of the paper's many Σ Q_j·M_jk·Q_k."""
    space = polynomials(spectrum.space)
    return _by_division(space, terms) if len(space.powers.sizes) == 1 else _by_halves(space, terms)


def _by_halves(space: PowerSpace, terms: Sequence[Exact]) -> list[tuple[Vector, Vector]]:
    """Split each power into two members, and collect the first ones that go with the same second."""
    members = {exponents: k for k, exponents in enumerate(space.powers.exponents)}
    lefts: dict[int, list[Exact]] = defaultdict(lambda: [fmpq(0)] * space.size)
    for exponents, term in zip(space.powers.products, terms, strict=False):
        if term != 0 or len(terms) == 1:
            left, right = map(members.__getitem__, space.powers.halves(exponents))
            lefts[right][left] = term
    return [(coordinates(space, left), coordinates(space, [*[fmpq(0)] * k, fmpq(1)])) for k, left in lefts.items()]


def _by_division(space: PowerSpace, terms: Sequence[Exact]) -> list[tuple[Vector, Vector]]:
    """Write P = q·p_{n−1} + r·1."""
    divisor, top = space.members()[-1], space.size - 1
    remainder, quotient = [arb(real(term)) for term in terms], []
    while len(remainder) > top:
        quotient.append(remainder.pop() / divisor[top])
        for k in range(top):
            remainder[k - top] -= quotient[-1] * divisor[k]
    last = [*[arb(0)] * top, arb(1)]
    return [(coordinates(space, quotient[::-1]), last), (coordinates(space, remainder), space.means())]


def polynomial_weights(spectrum: Spectrum, terms: Sequence[Exact]) -> Column:
    """Return w_(P) = Σ ⟨left|ψ⟩⟨ψ|right⟩. They sum to ⟨P⟩, and may be negative."""
    states, weights = spectrum.states(), spectrum.weights()
    if len(terms) == 1:
        factor = real(terms[0])
        equals = weights.equals if factor == 1 else Column.equals
        return Column([factor * weight for weight in weights.entries], equals, states.open_rows)
    pairs = _as_products(spectrum, terms)
    totals = [sum(parts, arb(0)) for parts in zip(*(states.overlaps(*pair) for pair in pairs), strict=True)]
    # For a member of the space this is ⟨P|ψ⟩⟨ψ⟩, which vanishes with the weight.
    vanishing = [len(terms) <= spectrum.space.size and is_zero(weight) for weight in weights.entries]
    entries = [arb(0) if is_void else total for total, is_void in zip(totals, vanishing, strict=True)]
    return states.column(entries, _size(pairs))


def _size(pairs: list[tuple[Vector, Vector]]) -> arb:
    return dot((norm_bound(left) for left, _ in pairs), (norm_bound(right) for _, right in pairs))


def _summed(spectrum: Spectrum, pairs: list[tuple[Vector, Vector]], product: Sequence[Exact]) -> Column:
    """Return Σ_i λ_i·⟨left|ψ_i⟩⟨ψ_i|right⟩ over the pairs. Exact moments of f settle a zero or a tie."""
    states = spectrum.states()
    total = sum((dot(left, states.apply(states.values, right)) for left, right in pairs), arb(0))

    def equals(row: int, candidate: fmpq) -> bool:
        space, f = polynomials(spectrum.space), spectrum.f
        if isinstance(f, Constructed | Christoffel) or space.evidence.noise:
            return False
        known = space.moments(space.factor(f), space.count)
        first = Moments.total(len(product), known.terms.items())
        return bool(times_polynomial(first, product).first() == candidate)

    return Column([total], equals, scale=_size(pairs) * norm_bound(map(arb, states.values)))


def integral_of_f_times(spectrum: Spectrum, terms: Sequence[Exact]) -> Column:
    """Return ⟨f·P⟩ = Σ λ_i·w_(P)^[i]."""
    return _summed(spectrum, _as_products(spectrum, terms), terms)


def matrix_element(
    spectrum: Spectrum, left: Sequence[Exact], right: Sequence[Exact], product: Sequence[Exact]
) -> Column:
    """Return ⟨P|f|S⟩ = Σ λ_i·⟨P|ψ_i⟩⟨S|ψ_i⟩, given the coefficients of P, S and P·S."""
    space = polynomials(spectrum.space)
    return _summed(spectrum, [(coordinates(space, left), coordinates(space, right))], product)
