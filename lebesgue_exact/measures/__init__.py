"""Measures: the named ones, probability laws, and those given by a weight, moments, a recurrence or points."""

from collections.abc import Callable

from .base import Measure
from .discrete import binomial, dirac, from_points, poisson
from .distributions import constructor
from .implicit import from_moments, from_recurrence
from .laws import LAWS
from .named import chebyshev, chebyshev2, gegenbauer, hermite, hermite_e, jacobi, laguerre, legendre
from .products import product
from .weighted import from_weight

__all__ = [
    "Measure",
    "binomial",
    "chebyshev",
    "chebyshev2",
    "dirac",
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
    "product",
]
__all__ += list(LAWS)

_LAWS = {name: constructor(name) for name in LAWS}


def __getattr__(name: str) -> Callable[..., Measure]:
    if name not in _LAWS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _LAWS[name]


def __dir__() -> list[str]:
    return __all__
