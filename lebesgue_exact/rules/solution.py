"""A problem's true rule, which can be enclosed at any precision and rounded onto any grid."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from flint import fmpq

from ..analyses.coordinates import in_one_variable
from ..analyses.forks import forked
from ..analyses.sums import rule_sum
from ..bases.powers import Powers
from ..calculus.symmetry import Parity, parity
from ..eigen.spectrum import Spectrum
from ..errors import InputError, warn
from ..expressions.algebra import INFINITY, x
from ..expressions.callables import BlackBox
from ..expressions.polynomials import degree_bound
from ..expressions.tree import Tree
from ..gauss.kinds import Kind, naming_largest_n
from ..gauss.rule import GaussRule
from ..limits import MAX_DENSE_SIZE, check_memory, checked_count
from ..measures.base import Measure
from ..measures.observables import Elements, Observable
from ..moments.polynomial_space import PolynomialSpace
from ..moments.power_space import PowerSpace
from ..moments.uncertain import space_for
from ..precision.context import working
from ..precision.driver import Column, settle
from ..precision.rounding import Binary, Grid
from ..precision.values import Value, Values, exactly, joined
from ..several.choice import space_of
from ..several.tensor import TensorRule
from .matrices import Attributes, Gram


@dataclass(frozen=True, eq=False)
class Solution:
    """The operator f on its space, and for f = x the rule that its recurrence gives more cheaply."""

    spectrum: Spectrum
    gauss: GaussRule | None = None

    @property
    def source(self) -> Spectrum | GaussRule:
        """What encloses the nodes and the weights."""
        return self.gauss or self.spectrum

    @property
    def arguments(self) -> GaussRule | TensorRule | None:
        """The rule, if its nodes are arguments and not values."""
        return self.gauss

    @property
    def eigenproblem(self) -> Spectrum:
        """The spectrum, for what needs its eigenfunctions."""
        if self.gauss and not self.gauss.kind.is_gauss:
            raise InputError(f"a {self.gauss.kind.title} rule is not the spectrum of an operator; use a Gauss rule")
        if self.spectrum.space.size > MAX_DENSE_SIZE:
            raise InputError(f"this needs the eigenfunctions, for which n is limited to {MAX_DENSE_SIZE:,}")
        return self.spectrum

    @functools.cached_property
    def for_christoffel(self) -> Spectrum:
        """The fork in which the moments of K are computed, once."""
        return forked(self.eigenproblem)

    @functools.cached_property
    def rounded(self) -> tuple[Values, Values]:
        """The nodes and weights on the problem's own grid. They fix the rows."""
        publish = self.spectrum.settle if self.arguments else self.spectrum.publish
        return nodes_and_weights(publish(self.columns))

    def columns(self) -> dict[str, Column]:
        """Enclose the nodes and the weights."""
        return {"nodes": self.source.nodes(), "weights": self.source.weights()}

    def apart(self) -> "Solution":
        """Return the same on a fork, so that what is estimated there lowers no guarantee here."""
        spectrum = forked(self.spectrum)
        return Solution(spectrum, self.gauss and GaussRule(in_one_variable(spectrum.space), self.gauss.kind))

    def integral(self, g: Tree | BlackBox) -> Value:
        """Return Σ w_i·g(node_i)."""
        # What g has to admit concerns this sum alone, not the rule.
        source, evidence = self.source, self.spectrum.space.evidence.copy()

        def column() -> dict[str, Column]:
            total, size = rule_sum(source.nodes().entries, source.weights().entries, g, source.facts, evidence)
            return {"integral": Column([total], lambda _, value: self._sum_is(g, value), scale=size)}

        return settle(column, self.spectrum.grid, evidence)["integral"][0]

    @functools.cached_property
    def degree(self) -> int | float | None:
        """The highest degree of exactness that is proved, for a rule whose nodes are arguments."""
        twin = self.apart().arguments
        return twin.degree() if twin else None

    def _is_exact_for(self, degree: float) -> bool:
        promised = self.gauss.kind.degree(self.gauss.size) if self.gauss else 1
        return degree <= promised or (math.isfinite(degree) and degree <= (self.degree or 0))

    def _sum_is(self, g: Tree | BlackBox, value: fmpq) -> bool:
        """Prove the value of a sum: by symmetry, or from the moments where the rule is exact."""
        space, f = self.spectrum.space, self.spectrum.f
        if not isinstance(g, Tree) or not isinstance(space, PowerSpace) or space.evidence.noise:
            return False
        if isinstance(f, Tree) and self._is_exact_for(degree_bound(g)):
            return bool(space.known_moments(g.replaced({x: f}), 1).first() == value)
        centre = self.gauss.centre() if self.gauss else self.spectrum.states().centre
        return value == 0 and centre is not None and parity(g, centre, INFINITY, True) == Parity(-1)


def nodes_and_weights(columns: Mapping[str, Values]) -> tuple[Values, Values]:
    """Return the rounded columns of a solution as a pair. Several columns of coordinates make points."""
    return joined([column for name, column in columns.items() if name != "weights"]), columns["weights"]


def solved(f: Observable, measure: Measure | Attributes | Gram, n: int, kind: Kind, grid: Grid) -> Solution:
    """Return the solution of a problem, with its nodes and weights rounded."""
    # A Lebesgue rule needs moments up to degree 2n − 2, as a Radau rule does.
    with naming_largest_n(kind if f == x else Kind("radau"), n):
        if f == x and isinstance(measure, Measure):
            solution = _gauss(space_for(measure, n), kind, grid)
        else:
            solution = _lebesgue(f, measure, n, grid)
        return finished(solution)


def solved_in_several(f: Observable, measure: Measure, powers: Powers, grid: Grid) -> Solution:
    """Return the solution of a Lebesgue problem in several variables, with its nodes and weights rounded."""
    check_memory(powers.size, grid.digits)
    return finished(Solution(Spectrum(space_of(measure, powers, f), f, grid)))


def finished(solution: Solution) -> Solution:
    """Round the nodes and the weights, and say what is unusual about them."""
    (nodes, weights), grid = solution.rounded, solution.spectrum.grid
    if solution.arguments:
        with working(solution.spectrum.space.evidence.start):
            solution.arguments.warn_of_outer_nodes()
        warn_of_negative(weights, "weights")
    if isinstance(grid, Binary):
        check_range(nodes, weights, grid)
    return solution


def _gauss(space: PolynomialSpace, kind: Kind, grid: Grid) -> Solution:
    spectrum = Spectrum(space, x, grid)
    spectrum.multiplicities = (1,) * space.size
    return Solution(spectrum, GaussRule(space, kind))


def _lebesgue(f: Observable, measure: Measure | Attributes | Gram, n: int, grid: Grid) -> Solution:
    check_memory(checked_count("n", n, MAX_DENSE_SIZE), grid.digits)
    if isinstance(measure, Gram) != isinstance(f, Elements):
        raise InputError("a matrix for f and a Gram matrix go together")
    if not isinstance(measure, Measure):
        return Solution(Spectrum(measure.space_for(f), f, grid))
    space = space_for(measure, n, f)
    space.expect_clusters(f)
    return Solution(Spectrum(space, f, grid))


def warn_of_negative(weights: Values, name: str) -> None:
    """Say so if some weights are negative."""
    if count := sum(weight < 0 for weight in weights):
        warn(f"{count} of the {len(weights)} {name} {'is' if count == 1 else 'are'} negative")


def check_range(nodes: Values, weights: Values, grid: Binary) -> None:
    """Refuse a number that overflows a binary type, and warn of weights that underflow it."""
    for value in itertools.chain(*nodes.columns("nodes").values(), weights):
        str(value)  # it refuses an overflow
    if tiny := sum(str(weight) != "0" and abs(exactly(weight)) < grid.least_normal for weight in weights):
        warn(f"{tiny} of the weights underflow {grid.name}: they are subnormal, or rounded to zero")
