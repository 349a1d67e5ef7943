"""Measures: the named ones, and those given by a weight, by moments, by a recurrence or by points."""

from .base import Measure
from .discrete import binomial, from_points, poisson
from .implicit import from_moments, from_recurrence
from .named import chebyshev, chebyshev2, gegenbauer, hermite, hermite_e, jacobi, laguerre, legendre
from .weighted import from_weight

__all__ = [
    "Measure",
    "binomial",
    "chebyshev",
    "chebyshev2",
    "from_moments",
    "from_points",
    "from_recurrence",
    "from_weight",
    "gegenbauer",
    "hermite",
    "hermite_e",
    "jacobi",
    "laguerre",
    "legendre",
    "poisson",
]


def __dir__() -> list[str]:
    return __all__
