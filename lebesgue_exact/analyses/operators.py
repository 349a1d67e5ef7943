"""Several operators on one space, and the trace of their product."""

import functools
from dataclasses import dataclass, replace

from flint import arb, arb_mat

from ..eigen.facts import Facts
from ..eigen.spectrum import Constructed, Spectrum
from ..errors import InputError
from ..expressions.callables import BlackBox
from ..expressions.constants import Exact, real
from ..expressions.inputs import as_symmetric
from ..measures.observables import Christoffel, names_christoffel
from ..moments.power_space import PowerSpace
from ..moments.space import Operator, Space
from ..precision.balls import matrix_of, norm_bound
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.values import Value
from .forks import forked


@functools.singledispatch
def operator_of(result: object) -> Spectrum | None:
    """Return the operator that a result stands for, if it stands for one. Each such class registers itself."""
    return None


def in_space_of(operator: object, spectrum: Spectrum, place: int = 2) -> Spectrum:
    """Return an operator as one on a given spectrum's space, so that both share their moments and their evidence.

    It may be a Rule or a DensityMatrix on the same measure and n, "christoffel", or a symmetric matrix in the
    orthonormal basis. Pass a fork, as the operator may have something to admit. `place` numbers it in messages.
    """
    space = spectrum.space
    if names_christoffel(operator):
        return Spectrum(space, Christoffel(), spectrum.grid)
    if other := operator_of(operator):
        if other.space is not space and not are_same(other.space, space):
            raise InputError("these operators do not share one measure and one n")
        if other.space.evidence.noise and not space.evidence.noise and type(other.space) is not type(space):
            raise InputError("put the operator with uncertain moments first")
        # The noise of a callable is kept under its name, which must differ from that of every other.
        f = replace(other.f, name=f"the f of operator {place}") if isinstance(other.f, BlackBox) else other.f
        return Spectrum(space, f, spectrum.grid)
    table = as_symmetric(operator, "rho")
    if len(table) != space.size:
        raise InputError(f"rho must be a matrix of order {space.size}, not {len(table)}")
    return Spectrum(space, Given(table), spectrum.grid)


def are_same(left: Space, right: Space) -> bool:
    """Return whether two spaces have one measure and one orthonormal basis."""
    if isinstance(left, PowerSpace) and isinstance(right, PowerSpace):
        return left.powers == right.powers and left.measure == right.measure
    keys = ("gram", "columns", "weights")
    return type(left) is type(right) and all(getattr(left, key, None) == getattr(right, key, None) for key in keys)


@dataclass(frozen=True, eq=False)
class Given(Constructed):
    """An operator that is given by its matrix in the orthonormal basis."""

    table: tuple[tuple[Exact, ...], ...]

    def operator(self, space: Space) -> Operator:
        return Operator(matrix_of([[real(entry) for entry in row] for row in self.table]))

    def facts(self, space: Space) -> Facts:
        return Facts()


@isolated
def spur(first: object, *others: object) -> Value:
    """Return the trace of a product of operators, to the digits of the first.

    Each is a Rule, which stands for its f, or a DensityMatrix, all on one measure and n. So ⟨f⟩ is
    spur(rule, pure_state(1, …)), and ⟨f·P⟩ is spur(rule, density_matrix(P, …)).
    """
    if (spectrum := operator_of(first)) is None:
        raise InputError("the first operator must be a Lebesgue or Gauss rule, or a density matrix")
    spectrum = forked(spectrum)
    factors = [spectrum, *(in_space_of(other, spectrum, place) for place, other in enumerate(others, 2))]

    def column() -> Column:
        matrices = [factor.operator().whole() for factor in factors]
        size = functools.reduce(arb.__mul__, (norm_bound(matrix.entries()) for matrix in matrices))
        return Column([functools.reduce(arb_mat.__mul__, matrices).trace()], scale=size)

    return spectrum.values("spur", column)[0]
