"""Recognise even and odd functions, whose exact zeros no ball could prove."""

import contextlib
import functools
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError, Unproved
from ..expressions.algebra import ZERO, Term, x
from ..expressions.calls import normal
from ..expressions.evaluate import enclose, evaluator
from ..expressions.identities import vanishes
from ..expressions.meaning import value_at, with_constants_known
from ..expressions.tree import Tree
from ..precision.context import working
from .pieces import pieces
from .points import point_between


class Parity(NamedTuple):
    """f − offset is even (sign 1, offset 0) or odd (sign −1) about the centre."""

    sign: int
    offset: Term = ZERO


EVEN = Parity(1)


@functools.lru_cache(maxsize=256)
def parity(tree: Tree, centre: Term, upper: Term, is_pointwise: bool = False) -> Parity | None:
    """Return the parity on the interval about `centre` that ends at `upper`, if it is shown.

    It holds up to single points, or if `is_pointwise`, at each pair of points where the expression is defined.
    """
    tree = with_constants_known(tree)
    mirrored = tree.replaced({x: 2 * centre - x})
    if _is_zero(Tree("+", tree, Tree("neg", mirrored)), centre, upper, is_pointwise):
        return EVEN
    for offset in _offsets(tree, mirrored, centre, upper):
        if _is_zero(Tree("+", tree, mirrored, -2 * offset), centre, upper, is_pointwise):
            return Parity(-1, offset)
    return None


def _offsets(tree: Tree, mirrored: Tree, centre: Term, upper: Term) -> Iterator[Term]:
    yield ZERO
    for point in (centre, point_between(centre, upper)):
        with contextlib.suppress(InputError, Unproved):
            if offset := value_at(Tree("+", tree, mirrored), point) / 2:
                yield offset


def _is_zero(tree: Tree, lower: Term, upper: Term, is_pointwise: bool) -> bool:
    with contextlib.suppress(InputError, Unproved), working(128):
        if _is_seen_not_to_vanish(lower, upper, tree):
            return False
        with contextlib.suppress(InputError):
            if vanishes(normal(tree)):
                return True
        if is_pointwise or any(_is_seen_not_to_vanish(*piece) for piece in pieces(tree, lower, upper)):
            return False
        return all(vanishes(piece.formula) for piece in pieces(tree, lower, upper))
    return False


def _is_seen_not_to_vanish(lower: Term, upper: Term, tree: Tree) -> bool:
    """Two values cost far less than the algebra that would fail."""
    middle = point_between(lower, upper)
    samples = point_between(lower, middle), point_between(point_between(middle, upper), upper)
    return any(not evaluator(tree)(enclose(sample)).contains(0) for sample in samples)
