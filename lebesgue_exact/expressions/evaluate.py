"""Enclose an expression on complex balls.

The contract: a finite result holds every value of the expression on the ball, and the expression is analytic
there. Otherwise the result is NaN, which says nothing.

On real balls a finite result also shows that the expression is defined: each step is held to the domain that
`meaning.py` reads from the table. So a caller may try balls first, and ask for the meaning only where they give NaN.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import TypeAlias

from flint import acb, arb, ctx

from ..precision.balls import Scalar, error_bound
from ..precision.context import working
from .algebra import PI, E, Term, Undefined, x
from .calls import filled, formula, normal, unfolded
from .conditions import SIGNS_THAT_SATISFY, holds
from .enclosures import NOWHERE, is_wide, narrower, right_of
from .functions import CONSTANTS, FUNCTIONS
from .tree import Tree

Node: TypeAlias = Callable[[Sequence[acb]], acb]

_EXTRA_BITS = (256, 4096)  # for a constant whose parts cancel
_PLACES = tuple(map(formula, "abcz"))
_CERTAINLY = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "Eq": operator.eq, "Ne": operator.ne,
}  # fmt: skip


class Singular(Exception):
    """Some part of the expression is not certainly analytic on the ball."""


def finite(value: acb) -> acb:
    """Pass a finite ball on. Checking at every step keeps a bounded function from hiding a pole inside it."""
    if not value.is_finite():
        raise Singular
    return value


def evaluator(tree: Tree, variables: tuple[Term, ...] = (x,)) -> Callable[..., acb]:
    """Return a function from one ball per variable to an enclosure of the expression."""
    node = compiled(tree, variables)

    def evaluate(*point: Scalar) -> acb:
        try:
            return finite(node([finite(acb(coordinate)) for coordinate in point]))
        except Singular:
            return NOWHERE

    return evaluate


def enclose(constant: Term) -> arb:
    """Return a ball that holds a real constant, or NaN."""
    return arb(constant.value) if constant.is_rational else evaluator(constant)(0).real


@functools.lru_cache(maxsize=8192)
def compiled(tree: Tree, variables: tuple[Term, ...]) -> Node:
    """Turn an expression into nested closures, so that the tree is inspected only once."""
    if tree in variables:
        index = variables.index(tree)
        return lambda point: point[index]
    if variables and not tree.symbols:
        return _once_per_precision(_sharpened(compiled(tree, ())))
    node = _operation(unfolded(tree), variables)
    return node if variables else _once_per_precision(node)


def _once_per_precision(node: Node) -> Node:
    known: dict[int, acb] = {}

    def constant(point: Sequence[acb]) -> acb:
        bits = ctx.prec
        if bits not in known:
            if len(known) > 8:
                known.clear()
            known[bits] = node([])
        return known[bits]

    return constant


def _sharpened(node: Node) -> Node:
    """Give a constant such as log(1 + 10⁻⁹⁹) the bits that it loses."""

    def constant(point: Sequence[acb]) -> acb:
        bits, value = ctx.prec, NOWHERE
        for extra in (0, *_EXTRA_BITS):
            with working(bits + extra):
                try:
                    value = node(point)
                except Singular:
                    continue
            if value.rel_accuracy_bits() > bits - 16:
                break
        return finite(value)

    return constant


def _once_per_point(node: Node) -> Node:
    """A part that occurs many times, as the argument of abs does, is evaluated once."""
    last: list[tuple[Sequence[acb], acb]] = []

    def shared(point: Sequence[acb]) -> acb:
        if not last or last[0][0] is not point:
            last[:] = [(point, node(point))]
        return last[0][1]

    return shared


def _operation(tree: Tree, variables: tuple[Term, ...]) -> Node:
    if tree.op == "number":
        return lambda point: acb(tree.value)
    if tree.op in CONSTANTS:
        return lambda point: acb(CONSTANTS[tree.op]())
    if tree.op == "Piecewise":
        return _once_per_point(_piecewise(tree, variables))
    parts = [compiled(argument, variables) for argument in tree.args]
    if tree.op in ("+", "*"):
        combine = acb.__add__ if tree.op == "+" else acb.__mul__
        return lambda point: functools.reduce(combine, [part(point) for part in parts])
    if tree.op == "^":
        return _once_per_point(_power(tree, *parts))
    if tree.op == "floor":
        return _once_per_point(lambda point: _floor(parts[0](point).real))
    if tree.op in FUNCTIONS:
        return _once_per_point(lambda point: _call(tree.op, [part(point) for part in parts]))
    if hasattr(tree.value, "enclose"):  # a root, or a removable singularity
        return lambda point: finite(tree.value.enclose(*[part(point) for part in parts]))
    return lambda point: finite(NOWHERE)


def _call(name: str, arguments: list[acb]) -> acb:
    entry, (*parameters, z) = FUNCTIONS[name], arguments
    may_be_outside = entry.domain != "True" and all(argument.imag.contains(0) for argument in arguments)
    if not entry.analytic_on(*arguments) or (may_be_outside and not _domain(name)(arguments)):
        raise Singular
    value = entry.enclose(*arguments)
    if entry.has_plain_slope and entry.derivative and is_wide(z):
        slope = evaluator(formula(entry.derivative), _places(name))(*arguments)
        value = narrower(value, entry.enclose(*parameters, z.mid()) + _change_from_middle(slope, z))
    return finite(value)


@error_bound
def _change_from_middle(slope: acb, z: acb) -> acb:
    """Enclose f(z) − f(mid). A box is convex, so that is z − mid times an average of f′ over the box."""
    return slope * (z - z.mid())


def _places(name: str) -> tuple[Term, ...]:
    """Return the symbols that stand for a function's arguments in the table."""
    return (*_PLACES[: FUNCTIONS[name].parameters], _PLACES[-1])


@functools.cache
def _domain(name: str) -> Callable[[Sequence[acb]], bool]:
    """Return a test that the real parts of balls certainly lie in a function's domain. No domain holds a negation."""

    @functools.cache
    def side(tree: Tree) -> Node:
        if tree.op != "sin":
            return compiled(tree, _places(name))
        turns = compiled(normal(tree.args[0]) / PI, _places(name))
        return lambda point: turns(point).sin_pi()  # this is exactly zero at a whole number

    condition = filled(FUNCTIONS[name].domain, is_condition=True)

    def is_inside(arguments: Sequence[acb]) -> bool:
        point = [acb(argument.real) for argument in arguments]
        return holds(condition, lambda relation, a, b: _CERTAINLY[relation](side(a)(point).real, side(b)(point).real))

    return is_inside


def _power(tree: Tree, base: Node, exponent: Node) -> Node:
    if tree.args[0] == E:
        return lambda point: finite(exponent(point).exp())

    def integral(count: int, point: Sequence[acb]) -> acb:
        exponent(point)  # it must be defined
        # Invert first: the power of a wide ball may wrap around zero although the ball avoids it.
        return base(point) ** count if count >= 0 else finite(1 / base(point)) ** -count

    def principal(point: Sequence[acb]) -> acb:
        z = base(point)
        if not right_of(0, z):
            raise Singular
        return finite(z ** exponent(point))

    whole = _whole(tree.args[1])
    return principal if whole is None else functools.partial(integral, whole)


def _whole(exponent: Tree) -> int | None:
    try:
        value = None if exponent.symbols else normal(exponent)
    except Undefined:
        return None
    return int(value.value) if value is not None and value.is_integer else None


def _floor(value: arb) -> acb:
    whole = None if value.contains_integer() else value.floor().unique_fmpz()
    if whole is None:
        raise Singular
    return acb(whole)


def _piecewise(tree: Tree, variables: tuple[Term, ...]) -> Node:
    """Where the real parts that decide it keep their signs, a Piecewise is one of its branches."""

    def choose(point: Sequence[acb]) -> acb:
        def satisfied(relation: str, left: Tree, right: Tree) -> bool:
            difference = (compiled(left, variables)(point) - compiled(right, variables)(point)).real
            if not (difference > 0 or difference < 0):
                raise Singular
            return (1 if difference > 0 else -1) in SIGNS_THAT_SATISFY[relation]

        for value, condition in zip(tree.args[::2], tree.args[1::2], strict=True):
            if holds(condition, satisfied):
                return compiled(value, variables)(point)
        raise Singular

    return choose
