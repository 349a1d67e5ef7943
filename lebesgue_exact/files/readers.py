"""What the tables mean: samples, curves, moments, recurrences and other people's rules."""

from collections.abc import Sequence

from flint import fmpq

from ..errors import InputError
from .table import Table

Numbers = tuple[fmpq, ...]


def x_column(table: Table, wanted: str | None, taken: Sequence[int] = ()) -> int:
    """Return the column of x: the one that is asked for, or else the first. `taken` columns have other uses."""
    if wanted is not None:
        return table.find(wanted)
    if table.may_be_one_column and not taken:
        raise table.error(
            table.rows[0].line, "the rows may be two columns or one with decimal commas; state --delimiter or --decimal"
        )
    if table.has_unnamed_first:
        found = table.numeric_columns()
        return 0 if len(found) == 1 and found[0] in taken else found[0]
    return 0


def read_curve(table: Table, x: str | None, f: str | None) -> tuple[Numbers, Numbers]:
    """Return the columns x and f, by default the first two."""
    if table.width < 2:
        raise InputError(f"{table.source} has one column, but x and f are needed")
    second = table.width - 1 if f is None else table.find(f)
    first = x_column(table, x, [second])
    if f is None:
        others = [k for k in range(table.width) if k != first and (k or not table.has_unnamed_first)]
        second = next((k for k in others if k > first), others[0] if others else first)
    return table.numbers(first), table.numbers(second)


def _beside_counter(table: Table) -> list[int]:
    """Return the columns, without a first one that only numbers the rows."""
    is_counter = table.has_unnamed_first or (table.width > 1 and table.counts_from(0, 0))
    return list(range(is_counter, table.width))


def read_moments(table: Table) -> dict[str, Numbers]:
    """Return "moment", and those of "uncertainty", "f_moment" and "f_uncertainty" that the header names."""
    extras = {name: table.named(name, name + "s") for name in ("uncertainty", "f_moment", "f_uncertainty")}
    found = {name: column for name, column in extras.items() if column is not None}
    if (main := table.named("moment", "moments")) is None:
        if len(table.rows) == 1 and not table.names:
            return {"moment": tuple(table.numbers(k)[0] for k in range(table.width))}
        rest = [k for k in _beside_counter(table) if k not in found.values()]
        if len(rest) != 1:
            raise InputError(
                f"{table.source}: give one moment in each row, or name the columns: "
                "moment, and any of uncertainty, f_moment and f_uncertainty"
            )
        main = rest[0]
    if (order := table.named("m", "k", "degree")) not in (None, main) and not table.counts_from(order or 0, 0):
        raise InputError(f"{table.source}: the moments must be in order, from degree 0, with none left out")
    return {name: table.numbers(column) for name, column in (found | {"moment": main}).items()}


def read_recurrence(table: Table) -> tuple[Numbers, Numbers]:
    """Return alpha and beta; the first beta is the total of the measure."""
    columns = [table.named("alpha", "α", "a", "alpha_k"), table.named("beta", "β", "b", "beta_k")]
    if None in columns:
        columns = [0, 1] if table.width == 2 else [*_beside_counter(table)]
    if len(columns) != 2:
        raise InputError(f"{table.source}: a recurrence has the two columns alpha and beta, with beta_0 the total")
    if (order := table.named("k")) is not None and not table.counts_from(order, 0):
        raise InputError(f"{table.source}: the steps must be in order, from k = 0, with none left out")
    alpha, beta = (table.numbers(column or 0) for column in columns)
    return alpha, beta


def rule_columns(table: Table, node: str | None, weight: str | None, weight_name: str = "weight") -> tuple[int, int]:
    """Return the columns of the nodes and the weights in someone's table."""
    names = (
        ("node", "nodes", "x", "x_i", "xi", "abscissa", "abscissas"),
        (weight_name, f"{weight_name}s", "w", "w_i", "wi"),
    )
    given = [
        table.named(*usual) if wanted is None else table.find(wanted)
        for wanted, usual in zip((node, weight), names, strict=True)
    ]
    is_counted = table.width > 2 and (table.has_unnamed_first or table.counts_from(0, 0, 1))
    spare = iter(k for k in range(is_counted, table.width) if k not in given)
    first, second = (next(spare, None) if column is None else column for column in given)
    if first is None or second is None:
        raise InputError(f"{table.source} needs a column of nodes and one of weights; for a golden JSON file use check")
    return first, second
