"""The joint distribution of two rules, as users hold it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TYPE_CHECKING

from ..analyses.density import Pure
from ..analyses.forks import forked
from ..analyses.headings import basis_name, operator_name, setting
from ..analyses.joint import Joint
from ..analyses.operators import Given, are_same, in_space_of
from ..analyses.pictures import plot_joint
from ..display.results import Rows, Shown, headed, table
from ..display.tables import Report
from ..eigen.spectrum import Spectrum
from ..errors import InputError, excerpt
from ..measures.observables import names_christoffel, title
from ..precision.context import isolated
from ..precision.values import Guarantee, Undecided, weakest
from .rule import Rule, solution_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class JointDistribution(Shown):
    """weights[i][j] belongs to the pair of value-nodes rule_f.nodes[i] and rule_g.nodes[j]."""

    weights: Rows
    rule_f: Rule
    rule_g: Rule
    _joint: Joint = field(kw_only=True)

    def _reports(self) -> Iterable[Report]:
        names = (f"{j}: g ≈ {node:.6}" if node else f"{j}: g = {node}" for j, node in enumerate(self.rule_g.nodes))
        columns = dict(zip(names, zip(*self.weights, strict=True), strict=True))
        steps = sorted(self._joint.first.space.evidence.estimated)
        return [table(heading_of(self), {"f": self.rule_f.nodes, **columns}, guarantee=self.guarantee, steps=steps)]

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the weights and the nodes."""
        return weakest([self.weights.guarantee, self.rule_f.nodes.guarantee, self.rule_g.nodes.guarantee])

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The weights and nodes that could not be decided, with their bounds."""
        return sum((column.undecided for column in (*self.weights, self.rule_f.nodes, self.rule_g.nodes)), ())

    @isolated
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw each weight as a disc at its pair of value-nodes, on some Matplotlib axes or new ones."""
        space = self._joint.first.space
        heading = f"{_subject(self)} for {space}; {basis_name(space)} ({self.guarantee})"
        return plot_joint(ax, heading, self.rule_f.nodes, self.rule_g.nodes, self.weights)


def _subject(found: JointDistribution) -> str:
    f, g = (title(rule.problem.observable) for rule in (found.rule_f, found.rule_g))
    rho = found._joint.rho
    under = "the identity" if rho is None else "a matrix" if isinstance(rho.f, Given) else operator_name(rho)
    return f"Joint distribution of f = {f} and g = {g}" + f", under {under}," * (not found._joint.is_of_values)


def heading_of(found: JointDistribution) -> str:
    """Name a joint distribution in one line."""
    return f"{_subject(found)} for {setting(found._joint.first.space, found._joint.first.grid)}"


def joint_of(found: JointDistribution) -> Joint:
    """Return the operators behind the digits, for the layer that checks them."""
    return found._joint


def _spectra(rule_f: Rule, rule_g: Rule) -> tuple[Spectrum, Spectrum]:
    """Return forks of both spectra that share their evidence, and the coarser of their grids."""
    first, second = (solution_of(rule).eigenproblem for rule in (rule_f, rule_g))
    if (own := rule_f.problem.measure) != (other := rule_g.problem.measure):
        reason = f"they have {excerpt(own)} and {excerpt(other)}" if str(own) != str(other) else "their data differ"
        raise InputError(f"a joint distribution needs two rules on one measure, but {reason}")
    if not are_same(first.space, second.space):
        bases = rule_f.problem.powers, rule_g.problem.powers
        reason = f"they have {bases[0]} and {bases[1]}" if bases[0] != bases[1] else "their columns differ in order"
        raise InputError(f"a joint distribution needs two rules with one basis, but {reason}")
    evidence = first.space.evidence.joined(second.space.evidence)
    first, second = forked(first, evidence), forked(second, evidence)
    first.grid = second.grid = min(first.grid, second.grid, key=attrgetter("bits"))
    return first, second


def _as_rho(rho: object, host: Spectrum) -> Spectrum | None:
    if rho is None:
        return Spectrum(host.space, Pure(), host.grid)
    if not isinstance(rho, str) or names_christoffel(rho):
        return in_space_of(rho, host, 3)
    if rho.strip().lower() != "identity":
        raise InputError(f'rho must be "identity", "christoffel", a density matrix or a matrix, not {excerpt(rho)}')
    return None


@isolated
def joint_distribution(rule_f: Rule, rule_g: Rule, rho: object = None) -> JointDistribution:
    """Return the weights w_ij = Spur(ρ·Π_i·Π_j), where Π_i and Π_j project on the eigenspaces of two rules' nodes.

    By default ρ = |1⟩⟨1|, so w_ij = ⟨ψ_i⟩⟨ψ_i·φ_j⟩⟨φ_j⟩. Then the margins are the two rules' weights, Σ f_i·g_j·w_ij
    estimates ⟨f·g⟩, and a weight may be negative. With "identity" they are the ⟨ψ_i·φ_j⟩². ρ may also be anything that
    `Rule.weights_under` takes. The rules must share their measure and basis, and the result has the fewer digits.

    >>> from lebesgue_exact import lebesgue_quadrature
    >>> rules = [lebesgue_quadrature(f, "legendre", n=2, digits=3) for f in ("x", "x**2")]
    >>> list(joint_distribution(*rules).weights)
    [(1.00e+0, 0), (1.00e+0, 0)]
    """
    for name, rule in (("rule_f", rule_f), ("rule_g", rule_g)):
        if not isinstance(rule, Rule):
            raise InputError(f"{name} must be a numeric Rule, as from lebesgue_quadrature, not {type(rule).__name__}")
    first, second = _spectra(rule_f, rule_g)
    joint = Joint(first, second, _as_rho(rho, first))
    weights = Rows(first.settle(joint.columns).values())
    found = JointDistribution(weights, rule_f, rule_g, _joint=joint)
    headed(weights, heading_of(found))
    return found
