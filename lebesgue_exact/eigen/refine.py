"""Eigenvectors by Newton's method from a float64 start, for eigenvalues that are well apart.

Each step nearly doubles the accuracy for three matrix products, two of them at half precision. The scheme is that
of Ogita and Aishima, written in terms of the residual. Only `image` is rigorous; the rest is a guess to be proved.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from ..precision.balls import Vector, dot, magnitude, matrix_of, rows
from ..precision.blas import one_thread
from ..precision.context import precision, report, working
from .embedding import with_partners

_FLOAT_BITS = 48  # of the residual that LAPACK leaves
_CLOSEST = 34  # bits by which neighbours may agree, relative to the norm, for that to be a start


class Approximation(NamedTuple):
    """Ascending values, vectors as rows, and an enclosure of the matrix times each vector, as rows too."""

    values: Vector
    vectors: arb_mat
    image: arb_mat


def rounded(matrix: arb_mat) -> arb_mat:
    """Return the midpoints at the working precision. FLINT's product would otherwise use every bit it is given."""
    return (matrix * 1).mid()


def scaled_rows(factors: Vector, matrix: arb_mat) -> arb_mat:
    """Return the matrix with each row multiplied by its factor."""
    return matrix_of([[factor * entry for entry in row] for factor, row in zip(factors, rows(matrix), strict=True)])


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
    values, vectors = [arb(guess) * unit for guess in guesses.tolist()], arb_mat(start.tolist())
    for known, bits in zip([_FLOAT_BITS, *schedule], schedule, strict=False):
        report(f"refining eigenvectors to {bits:,} bits")
        half = bits - known + loss + 8
        with working(bits + 8):
            is_last = bits == schedule[-1]
            image = vectors * (matrix if is_last else rounded(matrix))
            values, change = _newton_step(values, vectors, image, half, paired)
            vectors = vectors + change if is_last else rounded(vectors + change)
    with working(half):
        extra = change * (matrix * 1)
    if paired:
        return Approximation(_twice(values), with_partners(vectors), with_partners(image + extra))
    return Approximation(values, vectors, image + extra)


def _twice(values: Vector) -> Vector:
    return [value for value in values for _ in range(2)]


def _newton_step(values: Vector, vectors: arb_mat, image: arb_mat, half: int, paired: bool) -> tuple[Vector, arb_mat]:
    """Return better values, and the change x_j += Σ_i x_i·⟨x_i|A − λ_j|x_j⟩/(λ_j − λ_i) + x_j·(1 − ‖x_j‖²)/2."""
    residual = image - scaled_rows(values, vectors)
    stretches = [(1 - dot(row, row)) / 2 for row in rows(vectors)]
    copies, others = (2, _twice(values)) if paired else (1, values)
    with working(half):
        short = with_partners(rounded(vectors)) if paired else rounded(vectors)
        overlaps = rows(rounded(residual) * short.transpose())
        mixing = matrix_of(
            [
                [c / (own - other) for c, other in zip(row, others, strict=True)]
                for row, own in zip(overlaps, values, strict=True)
            ]
        )
        for j, stretch in enumerate(stretches):
            mixing[j, copies * j] = stretch
            if paired:
                mixing[j, 2 * j + 1] = 0  # the phase is free
        change = (rounded(mixing) * short).mid()
    return [(value + overlaps[j][copies * j]).mid() for j, value in enumerate(values)], change
