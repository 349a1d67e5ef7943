"""What the sweep times."""

from collections.abc import Callable
from typing import Any, NamedTuple

Asks = dict[str, tuple[Callable[[Any], object], float]]  # what is asked of a subject, and the exponent that it needs


class Case(NamedTuple):
    """`make` takes the size, and its time should grow with the exponent `need`; with None it only prepares input."""

    name: str
    axis: str
    usual: int
    make: Callable[[int], Any]
    need: float | None
    asks: Asks
