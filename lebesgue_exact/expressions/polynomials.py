"""The expressions that exact rational arithmetic can handle: polynomials, and rational functions at a point."""

import contextlib
import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from ..errors import Unproved
from ..limits import MAX_DEGREE
from .algebra import ONE, ZERO, Term, Undefined, add, x
from .calls import unfolded
from .conditions import SIGNS_THAT_SATISFY, holds
from .constants import Exact, sign, stored
from .expansion import TooLong, expanded, product
from .identities import is_zero_constant
from .meaning import constant_value, symbolic_value
from .tree import Tree

# Σ constant·polynomial, where each constant is a product such as π·√2 and each polynomial is rational.
_Sum: TypeAlias = dict[Term, fmpq_poly]
_MOST_PRODUCTS = 50_000


def whole_exponent(power: Tree) -> int | None:
    """Return the exponent, if the tree is a power with a whole one."""
    with contextlib.suppress(Undefined, Unproved):
        if power.op == "^" and not power.args[1].symbols and (exponent := constant_value(power.args[1])).is_integer:
            return int(exponent.value)
    return None


@functools.lru_cache(maxsize=4096)
def degree_bound(tree: Tree) -> float:
    """Return an upper bound of the degree in x without expanding, and ∞ for what is not written as a polynomial."""
    if x not in tree.symbols or tree == x:
        return int(tree == x)
    node = unfolded(tree)
    if node.op in ("+", "*"):
        degrees = list(map(degree_bound, node.args))
        return max(degrees) if node.op == "+" else sum(degrees)
    if (exponent := whole_exponent(node)) is not None and exponent >= 0:
        return degree_bound(node.args[0]) * max(exponent, 1)
    return 1 if node == x else math.inf


def coefficients(tree: Tree, centre: Term = ZERO, half: Term = ONE) -> list[Exact] | None:
    """Return the ascending coefficients in t, where x = centre + half·t, or None if there are none.

    The last is not shown to be zero, unless it is the only one. Nor need it have been shown not to be.
    """
    if degree_bound(tree) > MAX_DEGREE:
        return None
    try:
        total = _composed(tree, _total([_times(centre, fmpq_poly([1])), _times(half, fmpq_poly([0, 1]))]))
    except TooLong:
        return None
    if set(total) <= {ONE}:
        return list(total[ONE].coeffs()) if total else [fmpq(0)]
    length = max(part.length() for part in total.values())
    terms = [add(*[constant * part[k] for constant, part in total.items()]) for k in range(length)]
    while terms and is_zero_constant(terms[-1]):
        terms.pop()
    return list(map(stored, terms or [ZERO]))


def _times(constant: Term, polynomial: fmpq_poly) -> _Sum:
    return {monomial: polynomial * coefficient for coefficient, monomial in map(Term.split, expanded(constant).terms)}


def _total(parts: Iterable[_Sum]) -> _Sum:
    total: _Sum = defaultdict(fmpq_poly)
    for part in parts:
        for constant, polynomial in part.items():
            total[constant] += polynomial
    return {constant: polynomial for constant, polynomial in total.items() if polynomial}


def _product(left: _Sum, right: _Sum) -> _Sum:
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise TooLong
    return _total(_times(product(a, b), p * q) for (a, p), (b, q) in itertools.product(left.items(), right.items()))


def _composed(tree: Tree, inner: _Sum) -> _Sum:
    node = unfolded(tree)
    if x not in node.symbols:
        return _total([_times(symbolic_value(tree), fmpq_poly([1]))])
    if node == x:
        return inner
    if (exponent := whole_exponent(node)) is not None:
        base, power = _composed(node.args[0], inner), {ONE: fmpq_poly([1])}
        for bit in f"{exponent:b}":
            power = _product(power, _product(power, base) if bit == "1" else power)
        return power
    parts = [_composed(part, inner) for part in node.args]
    return _total(parts) if node.op == "+" else functools.reduce(_product, parts)


class NotRational(Exception):
    """The value is not a rational number, or exact arithmetic cannot tell."""


@functools.lru_cache(maxsize=1024)
def rational_evaluator(tree: Tree, variables: tuple[Term, ...] = ()) -> Callable[[Any], fmpq]:
    """Return the exact value as a function of a rational x, or of a tuple with a rational for each of the variables.

    It may raise NotRational or ZeroDivisionError.
    """
    node, inner = unfolded(tree), functools.partial(rational_evaluator, variables=variables)
    if node in variables:
        return operator.itemgetter(variables.index(node))
    if node == x:
        return lambda point: point
    if not node.symbols:
        with contextlib.suppress(Undefined, Unproved):
            if isinstance(constant := stored(constant_value(tree)), fmpq):
                return lambda point: constant
    elif node.op in ("+", "*"):
        parts, combine = list(map(inner, node.args)), operator.add if node.op == "+" else operator.mul
        return lambda point: functools.reduce(combine, [part(point) for part in parts])
    elif (exponent := whole_exponent(node)) is not None and abs(exponent) <= 64:
        base = inner(node.args[0])
        return lambda point: base(point) ** exponent if exponent >= 0 else (1 / base(point)) ** -exponent
    elif node.op == "floor":
        argument = inner(node.args[0])
        return lambda point: fmpq(argument(point).floor())
    return functools.partial(_branch_at, node, inner)


def _branch_at(node: Tree, inner: Callable[[Tree], Callable[[Any], fmpq]], point: Any) -> fmpq:
    def satisfied(relation: str, left: Tree, right: Tree) -> bool:
        return sign(inner(left)(point) - inner(right)(point)) in SIGNS_THAT_SATISFY[relation]

    if node.op == "Piecewise":
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if holds(condition, satisfied):
                return inner(value)(point)
    raise NotRational
