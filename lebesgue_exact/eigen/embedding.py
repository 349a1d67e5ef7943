"""Complex vectors and matrices as real ones of twice the order.

The vector x + i·y is laid out as (x_0, y_0, x_1, y_1, …), and the entry a + i·b becomes the block [[a, −b], [b, a]].
A Hermitian matrix becomes symmetric, and each of its eigenvectors v gives two, v and i·v, with the same eigenvalue.
"""

from collections.abc import Sequence

from flint import arb_mat, fmpq

from ..expressions.complexes import Hermitian
from ..expressions.constants import Exact
from ..precision.balls import Scalar, matrix_of, rows


def times_i(vector: Sequence[Scalar]) -> list[Scalar]:
    """Return i·vector."""
    return [part for x, y in zip(vector[::2], vector[1::2], strict=True) for part in (-y, x)]


def with_partners(vectors: arb_mat) -> arb_mat:
    """Return the rows v_0, i·v_0, v_1, i·v_1, …."""
    return matrix_of([row for vector in rows(vectors) for row in (vector, times_i(vector))])


def embedded(matrix: Hermitian) -> tuple[tuple[Exact, ...], ...]:
    """Return the real symmetric matrix that acts as this one does."""
    size, table = len(matrix.real), []
    for real, imag in zip(matrix.real, matrix.imag or [[fmpq(0)] * size] * size, strict=True):
        row = [part for a, b in zip(real, imag, strict=True) for part in (a, -b)]
        table += [tuple(row), tuple(times_i(row))]
    return tuple(table)
