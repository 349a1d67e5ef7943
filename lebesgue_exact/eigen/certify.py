"""Turn approximate eigenpairs into enclosures. The proof rests only on bounds of their residuals.

Take m approximate eigenvectors X of a symmetric A, a centre c, R ≥ ‖(A − c)·X‖ and η ≥ ‖XᵀX − I‖ with η < 1.

Values. On the span of X, ‖(A − c)v‖ ≤ ρ‖v‖ with ρ = R/√(1 − η), so at least m eigenvalues lie within ρ of c.
When the intervals of all groups are disjoint, each holds exactly its m.

Vectors. Let P project on their eigenspace, and δ be the distance from c to the other intervals. Then
‖X − PX‖ ≤ s = R/δ. The Gram matrix of PX is within η + s² of I, so PX is that close to its polar factor, which is
an orthonormal basis of the eigenspace. Hence that basis is within s + η + s² of X.
"""

import itertools
from typing import NamedTuple

from flint import arb

from ..errors import Imprecise
from ..precision.balls import Real, Vector, dot, matrix_of, norm_bound, plus_minus, rows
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
        if common_defect is not None:
            defect = common_defect
        elif len(members) == 1:
            defect = abs(dot(table[members[0]], table[members[0]]) - 1)
        else:
            block = matrix_of([table[j] for j in members])
            defect = norm_bound((block * block.transpose() - 1).entries())
        if not defect < 0.25:
            raise Imprecise("the eigenvectors of a cluster are not independent")
        # ‖(A − c)x‖ ≤ ‖(A − λ)x‖ + |λ − c|·‖x‖, and ‖x‖ < 2.
        residual = norm_bound(
            residuals[j] + (0 if values[j] is centre else 2 * abs(values[j] - centre)) for j in members
        )
        return _Bounds(members, centre, residual, defect.abs_upper(), (residual / (1 - defect).sqrt()).abs_upper())

    groups = [bounds(range(j, j + 1)) for j in range(len(values))]
    while len(runs := _runs(groups)) < len(groups):
        groups = [run[0] if len(run) == 1 else bounds(range(run[0].members[0], run[-1].members.stop)) for run in runs]

    enclosures = []
    for k, group in enumerate(groups):
        neighbours = groups[max(k - 1, 0) : k] + groups[k + 1 : k + 2]
        s = arb(0)
        for other in neighbours:
            s = s.max(group.residual / (abs(other.centre - group.centre) - other.radius))
        error = plus_minus(s + group.defect + s * s)
        basis = [[entry + error for entry in table[j]] for j in group.members]
        enclosures.append(Group(group.centre + plus_minus(group.radius), basis))
    return enclosures


def _runs(groups: list[_Bounds]) -> list[list[_Bounds]]:
    """Join neighbours that are not certainly in order and well apart."""
    runs = [[groups[0]]]
    for left, right in itertools.pairwise(groups):
        if right.centre - left.centre > _CLEARANCE * (left.radius + right.radius):
            runs.append([])
        runs[-1].append(right)
    return runs
