"""Radau's rule from a Gauss rule. Under a heavy tail its own Jacobi matrix hides the small nodes from float64.

The rule is exact for (t − a)·h with deg h ≤ 2n − 3. So its free nodes, with the weights |t_i − a|·w_i, are the Gauss
rule of |t − a|·dμ. It is also exact for the square of the kernel at a, so the weight there is K(a) = 1/Σ p_k(a)².
"""

import itertools
from operator import mul

from flint import arb

from ..eigen.tridiagonal import gauss_pairs
from ..expressions.algebra import Term
from ..expressions.constants import real
from ..moments.recurrence import Recurrence
from ..precision.balls import Vector
from ..precision.context import precision, working

_PIVOT_BITS = 3


def radau_pairs(recurrence: Recurrence, place: Term) -> tuple[Vector, Vector] | None:
    """Return the nodes, ascending, and the weights, or None unless a is shown to lie outside the Gauss nodes."""
    with working(precision() + _PIVOT_BITS * len(recurrence.alpha)):
        end = arb(real(place))
        is_left = recurrence.alpha[0] - end > 0
        if (split := _without_end(recurrence, end)) is None:
            return None
    inner, end_weight = split
    nodes, weights = gauss_pairs(inner)
    shares = [weight / abs(node - end) for node, weight in zip(nodes, weights, strict=True)]
    return ([end, *nodes], [end_weight, *shares]) if is_left else ([*nodes, end], [*shares, end_weight])


def _without_end(recurrence: Recurrence, end: arb) -> tuple[Recurrence, arb] | None:
    """Return the recurrence of |t − a|·dμ, and K(a).

    With the pivots d_k = −π_{k+1}(a)/π_k(a) of J − a, and l_k = β_{k+1}/d_k, Christoffel's formula gives
    α′_k = a + d_k + l_k and β′_k = l_{k−1}·d_k. The last α of the rule's recurrence is not used.
    """
    pivots: Vector = []
    drops = [arb(0)]
    for alpha, beta in zip(recurrence.alpha, recurrence.beta[1:], strict=False):
        pivots.append(alpha - end - drops[-1])
        drops.append(beta / pivots[-1])
    if not all(pivot * pivots[0] > 0 for pivot in pivots):
        return None
    mass, steps = recurrence.beta[0], list(zip(pivots, drops[1:], strict=True))
    alphas = [end + pivot + drop for pivot, drop in steps]
    betas = [mass * abs(pivots[0]), *map(mul, drops[1:], pivots[1:])]
    squares = itertools.accumulate((pivot / drop for pivot, drop in steps), mul, initial=arb(1))  # p_k(a)²/p_0²
    return Recurrence(alphas, betas), mass / sum(squares)
