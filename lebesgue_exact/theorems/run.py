"""Check every statement on one rule."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..display.results import Shown, headed, table
from ..display.tables import Report
from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, InputError, PrecisionError
from ..limits import MAX_GAUSS_NODES
from ..precision.context import isolated, report, working
from ..precision.values import Guarantee
from ..rules.rule import Rule, name_of, solution_of
from ..rules.solution import Solution
from .materials import Materials
from .statements import STATEMENTS, beyond_exactness
from .verdicts import Check, judged


@dataclass(frozen=True, repr=False)
class Verification(Shown):
    """One check for each statement, and the guarantee of the rule that was checked."""

    checks: tuple[Check, ...]
    guarantee: Guarantee

    def _reports(self) -> Iterable[Report]:
        names = ("statement", "verdict", "residual", "tolerance", "note")
        columns = {name: [getattr(check, name) for check in self.checks] for name in names}
        heading = f"{'Passed' if self.passed else 'Not passed'}: the checks of the {self._heading}"
        return [table(heading, columns, index="", guarantee=self.guarantee)]

    @property
    def passed(self) -> bool:
        """Whether some statement applies, and every one that does was shown to hold."""
        verdicts = {check.verdict for check in self.checks}
        return "holds" in verdicts and not verdicts & {"fails", "inconclusive"}


def in_full(verification: Verification) -> str:
    """Write one line for each check, with both of its sides."""
    width, lines = max(len(check.statement) for check in verification.checks), []
    for check in verification.checks:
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
    if rule.n > MAX_GAUSS_NODES:
        raise InputError(f"verify sums 2n powers of n nodes, so n is limited to {MAX_GAUSS_NODES:,}")
    solution = solution_of(rule).apart()  # what the checks have to estimate must not lower the rule
    rows, heading = solution.spectrum.multiplicities, name_of(rule.problem, rule.n)
    if tuple(rule.multiplicities) != rows or not len(rule.nodes) == len(rule.weights) == len(rows):
        note = f"the problem has one node and one weight for each of the multiplicities {rows}"
        return headed(Verification((Check("the rows of the rule", "fails", note=note),), rule.guarantee), heading)
    materials: dict[int, Materials] = {}
    checks = tuple(_checked(name, rule, solution, materials) for name in STATEMENTS)
    return headed(Verification(checks, rule.guarantee), heading)
