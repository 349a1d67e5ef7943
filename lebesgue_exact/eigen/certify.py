"""Turn approximate eigenpairs into enclosures. The proof rests only on bounds of their residuals.

Take m approximate eigenvectors X of a symmetric A, a centre c, R ≥ ‖(A − c)·X‖ and η ≥ ‖XᵀX − I‖ with η < 1.

Values. An interval about c holds at least m eigenvalues. When those of all groups are disjoint, each holds exactly m.

Vectors. Let P project on their eigenspace. Then X is close to PX, and PX is close to its polar factor, which is an
orthonormal basis of the eigenspace.
"""

import itertools
from typing import NamedTuple

from flint import arb

from ..errors import Imprecise
from ..precision.balls import Real, Vector, dot, error_bound, matrix_of, norm_bound, plus_minus, rows
from .refine import Approximation

_CLEARANCE = 64  # groups are merged until their gaps are this many times their radii, which keeps s small


class Group(NamedTuple):
    """A ball that holds as many eigenvalues as there are vectors, and an orthonormal basis of their eigenspace."""

    value: Real
    vectors: list[Vector]


class _Bounds(NamedTuple):
    members: range
    centre: arb
    residual: arb  # R
    defect: arb  # η
    radius: arb  # ρ


def certified(approximation: Approximation) -> list[Group]:
    """Return ascending, disjoint groups that hold the whole spectrum of every matrix in the ball matrix."""
    values, vectors, residuals, common_defect = approximation
    table = rows(vectors)
    if not all(residual.is_finite() for residual in residuals):
        raise Imprecise("the matrix is not enclosed tightly enough")

    def bounds(members: range) -> _Bounds:
        centre = values[members[len(members) // 2]]
        defect = _defect([table[j] for j in members]) if common_defect is None else common_defect
        if not defect < 0.25:
            raise Imprecise("the eigenvectors of a cluster are not independent")
        residual = norm_bound(residuals[j] + _off_centre(values[j], centre) for j in members)
        return _Bounds(members, centre, residual, defect, _value_radius(residual, defect))

    groups = [bounds(range(j, j + 1)) for j in range(len(values))]
    while len(runs := _runs(groups)) < len(groups):
        groups = [run[0] if len(run) == 1 else bounds(range(run[0].members[0], run[-1].members.stop)) for run in runs]

    enclosures = []
    for k, group in enumerate(groups):
        s = _sin_theta(group, neighbours=groups[max(k - 1, 0) : k] + groups[k + 1 : k + 2])
        error = plus_minus(s + _polar_distance(group.defect, s))
        basis = [[entry + error for entry in table[j]] for j in group.members]
        enclosures.append(Group(group.centre + plus_minus(group.radius), basis))
    return enclosures


@error_bound
def _defect(vectors: list[Vector]) -> arb:
    """Return η ≥ ‖XᵀX − I‖, by Frobenius's norm."""
    if len(vectors) == 1:
        return (dot(vectors[0], vectors[0]) - 1).abs_upper()
    block = matrix_of(vectors)
    return norm_bound((block * block.transpose() - 1).entries())


@error_bound
def _off_centre(value: arb, centre: arb) -> arb:
    """Return 2·|λ − c|. It adds to the residual, as ‖(A − c)x‖ ≤ ‖(A − λ)x‖ + |λ − c|·‖x‖ and ‖x‖ < 2."""
    return arb(0) if value is centre else 2 * abs(value - centre)


@error_bound
def _value_radius(residual: arb, defect: arb) -> arb:
    """Return ρ = R/√(1 − η). On the span of X, ‖(A − c)v‖ ≤ ρ‖v‖, so at least m eigenvalues lie within ρ of c."""
    return (residual / (1 - defect).sqrt()).abs_upper()


@error_bound
def _sin_theta(group: _Bounds, neighbours: list[_Bounds]) -> arb:
    """Return s = R/δ ≥ ‖X − PX‖, where δ is the distance from c to the other intervals."""
    s = arb(0)
    for other in neighbours:
        s = s.max(group.residual / (abs(other.centre - group.centre) - other.radius))
    return s


@error_bound
def _polar_distance(defect: arb, s: arb) -> arb:
    """Return η + s². The Gram matrix of PX is that close to I, so PX is that close to its polar factor."""
    return defect + s * s


def _runs(groups: list[_Bounds]) -> list[list[_Bounds]]:
    """Join neighbours that are not certainly in order and well apart."""
    runs = [[groups[0]]]
    for left, right in itertools.pairwise(groups):
        if right.centre - left.centre > _CLEARANCE * (left.radius + right.radius):
            runs.append([])
        runs[-1].append(right)
    return runs
