"""What the tables mean: samples, curves, moments, recurrences and other people's rules."""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Unpack

from ..errors import InputError, excerpt
from .cells import EMPTY, TIME
from .dialect import Dialect, DialectOptions
from .table import Numbers, Table
from .text import PathLike


def x_column(table: Table, wanted: str | int | None, taken: Sequence[int] = ()) -> int:
    """Return the column of x: the one that is asked for, or else the first. `taken` columns have other uses."""
    if wanted is not None:
        return table.find(wanted)
    if not taken:
        table.check_two_columns()
    if not table.has_unnamed_first or table.kind(0) == TIME:
        return 0
    others = list(itertools.islice((k for k in range(1, table.width) if table.kind(k) != EMPTY), 2))
    if others and table.kind(0) != EMPTY and not all(map(str.isdigit, table.cells(0))):
        raise InputError(f"{table.source}: the first column has no name, so it may or may not be x; choose one")
    return 0 if not others or (len(others) == 1 and others[0] in taken) else others[0]


def read_curve(table: Table, x: str | None, f: str | None) -> tuple[Numbers, Numbers]:
    """Return the columns x and f, by default the first two."""
    if table.width < 2:
        raise InputError(f"{table.source} has one column, but x and f are needed")
    second = table.width - 1 if f is None else table.find(f)
    first = x_column(table, x, [second])
    if f is None:
        used = (first, table.clock_of(first), 0 if table.has_unnamed_first else None)
        others = [k for k in range(table.width) if k not in used]
        second = next((k for k in others if k > first), others[0] if others else first)
    found = table.read({"x": first, "f": second})
    return found["x"], found["f"]


class Columns(tuple[tuple[Fraction, ...], ...]):
    """Columns of exact numbers. `account` says which lines were read, and which were passed over."""

    account: str


def read_columns(
    path: PathLike, x: str | int | None = None, *others: str | int, **options: Unpack[DialectOptions]
) -> Columns:
    """Return the column x of a file, by default the first, and any others: each by its name or 0-based number.

    The file is read as the command reads it, and x may hold dates or times. The options are `delimiter`, `decimal`,
    `encoding`, `sheet`, `header`, `lines`, `skip_missing`, `date_format` and `time_unit`.
    """
    if unknown := set(options) - set(Dialect.__dataclass_fields__):
        raise InputError(f"unknown option {excerpt(min(unknown))}")
    table = Table(path, Dialect(**options))
    roles = {f"values {k}": table.find(name) for k, name in enumerate(others, 1)}
    found = table.read({"x": x_column(table, x, list(roles.values()))} | roles)
    columns = Columns(tuple(Fraction(int(v.p), int(v.q)) for v in found[role]) for role in ("x", *roles))
    columns.account = str(table.account)
    return columns


def _beside_counter(table: Table) -> list[int]:
    """Return the columns, without a first one that only numbers the rows."""
    is_counter = table.has_unnamed_first or (table.width > 1 and table.counts_from(0, 0))
    return list(range(is_counter, table.width))


def read_moments(table: Table) -> dict[str, Numbers]:
    """Return "moment", and those of "uncertainty", "f_moment" and "f_uncertainty" that the header names."""
    extras = {name: table.named(name, name + "s") for name in ("uncertainty", "f_moment", "f_uncertainty")}
    found = {name: column for name, column in extras.items() if column is not None}
    if (main := table.named("moment", "moments")) is None:
        if len(table) == 1 and not table.names:
            across = table.read({f"moment {k}": k for k in range(table.width)})
            table.account.columns = ["moments from all columns"]
            return {"moment": tuple(value for (value,) in across.values())}
        table.check_two_columns()
        rest = [k for k in _beside_counter(table) if k not in found.values()]
        if len(rest) != 1:
            raise InputError(
                f"{table.source}: give one moment in each row, or name the columns: "
                "moment, and any of uncertainty, f_moment and f_uncertainty"
            )
        main = rest[0]
    if (order := table.named("m", "k", "degree")) not in (None, main) and not table.counts_from(order or 0, 0):
        raise InputError(f"{table.source}: the moments must be in order, from degree 0, with none left out")
    return table.read({"moment": main} | found)


def read_recurrence(table: Table) -> tuple[Numbers, Numbers]:
    """Return alpha and beta; the first beta is the total of the measure."""
    columns = [table.named("alpha", "α", "a", "alpha_k"), table.named("beta", "β", "b", "beta_k")]
    if None in columns:
        columns = [0, 1] if table.width == 2 else [*_beside_counter(table)]
    if len(columns) != 2:
        raise InputError(f"{table.source}: a recurrence has the two columns alpha and beta, with beta_0 the total")
    if (order := table.named("k")) is not None and not table.counts_from(order, 0):
        raise InputError(f"{table.source}: the steps must be in order, from k = 0, with none left out")
    found = table.read({"alpha": columns[0] or 0, "beta": columns[1] or 0})
    return found["alpha"], found["beta"]


def _usual_names(name: str) -> tuple[str, ...]:
    others = ("x", "x_i", "xi", "abscissa", "abscissas") if name == "node" else ("w", "w_i", "wi")
    return name, f"{name}s", *others


def _by_usual_name(table: Table, usual: tuple[str, ...]) -> int | None:
    """Return the column that has one of these names, or else that begins with one, as "weight - wi" does."""
    if (column := table.named(*usual)) is not None:
        return column
    return next((k for k, name in enumerate(table.names) if re.split(r"[^a-z]", name.lower())[0] in usual), None)


def lone_column(table: Table, wanted: str | None, name: str) -> int:
    """Return the column of a file that holds the nodes alone, or the weights."""
    if (column := table.named(*_usual_names(name)) if wanted is None else table.find(wanted)) is not None:
        return column
    table.check_two_columns()
    if table.width > 1 and not (table.width == 2 and (table.has_unnamed_first or table.counts_from(0, 0, 1))):
        raise InputError(f"{table.source} has {table.width} columns; choose that of the {name}s with --columns")
    return table.width - 1


def rule_columns(table: Table, node: str | None, weight: str | None, weight_name: str = "weight") -> tuple[int, int]:
    """Return the columns of the nodes and the weights in someone's table."""
    names = _usual_names("node"), _usual_names(weight_name)
    given = [
        _by_usual_name(table, usual) if wanted is None else table.find(wanted)
        for wanted, usual in zip((node, weight), names, strict=True)
    ]
    is_counted = table.width > 2 and (table.has_unnamed_first or table.counts_from(0, 0, 1))
    spare = iter(k for k in range(is_counted, table.width) if k not in given)
    first, second = (next(spare, None) if column is None else column for column in given)
    if first is None or second is None:
        raise InputError(f"{table.source} needs a column of nodes and one of weights; see --delimiter and --arrays")
    return first, second
