"""Find the delimiter, the header and the data rows of a text table."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, LebesgueWarning, excerpt
from .cells import is_missing, is_number, tidied

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}

_COMMENT = re.compile(r"""\s*"?(#+(?![A-Za-z/0]+[!?]|N/A)|%+|//+|!+)(.*)""")
_TRAILING_COMMENT = re.compile(r'\s+(#(?![A-Za-z/0]+[!?]|N/A)\s|//|!\s)[^"\t;,]*$|\s+#\s[^"]*$')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLE = 60


class Row(NamedTuple):
    """The cells of one record, and the number of its line."""

    line: int
    cells: list[str]


class Layout(NamedTuple):
    """A table's column names (empty if it has none), its data rows, and what parted its cells."""

    names: list[str]
    rows: list[Row]
    delimiter: str


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [tidied(inside or bare) for inside, bare in _WORD.findall(line)]
    try:
        return list(map(tidied, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])))
    except csv.Error:
        return [line]


def _likeliest_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter under which most cells are numbers. Earlier ones win ties."""

    def score(delimiter: str) -> float:
        table = [_cells(line, delimiter) for line in lines]
        if delimiter != " " and 2 * sum(len(cells) > 1 for cells in table) < len(table):
            return -1
        shares = [sum(map(is_number, cells)) / max(1, sum(map(bool, cells))) for cells in table]
        return sorted(shares)[len(shares) // 2]

    return max(DELIMITERS.values(), key=score)


def _records(lines: list[tuple[int, str]], delimiter: str) -> list[Row]:
    if delimiter == " ":
        return [Row(number, _cells(line, " ")) for number, line in lines]
    reader = csv.reader((line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, used = [], 0
    try:
        for cells in reader:
            swallowed = lines[used + 1 : reader.line_num]
            if any(sum(map(is_number, line.split(delimiter))) > ('"' in line) * len(cells) for _, line in swallowed):
                raise csv.Error("a quotation mark is not closed")
            rows.append(Row(lines[used][0], list(map(tidied, cells))))
            used = reader.line_num
    except csv.Error as error:
        raise InputError(f"line {lines[used][0]}: {error}") from None
    return [row for row in rows if any(row.cells)]


def _used_width(cells: list[str]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)


def _is_words(cells: Sequence[str]) -> bool:
    """Return whether cells could be names or units: no number, and something that is not a mistyped one."""
    filled = [cell for cell in cells if cell]
    looks_like_data = (is_missing(cell) or re.match(r"[+-]?\.?[0-9]", cell) for cell in filled)
    return not any(map(is_number, filled)) and not all(looks_like_data)


def layout_of(text: str, delimiter: str | None = None) -> Layout:
    """Return the layout. Only comments, empty rows and what stands above the header are passed over in silence."""
    lines, comments = [], []
    for number, line in enumerate(re.split(r"\r\n|[\r\n\x85\u2028]", text), 1):
        if not lines and (stated := re.fullmatch(r'"?sep=(.)"?\s*', line)):
            delimiter = delimiter or stated[1]
        elif comment := _COMMENT.fullmatch(line):
            comments.append((number, comment[2]))
        elif line.strip():
            lines.append((number, _TRAILING_COMMENT.sub("", line)))
    with_digits = [line for _, line in lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:] if re.search("[0-9]", line)]
    if not with_digits:
        raise InputError("there are no numbers in it")
    chosen = delimiter or _likeliest_delimiter(with_digits[len(with_digits) // 4 :])
    layout = _split(_records(lines, chosen), dict(lines[: 10 * _SAMPLE]), comments, chosen)
    if not delimiter and chosen == "," and _is_one_column(layout, with_digits):
        return _split(_records(lines, ";"), dict(lines[: 10 * _SAMPLE]), comments, ";")
    return layout


def _is_one_column(layout: Layout, lines: list[str]) -> bool:
    """Return whether rows such as 1,5 are shown to be single numbers with a decimal comma."""
    rows = [",".join(cells) for _, cells in layout.rows]
    if len(layout.names) > 1 or not all(re.fullmatch(r"[+-]?[0-9]+(,[0-9]+([eE][+-]?[0-9]+)?)?", r) for r in rows):
        return False
    hints = (len(layout.names) == 1, any("," not in row or re.search(",0[0-9]|^-0,", row) for row in rows))
    return any(hints) and not any(", " in line for line in lines[-len(rows) :])


def _split(rows: list[Row], raw: dict[int, str], comments: list[tuple[int, str]], delimiter: str) -> Layout:
    body = [row for row in rows[-_SAMPLE:] if any(map(is_number, row.cells))]
    if not body:
        raise InputError("there are no numbers in it")
    width = max(Counter(_used_width(cells) for _, cells in body).most_common(), key=lambda pair: pair[::-1])[0]
    numeric = [
        k for k in range(width) if 2 * sum(is_number("".join(cells[k : k + 1])) for _, cells in body) > len(body)
    ]

    def is_data(cells: list[str]) -> bool:
        return len(cells) > max(numeric, default=0) and all(is_number(cells[k]) for k in numeric)

    first = next((k for k, row in enumerate(rows) if is_data(row.cells)), len(rows))
    above = [
        k for k in range(first) if _is_words([c for j, c in enumerate(rows[k].cells) if j in numeric or not numeric])
    ]
    start = above[-1] + 1 if above else 0
    if start == len(rows):
        raise InputError("there are no rows of numbers below the header")
    candidates = [(rows[k].line, raw.get(rows[k].line, ""), rows[k].cells) for k in above]
    remarks = [(number, text, _cells(text, delimiter)) for number, text in comments if number < rows[start].line]
    names, data = (
        _names(candidates, width, delimiter) or _names(remarks[-1:], width, delimiter, exact=True),
        rows[start:],
    )
    if not names and candidates and delimiter == "," and (own := _used_width(candidates[-1][2])) < width:
        names = candidates[-1][2][:own] if own > 1 or (width == 2 and " " not in candidates[-1][2][0]) else []
    if names and (repeats := [row.line for row in data if row.cells == names]):
        warnings.warn(f"line {repeats[0]} repeats the header and is passed over", LebesgueWarning, stacklevel=2)
        data = [row for row in data if row.cells != names]
    return Layout(names, data, delimiter)


def _names(candidates: list[tuple[int, str, list[str]]], width: int, delimiter: str, exact: bool = False) -> list[str]:
    """Return the header among the lines of words above the data."""
    fitting = []
    for number, text, cells in candidates:
        options = [cells]
        if delimiter == " " or exact:  # names may hold single spaces, and a comment may use other delimiters
            options += [re.split(r"\s{2,}|\t", text.strip()), text.split(), _cells(text, ",")]
        fits = [
            names
            for names in options
            if _used_width(names) == width
            or (names is cells and delimiter != " " and not exact and _used_width(names) > width)
        ]
        if not fits and delimiter != "," and not exact and _used_width(cells) == width - 1 > 1:
            fits = [["", *cells]]  # R leaves out the name of its column of row names
        if fits and _is_words(fits[0]):
            fitting.append((number, fits[0]))
    if len(fitting) > 1 and width > 1 and fitting[-2][0] + 1 == fitting[-1][0] and _are_units(fitting[-1][1]):
        line, units = fitting.pop()
        warnings.warn(f"line {line}, {excerpt(' '.join(units))}, is taken as units", LebesgueWarning, stacklevel=2)
    return fitting[-1][1] if fitting else []


def _are_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|[-=:]*", cell) for cell in cells)
