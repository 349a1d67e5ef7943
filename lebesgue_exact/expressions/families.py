"""The classical polynomials as functions in an expression, by their explicit sums (DLMF 18.5)."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from flint import fmpq

from .algebra import HALF, ONE, ZERO, Term, rising, term

Monomials: TypeAlias = Iterator[tuple[Term, int]]  # coefficients, each with its power


class Family(NamedTuple):
    """Polynomials name(n, parameters…, z), in powers of scale·z + shift."""

    monomials: Callable[..., Monomials]
    parameters: int = 0
    scale: Term = ONE
    shift: Term = ZERO


def _alternating(n: int, size: Callable[[int], Term | fmpq | int]) -> Monomials:
    for k in range(n // 2 + 1):
        yield term(size(k)) * fmpq((-1) ** k, math.factorial(k) * math.factorial(n - 2 * k)), n - 2 * k


def _gegenbauer(n: int, a: Term) -> Monomials:
    return _alternating(n, lambda k: rising(a, n - k))


def _chebyshev(n: int) -> Monomials:
    return _alternating(n, lambda k: fmpq(n * math.factorial(n - k - 1), 2) if n else 1)


def _laguerre(n: int, a: Term = ZERO) -> Monomials:
    for k in range(n + 1):
        yield rising(a + k + 1, n - k) / (math.factorial(k) * math.factorial(n - k)), k


def _jacobi(n: int, a: Term, b: Term) -> Monomials:
    return ((coefficient * rising(n + a + b + 1, k), k) for coefficient, k in _laguerre(n, a))


_TWO = term(2)
FAMILIES = {
    "legendre": Family(lambda n: _gegenbauer(n, HALF), scale=_TWO),
    "chebyshevt": Family(_chebyshev, scale=_TWO),
    "chebyshevu": Family(lambda n: _gegenbauer(n, ONE), scale=_TWO),
    "gegenbauer": Family(_gegenbauer, 1, scale=_TWO),
    "jacobi": Family(_jacobi, 2, scale=HALF, shift=-HALF),
    "hermite": Family(lambda n: _alternating(n, lambda k: math.factorial(n)), scale=_TWO),
    "hermite_prob": Family(lambda n: _alternating(n, lambda k: fmpq(math.factorial(n), 2**k))),
    "laguerre": Family(_laguerre, scale=-ONE),
    "assoc_laguerre": Family(_laguerre, 1, scale=-ONE),
}
