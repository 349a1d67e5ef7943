"""The command `grade`."""

from typing import Any

from flint import fmpq

from ...display.text import aligned, printable
from ...errors import InputError, excerpt, warn
from ...expressions.literals import read_number
from ...golden.comparison import Entry
from ...golden.conventions import fitting_convention
from ...golden.export import as_json
from ...golden.formats.common import summary
from ...golden.grading import Grades, Question, graded
from ...precision.rounding import BINARY_TYPES
from ...reading.dialect import Dialect
from ...reading.published import read_published
from .shared import Destination, statement_in


def _tolerance(flag: str, text: str | None) -> fmpq | None:
    if text is not None and ((number := read_number(text)) is None or number < 0):
        raise InputError(f"{flag} takes a number that is not negative, not {excerpt(text)}")
    return None if text is None else number


def grade(
    *,
    table: str,
    weights: str | None,
    n: int | None,
    digits: int | None,
    float_type: str | None,
    whole: bool,
    **given: Any,
) -> bool:
    """Grade a table against the true rule, and return whether it is within the tolerance."""
    statement, paths = statement_in(given), [table] if weights is None else [table, weights]
    destination = Destination(given, ("table", "json"), [*paths, *statement.files])
    most, least = _tolerance("--max-ulps", given.pop("max_ulps")), _tolerance("--min-digits", given.pop("min_digits"))
    # The options that choose rows belong to the problem's own file, if it has one.
    dialect = (
        Dialect(statement.delimiter, statement.decimal, statement.encoding) if statement.files else statement.dialect
    )
    places = {"columns": given.pop("columns"), "arrays": given.pop("arrays")}
    theirs = read_published(paths, dialect, **places, scaled=given["scaled_weights"], n=n)
    grid = BINARY_TYPES[float_type or theirs.float_type]
    question = Question(statement, n, given)
    grades = graded(theirs, question, grid, digits)

    def is_bad(entry: Entry) -> bool:
        is_short = least is not None and min(entry.digits, grades.limit) < float(least)
        return is_short or (most is not None and entry.ulps(grid) > most)

    bad = list(filter(is_bad, grades.entries))
    is_passed, notes = not bad and not (whole and grades.half), []
    if grades.half:
        outcome = "so it fails under --whole" if whole else "and is graded as that; --whole makes this a failure"
        notes.append(f"the table lists only the {grades.half} half of the {grades.size} nodes, {outcome}")
    if grades.is_far_off:
        advice = fitting_convention(theirs, question, grid)
        notes.append(
            f"the table is far off, {f'but it fits {advice}' if advice else 'and fits no other usual convention'}"
        )
    if destination.format == "json":
        entries = [
            {"column": e.column, "rows": list(e.rows), "digits": grades.digits(e), "ulps": grades.ulps(e)}
            for e in grades.entries
        ]
        data = {"guarantee": grades.golden.guarantee, "float": grid.name, "passed": is_passed, "entries": entries}
        destination.write(as_json(data))
        for note in notes:
            warn(note)
    else:
        misses = "1 entry is" if len(bad) == 1 else f"{len(bad)} entries are"
        verdict = [f"{misses} outside the tolerance" if bad else "every entry is within the tolerance"]
        lines = [*_grade_lines(grades), *(verdict if (most, least) != (None, None) else []), *notes, ""]
        destination.write("\n".join(lines))
    return is_passed


def _grade_lines(grades: Grades) -> list[str]:
    columns = {name: [entry for entry in grades.entries if entry.column == name] for name in ("nodes", "weights")}
    nodes, weights = ({row: entry for entry in entries for row in entry.rows} for entries in columns.values())
    rows = [["row", "line", "node digits", "node ulps", "weight digits", "weight ulps", ""]]
    for row, line in enumerate(grades.lines):
        node, weight = nodes[row], weights[row]
        marks = [mark(entry) for entry in (node, weight) for mark in (grades.digits, grades.ulps)]
        remark = f"weights summed over {len(weight.rows)} rows" if len(weight.rows) > 1 else ""
        rows.append([str(row), str(line), *marks, "a negative share of a sum" if weight.is_too_low else remark])
    worst = []
    for column, entries in columns.items():
        far, short = max(entries, key=lambda e: e.ulps(grades.grid)), min(entries, key=lambda e: e.digits)
        ulps = f"{grades.ulps(far)} ulps of {grades.grid.name} ({far.label})"
        worst.append(f"{column}: at worst {ulps} and {grades.digits(short)} correct digits ({short.label})")
    name, *guarantee = map(printable, summary(grades.golden))
    return [f"Against the {name}", *guarantee, "", *aligned(rows), "", *worst]
