"""Read the text of a function straight into mpmath, so that neither the package's parser nor SymPy has a say."""

import ast
import functools
import itertools
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath
from mpmath import mp, mpf

Function = Callable[[mpf], Any]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip
# Every other function has the same name in mpmath.
_RENAMED: dict[str, Callable[..., Any]] = {
    "abs": abs, "Max": max, "Min": min, "LambertW": mpmath.lambertw, "Ei": mpmath.ei, "Si": mpmath.si, "Ci": mpmath.ci,
    "ceiling": mpmath.ceil, "E1": mpmath.e1, "elliptic_k": mpmath.ellipk, "elliptic_e": mpmath.ellipe,
    "chebyshevt": mpmath.chebyt, "Abs": abs, "log2": lambda z: mpmath.log(z, 2),
    "Heaviside": lambda z: (1 + mpmath.sign(z)) / 2,
    "lowergamma": lambda s, z: mpmath.gammainc(s, 0, z),
    "uppergamma": lambda s, z: mpmath.gammainc(s, z),
}  # fmt: skip
_CONSTANTS = {"pi": mpmath.pi, "E": mpmath.e, "EulerGamma": mpmath.euler, "oo": mpmath.inf}


class Formula:
    """A function of x at the ambient precision. It is smooth wherever none of its `switches` changes sign."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.switches: list[Function] = []
        self._function = self._read(ast.parse(text, mode="eval").body)

    def __call__(self, x: mpf) -> Any:
        return self._function(x)

    def _read(self, node: ast.AST) -> Function:
        match node:
            case ast.Name("x"):
                return lambda x: x
            case ast.Name(name):
                return lambda x: +_CONSTANTS[name]
            case ast.Constant(True):
                return lambda x: True
            case ast.Constant():
                exact = Fraction(str(ast.get_source_segment(self.text, node)))
                rounded = functools.cache(lambda bits: mpf(exact.numerator) / exact.denominator)
                return lambda x: rounded(mp.prec)
            case ast.UnaryOp(sign, operand):
                return _applied(_OPERATORS[type(sign)], self._read(operand))
            case ast.BinOp(left, sign, right):
                return _applied(_OPERATORS[type(sign)], self._read(left), self._read(right))
            case ast.Compare(left, [sign], [right]):
                sides = self._read(left), self._read(right)
                self.switches.append(_applied(operator.sub, *sides))
                return _applied(_OPERATORS[type(sign)], *sides)
            case ast.Call(ast.Name("Piecewise"), pairs):
                cases = [tuple(map(self._read, pair.elts)) for pair in pairs]
                return lambda x: next(value(x) for value, condition in cases if condition(x))
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self._read(argument) for argument in arguments])
        raise ValueError(f"cannot read {ast.unparse(node)}")

    def _call(self, name: str, arguments: list[Function]) -> Function:
        if name in ("abs", "sign", "Heaviside"):
            self.switches.append(arguments[0])
        elif name in ("Max", "Min"):
            self.switches += [_applied(operator.sub, *pair) for pair in itertools.combinations(arguments, 2)]
        elif name in ("floor", "ceiling", "frac"):
            self.switches.append(_applied(mpmath.sinpi, *arguments))
        return _applied(function_named(name), *arguments)


def function_named(name: str) -> Callable[..., Any]:
    """Return mpmath's version of a function of the package's language."""
    return _RENAMED.get(name) or getattr(mpmath, name)


def _applied(function: Callable[..., Any], *arguments: Function) -> Function:
    match arguments:  # The first two cases are only for speed.
        case [only]:
            return lambda x: function(only(x))
        case [first, second]:
            return lambda x: function(first(x), second(x))
    return lambda x: function(*(argument(x) for argument in arguments))


def number(text: object) -> mpf:
    """Return a constant such as 3, "1/3", "pi/2" or "-oo" at the ambient precision."""
    return Formula(str(text))(mpmath.nan)
