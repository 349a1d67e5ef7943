"""Time each public function at its usual size and at ten times that. Words choose the rows that contain them all.

A case makes a subject of a given size, such as a rule, and then asks things of it. Each step runs in a forked child
with caps on processor time and memory, so that no step finds another's results, and a cliff costs only the cap.
"""

import math
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import lebesgue_exact as le

from . import exact, numeric
from .case import Case

_MOST_SECONDS = 3
_MOST_BYTES = 2 * 10**9
_LEAST_SECONDS = 0.3  # a shorter time is no cliff, however it grew
_TICK = 0.001
_SLACK = 0.3  # in the exponent

Outcome = float | str  # seconds, or why there are none


def _capped(work: Callable[[], Any]) -> tuple[Outcome, Any]:
    """Return the time and the result of some work. At the cap the signal ends the process, even inside FLINT."""
    start = time.process_time()  # while the timer runs, Linux moves this clock only in ticks
    signal.setitimer(signal.ITIMER_PROF, _MOST_SECONDS)
    try:
        result = work()
    except le.LebesgueError:
        return "refused", None
    except MemoryError:
        return "out of memory", None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return time.process_time() - start, result


def _in_child(work: Callable[[Connection], None]) -> list[Outcome]:
    """Return what a forked child sends, and if it dies, why."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=work, args=(sender,))
    child.start()
    child.join()
    outcomes = []
    while receiver.poll():
        outcomes.append(receiver.recv())
    if child.exitcode:
        outcomes.append(f"over {_MOST_SECONDS} s" if child.exitcode == -signal.SIGPROF else "failed")
    return outcomes


def _answer(ask: Callable[[Any], object], subject: Any, sender: Connection) -> None:
    sender.send(_capped(partial(ask, subject))[0])


def _measure(case: Case, size: int, sender: Connection) -> None:
    """Send the outcome of making the subject, and then that of each ask."""
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    outcome, subject = _capped(partial(case.make, size))
    sender.send(outcome)
    if subject is not None:
        for ask, _ in case.asks.values():
            sender.send(_in_child(partial(_answer, ask, subject))[0])


def _row(name: str, case: Case, need: float, usual: Outcome, tenfold: Outcome) -> str:
    if isinstance(usual, float) and isinstance(tenfold, float):
        exponent = math.log10(max(tenfold, _TICK) / max(usual, _TICK))
        growth, is_steep = f"{exponent:.1f}", exponent > need + _SLACK and tenfold > _LEAST_SECONDS
    else:
        growth, is_steep = "", tenfold != "not reached"
    times = [f"{outcome:.3f} s" if isinstance(outcome, float) else outcome for outcome in (usual, tenfold)]
    cells = [name, f"{case.axis} = {case.usual:,}", *times, growth, f"{need:g}", "look" * is_steep]
    return f"| {' | '.join(cells)} |"


def rows(case: Case, words: list[str]) -> Iterator[str]:
    """Measure the rows of a case that contain all the words."""

    def is_chosen(name: str) -> bool:
        return all(word in f"{name}, {case.axis} =" for word in words)

    asks = {f"{case.name}: {name}": ask for name, ask in case.asks.items() if is_chosen(f"{case.name}: {name}")}
    if not asks and (case.need is None or not is_chosen(case.name)):
        return
    needs = {case.name: case.need} | {name: need for name, (_, need) in asks.items()}
    runs = [_in_child(partial(_measure, case._replace(asks=asks), size)) for size in (case.usual, 10 * case.usual)]
    padded = [run + ["not reached"] * len(needs) for run in runs]
    for (name, need), usual, tenfold in zip(needs.items(), *padded, strict=False):
        if need is not None:
            yield _row(name, case, need, usual, tenfold)


def _load_modules() -> None:
    """Do on a tiny, unrelated problem what would otherwise import modules on the clock."""
    for name in le.__all__:
        getattr(le, name)
    rule = le.lebesgue_quadrature("abs(cos(3*x))", le.measures.from_weight("2 + x"), 3, 5)
    rule.plot()
    rule.to_pandas()
    str(le.exact_quadrature("sin(x)", "chebyshev2", 2).steps())
    numeric.command("rule", "--measure", "chebyshev2", "-n", "2")


def main(words: list[str]) -> None:
    warnings.simplefilter("ignore", le.LebesgueWarning)
    _load_modules()
    print("| job | usual size | time | at ten times the size | exponent | needed | |\n" + "|---" * 7 + "|", flush=True)
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for case in [*numeric.CASES, *exact.CASES]:
            for row in rows(case, words):
                print(row, flush=True)
        os.chdir(home)


if __name__ == "__main__":
    main(sys.argv[1:])
