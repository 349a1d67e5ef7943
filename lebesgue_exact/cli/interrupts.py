"""Ctrl-C ends a command at once, with status 130.

Python would raise KeyboardInterrupt only once FLINT returns, which can take minutes. So the process that computes
leaves the signal to the system, which ends it on the spot. `files.disk` holds the signal back while it writes.
"""

import contextlib
import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def _stop_on_interrupt() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # a background job is meant to go on
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def become_worker() -> None:
    """Let this process end on Ctrl-C and, on Linux, whenever its parent does."""
    _stop_on_interrupt()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))


def supervise() -> None:
    """Return in the process that is to do the work.

    A shell reports death by SIGINT as 130, but other callers see no status at all. So on Linux the work is done by
    a child, and this process only waits for it, passes the signal on, and exits with its status.
    """
    _stop_on_interrupt()
    if sys.platform != "linux" or signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # until each side is ready for it
    try:
        if child := os.fork():
            signal.signal(signal.SIGINT, lambda *_: _interrupt(child))
        else:
            become_worker()
    except OSError:
        child = 0
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if child:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status < 0 and os.isatty(2):
            os.write(2, b"\r\x1b[K")  # the line of progress
        os._exit(status if status >= 0 else 128 - status)


def _interrupt(child: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.kill(child, signal.SIGINT)
