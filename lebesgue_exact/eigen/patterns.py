"""The echelon basis of a complex eigenspace in exact arithmetic, which tells its zeros and its rounding ties.

For a rational pencil, each entry of the projector on the eigenspace of λ is a polynomial in λ. So Cholesky's
elimination can run in the field Q(λ): on polynomials modulo the irreducible factor of χ that has λ as a root. There
a number is zero only if its polynomial is, and one elimination serves all the roots of the factor.
"""

import functools
import itertools
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..expressions.algebra import Term, term
from ..expressions.expansion import rational_ratio
from ..precision.balls import Real
from .embedding import times_i
from .facts import PencilFacts


class Pattern(NamedTuple):
    """The vector whose entry j is entries[j]·√(unit/norm), up to one sign, at a root of `modulus`."""

    lead: int
    entries: list[fmpq_poly]
    norm: fmpq_poly
    unit: Term
    modulus: fmpq_poly

    def has_square(self, j: int, square: fmpq) -> bool:
        """Return whether the square of entry j is shown to be this rational."""
        ratio = rational_ratio(term(square), self.unit)
        return ratio is not None and not (self.entries[j] ** 2 - self.norm * ratio) % self.modulus


class Patterns:
    """The exact eigenvectors of one embedded pencil. Nothing is computed until a question is asked."""

    def __init__(self, facts: PencilFacts) -> None:
        self.facts = facts
        self._row = functools.cache(facts.resolvent_row)
        self._bases: dict[str, list[Pattern]] = {}

    def basis(self, value: Real, rank: int) -> list[Pattern]:
        """Return the basis for the one eigenvalue in a ball, whose multiplicity is `rank`, or none of it."""
        if (factor := self.facts.factor_of(value)) is None:
            return []
        if (key := str(factor)) not in self._bases:
            self._bases[key] = self._eliminated(factor, rank)
        return self._bases[key]

    def _eliminated(self, modulus: fmpq_poly, rank: int) -> list[Pattern]:
        chi, found = self.facts.characteristic(), []
        assert chi is not None
        earlier: list[tuple[list[fmpq_poly], fmpq_poly]] = []  # each pivot's row, and the pivot's reciprocal
        for lead in itertools.count(step=2):
            row = [entry % modulus for entry in self._row(lead)]
            for other, reciprocal in earlier:
                if factor := other[lead] * reciprocal % modulus:
                    row = [(entry - factor * part) % modulus for entry, part in zip(row, other, strict=True)]
            if not row[lead]:
                continue
            found.append(Pattern(lead, row, row[lead] * chi.derivative(), self.facts.unit, modulus))
            if len(found) == rank:
                break
            common, inverse, _ = row[lead].xgcd(modulus)
            earlier += [(row, inverse / common[0]), (times_i(row), inverse / common[0])]
        return found
