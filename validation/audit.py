"""An audit of the proofs: `python -m validation.audit --count N --seed S`.

Random problems are solved by the package and, at far higher precision, by the textbook route. A wrong digit in a
`proved` result is a defect in an error bound.
"""

import argparse
import contextlib
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import lebesgue_exact as le

from .campaign import random_problem
from .checks import Check
from .comparison import BREAKDOWNS, Printed, Unresolved, first_fault, precisions
from .problems import Problem

OUTCOMES = {
    "compared": "proved, and every digit agrees with the reference",
    "refused": "the package raised one of its own errors",
    "bounded": "not proved, and no digit was found wrong",
    "estimated": "not proved, and no digit was found wrong",
    "skipped": "proved, but the reference was not good enough to judge",
    "wrong": "a digit, a zero or a multiplicity differs from the reference",
    "crashed": "the package raised some other error",
    "hung": "the package ran out of time",
}
FAILURES = ("wrong", "crashed", "hung")

_SLICE_SEED = 2
_PACKAGE_SECONDS = 60
_REFERENCE_SECONDS = 10


class Outcome(NamedTuple):
    """One of `OUTCOMES`, with what there is to say about it."""

    name: str
    detail: str = ""


class _OutOfTime(BaseException):
    """Not an Exception, so that no handler in the code being timed can swallow it."""


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Limit processor time, which a busy machine does not stretch. Windows has no such timer, and gets no limit."""

    def expire(*_: object) -> None:
        raise _OutOfTime

    if not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGPROF, expire)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def _has_answer(problem: Problem) -> bool:
    """Return whether the textbook route runs through, which suggests that a refusal was needless."""
    with contextlib.suppress(*BREAKDOWNS, _OutOfTime), _time_limit(_REFERENCE_SECONDS):
        return bool(problem.textbook_rule(50))
    return False


def examine(problem: Problem) -> Outcome:
    """Solve a problem both ways. Results that are not proved are compared too, since their digits should be right."""
    try:
        with _time_limit(_PACKAGE_SECONDS):
            rule = problem.solve()
    except le.LebesgueError as error:
        return Outcome(
            "refused", f"{error} (the textbook route {'has an' if _has_answer(problem) else 'has no'} answer)"
        )
    except _OutOfTime:
        return Outcome("hung", f"no answer in {_PACKAGE_SECONDS} s")
    except Exception as error:
        return Outcome("crashed", repr(error))
    notes = [*rule.estimated_steps, *map(str, rule.undecided[:1])]
    try:
        with _time_limit(_REFERENCE_SECONDS):
            fault = first_fault(Printed.of(rule), problem.textbook_rule, precisions(problem.digits, problem.n, runs=3))
    except (Unresolved, _OutOfTime) as doubt:
        reason = str(doubt) or "the reference ran out of time"
        return Outcome("skipped" if rule.guarantee == "proved" else rule.guarantee, "; ".join([*notes, reason]))
    if fault:
        return Outcome("wrong", f"{rule.guarantee}, but {fault}")
    return Outcome("compared" if rule.guarantee == "proved" else rule.guarantee, "; ".join(notes))


def campaign(count: int, seed: int, start: int = 0) -> Iterator[tuple[int, Problem, Outcome]]:
    """Yield each problem with its number and its outcome."""
    for index in range(start, start + count):
        problem = random_problem(seed, index)
        yield index, problem, examine(problem)


def checks(quick: bool) -> Iterator[Check]:
    """Check a slice of the campaign. Most of it must really be compared, or it would show nothing."""
    count, compared = 30 if quick else 200, 0
    for index, problem, outcome in campaign(count, _SLICE_SEED):
        compared += outcome.name == "compared"
        if outcome.name in FAILURES:
            yield Check(f"problem {index}, {problem}", f"{outcome.name}: {outcome.detail}")
        elif outcome.name == "compared":
            yield Check(f"problem {index}", None)
    yield Check(f"{compared} of {count} were compared", None if compared >= 0.85 * count else "that is too few")


def main() -> int:
    """Print each problem that was not compared and found right, as a call that repeats it, and then the counts."""
    parser = argparse.ArgumentParser(prog="python -m validation.audit", description=__doc__)
    parser.add_argument("--count", type=int, default=200, help="how many problems to draw")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start", type=int, default=0, help="the number of the first problem")
    options, counts, started = parser.parse_args(), Counter[str](), time.process_time()
    for index, problem, outcome in campaign(options.count, options.seed, options.start):
        counts[outcome.name] += 1
        if outcome.name != "compared":
            print(f"{index} {outcome.name}: {outcome.detail}\n    {problem}", flush=True)
    for name, meaning in OUTCOMES.items():
        print(f"{counts[name]:6} {name:10} {meaning}")
    print(f"{time.process_time() - started:.0f} s of processor time")
    return int(any(counts[name] for name in FAILURES) or not counts["compared"])


if __name__ == "__main__":
    sys.exit(main())
