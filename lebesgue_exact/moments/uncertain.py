"""Polynomials under a measure whose moments are known only to within stated errors.

Balls that are pushed through the change from moments to orthogonal polynomials grow far more than the true
uncertainty does. So that change is made once, for the stated values, and each moment's error is carried into that
basis by itself, where it is linear. Only then is the basis corrected.
"""

from typing import Self

from flint import arb, arb_mat, fmpq

from ..bases.basis import Basis
from ..errors import Imprecise, InputError
from ..expressions.algebra import ONE, Term, x
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..measures.observables import Density, Observable
from ..precision.balls import Real, Vector, diagonal_matrix, matrix_of, orthonormalizer, plus_minus, rows, times
from ..precision.context import precision, working
from ..precision.driver import Evidence
from .polynomial_space import PolynomialSpace
from .recurrence import Recurrence
from .routes import deviations
from .space import Listing, Operator, Pencil, Point


class UncertainSpace(PolynomialSpace):
    """Its balls hold the results for all moments within the stated errors."""

    def __init__(self, measure: Measure, size: int) -> None:
        super().__init__(measure, size)
        self.evidence.noise = "the moments are known only to within their stated uncertainty"
        self._stated = PolynomialSpace(measure, size)
        self._stated.evidence = self.evidence

    def under(self, evidence: Evidence) -> Self:
        twin = super().under(evidence)
        twin._stated = self._stated.under(evidence)
        return twin

    def _widened(self, f: Observable, matrix: arb_mat) -> arb_mat:
        with working(precision() + 12 * self.size + 64):
            for change in deviations(self.measure, self.factor(f), self.frame, self.degree + 1):
                matrix += matrix_of([list(map(plus_minus, row)) for row in rows(self.sandwich(change.balls()))])
        return matrix

    def _correction(self) -> arb_mat:
        """Return the lower triangular matrix that makes the stated basis orthonormal for the true moments."""
        unit = diagonal_matrix([1] * self.size)
        try:
            return self.remembered("correction", lambda: orthonormalizer(self._widened(ONE, unit), "the Gram matrix"))
        except Imprecise:
            raise InputError(
                f"within their uncertainty the moments need not belong to a positive measure of {self.size} points; "
                "ask for a smaller n"
            ) from None

    def _share(self) -> arb:
        """Return true ⟨1⟩ over stated ⟨1⟩."""
        return (1 / self._correction()[0, 0]) ** 2

    def operator(self, f: Observable) -> Operator:
        if isinstance(f, Tree) and not f.symbols:
            return self._stated.operator(f)
        correction = self._correction()
        matrix = correction * self._widened(f, self._stated.operator(f).whole()) * correction.transpose()
        if isinstance(f, Density):  # a normalisation divides by the true total, not by the stated one
            matrix *= self._share() if self.measure.is_normalized else 1
            matrix /= UncertainSpace(f.numerator, 1)._share() if f.numerator.is_normalized else 1
        return Operator(matrix)

    def mass(self) -> Real:
        return fmpq(1) if self.measure.is_normalized else self._stated.mass() * self._share()

    def _rescaled(self) -> arb_mat:
        return self._correction() * (self._share().sqrt() if self.measure.is_normalized else 1)

    def basis_at(self, point: Point) -> Vector:
        return times(self._rescaled(), self._stated.basis_at(point))

    def in_basis(self, basis: Basis) -> arb_mat:
        return self._rescaled() * self._stated.in_basis(basis)

    def recurrence(self, degree: int) -> Recurrence:
        """Read the coefficients off the Jacobi matrix ⟨p_j|t|p_k⟩."""
        if degree % 2 == 0:
            space = self if degree == self.degree else UncertainSpace(self.measure, degree // 2 + 1)
            last = space._correction()
            ratio = last[degree // 2 - 1, degree // 2 - 1] / last[degree // 2, degree // 2] if degree else arb(0)
            alpha, beta = self.recurrence(degree - 1) if degree else ([], [space.mass()])
            return Recurrence(alpha, [*beta, self._stated.recurrence(degree).beta[-1] * ratio**2] if degree else beta)
        size = degree // 2 + 1
        space = self if size == self.size else UncertainSpace(self.measure, size)
        jacobi = space.operator((x - self.frame.centre) / self.frame.half).matrix
        couplings = [jacobi[k, k - 1] * jacobi[k, k - 1] for k in range(1, size)]
        return Recurrence([jacobi[k, k] for k in range(size)], [space.mass(), *couplings])

    def exact_recurrence(self, degree: int) -> tuple[Term, Recurrence] | None:
        return None

    def exact_form(self, f: Observable) -> Pencil | Listing | None:
        return super().exact_form(f) if isinstance(f, Tree) and not f.symbols else None


def space_for(measure: Measure, size: int, f: Observable = ONE) -> PolynomialSpace:
    """Return the space of polynomials in which to study f."""
    uncertain = measure.is_uncertain or (isinstance(f, Density) and f.numerator.is_uncertain)
    return (UncertainSpace if uncertain else PolynomialSpace)(measure, size)
