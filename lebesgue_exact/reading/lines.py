"""From text to rows: the delimiter, the cells of each line, and their kinds."""

import csv
import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..limits import MAX_FILE_LINES, MAX_LINE_LENGTH
from ..precision.context import report
from .account import Account
from .cells import EMPTY, KEY, NUMBER, TIME, VALUES, WORD, kind_of, shape, tidied
from .dialect import DELIMITERS

Line = tuple[int, str]

_COMMENT = re.compile(r"""\s*+"?(#(?![A-Za-z/01]++[!?]|N/A)#*|%+|//+|!+|```)""")
_RULE = re.compile(r"(?=.*(---|===|___))[-=_+|:\s]*")
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLE = 400
_LONGEST_CACHED = 1000


@dataclass(slots=True)
class Rows:
    """Rows on consecutive lines whose cells are of the same kinds. A row that has no value stands alone."""

    lines: range
    kinds: str
    texts: list[str]

    @property
    def width(self) -> int:
        """The cells up to the last that is not empty."""
        return len(self.kinds.rstrip(EMPTY))


class Scan(NamedTuple):
    """The lines of a file that are not empty. A comment has the kinds of the cells that follow its mark."""

    rows: list[Rows]
    comments: list[Rows]
    delimiter: str


def split_lines(text: str) -> list[str]:
    """Return the lines, however they end."""
    for end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(end, "\n")
    if text.count("\n") > MAX_FILE_LINES:
        raise InputError(f"it has more than the limit of {MAX_FILE_LINES:,} lines")
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        raise InputError(f"line {lines.index(longest) + 1} is longer than the limit of {MAX_LINE_LENGTH:,} characters")
    return lines if lines[-1] else lines[:-1]


def cells_of(text: str, delimiter: str) -> list[str]:
    """Return the tidied cells of a row."""
    if '"' not in text and text.isascii():
        return text.split() if delimiter == " " else [cell.strip() for cell in text.split(delimiter)]
    if delimiter == " ":
        return [tidied(inside or bare) for inside, bare in _WORD.findall(text)]
    try:
        return list(map(tidied, next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])))
    except csv.Error:
        return [text]


def kinds_of(text: str, delimiter: str, date_format: str | None = None) -> str:
    """Return the kinds of a row's cells."""
    cells = cells_of(text, delimiter)
    kinds = [kind_of(cell, date_format) for cell in cells]
    if len(cells) > 1 and kinds[0] == WORD and cells[1].endswith(":"):  # as in "Channel 2: 5"
        kinds[1] = KEY
    return "".join(kinds)


def value_count(kinds: str) -> int:
    """Return how many cells are numbers or times."""
    return kinds.count(NUMBER) + kinds.count(TIME)


def is_setting(kinds: str) -> bool:
    """Return whether a key comes before any value, as in "Range: 5"."""
    return KEY in kinds and not value_count(kinds.partition(KEY)[0])


def likeness(kinds: str) -> float:
    """Return how much a row looks like data: 1 if it is all values, and far less for prose that has a number in it."""
    share = value_count(kinds) / max(1, len(kinds) - kinds.count(EMPTY))
    return share**3 * (0.001 if is_setting(kinds) else 1)


def uncommented(text: str) -> str:
    """Return a comment without its mark."""
    return text[mark.end() :] if (mark := _COMMENT.match(text)) else text


def _content_length(text: str) -> int:
    """Return where a comment at the end of a row begins. None begins before a quote, and only # before a delimiter."""
    after_quotes, after_cells = text.rfind('"') + 1, max(map(text.rfind, '"\t;,')) + 1
    found = (re.compile(r" #\s").search(text, after_quotes), re.compile(r"\s(#\s|//|!\s)").search(text, after_cells))
    return min((match.start() for match in found if match), default=len(text))


def own_delimiter(text: str, date_format: str | None = None) -> tuple[str, str]:
    """Return the delimiter that leaves the fewest cells of a line unexplained, and the kinds under it."""
    readings = [(mark, kinds_of(text, mark, date_format)) for mark in DELIMITERS.values() if mark in text + " "]
    useful = [(mark, kinds) for mark, kinds in readings if value_count(kinds) and (len(kinds) > 1 or mark == " ")]

    def unexplained(reading: tuple[str, str]) -> int:
        mark, kinds = reading
        others = sum(text.count(other) for other in "\t;|" if other != mark and mark + other != " \t")
        return others + sum(kind not in (*VALUES, EMPTY) for kind in kinds)

    return min(useful or readings[-1:], key=unexplained)


def likeliest_delimiter(lines: Sequence[str], date_format: str | None) -> str:
    """Return the delimiter that the lines vote for. Any prose has spaces, so a vote for those must be earned."""
    lines = [line for line in lines if line[:1] not in "#%!"]
    rest = lines[_SAMPLE:]
    sample = lines[:_SAMPLE], rest[: -_SAMPLE : len(rest) // _SAMPLE + 1], rest[-_SAMPLE:]
    votes = dict.fromkeys(DELIMITERS.values(), 0.0)
    for text, count in Counter(shape(line[:10_000]) for line in itertools.chain(*sample)).items():
        if not _COMMENT.match(text) and (text := text[: _content_length(text)].strip()):
            mark, kinds = own_delimiter(text, date_format)
            if len(kinds) == 1 or (mark == " " and kind_of(tidied(text), date_format) == TIME):
                votes["\t" if " " in text else " "] += count * likeness(kinds) * 0.9  # one cell, to be kept whole
            elif mark == " " or is_setting(kinds):
                votes[mark] += count * likeness(kinds)
            else:
                votes[mark] += count * max(likeness(kinds), 0.5)
    return max(votes, key=votes.__getitem__) if any(votes.values()) else " "


def scanned(lines: Iterable[Line], delimiter: str, date_format: str | None, account: Account) -> Scan:
    """Sort lines into rows and comments."""

    def examined(text: str) -> tuple[bool, str, int]:
        is_comment, length = bool(_COMMENT.match(text) or _RULE.fullmatch(text)), _content_length(text)
        return is_comment, kinds_of(uncommented(text) if is_comment else text[:length], delimiter, date_format), length

    remembered, scan, remaining = functools.lru_cache(2**14)(examined), Scan([], [], delimiter), iter(lines)
    last = Rows(range(0), "", [])
    for number, text in remaining:
        if number % 2**16 == 0:
            report(f"reading line {number:,}")
        stop = number + 1
        if '"' in text and delimiter != " " and not _COMMENT.match(text):
            text, stop = _whole_record((number, text), remaining, delimiter, account)
        is_comment, kinds, length = (remembered if len(text) < _LONGEST_CACHED else examined)(shape(text))
        if is_comment:
            scan.comments.append(Rows(range(number, stop), kinds, [text]))
        elif kinds == last.kinds and last.lines.stop == number == stop - 1:
            last.lines = range(last.lines.start, stop)
            last.texts.append(text[:length])
        elif kinds.strip(EMPTY):
            scan.rows.append(rows := Rows(range(number, stop), kinds, [text[:length]]))
            if value_count(kinds) and stop == number + 1:
                last = rows
        else:
            account.pass_over("empty", range(number, stop))
    return scan


def _whole_record(first: Line, remaining: Iterator[Line], delimiter: str, account: Account) -> tuple[str, int]:
    """Return a row whose quoted cells may run over several lines, and the number of the line after it."""
    taken: list[Line] = []

    def feed() -> Iterator[str]:
        for number, text in itertools.chain([first], remaining):
            inside, quote, _ = text.partition('"')
            if taken and value_count(kinds_of(inside, delimiter)) > len(quote):
                raise csv.Error(f"a quotation mark is not closed, and would swallow line {number}")
            taken.append((number, text))
            yield text + "\n"

    try:
        next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise account.refusal(first[0], str(error)) from None
    return first[1] if len(taken) == 1 else "\n".join(text for _, text in taken), taken[-1][0] + 1
