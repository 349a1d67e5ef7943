"""Someone's nodes and weights as they are published: in one table or two, or as arrays in source code."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from ..errors import InputError, counted, excerpt
from ..expressions.literals import without_tiny_factor
from ..limits import MAX_NUMBER_DIGITS
from ..precision.rounding import BINARY_TYPES
from .account import Account
from .arrays import Pair, exported_arrays, listed_pairs, named_arrays
from .cells import NUMBER
from .dialect import Dialect
from .lines import split_lines
from .meanings import lone_column, rule_columns
from .source import Figure, Source, is_source
from .table import Table
from .text import ZIP, PathLike, decoded, quoted, read_bytes
from .typeset import plain_line

_OURS = re.compile(r'(?m)^[^\w\n]{0,4}guarantee: (proved|bounded|estimated) \(|"format": "lebesgue-exact/')
_OUR_TYPE = re.compile(r'(?:rounded\W+to\W+|"float": ")(binary\d+)')
_PAIRS_IN_LINE = re.compile(r"[\d.][\]})] ?, ?[\[{(] ?[+-]?\d*\.|= ?[\[{(] ?[\[{(] ?[+-]?\d*\.")
_OUR_ARRAY = re.compile(r'(?im)nodes(_bits)?(": |[^=\n]{0,40} = \w*)([\[{(]|\(/ &)\r?$')
_OUR_TABLE = re.compile(r"(?m)^i  +node.*(\n\d.*)+")


@dataclass(frozen=True)
class Published:
    """A row for each node. Of two files, the wider `float_type` counts, so that neither excuses the other."""

    nodes: list[Figure]
    weights: list[Figure]
    float_type: str = "binary64"

    @property
    def printed(self) -> int:
        """The digits of the longest number."""
        mantissas = (re.sub(r"[eEdDpP][+-].*|_[a-zA-Z].*|\W", "", each.text) for each in self.nodes + self.weights)
        return max(map(len, mantissas))


class _File:
    """A file's lines, to be read as a table or as source code."""

    def __init__(self, path: PathLike, dialect: Dialect) -> None:
        self.path, self.data = path, read_bytes(path)
        self.text = "" if self.data.startswith(ZIP) else decoded(self.data, path, dialect.encoding)
        self.is_ours = bool(_OURS.search(self.text[:100_000]))
        self.dialect = Dialect(lines=dialect.lines) if self.is_ours else dialect
        self.mirrored: set[int] = set()  # the lines that have a ±
        try:
            self.lines = split_lines(self.text)
        except InputError as error:
            raise InputError(f"{quoted(path)}: {error}") from None

    @property
    def float_type(self) -> str:
        """The type that one of our own files states, and otherwise binary64."""
        stated = _OUR_TYPE.search(self.text) if self.is_ours else None
        return stated[1] if stated and stated[1] in BINARY_TYPES else "binary64"

    def source(self) -> Source:
        return Source(self.path, self.lines, self.dialect.spans())

    def table(self) -> Table:
        if not self.text:
            return Table(self.path, self.dialect, self.data)
        lines = []
        for number, (line, signs) in enumerate(map(plain_line, self.lines), 1):
            lines.append(line)
            if signs:
                self.mirrored.add(number)
        if self.is_ours and (rows := _OUR_TABLE.search(self.text)) and not self.dialect.lines:
            first = self.text.count("\n", 0, rows.start()) + 1  # a table of eigenfunctions may follow
            last = first + rows[0].count("\n")
            table = Table(self.path, Dialect(lines=f"{first}:{last}"), "\n".join(lines))
            table.account.reasons.clear()
            return table
        return Table(self.path, self.dialect, "\n".join(lines))


def read_published(
    paths: Sequence[PathLike],
    dialect: Dialect,
    *,
    columns: tuple[str, str] | None = None,
    arrays: tuple[str, str] | None = None,
    scaled: bool = False,
    n: int | None = None,
) -> Published:
    """Read one file, or one of nodes and one of weights. If arrays are defined for several sizes, n chooses."""
    if columns and arrays:
        raise InputError("--columns and --arrays each say where the numbers are; keep one")
    files = [_File(path, dialect) for path in paths]
    first, weight = files[0], "scaled_weight" if scaled else "weight"
    float_type = max((file.float_type for file in files), key=lambda name: BINARY_TYPES[name].places)
    if arrays:
        nodes, weights = named_arrays([file.source() for file in files], arrays, n)
    elif len(files) == 2:
        nodes, weights = _from_two_tables(files, columns, weight)
    elif first.is_ours and _OUR_ARRAY.search(first.text) and not columns:
        nodes, weights = exported_arrays(first.source(), f"{weight}s", float_type)
    elif _PAIRS_IN_LINE.search(first.text) and not (columns or first.is_ours):
        nodes, weights = listed_pairs(first.source(), n)
    else:
        nodes, weights = _from_one_file(first, columns, weight, n)
    if len(nodes) != len(weights):
        raise InputError(f"there are {counted(len(nodes), 'node')} but {counted(len(weights), 'weight')}")
    rows = []
    for node, its_weight in zip((_in_full(node, first.path) for node in nodes), weights, strict=True):
        if node.line in first.mirrored and node.value:
            rows.append((node._replace(value=-node.value), its_weight))
        rows.append((node, its_weight))
    return Published([node for node, _ in rows], [its_weight for _, its_weight in rows], float_type)


def _figures(table: Table, roles: dict[str, int]) -> list[list[Figure]]:
    def figure(value: fmpq, line: int, cell: str) -> Figure:
        return Figure(value, line, cell, without_tiny_factor(cell)[1])

    found = table.read(roles, scaled=True)
    return [list(map(figure, found[role], table.lines(), table.cells(column))) for role, column in roles.items()]


def _in_full(node: Figure, path: PathLike) -> Figure:
    """Only a weight may keep its scale."""
    if node.scale < -MAX_NUMBER_DIGITS:
        cause = f"the node {excerpt(node.text)} is too small: the limit is 1e-{MAX_NUMBER_DIGITS}"
        raise Account(path).refusal(node.line, cause)
    return node._replace(value=node.value * fmpq(10) ** node.scale, scale=0) if node.scale else node


def _from_one_file(file: _File, columns: tuple[str, str] | None, weight_name: str, n: int | None) -> Pair:
    """Read a table. Source code is known by its suffix, or by having arrays and being no table."""
    if is_source(file.path) and not columns and len((source := file.source()).names()) > 1:
        raise InputError(f"{quoted(file.path)} is source code; name two of {source.listed()} with --arrays")
    try:
        return _from_table(file, columns, weight_name, n)
    except InputError as error:
        if len((source := file.source()).names()) < 2:
            raise
        raise InputError(f"{error}. If it is source code, name two of {source.listed()} with --arrays") from None


def _from_table(file: _File, columns: tuple[str, str] | None, weight_name: str, n: int | None) -> Pair:
    table = file.table()
    if not (columns or file.mirrored) and _runs_across(table, n):
        found = _figures(table, {str(k): k for k in range(table.width)})
        table.account.columns = ["nodes from the first row", "weights from the second"]
        return [node for node, _ in found], [weight for _, weight in found]
    wanted = columns or (None, None)
    node, weight = rule_columns(table, wanted[0], wanted[1], weight_name)
    nodes, weights = _figures(table, {"nodes": node, "weights": weight})
    for figure in nodes:
        if figure.line in file.mirrored and not figure.text.startswith("+"):
            raise table.account.refusal(figure.line, "a ± may stand only before a node")
    return nodes, weights


def _runs_across(table: Table, n: int | None) -> bool:
    """Return whether there is a row of nodes over one of weights, as numpy.savetxt writes the pair (x, w)."""
    if len(table) != 2 or table.width < 3 or table.names or table.dialect.skip_missing:
        return False
    if any(table.kind(k) != NUMBER for k in range(table.width)):
        return False
    if n is not None:
        return n == table.width
    if table.counts_from(0, 0, 1):
        return False
    guess = "each row is taken for a node" if table.width == 3 else "each column is taken for a node"
    table.account.doubt(f"{guess}; state -n 2 if the rows are the nodes, or -n {table.width} if the columns are")
    return table.width > 3


def _from_two_tables(files: list[_File], columns: tuple[str, str] | None, weight_name: str) -> Pair:
    found = []
    for file, wanted, name in zip(files, columns or (None, None), ("node", weight_name), strict=True):
        table, role = file.table(), "nodes" if name == "node" else "weights"
        if wanted is None and len(table) == 1 and not table.names and table.width > 1:
            figures = [figure for (figure,) in _figures(table, {str(k): k for k in range(table.width)})]
            table.account.columns = [f"{role} from all columns"]
        else:
            (figures,) = _figures(table, {role: lone_column(table, wanted, name)})
        if file.mirrored and (role == "weights" or len(table) < len(figures)):
            raise table.account.refusal(min(file.mirrored), "a ± may stand only before a node on a line of its own")
        found.append(figures)
    return found[0], found[1]
