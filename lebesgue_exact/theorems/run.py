"""Check every statement on one rule, or on a joint distribution."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..display.results import Shown, headed, table
from ..display.tables import Report
from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, InputError, PrecisionError
from ..limits import MAX_GAUSS_NODES
from ..precision.context import isolated, report, working
from ..precision.values import Guarantee, Value
from ..rules.joint import JointDistribution, heading_of, joint_of
from ..rules.rule import Rule, name_of, solution_of
from .margins import JOINT_STATEMENTS, JointMaterials
from .materials import Materials
from .statements import STATEMENTS, Cases, beyond_exactness
from .verdicts import Check, Verdict, judged

_M = TypeVar("_M")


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


def _checked(name: str, statement: Callable[[_M], Cases], materials: Callable[[int], _M], spectrum: Spectrum) -> Check:
    """Judge one statement, at rising precision for as long as that may help."""
    report(f"checking {name}")
    verdict: Verdict | None = "remainder" if statement is beyond_exactness else None
    previous = None
    for bits in _precisions(spectrum):
        with working(bits):
            try:
                check = judged(name, statement(materials(bits)), spectrum.grid.digits, verdict)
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


def _refuse_plain_numbers(*columns: Iterable[object]) -> None:
    """A number that a caller has swapped in does not say to how many digits it should be held."""
    if not all(isinstance(entry, Value) for column in columns for entry in column):
        raise InputError("verify checks the digits of a result; for other numbers, use testing.assert_rule_close")


def _verified_joint(found: JointDistribution) -> Verification:
    _refuse_plain_numbers(*found.weights, *found.rule_f, *found.rule_g)
    joint = joint_of(found).apart()
    shape = len(found.rule_f.nodes), len(found.rule_g.nodes)
    if [len(row) for row in found.weights] != [shape[1]] * shape[0]:
        note = f"the rules have {shape[0]} and {shape[1]} nodes, and each pair has one weight"
        checks: tuple[Check, ...] = (Check("the shape of the table", "fails", note=note),)
    else:
        materials = functools.cache(lambda bits: JointMaterials(found, joint))
        checks = tuple(
            _checked(name, statement, materials, joint.first) for name, statement in JOINT_STATEMENTS.items()
        )
    return headed(Verification(checks, found.guarantee), heading_of(found))


@isolated
def verify(rule: Rule | JointDistribution) -> Verification:
    """Check the paper's statements on the printed digits of a rule, or the margins of a joint distribution.

    One side of each comes from the nodes, weights and eigenfunctions; the other from plain moments and matrices.
    Both are enclosed, so a statement fails only if no number that rounds to the printed ones could satisfy it.
    """
    if isinstance(rule, JointDistribution):
        return _verified_joint(rule)
    if not isinstance(rule, Rule):
        raise InputError("verify takes a numeric Rule; an exact one has identities(), and a golden file has check()")
    _refuse_plain_numbers(*rule.nodes.columns("nodes").values(), rule.weights)
    if rule.n > MAX_GAUSS_NODES:
        raise InputError(f"verify sums 2n powers of n nodes, so n is limited to {MAX_GAUSS_NODES:,}")
    solution = solution_of(rule).apart()  # what the checks have to estimate must not lower the rule
    rows, heading = solution.spectrum.multiplicities, name_of(rule.problem, rule.n)
    if tuple(rule.multiplicities) != rows or not len(rule.nodes) == len(rule.weights) == len(rows):
        note = f"the problem has one node and one weight for each of the multiplicities {rows}"
        return headed(Verification((Check("the rows of the rule", "fails", note=note),), rule.guarantee), heading)
    materials = functools.cache(lambda bits: Materials(rule, solution))
    checks = tuple(_checked(name, statement, materials, solution.spectrum) for name, statement in STATEMENTS.items())
    return headed(Verification(checks, rule.guarantee), heading)
