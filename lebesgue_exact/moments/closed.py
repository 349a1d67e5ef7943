"""Moments that recurrences give in closed form: piecewise polynomials under classical and other known measures."""

from collections.abc import Callable, Sequence

from flint import fmpq

from ..bases.basis import monomial_step, power_basis, real_steps
from ..bases.series import Series, Tidy, as_is, changed_moments
from ..expressions.algebra import ONE, ZERO, Term
from ..expressions.constants import Exact, real
from ..measures.base import Frame, Measure
from ..measures.classical import Classical
from ..precision.balls import Scalar, padded, polynomial
from .combination import Moments
from .sums import moved


def pearson_sequence(
    sigma: Sequence[Scalar], tau: Sequence[Scalar], first: Scalar, sources: Series, tidy: Tidy = as_is
) -> Series:
    """Return m_0 = first, m_1, … from [σ·w·t^k] = ∫ (τ·t^k + k·σ·t^(k−1))·w dt, given the left sides as sources."""
    moments = [0, first]
    for k, source in enumerate(sources):
        known = (tau[0] + k * sigma[1]) * moments[-1] + k * sigma[0] * moments[-2]
        moments.append(tidy((source - known) / (tau[1] + k * sigma[2])))
    return moments[1:]


def classical_terms(
    measure: Classical,
    lower: Term,
    upper: Term,
    count: int,
    field: Callable[[Term], Scalar] = real,
    tidy: Tidy = as_is,
) -> list[tuple[Term, Series]]:
    """Return ∫ t^k dμ from lower to upper, k < count, as terms constant·vector with the vectors in a field."""
    sigma, tau = measure.pearson(*map(field, measure.parameters))
    (start, end), zero = measure.interval, field(ZERO)
    mass, terms = measure.mass if upper == end else ZERO, []
    for point, side in ((lower, -1), (upper, 1)):
        if point not in (start, end):
            t = measure.frame.t(point)
            mass += side * measure.mass_below(t)
            powers = [field(ONE)]
            for factor in [field(t)] * count:
                powers.append(powers[-1] * factor)
            terms.append((side * measure.flux(t), pearson_sequence(sigma, tau, zero, powers[: count - 1], tidy)))
    return [(mass, pearson_sequence(sigma, tau, field(ONE), [zero] * (count - 1), tidy)), *terms]


def times_polynomial(moments: Moments, coefficients: Sequence[Exact]) -> Moments:
    """Return the moments of P·dμ, which are fewer by the degree of P."""
    count, degree = moments.count - len(coefficients) + 1, len(coefficients) - 1
    if all(isinstance(coefficient, fmpq) for coefficient in coefficients) and moments.is_exact:
        reverse = polynomial(coefficients[::-1], exact=True)
        products = {key: padded(reverse * polynomial(v, exact=True), moments.count) for key, v in moments.terms.items()}
        return Moments.total(count, [(key, product[degree:]) for key, product in products.items()])
    scaled = [(k, coefficient) for k, coefficient in enumerate(coefficients) if coefficient != 0]
    return Moments.total(count, [(key * c, v[k:]) for key, v in moments.terms.items() for k, c in scaled])


def moments_of_recurrence(alpha: Series, beta: Series, tidy: Tidy = as_is) -> Series:
    """Return ⟨t^k⟩/⟨1⟩ for as many k as the coefficients determine, by changing ⟨π_k⟩ = δ_k0 to powers."""
    count, zero = len(alpha) + len(beta), beta[0] * 0
    padding = [zero] * count  # later coefficients cannot reach these moments
    steps = [(1, a, b) for a, b in zip([*alpha, *padding][:count], [zero, *beta[1:], *padding], strict=False)]
    return changed_moments([monomial_step(zero)] * count, steps, [zero + 1, *padding[1:]], tidy)


def own_moments(measure: Measure, frame: Frame, count: int) -> Moments:
    """Return the moments of a measure that states them, or has a formula for them or its recurrence, in any frame."""
    if found := measure.formula_moments(count, real):
        return reframed(Moments.of(found), measure.frame, frame)
    if stated := measure.stated_moments(count):
        powers, basis = real_steps(power_basis(*frame), count - 1), real_steps(stated[0], count - 1)
        return Moments.of(changed_moments(powers, basis, list(map(real, stated[1]))))
    steps = measure.known_steps(count - 1, real)
    assert steps is not None
    moments = Moments.total(count, [(steps.mass, moments_of_recurrence(steps.alpha, steps.beta))])
    return reframed(moments, measure.frame, frame)


def reframed(moments: Moments, old: Frame, new: Frame) -> Moments:
    """Return the moments of the powers of another t."""
    if old == new:
        return moments
    start, scale = real(new.t(old.centre)), real(old.half / new.half)
    return Moments.total(moments.count, [(key, moved(vector, start, scale)) for key, vector in moments.terms.items()])
