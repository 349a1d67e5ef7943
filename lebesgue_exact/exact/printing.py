"""Closed forms as text in SymPy's syntax, as text for people, and as LaTeX."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import sympy
from flint import fmpz
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from ..display.text import plain
from .roots import is_indexed

Names = Mapping[Expr, Expr]  # the letter that stands for each long part
_LONG_PART = 28  # characters
_LETTERS = "ABCDFGHJLMRSTUVXY"


class _Text(StrPrinter):  # type: ignore[misc]
    """Python refuses to write an int of more than 4,300 digits, and FLINT does not."""

    def _print_Integer(self, number: Expr) -> str:
        return str(fmpz(number.p))

    def _print_Rational(self, number: Expr) -> str:
        return f"{fmpz(number.p)}/{fmpz(number.q)}"


class _ForPeople(Printer):  # type: ignore[misc]
    """Writes (b − a)/6 where SymPy has −a/6 + b/6, and letters for long parts."""

    def __init__(self, value: Expr, names: Names) -> None:
        super().__init__({"order": "none" if is_indexed(value) else None})
        self._names = names

    def _print(self, expr: Any, **settings: Any) -> str:
        if isinstance(expr, Expr):
            expr = self._names.get(expr) or (_grouped(expr) if expr.is_Add else expr)
        return str(super()._print(expr, **settings))

    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        terms = list(super()._as_ordered_terms(expr, order))
        terms.sort(key=lambda part: not (part.is_Mul and part.args[-1].is_Add and _is_linear(part.args[-1])))
        is_backward = (
            len(terms) == 2 and terms[0].could_extract_minus_sign() and not terms[1].could_extract_minus_sign()
        )
        return terms[::-1] if is_backward else terms


def _is_linear(expr: Expr) -> bool:
    return all(part.is_Symbol for part in expr.args)


def _grouped(expr: Expr) -> Expr:
    """Draw a fraction out of the parameters that share it."""
    groups = defaultdict[Expr, list[Expr]](list)
    for part in expr.args:
        number, rest = part.as_coeff_Mul()
        groups[abs(number) if rest.is_Symbol and not number.is_Integer else sympy.S.One].append(part)
    parts = []
    for number, group in groups.items():
        is_shared = number != 1 and len(group) > 1
        parts += [sympy.Mul(number, sympy.Add(*[p / number for p in group]), evaluate=False)] if is_shared else group
    return expr if len(parts) == len(expr.args) else sympy.Add(*parts, evaluate=False)


class _Plain(_ForPeople, _Text):
    def parenthesize(self, item: Any, level: int, strict: bool = False) -> str:
        is_named = isinstance(item, Expr) and item in self._names
        return str(super().parenthesize(item, PRECEDENCE["Lambda"] - 1 if is_named else level, strict))


class _Latex(_ForPeople, LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name = "".join(map(_spelled, symbol.name))
        if re.fullmatch(r"[A-Za-z]+_?[A-Za-z0-9]*", name):
            return str(super()._print_Symbol(sympy.Symbol(name), style))
        return "\\mathit{" + re.sub(r"[^A-Za-z0-9]", r"\\_", name) + "}"


def _spelled(letter: str) -> str:
    """Spell a Greek letter out, as SymPy's printer and pdfLaTeX expect."""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    word = greek[2].replace("LAMDA", "LAMBDA") if greek else letter
    return word if not greek else word.lower() if greek[1] == "SMALL" else word.title()


def as_text(value: Any) -> str:
    """Write a value in SymPy's syntax, leaving the order of long sums alone, since sorting them is slow."""
    return str(_Text({"order": "none" if is_indexed(value) else None}).doprint(value))


def for_people(value: Any, names: Names) -> str:
    """Write a value for a terminal."""
    return str(_Plain(value, names).doprint(value))


def as_latex(value: Any, names: Names) -> str:
    """Typeset a value."""
    return str(_Latex(value, names).doprint(value))


def as_words(text: str) -> str:
    """Typeset any text inside a formula, in a way that LaTeX, MathJax and KaTeX all take."""
    runs = re.findall(r"[A-Za-z0-9 ,.;:()\[\]=+*/-]+|.", plain("".join(map(_spelled, text))))
    signs = {"_": "\\_", "^": "\\text{**}", "<": "<", ">": ">"}
    is_safe = re.compile(r"[A-Za-z0-9 ,.;:()\[\]=+*/-]").match
    return "".join(f"\\text{{{run}}}" if is_safe(run) else signs.get(run, "?") for run in runs)


def abbreviations(values: Iterable[Expr]) -> Names:
    """Give a letter to each long function value or radicand that occurs more than once."""
    values, counts = list(values), Counter[Expr]()
    for value in values:
        walk = sympy.preorder_traversal(value)
        for node in walk:
            part = node.base if node.is_Pow and not node.exp.is_Integer else node
            if (node.is_Function or part is not node) and not is_indexed(node) and len(as_text(part)) > _LONG_PART:
                counts[part] += 1
                walk.skip()
    taken = set(map(str, sympy.Tuple(*values).free_symbols))
    letters = (sympy.Symbol(letter) for letter in _LETTERS if letter not in taken)
    return dict(zip((part for part, count in counts.items() if count > 1), letters, strict=False))
