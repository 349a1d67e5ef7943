"""Each kind of rule is the Gauss rule of a recurrence whose last coefficients have been changed."""

from dataclasses import dataclass

from ..bases.series import Series
from ..errors import InputError, MissingMoment, excerpt
from ..moments.closed import moments_of_recurrence
from ..moments.recurrence import Recurrence, chebyshev_algorithm
from ..precision.balls import Scalar, is_zero

KINDS = ("gauss", "radau", "lobatto", "kronrod")


@dataclass(frozen=True)
class Kind:
    """A kind of rule, and for Radau's the end that is a node."""

    name: str = "gauss"
    end: str = "left"

    def __post_init__(self) -> None:
        if self.name not in KINDS:
            raise InputError(f"unknown kind of rule {excerpt(self.name)}; choose from {', '.join(KINDS)}")
        if self.end not in ("left", "right"):
            raise InputError(f"the fixed end is left or right, not {excerpt(self.end)}")
        if self.end == "right" and self.name != "radau":
            raise InputError("only a Radau rule has one fixed end to choose")

    @property
    def fixed_ends(self) -> tuple[int, ...]:
        """The ends of the support that are nodes: 0 for the left and −1 for the right."""
        return {"radau": (0 if self.end == "left" else -1,), "lobatto": (0, -1)}.get(self.name, ())

    def allows(self, n: int) -> bool:
        """Return whether there is a rule of this kind with n nodes."""
        return n >= 3 and n % 2 == 1 if self.name == "kronrod" else n >= max(1, len(self.fixed_ends))

    def degree(self, n: int) -> int:
        """Return the degree up to which the rule must match the moments."""
        return 3 * (n // 2) + 1 if self.name == "kronrod" else 2 * n - 1 - len(self.fixed_ends)

    def modified(self, known: Recurrence, ends: Series, n: int) -> Recurrence:
        """Return the rule's recurrence, from the measure's up to `degree` and from the fixed ends in t."""
        if self.name == "kronrod":
            return _kronrod(known, n // 2)
        alpha, beta = known
        if self.name == "radau":
            return Recurrence([*alpha, ends[0] - beta[-1] * _ratio(known, ends[0])], beta)
        if self.name == "lobatto":
            (a, b), (at_a, at_b) = ends, (_ratio(known, end) for end in ends)
            coupling = (b - a) / (at_b - at_a)
            is_even = all(map(is_zero, [*alpha, a + b]))
            return Recurrence([*alpha, alpha[0] if is_even else a - coupling * at_a], [*beta, coupling])
        return known


def _ratio(known: Recurrence, end: Scalar) -> Scalar:
    """Return π_{m−1}/π_m at a point outside the nodes. π_{m+1} vanishes there if α_m + β_m·ratio is that point."""
    ratio = end * 0
    for a, b in zip(known.alpha, known.beta, strict=False):
        if is_zero(denominator := end - a - b * ratio):
            raise InputError("the measure does not lie strictly inside the stated interval")
        ratio = 1 / denominator
    return ratio


def _kronrod(known: Recurrence, m: int) -> Recurrence:
    """Return the recurrence of the rule with 2m + 1 nodes that keeps the m Gauss nodes.

    Laurie (1997) showed that its last m steps have π_m as their polynomial. So they belong to a measure on the
    roots of π_m. The known steps give that measure's first m moments, and ⟨π_m·t^k⟩ = 0 gives the others.
    """
    alpha, beta = known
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
