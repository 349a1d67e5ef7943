"""Optimal clustering: the D-point Gauss rule of the distribution of f, carried back to x."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import TYPE_CHECKING, NamedTuple

from flint import arb, arb_mat, fmpq_mat

from ..bases.series import values_at
from ..display.results import Shown, table
from ..display.tables import Report
from ..eigen.facts import PencilFacts
from ..eigen.solve import is_odd
from ..eigen.spectrum import Constructed, Spectrum
from ..eigen.tridiagonal import dense_pairs
from ..errors import Imprecise, InputError
from ..expressions.algebra import ZERO
from ..expressions.aliases import PointsLike
from ..expressions.constants import real
from ..gauss.rule import GaussRule
from ..limits import checked_count
from ..measures.discrete import rational_matrix
from ..measures.observables import Christoffel
from ..moments.recurrence import chebyshev_algorithm
from ..moments.space import Point
from ..moments.sums import power_sums
from ..precision.arrays import ValueArray
from ..precision.balls import Real, Vector, dot, hankel, is_zero, norm_bound, rows, times
from ..precision.context import isolated
from ..precision.driver import Column
from ..precision.values import Guarantee, Value, Values, weakest
from .averages import weights_under
from .coordinates import polynomials
from .density import Producing, Pure
from .headings import subject
from .operators import Given
from .pictures import plot_clusters
from .points import Legend, as_places, basis_rows, numbers_at, vectors_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_HANKEL_SIZE = 12  # the entries of that exact matrix grow quickly with n


class _Gauss(NamedTuple):
    nodes: list[Real]
    weights: list[Real]
    functions: list[Vector]  # ψ_G^[m] at each value-node


def _has_no_negative_eigenvalue(matrix: fmpq_mat) -> bool:
    # det(z + matrix) = Π (z + λ_i) is monic. If no coefficient is negative it has no root z > 0, so no λ_i < 0.
    return all(coefficient >= 0 for coefficient in (-matrix).charpoly().coeffs())


def _gives_no_negative_weight(rho: Spectrum, spectrum: Spectrum) -> bool:
    """Return whether exact reasoning shows that every value-node has a weight w_i ≥ 0 under ρ.

    That is so if ρ is positive semidefinite. It is so exactly if the Hankel matrix of Spur(f^k·ρ) = Σ w_i·f_i^k is:
    its quadratic form is Σ w_i·q(f_i)², and a q of degree below n can vanish at all value-nodes but one.
    """
    if isinstance(rho.f, Pure | Christoffel):
        return True
    if isinstance(rho.f, Given):
        matrix = rational_matrix(rho.f.table)
        return matrix is not None and _has_no_negative_eigenvalue(matrix)
    if not (isinstance(rho.f, Producing) and isinstance(facts := rho.facts(), PencilFacts)):
        return False
    if _has_no_negative_eigenvalue(facts.pencil.a):  # ρ in the powers of t, up to a positive factor
        return True
    space, f = polynomials(spectrum.space), spectrum.f
    if isinstance(f, Constructed | Christoffel) or space.size > _MOST_HANKEL_SIZE:
        return False
    if not (of_f := space.known_moments(space.factor(f), space.count).rational()):
        return False
    # The common factor of the moments of f only scales the value-nodes.
    inverse = (facts.pencil.b / facts.pencil.b[0, 0]).inv()
    step, product, traces = inverse * fmpq_mat(space.powers.hankel(of_f[1])), inverse * facts.pencil.a, []
    for _ in range(2 * space.size - 1):
        traces.append(sum(product[k, k] for k in range(space.size)))
        product = step * product
    return _has_no_negative_eigenvalue(fmpq_mat(hankel(traces, space.size)))


@dataclass(frozen=True, eq=False)
class ClusterProblem:
    spectrum: Spectrum
    rho: Spectrum
    count: int
    arguments: GaussRule | None = None  # for f = x, it gives the nodes and weights without the eigenvectors

    @property
    def source(self) -> Spectrum | GaussRule:
        """What encloses the value-nodes and their Lebesgue weights."""
        return self.arguments or self.spectrum

    def weights(self) -> list[Real]:
        """Return the weights of the measure ⟨·⟩_L on the value-nodes."""
        if isinstance(self.rho.f, Pure) and self.rho.f.terms in (None, [1]):
            return list(self.source.weights().entries)
        return list(weights_under(self.spectrum, self.rho.operator().whole()).entries)

    def column(self, entries: Sequence[Real], scale: arb | None = None) -> Column:
        """Return results for rounding. They stay undecided while some value-node may have a negative weight."""
        is_positive = self.rho.remembered("is positive", self._is_positive)
        return Column(entries, open_rows=() if is_positive else range(len(entries)), open_question="sign", scale=scale)

    def _is_positive(self) -> bool:
        # The weight of an undecided cluster is a sum, which may hide a negative term.
        if not self.source.nodes().open_rows and all(weight >= 0 for weight in self.weights()):
            return True
        return self.rho.remembered(
            "no negative weight", lambda: _gives_no_negative_weight(self.rho, self.spectrum), exact=True
        )

    def gauss(self) -> _Gauss:
        return self.rho.remembered("clusters", self._solve)

    def _solve(self) -> _Gauss:
        values, weights, open_rows = list(self.source.nodes().entries), self.weights(), self.source.nodes().open_rows
        if any(weight < 0 for weight in weights):
            raise InputError("this density matrix gives a value-node a negative weight, so there is no Gauss rule")
        carried = [row for row, weight in enumerate(weights) if not is_zero(weight)]
        if len(carried) < self.count and not open_rows:
            raise InputError(f"only {len(carried)} value-nodes have weight, so D can be at most {len(carried)}")
        if len(carried) == self.count and not open_rows and self._is_semidefinite():
            if not all(weights[row] > 0 for row in carried):
                raise Imprecise(f"it cannot be shown that {self.count} value-nodes have weight")
            functions = [
                [arb(weights[m]).rsqrt() if row == m else arb(0) for row in range(len(values))] for m in carried
            ]
            return _Gauss([values[row] for row in carried], [weights[row] for row in carried], functions)
        mirror = self.arguments.centre() if self.arguments else self.spectrum.states().centre
        is_even = mirror is not None and self._keeps_parity()
        centre = real(mirror or ZERO) if is_even else ((arb(values[0]) + values[-1]) / 2).mid()
        places = [arb(value - centre) for value in values]
        moments = power_sums(places, list(map(arb, weights)), 2 * self.count)
        recurrence = chebyshev_algorithm([arb(0) if is_even and k % 2 else m for k, m in enumerate(moments)])
        nodes, masses = dense_pairs(recurrence)
        steps = recurrence.orthonormal_steps()
        at_values = [values_at(steps, place, self.count) for place in places]
        # ψ_G^[m](f) = √w_m·Σ p_k(λ_m)·p_k(f), the reproducing kernel of ⟨·⟩_L at its m-th node.
        kernels = [
            (mass.sqrt() / moments[0], values_at(steps, node, self.count))
            for node, mass in zip(nodes, masses, strict=True)
        ]
        functions = [[scale * dot(own, other) for other in at_values] for scale, own in kernels]
        return _Gauss([centre if is_zero(node) else centre + node for node in nodes], list(masses), functions)

    def _is_semidefinite(self) -> bool:
        """Then a state of zero weight is one that ρ annihilates, and ψ_G may be anything there."""
        return isinstance(self.rho.f, Pure) or not any(map(is_zero, self.weights()))

    def _keeps_parity(self) -> bool:
        if not is_odd(self.spectrum.operator().matrix):  # some other move mirrors the spectrum, and it keeps |1⟩⟨1|
            return isinstance(self.rho.f, Pure) and self.rho.f.terms in (None, [1])
        matrix, size = self.rho.operator().matrix, self.spectrum.space.size
        return all(matrix[j, k].is_zero() for j in range(size) for k in range(1 - j % 2, size, 2))

    def carried_back(self, points: Sequence[Point]) -> Iterator[arb_mat]:
        """Yield Ψ_G^[m]|ψ_x⟩ for each cluster, with one row for each point."""
        return self.spectrum.states().images(self.gauss().functions, basis_rows(self.spectrum.space, points))

    def shares(self, points: Sequence[Point]) -> list[tuple[arb, ...]]:
        """Return, for each point, p^[m](x) = ⟨ψ_x|Ψ_G·ρ·Ψ_G|ψ_x⟩ of every cluster."""
        rho = self.rho.operator().whole()
        by_cluster = [list(map(dot, rows(vectors), rows(vectors * rho))) for vectors in self.carried_back(points)]
        return list(zip(*by_cluster, strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class Clusters(Shown):
    """The nodes λ_G and weights w_G of D clusters, and their interpolants in x."""

    nodes: Values
    weights: Values
    _problem: ClusterProblem = field(repr=False)

    def _reports(self) -> Iterable[Report]:
        heading = f"Optimal clusters of {subject(self._problem.spectrum)}"
        return [table(heading, {"node": self.nodes, "weight": self.weights}, index="m")]

    @property
    def guarantee(self) -> Guarantee:
        """How the digits of the nodes and weights are known."""
        return weakest([self.nodes.guarantee, self.weights.guarantee])

    @isolated
    def p(self, point: PointsLike) -> Values | ValueArray:
        """Return p^[m](x) = ⟨ψ_x|Ψ_G·ρ·Ψ_G|ψ_x⟩ for each cluster: how strongly the point belongs to it."""
        problem = self._problem
        return self._vectors("p", lambda points: problem.column([*itertools.chain(*problem.shares(points))]), point)

    def _vectors(self, name: str, column: Callable[[list[Point]], Column], point: PointsLike) -> Values | ValueArray:
        space, grid = self._problem.spectrum.space, self._problem.spectrum.grid
        return vectors_at(name, column, len(self.nodes), as_places(point, space), space, grid)

    @isolated
    def psi(self, point: PointsLike) -> Values | ValueArray:
        """Return ψ_G^[m](x) = ⟨φ|Ψ_G|ψ_x⟩ for each cluster. Only a pure state φ has these; p is their square."""
        problem, state = self._problem, self._problem.rho.f
        if not isinstance(state, Pure):
            raise InputError("only a pure state gives the clusters wave functions; use p for any other")

        def column(points: list[Point]) -> Column:
            phi = state.vector(problem.spectrum.space)
            by_cluster = [times(vectors, phi) for vectors in problem.carried_back(points)]
            return Column([entry for entries in zip(*by_cluster, strict=True) for entry in entries])

        return self._vectors("psi", column, point)

    def f_rn(self, point: PointsLike) -> Value | ValueArray:
        """Return Σ λ_G·p / Σ p, the Radon–Nikodym interpolation of f."""
        return self._average(point, weighted=False)

    def f_rnw(self, point: PointsLike) -> Value | ValueArray:
        """Return Σ λ_G·p·w_G / Σ p·w_G, which favours the heavy clusters, as a classifier should."""
        return self._average(point, weighted=True)

    @isolated
    def _average(self, point: PointsLike, weighted: bool) -> Value | ValueArray:
        problem, space = self._problem, self._problem.spectrum.space

        def column(points: list[Point]) -> Column:
            nodes, weights, _ = problem.gauss()
            shares = [list(map(mul, line, weights)) if weighted else line for line in problem.shares(points)]
            averages = [nodes[0] if len(nodes) == 1 else dot(nodes, line) / sum(line) for line in shares]
            return problem.column(averages, scale=norm_bound(map(arb, nodes)))

        name, spectrum = "f_rnw" if weighted else "f_rn", problem.spectrum
        legend = Legend(f"{name}, D = {problem.count}", spectrum)
        return numbers_at(name, column, as_places(point, space), space, spectrum.grid, legend)

    @isolated
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the clusters as levels across the graph of f, on some Matplotlib axes or new ones; return the figure."""
        return plot_clusters(ax, self._problem.spectrum, self.nodes, self.weights, self._problem.shares)


def clusters(spectrum: Spectrum, rho: Spectrum, count: int, arguments: GaussRule | None = None) -> Clusters:
    """Return the optimal clustering of a spectrum under a density matrix on the same space."""
    problem = ClusterProblem(spectrum, rho, checked_count("D", count, spectrum.space.size), arguments)

    def columns() -> dict[str, Column]:
        nodes, weights, _ = problem.gauss()
        size = norm_bound(map(arb, problem.source.nodes().entries))
        return {"nodes": problem.column(nodes, size), "weights": problem.column(weights)}

    result = spectrum.settle(columns)
    return Clusters(result["nodes"], result["weights"], problem)
