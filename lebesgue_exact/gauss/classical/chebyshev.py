"""Rules whose free nodes are Gauss's for one of Chebyshev's four weights, so that they are cosines.

With t = cos θ, such a rule is the trapezoid or midpoint rule in θ, of step π/N, on (1 − t)^(α+½)·(1 + t)^(β+½) dθ.
"""

from flint import arb, fmpq

from ...precision.balls import Vector
from ...precision.context import precision, working
from .equation import end_order
from .rule import ClassicalRule


def chebyshev_pairs(rule: ClassicalRule) -> tuple[Vector, Vector] | None:
    """Enclose the nodes, ascending, and their weights over the total, if the rule is one of those."""
    if rule.ends != [-1, 1] or not all(parameter.is_rational for parameter in rule.measure.parameters):
        return None
    powers = {end: end_order(*rule.pearson(exact=True), end) - fmpq(1, 2) for end in rule.ends}  # β + ½ and α + ½
    # The grid passes through an end if that is a node, or if the weight vanishes there. It cannot be both.
    on_grid = {end: power + (end in rule.fixed) for end, power in powers.items()}
    if not all(power in (0, 1) for power in [*powers.values(), *on_grid.values()]):
        return None
    steps = rule.free + (on_grid[-1] + on_grid[1]) / 2
    first = 0 if -1 in rule.fixed else (1 + on_grid[-1]) / 2
    with working(precision() + 2 * rule.size.bit_length()):  # the nodes come within 1/n² of an end
        half = (rule.size + 1) // 2 if rule.is_symmetric else rule.size
        nodes = [-arb.cos_pi_fmpq((first + k) / steps) for k in range(half)]
        nodes += [-node for node in reversed(nodes[: rule.size - half])]
        shares = [arb((2 if all(powers.values()) else 1) / steps)] * rule.size
        for end in (end for end, power in powers.items() if power):
            shares = [share * (1 - end * node) for share, node in zip(shares, nodes, strict=True)]
        for row in (0 if end == -1 else -1 for end in rule.fixed):
            shares[row] /= 2
    return nodes, shares
