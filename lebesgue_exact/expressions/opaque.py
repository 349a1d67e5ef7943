"""Constants that SymPy may carry about, but not look into.

SymPy decides whether a number is zero, and what its sign is, from two-digit floats. So it holds that
sin(log(1 + exp(−50))) is zero, and rewrites whatever contains it. Inside an Opaque atom such a call is out of its
reach, and any value that it asks for comes from a ball.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import acb, arb, fmpq
from sympy import Expr
from sympy.core.expr import AtomicExpr

from ..errors import Unproved
from ..precision.context import precision, working
from .evaluate import Node, compiled, enclose, evaluator
from .functions import x


class Opaque(AtomicExpr):  # type: ignore[misc]
    """A real constant that is known by its definition and by its enclosures."""

    __slots__ = ("definition",)
    is_number = is_real = is_commutative = True

    def __new__(cls, definition: Expr) -> "Opaque":
        atom: Opaque = super().__new__(cls)
        atom.definition = definition
        return atom

    def __getnewargs__(self) -> tuple[Expr]:
        return (self.definition,)

    def _hashable_content(self) -> tuple[Expr]:
        return (self.definition,)

    def _sympystr(self, printer: Any) -> str:
        text = str(printer.doprint(self.definition))
        return text if self.definition.is_Function else f"({text})"

    def _eval_evalf(self, prec: int) -> Any:
        for bits in (prec + 64, 4 * prec + 1024):
            with working(bits):
                try:
                    ball = enclose(self)
                except Unproved:
                    break
            if ball.rel_accuracy_bits() > prec + 2 and not ball.is_zero():
                return sympy.Float._new(ball.mid()._mpf_, prec)
        return None

    def enclosure(self, variables: tuple[Expr, ...]) -> Node:
        """Enclose the constant."""
        return compiled(self.definition, ())


class Root(Opaque):
    """The one zero of an analytic expression between two rationals, where its slope keeps one sign."""

    __slots__ = ()

    @classmethod
    def between(cls, equation: Expr, lower: fmpq, upper: fmpq) -> "Root":
        """Name the zero. The caller has shown that it exists and that the slope does not vanish."""
        return cls(sympy.Tuple(equation, *(sympy.Rational(int(end.p), int(end.q)) for end in (lower, upper))))

    def _sympystr(self, printer: Any) -> str:
        return f"(the zero of {self.definition[0]} near {float(self):.6g})"

    def enclosure(self, variables: tuple[Expr, ...]) -> Node:
        """Enclose the zero by Newton's method on intervals, each step of which keeps it inside."""
        equation, lower, upper = self.definition
        value, slope = evaluator(equation), evaluator(equation.diff(x))

        def refine(point: Sequence[acb]) -> acb:
            with working(precision() + 32 + max(abs(upper.p), upper.q).bit_length()):
                ball: arb = enclose(lower).union(enclose(upper))
                while True:
                    step = ball.mid() - value(ball.mid()).real / slope(ball).real
                    if not step.is_finite() or not 4 * (narrower := ball.intersection(step)).rad() < 3 * ball.rad():
                        return acb(ball)
                    ball = narrower

        return refine


def revealed(expr: Expr) -> Expr:
    """Return an expression in SymPy's own terms, for users. Roots have no such form, and stay."""
    hidden = {atom: revealed(atom.definition) for atom in expr.atoms(Opaque) if not isinstance(atom, Root)}
    return expr.xreplace(hidden)
