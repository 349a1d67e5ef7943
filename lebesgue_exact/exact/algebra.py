"""The eigenproblem ⟨Q_j|f|Q_k⟩α = λ⟨Q_j|Q_k⟩α over a field of constants, in the monic orthogonal polynomials π_k.

There the Gram matrix is H = diag(h_k). The resolvent (z·H − F)⁻¹ has the residue R(λ) = Σ α·αᵀ at an eigenvalue λ,
summed over its eigenvectors. So each formula of the paper is a rational function of λ, the same for all nodes.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import mul

from ..bases.powers import Exponents, Powers
from ..errors import InputError
from .field import Matrix, Polynomial, Ratio, divided
from .forms import Form
from .nodes import Nodes
from .refusal import NoClosedForm
from .symbols import parameters_of, sign_of


class Algebra:
    """One eigenproblem, from ⟨m⟩ and ⟨f·m⟩ for each product m of two `powers`. `half` is what `Nodes` takes."""

    def __init__(self, powers: Powers, own: Sequence[Ratio], of_f: Sequence[Ratio], half: Ratio | None = None) -> None:
        self.field, self.powers, self.size, self.own, self.of_f = own[0].field, powers, powers.size, own, of_f
        self.members, self.norms = self._orthogonalized()
        self._half = half

    def _orthogonalized(self) -> tuple[Matrix, list[Ratio]]:
        """Return the coefficients of the π_k, and the h_k = ⟨π_k²⟩, by eliminating below the Gram diagonal."""
        field, size = self.field, self.size
        units = [[field.one * int(j == k) for k in range(size)] for j in range(size)]
        table = [row + unit for row, unit in zip(self.powers.hankel(self.own), units, strict=True)]
        for k, pivot in enumerate(table):
            if not pivot[k] or (not parameters_of(norm := field.expression(pivot[k])) and sign_of(norm) <= 0):
                raise InputError(f"no positive measure that can carry {k + 1} functions has these moments")
            for row in table[k + 1 :]:
                factor = row[k] / pivot[k]
                row[:] = [
                    entry - factor * part if part and factor else entry for entry, part in zip(row, pivot, strict=True)
                ]
        return [row[size:] for row in table], [row[k] for k, row in enumerate(table)]

    def operator_of(self, moments: Sequence[Ratio]) -> Matrix:
        """Return H⁻¹·⟨π_j|g|π_k⟩, which acts on coefficients of the π_k, from the moments ⟨g·x^k⟩."""
        left = self.field.product(self.members, self.powers.hankel(moments))
        product = self.field.product(left, list(zip(*self.members, strict=True)))
        return [
            [self.field.plain(entry / norm) for entry in row] for row, norm in zip(product, self.norms, strict=True)
        ]

    @functools.cached_property
    def operator(self) -> Matrix:
        """M = H⁻¹·F."""
        return self.operator_of(self.of_f)

    @functools.cached_property
    def _resolvent(self) -> tuple[Polynomial, list[Matrix]]:
        """Return det(z − M) and the coefficients of adj(z − M), by Faddeev and LeVerrier."""
        field, size = self.field, self.size
        characteristic, adjugate, power = [field.one], [], [[field.zero] * size] * size
        for k in range(1, size + 1):
            adjugate.append(
                [[e + characteristic[-1] if i == j else e for j, e in enumerate(row)] for i, row in enumerate(power)]
            )
            before, power = field.work, field.product(self.operator, adjugate[-1])
            field.expect((size - k) * (field.work - before))
            characteristic.append(-field.trace(power) / k)
        return characteristic[::-1], adjugate[::-1]

    @functools.cached_property
    def nodes(self) -> Nodes:
        """The eigenvalues."""
        return Nodes(self.field, self.field.in_z(self._resolvent[0]), self._half)

    @property
    def weight(self) -> Ratio:
        """⟨ψ⟩², summed over the eigenspace of z."""
        return self.overlap(0, self.unit(0))

    @functools.cached_property
    def _slope(self) -> Ratio:
        """χ·ψ′/ψ for the square-free part ψ of χ: dividing adj(z − M) by it gives the residue at any root."""
        field, square_free = self.field, self.nodes.square_free
        return field.in_z(self._resolvent[0]) / square_free * field.whole(square_free.top.derivative(0))

    def applied(self, operator: Matrix, vector: Sequence[Ratio]) -> list[Ratio]:
        """Return operator·vector."""
        return [self.field.dot(row, vector) for row in operator]

    def inner(self, left: Sequence[Ratio], right: Sequence[Ratio]) -> Ratio:
        """Return ⟨left|right⟩ for two vectors of coefficients of the π_k."""
        return self.field.dot(left, map(mul, self.norms, right))

    def trace(self, left: Matrix, right: Matrix) -> Ratio:
        """Return Spur(left·right)."""
        return self.field.dot(itertools.chain(*left), itertools.chain(*zip(*right, strict=True)))

    def expectation(self, operator: Matrix) -> Ratio:
        """Return ⟨ψ|operator|ψ⟩, summed over the eigenspace of z."""
        return self.field.in_z([self.trace(part, operator) for part in self._resolvent[1]]) / self._slope

    def monomials(self, point: Sequence[Ratio]) -> list[Ratio]:
        """Return each product of two powers at a point."""
        return [math.prod(map(pow, point, each), start=self.field.one) for each in self.powers.products]

    def localized(self, point: Sequence[Ratio]) -> list[Ratio]:
        """Return the coefficients of the reproducing kernel at a point: π_k(point)/h_k."""
        values = self.applied(self.members, self.monomials(point))
        return [value / norm for value, norm in zip(values, self.norms, strict=True)]

    def composed(self, polynomial: Polynomial, frames: Sequence[tuple[Ratio, Ratio]]) -> Polynomial:
        """Return the coefficients in t of a polynomial in x = centre + half·t, for each variable."""
        field, found = self.field, defaultdict[Exponents, Ratio](lambda: self.field.zero)
        for c, exponents in zip(polynomial, self.powers.products, strict=False):
            lines = [field.coefficients(field.in_z([*frame]) ** k) for frame, k in zip(frames, exponents, strict=True)]
            for choice in itertools.product(*map(enumerate, lines)) if c else ():
                found[tuple(k for k, _ in choice)] += math.prod((part for _, part in choice), start=c)
        return [found[each] for each in self.powers.products[: len(polynomial)]]

    def project(self, vector: Sequence[Ratio], rows: Iterable[int] | None = None) -> list[Ratio]:
        """Return the part of Σ vector_k·π_k in the eigenspace of z, as coefficients of the π_k: R·H·vector."""
        field, adjugate = self.field, self._resolvent[1]
        chosen = range(self.size) if rows is None else rows
        return [field.in_z([field.dot(part[j], vector) for part in adjugate]) / self._slope for j in chosen]

    def unit(self, k: int) -> list[Ratio]:
        """Return the coefficients of π_k itself."""
        return [self.field.one * int(j == k) for j in range(self.size)]

    def overlap(self, k: int, vector: Sequence[Ratio]) -> Ratio:
        """Return ⟨π_k|ψ⟩⟨ψ|vector⟩, summed over the eigenspace of z."""
        return self.norms[k] * self.project(vector, [k])[0]

    def coordinates(self, polynomial: Polynomial) -> list[Ratio]:
        """Return the coefficients in the π_k of a polynomial of degree below n."""
        rest, found = [*polynomial, *[self.field.zero] * self.size][: self.size], []
        for member in reversed(self.members):
            found.append(rest.pop())
            rest = [entry - found[-1] * part for entry, part in zip(rest, member, strict=False)]
        return found[::-1]

    def polynomial_weight(self, polynomial: Polynomial, frames: Sequence[tuple[Ratio, Ratio]]) -> Ratio:
        """Return w_(P) at the node z, with P split as in the numeric rule. P = 1 gives the weight.

        In one variable that is q·π_{n−1} + r. In several, each power of the frames' t is split in two.
        """
        if len(frames) == 1:
            quotient, remainder = map(self.coordinates, divided(polynomial, self.members[-1]))
            return self.overlap(self.size - 1, quotient) + self.overlap(0, remainder)
        back = [(-centre / half, self.field.one / half) for centre, half in frames]
        units = {
            each: self.coordinates(self.composed(self.unit(k), back)) for k, each in enumerate(self.powers.exponents)
        }
        terms = zip(self.composed(polynomial, frames), map(self.powers.halves, self.powers.products), strict=False)
        return sum((c * self.inner(units[j], self.project(units[k])) for c, (j, k) in terms if c), self.field.zero)

    def eigenvectors(self, form: Form) -> Iterator[tuple[list[int], list[tuple[Polynomial, Ratio]]]]:
        """Yield the places of some roots, and their echelon basis: each vector in x, and the square of its norm.

        The basis is orthogonal whichever pivots are taken, so one that may be zero at a root is passed over there.
        """
        waiting: list[tuple[list[int], int, list[tuple[list[Ratio], Ratio]]]] = [([*range(form.factor.degree)], 0, [])]
        while waiting:
            places, k, found = waiting.pop()
            if len(found) == form.factor.multiplicity:
                yield places, [(self.field.product([vector], self.members)[0], square) for vector, square in found]
                continue
            if k == self.size:
                raise NoClosedForm("no pivot for an eigenfunction could be told from zero")
            vector = self.project(self.unit(k))
            for other, square in found:
                share = other[k] * self.norms[k] / square
                vector = [entry - share * part for entry, part in zip(vector, other, strict=True)]
            zeros = form.possible_zeros(vector[k])
            if passed := [place for place in places if place in zeros]:
                waiting.append((passed, k + 1, found))
            if taken := [place for place in places if place not in zeros]:
                waiting.append((taken, k + 1, [*found, (vector, vector[k] * self.norms[k])]))

    def kernel(self) -> Matrix:
        """Return G⁻¹ in the monomials: the coefficients of Σ π_k(x)·π_k(y)/h_k."""
        scaled = [[c / norm for c in member] for member, norm in zip(self.members, self.norms, strict=True)]
        return self.field.product(list(zip(*self.members, strict=True)), scaled)

    def density_moments(self, polynomial: Polynomial) -> list[Ratio]:
        """Solve P(x) = ρ(x, x) for ⟨x^l⟩_P. The system's matrix holds the coefficients of the squared kernel."""
        field, count, kernel = self.field, len(self.own), self.kernel()
        index = self.powers.hankel(range(count))
        system = [[field.zero] * count for _ in range(count)]
        entries = [(j, s, entry) for j, row in enumerate(kernel) for s, entry in enumerate(row) if entry]
        for (j, s, left), (k, t, right) in itertools.product(entries, repeat=2):
            system[index[j][k]][index[s][t]] += left * right
        return [row[0] for row in field.solve(system, [[c] for c in [*polynomial, *[field.zero] * count][:count]])]
