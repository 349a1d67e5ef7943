"""The differential equation of a classical orthogonal polynomial, and all that follows from it without a walk.

If the weight w solves (σ·w)′ = τ·w, the polynomial p of degree n solves σ·p″ + τ·p′ + μ_0·p = 0. Its derivatives obey

    σ·p^(j+2) + (τ + j·σ′)·p^(j+1) + μ_j·p^(j) = 0,   μ_j = (j − n)·(τ_1 + (j + n − 1)·σ_2).

The function u = p·√|σ·w| has the same roots inside the interval, but oscillates about as evenly as a sine:

    u″ + Q·u = 0,   Q = R/σ²,   R = σ·(μ_0 − τ′/2) + τ·σ′/2 − τ²/4.

R is a concave quadratic. As u vanishes at both ends, it has an extremum beyond each outer root, where Q ≥ 0. So Q is
positive from the first root to the last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq

from ...errors import Imprecise
from ...precision.balls import Scalar


class Place(NamedTuple):
    """The equation about one point x, which is exact or in a very narrow ball.

    `sigma` and `numerator` hold f_1 and f_2 of f(x + h)/f(x) = 1 + f_1·h + f_2·h², for f = σ and f = R.
    `frequency` is √Q(x). `rate` is the sum of |f_1| + √|2f_2| over R, σ and σ. So with t = |h|·rate < 1, the total
    variation of log Q between x and x + h is at most t/(1 − t). `radius` is roughly the distance to a root of R or σ.
    """

    x: arb
    sigma: tuple[arb, arb]
    numerator: tuple[arb, arb]
    frequency: arb
    rate: arb
    radius: arb


class Root(NamedTuple):
    """Enclosures of a root ξ and of u′(ξ)²."""

    node: arb
    squared_slope: arb


class Equation:
    """The equation of the polynomial of one degree. σ and τ are both balls, or both rational."""

    def __init__(self, sigma: Scalar, tau: Scalar, degree: int) -> None:
        self.sigma, self.tau, self.degree = sigma, tau, degree
        mu = -degree * (tau[1] + (degree - 1) * sigma[2])
        numerator = (sigma * (4 * mu - 2 * tau[1]) + 2 * tau * sigma.derivative() - tau * tau) * fmpq(1, 4)
        self._quadratics = [(part[0], part[1], part[2]) for part in (sigma, numerator)]

    def at(self, x: arb) -> Place:
        """Return the equation about a point where Q is positive."""
        sigma, sigma_shape, sigma_rate = _about(*self._quadratics[0], x)
        numerator, numerator_shape, numerator_rate = _about(*self._quadratics[1], x)
        if not numerator > 0:
            raise Imprecise("the nodes cannot be told apart")
        rate, radius = numerator_rate + 2 * sigma_rate, 1 / numerator_rate.max(sigma_rate)
        return Place(x, sigma_shape, numerator_shape, numerator.sqrt() / abs(sigma), rate, radius)

    def mean_root(self) -> Scalar:
        """Return the mean of the roots, which is the root of p^(n−1)."""
        line = self.tau + (self.degree - 1) * self.sigma.derivative()
        return -line[0] / line[1]

    def _descent(self, x: Scalar) -> Callable[[int], tuple[Scalar, Scalar]]:
        """Return the map from j to the a and b of p^(j) = a·p^(j+1) + b·p^(j+2) at x."""
        sigma, slope, tau, n = self.sigma(x), self.sigma.derivative()(x), self.tau(x), self.degree
        curvature = self.sigma[2]
        first = self.tau[1] + (n - 1) * curvature

        def factors(j: int) -> tuple[Scalar, Scalar]:
            divisor = (first + curvature * j) * (n - j)
            return (tau + slope * j) / divisor, sigma / divisor

        return factors

    def derivatives(self, x: Scalar, matrix: Scalar = arb_mat) -> tuple[Scalar, Scalar]:
        """Return p(x) and p′(x), where p^(n) = 1, by way of matrices of the given type.

        Run term by term, the recurrence would widen a ball at each step. A balanced product does so at each level.
        """
        factors = self._descent(x)

        def transfer(start: int, stop: int) -> Scalar:
            if stop - start == 1:
                return matrix(2, 2, [*factors(start), 1, 0])
            middle = (start + stop) // 2
            return transfer(start, middle) * transfer(middle, stop)

        whole = transfer(0, self.degree)
        return whole[0, 0], whole[1, 0]

    def roots_above(self, x: arb) -> int:
        """Guess how many roots exceed x: as many as p^(n), …, p′, p change sign. No proof rests on this."""
        factors, ratio, count = self._descent(x), arb.pos_inf(), 0
        for j in reversed(range(self.degree)):
            a, b = factors(j)
            ratio = (a + b / ratio).mid()
            count += ratio < 0
        return count


def _about(constant: arb, linear: arb, square: arb, x: arb) -> tuple[arb, tuple[arb, arb], arb]:
    """Return a quadratic's value at x, its relative Taylor coefficients there, and its share of the rate."""
    product = square * x
    inner = linear + product
    value = constant + inner * x
    first, second = (inner + product) / value, square / value
    return value, (first, second), abs(first) + (second + second).abs_upper().sqrt()


def end_order(sigma: Scalar, tau: Scalar, end: int) -> Scalar:
    """Return the e with which σ·w vanishes like |t − end|^e: one more than the exponent of the weight."""
    return tau(end) / sigma.derivative()(end)


def weight_function(sigma: arb_poly, tau: arb_poly, ends: Sequence[int]) -> Callable[[arb], arb]:
    """Return w up to a constant factor, from the partial fractions of w′/w = (τ − σ′)/σ."""
    exponents = [(end, end_order(sigma, tau, end) - 1) for end in ends]
    entire = (tau // sigma).integral()

    def weight(t: arb) -> arb:
        logarithm = entire(t)
        for end, exponent in exponents:
            logarithm += exponent * abs(t - end).log()
        return logarithm.exp()

    return weight
