"""Dates and durations as points: counted exactly from the earliest, in a unit of time."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq

from ..errors import InputError, excerpt
from ..expressions.constants import Exact
from ..expressions.inputs import as_exacts

DAY = 86_400
_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": DAY}
_TICKS = {"W": fmpq(7 * DAY), "D": fmpq(DAY), "h": fmpq(3600), "m": fmpq(60)} | {
    name: fmpq(1, 1000**k) for k, name in enumerate(("s", "ms", "us", "ns", "ps", "fs", "as"))
}
_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
_LIKE_A_DATE = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?(?!\d)|\d\d?([-/.])\d\d?\2(\d\d){1,2}(?![\d.])|(19|20)\d\d-[01]\d$")
_EPOCH = datetime.datetime(1970, 1, 1)


def seconds_in(time_unit: str | None) -> int:
    """Return the length of a unit; by default that is the second."""
    if time_unit not in (None, *_UNITS):
        raise InputError(f"the unit of time is one of {', '.join(_UNITS)}, not {excerpt(time_unit)}")
    return _UNITS[time_unit or "seconds"]


def from_earliest(seconds: Sequence[fmpq], time_unit: str | None) -> tuple[fmpq, ...]:
    """Count times from the earliest of them."""
    origin, unit = min(seconds), seconds_in(time_unit)
    return tuple((value - origin) / unit for value in seconds)


def seconds_of(value: Any) -> fmpq | None:
    """Return the seconds of a duration, or those since 1970 or since midnight; None for anything else, such as NaT."""
    if not isinstance(value, _TYPES) or value != value:
        return None
    if hasattr(value, "to_numpy"):  # pandas keeps nanoseconds, and gives them in UTC
        value = value.to_numpy()
    if isinstance(value, np.datetime64 | np.timedelta64):
        tick, count = np.datetime_data(value.dtype)
        if tick in _TICKS:
            return _TICKS[tick] * count * int(value.astype(np.int64))
        return seconds_of(value.astype("datetime64[D]")) if isinstance(value, np.datetime64) else None
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EPOCH, value)
    if isinstance(value, datetime.datetime):
        value = value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or datetime.timedelta())
    elif isinstance(value, datetime.date):
        value = value - _EPOCH.date()
    return fmpq(value // datetime.timedelta(microseconds=1), 10**6)


def _parsed(value: Any) -> Any:
    """Read an ISO date, and refuse any other, which would pass for arithmetic. A pandas Period stands for its start."""
    if not isinstance(value, str) or not _LIKE_A_DATE.match(text := value.strip()):
        return getattr(value, "start_time", value)
    if not re.match(r"\d{4}-\d\d-\d\d", text) or re.search(r"[.,]\d{7}", text):
        raise InputError(f"{excerpt(value)} looks like a date; convert such text first, as pandas.to_datetime does")
    if any(len(re.sub(r"\D", "", clock)) != 6 for clock in re.findall(r"([\d:]*)[.,]", text[11:])):
        # Python would take it for a fraction of a second.
        raise InputError(f"{excerpt(value)} has a fraction of an hour or a minute; write its seconds")
    try:
        return datetime.datetime.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{excerpt(value)} is no date: {error}") from None


def _sort(value: Any) -> tuple[bool, bool, bool]:
    """Return what times must share to be compared."""
    is_duration = isinstance(value, datetime.timedelta | np.timedelta64)
    return is_duration, isinstance(value, datetime.time), getattr(value, "tzinfo", None) is not None


def is_time(values: Any) -> bool:
    """Return whether a list or an array begins with a date or a duration."""
    is_ordered = isinstance(values, list | tuple) or getattr(values, "ndim", None) == 1
    return is_ordered and isinstance(_parsed(next(iter(values), None)), _TYPES)


def as_points(values: Any, name: str, time_unit: str | None = None) -> tuple[Exact, ...]:
    """Return numbers exactly, and dates or durations as counted from the earliest."""
    seconds_in(time_unit)
    if not is_time(values):
        if time_unit is not None:
            raise InputError(f"time_unit needs dates or durations, and {name} is no list or array of those")
        return as_exacts(values, name)
    times, seconds = list(map(_parsed, values)), []
    for k, time in enumerate(times):
        if (value := seconds_of(time)) is None or _sort(time) != _sort(times[0]):
            raise InputError(f"{name}[{k}] must be a time like the first, with or without a zone; not {excerpt(time)}")
        seconds.append(value)
    return from_earliest(seconds, time_unit)
