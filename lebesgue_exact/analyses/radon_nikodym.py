"""Estimates of f = dν/dμ in a state, and the Christoffel function."""

from collections.abc import Sequence
from typing import Any

from flint import arb, fmpq

from ..bases.families import as_basis
from ..bases.series import values_at
from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, InputError
from ..expressions.algebra import ONE, Term
from ..expressions.constants import compare, real, stored
from ..expressions.evaluate import enclose
from ..expressions.expansion import rational_ratio
from ..expressions.inputs import as_constant, as_exacts, as_point
from ..moments.polynomial_space import PolynomialSpace
from ..moments.space import Space
from ..precision.balls import Real, Vector, dot, is_zero, norm_bound, times
from ..precision.driver import Column
from .coordinates import polynomials


def as_gamma(gamma: Any) -> Term:
    """Return the exponent of (bKd)."""
    exponent = as_constant(gamma, "gamma")
    if compare(exponent**2, ONE) > 0:
        raise InputError(f"gamma must lie between -1 and 1, not {exponent}")
    return exponent


def distributed_state(space: Space, moments: Any, basis: Any) -> Vector:
    """Return the averages of the p_k over a distribution whose moments in a basis are given (bqdist)."""
    if not isinstance(space, PolynomialSpace):
        return space.basis_at(moments)
    given = as_exacts(moments, "the moments of the state")
    if len(given) < space.size:
        raise InputError(f"a state needs {space.size} moments, not {len(given)}")
    return times(polynomials(space).in_basis(as_basis(basis)), [real(moment) for moment in given[: space.size]])


def estimate(spectrum: Spectrum, state: Vector, gamma: Term) -> Real:
    """Return Σ λ^γ·⟨ψ|state⟩² / Σ λ^(γ−1)·⟨ψ|state⟩² (bKd), which lies between the least and the largest λ.

    For γ = 1 this is Nevai's estimate (bnevai), and the two sums need no eigenvectors.
    """
    if all(map(is_zero, state)):
        raise InputError("every basis function vanishes in this state, so it has no estimate")
    if gamma == 1:
        matrix, shift = spectrum.operator()
        rest = dot(state, times(matrix, state)) / dot(state, state)
        return real(shift) if is_zero(rest) else real(shift) + rest
    values = spectrum.nodes().entries
    if values[0] <= 0:
        raise InputError("unless gamma is 1, this estimate needs every value-node to be positive")
    if not values[0] > 0:
        raise Imprecise("the least value-node cannot be shown to be positive, as it must be unless gamma is 1")
    if len(values) == 1:
        return values[0]
    shares = spectrum.states().overlaps(state, state)
    weights = [arb(value) ** enclose(gamma - 1) * share for value, share in zip(values, shares, strict=True)]
    return dot(values, weights) / sum(weights)


def estimates(spectrum: Spectrum, states: Sequence[Vector], gamma: Term) -> Column:
    """Return the estimate in each of several states."""
    size = norm_bound(spectrum.operator().whole().entries())
    return Column([estimate(spectrum, state, gamma) for state in states], scale=size)


def christoffel_values(space: Space, points: Sequence[Any], states: Sequence[Vector] = ()) -> Column:
    """Return K = 1/Σ p_k² (christoffelfun) at each point. The `states` are the p_k there, if already known."""
    states = states or list(map(space.basis_at, points))
    if any(all(map(is_zero, state)) for state in states):
        raise InputError("K is infinite at a point where every basis function vanishes")

    def equals(row: int, tie: fmpq) -> bool:
        if not isinstance(space, PolynomialSpace) or not (exact := space.exact_recurrence(space.degree)):
            return False
        mass, recurrence = exact
        t = stored(space.frame.t(as_point(points[row])))
        if not isinstance(t, fmpq):
            return False
        total, norm = fmpq(0), fmpq(1)
        for value, b in zip(values_at(recurrence.monic_steps(space.size), t, space.size), recurrence.beta, strict=True):
            norm *= b
            total += value * value / norm
        return bool(rational_ratio(mass) == tie * total)

    return Column([1 / dot(state, state) for state in states], equals)


def at_points(spectrum: Spectrum, points: Sequence[Any]) -> dict[str, Column]:
    """Return K and Nevai's estimate at many points."""
    states = list(map(spectrum.space.basis_at, points))
    return {
        "christoffel": christoffel_values(spectrum.space, points, states),
        "radon_nikodym": estimates(spectrum, states, ONE),
    }
