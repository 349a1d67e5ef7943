"""Radon–Nikodym estimates in closed form."""

from collections.abc import Sequence

from sympy import Expr

from ..analyses.radon_nikodym import as_gamma, estimates
from ..errors import InputError, warn
from ..expressions.aliases import NumberLike
from ..expressions.constants import stored
from ..expressions.meaning import constant_value
from ..precision.balls import Real
from .arguments import PointLike, as_place
from .enclosures import Twin, confirmed
from .forms import neat
from .problem import ExactProblem
from .refusal import NoClosedForm
from .roots import ball_of


def radon_nikodym(problem: ExactProblem, point: PointLike, gamma: NumberLike) -> Expr:
    """Return ⟨k|M^γ|k⟩/⟨k|M^(γ−1)|k⟩, where k is the reproducing kernel at the point and M the operator of f."""
    exponent, place = as_gamma(gamma), as_place(problem, point)
    if not exponent.is_integer:
        raise NoClosedForm("this estimate is a rational function only if gamma is -1, 0 or 1")
    algebra = problem.algebra(*place.values)
    field, state = algebra.field, algebra.localized(list(map(algebra.field.of, place.values)))
    powers = [algebra.applied(algebra.operator, state), state]  # M·k, k, M⁻¹·k, …
    if exponent != 1 and not problem.symbols and not all(ball_of(root) > 0 for root in algebra.nodes.roots):
        raise InputError("unless gamma is 1, this estimate needs every value-node to be positive")
    if exponent != 1 and problem.symbols and any(problem.known.sign_of(root) != 1 for root in algebra.nodes.roots):
        warn("the estimate holds only where every value-node is positive, which the assumptions do not ensure")
    for _ in range(1 - int(exponent.value)):
        powers.append([row[0] for row in field.solve(algebra.operator, [[entry] for entry in powers[-1]])])
    estimate = field.expression(algebra.inner(state, powers[-2]) / algebra.inner(state, powers[-1]))
    estimate = estimate if estimate.free_symbols else neat(estimate)

    def enclosed(twin: Twin) -> list[Sequence[Real]]:
        coordinates = tuple(stored(constant_value(tree.replaced(twin.values))) for tree in place.trees or ())
        at = twin.space.basis_at(coordinates if twin.space.point_axes else coordinates[0])
        return [estimates(twin.spectrum, [at], exponent).entries]

    if place.trees is not None:
        confirmed(problem, [[estimate]], enclosed, is_sorted=True)
    return estimate
