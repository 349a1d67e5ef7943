"""The numbers in a table's cells, with decimal points or decimal commas, grouped or not."""

import re
import unicodedata
from collections.abc import Iterable

from flint import fmpq

from ..expressions.literals import read_number

_MISSING = re.compile(r"[+-]?(nan|inf(inity)?|∞)|n/?a|null|none|missing|-|\.|\?|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([,' ’])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([.' ’])[0-9]{3}(\1[0-9]{3})*(,[0-9]*)?"),
}
_PLAIN = {ord("−"): "-", ord("–"): "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full width
_COMMA_DECIMAL = re.compile(r"[+-]?[0-9]*,[0-9]+([eEdD][+-]?[0-9]+)?")


def tidied(cell: str) -> str:
    """Return a cell without padding, and with typographic signs and spaces made plain."""
    if cell.isascii():
        return cell.strip()
    spaced = "".join(" " if c.isspace() else c for c in cell if unicodedata.category(c) != "Cf")
    return spaced.translate(_PLAIN).strip()


def read_with(cell: str, mark: str) -> fmpq | None:
    """Return the value of a cell if `mark` is the decimal mark, or None if it has none."""
    if grouped := _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if mark == ".":
        return read_number(cell)
    if "." in cell or ("," in cell and not _COMMA_DECIMAL.fullmatch(cell)):
        return None
    return read_number(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    """Return whether a cell is a number under either decimal mark."""
    return read_with(cell, ".") is not None or read_with(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Return whether a cell is one of the ways in which programs write "no value"."""
    return bool(_MISSING.fullmatch(cell))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    marks: set[str] = set()
    for cell in cells:
        if "," in cell or ("." in cell and "." not in marks):
            readings = [mark for mark in ".," if read_with(cell, mark) is not None]
            marks.update(readings if len(readings) == 1 else ())
    return marks
