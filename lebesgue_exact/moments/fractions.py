"""Moments of g/S for a polynomial S with simple roots z_j off the piece, from the Cauchy transforms of g.

For k below the degree d of S, t^k/S = Σ z_j^k/(S′(z_j)·(t − z_j)). The later moments follow from S·(g/S) = g.
"""

import math
from collections.abc import Sequence

from flint import acb, arb, arb_poly

from ..calculus.pieces import Piece
from ..expressions.algebra import multiply
from ..expressions.constants import real
from ..expressions.evaluate import enclose
from ..expressions.polynomials import coefficients, degree_bound
from ..measures.base import Frame
from ..precision.balls import Vector, dot
from .cauchy import cauchy_transforms, has_cauchy_transform
from .kernel import Kernel
from .pearson import Route
from .poles import simple_roots

_MOST_DEGREE = 64


def fraction_moments(piece: Piece, frame: Frame, count: int, plain: Route) -> Vector | None:
    """Return ∫ t^k·formula dx for k < count, if it has a denominator. `plain` gives the moments of the numerator."""
    powers = [factor.as_power() for factor in piece.formula.factors if factor.symbols]
    denominator = multiply(*[base for base, exponent in powers if exponent == -1 and degree_bound(base) < math.inf])
    if not 0 < degree_bound(denominator) <= _MOST_DEGREE or not (terms := coefficients(denominator, *frame)):
        return None
    numerator, below = piece._replace(formula=piece.formula * denominator), arb_poly([arb(real(c)) for c in terms])
    if not has_cauchy_transform(numerator, frame) or not (roots := simple_roots(below)):
        return None
    return _over(numerator, frame, count, below, roots, plain)


def kernel_moments(piece: Piece, frame: Frame, count: int, kernel: Kernel, plain: Route) -> Vector | None:
    """Return ∫ t^k·kernel·formula dx for k < count. Of K², only the mean is known."""
    if kernel.squares.degree() < 1 or not has_cauchy_transform(piece, frame):
        return None
    if kernel.power == 1:
        return _over(piece, frame, count, kernel.squares, kernel.poles, plain)
    return _over_square(piece, frame, kernel.squares, kernel.poles) if (kernel.power, count) == (2, 1) else None


def _upper(roots: Sequence[acb]) -> list[tuple[int, int]]:
    """Return the index of each root that is not certainly below the axis, and 2 if it stands for its conjugate too.

    The balls are disjoint. If one meets the axis, its conjugate may be another's, so then every root stands for itself.
    """
    if any(root.imag.contains(0) for root in roots):
        return [(j, 1) for j in range(len(roots))]
    return [(j, 2) for j, root in enumerate(roots) if root.imag > 0]


def _differences(roots: Sequence[acb], j: int) -> list[acb]:
    return [roots[j] - other for i, other in enumerate(roots) if i != j]


def _transforms(piece: Piece, frame: Frame, points: list[acb], slopes: bool = False) -> list[acb] | None:
    """Return ∫ formula/(t − z) dx at each point z, or the derivative in z."""
    centre, half = map(enclose, frame)
    found = cauchy_transforms(piece, frame, [centre + half * point for point in points], slopes)
    return found and [value * half ** (1 + slopes) for value in found]


def _over(piece: Piece, frame: Frame, count: int, below: arb_poly, roots: list[acb], plain: Route) -> Vector | None:
    (*lower, leading), chosen = below.coeffs(), _upper(roots)
    points = [roots[j] for j, _ in chosen]
    if (transforms := _transforms(piece, frame, points)) is None:
        return None
    slopes = [math.prod(_differences(roots, j), start=acb(leading)) for j, _ in chosen]
    terms = [copies * value / slope for (_, copies), value, slope in zip(chosen, transforms, slopes, strict=True)]
    moments = []
    for _ in range(min(count, len(lower))):
        moments.append(sum(terms, acb(0)).real)
        terms = [part * point for part, point in zip(terms, points, strict=True)]
    if count > len(lower):
        if (own := plain(piece, frame, count - len(lower))) is None:
            return None
        for k, moment in enumerate(own):
            moments.append((moment - dot(lower, moments[k:])) / leading)
    return moments


def _over_square(piece: Piece, frame: Frame, below: arb_poly, roots: list[acb]) -> Vector | None:
    """1/S² = Σ (1/(t − z)² − (S″/S′)/(t − z))/S′², with S″/S′ = 2·Σ 1/(z − other root)."""
    chosen, leading = _upper(roots), acb(below.coeffs()[-1])
    points = [roots[j] for j, _ in chosen]
    values, slopes = _transforms(piece, frame, points), _transforms(piece, frame, points, slopes=True)
    if values is None or slopes is None:
        return None
    total = acb(0)
    for (j, copies), value, slope in zip(chosen, values, slopes, strict=True):
        gaps = _differences(roots, j)
        total += copies * (slope - 2 * value * sum(1 / gap for gap in gaps)) / math.prod(gaps, start=leading) ** 2
    return [total.real]
