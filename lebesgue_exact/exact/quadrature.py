"""Rules in closed form, as users hold them."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, S

from ..bases.basis import BasisLike
from ..bases.families import as_basis
from ..bases.powers import Powers, SizeLike
from ..errors import InputError, warn
from ..expressions.aliases import FunctionLike, NumberLike, NumbersLike
from ..expressions.tree import Tree
from ..gauss.kinds import as_kind, naming_largest_n
from ..limits import checked_count
from ..measures.base import MeasureLike
from ..measures.observables import title
from ..precision.context import isolated, isolated_property
from . import derivation, estimates
from .arguments import PointLike, as_problem, as_terms, as_values
from .clusters import ExactClusters, clusters
from .density import as_state, density_moments, moments_in
from .eigenfunctions import eigenfunctions
from .enclosures import Twin, check_refusal, confirmed
from .identities import Identity, identities
from .nodes import arranged, need_real
from .problem import ExactProblem
from .refusal import NoClosedForm
from .remainder import Remainder, remainder
from .sheets import Sheet, Shown
from .states import weights_in
from .sums import rule_sum


@dataclass(frozen=True, eq=False, repr=False)
class ExactRule(Shown):
    """Distinct nodes with their weights and multiplicities, as SymPy objects; ascending if there are no parameters.

    A node is a short radical or a cosine, or else a root of `node_polynomial` in the symbol `z`: a CRootOf if the
    coefficients are rational, and a NodeRoot if not. Its weight is its entry of `weight_functions`, taken at the node.
    With parameters the result holds under the `assumptions`, except where nodes coincide.
    """

    nodes: tuple[Expr, ...]
    weights: tuple[Expr, ...]
    multiplicities: tuple[int, ...]
    z: Expr
    node_polynomial: Expr
    weight_functions: tuple[Expr, ...]
    assumptions: tuple[Expr, ...]
    _problem: ExactProblem = field(kw_only=True)
    _order: Sequence[int] = field(kw_only=True)

    guarantee = "proved"

    def __iter__(self) -> Iterator[tuple[Expr, ...]]:
        """Let a rule be unpacked: nodes, weights = rule."""
        return iter((self.nodes, self.weights))

    @isolated_property
    def _remainder(self) -> Remainder | None:
        return remainder(self._problem) if self._problem.is_interpolatory else None

    @property
    def degree(self) -> int | float | None:
        """The highest degree that is integrated exactly: ∞ for the measure itself, and None for a Lebesgue rule."""
        return self._remainder and self._remainder.degree

    @property
    def error_constant(self) -> Expr | None:
        """C in ∫ g dμ − Σ w·g = C·g^(degree+1)(ξ), or None where the error is not shown to have that form."""
        return self._remainder and self._remainder.constant

    @isolated_property
    def embedded_weights(self) -> tuple[Expr, ...]:
        """The weights of the previous rule of a nested family at these nodes, and 0 at the new ones."""
        problem = self._problem
        kind, size = problem.kind.embedded(problem.size)
        previous = replace(problem, kind=kind, powers=Powers((size,)))
        nodes = problem.interpolation().nodes
        inner = previous.interpolation_in(nodes.field, problem.own)
        weights: dict[Expr, Expr] = {}
        for form in nodes.forms:
            if form.factor.annuls(inner.polynomial):
                weights.update(zip(form.roots, form.at(inner.weight), strict=True))
        if len(weights) != size:
            raise NoClosedForm("the rules share their nodes through a relation that algebra does not see")
        confirmed(previous, [list(weights), list(weights.values())], Twin.pairs)
        return tuple(weights.get(node, S.Zero) for node in self.nodes)

    @isolated
    def subs(self, *given: object, **named: NumberLike) -> "ExactRule":
        """Return the rule at chosen values of the parameters. It is solved anew, so special values are right too.

        >>> exact_quadrature("x", "legendre", 2, on=(0, "h"), kind="lobatto").subs(h=3).weights
        (3/2, 3/2)
        """
        return self._problem.solved_at(as_values(given, named), _solved)

    @isolated
    def integrate(self, g: FunctionLike) -> Expr:
        """Return Σ w_i·g(node_i). g may hold parameters, or be one of SymPy's undefined functions."""
        return rule_sum(self._problem, self._order, g)

    @isolated_property
    def eigenfunctions(self) -> tuple[Expr, ...]:
        """All n eigenfunctions as polynomials in x: orthonormal, and with the signs of the numeric rule."""
        return eigenfunctions(self._problem.algebra(), self._order, self._problem)

    @isolated_property
    def christoffel_function(self) -> Expr:
        """K(x) = 1/Σ p_k(x)²."""
        self._problem.algebra()
        return self._problem.in_callers_variables(self._problem.christoffel_function)

    @isolated_property
    def christoffel_weights(self) -> tuple[Expr, ...]:
        """w_K = ⟨ψ|K|ψ⟩: always positive, and with the same sum as the weights."""
        return self.weights_under("christoffel")

    @isolated
    def weights_under(self, rho: object) -> tuple[Expr, ...]:
        """Return ⟨ψ|ρ|ψ⟩, where ρ is "christoffel" or an exact density matrix."""
        return weights_in(as_state(rho, self._problem), self._problem, self._order)

    @isolated
    def polynomial_weights(self, P: FunctionLike) -> tuple[Expr, ...]:
        """Return the weights w_(P) with Σ node_i·w_(P) = ⟨f·P⟩, for deg P ≤ 2n − 2."""
        terms = as_terms(self._problem, P)
        algebra = self._problem.algebra(*terms)
        weight = algebra.polynomial_weight(list(map(algebra.field.of, terms)), self._problem.frames(algebra.field))
        return arranged(algebra.nodes.at(weight), self._order)

    @isolated
    def density_moments(self, P: FunctionLike, basis: BasisLike = "monomial") -> tuple[Expr, ...]:
        """Return the moments ⟨Q_l⟩_P of the density matrix that produces P (Theorem 3). They do not depend on f."""
        return moments_in(basis, self._problem, density_moments(self._problem, P))

    @isolated
    def radon_nikodym(self, x0: PointLike, gamma: NumberLike = 1) -> Expr:
        """Return Σ λ^γ·ψ(x0)² / Σ λ^(γ−1)·ψ(x0)², for γ = −1, 0 or 1. x0 may be a symbol."""
        return estimates.radon_nikodym(self._problem, x0, gamma)

    @isolated
    def clusters(self, D: int, rho: object = None) -> ExactClusters:
        """Return the optimal D ≤ n clusters of the values of f, under |1⟩⟨1| or any ρ that `weights_under` takes."""
        return clusters(self._problem, as_state(rho, self._problem), checked_count("D", D, self._problem.size))

    @isolated
    def identities(self, theorem: int = 1) -> tuple[Identity, ...]:
        """Return one of the paper's Theorems 1 to 4 as equations. The first comes with the weight sum."""
        return identities(self._problem, theorem)

    @isolated
    def steps(self, basis: BasisLike | None = None, theorems: Iterable[int] | None = None) -> Sheet:
        """Return the whole derivation, by default in the measure's own basis, and with Theorem 1."""
        problem = self._problem
        chosen = problem.measure.natural_basis if basis is None else as_basis(basis)
        shown = [1] * problem.kind.is_gauss if theorems is None else list(theorems)
        return derivation.steps(problem, self._order, self._remainder, chosen, shown)

    @property
    @isolated
    def sheet(self) -> Sheet:
        """The nodes and weights, for display."""
        return derivation.result(self._problem, self._order, self._remainder)


def _solved(problem: ExactProblem) -> ExactRule:
    with naming_largest_n(problem.kind, problem.size) if len(problem.variables) == 1 else contextlib.nullcontext():
        assumptions = problem.known.stated
        check_refusal(problem, Twin.pairs)
    solution = problem.solution()
    nodes, weight = solution.nodes, solution.weight
    functions = [function for form in nodes.forms for function in [form.function(weight)] * form.factor.degree]
    columns = [nodes.roots, nodes.at(weight)]
    order = confirmed(problem, columns, Twin.pairs)
    free = problem.kind.steps(problem.size) if problem.symbols and problem.is_interpolatory else ()
    # With at most one other node inside, the last free nodes are roots of a quasi-orthogonal polynomial, and so real.
    if max(free, default=0) > 1 and problem.size - free[-1] - problem.outer_nodes > 1:
        need_real(nodes, problem.known)
    return ExactRule(
        nodes=arranged(columns[0], order),
        weights=arranged(columns[1], order),
        multiplicities=arranged(nodes.multiplicities, order),
        z=problem.z,
        node_polynomial=nodes.polynomial,
        weight_functions=arranged(functions, order),
        assumptions=assumptions,
        _problem=problem,
        _order=order,
    )


@isolated
def exact_quadrature(
    f: FunctionLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    *,
    on: NumbersLike | None = None,
    degree: int | None = None,
    kind: str = "gauss",
    end: str = "left",
    sequence: Sequence[int] | str = (),
    fixed_nodes: NumbersLike | str = (),
) -> ExactRule:
    """Return the Lebesgue rule of f in closed form, or for f = "x" any kind of rule that `gauss_quadrature` has.

    f, the measure and the fixed nodes may hold free parameters.

    >>> rule = exact_quadrature("x", "legendre", 3)
    >>> rule.nodes, rule.weights
    ((-sqrt(15)/5, 0, sqrt(15)/5), (5/9, 8/9, 5/9))
    """
    chosen = as_kind(kind, end, sequence, fixed_nodes, parameters=True)
    problem = as_problem(f, measure, on, n, degree, chosen)
    function, variables = problem.f, problem.measure.variables
    if not (problem.is_interpolatory or chosen.is_gauss):
        raise InputError(f"a {chosen.title} rule has its nodes among the arguments, so f must be x, in one variable")
    chosen.check(problem.size)
    if isinstance(function, Tree) and function.symbols and function.symbols.isdisjoint(variables):
        warn(f"f = {function} is a constant: the variable is x, and any other name is a parameter")
    name = f"{chosen.title} rule" if problem.is_interpolatory else f"rule of f = {title(function)}"
    return _solved(replace(problem, title=f"Exact {name} for {problem.measure}; {problem.powers}"))
