"""Find the table among a file's rows.

The rows are cut into sections, one at each header. A section's `pattern` is the kinds of the cells in its usual row,
and its body runs from the first row that fits the pattern to the last. Whatever lies between those is a row, to be
read or refused. The best section is the table; `_could_be_data` judges every line that is left outside it.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import InputError, counted, excerpt
from .account import Account, Lines
from .cells import EMPTY, MISSING, NUMBER, SPOILED, VALUES, WORD, WORDS
from .lines import Rows, Scan, cells_of, is_setting, likeness, own_delimiter, uncommented, value_count
from .names import Heading, at_values, heading_in, is_units, names_in, short_heading, stated_heading

_MOST_STRAYS = 3  # labelled rows at the edge of a table; more than these are a preamble or a footer
_MOST_LISTED = 12
_NUMBERING = re.compile(r"\s*+[A-Za-z]\w*+ ?= ?[0-9]++\s*+")
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|mean|average|avg|median|std|min|max|summe|gesamt", re.IGNORECASE)


@dataclass
class Section:
    """A table, or something that may be one."""

    above: list[Rows]
    heading: Heading
    body: list[Rows]
    below: list[Rows]
    pattern: str

    @property
    def size(self) -> int:
        """The number of rows."""
        return sum(len(rows.texts) for rows in self.body)

    @property
    def rank(self) -> int:
        """2 for a table of values; 1 for labelled numbers, which may be settings; 0 for a stray line or two."""
        if is_setting(self.pattern) or not (self.heading.rows or self.size > 1):
            return 0
        is_bare = value_count(self.pattern) > 1 or self.pattern.strip(EMPTY)[0] in VALUES
        return 2 if is_bare and (likeness(self.pattern) > 0.1 or self.heading.rows) else 1

    @property
    def is_regular(self) -> bool:
        """Whether it has a header over rows that are mostly alike, as prose with numbers in it has not."""
        alike = sum(len(rows.texts) for rows in self.body if rows.kinds == self.pattern)
        return bool(self.rank and self.heading.rows) and 4 * alike >= 3 * self.size

    def __str__(self) -> str:
        first = min(rows.lines[0] for rows in (*self.heading.rows, self.body[0]))
        names = f" under {excerpt(', '.join(self.heading.names[0]))}" if self.heading.names else ""
        return f"--lines {first}:{self.body[-1].lines[-1]} has {counted(self.size, 'row')}{names}"


def table_in(scan: Scan, header: Rows | None, has_header: bool, account: Account) -> Section:
    """Return the one table of a file. `header` is the line that the user says is its header."""
    start = header.lines.stop if header else 0
    parts = _parts([rows for rows in scan.rows if rows.lines[0] >= start], scan.delimiter)
    sections = _joined((_section(part, scan.delimiter, has_header) for part in parts), scan.delimiter)
    if not sections:
        place = f" below line {start - 1}" if header else ""
        raise InputError(f"there are no numbers in it{place}{_nearest_miss(scan, start)}")
    table = _stated(sections, header, scan.delimiter) if header else _best(sections)
    if has_header and not table.heading.rows:
        table.heading = _unusual_heading(table, scan, account)
    elif has_header and not header:
        table.heading = _with_comment(table, scan)
    if has_header and not header:
        _doubt_the_first_row(table, scan.delimiter, account)
    _doubt_the_last_row(table, scan.delimiter, account)
    _account_for(table, sections, scan, account)
    return table


def _nearest_miss(scan: Scan, start: int) -> str:
    """Point at the first cell that is nearly a number, such as 12% or 3.2V."""
    for rows in scan.rows:
        if rows.lines[0] >= start and SPOILED in rows.kinds:
            cell = cells_of(rows.texts[0], scan.delimiter)[rows.kinds.index(SPOILED)]
            return f"; {excerpt(cell)} in line {rows.lines[0]} is none, as a number stands alone in its cell"
    return ""


def _parts(rows: Sequence[Rows], delimiter: str) -> Iterator[list[Rows]]:
    """Cut before each stretch of rows without values in which one names the cells of the next row.

    Between rows of values, a line such as n = 3 does the same.
    """
    part: list[Rows] = []
    words: list[Rows] = []
    for row in rows:
        follows_values = bool(part) and likeness(part[-1].kinds) == 1
        if not value_count(row.kinds) or (follows_values and _is_numbering(row)):
            words.append(row)
            continue
        is_numbered = follows_values and any(map(_is_numbering, words))
        if is_numbered or (part and any(names_in(line.texts[0], row.kinds, delimiter) for line in words)):
            gaps = [*(_is_gap(line, part[-1].kinds) for line in words), False].index(False)
            yield part + words[:gaps]
            part, words = [], words[gaps:]
        part += [*words, row]
        words = []
    if part:
        yield part + words


def _is_numbering(rows: Rows) -> bool:
    return len(rows.texts) == 1 and bool(_NUMBERING.fullmatch(rows.texts[0]))


def _has_words(rows: Rows, pattern: str) -> bool:
    return any(kind in WORDS for kind in at_values(rows.kinds, pattern))


def _is_gap(rows: Rows, pattern: str) -> bool:
    """Return whether rows have no values only because these are missing or spoiled."""
    is_whole = len(rows.kinds) >= len(pattern.rstrip(EMPTY)) or not set(rows.kinds) & set(WORDS)
    return is_whole and not _has_words(rows, pattern) and not is_setting(rows.kinds)


def _fits(rows: Rows, pattern: str) -> bool:
    has_value = any(kind in VALUES for kind in at_values(rows.kinds, pattern))
    return has_value and not _has_words(rows, pattern) and is_setting(rows.kinds) == is_setting(pattern)


def _pattern(part: Sequence[Rows]) -> str:
    """Return the commonest kinds, counting each row by how much it looks like data."""
    votes: dict[str, float] = defaultdict(float)
    for rows in part:
        votes[rows.kinds] += len(rows.texts)
    return max(
        votes, key=lambda kinds: (likeness(kinds) == 1 < min(votes[kinds], len(kinds)), votes[kinds] * likeness(kinds))
    )


def _reach(edge: Rows, beyond: Sequence[Rows], pattern: str, delimiter: str) -> int:
    """Return how many of the rows beyond the edge of a body are its own, though they are broken."""
    for count, (inner, rows) in enumerate(itertools.pairwise([edge, *beyond])):
        is_adjacent = inner.lines.stop == rows.lines.start or rows.lines.stop == inner.lines.start
        is_alike = value_count(rows.kinds) and rows.width == len(pattern.rstrip(EMPTY)) and not is_setting(rows.kinds)
        if _is_gap(rows, pattern) and rows.kinds != NUMBER:
            is_own = not is_units(rows, pattern, delimiter) and (is_adjacent or WORD not in rows.kinds)
        else:
            is_own = bool(is_adjacent and is_alike and (len(rows.texts) <= _MOST_STRAYS or rows.kinds[0] in VALUES))
        if not is_own:
            return count
    return len(beyond)


def _section(part: list[Rows], delimiter: str, has_header: bool) -> Section:
    pattern = _pattern(part)
    fitting = [k for k, rows in enumerate(part) if _fits(rows, pattern)]
    if fitting[0] == 0 and len(part[0].kinds) == part[0].width == len(part[0].texts) == 1 < value_count(pattern):
        del fitting[0]  # a lone number on top is likelier a count of the rows than one of them
    if delimiter == " ":  # a sentence with a number in it may fit by chance
        fitting = [k for k in fitting if len(part[k].kinds) == len(pattern) or part[k].kinds[0] not in WORDS]
    first, last = fitting[0], fitting[-1]
    start = first - _reach(part[first], part[:first][::-1], pattern, delimiter)
    stop = last + 1 + _reach(part[last], part[last + 1 :], pattern, delimiter)
    heading = heading_in(part[:start], pattern, delimiter) if has_header else Heading([], [])
    return Section(part[:start], heading, part[start:stop], part[stop:], pattern)


def _joined(sections: Iterator[Section], delimiter: str) -> list[Section]:
    """Join a section to the one before, if nothing parts them but lines that stood above that one too."""
    joined: list[Section] = []
    seen: set[tuple[str, ...]] = set()

    def lines_of(part: list[Rows]) -> set[tuple[str, ...]]:
        return {tuple(filter(None, cells_of(text, delimiter))) for rows in part for text in rows.texts}

    for section in sections:
        if joined and lines_of(joined[-1].below + section.above) <= seen:
            joined[-1].body += section.body
            joined[-1].below = section.below
        else:
            joined.append(section)
            seen = lines_of(section.above)
    return joined


def _best(sections: list[Section]) -> Section:
    best = max(sections, key=lambda section: (section.rank, section.size))
    rivals = [s for s in sections if s.rank == best.rank or (s.is_regular and s.size >= best.size)]
    if len(rivals) > 1:
        listed = [f"\n  {section}" for section in rivals[:_MOST_LISTED]] + ["\n  …"] * (len(rivals) > _MOST_LISTED)
        raise InputError(f"it holds {len(rivals):,} tables; choose one:{''.join(listed)}")
    return best


def _stated(sections: list[Section], header: Rows, delimiter: str) -> Section:
    """Return the table under a header that the user has named. Its repetitions are no rows."""
    table = sections[0]
    for following in itertools.takewhile(lambda s: header.texts in (rows.texts for rows in s.above), sections[1:]):
        table.body += following.body
    table.body = [rows for rows in table.body if rows.texts != header.texts or rows.kinds == table.pattern]
    units = [rows for rows in table.above[:1] if is_units(rows, table.pattern, delimiter)]
    table.heading = Heading(stated_heading(header, table.pattern, delimiter).names, [header, *units])
    return table


def _with_comment(table: Section, scan: Scan) -> Heading:
    """Add the names in a comment: one over a row of units, or one under what may be only a title."""
    own, pattern = table.heading, table.pattern
    is_unnamed = all(is_units(rows, pattern, scan.delimiter) for rows in own.rows)
    gap = range(own.rows[0].lines.stop, table.body[0].lines.start)
    places = [own.rows[-1].lines.start - 1] if is_unnamed else gap
    comments = [rows for rows in scan.comments if rows.lines[0] in places]
    comments = [rows for rows in comments if is_unnamed or _names_columns(rows, pattern, scan.delimiter)]
    more = heading_in(comments[-1:], pattern, scan.delimiter, comments=True)
    return Heading(more.names + own.names if is_unnamed else own.names + more.names, own.rows + more.rows)


def _names_columns(comment: Rows, pattern: str, delimiter: str) -> bool:
    """Return whether a comment has a name for each column, and is no sentence with a comma in it."""
    names = names_in(uncommented(comment.texts[0]), pattern, delimiter)
    return len(names) > 1 and (", " not in comment.texts[0] or not any(" " in name for name in names))


def _unusual_heading(table: Section, scan: Scan, account: Account) -> Heading:
    """Return a header that is a comment, or one that has too few names."""
    first = table.body[0]
    comments = [rows for rows in scan.comments if rows.lines[0] < first.lines[0] and rows.kinds.strip(EMPTY + "-")]
    if scan.delimiter != " " and value_count(table.pattern) > 1:  # remarks may follow the names
        naming = [k for k, rows in enumerate(comments) if _names_columns(rows, table.pattern, scan.delimiter)]
        comments = comments[: naming[-1] + 1] if naming else comments
    heading = heading_in(comments[-1:], table.pattern, scan.delimiter, comments=True)
    if heading.rows and is_units(comments[-1], table.pattern, scan.delimiter):
        heading = heading_in(comments[-2:], table.pattern, scan.delimiter, comments=True)
    if heading.rows or not table.above:
        return heading
    return short_heading(table.above[-1], first, table.pattern, scan.delimiter, account)


def _doubt_the_first_row(table: Section, delimiter: str, account: Account) -> None:
    """Warn if the first row may be a header, or if the header's last line may be a row."""
    first, pattern = table.body[0], table.pattern
    if len(table.heading.rows) > 1 and not is_units(lowest := table.heading.rows[0], pattern, delimiter):
        words = at_values(cells_of(uncommented(lowest.texts[0]), delimiter), pattern)
        if len(set(words)) == 1 or all(word.isupper() and len(word) > 2 for word in words):
            line = lowest.lines[0]
            account.doubt(f"line {line} may be a row, but is passed over as part of the header; see --header")
    if not table.heading.rows and table.size > 1:
        top, second = itertools.islice((cells_of(text, delimiter) for rows in table.body for text in rows.texts), 2)
        is_labelled = _has_words(first, pattern) or (first.kinds[0] == EMPTY != pattern[0])
        if is_labelled or _counts_columns(at_values(top, pattern), at_values(second, pattern)):
            line = first.lines[0]
            account.doubt(f"line {line} is taken for a row, but may be a header; state --header {line} or --header 0")


def _counts_columns(top: list[str], second: list[str]) -> bool:
    """Return whether a row is 0, 1, 2, as pandas names columns, or other numbers in turn, such as years."""
    if not all(re.fullmatch("[0-9]{1,9}", cell) for cell in top):
        return False
    is_in_turn = all(int(cell) == k for k, cell in enumerate(top, int(top[0])))
    is_over_fractions = not any(cell.lstrip("-").isdigit() for cell in second)
    return is_in_turn and (top[0] == "0") + (len(top) > 1) + is_over_fractions >= 2


def _doubt_the_last_row(table: Section, delimiter: str, account: Account) -> None:
    last = table.body[-1]
    label = next(filter(None, cells_of(last.texts[-1], delimiter)), "")
    if table.size > 1 and _SUMMARY.fullmatch(label.rstrip(":")):
        line = last.lines[-1]
        account.doubt(f"line {line} is taken for a row, but may sum up the others; --lines :{line - 1} leaves it out")


def _could_be_data(rows: Rows, table: Section, *, is_comment: bool) -> bool:
    """Return whether a line outside the body may have been meant as a row."""
    pattern, line, text = table.pattern, rows.lines[0], uncommented(rows.texts[0])
    own, found = own_delimiter(text[:10_000])[1].strip(EMPTY), at_values(rows.kinds, pattern)
    if own[:1] in VALUES and (2 * value_count(own) > len(own)):
        return True  # it is mostly values, under any delimiter
    if own == pattern.strip(EMPTY) and len(own) > 2:
        return True
    is_as_wide = len(rows.kinds or EMPTY) >= len(pattern.rstrip(EMPTY)) >= rows.width
    if is_as_wide and all(kind in VALUES for kind in found):
        return True
    if line < min((named.lines[0] for named in table.heading.rows), default=table.body[0].lines[0] - 1):
        return False  # a preamble is expected to have some numbers in it
    if is_comment:
        is_overflow = rows.texts[0].lstrip().startswith("####")  # a spreadsheet's cell that was too narrow
        is_inside = table.body[0].lines[0] - 1 <= line <= table.body[-1].lines.stop
        is_filled = NUMBER in found or (is_overflow and is_inside)
        is_shifted = is_overflow and is_inside and NUMBER in rows.kinds  # under spaces, the mark took a cell with it
        return is_shifted or (is_as_wide and is_filled and not _has_words(rows, pattern))
    is_next = line in (table.body[0].lines[0] - 1, table.body[-1].lines.stop) and rows.kinds[0] in (WORD, MISSING)
    return not is_setting(rows.kinds) and bool(value_count(rows.kinds) or (is_as_wide and is_next))


def _later_header(table: Section, scan: Scan) -> int | None:
    """Return the line of a comment between the rows that names the columns below it."""
    starts = {rows.lines[0]: rows.kinds for rows in table.body[1:]}
    for comment in scan.comments:
        if (kinds := starts.get(comment.lines.stop)) and _names_columns(comment, kinds, scan.delimiter):
            is_like_header = any(rows.texts[0][:1] == comment.texts[0][:1] for rows in table.heading.rows)
            if scan.delimiter != " " or is_like_header or len(kinds) > 2:  # any two words would fit two columns
                return comment.lines[0]
    return None


def _account_for(table: Section, sections: list[Section], scan: Scan, account: Account) -> None:
    """Enter the header and the comments, and warn of the lines outside the body that could be data."""
    account.header = Lines(rows.lines for rows in table.heading.rows)
    kept = {rows.lines[0] for rows in (*table.heading.rows, *table.body)}
    inside, repeats = range(table.body[0].lines[0], table.body[-1].lines[0]), []
    doubtful = [rows.lines for s in sections if s is not table and s.rank and s.heading.rows for rows in s.body]
    for rows in (rows for rows in scan.rows if rows.lines[0] not in kept):
        if rows.lines[0] in inside:
            repeats.append(rows.lines)
            account.pass_over("the header again", rows.lines)
        elif _could_be_data(rows, table, is_comment=False):
            doubtful.append(rows.lines)
    hidden = []
    for rows in (rows for rows in scan.comments if rows.lines[0] not in kept):
        account.pass_over("comments", rows.lines)
        if _could_be_data(rows, table, is_comment=True):
            hidden.append(rows.lines)
    if line := _later_header(table, scan):
        account.doubt(f"passed over line {line}, a comment that may head another table; --lines reads one part alone")
    if repeats:
        account.doubt(f"passed over {Lines(repeats)}, where the header is repeated; --lines reads one part alone")
    if lost := Lines(span for span in doubtful if span[0] not in kept):
        account.doubt(f"passed over {lost}, which could be data; --lines or --header says where the table is")
    if hidden:
        account.doubt(f"passed over {Lines(hidden)}, which could be data, but for the mark of a comment")
