"""Guess eigenvectors to some hundred bits, one digit at a time, in NumPy. Nothing here is trusted.

As in long division, the residual X·A − Λ·X is kept exactly, here as digits to the base 2¹⁶ in float64, whose products
BLAS adds up without rounding. Its leading digits and the float64 eigenvectors give the next digit of X and of Λ.
"""

import numpy as np
from flint import arb, arb_mat, fmpz_mat
from numpy.typing import NDArray

from ..precision.balls import Vector, rows

Floats = NDArray[np.float64]

DIGIT_BITS = 16
_BASE = 2.0**DIGIT_BITS
_GIVEN = 2  # digits that come straight from the float64 eigenpairs
_SEEN = 4  # digits of the residual that are read, after the leading one


def _digits_of(matrix: arb_mat, count: int) -> Floats:
    """Return the first digits after the point of a symmetric matrix with small entries. Only the first has a sign."""
    size, words = matrix.nrows(), []
    for j, row in enumerate(rows((matrix * 1).mid())):
        for entry in row[j:]:
            mantissa, exponent = map(int, entry.man_exp())
            shift = exponent + DIGIT_BITS * count
            whole = mantissa << shift if shift >= 0 else mantissa >> -shift
            words.append(whole.to_bytes(2 * count + 2, "big", signed=True))
    packed = np.frombuffer(b"".join(words), ">u2").reshape(-1, count + 1)
    upper = packed[:, 1:].T.astype(np.float64)
    upper[0] += _BASE * packed[:, 0].astype(np.int16)
    digits, (down, across) = np.empty((count, size, size)), np.triu_indices(size)
    digits[:, down, across] = digits[:, across, down] = upper
    return digits


def _number_of(digits: Floats) -> arb_mat:
    """Return Σ digits_k·base^(−k−1)."""
    whole = digits.astype(np.int64)
    for k in range(len(whole) - 1, 0, -1):
        whole[k - 1] += whole[k] >> DIGIT_BITS
    tails = np.moveaxis(whole[1:], 0, -1).astype(">u2", order="C").tobytes()
    width, (height, length) = 2 * len(whole) - 2, whole[0].shape
    entries = [
        (first << 8 * width) + int.from_bytes(tails[j * width : (j + 1) * width], "big")
        for j, first in enumerate(whole[0].ravel().tolist())
    ]
    return arb_mat(fmpz_mat(height, length, entries)) * arb(2) ** (-DIGIT_BITS * len(whole))


def lengthened(matrix: arb_mat, values: Floats, vectors: Floats, count: int) -> tuple[Vector, arb_mat] | None:
    """Return eigenvalues, and eigenvectors as rows of about unit length, to `count` digits. The norm is at most 1."""
    size, own = len(values), _digits_of(matrix, count)
    gaps = values[:, None] - values + np.diag([np.inf] * size)
    # The index k stands for base^−k.
    x, lam, residual = (np.zeros((count + _SEEN + 1, size, width)) for width in (size, 1, size))
    rest_of_x, rest_of_lam = vectors, values[:, None]
    for k in range(1, count + 1):
        residual[k] += _BASE * residual[k - 1]
        if k <= _GIVEN:
            rest_of_x, rest_of_lam = _BASE * (rest_of_x - x[k - 1]), _BASE * (rest_of_lam - lam[k - 1])
        else:
            overlaps = np.tensordot(_BASE ** -np.arange(_SEEN + 1), residual[k : k + _SEEN + 1], 1) @ vectors.T
            rest_of_x, rest_of_lam = (overlaps / gaps) @ vectors, np.diag(overlaps)[:, None]
        x[k], lam[k] = np.rint(rest_of_x), np.rint(rest_of_lam)
        if not np.abs(x[k]).max() < _BASE * 2**8:
            return None
        for j, later in enumerate(residual[k + 1 : k + count + 1], 1):
            later += x[k] @ own[j - 1]
            if j <= k:
                later -= lam[j] * x[k]
            if j < k:
                later -= lam[k] * x[j]
    return list(_number_of(lam[1 : count + 1]).mid().entries()), _number_of(x[1 : count + 1]).mid()
