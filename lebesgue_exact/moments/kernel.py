"""The Christoffel function K = 1/Σ p_k², as a factor of an integrand."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from flint import acb, arb, arb_poly

from ..errors import Imprecise
from ..precision.balls import error_bound
from ..precision.blas import one_thread
from ..precision.context import precision, working
from .poles import simple_roots
from .recurrence import Recurrence


@dataclass(frozen=True, eq=False)
class Kernel:
    """K(t)^power, from the polynomial Σ p_k(t)². `guess` proposes its roots above the real axis.

    With a `leeway`, the moments over a part of the measure may be those of a stand-in: any functional that gives
    each ∫ p_j·p_k·K over that part to within the leeway times the part's mass.
    """

    squares: arb_poly
    ceiling: arb
    power: int
    guess: Callable[[], list[complex]]
    leeway: arb | None = None
    _bits: int = field(default_factory=precision)

    @classmethod
    def of(cls, recurrence: Recurrence, power: int) -> "Kernel":
        """Return it for the n members that a recurrence with n of the beta and n − 1 of the alpha defines.

        By Christoffel and Darboux, Σ p_k² = (π_n′·π_(n−1) − π_n·π_(n−1)′)/⟨π_(n−1)²⟩, whatever the next alpha is.
        """
        alpha, beta = list(map(arb, recurrence.alpha)), list(map(arb, recurrence.beta))
        previous, last = Recurrence([*alpha, arb(0)], beta).last_polynomials()
        squares = (last.derivative() * previous - last * previous.derivative()) * (1 / math.prod(beta))
        guess = functools.cache(lambda: _likely_poles(alpha, beta[1:]) if alpha else [])
        # On the real line Σ p_k² ≥ p_0² = 1/mass.
        return cls(squares, (beta[0] ** power).abs_upper(), power, guess)

    def composed(self, shift: arb, ratio: arb) -> "Kernel":
        """Return the same function of s, where t = shift + ratio·s."""

        def guess() -> list[complex]:
            return [complex((acb(pole) - shift) / ratio) for pole in self.guess()]

        return replace(self, squares=self.squares(arb_poly([shift, ratio])), guess=guess)

    def at(self, t: arb) -> arb:
        """Enclose the value at a real point."""
        return (1 / self.squares(t)) ** self.power

    def accuracy(self) -> float:
        """Return roughly the bits to which it is known on the real line. It is tried below its poles."""
        return float(min((self.squares(arb(pole.real)).rel_accuracy_bits() for pole in self.guess()), default=math.inf))

    @functools.cached_property
    def poles(self) -> list[acb]:
        """Disjoint balls that each hold one root of Σ p_k²."""
        with working(self._bits):
            roots = simple_roots(self.squares, self.guess()) if self.squares.degree() else []
        if roots is None:
            raise Imprecise("the poles of the Christoffel function cannot be told apart")
        return roots

    @error_bound
    def bound(self, t: acb) -> arb:
        """|K| = 1/(|leading coefficient|·Π |t − pole|), to the power. On a complex ball with a pole it is not finite.

        Distances to the poles give this sharply, where Horner's rule on a wide ball would give nothing.
        """
        if t.imag.is_zero() and t.real.rel_accuracy_bits() < 32:
            return self.ceiling
        leading = self.squares[self.squares.degree()].abs_lower()
        return (1 / math.prod([(t - pole).abs_lower() for pole in self.poles], start=leading)) ** self.power


def _likely_poles(alpha: list[arb], beta: list[arb]) -> list[complex]:
    """With J the Jacobi matrix of order n − 1 and e its last unit vector, Σ p_k² is like det((J − t)² + β_(n−1)·e·eᵀ).

    That is the characteristic polynomial of [[J, b·I], [−b·e·eᵀ, J]], where b² = β_(n−1).
    """
    size, (*couplings, last) = len(alpha), [float(b.sqrt()) for b in beta]
    jacobi = np.diag(list(map(float, alpha))) + np.diag(couplings, 1) + np.diag(couplings, -1)
    if not (np.isfinite(jacobi).all() and math.isfinite(last)):
        return []
    matrix = np.block([[jacobi, np.diag([last] * size)], [np.diag([0] * (size - 1) + [-last]), jacobi]])
    try:
        with one_thread():
            return [complex(pole) for pole in np.linalg.eigvals(matrix) if pole.imag > 0]
    except np.linalg.LinAlgError:
        return []
