"""Keep FLINT's and mpmath's global precision out of our results, and ours out of the caller's."""

import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import mpmath
from flint import ctx

from ..errors import warn

_P = ParamSpec("_P")
_T = TypeVar("_T")

# Both libraries hold one precision for the whole process, so threads take turns.
_lock = threading.RLock()
_saved: list[tuple[object, str, object]] = []  # what the thread that has the lock will put back, the oldest first

_warned: ContextVar[set[str] | None] = ContextVar("warned", default=None)  # the topics, in the outermost call
progress_listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress_listener", default=None)


def precision() -> int:
    """Return the working precision in bits."""
    return int(ctx.prec)


@contextmanager
def setting(owner: object, name: str, value: object) -> Iterator[None]:
    """Change an attribute that the whole process shares, for a block."""
    with _lock:
        before, depth = getattr(owner, name), len(_saved)
        try:
            _saved.append((owner, name, before))
            setattr(owner, name, value)
            yield
        finally:
            setattr(owner, name, before)
            del _saved[depth:]


def working(bits: int) -> AbstractContextManager[None]:
    """Set the working precision of ball arithmetic for a block."""
    return setting(ctx, "prec", bits)


def series_length(terms: int) -> AbstractContextManager[None]:
    """Set the number of terms that FLINT's power series keep, for a block."""
    return setting(ctx, "cap", terms)


@contextmanager
def _remembering(topics: set[str]) -> Iterator[None]:
    token = _warned.set(topics)
    try:
        yield
    finally:
        _warned.reset(token)


def warn_once(topic: str, message: str) -> None:
    """Warn, unless this call of an entry point has done so on this topic."""
    topics = _warned.get()
    if topics is None or topic not in topics:
        warn(message)
    if topics is not None:
        topics.add(topic)


@contextmanager
def no_warnings() -> Iterator[None]:
    """Hide all warnings for a block. One that is hidden there may still be given afterwards."""
    with _lock, setting(warnings, "filters", warnings.filters), warnings.catch_warnings(), _remembering(set()):
        warnings.simplefilter("ignore")
        yield


def isolated(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Make an entry point start from fixed precisions, and restore the caller's however it ends."""

    @functools.wraps(function)
    def entry_point(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        topics = _warned.get()
        with working(64), setting(mpmath.mp, "prec", 53), _remembering(set() if topics is None else topics):
            return function(*args, **kwargs)

    return entry_point


def isolated_property(function: Callable[[Any], _T]) -> "functools.cached_property[_T]":
    """Cache an entry point. Python 3.11's own lock is left out: one thread would take it before ours, and one after."""
    member = functools.cached_property(isolated(function))
    vars(member)["lock"] = nullcontext()
    return member


def report(step: str) -> None:
    """Tell whoever is listening which step has begun."""
    if listener := progress_listener.get():
        listener(step)


def _after_fork() -> None:
    """A child has only the thread that forked. Free the locks of the others, and put back what they had changed."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
    else:
        _lock = threading.RLock()
        while _saved:
            setattr(*_saved.pop())
    # In Python 3.11 each cached property has a lock, which it holds while it computes. Later versions have none.
    modules = [module for name, module in sys.modules.items() if name.startswith("lebesgue_exact.")]
    classes = {entry for module in modules for entry in vars(module).values() if isinstance(entry, type)}
    for member in (member for owner in classes for member in vars(owner).values()):
        if isinstance(member, functools.cached_property):
            vars(member)["lock"] = nullcontext()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
