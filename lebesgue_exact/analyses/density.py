"""Density matrices: the one that produces a polynomial (Theorem 3), pure states, and Christoffel's."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from flint import arb_mat, fmpq, fmpq_mat

from ..bases.basis import BasisLike
from ..bases.families import as_basis
from ..bases.powers import Powers, SizeLike
from ..display.results import Shown, table, with_multiplicities
from ..display.tables import Report
from ..eigen.facts import Facts, PencilFacts
from ..eigen.spectrum import Constructed, Spectrum
from ..errors import Imprecise, InputError
from ..expressions.algebra import ONE, ZERO, Term
from ..expressions.aliases import FunctionLike, NumbersLike, PointsLike
from ..expressions.constants import Exact, real
from ..expressions.variables import as_formula_in
from ..limits import DEFAULT_DIGITS
from ..measures.base import MeasureLike
from ..measures.discrete import is_rational
from ..measures.lookup import as_measure
from ..measures.observables import Christoffel, names_christoffel
from ..moments.combination import Moments
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import PowerSpace, matrix_accuracy
from ..moments.space import Operator, Pencil, Point, Space
from ..precision.arrays import ValueArray
from ..precision.balls import Scalar, Vector, dot, matrix_of, norm_bound, padded, polynomial, rows
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.rounding import Decimals
from ..precision.values import Guarantee, Undecided, Value, Values
from ..several.choice import as_space
from . import loewner
from .coordinates import coordinates, in_one_variable, polynomials
from .expansions import Eigenfunctions, eigenfunctions
from .forks import forked
from .headings import subject
from .operators import operator_of, spur
from .points import as_places, basis_rows, numbers_at, paired

_MOST_EXACT_SIZE = 24
_FEWEST_FOR_NODES = 25  # basis functions, from which the system is worth writing at Gauss nodes


def _producing_moments(powers: Powers, gram_moments: list[Scalar], terms: list[Scalar], exact: bool) -> list[Scalar]:
    """Solve P(x) = ρ(x, x) for the moments ⟨t^l⟩_P, in the powers of t.

    With the kernel k(x, y) = Σ x^j·G⁻¹_js·y^s the system reads P(x) = ⟨k(x, y)²⟩_P, averaged over y. So its
    matrix holds the coefficients of k², which one product of polynomials gives when y = z and x = z^(2n−1).
    In several variables, each power stands as z to its number in `powers.places`.
    """
    matrix: Any = fmpq_mat if exact else arb_mat
    places, count, span = powers.places, len(gram_moments), max(powers.places) + 1
    inverse, entries = matrix(powers.hankel(gram_moments)).inv().entries(), [0] * (span * span)
    for (j, s), entry in zip(itertools.product(places[: powers.size], repeat=2), inverse, strict=True):
        entries[j * span + s] = entry
    kernel = polynomial(entries, exact)
    square = padded(kernel * kernel, span * span)
    system = matrix(count, count, [square[j * span + s] for j, s in itertools.product(places, repeat=2)])
    return list(system.solve(matrix(count, 1, [*terms, *[0] * count][:count])).entries())


@dataclass(frozen=True, eq=False)
class Producing(Constructed):
    """The operator whose matrix is the Gram matrix of a signed measure, and for which ρ(x, x) = P."""

    terms: Sequence[Exact]
    name: str = "P"

    def __str__(self) -> str:
        return self.name

    def _exact(self, space: PowerSpace) -> tuple[Term, list[fmpq], list[fmpq]] | None:
        def solve() -> tuple[Term, list[fmpq], list[fmpq]] | None:
            own = space.known_moments(ONE, space.count).rational()
            if not own or not is_rational(terms := self.terms) or space.size > _MOST_EXACT_SIZE:
                return None
            return own[0], own[1], _producing_moments(space.powers, own[1], list(terms), exact=True)

        return space.remembered(self, solve, exact=True)

    def moments(self, space: PowerSpace) -> Moments:
        """Return ⟨t^l⟩_P, with no guard bits."""
        if space.evidence.noise:
            raise InputError(f"this density matrix is too sensitive to the moments, and {space.evidence.noise}")
        if exact := self._exact(space):
            return Moments.total(space.count, [(exact[0] ** 2, exact[2])])
        own = space.moments(ONE, space.count).balls()
        terms = [real(term) for term in self.terms]
        try:
            if isinstance(space, PolynomialSpace) and space.size >= _FEWEST_FOR_NODES:
                moments = Moments.of(loewner.producing_moments(space.raw_recurrence(space.degree), terms))
            else:
                moments = Moments.of(_producing_moments(space.powers, own, terms, exact=False))
        except ZeroDivisionError:
            raise Imprecise("the system for the density matrix cannot be solved") from None
        for exponents in zip(*space.powers.products, strict=True):
            is_odd = [k % 2 for k in exponents]
            parities = set(itertools.compress(is_odd, self.terms))
            if len(parities) < 2 and all(m == 0 for m in itertools.compress(own, is_odd)):
                moments = Moments.of(
                    [m if k in parities else fmpq(0) for m, k in zip(moments.reals(), is_odd, strict=True)]
                )
        return moments

    def operator(self, space: Space) -> Operator:
        own = polynomials(space)
        own.mass()  # it refuses a measure that has too few points or moments
        return Operator(own.guarded(lambda: own.sandwich(self.moments(own).balls()), matrix_accuracy))

    def facts(self, space: Space) -> Facts:
        if not (exact := self._exact(polynomials(space))):
            return Facts()
        unit, gram, moments = exact
        a, b = (fmpq_mat(polynomials(space).powers.hankel(part)) for part in (moments, gram))
        return PencilFacts(Pencil(a, b, gram[: space.size], ZERO, unit, unit))


@dataclass(frozen=True, eq=False)
class Pure(Constructed):
    """|φ⟩⟨φ| for a polynomial φ; None stands for the constant 1, which needs no polynomial basis."""

    terms: list[Exact] | None = None
    name: str = "φ = 1"

    def __str__(self) -> str:
        return f"the pure state {self.name}"

    def vector(self, space: Space) -> Vector:
        """Return the coordinates of φ."""
        return space.means() if self.terms is None else coordinates(polynomials(space), self.terms)

    def operator(self, space: Space) -> Operator:
        row = matrix_of([self.vector(space)])
        return Operator(row.transpose() * row)

    def facts(self, space: Space) -> Facts:
        own, size = polynomials(space), space.size
        split = own.known_moments(ONE, own.count).rational()
        terms = self.terms or [fmpq(1)]
        if not split or not is_rational(terms) or own.evidence.noise:
            return _RankOne() if size > 1 else Facts()
        gram = fmpq_mat(own.powers.hankel(split[1]))
        image = gram * fmpq_mat(size, 1, [*terms, *[fmpq(0)] * size][:size])
        pencil = Pencil(image * image.transpose(), gram, split[1][:size], ZERO, split[0], split[0])
        return _RankOnePencil(pencil) if size > 1 else PencilFacts(pencil)


class _RankOne(Facts):
    """The eigenvalues are ⟨φ²⟩ > 0 and zero."""

    def has_distinct(self, count: int) -> bool:
        return count == 2

    def has_value(self, value: fmpq) -> bool:
        return bool(value == 0) or super().has_value(value)


class _RankOnePencil(_RankOne, PencilFacts):
    """The rank answers first, and at any size. Exact algebra answers the rest."""


@dataclass(frozen=True, eq=False, repr=False)
class DensityMatrix(Shown):
    """ρ(x, y) = Σ λ_i·ψ_i(x)·ψ_i(y). `values` are its distinct eigenvalues, which may be negative."""

    values: Values
    multiplicities: tuple[int, ...]
    _spectrum: Spectrum = field(repr=False)

    def _reports(self) -> Iterable[Report]:
        columns = with_multiplicities({"eigenvalue": self.values}, self.multiplicities)
        return [table(f"Density matrix of {subject(self._spectrum)}", columns)]

    @property
    def guarantee(self) -> Guarantee:
        """How the digits of `values` are known."""
        return self.values.guarantee

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The values that could not be decided, with their bounds."""
        return self.values.undecided

    @functools.cached_property
    def eigenfunctions(self) -> Eigenfunctions:
        """All n eigenfunctions."""
        return eigenfunctions(self._spectrum, self.values, self.multiplicities)

    @isolated
    def __call__(self, x: PointsLike, y: PointsLike) -> Value | ValueArray:
        """Return ρ(x, y). Arrays of points are broadcast against each other."""
        spectrum, space = self._spectrum, self._spectrum.space

        def column(pairs: list[tuple[Point, Point]]) -> Column:
            matrix, distinct = spectrum.operator().whole(), list(dict.fromkeys(itertools.chain(*pairs)))
            basis = basis_rows(space, distinct)
            states, images = (dict(zip(distinct, rows(part), strict=True)) for part in (basis, basis * matrix))
            size = norm_bound(basis.entries()) ** 2 * norm_bound(matrix.entries())
            return Column([dot(states[left], images[right]) for left, right in pairs], scale=size)

        return numbers_at("rho", column, paired(as_places(x, space), as_places(y, space)), space, spectrum.grid)

    @property
    def trace(self) -> Value:
        """The sum of all n eigenvalues, which is ⟨ρ(x, x)⟩."""
        return spur(self)

    @isolated
    def moments(self, basis: BasisLike = "monomial") -> Values:
        """Return ⟨Q_l⟩_P, l ≤ 2n − 2, for the signed measure whose Gram matrix is this operator."""
        spectrum = forked(self._spectrum)
        space, f, chosen = in_one_variable(spectrum.space), spectrum.f, as_basis(basis)
        if isinstance(f, Pure):
            raise InputError("a pure state is not, in general, the Gram matrix of a measure, so it has no moments")

        def column() -> Column:
            if not isinstance(f, Producing):
                return Column(space.basis_moments(space.kernel(), chosen, space.count))
            return Column(f.moments(space).in_basis(chosen, space.frame).reals())

        return spectrum.values("moments", column)


@operator_of.register
def _operator_of_density_matrix(rho: DensityMatrix) -> Spectrum:
    return rho._spectrum


def _published(space: PowerSpace, f: Christoffel | Constructed, digits: int) -> DensityMatrix:
    spectrum = Spectrum(space, f, Decimals(digits))
    values = spectrum.publish(lambda: {"values": spectrum.nodes()})["values"]
    assert spectrum.multiplicities
    return DensityMatrix(values, spectrum.multiplicities, spectrum)


@isolated
def density_matrix(
    P: FunctionLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
) -> DensityMatrix:
    """Return the density matrix with ρ(x, x) = P(x), for a polynomial of degree at most 2n − 2 (Theorem 3).

    P = "christoffel" gives ρ_K instead, whose matrix is ⟨Q_j|K|Q_k⟩.
    """
    space = as_space(as_measure(measure, on), n, degree)
    if names_christoffel(P):
        return _published(space, Christoffel(), digits)
    tree = as_formula_in(space.measure.variables, P, "P")
    return _published(space, Producing(space.terms_of(tree, "P", product=True), f"P = {tree}"), digits)


@isolated
def pure_state(
    phi: FunctionLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    degree: int | None = None,
    on: NumbersLike | None = None,
) -> DensityMatrix:
    """Return |φ⟩⟨φ| for a polynomial φ of degree below n. With φ = 1 it gives the ordinary Lebesgue weights."""
    space = as_space(as_measure(measure, on), n, degree)
    tree = as_formula_in(space.measure.variables, phi, "phi")
    if not any(terms := space.terms_of(tree, "phi")):
        raise InputError("phi is zero, which is no state")
    return _published(space, Pure(terms, f"φ = {tree}"), digits)
