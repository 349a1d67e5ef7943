"""What a measure gives by itself: moments, matrices, its recurrence, its polynomials and its Christoffel function."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from ..bases.basis import Basis, real_steps
from ..bases.families import as_basis
from ..bases.series import multiples, product_matrix
from ..errors import InputError
from ..expressions.constants import real
from ..limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, MAX_GAUSS_NODES, checked_count
from ..measures.lookup import as_measure
from ..measures.observables import Christoffel, as_observable
from ..moments.polynomial_space import PolynomialSpace
from ..moments.recurrence import Recurrence
from ..moments.uncertain import space_for
from ..precision.balls import Real, is_zero
from ..precision.context import isolated, precision, working
from ..precision.driver import Column, settle
from ..precision.rounding import Decimals
from ..precision.values import Guarantee, Value, Values, weakest
from .radon_nikodym import christoffel_values


@dataclass(frozen=True)
class RecurrenceCoefficients:
    """π_{k+1} = (x − alpha_k)·π_k − beta_k·π_{k−1} for the monic orthogonal polynomials, with beta_0 = ⟨1⟩."""

    alpha: Values
    beta: Values

    @property
    def guarantee(self) -> Guarantee:
        """How the digits are known."""
        return weakest([self.alpha.guarantee, self.beta.guarantee])


def _settled(space: PolynomialSpace, digits: int, compute: Callable[[], Mapping[str, Column]]) -> dict[str, Values]:
    return settle(compute, Decimals(digits), space.evidence)


def _moments(space: PolynomialSpace, f: Any, basis: Basis, count: int) -> list[Real]:
    with working(precision() + 3 * count):
        return space.basis_moments(space.factor(f), basis, count)


@isolated
def basis_moments(
    measure: Any,
    count: int,
    digits: int = DEFAULT_DIGITS,
    *,
    f: Any = 1,
    basis: Any = "monomial",
    breakpoints: Any = (),
) -> Values:
    """Return ⟨f·Q_m⟩ for m < count. For f = "christoffel", K is that of n = ⌈count/2⌉."""
    mu, chosen, count = as_measure(measure), as_basis(basis), checked_count("count", count, 2 * MAX_DENSE_SIZE)
    function = as_observable(f, mu, breakpoints)
    space = space_for(mu, (count + 1) // 2 if isinstance(function, Christoffel) else 1)
    return _settled(space, digits, lambda: {"moments": Column(_moments(space, function, chosen, count))})["moments"]


@isolated
def operator_matrix(
    f: Any, measure: Any, n: int, digits: int = DEFAULT_DIGITS, *, basis: Any = "monomial", breakpoints: Any = ()
) -> tuple[Values, ...]:
    """Return the rows of ⟨Q_j|f|Q_k⟩, from 2n − 1 moments and the table (cmul). With f = 1 it is the Gram matrix."""
    mu, chosen = as_measure(measure), as_basis(basis)
    space, function = space_for(mu, checked_count("n", n, MAX_DENSE_SIZE)), as_observable(f, mu, breakpoints)

    def columns() -> dict[str, Column]:
        moments = _moments(space, function, chosen, space.degree + 1)
        table = product_matrix(real_steps(chosen, space.degree), moments, space.size)
        return {f"row {j}": Column(row) for j, row in enumerate(table)}

    return tuple(_settled(space, digits, columns).values())


def _in_x(space: PolynomialSpace, degree: int) -> Recurrence:
    """Return the recurrence in x, exactly if the cost allows, since balls cannot show a zero or a tie."""
    alpha, beta = space.recurrence(degree)
    if degree < 64 and not space.evidence.estimated and (exact := space.exact_recurrence(degree)):
        alpha, beta = exact[1].alpha, [beta[0], *exact[1].beta[1:]]
    centre, half, square = real(space.frame.centre), real(space.frame.half), real(space.frame.half**2)
    return Recurrence(
        [centre if is_zero(a) else centre + half * a for a in alpha], [beta[0], *(square * b for b in beta[1:])]
    )


@isolated
def recurrence_coefficients(measure: Any, n: int, digits: int = DEFAULT_DIGITS) -> RecurrenceCoefficients:
    """Return the first n steps of the measure's three-term recurrence; `measures.from_recurrence` takes them back."""
    space = space_for(as_measure(measure), checked_count("n", n, MAX_GAUSS_NODES))

    def columns() -> dict[str, Column]:
        alpha, beta = _in_x(space, space.degree + 1)
        return {"alpha": Column(alpha, scale=arb(beta[-1]).sqrt()), "beta": Column(beta)}

    return RecurrenceCoefficients(**_settled(space, digits, columns))


@isolated
def orthogonal_polynomials(
    measure: Any, n: int, digits: int = DEFAULT_DIGITS, *, basis: Any = "monomial", monic: bool = False
) -> tuple[Values, ...]:
    """Return the coefficients in a basis of the orthonormal p_0, …, p_{n−1}, or of the monic π_0, …, π_{n−1}."""
    space, chosen = space_for(as_measure(measure), checked_count("n", n, MAX_DENSE_SIZE)), as_basis(basis)

    def columns() -> dict[str, Column]:
        recurrence = _in_x(space, space.degree)
        members = multiples(recurrence.monic_steps(space.size - 1), real_steps(chosen, space.size - 1), [fmpq(1)])
        scales = [1 if monic else arb(math.prod(recurrence.beta[: k + 1])).rsqrt() for k in range(space.size)]
        return {f"p_{k}": Column([c * scales[k] for c in member]) for k, member in enumerate(members)}

    return tuple(_settled(space, digits, columns).values())


@isolated
def christoffel_function(point: Any, measure: Any, n: int, digits: int = DEFAULT_DIGITS) -> Value:
    """Return K(x) = 1/Σ_{k<n} p_k(x)² (christoffelfun). At a node of the n-point Gauss rule it is the weight."""
    if hasattr(point, "__iter__") and not isinstance(point, str):
        raise InputError("the point must be one number")
    space = space_for(as_measure(measure), checked_count("n", n, MAX_GAUSS_NODES))
    return _settled(space, digits, lambda: {"K": christoffel_values(space, [point])})["K"][0]
