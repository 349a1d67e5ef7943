"""Measures w(x) dx for a user's weight."""

import contextlib
import itertools
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, S

from ..errors import InputError, Unproved, excerpt
from ..expressions.callables import BlackBox
from ..expressions.constants import shown, sign, value_at, vanishes
from ..expressions.functions import x
from ..expressions.inputs import as_constant, as_expression, as_list
from ..expressions.pieces import Piece, pieces
from ..expressions.points import point_between
from ..expressions.polynomials import coefficients
from ..expressions.symmetry import EVEN, parity
from ..expressions.zeros import zeros
from ..precision.context import isolated
from .base import Frame, Measure, as_interval, interval_text
from .recognition import recognised
from .sign import is_plainly_nonnegative


@dataclass(frozen=True, repr=False)
class Weighted(Measure):
    """weight·dx between two ends. `is_proved_positive` says whether the sign was proved or is only sampled."""

    weight: Expr | BlackBox
    lower: Expr
    upper: Expr
    is_proved_positive: bool = False

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.lower, self.upper

    @property
    def frame(self) -> Frame:
        if self.lower.is_infinite and self.upper.is_infinite and isinstance(self.weight, Expr):
            # A weight that is even about c usually shows x − c.
            for part in sorted(self.weight.find(lambda node: node.is_Add), key=str):
                line = coefficients(part)
                if line and len(line) == 2 and parity(self.weight, c := x - part / part.diff(x), S.Infinity) == EVEN:
                    return Frame(c.expand(), S.One)
        return super().frame

    @property
    def is_symmetric(self) -> bool:
        """Whether the measure is shown to be even in t."""
        if isinstance(self.weight, BlackBox) or bool(self.lower.is_infinite) != bool(self.upper.is_infinite):
            return False
        return parity(self.weight, self.frame.centre, self.upper) == EVEN

    def _definition(self) -> dict[str, Any]:
        weight = {"callable": True} if isinstance(self.weight, BlackBox) else str(self.weight)
        return {"weight": weight, "on": [str(self.lower), str(self.upper)]}

    def _title(self) -> str:
        weight = "from a callable" if isinstance(self.weight, BlackBox) else self.weight
        return f"weight {weight} on {interval_text(self.lower, self.upper)}"


def as_black_box(function: Any, name: str, breakpoints: Any) -> BlackBox | None:
    """Return a user's function as a black box, or None if it is not a callable."""
    points = tuple(as_constant(point, "a break point") for point in as_list(breakpoints, "the break points"))
    return BlackBox(function, name, points) if callable(function) and not isinstance(function, Expr) else None


@isolated
def from_weight(weight: Any, *, on: Any = (-1, 1), breakpoints: Any = (), normalize: bool = False) -> Measure:
    """Return weight(x)·dx on an interval, which may be infinite.

    The weight is an expression, whose break points are found, or a callable with its `breakpoints`.
    """
    lower, upper = as_interval(on)
    if box := as_black_box(weight, "the weight", breakpoints):
        return Weighted(box, lower, upper, is_normalized=normalize)
    expr = as_expression(weight, "the weight")
    measure = Weighted(expr, lower, upper, is_normalized=normalize)
    with contextlib.suppress(Unproved):
        parts = pieces(expr, lower, upper)
        if not sum(_is_positive_somewhere(piece, expr) for piece in parts):
            raise InputError(f"the weight {excerpt(expr)} is zero on the whole interval")
        measure = replace(measure, is_proved_positive=True)
        if len(parts) == 1 and (classical := recognised(parts[0].formula, lower, upper)):
            return replace(classical, typed=expr, is_normalized=normalize)
    return measure


def _is_positive_somewhere(piece: Piece, weight: Expr) -> bool:
    """Refuse a piece that is negative anywhere, and return whether it is not zero throughout."""
    ends = [piece.lower, piece.upper]
    if not is_plainly_nonnegative(piece.formula, *ends):
        try:
            ends[1:1] = zeros(piece.formula, *ends)
        except Unproved:
            if any(end.is_infinite for end in ends):  # a finite stretch may still show that it is negative
                inner = point_between(*ends)
                near = [inner + side * 40 if end.is_infinite else end for side, end in zip((-1, 1), ends, strict=True)]
                _is_positive_somewhere(Piece(near[0], near[1], piece.formula), weight)
            raise
    for lower, upper in itertools.pairwise(ends):
        side = sign(value_at(piece.formula, point_between(lower, upper)))
        if side < 0:
            where = f"between {shown(lower)} and {shown(upper)}"
            raise InputError(f"the weight {excerpt(weight)} is negative {where}; a measure must be positive")
        if side == 0:
            if not vanishes(piece.formula):
                raise Unproved(f"cannot find the sign of {piece.formula}")
            return False
    return True
