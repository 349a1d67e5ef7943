"""The named continuous measures."""

from ..bases.families import exponent
from ..errors import InputError
from ..expressions.algebra import HALF, ZERO, Term
from ..expressions.aliases import NumberLike, NumbersLike
from ..precision.context import isolated
from .base import Measure, as_interval
from .classical import Hermite, Jacobi, Laguerre


@isolated
def _jacobi(name: str, alpha: Term, beta: Term, on: NumbersLike, normalize: bool) -> Measure:
    lower, upper = as_interval(on, parameters=True)
    if lower.is_infinite or upper.is_infinite:
        raise InputError(f"{name} needs a finite interval; on an infinite one use laguerre, hermite or a weight")
    return Jacobi(alpha, beta, lower, upper, name=name, is_normalized=normalize)


def legendre(*, on: NumbersLike = (-1, 1), normalize: bool = False) -> Measure:
    """Return dx on an interval."""
    return _jacobi("legendre", ZERO, ZERO, on, normalize)


def chebyshev(*, on: NumbersLike = (-1, 1), normalize: bool = False) -> Measure:
    """Return dx/√((B − x)(x − A)) on [A, B]."""
    return _jacobi("chebyshev", -HALF, -HALF, on, normalize)


def chebyshev2(*, on: NumbersLike = (-1, 1), normalize: bool = False) -> Measure:
    """Return √((B − x)(x − A)) dx on [A, B]."""
    return _jacobi("chebyshev2", HALF, HALF, on, normalize)


@isolated
def gegenbauer(lam: NumberLike, *, on: NumbersLike = (-1, 1), normalize: bool = False) -> Measure:
    """Return ((B − x)(x − A))^(λ − 1/2) dx on [A, B], for λ > −1/2."""
    parameter = exponent(lam, "lambda", -HALF)
    return _jacobi(f"gegenbauer({parameter})", parameter - HALF, parameter - HALF, on, normalize)


@isolated
def jacobi(alpha: NumberLike, beta: NumberLike, *, on: NumbersLike = (-1, 1), normalize: bool = False) -> Measure:
    """Return (B − x)^α·(x − A)^β dx on [A, B], for α, β > −1."""
    a, b = exponent(alpha, "alpha"), exponent(beta, "beta")
    return _jacobi(f"jacobi({a}, {b})", a, b, on, normalize)


@isolated
def laguerre(alpha: NumberLike = 0, *, normalize: bool = False) -> Measure:
    """Return x^α·exp(−x) dx on [0, ∞), for α > −1."""
    a = exponent(alpha, "alpha")
    return Laguerre(a, name=f"laguerre({a})" if a != 0 else "laguerre", is_normalized=normalize)


def hermite(*, normalize: bool = False) -> Measure:
    """Return exp(−x²) dx on the whole line."""
    return Hermite(name="hermite", is_normalized=normalize)


def hermite_e(*, normalize: bool = False) -> Measure:
    """Return exp(−x²/2) dx on the whole line."""
    return Hermite(HALF, name="hermite_e", is_normalized=normalize)
