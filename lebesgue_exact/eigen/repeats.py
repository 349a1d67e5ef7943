"""Prove from the structure of a problem that a cluster is one eigenvalue, or that it has no weight.

**By symmetry.** Let a group G commute with A. It maps the eigenspace W of a cluster into itself, with the character
χ(g) = Σ ⟨ψ|g|ψ⟩ over an orthonormal basis of W. Our moves have orders 1, 2, 3, 4 or 6, so χ is a whole number, and a
ball gives it exactly. The symmetric matrices M on W with g·M·g⁻¹ = ε(g)·M form a space of dimension

    d = Σ ε(g)·(χ(g)² + χ(g²)) / (2·|G|).

A is one of them for ε = 1. If d = 1, those are the multiples of I, so the cluster is one eigenvalue. Some moves may
instead change the sign of A − c. If they too map W into itself, A − c is such a matrix for ε = that sign, and d = 0
shows that the eigenvalue is c. Last, Σ χ(g)·g is a positive combination of the projectors on those isotypic
components that W meets. Where its diagonal is zero, all of W has a zero coordinate.

**By counting.** Disjoint balls hold distinct eigenvalues. If there are as many as formulas, each holds one.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import arb

from ..expressions.algebra import Term
from ..expressions.constants import real
from ..moments.space import Family, Move, Structure, Symmetry
from ..precision.balls import Vector, matrix_of, rows
from .certify import Group

Character: TypeAlias = dict[tuple[int, ...], int]  # by what each move does to the basis


class Sharpened(NamedTuple):
    """The groups with their exact values and zeros, the rows that are one eigenvalue each, and any centre."""

    groups: list[Group]
    closed: frozenset[int] = frozenset()
    centre: Term | None = None


def sharpened(groups: list[Group], structures: Sequence[Structure]) -> Sharpened:
    """Return ascending, disjoint groups with all that some structures show. The first coordinate is that of 1."""
    known = Sharpened(groups)
    for structure in structures:
        found = (
            _by_symmetry(known.groups, structure)
            if isinstance(structure, Symmetry)
            else _by_count(known.groups, structure)
        )
        known = Sharpened(
            found.groups, known.closed | found.closed, known.centre if found.centre is None else found.centre
        )
    return known


def _without(vectors: list[Vector], coordinates: set[int]) -> list[Vector]:
    return [[arb(0) if k in coordinates else entry for k, entry in enumerate(vector)] for vector in vectors]


def _by_count(groups: list[Group], families: list[Family]) -> Sharpened:
    groups, closed = list(groups), set(range(len(groups)) if len(groups) == len(families) else ())
    unsure = [row for row, group in enumerate(groups) if all(vector[0].contains(0) for vector in group.vectors)]
    if len(groups) - len(unsure) == sum(not family.is_weightless for family in families):
        for row in unsure:  # the other rows already hold all the eigenvalues that can have weight
            groups[row] = Group(groups[row].value, _without(groups[row].vectors, {0}))
    for value, multiplicity, _ in (family for family in families if not family.value.symbols):
        holders = [row for row, group in enumerate(groups) if arb(group.value).overlaps(arb(real(value)))]
        if len(holders) == 1 and len(vectors := groups[holders[0]].vectors) == multiplicity:
            groups[holders[0]] = Group(real(value), vectors)
            closed.add(holders[0])
    return Sharpened(groups, frozenset(closed))


def _by_symmetry(groups: list[Group], symmetry: Symmetry) -> Sharpened:
    even = {number: move for number, move in enumerate(symmetry.moves) if move.parity > 0}
    is_mirrored, groups, closed = len(even) < len(symmetry.moves), list(groups), set()
    for row, (value, vectors) in enumerate(groups):
        is_central = is_mirrored and _is_own_mirror_image(groups, row, arb(real(symmetry.centre)))
        is_plain = len(vectors) == 1 and all(entry.is_zero() or not entry.contains(0) for entry in vectors[0])
        moves = dict(enumerate(symmetry.moves)) if is_central else even
        if (is_plain and not is_central) or (character := _character(vectors, moves, symmetry)) is None:
            continue
        if _dimension(character, even) == 1:
            closed.add(row)
        if is_central and _dimension(character, moves) == 0:
            closed.add(row)
            value = real(symmetry.centre)
        coordinates = range(1 if symmetry.change else len(vectors[0]))
        groups[row] = Group(value, _without(vectors, {k for k in coordinates if not _diagonal(character, moves, k)}))
    return Sharpened(groups, frozenset(closed), symmetry.centre if is_mirrored else None)


def _is_own_mirror_image(groups: list[Group], row: int, centre: arb) -> bool:
    """The mirror images of a row's eigenvalues are eigenvalues too. Return whether no other row can hold one."""
    image = 2 * centre - groups[row].value
    return image.overlaps(arb(groups[row].value)) and sum(image.overlaps(arb(value)) for value, _ in groups) == 1


def _character(vectors: list[Vector], moves: dict[int, Move], symmetry: Symmetry) -> dict[int, int] | None:
    """Return χ on one copy, for each move by its number, unless the balls are too wide to tell."""
    coefficients = duals = vectors
    if symmetry.change:
        change, gram = symmetry.change
        coefficients = rows(matrix_of(vectors) * change)
        duals = rows(matrix_of(coefficients) * gram)
    entries = [
        (k, c, dual)
        for own, dual in zip(coefficients, duals, strict=True)
        for k, c in enumerate(own)
        if not c.is_zero()
    ]
    character = {}
    for number, (targets, signs, _, _) in moves.items():
        trace = sum((signs[k] * c * dual[targets[k]] for k, c, dual in entries), arb(0))
        if (whole := (trace / symmetry.copies).unique_fmpz()) is None:
            return None
        character[number] = int(whole)
    return character


def _dimension(character: dict[int, int], moves: dict[int, Move]) -> int:
    total = sum(move.parity * (character[number] ** 2 + character[move.square]) for number, move in moves.items())
    return total // (2 * len(moves))


def _diagonal(character: dict[int, int], moves: dict[int, Move], k: int) -> int:
    return sum(character[number] * move.signs[k] for number, move in moves.items() if move.targets[k] == k)


def characters(groups: list[Group], symmetry: Symmetry) -> list[Character]:
    """Return χ of each row, on the group of moves that map it into itself. It is empty if the balls cannot tell."""
    every, centre, found = dict(enumerate(symmetry.moves)), arb(real(symmetry.centre)), []
    even = {number: move for number, move in every.items() if move.parity > 0}
    for row, group in enumerate(groups):
        moves = every if len(even) < len(every) and _is_own_mirror_image(groups, row, centre) else even
        traces = _character(group.vectors, moves, symmetry) or {}
        found.append({(*moves[number].targets, *moves[number].signs): trace for number, trace in traces.items()})
    return found


def are_orthogonal(first: Character, second: Character) -> bool:
    """Return whether two eigenspaces, of any two operators, share no representation of the moves that keep both."""
    common = first.keys() & second.keys()
    return bool(common) and sum(first[move] * second[move] for move in common) == 0
