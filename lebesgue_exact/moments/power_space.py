"""A space that is spanned by powers of t, in any number of variables. The moments of their products say all."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from flint import arb, arb_mat, fmpq_mat

from ..bases.basis import Basis
from ..bases.powers import Powers
from ..errors import Imprecise, InputError
from ..expressions.algebra import ONE, add
from ..expressions.aliases import FunctionLike
from ..expressions.constants import Exact
from ..expressions.tree import Tree
from ..limits import MAX_WORKING_BITS
from ..measures.base import Measure
from ..measures.observables import Christoffel, Elements, Observable
from ..precision.balls import Real, Vector, height, magnitude
from ..precision.context import precision, working
from .combination import Moments, proportion
from .space import Pencil, Point, Space

_T = TypeVar("_T")
Integrand: TypeAlias = Any  # a Tree, or whatever else a space's `factor` and `kernel` return


class PowerSpace(Space):
    """The p_k come from the `powers` by Gram–Schmidt, so p_0 is constant.

    Polynomials and moments are lists with one entry for each of the `powers.products`, or for the first few.
    """

    _guard: int  # bits for what is lost on the way from moments to the p_k

    def __init__(self, measure: Measure, powers: Powers) -> None:
        super().__init__(powers.size)
        self.measure, self.powers = measure, powers

    def __str__(self) -> str:
        return str(self.measure)

    def guarded(self, compute: Callable[[], _T], accuracy: Callable[[_T], float]) -> _T:
        """Return `compute()` with guard bits, adding more, for good, if its accuracy in bits falls short."""
        target = precision()
        for _ in range(2):
            with working(target + self._guard):
                try:
                    result = compute()
                except Imprecise:
                    self._guard = 2 * self._guard + target
                    continue
                missing = target - accuracy(result)
            if missing < 16 or self.evidence.noise:
                return result
            self._guard += int(min(missing, target + self._guard)) + 32
        with working(target + self._guard):
            return compute()

    @property
    def count(self) -> int:
        """The number of distinct products of two powers: 2n − 1 in one variable."""
        return len(self.powers.products)

    @abstractmethod
    def _moments(self, f: Integrand, count: int) -> Moments: ...

    def moments(self, f: Integrand, count: int) -> Moments:
        """Return ⟨t^k·f⟩ for the first `count` products t^k, at the working precision, with no guard bits."""
        known: dict[tuple[Integrand, int], Moments] = self.remembered("exact moments", dict, exact=True)
        if (f, count) in known:
            return known[f, count]
        moments = self.remembered((f, count), lambda: self._moments(f, count))
        if moments.is_exact:
            known[f, count] = moments
            heights = [height(vector[:3]) for vector in moments.terms.values()]
            self.evidence.depth = max(self.evidence.depth, 2048 + 40 * self.size + 4 * max(heights, default=0))
        elif sizes := [magnitude(ball) for ball in moments.balls() if not ball.contains(0)]:
            # Moments of very different sizes belong to nodes of very different sizes, and a small one is no zero.
            self.evidence.depth = max(self.evidence.depth, int(min(max(sizes) - min(sizes), MAX_WORKING_BITS)))
        return moments

    def known_moments(self, f: Integrand, count: int) -> Moments:
        """Return the moments if they are exact. If not, return something inexact, at little cost."""
        with working(64):
            return self.moments(f, count)

    @abstractmethod
    def plain_moments(self, f: Integrand, count: int) -> list[Real]:
        """Return the `moments` as numbers, exactly where they are rational, and with any uncertainty of the input."""

    @abstractmethod
    def mass(self) -> Real:
        """Return ⟨1⟩."""

    def covered_mass(self) -> Real:
        return self.mass()

    def means(self) -> Vector:
        return [arb(self.mass()).sqrt(), *[arb(0)] * (self.size - 1)]

    @abstractmethod
    def kernel(self, power: int = 1) -> Integrand:
        """Return a power of the Christoffel function, with no guard bits."""

    def factor(self, f: Observable) -> Integrand:
        """Return f in the form that the moment routes take, with no guard bits."""
        if isinstance(f, Elements):
            raise InputError("a matrix cannot stand for f on a measure")
        return self.remembered("kernel", self.kernel) if isinstance(f, Christoffel) else f

    @abstractmethod
    def sandwich(self, moments: Vector) -> arb_mat:
        """Return ⟨p_j p_k⟩ for the functional with these power moments, with no guard bits."""

    @abstractmethod
    def members(self) -> list[Vector]:
        """Return the coefficients in t of each p_k."""

    @abstractmethod
    def in_basis(self, basis: Basis) -> arb_mat:
        """Return the matrix whose k-th row holds the coefficients of p_k in a basis, taken in each variable."""

    @abstractmethod
    def powers_at(self, point: Point) -> list[Exact]:
        """Return the value of each power at a point."""

    @abstractmethod
    def holds(self, f: Tree) -> bool:
        """Return whether an expression is shown to be a member of the space."""

    @abstractmethod
    def terms_of(self, polynomial: FunctionLike, name: str, *, product: bool = False) -> list[Exact]:
        """Return the coefficients in t of a user's member of the space or, with `product`, of a product of two."""

    def pencil(self, f: Observable) -> Pencil | None:
        """Return the problem over the rationals, if its moments are rational up to a shift and common factors."""
        if isinstance(f, Christoffel):
            return None
        own, of_f = self.known_moments(ONE, self.count).rational(), self.known_moments(f, self.count)
        if not own or not of_f.is_exact:
            return None
        unit, gram = own
        ratios = {key: proportion(vector, gram) for key, vector in of_f.terms.items()}
        shift = add(*[key * ratio for key, ratio in ratios.items() if ratio is not None])
        if not (rest := Moments(of_f.count, {k: v for k, v in of_f.terms.items() if ratios[k] is None}).rational()):
            return None
        matrices = fmpq_mat(self.powers.hankel(rest[1])), fmpq_mat(self.powers.hankel(gram))
        return Pencil(*matrices, gram[: self.size], shift / unit, rest[0] / unit, unit)


def matrix_accuracy(matrix: arb_mat) -> float:
    """Return the bits of the last row, where the loss is worst, relative to the largest entry seen."""
    last = [matrix[matrix.nrows() - 1, k] for k in range(matrix.ncols())]
    worst = max(magnitude(entry.rad()) for entry in last)
    known = [magnitude(entry) for entry in [*last, matrix[0, 0], matrix[0, len(last) // 2]] if not entry.contains(0)]
    # With no entry known the matrix may be zero, and only the precision driver should pay to find out.
    return max(known) - worst if known else math.inf
