"""NumPy arrays of the numbers that users see."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .context import isolated
from .values import Guarantee, Undecided, Value, Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Draw: TypeAlias = Callable[["Axes | None"], "Figure"]


class ValueArray(np.ndarray):
    """An array of objects, each with all its digits. `astype(float)` gives doubles."""

    _draw: _Draw | None = None  # it knows the points, so no slice or copy inherits it

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the entries."""
        return Values(self.flat).guarantee

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The entries that could not be decided."""
        return Values(self.flat).undecided

    @isolated
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the values against their points, on some Matplotlib axes or on new ones, and return the figure."""
        if self._draw is None:
            raise InputError("only the array that a function of one point returns can be drawn, not a slice or a copy")
        return self._draw(ax)

    def __array_wrap__(self, array: NDArray[np.generic], *context: object) -> object:  # type: ignore[override]
        """What is computed from the entries has no guarantee, so it is a plain array."""
        return np.asarray(array) if array.ndim else array[()]


def array_of(values: Sequence[Value], shape: tuple[int, ...], draw: _Draw | None = None) -> ValueArray:
    """Return some numbers in a shape, with what draws them."""
    array = np.fromiter(values, object, len(values)).reshape(shape).view(ValueArray)
    array._draw = draw
    return array
