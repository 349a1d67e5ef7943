"""Members of the space as users see them: eigenfunctions and the least-squares fit."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from flint import arb, arb_mat, fmpq

from ..bases.basis import Basis, BasisLike, exact_steps, power_basis
from ..bases.families import as_basis
from ..bases.series import multiples
from ..eigen.canonical import Canonical, Projections, canonical, with_proved_zeros
from ..eigen.facts import Facts, PencilFacts
from ..eigen.spectrum import Spectrum
from ..errors import InputError, excerpt
from ..expressions.aliases import PointsLike
from ..expressions.constants import Exact
from ..measures.base import Frame
from ..measures.discrete import is_rational
from ..moments.matrix_spaces import GramSpace
from ..moments.power_space import PowerSpace
from ..moments.space import Point, Space
from ..precision.arrays import ValueArray
from ..precision.balls import Vector, diagonal_matrix, dot, matrix_of, norm_bound, rows, times
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.values import Value, Values
from ..several.arrays import outer
from .coordinates import polynomials
from .headings import subject
from .pictures import plot_members, psi_name
from .points import Legend, as_places, basis_rows, numbers_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Functional = Callable[[int], Sequence[Exact] | None]  # each output as a combination of the exact basis, if known
_MOST_EXACT_SIZE = 40


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(ABC):
    """A combination of the basis functions. Call it at a point, or at an array of points."""

    _spectrum: Spectrum = field(repr=False)

    @abstractmethod
    def _image(self, change: arb_mat, functional: _Functional) -> Column:
        """Return the coordinates times a matrix."""

    @property
    @abstractmethod
    def _legend(self) -> Legend:
        """What a picture of its values says of them."""

    @isolated
    def __call__(self, point: PointsLike) -> Value | ValueArray:
        space = self._spectrum.space

        def column(points: list[Point]) -> Column:
            return self._image(basis_rows(space, points).transpose(), lambda k: _powers_at(space, points[k]))

        return numbers_at("value", column, as_places(point, space), space, self._spectrum.grid, self._legend)

    @isolated
    def coefficients(self, basis: BasisLike | None = None) -> Values:
        """Return the coefficients in a polynomial basis, by default the measure's orthonormal polynomials.

        If the basis was given by attributes or by matrices, they are the coefficients in that.
        """
        chosen = None if basis is None else as_basis(basis)
        return self._spectrum.values("coefficients", lambda: self._image(*_change_to(chosen, self._spectrum)))


def _powers_at(space: Space, point: Point) -> list[Exact] | None:
    return space.powers_at(point) if isinstance(space, PowerSpace) else None


def _change_to(basis: Basis | None, spectrum: Spectrum) -> tuple[arb_mat, _Functional]:
    """Return the matrix from coordinates to coefficients, and the same coefficients as exact functionals."""
    space = spectrum.space
    if basis is not None:
        own = polynomials(space)
        return own.remembered(basis, lambda: own.in_basis(basis)), _basis_functional(own, basis)
    if isinstance(space, GramSpace) and (change := space.orthonormalizer()) is not None:
        return change, lambda k: [fmpq(int(j == k)) for j in range(space.size)]
    return diagonal_matrix([1] * space.size), _orthogonal_functional(spectrum)


def _pencil_facts(spectrum: Spectrum) -> PencilFacts | None:
    """Return the facts that can prove a coefficient zero, if the problem is rational and small enough."""
    facts = spectrum.facts() if spectrum.space.size <= _MOST_EXACT_SIZE else None
    return facts if isinstance(facts, PencilFacts) else None


def _projections(spectrum: Spectrum, functional: _Functional) -> Callable[[int], Facts]:
    def projections(k: int) -> Facts:
        if (facts := _pencil_facts(spectrum)) is None:
            return Facts()
        row = functional(k)
        return facts.projected_on(list(row)) if row is not None and is_rational(row) else Facts()

    return projections


def _orthogonal_functional(spectrum: Spectrum) -> _Functional:
    """Gaussian elimination turns the k-th row of the Gram matrix into ⟨π_k·Q_j⟩, a multiple of coordinate k."""

    def eliminated() -> list[list[fmpq]]:
        facts = spectrum.facts()
        assert isinstance(facts, PencilFacts)
        table: list[list[fmpq]] = facts.pencil.b.tolist()
        for k, pivot in enumerate(table):
            for row in table[k + 1 :]:
                factor = row[k] / pivot[k]
                row[:] = [entry - factor * part for entry, part in zip(row, pivot, strict=True)]
        return table

    return lambda k: spectrum.remembered("eliminated", eliminated, exact=True)[k]


def _exact_change(frame: Frame, size: int, basis: Basis) -> list[list[fmpq]]:
    """Return the coefficients in a basis of each power of t, or none unless they are rational."""
    source, target = (exact_steps(part, size - 1) for part in (power_basis(*frame), basis))
    if not all(map(is_rational, source + target)):
        return []
    return [power + [fmpq(0)] * (size - len(power)) for power in multiples(source, target, [fmpq(1)])]


def _basis_functional(space: PowerSpace, basis: Basis) -> _Functional:
    frames, sizes, exponents = space.measure.frames, space.powers.sizes, space.powers.exponents
    change = functools.cache(lambda axis: _exact_change(frames[axis], sizes[axis], basis))

    def functional(k: int) -> Sequence[Exact] | None:
        columns = [[row[j] for row in change(axis)] for axis, j in enumerate(exponents[k])]
        return outer(columns, exponents) if all(columns) else None

    return functional


def eigenvectors(spectrum: Spectrum) -> Canonical:
    """Return the eigenfunctions' coordinates, in echelon form with ⟨ψ⟩ before all the ⟨p_k|ψ⟩."""

    def compute() -> Canonical:
        states, space = spectrum.states(), spectrum.space
        projections = _projections(spectrum, _orthogonal_functional(spectrum))
        if isinstance(space, GramSpace):
            one = space.remembered("one", lambda: space.projection_of_one(), exact=True)
            if one is None or one[0] < 0 or any(one[1:]):
                return _led_by_means(spectrum, projections, one)
        # Here ⟨ψ⟩ is a multiple of ⟨p_0|ψ⟩, by a factor that is not negative.
        return canonical([group.vectors for group in states.groups], states.open_rows, projections)

    return spectrum.remembered("canonical", compute)


def _led_by_means(spectrum: Spectrum, projections: Projections, one: list[fmpq] | None) -> Canonical:
    """Put ⟨ψ⟩ = Σ ⟨p_k⟩⟨p_k|ψ⟩ before the coordinates, take the echelon form, and remove it again.

    The last coordinate in that sum is zero once ⟨ψ⟩ and those before it are, so it is never a pivot. Balls could
    not show that, so it is moved to the end.
    """
    states, means, size = spectrum.states(), spectrum.space.means(), spectrum.space.size
    last = max(k for k, c in enumerate(one) if c) if one else size - 1
    order = [*range(last), *range(last + 1, size), last]
    spaces = [
        [[dot(means[: last + 1], vector), *(vector[k] for k in order)] for vector in group.vectors]
        for group in states.groups
    ]
    led = canonical(spaces, states.open_rows, lambda k: projections(order[k - 1]) if k else spectrum.facts())
    return Canonical(
        [[*vector[1 : last + 1], vector[-1], *vector[last + 1 : -1]] for vector in led.vectors], led.doubtful
    )


@dataclass(frozen=True, eq=False, repr=False)
class Eigenfunction(Expansion):
    """ψ(x) = Σ α_k·Q_k(x), with ⟨ψ²⟩ = 1 and ⟨ψ⟩ > 0. If ⟨ψ⟩ = 0, its first non-zero ⟨p_k|ψ⟩ is positive."""

    node: Value
    _index: int

    def __repr__(self) -> str:
        return f"<eigenfunction {self._index} of {excerpt(subject(self._spectrum), 200)}, at the node {self.node}>"

    @property
    def _legend(self) -> Legend:
        return Legend(psi_name(self._index))

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw ψ on some Matplotlib axes, or on new ones, and return their figure."""
        return Eigenfunctions([self]).plot(ax)

    def _image(self, change: arb_mat, functional: _Functional) -> Column:
        spectrum = self._spectrum
        states, (vectors, doubtful) = spectrum.states(), eigenvectors(spectrum)
        entries: Vector = (matrix_of([vectors[self._index]]) * change).entries()
        row = [row for row, count in enumerate(states.multiplicities) for _ in range(count)][self._index]
        may_vanish = any(entry.contains(0) and not entry.is_zero() for entry in entries)
        if may_vanish and not states.open_rows and _pencil_facts(spectrum):
            stream = iter(rows(states.matrix * change))
            spaces = [[next(stream) for _ in range(count)] for count in states.multiplicities]
            proved = with_proved_zeros(spaces, _projections(spectrum, functional))[row]
            entries = [arb(0) if all(v[k].is_zero() for v in proved) else entry for k, entry in enumerate(entries)]
        open_rows = range(len(entries)) if self._index in doubtful else ()
        question = "cluster" if row in states.open_rows else "sign"
        return Column(entries, open_rows=open_rows, open_question=question, scale=arb(change[0, 0]))


class Eigenfunctions(tuple[Eigenfunction, ...]):
    """A tuple of eigenfunctions that can be drawn, as its slices can."""

    __slots__ = ()

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Eigenfunctions(found) if isinstance(index, slice) else found

    @isolated
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw them one above the other on some Matplotlib axes, or on new ones, and return their figure."""
        if not self:
            raise InputError("there is no eigenfunction to draw")
        nodes = {function._index: function.node for function in self}
        return plot_members(ax, self[0]._spectrum, nodes, lambda spectrum: eigenvectors(spectrum).vectors)


def eigenfunctions(spectrum: Spectrum, nodes: Values, multiplicities: Sequence[int]) -> Eigenfunctions:
    """Return all n eigenfunctions. Nothing is computed until one is asked for a number."""
    each = [node for node, count in zip(nodes, multiplicities, strict=True) for _ in range(count)]
    return Eigenfunctions(Eigenfunction(spectrum, node, index) for index, node in enumerate(each))


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Expansion):
    """The least-squares fit f_LS = Σ λ_i·⟨ψ_i⟩·ψ_i, which is the operator f applied to 1."""

    def __repr__(self) -> str:
        return f"<the least-squares fit of {excerpt(subject(self._spectrum), 200)}>"

    @property
    def _legend(self) -> Legend:
        return Legend("least-squares fit", self._spectrum)

    def _image(self, change: arb_mat, functional: _Functional) -> Column:
        vector = times(self._spectrum.operator().whole(), self._spectrum.space.means())
        entries = (matrix_of([vector]) * change).entries()
        return Column(entries, scale=norm_bound(vector))
