"""One problem, solved by the package and by the textbook route."""

import warnings
from dataclasses import dataclass
from typing import Any

from mpmath import mp, mpf

import lebesgue_exact as le

from . import textbook
from .formulas import Formula, Function
from .measures import Measure
from .textbook import Numbers


@dataclass(frozen=True)
class Problem:
    """f is text, "christoffel", a callable or one value per point.

    `hints` are places where f is singular or peaked. The package gets them only with a callable.
    """

    f: str | Function | tuple[str, ...]
    measure: Measure
    n: int
    digits: int
    hints: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"le.lebesgue_quadrature({self.f!r}, {self.measure}, n={self.n}, digits={self.digits})"

    def solve(self) -> le.Rule:
        """Return the package's rule."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", le.LebesgueWarning)
            breakpoints = self.hints if callable(self.f) else ()
            return le.lebesgue_quadrature(self.f, self.measure.call(), self.n, self.digits, breakpoints=breakpoints)

    def moments(self, count: int) -> tuple[Numbers, Numbers]:
        """Return ⟨x^m⟩ and ⟨f·x^m⟩ for m < count at the ambient precision, from the definitions."""
        return self._moments(self.function(), count)

    def function(self) -> Any:
        """Return f for mpmath."""
        if self.f != "christoffel":
            return Formula(self.f) if isinstance(self.f, str) else self.f
        basis = textbook.orthonormal_basis(self._moments(lambda x: x, 2 * self.n)[0], self.n)
        members = [row[k::-1] for k, row in enumerate(basis.tolist())]
        return lambda x: 1 / mp.fsum((mp.polyval(member, x) for member in members), squared=True)

    def _moments(self, f: Any, count: int) -> tuple[Numbers, Numbers]:
        moments, f_moments = self.measure.definition.moments(f, self.hints, count)
        if not all(isinstance(entry, mpf | int) and mp.isfinite(entry) for entry in moments + f_moments):
            raise ArithmeticError("a moment is not a finite real number")
        unit = moments[0] if self.measure.is_normalized else mpf(1)
        return [entry / unit for entry in moments], [entry / unit for entry in f_moments]

    def textbook_rule(self, dps: int) -> tuple[Numbers, Numbers]:
        """Return all n nodes and weights by the textbook route at this working precision."""
        with mp.workdps(dps):
            return textbook.lebesgue_rule(*self.moments(2 * self.n), self.n)
