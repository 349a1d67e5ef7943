"""All distinct roots of a node polynomial, and functions of them."""

import math
from collections.abc import Sequence

import sympy
from sympy import Expr

from .assumptions import Assumptions
from .factors import Factor
from .field import Field, Ratio
from .forms import Form, form_of
from .symbols import parameters_of


class Nodes:
    """The roots, factor by factor. That order does not depend on which other constants the field holds."""

    def __init__(self, field: Field, polynomial: Ratio, half: Ratio | None = None) -> None:
        found = [Factor(field, part, int(count)) for part, count in polynomial.top.factor()[1] if part.degrees()[0] > 0]
        self.field, self.factors = field, sorted(found, key=self._key)
        self.forms = [form_of(factor, half) for factor in self.factors]

    @staticmethod
    def _key(factor: Factor) -> tuple[int, list[object]]:
        return factor.degree, [sympy.default_sort_key(factor.field.expression(c)) for c in factor.monic]

    @property
    def places(self) -> list[tuple[Form, int]]:
        """Each root as its form and its index there."""
        return [(form, index) for form in self.forms for index in range(form.factor.degree)]

    @property
    def roots(self) -> list[Expr]:
        """The roots, written out."""
        return [root for form in self.forms for root in form.roots]

    @property
    def multiplicities(self) -> list[int]:
        """How often each root occurs."""
        return [form.factor.multiplicity for form, _ in self.places]

    @property
    def polynomial(self) -> Expr:
        """The node polynomial up to a constant, factored."""
        field = self.field
        parts = ([field.expression(c, field.variables[0] ** k) for k, c in enumerate(f.whole)] for f in self.factors)
        return sympy.Mul(*[sympy.Add(*part) ** f.multiplicity for part, f in zip(parts, self.factors, strict=True)])

    @property
    def square_free(self) -> Ratio:
        """The polynomial that has each root once."""
        return math.prod((self.field.whole(factor.polynomial) for factor in self.factors), start=self.field.one)

    def at(self, value: Ratio) -> list[Expr]:
        """Return a function of z at each root."""
        return [entry for form in self.forms for entry in form.at(value)]

    def total(self, value: Ratio) -> Ratio:
        """Return the sum of a function of z over the distinct roots."""
        return sum((factor.total(value) for factor in self.factors), self.field.zero)


def need_real(nodes: Nodes, known: Assumptions) -> None:
    """Warn if roots that no theorem keeps real are not shown to be so for all values of the parameters."""
    for form in nodes.forms if known.symbols else ():
        (_, square, root, monic), factor = form.standard, form.factor
        if factor.degree == 2:
            square, root, monic = -factor.centred(2), None, []
        is_fixed = factor.degree == 1 or not any(parameters_of(nodes.field.expression(c)) for c in monic)
        if not (is_fixed and (root or known.sign_of(nodes.field.expression(square)) == 1)):
            known.doubt("the nodes are real")
    known.announce()


def arranged(column: Sequence[Expr], order: Sequence[int]) -> tuple[Expr, ...]:
    """Return a column that follows the factors in the order of a result's rows."""
    return tuple(column[k] for k in order)
