"""The commands `exact` and `products`."""

import contextlib
import math
import shlex
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...bases.basis import products_with
from ...bases.families import as_basis
from ...errors import InputError
from ...exact.arguments import in_one_variable
from ...exact.listing import table_section
from ...exact.printing import as_text
from ...exact.quadrature import ExactRule, exact_quadrature
from ...exact.refusal import NoClosedForm
from ...exact.sheets import Sheet
from ...exact.tables import product_table
from ...golden.export import as_json
from ...golden.formats.commands import on_one_line
from ...golden.options import Statement, required
from ...measures.base import Measure
from .shared import Destination, statement_in

SHEET_FORMATS = ("table", "json", "latex")
_CHOICES = ("degree", "kind", "end", "sequence", "fixed_nodes")
_DEFAULTS = ("gauss", "left", "moments", "monomial")  # these need not be repeated in a command
_COLUMNS = {
    "christoffel_weights": ("Christoffel weights", "weight", "k"),
    "embedded_weights": ("Weights of the embedded rule", "weight", "v"),
}


def on_a_measure(statement: Statement) -> tuple[Any, Measure]:
    """Return f and the measure, for a command that cannot take attributes."""
    f, measure = statement.read()
    if not isinstance(measure, Measure):
        raise InputError("this command needs a measure in x, so it cannot take --attributes")
    return f, measure


def deliver(destination: Destination, sheet: Sheet, data: dict[str, Any]) -> None:
    """Write a sheet; `data` is its form in JSON."""
    if destination.format == "json":
        destination.write(as_json({"guarantee": "proved", **data}))
    else:
        destination.write(sheet.latex() if destination.format == "latex" else str(sheet))


@contextlib.contextmanager
def naming_the_digits(command: str, statement: Statement, **options: object) -> Iterator[None]:
    """Let a refusal for want of a closed form end with the command that gives digits."""
    try:
        yield
    except NoClosedForm as refusal:
        given = {
            name: value for name, value in options.items() if value is not False and value not in (None, *_DEFAULTS)
        }
        flags = [[f"-{'-' * (name != 'n')}{name.replace('_', '-')}", _typed(value)] for name, value in given.items()]
        words = [word for flag in flags for word in flag if word != "True"]
        line = on_one_line(shlex.join(["lebesgue-exact", command, *statement.words(), *words]))
        raise InputError(f"{refusal.cause}. For digits, with a number for any parameter, run: {line}") from None


def _typed(value: object) -> str:
    return "x".join(map(str, value)) if isinstance(value, tuple) else str(value)


def exact(
    *,
    n: int | None,
    steps: bool,
    theorem: tuple[int, ...],
    basis: str | None,
    error_term: bool,
    integrate: str | None,
    **given: Any,
) -> None:
    """Write a rule in closed form."""
    statement = statement_in(given)
    destination, (f, measure) = Destination(given, SHEET_FORMATS, statement.files), on_a_measure(statement)
    chosen, kind = None if basis is None else as_basis(basis), {name: given[name] for name in _CHOICES}
    if len(measure.variables) > 1 and statement.f is None and statement.f_column is None:
        raise InputError("a tensor rule is the product of its axes' rules: ask for each alone, or give --f")
    with naming_the_digits("rule", statement, n=n, **given):
        rule = exact_quadrature(f, measure, n if given["degree"] is not None else required(n), **kind)
        sheet = rule.steps(chosen, theorem or None) if steps or theorem else rule.sheet
        columns = {name: getattr(rule, name) for name in _COLUMNS if given[name]}
        total = None if integrate is None else rule.integrate(integrate)
    data = dict[str, Any]()
    if destination.format == "json":
        data = _described(rule) | ({"steps": sheet.data()} if steps or theorem else {})
        data |= {name: list(map(as_text, column)) for name, column in columns.items()}
        if error_term:
            constant = rule.error_constant
            data["degree"] = "inf" if rule.degree == math.inf else rule.degree
            data["error_constant"] = None if constant is None else as_text(constant)
        data |= {} if total is None else {"sum": as_text(total)}
    tables = [table_section(*_COLUMNS[name], column) for name, column in columns.items()]
    tables += [] if total is None else [table_section("The rule's sum", "sum", "s", [total])]
    deliver(destination, replace(sheet, sections=(*sheet.sections, *tables)), data)


def _described(rule: ExactRule) -> dict[str, Any]:
    names = ("nodes", "weights", "weight_functions", "assumptions")
    lists = {name: list(map(as_text, getattr(rule, name))) for name in names}
    return lists | {
        "multiplicities": list(rule.multiplicities),
        "variable": str(rule.z),
        "node_polynomial": as_text(rule.node_polynomial),
    }


def products(*, n: int | None, basis: str | None, **given: Any) -> None:
    """Write a multiplication table."""
    statement = statement_in(given)
    destination = Destination(given, SHEET_FORMATS, statement.files)
    chosen = in_one_variable(on_a_measure(statement)[1], None).natural_basis if basis is None else as_basis(basis)
    if basis is not None and statement.on:
        chosen = chosen.on(*statement.on)
    sheet = product_table(chosen, required(n))
    table = [products_with(chosen, k) for k in range(required(n))] if destination.format == "json" else []
    entries = [
        {"j": j, "k": k, "coefficients": {m: as_text(c) for m, c in enumerate(table[k][j]) if c != 0}}
        for j in range(len(table))
        for k in range(j, len(table))
    ]
    deliver(
        destination, replace(sheet, heading=f"The {chosen.name} basis"), {"basis": chosen.name, "products": entries}
    )
