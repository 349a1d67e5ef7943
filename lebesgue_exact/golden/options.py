"""From the options that state a problem, on the command line or in a batch, to the problem itself."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from ..bases.powers import SizeLike
from ..errors import InputError
from ..expressions.algebra import x
from ..limits import DEFAULT_DIGITS
from ..measures.base import Measure
from ..measures.clouds import cloud
from ..measures.discrete import checked_weights, from_points
from ..measures.implicit import from_moments, from_recurrence, signed_moments
from ..measures.names import by_name
from ..measures.observables import Density, Samples, names_christoffel
from ..measures.weighted import from_weight
from ..precision.context import isolated
from ..reading.dialect import Dialect
from ..reading.meanings import read_moments, read_recurrence, x_column
from ..reading.table import Numbers, Table
from ..rules.matrices import Attributes
from ..rules.problem import Problem

_Size = TypeVar("_Size")
_SOURCES = ("measure", "weight", "moments", "recurrence", "data")
# Each of these has a meaning only beside one of the sources that it lists.
_NEEDS = {
    "on": ("measure", "weight", "moments", "recurrence"),
    **dict.fromkeys(("x_column", "y_column", "z_column", "f_column", "weight_column"), ("data",)),
    **dict.fromkeys(("spacing", "attributes"), ("data",)),
    **dict.fromkeys(("moment_basis", "uncertainty"), ("moments",)),
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def required(n: _Size | None) -> _Size:
    """Return the value of -n."""
    if n is None:
        raise InputError("give the number of nodes, -n")
    return n


@dataclass(frozen=True)
class Statement:
    """The options that give f and the measure, as the user typed them."""

    f: str | None = None
    measure: str | None = None
    weight: str | None = None
    on: tuple[str, str] | None = None
    moments: str | None = None
    moment_basis: str | None = None
    uncertainty: str | None = None
    recurrence: str | None = None
    data: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    z_column: str | None = None
    f_column: str | None = None
    weight_column: str | None = None
    attributes: str | None = None
    spacing: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: int | None = None
    lines: str | None = None
    skip_missing: bool = False
    date_format: str | None = None
    time_unit: str | None = None
    normalize: bool = False

    def __post_init__(self) -> None:
        given = [name for name in _SOURCES if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(map(_flag, given))} each give the measure; keep one")
        for name, sources in _NEEDS.items():
            if getattr(self, name) is not None and (given or ["measure"])[0] not in sources:
                raise InputError(f"{_flag(name)} needs {' or '.join(map(_flag, sources))}")
        if self.f is not None and self.f_column is not None:
            raise InputError("--f and --f-column each give f; keep one")
        if self.z_column is not None and self.y_column is None:
            raise InputError("--z-column needs --y-column")
        if self.y_column is not None and (self.spacing or self.attributes) is not None:
            raise InputError("--spacing and --attributes have a meaning in one variable only; leave --y-column out")
        if self.spacing == "linear" and self.attributes is not None:
            raise InputError("--attributes are known only at the rows, so --spacing must be trapezoid or step")
        if self.skip_missing and (self.moments or self.recurrence):
            raise InputError("--skip-missing would shift the degrees of the later rows; it is for samples only")

    @property
    def files(self) -> list[str]:
        """The files that are read."""
        return [path for path in (self.moments, self.recurrence, self.data) if path is not None]

    @property
    def dialect(self) -> Dialect:
        """What was stated about those files."""
        return Dialect(**{option.name: getattr(self, option.name) for option in fields(Dialect)})

    def words(self) -> tuple[str, ...]:
        """Return the options again, as a command line has them."""
        words: list[str] = []
        for name, value in ((option.name, getattr(self, option.name)) for option in fields(self)):
            if value is not None and value is not False:
                words += [_flag(name), *([] if value is True else value if isinstance(value, tuple) else [str(value)])]
        return tuple(words)

    @isolated
    def read(self, folder: Path | None = None) -> tuple[Any, Measure | Attributes]:
        """Return f and the measure. Files are looked for in `folder`, if one is given."""
        f: Any = "x" if self.f is None else self.f
        table = next((Table(folder / path if folder else path, self.dialect) for path in self.files), None)
        if table is None:
            if self.weight is not None:
                measure = from_weight(self.weight, on=self.on or (-1, 1))
            else:
                measure = by_name("legendre" if self.measure is None else self.measure, self.on)
        elif self.recurrence is not None:
            measure = from_recurrence(*read_recurrence(table), on=self.on)
        elif self.moments is not None:
            f, measure = self._moments(table, f)
        elif self.attributes is not None:
            return self._attributes(table, f)
        else:
            f, measure = self._sample(table, f)
        return f, measure.normalized() if self.normalize else measure

    def _moments(self, table: Table, f: Any) -> tuple[Any, Measure]:
        columns, basis = read_moments(table), self.moment_basis or "monomial"
        if "f_moment" in columns and self.f is None:
            if self.normalize:
                raise InputError("--normalize would change what the column f_moment means; scale both columns")
            f = Density(signed_moments(columns["f_moment"], basis, columns.get("f_uncertainty", self.uncertainty)))
        uncertainty = columns.get("uncertainty", self.uncertainty)
        return f, from_moments(columns["moment"], basis=basis, uncertainty=uncertainty, on=self.on)

    def _columns(self, table: Table, others: dict[str, int], *, with_x: bool) -> dict[str, Numbers]:
        """Read some columns together with those of f and the weights, if they are given, and of x."""
        stated = {"f": self.f_column, "weights": self.weight_column}
        roles = {role: table.find(name) for role, name in stated.items() if name is not None}
        if with_x:
            taken = [*roles.values(), *(column for role, column in others.items() if role in ("y", "z"))]
            roles = {"x": x_column(table, self.x_column, taken)} | roles
        columns = table.read(roles | others)
        for line, weight in zip(table.lines(), columns.get("weights", ()), strict=False):
            if weight < 0:
                raise table.account.refusal(line, "the weight is negative; a measure must be positive")
        return columns

    def _sample(self, table: Table, f: Any) -> tuple[Any, Measure]:
        stated = {"y": self.y_column, "z": self.z_column}
        further = {role: table.find(name) for role, name in stated.items() if name is not None}
        columns = self._columns(table, further, with_x=True)
        if "f" in columns:
            f = x if columns["f"] is columns["x"] else Samples(columns["f"])
        if further:
            return f, cloud([columns[role] for role in ("x", *further)], columns.get("weights"))
        return f, from_points(columns["x"], columns.get("weights"), spacing=self.spacing)

    def _attributes(self, table: Table, f: Any) -> tuple[Any, Attributes]:
        if self.f_column is None and not names_christoffel(f):
            raise InputError("with --attributes there is no x; give --f-column, or --f christoffel")
        chosen: list[int] = []
        for part in (self.attributes or "").split(","):
            first, colon, last = part.partition(":")
            is_range = colon and table.named(part) is None
            chosen += range(table.find(first), table.find(last) + 1) if is_range else [table.find(part)]
        labels = list(map(table.label, chosen))
        if len(set(labels)) < len(labels) or not labels:
            raise InputError("--attributes must list at least one column, and no name twice")
        roles = {f"Q_{k}": column for k, column in enumerate(chosen)}
        columns = self._columns(table, roles, with_x=self.spacing is not None)
        weights = columns.get("weights")
        if self.spacing is not None:
            weights = from_points(columns["x"], weights, spacing=self.spacing).weights  # type: ignore[attr-defined]
        masses = checked_weights(weights, len(table))
        total = sum(masses) if self.normalize else 1
        attributes = {label: columns[role] for label, role in zip(labels, roles, strict=True)}
        return Samples(columns["f"]) if "f" in columns else f, Attributes(attributes, tuple(m / total for m in masses))

    def problem(
        self, n: SizeLike | None, digits: int | None = None, folder: Path | None = None, **choices: Any
    ) -> Problem:
        """Return the problem. With attributes, n is their number."""
        f, measure = self.read(folder)
        if isinstance(measure, Attributes):
            if n not in (None, len(measure.columns)):
                raise InputError(f"n is the number of attributes, {len(measure.columns)}; leave -n out")
            n = len(measure.columns)
        if choices.get("degree") is None:
            required(n)
        if self.f is None and isinstance(f, str):
            f = None
        if digits is not None and choices.get("float_type"):
            raise InputError("--digits and --float each say how to round; keep one")
        source = self.words() if self.files else ()
        return Problem(f, measure, n, DEFAULT_DIGITS if digits is None else digits, _source=source, **choices)
