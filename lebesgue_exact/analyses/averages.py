"""Averages in the eigenstates: positions, and weights under any density matrix."""

from flint import arb, arb_mat

from ..eigen.spectrum import Spectrum
from ..expressions.algebra import VARIABLES
from ..expressions.constants import real
from ..measures.observables import Christoffel
from ..moments.power_space import PowerSpace
from ..precision.balls import is_zero, norm_bound
from ..precision.driver import Column
from .coordinates import polynomials


def positions(spectrum: Spectrum, axis: int = 0) -> Column:
    """Return ⟨ψ|x|ψ⟩, where each eigenstate lives; for a repeated eigenvalue, the mean over its eigenspace."""
    space, states = polynomials(spectrum.space), spectrum.states()
    centre, half = space.measure.frames[axis]
    sums = states.expectations(space.operator((VARIABLES[axis] - centre) / half).whole())
    pairs = zip(sums, states.multiplicities, strict=True)
    entries = [real(centre) if is_zero(total) else real(centre) + real(half) * total / count for total, count in pairs]
    return states.column(entries, arb(real(half)))


def weights_under(spectrum: Spectrum, rho: arb_mat) -> Column:
    """Return ⟨ψ|ρ|ψ⟩. They sum to the trace of ρ."""
    states = spectrum.states()
    return states.column(states.expectations(rho), norm_bound(rho.entries()))


def christoffel_weights(spectrum: Spectrum) -> Column:
    """Return w_K = ⟨ψ|K|ψ⟩. They are positive, and by Theorem 4 they sum to ⟨1⟩."""
    states = spectrum.states()
    if len(states.groups) == 1 and isinstance(spectrum.space, PowerSpace):
        return states.column([spectrum.space.mass()])
    return weights_under(spectrum, spectrum.space.operator(Christoffel()).whole())
