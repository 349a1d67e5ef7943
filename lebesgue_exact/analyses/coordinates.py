"""Users' polynomials as vectors in a space's orthonormal basis."""

from collections.abc import Sequence

from flint import arb

from ..errors import InputError
from ..expressions.constants import Exact, real
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import PowerSpace
from ..moments.space import Space
from ..precision.balls import Real, Vector, dot
from ..precision.context import precision, working


def polynomials(space: Space) -> PowerSpace:
    """Return the space, refusing one whose basis is not made of polynomials."""
    if not isinstance(space, PowerSpace):
        raise InputError("this needs polynomials in x as the basis, but here it is given by matrices or attributes")
    return space


def in_one_variable(space: Space) -> PolynomialSpace:
    """Return the space, refusing one whose basis is not made of polynomials in x alone."""
    own = polynomials(space)
    if not isinstance(own, PolynomialSpace):
        raise InputError(f"this has a meaning in one variable only, and here there are {len(own.powers.sizes)}")
    return own


def coordinates(space: PowerSpace, terms: Sequence[Exact | Real]) -> Vector:
    """Return ⟨p_k|P⟩ from the coefficients of P in t, by back substitution, which keeps exact zeros."""
    members, found = space.members(), [arb(0)] * space.size
    with working(precision() + 64):
        for k, term in reversed(list(enumerate(terms))):
            later = dot(found[k + 1 :], (member[k] for member in members[k + 1 :]))
            found[k] = ((term if isinstance(term, arb) else real(term)) - later) / members[k][k]
    return found
