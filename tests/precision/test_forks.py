"""A child that is forked while another thread computes finds the caller's settings, and computes rightly."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")

# The other thread is held at a known place until the child has ended, so the fork cannot be waiting for it.
PRELUDE = """
import os, signal, sys, threading, traceback, warnings
import lebesgue_exact as le

reached, released = threading.Event(), threading.Event()

def hold():
    if threading.current_thread() is not threading.main_thread():
        reached.set()
        released.wait(60)

def fork_during(job, check):
    reached.clear(), released.clear()
    thread = threading.Thread(target=job)
    thread.start()
    assert reached.wait(60)
    if not (child := os.fork()):
        signal.alarm(40)
        try:
            check()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    status = os.waitpid(child, 0)[1]
    released.set(), thread.join()
    assert status == 0, status
    check()
"""

COMPUTING = """
import flint, mpmath, threadpoolctl
from lebesgue_exact.precision.blas import one_thread
from lebesgue_exact.precision.context import series_length

def settings():
    threads = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    return flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec, list(warnings.filters), threads

def weight(x):
    if is_armed and x > 1e6:  # only the survey comes here, and it hides warnings
        with one_thread(), series_length(33):
            hold()
    return mpmath.exp(-x)

def check():
    assert settings() == own, settings()
    # With n = 1 the Christoffel function is the total, 2, and so is its mean.
    assert str(le.gauss_quadrature("legendre", 1, 5).christoffel_weights[0]) == "2.0000e+0"
    found = []
    thread = threading.Thread(target=lambda: found.extend(le.eigh([[2, 1], [1, 2]], digits=5).values))
    thread.start(), thread.join()
    assert found == [1, 3] and settings() == own

is_armed = False
le.eigh([[1]]), le.gauss_quadrature("legendre", 1)
flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec = 77, 7, 99
threadpoolctl.threadpool_limits(2, "blas")
own, is_armed = settings(), True
fork_during(lambda: le.gauss_quadrature(le.measures.from_weight(weight, on=(0, "oo")), 1, 3), check)

def inside_a_cached_property():
    from lebesgue_exact.precision.context import progress_listener
    rule = le.gauss_quadrature("legendre", 2, 5)
    progress_listener.set(lambda step: hold())
    rule.christoffel_weights

fork_during(inside_a_cached_property, check)

def forking(x):  # a thread that forks in its own call goes on with it
    if not (child := os.fork()):
        os._exit(flint.ctx.prec != mpmath.mp.prec or flint.ctx.prec == 77)
    return 5 + os.waitpid(child, 0)[1]

assert le.lebesgue_quadrature(forking, "dirac(1)", 1, 5).nodes[0] == 5
"""

LOADING = """
class Slow:
    def find_spec(self, name, path, target):
        if name == "lebesgue_exact.eigen.spectrum" and not reached.is_set():
            reached.set()
            released.wait(0.3)

def check():
    assert le.eigh([[2, 1], [1, 2]], digits=5).values == (1, 3)

sys.meta_path.insert(0, Slow())
fork_during(check, check)
"""

# One thread waits for its turn inside a cached property, which the thread whose turn it is then asks for.
CROSSING = """
signal.alarm(40)
first, second = (le.gauss_quadrature("legendre", 1, 5) for _ in range(2))
waiting = threading.Thread(target=lambda: first.christoffel_weights)

def f(x):
    if not reached.is_set():
        reached.set(), waiting.start(), waiting.join(0.2)
    return second.christoffel_weights[0]

assert le.lebesgue_quadrature(f, "dirac(1)", 1, 5).nodes[0] == 2
"""


@pytest.mark.parametrize("script", [COMPUTING, LOADING, CROSSING], ids=["computing", "loading", "crossing"])
def test_a_busy_thread_makes_nothing_hang(script):
    done = subprocess.run([sys.executable, "-c", PRELUDE + script], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
