"""What balls cannot show: that eigenvalues coincide, or that a node or a weight is exactly some rational.

Every answer is either True, which is a proof, or False, which only means "not shown".
"""

import contextlib
import functools
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, nmod, nmod_mat

from ..calculus.zeros import polynomial_zeros
from ..errors import Unproved
from ..expressions.algebra import Term, add, term
from ..expressions.constants import compare, in_order, real
from ..expressions.expansion import rational_ratio
from ..moments.recurrence import Recurrence
from ..moments.space import Listing, Pencil
from ..precision.balls import Real, Scalar, height

_PRIME = 2**61 - 1
_HIGHEST_SOLVED = 200
_MOST_WORK = 3e10  # order⁴ · bits of the entries, above which no exact characteristic polynomial is tried


class Facts:
    """Knows nothing."""

    def has_distinct(self, count: int) -> bool:
        """Return whether there are exactly so many distinct eigenvalues."""
        return False

    def has_value(self, value: fmpq) -> bool:
        """Return whether this is an eigenvalue."""
        return False

    def has_weights(self, weight: fmpq, count: int) -> bool:
        """Return whether exactly so many distinct eigenvalues have this weight."""
        return False

    def exact_values(self) -> list[Term]:
        """Return all the distinct eigenvalues as exact constants, or none of them."""
        return []


class _ResolventFacts(Facts):
    """Knows Σ w_i/(z − λ_i) = N(z)/χ(z) over the rationals, up to λ → shift + scale·λ and w → unit·w.

    With common factors removed, the roots of χ are the distinct eigenvalues and w_i = N(λ_i)/χ′(λ_i). So the
    eigenvalues of weight w are counted by the degree of gcd(χ, N − w·χ′).
    """

    def __init__(self, shift: Term, scale: Term, unit: Term) -> None:
        self.shift, self.scale, self.unit = shift, scale, unit

    @abstractmethod
    def holds(self, claim: Callable[[Scalar, Scalar, Callable[[fmpq], Scalar]], bool]) -> bool:
        """Return whether claim(χ, N, the map from rationals to their coefficients) is true."""

    @abstractmethod
    def characteristic(self) -> fmpq_poly | None:
        """Return χ, unless it costs too much."""

    def exact_values(self) -> list[Term]:
        if (chi := self.characteristic()) is None or chi.degree() > _HIGHEST_SOLVED:
            return []
        return [self.shift + self.scale * root for root in polynomial_zeros(list(map(term, chi.coeffs()))) or []]

    def has_distinct(self, count: int) -> bool:
        return self.holds(lambda chi, numerator, field: chi.degree() == count)

    def has_value(self, value: fmpq) -> bool:
        root = rational_ratio(value - self.shift, self.scale)
        return root is not None and self.holds(lambda chi, numerator, field: chi(field(root)) == 0)

    def has_weights(self, weight: fmpq, count: int) -> bool:
        share = rational_ratio(term(weight), self.unit)
        return share is not None and self.holds(
            lambda chi, numerator, field: chi.gcd(numerator - chi.derivative() * field(share)).degree() == count
        )


def _modular(value: fmpq) -> nmod:
    return nmod(value.p, _PRIME) / nmod(value.q, _PRIME)


class PencilFacts(_ResolventFacts):
    """With F = B⁻¹A, the matrix determinant lemma gives N = χ_F − χ_{F + B⁻¹uuᵀ}."""

    def __init__(self, pencil: Pencil) -> None:
        super().__init__(pencil.shift, pencil.scale, pencil.unit)
        self.pencil, self.size = pencil, pencil.a.nrows()
        self._shared: dict[bool, tuple[Scalar, Scalar, Scalar]] = {}
        self._resolvents: dict[bool, tuple[Scalar, Scalar]] = {}

    def projected_on(self, functional: list[fmpq]) -> "PencilFacts":
        """Return the facts in which a weight is the squared value of this functional on an eigenspace."""
        facts = PencilFacts(replace(self.pencil, means=functional))
        facts._shared = self._shared
        return facts

    def _resolvent(self, exact: bool) -> tuple[Scalar, Scalar]:
        def matrix(entries: list[fmpq], width: int) -> Scalar:
            shape = (self.size, width)
            return fmpq_mat(*shape, entries) if exact else nmod_mat(*shape, list(map(_modular, entries)), _PRIME)

        if exact not in self._shared:
            a, b = (matrix(part.entries(), self.size) for part in (self.pencil.a, self.pencil.b))
            f = b.solve(a)
            self._shared[exact] = b, f, f.charpoly()
        if exact not in self._resolvents:
            (b, f, chi), u = self._shared[exact], matrix(self.pencil.means, 1)
            repeated = chi.gcd(chi.derivative())
            numerator = chi - (f + b.solve(u) * u.transpose()).charpoly()
            self._resolvents[exact] = chi // repeated, numerator // repeated
        return self._resolvents[exact]

    @functools.cached_property
    def _is_affordable(self) -> bool:
        return self.size**4 * height(self.pencil.a.entries() + self.pencil.b.entries()) < _MOST_WORK

    def holds(self, claim: Callable[[Scalar, Scalar, Callable[[fmpq], Scalar]], bool]) -> bool:
        # Most claims are false, and arithmetic modulo a prime says so at almost no cost. It proves nothing.
        with contextlib.suppress(ZeroDivisionError):
            if not claim(*self._resolvent(exact=False), _modular):
                return False
        return self._is_affordable and claim(*self._resolvent(exact=True), fmpq)

    def characteristic(self) -> fmpq_poly | None:
        return self._resolvent(exact=True)[0] if self._is_affordable else None

    def resolvent_row(self, k: int) -> list[fmpq_poly]:
        """Return row k of χ(z)·(zB − A)⁻¹, if `characteristic` has given χ.

        At an eigenvalue it is χ′(λ) times that row of Σ v·vᵀ, summed over a B-orthonormal basis of the eigenspace.
        """
        # The matrix is symmetric, so the row is also a column.
        start = self.pencil.b.solve(fmpq_mat([[int(j == k)] for j in range(self.size)]))
        columns = [column.entries() for column in self.resolvent_times(start)]
        return [fmpq_poly(list(entry)) for entry in zip(*columns, strict=True)]

    def resolvent_times(self, start: fmpq_mat) -> list[fmpq_mat]:
        """Return the coefficients of 1, z, … in χ(z)·(z − F)⁻¹·start, if `characteristic` has given χ.

        At an eigenvalue it is χ′(λ) times the projection of `start` on the eigenspace.
        """
        chi, (_, f, _) = self._resolvent(exact=True)[0], self._shared[True]
        # χ(F) = 0, so Horner's scheme divides χ(z) by z − F without remainder.
        quotient = [start * 0]
        for coefficient in reversed(chi.coeffs()[1:]):
            quotient.append(f * quotient[-1] + start * coefficient)
        return quotient[:0:-1]

    def has_mean(self, functional: Sequence[fmpq], value: fmpq) -> bool:
        """Return whether ⟨φ|f|φ⟩/⟨φ|φ⟩ is this rational, where ⟨φ| takes these values on the basis."""
        mean = rational_ratio(value - self.shift, self.scale)
        if mean is None or not self._is_affordable:
            return False
        bra = fmpq_mat([list(functional)])
        state = bra * self._inverse
        return bool((state * self.pencil.a - bra * mean) * state.transpose() == fmpq_mat(1, 1))

    @functools.cached_property
    def _inverse(self) -> fmpq_mat:
        return self.pencil.b.inv()

    def factor_of(self, value: Real) -> fmpq_poly | None:
        """Return the irreducible factor of χ that has a root in the ball of an eigenvalue, if only one can."""
        root = (arb(value) - real(self.shift)) / real(self.scale)
        holders = [factor for factor in self._factors if arb_poly(factor.coeffs())(root).contains(0)]
        return holders[0] if len(holders) == 1 else None

    @functools.cached_property
    def _factors(self) -> list[fmpq_poly]:
        chi = self.characteristic()
        return [] if chi is None else [factor for factor, _ in chi.factor()[1]]

    def projectors(self) -> list[tuple[fmpq, fmpq_mat]]:
        """Return each rational eigenvalue of the pencil with Σ v·vᵀ over a B-orthonormal basis of its vectors."""
        if not self._is_affordable:
            return []
        found, a, b = [], self.pencil.a, self.pencil.b
        for root, _ in self._resolvent(exact=True)[0].roots():
            kernel, nullity = (a - b * root).numer_denom()[0].nullspace()
            basis = fmpq_mat([row[:nullity] for row in kernel.tolist()])
            found.append((root, basis * (basis.transpose() * b * basis).solve(basis.transpose())))
        return found


class RationalFacts(_ResolventFacts):
    """Is given χ, without repeated roots, and N. A weight may be zero or negative."""

    def __init__(self, chi: fmpq_poly, numerator: fmpq_poly, shift: Term, scale: Term, unit: Term) -> None:
        super().__init__(shift, scale, unit)
        self._pair = chi, numerator

    def holds(self, claim: Callable[[Scalar, Scalar, Callable[[fmpq], Scalar]], bool]) -> bool:
        return claim(*self._pair, fmpq)

    def characteristic(self) -> fmpq_poly:
        return self._pair[0]


class JacobiFacts(RationalFacts):
    """For a Gauss rule χ is π_n, and N is the polynomial of the recurrence that starts one step later."""

    def __init__(self, recurrence: Recurrence, shift: Term, scale: Term, unit: Term) -> None:
        super().__init__(recurrence.last_polynomials()[1], recurrence.last_polynomials(1)[1], shift, scale, unit)


class ListedFacts(Facts):
    """Knows every eigenvalue in closed form, and those weights that are not None."""

    def __init__(self, listing: Listing) -> None:
        self.values = in_order(listing.values)
        pairs = list(zip(listing.values, listing.weights, strict=True))
        shares = [[weight for other, weight in pairs if compare(other, value) == 0] for value in self.values]
        self.weights = [add(*filter(None, parts)) for parts in shares if None not in parts]

    def has_distinct(self, count: int) -> bool:
        return len(self.values) == count

    def has_value(self, value: fmpq) -> bool:
        return any(_is_equal(own, value) for own in self.values)

    def has_weights(self, weight: fmpq, count: int) -> bool:
        return sum(_is_equal(own, weight) for own in self.weights) == count

    def exact_values(self) -> list[Term]:
        return self.values


def _is_equal(constant: Term, value: fmpq) -> bool:
    with contextlib.suppress(Unproved):
        return compare(constant, term(value)) == 0
    return False


def facts_of(form: Pencil | Listing | None) -> Facts:
    """Return what can be learnt from an exact form of the problem."""
    if isinstance(form, Pencil):
        return PencilFacts(form)
    with contextlib.suppress(Unproved):
        return Facts() if form is None else ListedFacts(form)
    return Facts()
