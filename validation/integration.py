"""Moments by the double-exponential rule, which turns a weight into a sample for `textbook.sample_moments`.

`mpmath.quad` uses the same rule, but rounds its abscissas to the working precision, and so gets only a quarter of
the digits of ∫ x^(−3/4) dx. Here they go as near to an end as the integrand needs. Nothing is proved: the step
depends on the precision, so that runs at two precisions err differently and can check each other.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence

import mpmath
from mpmath import mp, mpf

from .formulas import Function, number
from .textbook import Numbers, sample_moments

Row = tuple[mpf, mpf, mpf]  # x, f(x) and the weight

_MOST_HALVINGS = 6
_MOST_STEPS = 2000
_SCAN_POINTS = 240
_SCAN_REACH = 40


def break_points(ends: Sequence[object], hints: Iterable[object], switches: Iterable[Function]) -> Numbers:
    """Return the ends and, between them, the hints and the sign changes that a scan of the switches finds."""
    # For an end like x^(−9/10) the abscissas come within 10^(−10·dps), and the end must be known better than that.
    with mp.workprec(12 * mp.prec):
        lower, upper = map(number, ends)
        points = {lower, upper, *(point for point in map(number, hints) if lower < point < upper)}
    for switch in switches:
        for root in _sign_changes(switch, lower, upper):
            if all(abs(root - point) > mp.sqrt(mp.eps) for point in points):
                points.add(root)
    return sorted(points if len(points) > 2 or mp.isfinite(lower) or mp.isfinite(upper) else {*points, mpf(0)})


def _sign_changes(switch: Function, lower: mpf, upper: mpf) -> Numbers:
    lower, upper = (end if mp.isfinite(end) else _SCAN_REACH * mp.sign(end) for end in (lower, upper))
    with mp.workdps(20):
        # Chebyshev points: dense at the ends, but never on them.
        grid = [
            lower + (upper - lower) * mp.sinpi(mpf(k) / (2 * _SCAN_POINTS + 2)) ** 2 for k in range(1, _SCAN_POINTS + 1)
        ]
        signs = [switch(point) > 0 for point in grid]
    brackets = [grid[k : k + 2] for k in range(_SCAN_POINTS - 1) if signs[k] != signs[k + 1]]
    roots = [mpmath.findroot(switch, bracket, solver="anderson", verify=False, tol=mp.eps) for bracket in brackets]
    return [root for root in roots if lower < root < upper]


@functools.lru_cache(maxsize=200_000)
def _offset(k: int, step: float, is_finite: bool, bits: int) -> tuple[mpf, mpf]:
    """Return the distance of abscissa k from the nearer end of [0, 1], or from the end of [0, ∞), and its weight."""
    t = k * mpf(step)
    if is_finite:
        distance = 1 / (1 + mp.exp(mp.pi * mp.sinh(abs(t))))
        return distance, mp.pi * mp.cosh(t) * distance * (1 - distance)
    distance = mp.exp(t - mp.exp(-t))
    return distance, distance * (1 + mp.exp(-t))


def _row(weight: Function, f: Function, lower: mpf, upper: mpf, k: int, step: float) -> Row:
    is_finite = mp.isfinite(upper - lower)
    distance, width = _offset(k, step, is_finite, mp.prec)
    if is_finite:
        distance, width = distance * (upper - lower), width * (upper - lower)
    from_above = k > 0 if is_finite else mp.isfinite(upper)
    x = mpmath.fsub(upper, distance, exact=True) if from_above else mpmath.fadd(lower, distance, exact=True)
    # Near an end, 1 − x² or exp(x) − 1 cancels as many bits as the distance has leading zeros.
    with mp.extraprec(128 * max(0, (100 - mp.mag(distance)) // 128)):
        return x, f(x), width * weight(x)


def _outward(row: Callable[[int], Row], direction: int, count: int) -> list[Row]:
    """Return the rows 1, 2, … in one direction, until three in a row add nothing to either kind of moment."""
    rows, largest, idle = [], [mpf(0), mpf(0)], 0
    for k in range(1, _MOST_STEPS):
        rows.append(row(direction * k))
        x, value, mass = rows[-1]
        sizes = [abs(mass * factor) * (1 + abs(x)) ** (count - 1) for factor in (1, value)]
        largest = list(map(max, largest, sizes))
        idle = idle + 1 if all(size <= mp.eps * most for size, most in zip(sizes, largest, strict=True)) else 0
        if idle == 3:
            return rows
    raise ArithmeticError("the integrand does not decay")


def _piece_moments(weight: Function, f: Function, lower: mpf, upper: mpf, count: int) -> mpmath.matrix:
    def sums(rows: Iterable[Row]) -> mpmath.matrix:
        return mpmath.matrix(sample_moments(*zip(*rows, strict=True), count))

    step, row = 8 / mp.dps, functools.partial(_row, weight, f, lower, upper)
    left, right = (_outward(functools.partial(row, step=step), direction, count) for direction in (-1, 1))
    total = step * sums([*left, row(0, step), *right])
    for level in range(1, _MOST_HALVINGS + 1):
        step, odd = step / 2, range(1 - (len(left) << level), len(right) << level, 2)
        previous, total = total, total / 2 + step * sums(row(k, step) for k in odd)
        # Halving the step about doubles the digits, so the last change need only reach two thirds of them.
        tolerance = mp.cbrt(mp.eps) ** 2
        if all(mp.norm(total[i, :] - previous[i, :]) <= tolerance * mp.norm(total[i, :]) for i in (0, 1)):
            break
    return total


def weight_moments(weight: Function, f: Function, points: Sequence[mpf], count: int) -> tuple[Numbers, Numbers]:
    """Return ∫ x^m·weight dx and ∫ x^m·f·weight dx for m < count, both being smooth between the points."""
    moments, f_moments = sum(_piece_moments(weight, f, *ends, count) for ends in itertools.pairwise(points)).tolist()
    return moments, f_moments
