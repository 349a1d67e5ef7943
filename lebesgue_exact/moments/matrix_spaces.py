"""Spaces whose basis is not one of polynomials: given by its Gram matrix, or by the columns of a sample."""

from collections.abc import Mapping, Sequence
from operator import mul

from flint import arb, arb_mat, fmpq, fmpq_mat

from ..errors import InputError, counted, excerpt, warn
from ..expressions.algebra import ONE, ZERO, Term, term
from ..expressions.constants import Exact, real, stored
from ..expressions.inputs import as_exacts
from ..measures.discrete import is_rational, rational_matrix
from ..measures.observables import Christoffel, Elements, Observable, Samples
from ..precision.balls import Real, Vector, dot, height, matrix_of, orthonormalizer, rows, times
from .space import Operator, Pencil, Point, Space

Table = Sequence[Sequence[Exact]]
_BATCH = 4096


def _balls(table: Table) -> arb_mat:
    return matrix_of([[entry if isinstance(entry, fmpq) else real(entry) for entry in row] for row in table])


def _factored(table: Table) -> tuple[Term, fmpq_mat] | None:
    """Return (c, R) if a matrix is c times a rational matrix R."""
    factor = next((entry for row in table for entry in row if not isinstance(entry, fmpq)), ONE)
    rest = [list(row) if factor == 1 else [stored(term(entry) / factor) for entry in row] for row in table]
    matrix = rational_matrix(rest)
    return None if matrix is None else (factor, matrix)


class GramSpace(Space):
    """The span of functions Q_k with the given ⟨Q_j Q_k⟩ and ⟨Q_k⟩. With no Gram matrix they are orthonormal."""

    point_axes = 1

    def __init__(self, size: int, gram: Table | None, averages: Sequence[Exact], name: str = "B") -> None:
        super().__init__(size)
        self.gram, self.averages, self.name = gram, averages, name

    def __str__(self) -> str:
        return "a Gram matrix"

    def orthonormalizer(self) -> arb_mat | None:
        """Return the T with p_j = Σ T_jk Q_k, or None for the identity."""
        gram = self.gram
        if gram is None:
            return None
        return self.remembered("orthonormalizer", lambda: orthonormalizer(self._checked(gram), self.name))

    def _checked(self, gram: Table) -> arb_mat:
        """Balls cannot show that a matrix is singular, so a rational one is asked exactly."""
        split = self.remembered("factored", lambda: _factored(gram), exact=True)
        if split and self.remembered("singular", lambda: split[1].rank() < self.size, exact=True):
            raise InputError(f"{self.name} is not positive definite: it is singular")
        return _balls(gram)

    def _transformed(self, vector: Sequence[Exact]) -> Vector:
        change, entries = self.orthonormalizer(), [arb(real(entry)) for entry in vector]
        return entries if change is None else times(change, entries)

    def elements(self, f: Observable) -> Table:
        """Return ⟨Q_j|f|Q_k⟩."""
        if not isinstance(f, Elements):
            raise InputError("two matrices do not tell what the basis functions are, which this result needs")
        return f.table

    def operator(self, f: Observable) -> Operator:
        change, table = self.orthonormalizer(), self.elements(f)
        if is_rational(first := table[0]):
            self.evidence.depth = max(self.evidence.depth, 2048 + 40 * self.size + 4 * height(first))
        return Operator(_balls(table) if change is None else change * _balls(table) * change.transpose())

    def means(self) -> Vector:
        return self._transformed(self.averages)

    def covered_mass(self) -> Real:
        if is_rational(averages := self.averages) and (one := self.projection_of_one()):
            return sum(map(mul, averages, one), fmpq(0))
        return super().covered_mass()

    def projection_of_one(self) -> list[fmpq] | None:
        """Return the c for which Σ c_k·Q_k is nearest to the constant 1, if they are known to be rational."""
        if self.gram is None:
            return None
        if tuple(self.averages) == tuple(self.gram[0]):
            return [fmpq(int(k == 0)) for k in range(self.size)]
        gram, means = rational_matrix(self.gram), rational_matrix([self.averages])
        return None if gram is None or means is None else list(gram.solve(means.transpose()).entries())

    def basis_at(self, point: Point) -> Vector:
        """A point is given by the values of the Q_k there."""
        values = as_exacts(point, "the point, as the values of the basis functions,")
        if len(values) != self.size:
            raise InputError(f"a point is given by the values of the {self.size} basis functions, not {len(values)}")
        return self._transformed(values)

    def exact_form(self, f: Observable) -> Pencil | None:
        if isinstance(f, Christoffel):
            return None
        unit = [[fmpq(int(j == k)) for k in range(self.size)] for j in range(self.size)]
        a, b, means = _factored(self.elements(f)), _factored(self.gram or unit), _factored([self.averages])
        if not (a and b and means):
            return None
        return Pencil(a[1], b[1], list(means[1].entries()), ZERO, a[0] / b[0], means[0] ** 2 / b[0])


class AttributeSpace(GramSpace):
    """The span of some columns of a sample. Columns that depend linearly on earlier ones are left out."""

    def __init__(self, columns: Mapping[str, Sequence[Exact]], weights: Sequence[Exact]) -> None:
        self.columns = [column for column in columns.values() if is_rational(column)]
        if len(self.columns) < len(columns) or not is_rational(weights):
            raise InputError("attributes and their weights must be rational numbers")
        self.names, self.weights = list(columns), weights
        whole = self._products([*self.columns, (fmpq(1),) * len(weights)], weights)
        # G·c = 0 exactly when Σ c_k Q_k vanishes on every row that has weight, so G's pivots are a basis.
        echelon, rank = fmpq_mat(whole).rref()
        pivots = [next(k for k, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]
        self.kept = [k for k in pivots if k < len(columns)]
        self.dependent = tuple(name for k, name in enumerate(self.names) if k not in self.kept)
        if not self.kept:
            raise InputError("every attribute is zero on the rows that have weight")
        if self.dependent:
            listed = ", ".join(map(excerpt, self.dependent))
            warn(f"left out, as linear combinations of earlier columns: {listed}")
        self.holds_constants = len(columns) not in pivots
        if not self.holds_constants:
            advice = "no combination of the attributes is constant, so the weights sum to less than the total"
            warn(f"{advice}; add a column of ones")
        gram = [[whole[j][k] for k in self.kept] for j in self.kept]
        super().__init__(len(self.kept), gram, [whole[-1][k] for k in self.kept], "the Gram matrix")

    def __str__(self) -> str:
        return f"a sample of {counted(len(self.weights), 'row')}"

    @staticmethod
    def _products(columns: Sequence[Sequence[fmpq]], weights: Sequence[fmpq]) -> list[list[fmpq]]:
        total = fmpq_mat(len(columns), len(columns))
        for start in range(0, len(weights), _BATCH):
            batch = slice(start, start + _BATCH)
            weighted = fmpq_mat([list(map(mul, column[batch], weights[batch])) for column in columns])
            total += weighted * fmpq_mat([list(column[batch]) for column in columns]).transpose()
        return list(total.tolist())

    def elements(self, f: Observable) -> Table:
        if not isinstance(f, Samples) or not is_rational(f.values):
            raise InputError("with attributes as the basis there is no x; f is a column of numbers, or christoffel")
        kept = [self.columns[k] for k in self.kept]
        return self.remembered(f, lambda: self._products(kept, list(map(mul, self.weights, f.values))), exact=True)

    def operator(self, f: Observable) -> Operator:
        if not isinstance(f, Christoffel):
            return super().operator(f)
        total, change = arb_mat(self.size, self.size), self.orthonormalizer()
        assert change is not None
        for start in range(0, len(self.weights), _BATCH):
            batch = slice(start, start + _BATCH)
            values = (change * _balls([self.columns[k][batch] for k in self.kept])).transpose()
            # Where every attribute is zero, K is infinite but ψ²·K has no mass to give.
            shares = [
                weight / dot(p, p) if not all(v == 0 for v in p) else arb(0)
                for p, weight in zip(rows(values), self.weights[batch], strict=True)
            ]
            total += values.transpose() * matrix_of(
                [[v * share for v in p] for p, share in zip(rows(values), shares, strict=True)]
            )
        return Operator(total)

    def basis_at(self, point: Point) -> Vector:
        """A point is one value for each attribute, those that were left out included."""
        values = as_exacts(point, "the point, as one value for each attribute,")
        if len(values) != len(self.names):
            raise InputError(f"a point has one value for each of the {len(self.names)} attributes, not {len(values)}")
        return self._transformed([values[k] for k in self.kept])
