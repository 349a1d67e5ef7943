"""The result of one check, and the two ways of reaching it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from mpmath import mp

from .comparison import Printed, Route, Unresolved, first_fault, precisions


class Check(NamedTuple):
    """What was checked, and what is wrong with it if anything is."""

    name: str
    fault: str | None


def digit_for_digit(name: str, rule: Printed, route: Route, dps: Sequence[int] = ()) -> Check:
    """Check a rule against a reference. These problems were chosen, so one that cannot be judged is a failure."""
    try:
        return Check(name, first_fault(rule, route, dps or precisions(rule.digits, len(rule.nodes), runs=5)))
    except Unresolved as doubt:
        return Check(name, str(doubt))


def at_most(name: str, error: Any, tolerance: Any) -> Check:
    """Check that an error is within a tolerance. A NaN is not."""
    return Check(name, None if error <= tolerance else f"{mp.nstr(error, 3)} exceeds {mp.nstr(tolerance, 3)}")
