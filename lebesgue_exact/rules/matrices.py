"""What may stand in a problem in place of a measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..errors import InputError, counted
from ..expressions.aliases import Json
from ..expressions.constants import Exact
from ..limits import MAX_DENSE_SIZE, checked_count
from ..measures.discrete import texts
from ..measures.observables import Christoffel, Elements, Observable, Samples, as_samples, title
from ..moments.matrix_spaces import AttributeSpace, GramSpace
from ..moments.space import Space


@dataclass(frozen=True)
class Attributes:
    """Columns of a sample that stand for the basis, in place of a measure."""

    columns: Mapping[str, Sequence[Exact]]
    weights: tuple[Exact, ...]

    def describe(self) -> Json:
        columns = [{"name": name, "values": texts(values)} for name, values in self.columns.items()]
        return {"attributes": columns, "weights": texts(self.weights)}

    def space_for(self, f: Observable) -> Space:
        """Return the span of the columns, refusing an f that has no value on each row."""
        if any(len(column) != len(self.weights) for column in self.columns.values()):
            raise InputError("every attribute must have one value for each row")
        if not isinstance(f, Christoffel):
            as_samples(f.values if isinstance(f, Samples) else title(f), len(self.weights))
        return AttributeSpace(self.columns, self.weights)

    def __str__(self) -> str:
        return f"a sample of {counted(len(self.weights), 'row')} with the attributes {', '.join(self.columns)}"


@dataclass(frozen=True)
class Gram:
    """⟨Q_j Q_k⟩ and ⟨Q_k⟩, in place of a measure."""

    table: Sequence[Sequence[Exact]]
    means: Sequence[Exact]

    def describe(self) -> Json:
        return {"gram": [texts(row) for row in self.table], "means": texts(self.means)}

    def space_for(self, f: Observable) -> Space:
        """Return the space with this Gram matrix, refusing a matrix for f that has another order."""
        assert isinstance(f, Elements)
        a, b, means = len(f.table), len(self.table), len(self.means)
        if not checked_count("the order of A", a, MAX_DENSE_SIZE) == b == means:
            raise InputError(f"A, B and the means must have one order, not {a}, {b} and {means}")
        return GramSpace(b, self.table, self.means)

    def __str__(self) -> str:
        return "a Gram matrix"
