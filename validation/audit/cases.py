"""What the audit needs of a problem: a way to ask the package, and a way to judge what it says."""

import functools
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mpmath import mp, mpf

from .. import textbook
from ..comparison import Bounds, Estimate, Printed, first_fault, is_right, precisions, settled
from ..problems import Problem
from ..textbook import Numbers

Moments = Callable[[int], tuple[Numbers, Numbers]]  # from a count to ⟨x^m⟩ and ⟨f·x^m⟩, at the ambient precision

CLOSED = (150, 200, 400)  # working precisions for moments that have a closed form, and so cost little
_LABELS = ["proved", "bounded", "estimated"]


class Answer(NamedTuple):
    """The package's label on a result. `fault` runs the reference, and returns what is wrong if anything is."""

    label: str
    fault: Callable[[], str | None]


class Case(NamedTuple):
    """One problem. `call` is Python that repeats `ask`. If it `must_exist`, then to deny an answer is wrong.

    `problem` is set by `rule_case`, so that the same rule can be put to the checker.
    """

    call: str
    ask: Callable[[], Answer]
    must_exist: bool = True
    problem: Problem | None = None


class Entry(NamedTuple):
    """One printed number. If it is undecided, it has bounds."""

    text: str
    bounds: Bounds | None = None


def rule_case(problem: Problem, moments: Moments | None = None, dps: Sequence[int] = ()) -> Case:
    """Return the case of a rule. Its reference starts from `moments`, by default those of the problem's definition."""

    def route(dps: int) -> tuple[Numbers, Numbers]:
        with mp.workdps(dps):
            return textbook.lebesgue_rule(*(moments or problem.moments)(2 * problem.n - 1), problem.n)

    def ask() -> Answer:
        rule, runs = problem.solve(), dps or precisions(problem.digits, problem.n, runs=4)
        return Answer(rule.guarantee, functools.partial(first_fault, Printed.of(rule), route, runs))

    return Case(str(problem), ask, problem=problem)


def impossible_case(problem: Problem, reason: str) -> Case:
    """Return the case of a problem that has no answer, so that any digits are wrong."""

    def ask() -> Answer:
        rule = problem.solve()
        return Answer(rule.guarantee, lambda: f"it gives the node {rule.nodes[0]} though {reason}")

    return Case(str(problem), ask, must_exist=False)


def first_wrong(entries: Sequence[Entry], digits: int, truth: Callable[[], Numbers], dps: Sequence[int]) -> str | None:
    """Return the first entry that differs from the truth, which is computed at the ambient precision."""

    def route(dps: int) -> Numbers:
        with mp.workdps(dps):
            return list(map(mpf, truth()))

    def faults(coarse: Numbers, fine: Numbers, dps: int) -> Iterator[str]:
        if len(entries) != len(fine):
            yield f"there are {len(entries)} numbers, not {len(fine)}"
        scale = max(1, *map(abs, fine))
        for row, (entry, *pair) in enumerate(zip(entries, coarse, fine, strict=True)):
            if not is_right(entry.text, Estimate.of(*pair, scale * mpf(10) ** -dps), digits, scale, entry.bounds):
                yield f"entry {row}, {entry.text}, should be {mp.nstr(pair[1], digits + 5)}"

    return settled(faults, route, dps)


def answer_of(
    values: Sequence[Any], digits: int, truth: Callable[[], Numbers], dps: Sequence[int], label: str | None = None
) -> Answer:
    """Return the answer that consists of some of the package's numbers, by default under their weakest label."""
    entries = [Entry(str(v), v.undecided and (v.undecided.lower, v.undecided.upper)) for v in values]
    weakest = max((value.guarantee for value in values), key=_LABELS.index)
    return Answer(label or weakest, functools.partial(first_wrong, entries, digits, truth, dps))


def size(rng: random.Random, most: int = 3) -> tuple[int, int]:
    """Return a small n, and a number of digits."""
    return min(most, rng.choice([1, 1, 2, 2, 3])), rng.choice([3, 6, 8, 10, 12, 15, 17])


def as_mpf(value: Fraction | int) -> mpf:
    """Return a rational at the ambient precision."""
    return mpf(value.numerator) / value.denominator
