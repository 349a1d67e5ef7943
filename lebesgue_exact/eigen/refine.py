"""Eigenvectors by Newton's method from a float64 start, for eigenvalues that are well apart.

Each step nearly doubles the accuracy for three matrix products, two of them at half precision. The scheme is that
of Ogita and Aishima, written in terms of the residual. The last step runs in balls, and bounds its own result.

Take exact rows x_j of X and distinct λ_j, with r_j = (A − λ_j)·x_j and c_ji = r_j·x_i. Let M have the entries
m_ji = c_ji/(λ_j − λ_i) and m_jj = (1 − ‖x_j‖²)/2. The step is Y = X + M·X and μ_j = λ_j + c_jj. Since A is symmetric,
X·Xᵀ = I − M − Mᵀ, and

    (A − μ_j)·y_j = (I − XᵀX)·r_j + Σ_i m_ji·r_i − c_jj·(y_j − x_j).

So the Frobenius norms m = ‖M‖ ≤ 1/4 and r = ‖R‖ bound the result, without another product by A.
"""

import itertools
import math
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from ..precision.balls import Vector, error_bound, magnitude, matrix_of, norm_bound, rows
from ..precision.blas import one_thread
from ..precision.context import precision, report, working
from .digits import DIGIT_BITS, Floats, lengthened
from .embedding import with_partners

_FLOAT_BITS = 48  # of the residual that LAPACK leaves
_CLOSEST = 34  # bits by which neighbours may agree, relative to the norm, for that to be a start
_MOST_BY_DIGITS, _LEAST_BY_DIGITS = 800, 24  # the bits, and the order, for which `digits.py` is the quicker
_MOST_DIGIT_LOSS = 28  # float64 must gain more than a digit in each step


class Approximation(NamedTuple):
    """Ascending values λ, vectors x as the rows of X, bounds of each ‖(A − λ)·x‖, and perhaps one of ‖X·Xᵀ − I‖.

    Where the values and the vectors are balls, this holds for some within them, which may depend on the true A.
    """

    values: Vector
    vectors: arb_mat
    residuals: Vector
    defect: arb | None = None

    @classmethod
    def measured(cls, values: Vector, vectors: arb_mat, matrix: arb_mat) -> "Approximation":
        """Return guesses with their residuals."""
        return cls(values, vectors, _row_norms(vectors * matrix - _scaled_rows(values, rows(vectors))))


class _Step(NamedTuple):
    values: Vector
    vectors: arb_mat
    mixing: arb_mat  # M
    residual: arb_mat  # R, before the step


@error_bound
def _row_norms(matrix: arb_mat) -> Vector:
    """Return an upper bound of √Σ_k a_jk² for each row j."""
    with working(32):
        short = matrix * 1
        squares = short * short.transpose()
        return [squares[k, k].abs_upper().sqrt().abs_upper() for k in range(matrix.nrows())]


def rounded(matrix: arb_mat) -> arb_mat:
    """Return the midpoints at the working precision. FLINT's product would otherwise use every bit it is given."""
    return (matrix * 1).mid()


def _scaled_rows(factors: Vector, table: list[Vector]) -> arb_mat:
    return matrix_of([[factor * entry for entry in row] for factor, row in zip(factors, table, strict=True)])


def norm_exponent(matrix: arb_mat) -> int:
    """Return e such that the midpoint's Frobenius norm is about 2^e, or 0 if that is zero."""
    with working(32):
        middle = rounded(matrix)
        size = magnitude((middle * middle).trace())
    return math.ceil(size / 2) if math.isfinite(size) else 0


def refined(matrix: arb_mat, paired: bool = False) -> Approximation | None:
    """Return eigenpairs to the working precision, or None if float64 cannot tell the eigenvalues apart.

    A `paired` matrix embeds a complex one. Of each pair of eigenvectors v and i·v, only the first is then refined.
    """
    size, unit = matrix.nrows(), arb(2) ** norm_exponent(matrix)
    with working(53):
        floats = np.array(list(map(float, (matrix / unit).entries()))).reshape(size, size)
    with one_thread():
        guesses, columns = np.linalg.eigh(floats[::2, ::2] + 1j * floats[1::2, ::2] if paired else floats)
    start = np.ascontiguousarray(columns.T).view(np.float64)  # NumPy interleaves complex numbers as we do
    closest = np.diff(guesses).min() / max(np.abs(guesses).max(), 1e-300)
    if not closest > 2.0**-_CLOSEST:
        return None
    loss = math.ceil(-math.log2(closest)) + 4
    schedule = [precision()]
    while (earlier := (schedule[0] + loss + 1) // 2) > _FLOAT_BITS:
        schedule.insert(0, earlier)
    reached = max((bits for bits in schedule[:-1] if bits <= _MOST_BY_DIGITS), default=0)
    suits_digits = reached and size >= _LEAST_BY_DIGITS and loss <= _MOST_DIGIT_LOSS and not paired
    if suits_digits and (long := _by_digits(matrix / unit, guesses, start, reached)):
        (values, vectors), schedule = long, schedule[schedule.index(reached) :]
    else:
        values, vectors, schedule = list(map(arb, guesses.tolist())), arb_mat(start.tolist()), [_FLOAT_BITS, *schedule]
    values = [(value * unit).mid() for value in values]
    for known, bits in itertools.pairwise(schedule):
        report(f"refining eigenvectors to {bits:,} bits")
        with working(bits + 8):
            own = matrix if bits == schedule[-1] else rounded(matrix)
            step = _newton_step(values, vectors, own, bits - known + loss + 8, paired)
        values, vectors = [value.mid() for value in step.values], step.vectors.mid()
    return _bounded(step, paired)


def _by_digits(matrix: arb_mat, values: Floats, vectors: Floats, bits: int) -> tuple[Vector, arb_mat] | None:
    """Return eigenpairs whose residuals are so many bits small, which is cheaper than Newton's first steps."""
    with working(bits + 8), one_thread():
        if (found := lengthened(matrix, values, vectors, math.ceil((bits + 4) / DIGIT_BITS))) is None:
            return None
        table = rows(found[1])
        return found[0], _scaled_rows([arb(sum(map(mul, row, row))).rsqrt() for row in table], table).mid()


def _bounded(step: _Step, paired: bool) -> Approximation | None:
    """The partners i·x have the same norms as the x. They are orthogonal to x and to A·x, so m_ji = 0 suits them."""
    m, r = (norm_bound(_row_norms(part) * (1 + paired)) for part in (step.mixing, step.residual))
    if not m <= 0.25:
        return None
    values, vectors = (_twice(step.values), with_partners(step.vectors)) if paired else (step.values, step.vectors)
    return Approximation(values, vectors, [_residual_after(m, r)] * len(values), _defect_after(m))


@error_bound
def _residual_after(m: arb, r: arb) -> arb:
    """Return 5mr ≥ 2mr + mr + (1 + 2m)·mr, the sizes of the three terms of (A − μ_j)·y_j."""
    return (5 * m * r).abs_upper()


@error_bound
def _defect_after(m: arb) -> arb:
    """Return 6m² ≥ 5m² + 2m³ ≥ ‖(I + M)(I − M − Mᵀ)(I + Mᵀ) − I‖ = ‖Y·Yᵀ − I‖."""
    return (6 * m * m).abs_upper()


def _twice(values: Vector) -> Vector:
    return [value for value in values for _ in range(2)]


def _newton_step(values: Vector, vectors: arb_mat, matrix: arb_mat, half: int, paired: bool) -> _Step:
    """Enclose one step from exact values and vectors. What is small needs only `half` bits."""
    table = rows(vectors)
    residual = vectors * matrix - _scaled_rows(values, table)
    stretches = [(1 - sum(map(mul, row, row))) / 2 for row in table]
    copies, others = (2, _twice(values)) if paired else (1, values)
    with working(half):
        short = with_partners(vectors * 1) if paired else vectors * 1
        overlaps = rows((residual * 1) * short.transpose())
        mixing = matrix_of(
            [
                [c / (own - other) for c, other in zip(row, others, strict=True)]
                for row, own in zip(overlaps, values, strict=True)
            ]
        )
        for j, stretch in enumerate(stretches):
            mixing[j, copies * j] = stretch * 1
            if paired:
                mixing[j, 2 * j + 1] = 0  # the phase is free
        change = mixing * short
    better = [value + overlaps[j][copies * j] for j, value in enumerate(values)]
    return _Step(better, vectors + change, mixing, residual)
