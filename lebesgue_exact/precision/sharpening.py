"""Repeat one step with the bits that it loses, so that the driver need not repeat all the others."""

import itertools
import math
from collections.abc import Callable
from typing import TypeVar

from flint import acb, arb

from .context import precision, working

_Ball = TypeVar("_Ball", arb, acb)
_TRIES = 3


def sharpened(compute: Callable[[], list[_Ball] | None], extra: int = 32) -> list[_Ball] | None:
    """Return `compute()` to the working precision, starting with some extra bits, or None if that takes too many."""
    target = precision()
    for _ in range(_TRIES):
        with working(target + extra):
            if (balls := compute()) is None:
                return None
        if (accuracy := _accuracy(balls)) >= target - 8:
            return balls
        extra += 32 + target + (-int(accuracy) if accuracy > 0 else extra)
    return None


def _accuracy(balls: list[_Ball]) -> float:
    """Return the relative accuracy in bits. An entry may be zero, so the better of two neighbours counts."""
    if not all(ball.is_finite() for ball in balls):
        return -math.inf
    bits = [ball.rel_accuracy_bits() for ball in balls if not ball.is_zero()]
    return float(min(map(max, itertools.pairwise(bits)), default=min(bits, default=math.inf)))
