"""Put the stored rules of the catalogue and of a slice of the audit to the checker.

`python -m validation.opinion` rewrites this part's table in docs/validation.md, and no other.
"""

import functools
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import lebesgue_exact as le

from . import checker, page
from .audit.cases import Answer, Case
from .audit.families import ROUND, case_of
from .audit.outcomes import FAILURES, RIGHT, Outcome
from .audit.workers import results
from .catalogue import CATALOGUE
from .checks import Check
from .comparison import Unresolved
from .problems import Problem

_SEED = 2
_SECONDS = {"catalogue": 60, "audit": 3}  # for the package, on each problem
_LEAST_CONFIRMED = 0.4


def _contradiction(rule: le.Rule) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        le.save(rule, Path(folder) / "rule.json")
        status, report = checker.verdict(Path(folder) / "rule.json")
    if status == 2:
        raise Unresolved(report)
    return report if status else None


def _problem(source: str, number: int) -> Problem | None:
    """Return a numbered problem, or None where the audit asks for something other than a rule in one variable."""
    if source == "catalogue":
        return list(CATALOGUE.values())[number]
    case = case_of(_SEED, number)
    return case.problem if case.must_exist else None


def _case(source: str, number: int) -> Case:
    """Return a case for the audit's workers, with the checker as its reference."""
    problem = _problem(source, number)

    def ask() -> Answer:
        rule = problem.solve()
        return Answer(rule.guarantee, functools.partial(_contradiction, rule))

    return Case(str(problem), ask)


@functools.cache
def outcomes(source: str, quick: bool) -> dict[int, Outcome]:
    """Return the outcome of each problem that the package neither refused nor ran out of time on."""
    if source == "catalogue":
        numbers = range(0, len(CATALOGUE), 3 if quick else 1)
    else:
        numbers = [number for number in range(len(ROUND) * (1 if quick else 8)) if _problem(source, number)]
    found = results(functools.partial(_case, source), numbers, 1, _SECONDS[source])
    return {number: outcome for number, outcome, _ in found if outcome.name not in ("refused", "timed out")}


def checks(quick: bool) -> Iterator[Check]:
    """Check that no rule is contradicted, and that enough are confirmed for this to mean something."""
    for source in _SECONDS:
        found, confirmed = outcomes(source, quick), 0
        for number, outcome in found.items():
            if outcome.name in FAILURES:
                yield Check(f"{source}, {_problem(source, number)}", f"{outcome.name}: {outcome.detail}")
            elif outcome.name in RIGHT:
                confirmed += 1
                yield Check(f"{source}, problem {number}", None)
        is_enough = confirmed >= max(_LEAST_CONFIRMED * len(found), 1)
        yield Check(f"{source}: {confirmed} of {len(found)} were confirmed", None if is_enough else "that is too few")


def shares() -> str:
    """Return the table of what the checker said."""
    rows = []
    for source in _SECONDS:
        counts = Counter(outcome.name for outcome in outcomes(source, False).values())
        confirmed, total = sum(counts[name] for name in RIGHT), counts.total()
        share = f"{confirmed} ({confirmed / max(total, 1):.0%})"
        rows.append([f"`{source}`", total, share, counts["unjudged"], sum(counts[name] for name in FAILURES)])
    return page.table(["problems of", "rules", "confirmed", "beyond it, or undecided", "contradicted"], rows)


if __name__ == "__main__":
    page.refresh({"opinion": shares()})
    failed = [f"{check.name}: {check.fault}" for check in checks(False) if check.fault]
    sys.exit("\n".join(failed) or 0)
