"""Read expressions without executing them: Python's grammar, an allow-list of names, and exact numbers."""

import ast
import functools
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import sympy
from sympy import Expr
from sympy.logic.boolalg import Boolean

from ..errors import InputError, Unproved, excerpt
from ..limits import MAX_CONSTANT_BITS, MAX_DEGREE, MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from ..precision.balls import magnitude
from ..precision.context import working
from .constants import built, sign, to_sympy
from .evaluate import enclose
from .functions import PRIMITIVES, SWITCHES, x
from .literals import read_number

_CONSTANTS = {
    "pi": sympy.pi, "π": sympy.pi, "E": sympy.E, "e": sympy.E, "oo": sympy.oo, "inf": sympy.oo,
    "EulerGamma": sympy.EulerGamma, "Catalan": sympy.Catalan, "GoldenRatio": sympy.GoldenRatio,
}  # fmt: skip

# Functions that are written in terms of others as soon as they are read.
SYNONYMS: dict[str, Callable[..., Expr]] = {
    "sqrt": lambda z: sympy.sqrt(z),
    "cbrt": lambda z: built(sympy.sign, z) * built(sympy.Abs, z) ** sympy.Rational(1, 3),
    "log2": lambda z: built(sympy.log, z) / sympy.log(2),
    "log10": lambda z: built(sympy.log, z) / sympy.log(10),
    "log1p": lambda z: built(sympy.log, 1 + z),
    "expm1": lambda z: built(sympy.exp, z) - 1,
    "acot": lambda z: built(sympy.atan, 1 / z),
    "asec": lambda z: built(sympy.acos, 1 / z),
    "acsc": lambda z: built(sympy.asin, 1 / z),
    "acoth": lambda z: built(sympy.atanh, 1 / z),
    "factorial": lambda z: built(sympy.gamma, z + 1),
    "digamma": lambda z: built(sympy.polygamma, sympy.S.Zero, z),
    "E1": lambda z: built(sympy.expint, sympy.S.One, z),
    "frac": lambda z: z - built(sympy.floor, z),
    "Rational": lambda p, q: p / q,
}
_CONDITIONS = {"And": sympy.And, "Or": sympy.Or, "Not": sympy.Not, "ITE": sympy.ITE}
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    **{function.__name__: functools.partial(built, function) for function in (*PRIMITIVES, *SWITCHES)},
    **SYNONYMS,
}
_ALIASES = {
    "ln": "log", "abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan",
}  # fmt: skip
_COMPARISONS = {
    ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge, ast.Eq: sympy.Eq, ast.NotEq: sympy.Ne,
}  # fmt: skip
# SymPy expands these at whole and half-whole arguments, at a cost that grows with the argument.
_EXPANDING = {"gamma", "factorial", "loggamma", "polygamma", "digamma", "zeta", "expint", "lowergamma", "uppergamma"}
_LARGEST_EXPANDED = 1000
_LARGEST_LOG2 = 1e7


def parse(text: str, *, parameters: bool = False) -> Expr:
    """Return the expression that the text spells. With `parameters`, unknown names become real symbols."""
    reader = _Reader(text, parameters)
    return reader.guarded(lambda: reader.number(reader.tree, 0))


def parse_call(text: str, *, parameters: bool = False) -> tuple[str, list[Expr]]:
    """Read `name` or `name(a, b)`, the way that measures and bases are named."""
    reader = _Reader(text, parameters)
    tree = reader.tree
    if isinstance(tree, ast.Name):
        return tree.id, []
    if not (isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name) and not tree.keywords):
        raise InputError(f"expected a name such as legendre or jacobi(1/2, 0), not {excerpt(text)}")
    return tree.func.id, [reader.guarded(lambda node=node: reader.number(node, 0)) for node in tree.args]  # type: ignore[misc]


def check_size(expr: Expr) -> Expr:
    """Refuse numbers and powers that are too large to compute with."""
    for node in sympy.preorder_traversal(expr):
        if node.is_Rational and _bits(node) > MAX_CONSTANT_BITS:
            raise InputError(f"a number in the expression has more than {MAX_CONSTANT_BITS:,} bits")
        if node.is_Pow and node.exp.is_Rational and abs(node.exp) > MAX_DEGREE:
            raise InputError(f"a power in the expression is too large: exponents are limited to {MAX_DEGREE:,}")
    return expr


def _bits(expr: Expr) -> int:
    return max((max(abs(r.p), r.q).bit_length() for r in expr.atoms(sympy.Rational)), default=1)


def _check_power(base: Expr, exponent: Expr) -> None:
    """Refuse a power before SymPy multiplies it out."""
    factor = abs(exponent.as_coeff_Add()[0]) + abs(exponent.as_coeff_Mul()[0])
    numeric = base.as_coeff_Mul()[0] if base.free_symbols else base
    if exponent.is_number and factor.is_Rational and (_bits(numeric) - 1) * factor > 4 * MAX_CONSTANT_BITS:
        raise InputError(f"a power in the expression is too large: numbers are limited to {MAX_CONSTANT_BITS:,} bits")


def _check_magnitude(expr: Expr) -> Expr:
    """Refuse a constant such as exp(exp(100)), which SymPy would never finish comparing."""
    if expr.is_number and not expr.is_Number:
        try:
            with working(64):
                ball = enclose(expr)
        except Unproved:
            return expr
        is_huge_power = expr.func is sympy.exp and abs(enclose(expr.args[0])) > _LARGEST_LOG2
        if is_huge_power or (ball.is_finite() and not ball.is_zero() and abs(magnitude(ball)) > _LARGEST_LOG2):
            raise InputError("a constant in the expression is too large or too small to compute with")
    return expr


def _relation(kind: Any, left: Expr, right: Expr) -> Boolean:
    is_decided = not (left - right).free_symbols and not (left.is_infinite or right.is_infinite)
    return kind(sign(left - right), 0) if is_decided else kind(left, right)


def rebuilt(expr: Any, leaves: Mapping[Expr, Expr]) -> Any:
    """Return a user's SymPy expression as the parser would have built it, with some leaves replaced."""
    if not expr.args:
        return leaves.get(expr, expr)
    arguments = [rebuilt(argument, leaves) for argument in expr.args]
    if (
        expr.is_Function
        and expr.func is not sympy.Piecewise
        and expr.func.__module__
        and (own := _FUNCTIONS.get(expr.func.__name__))
    ):
        return own(*arguments)
    return built(expr.func, *arguments) if expr.is_Pow or expr.func in (sympy.Min, sympy.Max) else expr.func(*arguments)


class _Reader:
    def __init__(self, text: str, parameters: bool) -> None:
        if len(text) > MAX_EXPRESSION_LENGTH:
            raise InputError(f"the expression is longer than {MAX_EXPRESSION_LENGTH:,} characters")
        self.text, self.parameters = text, parameters
        source = re.sub(r"\blambda\b", "λ", " ".join(text.split())).replace("^", "**").replace("−", "-")
        if "#" in source:
            raise InputError(f"cannot read {excerpt(text)}: # has no meaning in an expression")
        self.source = source.encode(errors="replace")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                self.tree = ast.parse(self.source, mode="eval").body
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                raise InputError(
                    f"cannot read {excerpt(text)} as an expression; check the brackets, and write products with *"
                ) from None

    def guarded(self, read: Callable[[], Expr]) -> Expr:
        try:
            return read()
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError, NotImplementedError, RecursionError) as error:
            raise InputError(f"cannot read {excerpt(self.text)}: {error}") from None

    def spelling(self, node: ast.expr) -> str:
        return self.source[node.col_offset : node.end_col_offset].decode()

    def number(self, node: ast.expr, depth: int) -> Expr:
        if depth > MAX_EXPRESSION_DEPTH:
            raise InputError(f"the expression is nested more than {MAX_EXPRESSION_DEPTH} deep")
        value = self.term(node, depth + 1)
        if not isinstance(value, Expr):
            raise InputError(f"{excerpt(self.spelling(node))} is a condition; use it inside Piecewise")
        if value.has(sympy.zoo) or value is sympy.nan:
            raise InputError(f"{excerpt(self.spelling(node))} is undefined")
        return _check_magnitude(check_size(value))

    def term(self, node: ast.expr, depth: int) -> Any:
        match node:
            case ast.Constant(value=int() | float()) if (value := read_number(self.spelling(node))) is not None:
                return to_sympy(value)
            case ast.Name(id=name):
                return self.name(name)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
                return self.number(operand, depth) * (-1 if isinstance(op, ast.USub) else 1)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return sympy.Add(*self.chain(node, depth, {ast.Add: operator.pos, ast.Sub: operator.neg}))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                factors = self.chain(node, depth, {ast.Mult: operator.pos, ast.Div: sympy.S.One.__truediv__})
                if sum(_bits(factor.as_coeff_Mul()[0]) for factor in factors) > 8 * MAX_CONSTANT_BITS:
                    raise InputError(f"a number in the expression has more than {MAX_CONSTANT_BITS:,} bits")
                return sympy.Mul(*factors)
            case ast.BinOp(op=ast.Pow(), left=left, right=right):
                base, exponent = self.number(left, depth), self.number(right, depth)
                if base.as_base_exp()[0] is sympy.E:
                    return self.apply("exp", [base.as_base_exp()[1] * exponent])
                _check_power(base, exponent)
                return built(sympy.Pow, base, exponent)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self.call(name, arguments, depth)
            case ast.Compare() | ast.BoolOp():
                return sympy.true
        raise InputError(f"{excerpt(self.spelling(node))} is not allowed in an expression")

    def chain(self, node: ast.expr, depth: int, actions: Mapping[type, Callable[[Expr], Expr]]) -> list[Expr]:
        """Read a + b − c + … in a loop, so that a long sum does not count as deep nesting."""
        parts = []
        while isinstance(node, ast.BinOp) and type(node.op) in actions:
            parts.append(actions[type(node.op)](self.number(node.right, depth)))
            node = node.left
        return [self.number(node, depth), *reversed(parts)]

    def name(self, name: str) -> Expr:
        if name == "x":
            return x
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if self.parameters and name != "I" and re.fullmatch(r"[^\W\d_]\w*", name):
            return sympy.Symbol(name, real=True)
        raise InputError(f"unknown name {excerpt(name)} in {excerpt(self.text)}; the variable is x")

    def call(self, name: str, arguments: list[ast.expr], depth: int) -> Expr:
        if (name := _ALIASES.get(name, name)) not in _FUNCTIONS:
            raise InputError(f"unknown function {excerpt(name)}; the known ones are {', '.join(sorted(_FUNCTIONS))}")
        if name != "Piecewise":
            return self.apply(name, [self.number(argument, depth) for argument in arguments])
        pairs = [pair.elts for pair in arguments if isinstance(pair, ast.Tuple) and len(pair.elts) == 2]
        if not pairs or len(pairs) != len(arguments):
            raise InputError("Piecewise takes pairs: Piecewise((value, condition), …, (value, True))")
        return sympy.Piecewise(*[(self.number(value, depth), self.condition(test, depth)) for value, test in pairs])

    def apply(self, name: str, arguments: list[Expr]) -> Expr:
        if name in _EXPANDING and any(value.is_Rational and abs(value) > _LARGEST_EXPANDED for value in arguments):
            raise InputError(f"a constant argument of {name} is limited to {_LARGEST_EXPANDED:,}")
        if name == "log" and len(arguments) == 2:
            return self.apply(name, arguments[:1]) / self.apply(name, arguments[1:])
        if name in ("exp", "expm1") and arguments:
            # SymPy turns exp(c·log b) into b**c.
            for term in sympy.Add.make_args(arguments[0]):
                for logarithm in term.atoms(sympy.log):
                    _check_power(logarithm.args[0], term.as_coeff_Mul()[0])
        try:
            return _FUNCTIONS[name](*arguments)
        except (TypeError, IndexError):
            raise InputError(f"{name} cannot take these {len(arguments)} arguments") from None

    def condition(self, node: ast.expr, depth: int) -> Boolean:
        if depth > MAX_EXPRESSION_DEPTH:
            raise InputError(f"the expression is nested more than {MAX_EXPRESSION_DEPTH} deep")

        def conditions(*nodes: ast.expr) -> list[Boolean]:
            return [self.condition(part, depth + 1) for part in nodes]

        match node:
            case ast.Constant(value=bool() as truth):
                return sympy.true if truth else sympy.false
            case ast.Compare(left=left, ops=ops, comparators=others) if all(type(op) in _COMPARISONS for op in ops):
                sides = [self.number(side, depth) for side in (left, *others)]
                return sympy.And(*[_relation(_COMPARISONS[type(op)], *sides[k : k + 2]) for k, op in enumerate(ops)])
            case ast.BoolOp(op=op, values=values):
                return (sympy.And if isinstance(op, ast.And) else sympy.Or)(*conditions(*values))
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr() as op, left=left, right=right):
                return (sympy.And if isinstance(op, ast.BitAnd) else sympy.Or)(*conditions(left, right))
            case ast.UnaryOp(op=ast.Not() | ast.Invert(), operand=operand):
                return sympy.Not(*conditions(operand))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _CONDITIONS:
                return _CONDITIONS[name](*conditions(*arguments))
            case ast.Call(func=ast.Name(id="Eq" | "Ne" as name), args=[left, right], keywords=[]):
                kind = sympy.Eq if name == "Eq" else sympy.Ne
                return _relation(kind, self.number(left, depth), self.number(right, depth))
        raise InputError(f"{excerpt(self.spelling(node))} is not a condition such as x < 1")
