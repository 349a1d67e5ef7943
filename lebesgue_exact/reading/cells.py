"""What a cell is, and its value with a decimal point or a decimal comma, grouped or not."""

import functools
import re
import unicodedata

from flint import fmpq

from ..expressions.literals import read_number, without_tiny_factor
from .times import is_time

# The kinds of cell are letters, so that the kinds of a row are a short string.
NUMBER, TIME = VALUES = "n", "t"
WORD, KEY = WORDS = "w", "k"  # a key announces a setting, as "Range:" does
EMPTY, MISSING = GAPS = "_", "-"
SPOILED = "?"  # it stands for a value, but is none: <0.5, 3.2V, OVERLOAD, pi/2

_ONES = str.maketrans("0123456789", "1" * 10)
_FIGURES = r"(?>1++(?:[.,' ’]111(?!1))*+(?:\.1*|,1+)?|[.,]1+)(?:[edq][+-]?1++)?"
_PATTERNS = {
    EMPTY: "",
    NUMBER: rf"[+-]?(?:{_FIGURES}(?: ?/ ?[+-]?{_FIGURES})?|1x[1a-f]*+\.?[1a-f]*p[+-]?1+)",
    MISSING: r"[+-]?(?:nan|1\.#(?:ind|qnan)1*)|<?n/?a>?|n\.a\.|nat|null|nil|none|missing|[-—]+|\.+|\?+"
    r"|#[a-z/1]+[!?]|#n/a|#+",
    SPOILED: r"[<>≤≥~≈±=$€£]*+ ?[+-]?[.,]?1.*|[<>≤≥].*|=[a-z($].*|\*+"
    r"|[+-]?(?:inf(?:inity)?|∞|ol|ovld|ovf|n\.?d\.?|bdl|lo[dq]"
    r"|over|(?:over|under) ?(?:load|flow|range)|out of range)"
    r"|[+-]?(?:(?:sqrt|exp|log|gamma)\((?:1|pi).*|√.*|(?:pi|π|e)(?:[*/^]+(?:1|sqrt).*)|pi|π)",
    KEY: r".*[:=]",
}
_KINDS = re.compile("|".join(f"({pattern})" for pattern in _PATTERNS.values()), re.IGNORECASE | re.DOTALL)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([,' ’])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([.' ’])[0-9]{3}(\1[0-9]{3})*(,[0-9]*)?"),
}
_PLAIN = {ord("−"): "-", ord("–"): "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full width
_SHORT_DECIMAL = re.compile(r"[+-]?1{1,40}(\.1{0,40})?([eE][+-]?11?)?")
_COMMA_DECIMAL = re.compile(r"[+-]?[0-9]*,[0-9]+([eEdD][+-]?[0-9]+)?")


def tidied(cell: str) -> str:
    """Return a cell without padding, and with typographic signs and spaces made plain."""
    if cell.isascii():
        return cell.strip()
    spaced = "".join(" " if c.isspace() else c for c in cell if unicodedata.category(c) != "Cf")
    return spaced.translate(_PLAIN).strip()


def read_with(cell: str, mark: str) -> fmpq | None:
    """Return the value of a cell if `mark` is the decimal mark, or None if it has none."""
    if mark == "." and (plain := read_number(cell)) is not None:
        return plain
    if grouped := _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if mark == ".":
        return read_number(cell)
    if "." in cell or ("," in cell and not _COMMA_DECIMAL.fullmatch(cell)):
        return None
    return read_number(cell.replace(",", "."))


def short_decimals(cells: list[str]) -> list[fmpq] | None:
    """Return the values of cells, if all are like -12.5 or 1.25e-3. It is much quicker than reading each alone."""
    if not all(map(_SHORT_DECIMAL.fullmatch, set(shape("\0".join(cells)).split("\0")))):
        return None
    values = []
    for cell in cells:
        mantissa, _, exponent = cell.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        figures, places = int(whole + fraction), len(fraction) - int(exponent or 0)
        values.append(fmpq(figures, 10**places) if places >= 0 else fmpq(figures * 10**-places))
    return values


def shape(text: str) -> str:
    """Make every digit 1. That changes no kind, and leaves a large table with few distinct lines."""
    return text.translate(_ONES)


def kind_of(cell: str, date_format: str | None = None) -> str:
    """Return the kind of a tidied cell."""
    return _kind_of_shape(shape(cell), date_format)


@functools.lru_cache(maxsize=4096)
def _kind_of_shape(cell: str, date_format: str | None) -> str:
    match = _KINDS.fullmatch(cell)
    kind = list(_PATTERNS)[(match.lastindex or 0) - 1] if match else WORD
    return TIME if kind in (WORD, SPOILED) and is_time(cell, date_format) else kind


def marks_shown(cell: str) -> set[str]:
    """Return the decimal mark of a cell that can be read with one only."""
    cell, _ = without_tiny_factor(cell)
    marks = {mark for mark in ".," if ("." in cell or "," in cell) and read_with(cell, mark) is not None}
    return marks if len(marks) == 1 else set()
