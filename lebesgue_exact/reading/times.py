"""Dates, times of day and durations as exact seconds."""

import datetime
import itertools
import re
import sys
from collections.abc import Iterator, Sequence

from flint import fmpq

from ..errors import InputError, excerpt
from ..expressions.literals import read_number
from ..measures.times import DAY, seconds_of
from ..precision.context import report
from .account import Account

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    rf"(?P<date>\d{{1,4}}(?P<mark>[-/.])\d\d?(?P=mark)\d{{1,4}}|\d{{4}}-\d\d"
    rf"|(?:\d\d?[-. ] ?)?{_MONTH}[- ]\d{{4}}|\d\d?[- ]{_MONTH}[- ]\d\d|{_MONTH} \d\d?,? \d{{4}})"
)
_CLOCK = (
    r"(?P<hours>\d{1,9}):(?P<minutes>\d\d?)(?::(?P<seconds>\d\d?))?(?P<fraction>[.,]\d+)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<ahead>\d\d):?(?P<past>\d\d)?)?"
)
_STAMP = re.compile(rf"{_DATE}(?:(?:t|,? +|_){_CLOCK})?", re.IGNORECASE | re.ASCII)
_ELAPSED = re.compile(rf"(?P<minus>-)?(?:(?P<days>\d+)(?: days?,? \+?|d ?|[-.]))?{_CLOCK}", re.IGNORECASE | re.ASCII)
_COUNT = r"(\d+(?:\.\d+)?)"
_SPELLED = re.compile(  # PT1H30M, 1h 30min, 2 days
    r"(?!P[^T]*M)"  # P1M is a month
    rf"(?=P?T?\d)(?:P|(?=.*(?:[a-z] ?\d|day)))(?:{_COUNT} ?d(?:ays?)? ?)?T?(?:{_COUNT} ?h ?)?"
    rf"(?:{_COUNT} ?m(?:in)? ?)?(?:{_COUNT} ?s)?(?<=[a-z])",
    re.IGNORECASE | re.ASCII,
)
_STOPWATCH = re.compile(r"-?\d+:\d\d?[.,]\d+")  # minutes and seconds
_LONGEST = 80
_BATCH = 2**14
_ORDERS = {"ymd": "%Y-%m-%d", "dmy": "%d-%m-%Y", "mdy": "%m-%d-%Y"}


def is_time(cell: str, date_format: str | None = None) -> bool:
    """Return whether a cell has the form of a date, a time of day or a duration."""
    if len(cell) > _LONGEST:
        return False
    if _STAMP.fullmatch(cell) or _ELAPSED.fullmatch(cell) or _SPELLED.fullmatch(cell):
        return True
    return date_format not in (None, "none") and _in_format(cell, str(date_format)) is not None


def has_clock(cell: str) -> bool:
    """Return whether a time has hours and minutes."""
    return ":" in cell


def may_be_months(cells: Sequence[str]) -> bool:
    """Return whether fractions such as 11/2023, or 12/23 beside 01/24, are likelier to be dates."""
    with_year = re.compile(r"(0?[1-9]|1[0-2])/(19|20)\d\d|(19|20)\d\d/(0?[1-9]|1[0-2])")
    is_short = all(re.fullmatch(r"\d\d?/\d\d?", cell) for cell in cells)
    is_padded = is_short and (any(re.search(r"\b0\d", cell) for cell in cells) or {5} == set(map(len, cells)))
    return is_padded or all(map(with_year.fullmatch, cells))


def seconds_in_column(
    cells: Sequence[str], lines: Sequence[int], date_format: str | None, account: Account
) -> list[fmpq]:
    """Return the seconds of each cell, from an origin that they share."""
    seconds: list[fmpq | None]
    if date_format is not None:
        seconds, form = (
            [_in_format(cell, date_format) for cell in _with_progress(cells)],
            f"a time of the form {excerpt(date_format)}",
        )
    elif _STAMP.fullmatch(cells[0]):
        seconds, form = _stamps(cells, lines, account), "a date like the first; see --date-format and --lines"
    else:
        seconds, form = (
            list(map(_elapsed, _with_progress(cells))),
            "a time like the first; see --date-format and --lines",
        )
    found = []
    for line, cell, value in zip(lines, cells, seconds, strict=True):
        if value is None:
            raise account.refusal(line, f"{excerpt(cell)} is not {form}")
        found.append(value)
    if date_format is None and not _STAMP.fullmatch(cells[0]) and has_clock(cells[0]):
        return _on_a_clock(found, cells, lines, account)
    return found


def _with_progress(cells: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(cells), _BATCH):
        report(f"reading the time of row {start + 1:,} of {len(cells):,}")
        yield from cells[start : start + _BATCH]


def _in_format(cell: str, date_format: str) -> fmpq | None:
    try:
        return seconds_of(datetime.datetime.strptime(cell, date_format))
    except (ValueError, re.error):
        return None


def _clock(match: re.Match[str], most_hours: int) -> fmpq | None:
    """Return the seconds since midnight, in UTC if a zone is given."""
    if match["hours"] is None:
        return fmpq(0)
    hours, minutes, seconds = int(match["hours"]), int(match["minutes"]), int(match["seconds"] or 0)
    if minutes > 59 or seconds > 60 or hours > (12 if match["half"] else most_hours):
        return None
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "pm")
    zone = (60 * int(match["ahead"] or 0) + int(match["past"] or 0)) * (-1 if match["sign"] == "-" else 1)
    figures = (match["fraction"] or ".")[1:]
    scale, unit = 10 ** len(figures), 60 if match["seconds"] is None else 1  # a fraction is one of the last part
    return fmpq((3600 * hours + 60 * (minutes - zone) + seconds) * scale + unit * int(figures or 0), scale)


def _elapsed(cell: str) -> fmpq | None:
    if len(cell) <= _LONGEST and (match := _SPELLED.fullmatch(cell)):
        counts = (read_number(count or "0") or fmpq(0) for count in match.groups())
        return sum((count * unit for count, unit in zip(counts, (DAY, 3600, 60, 1), strict=True)), fmpq(0))
    if len(cell) > _LONGEST or not (match := _ELAPSED.fullmatch(cell)) or (clock := _clock(match, 10**9)) is None:
        return None
    clock = clock / 60 if _STOPWATCH.fullmatch(cell) else clock
    days = DAY * int(match["days"] or 0)
    if not match["minus"]:
        return days + clock
    return clock - days if "day" in cell else -days - clock  # Python writes −1 s as "-1 day, 23:59:59"


def _on_a_clock(seconds: list[fmpq], cells: Sequence[str], lines: Sequence[int], account: Account) -> list[fmpq]:
    """Return times that have no date. A fall of more than twelve hours is taken for midnight."""
    if all(re.fullmatch(r"\d+:\d\d", cell) for cell in cells):
        account.doubt(f"{excerpt(cells[0])} is taken for hours and minutes; state --date-format %H:%M or %M:%S")
    if watch := next(filter(_STOPWATCH.fullmatch, cells), None):
        for line, cell in zip(lines, cells, strict=True):
            if re.fullmatch(r"-?\d+:\d\d?", cell):
                raise account.refusal(line, f"{excerpt(cell)} beside {excerpt(watch)} may be in hours or in minutes")
        account.doubt(f"{excerpt(watch)} is taken for minutes and seconds; --date-format %M:%S.%f states that")
    falls = [before - after > DAY // 2 for before, after in itertools.pairwise(seconds)]
    if not any(falls) or max(seconds) > DAY:
        return seconds
    account.doubt(
        f"the times are taken to pass midnight at line {lines[falls.index(True) + 1]}; "
        "--date-format %H:%M:%S keeps them in one day"
    )
    return [value + DAY * days for value, days in zip(seconds, itertools.accumulate(falls, initial=0), strict=True)]


def _day(date: str, order: str) -> int | None:
    """Return the number of a day whose year, month and day are in this order, unless the date cannot be so."""
    parts = re.findall(r"\d+|[a-z]+", date.lower())
    if len(parts) == 2:  # a month stands for its first day
        parts.insert(order.index("d"), "1")
    year, month, day = (parts[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or (order == "ymd" and len(year) == 2 and re.search("[.a-zA-Z]", date)):
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return datetime.date(century + int(year), number, int(day)).toordinal()
    except ValueError:
        return None


def _days(dates: dict[str, int], account: Account) -> dict[str, int | None]:
    """Return the day of each date, in the one order that fits them all. `dates` gives the line of each."""
    readings = {order: {date: _day(date, order) for date in dates} for order in _ORDERS}
    sound = {order: days for order, days in readings.items() if None not in days.values()}
    first = next(iter(dates))
    counted = {tuple((day or 0) - (days[first] or 0) for day in days.values()) for days in sound.values()}
    if len(counted) > 1:
        mark = re.findall(r"\D", first)[0]
        formats = [_ORDERS[order].replace("-", mark) for order in sound]
        formats = formats if re.search(r"\d{4}", first) else [text.replace("Y", "y") for text in formats]
        raise account.refusal(
            dates[first],
            f"the file does not settle the order of day and month in {excerpt(first)}; "
            f"state --date-format {' or '.join(formats)}, followed by the time's if there is one, such as %H:%M:%S",
        )
    return max(readings.values(), key=lambda days: sum(day is not None for day in days.values()))


def _check_centuries(days: dict[str, int | None], lines: dict[str, int], account: Account) -> None:
    """Years of two figures count from 1969 to 2068. Refuse them if they would lie closer in another hundred years."""
    short = {date: day for date, day in days.items() if day is not None and not re.search(r"\d{4}", date)}
    years = sorted({datetime.date.fromordinal(day).year for day in short.values()})
    if any(after - before > years[0] + 100 - years[-1] for before, after in itertools.pairwise(years)):
        latest = max(short, key=short.__getitem__)
        raise account.refusal(
            lines[latest],
            f"the file does not settle the century of {excerpt(latest)}; write the years in full, "
            f"or state --date-format with %y if they do run from {years[0]} to {years[-1]}",
        )


def _stamps(cells: Sequence[str], lines: Sequence[int], account: Account) -> list[fmpq | None]:
    dates: dict[str, int] = {}
    parts: list[tuple[str, fmpq | None]] = []
    zoned = set()
    for line, cell in zip(lines, _with_progress(cells), strict=True):
        match = _STAMP.fullmatch(cell) if len(cell) <= _LONGEST else None
        parts.append((sys.intern(match["date"]), _clock(match, 24)) if match else ("", None))
        if match:
            dates.setdefault(match["date"], line)
            zoned.add(bool(match["zone"]))
        if len(zoned) > 1:
            raise account.refusal(line, "some times have a zone and some have none, so they cannot be compared")
    if not dates:
        raise InputError(f"{account.source}: {excerpt(cells[0])} is too long for a date")
    days = _days(dates, account)
    _check_centuries(days, dates, account)
    return [None if clock is None or (day := days[date]) is None else DAY * day + clock for date, clock in parts]
