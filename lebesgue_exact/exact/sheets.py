"""A worked page of formulas, as terminal text, LaTeX, JSON and in Jupyter."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from flint import fmpz
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..expressions.aliases import Json
from .roots import NodeRoot


class Line(NamedTuple):
    """name = value, where the name is given both as text and as LaTeX."""

    text: str
    latex: str
    value: Expr


class Section(NamedTuple):
    """Some lines under a title. Titles are ours, never the user's."""

    title: str
    lines: tuple[Line, ...]


def section(title: str, lines: Iterable[tuple[str, str, Any]]) -> Section:
    """Return a section."""
    return Section(title, tuple(Line(text, latex, value) for text, latex, value in lines))


class _Text(StrPrinter):  # type: ignore[misc]
    def _print_Integer(self, number: Expr) -> str:
        return _digits(number.p)

    def _print_Rational(self, number: Expr) -> str:
        return f"{_digits(number.p)}/{_digits(number.q)}"


def _digits(number: int) -> str:
    """Python refuses to write an int of more than 4,300 digits, and FLINT does not."""
    return str(fmpz(number))


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name = "".join(map(_spelled, symbol.name))
        if re.fullmatch(r"[A-Za-z]+_?[A-Za-z0-9]*", name):
            return str(super()._print_Symbol(sympy.Symbol(name), style))
        return "\\mathit{" + re.sub(r"[^A-Za-z0-9]", r"\\_", name) + "}"

    def _print_root_of(self, root: Expr, exp: str | None = None) -> str:
        return f"\\text{{root {root.args[1]} of }} {self._print(root.args[0])}"


def _spelled(letter: str) -> str:
    """Spell a Greek letter out, as SymPy's printer and pdfLaTeX expect."""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    word = greek[2].replace("LAMDA", "LAMBDA") if greek else letter
    return word if not greek else word.lower() if greek[1] == "SMALL" else word.title()


def as_text(value: Any) -> str:
    """Write a value in SymPy's syntax, leaving the order of long sums alone, since sorting them is slow."""
    is_heavy = value.has(sympy.CRootOf, NodeRoot)
    return str(_Text({"order": "none" if is_heavy else None}).doprint(value))


def as_latex(value: Any) -> str:
    """Typeset a value."""
    return str(_Latex().doprint(value))


@dataclass(frozen=True)
class Sheet:
    """Formulas under titles. `str`, `latex` and `data` give its three forms, and Jupyter typesets it."""

    sections: tuple[Section, ...]

    def __str__(self) -> str:
        return "\n\n".join("\n".join([title, *map(_text_line, lines)]) for title, lines in self.sections) + "\n"

    __repr__ = __str__

    def latex(self) -> str:
        """Return LaTeX that needs only the package amsmath."""
        blocks = (
            f"\\noindent\\textbf{{{title}}}\n\\begin{{align*}}\n{_aligned(lines)}\n\\end{{align*}}\n"
            for title, lines in self.sections
        )
        return "% It needs \\usepackage{amsmath}.\n\\allowdisplaybreaks\n" + "\n".join(blocks)

    def data(self) -> list[Json]:
        """Return JSON data, with the values in SymPy's syntax."""
        return [
            {"title": title, "lines": {line.text: as_text(line.value) for line in lines}}
            for title, lines in self.sections
        ]

    def _repr_latex_(self) -> str:
        rows = (f"&\\textbf{{{title}}} \\\\\n" + _aligned(lines, "&\\quad ", "") for title, lines in self.sections)
        return "$$\\begin{aligned}\n" + " \\\\[1ex]\n".join(rows) + "\n\\end{aligned}$$"


def _text_line(line: Line) -> str:
    if not isinstance(line.value, sympy.MatrixBase):
        return f"  {line.text} = {as_text(line.value)}" if line.text else f"  {as_text(line.value)}"
    cells = [list(map(as_text, row)) for row in line.value.tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = ("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells)
    return "\n".join([f"  {line.text} =", *(f"    [ {row} ]" for row in rows)])


def _aligned(lines: Iterable[Line], before: str = "", between: str = "&") -> str:
    return " \\\\\n".join(
        f"{before}{line.latex} {between}{'= ' if line.latex else ''}{_broken(line.value, before or '&')}"
        for line in lines
    )


def _broken(value: Any, start: str) -> str:
    """Typeset a value, going on to a new line when a sum grows long."""
    if not getattr(value, "is_Add", False) or len(as_latex(value)) < 260:
        return as_latex(value)
    lines = [""]
    for term in map(as_latex, value.as_ordered_terms()):
        if lines[-1] and len(lines[-1] + term) > 220:
            lines.append("")
        lines[-1] += f" {term}" if term.startswith("-") or lines == [""] else f" + {term}"
    return f" \\\\\n{start}\\qquad ".join(lines)
