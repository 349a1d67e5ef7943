"""Eigenvectors for any spectrum, however clustered: Lanczos, QL and inverse iteration, all at full precision.

These are backward stable, so the residual is tiny even where the vectors are ill-determined. Balls serve as plain
floating-point numbers here; nothing is trusted.
"""

import random

from flint import arb, arb_mat

from ..errors import Imprecise
from ..precision.balls import Vector, dot, matrix_of
from ..precision.context import precision, report, working
from .refine import Approximation, norm_exponent, rounded

_GUARD = 32


def lanczos_pairs(matrix: arb_mat) -> Approximation:
    """Return eigenpairs to the working precision."""
    unit, draw = arb(2) ** norm_exponent(matrix), random.Random(0)
    with working(precision() + _GUARD):
        report("reducing to tridiagonal form")
        diagonal, couplings, basis = _tridiagonal(rounded(matrix / unit), draw)
        report("finding clustered eigenvalues")
        values = sorted(_ql(list(diagonal), [(b * b).mid() for b in couplings]))
        vectors = matrix_of(_inverse_iteration(diagonal, couplings, values, draw))
    vectors = rounded(rounded(vectors) * rounded(basis))
    return Approximation.measured([(value * unit).mid() for value in values], vectors, matrix)


def _negligible() -> arb:
    return arb(2) ** (8 - precision())


def _length(column: arb_mat) -> arb:
    return (column.transpose() * column)[0, 0].mid().sqrt().mid()


def _tridiagonal(matrix: arb_mat, draw: random.Random) -> tuple[Vector, Vector, arb_mat]:
    """Return the diagonals of Q·A·Qᵀ and the orthogonal Q, starting afresh when a subspace is exhausted."""
    size, tiny = matrix.nrows(), _negligible()
    across, down = arb_mat(size, size), arb_mat(size, size)

    def outside(column: arb_mat) -> tuple[arb_mat, arb]:
        length = _length(column)
        while True:
            column, before = (column - down * (across * column).mid()).mid(), length
            length = _length(column)
            if length < tiny or 4 * length > before:
                return column, length

    diagonal, couplings = [], []
    column = previous = arb_mat(size, 1)
    for k in range(size):
        column, length = outside(column)
        couplings.append(arb(0) if length < tiny else length)
        while length < tiny:
            column, length = outside(arb_mat(size, 1, [draw.uniform(-1, 1) for _ in range(size)]))
        current = (column / length).mid()
        for j, entry in enumerate(current.entries()):
            across[k, j] = down[j, k] = entry
        column = (matrix * current).mid()
        diagonal.append((current.transpose() * column)[0, 0].mid())
        column, previous = (column - current * diagonal[-1] - previous * couplings[-1]).mid(), current
    return diagonal, couplings[1:], across


def _ql(diagonal: Vector, squares: Vector) -> Vector:
    """Return the eigenvalues, by the QL sweeps of Pal, Walker and Kahan, which need no square root in the loop."""
    tiny, size = _negligible() ** 2, len(diagonal)
    squares.append(arb(0))
    for top in range(size):
        for _ in range(64 + precision()):
            bottom = next(k for k in range(top, size) if squares[k] < tiny)
            if bottom == top:
                break
            half_gap = (diagonal[top + 1] - diagonal[top]) / 2
            root = (half_gap.mid() ** 2 + squares[top]).sqrt()
            shift = (diagonal[top] - squares[top] / (half_gap + (root if half_gap.mid() >= 0 else -root))).mid()
            cosine, sine, gamma = arb(1), arb(0), (diagonal[bottom] - shift).mid()
            pivot = gamma * gamma
            for k in range(bottom - 1, top - 1, -1):
                total = pivot + squares[k]
                if k < bottom - 1:
                    squares[k + 1] = (sine * total).mid()
                old_cosine, old_gamma = cosine, gamma
                cosine, sine = (pivot / total).mid(), (squares[k] / total).mid()
                gamma = (cosine * (diagonal[k] - shift) - sine * old_gamma).mid()
                diagonal[k + 1] = (old_gamma + diagonal[k] - gamma).mid()
                pivot = old_cosine * squares[k] if cosine.is_zero() else gamma * gamma / cosine
            squares[top], diagonal[top] = (sine * pivot).mid(), (shift + gamma).mid()
        else:
            raise Imprecise("the QL sweeps do not converge")
    return diagonal


def _solve(diagonal: Vector, couplings: Vector, shift: arb, right: Vector) -> Vector:
    """Solve (T − shift)·y = right by elimination with row exchanges, nudging any pivot that is zero."""
    zero, tiny, upper = arb(0), _negligible() / 256, []
    row = ((diagonal[0] - shift).mid(), couplings[0], zero, right[0])
    for below, on, above, value in zip(couplings, diagonal[1:], [*couplings[1:], zero], right[1:], strict=True):
        other = (below, (on - shift).mid(), above, value)
        if below > abs(row[0]):
            row, other = other, row
        factor = zero if other[0].is_zero() else other[0] / row[0]
        upper.append(row)
        row = ((other[1] - factor * row[1]).mid(), (other[2] - factor * row[2]).mid(), zero, other[3] - factor * row[3])
    solution = [zero, zero]
    for pivot, first, second, value in reversed([*upper, row]):
        rest = value - first * solution[-1] - second * solution[-2]
        solution.append((rest / (tiny if pivot.is_zero() else pivot)).mid())
    return solution[:1:-1]


def _inverse_iteration(diagonal: Vector, couplings: Vector, values: Vector, draw: random.Random) -> list[Vector]:
    """Return unit eigenvectors. Those of eigenvalues that this precision cannot part are made orthogonal."""
    near, first = _negligible() * 2 ** (_GUARD + 16), 0
    vectors: list[Vector] = []
    for k, value in enumerate(values):
        if k and value - values[k - 1] > near:
            first = k
        is_alone = first == k and (k + 1 == len(values) or values[k + 1] - value > near)
        # Standing a little aside keeps one member of a cluster from drowning the others.
        shift = value if is_alone else (value + 64 * _negligible()).mid()
        vector = [arb(draw.uniform(-1, 1)) for _ in values]
        for _ in range(1 if is_alone else 3):
            vector = _solve(diagonal, couplings, shift, vector)
            for other in vectors[first:]:
                overlap = dot(vector, other).mid()
                vector = [(entry - overlap * part).mid() for entry, part in zip(vector, other, strict=True)]
            scale = dot(vector, vector).mid().rsqrt()
            vector = [(entry * scale).mid() for entry in vector]
        vectors.append(vector)
    return vectors
