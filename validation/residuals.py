"""The paper's theorems, put to the package's results and to float64's by the same formulas.

Each residual is evaluated at high precision against independent moments, so it measures the results alone.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy
from mpmath import mp, mpf

import lebesgue_exact as le

from . import float64, measures
from .checks import Check, at_most
from .problems import Problem
from .textbook import Numbers, hankel

N, DIGITS = 14, 100
PROBLEM = Problem("exp(x)", measures.legendre(), N, DIGITS)
P = (1, 1, 0, 0, 3)  # the polynomial for Theorem 3, from the constant term up
PACKAGE = f"package, {DIGITS} digits"

_DPS = DIGITS + 50


class Spectrum(NamedTuple):
    """Eigenvalues and weights. Column i of `vectors` holds the coefficients of ψ_i in powers of x."""

    nodes: Numbers
    weights: Numbers
    vectors: mpmath.matrix


class Results(NamedTuple):
    """What the theorems speak of: the rules of f, of x and of K, and the density matrix of P."""

    rule: Spectrum
    gauss: Spectrum
    christoffel: Spectrum
    density: Spectrum


@functools.cache
def by_package() -> Results:
    """Return the package's results."""

    def spectrum(nodes: Sequence[mpf], weights: Sequence[mpf], eigenfunctions: Sequence[Any]) -> Spectrum:
        with mp.workdps(_DPS):
            vectors = mpmath.matrix([list(psi.coefficients("monomial")) for psi in eigenfunctions]).T
        return Spectrum(list(nodes), list(weights), vectors)

    rules = [le.lebesgue_quadrature(f, "legendre", N, DIGITS) for f in (PROBLEM.f, "x", "christoffel")]
    rho = le.density_matrix(sum(c * le.x**k for k, c in enumerate(P)), "legendre", N, DIGITS)
    spectra = [spectrum(rule.nodes, rule.weights, rule.eigenfunctions) for rule in rules]
    return Results(*spectra, spectrum(rho.values, [], rho.eigenfunctions))


def by_float64(basis: str) -> Results:
    """Return float64's results, in the monomial or the Legendre basis."""
    member = {"monomial": lambda k, x: x**k, "Legendre": sympy.legendre}[basis]
    powers = [sympy.Poly(member(k, le.x), le.x).all_coeffs()[::-1] + [0] * (N - 1 - k) for k in range(N)]
    space = float64.Space(*float64.dx_sample([-1, 1], 4 * N), N, float64.BASES[basis])
    rules = [*map(space.lebesgue_rule, (np.exp(space.xs), space.xs, space.christoffel())), space.density_matrix(P)]
    with mp.workdps(_DPS):
        change = mpmath.matrix(powers).T
        return Results(
            *(Spectrum([*map(mpf, a)], [*map(mpf, b)], change * mpmath.matrix(c.tolist())) for a, b, c in rules)
        )


@functools.cache
def _moments() -> tuple[Numbers, Numbers]:
    with mp.workdps(_DPS):
        return PROBLEM.moments(2 * N)


def _largest(matrix: mpmath.matrix) -> mpf:
    return max(map(abs, matrix))


def _diagonal(states: Spectrum, values: Numbers, point: mpf) -> mpf:
    """Return Σ values[i]·ψ_i(point)²."""
    at_point = mpmath.matrix([[point**k for k in range(N)]]) * states.vectors
    return mp.fdot(values, [entry**2 for entry in at_point])


@mp.workdps(_DPS)
def residuals(results: Results) -> dict[str, mpf]:
    """Return the absolute difference between the two sides of each statement; all sides are of order 1 or less."""
    (moments, f_moments), (rule, gauss, christoffel, density) = _moments(), results
    gram, operator, means = hankel(moments, N), hankel(f_moments, N), mpmath.matrix(f_moments[:N])
    overlaps = gram * rule.vectors  # ⟨x^k|ψ_i⟩
    fit_squared = mp.fdot(means, mp.lu_solve(gram, means))  # ⟨f_LS²⟩, by the normal equations
    grid = mp.linspace(-1, 1, 2 * N - 1)
    return {
        "weights sum to ⟨1⟩": abs(mp.fsum(rule.weights) - moments[0]),
        "Σ w·f = ⟨f⟩": abs(mp.fdot(rule.nodes, rule.weights) - f_moments[0]),
        "orthonormality": _largest(rule.vectors.T * overlaps - mp.eye(N)),
        "Theorem 1, to degree 2n − 2": _largest(overlaps * mp.diag(rule.nodes) * overlaps.T - operator),
        "Gauss, to degree 2n − 1": max(
            abs(mp.fdot(gauss.weights, [node**m for node in gauss.nodes]) - moments[m]) for m in range(2 * N)
        ),
        "variance expansion": abs(mp.fdot(rule.weights, [node**2 for node in rule.nodes]) - fit_squared),
        "Theorem 2, stationarity": _largest(rule.vectors.T * operator * rule.vectors - mp.diag(rule.nodes)),
        "Theorem 3, ρ(x, x) = P": max(abs(_diagonal(density, density.nodes, x) - mp.polyval(P[::-1], x)) for x in grid),
        "Theorem 3, trace = ⟨P⟩": abs(mp.fsum(density.nodes) - mp.fdot(P, moments[: len(P)])),
        "Theorem 4, Σ λ_K = ⟨1⟩": abs(mp.fsum(christoffel.nodes) - moments[0]),
    }


@functools.cache
def measured() -> dict[str, dict[str, mpf]]:
    """Return the residuals of each arithmetic."""
    floats = {f"float64, {basis}": residuals(by_float64(basis)) for basis in ("Legendre", "monomial")}
    return {PACKAGE: residuals(by_package()), **floats}


# The monomial coefficients of a ψ_i reach 2.5^n, so their rounding costs its values fewer than n/2 digits.
TOLERANCE = mpf(10) ** (N // 2 - DIGITS)


def checks(quick: bool) -> Iterator[Check]:
    """Check that the package's residuals are at the level of its last digits."""
    for statement, residual in measured()[PACKAGE].items():
        yield at_most(statement, residual, TOLERANCE)
