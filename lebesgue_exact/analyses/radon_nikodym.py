"""Estimates of f = dν/dμ in a state, and the Christoffel function."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from flint import arb, fmpq

from ..bases.basis import BasisLike
from ..bases.families import as_basis
from ..bases.series import values_at
from ..eigen.spectrum import Constructed, Spectrum
from ..errors import Imprecise, InputError
from ..expressions.algebra import ONE, Term
from ..expressions.aliases import NumbersLike, PointsLike
from ..expressions.constants import compare, real, stored
from ..expressions.evaluate import enclose
from ..expressions.expansion import rational_ratio
from ..expressions.inputs import as_constant, as_exacts, as_point
from ..measures.discrete import is_rational
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import PowerSpace
from ..moments.space import Point, Space
from ..precision.arrays import ValueArray
from ..precision.balls import Real, Vector, dot, is_zero, matrix_of, norm_bound, rows, times
from ..precision.driver import Column
from ..precision.rounding import Grid
from ..precision.values import Value
from .headings import basis_name
from .points import Legend, as_places, numbers_at


def as_gamma(gamma: object) -> Term:
    """Return the exponent γ of an estimate."""
    exponent = as_constant(gamma, "gamma")
    if compare(exponent**2, ONE) > 0:
        raise InputError(f"gamma must lie between -1 and 1, not {exponent}")
    return exponent


def distributed_state(space: Space, moments: NumbersLike, basis: BasisLike) -> Vector:
    """Return the averages of the p_k over a distribution whose moments in a basis are given."""
    if not isinstance(space, PowerSpace):
        return space.basis_at(as_exacts(moments, "the moments of the state"))
    given = as_exacts(moments, "the moments of the state")
    if len(given) < space.size:
        raise InputError(f"a state needs {space.size} moments, not {len(given)}")
    return times(space.in_basis(as_basis(basis)), [real(moment) for moment in given[: space.size]])


def _nevai(spectrum: Spectrum, states: Sequence[Vector]) -> list[Real]:
    """Return ⟨state|f|state⟩/⟨state|state⟩, which needs no eigenvectors."""
    matrix, shift = spectrum.operator()
    images, offset = rows(matrix_of(states) * matrix), real(shift)
    rests = (dot(state, image) / dot(state, state) for state, image in zip(states, images, strict=True))
    return [offset if is_zero(rest) else offset + rest for rest in rests]


def _weighted_by_powers(spectrum: Spectrum, states: Sequence[Vector], gamma: Term) -> list[Real]:
    values, eigenstates = spectrum.nodes().entries, spectrum.states()
    if values[0] <= 0:
        raise InputError("unless gamma is 1, this estimate needs every value-node to be positive")
    if not values[0] > 0:
        raise Imprecise("the least value-node cannot be shown to be positive, as it must be unless gamma is 1")
    if len(values) == 1:
        return [values[0]] * len(states)
    powers = [arb(value) ** enclose(gamma - 1) for value in values]
    found: list[Real] = []
    for overlaps in rows(matrix_of(states) * eigenstates.matrix.transpose()):
        shares = eigenstates.by_row([overlap * overlap for overlap in overlaps])
        weights = [power * share for power, share in zip(powers, shares, strict=True)]
        found.append(dot(values, weights) / sum(weights))
    return found


def estimates(spectrum: Spectrum, states: Sequence[Vector], gamma: Term) -> Column:
    """Return Σ λ^γ·⟨ψ|state⟩² / Σ λ^(γ−1)·⟨ψ|state⟩² for each state. For γ = 1 this is Nevai's estimate.

    It lies between the least and the largest λ.
    """
    if any(all(map(is_zero, state)) for state in states):
        raise InputError("every basis function vanishes in this state, so it has no estimate")
    found = _nevai(spectrum, states) if gamma == 1 else _weighted_by_powers(spectrum, states, gamma)
    return Column(found, scale=norm_bound(spectrum.operator().whole().entries()))


def is_central(spectrum: Spectrum, point: Point, value: fmpq) -> bool:
    """Return whether symmetry shows Nevai's estimate at a point to be this rational."""
    centre = None if isinstance(spectrum.f, Constructed) else spectrum.space.centre_at(spectrum.f, point)
    return centre is not None and centre == value


def column_at(spectrum: Spectrum, gamma: Term, points: Sequence[Point], states: Sequence[Vector] = ()) -> Column:
    """Return the estimate in the state that is localised at each point. The `states` are the p_k there, if known."""
    space = spectrum.space

    def equals(row: int, value: fmpq) -> bool:
        if gamma != 1 or not isinstance(space, PowerSpace):
            return False
        if is_central(spectrum, points[row], value):
            return True
        facts, powers = spectrum.pencil_facts(), space.powers_at(points[row])
        return facts is not None and is_rational(powers) and facts.has_mean(powers, value)

    return replace(estimates(spectrum, states or list(map(space.basis_at, points)), gamma), equals=equals)


def legend_of(spectrum: Spectrum, gamma: Term) -> Legend:
    """Return what a picture says of some estimates."""
    return Legend(f"Radon–Nikodym, {basis_name(spectrum.space)}" + f", γ = {gamma}" * (gamma != 1), spectrum)


def estimates_at(spectrum: Spectrum, point: PointsLike, gamma: Term) -> Value | ValueArray:
    """Return the estimate at a user's points."""
    space, column = spectrum.space, functools.partial(column_at, spectrum, gamma)
    return numbers_at("estimate", column, as_places(point, space), space, spectrum.grid, legend_of(spectrum, gamma))


def christoffel_at(space: Space, point: PointsLike, grid: Grid) -> Value | ValueArray:
    """Return K at a user's points."""
    column = functools.partial(christoffel_values, space)
    return numbers_at("K", column, as_places(point, space), space, grid, Legend("K(x)"))


def christoffel_values(space: Space, points: Sequence[Point], states: Sequence[Vector] = ()) -> Column:
    """Return K = 1/Σ p_k² at each point. The `states` are the p_k there, if already known."""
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


def at_points(spectrum: Spectrum, points: Sequence[Point]) -> dict[str, Column]:
    """Return K and Nevai's estimate at many points."""
    states = list(map(spectrum.space.basis_at, points))
    return {
        "christoffel": christoffel_values(spectrum.space, points, states),
        "radon_nikodym": column_at(spectrum, ONE, points, states),
    }
