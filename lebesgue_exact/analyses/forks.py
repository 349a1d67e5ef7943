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

_R = TypeVar("_R", bound=Remembering)
_S = TypeVar("_S", bound=Space)


def _with_own_memory(original: _R) -> _R:
    twin = copy.copy(original)
    twin._memory = {
        bits: {key: dict(entry) if isinstance(entry, dict) else entry for key, entry in known.items()}
        for bits, known in original._memory.items()
    }
    return twin


def forked_space(space: _S) -> _S:
    """Return a space that starts with all that this one knows and admits, and from then on shares nothing."""
    twin = _with_own_memory(space)
    twin.evidence = space.evidence.copy()
    if isinstance(twin, UncertainSpace):
        twin._stated = _with_own_memory(twin._stated)
        twin._stated.evidence = twin.evidence
    return twin


def forked(spectrum: Spectrum) -> Spectrum:
    """Return a spectrum that starts with all that this one knows and admits, and from then on shares nothing."""
    twin = _with_own_memory(spectrum)
    twin.space = forked_space(spectrum.space)
    return twin
