"""Enclosed eigenstates, and the few operations from which every formula of the paper is made."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import mul

from flint import arb, arb_mat, fmpq

from ..expressions.algebra import Term
from ..precision.balls import Real, Vector, dot, error_bound, is_point, matrix_of, norm_bound, plus_minus, rows, times
from ..precision.driver import Column
from .certify import Group
from .facts import Facts


@dataclass(frozen=True)
class Eigenstates:
    """One row for each distinct eigenvalue, ascending. An open row is a cluster that may hold several.

    Vectors are coordinates in the space's orthonormal basis. Sums over a row do not depend on its basis.
    """

    groups: list[Group]
    open_rows: frozenset[int]
    centre: Term | None  # a point about which the spectrum is known to be symmetric

    @property
    def values(self) -> list[Real]:
        """The eigenvalues."""
        return [group.value for group in self.groups]

    @property
    def multiplicities(self) -> tuple[int, ...]:
        """The number of eigenvectors in each row."""
        return tuple(len(group.vectors) for group in self.groups)

    @functools.cached_property
    def matrix(self) -> arb_mat:
        """All the vectors, as rows."""
        return matrix_of([vector for group in self.groups for vector in group.vectors])

    def by_row(self, entries: Sequence[arb]) -> Vector:
        """Sum one number per vector over each row."""
        stream = iter(entries)
        return [sum(itertools.islice(stream, count), arb(0)) for count in self.multiplicities]

    def overlaps(self, left: Vector, right: Vector) -> Vector:
        """Return ⟨left|ψ⟩⟨ψ|right⟩ for each row."""
        return self.by_row([a * b for a, b in zip(times(self.matrix, left), times(self.matrix, right), strict=True)])

    def expectations(self, operator: arb_mat) -> Vector:
        """Return ⟨ψ|operator|ψ⟩ for each row."""
        pairs = zip(rows(self.matrix * operator), rows(self.matrix), strict=True)
        return self.by_row([dot(image, vector) for image, vector in pairs])

    def apply(self, factors: Sequence[Real], vector: Vector) -> Vector:
        """Return g(f)|vector⟩ = Σ g(λ)·|ψ⟩⟨ψ|vector⟩, given g on the ball of each row."""
        return list(next(self.images([factors], matrix_of([vector]))).entries())

    def images(self, functions: Sequence[Sequence[Real]], vectors: arb_mat) -> Iterator[arb_mat]:
        """Yield, for each of several g, the matrix whose rows are g(f) applied to those of another."""
        overlaps = rows(vectors * self.matrix.transpose())
        for factors in functions:
            each = [factor for factor, count in zip(factors, self.multiplicities, strict=True) for _ in range(count)]
            image = matrix_of([list(map(mul, each, line)) for line in overlaps]) * self.matrix
            if self.open_rows:
                spread = _spread([factors[row] for row in self.open_rows])
                image += matrix_of([[plus_minus(spread * norm_bound(line))] * len(each) for line in rows(vectors)])
            yield image

    def column(self, entries: Sequence[Real], scale: arb | None = None) -> Column:
        """Return one number per row, ready for rounding."""
        return Column(entries, open_rows=self.open_rows, scale=scale)


@error_bound
def _spread(factors: list[Real]) -> arb:
    """Return Σ 2·rad g(λ) over the clusters, which bounds what Σ g(λ)·|ψ⟩⟨ψ| misses of g(f) in norm.

    Inside a cluster our vectors need not be eigenvectors, but g(f) is within its radius of a constant.
    """
    return sum((2 * arb(factor).rad() for factor in factors), arb(0))


def _holders(entries: Sequence[Real], candidate: fmpq) -> int:
    """Count the entries that are not certainly different from a rational."""
    return sum(not (entry < candidate or entry > candidate) for entry in entries)


def _with_zeros(column: Column) -> Column:
    """Make proved zeros exact at once, so that whatever is derived from them is exact too."""
    zero = fmpq(0)
    doubtful = [row for row, e in enumerate(column.entries) if not is_point(e) and arb(e).contains(0)]
    if not doubtful or not column.equals(doubtful[0], zero):
        return column
    entries = [zero if row in doubtful else entry for row, entry in enumerate(column.entries)]
    return Column(entries, column.equals, column.open_rows, scale=column.scale)


def node_column(
    values: Sequence[Real], open_rows: frozenset[int], facts: Callable[[], Facts], scale: arb | None
) -> Column:
    """Return eigenvalues for rounding. A rational that is an eigenvalue belongs to the only ball that holds it."""

    def equals(row: int, candidate: fmpq) -> bool:
        is_only_holder = _holders([values[row]], candidate) == 1 == _holders(values, candidate)
        return row not in open_rows and is_only_holder and facts().has_value(candidate)

    return _with_zeros(Column(values, equals, open_rows, scale=scale))


def weight_column(weights: Sequence[Real], open_rows: frozenset[int], facts: Callable[[], Facts]) -> Column:
    """Return weights for rounding. If as many weights equal a rational as balls hold it, each of those does."""

    @functools.cache
    def all_equal(candidate: fmpq) -> bool:
        return not open_rows and facts().has_weights(candidate, _holders(weights, candidate))

    def equals(row: int, candidate: fmpq) -> bool:
        return _holders([weights[row]], candidate) == 1 and all_equal(candidate)

    return _with_zeros(Column(weights, equals, open_rows))
