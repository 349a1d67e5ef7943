"""One complex basis for each eigenspace of an embedded Hermitian pencil, with one phase for each vector.

The convention is that of `canonical.py`. The projector commutes with i, so the rows of its Cholesky factor come in
pairs v and i·v, and the first non-zero coordinate of v is a real part. Only the v are computed.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, fmpq

from ..errors import Imprecise
from ..precision.balls import Vector, matrix_of, norm_bound, times
from ..precision.driver import Column
from .embedding import times_i
from .facts import PencilFacts
from .patterns import Pattern, Patterns
from .spectrum import Spectrum


class _Led(NamedTuple):
    """A vector that is positive at `lead`. It is `certain` if every coordinate before that is known to be zero."""

    lead: int
    entries: Vector
    certain: bool


def _unrelated(basis: list[Vector]) -> list[list[Vector]]:
    """Split a basis into sets that share no complex coordinate, as those of different blocks do."""
    sets: list[tuple[set[int], list[Vector]]] = []
    for vector in basis:
        support, members = {k // 2 for k, entry in enumerate(vector) if not entry.is_zero()}, [vector]
        for other in [other for other in sets if not other[0].isdisjoint(support)]:
            support, members = support | other[0], other[1] + members
        sets = [other for other in sets if other[0].isdisjoint(support)] + [(support, members)]
    return [members for _, members in sets]


def _echelon(basis: list[Vector]) -> list[_Led]:
    """Return the Cholesky factor of Σ u·uᵀ, passing over the pivots that may be zero."""
    columns, certain = matrix_of(basis).transpose(), True
    found: list[_Led] = []
    earlier: list[Vector] = []
    passed: set[int] = set()  # the coordinates in which all later vectors are zero
    for lead in range(0, len(basis[0]), 2):
        row = times(columns, [vector[lead] for vector in basis])
        for other in earlier:
            if not (factor := other[lead]).is_zero():
                row = [entry - factor * part for entry, part in zip(row, other, strict=True)]
        if row[lead].is_zero():
            passed |= {lead, lead + 1}
        elif not row[lead] > 0:
            certain = False
        else:
            scale = row[lead].rsqrt()
            entries = [arb(0) if k in passed or k == lead + 1 else entry * scale for k, entry in enumerate(row)]
            found.append(_Led(lead, entries, certain))
            if 2 * len(found) == len(basis):
                return found
            earlier += [entries, times_i(entries)]
            passed |= {lead, lead + 1}
    raise Imprecise("the eigenvectors of a cluster are not independent")


def _with_zeros(vectors: list[_Led], patterns: list[Pattern]) -> list[_Led]:
    """If balls and exact arithmetic chose the same pivots, they found the same vectors."""
    if [vector.lead for vector in vectors] != [pattern.lead for pattern in patterns]:
        return vectors
    return [
        _Led(lead, [ball if exact else arb(0) for ball, exact in zip(entries, pattern.entries, strict=True)], True)
        for (lead, entries, _), pattern in zip(vectors, patterns, strict=True)
    ]


def _column(vector: _Led, part: int, pattern: Callable[[], Pattern | None], is_cluster: bool) -> Column:
    """Return the real parts (0) or the imaginary parts (1) for rounding."""
    entries = vector.entries[part::2]

    def equals(k: int, tie: fmpq) -> bool:
        exact = pattern() if vector.certain and entries[k] * tie > 0 else None
        return exact is not None and exact.lead == vector.lead and exact.has_square(2 * k + part, tie**2)

    doubtful = range(len(entries)) if is_cluster or not vector.certain else ()
    return Column(entries, equals, doubtful, "cluster" if is_cluster else "sign", norm_bound(vector.entries))


def _row_columns(spectrum: Spectrum, row: int, basis: list[Vector]) -> list[Column]:
    states = spectrum.states()
    is_cluster = row in states.open_rows

    def patterns() -> list[Pattern]:
        if is_cluster or not isinstance(facts := spectrum.facts(), PencilFacts):
            return []
        exact = spectrum.remembered("patterns", lambda: Patterns(facts), exact=True)
        return exact.basis(states.values[row], len(basis) // 2)

    def columns(index: int, vector: _Led) -> list[Column]:
        return [_column(vector, part, lambda: next(iter(patterns()[index:]), None), is_cluster) for part in (0, 1)]

    vectors = [vector for members in _unrelated(basis) for vector in _echelon(members)]
    vectors.sort(key=lambda vector: vector.lead)
    if not all(vector.certain for vector in vectors):  # a pivot that was passed over may change their order
        vectors = [vector._replace(certain=False) for vector in vectors]
    may_vanish = any(entry.contains(0) and not entry.is_zero() for vector in vectors for entry in vector.entries)
    if may_vanish or not vectors[0].certain:
        vectors = _with_zeros(vectors, patterns())
    return [column for index, vector in enumerate(vectors) for column in columns(index, vector)]


def complex_columns(spectrum: Spectrum, spaces: list[list[Vector]]) -> dict[str, Column]:
    """Return the real and the imaginary parts of each vector in turn, given any orthonormal basis of each row."""
    columns = [column for row, basis in enumerate(spaces) for column in _row_columns(spectrum, row, basis)]
    return {f"vectors[{k // 2}].{'imag' if k % 2 else 'real'}": column for k, column in enumerate(columns)}
