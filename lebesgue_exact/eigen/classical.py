"""A classical orthogonal polynomial near a point, as a short Taylor series from its differential equation.

The monic p of degree n solves σ·p″ + τ·p′ = n·(τ_1 + (n − 1)·σ_2)·p. With σ, τ and p = Σ c_j·t^j all expanded about
the point, that reads

    −σ_0·(j + 1)(j + 2)·c_{j+2} = (j + 1)(σ_1·j + τ_0)·c_{j+1} + (j − n)(σ_2·(j + n − 1) + τ_1)·c_j.

So |c_{j+2}| ≤ a·|c_{j+1}| + b·|c_j|, with a = (|σ_1| + |τ_0|)/|σ_0| and b = n·(2n·|σ_2| + |τ_1|)/|σ_0|, and the c_j
grow at most at the rate ρ = a + √b.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from flint import arb, arb_poly

from ..errors import Imprecise
from ..precision.balls import Scalar, error_bound, magnitude, plus_minus
from ..precision.context import precision

Pearson: TypeAlias = tuple[Sequence[Scalar], Sequence[Scalar]]  # the ascending coefficients of σ and τ
Function: TypeAlias = Callable[[arb], arb]

_LEAST_GAIN = 8


class Equation:
    """The differential equation of p, and the relation σ·p′ = line·p + factor·q, which gives q = π_{n−1}."""

    def __init__(self, pearson: Pearson, p: arb_poly) -> None:
        self.sigma, self.tau = (arb_poly([arb(c) for c in part]) for part in pearson)
        self.degree = n = int(p.degree())
        product = self.sigma * p.derivative()
        self.line = arb_poly([product[n] - product[n + 1] * p[n - 1], product[n + 1]])
        self.factor = (product - self.line * p)[n - 1]

    def near(self, point: arb, value: arb, slope: arb) -> tuple[Function, Function, Function] | None:
        """Return p, p′ and q about a point close to a root, given p and p′ there, or None if the series is long."""
        n, shift = self.degree, arb_poly([point, 1])
        sigma, tau = self.sigma(shift), self.tau(shift)
        s0, s1, s2, t0, t1 = sigma[0], sigma[1], sigma[2], tau[0], tau[1]
        a, b = (abs(s1) + abs(t0)) / abs(s0), n * (2 * n * abs(s2) + abs(t1)) / abs(s0)
        rate = (a.abs_upper() + b.abs_upper().sqrt()).abs_upper()
        gain = -magnitude(rate * value / slope)  # bits that each term adds at the root
        if not gain > max(_LEAST_GAIN, 2 * precision() / n):
            return None
        terms = [value, slope]
        for j in range(math.ceil(precision() / gain) - 1):
            known = (s1 * j + t0) * (j + 1) * terms[-1] + (s2 * (j + n - 1) + t1) * (j - n) * terms[-2]
            terms.append(known / (s0 * (-(j + 1) * (j + 2))))
        series = arb_poly([*terms, plus_minus(_taylor_rest(value, slope, rate, len(terms)))])
        derivative = series.derivative()

        def offset(x: arb) -> arb:
            if not 2 * rate * abs(t := x - point) <= 1:
                raise Imprecise("a node has strayed from its first estimate")
            return t

        def partner(x: arb) -> arb:
            return (self.sigma(x) * derivative(offset(x)) - self.line(x) * series(offset(x))) / self.factor

        return lambda x: series(offset(x)), lambda x: derivative(offset(x)), partner


@error_bound
def _taylor_rest(value: arb, slope: arb, rate: arb, order: int) -> arb:
    """Return 4M·ρ^K, where M = |c_0| + |c_1|/ρ, so that |c_j| ≤ M·ρ^j by induction.

    For |t| ≤ 1/(2ρ), a ball of that radius in place of c_K encloses all terms from K on, in p and in p′.
    """
    return 4 * (abs(value) + abs(slope) / rate) * rate**order
