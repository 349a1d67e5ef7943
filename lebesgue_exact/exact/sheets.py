"""A worked page of formulas, as terminal text, LaTeX, JSON and in Jupyter."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from ..display.text import aligned, plain, printable
from ..expressions.aliases import Json
from .printing import Names, abbreviations, as_latex, as_text, as_words, for_people
from .roots import Constant

_WIDEST_CELL = 60  # characters
_LONGEST_TEX_LINE = 220


class Line(NamedTuple):
    """name = value, where the name is given both as text and as LaTeX."""

    text: str
    latex: str
    value: Expr


class Column(NamedTuple):
    """Closed forms, with their decimals if they are numbers. A long one is written below, as `letter` with its row."""

    name: str
    letter: str
    values: Sequence[Expr]
    decimals: Sequence[str] = ()


class Section(NamedTuple):
    """Some lines under a title. Titles are ours, never the user's.

    People see the `columns` and `notes` instead, if there are any.
    """

    title: str
    lines: tuple[Line, ...]
    columns: tuple[Column, ...] = ()
    notes: tuple[Line, ...] = ()


def section(title: str, lines: Iterable[tuple[str, str, Any]]) -> Section:
    """Return a section."""
    return Section(title, tuple(Line(text, latex, value) for text, latex, value in lines))


def indexed(letter: str, index: int, value: Expr) -> Line:
    """Return the line letter_index = value."""
    return Line(f"{letter}_{index}", f"{as_latex(sympy.Symbol(letter), {})}_{{{index}}}", value)


class _Block(NamedTuple):
    """What people see of a section: a table, which may be empty, and then lines."""

    title: str
    table: Mapping[tuple[int, str], Sequence[Expr | str]]
    lines: Sequence[Line]


def _block(part: Section, names: Names) -> _Block:
    if not part.columns:
        return _Block(part.title, {}, part.notes or part.lines)
    table: dict[tuple[int, str], Sequence[Expr | str]] = {(0, ""): list(map(str, range(len(part.columns[0].values))))}
    below: list[Line] = []
    for name, letter, values, decimals in part.columns:
        is_long = [len(for_people(value, names)) > _WIDEST_CELL for value in values]
        below += [indexed(letter, k, value) for k, value in enumerate(values) if is_long[k]]
        table[len(table), name] = [sympy.Symbol(f"{letter}_{k}") if is_long[k] else v for k, v in enumerate(values)]
        if decimals:
            table[len(table), ""] = decimals
    return _Block(part.title, table, [*below, *part.notes])


@dataclass(frozen=True)
class Sheet:
    """Formulas under titles. `str`, `latex` and `data` give its three forms, and Jupyter typesets it."""

    sections: tuple[Section, ...]
    heading: str = ""

    @functools.cached_property
    def _names(self) -> Names:
        shown = (
            [*(value for column in part.columns for value in column.values), *(line.value for line in part.notes)]
            or [line.value for line in part.lines]
            for part in self.sections
        )
        return abbreviations(value for values in shown for value in values)

    def _blocks(self) -> Iterator[tuple[_Block, Names]]:
        yield from ((_block(part, self._names), self._names) for part in self.sections)
        if self._names:
            inner = {part: name for part, name in self._names.items() if isinstance(part, Constant)}
            lines = [
                Line(str(name), str(name), part.doit() if part in inner else part) for part, name in self._names.items()
            ]
            yield _Block("Where", {}, lines), inner

    def __str__(self) -> str:
        blocks = ["\n".join(_as_text(block, names)) for block, names in self._blocks()]
        return "\n\n".join([printable(self.heading)] * bool(self.heading) + blocks) + "\n"

    __repr__ = __str__

    def latex(self) -> str:
        """Return LaTeX that needs only the package amsmath."""
        parts = [f"% {plain(self.heading)}"] * bool(self.heading) + ["% It needs \\usepackage{amsmath}."]
        parts.append("\\allowdisplaybreaks")
        for block, names in self._blocks():
            parts.append(f"\\noindent\\textbf{{{block.title}}}")
            parts += [f"\\[\n{_array(block, names)}\n\\]"] if block.table else []
            parts += [f"\\begin{{align*}}\n{_aligned(block.lines, names)}\n\\end{{align*}}"] if block.lines else []
            parts.append("")
        return "\n".join(parts)

    def data(self) -> list[Json]:
        """Return JSON data, with the values in SymPy's syntax."""
        return [{"title": part.title, "lines": _as_data(part.lines)} for part in self.sections if part.lines]

    def _repr_latex_(self) -> str:
        rows = [f"&{as_words(self.heading)}"] * bool(self.heading)
        for block, names in self._blocks():
            table = [f"&\\quad {_array(block, names)}"] * bool(block.table)
            lines = [_aligned(block.lines, names, "&\\quad ", "")] * bool(block.lines)
            rows.append(" \\\\\n".join([f"&\\textbf{{{block.title}}}", *table, *lines]))
        return "$$\\begin{aligned}\n" + " \\\\[1ex]\n".join(rows) + "\n\\end{aligned}$$"


def _as_data(lines: Sequence[Line]) -> dict[str, str]:
    """Claims have no names, so they are joined into one."""
    found = {line.text: as_text(line.value) for line in lines}
    if len(claims := [as_text(line.value) for line in lines if not line.text]) > 1:
        found[""] = " & ".join(f"({claim})" for claim in claims)
    return found


class Shown:
    """A result that shows itself as its `sheet`."""

    @property
    def sheet(self) -> Sheet:
        """The result, for display."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.sheet).rstrip("\n")

    def _repr_latex_(self) -> str:
        return self.sheet._repr_latex_()


def _as_text(block: _Block, names: Names) -> Iterator[str]:
    yield block.title
    columns = [
        [name, *(cell if isinstance(cell, str) else for_people(cell, names) for cell in cells)]
        for (_, name), cells in block.table.items()
    ]
    yield from (f"  {row}" for row in aligned(list(zip(*columns, strict=True))))
    if block.table and block.lines:
        yield ""
    for line in block.lines:
        if isinstance(line.value, sympy.MatrixBase):
            yield from _matrix_text(line, names)
        else:
            yield f"  {line.text}{' = ' * bool(line.text)}{for_people(line.value, names)}"


def _matrix_text(line: Line, names: Names) -> Iterator[str]:
    cells = [[for_people(cell, names) for cell in row] for row in line.value.tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield f"  {line.text} ="
    for row in cells:
        yield f"    [ {'  '.join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))} ]"


def _array(block: _Block, names: Names) -> str:
    def typeset(cell: Expr | str) -> str:
        if not isinstance(cell, str):
            return f"\\displaystyle {as_latex(cell, names)}"
        mantissa, _, exponent = cell.partition("e")
        return mantissa + (f" \\times 10^{{{int(exponent)}}}" if exponent else "")

    head = " & ".join(as_words(name) for _, name in block.table)
    rows = (" & ".join(map(typeset, row)) for row in zip(*block.table.values(), strict=True))
    shape = "r" + "".join("|c" if name else "r" for _, name in list(block.table)[1:])
    body = " \\\\[2.2ex]\n".join(rows)
    return f"\\begin{{array}}{{{shape}}}\n{head} \\\\ \\hline\n\\rule{{0pt}}{{4ex}}{body}\n\\end{{array}}"


def _aligned(lines: Iterable[Line], names: Names, before: str = "", between: str = "&") -> str:
    return " \\\\\n".join(
        f"{before}{line.latex} {between}{'= ' if line.latex else ''}{_broken(line.value, names, before or '&')}"
        for line in lines
    )


def _broken(value: Any, names: Names, start: str) -> str:
    """Typeset a value, going on to a new line when a sum grows long."""
    if not getattr(value, "is_Add", False) or len(as_latex(value, names)) < _LONGEST_TEX_LINE + 40:
        return as_latex(value, names)
    lines = [""]
    for term in (as_latex(part, names) for part in value.as_ordered_terms()):
        if lines[-1] and len(lines[-1] + term) > _LONGEST_TEX_LINE:
            lines.append("")
        lines[-1] += f" {term}" if term.startswith("-") or lines == [""] else f" + {term}"
    return f" \\\\\n{start}\\qquad ".join(lines)
