"""Refusals. Each message names the cause and, where there is one, the remedy."""

import importlib
import inspect
import warnings
from types import ModuleType


class LebesgueError(Exception):
    """The base of every refusal."""


class InputError(LebesgueError, ValueError):
    """The input cannot be read, or does not state a problem that has an answer."""


class PrecisionError(LebesgueError, ArithmeticError):
    """The problem may have an answer, but the digits asked for cannot be reached."""


class MissingMoment(InputError):
    """Only the moments of degree below `available` exist, or are known."""

    def __init__(self, cause: str, available: int = 0) -> None:
        super().__init__(cause)
        self.available = available


class MissingPackage(InputError, ImportError):
    """An optional package is not installed."""


class LebesgueWarning(UserWarning):
    """The result is right for the input as given, which may not be the input that was meant."""


class Unproved(PrecisionError):
    """One step has no rigorous treatment. Callers that can estimate instead catch this."""


class Imprecise(PrecisionError):
    """A step failed at the present working precision. The precision driver catches this and tries higher."""


def warn(message: str) -> None:
    """Issue a LebesgueWarning that points at the caller's own line, however deep in the package we are."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(("lebesgue_exact.", "functools")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, LebesgueWarning, stacklevel=level)


def excerpt(text: object, width: int = 60) -> str:
    """Quote a user's text for a message: short, and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[: width - 1] + "…")


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,000 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def optional(module: str) -> ModuleType:
    """Import a package that only some features need, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingPackage(f"this needs {package}, which is not installed: pip install {package}") from None
