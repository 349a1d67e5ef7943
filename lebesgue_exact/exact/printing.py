"""Closed forms as text in SymPy's syntax, as text for people, and as LaTeX."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

import sympy
from flint import fmpz
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from ..display.text import plain
from .roots import Constant, is_indexed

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
            expr = self._names.get(expr) or self._regrouped(expr)
        return str(super()._print(expr, **settings))

    def _regrouped(self, expr: Expr) -> Expr:
        """A fraction that leaves a sum joins the product around it: π·(3 − √3)/12, not π·((3 − √3)/12)."""
        if expr.is_Add:
            return _grouped(expr)
        if not expr.is_Mul:
            return expr
        number, factors = sympy.S.One, []
        for factor in expr.args:
            grouped = _grouped(factor) if factor.is_Add and factor not in self._names else factor
            unit, rest = grouped.as_coeff_Mul(rational=True)
            number *= unit
            factors += [rest] * (rest != 1)
        if number == expr.as_coeff_Mul(rational=True)[0]:
            return expr
        return sympy.Mul(*[number] * (number != 1), *factors, evaluate=False)

    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        terms = list(super()._as_ordered_terms(expr, order))
        terms.sort(key=lambda part: (-_degree(part), not _is_mean(part)))
        if len(terms) > 2 and expr.is_number and None not in (powers := list(map(_power_of_constant, terms))):
            terms = [part for _, part in sorted(zip(powers, terms, strict=True), key=itemgetter(0), reverse=True)]
        if len(terms) == 2 and terms[1].is_Rational and _is_surd(terms[0]):
            terms.reverse()
        is_backward = [part.could_extract_minus_sign() for part in terms] == [True, False]
        return terms[::-1] if is_backward else terms


def _degree(part: Expr) -> int:
    """Return the power of the variable in a term, so that polynomials descend."""
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(part))
    return sum(int(k) for base, k in powers if k.is_Integer and base.is_Symbol and base.name in ("x", "z"))


def _power_of_constant(part: Expr) -> int | None:
    """Return k of a rational multiple of π^k or e^k, so that polynomials in those descend too."""
    base, power = part.as_coeff_Mul()[1].as_base_exp()
    return 0 if base == 1 else int(power) if base in (sympy.pi, sympy.E) and power.is_Integer else None


def _is_surd(part: Expr) -> bool:
    root = part.as_coeff_Mul()[1]
    return bool(root.is_Pow and root.base.is_Rational)


def _is_mean(part: Expr) -> bool:
    """Return whether a term is like (a + b)/2, which comes first."""
    return bool(part.is_Mul and len(part.args) == 2 and part.args[0].is_Rational and _is_linear(part.args[1]))


def _is_linear(expr: Expr) -> bool:
    return expr.is_Add and all(part.as_coeff_Mul()[1].is_Symbol for part in expr.args)


def _grouped(expr: Expr) -> Expr:
    """Draw a fraction out of a sum whose terms share its denominator, or else out of its plain parameters."""
    plain = [part for part in expr.args if part.as_coeff_Mul()[1].is_Symbol and not _degree(part)]
    group = plain if len(plain) > 1 else expr.args
    numbers = [part.as_coeff_Mul(rational=True)[0] for part in group]
    denominators = {number.q for number in numbers}
    is_shared = len(denominators) == 1 or (
        expr.is_number and len(group) == 2 and math.lcm(*denominators) in denominators
    )
    if not is_shared or 1 in denominators:
        return expr
    others = [part for part in expr.args if part not in group]
    unit = -sympy.gcd(numbers) if max(numbers) < 0 else sympy.gcd(numbers)
    whole = sympy.Add(*[_divided(part, unit) for part in group], evaluate=False)
    return sympy.Add(sympy.Mul(unit, whole, evaluate=False), *others, evaluate=False)


def _divided(part: Expr, unit: Expr) -> Expr:
    number, rest = part.as_coeff_Mul(rational=True)
    if rest == 1 or number == unit:
        return number / unit if rest == 1 else rest
    return sympy.Mul(number / unit, *sympy.Mul.make_args(rest), evaluate=False)


class _Plain(_ForPeople, _Text):
    def parenthesize(self, item: Any, level: int, strict: bool = False) -> str:
        is_named = isinstance(item, Expr) and item in self._names
        return str(super().parenthesize(item, PRECEDENCE["Lambda"] - 1 if is_named else level, strict))

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        """Write 1/a**2 where SymPy has a**(-2)."""
        if power.exp.is_Rational and power.exp < 0 and power.exp != -1:
            return f"1/{self._print(sympy.Pow(power.base, -power.exp, evaluate=False))}"
        return str(super()._print_Pow(power, rational))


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
    constants = sorted(sympy.Tuple(*values).atoms(Constant), key=str)
    for value in values:
        walk = sympy.preorder_traversal(value)
        for node in walk:
            part = node.base if node.is_Pow and not node.exp.is_Integer else node
            if (node.is_Function or part is not node) and not is_indexed(node) and len(as_text(part)) > _LONG_PART:
                counts[part] += 1
                walk.skip()
    taken = set(map(str, sympy.Tuple(*values).free_symbols))
    letters = (sympy.Symbol(letter) for letter in _LETTERS if letter not in taken)
    return dict(zip([*constants, *(part for part, count in counts.items() if count > 1)], letters, strict=False))
