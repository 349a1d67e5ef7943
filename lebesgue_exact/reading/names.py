"""The lines that name a table's columns. A `pattern` is the kinds of the cells in the table's usual row."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .account import Account
from .cells import EMPTY, SPOILED, TIME, VALUES, WORD, WORDS, kind_of, tidied
from .lines import Rows, cells_of, uncommented, value_count

_MOST_LINES = 3  # names, units, and what a logger may add
_LABEL = re.compile(r"^\s*[^\W\d][\w ]{0,30}:\s+")
_SYMBOL = (
    r"(?:[pnµμumcdhkMG]?(?:[smgAVWJKNCFHSTLl]|Ah|A\.h|Wh|Hz|Pa|Ohm|ohm|Ω|mol|bar|eV|rad)"
    r"|h|hr|min|sec|seconds?|minutes?|hours?|days?|cycles?|volts?|counts?|rpm|pp[mb]|psi|dB|deg ?[CF]?|°[CF]?|%|1|-)"
    r"(?:\^?-?[1-3²³])?"
)
_UNIT = re.compile(rf"|[(\[].*[)\]]|{_SYMBOL}(?:[/*·. ]{_SYMBOL}){{0,3}}")
_PLAINLY_A_NAME = re.compile(r"[^\W\d]?|\w.*[(\[]\D.*[)\]]")
_FAILED_READING = re.compile(
    r"(?i)err|fail|fault|time.?out|invalid|unknown|corrupt|saturat|clip|\b(?:bad|lost|void|no)\b"
)


class Heading(NamedTuple):
    """The names of the columns, then other lines of names by which they may be called; and the lines of the file."""

    names: list[list[str]]
    rows: list[Rows]


def key(name: str) -> str:
    """Return a name without its case and padding."""
    return " ".join(unicodedata.normalize("NFKC", tidied(name)).casefold().replace("_", " ").split())


def without_unit(name: str) -> str:
    """Return v for "v (mA)", "v [mA]" or "v/mA"."""
    return re.split(r"[(\[/]", name)[0]


def at_values(cells: Sequence[str], pattern: str) -> list[str]:
    """Return those cells, or kinds, that stand where the table has its values; one EMPTY for any that lack."""
    is_short = len(cells) <= max(map(pattern.rfind, VALUES))
    return [cell for cell, kind in zip(cells, pattern, strict=False) if kind in VALUES] + [EMPTY] * is_short


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)]


def _readings(text: str, pattern: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the ways to part a line into names."""
    for line in dict.fromkeys([_LABEL.sub("", text), text][:: 1 if delimiter == " " else -1]):
        yield (cells := cells_of(line, delimiter))
        if delimiter == " ":  # a name may hold single spaces, and a date and a time may share one
            yield [tidied(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]
            yield re.findall(r"\S+(?: [(\[][^()\[\]]*[)\]])?", line)
            if (date := pattern.find(TIME + TIME)) >= 0:
                yield [*cells[: date + 1], "", *cells[date + 1 :]]


def names_in(text: str, pattern: str, delimiter: str) -> list[str]:
    """Return the names in a line, if it has one for each column, and words in place of the values."""
    width = len(pattern.rstrip(EMPTY))
    for names in _readings(text, pattern, delimiter):
        count = len(_trimmed(names))
        if count == width or (count > width and delimiter != " "):
            kinds = at_values([kind_of(name) for name in names], pattern)
            if any(kind in WORDS for kind in kinds) and not any(kind in VALUES for kind in kinds):
                return names
    return []


def stated_heading(row: Rows, pattern: str, delimiter: str) -> Heading:
    """Return the names in the line that the user says is the header, whatever they look like."""
    text, width = row.texts[0], len(pattern.rstrip(EMPTY))
    forms = [names for line in (uncommented(text), text) for names in _readings(line, pattern, delimiter)]
    fitting = [names for names in forms if len(_trimmed(names)) == width]
    return Heading(fitting or forms[:1], [row])


def is_units(row: Rows, pattern: str, delimiter: str) -> bool:
    """Return whether a row holds only units, such as s, mA/cm^2 or anything in brackets."""
    cells = cells_of(row.texts[0], delimiter)
    units = [cell for cell in at_values(cells, pattern) if cell != EMPTY]
    is_worded = any(kind in (*WORDS, SPOILED) for kind in at_values(row.kinds, pattern))
    is_dashes = len(cells) > 1 and set(cells) - {""} == {"-"}
    return (
        (is_worded or is_dashes)
        and len(row.texts) == 1
        and not value_count(row.kinds)
        and all(map(_UNIT.fullmatch, units))
    )


def heading_in(above: Sequence[Rows], pattern: str, delimiter: str, *, comments: bool = False) -> Heading:
    """Return the last line of names above a table, together with those directly over it."""
    found = Heading([], [])
    for row in reversed(above):
        if found.rows and (row.lines.stop != found.rows[-1].lines.start or len(found.rows) == _MOST_LINES):
            break
        # numpy.savetxt writes its header as it is given, so a comment need not have the delimiter of the rows.
        marks = (delimiter, " ", ",") if comments else (delimiter,)
        names = next(filter(None, (names_in(uncommented(row.texts[0]), pattern, mark) for mark in marks)), [])
        if names or (not found.rows and is_units(row, pattern, delimiter)):
            found.names.append(names or cells_of(uncommented(row.texts[0]), delimiter))
            found.rows.append(row)
        elif found.rows:
            break
    order = sorted(range(len(found.rows)), key=lambda k: all(map(_UNIT.fullmatch, found.names[k])))
    lines = [found.names[k] for k in order]
    if lines and len(lines[0]) < len(pattern.rstrip(EMPTY)):  # a lone [Data] is no row of units
        return Heading([], [])
    if lines:  # the mark of a comment, or a label, may or may not be part of the first name
        raw = found.rows[order[0]].texts[0]
        lines += [[first, *lines[0][1:]] for first in (cells_of(raw, delimiter)[0], _LABEL.sub("", lines[0][0]))]
    return Heading(lines, found.rows)


def short_heading(row: Rows, first: Rows, pattern: str, delimiter: str, account: Account) -> Heading:
    """Return a header with too few names: R's, which has none for its row labels, or one that shows stray commas."""
    names = _trimmed(cells_of(row.texts[0], delimiter))
    if len(names) < 2 or value_count(row.kinds) or not row.kinds.startswith(WORD):
        return Heading([], [])
    if delimiter == ",":
        return Heading([names], [row]) if len(names) < len(pattern) and ", " not in row.texts[0] else Heading([], [])
    is_labelled = first.kinds[0] == WORD or cells_of(first.texts[0], delimiter)[0] == "1" or '"' in first.texts[0][:1]
    if len(names) != len(pattern.rstrip(EMPTY)) - 1 or not is_labelled:
        return Heading([], [])
    if not first.texts[0].startswith('"'):
        account.doubt(
            f"line {row.lines[0]} is taken to name all columns but the first, as R writes them; "
            "if it is a title, state --header 0"
        )
    return Heading([["", *names]], [row])


def lone_word(heading: Heading, pattern: str) -> str | None:
    """Return the one word over all the values, if it may be a reading such as ERROR or `timeout`, and no name.

    A second line shows it to be a name, and so do a comment's mark, a unit in brackets, and being a single letter.
    """
    if len(heading.rows) != 1 or uncommented(text := heading.rows[0].texts[0]) != text:
        return None
    word, *others = set(at_values(heading.names[0], pattern)) - {""} or {""}
    is_suspect = word.isupper() or not word[:1].isalpha() or _FAILED_READING.search(word)
    return word if is_suspect and not others and not _PLAINLY_A_NAME.fullmatch(word) else None
