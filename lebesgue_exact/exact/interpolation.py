"""A rule of any kind in closed form: the construction that `gauss/kinds.py` defines, over a field of constants."""

import functools
import math
from collections.abc import Sequence

from ..errors import InputError
from ..precision.balls import hankel
from .field import Polynomial, Ratio
from .nodes import Nodes


class Interpolation:
    """The rule that has the roots of `given`, adds free nodes in `steps`, and matches these moments ⟨x^k⟩.

    The work is done in t = (x − centre)/half with total 1, where a classical measure is rational on any interval.
    """

    def __init__(
        self, moments: Sequence[Ratio], given: Ratio, steps: Sequence[int], frame: tuple[Ratio, Ratio] | None = None
    ) -> None:
        self.field = field = given.field
        self.mass, (self._centre, self._half) = moments[0], frame or (field.zero, field.one)
        self.standard_moments = self._in_t(moments)
        start = field.coefficients(field.at(field.coefficients(given), self._centre + self._half * field.z))
        self.standard = [c / start[-1] for c in start]
        for count in steps:
            self.standard = field.coefficients(field.in_z(self.standard) * field.in_z(self._free(count)))

    def _in_t(self, moments: Sequence[Ratio]) -> list[Ratio]:
        found: list[Ratio] = []
        row = [moment / self.mass for moment in moments]
        while row:  # the row holds ⟨(x − centre)^j·x^k⟩
            found.append(self.field.plain(row[0] / self._half ** len(found)))
            row = [raised - self._centre * same for raised, same in zip(row[1:], row, strict=False)]
        return found

    def _signed(self, k: int) -> Ratio:
        """Return ⟨π·t^k⟩/⟨1⟩ for the polynomial π of the nodes so far."""
        return self.field.dot(self.standard, self.standard_moments[k:])

    def _free(self, count: int) -> Polynomial:
        """Return the monic q with ⟨π·q·t^k⟩ = 0 for k < count."""
        signed = list(map(self._signed, range(2 * count)))
        try:
            lower = self.field.solve(hankel(signed, count), [[-moment] for moment in signed[count:]])
        except ZeroDivisionError:
            raise InputError("the equations for the free nodes are singular: no such rule, or many") from None
        return [*(row[0] for row in lower), self.field.one]

    def _in_x(self, polynomial: Polynomial) -> Ratio:
        return self.field.at(polynomial, (self.field.z - self._centre) / self._half)

    @property
    def polynomial(self) -> Ratio:
        """The monic ω(z) whose roots are the nodes."""
        return self._in_x(self.standard) * self._half ** (len(self.standard) - 1)

    @functools.cached_property
    def nodes(self) -> Nodes:
        """The roots of ω."""
        nodes = Nodes(self.field, self.polynomial, self._half)
        if max(nodes.multiplicities) > 1:
            raise InputError("two nodes coincide, so no such rule exists")
        return nodes

    @functools.cached_property
    def weight(self) -> Ratio:
        """N(z)/ω′(z), with N(z) = ⟨(ω(z) − ω(x))/(z − x)⟩."""
        omega = self.standard
        numerator = [self.field.dot(omega[k:], self.standard_moments) for k in range(1, len(omega))]
        slope = [c * k for k, c in enumerate(omega)][1:]
        return self.mass * self._in_x(numerator) / self._in_x(slope)

    def error_constant(self, degree: int) -> Ratio:
        """Return the error on x^(degree+1)/(degree + 1)!, for a rule that is known to be exact up to that degree."""
        power = degree + 1
        return self.mass * self._half**power * self._signed(power + 1 - len(self.standard)) / math.factorial(power)
