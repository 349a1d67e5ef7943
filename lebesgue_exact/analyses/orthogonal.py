"""What a measure gives by itself: moments, matrices, its recurrence, its polynomials and its Christoffel function."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from flint import arb, fmpq

from ..bases.basis import Basis, BasisLike, real_steps
from ..bases.families import as_basis
from ..bases.powers import SizeLike, as_powers
from ..bases.series import multiples, product_matrix
from ..display.results import Numbers, Rows, Shown, headed, table
from ..display.tables import Report
from ..expressions.aliases import FunctionLike, NumbersLike, PointsLike
from ..expressions.constants import real
from ..limits import DEFAULT_DIGITS, MAX_DENSE_SIZE, MAX_GAUSS_NODES, checked_count
from ..measures.base import MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import Christoffel, Observable, as_observable, title
from ..moments.polynomial_space import PolynomialSpace
from ..moments.recurrence import Recurrence
from ..moments.uncertain import space_for
from ..precision.arrays import ValueArray
from ..precision.balls import Real, is_zero
from ..precision.context import isolated, precision, working
from ..precision.driver import Column, settle
from ..precision.rounding import Decimals
from ..precision.values import Guarantee, Value, Values, weakest
from ..several.choice import space_of
from .headings import setting
from .radon_nikodym import christoffel_at


@dataclass(frozen=True, repr=False)
class RecurrenceCoefficients(Shown):
    """π_{k+1} = (x − alpha_k)·π_k − beta_k·π_{k−1} for the monic orthogonal polynomials, with beta_0 = ⟨1⟩."""

    alpha: Values
    beta: Values

    def _reports(self) -> Iterable[Report]:
        return [table(self._heading, {"alpha": self.alpha, "beta": self.beta}, index="k")]

    @property
    def guarantee(self) -> Guarantee:
        """How the digits are known."""
        return weakest([self.alpha.guarantee, self.beta.guarantee])


def _settled(space: PolynomialSpace, digits: int, compute: Callable[[], Mapping[str, Column]]) -> dict[str, Values]:
    return settle(compute, Decimals(digits), space.evidence)


def _moments(space: PolynomialSpace, f: Observable, basis: Basis, count: int) -> list[Real]:
    with working(precision() + 3 * count):
        return space.basis_moments(space.factor(f), basis, count)


@isolated
def basis_moments(
    measure: MeasureLike,
    count: int,
    digits: int = DEFAULT_DIGITS,
    *,
    on: NumbersLike | None = None,
    f: FunctionLike = 1,
    basis: BasisLike = "monomial",
    breakpoints: NumbersLike = (),
) -> Values:
    """Return ⟨f·Q_m⟩ for m < count. For f = "christoffel", K is that of n = ⌈count/2⌉."""
    mu, chosen, count = as_measure(measure, on), as_basis(basis), checked_count("count", count, 2 * MAX_DENSE_SIZE)
    function = as_observable(f, mu, breakpoints)
    space = space_for(mu, (count + 1) // 2 if isinstance(function, Christoffel) else 1)
    found = _settled(space, digits, lambda: {"moments": Column(_moments(space, function, chosen, count))})["moments"]
    return headed(Numbers(found), f"Moments of f = {title(function)} in the {chosen.name} basis, for {mu}")


@isolated
def operator_matrix(
    f: FunctionLike,
    measure: MeasureLike,
    n: int,
    digits: int = DEFAULT_DIGITS,
    *,
    on: NumbersLike | None = None,
    basis: BasisLike = "monomial",
    breakpoints: NumbersLike = (),
) -> Rows:
    """Return the rows of ⟨Q_j|f|Q_k⟩, from 2n − 1 moments. With f = 1 it is the Gram matrix."""
    mu, chosen = as_measure(measure, on), as_basis(basis)
    space, function = space_for(mu, checked_count("n", n, MAX_DENSE_SIZE)), as_observable(f, mu, breakpoints)

    def columns() -> dict[str, Column]:
        moments = _moments(space, function, chosen, space.degree + 1)
        matrix = product_matrix(real_steps(chosen, space.degree), moments, space.size)
        return {f"row {j}": Column(row) for j, row in enumerate(matrix)}

    heading = f"Matrix of f = {title(function)} in the {chosen.name} basis, for {setting(space, Decimals(digits))}"
    return headed(Rows(_settled(space, digits, columns).values()), heading)


def recurrence_in_x(space: PolynomialSpace, degree: int) -> Recurrence:
    """Return the recurrence in x, exactly if the cost allows, since balls cannot show a zero or a tie."""
    alpha, beta = space.recurrence(degree)
    if degree < 64 and not space.evidence.estimated and (exact := space.exact_recurrence(degree)):
        alpha, beta = exact[1].alpha, [beta[0], *exact[1].beta[1:]]
    centre, half, square = real(space.frame.centre), real(space.frame.half), real(space.frame.half**2)
    return Recurrence(
        [centre if is_zero(a) else centre + half * a for a in alpha], [beta[0], *(square * b for b in beta[1:])]
    )


@isolated
def recurrence_coefficients(
    measure: MeasureLike, n: int, digits: int = DEFAULT_DIGITS, *, on: NumbersLike | None = None
) -> RecurrenceCoefficients:
    """Return the first n steps of the measure's three-term recurrence; `measures.from_recurrence` takes them back."""
    space = space_for(as_measure(measure, on), checked_count("n", n, MAX_GAUSS_NODES))

    def columns() -> dict[str, Column]:
        alpha, beta = recurrence_in_x(space, space.degree + 1)
        return {"alpha": Column(alpha, scale=arb(beta[-1]).sqrt()), "beta": Column(beta)}

    heading = f"Recurrence of the monic orthogonal polynomials of {setting(space, Decimals(digits))}"
    return headed(RecurrenceCoefficients(**_settled(space, digits, columns)), heading)


@isolated
def orthogonal_polynomials(
    measure: MeasureLike,
    n: int,
    digits: int = DEFAULT_DIGITS,
    *,
    on: NumbersLike | None = None,
    basis: BasisLike = "monomial",
    monic: bool = False,
) -> Rows:
    """Return the coefficients in a basis of the orthonormal p_0, …, p_{n−1}, or of the monic π_0, …, π_{n−1}."""
    space, chosen = space_for(as_measure(measure, on), checked_count("n", n, MAX_DENSE_SIZE)), as_basis(basis)

    def columns() -> dict[str, Column]:
        recurrence = recurrence_in_x(space, space.degree)
        members = multiples(recurrence.monic_steps(space.size - 1), real_steps(chosen, space.size - 1), [fmpq(1)])
        scales = [1 if monic else arb(math.prod(recurrence.beta[: k + 1])).rsqrt() for k in range(space.size)]
        return {f"p_{k}": Column([c * scales[k] for c in member]) for k, member in enumerate(members)}

    kind = "Monic orthogonal" if monic else "Orthonormal"
    heading = f"{kind} polynomials in the {chosen.name} basis, for {setting(space, Decimals(digits))}"
    return headed(Rows(_settled(space, digits, columns).values()), heading)


@isolated
def christoffel_function(
    point: PointsLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
) -> Value | ValueArray:
    """Return K(x) = 1/Σ_{k<n} p_k(x)². At a node of the n-point Gauss rule it is the weight."""
    mu = as_measure(measure, on)
    space = space_of(mu, as_powers(n, degree, len(mu.variables), MAX_GAUSS_NODES))
    return christoffel_at(space, point, Decimals(digits))
