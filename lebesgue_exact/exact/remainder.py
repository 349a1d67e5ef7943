"""The degree of a rule in closed form, and its error term where that is C·g^(degree+1)(ξ).

The error has that form just if Peano's kernel keeps one sign. That is shown by counting, or else on the kernel itself.
"""

import contextlib
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, fmpq
from sympy import Expr

from ..errors import InputError, LebesgueError
from ..expressions.algebra import ONE, Term, term
from ..expressions.constants import real
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..precision.context import working
from .enclosures import Twin, twins
from .interpolation import Interpolation
from .problem import ExactProblem
from .roots import balls_of
from .symbols import parameters_of, sign_of

_MOST_HALVINGS = 24


class Remainder(NamedTuple):
    """The highest degree of exactness that is shown, and the error constant if the error has one."""

    degree: int | float
    constant: Expr | None = None


def remainder(problem: ExactProblem) -> Remainder:
    """Try each higher power in turn. A rule that is exact to degree 2n has ⟨ω²⟩ = 0, so it is the measure itself."""
    for degree in range(problem.kind.degree(problem.size), 2 * problem.size):
        try:
            rule = problem.interpolation(moments=problem.further_moments(ONE, degree + 2))
        except InputError:  # the next moment need not exist
            return Remainder(degree)
        constant = rule.field.expression(rule.error_constant(degree))
        if (side := _sign(problem, constant)) != 0:
            is_definite = side is not None and (
                _by_counting(problem, degree) or _by_kernel(problem, rule, degree, side)
            )
            return Remainder(degree, constant if is_definite else None)
    return Remainder(math.inf)


def _sign(problem: ExactProblem, constant: Expr) -> int | None:
    """With parameters it is that at the first sample, and a zero must be one for all values."""
    with contextlib.suppress(LebesgueError), working(1024):
        if not parameters_of(constant):
            return sign_of(constant)
        for values in problem.samples[:1]:
            (ball,) = balls_of([constant], values)
            return 1 if ball > 0 else -1 if ball < 0 else 0 if constant.expand() == 0 else None
    return None


def _by_counting(problem: ExactProblem, degree: int) -> bool:
    """Interpolate g at the nodes, and g′ at those inside. If the rule is exact for that, the remainder has one sign."""
    (lower, upper), known = problem.measure.interval, problem.known
    given = problem.kind.given((lower, upper), problem.size)
    outer = sum(known.compare(node, lower) in (-1, 0) or known.compare(node, upper) in (0, 1) for node in given)
    return 2 * problem.size - outer <= degree + 1


def _by_kernel(problem: ExactProblem, rule: Interpolation, degree: int, side: int) -> bool:
    """For a polynomial weight, the kernel is a piecewise polynomial. Parameters may only move the interval."""
    if any(parameters_of(rule.field.expression(c)) for c in (*rule.standard, *rule.standard_moments)):
        return False
    with contextlib.suppress(LebesgueError), working(128 + 12 * degree):
        twin = next(twins(problem, Twin.pairs))
        measure = twin.problem.measure
        if not isinstance(measure.density, Tree) or any(end.is_infinite for end in measure.interval):
            return False
        is_fixed = not problem.measure.symbols or (problem.measure.classical and not _moves(problem))
        signs = (side * (-1) ** (degree + 1), side)
        return bool(is_fixed) and all(_half_keeps_sign(twin, k, degree, signs[k]) for k in (0, 1))
    return False


def _moves(problem: ExactProblem) -> bool:
    """Return whether the exponents of a classical weight depend on the parameters."""
    assert problem.measure.classical
    return any(parameter.symbols for parameter in problem.measure.classical.parameters)


def _half_keeps_sign(twin: Twin, which: int, degree: int, side: int) -> bool:
    """At a distance y from an end, the kernel is ∫ (y − s)₊^degree over the measure minus over the rule."""
    measure, inward = twin.problem.measure, 1 - 2 * which
    end, (nodes, weights) = measure.interval[which], twin.pairs()
    assert isinstance(measure.density, Tree)
    if (density := coefficients(measure.density, end, term(inward))) is None:
        return False
    at_end = _is_node(twin, end)
    distances = [
        arb(0) if at_end and not k else inward * (arb(node) - real(end)) for k, node in enumerate(nodes[::inward])
    ]
    if not all(distance > 0 for distance in distances[at_end:]):
        return False
    reach = arb(real(measure.interval[1] - measure.interval[0])) / 2
    kernel = _of_density(list(map(real, density)), degree, 2 * reach, arb(sum(weights)))
    start = arb(0)
    for distance, weight in [*zip(distances, weights[::inward], strict=True), (reach, fmpq(0))]:
        stop = distance.min(reach)
        if not stop.is_zero() and not start > reach and not _is_positive(side * kernel, start, stop):
            return False
        kernel, start = kernel - arb(weight) * arb_poly([-distance, 1]) ** degree, distance
    return True


def _is_node(twin: Twin, end: Term) -> bool:
    return end in twin.problem.kind.given(twin.problem.measure.interval, twin.problem.size)


def _of_density(density: Sequence[arb | fmpq], degree: int, length: arb, mass: arb) -> arb_poly:
    """Return ∫ (y − s)^degree·w(s) ds from 0 to y, with w scaled to the rule's total."""
    weight = arb_poly(list(map(arb, density)))
    kernel = weight * (mass / weight.integral()(length)) * math.factorial(degree)
    for _ in range(degree + 1):
        kernel = kernel.integral()
    return kernel


def _is_positive(polynomial: arb_poly, start: arb, stop: arb) -> bool:
    """Return whether a polynomial is shown to be positive between two points, apart from a zero at 0."""
    polynomial = polynomial.right_shift(len(list(itertools.takewhile(arb.is_zero, polynomial.coeffs()))))
    waiting = [(start.lower(), stop.upper(), 0)]
    while waiting:
        low, high, depth = waiting.pop()
        middle = ((low + high) / 2).mid()
        about = polynomial(arb_poly([middle, 1]))
        if not about((low - middle).union(high - middle)) > 0:
            if not about[0] > 0 or depth == _MOST_HALVINGS:
                return False
            waiting += [(low, middle, depth + 1), (middle, high, depth + 1)]
    return True
