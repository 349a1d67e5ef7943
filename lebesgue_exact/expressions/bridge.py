"""Carry expressions to and from SymPy, node by node. No proof passes through here: it only translates.

It is loaded when a caller hands in a SymPy object, or asks for one.
"""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy
from flint import fmpq
from sympy import Basic, Expr

from ..errors import InputError, Unproved, excerpt
from . import algebra
from .algebra import Term, symbol, term
from .calls import filled, normal
from .conditions import CONDITIONS
from .constants import sign
from .foreign import Foreign
from .identities import vanishes
from .meaning import constant_value, infinity
from .parser import takes
from .tree import Tree

x = sympy.Symbol("x", real=True)

_LEAVES = {
    "pi": sympy.pi, "E": sympy.E, "EulerGamma": sympy.EulerGamma, "Catalan": sympy.Catalan, "oo": sympy.oo,
    "GoldenRatio": sympy.GoldenRatio, "True": sympy.true, "False": sympy.false,
}  # fmt: skip
_OPERATIONS = {
    "+": sympy.Add, "*": sympy.Mul, "^": sympy.Pow, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge,
    "Eq": sympy.Eq, "Ne": sympy.Ne, "And": sympy.And, "Or": sympy.Or, "Not": sympy.Not, "ITE": sympy.ITE,
}  # fmt: skip
_OUR_LEAVES = {leaf: name for name, leaf in _LEAVES.items()}
_OUR_OPERATIONS = {function: name for name, function in _OPERATIONS.items()}
# Ours that SymPy lacks, spells otherwise, or means otherwise.
_SPELLINGS: dict[str, Callable[..., Expr]] = {
    "neg": lambda z: sympy.Mul(-1, z),
    "inv": lambda z: sympy.Pow(z, -1),
    "decimal": lambda z: z,
    "Piecewise": lambda *parts: sympy.Piecewise(*zip(parts[::2], parts[1::2], strict=True)),
    "cbrt": lambda z: sympy.sign(z) * sympy.Abs(z) ** sympy.Rational(1, 3),
    "expm1": lambda z: sympy.exp(z) - 1,
    "log1p": lambda z: sympy.log(1 + z),
    "log2": lambda z: sympy.log(z) / sympy.log(2),
    "log10": lambda z: sympy.log(z) / sympy.log(10),
    "Rational": lambda a, b: a * sympy.Pow(b, -1),
    "rgamma": lambda z: sympy.Pow(sympy.gamma(z), -1),
    "hurwitz": sympy.zeta,
    "lower_lambert": lambda z: sympy.LambertW(z, -1),
    "complete_pi": sympy.elliptic_pi,
    "incomplete_f": lambda a, z: sympy.elliptic_f(z, a),
    "incomplete_e": lambda a, z: sympy.elliptic_e(z, a),
    "incomplete_pi": lambda a, b, z: sympy.elliptic_pi(a, z, b),
    "lowerbeta": lambda a, b, z: sympy.betainc(a, b, 0, z),
    "hyp1f1": lambda a, b, z: sympy.hyper([a], [b], z),
    "hyp2f1": lambda a, b, c, z: sympy.hyper([a, b], [c], z),
}


def from_sympy(node: Basic) -> Tree:
    """Return a SymPy expression as it stands. A Float is its exact binary value, and any symbol named x is x."""
    if node.is_Rational or node.is_Float:
        exact = sympy.Rational(node)
        return term(fmpq(exact.p, exact.q))
    if node.is_Symbol:
        is_ours = node.name == "x" or node == sympy.Symbol(node.name, real=True)
        return symbol(node.name, None if is_ours else node)
    if node is sympy.S.NegativeInfinity:
        return algebra.MINUS_INFINITY
    if not node.args and node in _OUR_LEAVES:
        return Tree(_OUR_LEAVES[node]) if node.is_Boolean or node is sympy.GoldenRatio else Term(_OUR_LEAVES[node])
    if node in (sympy.nan, sympy.zoo, sympy.I):
        return filled("sqrt(-1)" if node is sympy.I else "1/0")
    if isinstance(node, sympy.Piecewise):
        return Tree("Piecewise", *[from_sympy(part) for pair in node.args for part in pair.args])
    if isinstance(node, sympy.hyper) and (len(node.ap), len(node.bq)) in ((1, 1), (2, 1)):
        return Tree(f"hyp{len(node.ap)}f1", *map(from_sympy, (*node.ap, *node.bq, node.argument)))
    if isinstance(node, sympy.betainc) and node.args[2] == 0:
        return Tree("lowerbeta", *map(from_sympy, (*node.args[:2], node.args[3])))
    if isinstance(node, sympy.Heaviside) and node.args[1] is sympy.S.Half:
        return Tree("Heaviside", from_sympy(node.args[0]))
    if node.is_Add or node.is_Mul:  # in the order in which SymPy prints them
        parts = node.as_ordered_terms() if node.is_Add and not node.is_number else node.args
        return Tree("+" if node.is_Add else "*", *map(from_sympy, parts if set(parts) == set(node.args) else node.args))
    name = _OUR_OPERATIONS.get(node.func, type(node).__name__)
    is_known = (type(node).__module__ or "").startswith("sympy.") and takes(name, len(node.args))
    if not is_known and node.func not in _OUR_OPERATIONS:
        raise Foreign(f"{excerpt(node)} is not among the functions that can be enclosed")
    return Tree(name, *map(from_sympy, node.args))


def in_x(function: Basic, name: str, may_guess: bool) -> Basic:
    """Return a function with x for its variable: that of a Lambda or a Poly, or if we `may_guess`, its only symbol."""
    body, variables = function, function.free_symbols if may_guess and len(function.free_symbols) == 1 else ()
    if isinstance(function, sympy.Lambda):
        body, variables = function.expr, function.variables
    elif isinstance(function, sympy.Poly):
        # The generators of Poly(a·x) are x and a, and that of Poly(sin(t)) is no symbol.
        if len(function.gens) > 1 or not function.gen.is_Symbol:
            return in_x(function.as_expr(), name, may_guess)
        body, variables = function.as_expr(), function.gens
    if len(variables) > 1:
        raise InputError(f"{name} must be a function of one variable, not of {len(variables)}")
    for variable in (variable for variable in variables if variable.name != "x"):
        if any(other.name == "x" for other in body.free_symbols):
            raise InputError(f"the variable of {name} is {variable}, so x cannot also occur in it")
        # The x of a sum or an integral would capture the variable.
        bound = {other: other.as_dummy() for other in body.atoms(sympy.Symbol) if other.name == "x"}
        with sympy.evaluate(False):
            return body.xreplace(bound | {variable: x})
    return body


def variable_of(function: object) -> Expr | None:
    """Return the caller's own symbol for the variable of a function, if it came as a SymPy object that has one."""
    if isinstance(function, sympy.Lambda):
        return None if function.variables[0].is_Dummy else function.variables[0]
    if isinstance(function, sympy.Poly) and len(function.gens) == 1 and function.gen.is_Symbol:
        return function.gen
    named = [part for part in function.free_symbols if part.name == "x"] if isinstance(function, Basic) else []
    return min(named, key=lambda part: (part == x, sympy.default_sort_key(part)), default=None)


def to_sympy(value: Tree | fmpq | int) -> Expr:
    """Return an expression in SymPy's usual form if that is shown to mean the same, and otherwise unevaluated."""
    tree = value if isinstance(value, Tree) else term(value)
    return sympy.Rational(int(tree.value.p), int(tree.value.q)) if tree.op == "number" else _faithful(tree)


def evaluated(value: Tree | fmpq | int | Expr) -> Expr:
    """Return an expression as SymPy rewrites it. What is derived from that must be checked before it is believed."""
    if not isinstance(value, Tree):
        return value if isinstance(value, Expr) else to_sympy(value)
    if value.symbols - {algebra.x}:
        _check_signs(value)
    return _built(value)


def _check_signs(tree: Tree) -> None:
    """SymPy takes the sign of a constant from a float. Beside a parameter, no enclosure of the result would show it."""
    for node in tree.nodes():
        if node.op not in ("+", "*") and node.symbols - {algebra.x}:
            for constant in (part for part in node.nodes() if part.args and not part.symbols):
                if _is_misjudged(constant):
                    raise Foreign(f"SymPy takes a wrong sign for {excerpt(constant)}, so no closed form is offered")


@functools.lru_cache(maxsize=4096)
def _is_misjudged(constant: Tree) -> bool:
    if constant.op in CONDITIONS or infinity(constant):
        return False
    theirs = _built(constant)
    claims = {1: theirs.is_positive, 0: theirs.is_zero, -1: theirs.is_negative}
    return any(is_claimed and side != sign(constant_value(constant)) for side, is_claimed in claims.items())


@functools.lru_cache(maxsize=4096)
def _faithful(tree: Tree) -> Expr:
    with contextlib.suppress(InputError, Unproved, TypeError, ValueError):
        usual = _built(tree)
        if tree.op == "oo" or vanishes(normal(from_sympy(usual)) - normal(tree)):
            return usual
    with sympy.evaluate(False):
        return _built(tree)


def _built(tree: Tree) -> Expr:
    if tree.op == "number":
        return to_sympy(tree)
    if tree.op == "symbol":
        return tree.value.owner or sympy.Symbol(tree.value.text, real=True)
    if tree.op in _LEAVES:
        return _LEAVES[tree.op]
    function = _OPERATIONS.get(tree.op) or _SPELLINGS.get(tree.op) or getattr(sympy, tree.op, None)
    if function is None or tree.op == "root":
        raise Foreign(f"{excerpt(tree)} has no closed form")
    return function(*map(_built, tree.args))


def power_series(coefficients: Sequence[Expr], variable: Tree) -> Expr:
    """Return Σ coefficient_k·variable^k."""
    return sympy.Add(*[coefficient * to_sympy(variable) ** k for k, coefficient in enumerate(coefficients)])


def sampled(expression: Expr, point: Any) -> Any:
    """Return SymPy's own value of a function that has no row in our table. It is only an estimate."""
    return expression.evalf(mpmath.mp.dps + 5, subs=dict.fromkeys(expression.free_symbols, point))
