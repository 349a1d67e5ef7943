"""The commands `exact` and `products`."""

from typing import Any

from ...bases.families import as_basis
from ...display.text import plain, printable
from ...errors import InputError
from ...exact.quadrature import exact_quadrature
from ...exact.sheets import Sheet, as_text
from ...exact.tables import product_table
from ...golden.export import as_json
from ...golden.options import Statement, required
from ...measures.base import Measure
from .shared import Destination, statement_in

SHEET_FORMATS = ("table", "json", "latex")


def on_a_measure(statement: Statement) -> tuple[Any, Measure]:
    """Return f and the measure, for a command that cannot take attributes."""
    f, measure = statement.read()
    if not isinstance(measure, Measure):
        raise InputError("this command needs a measure in x, so it cannot take --attributes")
    return f, measure


def deliver(destination: Destination, heading: str, sheet: Sheet, data: dict[str, Any]) -> None:
    """Write a sheet; `data` is its form in JSON."""
    if destination.format == "json":
        destination.write(as_json({"guarantee": "proved", **data}))
    else:
        is_latex = destination.format == "latex"
        destination.write(f"% {plain(heading)}\n{sheet.latex()}" if is_latex else f"{printable(heading)}\n\n{sheet}")


def exact(*, n: int | None, steps: bool, basis: str | None, **given: Any) -> None:
    """Write a rule in closed form."""
    statement = statement_in(given)
    destination, (f, measure) = Destination(given, SHEET_FORMATS, statement.files), on_a_measure(statement)
    chosen = None if basis is None else as_basis(basis)
    rule = exact_quadrature(f, measure, required(n))
    sheet, data = rule.steps(chosen) if steps else rule.sheet, dict[str, Any]()
    if destination.format == "json":
        lists = {
            name: list(map(as_text, getattr(rule, name)))
            for name in ("nodes", "weights", "weight_functions", "assumptions")
        }
        data = lists | {"multiplicities": list(rule.multiplicities), "variable": str(rule.z)}
        data |= {"node_polynomial": as_text(rule.node_polynomial)} | ({"steps": sheet.data()} if steps else {})
    deliver(
        destination,
        f"Exact rule of f = {f if isinstance(f, str) else 'the given values'} for {measure}; n = {n}",
        sheet,
        data,
    )


def products(*, n: int | None, basis: str | None, **given: Any) -> None:
    """Write a multiplication table."""
    statement = statement_in(given)
    destination = Destination(given, SHEET_FORMATS, statement.files)
    chosen = on_a_measure(statement)[1].natural_basis if basis is None else as_basis(basis)
    if basis is not None and statement.on:
        chosen = chosen.on(*statement.on)
    sheet, pairs = (
        product_table(chosen, required(n)),
        [(j, k) for j in range(required(n)) for k in range(j, required(n))],
    )
    entries = [
        {"j": j, "k": k, "coefficients": {m: as_text(c) for m, c in chosen.product(j, k).items()}}
        for j, k in pairs
        if destination.format == "json"
    ]
    deliver(destination, f"The {chosen.name} basis", sheet, {"basis": chosen.name, "products": entries})
