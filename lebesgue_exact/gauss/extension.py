"""The algebra of given and free nodes, written once for rationals and balls. Moments are those of the powers of t."""

import contextlib
from collections.abc import Sequence

from flint import arb_mat, fmpq, fmpq_mat, fmpq_poly

from ..bases.series import Series
from ..expressions.algebra import ONE, ZERO, Term
from ..expressions.expansion import expanded
from ..moments.recurrence import chebyshev_algorithm
from ..precision.balls import Scalar, hankel, padded, polynomial

_MOST_IRRATIONAL_NODES = 12
_MOST_SOLVED_AT_ONCE = 24


def _like(poly: Scalar, coefficients: Series) -> Scalar:
    return polynomial(coefficients, isinstance(poly, fmpq_poly))


def times(poly: Scalar, moments: Series) -> Series:
    """Return the moments ⟨poly·t^k⟩, which are fewer by its degree."""
    product = _like(poly, poly.coeffs()[::-1]) * _like(poly, moments)
    return padded(product, len(moments))[poly.degree() :]


def free_polynomial(nodes: Scalar, count: int, moments: Series) -> Scalar:
    """Return the monic q of degree `count` with ⟨nodes·q·t^k⟩ = 0 for k < count.

    The functional ⟨nodes·⟩ is signed. If its leading minors do not vanish, its recurrence gives q in O(count²).
    ZeroDivisionError means that the equations are singular or, in balls, that they may be.
    """
    signed = times(nodes, moments[: nodes.degree() + 2 * count])
    if count > _MOST_SOLVED_AT_ONCE:
        with contextlib.suppress(ZeroDivisionError):
            return chebyshev_algorithm(signed, check=_check_minor).last_polynomials()[1]
    matrix: Scalar = fmpq_mat if isinstance(nodes, fmpq_poly) else arb_mat
    lower = matrix(hankel(signed, count)).solve(matrix([[-moment] for moment in signed[count:]]))
    return _like(nodes, [*lower.entries(), 1])


def _check_minor(norm: Scalar, k: int) -> None:
    if not (norm > 0 or norm < 0):
        raise ZeroDivisionError


def numerator(nodes: Scalar, moments: Series) -> Scalar:
    """Return N(z) = ⟨(ω(z) − ω(t))/(z − t)⟩ for the polynomial ω of all nodes. The weight at ξ is N(ξ)/ω′(ξ)."""
    n = nodes.degree()
    return _like(nodes, (nodes * _like(nodes, moments[:n][::-1])).coeffs()[n:])


def rational_polynomial(roots: Sequence[Term]) -> fmpq_poly | None:
    """Return the monic polynomial with these roots, if expanding shows it to be rational."""
    irrational, coefficients = [root for root in roots if not root.is_rational], [ONE]
    if len(irrational) > _MOST_IRRATIONAL_NODES:
        return None
    for root in irrational:
        pairs = zip([ZERO, *coefficients], [*coefficients, ZERO], strict=True)
        coefficients = [expanded(raised - root * same) for raised, same in pairs]
    if not all(coefficient.is_rational for coefficient in coefficients):
        return None
    return fmpq_poly([c.value for c in coefficients]) * _product([root.value for root in roots if root.is_rational])


def _product(roots: Sequence[fmpq]) -> fmpq_poly:
    if len(roots) < 2:
        return fmpq_poly([*(-root for root in roots), 1])
    return _product(roots[::2]) * _product(roots[1::2])
