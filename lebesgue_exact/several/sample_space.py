"""Polynomials under a sample whose points have several coordinates."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import mul
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat

from ..bases.basis import Basis, power_basis, real_steps
from ..bases.powers import Exponents, Powers
from ..bases.series import multiples
from ..errors import Imprecise, InputError, excerpt
from ..expressions.algebra import ONE, VARIABLES, ZERO, add, multiply
from ..expressions.tree import Tree
from ..expressions.variables import as_point_in
from ..measures.base import Frame, Measure
from ..measures.discrete import is_rational
from ..measures.observables import Density, Observable, Samples
from ..moments.combination import Moments
from ..moments.power_space import Integrand
from ..moments.space import Point, Structure
from ..precision.balls import Real, Vector, dot, matrix_of, orthonormalizer, rows, times
from .arrays import kronecker, outer, power_table
from .space import SeveralSpace, monomial, polynomial_terms
from .sums import Atoms, in_frame, moments_of, point_sums, reals, values_at
from .symmetry import Motion

_BATCH = 4096


class SampleSpace(SeveralSpace):
    """The p_k come from Cholesky's factor of the Gram matrix."""

    def __init__(self, measure: Measure, powers: Powers) -> None:
        super().__init__(measure, powers)
        self._guard *= 3
        if (count := len(set(Atoms.of(measure).points))) < self.size:
            raise InputError(
                f"the sample has only {count} distinct point{'s' * (count > 1)}, which cannot carry the {self.size} "
                f"functions of the basis with {powers}"
            )

    def _moments(self, f: Integrand, count: int) -> Moments:
        if isinstance(f, Density):
            return moments_of(f.numerator, self.measure.frames, self.powers.products[:count], self.evidence)
        points, weights, is_kept = Atoms.of(self.measure)
        if isinstance(f, Samples):
            weights = list(map(mul, weights, reals(list(itertools.compress(f.values, is_kept)))))
        elif f != 1:
            weights = list(map(mul, weights, values_at(f, self.measure.variables, points)))
        places = list(map(in_frame, zip(*points, strict=True), self.measure.frames))
        return Moments.of(point_sums(places, weights, self.powers.products[:count]))

    def mass(self) -> Real:
        return self.moments(ONE, self.count).reals()[0]

    def orthonormalizer(self) -> arb_mat:
        gram = self.powers.hankel(self.moments(ONE, self.count).balls())
        try:
            return self.remembered("T", lambda: orthonormalizer(matrix_of(gram), "the Gram matrix of the points"))
        except (Imprecise, InputError):
            self.remembered("independent", self._refuse_dependence, exact=True)
            raise

    def _refuse_dependence(self) -> None:
        """Balls cannot show that the Gram matrix is singular. A null vector is a polynomial that is 0 at all points."""
        if not (own := self.moments(ONE, self.count).rational()):
            return
        null, nullity = fmpq_mat(self.powers.hankel(own[1])).numer_denom()[0].nullspace()
        if not nullity:
            return
        variables, coefficients = self.measure.variables, [fmpq(null[k, 0]) for k in range(self.size)]
        in_t = list(map(Frame.t, self.measure.frames, variables))
        powers = [multiply(*map(pow, in_t, each)) for each in self.powers.exponents]
        locus = _locus(add(*map(multiply, coefficients, powers)), len(variables))
        raise InputError(
            f"the points cannot carry the basis with {self.powers}, as they all lie on {locus}; "
            "take a smaller basis, or fewer variables"
        )

    def in_basis(self, basis: Basis) -> arb_mat:
        changes = []
        for frame, size in zip(self.measure.frames, self.powers.sizes, strict=True):
            powers = multiples(real_steps(power_basis(*frame), size - 1), real_steps(basis, size - 1), [fmpq(1)])
            changes.append([power + [fmpq(0)] * (size - len(power)) for power in powers])
        return matrix_of(self.members()) * kronecker(changes, self.powers.exponents)

    def _powers_at(self, point: Any) -> Vector:
        places = [arb(in_frame([c], frame)[0]) for c, frame in zip(point, self.measure.frames, strict=True)]
        by_degree = power_table([arb(1)] * len(places), places, max(self.powers.sizes))
        return outer(list(zip(*by_degree, strict=True)), self.powers.exponents)

    def basis_at(self, point: Point) -> Vector:
        members = self.remembered("members as a matrix", lambda: matrix_of(self.members()))
        return times(members, self._powers_at(as_point_in(self.measure.variables, point)))

    def kernel(self, power: int = 1) -> Integrand:
        """Return K at each row."""
        change, points = self.orthonormalizer().transpose(), self.measure.rows
        values: list[Any] = []
        for start in range(0, len(points), _BATCH):
            states = matrix_of(list(map(self._powers_at, points[start : start + _BATCH]))) * change
            values += [dot(state, state) ** -power for state in rows(states)]
        return Samples(tuple(values))

    def _is_kept_by(self, motion: Motion) -> bool:
        def merged() -> dict[tuple[fmpq, ...], fmpq]:
            points, weights, _ = Atoms.of(self.measure)
            columns: list[Any] = list(map(in_frame, zip(*points, strict=True), self.measure.frames))
            masses: dict[tuple[fmpq, ...], Any] = Counter()
            for t, weight in (
                zip(zip(*columns, strict=True), weights, strict=True)
                if all(map(is_rational, [weights, *columns]))
                else ()
            ):
                masses[t] += weight
            return masses

        if motion == motion.after(motion):  # the identity
            return True
        masses = self.remembered("weights in t", merged, exact=True)
        return bool(masses) and all(masses.get(motion(t)) == weight for t, weight in masses.items())

    def structures(self, f: Observable) -> Sequence[Structure]:
        """The motions permute the powers, but the p_k only where they are reflections."""
        if (symmetry := self._symmetry(f)) is None or len(symmetry.moves) == 1:
            return ()
        matrices = matrix_of(self.members()), matrix_of(self.powers.hankel(self.moments(ONE, self.count).balls()))
        return [replace(symmetry, change=matrices)]

    def _only_atoms(self) -> Atoms | None:
        atoms = Atoms.of(self.measure)
        return atoms if len(atoms.points) == self.size else None


def _locus(polynomial: Tree, dimension: int) -> str:
    """Name the set where a rational polynomial vanishes."""
    terms: dict[Exponents, Any] = polynomial_terms(polynomial, (Frame(ZERO, ONE),) * dimension) or {}
    order = sorted(terms, key=lambda each: (sum(each), each), reverse=True)
    parts = [(terms[each] / terms[order[0]], monomial(VARIABLES[:dimension], each)) for each in order]
    text = " ".join(
        f"{'-' if c < 0 else '+'} {abs(c) if power == 1 else power if abs(c) == 1 else f'{abs(c)}*{power}'}"
        for c, power in parts
    )
    shapes = ("line", "curve") if dimension == 2 else ("plane", "surface")
    return f"the {shapes[sum(order[0]) > 1]} {excerpt(text.removeprefix('+ ') + ' = 0', 100)}"
