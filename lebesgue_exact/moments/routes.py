"""Choose the route to the moments ⟨t^k·f⟩ of any measure and any f."""

from typing import TypeAlias

from flint import fmpq

from ..calculus.symmetry import EVEN, Parity, parity
from ..errors import InputError
from ..expressions.algebra import HALF, ONE
from ..expressions.callables import BlackBox
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..measures.base import Continuous, Frame, Measure, Recurrent
from ..measures.discrete import Binomial, Discrete, Poisson, is_rational
from ..measures.implicit import FromMoments
from ..measures.observables import Density, Samples
from ..precision.driver import Evidence
from .atoms import finite_moments
from .closed import given_moments, known_coefficients, moments_of_recurrence, reframed, times_polynomial
from .combination import MissingMoment, Moments
from .continuous import continuous_moments
from .kernel import Kernel
from .poisson import poisson_moments

Factor: TypeAlias = Tree | BlackBox | Samples | Kernel | Density


def power_moments(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count, in the measure's frame, at about the working precision."""
    if isinstance(f, Density):
        return reframed(power_moments(f.numerator, ONE, count, evidence), f.numerator.frame, measure.frame)
    moments = _unscaled(measure, f, count, evidence)
    if not moments.is_exact and (symmetry := parity_of(measure, f)) and symmetry.offset == 0:
        moments = moments.with_parity(symmetry.sign)
    if measure.is_normalized:
        return moments.divided((moments if f == 1 else _unscaled(measure, ONE, 1, evidence)).first())
    return moments


def _unscaled(measure: Measure, f: Tree | BlackBox | Samples | Kernel, count: int, evidence: Evidence) -> Moments:
    if isinstance(measure, Continuous) and not isinstance(f, Samples):
        return continuous_moments(measure, f, count, evidence)
    if isinstance(measure, Discrete):
        return finite_moments(measure, f, count, evidence)
    if isinstance(f, Tree) and (terms := coefficients(f, *measure.frame)):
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
        return deviations(f.numerator, ONE, frame, count)
    if not isinstance(measure, FromMoments) or not any(measure.uncertainties):
        return []
    terms = coefficients(f, *frame) if isinstance(f, Tree) else None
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
    if not isinstance(f, Kernel | Tree) or not _is_symmetric(measure):
        return None
    if isinstance(f, Kernel) or not f.symbols:
        return EVEN
    # A parity that holds up to single points says nothing about an atom that sits on a jump.
    (lower, upper), is_pointwise = measure.interval, not isinstance(measure, Continuous)
    return parity(f, measure.frame.centre, upper, is_pointwise) if lower != upper else None


def _is_symmetric(measure: Measure) -> bool:
    if isinstance(measure, Discrete):
        return _parity_of_rows(measure, None) == EVEN
    if isinstance(measure, Binomial):
        return bool(measure.chance == HALF)
    return isinstance(measure, Continuous) and measure.is_symmetric


def _parity_of_rows(measure: Discrete, f: Samples | None) -> Parity | None:
    """Return the parity of the signed measure f·dμ on rational points."""
    points, weights, values = measure.points, measure.weights, () if f is None else f.values
    if not (is_rational(points) and is_rational(weights) and is_rational(values)):
        return None
    terms = [w * value for w, value in zip(weights, values, strict=True)] if values else weights
    twice = 2 * measure.frame.centre.value
    rows = [(point, term) for point, term in zip(points, terms, strict=True) if term]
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
