"""The statements on a joint distribution."""

import functools
from collections.abc import Callable, Sequence

from flint import arb

from ..analyses.joint import Joint
from ..eigen.spectrum import Spectrum
from ..precision.balls import Vector, norm_bound, plus_minus
from ..rules.joint import JointDistribution
from ..rules.rule import Rule
from .materials import ball_of
from .statements import Cases, summed


class JointMaterials:
    """The printed weights as balls, and the operators behind them, at the working precision."""

    def __init__(self, found: JointDistribution, joint: Joint) -> None:
        self.found, self.joint = found, joint
        self.table = [list(map(ball_of, row)) for row in found.weights]

    @functools.cached_property
    def rho_size(self) -> arb:
        """A bound of the Euclidean norm of ρ."""
        return norm_bound(self.joint.rho_matrix().entries())


def _margins(given: JointMaterials, name: str, lines: Sequence[Vector], rule: Rule, spectrum: Spectrum) -> Cases:
    joint = given.joint
    if joint.is_of_values:
        totals = list(map(ball_of, rule.weights))
    elif joint.rho is None:
        totals = list(map(arb, rule.multiplicities))
    else:
        totals = spectrum.states().expectations(joint.rho_matrix())
    for index, (line, total) in enumerate(zip(lines, totals, strict=True)):
        case = summed(f"{name} {index}", line, total)
        # An undecided zero has no size of its own to be measured against.
        yield case._replace(size=given.rho_size) if all(entry.contains(0) for entry in line) else case


def margins_of_f(given: JointMaterials) -> Cases:
    """Σ_j w_ij against Spur(ρ·Π_i): the printed weight of f, or for the identity its multiplicity."""
    return _margins(given, "row", given.table, given.found.rule_f, given.joint.first)


def margins_of_g(given: JointMaterials) -> Cases:
    """The same for Σ_i w_ij."""
    columns = list(map(list, zip(*given.table, strict=True)))
    return _margins(given, "column", columns, given.found.rule_g, given.joint.second)


def product(given: JointMaterials) -> Cases:
    """Σ f_i·g_j·w_ij against Spur(ρ·f·g), which needs no eigenvectors."""
    spectra, rules = (given.joint.first, given.joint.second), (given.found.rule_f, given.found.rule_g)
    f, g = (spectrum.operator().whole() for spectrum in spectra)
    own, other = (list(map(ball_of, rule.nodes)) for rule in rules)
    terms = [
        a * b * weight for a, row in zip(own, given.table, strict=True) for b, weight in zip(other, row, strict=True)
    ]
    # On an undecided cluster an operator is not quite a multiple of the projector.
    f_spread, g_spread = (_spread(spectrum) for spectrum in spectra)
    mixing = given.rho_size * (f_spread * (norm_bound(g.entries()) + g_spread) + g_spread * norm_bound(f.entries()))
    case = summed("", [plus_minus(mixing), *terms], (given.joint.rho_matrix() * f * g).trace())
    is_blurred = all(term.contains(0) for term in terms)
    yield case._replace(size=given.rho_size * norm_bound(own) * norm_bound(other)) if is_blurred else case


def _spread(spectrum: Spectrum) -> arb:
    """Bound the Euclidean norm of the operator less Σ λ_i·Π_i, for any λ_i in the balls of the rows."""
    states = spectrum.states()
    return sum((2 * arb(states.values[row]).rad() * states.multiplicities[row] for row in states.open_rows), arb(0))


JOINT_STATEMENTS: dict[str, Callable[[JointMaterials], Cases]] = {
    "margins of f": margins_of_f,
    "margins of g": margins_of_g,
    "sum of f*g*w = Spur(rho f g)": product,
}
