"""A quadrature rule as users hold it. What goes beyond nodes and weights is computed when it is asked for."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq
from numpy.typing import DTypeLike, NDArray

from ..analyses import averages, clustering, maps, pictures, radon_nikodym, theorem1, variance
from ..analyses.coordinates import in_one_variable, polynomials
from ..analyses.density import Pure
from ..analyses.expansions import Eigenfunctions, eigenfunctions
from ..analyses.forks import forked
from ..analyses.histogram import Histogram, histogram
from ..analyses.operators import in_space_of, operator_of
from ..bases.basis import BasisLike
from ..display.results import Shown, headed, table, with_multiplicities
from ..display.tables import Report
from ..eigen.spectrum import Spectrum
from ..errors import InputError, excerpt, optional
from ..expressions.aliases import FunctionLike, NumberLike, NumbersLike, PointsLike
from ..expressions.inputs import as_function
from ..expressions.scalars import is_ball, plain_number
from ..expressions.tree import Tree
from ..expressions.variables import as_formula_in
from ..gauss.kinds import as_kind
from ..gauss.rule import GaussRule
from ..measures.observables import Coordinates, arguments_of, title
from ..moments.matrix_spaces import AttributeSpace
from ..moments.power_space import PowerSpace
from ..moments.space import Point
from ..precision.arrays import ValueArray
from ..precision.context import isolated, isolated_property
from ..precision.driver import Column
from ..precision.rounding import grid_of
from ..precision.values import Guarantee, Undecided, Value, Values, exactly, joined, weakest
from .floats import as_floats
from .solution import Solution, warn_of_negative

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from .problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Rule(Shown):
    """Ascending distinct nodes, with their weights and multiplicities. Each number prints its correct digits.

    For a Lebesgue rule the nodes are values of f. A Gauss rule is the case f = x, and has all the same methods.
    The nodes of a tensor rule are points.
    """

    nodes: Values
    weights: Values
    multiplicities: tuple[int, ...]
    estimated_steps: tuple[str, ...]
    problem: "Problem" = field(kw_only=True)
    _solution: Solution = field(kw_only=True)

    def __post_init__(self) -> None:
        """Let a column that is swapped in be any sequence, but of no balls with a radius."""
        for name in ("nodes", "weights"):
            if not isinstance(column := getattr(self, name), Values):
                object.__setattr__(self, name, Values(column))
                for ball in filter(is_ball, getattr(self, name)):
                    plain_number(ball, f"one of the {name}")

    def _reports(self) -> Iterable[Report]:
        columns = with_multiplicities(self.nodes.columns("node") | {"weight": self.weights}, self.multiplicities)
        return [table(name_of(self.problem, self.n), columns, guarantee=self.guarantee, steps=self.estimated_steps)]

    def __iter__(self) -> Iterator[Values]:
        """Let a rule be unpacked: nodes, weights = rule."""
        return iter((self.nodes, self.weights))

    @property
    def guarantee(self) -> Guarantee:
        """How the digits are known: "proved", "bounded" (see `undecided`) or "estimated" (see `estimated_steps`)."""
        return weakest([self.nodes.guarantee, self.weights.guarantee])

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The zeros, ties and clusters that could not be decided, with their bounds."""
        return self.nodes.undecided + self.weights.undecided

    @property
    def n(self) -> int:
        """The size of the basis."""
        return sum(self.multiplicities)

    @property
    def digits(self) -> int:
        """The significant digits of each number."""
        return self.problem.digits

    @property
    def kind(self) -> str:
        """The kind that was asked for, such as "gauss" or "kronrod"; it is "lebesgue" unless f = x."""
        return self.problem.kind if self._solution.arguments else "lebesgue"

    @property
    @isolated
    def degree(self) -> int | float | None:
        """The highest degree of exactness that is proved: inf if the rule is the measure, and None unless f = x."""
        return self._solution.degree

    @property
    def dependent_attributes(self) -> tuple[str, ...]:
        """The columns that were left out of a basis of attributes, being combinations of earlier ones."""
        space = self._solution.spectrum.space
        return space.dependent if isinstance(space, AttributeSpace) else ()

    @isolated
    def to_numpy(self, dtype: DTypeLike = np.float64) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
        """Return the nodes and the weights as floats, each rounded once from its true value, whatever `digits` was.

        >>> from lebesgue_exact import gauss_quadrature
        >>> gauss_quadrature("legendre", n=2, digits=3).to_numpy()[0].tolist()
        [-0.5773502691896257, 0.5773502691896257]
        """
        return as_floats(self._solution, self.nodes, self.weights, dtype)

    def to_pandas(self) -> "DataFrame":
        """Return the columns node (or x, y and z) and weight, as in `to_numpy`, and multiplicity."""
        pandas, (nodes, weights) = optional("pandas"), self.to_numpy()
        places = dict(zip(self.nodes.columns("node"), nodes.reshape(len(nodes), -1).T, strict=True))
        return pandas.DataFrame({**places, "weight": weights, "multiplicity": self.multiplicities})

    @isolated
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the rule on some Matplotlib axes, or on new ones, and return their figure.

        A Gauss-type rule is its weights, standing on the measure. A Lebesgue rule is the graph of f, with the
        value-nodes as levels, ψ²·dμ on each, and their weights at the side. In two variables f is drawn as colours
        with the levels as lines, and a tensor rule as discs.
        """
        spectrum, gauss = self._solution.spectrum, self._solution.gauss
        heading = f"{_subject(self.problem, self.n)} ({self.guarantee})"
        if isinstance(self.problem.observable, Coordinates):
            return maps.plot_points(ax, heading, self.problem.n, self.nodes, self.weights)
        if gauss is None:
            return pictures.plot_values(ax, heading, spectrum, self.nodes, self.weights)
        return pictures.plot_arguments(ax, heading, spectrum.space, gauss.kind.degree(self.n), self.nodes, self.weights)

    @functools.cached_property
    def eigenfunctions(self) -> Eigenfunctions:
        """All n eigenfunctions, orthonormal under μ, in the order of their nodes."""
        return eigenfunctions(self._solution.eigenproblem, self.nodes, self.multiplicities)

    @isolated_property
    def christoffel_weights(self) -> Values:
        """w_K = ⟨ψ|K|ψ⟩: always positive, and with the same sum as the weights."""
        spectrum = self._solution.for_christoffel
        return spectrum.values("christoffel_weights", lambda: averages.christoffel_weights(spectrum))

    @isolated_property
    def positions(self) -> Values:
        """⟨ψ|x|ψ⟩: where on the x axis each value-node lives. In several variables these are points."""
        if self._solution.arguments:
            return self.nodes
        spectrum = forked(self._solution.eigenproblem)
        axes = range(len(polynomials(spectrum.space).measure.variables))
        return joined([spectrum.values("positions", functools.partial(averages.positions, spectrum, k)) for k in axes])

    @isolated_property
    def scaled_weights(self) -> Values:
        """For a Gauss-type rule, each weight over the weight function at its node."""
        if self._solution.arguments is None:
            raise InputError("only the nodes of a Gauss-type rule are arguments of the weight function")
        return self._solution.spectrum.values("scaled_weights", self._solution.arguments.scaled_weights)

    @isolated_property
    def embedded_weights(self) -> Values:
        """For a nested rule, the weights of the previous rule at the same nodes, and 0 at the new ones."""
        if self._solution.arguments is None:
            raise InputError("a Lebesgue rule has no embedded rule")
        weights = self._solution.spectrum.values("embedded_weights", self._solution.arguments.embedded_weights)
        warn_of_negative(weights, "embedded weights")
        return weights

    @isolated
    def integrate(self, g: FunctionLike) -> Value:
        """Return Σ w_i·g(node_i), from the true nodes and weights. g is an expression in x, or a callable."""
        f = self.problem.observable
        function = as_formula_in(f.variables, g, "g") if isinstance(f, Coordinates) else as_function(g, "g")
        return self._solution.integral(function)

    @isolated
    def polynomial_weights(self, P: FunctionLike) -> Values:
        """Return weights w_(P) with which the same nodes give ⟨f·P⟩, for deg P ≤ 2n − 2.

        They are not unique. These are ⟨q|ψ⟩⟨ψ|p_{n−1}⟩ + ⟨r|ψ⟩⟨ψ⟩, from the division P = q·p_{n−1} + r.
        """
        terms = polynomials(self._solution.eigenproblem.space).terms_of(P, "P", product=True)
        return self._solution.eigenproblem.values(
            "polynomial_weights", lambda: theorem1.polynomial_weights(self._solution.eigenproblem, terms)
        )

    @isolated
    def integrate_f_times(self, P: FunctionLike) -> Value:
        """Return ⟨f·P⟩ = Σ node_i·w_(P)^[i]. Theorem 1 makes this exact for deg P ≤ 2n − 2."""
        terms = polynomials(self._solution.eigenproblem.space).terms_of(P, "P", product=True)
        return self._solution.eigenproblem.values(
            "integral", lambda: theorem1.integral_of_f_times(self._solution.eigenproblem, terms)
        )[0]

    @isolated
    def matrix_element(self, P: FunctionLike, S: FunctionLike) -> Value:
        """Return ⟨P|f|S⟩ for polynomials of degree below n."""
        space = polynomials(self._solution.eigenproblem.space)
        p, s = as_formula_in(space.measure.variables, P, "P"), as_formula_in(space.measure.variables, S, "S")
        terms = space.terms_of(p, "P"), space.terms_of(s, "S"), space.terms_of(Tree("*", p, s), "P·S", product=True)
        return self._solution.eigenproblem.values(
            "element", lambda: theorem1.matrix_element(self._solution.eigenproblem, *terms)
        )[0]

    @isolated
    def variance_expansion(self) -> variance.VarianceExpansion:
        """Return ⟨(f − f̄)²⟩ = Σ (f_i − f̄)²·w_i + ⟨(f − fit)²⟩ term by term, and the least-squares fit."""
        return variance.variance_expansion(forked(self._solution.eigenproblem))

    @isolated
    def radon_nikodym(self, x0: PointsLike, gamma: NumberLike = 1) -> Value | ValueArray:
        """Return Σ λ^γ·ψ(x0)² / Σ λ^(γ−1)·ψ(x0)², an estimate of f, for −1 ≤ γ ≤ 1. With γ = 1 it is Nevai's."""
        return radon_nikodym.estimates_at(self._solution.eigenproblem, x0, radon_nikodym.as_gamma(gamma))

    @isolated
    def radon_nikodym_distributed(
        self, moments: NumbersLike, basis: BasisLike = "monomial", gamma: NumberLike = 1
    ) -> Value:
        """Return the estimate of f over a distribution of x that has these n moments in a basis."""
        spectrum, exponent = self._solution.eigenproblem, radon_nikodym.as_gamma(gamma)

        def column() -> Column:
            state = radon_nikodym.distributed_state(spectrum.space, moments, basis)
            return radon_nikodym.estimates(spectrum, [state], exponent)

        return spectrum.values("estimate", column)[0]

    @isolated
    def christoffel_function(self, x0: PointsLike) -> Value | ValueArray:
        """Return K(x0) = 1/Σ p_k(x0)² for this rule's measure and basis."""
        spectrum = self._solution.eigenproblem
        return radon_nikodym.christoffel_at(spectrum.space, x0, spectrum.grid)

    @isolated
    def row_values(self) -> dict[str, Values]:
        """Return "christoffel" and "radon_nikodym": K and Nevai's estimate at each row of a sample, in its order."""
        spectrum, space = self._solution.eigenproblem, self._solution.eigenproblem.space
        points: list[Point]
        if isinstance(space, AttributeSpace):
            points = list(zip(*space.columns, strict=True))
        elif isinstance(space, PowerSpace) and (rows := space.measure.rows):
            points = list(rows)
        else:
            raise InputError("only a sample has rows; use christoffel_function and radon_nikodym at your own points")
        return spectrum.settle(lambda: radon_nikodym.at_points(spectrum, points))

    @isolated
    def weights_under(self, rho: object) -> Values:
        """Return ⟨ψ|ρ|ψ⟩. ρ is a DensityMatrix, "christoffel", or a matrix ⟨p_j|ρ|p_k⟩."""
        spectrum = forked(self._solution.eigenproblem)
        other = in_space_of(rho, spectrum)
        return spectrum.values("weights", lambda: averages.weights_under(spectrum, other.operator().whole()))

    @isolated
    def clusters(self, D: int, rho: object = None) -> clustering.Clusters:
        """Return the optimal D ≤ n clusters of the values of f, under |1⟩⟨1| or any ρ that `weights_under` takes."""
        spectrum = forked(self._solution.eigenproblem)
        if rho is not None:
            return clustering.clusters(spectrum, in_space_of(rho, spectrum), D)
        gauss = self._solution.gauss and GaussRule(in_one_variable(spectrum.space), self._solution.gauss.kind)
        return clustering.clusters(spectrum, Spectrum(spectrum.space, Pure(), spectrum.grid), D, gauss)

    @isolated
    def histogram(self, bins: int = 25, by: str = "lebesgue") -> Histogram:
        """Return the weight in bins of equal width, by the "lebesgue" or "christoffel" weights, or "equal" ones."""
        if isinstance(self.problem.observable, Coordinates):
            raise InputError("the nodes of a tensor rule are points; a histogram needs the Lebesgue rule of an f")
        columns: dict[str, Callable[[], Column]] = {
            "lebesgue": self._solution.source.weights,
            "christoffel": lambda: averages.christoffel_weights(self._solution.for_christoffel),
            "equal": lambda: Column(list(map(fmpq, self.multiplicities))),
        }
        if by not in columns:
            raise InputError(f"unknown weights {excerpt(by)}; choose from {', '.join(columns)}")
        problem = self._solution.for_christoffel if by == "christoffel" else self._solution.spectrum
        nodes = list(map(exactly, self.nodes))
        found = histogram(nodes, lambda: columns[by]().entries, bins, problem.grid, problem.space.evidence)
        return headed(found, f"Histogram, by {by} weights, of the {name_of(self.problem, self.n)}")


def rule_of(problem: "Problem", solution: Solution) -> Rule:
    """Return the rule that users get."""
    multiplicities, steps = solution.spectrum.multiplicities, solution.spectrum.space.evidence.estimated
    assert multiplicities
    return Rule(*solution.rounded, multiplicities, tuple(sorted(steps)), problem=problem, _solution=solution)


def solution_of(rule: Rule) -> Solution:
    """Return the true rule behind the digits, for the layers that check it or store it."""
    return rule._solution


@operator_of.register
def _operator_of_rule(rule: Rule) -> Spectrum:
    return rule._solution.eigenproblem


def name_of(problem: "Problem", n: int) -> str:
    """Name a problem's rule in one line. Its n is smaller than the problem's if attributes were left out."""
    return f"{_subject(problem, n)}, {grid_of(problem.digits, problem.float_type)}"


def _subject(problem: "Problem", n: int) -> str:
    f = problem.observable
    own = as_kind(problem.kind, fixed_nodes=problem.fixed_nodes).title
    own = f"tensor {own}" if isinstance(f, Coordinates) else own
    kind = (
        f"{own[0].upper()}{own[1:]} rule" if f == arguments_of(problem.measure) else f"Lebesgue rule of f = {title(f)}"
    )
    return f"{kind} for {problem.measure}; {f'n = {n}' if isinstance(problem.n, int) else problem.powers}"
