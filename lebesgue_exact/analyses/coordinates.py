"""Users' polynomials as vectors in a space's orthonormal basis."""

from collections.abc import Sequence

from flint import arb

from ..bases.basis import power_basis
from ..errors import InputError
from ..expressions.aliases import FunctionLike
from ..expressions.constants import Exact, real
from ..expressions.inputs import as_polynomial
from ..expressions.polynomials import coefficients
from ..moments.polynomial_space import PolynomialSpace
from ..moments.space import Space
from ..precision.balls import Real, Vector, dot, rows
from ..precision.context import precision, working


def polynomials(space: Space) -> PolynomialSpace:
    """Return the space, refusing one whose basis is not made of polynomials in x."""
    if not isinstance(space, PolynomialSpace):
        raise InputError("this needs polynomials in x as the basis, but here it is given by matrices or attributes")
    return space


def in_powers(space: PolynomialSpace, polynomial: FunctionLike, name: str, *, product: bool = False) -> list[Exact]:
    """Return the coefficients in t of a member of the space or, with `product`, of a product of two."""
    most, why = (space.degree, "2n − 2 is") if product else (space.size - 1, "n − 1 is")
    terms = coefficients(as_polynomial(polynomial, name, most, why), *space.frame)
    assert terms is not None
    return terms


def members_in_powers(space: PolynomialSpace) -> list[Vector]:
    """Return the coefficients in t of each p_k."""
    return space.remembered("members", lambda: rows(space.in_basis(power_basis(*space.frame))))


def coordinates(space: PolynomialSpace, terms: Sequence[Exact | Real]) -> Vector:
    """Return ⟨p_k|P⟩ from the coefficients of P in t, by back substitution, which keeps exact zeros."""
    members, found = members_in_powers(space), [arb(0)] * space.size
    with working(precision() + 64):
        for k, term in reversed(list(enumerate(terms))):
            later = dot(found[k + 1 :], (member[k] for member in members[k + 1 :]))
            found[k] = ((term if isinstance(term, arb) else real(term)) - later) / members[k][k]
    return found
