"""The degree of a rule in closed form, and its error term where that is C·g^(degree+1)(ξ).

The error has that form just if Peano's kernel keeps one sign. That is shown by counting, or else on the kernel itself.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, fmpq
from sympy import Expr

from ..bases.basis import MONOMIAL
from ..errors import Imprecise, InputError, LebesgueError, warn
from ..expressions.algebra import ONE, Term, term
from ..expressions.constants import real
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..precision.balls import Real
from ..precision.context import working
from .enclosures import Twin, confirmed, twins
from .interpolation import Interpolation
from .problem import ExactProblem
from .refusal import NoClosedForm, Unassumed
from .roots import ZERO_BITS, balls_of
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
        except Unassumed:
            return Remainder(degree)
        except NoClosedForm:
            return Remainder(_degree_by_balls(problem, degree))
        except InputError:  # the next moment need not exist
            return Remainder(degree)
        constant = rule.field.expression(rule.error_constant(degree))
        if (side := _sign(problem, constant)) is None:
            return Remainder(_degree_by_balls(problem, degree))
        if side != 0:
            if not (_by_counting(problem, degree) or _by_kernel(problem, rule, degree, side)):
                return Remainder(degree)
            confirmed(problem, [[constant]], functools.partial(_enclosed_constant, degree), is_sorted=True)
            return Remainder(degree, constant)
    return Remainder(math.inf)


def _error(twin: Twin, power: int) -> arb:
    """Enclose the rule's error on x^power."""
    moment = twin.line.basis_moments(ONE, MONOMIAL, power + 1)[-1]
    return arb(moment) - sum(
        arb(weight) * math.prod([node] * power) for node, weight in zip(*twin.pairs(), strict=True)
    )


def _enclosed_constant(degree: int, twin: Twin) -> list[Sequence[Real]]:
    if (error := _error(twin, degree + 1)).contains(0):
        raise Imprecise("the error is not told from zero")
    return [[error / math.factorial(degree + 1)]]


def _degree_by_balls(problem: ExactProblem, least: int) -> int:
    """Go on where a moment has no closed form. Balls show an error, and symmetry shows that an odd power has none."""
    standard = problem.interpolation().standard
    has_even_nodes = not any(c and _sign(problem, c.field.expression(c)) != 0 for c in standard[-2::-2])
    for degree in range(least, 2 * problem.size):
        try:
            if any(_errs(twin, degree + 1) for twin in twins(problem, Twin.pairs)):
                return degree
        except InputError:  # the next moment need not exist
            return degree
        is_even = has_even_nodes and all(twin.problem.measure.is_symmetric for twin in twins(problem, Twin.pairs))
        if degree % 2 or not is_even:
            break
    warn(f"the degree is at least {degree}; the error on the next power could not be told from zero")
    return degree


def _errs(twin: Twin, power: int) -> bool:
    for bits in (192, ZERO_BITS):
        with working(bits + 4 * power), contextlib.suppress(Imprecise):
            if not _error(twin, power).contains(0):
                return True
    return False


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
    return 2 * problem.size - problem.outer_nodes <= degree + 1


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
