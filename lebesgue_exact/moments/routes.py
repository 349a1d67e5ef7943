"""Choose the route to the moments ⟨t^k·f⟩ of any measure and any f."""

import contextlib
from collections.abc import Callable
from operator import mul
from typing import TypeAlias

from ..calculus.pieces import pieces
from ..calculus.symmetry import EVEN, Parity, parity
from ..errors import InputError, LebesgueError, MissingMoment
from ..expressions.algebra import ONE
from ..expressions.callables import BlackBox
from ..expressions.constants import real, sign
from ..expressions.evaluate import enclose
from ..expressions.polynomials import coefficients
from ..expressions.tree import Tree
from ..measures.base import Continuous, Frame, Measure, route_for
from ..measures.discrete import Binomial, Discrete, Poisson, is_rational, parity_of_rows
from ..measures.distributions import Law
from ..measures.mixtures import Sum
from ..measures.observables import Density, Samples
from ..measures.polyline import Polyline
from ..precision.balls import error_bound
from ..precision.driver import Evidence
from .atoms import atoms_of, finite_moments
from .cauchy import has_cauchy_transform
from .closed import own_moments, reframed, times_polynomial
from .combination import Divergences, Moments
from .continuous import continuous_moments
from .kernel import Kernel
from .poisson import poisson_moments
from .polyline import polyline_moments

Factor: TypeAlias = Tree | BlackBox | Samples | Kernel | Density
_Route: TypeAlias = Callable[..., Moments]


def power_moments(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count, in the measure's frame, at about the working precision."""
    if isinstance(f, Density):
        return reframed(power_moments(f.numerator, ONE, count, evidence), f.numerator.frame, measure.frame)
    moments = _scaled_moments(measure, f, count, evidence)
    if not moments.is_exact and (symmetry := parity_of(measure, f)) and symmetry.offset == 0:
        return moments.with_parity(symmetry.sign)
    return moments


def _scaled_moments(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    route = route_for(measure, _ROUTES)
    moments = route(measure, f, count, evidence)
    if measure.is_normalized and measure.closed_total != 1:
        return moments.divided((moments if f == 1 else route(measure, ONE, 1, evidence)).first())
    return moments


def _polynomial_or(route: _Route) -> _Route:
    """Return a route that first tries the measure's own moments, which give those of any polynomial."""

    def either(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
        if not (isinstance(f, Tree) and (terms := coefficients(f, *measure.frame))):
            return route(measure, f, count, evidence)
        try:
            return times_polynomial(own_moments(measure, measure.frame, count + len(terms) - 1), terms)
        except MissingMoment as missing:
            sign(terms[-1])  # this refuses if the degree is undecided, for then nothing is shown to diverge
            raise MissingMoment(str(missing), missing.available - len(terms) + 1) from None

    return either


def _law_moments(measure: Law, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Take a polynomial from the law's own moments where those have a formula, and anything else from its density."""
    if measure.formula_moments(1, real):
        return _polynomial_or(continuous_moments)(measure, f, count, evidence)
    return _ROUTES[Continuous](measure, f, count, evidence)


def _sum_moments(measure: Sum, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Add up the moments of the parts, each taken by its own route and in its own frame."""
    if isinstance(f, Samples):
        return finite_moments(measure, f, count, evidence)
    whole, terms = measure.frame, []
    with Divergences() as divergences:
        for factor, part in measure.shares:
            own, frame = f, part.frame
            if isinstance(f, Kernel) and frame != whole:
                own = f.composed(enclose(whole.t(frame.centre)), enclose(frame.half / whole.half))
            with divergences.noted():
                moments = reframed(_scaled_moments(part, own, count, evidence), frame, whole)
                terms += [(factor * constant, vector) for constant, vector in moments.terms.items()]
    return Moments.total(count, terms)


def _undetermined(measure: Measure, f: Factor, count: int, evidence: Evidence) -> Moments:
    raise InputError(
        "moments or a recurrence determine only the averages of polynomials, and neither this f nor K(x) is one; "
        "give the weight, or the moments of f as well"
    )


# A route returns the moments before any normalisation.
_ROUTES: dict[type, _Route] = {
    Continuous: continuous_moments,
    Law: _law_moments,
    Polyline: polyline_moments,
    Sum: _sum_moments,
    Discrete: finite_moments,
    Binomial: _polynomial_or(finite_moments),
    Poisson: _polynomial_or(poisson_moments),
    Measure: _polynomial_or(_undetermined),
}


def kernel_routes(measure: Measure) -> set[str]:
    """Guess which of "poles" and "panels" will integrate K. This steers the guard bits, and proves nothing."""
    if isinstance(measure, Sum):
        return {route for _, part in measure.shares for route in kernel_routes(part)}
    if not measure.has_density:
        return set()
    if not (measure.classical or isinstance(measure, Polyline)) and isinstance(weight := measure.density, Tree):
        with contextlib.suppress(LebesgueError):
            found = [piece for piece in pieces(weight, *measure.interval) if piece.formula]
            return {"poles" if has_cauchy_transform(piece, measure.frame) else "panels" for piece in found}
        return {"panels"}
    return {"poles"}


@error_bound
def deviations(measure: Measure, f: Factor, frame: Frame, count: int) -> list[Moments]:
    """Return, for each uncertain moment that was given, the largest change that it can make to ⟨t^k·f⟩."""
    if isinstance(f, Density):
        return deviations(f.numerator, ONE, frame, count)
    if not measure.is_uncertain:
        return []
    terms = coefficients(f, *frame) if isinstance(f, Tree) else None
    assert terms is not None
    length = count + len(terms) - 1
    changes = [times_polynomial(own_moments(error, frame, length), terms) for error in measure.deviations(length)]
    if not measure.is_normalized:
        return changes
    total = own_moments(measure, frame, 1).first()
    return [change.divided(total) for change in changes]


def parity_of(measure: Measure, f: Factor) -> Parity | None:
    """Return the parity of f in t, if it has one and the measure is even in t."""
    if isinstance(f, Samples) and measure.is_finite:
        points, weights = atoms_of(measure)
        is_exact = is_rational(weights) and is_rational(f.values)
        return parity_of_rows(points, list(map(mul, weights, f.values)), measure.frame.centre) if is_exact else None
    if not isinstance(f, Kernel | Tree) or not measure.is_symmetric:
        return None
    if isinstance(f, Kernel) or not f.symbols:
        return EVEN
    # A parity that holds up to single points says nothing about an atom that sits on a jump.
    (lower, upper), is_pointwise = measure.interval, not measure.has_density
    return parity(f, measure.frame.centre, upper, is_pointwise) if lower != upper else None
