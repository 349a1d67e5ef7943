"""Measures w(x) dx for a user's weight."""

import contextlib
import functools
import itertools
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
from ..expressions.inputs import as_function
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
    def frame(self) -> Frame:
        if self.lower.is_infinite and self.upper.is_infinite and isinstance(self.function, Tree):
            for centre in _likely_centres(self.function):
                if parity(self.function, centre, INFINITY) == EVEN:
                    return Frame(centre, ONE)
        return frame_of(self.lower, self.upper)

    @property
    def is_symmetric(self) -> bool:
        if isinstance(self.function, BlackBox) or self.lower.is_infinite != self.upper.is_infinite:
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
    """
    lower, upper = as_interval(on)
    function = as_function(weight, "the weight", breakpoints)
    measure = Weighted(function, lower, upper, is_normalized=normalize)
    if isinstance(function, BlackBox):
        return measure
    with contextlib.suppress(Unproved):
        _check_sign(function, lower, upper)
        measure = replace(measure, has_proved_sign=True)
        parts = pieces(function, lower, upper)
        if len(parts) == 1 and (classical := recognised(parts[0].formula, lower, upper)):
            return replace(classical, typed=function, is_normalized=normalize)
    return measure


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
