"""Check every statement on one rule."""

from dataclasses import dataclass

from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, InputError, PrecisionError
from ..precision.context import isolated, report, working
from ..precision.values import Guarantee
from ..rules.rule import Rule, solution_of
from ..rules.solution import Solution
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
        """Whether some statement applies, and every one that does was shown to hold."""
        verdicts = {check.verdict for check in self.checks}
        return "holds" in verdicts and not verdicts & {"fails", "inconclusive"}

    def __repr__(self) -> str:
        width, lines = max(len(check.statement) for check in self.checks), []
        for check in self.checks:
            numbers = f"{check.left} vs {check.right}, residual {check.residual} (tolerance {check.tolerance})"
            detail = "; ".join(filter(None, [numbers if check.left else "", check.note]))
            lines.append(f"{check.statement:{width}}  {check.verdict:14}  {detail}")
        return "\n".join(lines)


def _precisions(spectrum: Spectrum) -> list[int]:
    guard, evidence = 112 + 6 * min(spectrum.space.size, 200), spectrum.space.evidence
    start = spectrum.grid.bits + guard
    higher = max(2 * start, evidence.start + guard)
    return [start] if evidence.noise else [start, higher, 2 * higher, 4 * higher, 8 * higher]


def _checked(name: str, rule: Rule, solution: Solution, materials: dict[int, Materials]) -> Check:
    """Judge one statement, at rising precision for as long as that may help."""
    report(f"checking {name}")
    statement, previous = STATEMENTS[name], None
    for bits in _precisions(solution.spectrum):
        with working(bits):
            given = materials.get(bits) or materials.setdefault(bits, Materials(rule, solution))
            try:
                check = judged(
                    name, statement(given), rule.digits, "remainder" if statement is beyond_exactness else None
                )
            except (Imprecise, ZeroDivisionError) as obstacle:
                check = Check(name, "inconclusive", note=str(obstacle))
                continue
            except PrecisionError as obstacle:
                return Check(name, "inconclusive", note=str(obstacle))
            except InputError as obstacle:
                return Check(name, "not applicable", note=str(obstacle))
        # A finite tolerance that no longer shrinks comes from the printed digits.
        if check.verdict != "inconclusive" or check.tolerance == previous != "nan":
            break
        previous = check.tolerance
    return check


@isolated
def verify(rule: Rule) -> Verification:
    """Check the paper's statements on the printed digits of a rule.

    One side of each comes from the nodes, weights and eigenfunctions; the other from plain moments and matrices.
    Both are enclosed, so a statement fails only if no number that rounds to the printed ones could satisfy it.
    """
    if not isinstance(rule, Rule):
        raise InputError("verify takes a numeric Rule; an exact one has identities(), and a golden file has check()")
    solution = solution_of(rule).apart()  # what the checks have to estimate must not lower the rule
    rows = solution.spectrum.multiplicities
    if tuple(rule.multiplicities) != rows or not len(rule.nodes) == len(rule.weights) == len(rows):
        note = f"the problem has one node and one weight for each of the multiplicities {rows}"
        return Verification((Check("the rows of the rule", "fails", note=note),), rule.guarantee)
    materials: dict[int, Materials] = {}
    checks = tuple(_checked(name, rule, solution, materials) for name in STATEMENTS)
    return Verification(checks, rule.guarantee)
