"""Check every statement on one rule."""

from dataclasses import dataclass

from ..errors import Imprecise, InputError, LebesgueError
from ..precision.context import isolated, report, working
from ..precision.values import Guarantee
from ..rule import Rule
from .materials import Materials
from .statements import STATEMENTS, beyond_exactness
from .verdicts import Check, judged


@dataclass(frozen=True, repr=False)
class Verification:
    """One check for each statement, and the guarantee of the rule that was checked."""

    checks: tuple[Check, ...]
    guarantee: Guarantee

    @property
    def passed(self) -> bool:
        """Whether every statement that applies was shown to hold."""
        return not any(check.verdict in ("fails", "inconclusive") for check in self.checks)

    def __repr__(self) -> str:
        width, lines = max(len(check.statement) for check in self.checks), []
        for check in self.checks:
            numbers = f"{check.left} vs {check.right}, residual {check.residual} (tolerance {check.tolerance})"
            detail = "; ".join(filter(None, [numbers if check.left else "", check.note]))
            lines.append(f"{check.statement:{width}}  {check.verdict:14}  {detail}")
        return "\n".join(lines)


@isolated
def verify(rule: Rule) -> Verification:
    """Check the paper's statements on the printed digits of a rule.

    One side of each comes from the nodes, weights and eigenfunctions; the other from plain moments and matrices.
    Both are enclosed, so a statement fails only if no number that rounds to the printed ones could satisfy it.
    """
    if not isinstance(rule, Rule):
        raise InputError("verify takes a numeric Rule; an exact one has identities(), and a golden file has check()")
    guard, settled = 112 + 6 * min(rule.n, 200), rule._problem.space.evidence.start
    start = rule._problem.grid.bits + guard
    higher = max(2 * start, settled + guard)
    materials: dict[int, Materials] = {}
    checks = []
    for name, statement in STATEMENTS.items():
        report(f"checking {name}")
        for bits in (start, higher, 2 * higher):
            with working(bits):
                given = materials.get(bits) or materials.setdefault(bits, Materials(rule))
                try:
                    check = judged(
                        name, statement(given), rule.digits, "remainder" if statement is beyond_exactness else None
                    )
                except (Imprecise, ZeroDivisionError) as obstacle:
                    check = Check(name, "inconclusive", note=str(obstacle))
                except LebesgueError as obstacle:
                    check = Check(name, "not applicable", note=str(obstacle))
            if check.verdict != "inconclusive" or rule._problem.space.evidence.noise:
                break
        checks.append(check)
    return Verification(tuple(checks), rule.guarantee)
