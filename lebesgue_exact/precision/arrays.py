"""NumPy arrays of the numbers that users see."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .values import Guarantee, Undecided, Value, Values


class ValueArray(np.ndarray):
    """An array of objects, each with all its digits. `astype(float)` gives doubles."""

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the entries."""
        return Values(self.flat).guarantee

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The entries that could not be decided."""
        return Values(self.flat).undecided

    def __array_wrap__(self, array: NDArray[np.generic], *context: object) -> object:  # type: ignore[override]
        """What is computed from the entries has no guarantee, so it is a plain array."""
        return np.asarray(array) if array.ndim else array[()]


def array_of(values: Sequence[Value], shape: tuple[int, ...]) -> ValueArray:
    """Return some numbers in a shape."""
    return np.fromiter(values, object, len(values)).reshape(shape).view(ValueArray)
