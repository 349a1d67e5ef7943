"""A table of numbers, read exactly. What is ambiguous is refused, with its line; nothing is guessed in silence."""

import functools
import re
import unicodedata
from dataclasses import dataclass

from flint import fmpq

from ..errors import InputError, excerpt
from ..expressions.literals import read_number
from .cells import is_number, marks_shown, read_with, tidied
from .disk import PathLike, quoted, read_text
from .layout import DELIMITERS, Row, commonest, layout_of

_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Dialect:
    """What a user may state about a file, where it cannot be told from the file itself."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", tidied(name)).casefold().replace("_", " ").split())


class Table:
    """Columns by name or number. Only the columns that are asked for have to hold numbers."""

    def __init__(self, path: PathLike, dialect: Dialect | None = None, text: str | None = None) -> None:
        dialect, self.source = dialect or Dialect(), quoted(path)
        if dialect.delimiter not in (None, *DELIMITERS) or dialect.decimal not in (None, *_MARKS):
            raise InputError(f"the delimiter is one of {', '.join(DELIMITERS)}, and the decimal mark point or comma")
        text, self._mark = (
            read_text(path, dialect.encoding) if text is None else text,
            _MARKS.get(dialect.decimal or ""),
        )
        try:
            headers, rows, self.delimiter = layout_of(text, DELIMITERS.get(dialect.delimiter or ""))
            if self.delimiter == "," == self._mark and not dialect.delimiter and '"' not in text:
                headers, rows, self.delimiter = layout_of(text, ";")
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        self.is_stated = bool(dialect.delimiter or dialect.decimal)
        while not any(line[0] for line in headers) and not any(row.cells[0] for row in rows):  # an empty margin
            headers, rows = [line[1:] for line in headers], [Row(line, cells[1:]) for line, cells in rows]
        self.names, self._headers, self.rows = headers[0] if headers else [], headers, rows
        self.width = self._checked_width()

    def _checked_width(self) -> int:
        """A row with too many cells, or under spaces too few, may have its values in the wrong columns."""
        width = len(self.names) or commonest(len(row.cells) for row in self.rows)
        for line, cells in self.rows:
            if len(cells) != width and (self.delimiter == " " or any(cells[width:])):
                cause = "; if its decimal marks are commas, part the columns by semicolons" * (self.delimiter == ",")
                raise self.error(line, f"the row has {len(cells)} cells, but the table has {width} columns{cause}")
        while width > 1 and not any(self.names[width - 1 : width]) and not any(self.cells(width - 1)):
            width -= 1
        return width

    def error(self, line: int, cause: str) -> InputError:
        """Return a refusal that names a line."""
        return InputError(f"{self.source}, line {line}: {cause}")

    def cells(self, column: int) -> list[str]:
        """Return the text of a column."""
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def label(self, column: int) -> str:
        """Return a column's name, or its number if it has none."""
        return "".join(self.names[column : column + 1]) or str(column)

    def named(self, *names: str) -> int | None:
        """Return the first column that has one of these names, whatever its case and padding."""
        found = (k for name in names for line in self._headers for k, own in enumerate(line) if _key(own) == _key(name))
        return next(found, None)

    @property
    def has_unnamed_first(self) -> bool:
        """Whether the header leaves the first column without a name, as pandas and R do with row labels."""
        return (
            self.width > 1 and bool(self.names) and all(_key(line[0]) in ("", "unnamed: 0") for line in self._headers)
        )

    def counts_from(self, column: int, *starts: int) -> bool:
        """Return whether a column just numbers the rows."""
        cells = self.cells(column)
        return any(all(read_number(cell) == k for k, cell in enumerate(cells, start)) for start in starts)

    @property
    def may_be_one_column(self) -> bool:
        """Whether every row, such as 1,5, could as well be one number with a decimal comma."""
        is_bare = self.delimiter == "," and self.width == 2 and not self.names and not self.is_stated
        return is_bare and all(re.fullmatch(r"[+-]?[0-9]+,[0-9]+", ",".join(cells)) for _, cells in self.rows)

    def find(self, wanted: str | int) -> int:
        """Return the column that has this name or, failing that, this 0-based number."""
        name = str(wanted)
        for matches in (
            [k for k, own in enumerate(self.names) if own == name.strip()],
            *([k for k, own in enumerate(line) if _key(own) == _key(name)] for line in self._headers),
        ):
            if len(matches) > 1:
                raise InputError(f"{self.source}: {len(matches)} columns are named {excerpt(name)}; use a number")
            if matches:
                return matches[0]
        if re.fullmatch(r"[0-9]{1,9}", name.strip()) and int(name) < self.width:
            if int(name) == 0 and self.has_unnamed_first and self.counts_from(0, 0, 1):
                raise InputError(
                    f"{self.source}: column 0 has no name and only numbers the rows. If that is meant, call it ''; "
                    "if not, choose the columns by name, or count from it"
                )
            return int(name)
        known = f"its columns are {', '.join(map(excerpt, self.names))}" if self.names else "it has no header"
        raise InputError(f"{self.source} has no column {excerpt(name)}; {known}, numbered 0 to {self.width - 1}")

    def numeric_columns(self) -> list[int]:
        """Return the columns that hold any numbers, leaving out an unnamed first one of row labels."""
        found = [k for k in range(self.width) if any(map(is_number, self.cells(k)[:50]))]
        if self.has_unnamed_first and len(found) > 1 and found[0] == 0:
            if not all(re.fullmatch("[0-9]+", cell) for cell in self.cells(0)):
                raise InputError(f"{self.source}: the first column has no name, so it may or may not be x; choose one")
            return found[1:]
        return found

    @functools.cached_property
    def _marks(self) -> set[str]:
        return marks_shown(cell for _, cells in self.rows for cell in cells)

    @functools.cached_property
    def _has_commas(self) -> bool:
        return any("," in cell for _, cells in self.rows for cell in cells)

    def numbers(self, column: int) -> tuple[fmpq, ...]:
        """Return a column exactly."""
        cells = self.cells(column)
        if self._mark != "," and not self._has_commas:
            values = list(map(read_number, cells))
            if not any(value is None for value in values):
                return tuple(values)  # type: ignore[arg-type]
        marks = marks_shown(cells) or self._marks_for(cells)
        return tuple(self._number(row.line, cell, column, marks) for row, cell in zip(self.rows, cells, strict=True))

    def _marks_for(self, cells: list[str]) -> set[str]:
        """Return the decimal mark of a column such as 1,234 or 1.234 that does not show its own."""
        if any("," in cell for cell in cells):
            return self._marks if self._marks == {","} or self.delimiter == "," else set()
        return set() if "," in self._marks else {"."}

    def _number(self, line: int, cell: str, column: int, marks: set[str]) -> fmpq:
        readings = {mark: value for mark in self._mark or ".," if (value := read_with(cell, mark)) is not None}
        if not readings:
            what = f"{excerpt(cell)} is not a number" if cell else "the cell is empty"
            raise self.error(line, f"in column {excerpt(self.label(column))}, {what}; mend or remove the row")
        if len(readings) == 1 or readings["."] == readings[","]:
            return next(iter(readings.values()))
        if len(marks) != 1:
            raise self.error(line, f"{excerpt(cell)} may be a decimal or thousands; state --decimal point or comma")
        return readings[next(iter(marks))]
