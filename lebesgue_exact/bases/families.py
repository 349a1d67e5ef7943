"""The named bases, in their textbook normalisations (DLMF 18.9), and bases from any three-term recurrence."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, excerpt
from ..expressions.algebra import HALF, ONE, ZERO, Term
from ..expressions.aliases import NumberLike, NumbersLike
from ..expressions.constants import sign, stored
from ..expressions.foreign import for_users
from ..expressions.inputs import as_constant, as_list
from ..expressions.parser import parse_call
from ..precision.balls import Scalar
from ..precision.context import isolated
from .basis import MONOMIAL, Basis
from .series import Step


def jacobi_step(k: Scalar, alpha: Scalar, beta: Scalar) -> Step:
    """The recurrence of P_k^(α,β). At k = 0 a common factor, which may be zero, is cancelled."""
    s = 2 * k + alpha + beta
    if k == 0:
        return 2 / (s + 2), (beta - alpha) / (s + 2), k
    return (
        2 * (k + 1) * (s - k + 1) / ((s + 1) * (s + 2)),
        (beta - alpha) * (beta + alpha) / (s * (s + 2)),
        2 * (k + alpha) * (k + beta) / (s * (s + 1)),
    )


def laguerre_step(k: Scalar, alpha: Scalar) -> Step:
    """The recurrence of L_k^(α)."""
    return -(k + 1), 2 * k + alpha + 1, -(k + alpha) if k != 0 else k


def _chebyshev_step(k: Scalar, first: Scalar) -> Step:
    return (first, k, k) if k == 0 else (k / (2 * k), 0 * k, k / (2 * k))


def _hermite_step(k: Scalar, up: Scalar) -> Step:
    return up, 0 * k, k


monomial = MONOMIAL
chebyshev = Basis("chebyshev", _chebyshev_step, (ONE,))
chebyshev2 = Basis("chebyshev2", _chebyshev_step, (HALF,))
legendre = Basis("legendre", jacobi_step, (ZERO, ZERO))
shifted_legendre = Basis("shifted_legendre", jacobi_step, (ZERO, ZERO), HALF, HALF)
hermite = Basis("hermite", _hermite_step, (HALF,))
hermite_e = Basis("hermite_e", _hermite_step, (ONE,))
laguerre = Basis("laguerre", laguerre_step, (ZERO,))


def exponent(value: object, name: str, least: Term = -ONE) -> Term:
    """Return an exponent of a classical weight, which may be a free symbol."""
    constant = as_constant(value, name, parameters=True)
    if not constant.symbols and sign(constant - least) <= 0:
        raise InputError(f"{name} must be greater than {least}, or the weight has no finite integral; it is {constant}")
    return constant


@isolated
def jacobi(alpha: NumberLike, beta: NumberLike) -> Basis:
    """Return the Jacobi polynomials P_k^(α,β)."""
    a, b = exponent(alpha, "alpha"), exponent(beta, "beta")
    return Basis(f"jacobi({a}, {b})", jacobi_step, (a, b))


@isolated
def generalized_laguerre(alpha: NumberLike) -> Basis:
    """Return the Laguerre polynomials L_k^(α)."""
    a = exponent(alpha, "alpha")
    return Basis(f"laguerre({a})", laguerre_step, (a,))


def _coefficient(entry: object) -> Term:
    return as_constant(entry, "a recurrence coefficient", parameters=True)


@dataclass(frozen=True, eq=False)
class _GivenStep:
    parts: tuple[Any, ...]

    def __call__(self, k: Scalar) -> Step:
        index = int(k)
        if any(not callable(part) and index >= len(part) for part in self.parts):
            raise InputError(f"the recurrence of the basis is too short: its coefficients for k = {index} are needed")
        entries = (part(for_users(index)) if callable(part) else part[index] for part in self.parts)
        a, b, c = (stored(_coefficient(entry)) for entry in entries)
        if a == 0:
            raise InputError(f"a_{index} is zero, so the recurrence does not raise the degree")
        return a, b, c if index else c * 0


@isolated
def from_recurrence(
    a: NumbersLike | Callable[[int], NumberLike],
    b: NumbersLike | Callable[[int], NumberLike],
    c: NumbersLike | Callable[[int], NumberLike],
) -> Basis:
    """Return the basis with x·Q_k = a_k·Q_{k+1} + b_k·Q_k + c_k·Q_{k−1} and Q_0 = 1.

    Each of a, b and c is a sequence that starts at k = 0, or a function of k.
    """
    parts = (
        part if callable(part) else tuple(map(_coefficient, as_list(part, "recurrence coefficients")))
        for part in (a, b, c)
    )
    return Basis("recurrence", _GivenStep(tuple(parts)))


_PLAIN = {
    basis.name: basis
    for basis in (monomial, chebyshev, chebyshev2, legendre, shifted_legendre, hermite, hermite_e, laguerre)
}
_WITH_PARAMETERS: dict[tuple[str, int], Callable[..., Basis]] = {
    ("jacobi", 2): jacobi,
    ("laguerre", 1): generalized_laguerre,
}


def as_basis(basis: object) -> Basis:
    """Return a basis given as itself or by its name, such as "jacobi(1, 2)" or "legendre on [0, 10]"."""
    if isinstance(basis, Basis):
        return basis
    if not isinstance(basis, str):
        raise InputError(f"expected a basis or its name, not {excerpt(basis)}")
    inner, found, ends = basis.strip().rpartition(" on [")
    if found and ends.endswith("]") and len(interval := parse_call(f"on({ends[:-1]})")[1]) == 2:
        return as_basis(inner).on(*interval)
    name, arguments = parse_call(basis, parameters=True)
    if not arguments and name.lower() in _PLAIN:
        return _PLAIN[name.lower()]
    if build := _WITH_PARAMETERS.get((name.lower(), len(arguments))):
        return build(*arguments)
    raise InputError(f"unknown basis {excerpt(basis)}; choose from {', '.join(_PLAIN)}, laguerre(α), jacobi(α, β)")
