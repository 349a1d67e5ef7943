"""Joint distributions and Nevai's estimate from their definitions, for weighted points in any number of variables.

A function is the vector of its values times the roots of the weights, so that ⟨·,·⟩ is the plain dot product.
Everything works at the ambient `mpmath.mp.dps`. Nothing here comes from the package under test.
"""

from collections.abc import Sequence

import mpmath
from mpmath import mp, mpf

Point = Sequence[mpf]


class Span:
    """Some monomials under weighted points. The columns of `basis` are orthonormal, and span the same."""

    def __init__(self, points: Sequence[Point], weights: Sequence[mpf], powers: Sequence[Sequence[int]]) -> None:
        self.powers, self.roots = powers, mpmath.matrix([mp.sqrt(weight) for weight in weights])
        table = mpmath.diag(self.roots) * mpmath.matrix(list(map(self._monomials, points)))
        self.change = mpmath.cholesky(table.T * table, tol=0).T ** -1
        self.basis = table * self.change

    def _monomials(self, point: Point) -> list[mpf]:
        return [mp.fprod(map(pow, point, exponents)) for exponents in self.powers]

    def projectors(self, values: Sequence[mpf]) -> list[mpmath.matrix]:
        """Return those of the eigenspaces of a function. Eigenvalues that agree to half the precision are one."""
        nodes, vectors = mpmath.eigsy(self.basis.T * mpmath.diag(values) * self.basis)
        found, gap = [], mp.sqrt(mp.eps) * max(map(abs, values))
        for k, node in enumerate(nodes):
            if not k or node - nodes[k - 1] > gap:
                found.append(mpmath.zeros(len(nodes)))
            found[-1] += vectors[:, k] * vectors[:, k].T
        return found

    def joint(self, f: Sequence[mpf], g: Sequence[mpf], is_identity: bool) -> list[mpf]:
        """Return Spur(ρ·Π_i·Π_j), row by row, for ρ = |1⟩⟨1| or the identity."""
        one, others = self.basis.T * self.roots, self.projectors(g)
        lefts = [own if is_identity else one * (one.T * own) for own in self.projectors(f)]
        return [mp.fdot(left, right) for left in lefts for right in others]  # a projector is symmetric

    def estimate(self, values: Sequence[mpf], point: Point) -> mpf:
        """Return Σ w·k²·f/Σ w·k², with the kernel k of the whole basis."""
        shares = [k * k for k in self.basis * (mpmath.matrix([self._monomials(point)]) * self.change).T]
        return mp.fdot(shares, values) / mp.fsum(shares)
