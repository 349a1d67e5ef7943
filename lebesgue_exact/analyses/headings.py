"""The problem that a result belongs to, in words."""

from ..eigen.spectrum import Constructed, Spectrum
from ..measures.observables import title
from ..moments.space import Space
from ..precision.rounding import Grid


def setting(space: Space, grid: Grid) -> str:
    """Name the measure, the size and the rounding."""
    return f"{space}; n = {space.size}, {grid}"


def subject(spectrum: Spectrum) -> str:
    """Name an operator, and its setting."""
    f = spectrum.f
    name = str(f) if isinstance(f, Constructed) else f"f = {title(f)}"
    return f"{name} for {setting(spectrum.space, spectrum.grid)}"
