"""Keep FLINT's and mpmath's global precision out of our results, and ours out of the caller's."""

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

import mpmath
from flint import ctx

_P = ParamSpec("_P")
_T = TypeVar("_T")

# Both libraries hold one precision for the whole process, so threads take turns.
_LOCK = threading.RLock()

progress_listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress_listener", default=None)


def precision() -> int:
    """Return the working precision in bits."""
    return int(ctx.prec)


@contextmanager
def working(bits: int) -> Iterator[None]:
    """Set the working precision of ball arithmetic for a block."""
    with _LOCK:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Set the number of terms that FLINT's power series keep, for a block."""
    with _LOCK:
        saved, ctx.cap = ctx.cap, terms
        try:
            yield
        finally:
            ctx.cap = saved


def isolated(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Make an entry point start from fixed precisions, and restore the caller's however it ends."""

    @functools.wraps(function)
    def entry_point(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with working(64), mpmath.workprec(53):
            return function(*args, **kwargs)

    return entry_point


def report(step: str) -> None:
    """Tell whoever is listening which step has begun."""
    if listener := progress_listener.get():
        listener(step)
