"""Power sums Σ g_i·t_i^k: the one inner loop behind quadrature and behind samples."""

import itertools
import math
from collections.abc import Sequence
from operator import mul, truediv
from typing import Any

from flint import arb, arb_mat, fmpq, fmpz, fmpz_mat

from ..precision.balls import Real, Scalar, padded, polynomial
from ..precision.context import report
from .modular import modular_power_sums

_CHUNK = 32  # rows in one product: so few that FLINT multiplies classically, which suits entries of mixed length
_BATCH = 2**17
# Beyond these sizes whole numbers cost more than balls do.
_MOST_DENOMINATOR_BITS = 4096
_EXACT_BUDGET = 2e8


def _sums(points: Sequence[Scalar], weights: Sequence[Scalar], count: int, matrix: Any, small: int) -> list[Scalar]:
    """With k = small·i + j the sums are the entries of a matrix product, so Python makes about 2√count passes."""
    large = -(-count // small)
    total = matrix(large, small)
    for start in range(0, len(points), _CHUNK):
        t, giant = points[start : start + _CHUNK], list(weights[start : start + _CHUNK])
        size = len(t)
        baby = [1] * size + list(t)
        for _ in range(small - 1):
            baby += list(map(mul, baby[-size:], t))
        stride = baby[-size:]
        for _ in range(large - 1):
            giant += list(map(mul, giant[-size:], stride))
        total += matrix(large, size, giant) * matrix(small, size, baby[:-size]).transpose()
    return list(total.entries()[:count])


def power_sums(points: Sequence[arb], weights: Sequence[arb], count: int) -> list[arb]:
    """Return enclosures of Σ weight_i·point_i^k for k < count."""
    return _sums(points, weights, count, arb_mat, math.isqrt(count - 1) + 1)


def common_denominator(values: Sequence[fmpq]) -> fmpz | None:
    """Return the least common denominator, unless it is very large."""
    common, last = fmpz(1), fmpz(1)
    for value in values:
        if (denominator := value.q) != last and common % denominator:
            common = common.lcm(denominator)
            if common.bit_length() > _MOST_DENOMINATOR_BITS:
                return None
        last = denominator
    return common


def exact_power_sums(
    points: Sequence[fmpq], weights: Sequence[fmpq], centre: fmpq, half: fmpq, count: int
) -> list[Real] | None:
    """Return Σ weight_i·t_i^k exactly, with t = (point − centre)/half, or None if the numbers grow too long."""
    across, down = common_denominator(points), common_denominator(weights)
    if across is None or down is None:
        return None
    across = across.lcm(centre.q)
    bits = count * (across * half).height_bits()
    if bits > 2 * _MOST_DENOMINATOR_BITS and bits * len(points) > _EXACT_BUDGET:
        return None
    sums, offset, small = [fmpz(0)] * count, (centre * across).p, math.isqrt(count // 3) + 1
    for start in range(0, len(points), _BATCH):
        report(f"summing row {start + 1:,} of {len(points):,}")
        rows = slice(start, start + _BATCH)
        whole = [(point * across).p - offset for point in points[rows]]
        masses = [(weight * down).p for weight in weights[rows]]
        part = modular_power_sums(whole, masses, count) or _sums(whole, masses, count, fmpz_mat, small)
        sums = [old + new for old, new in zip(sums, part, strict=True)]
    return [total / (down * (across * half) ** k) for k, total in enumerate(sums)]


def moved(moments: Sequence[Scalar], start: Real, scale: Real) -> list[Scalar]:
    """Return the moments of t = start + scale·y, from those of y. The first ones stay exact as far as they can.

    By the binomial theorem, Σ ⟨t^k⟩·z^k/k! is exp(start·z) times Σ scale^k·⟨y^k⟩·z^k/k!, which is one product.
    """
    powers = itertools.accumulate([scale] * len(moments), mul, initial=fmpq(1))
    scaled = [moment if moment == 0 else moment * power for moment, power in zip(moments, powers, strict=False)]
    if start == 0:
        return scaled
    first = _exactly_shifted(scaled, start) if isinstance(start, fmpq) else scaled[:1]
    return first if len(first) == len(scaled) else first + _shifted(scaled, start, exact=False)[len(first) :]


def _exactly_shifted(moments: Sequence[Scalar], start: fmpq) -> list[Scalar]:
    """Shift the moments before the first that has a radius. Exact balls pass through rationals, as 1/k! blurs them."""
    points = list(itertools.takewhile(_is_short_point, moments))
    shifted = _shifted([point.fmpq() if isinstance(point, arb) else point for point in points], start, exact=True)
    return [arb(new) if isinstance(old, arb) else new for old, new in zip(points, shifted, strict=True)]


def _is_short_point(moment: Real) -> bool:
    if not isinstance(moment, arb):
        return True
    return moment.is_exact() and moment.is_finite() and abs(moment.man_exp()[1]) <= _MOST_DENOMINATOR_BITS


def _shifted(moments: Sequence[Scalar], start: Real, exact: bool) -> list[Scalar]:
    factorials = list(itertools.accumulate(range(1, len(moments)), mul, initial=fmpz(1)))[: len(moments)]
    one = fmpq(1) if exact else arb(1)
    growth = itertools.accumulate(range(1, len(moments)), lambda last, k: last * start / k, initial=one)
    product = polynomial(list(growth), exact) * polynomial(list(map(truediv, moments, factorials)), exact)
    return list(map(mul, padded(product, len(moments)), factorials))
