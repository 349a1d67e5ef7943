"""NumPy's polynomials as trees. Their coefficients, domain and window are taken at their exact values."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import fmpq

from ..errors import InputError
from .algebra import ZERO, term, x
from .tree import Tree

# Each class, and our name for its k-th member.
_MEMBERS: dict[type, str | None] = {
    np.polynomial.Polynomial: None,
    np.polynomial.Chebyshev: "chebyshevt",
    np.polynomial.Legendre: "legendre",
    np.polynomial.Laguerre: "laguerre",
    np.polynomial.Hermite: "hermite",
    np.polynomial.HermiteE: "hermite_prob",
    np.poly1d: None,
}


def is_numpy_polynomial(value: object) -> bool:
    """Return whether a value is of one of those classes. A subclass may mean something else, so it is a callable."""
    return type(value) in _MEMBERS


def numpy_polynomial(series: Any, exactly: Callable[[object], Sequence[fmpq]]) -> Tree:
    """Return Σ c_k·Q_k(t), where t runs over the window as x runs over the domain."""
    if isinstance(series, np.poly1d):
        series = np.polynomial.Polynomial(series.coef[::-1].astype(object))
    (a, b), (low, high) = exactly(series.domain), exactly(series.window)
    if a == b:
        raise InputError("the domain of the NumPy polynomial has no length")
    slope = (high - low) / (b - a)
    t, family = slope * x + (low - slope * a), _MEMBERS[type(series)]

    def member(k: int) -> Tree:
        return (Tree("^", t, term(k)) if k > 1 else t) if family is None else Tree(family, term(k), t)

    terms = [Tree("*", term(c), member(k)) if k else term(c) for k, c in enumerate(exactly(series.coef)) if c]
    return Tree("+", *terms) if len(terms) > 1 else [*terms, ZERO][0]
