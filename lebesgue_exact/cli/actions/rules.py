"""The commands `rule` and `batch`."""

import contextlib
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from ...display import tables
from ...display.figures import new_axes
from ...display.guarantees import guarantee_lines
from ...errors import InputError
from ...golden import plots
from ...golden.batch import run_batch
from ...golden.disk import write_atomically
from ...golden.export import FORMATS, in_format, rendered
from ...golden.formats.common import FORMULA, decimal, grid_in, heading, remarks
from ...golden.stored import GoldenRule, golden_of
from ...measures.base import Measure
from ...measures.discrete import texts
from ...precision.values import weakest
from ...rules.rule import Rule
from ..console import emit
from ..interrupts import become_worker
from .shared import Destination, statement_in


def rule(*, plot: str | None, row_values: str | None, name: str, **given: Any) -> None:
    """Compute a rule, and write it."""
    statement = statement_in(given)
    destination = Destination(given, tuple(FORMATS), statement.files, [plot, row_values])
    if plot:
        plots.check_plottable(plot)
    if row_values and statement.data is None:
        raise InputError("--row-values needs --data")
    problem = in_format(statement.problem(**given), destination.format)
    result = problem.solve()
    golden = golden_of(problem, result)
    content = rendered(golden, destination.format, name, plain_header=destination.plain_header)
    if row_values:
        write_atomically(row_values, tables.as_csv(_row_values(result, golden), destination.plain_header))
    if plot:
        plots.save_figure(result.plot(new_axes(on_screen=False)), plot)
    destination.write(content)


def _row_values(result: Rule, golden: GoldenRule) -> tables.Report:
    values, measure = result.row_values(), golden.problem.measure
    columns = {"row": list(map(str, range(len(values["christoffel"]))))}
    if isinstance(measure, Measure):
        places = zip(*measure.rows, strict=True) if len(measure.variables) > 1 else [measure.rows]
        coordinates = dict(zip(map(str, measure.variables), map(texts, places), strict=True))
        columns |= {name: column for name, column in coordinates.items() if not any("/" in text for text in column)}
    columns |= {name: [decimal(value, grid_in(golden)) for value in column] for name, column in values.items()}
    undecided = [entry for column in values.values() for entry in column.undecided]
    guarantee = guarantee_lines(weakest(column.guarantee for column in values.values()), undecided)
    return tables.Report([heading(golden), *guarantee, remarks(golden, FORMULA)[-1]], dict(columns))


def batch(file: str, output: str, jobs: int) -> None:
    """Bring a folder of golden files up to date."""
    with ProcessPoolExecutor(jobs, initializer=become_worker) if jobs > 1 else contextlib.nullcontext() as executor:
        outcomes = run_batch(file, output, executor)
    emit("".join(f"{outcome:8} {name}\n" for name, outcome in outcomes.items()))
