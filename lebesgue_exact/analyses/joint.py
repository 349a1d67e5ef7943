"""The joint distribution of two functions: w_ij = Spur(ρ·Π_i·Π_j), with Π the projectors on their eigenspaces."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import mul
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat

from ..eigen.facts import PencilFacts
from ..eigen.pairs import Dyads, PairColumn, PairFacts
from ..eigen.repeats import Character, are_orthogonal, characters
from ..eigen.spectrum import Constructed, Spectrum
from ..eigen.states import Eigenstates
from ..expressions.algebra import ONE
from ..expressions.expansion import rational_ratio
from ..moments.space import Symmetry
from ..precision.balls import Vector, is_zero, norm_bound, rows
from ..precision.driver import Column
from .commuting import commute, commuting_with_both
from .density import Pure
from .forks import forked


def _by_rows(first: Eigenstates, second: Eigenstates, left: arb_mat, right: arb_mat) -> list[Vector]:
    """Sum the products of the entries of two matrices over each pair of eigenspaces."""
    narrow = [second.by_row(list(map(mul, *pair))) for pair in zip(rows(left), rows(right), strict=True)]
    return list(map(list, zip(*map(first.by_row, zip(*narrow, strict=True)), strict=True)))


@dataclass(frozen=True, eq=False)
class Joint:
    """Three operators, in equal spaces that share their evidence. With no `rho` it is the identity."""

    first: Spectrum
    second: Spectrum
    rho: Spectrum | None
    _facts: dict[Spectrum | None, PairFacts | None] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out the exact facts, as FLINT's matrices cannot be pickled."""
        return Joint, (self.first, self.second, self.rho)

    @property
    def is_of_values(self) -> bool:
        """Whether ρ = |1⟩⟨1|, so that the margins are the Lebesgue weights."""
        return _is_one(self.rho)

    def apart(self) -> "Joint":
        """Return the same on forks, so that what is estimated there lowers no guarantee here."""
        evidence = self.first.space.evidence.copy()
        rho = self.rho and forked(self.rho, evidence)
        return Joint(forked(self.first, evidence), forked(self.second, evidence), rho)

    def rho_matrix(self) -> arb_mat:
        """Return ⟨p_j|ρ|p_k⟩."""
        size = self.first.space.size
        return self.rho.operator().whole() if self.rho else arb_mat(size, size) + 1

    def columns(self) -> dict[str, Column]:
        """Enclose each row of the table."""
        first, second = self.first.states(), self.second.states()
        overlaps = first.matrix * second.matrix.transpose()
        squares = _by_rows(first, second, overlaps, overlaps)
        table = self._table(overlaps, squares)
        of_squares = functools.cache(lambda: self._exact(squares, None))
        are_apart = functools.cache(lambda: _apart(self.first, self.second))
        of_table = functools.cache(lambda: self._exact(table, self.rho))

        def equals(i: int, j: int, value: fmpq) -> bool:
            if first.open_rows or second.open_rows:
                return False
            if self._is_margin(table, i, j, value) or of_table()(i, j, value):
                return True
            # Eigenspaces that are orthogonal have no weight under any ρ, rational or not.
            if value != 0 or not squares[i][j].contains(0):
                return False
            return are_apart()(i, j) or of_squares()(i, j, value)

        columns, scale = {}, norm_bound(self.rho_matrix().entries())
        for i, row in enumerate(table):
            open_rows = range(len(row)) if i in first.open_rows else second.open_rows
            columns[f"weights[{i}]"] = Column(row, functools.partial(equals, i), open_rows, scale=scale)
        return columns

    def _table(self, overlaps: arb_mat, squares: list[Vector]) -> list[Vector]:
        """Return Σ ⟨ψ|ρ|φ⟩⟨φ|ψ⟩ over each pair of eigenspaces, with the zeros that their structure shows."""
        first, second = self.first.states(), self.second.states()
        elements = first.matrix * self.rho_matrix() * second.matrix.transpose() if self.rho else overlaps
        table = _by_rows(first, second, elements, overlaps)
        pairs = list(itertools.product(range(len(table)), range(len(table[0]))))
        if self._commute:
            # Then Π_i·Π_j is a projector. Its trace is a whole number, and it is zero if that is.
            for i, j in pairs:
                if (rank := squares[i][j].unique_fmpz()) is not None and (rank == 0 or not self.rho):
                    table[i][j] = arb(rank)
        if self.is_of_values:
            # A weight of zero says that Π·1 = 0.
            own, other = self.first.weights().entries, self.second.weights().entries
            for i, j in pairs:
                if is_zero(own[i]) or is_zero(other[j]):
                    table[i][j] = arb(0)
        return table

    @functools.cached_property
    def _commute(self) -> bool:
        has_one_row = any(len(each.states().groups) == 1 for each in (self.first, self.second))
        return has_one_row or commute(self.first, self.second)

    def _is_margin(self, table: list[Vector], i: int, j: int, value: fmpq) -> bool:
        """The only entry of a row or a column that is not zero is a Lebesgue weight, whose value may be known."""
        lines = (self.first, i, table[i], j), (self.second, j, [row[j] for row in table], i)
        for spectrum, index, line, place in lines if self.is_of_values else ():
            if all(map(is_zero, line[:place] + line[place + 1 :])):
                weights = spectrum.weights()
                if weights.entries[index] == value or weights.equals(index, value):
                    return True
        return False

    def _exact(self, table: list[Vector], rho: Spectrum | None) -> Callable[[int, int, fmpq], bool]:
        """Return what tells exact entries of the table of some ρ, if all is rational."""
        first, second = self.first.pencil_facts(), self.second.pencil_facts()
        if rho not in self._facts:
            is_affordable = first and second and first.characteristic() and second.characteristic()
            dyads = _dyads(rho, first) if first and is_affordable else None
            self._facts[rho] = PairFacts(first, second, dyads) if first and second and dyads else None
        if (facts := self._facts[rho]) is None:
            return lambda i, j, value: False
        return PairColumn(facts, (self.first.states().values, self.second.states().values), table).equals


def _apart(first: Spectrum, second: Spectrum) -> Callable[[int, int], bool]:
    """Return what tells that two eigenspaces differ in their symmetry, or under an operator that commutes with both."""
    own, other = _characters(first), _characters(second)
    labels = [(_met(first, third), _met(second, third)) for third in commuting_with_both(first, second)]
    return lambda i, j: are_orthogonal(own[i], other[j]) or any(left[i].isdisjoint(right[j]) for left, right in labels)


def _met(spectrum: Spectrum, third: Spectrum) -> list[set[int]]:
    """Return, for each row, those of a commuting operator that it may meet. The traces are whole numbers."""
    own, other = spectrum.states(), third.states()
    overlaps = own.matrix * other.matrix.transpose()
    return [{k for k, trace in enumerate(row) if not trace < 1} for row in _by_rows(own, other, overlaps, overlaps)]


def _characters(spectrum: Spectrum) -> list[Character]:
    groups, f = spectrum.states().groups, spectrum.f
    for structure in () if isinstance(f, Constructed) else spectrum.space.structures(f):
        if isinstance(structure, Symmetry):
            return characters(groups, structure)
    return [{}] * len(groups)


def _is_one(rho: Spectrum | None) -> bool:
    return rho is not None and isinstance(rho.f, Pure) and rho.f.terms is None


def _dyads(rho: Spectrum | None, facts: PencilFacts) -> Dyads | None:
    """Return ρ in the basis of a pencil, if it is rational there. The columns of B⁻¹ are the dual basis."""
    b, identity = facts.pencil.b, facts.pencil.b**0
    if rho is None:
        return Dyads(identity, b.inv(), ONE)
    if _is_one(rho):
        one = b.solve(fmpq_mat(facts.size, 1, facts.pencil.means))
        return Dyads(one, one, facts.unit)
    if not (own := rho.pencil_facts()) or (shift := rational_ratio(own.shift, own.scale)) is None:
        return None
    return Dyads(own.pencil.b.solve(own.pencil.a) + identity * shift, b.inv(), own.scale)
