"""Write a rule in any format."""

import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..display import tables
from ..errors import InputError, PrecisionError, excerpt
from ..precision.context import isolated
from ..precision.values import weakest
from ..reading.text import PathLike, quoted
from ..rules.problem import Problem, changed
from ..rules.rule import Rule
from .disk import is_stream, write_atomically
from .formats import arrays, languages
from .formats.commands import on_one_line
from .formats.common import FORMULA, SINGULAR, decimal, grid_in, identifier, remarks, summary
from .stored import GoldenRule, document, golden_of

Solver = Callable[[Problem], GoldenRule]


class Style(NamedTuple):
    """What a user may choose about a file, beside its format, and where it gets the rule in another float type."""

    name: str
    plain_header: bool
    solve: Solver


class Format(NamedTuple):
    """An output format. Its first suffix is the one that we write."""

    suffixes: tuple[str, ...]
    write: Callable[[GoldenRule, Style], str | bytes]
    needs_floats: bool = False
    holds_eigenfunctions: bool = False


def chosen_format(stated: str | None, path: PathLike | None, allowed: tuple[str, ...] = ()) -> str:
    """Return the format that is stated, or else the one that a file's suffix means. By default all are allowed."""
    allowed = allowed or tuple(FORMATS)
    if stated is None and path is not None:
        stated = next((name for name in allowed if Path(path).suffix.lower() in FORMATS[name].suffixes), None)
        if stated is None and not is_stream(path):
            known = ", ".join(FORMATS[name].suffixes[0] for name in allowed)
            raise InputError(f"the suffix of {quoted(path)} names no format; use one of {known}, or state the format")
    if (stated := stated or "table") not in allowed:
        raise InputError(f"unknown format {excerpt(stated)}; choose from {', '.join(allowed)}")
    return stated


def as_json(data: Mapping[str, object]) -> str:
    """Write JSON with one number on each line, so that two files compare well."""
    text = io.StringIO()
    json.dump(data, text, indent=1)  # `dumps` would hold each piece until the end
    return text.getvalue() + "\n"


def in_format(problem: Problem, format: str) -> Problem:
    """Return the problem that a format needs solved: a compiled language needs a binary type, by default double."""
    if problem.eigenfunctions and not FORMATS[format].holds_eigenfunctions:
        raise InputError("eigenfunctions can be written as json, npz or a table only")
    needs_floats = FORMATS[format].needs_floats and not problem.float_type
    return changed(problem, float_type="binary64") if needs_floats else problem


def _report(golden: GoldenRule, lines: list[str], *, numbered: bool, decimals: bool) -> tables.Report:
    grid, columns = grid_in(golden), {"i": list(map(str, range(len(golden.nodes))))} if numbered else {}
    for name, values in golden.columns.items():
        columns[SINGULAR[name]] = [decimal(value, grid) if decimals else str(value) for value in values]
    if not numbered or max(golden.multiplicities) > 1:
        columns["multiplicity"] = list(map(str, golden.multiplicities))
    return tables.Report(lines, dict(columns))


def _table(golden: GoldenRule, style: Style) -> str:
    text = tables.as_text(_report(golden, summary(golden), numbered=True, decimals=False))
    if functions := golden.eigenfunctions:
        columns: dict[str, Sequence[str]] = {"k": list(map(str, range(len(functions))))}
        columns |= {f"psi{i}": list(map(str, function)) for i, function in enumerate(functions)}
        text += tables.as_text(
            tables.Report(["", f"coefficients in the {golden.problem.eigenfunctions} basis"], columns)
        )
    return text + f"\ncommand: {on_one_line(golden.command)}\n"


def _csv(golden: GoldenRule, style: Style) -> str:
    return tables.as_csv(_report(golden, remarks(golden, FORMULA), numbered=False, decimals=True), style.plain_header)


def _latex(golden: GoldenRule, style: Style) -> str:
    return tables.as_latex(_report(golden, remarks(golden), numbered=True, decimals=False), summary(golden))


def _npz(golden: GoldenRule, style: Style) -> bytes:
    floats = golden
    if golden.problem.float_type not in ("binary32", "binary64"):
        floats = style.solve(changed(golden.problem, float_type="binary64", eigenfunctions=None))
    if floats.multiplicities != golden.multiplicities:
        raise PrecisionError("a cluster is resolved at one precision only; write JSON instead")
    return arrays.npz_archive(replace(golden, guarantee=weakest([golden.guarantee, floats.guarantee])), floats)


def _source(write: Callable[[GoldenRule, str], str]) -> Callable[[GoldenRule, Style], str]:
    return lambda golden, style: write(golden, identifier(style.name))


FORMATS = {
    "table": Format((".txt",), _table, holds_eigenfunctions=True),
    "json": Format((".json",), lambda golden, _: as_json(document(golden)), holds_eigenfunctions=True),
    "csv": Format((".csv",), _csv),
    "npz": Format((".npz",), _npz, holds_eigenfunctions=True),
    "c": Format((".h", ".hpp", ".hh", ".c", ".cpp"), _source(languages.c_header), needs_floats=True),
    "fortran": Format((".f90", ".f95", ".f03", ".f08"), _source(languages.fortran_module), needs_floats=True),
    "python": Format((".py",), _source(languages.python_module)),
    "julia": Format((".jl",), _source(languages.julia_file)),
    "rust": Format((".rs",), _source(languages.rust_file), needs_floats=True),
    "latex": Format((".tex",), _latex),
}


@isolated
def rendered(
    golden: GoldenRule, format: str, name: str = "rule", *, plain_header: bool = False, solve: Solver = golden_of
) -> str | bytes:
    """Return the content of a file. Floats are rounded from the true values, never from the decimal digits."""
    if (needed := in_format(golden.problem, format)) is not golden.problem:
        golden = solve(needed)
    return FORMATS[format].write(golden, Style(name, plain_header, solve))


def save(
    rule: Rule,
    path: PathLike,
    *,
    format: str | None = None,
    name: str = "rule",
    christoffel_weights: bool = False,
    scaled_weights: bool = False,
    embedded_weights: bool = False,
    eigenfunctions: str | None = None,
    plain_header: bool = False,
) -> None:
    """Write a rule in the format that the suffix names. In source code, identifiers begin with `name`.

    `eigenfunctions` is the name of a basis to add them in, or "orthonormal". JSON can be read back by `load`.
    `plain_header` writes the names in a CSV file as a row, for pandas, and not as a comment.
    """
    if not isinstance(rule, Rule):
        raise InputError(f"only a Rule can be saved, not {excerpt(type(rule).__name__)}")
    chosen = chosen_format(format, path)
    problem = changed(
        rule.problem,
        n=rule.n if isinstance(rule.problem.n, int) else rule.problem.n,
        christoffel_weights=christoffel_weights,
        scaled_weights=scaled_weights,
        embedded_weights=embedded_weights,
        eigenfunctions=eigenfunctions,
    )
    write_atomically(path, rendered(golden_of(problem, rule), chosen, name, plain_header=plain_header))
