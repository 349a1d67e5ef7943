"""Measures w(x) dx for a user's weight."""

import contextlib
import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..calculus.pieces import pieces
from ..calculus.signs import signs
from ..calculus.symmetry import EVEN, parity
from ..errors import InputError, Unproved, excerpt
from ..expressions.algebra import INFINITY, ONE, Term, term, x
from ..expressions.aliases import FunctionLike, Json, NumbersLike
from ..expressions.callables import BlackBox
from ..expressions.constants import shown, sign
from ..expressions.expansion import expanded
from ..expressions.foreign import bridge, is_sympy
from ..expressions.inputs import as_formula, as_function
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..precision.context import isolated
from .base import Continuous, Frame, Measure, as_interval, frame_of, interval_text
from .recognition import recognised

_MOST_CENTRES = 6


@dataclass(frozen=True, repr=False)
class Weighted(Continuous):
    """function·dx between two ends. `has_proved_sign` says whether the sign was proved or is only sampled."""

    function: Tree | BlackBox
    lower: Term
    upper: Term
    has_proved_sign: bool = False

    @property
    def is_proved_positive(self) -> bool:
        return self.has_proved_sign

    @property
    def density(self) -> Tree | BlackBox:
        return self.function

    @property
    def interval(self) -> tuple[Term, Term]:
        return self.lower, self.upper

    @functools.cached_property
    def symbols(self) -> set[Tree]:
        own = self.function.symbols if isinstance(self.function, Tree) else ()
        return {*own, *self.lower.symbols, *self.upper.symbols} - {x}

    def at(self, values: Mapping[Tree, Term]) -> Measure:
        if not (self.symbols and isinstance(self.function, Tree)):
            return self
        ends = [end.replaced(values) for end in self.interval]
        measure = from_weight(self.function.replaced(values), on=ends, normalize=self.is_normalized)
        return replace(measure, variable=self.variable)

    @functools.cached_property
    def frame(self) -> Frame:
        if self.lower.is_infinite and self.upper.is_infinite and isinstance(self.function, Tree) and not self.symbols:
            for centre in _likely_centres(self.function):
                if parity(self.function, centre, INFINITY) == EVEN:
                    return Frame(centre, ONE)
        return frame_of(self.lower, self.upper)

    @property
    def is_symmetric(self) -> bool:
        if isinstance(self.function, BlackBox) or self.symbols or self.lower.is_infinite != self.upper.is_infinite:
            return False
        return parity(self.function, self.frame.centre, self.upper) == EVEN

    def _definition(self) -> Json:
        weight = self.function.describe() if isinstance(self.function, BlackBox) else str(self.function)
        return {"weight": weight, "on": [str(self.lower), str(self.upper)]}

    def _title(self) -> str:
        is_callable = isinstance(self.function, BlackBox) and self.function.source is None
        return f"weight {'from ' * is_callable}{self.function} on {interval_text(self.lower, self.upper)}"


def _likely_centres(weight: Tree) -> list[Term]:
    """A weight that is even about c usually shows x − c, or such terms on both sides of c."""
    centres = []
    for node in weight.nodes():
        if (node.op == "+" or node == x) and 1 <= degree_bound(node) <= 2:
            with contextlib.suppress(InputError, Unproved):
                if len(terms := coefficients(node) or []) > 1 and sign(terms[-1]):
                    centres.append(expanded(-term(terms[-2]) / terms[-1] / (len(terms) - 1)))
    distinct = list(dict.fromkeys(centres))[:_MOST_CENTRES]
    return list(dict.fromkeys((a + b) / 2 for a, b in itertools.combinations_with_replacement(distinct, 2)))


@isolated
def from_weight(
    weight: FunctionLike, *, on: NumbersLike = (-1, 1), breakpoints: NumbersLike = (), normalize: bool = False
) -> Measure:
    """Return weight(x)·dx on an interval, which may be infinite.

    The weight is an expression, whose break points are found, or a callable with its `breakpoints`.
    For closed forms, an expression and the ends may hold free parameters.
    """
    lower, upper = as_interval(on, parameters=True)
    function = _as_weight(weight, {*map(str, lower.symbols | upper.symbols)}, breakpoints)
    theirs = bridge().variable_of(weight) if is_sympy(weight, "Basic") else None
    measure = Weighted(function, lower, upper, is_normalized=normalize, variable=theirs)
    if isinstance(function, BlackBox) or measure.symbols:
        return measure
    with contextlib.suppress(Unproved):
        _check_sign(function, lower, upper)
        measure = replace(measure, has_proved_sign=True)
        parts = pieces(function, lower, upper)
        if len(parts) == 1 and (classical := recognised(parts[0].formula, lower, upper)):
            return replace(classical, typed=function, is_normalized=normalize, variable=theirs)
    return measure


def _as_weight(weight: FunctionLike, in_ends: set[str], breakpoints: NumbersLike) -> Tree | BlackBox:
    """Other names are parameters if they stand beside x, or occur in the interval."""
    if isinstance(weight, str | Tree) or (is_sympy(weight, "Basic") and len(weight.free_symbols) + len(in_ends) > 1):
        tree = as_formula(weight, "the weight", parameters=True)
        names = set(map(str, tree.symbols))
        if names - {"x"} and ("x" in names or names <= in_ends or isinstance(weight, Tree)):
            return tree
    return as_function(weight, "the weight", breakpoints)


def _check_sign(weight: Tree, lower: Term, upper: Term) -> None:
    """Refuse a weight that is negative anywhere, or zero throughout."""
    is_positive, ends = False, set[Term]()
    for left, right, side in signs(weight, lower, upper):
        if side < 0:
            where = f"between {shown(left)} and {shown(right)}"
            raise InputError(f"the weight {excerpt(weight)} is negative {where}; a measure must be positive")
        is_positive, ends = is_positive or side > 0, ends | {left, right}
    if not is_positive:
        if not {lower, upper} <= ends:
            raise Unproved("the weight was not shown to be positive anywhere")
        raise InputError(f"the weight {excerpt(weight)} is zero on the whole interval")


def restricted(measure: Measure, lower: Term, upper: Term) -> Measure | None:
    """Return a measure's density, before any normalisation, on a part of its interval; None if it is zero there."""
    density = measure.density
    assert density is not None
    if isinstance(density, Tree):
        with contextlib.suppress(Unproved):
            formulas = [piece.formula for piece in pieces(density, lower, upper)]
            if not any(formulas):
                return None
            if len(formulas) == 1 and (classical := recognised(formulas[0], lower, upper)):
                return classical
    return Weighted(density, lower, upper, measure.is_proved_positive)
