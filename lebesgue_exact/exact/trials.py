"""Hold closed forms against enclosures of their integrals.

The tables of integrals are formal: they give 1/x² on [−1, 1] a finite value. It is the enclosures that refuse what
diverges or is not real. Free parameters are given trial values for the purpose.
"""

from dataclasses import fields
from typing import NamedTuple

import sympy
from flint import arb
from sympy import Expr

from ..bases.basis import MONOMIAL
from ..errors import InputError, LebesgueError
from ..expressions.algebra import Term, term
from ..expressions.bridge import evaluated
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..measures.observables import Samples
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, plus_minus
from ..precision.context import working
from .assumptions import Assumptions, is_rational_function
from .roots import Values, ball_of


class Trial(NamedTuple):
    """Values of the parameters, and enclosures of ⟨x^k·f⟩ there."""

    values: dict[Expr, Expr]
    enclosures: list[Real]

    def confirms(self, moments: list[Expr]) -> bool:
        """Return whether the closed forms lie in the enclosures."""
        return all(self._holds(moment, ball) for moment, ball in zip(moments, self.enclosures, strict=True))

    def _holds(self, moment: Expr, enclosure: Real) -> bool:
        with working(256):
            try:
                value = self._estimate(moment) if self.values else ball_of(moment)
            except (LebesgueError, TypeError):
                return False
            return bool(value.is_finite() and value.overlaps(arb(enclosure)))

    def _estimate(self, moment: Expr) -> arb:
        """A form with parameters may pass through complex numbers on a branch cut, which balls cannot."""
        # With rationals put in, SymPy would try to simplify their powers, and can overflow.
        value = moment.xreplace({symbol: number.n(150) for symbol, number in self.values.items()}).n(60)
        real, imaginary = (arb(sympy.Float(part, 60)) for part in value.as_real_imag())
        return real + plus_minus((1 + abs(real)) * 1e-40) if abs(imaginary) < (1 + abs(real)) * 1e-40 else arb.nan()


def trials(measure: Measure, f: Tree | Samples, count: int, known: Assumptions) -> list[Trial]:
    """Return the trials that a closed form must pass, refusing a problem that has no moments at any of them."""
    if not known.symbols:
        return [_trial(measure, f, count, {})]
    if isinstance(f, Samples):
        return []
    terms = coefficients(f) if measure.known_steps(0, evaluated) and not measure.shares else None
    if terms is not None and all(map(is_rational_function, [*map(term, terms), *_free_parts(measure).values()])):
        return []  # these moments always exist, and SymPy is asked for no sign
    found, refusals = [], []
    for is_far in (False, True):
        for values in known.samples(is_far):
            try:
                found.append(_trial(measure.at(values), f.replaced(values), count, values))
            except LebesgueError as refusal:
                refusals.append(f": with {', '.join(f'{s} = {v}' for s, v in values.items())}, {refusal}")
        if found or (is_far and terms is not None):
            return found
    raise InputError(f"the moments exist for none of the values tried for the parameters{''.join(refusals[:1])}")


def _trial(measure: Measure, f: Tree | Samples, count: int, values: Values) -> Trial:
    with working(96 + 2 * count):
        enclosures = PolynomialSpace(measure, 1).basis_moments(f, MONOMIAL, count)
    return Trial({evaluated(symbol): evaluated(value) for symbol, value in values.items()}, enclosures)


def _free_parts(measure: Measure) -> dict[str, Term]:
    parts = {field.name: getattr(measure, field.name) for field in fields(measure)}
    return {name: part for name, part in parts.items() if isinstance(part, Term) and part.symbols}
