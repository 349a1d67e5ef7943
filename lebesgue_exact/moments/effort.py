"""What one value of a callable costs, counted and not timed, so that a busy or a slow machine gives the same answer."""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from flint import arb


class Effort(NamedTuple):
    """The steps that Python took, and the largest whole number that was taken out of an mpf.

    Compiled code takes no steps, but it may count up to such a number, as `math.factorial(int(x))` does.
    """

    steps: int
    whole: float


def effort(function: Callable[[arb], arb], point: arb) -> Effort:
    """Return the cost of one call. A debugger's or a coverage tool's own tracing is suspended meanwhile."""
    steps, whole = 0, 0.0

    def trace(frame: FrameType, event: str, result: Any) -> Any:
        nonlocal steps, whole
        steps += 1
        if event == "return" and type(result) in (int, float) and frame.f_back:
            name, caller = frame.f_code.co_name, frame.f_back.f_globals.get("__name__", "")
            is_atom = name == "__float__" and point.is_integer() and point == result  # as in math.floor(k)
            is_whole = is_atom or name in ("__int__", "__round__")
            if is_whole and not caller.startswith(("mpmath.", "sympy.")):  # these take steps for what they count
                whole = max(whole, abs(result))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        function(point)
    finally:
        sys.settrace(before)
    return Effort(steps, whole)
