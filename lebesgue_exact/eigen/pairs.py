"""Which of the numbers Spur(ρ·Π_i·Π_j) equal a given rational, where Π_i and Π_j belong to two rational pencils.

A projector is a polynomial in its eigenvalue, over χ′. So each number is N(λ_i, μ_j)/(χ′(λ_i)·χ′(μ_j)) for one rational
N, and it is c just if P = N − c·χ′·χ′ vanishes there. Let p and q be the irreducible factors that have λ_i and μ_j as
roots. The roots of q at which P(λ_i, ·) vanishes are counted by the degree of gcd(q, P(λ_i, ·)), over the field Q(λ_i)
of polynomials modulo p. If just so many of their balls hold c, each of those numbers is c.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from ..expressions.algebra import Term, term
from ..expressions.expansion import rational_ratio
from ..precision.balls import Real, Vector, height
from .facts import PencilFacts

_MOST_WORK = 2e10  # products of two entries · their bits, above which N is not computed
_MOST_BITS = 2e6  # of a number in Q(λ) that is inverted


class Dyads(NamedTuple):
    """ρ = unit·Σ |ket⟩⟨bra|, over the columns of two matrices of coefficients in the pencils' basis."""

    kets: fmpq_mat
    bras: fmpq_mat
    unit: Term


class PairFacts:
    """The two pencils have one Gram matrix. Nothing is computed until a question is asked."""

    def __init__(self, first: PencilFacts, second: PencilFacts, rho: Dyads) -> None:
        self.first, self.second, self.rho = first, second, rho
        self._counts: dict[tuple[str, fmpq, int], bool] = {}

    @functools.cached_property
    def _polynomials(self) -> tuple[fmpq_mat, fmpq_mat] | None:
        """N and χ′·χ′, with the coefficient of λ^k·μ^l in row l and column k."""
        own, other = self.first.characteristic(), self.second.characteristic()
        if own is None or other is None:
            return None
        kets, bras, _ = self.rho
        if kets.nrows() ** 3 * kets.ncols() * height(own.coeffs() + other.coeffs()) > _MOST_WORK:
            return None
        # Spur(|ket⟩⟨bra|·Π_i·Π_j) = ⟨Π_i·bra|Π_j·ket⟩
        left = fmpq_mat([(self.first.pencil.b * part).entries() for part in self.first.resolvent_times(bras)])
        right = fmpq_mat([part.entries() for part in self.second.resolvent_times(kets)])
        own_slope, other_slope = (fmpq_mat([chi.derivative().coeffs()]) for chi in (own, other))
        return right * left.transpose(), other_slope.transpose() * own_slope

    def has_entries(self, value: fmpq, factors: tuple[fmpq_poly, fmpq_poly], count: int) -> bool:
        """Return whether, for a root of the first factor, just so many roots of the second have this value."""
        if (key := (str(factors), value, count)) not in self._counts:
            self._counts[key] = self._has_entries(value, *factors, count)
        return self._counts[key]

    def _has_entries(self, value: fmpq, p: fmpq_poly, q: fmpq_poly, count: int) -> bool:
        share = rational_ratio(term(value), self.rho.unit)
        if share is None or self._polynomials is None:
            return False
        numerator, slopes = self._polynomials
        difference = [fmpq_poly(row) % p for row in (numerator - slopes * share).tolist()]
        return _have_common_roots(difference, [fmpq_poly([c]) for c in q.coeffs()], p, count)


def _have_common_roots(upper: list[fmpq_poly], lower: list[fmpq_poly], modulus: fmpq_poly, count: int) -> bool:
    """Return whether Euclid's algorithm over Q[λ]/modulus shows a gcd of this degree. `lower` has a leading term."""
    while len(lower) > count:
        if lower[-1].numer().height_bits() * lower[-1].length() ** 2 > _MOST_BITS:
            return False
        if not (rest := _remainder(upper, lower, modulus)):
            return len(lower) == count + 1
        upper, lower = lower, rest
    return False


def _remainder(upper: list[fmpq_poly], lower: list[fmpq_poly], modulus: fmpq_poly) -> list[fmpq_poly]:
    """Return the ascending coefficients of upper mod lower, up to the last that is not zero."""
    common, inverse, _ = lower[-1].xgcd(modulus)
    monic, rest = [c * inverse / common[0] % modulus for c in lower[:-1]], list(upper)
    while rest and (len(rest) > len(monic) or not rest[-1]):
        if lead := rest.pop():
            for k, c in enumerate(monic, len(rest) - len(monic)):
                rest[k] = (rest[k] - lead * c) % modulus
    return rest


class PairColumn:
    """The enclosed numbers of one run, and the factor that each eigenvalue belongs to."""

    def __init__(self, facts: PairFacts, values: tuple[Sequence[Real], Sequence[Real]], table: list[Vector]) -> None:
        self.facts, self.table = facts, table
        self.factors = list(map(facts.first.factor_of, values[0])), list(map(facts.second.factor_of, values[1]))

    def equals(self, i: int, j: int, value: fmpq) -> bool:
        """Return whether an entry is shown to be this rational."""
        p, q = self.factors[0][i], self.factors[1][j]
        if p is None or q is None or any(factor is None for factor in self.factors[1]):
            return False
        may_hold = [not (entry < value or entry > value) for entry in map(arb, self.table[i])]
        count = sum(holds and factor == q for holds, factor in zip(may_hold, self.factors[1], strict=True))
        return may_hold[j] and self.facts.has_entries(value, (p, q), count)
