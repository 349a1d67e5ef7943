"""Examine problems in other processes, each within a limit of processor time, which a busy machine does not stretch.

A timer that runs out ends its process. That stops even a long call into compiled code, and leaves no half-filled
cache for the next problem. Windows has no such timers, and gets no limit.
"""

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

from .cases import Case
from .outcomes import Outcome, examine

_REFERENCE_SECONDS = 20


class Result(NamedTuple):
    """What came of a problem, and the processor time of the package and the reference together."""

    number: int
    outcome: Outcome
    seconds: float


def _allow(package: float, reference: float) -> None:
    """Set both timers, 0 being off. Their signals differ, so an exit status tells which ran out."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, package)
        signal.setitimer(signal.ITIMER_VIRTUAL, reference)


def _serve(line: Connection, case_of: Callable[[int], Case], limit: float) -> None:
    parent_ended = multiprocessing.parent_process().sentinel
    while parent_ended not in wait([line, parent_ended]):
        number, started = line.recv(), time.process_time()
        case = case_of(number)
        _allow(limit, 0)
        outcome = examine(case, lambda: _allow(0, _REFERENCE_SECONDS))
        _allow(0, 0)
        line.send(Result(number, outcome, time.process_time() - started))


class _Worker:
    def __init__(self, case_of: Callable[[int], Case], limit: float) -> None:
        self.limit, self.number = limit, -1
        self.line, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(theirs, case_of, limit), daemon=True)
        self.process.start()
        theirs.close()

    def begin(self, number: int) -> None:
        self.number = number
        self.line.send(number)

    def result(self) -> Result:
        try:
            return self.line.recv()
        except EOFError:
            self.process.join()
        status = self.process.exitcode
        cause = signal.Signals(-status).name if status < 0 else f"status {status}"
        if cause == "SIGPROF":
            return Result(self.number, Outcome("timed out", f"no answer in {self.limit:g} s"), self.limit)
        if cause == "SIGVTALRM":
            return Result(self.number, Outcome("unjudged", "the reference ran out of time"), _REFERENCE_SECONDS)
        return Result(self.number, Outcome("crashed", f"the process ended with {cause}"), 0)

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.line.close()


def results(case_of: Callable[[int], Case], numbers: Iterable[int], processes: int, limit: float) -> Iterator[Result]:
    """Yield the result of each problem as it comes. The package has `limit` seconds for each."""
    waiting, busy = iter(numbers), dict[Connection, _Worker]()

    def employ(worker: _Worker | None) -> None:
        number = next(waiting, None)
        if worker and (number is None or not worker.process.is_alive()):
            worker.end()
            worker = None
        if number is not None:
            worker = worker or _Worker(case_of, limit)
            busy[worker.line] = worker
            worker.begin(number)

    try:
        for _ in range(processes):
            employ(None)
        while busy:
            for line in wait(list(busy)):
                yield busy[line].result()
                employ(busy.pop(line))
    finally:
        for worker in busy.values():
            worker.end()
