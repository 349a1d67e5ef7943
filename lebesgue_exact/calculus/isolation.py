"""Find zeros that have no closed form, by bisection in ball arithmetic."""

import contextlib
from fractions import Fraction

from flint import arb, fmpq

from ..errors import Unproved, excerpt
from ..expressions.algebra import ONE, PI, Term, Undefined, term, x
from ..expressions.calls import derivative
from ..expressions.constants import compare, shown, sign
from ..expressions.evaluate import enclose, evaluator
from ..expressions.identities import vanishes
from ..expressions.meaning import value_at
from ..expressions.roots import Root
from ..precision.balls import error_bound
from ..precision.context import working
from .ends import End, asymptotics
from .points import point_between, power_of_two_below, rational_near, sign_at

_MOST_BOXES = 20_000
_BITS = 256
_DEEPEST = 1024  # halvings of a box, relative to its place


class Unsettled(Unproved):
    """The zeros of a formula may go on without end towards one end of the interval."""

    def __init__(self, formula: Term, end: Term) -> None:
        super().__init__(f"the break points from {excerpt(formula)} may never end towards x = {shown(end)}")
        self.end = end


def _excludes_zero(ball: arb) -> bool:
    return bool(ball > 0 or ball < 0)


@error_bound
def _change(slopes: arb, box: arb) -> arb:
    """Enclose g(x) − g(middle) on a box, as g′(box)·(x − middle): the mean value theorem."""
    return slopes * (box - box.mid())


def isolated_zeros(formula: Term, lower: Term, upper: Term) -> list[Term]:
    """Return the zeros of an analytic formula in an open interval, and none if it is shown to be zero throughout."""
    value, inside = evaluator(formula), point_between(lower, upper)
    with working(_BITS):
        is_bounded = not (lower.is_infinite or upper.is_infinite)
        if is_bounded and _excludes_zero(value(enclose(lower).union(enclose(upper))).real):
            return []
        if value(enclose(inside)).contains(0) and vanishes(formula):
            return []
    rate = derivative(formula, x)
    if rate is None:
        raise Unproved(f"cannot find the zeros of {excerpt(formula)} without its derivative")
    slope = evaluator(rate)
    found: list[Term] = []
    boxes = [(_clear_of(formula, lower, inside), _clear_of(formula, upper, inside))]
    for _ in range(_MOST_BOXES):
        if not boxes:
            return found
        left, right = boxes.pop()
        with working(_BITS + 2 * max(left.height_bits(), right.height_bits())):
            box = arb(left).union(arb(right))
            values, slopes = value(box).real, slope(box).real
            if _excludes_zero(values) or _excludes_zero(value(box.mid()).real + _change(slopes, box)):
                continue
            if values.is_finite() and _excludes_zero(slopes) and 8 * slopes.rad() < abs(slopes.mid()):
                found += _monotone_zero(formula, left, right)
                continue
            exact = _simple_zero(formula, box)
        if exact is not None and compare(lower, exact) < 0 < compare(upper, exact):
            # A multiple zero is never isolated by its slope. Make it an end, where series take over.
            return [*isolated_zeros(formula, lower, exact), exact, *isolated_zeros(formula, exact, upper)]
        boxes += [(left, (left + right) / 2), ((left + right) / 2, right)]
        if (right - left) * 2**_DEEPEST < abs(right):
            break
    raise Unproved(f"cannot isolate the zeros of {excerpt(formula)}")


def _clear_of(formula: Term, end: Term, inside: Term) -> fmpq:
    """Return a rational between `inside` and `end`, beyond which the formula has no zero."""
    if not end.is_infinite:
        inward = compare(inside, end)
        length = power_of_two_below(inward * (inside - end))
        for halvings in (2, 8, 32):
            edge = rational_near(end, length / 4**halvings) + inward * length / 2**halvings
            with working(_BITS + edge.height_bits()):
                if _excludes_zero(evaluator(formula)(enclose(end).union(arb(edge))).real):
                    return edge
    neighbourhood = End.of(formula, end, inside)
    local = asymptotics(neighbourhood.local(formula))
    for halvings in (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024, 2048):
        with working(_BITS + 2 * halvings):
            if local.sign((arb(2).log() * halvings).lower()):
                # Any point of the neighbourhood will do, so an irrational origin may be rounded a little.
                distance: fmpq = neighbourhood.step.value * fmpq(2) ** (-(halvings + 1) * neighbourhood.power)
                return rational_near(neighbourhood.origin, abs(distance) / 4) + distance
    raise Unsettled(formula, end)


def _monotone_zero(formula: Term, left: fmpq, right: fmpq) -> list[Term]:
    ends = [term(left), term(right)]
    signs = [sign_at(formula, end) for end in ends]
    if signs[0] * signs[1] >= 0:
        return [end for end, side in zip(ends, signs, strict=True) if side == 0]
    root = Root(formula, left, right).constant()
    exact = _simple_zero(formula, enclose(root))
    # The box holds one zero only, so a closed form inside it is that zero.
    return [exact if exact is not None and compare(ends[0], exact) < 0 < compare(ends[1], exact) else root]


def _simple_zero(formula: Term, box: arb) -> Term | None:
    """Return a proved zero in the box that is a simple rational or a simple multiple of π, if there is one."""
    for unit in (ONE, PI):
        middle = (box / enclose(unit)).mid().fmpq()
        for denominator in (1, 12, 1000, 10**6):
            simple = Fraction(int(middle.p), int(middle.q)).limit_denominator(denominator)
            guess = unit * fmpq(simple.numerator, simple.denominator)
            if box.overlaps(ball := enclose(guess)) and evaluator(formula)(ball).contains(0):
                with contextlib.suppress(Undefined, Unproved):
                    if sign(value_at(formula, guess)) == 0:
                        return guess
    return None
