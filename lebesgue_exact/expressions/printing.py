"""Write a tree in Python's syntax, so that the parser reads the same expression back."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

if TYPE_CHECKING:
    from .tree import Tree

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)  # how tightly a text binds
_RELATIONS = ("<", "<=", ">", ">=")


class _Text(NamedTuple):
    text: str
    binding: int = _ATOM

    def at(self, binding: int) -> str:
        """Return the text, in brackets if it binds less tightly than its place needs."""
        return self.text if self.binding >= binding else f"({self.text})"


def text_of(tree: "Tree") -> str:
    """Return the text of a tree."""
    return _written(tree).text


def _written(tree: "Tree") -> _Text:
    match tree.op, tree.args:
        case "number", _:
            return _Text(str(tree.value), _PRODUCT if tree.value.q != 1 else _SIGNED if tree.value < 0 else _ATOM)
        case "+", terms:
            return _sum(sorted(terms, key=_place_in_sum) if tree.is_normal else terms)
        case "*", factors:
            return _product(sorted(factors, key=_place_in_product) if tree.is_normal else factors)
        case "^", (base, exponent):
            return _product([tree]) if _is_divisor(tree) else _power(base, exponent, tree.is_normal)
        case "inv", _:
            return _product([tree])
        case "neg", (operand,):
            return _Text(f"-{_written(operand).at(_POWER)}", _SIGNED)
        case "Piecewise", parts:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            return _Text(f"Piecewise({', '.join(f'({value}, {condition})' for value, condition in pairs)})")
        case relation, (left, right) if relation in _RELATIONS:
            return _Text(f"{left} {relation} {right}")
    if tree.value is not None:
        return _Text(str(tree.value))
    return _Text(f"{tree.op}({', '.join(map(text_of, tree.args))})" if tree.args else tree.op)


def _place_in_sum(term: "Tree") -> tuple[bool, bool, str]:
    text = text_of(term)
    return not term.symbols, term.op != "number", text.lstrip("-0123456789*")


def _place_in_product(factor: "Tree") -> tuple[bool, bool, bool, str]:
    is_radical = factor.op == "^" and factor.args[0].op == "number"
    return factor.op != "number", bool(factor.symbols), not is_radical, text_of(factor)


def _sum(terms: Sequence["Tree"]) -> _Text:
    text = _written(terms[0]).at(_PRODUCT)
    for term in terms[1:]:
        if term.op == "neg":
            text += f" - {_written(term.args[0]).at(_PRODUCT)}"
            continue
        part, first = _written(term).at(_PRODUCT), term.args[0] if term.op == "*" else term
        text += f" - {part[1:]}" if first.op == "number" and first.value < 0 else f" + {part}"
    return _Text(text, _SUM)


def _is_divisor(factor: "Tree") -> bool:
    if factor.op != "^" or factor.args[0].op == "E":
        return False
    return factor.args[1].op == "number" and bool(factor.args[1].value < 0)


def _product(factors: Sequence["Tree"]) -> _Text:
    """A slash that was typed stays in its place; negative powers and a leading fraction go below one at the end."""
    sign, above, below = "", "", []
    if factors[0].op == "number" and (factors[0].value < 0 or factors[0].value.q != 1):
        coefficient, factors = factors[0].value, factors[1:]
        sign, above = "-" * (coefficient < 0), "" if abs(coefficient.p) == 1 else str(abs(coefficient.p))
        below = [str(coefficient.q)] * (coefficient.q != 1)
    for factor in factors:
        if _is_divisor(factor):
            below.append(_rational_power(factor.args[0], -factor.args[1].value).at(_POWER))
        elif factor.op == "inv":
            above = f"{above or 1}/{_written(factor.args[0]).at(_POWER)}"
        else:
            above = f"{above}*{_written(factor).at(_POWER)}" if above else _written(factor).at(_SIGNED + len(sign))
    divisor = "" if not below else f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
    return _Text(f"{sign}{above or 1}{divisor}", _PRODUCT)


def _power(base: "Tree", exponent: "Tree", is_normal: bool) -> _Text:
    if is_normal and base.op == "E":
        return _Text(f"exp({exponent})")
    if exponent.op == "number" and exponent.value.q != 1:
        return _rational_power(base, exponent.value)
    return _Text(f"{_written(base).at(_ATOM)}**{_written(exponent).at(_ATOM)}", _POWER)


def _rational_power(base: "Tree", exponent: fmpq) -> _Text:
    if exponent == 1:
        return _written(base)
    if 2 * exponent == 1:
        return _Text(f"sqrt({base})")
    return _Text(f"{_written(base).at(_ATOM)}**{exponent if exponent.q == 1 else f'({exponent})'}", _POWER)
