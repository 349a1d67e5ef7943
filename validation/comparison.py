"""Hold a printed rule against a reference, digit for digit.

The reference is computed at two precisions, and their difference is taken as its error. Where that error is too
large to tell how a number rounds, the answer is `Unresolved`: neither a pass nor a failure.
"""

import decimal
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from mpmath import mp, mpf

from .textbook import Numbers

Reference = TypeVar("Reference")
Bounds = tuple[str, str]
Route = Callable[[int], tuple[Numbers, Numbers]]  # from a working precision to all n nodes and weights

# How the textbook route fails: a divergent integral, an indefinite Gram matrix, a complex value.
BREAKDOWNS = (ArithmeticError, ValueError, TypeError, mp.NoConvergence)
SPARE_DIGITS = 10  # by which the coarser run must outdo the digits under test


class Unresolved(Exception):
    """The reference is not good enough to judge the rule."""


@dataclass(frozen=True)
class Printed:
    """A rule as its reader sees it."""

    nodes: tuple[str, ...]
    weights: tuple[str, ...]
    multiplicities: tuple[int, ...]
    digits: int
    undecided: tuple[Any, ...] = ()

    @classmethod
    def of(cls, rule: Any) -> "Printed":
        """Return what one of the package's rules prints."""
        nodes, weights = (tuple(map(str, column)) for column in (rule.nodes, rule.weights))
        return cls(nodes, weights, rule.multiplicities, rule.digits, rule.undecided)

    def bounds(self, column: str, row: int) -> Bounds | None:
        """Return the bounds of an entry that the rule calls undecided."""
        return next(((u.lower, u.upper) for u in self.undecided if (u.column, u.row) == (column, row)), None)


class Estimate(NamedTuple):
    """A reference value with its error."""

    value: mpf
    error: mpf

    @classmethod
    def of(cls, coarse: mpf, fine: mpf, noise: mpf) -> "Estimate":
        """Return the finer value. Two runs can agree by luck, so the error is never below the rounding noise."""
        return cls(fine, 10 * abs(fine - coarse) + noise)

    def is_below(self, other: "Estimate") -> bool:
        """Return whether the two are certainly distinct and in this order."""
        return bool(self.value + self.error < other.value - other.error)


def _rounding(digits: int) -> decimal.Context:
    return decimal.Context(prec=digits, rounding=decimal.ROUND_HALF_EVEN)


def rounded(value: mpf, digits: int) -> Decimal:
    """Return a binary number rounded once to significant decimal digits, ties to even."""
    sign, mantissa, exponent, _ = value._mpf_
    top, bottom = (-1) ** sign * int(mantissa) << max(exponent, 0), 1 << max(-exponent, 0)
    return _rounding(digits).divide(top, bottom)


def is_right(text: str, truth: Estimate, digits: int, scale: mpf, bounds: Bounds | None = None) -> bool:
    """Return whether the text is the correctly rounded value. A zero is judged against `scale`.

    An undecided entry claims less: that its `bounds` hold the value, and that a text other than zero is within a
    unit in its last place.
    """
    printed, (value, error) = Decimal(text), truth
    tolerance = mpf(10) ** -(digits + SPARE_DIGITS)
    if bounds:
        if error > tolerance * max(scale, abs(value)):
            raise Unresolved(f"the reference for {text} has too few digits")
        is_near = printed == 0 or abs(mpf(text) - value) <= error + mpf(10) ** (printed.adjusted() + 1 - digits)
        return bool(is_near and mpf(bounds[0]) - error <= value <= mpf(bounds[1]) + error)
    if error >= tolerance * abs(value):
        if printed == 0 and abs(value) <= error <= tolerance * scale:
            return True
        if error <= tolerance * scale and abs(mpf(text) - value) > error + abs(mpf(text)) * mpf(10) ** (1 - digits):
            return False
        raise Unresolved(f"the reference for {text} has too few digits")
    low, high = rounded(value - error, digits), rounded(value + error, digits)
    if printed not in (low, high) or len(printed.as_tuple().digits) != digits:
        return False
    wide = _rounding(digits + 3)
    middle = wide.divide(wide.add(low, high), 2)
    # This near to a tie, all but certainly it is one. The other neighbour could be right only if it is not.
    if printed != _rounding(digits).plus(middle):
        raise Unresolved(f"{text} is the odd neighbour of what looks like a tie")
    return True


def _faults(rule: Printed, coarse: tuple[Numbers, Numbers], fine: tuple[Numbers, Numbers], dps: int) -> Iterator[str]:
    if sum(rule.multiplicities) != len(fine[0]):
        yield f"the multiplicities sum to {sum(rule.multiplicities)}, not {len(fine[0])}"
        return
    noise, mass = mpf(10) ** -dps, mp.fsum(fine[1])
    reach = max(map(abs, fine[0])) if any(map(Decimal, rule.nodes)) else mpf(1)
    nodes = [Estimate.of(*pair, noise * reach) for pair in zip(coarse[0], fine[0], strict=True)]
    spans = itertools.pairwise(itertools.accumulate(rule.multiplicities, initial=0))
    for row, (node, weight, (start, stop)) in enumerate(zip(rule.nodes, rule.weights, spans, strict=True)):
        bounds = rule.bounds("nodes", row)
        for truth in nodes[start:stop]:
            if not is_right(node, truth, rule.digits, reach, bounds):
                yield f"the node {node} should be {mp.nstr(truth.value, rule.digits + 5)}"
        if not bounds and nodes[start].is_below(nodes[stop - 1]):
            yield f"the node {node} is not repeated {stop - start} times"
        if stop < len(nodes) and not nodes[stop - 1].is_below(nodes[stop]):
            raise Unresolved(f"the reference cannot part the node {node} from the next")
        # Within a repeated eigenvalue only the sum of the weights is defined.
        first, second = (mp.fsum(weights[start:stop]) for _, weights in (coarse, fine))
        truth = Estimate.of(first, second, noise * (mp.sqrt(abs(second) * mass) + noise * mass))
        if not is_right(weight, truth, rule.digits, mass, rule.bounds("weights", row)):
            yield f"the weight {weight} should be {mp.nstr(second, rule.digits + 5)}"


def first_fault(rule: Printed, route: Route, precisions: Sequence[int]) -> str | None:
    """Return the first wrong entry of the rule, or None if all are right."""
    return settled(functools.partial(_faults, rule), route, precisions)


def settled(
    faults: Callable[[Reference, Reference, int], Iterator[str]],
    route: Callable[[int], Reference],
    precisions: Sequence[int],
) -> str | None:
    """Return the first of the faults, which are judged from two runs of the route and the precision of the coarser.

    The route runs at each precision in turn until two neighbouring runs settle the matter.
    """
    coarse, doubt = None, Unresolved("a reference needs two precisions")
    for dps in precisions:
        try:
            fine = dps, route(dps)
        except BREAKDOWNS as error:
            doubt = Unresolved(f"the reference failed: {error!r}")
            continue
        if coarse:
            try:
                with mp.workdps(dps + 10):
                    return next(faults(coarse[1], fine[1], coarse[0]), None)
            except Unresolved as error:
                doubt = error
        coarse = fine
    raise doubt


def precisions(digits: int, n: int, runs: int) -> list[int]:
    """Return rising working precisions, the first with room for what the monomial basis usually loses."""
    first = digits + 2 * SPARE_DIGITS + 2 * n
    return [10 * round(first * 1.5**k / 10) for k in range(runs)]
