"""The proved spectrum of a symmetric ball matrix."""

import contextlib

from flint import arb, arb_mat

from ..errors import Imprecise
from ..precision.balls import Real, Vector, diagonal_matrix, error_bound, matrix_of, rows
from .certify import Group, certified
from .lanczos import lanczos_pairs
from .refine import refined


def spectrum_of(matrix: arb_mat, paired: bool = False) -> list[Group]:
    """Return ascending, disjoint groups. Zeros that the matrix's pattern forces on the vectors are exact.

    `paired` promises that the true matrix embeds a complex one, as `embedding.py` lays it out.
    """
    size, table, groups = matrix.nrows(), rows(matrix), []
    for block in _blocks(table):
        part = matrix if len(block) == size else matrix_of([[table[j][k] for k in block] for j in block])
        holds_pairs = paired and len(block) > 2 and {k ^ 1 for k in block} == set(block)
        for value, vectors in _connected_spectrum(part, holds_pairs):
            groups.append(Group(value, vectors if len(block) == size else [_placed(v, block, size) for v in vectors]))
    groups = _disjoint(groups)
    return _with_null_vector(groups) if size % 2 and is_odd(matrix) else groups


def _blocks(table: list[Vector]) -> list[list[int]]:
    """Split the indices into sets between which the matrix is exactly zero; parity does this."""
    blocks, left = [], list(range(len(table)))
    while left:
        block = [left.pop(0)]
        for j in block:
            block += [k for k in left if not table[j][k].is_zero()]
            left = [k for k in left if table[j][k].is_zero()]
        blocks.append(sorted(block))
    return blocks


def _placed(vector: Vector, block: list[int], size: int) -> Vector:
    entries, zero = dict(zip(block, vector, strict=True)), arb(0)
    return [entries.get(k, zero) for k in range(size)]


def _connected_spectrum(matrix: arb_mat, paired: bool) -> list[Group]:
    size = matrix.nrows()
    if not sum(matrix.entries(), arb(0)).is_finite():
        raise Imprecise("the matrix cannot be enclosed")
    if size == 1:
        return [Group(matrix[0, 0], [[arb(1)]])]
    mean = (matrix.trace() / size).mid()
    # The true matrix is symmetric. Its midpoint must be too, or the approximations would chase rounding noise.
    centred = (matrix + matrix.transpose()) / 2 - diagonal_matrix([mean] * size)
    return [Group(value + mean, vectors) for value, vectors in _certified_spectrum(centred, paired)]


def _certified_spectrum(matrix: arb_mat, paired: bool) -> list[Group]:
    distinct = matrix.nrows() // 2 if paired else matrix.nrows()
    # Newton's last step sees the balls, and goes astray where they are wider than the gaps.
    with contextlib.suppress(Imprecise):
        if (approximation := refined(matrix, paired)) and len(groups := certified(approximation)) == distinct:
            return groups
    return certified(lanczos_pairs(matrix))


def _disjoint(groups: list[Group]) -> list[Group]:
    """Sort, and join the groups whose balls meet."""
    joined: list[Group] = []
    for group in sorted(groups, key=lambda group: arb(group.value).lower()):
        while joined and not joined[-1].value < group.value:
            group = merged([joined.pop(), group])
        joined.append(group)
    return joined


def merged(groups: list[Group]) -> Group:
    """Return one group in place of several."""
    return Group(_hull([group.value for group in groups]), [vector for group in groups for vector in group.vectors])


@error_bound
def _hull(values: list[Real]) -> Real:
    """Return a ball that holds all the values, or their common value if they are exact and equal."""
    hull = values[0]
    for value in values[1:]:
        hull = hull if hull == value else arb(hull).union(arb(value))
    return hull


def is_odd(matrix: arb_mat) -> bool:
    """Return whether the matrix joins only even indices to odd ones. Then its spectrum is symmetric about 0."""
    size = matrix.nrows()
    return all(matrix[j, k].is_zero() for j in range(size) for k in range(j % 2, size, 2))


def _with_null_vector(groups: list[Group]) -> list[Group]:
    """An odd matrix of odd order maps its even coordinates into fewer, so it has a null vector among them."""
    return [
        Group(arb(0), [[arb(0) if k % 2 else entry for k, entry in enumerate(vectors[0])]])
        if len(vectors) == 1 and arb(value).contains(0)
        else Group(value, vectors)
        for value, vectors in groups
    ]
