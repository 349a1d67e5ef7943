"""The textbook route in plain mpmath: power moments, two Hankel matrices, Cholesky, `eigsy`, weights.

Everything works at the ambient `mpmath.mp.dps` and proves nothing. The monomial basis costs about 1.5·n digits on
[−1, 1] and more elsewhere, so the caller must add them. Nothing here comes from the package under test.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
from mpmath import mpf

Numbers = list[mpf]


def quad_moments(integrand: Callable[[mpf], Any], points: Sequence[Any], count: int) -> Numbers:
    """Return ∫ x^m·integrand(x) dx for m < count, from the first to the last of the break points."""
    # Each call of quad visits the same abscissas, so the integrand is evaluated only once at each.
    known = functools.cache(integrand)
    return [mpmath.quad(lambda x, m=m: x**m * known(x), list(points)) for m in range(count)]


def sample_moments(xs: Sequence[Any], fs: Sequence[Any], weights: Sequence[Any], count: int) -> tuple[Numbers, Numbers]:
    """Return Σ w·x^m and Σ w·f·x^m for m < count, over the rows of a sample."""
    moments, f_moments = [mpf(0)] * count, [mpf(0)] * count
    for row in zip(xs, fs, weights, strict=True):
        x, f, term = map(mpmath.mpmathify, row)
        for m in range(count):
            moments[m] += term
            f_moments[m] += term * f
            term *= x
    return moments, f_moments


def hankel(moments: Sequence[Any], n: int) -> mpmath.matrix:
    """Return ⟨x^j·x^k⟩ for j, k < n: the multiplication table (cmul) of the monomials is x^j·x^k = x^(j+k)."""
    return mpmath.matrix([[moments[j + k] for k in range(n)] for j in range(n)])


def orthonormal_basis(moments: Sequence[Any], n: int) -> mpmath.matrix:
    """Return L⁻¹, where ⟨x^j·x^k⟩ = L·Lᵀ. Its row k holds the coefficients of the orthonormal polynomial p_k."""
    # mpmath's default tolerance is absolute, and would refuse a measure merely for being small.
    lower, inverse = mpmath.cholesky(hankel(moments, n), tol=0), mpmath.zeros(n)
    for k in range(n):
        inverse[k, k] = 1 / lower[k, k]
        for j in range(k):
            inverse[k, j] = -mpmath.fdot((lower[k, i], inverse[i, j]) for i in range(j, k)) / lower[k, k]
    return inverse


def lebesgue_rule(moments: Sequence[Any], f_moments: Sequence[Any], n: int) -> tuple[Numbers, Numbers]:
    """Return the n ascending value-nodes (fiLeb) and their weights (wiLeb), from ⟨x^m⟩ and ⟨f·x^m⟩, m ≤ 2n − 2."""
    basis = orthonormal_basis(moments, n)
    values, vectors = mpmath.eigsy(basis * hankel(f_moments, n) * basis.T)
    # In the orthonormal basis 1 = √⟨1⟩·p_0, so ⟨ψ⟩ needs only the first coordinate.
    return [values[i] for i in range(n)], [moments[0] * vectors[0, i] ** 2 for i in range(n)]


def gauss_rule(moments: Sequence[Any], n: int) -> tuple[Numbers, Numbers]:
    """Return the n-point Gauss rule from ⟨x^m⟩, m ≤ 2n − 1. It is the Lebesgue rule of f = x (GEVgauss)."""
    return lebesgue_rule(moments, moments[1:], n)
