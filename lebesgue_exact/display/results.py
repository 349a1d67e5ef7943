"""How a result shows itself, at the prompt and in Jupyter. What is long is cut in the middle."""

import html
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from ..precision.values import Guarantee, Value, Values, weakest
from .guarantees import guarantee_lines
from .tables import Report, as_text
from .text import printable

_MOST_ROWS, _MOST_COLUMNS, _MOST_REMARKS = 60, 9, 12
_LONGEST_CELL, _LONGEST_REMARK = 120, 240
_GAP = "…"


class Shown(ABC):
    """A result that prints as tables."""

    _heading = ""  # for one that does not know its problem; it is no field of a dataclass

    @abstractmethod
    def _reports(self) -> Iterable[Report]:
        """Return the tables, whole."""

    def __repr__(self) -> str:
        return "\n".join(as_text(_shortened(report)) for report in self._reports()).rstrip("\n")

    def _repr_html_(self) -> str:
        return "\n".join(_as_html(_shortened(report)) for report in self._reports())


def table(
    heading: str,
    columns: Mapping[str, Sequence[object]],
    *,
    index: str = "i",
    guarantee: str | None = None,
    steps: Sequence[str] = (),
) -> Report:
    """Return numbered rows under a heading and their guarantee."""
    numbers = Values(cell for column in columns.values() for cell in column if isinstance(cell, Value))
    length = len(next(iter(columns.values())))
    cells = {name: list(map(str, column)) for name, column in columns.items()}
    remarks = guarantee_lines(guarantee or numbers.guarantee, numbers.undecided, steps)
    return Report([heading, *remarks], {**({index: list(map(str, range(length)))} if index else {}), **cells})


def with_multiplicities(
    columns: Mapping[str, Sequence[object]], counts: Sequence[int]
) -> Mapping[str, Sequence[object]]:
    """Add a column of multiplicities, unless all are 1."""
    return {**columns, "multiplicity": counts} if max(counts, default=1) > 1 else columns


class Numbers(Shown, Values):
    """A tuple of numbers that says what they are."""

    def _reports(self) -> Iterable[Report]:
        return [table(self._heading, {"value": self}, index="m")]


class Rows(Shown, tuple[Values, ...]):
    """A tuple of rows of numbers that says what they are."""

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the entries."""
        return weakest(row.guarantee for row in self)

    def _reports(self) -> Iterable[Report]:
        columns = enumerate(itertools.zip_longest(*self, fillvalue=""))
        return [table(self._heading, {str(k): column for k, column in columns}, index="row")]


_Headed = TypeVar("_Headed", bound=Shown)


def headed(result: _Headed, heading: str) -> _Headed:
    """Give a new result its heading."""
    object.__setattr__(result, "_heading", heading)
    return result


def _cut(items: Sequence[str], most: int, gap: str = _GAP) -> list[str]:
    kept = most // 3
    return list(items) if len(items) <= most else [*items[:kept], gap, *items[-kept:]]


def _clipped(text: str, longest: int) -> str:
    return "".join(_cut(text, longest))


def _shortened(report: Report) -> Report:
    length = len(next(iter(report.columns.values())))
    columns = {name: report.columns.get(name, [_GAP] * length) for name in _cut(list(report.columns), _MOST_COLUMNS)}
    return Report(
        [_clipped(remark, _LONGEST_REMARK) for remark in _cut(report.remarks, _MOST_REMARKS)],
        {
            name: [_clipped(printable(cell), _LONGEST_CELL) for cell in _cut(cells, _MOST_ROWS)]
            for name, cells in columns.items()
        },
    )


def _escaped(text: str) -> str:
    """Escape markup. The classes on the table keep MathJax from reading dollar signs and backslashes."""
    return html.escape(printable(text))


def _as_html(report: Report) -> str:
    head = "".join(f"<th>{_escaped(name.replace('_', ' '))}</th>" for name in report.columns)
    body = "".join(f"<tr>{''.join(f'<td>{_escaped(cell)}</td>' for cell in row)}</tr>" for row in report.rows)
    caption = "<br>".join(map(_escaped, report.remarks))
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption style="caption-side: top; text-align: left">{caption}'
        f"</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
