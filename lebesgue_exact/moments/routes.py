"""Choose the route to the moments ⟨t^k·f⟩ of any measure and any f."""

from typing import TypeAlias

import sympy
from flint import fmpq
from sympy import Expr, S

from ..errors import InputError
from ..expressions.callables import BlackBox
from ..expressions.constants import stored
from ..expressions.polynomials import coefficients
from ..expressions.symmetry import EVEN, Parity, parity
from ..measures.base import Frame, Measure, Recurrent
from ..measures.classical import Classical
from ..measures.discrete import Binomial, Discrete, Poisson, is_rational
from ..measures.implicit import FromMoments
from ..measures.observables import Density, Samples
from ..measures.weighted import Weighted
from ..precision.driver import Evidence
from .atoms import finite_moments, poisson_moments
from .closed import given_moments, known_coefficients, moments_of_recurrence, reframed, times_polynomial
from .combination import MissingMoment, Moments
from .continuous import continuous_moments
from .kernel import Kernel

Factor: TypeAlias = Expr | BlackBox | Samples | Kernel | Density

_JUMPS = (sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling, sympy.Piecewise)


def power_moments(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count, in the measure's frame, at about the working precision."""
    if isinstance(f, Density):
        return reframed(power_moments(f.numerator, S.One, count, evidence), f.numerator.frame, measure.frame)
    moments = _unscaled(measure, f, count, evidence)
    if not moments.is_exact and (symmetry := parity_of(measure, f)) and symmetry.offset == 0:
        moments = moments.with_parity(symmetry.sign)
    if measure.is_normalized:
        return moments.divided((moments if f == 1 else _unscaled(measure, S.One, 1, evidence)).first())
    return moments


def _unscaled(measure: Measure, f: Expr | BlackBox | Samples | Kernel, count: int, evidence: Evidence) -> Moments:
    if isinstance(measure, Classical | Weighted) and not isinstance(f, Samples):
        return continuous_moments(measure, f, count, evidence)
    if isinstance(measure, Discrete):
        return finite_moments(measure, f, count, evidence)
    if isinstance(f, Expr) and (terms := coefficients(f, *measure.frame)):
        try:
            return times_polynomial(_own_moments(measure, count + len(terms) - 1), terms)
        except MissingMoment as missing:
            raise MissingMoment(str(missing), missing.available - len(terms) + 1) from None
    if isinstance(measure, Binomial):
        return finite_moments(measure, f, count, evidence)
    if isinstance(measure, Poisson):
        return poisson_moments(measure, f, count, evidence)
    raise InputError(
        "moments or a recurrence determine only the averages of polynomials, and neither this f nor K(x) is one; "
        "give the weight, or the moments of f as well"
    )


def _own_moments(measure: Measure, count: int) -> Moments:
    if isinstance(measure, FromMoments):
        return Moments.of(given_moments(measure, measure.moments, measure.frame, count))
    assert isinstance(measure, Recurrent)
    return Moments.total(count, [(measure.mass, moments_of_recurrence(*known_coefficients(measure, count - 1)))])


def deviations(measure: Measure, f: Factor, frame: Frame, count: int) -> list[Moments]:
    """Return, for each uncertain moment that was given, the largest change that it can make to ⟨t^k·f⟩."""
    if isinstance(f, Density):
        return deviations(f.numerator, S.One, frame, count)
    if not isinstance(measure, FromMoments) or not any(measure.uncertainties):
        return []
    terms = coefficients(f, *frame) if isinstance(f, Expr) else None
    assert terms is not None
    length, changes = count + len(terms) - 1, []
    for m, uncertainty in enumerate(measure.uncertainties[:length]):
        if uncertainty:
            alone = [uncertainty if k == m else fmpq(0) for k in range(length)]
            change = times_polynomial(Moments.of(given_moments(measure, alone, frame, length)), terms)
            changes.append(change.divided(measure.moments[0]) if measure.is_normalized else change)
    return changes


def parity_of(measure: Measure, f: Factor) -> Parity | None:
    """Return the parity of f in t, if it has one and the measure is even in t."""
    if isinstance(f, Samples) and isinstance(measure, Discrete):
        return _parity_of_rows(measure, f)
    if not isinstance(f, Kernel | Expr) or not _is_symmetric(measure):
        return None
    if isinstance(f, Kernel) or f.is_number:
        return EVEN
    # A parity that holds up to single points says nothing about an atom that sits on a jump.
    if not isinstance(measure, Classical | Weighted) and f.has(*_JUMPS):
        return None
    return parity(f, measure.frame.centre, measure.support[1]) if len(set(measure.support)) == 2 else None


def _is_symmetric(measure: Measure) -> bool:
    if isinstance(measure, Discrete):
        return _parity_of_rows(measure, None) == EVEN
    if isinstance(measure, Binomial):
        return bool(measure.chance == S.Half)
    return isinstance(measure, Classical | Weighted) and measure.is_symmetric


def _parity_of_rows(measure: Discrete, f: Samples | None) -> Parity | None:
    """Return the parity of the signed measure f·dμ on rational points."""
    if not (is_rational(measure.points + measure.weights) and (f is None or is_rational(f.values))):
        return None
    terms = measure.weights if f is None else [w * value for w, value in zip(measure.weights, f.values, strict=True)]
    twice = 2 * stored(measure.frame.centre)
    rows = [(point, term) for point, term in zip(measure.points, terms, strict=True) if term]
    # One moment that must vanish rules most samples out without sorting them.
    for sign, moment in ((1, sum((2 * point - twice) * term for point, term in rows)), (-1, sum(terms))):
        if moment == 0 and _merged(rows) == _merged([(twice - point, sign * term) for point, term in rows]):
            return Parity(sign)
    return None


def _merged(rows: list[tuple[fmpq, fmpq]]) -> list[tuple[fmpq, fmpq]]:
    merged: list[tuple[fmpq, fmpq]] = []
    for point, term in sorted(rows):
        merged.append((point, term + merged.pop()[1]) if merged and merged[-1][0] == point else (point, term))
    return [row for row in merged if row[1]]
