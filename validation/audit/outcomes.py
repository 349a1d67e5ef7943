"""Put one problem to the package, and name what came of it."""

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

import lebesgue_exact as le

from ..comparison import Unresolved
from .cases import Case

RIGHT = ("proved", "bounded", "estimated", "exact")
FAILURES = ("wrong", "crashed")
OUTCOMES = (*RIGHT, "rightly refused", "refused", "timed out", "unjudged", *FAILURES)

# A refusal that denies that there is an answer. One that only leaves it open, by "may" or "whether", denies nothing.
_DENIAL = re.compile(r"diverg|\bdo(es)? not converge|\bis negative\b|\bis zero on the whole")
_DOUBT = re.compile(r"\b(may|might|whether)\b[^.;:]*")


class Outcome(NamedTuple):
    """One of `OUTCOMES`, with what there is to say about it."""

    name: str
    detail: str = ""
    claim: str = ""  # of a wrong answer: its label, or "refused"


def examine(case: Case, before_judging: Callable[[], object] = lambda: None) -> Outcome:
    """Return the outcome. A wrong digit is wrong under any label, and so is a false denial of an answer."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", le.LebesgueWarning)
            answer = case.ask()
    except le.LebesgueError as error:
        if case.must_exist and _DENIAL.search(_DOUBT.sub("", str(error))):
            return Outcome("wrong", f"it has an answer, but is refused with: {error}", "refused")
        return Outcome("refused" if case.must_exist else "rightly refused", str(error))
    except Exception as error:
        return Outcome("crashed", repr(error))
    before_judging()
    try:
        fault = answer.fault()
    except Unresolved as doubt:
        return Outcome("unjudged", f"{answer.label}, but {doubt}")
    return Outcome("wrong", f"{answer.label}, but {fault}", answer.label) if fault else Outcome(answer.label)
