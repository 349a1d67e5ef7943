"""Keep what one result has to admit from lowering the guarantee of another.

A space gathers evidence as it computes moments, and remembers them. Whatever brings a new function into a rule's
space therefore works on a fork. The memory is forked with the evidence: a moment that was remembered without its
evidence would pass for proved.
"""

import copy
from typing import TypeVar

from ..eigen.spectrum import Spectrum
from ..moments.space import Remembering, Space
from ..moments.uncertain import UncertainSpace
from ..precision.driver import Evidence

_R = TypeVar("_R", bound=Remembering)


def _with_own_memory(original: _R) -> _R:
    twin = copy.copy(original)
    twin._memory = {
        bits: {key: dict(entry) if isinstance(entry, dict) else entry for key, entry in known.items()}
        for bits, known in original._memory.items()
    }
    return twin


def _forked_space(space: Space, evidence: Evidence) -> Space:
    twin = _with_own_memory(space)
    twin.evidence = evidence
    if isinstance(twin, UncertainSpace):
        twin._stated = _with_own_memory(twin._stated)
        twin._stated.evidence = evidence
    return twin


def forked(spectrum: Spectrum) -> Spectrum:
    """Return a spectrum that starts with all that this one knows and admits, and from then on shares nothing."""
    twin = _with_own_memory(spectrum)
    twin.space = _forked_space(spectrum.space, spectrum.space.evidence.copy())
    return twin
