"""A table's columns, by name or number, as exact numbers. Only those that are asked for have to hold any."""

import functools
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq

from ..errors import InputError, counted, excerpt
from ..expressions.literals import without_tiny_factor
from ..measures.times import from_earliest
from ..precision.context import report
from .account import Account, Lines
from .cells import EMPTY, GAPS, NUMBER, TIME, VALUES, kind_of, marks_shown, read_with, short_decimals
from .dialect import DELIMITERS, MARKS, Dialect
from .layout import Section, table_in
from .lines import Rows, cells_of, kinds_of, likeliest_delimiter, scanned, split_lines
from .names import key, lone_word, without_unit
from .text import ZIP, PathLike, decoded, read_bytes
from .times import has_clock, may_be_months, seconds_in_column
from .workbook import sheet_text

Numbers = tuple[fmpq, ...]

_ONE_NUMBER = re.compile(r"[+-]?[0-9]+(,[0-9]+([eE][+-]?[0-9]+)?)?")
_REMEDIES = dict.fromkeys(GAPS, "state --skip-missing") | {NUMBER: "see --decimal"}
_BATCH = 2**16  # cells that are held as text at one time


class Table:
    """The one table in a file. `text` stands in for the file's content."""

    def __init__(self, path: PathLike, dialect: Dialect | None = None, text: str | bytes | None = None) -> None:
        self.dialect, self.account = dialect or Dialect(), Account(path)
        self.source, self.delimiter = self.account.source, DELIMITERS.get(self.dialect.delimiter or "", "")
        self._mark = MARKS.get(self.dialect.decimal or "")
        content = read_bytes(path) if text is None else text
        if isinstance(content, bytes) and not content.startswith(ZIP):
            content = decoded(content, path, self.dialect.encoding)
        try:
            section = self._section(self._lines(content))
        except InputError as error:
            named = str(error).startswith(self.source)
            raise (error if named else InputError(f"{self.source}: {error}")) from None
        self._body, self._pattern, self._headers = section.body, section.pattern, section.heading.names
        # The header is no guess once --header states it, or a column is found by its name.
        self._lone_word = lone_word(section.heading, section.pattern) if self.dialect.header is None else None
        self._margin = self._empty_margin()
        self._headers = [line[self._margin :] for line in self._headers]
        self.names = self._headers[0] if self._headers else []
        self.width = self._checked_width()

    def _lines(self, content: str | bytes) -> list[str]:
        if isinstance(content, bytes):
            content = sheet_text(content, self.dialect, self.account)
            self.delimiter = "\t"
        elif self.dialect.sheet is not None:
            raise InputError("--sheet needs an .xlsx workbook")
        lines = split_lines(content)
        if lines and (stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):
            self.delimiter, lines[0] = self.delimiter or stated[1], "# sep"
        self.account.line_count = len(lines)
        return lines

    def _section(self, lines: list[str]) -> Section:
        """Settle the delimiter, and find the table under it."""
        dialect, is_stated = self.dialect, bool(self.delimiter)
        chosen = Lines(range(span.start, min(span.stop, len(lines) + 1)) for span in dialect.spans())
        if (dialect.header or 0) > len(lines) or (lines and not chosen):
            raise InputError(f"it has only {counted(len(lines), 'line')}")
        left_out = Lines([*chosen.spans, range(dialect.header or 1, (dialect.header or 0) + 1)]).others(len(lines))
        for span in left_out.spans:
            self.account.pass_over("left out by --lines", span)
        texts = [text for span in chosen.spans for text in lines[span.start - 1 : span.stop - 1]]
        self.delimiter = self.delimiter or likeliest_delimiter(texts, dialect.date_format)
        if self.delimiter == "," and not is_stated and self._is_one_column(texts):
            self.delimiter = ";"
        header = None
        if line := dialect.header:
            header = Rows(range(line, line + 1), kinds_of(lines[line - 1], self.delimiter), [lines[line - 1]])
        numbered = zip(itertools.chain(*chosen.spans), texts, strict=True)
        others = (pair for pair in numbered if pair[0] != line)
        scan = scanned(others, self.delimiter, dialect.date_format, self.account)
        return table_in(scan, header, dialect.header != 0, self.account)

    def _is_one_column(self, lines: Sequence[str]) -> bool:
        """Return whether the commas in rows such as 1,5 are decimal marks. Unless that is shown, it is a guess."""
        if self._mark is not None:
            return self._mark == "," and not any('"' in line for line in lines)
        filled = filter(None, map(str.strip, lines))
        titles, rows = [], []
        for line in filled:
            if _ONE_NUMBER.fullmatch(line):
                rows.append(line)
            elif line[0] in "+-0123456789" or ("," in line and ", " not in line):
                return False
            elif not rows:
                titles.append(line)
        if any(re.search(",0[0-9]|^-0,", row) for row in rows):
            return not titles or "," not in titles[-1]
        is_named = bool(titles) and not re.search("[ ,]", titles[-1].lstrip("# "))
        if rows and (is_named or any("," not in row for row in rows)) and not (titles and "," in titles[-1]):
            self.account.doubt(
                f"rows such as {excerpt(max(rows, key=lambda row: ',' in row))} are taken for one number with a "
                "decimal comma; state --decimal comma, or --delimiter comma for two columns"
            )
            return True
        return False

    def _empty_margin(self) -> int:
        """Return the number of columns on the left that have neither a name nor a cell."""
        names = (len(list(itertools.takewhile(lambda name: not name, line))) for line in self._headers)
        return min(*names, *(len(rows.kinds) - len(rows.kinds.lstrip(EMPTY)) for rows in self._body), 10**9)

    def _checked_width(self) -> int:
        """A row with too many cells, or under spaces too few, may have its values in the wrong columns."""
        width = len(self.names) + self._margin if self.names else len(self._pattern)
        for rows in self._body:
            if rows.width > width or (self.delimiter == " " and len(rows.kinds) != width):
                cause = f"the row has {counted(len(rows.kinds), 'cell')}, but the table has {counted(width, 'column')}"
                hint = "; if its decimal marks are commas, part the columns by semicolons" * (self.delimiter == ",")
                raise self.account.refusal(rows.lines[0], f"{cause}{hint}; see --lines and --header")
        edges = (self._body[0], self._body[-1])
        if short := Lines(rows.lines for rows in edges if len(rows.kinds) < len(self._pattern.rstrip(EMPTY))):
            self.account.doubt(f"too few cells in {short}; the last ones are taken to be empty, unless --lines says")
        named = max((k + 1 for k, name in enumerate(self.names) if name), default=1)
        return max(named, *(rows.width - self._margin for rows in self._body))

    def __len__(self) -> int:
        return sum(len(rows.texts) for rows in self._body)

    def lines(self) -> Iterator[int]:
        """Yield the line on which each row begins."""
        return (line for rows in self._body for line in rows.lines[: len(rows.texts)])

    def cells(self, column: int) -> Iterator[str]:
        """Yield the text of a column."""
        for rows in self._body:
            is_there, place = column + self._margin < len(rows.kinds), column + self._margin
            yield from (cells_of(text, self.delimiter)[place] if is_there else "" for text in rows.texts)

    def _kind(self, rows: Rows, column: int) -> str:
        place = column + self._margin
        return rows.kinds[place : place + 1] or EMPTY

    def kind(self, column: int) -> str:
        """Return the kind of a column's first value, or EMPTY if it has none."""
        return next((kind for rows in self._body if (kind := self._kind(rows, column)) in VALUES), EMPTY)

    def label(self, column: int) -> str:
        """Return a column's name, or its number if it has none."""
        return "".join(self.names[column : column + 1]) or str(column)

    def named(self, *names: str) -> int | None:
        """Return the first column that has one of these names, whatever its case and padding."""
        found = (k for name in names for line in self._headers for k, own in enumerate(line) if key(own) == key(name))
        if (column := next(found, None)) is not None:
            self._lone_word = None
        return column

    @property
    def has_unnamed_first(self) -> bool:
        """Whether the header leaves the first column without a name, as pandas and R do with row labels."""
        return self.width > 1 and bool(self.names) and key(self.names[0]) in ("", "unnamed: 0")

    def counts_from(self, column: int, *starts: int) -> bool:
        """Return whether a column just numbers the rows."""
        return any(
            all(read_with(cell, ".") == k for k, cell in enumerate(self.cells(column), start)) for start in starts
        )

    def check_two_columns(self) -> None:
        """Refuse rows such as 1,5 if every one could as well be one number with a decimal comma."""
        is_bare = self.delimiter == "," and not (self.names or self.dialect.delimiter or self.dialect.decimal)
        if is_bare and all(_ONE_NUMBER.fullmatch(text) for rows in self._body for text in rows.texts):
            cause = "the rows may be two columns or one with decimal commas; state --delimiter or --decimal"
            raise self.account.refusal(next(self.lines()), cause)

    def find(self, wanted: str | int) -> int:
        """Return the column that has this name, with or without its unit, or failing that this 0-based number."""
        name = str(wanted).strip()
        for matches in itertools.chain(
            [[k for k, own in enumerate(self.names) if own == name]],
            ([k for k, own in enumerate(line) if key(own) == key(name)] for line in self._headers),
            [[k for k, own in enumerate(self.names) if name[:1].isalpha() and key(without_unit(own)) == key(name)]],
        ):
            if len(matches) > 1:
                raise InputError(f"{self.source}: {len(matches)} columns are named {excerpt(name)}; use a number")
            if matches and not isinstance(wanted, int):
                if name.isdecimal() and matches[0] != int(name) < self.width:
                    self.account.doubt(f"{name} is taken for the name of column {matches[0]}, as --header has it")
                self._lone_word = None
                return matches[0]
        if re.fullmatch(r"[0-9]{1,9}", name) and int(name) < self.width:
            if int(name) == 0 and self.has_unnamed_first and self.counts_from(0, 0, 1):
                raise InputError(
                    f"{self.source}: column 0 has no name and only numbers the rows. If that is meant, call it ''; "
                    "if not, choose the columns by name, or count from it"
                )
            return int(name)
        listed = ", ".join(map(excerpt, self.names[:100]))
        known = f"its columns are {listed}," if self.names else "it has no header (see --header), and its columns are"
        rows = Lines([range(self._body[0].lines.start, self._body[-1].lines.stop)])
        raise InputError(
            f"{self.source} has no column {excerpt(name)}; {known} numbered 0 to {self.width - 1}, in {rows}"
        )

    def clock_of(self, column: int) -> int | None:
        """Return the next column, if this one has dates alone and that one their times of day."""
        if self.dialect.date_format is not None and " " not in self.dialect.date_format:
            return None
        if self.kind(column) == self.kind(column + 1) == TIME:
            date, clock = (
                next(cell for cell in self.cells(k) if kind_of(cell) not in GAPS) for k in (column, column + 1)
            )
            if not has_clock(date) and has_clock(clock) and kind_of(f"{date} {clock}") == TIME:
                return column + 1
        return None

    def read(self, roles: Mapping[str, int], *, scaled: bool = False) -> dict[str, Numbers]:
        """Return columns exactly, by the roles that they play, and enter them in the account. Only "x" may be times.

        If `scaled`, each cell is read `without_tiny_factor`, and the caller must put that factor back.
        """
        x, columns = roles.get("x"), set(roles.values())
        clock = None if x is None else self.clock_of(x)
        if self.dialect.skip_missing:
            self._skip_missing(columns if clock is None else columns | {clock})
        has_format = self.dialect.date_format not in (None, "none")
        is_timed = x is not None and (has_format or self.kind(x) == TIME)
        numeric = {column for role, column in roles.items() if not (is_timed and role == "x")}
        found = self._numbers(sorted(numeric), scaled)
        read = {role: found[column] for role, column in roles.items() if column in found}
        notes = {role: f"column {excerpt(self.label(k)) if self.names else k}" for role, k in roles.items()}
        if x is not None and is_timed:
            read["x"] = self._times(x, clock)
            notes["x"] += " with the next" * (clock is not None)
            notes["x"] += f", in {self.dialect.time_unit or 'seconds'} from the earliest"
        elif self.dialect.time_unit is not None:
            self.account.doubt("--time-unit has no effect, since x holds no dates or times; see --date-format")
        self._doubt_the_header()
        self.account.row_count, self.account.used = len(self), Lines(rows.lines for rows in self._body)
        self.account.columns = [f"{role} from {note}" for role, note in notes.items()]
        return read

    def _doubt_the_header(self) -> None:
        if self._lone_word:
            line = self.account.header.spans[0].start
            self.account.doubt(
                f"line {line} is passed over as the header, but {excerpt(self._lone_word)} could stand for a value; "
                f"state --header {line} if it is a name"
            )

    def _skip_missing(self, columns: set[int]) -> None:
        is_whole = [all(self._kind(rows, column) not in GAPS for column in columns) for rows in self._body]
        gaps = [rows for rows, whole in zip(self._body, is_whole, strict=True) if not whole]
        self._body, count = list(itertools.compress(self._body, is_whole)), sum(len(rows.texts) for rows in gaps)
        if not self._body:
            raise InputError(f"{self.source}: every row lacks a value in one of the columns that are read")
        for rows in gaps:
            self.account.pass_over("a value is missing", rows.lines)
        if gaps:
            lines = Lines(rows.lines for rows in gaps)
            self.account.doubt(f"passed over {lines}, for a missing value: {count:,} of {count + len(self):,} rows")

    def _times(self, column: int, clock: int | None) -> Numbers:
        for rows in self._body:
            if self._kind(rows, column) in GAPS:
                cell = "".join(cells_of(rows.texts[0], self.delimiter)[column + self._margin :][:1])
                raise self._no_number(rows.lines[0], cell, column)
        cells, lines = list(self.cells(column)), list(self.lines())
        if clock is not None:
            cells = [f"{date} {time}" for date, time in zip(cells, self.cells(clock), strict=True)]
        date_format = None if self.dialect.date_format == "none" else self.dialect.date_format
        return from_earliest(seconds_in_column(cells, lines, date_format, self.account), self.dialect.time_unit)

    def _numbers(self, columns: Sequence[int], scaled: bool) -> dict[int, Numbers]:
        """Read some columns in one pass, a batch of rows at a time."""
        found: dict[int, list[fmpq]] = {column: [] for column in columns}
        texts, lines = (text for rows in self._body for text in rows.texts), self.lines()
        while batch := [cells_of(text, self.delimiter) for text in itertools.islice(texts, _BATCH // self.width + 1)]:
            numbers = list(itertools.islice(lines, len(batch)))
            report(f"reading the numbers of line {numbers[0]:,}")
            for column, values in found.items():
                place = column + self._margin
                cells = [row[place] if place < len(row) else "" for row in batch]
                if scaled:
                    cells = [without_tiny_factor(cell)[0] for cell in cells]
                if not values and "/" in cells[0]:
                    self._check_fractions(column)
                if not values and self.delimiter == ";" and not self._mark:
                    self._doubt_points(cells)
                simple = short_decimals(cells) if self._sure_mark == "." else None
                values += simple or map(self._number, numbers, cells, itertools.repeat(column))
        return {column: tuple(values) for column, values in found.items()}

    def _doubt_points(self, cells: list[str]) -> None:
        """Where semicolons part the cells, 1.500 is as likely to be thousands, unless some cell shows the mark."""
        unclear = next((cell for cell in cells if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}", cell)), None)
        every = (cell for rows in self._body for text in rows.texts for cell in cells_of(text, self.delimiter))
        if unclear and not any(map(marks_shown, every)):
            self.account.doubt(f"{excerpt(unclear)} is taken for a decimal, not for thousands; see --decimal")

    def _check_fractions(self, column: int) -> None:
        if self.dialect.date_format != "none" and may_be_months(cells := list(self.cells(column))):
            raise self.account.refusal(
                next(self.lines()),
                f"{excerpt(cells[0])} may be a date or a fraction; state --date-format, such as %m/%Y, or none",
            )

    def _number(self, line: int, cell: str, column: int) -> fmpq:
        try:
            value = read_with(cell, self._sure_mark) if self._sure_mark else self._either_way(cell, column)
        except InputError as error:
            raise self.account.refusal(line, str(error)) from None
        if value is None:
            raise self._no_number(line, cell, column)
        return value

    def _no_number(self, line: int, cell: str, column: int) -> InputError:
        kind = kind_of(cell)
        what = f"{excerpt(cell)} is not a number" if cell else "the cell is empty"
        remedy = _REMEDIES.get(kind, "leave it out with --lines")
        hint = ", and only x may be a time" if kind == TIME and self.kind(column) != NUMBER else ""
        return self.account.refusal(
            line, f"in column {excerpt(self.label(column))}, {what}{hint}; mend the row, or {remedy}"
        )

    @functools.cached_property
    def _sure_mark(self) -> str | None:
        """The decimal mark that is stated, or the point if no cell has a comma."""
        telltale = '"' if self.delimiter == "," else ","
        has_commas = any(telltale in text for rows in self._body for text in rows.texts)
        return self._mark or (None if has_commas else ".")

    def _either_way(self, cell: str, column: int) -> fmpq | None:
        """Return a cell's value, under the decimal mark that it shows, or else its column, or else the table."""
        point, comma = read_with(cell, "."), read_with(cell, ",")
        if point is None or comma is None or point == comma:
            return comma if point is None else point
        marks = self._marks[column]
        if not marks:
            shown = self._marks[-1]
            if "," in cell:
                marks = shown if shown == {","} or self.delimiter == "," else set()
            elif "," not in shown:
                marks = {"."}
        if len(marks) != 1:
            raise InputError(f"{excerpt(cell)} may be a decimal or thousands; state --decimal point or comma")
        return point if marks == {"."} else comma

    @functools.cached_property
    def _marks(self) -> list[set[str]]:
        """The decimal marks that the cells of each column show, and last those of the whole table."""
        marks: list[set[str]] = [set() for _ in range(self.width)]
        for text in (text for rows in self._body for text in rows.texts):
            for shown, cell in zip(marks, cells_of(text, self.delimiter)[self._margin :], strict=False):
                shown |= marks_shown(cell)
        return [*marks, set().union(*marks)]
