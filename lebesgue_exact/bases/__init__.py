"""Polynomial bases, in exact arithmetic."""

from .basis import Basis
from .families import (
    chebyshev,
    chebyshev2,
    from_recurrence,
    generalized_laguerre,
    hermite,
    hermite_e,
    jacobi,
    laguerre,
    legendre,
    monomial,
    shifted_legendre,
)

__all__ = [
    "Basis",
    "chebyshev",
    "chebyshev2",
    "from_recurrence",
    "generalized_laguerre",
    "hermite",
    "hermite_e",
    "jacobi",
    "laguerre",
    "legendre",
    "monomial",
    "shifted_legendre",
]


def __dir__() -> list[str]:
    return __all__
