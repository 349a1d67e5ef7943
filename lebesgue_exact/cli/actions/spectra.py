"""The commands `relaxation`, `histogram` and `two-stage`."""

from dataclasses import asdict, fields, replace
from typing import Any

from ...analyses.histogram import bins_of
from ...display import tables
from ...display.guarantees import guarantee_lines
from ...display.histograms import histogram_figure
from ...errors import InputError
from ...expressions.inputs import as_rational
from ...expressions.literals import written
from ...golden import plots
from ...golden.export import as_json
from ...golden.formats.common import heading, undecided_entry
from ...golden.options import Statement, required
from ...golden.spectra import SPECTRA, stored_histogram
from ...golden.stored import golden_of
from ...limits import DEFAULT_DIGITS, checked_count
from ...precision.values import Values, weakest
from ...reading.dialect import Dialect
from ...reading.meanings import read_curve
from ...reading.table import Table
from ...rules import relaxation as relaxation_analysis
from ...rules.rule import Rule
from .shared import Destination, statement_in

_QUANTITIES = {"value": "f", "rate": "df/dx", "relative_rate": "(df/dx)/f"}
_COLUMNS = {"node": "nodes", "position": "positions", "weight": "weights", "christoffel_weight": "christoffel_weights"}
_WEIGHTS = ("equal", "lebesgue", "christoffel")


def relaxation(
    *, file: str, n: int | None, digits: int | None, spectrum: str | None, bins: int, plot: str | None, **given: Any
) -> None:
    """Write the spectra of a curve."""
    destination = Destination(given, ("table", "json", "csv"), [file], [plot])
    if plot:
        plots.check_plottable(plot)
        checked_count("bins", bins, 1000)
    dialect = Dialect(**{option.name: given[option.name] for option in fields(Dialect)})
    curve = read_curve(Table(file, dialect), given["x_column"], given["f_column"])
    found = relaxation_analysis.relaxation(*curve, required(n), DEFAULT_DIGITS if digits is None else digits)
    rules: dict[str, Rule] = {
        name: rule for name in ([spectrum] if spectrum else SPECTRA) if (rule := getattr(found, name))
    }
    if not rules:
        raise InputError("f is not positive, so (df/dx)/f has no spectrum")
    reports = {name: _spectrum_report(name, rule) for name, rule in rules.items()}
    if plot:
        grid = {_QUANTITIES[name]: {by: rule.histogram(bins, by) for by in _WEIGHTS} for name, rule in rules.items()}
        plots.save_figure(
            histogram_figure({name: {by: bins_of(each) for by, each in row.items()} for name, row in grid.items()}),
            plot,
        )
    if destination.format == "table":
        destination.write("\n".join(tables.as_text(report) for report, _ in reports.values()))
    elif destination.format == "json":
        spectra = {name: data for name, (_, data) in reports.items()}
        guarantee = weakest(data["guarantee"] for data in spectra.values())
        destination.write(as_json({"n": n, "digits": found.value.digits, "guarantee": guarantee, "spectra": spectra}))
    else:
        destination.report(_stacked({name: report for name, (report, _) in reports.items()}), {})


def _spectrum_report(name: str, rule: Rule) -> tuple[tables.Report, dict[str, Any]]:
    parts: dict[str, Values] = {key: getattr(rule, key) for key in _COLUMNS.values()}
    guarantee = weakest(part.guarantee for part in parts.values())
    undecided = [entry for part in parts.values() for entry in part.undecided]
    texts = {key: list(map(str, part)) for key, part in parts.items()}
    title = f"Spectrum of {_QUANTITIES[name]} under {'f dx' if name == 'relative_rate' else 'dx'}"
    columns = {
        "index": list(map(str, range(len(rule.nodes)))),
        **{label: texts[key] for label, key in _COLUMNS.items()},
    }
    report = tables.Report(
        [title, *guarantee_lines(guarantee, undecided)],
        {**columns, "multiplicity": list(map(str, rule.multiplicities))},
    )
    data = {"guarantee": guarantee, **texts, "multiplicities": list(rule.multiplicities)}
    return report, data | undecided_entry(undecided)


def _stacked(reports: dict[str, tables.Report]) -> tables.Report:
    """Set the spectra under each other, with a last column that tells them apart."""
    remarks = [f"spectrum {SPECTRA.index(name)}: {line}" for name, report in reports.items() for line in report.remarks]
    names = next(iter(reports.values())).columns
    columns = {column: [cell for report in reports.values() for cell in report.columns[column]] for column in names}
    numbers = [str(SPECTRA.index(name)) for name, report in reports.items() for _ in report.rows]
    return tables.Report(remarks, {**columns, "spectrum": numbers})


def histogram(
    *,
    file: str | None,
    n: int | None,
    degree: int | None,
    digits: int | None,
    by: str,
    spectrum: str,
    bins: int,
    plot: str | None,
    **given: Any,
) -> None:
    """Write the histogram of a stored spectrum, or of a problem's."""
    statement = statement_in(given)
    destination = Destination(given, ("table", "json", "csv", "latex"), [*statement.files, file or "-"], [plot])
    if plot:
        plots.check_plottable(plot)
    if file is None:
        problem = statement.problem(n, digits, degree=degree)
        rule = problem.solve()
        found, subject = rule.histogram(bins, by), heading(golden_of(problem, rule))
    elif (n, degree) != (None, None) or replace(statement, **asdict(Dialect())) != Statement():
        raise InputError("give either a file that holds a spectrum, or the options of a problem")
    else:
        found, subject = stored_histogram(file, statement.dialect, spectrum, by, bins, digits), file
    if plot:
        plots.save_figure(histogram_figure({"value-node": {by: bins_of(found)}}), plot)
    edges, totals, undecided = list(map(str, found.edges)), list(map(str, found.totals)), found.totals.undecided
    remarks = [f"Histogram by {by} weights: {subject}", *guarantee_lines(found.guarantee, undecided)]
    data = {"guarantee": found.guarantee, "by": by, "edges": edges, "totals": totals}
    report = tables.Report(remarks, {"from": edges[:-1], "to": edges[1:], "total": totals})
    destination.report(report, data | undecided_entry(undecided))


def two_stage(*, lengths: tuple[str, str], rates: tuple[str, str], rows: int, expression: bool, **given: Any) -> None:
    """Write the two-stage model."""
    destination, model = Destination(given, ()), relaxation_analysis.two_stage_model(*lengths, rates)
    if expression:
        destination.write(f"{model.rate}\n")
    else:
        lines = (
            f"{written(as_rational(x, 'x'))},{written(as_rational(f, 'f'))}\n"
            for x, f in zip(*model.sample(rows), strict=True)
        )
        destination.write("".join(["cycle,capacity\n", *lines]))
