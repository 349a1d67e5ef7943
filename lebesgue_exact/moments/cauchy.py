"""Cauchy transforms C(w) = ∫ g(x)/(x − w) dx, for a weight of Γ or beta type times a polynomial or a Taylor series.

With z = B·y^Q for a whole Q, 1/(y − w) = B·Σ_(j<Q) y^j·w^(Q−1−j)/(z − B·w^Q). So C needs the first Q moments, and the
mean of 1/(z − ζ) under each z^(s−1)·g(z).
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, arb, arb_poly

from ..calculus.pieces import Piece
from ..expressions.algebra import Term
from ..expressions.constants import real
from ..expressions.evaluate import enclose
from ..expressions.polynomials import coefficients
from ..measures.base import Frame
from ..precision.balls import Vector, error_bound, magnitude, plus_minus
from ..precision.context import precision, report, working
from ..precision.sharpening import sharpened
from .expansions import polynomial_factor, truncated_series, weight_and_rest
from .mellin import Match, matched_sides, tabulated_moments
from .pearson import continued

_MOST_POWER = 12


def _beta_mean(s: arb, a: arb, zeta: acb) -> acb:
    return (1 - 1 / zeta).log() if s == 1 and a == 0 else -(1 / zeta).hypgeom_2f1(1, s, s + a + 1) / zeta


# For some rows of the table of Mellin transforms, the mean of 1/(z − ζ), for a ζ off the range of z.
_MEANS: dict[str, Callable[[arb, arb, acb], acb]] = {
    "exp(-z)": lambda s, a, zeta: (-zeta) ** (s - 1) * (-zeta).exp() * (-zeta).gamma_upper(1 - s),
    "(1 + z)^a": lambda s, a, zeta: -(1 + s / a) * (1 + 1 / zeta).hypgeom_2f1(1, s, 1 - a) / zeta,
    "(1 - z)^a": _beta_mean,
}


class _Split(NamedTuple):
    """g = base·(Σ series_j·u^j ± rest), where u is the variable of `frame`. The base has one sign."""

    base: Piece
    origin: Term
    sides: dict[int, Match]
    frame: Frame
    series: Vector
    rest: arb

    def moments(self, count: int) -> Vector | None:
        arguments = self.base, self.frame, count
        return continued(tabulated_moments, most_loss=4)(*arguments) or tabulated_moments(*arguments)

    def size(self) -> arb | None:
        """Bound ∫ |g| dx. For j ≤ 2N, |u|^j ≤ 1 + u^(2N); a series is used only where |u| ≤ 1."""
        moments = self.moments(1 if self.rest > 0 else 2 * len(self.series) - 1)
        return (sum(map(abs, self.series)) + self.rest) * (abs(moments[0]) + abs(moments[-1])) if moments else None


def _split(piece: Piece, frame: Frame) -> _Split | None:
    def split(base: Term, own: Frame, series: Vector, rest: arb) -> _Split | None:
        for origin, sides in matched_sides(part := piece._replace(formula=base), frame, 1):
            if all(map(_has_mean, sides.values())) and _has_one_sign(sides):
                return _Split(part, origin, sides, own, series, rest)
        return None

    factor = polynomial_factor(piece.formula)
    terms = coefficients(factor, *frame)
    if terms and (found := split(piece.formula / factor, frame, [arb(real(c)) for c in terms], arb(0))):
        return found
    if (parts := weight_and_rest(piece)) and (series := truncated_series(parts[1], parts[0].frame)):
        return split(piece.formula / parts[1], parts[0].frame, *series)
    return None


def has_cauchy_transform(piece: Piece, frame: Frame) -> bool:
    """Return whether the formula has such a shape."""
    return _split(piece, frame) is not None


def _has_mean(match: Match) -> bool:
    power = 1 / match.step
    return match.function in _MEANS and power in range(1, _MOST_POWER + 1) and match.converges(int(power.value) - 1)


def _has_one_sign(sides: dict[int, Match]) -> bool:
    """A row with a mean keeps its sign on each side of the origin, but an odd formula changes it there."""
    totals = [match.moments(1)[0] for match in set(sides.values())]
    return all(total > 0 for total in totals) or all(total < 0 for total in totals)


def _of_base(split: _Split, points: Sequence[acb]) -> list[acb]:
    """The side s of the origin, where x = origin + s·y, gives s^j·w^(Q−1−j)·s^Q times the j-th integral in y."""
    offsets, totals = [point - enclose(split.origin) for point in points], [acb(0)] * len(points)
    for match in set(split.sides.values()):
        power, sides = int((1 / match.step).value), [side for side, own in split.sides.items() if own == match]
        mean, scale, a = _MEANS[match.function], enclose(match.scale), enclose(match.a)
        for group in [sides] if power % 2 == 0 else [[side] for side in sides]:  # these share ζ
            zetas = [scale * (group[0] * w) ** power for w in offsets]
            for j, moment in enumerate(match.moments(power)):
                if share := sum(side ** (power + j) for side in group):
                    report(f"taking Cauchy transforms at {precision():,} bits")
                    s, factor = enclose(match.first + j * match.step), share * scale * moment
                    parts = [factor * w ** (power - 1 - j) * mean(s, a, z) for w, z in zip(offsets, zetas, strict=True)]
                    totals = [total + part for total, part in zip(totals, parts, strict=True)]
    return totals


def _distance(piece: Piece, point: acb) -> arb:
    """Return a lower bound of the distance from a ball to the piece."""
    ends = (-1, piece.lower), (1, piece.upper)
    gaps = [side * (point.real - enclose(end)) for side, end in ends if not end.is_infinite]
    return max([point.imag.abs_lower(), *(gap.lower() for gap in gaps)])


@error_bound
def _transform_of_rest(rest: arb, total: arb, distance: arb) -> arb:
    """A series' rest r adds at most r·∫|base|/η to C, at the distance η from the piece."""
    return rest * total / distance


@error_bound
def _shift_error(reach: arb, size: arb, clearance: arb, slopes: bool) -> arb:
    """Between points within δ of a ball, and at least η from the piece, C moves by at most δ·∫|g|/η².

    A difference quotient of such points is within 2δ·∫|g|/η³ of C′ on the ball.
    """
    return 2 * reach * size / clearance**3 if slopes else reach * size / clearance**2


def _at_exact_points(piece: Piece, frame: Frame, points: Sequence[acb]) -> list[acb] | None:
    """With P(u) = P(v) + (u − v)·R(u, v), ∫ P·base/(x − w) = P(v)·C_base(w) + ∫ R·base/half."""
    if (split := _split(piece, frame)) is None or (moments := split.moments(len(split.series))) is None:
        return None
    length, (centre, half) = len(split.series), map(enclose, split.frame)
    whole, product = arb_poly(split.series), arb_poly(split.series[:0:-1]) * arb_poly(moments)
    quotient = arb_poly([product[length - 2 - i] / half for i in range(length - 1)])
    found = []
    for point, base in zip(points, _of_base(split, points), strict=True):
        v = (point - centre) / half
        error = plus_minus(_transform_of_rest(split.rest, moments[0], _distance(piece, point)))
        found.append(whole(v) * base + quotient(v) + acb(error, error))
    return found


def cauchy_transforms(piece: Piece, frame: Frame, points: Sequence[acb], slopes: bool = False) -> list[acb] | None:
    """Return C, or its derivative, on narrow balls off the piece. The frame only suggests where the weight is even.

    Arb's hypergeometric functions widen a ball, so they get exact points near it.
    """
    if (split := _split(piece, frame)) is None or (size := split.size()) is None:
        return None
    bits, distances = precision(), [_distance(piece, point) for point in points]
    if not all(distance > 0 for distance in distances):
        return None
    # A step off the axes keeps B·w^Q off the cut of a mean, whose jumps cancel in the sum.
    steps = [acb(3, 1) * arb(2) ** (math.floor(magnitude(distance)) - bits) for distance in distances]
    spare = 64 + max(math.ceil(magnitude(abs(p) / distance + 1)) for p, distance in zip(points, distances, strict=True))
    with working(bits + spare):
        near = [(point.mid() + step).mid() for point, step in zip(points, steps, strict=True)]
        further = [(point + step).mid() for point, step in zip(near, steps, strict=True)]

    def compute() -> list[acb] | None:
        values = _at_exact_points(piece, frame, [*near, *further] if slopes else near)
        if values is None or not slopes:
            return values
        return [(b - a) / (w - v) for a, b, v, w in zip(values, values[len(near) :], near, further, strict=False)]

    if (values := sharpened(compute, spare + bits * slopes)) is None:
        return None
    found = []
    for point, value, first, second in zip(points, values, near, further, strict=True):
        reach = abs(point - first).max(abs(point - second))
        clearance = _distance(piece, point) - reach
        if not clearance > 0:
            return None
        error = plus_minus(_shift_error(reach, size, clearance, slopes))
        found.append(value + acb(error, error))
    return found
