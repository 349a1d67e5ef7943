"""One basis for each eigenspace, with one sign for each vector.

The convention is echelon form: a vector's first non-zero coordinate is positive, and in a repeated eigenspace that
coordinate is zero in all later vectors. Such a basis is unique: it is the Cholesky factor of the projector Σ v·vᵀ.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from ..precision.balls import Real, Vector, dot, is_zero, matrix_of, rows
from .facts import Facts

Projections = Callable[[int], Facts]  # the facts in which a weight is the square of one coordinate


class Canonical(NamedTuple):
    """The vectors of all rows in order, and the numbers of those whose form hangs on an undecided zero."""

    vectors: list[list[Real]]
    doubtful: set[int]


def with_proved_zeros(spaces: list[list[Vector]], projections: Projections) -> list[list[Vector]]:
    """Return the bases of all eigenspaces with exact zeros wherever a coordinate provably vanishes on one."""
    suspects: dict[int, list[int]] = {}
    for row, basis in enumerate(spaces):
        for k, entry in enumerate(basis[0]):
            if entry.contains(0) and all(vector[k].contains(0) for vector in basis):
                suspects.setdefault(k, []).append(row)
    spaces = [[list(vector) for vector in basis] for basis in spaces] if suspects else spaces
    for k, found in suspects.items():
        vectors = [vector for row in found for vector in spaces[row]]
        if not all(vector[k].is_zero() for vector in vectors) and projections(k).has_weights(fmpq(0), len(found)):
            for vector in vectors:
                vector[k] = arb(0)
    return spaces


def _root(value: Real) -> Real:
    if isinstance(value, fmpq):
        top, bottom = math.isqrt(int(value.p)), math.isqrt(int(value.q))
        if fmpq(top, bottom) ** 2 == value:
            return fmpq(top, bottom)
    return arb(value).sqrt()


def echelon_of_projector(projector: Sequence[Sequence[Real]], rank: int) -> tuple[list[list[Real]], bool]:
    """Return the echelon basis, and whether every pivot that was passed over is certainly zero."""
    rest, certain = [list(row) for row in projector], True
    vectors: list[list[Real]] = []
    for k in range(len(rest)):
        if len(vectors) == rank:
            break
        row, pivot = rest[k], rest[k][k]
        if not pivot > 0:
            certain &= is_zero(pivot)
            continue
        root = _root(pivot)
        vectors.append([fmpq(0) if j < k or is_zero(entry) else entry / root for j, entry in enumerate(row)])
        for j in range(k + 1, len(rest)):
            if not is_zero(factor := row[j] / pivot):
                rest[j] = [entry - factor * part for entry, part in zip(rest[j], row, strict=True)]
    missing: list[list[Real]] = [[arb.nan()] * len(rest)] * (rank - len(vectors))
    return vectors + missing, certain


def _echelon(basis: list[Vector]) -> tuple[list[list[Real]], bool]:
    # Vectors that share no coordinate with the others, such as those of another block, need only a sign.
    supports = [{k for k, entry in enumerate(vector) if not entry.is_zero()} for vector in basis] if basis[1:] else []
    if sum(map(len, supports)) == len(set().union(*supports)):
        leads = [next((k for k, e in enumerate(vector) if not e.contains(0)), 0) for vector in basis]
        pairs = sorted(zip(leads, basis, strict=True), key=lambda pair: pair[0])
        certain = all(entry.is_zero() for lead, vector in pairs for entry in vector[:lead])
        return [list(vector) if vector[lead] > 0 else [-entry for entry in vector] for lead, vector in pairs], certain
    matrix = matrix_of(basis)
    return echelon_of_projector(rows(matrix.transpose() * matrix), len(basis))


def canonical(
    spaces: list[list[Vector]],
    open_rows: frozenset[int],
    projections: Projections,
    exact_projector: Callable[[int], list[list[Real]] | None] = lambda row: None,
) -> Canonical:
    """Return the echelon bases, given any orthonormal basis of each row's eigenspace."""
    result = Canonical([], set())
    for row, basis in enumerate(spaces if open_rows else with_proved_zeros(spaces, projections)):
        projector = exact_projector(row) if len(basis) > 1 and row not in open_rows else None
        vectors, certain = _echelon(basis) if projector is None else echelon_of_projector(projector, len(basis))
        if row in open_rows or not certain:
            result.doubtful.update(range(len(result.vectors), len(result.vectors) + len(vectors)))
        result.vectors.extend(vectors)
    return result


def squared_coordinates(spaces: list[list[Vector]], k: int) -> Vector:
    """Return the k-th diagonal entry of each eigenspace's projector."""
    return [dot((vector[k] for vector in basis), (vector[k] for vector in basis)) for basis in spaces]
