"""Keep what one result has to admit from lowering the guarantee of another.

A space gathers evidence as it computes moments, and remembers them. Whatever brings a new function into a rule's
space therefore works on a fork. The memory is forked with the evidence: a moment that was remembered without its
evidence would pass for proved.
"""

from typing import TypeVar

from ..eigen.spectrum import Spectrum
from ..moments.space import Space

_S = TypeVar("_S", bound=Space)


def forked_space(space: _S) -> _S:
    """Return a space that starts with all that this one knows and admits, and from then on shares nothing."""
    return space.under(space.evidence.copy())


def forked(spectrum: Spectrum) -> Spectrum:
    """Return a spectrum that starts with all that this one knows and admits, and from then on shares nothing."""
    twin = spectrum.twin()
    twin.space = forked_space(spectrum.space)
    return twin
