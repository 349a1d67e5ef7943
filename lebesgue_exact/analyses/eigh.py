"""The public eigensolver, for real symmetric and complex Hermitian pencils."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

from flint import arb, fmpq

from ..display.guarantees import guarantee_lines
from ..display.results import Shown, table
from ..display.tables import Report
from ..eigen.canonical import canonical, squared_coordinates
from ..eigen.embedding import embedded
from ..eigen.facts import Facts, PencilFacts
from ..eigen.hermitian import complex_columns
from ..eigen.spectrum import Spectrum
from ..eigen.states import weight_column
from ..errors import InputError
from ..expressions.aliases import MatrixLike
from ..expressions.complexes import Hermitian, as_hermitian
from ..expressions.constants import real
from ..limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, check_memory, checked_count
from ..measures.observables import Elements
from ..moments.matrix_spaces import GramSpace
from ..precision.balls import Real, Vector, rows
from ..precision.complexes import ComplexValues, complex_value
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.rounding import Decimals
from ..precision.values import Guarantee, Undecided, Values, weakest


@dataclass(frozen=True, repr=False)
class Eigensystem(Shown):
    """The distinct eigenvalues, ascending, and all n eigenvectors in the same order, with v*Bv = 1.

    The vectors are complex if an entry of A or B has an imaginary part.
    """

    values: Values
    multiplicities: tuple[int, ...]
    vectors: tuple[Values, ...] | tuple[ComplexValues, ...]

    def _reports(self) -> Iterable[Report]:
        """One row for each vector, beside its eigenvalue."""
        each = [value for value, count in zip(self.values, self.multiplicities, strict=True) for _ in range(count)]
        entries = {f"v[{k}]": column for k, column in enumerate(zip(*self.vectors, strict=True))}
        report = table(f"Eigenvalues and eigenvectors of order {len(each)}", {"eigenvalue": each, **entries})
        return [report._replace(remarks=[report.remarks[0], *guarantee_lines(self.guarantee, self.undecided)])]

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the values and the vectors."""
        return weakest([self.values.guarantee, *(vector.guarantee for vector in self.vectors)])

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The entries that could not be decided, with their bounds."""
        return self.values.undecided + tuple(entry for vector in self.vectors for entry in vector.undecided)


@isolated
def eigh(A: MatrixLike, B: MatrixLike | None = None, digits: int = DEFAULT_DIGITS) -> Eigensystem:
    """Solve A·v = λ·B·v for a Hermitian A and a positive definite B, with every digit of λ and v proved.

    The matrices are nested lists, or mpmath, SymPy or NumPy matrices, and are taken as exact. A vector's first
    non-zero entry is real and positive; within a repeated eigenvalue that entry is zero in all later vectors.
    The cost is that of about four matrix products when the eigenvalues are well apart.

    >>> [str(value) for value in eigh([[2, 1], [1, 2]], digits=3).values]
    ['1.00e+0', '3.00e+0']
    >>> print(*eigh([[0, -1j], [1j, 0]], digits=3).vectors[1])
    (7.07e-1+0j) (0+7.07e-1j)
    """
    grid, a, b = Decimals(digits), as_hermitian(A, "A"), None if B is None else as_hermitian(B, "B")
    size = checked_count("the order of A", len(a.real), MAX_DENSE_SIZE)
    if b is not None and len(b.real) != size:
        raise InputError(f"A has order {size} but B has order {len(b.real)}")
    if a.imag or (b is not None and b.imag):
        return _complex_eigh(a, b, grid)
    check_memory(size, grid.digits)
    space = GramSpace(size, None if b is None else b.real, _unit(size, 0))
    spectrum = Spectrum(space, Elements(a.real), grid)
    result = spectrum.publish(lambda: {"values": spectrum.nodes(), **_vector_columns(spectrum, space)})
    assert spectrum.multiplicities
    return Eigensystem(result.pop("values"), spectrum.multiplicities, tuple(result.values()))


def _complex_eigh(a: Hermitian, b: Hermitian | None, grid: Decimals) -> Eigensystem:
    """Solve the real problem of twice the order, in which each eigenvalue comes twice."""
    size = 2 * len(a.real)
    check_memory(size, grid.digits)
    space = GramSpace(size, None if b is None else embedded(b), _unit(size, 0))
    spectrum = Spectrum(space, Elements(embedded(a)), grid, paired=True)
    result = spectrum.publish(
        lambda: {"values": spectrum.nodes(), **complex_columns(spectrum, _eigenspaces(spectrum, space))}
    )
    assert spectrum.multiplicities
    values, *parts = result.values()
    vectors = [ComplexValues(map(complex_value, *parts[k : k + 2])) for k in range(0, size, 2)]
    return Eigensystem(values, tuple(count // 2 for count in spectrum.multiplicities), tuple(vectors))


def _unit(size: int, k: int) -> list[fmpq]:
    return [fmpq(int(j == k)) for j in range(size)]


def _eigenspaces(spectrum: Spectrum, space: GramSpace) -> list[list[Vector]]:
    """Return a B-orthonormal basis for each row, in the coordinates of A and B."""
    states, change = spectrum.states(), space.orthonormalizer()
    if change is None:
        return [group.vectors for group in states.groups]
    stream = iter(rows(states.matrix * change))
    return [list(itertools.islice(stream, count)) for count in states.multiplicities]


def _vector_columns(spectrum: Spectrum, space: GramSpace) -> dict[str, Column]:
    states, spaces = spectrum.states(), _eigenspaces(spectrum, space)

    def projections(k: int) -> Facts:
        facts = spectrum.facts()
        if not isinstance(facts, PencilFacts):
            return Facts()
        return spectrum.remembered(("coordinate", k), lambda: facts.projected_on(_unit(space.size, k)), exact=True)

    def exact_projector(row: int) -> list[list[Real]] | None:
        if isinstance(facts := spectrum.facts(), PencilFacts):
            for root, projector in spectrum.remembered("projectors", facts.projectors, exact=True):
                value, unit = arb(real(facts.scale) * root), real(facts.unit)
                if [k for k, ball in enumerate(states.values) if value.overlaps(arb(ball))] == [row]:
                    return [[entry and entry * unit for entry in line] for line in projector.tolist()]
        return None

    def column(index: int, vector: list[Real], row: int) -> Column:
        def equals(k: int, tie: fmpq) -> bool:
            squares: Vector = squared_coordinates(spaces, k)
            is_simple = states.multiplicities[row] == 1 and vector[k] * tie > 0
            return is_simple and weight_column(squares, states.open_rows, lambda: projections(k)).equals(row, tie**2)

        doubtful = range(space.size) if index in basis.doubtful else ()
        return Column(vector, equals, doubtful, "cluster" if row in states.open_rows else "sign")

    basis = canonical(spaces, states.open_rows, projections, exact_projector)
    owners = [row for row, count in enumerate(states.multiplicities) for _ in range(count)]
    return {f"vectors[{i}]": column(i, vector, owners[i]) for i, vector in enumerate(basis.vectors)}
