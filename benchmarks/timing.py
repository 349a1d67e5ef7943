"""Time a job in a process of its own, so that nothing that an earlier run computed can be reused."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import mpmath

import lebesgue_exact as le

# Called with no arguments, it prepares the input, and returns the work to be timed. That returns some numbers.
Job = Callable[[], Callable[[], Iterable[Any]]]

_ENOUGH_SECONDS = 8
_MOST_RUNS = 3


class Timing(NamedTuple):
    """The best time, the peak memory of the whole process, and the job's numbers as text."""

    seconds: float
    megabytes: float
    numbers: list[str]


def _run(job: Job) -> Timing:
    # Tiny, unrelated problems load the modules that Python, SymPy and mpmath would otherwise import on the clock.
    le.lebesgue_quadrature("abs(cos(3*x))", le.measures.from_weight("2 + x"), 3, 5)
    le.eigh([[1, 2], [2, 3]], digits=5)
    mpmath.gauss_quadrature(2)
    work = job()
    start = time.process_time()
    numbers = work()
    seconds = time.process_time() - start
    with mpmath.workdps(400):
        texts = [mpmath.nstr(mpmath.mpf(number), 400) for number in numbers]
    return Timing(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, texts)


def timed(job: Job) -> Timing:
    """Return the best of three runs, or of fewer once they have taken some seconds."""
    runs: list[Timing] = []
    while len(runs) < _MOST_RUNS and sum(run.seconds for run in runs) < _ENOUGH_SECONDS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            runs.append(process.submit(_run, job).result())
    return min(runs)


def agreeing_digits(ours: Timing, theirs: Timing) -> int:
    """Return the digits to which the worst pair of numbers agrees."""
    with mpmath.workdps(400):
        pairs = zip(map(mpmath.mpf, ours.numbers), map(mpmath.mpf, theirs.numbers), strict=True)
        return int(-mpmath.log10(max(abs(a - b) / (abs(a) or 1) for a, b in pairs) + mpmath.mpf(10) ** -399))
