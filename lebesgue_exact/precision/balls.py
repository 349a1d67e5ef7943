"""Small tools for numbers that are either exact rationals or balls, and for matrices of balls.

As in Arb, a comparison of balls is true only if it is certainly true.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from ..errors import Imprecise, InputError
from .context import precision

_FEW_BITS = 32

Real: TypeAlias = fmpq | arb
Vector: TypeAlias = list[arb]
# An element of whichever field the caller works in: fmpq, arb, or a SymPy expression.
Scalar: TypeAlias = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])


def error_bound(function: _Function) -> _Function:
    """Mark a function that bounds an error which ball arithmetic would not see. Its docstring gives the formula.

    The mark does nothing here. `python -m tests.bounds` switches each such function off, and requires a test to fail.
    """
    return function


def plus_minus(radius: arb) -> arb:
    """Return a ball about zero that holds every number up to |radius| in size."""
    return arb(0, radius.abs_upper())


def magnitude(ball: arb) -> float:
    """Return roughly log₂ of the largest size in the ball. This steers effort; no proof rests on it."""
    if not ball.is_finite():
        return math.inf
    mantissa, exponent = ball.abs_upper().man_exp()
    if mantissa == 0:
        return -math.inf
    return max(-1e300, min(1e300, int(exponent))) + math.log2(int(mantissa))


def norm_bound(entries: Iterable[arb]) -> arb:
    """Return an exact upper bound of the Euclidean norm."""
    sizes = [entry.abs_upper() for entry in entries]
    return dot(sizes, sizes).abs_upper().sqrt().abs_upper()


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> arb:
    """Return Σ left_k·right_k over the shorter of the two."""
    return sum((a * b for a, b in zip(left, right, strict=False)), arb(0))


def is_zero(value: Real) -> bool:
    """Return whether the value is certainly zero."""
    return bool(value == 0)


def is_point(value: Real) -> bool:
    """Return whether the value is known exactly: a rational, or a ball of radius zero."""
    return not isinstance(value, arb) or value.is_exact()


def all_exact(values: Iterable[Scalar]) -> bool:
    """Return whether every value is an exact rational."""
    return not any(isinstance(value, arb) for value in values)


def height(values: Iterable[fmpq]) -> int:
    """Return the bits of the largest numerator or denominator."""
    return max((int(value.height_bits()) for value in values), default=0)


def polynomial(coefficients: Sequence[Scalar], exact: bool) -> Scalar:
    """Return FLINT's polynomial with these coefficients, over the rationals or over balls."""
    return fmpq_poly(list(coefficients)) if exact else arb_poly([arb(c) for c in coefficients])


def padded(poly: Scalar, length: int) -> list[Scalar]:
    """Return exactly the first `length` coefficients of a FLINT polynomial."""
    coefficients: list[Scalar] = poly.coeffs()[:length]
    return coefficients + [poly[length] * 0] * (length - len(coefficients))


def real_roots(poly: Scalar) -> Vector:
    """Return isolating balls of the real roots of a rational polynomial, ascending.

    FLINT proves which roots are real, and gives those an imaginary part of exactly zero.
    """
    return sorted((root.real for root, _ in poly.complex_roots() if root.imag.is_zero()), key=arb.mid)


def rows(matrix: arb_mat) -> list[Vector]:
    """Return the rows of a matrix as lists."""
    entries, width = matrix.entries(), matrix.ncols()
    return [entries[start : start + width] for start in range(0, len(entries), width)]


def matrix_of(table: Sequence[Sequence[Scalar]]) -> arb_mat:
    """Return the ball matrix with these rows."""
    return arb_mat(len(table), len(table[0]), [entry for row in table for entry in row])


def hankel(moments: Sequence[Scalar], size: int) -> list[list[Scalar]]:
    """Return the rows of ⟨t^j·t^k⟩, from the moments ⟨t^m⟩."""
    return [list(moments[j : j + size]) for j in range(size)]


def diagonal_matrix(entries: Sequence[Scalar]) -> arb_mat:
    """Return the ball matrix with these entries on its diagonal."""
    matrix = arb_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k] = entry
    return matrix


def times(matrix: arb_mat, vector: Sequence[Scalar]) -> Vector:
    """Return matrix·vector."""
    return list((matrix * arb_mat(len(vector), 1, list(vector))).entries())


def orthonormalizer(gram: arb_mat, name: str) -> arb_mat:
    """Return the lower triangular T with T·gram·Tᵀ = I: its rows are the Gram–Schmidt basis.

    Balls lose the condition number many times over. Where that tells, a guess G of T comes first, from midpoints. It
    is exact and triangular with a positive diagonal, so T is G times the same for G·gram·Gᵀ, which is near I.
    """
    last = gram.nrows() - 1
    with contextlib.suppress(Imprecise):
        change = _by_halves(gram, name)
        if change[last, last].rel_accuracy_bits() > min(precision(), gram[last, last].rel_accuracy_bits()) - _FEW_BITS:
            return change
    try:
        guess = _by_halves(gram.mid(), name, arb_mat.mid)
    except InputError:  # rounding can make a midpoint indefinite, so only balls may refuse
        return _by_halves(gram, name)
    return _by_halves(guess * gram * guess.transpose(), name) * guess


def _by_halves(gram: arb_mat, name: str, kept: Callable[[arb_mat], arb_mat] = lambda whole: whole) -> arb_mat:
    """Halving the matrix puts nearly all the work into matrix products. Only a guess keeps less than whole balls."""
    size = gram.nrows()
    if size == 1:
        pivot = gram[0, 0]
        if pivot <= 0:
            raise InputError(f"{name} is not positive definite")
        if not pivot > 0:
            raise Imprecise(f"{name} cannot be shown to be positive definite")
        return kept(arb_mat([[pivot.rsqrt()]]))
    half, table = size // 2, rows(gram)
    upper = _by_halves(matrix_of([row[:half] for row in table[:half]]), name, kept)
    overlap = matrix_of([row[:half] for row in table[half:]]) * upper.transpose()
    rest = matrix_of([row[half:] for row in table[half:]]) - overlap * overlap.transpose()
    lower = _by_halves(kept(rest), name, kept)
    corner = kept(-(lower * overlap * upper))
    top = [row + [arb(0)] * (size - half) for row in rows(upper)]
    return matrix_of(top + [left + right for left, right in zip(rows(corner), rows(lower), strict=True)])
