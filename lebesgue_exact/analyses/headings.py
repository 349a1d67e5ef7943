"""The problem that a result belongs to, in words."""

from ..eigen.spectrum import Constructed, Spectrum
from ..measures.observables import title
from ..moments.power_space import PowerSpace
from ..moments.space import Space
from ..precision.rounding import Grid


def basis_name(space: Space) -> str:
    """Name the size of the basis, or its degree."""
    return str(space.powers) if isinstance(space, PowerSpace) else f"n = {space.size}"


def setting(space: Space, grid: Grid) -> str:
    """Name the measure, the size and the rounding."""
    return f"{space}; {basis_name(space)}, {grid}"


def operator_name(spectrum: Spectrum) -> str:
    """Name an operator."""
    f = spectrum.f
    return str(f) if isinstance(f, Constructed) else f"f = {title(f)}"


def subject(spectrum: Spectrum) -> str:
    """Name an operator, and its setting."""
    return f"{operator_name(spectrum)} for {setting(spectrum.space, spectrum.grid)}"
