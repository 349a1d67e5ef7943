"""Recognise two functions whose operators commute, and so have common eigenfunctions. False only means "not shown"."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterator

from ..eigen.facts import ListedFacts
from ..eigen.spectrum import Spectrum
from ..errors import InputError, Unproved
from ..expressions.algebra import ZERO, Term, multiply, x
from ..expressions.callables import BlackBox
from ..expressions.calls import normal
from ..expressions.constants import sign
from ..expressions.expansion import expanded
from ..expressions.tree import Tree
from ..measures.observables import Density, Elements, Samples
from ..moments.polynomial_space import PolynomialSpace
from ..several.product_space import ProductSpace
from ..several.separation import Block


def commute(first: Spectrum, second: Spectrum) -> bool:
    """Return whether the form of two functions shows that their operators commute."""
    f, g, space = first.f, second.f, first.space
    if _are_affine(f, g) or all(isinstance(each.facts(), ListedFacts) for each in (first, second)):
        return True  # `ListedFacts` know a constant, or any function on as many points as the basis has members
    if space.size == 2 and all(each.states().centre is not None for each in (first, second)):
        return True  # an odd matrix of order 2 has one entry to choose
    if not isinstance(space, ProductSpace) or space.powers.degree is not None:
        return False
    # In a tensor basis the operator of g(x)·h(y) is a Kronecker product. Those commute if their factors do.
    pairs = itertools.product(space.summands(f), space.summands(g))
    return all(
        left.is_separated and right.is_separated and all(map(_commute_along, space.axes, left.blocks, right.blocks))
        for left, right in pairs
    )


def commuting_with_both(first: Spectrum, second: Spectrum) -> Iterator[Spectrum]:
    """Yield functions of one variable that commute with two others, as y does with x + y and y·exp(x)."""
    f, g, space = first.f, second.f, first.space
    if not (isinstance(space, ProductSpace) and isinstance(f, Tree) and isinstance(g, Tree)):
        return
    blocks = [block for summand in space.summands(f) + space.summands(g) for block in summand.blocks]
    for axis, variable in enumerate(space.measure.variables):
        if own := [block.f for block in blocks if block.axes == (axis,) and block.f.symbols]:
            third = Spectrum(space, own[0].replaced({x: variable}), first.grid)
            if commute(first, third) and commute(second, third):
                yield third


def _commute_along(axis: PolynomialSpace, left: Block, right: Block) -> bool:
    is_interpolating = axis.measure.is_finite and axis.measure.atoms_up_to(axis.size + 1) == axis.size
    are_formulas = isinstance(left.f, Tree) and isinstance(right.f, Tree)
    return axis.size == 1 or (is_interpolating and are_formulas) or _are_affine(left.f, right.f)


def _are_affine(f: object, g: object) -> bool:
    """Return whether one function is a constant plus a multiple of the other."""
    match f, g:
        case Tree(), Tree() if f != g:
            with contextlib.suppress(InputError, Unproved):
                return _are_proportional(_varying_terms(f), _varying_terms(g))
        case Samples(), Samples():
            return f.values == g.values
        case BlackBox(), BlackBox():
            return f.source == g.source and (f.source is not None or f.function is g.function)
        case Density(), Density():
            return f.numerator == g.numerator
        case Elements(), Elements():
            return f.table == g.table
    return f == g or any(isinstance(each, Tree) and not each.symbols for each in (f, g))


def _varying_terms(f: Tree) -> dict[Term, Term]:
    """Return the terms that are not constant, each with its constant factor apart."""
    found: dict[Term, Term] = defaultdict(lambda: ZERO)
    for part in expanded(normal(f)).terms:
        if varying := [factor for factor in part.factors if factor.symbols]:
            found[multiply(*varying)] += multiply(*[factor for factor in part.factors if not factor.symbols])
    return found


def _are_proportional(left: dict[Term, Term], right: dict[Term, Term]) -> bool:
    if not left or not right:
        return True
    pivot = next(iter(left))
    crossed = (left[pivot] * right[key] - right[pivot] * left[key] for key in {*left, *right})
    return not any(map(expanded, crossed)) and sign(left[pivot]) != 0
