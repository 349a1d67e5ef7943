"""Refuse at once an expression with a constant that is undefined, or too large to compute with."""

import contextlib
import functools

from ..errors import InputError, Unproved
from ..limits import MAX_CONSTANT_BITS, MAX_DEGREE
from ..precision.balls import magnitude
from ..precision.context import working
from .algebra import E, Undefined
from .conditions import CONDITIONS
from .evaluate import enclose
from .meaning import Point, constant_value, infinity
from .tree import Tree

_LARGEST_LOG2 = 1e7


@functools.lru_cache(maxsize=1024)
def checked(tree: Tree) -> Tree:
    """Return the tree, having looked at its constants from the inside out."""
    # What is undefined in a branch that is never taken does no harm.
    harmless = (Unproved, Undefined) if tree.has("Piecewise") else (Unproved,)
    may_divide = tree.has("inv", "^")  # and nor does a pole of Γ in a divisor
    for node in tree.nodes():
        with contextlib.suppress(*harmless):
            if node.op == "^":
                _check_exponent(*node.args)
            is_constant = not node.symbols and node.op not in CONDITIONS and not infinity(node)
            if is_constant and not (may_divide and Point().has_pole(node)):
                _check_constant(node)
    return tree


def _check_exponent(base: Tree, exponent: Tree) -> None:
    if exponent.symbols or not (value := constant_value(exponent)).is_rational or abs(value.value) <= MAX_DEGREE:
        return
    if base.symbols or constant_value(base) not in (E, -1, 0, 1):
        raise InputError(f"a power in the expression is too large: exponents are limited to {MAX_DEGREE:,}")


def _check_constant(node: Tree) -> None:
    value = constant_value(node)
    most = MAX_CONSTANT_BITS if node.op in ("number", "^") else 8 * MAX_CONSTANT_BITS
    if value.is_rational:
        if value.value.height_bits() > most:
            raise InputError(f"a number in the expression is too large or too long: the limit is {most:,} bits")
        return
    with working(64):
        ball = enclose(value)
    if ball.is_finite() and not ball.is_zero() and abs(magnitude(ball)) > _LARGEST_LOG2:
        raise InputError("a constant in the expression is too large or too small to compute with")
