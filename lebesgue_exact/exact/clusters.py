"""Optimal clustering in closed form: the D-point Gauss rule of the moments Spur(ρ·f^k)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sympy import Expr

from ..analyses.clustering import ClusterProblem
from ..errors import InputError
from ..expressions.tree import Tree
from ..precision.balls import Real
from ..precision.context import isolated
from .algebra import Algebra
from .arguments import PointLike, as_place
from .enclosures import Twin, check_refusal, confirmed
from .field import Matrix, Ratio
from .interpolation import Interpolation
from .listing import Quantity, listing
from .nodes import arranged, need_real
from .problem import ExactProblem
from .sheets import Sheet, Shown
from .states import State
from .tables import assumption_sections


@dataclass(frozen=True)
class _Clustering:
    problem: ExactProblem
    state: State
    count: int

    def solved(self, *others: Expr) -> tuple[Algebra, Matrix, Interpolation]:
        """Return the eigenproblem, ρ, and the rule, in a field that also holds some other constants."""
        algebra = self.problem.algebra(*self.state.moments, *others)
        key = "clusters", algebra, self.count, *self.state.moments
        return self.problem.remembered(key, lambda: self._solved_in(algebra))

    def _solved_in(self, algebra: Algebra) -> tuple[Algebra, Matrix, Interpolation]:
        own, rho = algebra.field, self.state.operator(algebra)
        moments, product = [], rho
        for _ in range(2 * self.count):
            moments.append(own.trace(product))
            product = own.product(algebra.operator, product)
        return algebra, rho, Interpolation(moments, own.one, [self.count])

    def enclosed(self, twin: Twin) -> list[Sequence[Real]]:
        nodes, weights, _ = ClusterProblem(twin.spectrum, self.state.spectrum(twin), self.count).gauss()
        return [nodes, weights]

    def share(self, point: PointLike) -> tuple[Interpolation, Ratio]:
        """Return p = ⟨v|ρ|v⟩/w_G at the node z. Here v = ℓ(f)·k, with Lagrange's ℓ and the kernel k at the point."""
        place = as_place(self.problem, point).values
        algebra, rho, rule = self.solved(*place)
        own, omega = algebra.field, algebra.field.coefficients(rule.polynomial)
        state, vector = algebra.localized(list(map(own.of, place))), [own.zero] * algebra.size
        for k in range(self.count, 0, -1):  # (ω(f) − ω(z))/(f − z), by Horner's scheme in f
            coefficient = own.in_z(omega[k:])
            raised = algebra.applied(algebra.operator, vector)
            vector = [entry + coefficient * part for entry, part in zip(raised, state, strict=True)]
        slope = own.in_z([c * k for k, c in enumerate(omega)][1:])
        return rule, algebra.inner(vector, algebra.applied(rho, vector)) / (slope * slope * rule.weight)


@dataclass(frozen=True, eq=False, repr=False)
class ExactClusters(Shown):
    """The nodes λ_G and weights w_G of D clusters, and their interpolants in x. A point may be a symbol."""

    nodes: tuple[Expr, ...]
    weights: tuple[Expr, ...]
    _clustering: _Clustering = field(kw_only=True)
    _order: Sequence[int] = field(kw_only=True)

    guarantee = "proved"

    @isolated
    def p(self, point: PointLike) -> tuple[Expr, ...]:
        """Return p^[m](x) = ⟨ψ_x|Ψ_G·ρ·Ψ_G|ψ_x⟩ for each cluster: how strongly the point belongs to it."""
        rule, share = self._clustering.share(point)
        return arranged(rule.nodes.at(share), self._order)

    @isolated
    def f_rn(self, point: PointLike) -> Expr:
        """Return Σ λ_G·p / Σ p, the Radon–Nikodym interpolation of f."""
        return _average(*self._clustering.share(point))

    @isolated
    def f_rnw(self, point: PointLike) -> Expr:
        """Return Σ λ_G·p·w_G / Σ p·w_G, which favours the heavy clusters."""
        rule, share = self._clustering.share(point)
        return _average(rule, share * rule.weight)

    @property
    @isolated
    def sheet(self) -> Sheet:
        """The nodes and weights, for display."""
        problem, rule = self._clustering.problem, self._clustering.solved()[2]
        weights = Quantity("weight", "w", rule.weight)
        table = listing(problem.heading("Optimal clusters"), rule.nodes, self._order, "node", weights)
        return Sheet((*assumption_sections(problem.known.stated), *table), problem.title)


def _average(rule: Interpolation, share: Ratio) -> Expr:
    return rule.field.expression(rule.nodes.total(rule.field.z * share) / rule.nodes.total(share))


def clusters(problem: ExactProblem, state: State, count: int) -> ExactClusters:
    """Return the optimal clustering of a rule's spectrum under a density matrix."""
    clustering = _Clustering(problem, state, count)
    algebra = problem.algebra(*state.moments)
    weight = algebra.expectation(state.operator(algebra))
    carried = sum(form.factor.degree - len(form.possible_zeros(weight)) for form in algebra.nodes.forms)
    if carried < count:
        raise InputError(f"only {carried} value-nodes have weight, so D can be at most {carried}")
    check_refusal(problem, clustering.enclosed)
    rule = clustering.solved()[2]
    nodes, weights = rule.nodes.roots, rule.nodes.at(rule.weight)
    order = confirmed(problem, [nodes, weights], clustering.enclosed)
    if isinstance(state.source, Tree):  # its eigenvalues may be negative
        need_real(rule.nodes, problem.known)
    return ExactClusters(arranged(nodes, order), arranged(weights, order), _clustering=clustering, _order=order)
