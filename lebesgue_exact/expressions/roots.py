"""A constant that has no closed form here: the zero of a formula between two rationals."""

from dataclasses import dataclass

from flint import acb, arb, fmpq

from ..precision.context import precision, working
from .algebra import Term, x
from .calls import derivative
from .evaluate import evaluator


@dataclass(frozen=True)
class Root:
    """The one zero of an equation from `lower` to `upper`, where it is analytic and its slope keeps one sign."""

    equation: Term
    lower: fmpq
    upper: fmpq

    def __str__(self) -> str:
        return f"(the zero of {self.equation} near {float((self.lower + self.upper) / 2):.6g})"

    def constant(self) -> Term:
        """Return the zero as a Term."""
        return Term("root", value=self)

    def enclose(self) -> acb:
        """Enclose the zero by Newton's method on intervals, each step of which keeps it inside."""
        rate = derivative(self.equation, x)
        assert rate is not None
        value, slope = evaluator(self.equation), evaluator(rate)
        with working(precision() + 32 + max(self.lower.height_bits(), self.upper.height_bits())):
            ball = arb(self.lower).union(arb(self.upper))
            while True:
                step = ball.mid() - value(ball.mid()).real / slope(ball).real
                if not step.is_finite() or not 4 * (narrower := ball.intersection(step)).rad() < 3 * ball.rad():
                    return acb(ball)
                ball = narrower
