"""Choose a bounded window for each variable, and bound the moments of what lies outside.

Let |f| ≤ Σ g(x)·h(y)⋯. A point outside the box is outside the window of some axis. So a sum of products of integrals
in one variable bounds the moments there, in units of σ^m, for any σ > 0 on each axis.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from ..errors import MissingMoment, Unproved
from ..expressions.algebra import ONE, ZERO, Term, x
from ..expressions.evaluate import enclose
from ..expressions.tree import Tree
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import dot, error_bound
from ..precision.context import precision, report, working
from .arrays import product_of
from .separation import Summand

_STEADY_STEPS, _MOST_STEPS = 14, 48


class Axis(NamedTuple):
    """A variable, whose moments are wanted up to the degree `top`."""

    space: PolynomialSpace
    top: int

    def mass_and_spread(self) -> tuple[arb, arb]:
        """Return ⟨1⟩ and a number σ near the size that t has in the highest moment."""
        degree = self.top + self.top % 2
        moments = self.space.moments(ONE, degree + 1).balls()
        spread = (moments[degree] / moments[0]).abs_upper().root(degree).mid() if degree else arb(1)
        usable = spread if spread.is_finite() and spread > 0 else arb(1)
        # The first σ is kept, since bounds that are found at different precisions must share their unit.
        return moments[0], self.space.remembered(("spread", degree), lambda: usable, exact=True)

    @error_bound
    def weighted(self, g: Tree) -> arb:
        """Return ⟨g·(1 + (t/σ)^d)⟩ for an even d ≥ top. It is at least ⟨g·|t/σ|^m⟩ for g ≥ 0 and m ≤ d."""
        degree = self.top + self.top % 2
        moments = self.space.moments(g, degree + 1).balls()
        return (moments[0] + moments[degree] / self.mass_and_spread()[1] ** degree).abs_upper()

    def windows(self) -> Iterator[tuple[Term, Term]]:
        """Yield ever wider windows. After a while they widen quickly, as a tail that falls like a power needs."""
        (centre, half), (lower, upper) = self.space.frame, self.space.measure.interval
        with working(8):
            reach = (4 * self.mass_and_spread()[1]).mid().fmpq()
        for step in range(_MOST_STEPS):
            yield (
                centre - half * reach if lower.is_infinite else lower,
                centre + half * reach if upper.is_infinite else upper,
            )
            reach *= (fmpq(3, 2), fmpq(4, 3))[step % 2] if step < _STEADY_STEPS else 8


@error_bound
def _outside(axis: Axis, window: tuple[Term, Term], functions: Sequence[Tree], others: Sequence[arb]) -> arb:
    """Return Σ ⟨g outside the window⟩·(the other axes' whole integrals), over the terms g(x)·h(y)⋯ of the majorant."""
    is_outside = Tree("Or", Tree("<", x, window[0]), Tree(">", x, window[1]))
    return dot((axis.weighted(Tree("Piecewise", g, is_outside, ZERO, Tree("True"))) for g in functions), others)


def truncation(axes: Sequence[Axis], majorant: Sequence[Summand]) -> tuple[list[tuple[Term, Term]], arb]:
    """Return the windows, and a bound of the moments outside them that is negligible beside the majorant's own."""
    if not all(summand.is_separated for summand in majorant):
        raise Unproved("the bound of f that is known far out has too many terms")
    bits, windows, total = precision(), [], arb(0)
    with working(bits + 32):
        try:
            wholes = [
                [axis.weighted(block.f) for axis, block in zip(axes, blocks, strict=True)] for _, blocks in majorant
            ]
        except MissingMoment:
            raise Unproved(
                "the bound of f that is known far out grows too fast, so its moments may not exist"
            ) from None
        sizes = [abs(enclose(constant)) * product_of(own) for (constant, _), own in zip(majorant, wholes, strict=True)]
        for number, axis in enumerate(axes):
            others = [
                abs(enclose(c)) * product_of([arb(1), *own[:number], *own[number + 1 :]])
                for (c, _), own in zip(majorant, wholes, strict=True)
            ]
            window, bound = _window(axis, [blocks[number].f for _, blocks in majorant], others, sum(sizes) / 2**bits)
            windows.append(window)
            total += bound
    return windows, total


def _window(
    axis: Axis, functions: Sequence[Tree], others: Sequence[arb], allowed: arb
) -> tuple[tuple[Term, Term], arb]:
    if not any(end.is_infinite for end in axis.space.measure.interval):
        return axis.space.measure.interval, arb(0)
    for window in axis.windows():
        report("bounding the tails")
        bound = _outside(axis, window, functions, others)
        if bound <= allowed:
            return window, bound
    raise Unproved("the tails fall too slowly for these digits, for an f that does not separate")
