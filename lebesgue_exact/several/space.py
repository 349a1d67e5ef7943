"""What all spaces of polynomials in several variables share."""

import contextlib
import functools
import itertools
import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence

from flint import arb_mat, fmpq

from ..bases.powers import Exponents, Powers
from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, ZERO, Term, Undefined, add, multiply, term
from ..expressions.aliases import FunctionLike
from ..expressions.constants import Exact, stored
from ..expressions.expansion import expanded
from ..expressions.meaning import constant_value
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..expressions.variables import as_formula_in, as_point_in, listed
from ..measures.base import Frame, Measure
from ..measures.discrete import is_rational
from ..measures.observables import Christoffel, Observable, Samples
from ..moments.power_space import Integrand, PowerSpace, matrix_accuracy
from ..moments.space import Listing, Operator, Pencil, Point, Symmetry
from ..precision.balls import Real, Vector, matrix_of, rows
from .arrays import outer
from .separation import anywhere, separated
from .sums import Atoms, exact_value
from .symmetry import Motion, in_t, motions, symmetry_of, with_zeros


class SeveralSpace(PowerSpace):
    """A point has one coordinate for each variable, and each variable has its own t."""

    point_axes = 1

    def __init__(self, measure: Measure, powers: Powers) -> None:
        super().__init__(measure, powers)
        self._guard = 3 * (sum(powers.sizes) if powers.degree is None else powers.degree) + 16

    @abstractmethod
    def orthonormalizer(self) -> arb_mat:
        """Return the lower triangular T with p_j = Σ T_jk·(power k), with no guard bits."""

    def members(self) -> list[Vector]:
        return self.remembered("members", lambda: rows(self.guarded(self.orthonormalizer, matrix_accuracy)))

    def plain_moments(self, f: Integrand, count: int) -> list[Real]:
        return self.moments(f, count).reals()

    def sandwich(self, moments: Vector) -> arb_mat:
        change = self.orthonormalizer()
        return change * matrix_of(self.powers.hankel(moments)) * change.transpose()

    def _matrix(self, f: Observable) -> arb_mat:
        """Return ⟨p_j|f|p_k⟩."""
        return self.guarded(lambda: self.sandwich(self.moments(self.factor(f), self.count).balls()), matrix_accuracy)

    def operator(self, f: Observable) -> Operator:
        return self.remembered(("operator", f), lambda: self._operator(f))

    def _operator(self, f: Observable) -> Operator:
        if isinstance(f, Tree) and not f.symbols:
            self.orthonormalizer()  # it refuses a measure that cannot carry the basis
            return Operator(arb_mat(self.size, self.size), constant_value(f))
        matrix, symmetry = self._matrix(f), self._symmetry(f)
        return Operator(matrix) if symmetry is None else Operator(with_zeros(matrix, symmetry), symmetry.centre)

    @abstractmethod
    def _is_kept_by(self, motion: Motion) -> bool:
        """Return whether a motion is shown to map the measure to itself."""

    def _absent(self, f: Observable) -> list[int]:
        """Return the axes whose functions only repeat the space, as f does not tell them apart."""
        return []

    def _symmetry(self, f: Observable) -> Symmetry | None:
        """Return the symmetries of an expression or of K. Measures that look alike within some noise may differ."""

        def find() -> Symmetry | None:
            absent = self._absent(f)
            copies = math.prod(self.powers.sizes[axis] for axis in absent)
            allowed = list(filter(self._is_kept_by, motions(self.powers, absent)))
            with contextlib.suppress(Undefined):  # in a branch that is never taken
                formula = in_t(f, self.measure.frames) if isinstance(f, Tree) else None
                return symmetry_of(formula, allowed, self.powers, copies)
            return None

        if self.evidence.noise or not (isinstance(f, Christoffel) or (isinstance(f, Tree) and f.symbols)):
            return None
        return self.remembered(("symmetry", f), find, exact=True)

    def centre_at(self, f: Observable, point: Point) -> Term | None:
        if (symmetry := self._symmetry(f)) is None:
            return None
        # A move that keeps the value of each first power there keeps that of every power.
        t = list(map(Frame.t, self.measure.frames, as_point_in(self.measure.variables, point)))
        values = {k: t[each.index(1)] for k, each in enumerate(self.powers.exponents) if sum(each) == 1}
        for targets, signs, parity, _ in symmetry.moves:
            if parity < 0 and all(signs[k] * values[targets[k]] == value for k, value in values.items()):
                return symmetry.centre
        return None

    def powers_at(self, point: Point) -> list[Exact]:
        coordinates = map(Frame.t, self.measure.frames, as_point_in(self.measure.variables, point))
        tables = [[t**k for k in range(size)] for t, size in zip(coordinates, self.powers.sizes, strict=True)]
        return list(map(stored, outer(tables, self.powers.exponents)))

    def holds(self, f: Tree) -> bool:
        terms = polynomial_terms(f, self.measure.frames)
        return terms is not None and set(terms) <= set(self.powers.exponents)

    def terms_of(self, polynomial: FunctionLike, name: str, *, product: bool = False) -> list[Exact]:
        variables, allowed = self.measure.variables, self.powers.products if product else self.powers.exponents
        tree = as_formula_in(variables, polynomial, name)
        if (terms := polynomial_terms(tree, self.measure.frames)) is None:
            raise InputError(f"{name} must be a polynomial in {listed(variables)}, not {excerpt(tree)}")
        if beyond := set(terms) - set(allowed):
            culprit, role = monomial(variables, max(beyond)), "a product of two members" if product else "a member"
            raise InputError(f"{name} has the term {culprit}, which is not {role} of the basis with {self.powers}")
        length = max((k for k, each in enumerate(allowed) if each in terms), default=0) + 1
        return [terms.get(each, fmpq(0)) for each in allowed[:length]]

    def exact_form(self, f: Observable) -> Pencil | Listing | None:
        if isinstance(f, Tree) and not f.symbols:
            mass = None if self.evidence.noise else self.known_moments(ONE, 1).rational()
            return Listing([constant_value(f)] * self.size, [mass and mass[0] * mass[1][0], *[ZERO] * (self.size - 1)])
        if self.evidence.estimated or self.evidence.noise:
            return None
        return self._listing(f) or self.pencil(f)

    @abstractmethod
    def _only_atoms(self) -> Atoms | None:
        """Return the atoms, if there are only as many as functions."""

    def _listing(self, f: Observable) -> Listing | None:
        """With as many points as functions, the value-nodes are the values at the points."""
        if not (atoms := self._only_atoms()) or not is_rational(masses := atoms.weights):
            return None
        weights = list(map(term, masses))
        if isinstance(f, Tree):
            return Listing([exact_value(f, self.measure.variables, point) for point in atoms.points], weights)
        if isinstance(f, Samples):
            return Listing(list(map(term, itertools.compress(f.values, atoms.is_kept))), weights)
        return Listing(weights, weights) if isinstance(f, Christoffel) else None


def monomial(variables: Sequence[Term], exponents: Exponents) -> Tree:
    """Return x^j·y^k⋯, with its factors in that order."""
    factors = [variable**k for variable, k in zip(variables, exponents, strict=True) if k]
    return Tree("*", *factors) if len(factors) > 1 else multiply(*factors)


@functools.lru_cache(maxsize=64)
def polynomial_terms(f: Tree, frames: tuple[Frame, ...]) -> dict[Exponents, Exact] | None:
    """Return the coefficients in t that are not zero, or None if f is not written as a polynomial."""
    parts: dict[Exponents, list[Term]] = defaultdict(list)
    for summand in separated(f, anywhere(len(frames))):
        if not summand.is_separated:
            return None
        lists = [coefficients(block.f, *frame) for block, frame in zip(summand.blocks, frames, strict=True)]
        if None in lists:
            return None
        for choice in itertools.product(*([pair for pair in enumerate(each or ()) if pair[1]] for each in lists)):
            exponents, factors = zip(*choice, strict=True)
            parts[exponents].append(multiply(summand.coefficient, *factors))
    totals = {exponents: expanded(add(*terms)) for exponents, terms in parts.items()}
    return {exponents: stored(total) for exponents, total in totals.items() if total}
