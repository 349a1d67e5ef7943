"""Read a text into a Tree without executing it: Python's grammar, an allow-list of names, and exact numbers."""

import ast
import re
import warnings
from collections.abc import Mapping

from ..errors import InputError, excerpt
from ..limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from .algebra import Term, symbol, term, x
from .families import FAMILIES
from .functions import CONSTANTS, DEFINITIONS, FUNCTIONS
from .literals import read_number
from .tree import Tree

_ALIASES = {
    "π": "pi", "e": "E", "inf": "oo", "ln": "log", "abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "ellipk": "elliptic_k", "ellipe": "elliptic_e",
    "ellipf": "elliptic_f", "ellippi": "elliptic_pi", "chebyt": "chebyshevt", "chebyu": "chebyshevu",
}  # fmt: skip
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "Eq", ast.NotEq: "Ne"}
_CONNECTIVES = {ast.And: "And", ast.BitAnd: "And", ast.Or: "Or", ast.BitOr: "Or"}
_ANY_NUMBER = ("Max", "Min", "Piecewise")

# Each definition under its name and its number of arguments: the names of these, and the text.
DEFINED = {
    (words[0], len(words) - 1): (words[1:], text)
    for signature, text in DEFINITIONS.items()
    if (words := re.findall(r"\w+", signature))
}
_CALLS = {
    ("floor", 1),
    *DEFINED,
    *((name, entry.parameters + 1) for name, entry in FUNCTIONS.items()),
    *((name, family.parameters + 2) for name, family in FAMILIES.items()),
}
_KNOWN = {*(name for name, count in _CALLS if count), *_ANY_NUMBER}
NAMES = sorted(name for name in _KNOWN if name not in FUNCTIONS or FUNCTIONS[name].is_listed)


def takes(name: str, count: int) -> bool:
    """Return whether a text may call this function with so many arguments."""
    return (name, count) in _CALLS or (name in _ANY_NUMBER and count > 0)


def parse(text: str, *, parameters: bool = False) -> Tree:
    """Return the expression that the text spells. With `parameters`, unknown names become real symbols."""
    reader = Reader(text, parameters)
    return reader.number(reader.syntax, 0)


def parse_call(text: str, *, parameters: bool = False) -> tuple[str, list[Tree]]:
    """Read `name` or `name(a, b)`, the way that measures and bases are named."""
    reader = Reader(text, parameters)
    match reader.syntax:
        case ast.Name(id=name):
            return name, []
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return name, [reader.number(argument, 0) for argument in arguments]
    raise InputError(f"expected a name such as legendre or jacobi(1/2, 0), not {excerpt(text)}")


def parse_arguments(text: str) -> tuple[str, list[Tree], dict[str, Tree]]:
    """Read `name` or `name(a, b, key=c)`. Unknown names in the arguments become real symbols."""
    reader = Reader(text, parameters=True)
    match reader.syntax:
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=keywords):
            named = {entry.arg: reader.number(entry.value, 0) for entry in keywords if entry.arg}
            if len(named) == len(keywords):
                return name, [reader.number(argument, 0) for argument in arguments], named
    return *parse_call(text, parameters=True), {}


class Reader:
    """Reads one text. The symbols in one of our own, from the table, differ from any of a user's."""

    def __init__(self, text: str, parameters: bool, is_ours: bool = False) -> None:
        if len(text) > MAX_EXPRESSION_LENGTH:
            raise InputError(f"the expression is longer than {MAX_EXPRESSION_LENGTH:,} characters")
        self.text, self.parameters, self.is_ours = text, parameters, is_ours
        source = re.sub(r"\blambda\b", "λ", " ".join(text.split())).replace("^", "**").replace("−", "-")
        if "#" in source:
            raise InputError(f"cannot read {excerpt(text)}: # has no meaning in an expression")
        self.source = source.encode(errors="replace")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                self.syntax = ast.parse(self.source, mode="eval").body
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                raise InputError(
                    f"cannot read {excerpt(text)} as an expression; check the brackets, and write products with *"
                ) from None

    def _spelling(self, node: ast.expr) -> str:
        return self.source[node.col_offset : node.end_col_offset].decode()

    def number(self, node: ast.expr, depth: int) -> Tree:
        """Read a part that stands for a number."""
        depth = _deeper(depth)
        match node:
            case ast.Constant(value=int() | float()) if (value := read_number(self._spelling(node))) is not None:
                is_digits = self._spelling(node).isdigit()
                return term(value) if is_digits else Tree("decimal", term(value), value=self._spelling(node))
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.number(operand, depth)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return Tree("neg", self.number(operand, depth))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return Tree("+", *self._chain(node, depth, {ast.Add: None, ast.Sub: "neg"}))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return Tree("*", *self._chain(node, depth, {ast.Mult: None, ast.Div: "inv"}))
            case ast.BinOp(op=ast.Pow(), left=left, right=right):
                return Tree("^", self.number(left, depth), self.number(right, depth))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(_ALIASES.get(name, name), arguments, depth)
            case ast.Compare() | ast.BoolOp():
                raise InputError(f"{excerpt(self._spelling(node))} is a condition; use it inside Piecewise")
        raise InputError(f"{excerpt(self._spelling(node))} is not allowed in an expression")

    def _chain(self, node: ast.expr, depth: int, marks: Mapping[type, str | None]) -> list[Tree]:
        """Read a + b − c + … in a loop, so that a long sum does not count as deep nesting."""
        parts = []
        while isinstance(node, ast.BinOp) and type(node.op) in marks:
            part, mark = self.number(node.right, depth), marks[type(node.op)]
            parts.append(Tree(mark, part) if mark else part)
            node = node.left
        return [self.number(node, depth), *reversed(parts)]

    def _name(self, name: str) -> Tree:
        known = _ALIASES.get(name, name)
        if known in CONSTANTS or known == "oo":
            return Term(known)
        if (known, 0) in DEFINED:
            return Tree(known)
        if name == "x":
            return x
        if self.parameters and name != "I" and re.fullmatch(r"[^\W\d_]\w*", name):
            return symbol(name, "table" if self.is_ours else None)
        raise InputError(f"unknown name {excerpt(name)} in {excerpt(self.text)}; the variable is x")

    def _call(self, name: str, arguments: list[ast.expr], depth: int) -> Tree:
        if name not in _KNOWN:
            raise InputError(f"unknown function {excerpt(name)}; the known ones are {', '.join(NAMES)}")
        if name == "Piecewise":
            pairs = [pair.elts for pair in arguments if isinstance(pair, ast.Tuple) and len(pair.elts) == 2]
            if not pairs or len(pairs) != len(arguments):
                raise InputError("Piecewise takes pairs: Piecewise((value, condition), …, (value, True))")
            read = [(self.number(value, depth), self.condition(test, depth)) for value, test in pairs]
            return Tree(name, *[part for pair in read for part in pair])
        if not takes(name, len(arguments)):
            raise InputError(f"{name} cannot take these {len(arguments)} arguments")
        return Tree(name, *[self.number(argument, depth) for argument in arguments])

    def condition(self, node: ast.expr, depth: int) -> Tree:
        """Read a part that is true or false."""
        depth = _deeper(depth)

        def joined(op: str, *parts: ast.expr) -> Tree:
            return Tree(op, *[self.condition(part, depth) for part in parts])

        match node:
            case ast.Constant(value=bool() as truth):
                return Tree(str(truth))
            case ast.Compare(left=left, ops=ops, comparators=others) if all(type(op) in _COMPARISONS for op in ops):
                sides = [self.number(side, depth) for side in (left, *others)]
                links = [Tree(_COMPARISONS[type(op)], *sides[k : k + 2]) for k, op in enumerate(ops)]
                return Tree("And", *links) if len(links) > 1 else links[0]
            case ast.BoolOp(op=op, values=values):
                return joined(_CONNECTIVES[type(op)], *values)
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr() as op, left=left, right=right):
                return joined(_CONNECTIVES[type(op)], left, right)
            case ast.UnaryOp(op=ast.Not() | ast.Invert(), operand=operand):
                return joined("Not", operand)
            case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]):
                if name in ("Eq", "Ne") and len(parts) == 2:
                    return Tree(name, *[self.number(side, depth) for side in parts])
                if (name in ("And", "Or") and parts) or (name, len(parts)) in (("Not", 1), ("ITE", 3)):
                    return joined(name, *parts)
        raise InputError(f"{excerpt(self._spelling(node))} is not a condition such as x < 1")


def _deeper(depth: int) -> int:
    if depth > MAX_EXPRESSION_DEPTH:
        raise InputError(f"the expression is nested more than {MAX_EXPRESSION_DEPTH} deep")
    return depth + 1
