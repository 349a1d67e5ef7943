"""A fast route: some kinds are the Gauss rule of a recurrence whose last coefficients have been changed."""

from collections.abc import Callable

from flint import arb

from ..bases.series import Series
from ..errors import InputError, MissingMoment
from ..moments.closed import moments_of_recurrence
from ..moments.recurrence import Recurrence, chebyshev_algorithm
from ..precision.balls import Scalar, is_zero

_MOST_EXACT_KRONROD_NODES = 61


def _radau(known: Recurrence, ends: Series, n: int) -> Recurrence:
    alpha, beta = known
    return Recurrence([*alpha, ends[0] - beta[-1] * _ratio(known, ends[0])], beta)


def _lobatto(known: Recurrence, ends: Series, n: int) -> Recurrence:
    (alpha, beta), (a, b) = known, ends
    at_a, at_b = (_ratio(known, end) for end in ends)
    coupling = (b - a) / (at_b - at_a)
    is_even = all(map(is_zero, [*alpha, a + b]))
    return Recurrence([*alpha, alpha[0] if is_even else a - coupling * at_a], [*beta, coupling])


def _ratio(known: Recurrence, end: Scalar) -> Scalar:
    """Return π_{m−1}/π_m at a point outside the nodes. π_{m+1} vanishes there if α_m + β_m·ratio is that point."""
    ratio = end * 0
    for a, b in zip(known.alpha, known.beta, strict=False):
        if is_zero(denominator := end - a - b * ratio):
            raise InputError("the measure does not lie strictly inside the stated interval")
        ratio = 1 / denominator
    return ratio


def _kronrod(known: Recurrence, ends: Series, n: int) -> Recurrence:
    """Return the recurrence of the rule with n = 2m + 1 nodes that keeps the m Gauss nodes.

    Laurie (1997) showed that its last m steps have π_m as their polynomial. So they belong to a measure on the
    roots of π_m. The known steps give that measure's first m moments, and ⟨π_m·t^k⟩ = 0 gives the others.
    """
    if n > _MOST_EXACT_KRONROD_NODES:
        known = Recurrence(list(map(arb, known.alpha)), list(map(arb, known.beta)))
    (alpha, beta), m = known, n // 2
    one = beta[1] * 0 + 1
    moments = moments_of_recurrence(alpha[m + 1 :], [one, *beta[m + 2 :]])
    lower = Recurrence(alpha[:m], beta[:m]).last_polynomials()[1].coeffs()[:m]
    for _ in range(m):
        moments.append(-sum(c * moment for c, moment in zip(lower, moments[-m:], strict=True)))
    try:
        trailing = chebyshev_algorithm(moments)
    except MissingMoment:
        raise InputError(
            f"no Kronrod extension of the {m}-point Gauss rule has real nodes and positive weights for this measure"
        ) from None
    return Recurrence([*alpha[: m + 1], *trailing.alpha], [*beta[: m + 2], *trailing.beta[1:]])


# From the measure's recurrence up to the kind's degree, the given nodes in t, and n, to the rule's recurrence.
MODIFICATIONS: dict[str, Callable[[Recurrence, Series, int], Recurrence]] = {
    "gauss": lambda known, ends, n: known,
    "radau": _radau,
    "lobatto": _lobatto,
    "kronrod": _kronrod,
}
