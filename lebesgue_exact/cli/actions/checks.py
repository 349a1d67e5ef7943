"""The commands `verify`, `check` and `grade`. Each returns whether all was in order."""

from dataclasses import asdict
from typing import Any

from flint import fmpq

from ...errors import InputError, LebesgueError, excerpt
from ...expressions.literals import read_number
from ...files.comparison import Entry
from ...files.export import as_json
from ...files.formats.common import aligned, printable, summary
from ...files.golden import golden_of, load
from ...files.grading import Grades, graded
from ...precision.rounding import BINARY_TYPES
from ...reading.meanings import rule_columns
from ...reading.table import Table
from ...reading.text import quoted
from ...verification import run
from ..console import emit
from .shared import Destination, statement_in


def verify(**given: Any) -> bool:
    """Check the theorems on a problem's rule."""
    statement = statement_in(given)
    destination = Destination(given, ("table", "json"), statement.files)
    problem = statement.problem(**given)
    rule = problem.solve()
    golden, found = golden_of(problem, rule), run.verify(rule)
    if destination.format == "json":
        destination.write(
            as_json({"guarantee": found.guarantee, "passed": found.passed, "checks": list(map(asdict, found.checks))})
        )
    else:
        verdict = "Every statement that applies holds." if found.passed else "NOT every statement was shown to hold."
        destination.write("\n".join([*map(printable, summary(golden)), "", str(found), "", verdict, ""]))
    return found.passed


def check(files: tuple[str, ...]) -> bool:
    """Recompute golden files. All are read first, so that a damaged one is refused at once."""
    lines, is_sound = [], True
    for path, golden in [(path, load(path)) for path in files]:
        try:
            differences = golden.check()
        except LebesgueError as refusal:
            raise InputError(f"{quoted(path)} cannot be recomputed: {refusal}") from None
        is_sound &= not differences
        lines += [f"{path}: {line}" for line in differences or [f"ok ({golden.guarantee})"]]
    emit("".join(f"{printable(line)}\n" for line in lines))
    return is_sound


def _tolerance(flag: str, text: str | None) -> fmpq | None:
    if text is not None and ((number := read_number(text)) is None or number < 0):
        raise InputError(f"{flag} takes a number that is not negative, not {excerpt(text)}")
    return None if text is None else number


def grade(
    *, table: str, columns: tuple[str, str] | None, n: int | None, digits: int | None, float_type: str, **given: Any
) -> bool:
    """Grade a table against the true rule."""
    statement, grid = statement_in(given), BINARY_TYPES[float_type]
    destination = Destination(given, ("table", "json"), [table, *statement.files])
    most, least = _tolerance("--max-ulps", given.pop("max_ulps")), _tolerance("--min-digits", given.pop("min_digits"))
    theirs = Table(table, statement.dialect)
    node, weight = columns or (None, None)
    chosen = rule_columns(theirs, node, weight, "scaled_weight" if given["scaled_weights"] else "weight")
    problem = statement.problem(len(theirs) if n is None and not statement.attributes else n, **given)
    grades = graded(theirs, chosen, problem, grid, digits)

    def is_bad(entry: Entry) -> bool:
        is_short = least is not None and min(entry.digits, grades.limit) < float(least)
        return is_short or (most is not None and entry.ulps(grid) > most)

    bad = list(filter(is_bad, grades.entries))
    if destination.format == "json":
        entries = [
            {"column": e.column, "rows": list(e.rows), "digits": grades.digits(e), "ulps": grades.ulps(e)}
            for e in grades.entries
        ]
        destination.write(
            as_json({"guarantee": grades.golden.guarantee, "float": float_type, "passed": not bad, "entries": entries})
        )
    else:
        verdict = [f"{len(bad)} entries are outside the tolerance" if bad else "every entry is within the tolerance"]
        destination.write("\n".join([*_grade_lines(grades), *(verdict if (most, least) != (None, None) else []), ""]))
    return not bad


def _grade_lines(grades: Grades) -> list[str]:
    cells = {(entry.column, row): entry for entry in grades.entries for row in entry.rows}
    rows = [["row", "line", "node digits", "node ulps", "weight digits", "weight ulps", ""]]
    for row, line in enumerate(grades.lines):
        node, weight = cells["nodes", row], cells["weights", row]
        marks = [mark(entry) for entry in (node, weight) for mark in (grades.digits, grades.ulps)]
        rows.append(
            [str(row), str(line), *marks, f"weights summed over {len(weight.rows)} rows" * (len(weight.rows) > 1)]
        )
    worst = []
    for column in ("nodes", "weights"):
        entries = [entry for entry in grades.entries if entry.column == column]
        far, short = max(entries, key=lambda e: e.ulps(grades.grid)), min(entries, key=lambda e: e.digits)
        ulps = f"{grades.ulps(far)} ulps of {grades.grid.name} ({far.label})"
        worst.append(f"{column}: at worst {ulps} and {grades.digits(short)} correct digits ({short.label})")
    name, *guarantee = map(printable, summary(grades.golden))
    return [f"Against the {name}", *guarantee, "", *aligned(rows), "", *worst]
