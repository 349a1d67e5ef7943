"""The commands `verify` and `check`. Each returns whether all was in order."""

from dataclasses import asdict
from typing import Any

from ...display.text import printable
from ...errors import InputError, LebesgueError
from ...golden.export import as_json
from ...golden.formats.common import summary
from ...golden.stored import golden_of, load
from ...reading.text import quoted
from ...theorems import run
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
        destination.write("\n".join([*map(printable, summary(golden)), "", run.in_full(found), "", verdict, ""]))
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
