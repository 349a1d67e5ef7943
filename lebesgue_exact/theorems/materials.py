"""What the checks work on: a rule's printed numbers as balls, and its problem restated in plain powers."""

import functools

from flint import arb, arb_mat

from ..analyses.coordinates import polynomials
from ..eigen.states import Eigenstates
from ..errors import InputError
from ..expressions.algebra import ONE
from ..expressions.constants import real
from ..expressions.literals import read_number
from ..measures.observables import Christoffel, Observable
from ..moments.matrix_spaces import GramSpace
from ..moments.power_space import PowerSpace
from ..precision.balls import Vector, matrix_of
from ..precision.context import precision, working
from ..precision.values import Value, exactly, rounding_interval
from ..rules.rule import Rule
from ..rules.solution import Solution


def ball_of(value: Value) -> arb:
    """Return all the numbers that round to a printed one."""
    printed = rounding_interval(value)
    if doubt := value.undecided:
        bounds = arb(read_number(doubt.lower)).union(arb(read_number(doubt.upper)))
        if bounds.overlaps(printed):  # bounds that contradict the digits do not excuse them
            return bounds.union(arb(exactly(value)))
    return printed


class Materials:
    """Everything is computed when first needed, at the working precision."""

    def __init__(self, rule: Rule, solution: Solution) -> None:
        self.rule, self.solution, self.space = rule, solution, solution.spectrum.space
        self.size = self.space.size
        self.coordinates = [list(map(ball_of, column)) for column in rule.nodes.columns("nodes").values()]
        self.nodes, self.weights = self.coordinates[0], list(map(ball_of, rule.weights))
        self.total = sum(self.weights, arb(0))
        self.each_node = [
            node for node, count in zip(self.nodes, rule.multiplicities, strict=True) for _ in range(count)
        ]

    @property
    def f(self) -> Observable:
        """The function."""
        return self.rule.problem.observable

    @property
    def states(self) -> Eigenstates:
        """The enclosed eigenstates; a rule that has none is refused."""
        return self.solution.eigenproblem.states()

    def moments(self, f: Observable, count: int) -> Vector:
        """Return ⟨t^k·f⟩ straight from the integrals or sums."""
        space = polynomials(self.space)
        with working(precision() + 4 * sum(space.powers.sizes) * isinstance(f, Christoffel)):
            return [arb(m) for m in space.plain_moments(space.factor(f), count)]

    def _matrix(self, f: Observable) -> arb_mat:
        space = polynomials(self.space)
        return matrix_of(space.powers.hankel(self.moments(f, space.count)))

    @functools.cached_property
    def pencil(self) -> tuple[arb_mat, arb_mat, Vector]:
        """⟨Q_j|f|Q_k⟩, ⟨Q_j|Q_k⟩ and ⟨Q_k⟩ in the powers of t, or in the basis that was given."""
        space = self.space
        _ = self.states
        if isinstance(space, GramSpace):
            assert space.gram is not None
            gram = matrix_of([list(map(real, row)) for row in space.gram])
            means = [arb(real(mean)) for mean in space.averages]
            if not isinstance(self.f, Christoffel):
                return matrix_of([list(map(real, row)) for row in space.elements(self.f)]), gram, means
            back = self._members.inv()
            return back * space.operator(self.f).whole() * back.transpose(), gram, means
        gram = self._matrix(ONE)
        return self._matrix(self.f), gram, [gram[0, k] for k in range(gram.ncols())]

    @functools.cached_property
    def _members(self) -> arb_mat:
        if isinstance(self.space, PowerSpace):
            return matrix_of(self.space.members())
        if not isinstance(self.space, GramSpace) or (change := self.space.orthonormalizer()) is None:
            raise InputError("the basis is unknown")
        return change

    @functools.cached_property
    def vectors(self) -> arb_mat:
        """The coefficients α of each eigenfunction in the basis of `pencil`, as rows."""
        return self.states.matrix * self._members
