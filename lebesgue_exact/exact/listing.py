"""Nodes, and numbers that belong to them, as a table with decimals."""

import contextlib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr

from ..errors import LebesgueError
from ..precision.driver import Column as Enclosures
from ..precision.driver import Evidence, settle
from ..precision.rounding import Decimals
from .field import Ratio
from .forms import Indexed
from .nodes import Nodes, arranged
from .roots import balls_of
from .sheets import Column, Line, Section, indexed

_DIGITS = 10


class root_of(sympy.Function):  # type: ignore[misc]
    """Stands for root number k of a polynomial that the sheet defines."""


class Quantity(NamedTuple):
    """A column beside the nodes: its heading, its letter, and its value as a function of the node."""

    name: str
    letter: str
    value: Ratio


def decimals(values: Sequence[Expr]) -> list[str]:
    """Return ten proved digits of each number, and nothing if there are parameters or only whole numbers."""
    if all(value.is_Integer for value in values) or sympy.Tuple(*values).free_symbols:
        return []

    def column() -> dict[str, Enclosures]:
        pairs = zip(values, balls_of(values, {}), strict=True)
        return {"": Enclosures([fmpq(value.p, value.q) if value.is_Rational else ball for value, ball in pairs])}

    with contextlib.suppress(LebesgueError):
        if (rounded := settle(column, Decimals(_DIGITS), Evidence())[""]).guarantee == "proved":
            return [_positional(str(value)) for value in rounded]
    return []


def _positional(text: str) -> str:
    """Write 7.745966692e-1 as 0.7745966692, unless that takes many zeros."""
    return format(number, "f") if -5 <= (number := Decimal(text)).adjusted() < _DIGITS else text


def table_section(title: str, name: str, letter: str, values: Sequence[Expr]) -> Section:
    """Return one column with its decimals."""
    lines = tuple(indexed(letter, k, value) for k, value in enumerate(values))
    return Section(title, lines, (Column(name, letter, values, decimals(values)),))


def listing(title: str, nodes: Nodes, order: Sequence[int], first: str, *others: Quantity) -> list[Section]:
    """Return a table of the nodes, which are called `first`, and the polynomials that define any of them."""
    places, z = [nodes.places[k] for k in order], nodes.field.variables[0]
    defining = [form for form in dict.fromkeys(form for form, _ in places) if isinstance(form, Indexed)]
    marks = {form: str(k + 1) * (len(defining) > 1) for k, form in enumerate(defining)}
    exact = [arranged(nodes.roots, order), *(arranged(nodes.at(other.value), order) for other in others)]
    shown, stored = ([list(column) for column in exact] for _ in range(2))
    in_u = {form: {other.letter.upper(): form.in_u(other.value) for other in others} for form in defining}
    for row, (form, index) in enumerate(places):
        if isinstance(form, Indexed):
            root, name = root_of(sympy.Symbol(f"p{marks[form]}"), index), sympy.Symbol(f"r_{row}")
            shown[0][row], stored[0][row] = (form.mapping.xreplace({z: part}) for part in (name, root))
            for k, (letter, value) in enumerate(in_u[form].items(), 1):
                if value.has(z):
                    function = sympy.Function(letter + marks[form])
                    shown[k][row] = function(name)
                    stored[k][row] = function(sympy.Symbol(f"f_{row}") if form.mapping == z else root)

    def definitions() -> Iterator[Line]:
        for form, mark in marks.items():
            polynomial = sympy.Add(*[c * z**k for k, c in enumerate(form.coefficients)])
            for letter, value in {"p": polynomial, **in_u[form]}.items():
                yield Line(f"{letter}{mark}({z})", f"{letter}{f'_{{{mark}}}' * bool(mark)}({sympy.latex(z)})", value)

    def roots() -> Iterator[Line]:
        for form, mark in marks.items():
            names = [sympy.Symbol(f"r_{row}") for row, (owner, _) in enumerate(places) if owner is form]
            yield Line(f"roots of p{mark}", f"\\text{{roots of }} p_{{{mark}}}", sympy.Tuple(*names))

    letters, counts = ["f", *(other.letter for other in others)], arranged(nodes.multiplicities, order)
    lines = []
    for row, count in enumerate(counts):
        lines += [indexed(letter, row, column[row]) for letter, column in zip(letters, stored, strict=True)]
        lines += [indexed("multiplicity", row, sympy.Integer(count))] * (count > 1)
    names = [first, *(other.name for other in others)]
    columns = list(map(Column, names, letters, shown, map(decimals, exact)))
    columns += [Column("multiplicity", "m", list(map(sympy.Integer, counts)))] * (max(counts) > 1)
    defined = tuple(definitions())
    heading = "Nodes as roots of p, from left to right" + ", with weights W" * bool(others)
    sections = [Section(heading, defined, notes=(*defined, *roots()))] * bool(defined)
    return [*sections, Section(title, tuple(lines), tuple(columns))]
