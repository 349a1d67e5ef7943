"""Tensor rules: a rule on each axis, and a node at each point of their grid."""

import functools
import itertools
from collections.abc import Callable
from fractions import Fraction

from flint import arb, fmpq

from ..gauss.kinds import Kind
from ..gauss.rule import GaussRule
from ..precision.balls import Real, is_zero
from ..precision.context import precision
from ..precision.driver import Column
from .arrays import product_of
from .product_space import ProductSpace


class TensorRule:
    """The rules of one kind on the axes of a product. The last variable runs fastest."""

    def __init__(self, space: ProductSpace, kind: Kind) -> None:
        self.space, self.kind = space, kind
        self.rules = space.on_axes(lambda axis: GaussRule(axis, kind))

    def _each(self, compute: Callable[[GaussRule], Column]) -> list[Column]:
        return self.space.on_axes(lambda _, rule: compute(rule), self.rules)

    def nodes(self) -> list[Column]:
        """Return the column of each coordinate."""

        def repeated(own: Column, rows: tuple[int, ...]) -> Column:
            equals = functools.cache(own.equals)
            return Column([own.entries[k] for k in rows], lambda row, value: equals(rows[row], value), scale=own.scale)

        return list(map(repeated, self._each(GaussRule.nodes), zip(*self.space.powers.exponents, strict=True)))

    def _product(self, compute: Callable[[GaussRule], Column]) -> Column:
        """Multiply the enclosures, so that each entry is rounded once."""
        columns, grid = self._each(compute), self.space.powers.exponents

        def equals(row: int, candidate: fmpq) -> bool:
            factors = [_rational(column, k) for column, k in zip(columns, grid[row], strict=True)]
            return candidate == 0 if 0 in factors else None not in factors and product_of(factors) == candidate

        factors = itertools.product(*(column.entries for column in columns))
        return Column([fmpq(0) if any(map(is_zero, each)) else product_of(each) for each in factors], equals)

    def weights(self) -> Column:
        """Return the weights."""
        return self._product(GaussRule.weights)

    def scaled_weights(self) -> Column:
        """Return each weight over the weight functions at its node."""
        return self._product(GaussRule.scaled_weights)

    def embedded_weights(self) -> Column:
        """Return the weights of the previous tensor rule at its nodes, and 0 at the others."""
        return self._product(GaussRule.embedded_weights)

    def degree(self) -> int | float:
        """Return the highest total degree of exactness that is proved."""
        return min(rule.degree() for rule in self.rules)

    def warn_of_outer_nodes(self) -> None:
        """Warn if a free node samples the function where the measure is not."""
        for rule in self.rules:
            rule.warn_of_outer_nodes()


def _rational(column: Column, row: int) -> fmpq | None:
    """Return an entry if it is shown to be the simple rational that its ball suggests."""
    entry: Real = column.entries[row]
    if not isinstance(entry, arb):
        return entry
    middle = entry.mid().fmpq()
    guess = Fraction(int(middle.p), int(middle.q)).limit_denominator(1 << precision() // 3)
    value = fmpq(guess.numerator, guess.denominator)
    return value if (entry.is_exact() and value == middle) or column.equals(row, value) else None
