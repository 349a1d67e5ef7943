"""Hold finished closed forms against the proved enclosures of the same numbers, and put them in that order."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

from flint import arb
from sympy import Expr

from ..eigen.spectrum import Spectrum
from ..errors import Imprecise, LebesgueError
from ..gauss.rule import GaussRule
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, norm_bound
from ..precision.context import working
from ..precision.rounding import Decimals
from ..several.choice import space_of
from .problem import ExactProblem
from .refusal import NoClosedForm
from .roots import Values, balls_of

_PRECISIONS = (192, 768, 3072, 12288, 49152)
_AGREEMENT = 2.0**-80  # of the largest entry of a column


class Twin:
    """The problem in balls, with `values` for its parameters."""

    def __init__(self, problem: ExactProblem, values: Values) -> None:
        self.values, self.problem = values, problem.at(values)
        self.space = space_of(self.problem.measure, problem.powers)
        self.spectrum = Spectrum(self.space, self.problem.f, Decimals(1))
        self.rule: GaussRule | Spectrum = self.spectrum
        if problem.is_interpolatory:
            self.rule = GaussRule(self.line, self.problem.kind)

    @property
    def line(self) -> PolynomialSpace:
        """The space, for a problem in one variable."""
        assert isinstance(self.space, PolynomialSpace)
        return self.space

    def pairs(self) -> list[Sequence[Real]]:
        """Enclose the nodes and the weights."""
        return [self.rule.nodes().entries, self.rule.weights().entries]


Enclose = Callable[[Twin], Sequence[Sequence[Real]]]


def twins(problem: ExactProblem, enclose: Enclose) -> Iterator[Twin]:
    """Yield the problem at those samples where it has an answer. Without parameters, its refusal is ours."""
    refusals = []
    for values in problem.samples:
        try:
            twin = problem.remembered(("twin", *values.values()), functools.partial(Twin, problem, values))
            with working(_PRECISIONS[0]), contextlib.suppress(Imprecise):
                enclose(twin)
            yield twin
        except LebesgueError as refusal:
            refusals.append(refusal)
    if len(refusals) == len(problem.samples) > 0:
        raise refusals[0]


def check_refusal(problem: ExactProblem, enclose: Enclose) -> None:
    """Let balls refuse what has no answer, such as a rule with complex nodes, before any algebra is spent on it."""
    next(twins(problem, enclose), None)


def _agree(closed: Sequence[arb], proved: Sequence[Real]) -> bool:
    """Return whether two columns overlap. Balls too wide to tell them apart are no evidence."""
    balls = list(map(arb, proved))
    if not all(left.overlaps(right) for left, right in zip(closed, balls, strict=True)):
        return False
    width = _AGREEMENT * (norm_bound(balls) if any(not ball.contains(0) for ball in balls) else 1)
    if not all(ball.rad() <= width for ball in (*closed, *balls)):
        raise Imprecise("the enclosures are too wide")
    return True


def _order(
    twin: Twin, columns: Sequence[Sequence[Expr]], enclose: Enclose, is_sorted: bool, point: Values
) -> list[int] | None:
    for bits in _PRECISIONS:
        with working(bits), contextlib.suppress(Imprecise):
            proved, closed = enclose(twin), [balls_of(column, {**twin.values, **point}) for column in columns]
            order = list(range(len(closed[0])))
            if not is_sorted:
                order.sort(key=lambda k: closed[0][k].mid())
                is_apart = all(closed[0][j] < closed[0][k] for j, k in itertools.pairwise(order))
                if not is_apart or len(proved[0]) != len(order):
                    continue
            if not all(_agree([own[k] for k in order], other) for own, other in zip(closed, proved, strict=True)):
                raise NoClosedForm("the closed form that was found differs from the proved digits, and is withheld")
            return order
    return None


def confirmed(
    problem: ExactProblem,
    columns: Sequence[Sequence[Expr]],
    enclose: Enclose,
    *,
    is_sorted: bool = False,
    point: Values | None = None,
) -> list[int]:
    """Check some columns. Return the order that makes the first one ascend, unless it `is_sorted` already.

    With parameters, that is done at the first sample at which the rule exists and its nodes are distinct.
    Closed forms that hold the variables are taken at the `point`.
    """
    for twin in twins(problem, enclose):
        if (order := _order(twin, columns, enclose, is_sorted, point or {})) is not None:
            return order
    if problem.symbols:
        raise NoClosedForm(
            "the closed form that was found could be checked at no values of the parameters, and is withheld"
        )
    raise NoClosedForm("some nodes seem to coincide through a relation among the constants that algebra does not see")
