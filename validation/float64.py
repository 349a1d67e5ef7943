"""The route of ordinary floating-point code: two matrices summed over a sample, then `scipy.linalg.eigh`.

A basis is one of NumPy's polynomial classes. Nothing here comes from the package under test.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.special
from numpy.polynomial import Chebyshev, Laguerre, Legendre, Polynomial
from numpy.typing import NDArray

Array = NDArray[np.float64]

BASES = {"monomial": Polynomial, "Chebyshev": Chebyshev, "Legendre": Legendre, "Laguerre": Laguerre}


class Rule(NamedTuple):
    """All n nodes and weights. Column i of `vectors` holds the coefficients of ψ_i in the basis."""

    nodes: Array
    weights: Array
    vectors: Array


def dx_sample(points: Sequence[float], count: int) -> tuple[Array, Array]:
    """Return abscissas and weights for dx: a Gauss rule of `count` nodes between each two break points."""
    t, w = scipy.special.roots_legendre(count)
    panels = [((a + b) / 2 + (b - a) / 2 * t, (b - a) / 2 * w) for a, b in itertools.pairwise(points)]
    return np.concatenate([xs for xs, _ in panels]), np.concatenate([ws for _, ws in panels])


@dataclass(frozen=True)
class Space:
    """The first n members of a basis, under the measure that has these weights at these points."""

    xs: Array
    weights: Array
    n: int
    basis: Any

    def members(self, xs: Array) -> Array:
        """Return Q_k(x), one row for each x."""
        return np.column_stack([self.basis.basis(k)(xs) for k in range(self.n)])

    def matrix(self, fs: Array | float = 1.0) -> Array:
        """Return ⟨Q_j|f|Q_k⟩."""
        members = self.members(self.xs)
        return members.T @ (members * (self.weights * fs)[:, None])

    def solve(self, matrix: Array) -> Rule:
        """Solve (GEV). LAPACK raises `LinAlgError` if rounding has left the Gram matrix indefinite."""
        gram = self.matrix()
        values, vectors = scipy.linalg.eigh(matrix, gram)
        return Rule(values, (gram[0] @ vectors) ** 2, vectors)  # Q_0 = 1 in each of the bases

    def lebesgue_rule(self, fs: Array) -> Rule:
        """Return the Lebesgue rule of the function that has these values at the points."""
        return self.solve(self.matrix(fs))

    def christoffel(self) -> Array:
        """Return K (christoffelfun) at the points."""
        members = self.members(self.xs)
        return 1 / np.sum(members.T * np.linalg.solve(self.matrix(), members.T), axis=0)

    def density_matrix(self, powers: Sequence[float]) -> Rule:
        """Return the spectrum of the ρ whose diagonal is Σ powers[k]·x^k (Theorem 3)."""
        count = 2 * self.n - 1

        def padded(series: Any) -> Array:
            return np.pad(series.coef, (0, count - len(series.coef)))

        members = [self.basis.basis(k) for k in range(self.n)]
        table = np.array([[padded(a * b) for a in members] for b in members])  # (cmul)
        inverse = np.linalg.inv(self.matrix())
        system = np.einsum("jkm,js,stl,tk->ml", table, inverse, table, inverse, optimize=True)  # (linsystemP)
        return self.solve(table @ np.linalg.solve(system, padded(Polynomial(powers).convert(kind=self.basis))))
