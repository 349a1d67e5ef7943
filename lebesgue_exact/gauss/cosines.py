"""A fast route: at Chebyshev's points, interpolatory weights are a Fourier transform of the moments ⟨T_j⟩.

With t = cos θ, the T_j or U_j of degree below n are orthogonal under a sum over the nodes. That gives each Lagrange
polynomial as a series in them, and its average is the weight.
"""

from collections.abc import Callable

from flint import acb, arb, arb_poly, fmpq, fmpz_poly

from ..precision.balls import Vector
from .extension import times

GUARD_PER_NODE = 1.3  # bits; the coefficients of T_n add up to about (1 + √2)^n


def chebyshev_moments(moments: Vector) -> Vector:
    """Return the ⟨T_j⟩ from as many ⟨t^j⟩, by halving: ⟨T_{h+j}⟩ = 2·⟨T_h·T_j⟩ − ⟨T_{h−j}⟩."""
    if len(moments) <= 2:
        return moments
    h = len(moments) // 2
    low = chebyshev_moments(moments[: h + 1])
    mixed = chebyshev_moments(times(arb_poly(fmpz_poly.chebyshev_t(h)), moments))
    return low + [2 * mixed[j] - low[h - j] for j in range(1, len(mixed))]


def _waves(coefficients: Vector, period: int) -> list[acb]:
    """Return Σ_j c_j·exp(−2πi·jk/period) for k < period."""
    return list(acb.dft([*coefficients, *[arb(0)] * (period - len(coefficients))]))


def _clenshaw_curtis(moments: Vector) -> Vector:
    """w_k = (2/N)·Σ ⟨T_j⟩·cos jθ at θ = kπ/N, N = n − 1, with the first and last of both j and k halved."""

    def halved(entries: Vector) -> Vector:
        return [entries[0] / 2, *entries[1:-1], entries[-1] / 2]

    gaps = len(moments) - 1
    return halved([2 * wave.real / gaps for wave in _waves(halved(moments), 2 * gaps)[: gaps + 1]])


def _fejer1(moments: Vector) -> Vector:
    """w_k = (2/n)·Σ ⟨T_j⟩·cos jθ at θ = (2k + 1)π/2n, with the first term halved."""
    n = len(moments)
    return [2 * wave.real / n for wave in _waves([moments[0] / 2, *moments[1:]], 4 * n)[1 : 2 * n : 2]]


def _fejer2(moments: Vector) -> Vector:
    """w_k = (2/N)·sin θ·Σ ⟨U_{j−1}⟩·sin jθ at θ = kπ/N, N = n + 1, where U_j = U_{j−2} + 2·T_j."""
    gaps, second = len(moments) + 1, [arb(0), moments[0]]
    for moment in moments[1:]:
        second.append(second[-2] + 2 * moment)
    waves = _waves(second, 2 * gaps)
    return [-2 * arb.sin_pi_fmpq(fmpq(k, gaps)) * waves[k].imag / gaps for k in range(1, gaps)]


# From n ≥ 2 moments ⟨T_j⟩ to the weights, from right to left.
TRANSFORMS: dict[str, Callable[[Vector], Vector]] = {
    "clenshaw-curtis": _clenshaw_curtis,
    "fejer1": _fejer1,
    "fejer2": _fejer2,
}
