"""Columns of numbers as a terminal table, as CSV and as LaTeX."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .text import aligned, plain, printable

_TEX = {c: f"\\{c}" for c in "#$%&_{}"} | {c: f"{{\\char{ord(c)}}}" for c in '\\^~<>|"`'}


class Report(NamedTuple):
    """A heading and remarks, then named columns of numbers as text."""

    remarks: Sequence[str]
    columns: dict[str, Sequence[str]]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The numbers, row by row."""
        return list(zip(*self.columns.values(), strict=True))


def as_text(report: Report) -> str:
    """Write for a terminal."""
    head = [name.replace("_", " ") for name in report.columns]
    return "\n".join([*map(printable, report.remarks), "", *aligned([head, *report.rows])]) + "\n"


def as_csv(report: Report, plain_header: bool = False) -> str:
    """Write what numpy.loadtxt(path, delimiter=",") reads: the remarks and the header are comments.

    With a plain header it is what pandas.read_csv(path, comment="#") reads.
    """
    # A spreadsheet would take a cell that begins with one of these signs for a formula.
    comments = [re.sub(r"""([,;])(?=["=+@-])""", r"\1 ", plain(remark)) for remark in report.remarks]
    header = ("" if plain_header else "# ") + ",".join(report.columns)
    lines = [*(f"# {comment}" for comment in comments), header, *map(",".join, report.rows)]
    return "\n".join(lines) + "\n"


def tex_text(text: str) -> str:
    """Typeset text as it stands."""
    return "\\texttt{" + "".join(_TEX.get(c, c) for c in plain(text)) + "}"


def _tex_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e") if "x" not in text else (f"\\mathtt{{{text}}}", "", "")
    power = f" \\times 10^{{{int(exponent)}}}" if exponent and int(exponent) else ""
    if len(mantissa) > 12 and "x" not in text:  # let a long number break over lines
        mantissa = "\\allowbreak ".join(re.findall(".{1,5}", mantissa))
    return f"${mantissa}{power}$"


def as_latex(report: Report, caption: Sequence[str]) -> str:
    """Write a longtable, which may run over pages."""
    lengths = [max(map(len, column)) for column in report.columns.values()]
    wide = sum(length > 12 for length in lengths) if sum(lengths) > 64 else 0
    paragraph = f"p{{{0.74 / max(wide, 1):.2f}\\linewidth}}"
    shape = "".join(paragraph if wide and length > 12 else "l" for length in lengths)
    ragged = "\\raggedright " * bool(wide)
    lines = [
        *(f"% {plain(remark)}" for remark in report.remarks),
        "% It needs \\usepackage{longtable}.",
        *(f"\\noindent{{\\raggedright\\small {tex_text(line)}\\par}}" for line in caption),
        f"\\begin{{longtable}}{{{shape}}}",
        " & ".join(name.replace("_", " ") for name in report.columns) + " \\\\ \\hline \\endhead",
        *(" & ".join(ragged + _tex_number(cell) for cell in row) + " \\tabularnewline" for row in report.rows),
        "\\end{longtable}",
    ]
    return "\n".join(lines) + "\n"
