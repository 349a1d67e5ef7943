"""The eigenproblem ⟨Q_j|f|Q_k⟩α = λ⟨Q_j|Q_k⟩α of one function in one space, solved at whatever precision is asked."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

from flint import arb

from ..errors import Imprecise
from ..expressions.constants import real
from ..measures.observables import Observable
from ..moments.power_space import PowerSpace
from ..moments.space import Operator, Remembering, Space
from ..precision.balls import Real, is_point, is_zero, norm_bound
from ..precision.driver import Column, settle
from ..precision.rounding import Grid
from ..precision.values import Value, Values
from .certify import Group
from .facts import Facts, ListedFacts, PencilFacts, facts_of
from .repeats import sharpened
from .solve import is_odd, merged, spectrum_of
from .states import Eigenstates, node_column, weight_column


class Constructed(ABC):
    """An operator that is not multiplication by a function, such as a density matrix."""

    @abstractmethod
    def operator(self, space: Space) -> Operator:
        """Return its matrix in the space's orthonormal basis."""

    @abstractmethod
    def facts(self, space: Space) -> Facts:
        """Return what is known exactly about its spectrum."""


class Spectrum(Remembering):
    """Once `multiplicities` are fixed by a published result, every later computation keeps to those rows.

    A `paired` problem embeds a complex one, so each eigenvalue comes twice and its multiplicity is counted twice.
    """

    def __init__(self, space: Space, f: Observable | Constructed, grid: Grid, paired: bool = False) -> None:
        super().__init__()
        self.space, self.f, self.grid, self.paired = space, f, grid, paired
        self.multiplicities: tuple[int, ...] | None = None

    def operator(self) -> Operator:
        """Return ⟨p_j|f|p_k⟩."""
        f = self.f
        if isinstance(f, Constructed):
            return self.remembered("operator", lambda: f.operator(self.space))
        return self.remembered("operator", lambda: self.space.operator(f))

    def facts(self) -> Facts:
        """Return what exact algebra can tell. Nothing is computed until a question is asked."""
        f = self.f
        if isinstance(f, Constructed):
            return self.remembered("facts", lambda: f.facts(self.space), exact=True)
        return self.remembered("facts", lambda: facts_of(self.space.exact_form(f)), exact=True)

    def pencil_facts(self) -> PencilFacts | None:
        """Return the facts of a rational pencil, even where `facts` has a shorter way to the eigenvalues."""
        facts, space, f = self.facts(), self.space, self.f
        if isinstance(facts, ListedFacts) and isinstance(space, PowerSpace) and not isinstance(f, Constructed):
            facts = self.remembered(
                "pencil", lambda: facts_of(None if space.evidence.noise else space.pencil(f)), exact=True
            )
        return facts if isinstance(facts, PencilFacts) else None

    def states(self) -> Eigenstates:
        """Return the enclosed eigenstates."""
        return self.remembered("states", self._solve)

    def _solve(self) -> Eigenstates:
        matrix, shift = self.operator()
        groups = spectrum_of(matrix, self.paired)
        if shift:
            groups = [Group(real(shift) if v == 0 else v + real(shift), vectors) for v, vectors in groups]
        if self.multiplicities:
            groups = regrouped(groups, self.multiplicities)
        groups, closed, centre = sharpened(
            groups, () if isinstance(self.f, Constructed) else self.space.structures(self.f)
        )
        simple = 2 if self.paired else 1
        open_rows = frozenset(
            row for row, (value, vectors) in enumerate(groups) if len(vectors) > simple and not is_point(value)
        )
        open_rows -= closed
        if open_rows and self.facts().has_distinct(len(groups)):
            open_rows = frozenset()
        return Eigenstates(groups, open_rows, shift if is_odd(matrix) else centre)

    def nodes(self) -> Column:
        """Return the value-nodes: the eigenvalues."""
        states = self.states()
        scale = norm_bound(map(arb, states.values)) if len(states.groups) > 1 else None
        return self.remembered("nodes", lambda: node_column(states.values, states.open_rows, self.facts, scale))

    def weights(self) -> Column:
        """Return w_i = ⟨ψ_i⟩², the measure of the set where f is near its i-th value-node.

        They sum to ⟨1⟩, because the ψ_i are orthonormal and span the constants.
        """
        states, means = self.states(), self.space.means()
        weights: list[Real] = list(states.overlaps(means, means))
        if len(carriers := [row for row, weight in enumerate(weights) if not is_zero(weight)]) == 1:
            weights[carriers[0]] = self.space.covered_mass()
        return self.remembered("weights", lambda: weight_column(weights, states.open_rows, self.facts))

    def settle(self, compute: Callable[[], Mapping[str, Column]]) -> dict[str, Values]:
        """Round some columns that are derived from this spectrum."""
        return settle(compute, self.grid, self.space.evidence)

    def values(self, name: str, compute: Callable[[], Column]) -> Values:
        """Round one column."""
        return self.settle(lambda: {name: compute()})[name]

    def value(self, name: str, compute: Callable[[], Real]) -> Value:
        """Round one number."""
        return self.values(name, lambda: Column([compute()]))[0]

    def publish(self, compute: Callable[[], Mapping[str, Column]]) -> dict[str, Values]:
        """Round the main result, and fix its rows."""

        def with_rows() -> Mapping[str, Column]:
            columns = compute()
            seen.append(self.states().multiplicities)
            return columns

        seen: list[tuple[int, ...]] = []
        result = self.settle(with_rows)
        self.multiplicities = seen[-1]
        return result


def regrouped(groups: list[Group], multiplicities: tuple[int, ...]) -> list[Group]:
    ends = list(itertools.accumulate(len(group.vectors) for group in groups))
    wanted = list(itertools.accumulate(multiplicities))
    if not set(wanted) <= set(ends):
        raise Imprecise("the eigenvalues cannot be told apart as they were before")
    stops = [0, *(ends.index(end) + 1 for end in wanted)]
    return [merged(groups[start:stop]) for start, stop in itertools.pairwise(stops)]
