"""Find the delimiter, the header and the data rows of a text table."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, warn
from .cells import is_missing, is_number, tidied

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}

_COMMENT = re.compile(r"""\s*"?(#+(?![A-Za-z/0]+[!?]|N/A)|%+|//+|!+|```)(.*)""")
_TRAILING_COMMENT = re.compile(r'\s+(#(?![A-Za-z/0]+[!?]|N/A)\s|//|!\s)[^"\t;,]*$|\s+#\s[^"]*$')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLE = 60


class Row(NamedTuple):
    """The cells of one record, and the number of its line."""

    line: int
    cells: list[str]


class Layout(NamedTuple):
    """A table's header lines (none, one, or two, as for names and units), its data rows, and its delimiter."""

    headers: list[list[str]]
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
    lines: list[tuple[int, str]] = []
    comments = []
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
    names = layout.headers[0] if layout.headers else []
    if len(names) > 1 or not all(re.fullmatch(r"[+-]?[0-9]+(,[0-9]+([eE][+-]?[0-9]+)?)?", r) for r in rows):
        return False
    hints = (len(names) == 1, any("," not in row or re.search(",0[0-9]|^-0,", row) for row in rows))
    return any(hints) and not any(", " in line for line in lines[-len(rows) :])


def _first_data_row(rows: list[Row], body: list[Row], width: int) -> tuple[int, list[Row]]:
    """Return where the data start, and the rows of words above. A broken row below those counts as data."""
    numeric = [k for k in range(width) if 2 * sum(is_number("".join(row.cells[k : k + 1])) for row in body) > len(body)]
    start = 0
    words: list[Row] = []
    for index, row in enumerate(rows):
        cells = [cell for k, cell in enumerate(row.cells) if k in numeric or not numeric]
        if len(cells) >= len(numeric) and all(map(is_number, cells)):
            break
        if _is_words(cells):
            start, words = index + 1, [*words, row]
    return start, words


def _split(rows: list[Row], raw: dict[int, str], comments: list[tuple[int, str]], delimiter: str) -> Layout:
    body = [row for row in rows[-_SAMPLE:] if any(map(is_number, row.cells))]
    width = commonest(_used_width(row.cells) for row in body) if body else 0
    start, words = _first_data_row(rows, body, width)
    if not body or not (data := rows[start:]):
        raise InputError("there are no numbers in it")
    fitting = [
        Row(line, names) for line, cells in words if (names := _as_header(cells, raw.get(line, ""), width, delimiter))
    ]
    if not fitting and (remarks := [text for line, text in comments if line < data[0].line]):
        forms = (_cells(remarks[-1], mark) for mark in (delimiter, " ", ","))  # as numpy.savetxt writes a header
        fitting = [Row(0, names) for names in forms if _used_width(names) == width and _is_words(names)][:1]
    if not fitting and words and delimiter == ",":  # a short header shows that the rows have stray commas
        last = words[-1].cells[: _used_width(words[-1].cells)]
        fitting = [Row(0, last)] if len(last) > 1 or (width == 2 and " " not in last[0]) else []
    is_stacked = len(fitting) > 1 and width > 1 and fitting[-2].line + 1 == fitting[-1].line
    headers = [row.cells for row in reversed(fitting[-1 - is_stacked :])]
    if headers and (repeats := [row.line for row in data if row.cells in headers]):
        warn(f"line {repeats[0]} repeats the header and is passed over")
        data = [row for row in data if row.cells not in headers]
    return Layout(headers, data, delimiter)


def _as_header(cells: list[str], text: str, width: int, delimiter: str) -> list[str]:
    """Return the names in a line of words, if there is one for each column."""
    if _used_width(cells) == width or (_used_width(cells) > width and delimiter != " "):
        names = cells
    elif delimiter == " " and len(apart := re.split(r"\s{2,}|\t", text.strip())) == width:
        names = apart  # a name may hold single spaces
    elif delimiter != "," and _used_width(cells) == width - 1 > 1:
        names = ["", *cells]  # R leaves out the name of its column of row names
    else:
        names = []
    return names if _is_words(names) else []


def commonest(widths: Iterable[int]) -> int:
    """Return the most frequent width; the larger, in a tie."""
    return max(Counter(widths).items(), key=lambda pair: pair[::-1])[0]
