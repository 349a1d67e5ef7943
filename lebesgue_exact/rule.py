"""A quadrature rule as users hold it. What goes beyond nodes and weights is computed when it is asked for."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from .analyses import averages, clustering, radon_nikodym, theorem1, variance
from .analyses.coordinates import in_powers, polynomials
from .analyses.density import Pure
from .analyses.expansions import Eigenfunction, eigenfunctions
from .analyses.forks import forked
from .analyses.histogram import Histogram, histogram
from .analyses.operators import in_space_of
from .analyses.sums import rule_sum
from .calculus.symmetry import Parity, parity
from .eigen.spectrum import Constructed, Spectrum
from .errors import InputError, excerpt
from .expressions.algebra import INFINITY, x
from .expressions.inputs import as_expression, as_function
from .expressions.polynomials import degree_bound
from .expressions.tree import Tree
from .limits import MAX_DENSE_SIZE
from .measures.discrete import Discrete
from .measures.observables import Observable
from .moments.matrix_spaces import AttributeSpace
from .moments.polynomial_space import PolynomialSpace
from .precision.context import isolated
from .precision.driver import Column, settle
from .precision.values import Guarantee, Undecided, Value, Values, exactly, weakest
from .rules.gauss import GaussRule


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """Ascending distinct nodes, with their weights and multiplicities. Each number prints its correct digits.

    For a Lebesgue rule the nodes are values of f. A Gauss rule is the case f = x, and has all the same methods.
    """

    nodes: Values
    weights: Values
    multiplicities: tuple[int, ...]
    estimated_steps: tuple[str, ...]
    _problem: Spectrum = field(kw_only=True)
    _gauss: GaussRule | None = field(kw_only=True)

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
        return self._problem.grid.digits

    @property
    def kind(self) -> str:
        """One of "lebesgue", "gauss", "radau", "lobatto" and "kronrod"."""
        return self._gauss.kind.name if self._gauss else "lebesgue"

    @property
    def dependent_attributes(self) -> tuple[str, ...]:
        """The columns that were left out of a basis of attributes, being combinations of earlier ones."""
        space = self._problem.space
        return space.dependent if isinstance(space, AttributeSpace) else ()

    @property
    def _f(self) -> Observable:
        assert not isinstance(self._problem.f, Constructed)
        return self._problem.f

    @property
    def _spectrum(self) -> Spectrum:
        if self.kind not in ("lebesgue", "gauss"):
            raise InputError(f"a {self.kind.title()} rule is not the spectrum of an operator; use a Gauss rule")
        if self.n > MAX_DENSE_SIZE:
            raise InputError(f"this needs the eigenfunctions, for which n is limited to {MAX_DENSE_SIZE:,}")
        return self._problem

    @functools.cached_property
    def _for_christoffel(self) -> Spectrum:
        """The fork in which the moments of K are computed, once."""
        return forked(self._spectrum)

    def __repr__(self) -> str:
        return f"<{self.kind.title()} rule, n = {self.n}, {self.digits} digits, {self.guarantee}>"

    def __str__(self) -> str:
        width, rows = (
            max(len(str(node)) for node in self.nodes),
            zip(self.nodes, self.weights, self.multiplicities, strict=True),
        )
        lines = (
            f"{node:>{width}}  {weight}{f'  (multiplicity {count})' * (count > 1)}" for node, weight, count in rows
        )
        return "\n".join([repr(self)[1:-1], *lines, *map(str, self.undecided)])

    def _repr_html_(self) -> str:
        pairs = zip(self.nodes, self.weights, self.multiplicities, strict=True)
        body = "".join(f"<tr><td>{node}</td><td>{weight}</td><td>{count}</td></tr>" for node, weight, count in pairs)
        head = "<tr><th>node</th><th>weight</th><th>multiplicity</th></tr>"
        return f"<table><caption>{repr(self)[1:-1]}</caption>{head}{body}</table>"

    @functools.cached_property
    def eigenfunctions(self) -> tuple[Eigenfunction, ...]:
        """All n eigenfunctions, orthonormal under μ, in the order of their nodes."""
        return eigenfunctions(self._spectrum, self.nodes, self.multiplicities)

    @functools.cached_property
    @isolated
    def christoffel_weights(self) -> Values:
        """w_K = ⟨ψ|K|ψ⟩ (ChristoffewlWeights): always positive, and with the same sum as the weights."""
        spectrum = self._for_christoffel
        return spectrum.values("christoffel_weights", lambda: averages.christoffel_weights(spectrum))

    @functools.cached_property
    @isolated
    def positions(self) -> Values:
        """⟨ψ|x|ψ⟩: where on the x axis each value-node lives."""
        if self._gauss:
            return self.nodes
        spectrum = forked(self._spectrum)
        return spectrum.values("positions", lambda: averages.positions(spectrum))

    @functools.cached_property
    @isolated
    def scaled_weights(self) -> Values:
        """For a Gauss-type rule, each weight over the weight function at its node."""
        if self._gauss is None:
            raise InputError("only the nodes of a Gauss-type rule are arguments of the weight function")
        return self._problem.values("scaled_weights", self._gauss.scaled_weights)

    @isolated
    def integrate(self, g: Any) -> Value:
        """Return Σ w_i·g(node_i), from the true nodes and weights. g is an expression in x, or a callable."""
        function, source = as_function(g, "g"), self._gauss or self._problem
        # What g has to admit concerns this sum alone, not the rule.
        shared = self._problem.space.evidence
        evidence = replace(shared, estimated=set(shared.estimated), noisy_bits=dict(shared.noisy_bits))

        def column() -> dict[str, Column]:
            total, size = rule_sum(source.nodes().entries, source.weights().entries, function, source.facts, evidence)
            return {"integral": Column([total], lambda _, value: self._sum_is(function, value), scale=size)}

        return settle(column, self._problem.grid, evidence)["integral"][0]

    def _sum_is(self, g: object, value: fmpq) -> bool:
        """Prove the value of a sum: by symmetry, or from the moments where the rule is exact."""
        space, f = self._problem.space, self._problem.f
        if not isinstance(g, Tree) or not isinstance(space, PolynomialSpace) or space.evidence.noise:
            return False
        if degree_bound(g) <= (self._gauss.kind.degree(self.n) if self._gauss else 1) and isinstance(f, Tree):
            return bool(space.known_moments(g.replaced({x: f}), 1).first() == value)
        centre = self._gauss.centre() if self._gauss else self._problem.states().centre
        return value == 0 and centre is not None and parity(g, centre, INFINITY, True) == Parity(-1)

    @isolated
    def polynomial_weights(self, P: Any) -> Values:
        """Return weights w_(P) with which the same nodes give ⟨f·P⟩, for deg P ≤ 2n − 2.

        They are not unique. These are ⟨q|ψ⟩⟨ψ|p_{n−1}⟩ + ⟨r|ψ⟩⟨ψ⟩, from the division P = q·p_{n−1} + r.
        """
        terms = in_powers(polynomials(self._spectrum.space), P, "P", product=True)
        return self._spectrum.values("polynomial_weights", lambda: theorem1.polynomial_weights(self._spectrum, terms))

    @isolated
    def integrate_f_times(self, P: Any) -> Value:
        """Return ⟨f·P⟩ = Σ node_i·w_(P)^[i] (fP). Theorem 1 makes this exact for deg P ≤ 2n − 2."""
        terms = in_powers(polynomials(self._spectrum.space), P, "P", product=True)
        return self._spectrum.values("integral", lambda: theorem1.integral_of_f_times(self._spectrum, terms))[0]

    @isolated
    def matrix_element(self, P: Any, S: Any) -> Value:
        """Return ⟨P|f|S⟩ (inegralGsumP2) for polynomials of degree below n."""
        space, p, s = polynomials(self._spectrum.space), as_expression(P, "P"), as_expression(S, "S")
        terms = (
            in_powers(space, p, "P"),
            in_powers(space, s, "S"),
            in_powers(space, Tree("*", p, s), "P·S", product=True),
        )
        return self._spectrum.values("element", lambda: theorem1.matrix_element(self._spectrum, *terms))[0]

    @isolated
    def variance_expansion(self) -> variance.VarianceExpansion:
        """Return the variance of f split over the value-nodes (evexpansionStdev), and the fit that it measures."""
        return variance.variance_expansion(forked(self._spectrum))

    @isolated
    def radon_nikodym(self, x0: Any, gamma: Any = 1) -> Value:
        """Return the estimate of f at a point: Nevai's (bnevai), or another of the family −1 ≤ γ ≤ 1 (bKd)."""
        spectrum, exponent = self._spectrum, radon_nikodym.as_gamma(gamma)
        return spectrum.values(
            "estimate", lambda: radon_nikodym.estimates(spectrum, [spectrum.space.basis_at(x0)], exponent)
        )[0]

    @isolated
    def radon_nikodym_distributed(self, moments: Any, basis: Any = "monomial", gamma: Any = 1) -> Value:
        """Return the estimate of f over a distribution of x that has these n moments in a basis (bqdist)."""
        spectrum, exponent = self._spectrum, radon_nikodym.as_gamma(gamma)

        def column() -> Column:
            state = radon_nikodym.distributed_state(spectrum.space, moments, basis)
            return radon_nikodym.estimates(spectrum, [state], exponent)

        return spectrum.values("estimate", column)[0]

    @isolated
    def christoffel_function(self, x0: Any) -> Value:
        """Return K(x0) (christoffelfun) for this rule's measure and basis."""
        return self._spectrum.values("K", lambda: radon_nikodym.christoffel_values(self._spectrum.space, [x0]))[0]

    @isolated
    def row_values(self) -> dict[str, Values]:
        """Return "christoffel" and "radon_nikodym": K and Nevai's estimate at each row of a sample, in its order."""
        spectrum, space = self._spectrum, self._spectrum.space
        points: list[Any]
        if isinstance(space, AttributeSpace):
            points = list(zip(*space.columns, strict=True))
        elif isinstance(space, PolynomialSpace) and isinstance(space.measure, Discrete):
            points = list(space.measure.points)
        else:
            raise InputError("only a sample has rows; use christoffel_function and radon_nikodym at your own points")
        return spectrum.settle(lambda: radon_nikodym.at_points(spectrum, points))

    @isolated
    def weights_under(self, rho: Any) -> Values:
        """Return ⟨ψ|ρ|ψ⟩ (LmeasureWeightDM). ρ is a DensityMatrix, "christoffel", or a matrix ⟨p_j|ρ|p_k⟩."""
        spectrum = forked(self._spectrum)
        other = in_space_of(rho, spectrum)
        return spectrum.values("weights", lambda: averages.weights_under(spectrum, other.operator().whole()))

    @isolated
    def clusters(self, D: int, rho: Any = None) -> clustering.Clusters:
        """Return the optimal D ≤ n clusters of the values of f, under |1⟩⟨1| or any ρ that `weights_under` takes."""
        spectrum = forked(self._spectrum)
        other = Spectrum(spectrum.space, Pure(), spectrum.grid) if rho is None else in_space_of(rho, spectrum)
        return clustering.clusters(spectrum, other, D)

    @isolated
    def histogram(self, bins: int = 25, by: str = "lebesgue") -> Histogram:
        """Return the weight in bins of equal width, by the "lebesgue" or "christoffel" weights, or "equal" ones."""
        columns: dict[str, Callable[[], Column]] = {
            "lebesgue": (self._gauss or self._problem).weights,
            "christoffel": lambda: averages.christoffel_weights(self._for_christoffel),
            "equal": lambda: Column(list(map(fmpq, self.multiplicities))),
        }
        if by not in columns:
            raise InputError(f"unknown weights {excerpt(by)}; choose from {', '.join(columns)}")
        problem = self._for_christoffel if by == "christoffel" else self._problem
        nodes = list(map(exactly, self.nodes))
        return histogram(nodes, lambda: columns[by]().entries, bins, problem.grid, problem.space.evidence)
