"""Keep what one result has to admit from lowering the guarantee of another.

A space gathers evidence as it computes moments, and remembers them. Whatever brings a new function into a rule's
space therefore works on a fork. The memory is forked with the evidence: a moment that was remembered without its
evidence would pass for proved.
"""

from typing import TypeVar

from ..eigen.spectrum import Spectrum
from ..moments.space import Space
from ..precision.driver import Evidence

_S = TypeVar("_S", bound=Space)


def forked_space(space: _S) -> _S:
    """Return a space that starts with all that this one knows and admits, and from then on shares nothing."""
    return space.under(space.evidence.copy())


def forked(spectrum: Spectrum, evidence: Evidence | None = None) -> Spectrum:
    """Return a spectrum that starts with all that this one knows and admits, and from then on shares nothing.

    Forks that work together are given one `evidence`, which must admit all that each of them does.
    """
    twin = spectrum.twin()
    twin.space = spectrum.space.under(evidence or spectrum.space.evidence.copy())
    return twin
