"""Products of measures."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, excerpt
from ..expressions.algebra import VARIABLES, Term
from ..expressions.aliases import Json, NumberLike
from ..expressions.tree import Tree
from ..limits import MAX_FILE_LINES
from ..precision.context import isolated
from .base import Frame, Measure, MeasureLike, Several


@dataclass(frozen=True, repr=False)
class Product(Several):
    """dμ(x)·dν(y)·dλ(z) for two or three `parts`. It is normalized if they all are."""

    parts: tuple[Measure, ...]

    @property
    def factors(self) -> tuple[Measure, ...]:
        return self.parts

    @property
    def variables(self) -> tuple[Term, ...]:
        return VARIABLES[: len(self.parts)]

    @property
    def frames(self) -> tuple[Frame, ...]:
        return tuple(part.frame for part in self.parts)

    def normalized(self) -> "Product":
        return _of([part.normalized() for part in self.parts])

    def __rmul__(self, factor: NumberLike) -> "Product":
        return _of([self.parts[0].__rmul__(factor), *self.parts[1:]])

    @property
    def symbols(self) -> set[Tree]:
        return set().union(*(part.symbols for part in self.parts))

    def at(self, values: Mapping[Tree, Term]) -> "Product":
        return _of([part.at(values) for part in self.parts])

    @property
    def is_finite(self) -> bool:
        return all(part.is_finite for part in self.parts)

    @property
    def row_shape(self) -> tuple[int, ...]:
        return tuple(len(part.rows) for part in self.parts)

    @functools.cached_property
    def rows(self) -> Sequence[Any]:
        """The points of the grid, as tuples in the order of an array's entries."""
        if (count := math.prod(self.row_shape)) > MAX_FILE_LINES:
            raise InputError(f"the grid has {count:,} points, and at most {MAX_FILE_LINES:,} can be listed")
        return list(itertools.product(*(part.rows for part in self.parts)))

    @property
    def _states_normalization(self) -> bool:
        return False

    def _definition(self) -> Json:
        if all(part.is_typeable for part in self.parts):
            return {"name": self._title()}
        return {"product": [part.describe() for part in self.parts]}

    def _title(self) -> str:
        return " * ".join(map(_factor_text, self.parts))


def _factor_text(factor: Measure) -> str:
    text = str(factor)
    needs_brackets = factor.shares or text.startswith("weight ") or text.endswith(", normalized")
    return f"({text})" if needs_brackets else text


def _of(parts: Sequence[Measure]) -> Product:
    return Product(tuple(parts), is_normalized=all(part.is_normalized for part in parts))


@isolated
def product(*measures: MeasureLike) -> Measure:
    """Return the product of two or three measures. The first is that of x, the second of y, and the third of z.

    >>> product("legendre on [0, 1]", "hermite")
    legendre on [0, 1] * hermite on (-oo, oo)
    """
    from .lookup import as_measure

    given = [as_measure(measure, parameters=True) for measure in measures]
    parts = [part for measure in given for part in measure.factors or [measure]]
    if not 2 <= len(parts) <= len(VARIABLES):
        raise InputError(f"a product has two or three factors, for x, y and z, not {len(parts)}")
    for part in parts:
        if len(part.variables) > 1:
            raise InputError(f"each factor of a product has one variable, and {excerpt(part)} has several")
    return _of(parts)
