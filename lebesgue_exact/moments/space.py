"""A space of n functions with an orthonormal basis p_0, …, p_{n−1}: all that the paper's formulas need."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar

from flint import arb, arb_mat, fmpq, fmpq_mat

from ..expressions.algebra import ONE, ZERO, Term
from ..expressions.constants import Exact
from ..expressions.evaluate import enclose
from ..measures.observables import Observable
from ..precision.balls import Real, Vector, diagonal_matrix
from ..precision.context import precision
from ..precision.driver import Evidence

_T = TypeVar("_T")
Point: TypeAlias = Exact | Sequence[Exact]  # x, several coordinates, or the values there of a basis that was given


class Operator(NamedTuple):
    """⟨p_j|f|p_k⟩ = shift·δ_jk + matrix. Taking the shift out can leave exact zeros that show a symmetry."""

    matrix: arb_mat
    shift: Term = ZERO

    def whole(self) -> arb_mat:
        """Return the matrix with the shift put back."""
        return self.matrix + diagonal_matrix([enclose(self.shift)] * self.matrix.nrows())


@dataclass(frozen=True)
class Pencil:
    """The problem over the rationals: λ = shift + scale·(an eigenvalue of a against b), w = unit·(means·vector)²."""

    a: fmpq_mat
    b: fmpq_mat
    means: list[fmpq]
    shift: Term = ZERO
    scale: Term = ONE
    unit: Term = ONE


@dataclass(frozen=True)
class Listing:
    """The problem solved by inspection: the value-nodes and their weights, with repeats, in closed form."""

    values: list[Term]
    weights: Sequence[Term | None]


class Move(NamedTuple):
    """A change of variables that takes basis function k to signs[k] times function targets[k].

    It keeps the measure, and multiplies f − centre by `parity`. Doing it twice is the move numbered `square`.
    """

    targets: list[int]
    signs: list[int]
    parity: int
    square: int


@dataclass(frozen=True)
class Symmetry:
    """A group of moves. The space is `copies` alike, each of which the moves and f map into itself.

    The moves act on the p_k, unless a `change` gives the T with p_j = Σ T_jk·(basis function k), and the Gram matrix.
    """

    moves: list[Move]
    centre: Term = ZERO
    copies: int = 1
    change: tuple[arb_mat, arb_mat] | None = None


class Family(NamedTuple):
    """So many eigenvalues that equal one formula, whose symbols are unknown numbers. They may be free of weight."""

    value: Term
    multiplicity: int
    is_weightless: bool


Structure: TypeAlias = Symmetry | list[Family]  # a list of families holds every eigenvalue


class Remembering:
    """Keeps results that hold for one working precision. They are not pickled, as balls cannot be."""

    def __init__(self) -> None:
        self._memory: dict[int, dict[Hashable, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_memory": {}}

    def twin(self) -> Self:
        """Return a copy that remembers all that this one does, and from then on has its own memory."""
        twin = copy.copy(self)
        twin._memory = {
            bits: {key: dict(entry) if isinstance(entry, dict) else entry for key, entry in known.items()}
            for bits, known in self._memory.items()
        }
        return twin

    def remembered(self, key: Hashable, compute: Callable[[], _T], *, exact: bool = False) -> _T:
        """Return `compute()`, evaluating it once for the working precision, or once for all if it is exact."""
        bits = 0 if exact else precision()
        self._memory[bits] = known = self._memory.pop(bits, {})
        for stale in [old for old in self._memory if old][:-5]:
            del self._memory[stale]
        if key not in known:
            known[key] = compute()
        result: _T = known[key]
        return result


class Space(Remembering, ABC):
    """Every method answers in balls at about the working precision."""

    point_axes: ClassVar[int] = 0  # how many axes of an array one point takes up

    def __init__(self, size: int) -> None:
        super().__init__()
        self.size, self.evidence = size, Evidence(depth=40 * size)

    def under(self, evidence: Evidence) -> Self:
        """Return a twin that keeps its evidence elsewhere, as do any spaces that it is made of."""
        twin = self.twin()
        twin.evidence = evidence
        return twin

    @abstractmethod
    def __str__(self) -> str:
        """Name the measure, or what stands for it."""

    @abstractmethod
    def operator(self, f: Observable) -> Operator:
        """Return ⟨p_j|f|p_k⟩."""

    @abstractmethod
    def means(self) -> Vector:
        """Return the ⟨p_k⟩."""

    def covered_mass(self) -> Real:
        """Return Σ ⟨p_k⟩², which is ⟨1⟩ if the space holds the constants."""
        return sum((mean * mean for mean in self.means()), arb(0))

    @abstractmethod
    def basis_at(self, point: Point) -> Vector:
        """Return the p_k at a point."""

    @abstractmethod
    def exact_form(self, f: Observable) -> Pencil | Listing | None:
        """Return the problem in a form that exact algebra can question, if it has one."""

    def centre_at(self, f: Observable, point: Point) -> Term | None:
        """Return c, if a change of variables keeps the measure, the space and a point, and negates f − c."""
        return None

    def structures(self, f: Observable) -> Sequence[Structure]:
        """Return what forces eigenvalues to repeat, or weights to vanish, beyond the zeros of the matrix."""
        return ()
