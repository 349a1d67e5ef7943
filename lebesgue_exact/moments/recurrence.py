"""The three-term recurrence of the monic orthogonal polynomials, and what follows from it."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from ..bases.series import Series, Step, Tidy, as_is
from ..errors import Imprecise, MissingMoment
from ..precision.balls import Scalar, all_exact, polynomial
from ..precision.context import precision, working

_SPARE_BITS = 96


class Recurrence(NamedTuple):
    """π_{k+1} = (t − alpha_k)·π_k − beta_k·π_{k−1}, with beta_0 = ⟨1⟩, so that ⟨π_k²⟩ = beta_0⋯beta_k."""

    alpha: Series
    beta: Series

    def monic_steps(self, count: int) -> list[Step]:
        """Return the steps of the π_k, continued by π_{k+1} = t·π_k where the coefficients end."""
        zero = self.beta[0] * 0
        alpha, beta = [*self.alpha, *[zero] * count], [zero, *self.beta[1:], *[zero] * count]
        return [(1, a, b) for a, b in zip(alpha[:count], beta, strict=False)]

    def orthonormal_steps(self) -> list[Step]:
        """Return the steps of the p_k/p_0."""
        roots = [arb(0), *(arb(b).sqrt() for b in self.beta[1:])]
        return list(zip(roots[1:], self.alpha, roots, strict=False))

    def products(self, moments: Series) -> list[Series]:
        """Return the rows ⟨π_j·π_k⟩, k = j, j + 1, …, for any functional with these 2n − 1 power moments.

        This is `series.product_matrix`, cut down to what a monic basis and one triangle need.
        """
        size = len(self.beta)
        steps = [*self.monic_steps(size - 1), *[(1, 0, 0)] * size]  # beyond π_{n−1}, multiply by t
        modified, above, row = [], [0] * len(moments), list(moments)
        for _, a, b in steps[: size - 1]:  # the rows ⟨π_j·t^m⟩
            modified.append(row[0])
            above, row = row, [r - a * m - b * p for r, m, p in zip(row[1:], row, above, strict=False)]
        above, row = [0] * (len(moments) + 1), modified + row
        triangle = [row[:size]]
        for j, (_, a, b) in enumerate(steps[: size - 1]):
            terms = zip(steps[j + 1 :], row, row[1:], row[2:], above[2:], strict=False)
            above, row = row, [r + (same - a) * m + down * left - b * p for (_, same, down), left, m, r, p in terms]
            triangle.append(row[: size - j - 1])
        return triangle

    def last_polynomials(self, first: int = 0) -> tuple[Scalar, Scalar]:
        """Return π_{n−1} and π_n as FLINT polynomials, or those of the recurrence that starts at step `first`."""
        exact = all_exact([*self.alpha, *self.beta[1:]])
        zero, one = polynomial([], exact), polynomial([1], exact)

        def transfer(start: int, stop: int) -> tuple[Scalar, ...]:
            """Return the 2 × 2 matrix that takes (π_start, π_{start−1}) to (π_stop, π_{stop−1}), by rows."""
            if stop - start == 1:
                below = -self.beta[start] * one if start > first else zero
                return polynomial([-self.alpha[start], 1], exact), below, one, zero
            middle = (start + stop) // 2
            (a, b, c, d), (e, f, g, h) = transfer(middle, stop), transfer(start, middle)
            return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h

        current, _, previous, _ = transfer(first, len(self.alpha)) if first < len(self.alpha) else (one, *[zero] * 3)
        return previous, current


def chebyshev_algorithm(
    moments: Series, tidy: Tidy = as_is, check: Callable[[Scalar, int], None] | None = None
) -> Recurrence:
    """Return the recurrence from the power moments, by way of the rows ⟨π_k·t^m⟩ for m ≥ k.

    Each ⟨π_k²⟩ must be positive or, for a signed functional, pass the `check` that is given.
    """
    alpha: Series = []
    beta: Series = []
    previous, row = [1, *[0] * len(moments)], list(moments)
    while row:
        (check or _check_norm)(row[0], len(beta))
        with working(_useful_bits(row[0])):
            beta.append(tidy(row[0] / previous[0]))
            if len(row) > 1:
                alpha.append(tidy(row[1] / row[0] - previous[1] / (previous[0] if alpha else row[0])))
            terms = zip(row[2:], row[1:], previous[2:], strict=False)
            previous, row = row, [tidy(raised - alpha[-1] * same - beta[-1] * below) for raised, same, below in terms]
    return Recurrence(alpha, beta)


def _useful_bits(norm: Scalar) -> int:
    """Each row inherits the error of the norm before it, so bits that the norm has lost need not be carried on."""
    accurate = max(int(norm.rel_accuracy_bits()), 0) if isinstance(norm, arb) else precision()
    return min(precision(), accurate + _SPARE_BITS)


def _check_norm(norm: Scalar, k: int) -> None:
    if getattr(norm, "free_symbols", None) or norm > 0:
        return
    if norm == 0:
        raise MissingMoment(f"the moments are those of a measure on only {k} points, if of any", 2 * k)
    if norm < 0:
        raise MissingMoment(f"these are not the moments of a positive measure: they make ⟨π_{k}²⟩ negative", 2 * k)
    raise Imprecise(f"the moments up to degree {2 * k} cannot be shown to belong to a positive measure")
