"""Compare two enclosed sides of a statement, and report."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from flint import arb

from ..precision.balls import Real, magnitude
from ..precision.rounding import Decimals

Verdict = Literal["holds", "fails", "inconclusive", "not applicable", "remainder"]


@dataclass(frozen=True)
class Check:
    """One statement. Where it has many cases, the numbers are those of the worst, which `note` names.

    It holds if the residual is within the tolerance that the rounding of the rule's digits explains. "remainder"
    marks what is left beyond the degree of a theorem, which is shown but not judged.
    """

    statement: str
    verdict: Verdict
    left: str = ""
    right: str = ""
    residual: str = ""
    tolerance: str = ""
    note: str = ""


class Case(NamedTuple):
    """The claim left = right, or left ≤ right. `size` is that of the terms that were summed.

    If `has_checked_terms`, other cases check each number in `left` by itself, so its width can hide no error.
    """

    note: str
    left: Real
    right: Real
    size: Real
    is_inequality: bool = False
    has_checked_terms: bool = False


def _text(ball: arb, digits: int) -> str:
    if not ball.is_finite() or abs(magnitude(ball.mid())) > 1e6:
        return "0" if ball.is_finite() else "nan"
    return Decimals(max(1, digits)).written(ball.mid().fmpq())


def _side(ball: arb, digits: int) -> str:
    """Write only digits that hold for the whole ball."""
    if ball.contains(0) and ball.is_finite() and not ball.is_zero():
        return f"0±{_text(ball.abs_upper(), 1)}"
    if ball.is_zero() or not ball.is_finite():
        return _text(ball, 1)
    for places in range(min(digits, int(ball.rel_accuracy_bits() * 0.302)), 0, -1):
        low, high = Decimals(places).round_ends(ball)
        if low == high:
            return Decimals(places).text(low)
    return f"{_text(ball, 1)}±{_text(ball.rad(), 1)}"


def judged(statement: str, cases: Iterable[Case], digits: int, verdict: Verdict | None = None) -> Check:
    """Return the verdict on all cases. Enclosures too wide to have shown an error prove nothing, and say so."""

    def residual(case: Case) -> arb:
        difference = arb(case.left) - arb(case.right)
        return difference.max(arb(0)) if case.is_inequality and not difference.contains(0) else difference

    def severity(case: Case) -> tuple[bool, float, float]:
        excess = residual(case)
        if not (excess.is_finite() and arb(case.size).is_finite()):
            return not excess.contains(0), math.inf, 0.0
        blur = magnitude(excess.rad()) - magnitude(arb(case.size)) if not excess.rad().is_zero() else -1e300
        return (
            not excess.contains(0),
            blur if is_vague(case) else -1e300,
            magnitude(excess.mid()) - max(magnitude(excess.rad()), -1e300),
        )

    def is_vague(case: Case) -> bool:
        excess, size = residual(case), arb(case.size)
        is_finite = excess.is_finite() and size.is_finite()
        blur = (arb(case.right) if case.has_checked_terms else excess).rad()
        return not (is_finite and blur <= size.abs_upper() * arb(10) ** -(digits // 2))

    worst = max(cases, key=severity, default=None)
    if worst is None:
        return Check(statement, "inconclusive", note="there was no case to check")
    excess = residual(worst)
    found: Verdict = "fails" if not excess.contains(0) else "inconclusive" if is_vague(worst) else "holds"
    left, right = _side(arb(worst.left), digits), _side(arb(worst.right), digits)
    return Check(
        statement, verdict or found, left, right, _text(abs(excess.mid()), 2), _text(excess.rad(), 2), worst.note
    )
