"""The eigenvalues of f as formulas in unknown numbers, which show how many of them can differ.

Let f be a function of g(x), h(y), … that is linear in each, as g + h and g·h are. In a tensor basis the matrices of g
and h commute. So the eigenvalues of f are its values at theirs, and the weights are the products of theirs. Each
eigenvalue of an axis gets a symbol, which axes that are alike share.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeAlias

from ..bases.powers import Powers
from ..calculus.symmetry import EVEN, Parity
from ..expressions.algebra import ONE, ZERO, Term, add, multiply, symbol, x
from ..expressions.calls import substituted
from ..expressions.expansion import expanded
from ..measures.base import Measure
from ..moments.routes import parity_of
from ..moments.space import Family
from .separation import Summand
from .symmetry import in_t

_Linear: TypeAlias = dict[Term, Term]  # Σ constant·monomial, by its monomials in x
_Tensor: TypeAlias = dict[tuple[Term, ...], Term]  # the same, with one monomial for each axis

_MOST_SUMMANDS = 16  # an f that is linear in three functions needs no more than eight


class _Axis(NamedTuple):
    """A function of one variable. Those with one `name` have the same eigenvalues in a space of one size."""

    name: Hashable
    parity: Parity | None

    def states(self, size: int) -> list[tuple[Term, bool]]:
        """Return each eigenvalue under the first few powers, and whether it is known to have no weight."""

        def unknowns(block: str, count: int) -> list[Term]:
            # The algebra orders symbols by their texts, so those must differ too.
            return [symbol(f"λ{k} of {count}, {block}, {hash(self.name)}", self.name) for k in range(count)]

        if self.parity is None:
            return [(value, False) for value in unknowns("all", size)]
        if self.parity == EVEN:
            even, odd = unknowns("even", (size + 1) // 2), unknowns("odd", size // 2)
            return [*((value, False) for value in even), *((value, True) for value in odd)]
        positive = unknowns(f"positive of {size}", size // 2)
        return [
            (self.parity.offset + value, False)
            for value in (*positive, *map(Term.__neg__, positive), *[ZERO] * (size % 2))
        ]


def _linear(formula: Term) -> _Linear:
    """Split off the constants, also those in an exponent."""
    parts: _Linear = defaultdict(lambda: ZERO)
    for part in expanded(formula).terms:
        factors = [
            base**each
            for base, exponent in map(Term.as_power, part.factors)
            for each in (expanded(exponent).terms if not base.symbols else [exponent])
        ]
        constant = multiply(*[factor for factor in factors if not factor.symbols])
        parts[multiply(*[factor for factor in factors if factor.symbols])] += constant
    return {monomial: constant for monomial, constant in parts.items() if constant}


def _tensor(summands: Sequence[Summand], factors: Sequence[Measure]) -> _Tensor:
    tensor: _Tensor = defaultdict(lambda: ZERO)
    for constant, blocks in summands:
        parts = [_linear(in_t(block.f, factor.frames)).items() for block, factor in zip(blocks, factors, strict=True)]
        for choice in itertools.product(*parts):
            monomials, constants = zip(*choice, strict=True)
            tensor[monomials] += multiply(constant, *constants)
    return {monomials: total for monomials, constant in tensor.items() if (total := expanded(constant))}


def _monic(function: _Linear) -> tuple[Term, Term]:
    """Return the first monomial other than 1, and the terms other than 1 over its coefficient."""
    lead = min((monomial for monomial in function if monomial != 1), key=lambda monomial: monomial.rank)
    return lead, add(*[expanded(c / function[lead]) * monomial for monomial, c in function.items() if monomial != 1])


def _axis_of(tensor: _Tensor, axis: int, measure: Measure) -> tuple[Term, Term, _Axis] | None:
    """Return (lead, c, g) if the variable enters f only through one function, c·g = lead + other monomials."""
    slices: dict[tuple[Term, ...], _Linear] = defaultdict(dict)
    for monomials, constant in tensor.items():
        if monomials[axis] != 1:
            slices[monomials[:axis] + monomials[axis + 1 :]][monomials[axis]] = constant
    if len(found := set(map(_monic, slices.values()))) != 1:
        return None
    ((lead, g),), scale = found, ONE
    if measure.is_symmetric:  # then g(−t) has the eigenvalues of g(t), and of the two we name one
        mirrored = _linear(substituted(g, {x: -x}))
        other_lead, other = _monic(mirrored)
        if other.rank < g.rank and ONE not in mirrored:
            scale, g = mirrored[other_lead], other
    return lead, scale, _Axis((measure.shape, g), parity_of(measure, substituted(g, {x: measure.frame.t(x)})))


def _families(tensor: _Tensor, axes: dict[int, tuple[Term, Term, _Axis]], powers: Powers) -> list[Family]:
    """The variables that f lacks cut the basis into blocks. Each must be a tensor basis in the others."""
    blocks = Counter(tuple(k for axis, k in enumerate(each) if axis not in axes) for each in powers.exponents)
    counts, weighty = Counter[Term](), set[Term]()
    for others, size in blocks.items():
        sizes = [powers.sizes[axis] for axis in axes] if len(axes) > 1 else [size]
        for states in itertools.product(*(g.states(n) for (_, _, g), n in zip(axes.values(), sizes, strict=True))):
            tables = [{ONE: ONE} for _ in powers.sizes]
            for (axis, (lead, scale, _)), (value, _) in zip(axes.items(), states, strict=True):
                tables[axis][lead] = scale * value
            terms = (
                multiply(c, *(t.get(m, ZERO) for t, m in zip(tables, monomials, strict=True)))
                for monomials, c in tensor.items()
            )
            counts[value := expanded(add(*terms))] += 1
            if not any(others) and not any(is_weightless for _, is_weightless in states):
                weighty.add(value)
    return [Family(value, count, value not in weighty) for value, count in counts.items()]


def families_of(summands: Sequence[Summand], factors: Sequence[Measure], powers: Powers) -> list[Family]:
    """Return all the eigenvalues of a sum of products, or none unless it has the form that gives them."""
    if len(summands) > _MOST_SUMMANDS or not all(summand.is_separated for summand in summands):
        return []
    tensor = _tensor(summands, factors)
    active = [axis for axis in range(len(factors)) if any(monomials[axis] != 1 for monomials in tensor)]
    axes = {axis: found for axis in active if (found := _axis_of(tensor, axis, factors[axis]))}
    is_usable = axes and len(axes) == len(active) and (powers.degree is None or len(axes) == 1)
    return _families(tensor, axes, powers) if is_usable else []


def christoffel_families(factors: Sequence[Measure], powers: Powers) -> list[Family]:
    """Return all the eigenvalues of K in a tensor basis, up to a factor. It is the product of the axes' own."""
    pairs = zip(factors, powers.sizes, strict=True)
    axes = [_Axis((factor.shape, size), EVEN if factor.is_symmetric else None) for factor, size in pairs]
    return _families({(x,) * len(axes): ONE}, {number: (x, ONE, axis) for number, axis in enumerate(axes)}, powers)


def radial_families(factors: Sequence[Measure], powers: Powers) -> list[Family]:
    """Return the eigenvalues of an f that rotations keep, or none unless they keep the measure and the basis too.

    That needs one Gaussian on all axes. Each harmonic polynomial of degree l, times the polynomials in r², then spans
    a block of f. All those with one l have the same matrix, and only l = 0 has weight.
    """
    first = factors[0]
    is_gaussian = first.classical and all(end.is_infinite for end in first.interval)
    if powers.degree is None or not is_gaussian or any(factor.shape != first.shape for factor in factors):
        return []
    return [
        Family(symbol(f"λ{k} of degree {degree}"), 2 * degree + 1 if len(factors) > 2 else 1 + (degree > 0), degree > 0)
        for degree in range(powers.degree + 1)
        for k in range((powers.degree - degree) // 2 + 1)
    ]
