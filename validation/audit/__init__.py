"""Random problems, built to make the package print a wrong digit. Run it with `python -m validation.audit`."""

import functools
from collections.abc import Iterator

from ..checks import Check
from .families import ROUND, case_of
from .outcomes import FAILURES, RIGHT
from .workers import results

_SEED = 2
_SECONDS = 3
_LEAST_SETTLED = 0.8


def checks(quick: bool) -> Iterator[Check]:
    """Check a slice of every family. Most of it must really be settled, or it would show nothing."""
    count, settled = len(ROUND) * (1 if quick else 4), 0
    for number, outcome, _ in results(functools.partial(case_of, _SEED), range(count), 1, _SECONDS):
        name = f"problem {number} of seed {_SEED}"
        if outcome.name in FAILURES:
            yield Check(f"{name}, {case_of(_SEED, number).call}", f"{outcome.name}: {outcome.detail}")
        elif outcome.name in (*RIGHT, "rightly refused"):
            settled += 1
            yield Check(name, None)
    yield Check(f"{settled} of {count} were settled", None if settled >= _LEAST_SETTLED * count else "that is too few")
