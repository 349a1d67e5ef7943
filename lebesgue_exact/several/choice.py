"""Choose the space for any measure and any basis."""

from ..bases.powers import Powers, SizeLike, as_powers
from ..errors import InputError
from ..expressions.algebra import ONE
from ..measures.base import Measure
from ..measures.observables import Density, Observable
from ..moments.power_space import PowerSpace
from ..moments.uncertain import space_for
from .product_space import ProductSpace
from .sample_space import SampleSpace


def space_of(measure: Measure, powers: Powers, f: Observable = ONE) -> PowerSpace:
    """Return the space of polynomials in which to study f."""
    if isinstance(f, Density) and f.numerator.variables != measure.variables:
        raise InputError("the two measures must have the same number of variables")
    if len(measure.variables) == 1:
        return space_for(measure, powers.size, f)
    if isinstance(f, Density) and any(factor.is_uncertain for factor in f.numerator.factors):
        raise InputError("in several variables, the moments of ν cannot be uncertain")
    return (ProductSpace if measure.factors else SampleSpace)(measure, powers)


def as_space(measure: Measure, n: SizeLike | None, degree: int | None) -> PowerSpace:
    """Return the space with the basis that a user asks for."""
    return space_of(measure, as_powers(n, degree, len(measure.variables)))
