"""The highest degree of exactness that can be proved of a rule.

With ω the polynomial of its n nodes, an interpolatory rule is exact to degree n + k − 1 just if ⟨ω·t^j⟩ = 0 for j < k.
If that holds for k = n + 1, then ⟨ω²⟩ = 0: the measure sits on the nodes, and the rule is the measure itself.
"""

import contextlib
import itertools
import math

from ..errors import LebesgueError, MissingMoment
from ..expressions.algebra import ONE
from ..moments.closed import times_polynomial
from ..precision.balls import is_zero
from .construction import Construction


def proved_degree(rule: Construction) -> int | float:
    """Return the degree that the kind promises, raised as far as symmetry or rational arithmetic shows."""
    measure, n = rule.space.measure, rule.size
    degree = rule.kind.degree(n)
    if (atoms := measure.atoms_up_to(n + 1)) <= n:
        # The rule minus the measure sits on so many points. If as many of its moments vanish, it is zero.
        points = sum(rule.steps) + (len(rule.cover) or len(rule.given) + atoms)
        if degree + 1 >= points:
            return math.inf
    elif len(rule.steps) == 1 and set(rule.given) <= set(measure.interval) and measure.is_proved_positive:
        return degree  # the next error is ⟨π·q²⟩, and π keeps one sign
    if measure.is_uncertain:
        return degree
    with contextlib.suppress(LebesgueError):  # the next moment need not exist
        degree += degree % 2 == 0 and rule.is_symmetric() and rule.is_even(degree + 1)
    with contextlib.suppress(LebesgueError):
        return max(degree, _rational_degree(rule))
    return degree


def _rational_degree(rule: Construction) -> int | float:
    space, n = rule.space, rule.size
    if not space.known_moments(ONE, n).is_exact or (poly := rule.exact_polynomial()) is None:
        return 0
    try:
        moments = space.known_moments(ONE, 2 * n + 1)
    except MissingMoment as missing:
        moments = space.known_moments(ONE, missing.available)
    if not moments.is_exact or moments.count <= n:
        return 0
    vanishing = len(list(itertools.takewhile(is_zero, times_polynomial(moments, poly.coeffs()).reals())))
    return math.inf if vanishing > n else n - 1 + vanishing
