"""The Christoffel function K = 1/Σ p_k², as a factor of an integrand."""

import functools
import math

from flint import acb, acb_poly, arb, arb_poly

from ..errors import Imprecise
from ..precision.context import precision


class Kernel:
    """K(t)^power, from the polynomial Σ p_k(t)²."""

    def __init__(self, squares: arb_poly, mass: arb, power: int = 1) -> None:
        self.squares, self.power, self._bits = squares, power, precision()
        # On the real line Σ p_k² ≥ p_0² = 1/mass.
        self.ceiling = (mass**power).abs_upper()

    def composed(self, shift: arb, ratio: arb) -> "Kernel":
        """Return the same function of s, where t = shift + ratio·s."""
        moved = Kernel(self.squares(arb_poly([shift, ratio])), arb(1), self.power)
        moved.ceiling = self.ceiling
        return moved

    def at(self, t: arb) -> arb:
        """Enclose the value at a real point."""
        return (1 / self.squares(t)) ** self.power

    @functools.cached_property
    def _factors(self) -> tuple[arb, list[acb]]:
        degree = self.squares.degree()
        try:
            roots = acb_poly(self.squares).roots(maxprec=self._bits) if degree else []
        except ValueError:
            raise Imprecise("the poles of the Christoffel function cannot be told apart") from None
        return self.squares[degree].abs_lower(), roots

    def prepare(self) -> None:
        """Find the poles now, at full precision."""
        _ = self._factors

    def bound(self, t: acb) -> arb:
        """Return an upper bound of |K|^power on a complex ball; it is finite only if no pole is there.

        Distances to the poles give this sharply, where Horner's rule on a wide ball would give nothing.
        """
        if t.imag.is_zero() and t.real.rel_accuracy_bits() < 32:
            return self.ceiling
        leading, roots = self._factors
        return (1 / math.prod([(t - root).abs_lower() for root in roots], start=leading)) ** self.power
