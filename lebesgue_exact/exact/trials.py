"""Hold closed forms against enclosures of their integrals.

The tables of integrals are formal: they give 1/x² on [−1, 1] a finite value. It is the enclosures that refuse what
diverges or is not real. Free parameters are given trial values for the purpose.
"""

from typing import NamedTuple

import sympy
from flint import arb
from sympy import Expr

from ..bases.basis import MONOMIAL
from ..errors import InputError, LebesgueError, Unproved
from ..expressions.constants import sign
from ..expressions.evaluate import enclose
from ..expressions.parser import parse_call, rebuilt
from ..expressions.points import point_between
from ..expressions.polynomials import coefficients
from ..measures.base import Measure, Recurrent
from ..measures.lookup import by_name
from ..measures.observables import Samples
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import Real, plus_minus
from ..precision.context import working
from .branches import parameters_of, symbolic_pieces

_NEAR = [sympy.Rational(k, 23) for k in (7, -9, 52, -65)]
_FAR = [sympy.Rational(k, 23) for k in (100_003, -100_019)]


class Trial(NamedTuple):
    """Values of the parameters, and enclosures of ⟨x^k·f⟩ there."""

    values: dict[Expr, Expr]
    enclosures: list[Real]

    def meets(self, assumptions: tuple[Expr, ...]) -> bool:
        """Return whether the values satisfy some strict inequalities."""
        return all(sign(rebuilt(claim.gts - claim.lts, self.values)) > 0 for claim in assumptions)

    def confirms(self, moments: list[Expr]) -> bool:
        """Return whether the closed forms lie in the enclosures."""
        return all(self._holds(moment, ball) for moment, ball in zip(moments, self.enclosures, strict=True))

    def _holds(self, moment: Expr, enclosure: Real) -> bool:
        with working(256):
            try:
                value = self._estimate(moment) if self.values else enclose(moment)
            except (Unproved, TypeError):
                return False
            return bool(value.is_finite() and value.overlaps(arb(enclosure)))

    def _estimate(self, moment: Expr) -> arb:
        """A form with parameters may pass through complex numbers on a branch cut, which balls cannot."""
        real, imaginary = (arb(sympy.Float(part, 60)) for part in moment.xreplace(self.values).n(60).as_real_imag())
        return real + plus_minus((1 + abs(real)) * 1e-40) if abs(imaginary) < (1 + abs(real)) * 1e-40 else arb.nan()


def trials(measure: Measure, f: Expr | Samples, count: int) -> list[Trial]:
    """Return the trials that a closed form must pass, refusing a problem that has no moments at any of them."""
    symbols = sorted(measure.free_symbols | (parameters_of(f) if isinstance(f, Expr) else set()), key=str)
    if not symbols:
        return [_trial(measure, f, count, {})]
    if isinstance(f, Samples) or (isinstance(measure, Recurrent) and _is_piecewise_polynomial(f, measure)):
        return []  # these moments always exist, and come from sums and recurrences
    inside = [] if measure.free_symbols else [point_between(*measure.support)]  # for the place of a step
    found, refusals = [], []
    for bases in (_NEAR + inside, _FAR):
        for base in bases:
            values = {symbol: base * (k + 11) / 11 for k, symbol in enumerate(symbols)}
            try:
                found.append(_trial(_measure_at(measure, values), rebuilt(f, values), count, values))
            except LebesgueError as refusal:
                refusals.append(f"with {', '.join(f'{s} = {v}' for s, v in values.items())}, {refusal}")
        if found:
            return found
    raise InputError(f"the moments exist for none of the values tried for the parameters: {refusals[0]}")


def _trial(measure: Measure, f: Expr | Samples, count: int, values: dict[Expr, Expr]) -> Trial:
    with working(96 + 2 * count):
        return Trial(values, PolynomialSpace(measure, 1).basis_moments(f, MONOMIAL, count))


def _is_piecewise_polynomial(f: Expr, measure: Measure) -> bool:
    return all(coefficients(piece.formula) is not None for piece in symbolic_pieces(f, *measure.support)[0])


def _measure_at(measure: Measure, values: dict[Expr, Expr]) -> Measure:
    """Only named measures have parameters. Building one anew checks their range."""
    if not measure.free_symbols:
        return measure
    name, parameters = parse_call(measure.describe()["name"], parameters=True)
    listed = ", ".join(str(rebuilt(parameter, values)) for parameter in parameters)
    return by_name(f"{name}({listed})", [rebuilt(end, values) for end in measure.support])
