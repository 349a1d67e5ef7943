"""The density matrices under which the eigenstates of an exact rule are weighed."""

from collections.abc import Sequence
from typing import NamedTuple

from sympy import Expr

from ..analyses.averages import weights_under
from ..analyses.density import Producing, Pure
from ..eigen.spectrum import Spectrum
from ..expressions.tree import Tree
from ..measures.observables import Christoffel
from ..precision.balls import Real
from .algebra import Algebra
from .enclosures import Twin, confirmed
from .field import Matrix
from .nodes import arranged
from .problem import ExactProblem


class State(NamedTuple):
    """|1⟩⟨1| by default. Any other is the Gram matrix of some moments, and has the `source` P or K."""

    source: Tree | Christoffel | None = None
    moments: Sequence[Expr] = ()

    def operator(self, algebra: Algebra) -> Matrix:
        """Return it as it acts on coefficients of the π_k."""
        field, size = algebra.field, algebra.size
        if self.source is None:
            return [[algebra.norms[0] if j == k == 0 else field.zero for k in range(size)] for j in range(size)]
        return algebra.operator_of(list(map(field.of, self.moments)))

    def spectrum(self, twin: Twin) -> Spectrum:
        """Return it in balls."""
        if not isinstance(self.source, Tree):
            return Spectrum(twin.space, self.source or Pure(), twin.spectrum.grid)
        terms = twin.space.terms_of(self.source.replaced(twin.values), "P", product=True)
        return Spectrum(twin.space, Producing(terms), twin.spectrum.grid)


def weights_in(state: State, problem: ExactProblem, order: Sequence[int]) -> tuple[Expr, ...]:
    """Return ⟨ψ|ρ|ψ⟩ for each node."""
    algebra = problem.algebra(*state.moments)
    weights = arranged(algebra.nodes.at(algebra.expectation(state.operator(algebra))), order)

    def enclosed(twin: Twin) -> list[Sequence[Real]]:
        weights = weights_under(twin.spectrum, state.spectrum(twin).operator().whole())
        return [twin.spectrum.nodes().entries, weights.entries]

    confirmed(problem, [arranged(algebra.nodes.roots, order), weights], enclosed)
    return weights
