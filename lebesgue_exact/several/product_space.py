"""Polynomials under a product of measures. The p_k are products of the axes' own."""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from flint import arb, arb_mat

from ..bases.basis import Basis
from ..bases.powers import Exponents, Powers
from ..errors import LebesgueError, excerpt
from ..expressions.algebra import ONE, VARIABLES, multiply
from ..expressions.constants import real
from ..expressions.tree import Tree
from ..expressions.variables import as_point_in
from ..measures.base import Measure
from ..measures.observables import Christoffel, Density, Observable, Samples
from ..moments.combination import Moments
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import Integrand, matrix_accuracy
from ..moments.space import Family, Point, Structure
from ..moments.uncertain import space_for
from ..precision.balls import Real, Vector, rows
from ..precision.driver import Evidence
from .arrays import extents, kronecker, outer, product_of
from .cubature import cubature
from .families import christoffel_families, families_of, radial_families
from .integrands import Formula, JointKernel
from .separation import Block, Summand, on_each_axis, separated
from .space import SeveralSpace
from .sums import Atoms, grid_sums, in_frame, moments_of, reals, values_at
from .symmetry import Motion, in_t, is_radial

_T = TypeVar("_T")


@contextlib.contextmanager
def along(axis: int, f: object = ONE) -> Iterator[None]:
    """Let a refusal in one variable, which calls it x, say which one it was, and which factor it took for f."""
    try:
        yield
    except LebesgueError as refusal:
        name, text = str(VARIABLES[axis]), str(refusal)
        if isinstance(f, Tree) and f.symbols and re.search(r"\bf\b", text):
            text += f", where f is the factor {excerpt(f)} of one term"
        refusal.args = (f"along {name}: " + re.sub(r"\bx\b", name, text),)
        raise


class ProductSpace(SeveralSpace):
    """Whatever separates is taken from the `axes`, the spaces of the variables one by one."""

    def __init__(self, measure: Measure, powers: Powers) -> None:
        super().__init__(measure, powers)
        axes = list(map(space_for, measure.factors, powers.sizes))
        self.evidence.noise = next((axis.evidence.noise for axis in axes if axis.evidence.noise), None)
        self.axes = [axis.under(self.evidence) for axis in axes]

    def under(self, evidence: Evidence) -> Self:
        twin = super().under(evidence)
        twin.axes = [axis.under(evidence) for axis in self.axes]
        return twin

    def on_axes(self, compute: Callable[..., _T], *arguments: Iterable[Any]) -> list[_T]:
        """Return compute(axis, …) for each axis, with its own entry of each of the arguments."""
        results = []
        for number, given in enumerate(zip(self.axes, *arguments, strict=True)):
            with along(number):
                results.append(compute(*given))
        return results

    def mass(self) -> Real:
        mass: Real = product_of(self.on_axes(lambda axis: axis.mass()))
        return mass

    def orthonormalizer(self) -> arb_mat:
        return self.remembered("T", lambda: kronecker(self.on_axes(PolynomialSpace.members), self.powers.exponents))

    def in_basis(self, basis: Basis) -> arb_mat:
        return kronecker(self.on_axes(lambda axis: rows(axis.in_basis(basis))), self.powers.exponents)

    def basis_at(self, point: Point) -> Vector:
        coordinates = as_point_in(self.measure.variables, point)
        return outer([axis.basis_at(c) for axis, c in zip(self.axes, coordinates, strict=True)], self.powers.exponents)

    def kernel(self, power: int = 1) -> Integrand:
        """In a tensor basis, K is the product of the axes' own."""
        if self.powers.degree is None:
            return (on_each_axis(self.on_axes(lambda axis: axis.kernel(power))),)
        return JointKernel.of(
            self.on_axes(PolynomialSpace.members), self.powers, self.measure.frames, arb(self.mass()), power
        )

    def summands(self, f: Integrand | Observable) -> tuple[Summand, ...]:
        """Return f as a sum of products."""
        whole = tuple(range(len(self.axes)))
        match f:
            case tuple():
                return f
            case Tree():
                return separated(f, tuple(factor.interval for factor in self.measure.factors))
            case Christoffel() if self.powers.degree is None:
                return (on_each_axis([f] * len(whole)),)
            case Density(numerator) if numerator.factors:
                return (on_each_axis(map(Density, numerator.factors)),)
        return (Summand(ONE, (Block(whole, f),)),)

    def _matrix(self, f: Observable) -> arb_mat:
        total, summands = arb_mat(self.size, self.size), self.summands(f)
        for constant, blocks in (summand for summand in summands if summand.is_separated):
            total += kronecker(list(map(self._table, blocks)), self.powers.exponents) * arb(real(constant))
        self.mass()  # it refuses an axis that has too few points
        if rest := tuple(summand for summand in summands if not summand.is_separated):
            whole: Any = f if len(rest) == len(summands) else rest
            total += self.guarded(
                lambda: self.sandwich(self.moments(self.factor(whole), self.count).balls()), matrix_accuracy
            )
        return total

    def _table(self, block: Block) -> list[Vector]:
        """Return the matrix of a function of one variable, in the space of that variable."""
        with along(block.axes[0], block.f):
            return rows(self.axes[block.axes[0]].operator(block.f).whole())

    def _moments(self, f: Integrand, count: int) -> Moments:
        """⟨x^j·y^k·g(x)·h(y)⟩ = ⟨x^j·g⟩·⟨y^k·h⟩."""
        exponents, terms = self.powers.products[:count], []
        for constant, blocks in self.summands(f):
            parts = [self._picked(block, exponents).terms.items() for block in blocks]
            for choice in itertools.product(*parts):
                constants, vectors = zip(*choice, strict=True)
                terms.append((multiply(constant, *constants), list(map(product_of, zip(*vectors, strict=True)))))
        return Moments.total(count, terms)

    def _picked(self, block: Block, exponents: Sequence[Exponents]) -> Moments:
        """Return a block's moment for each of some exponents, of which it sees those on its own axes."""
        own = [tuple(each[axis] for axis in block.axes) for each in exponents]
        shape = extents(own)
        moments = self._one_variable(block, shape[0]) if len(shape) == 1 else self._together(block, shape)
        places = np.ravel_multi_index(tuple(zip(*own, strict=True)), shape).tolist()
        return Moments(len(own), {key: [vector[k] for k in places] for key, vector in moments.terms.items()})

    def _one_variable(self, block: Block, count: int) -> Moments:
        axis = self.axes[block.axes[0]]
        with along(block.axes[0], block.f):
            if self.evidence.noise:
                return Moments.of(axis.plain_moments(block.f, count))
            return axis.moments(block.f, count)

    def _together(self, block: Block, shape: list[int]) -> Moments:
        """Return the array of the moments of a function that does not separate."""
        f, axes = block.f, [self.axes[number] for number in block.axes]
        variables = tuple(VARIABLES[number] for number in block.axes)
        if isinstance(f, Density):
            every = list(itertools.product(*map(range, shape)))
            return moments_of(f.numerator, self.measure.frames, every, self.evidence)
        if not all(axis.measure.is_finite for axis in axes):
            return Moments.of(cubature(Formula(f, variables) if isinstance(f, Tree) else f, axes, variables, shape))
        atoms = [Atoms.of(axis.measure) for axis in axes]
        if isinstance(f, Samples):
            values = reals(list(itertools.compress(f.values, _kept(atoms))))
        elif isinstance(f, JointKernel):
            values = list(f.values([list(map(arb, reals(each.points))) for each in atoms]))
        else:
            values = values_at(f, variables, list(itertools.product(*(each.points for each in atoms))))
        places = [in_frame(each.points, axis.frame) for each, axis in zip(atoms, axes, strict=True)]
        return Moments.of(grid_sums(values, places, [each.weights for each in atoms], shape))

    def _is_kept_by(self, motion: Motion) -> bool:
        factors = self.measure.factors
        return all(
            (source == axis or factors[source].shape == factors[axis].shape)
            and (sign > 0 or factors[axis].is_symmetric)
            for axis, (source, sign) in enumerate(zip(*motion, strict=True))
        )

    def _absent(self, f: Observable) -> list[int]:
        if not isinstance(f, Tree) or self.powers.degree is not None:
            return []
        return [axis for axis, variable in enumerate(self.measure.variables) if variable not in f.symbols]

    def structures(self, f: Observable) -> Sequence[Structure]:
        def families() -> list[Family]:
            factors, radial = self.measure.factors, radial_families(self.measure.factors, self.powers)
            if not isinstance(f, Tree):
                return christoffel_families(factors, self.powers) if self.powers.degree is None else radial
            if radial and is_radial(in_t(f, self.measure.frames), len(factors)):
                return radial
            return families_of(self.summands(f), factors, self.powers)

        if (symmetry := self._symmetry(f)) is None:
            return ()
        listed = self.remembered(("families", f), families, exact=True)
        return [symmetry, listed] if listed else [symmetry]

    def _only_atoms(self) -> Atoms | None:
        if not self.measure.is_finite or product_of(self.measure.row_shape) != self.size:
            return None
        weights = itertools.product(*(Atoms.of(factor).weights for factor in self.measure.factors))
        return Atoms(list(self.measure.rows), list(map(product_of, weights)), [True] * self.size)


def _kept(atoms: Sequence[Atoms]) -> Iterator[bool]:
    """Yield, for each row of a grid, whether it has weight."""
    return map(all, itertools.product(*(each.is_kept for each in atoms)))
