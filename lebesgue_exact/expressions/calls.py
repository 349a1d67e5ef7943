"""Apply the table: unfold what is defined by other operations, and build calls and whole formulas as Terms.

As in `algebra.py`, each result equals what it was built from wherever that is defined.
"""

import functools
import math
from collections.abc import Callable, Mapping

from flint import fmpq

from ..errors import InputError, excerpt
from ..limits import MAX_FAMILY_DEGREE
from .algebra import HALF, ONE, PI, ZERO, E, Term, Undefined, add, multiply, power, rising, symbol, term
from .families import FAMILIES
from .functions import FUNCTIONS
from .parser import DEFINED, Reader
from .tree import Tree

_LARGEST_FACTORIAL = 2000
_MOST_MONOMIALS = 128  # of a series that is written out; later steps may multiply it out
_SINES = {fmpq(0): "0", fmpq(1, 6): "1/2", fmpq(1, 4): "sqrt(2)/2", fmpq(1, 3): "sqrt(3)/2", fmpq(1, 2): "1"}
# With Max and Min in these terms, only Abs and sign need rules of their own.
_THROUGH_ABS = {"Max": "(a + z + Abs(a - z))/2", "Min": "(a + z - Abs(a - z))/2"}
_SWITCH_PARITY = {"Abs": 1, "sign": -1}


@functools.cache
def _read(text: str, is_condition: bool) -> Tree:
    reader = Reader(text, parameters=True, is_ours=True)
    return (reader.condition if is_condition else reader.number)(reader.syntax, 0)


def filled(text: str, *arguments: Tree, is_condition: bool = False, **others: Tree) -> Tree:
    """Return a text of the table with the last argument for z, those before it for a, b and c, and other names."""
    names = dict(zip("abc", arguments[:-1], strict=False)) | dict(zip("z", arguments[-1:], strict=False)) | others
    return _read(text, is_condition).replaced({symbol(name, "table"): tree for name, tree in names.items()})


@functools.lru_cache(maxsize=4096)
def formula(text: str, *arguments: Term, **others: Term) -> Term:
    """Return a text of the table as a Term."""
    return normal(filled(text, *arguments, is_condition=False, **others))


@functools.lru_cache(maxsize=8192)
def unfolded(tree: Tree) -> Tree:
    """Return the same expression with a sum, product, power, Piecewise, floor, leaf or row of FUNCTIONS on top."""
    match tree.op, tree.args:
        case "decimal", (number,):
            return number
        case "neg", (operand,):
            return Tree("*", term(-1), operand)
        case "inv", (operand,):
            return Tree("^", operand, term(-1))
        case (("Max" | "Min"), parts) if len(parts) != 2:
            halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
            return unfolded(Tree(tree.op, *[Tree(tree.op, *half) for half in halves]) if halves[0] else parts[0])
        case "binomial", (top, count) if (k := _degree(count)) is not None:
            factors = [Tree("+", top, term(-j)) for j in range(k)]
            return _keeping(tree.args, Tree("*", term(fmpq(1, math.factorial(k))), *factors))
        case name, parts if name in FAMILIES:
            return _keeping(parts, _member(name, *parts))
        case name, parts if (name, len(parts)) in DEFINED:
            names, text = DEFINED[name, len(parts)]
            return unfolded(filled(text, is_condition=False, **dict(zip(names, parts, strict=True))))
    return tree


def _degree(tree: Tree) -> int | None:
    value = ZERO if tree.symbols else normal(tree)
    return int(value.value) if not tree.symbols and value.is_integer and 0 <= value.value <= MAX_FAMILY_DEGREE else None


def _keeping(arguments: tuple[Tree, ...], value: Tree) -> Tree:
    """Return a value that is undefined wherever one of the arguments is."""
    return Tree("+", value, *[Tree("*", ZERO, argument) for argument in arguments])


def _member(name: str, degree: Tree, *others: Tree) -> Tree:
    if (n := _degree(degree)) is None:
        raise InputError(
            f"the degree of {name} must be written as a whole number up to {MAX_FAMILY_DEGREE}, not {excerpt(degree)}"
        )
    family, (*parameters, z) = FAMILIES[name], others
    variable = Tree("+", Tree("*", family.scale, z), family.shift)
    monomials = family.monomials(n, *map(normal, parameters))
    return Tree("+", *[Tree("*", coefficient, Tree("^", variable, term(k))) for coefficient, k in monomials])


def normal(tree: Tree) -> Term:
    """Return a tree as a Term, without asking where it is defined or which way its switches go."""
    done: dict[Tree, Term] = {}

    def visit(node: Tree) -> Term:
        if node not in done:
            if isinstance(node, Term):
                done[node] = node
            elif node.op in _THROUGH_ABS and len(node.args) == 2:
                done[node] = formula(_THROUGH_ABS[node.op], *map(visit, node.args))
            elif node.op not in _SWITCH_PARITY and unfolded(node) is not node:
                done[node] = visit(unfolded(node))
            else:
                done[node] = rebuilt(node, *map(visit, node.args))
        return done[node]

    return visit(tree)


def rebuilt(like: Tree, *arguments: Term) -> Term:
    """Return the operation on top of a tree, applied to other arguments."""
    if like.op == "+":
        return add(*arguments)
    if like.op == "*":
        return multiply(*arguments)
    if like.op == "^":
        return power(*arguments)
    if like.op in FUNCTIONS:
        return call(like.op, *arguments)
    if like.op in _SWITCH_PARITY and arguments[0].has_minus_sign:
        return _SWITCH_PARITY[like.op] * Term(like.op, -arguments[0])
    return Term(like.op, *arguments, value=like.value)


def substituted(expression: Term, values: Mapping[Term, Term]) -> Term:
    """Return a Term with others in place of some of its parts. The caller knows that it is defined there."""
    done: dict[Term, Term] = dict(values)
    for node in expression.nodes():
        if node not in done:
            arguments = tuple(done[argument] for argument in node.args)
            done[node] = node if arguments == node.args else rebuilt(node, *arguments)
    return done[expression]


@functools.lru_cache(maxsize=8192)
def call(name: str, *arguments: Term) -> Term:
    """Return a function of the table, with its exact value where the table or a rule below gives one."""
    entry, (*parameters, z) = FUNCTIONS[name], arguments
    if z.op in FUNCTIONS and FUNCTIONS[z.op].inverse == f"{name}(z)":
        return z.args[0]
    if name in _RULES and (value := _RULES[name](*arguments)) is not None:
        return value
    if entry.parity and z.has_minus_sign:
        return entry.parity * call(name, *parameters, -z)
    for point, text in entry.values.items() if not z.symbols else ():
        if z == formula(point):
            return formula(text, *arguments)
    return Term(name, *arguments)


def exp(z: Term) -> Term:
    """Return E^z."""
    return power(E, z)


def _log(z: Term) -> Term | None:
    """Split the logarithm of a product or a power, as far as z > 0 shows that its parts are positive."""
    base, exponent = z.as_power()
    if base == E:
        return exponent
    if z.is_rational:
        return -call("log", 1 / z) if z.value.p == 1 != z.value.q else None
    if z.op == "^":
        is_never_even = exponent.is_rational and (exponent.value / 2).q != 1
        return exponent * call("log", base) if base.is_plainly_positive or is_never_even else None
    positive = [factor for factor in z.factors if factor.is_plainly_positive and not factor.is_rational]
    if z.op != "*" or not positive:
        return None
    rest = multiply(*[factor for factor in z.factors if factor not in positive])
    return add(*[call("log", factor) for factor in (*positive, rest)])


def _sine(z: Term, shift: fmpq) -> Term:
    """Return sin(z + shift·π), with the multiple of π in its argument brought into [0, 1/2]."""
    own = next((coefficient for coefficient, monomial in map(Term.split, z.terms) if monomial == PI), fmpq(0))
    rest, turns = z - own * PI, own + shift
    if rest.has_minus_sign:
        rest, turns = -rest, 1 - turns
    quarters = int((2 * turns).floor())
    side, turns = 1 if quarters % 4 < 2 else -1, turns - fmpq(quarters, 2)
    if rest:
        if not turns and not quarters % 2 and rest.op == "asin":
            return side * rest.args[0]
        return side * Term("cos" if quarters % 2 else "sin", rest + turns * PI)
    turns = HALF.value - turns if quarters % 2 else turns
    return side * (formula(_SINES[turns]) if turns in _SINES else Term("sin", turns * PI))


def _gamma(z: Term) -> Term | None:
    """Bring a rational argument into (0, 1], so that ratios of Γ are seen to be rational."""
    if not z.is_rational or abs(z.value) > _LARGEST_FACTORIAL or z.value.q.bit_length() > 64:
        return None
    steps = int(z.value.ceil()) - 1
    first = z - steps
    if first == 1 and steps < 0:
        raise Undefined(f"gamma({z}) is undefined")
    known = ONE if first == 1 else power(PI, HALF) if first == HALF else Term("gamma", first)
    return known * rising(first, steps) if steps >= 0 else known / rising(z, -steps)


def _reciprocal_gamma(z: Term) -> Term | None:
    if z.is_integer and z.value <= 0:
        return ZERO
    return 1 / call("gamma", z) if z.is_rational else None


def _bessel(name: str, order: Term, z: Term) -> Term | None:
    """J and I have the parity of a whole order, and a zero at 0 unless the order is 0 or they are singular."""
    if order.is_integer and z.has_minus_sign:
        return power(-1, order) * call(name, order, -z)
    return term(int(order == 0)) if z == 0 and (order.is_integer or order.is_plainly_positive) else None


def _terminating(*arguments: Term) -> Term | None:
    """Write ₁F₁ or ₂F₁ as a polynomial if an upper parameter is one of 0, −1, −2, …, and it is short."""
    *upper, lower, z = arguments
    degrees = [degree for a in upper if (degree := _degree(-a)) is not None]
    if not degrees or any(parameter.symbols for parameter in arguments[:-1]):
        return None
    parts = 1 + sum(len(node.args) - 1 for node in z.nodes() if node.op == "+")
    parts += sum(len(parameter.terms) for parameter in arguments[:-1] if not parameter.is_rational)
    if math.comb(min(degrees) + parts, parts) > _MOST_MONOMIALS:
        return None
    terms = [ONE]
    for k in range(min(degrees)):
        terms.append(multiply(terms[-1], *[a + k for a in upper], z) / (lower + k) / (k + 1))
    return add(*terms)


def _gauss_series(a: Term, b: Term, c: Term, z: Term) -> Term | None:
    """Give ₂F₁ by Gauss's theorem at 1, where it converges, and otherwise as a polynomial if it is one."""
    if z == 1 and (c - a - b).is_plainly_positive and not (c.is_integer and c.value <= 0):
        return formula("gamma(c)*gamma(c - a - b)*rgamma(c - a)*rgamma(c - b)", a, b, c, z)
    return _terminating(a, b, c, z)


_RULES: dict[str, Callable[..., Term | None]] = {
    "log": _log,
    "sin": lambda z: _sine(z, fmpq(0)),
    "cos": lambda z: _sine(z, fmpq(1, 2)),
    "gamma": _gamma,
    "rgamma": _reciprocal_gamma,
    "hurwitz": lambda a, z: HALF - z if a == 0 else None,
    "hyp1f1": _terminating,
    "hyp2f1": _gauss_series,
    "besselj": functools.partial(_bessel, "besselj"),
    "besseli": functools.partial(_bessel, "besseli"),
}


@functools.lru_cache(maxsize=4096)
def derivative(expression: Term, variable: Term) -> Term | None:
    """Return the derivative of a formula without switches, or None if the table lacks one that it needs."""
    if variable not in expression.symbols or expression == variable:
        return term(int(expression == variable))
    arguments = expression.args
    slopes = [slope for argument in arguments if (slope := derivative(argument, variable)) is not None]
    if len(slopes) < len(arguments):
        return None
    if expression.op == "+":
        return add(*slopes)
    if expression.op == "*":
        return add(*[multiply(*arguments[:k], slope, *arguments[k + 1 :]) for k, slope in enumerate(slopes) if slope])
    if expression.op == "^":
        base, exponent = arguments
        from_base = exponent * base ** (exponent - 1) * slopes[0] if slopes[0] else ZERO
        return from_base + expression * call("log", base) * slopes[1] if slopes[1] else from_base
    text = FUNCTIONS[expression.op].derivative if expression.op in FUNCTIONS else None
    return None if text is None or any(slopes[:-1]) else formula(text, *arguments) * slopes[-1]
