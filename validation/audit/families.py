"""The families of problems, and which problem bears which number."""

import random
from collections.abc import Callable

from . import (
    atoms,
    bumps,
    classical,
    compositions,
    degenerate,
    densities,
    derived,
    distributions,
    exact_kinds,
    extensions,
    heavy,
    integrals,
    nests,
    pairs,
    parameters,
    planes,
    shapes,
    special,
)
from .cases import Case

# Each family with its share of the problems.
_SHARES: dict[Callable[[random.Random], Case], int] = {
    compositions.compositions: 5,
    nests.switches: 8,
    nests.constants: 8,
    nests.repeats: 5,
    nests.exact: 1,
    nests.jumps: 1,
    atoms.poles: 4,
    atoms.growth: 1,
    bumps.mixtures: 1,
    bumps.peaks: 1,
    integrals.divergent: 2,
    integrals.borderline: 1,
    integrals.tails: 1,
    special.special: 2,
    shapes.shapes: 3,
    shapes.kernels: 1,
    parameters.parameters: 3,
    derived.derived: 6,
    pairs.joint: 2,
    pairs.estimates: 2,
    extensions.kinds: 3,
    classical.classical: 1,
    exact_kinds.exact_kinds: 1,
    distributions.laws: 3,
    planes.planes: 2,
    planes.symmetries: 2,
    planes.spikes: 1,
    heavy.lognormal: 1,
    heavy.radau: 1,
    densities.densities: 1,
    degenerate.degenerate: 3,
}
FAMILIES = {family.__name__: family for family in _SHARES}

# The families take turns, so that even a short run meets them all.
ROUND = [family.__name__ for turn in range(max(_SHARES.values())) for family in _SHARES if turn < _SHARES[family]]


def family_of(number: int) -> str:
    """Return the name of the family that a problem belongs to."""
    return ROUND[number % len(ROUND)]


def case_of(seed: int, number: int) -> Case:
    """Return a problem. It does not depend on those before it."""
    return FAMILIES[family_of(number)](random.Random(f"{seed}/{number}"))
