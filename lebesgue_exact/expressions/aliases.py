"""What callers may pass. Each public function converts these once, with the `as_…` function of its kind."""

from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat, TypeAlias

from flint import fmpq

from .tree import Tree

# Text such as "pi/2", or a Python, NumPy, mpmath or SymPy number.
NumberLike: TypeAlias = str | SupportsFloat | fmpq | Tree
# A list, a NumPy array, a pandas column, or the two ends of an interval.
NumbersLike: TypeAlias = Iterable[NumberLike]
MatrixLike: TypeAlias = Iterable[NumbersLike]
# One point, or nested lists or an array of any shape.
PointsLike: TypeAlias = NumberLike | Iterable["PointsLike"]
# Text in x, a SymPy object, a NumPy polynomial or a callable; where it stands for f, also one value for each point.
FunctionLike: TypeAlias = NumberLike | Callable[..., object] | NumbersLike
# An object as it is written to JSON or read from it.
Json: TypeAlias = dict[str, Any]
