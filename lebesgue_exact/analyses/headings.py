"""The problem that a result belongs to, in words."""

from ..eigen.spectrum import Constructed, Spectrum
from ..measures.observables import title
from ..moments.space import Space
from ..precision.rounding import Grid


def setting(space: Space, grid: Grid) -> str:
    """Name the measure, the size and the rounding."""
    return f"{space}; n = {space.size}, {grid}"


def operator_name(spectrum: Spectrum) -> str:
    """Name an operator."""
    f = spectrum.f
    return str(f) if isinstance(f, Constructed) else f"f = {title(f)}"


def subject(spectrum: Spectrum) -> str:
    """Name an operator, and its setting."""
    return f"{operator_name(spectrum)} for {setting(spectrum.space, spectrum.grid)}"
