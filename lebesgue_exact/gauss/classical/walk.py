"""The roots of u, one after the other. Floats choose where to step, and balls show that a root is there.

Let u and u′ be known at x, and put k = √Q(x) and d = 2·|u/u′|. Require kd ≤ 1/4 and d·rate ≤ 1/3. Within d of x,
u′ and Q then change little, and u has just one root: ξ = x − u(x)/u′, for some u′ in that range.

As (u′²)′ = −Q·(u²)′ and u² is monotone between x and ξ, also u′(ξ)² = u′(x)² + Q·u(x)², for some Q in that range.
Both enclosures are of third order in kd, so a point with a third of the bits is close enough.
"""

import math
from collections import deque
from collections.abc import Iterator
from operator import mul

from flint import arb

from ...errors import Imprecise
from ...precision.balls import error_bound, plus_minus
from .equation import Place, Root
from .leap import can_leap, leap
from .step import LOST_BITS, State, Stepper

_REACH = arb(0.33)  # of one step, times the rate
_STEPS_PER_BIT = 16  # a root may be exponentially close to an end, and each step covers a fixed part of the way
_EXTRAPOLATION = (1, -5, 10, -10, 5)  # the next value of a quartic, from the last five


def root_near(state: State) -> Root:
    """Enclose the root that is close to a state."""
    (value, slope), place = state.enclosures(), state.place
    offset = value / slope
    radius = (offset + offset).abs_upper()
    angle, drift = place.frequency * radius, place.rate * radius
    if not (4 * angle <= 1 and 3 * drift <= 1):
        raise Imprecise("the nodes cannot be told apart")
    height = place.frequency * value
    node = place.x - offset / (1 + plus_minus(_slope_change(angle)))
    return Root(node, slope * slope + height * height * (1 + plus_minus(_q_change(drift))))


@error_bound
def _q_change(drift: arb) -> arb:
    """Return 2d·rate. Within d of x, log Q varies by at most −log(1 − d·rate), so Q = k²·(1 ± 2d·rate) ≤ 2k²."""
    return drift + drift


@error_bound
def _slope_change(angle: arb) -> arb:
    """Return 4(kd)², the most by which u′/u′(x) differs from 1 within d of x.

    If M is the largest |u′| there, |u| ≤ 3dM/2. As Q ≤ 2k², u′ changes by at most 3(kd)²·M.
    """
    return 4 * angle * angle


def roots_from(state: State, stepper: Stepper, direction: int, bits: int) -> Iterator[Root]:
    """Yield the roots that follow a state, to the right (1) or to the left (−1), each to about so many bits.

    A state that is exactly on a root is past it. The caller must know when to stop.
    """
    tolerance = arb(2) ** -(bits // 3 + 2)
    sign = 1 if (state.slope * direction if state.value == 0 else state.value) > 0 else -1
    stretches = deque([1.0] * len(_EXTRAPOLATION), len(_EXTRAPOLATION))  # each gap, over that of a sine
    last, gap = None, arb(0)
    while True:
        for _ in range(_STEPS_PER_BIT * stepper.bits):
            if (distance := _distance(state, sign, direction, tolerance)) is None:
                break
            state = stepper.moved(state, _towards(state.place, state.place.x + distance))
        else:
            raise Imprecise("the nodes cannot be told apart")
        root = root_near(state)
        yield root
        if can_leap(state.place, leap_bits := stepper.bits - LOST_BITS):
            state = yield from leap(state, stepper.equation, direction, leap_bits)
            sign, last = -1 if state.slope * direction > 0 else 1, None
            continue
        if last is not None:
            stretches.append(float((root.node - last) / gap))
        stretch = sum(map(mul, stretches, _EXTRAPOLATION))
        last, gap, sign = root.node, direction * math.pi / state.place.frequency, -sign
        state = stepper.moved(state, _towards(state.place, last + gap * (stretch if abs(stretch - 1) < 0.1 else 1)))


def _distance(state: State, sign: int, direction: int, tolerance: arb) -> arb | None:
    """Return the way to the root at which u loses its sign, if Q were constant, or None if that root is reached."""
    place = state.place
    height, descent = state.value * place.frequency * sign, state.slope * (-sign * direction)
    if abs(state.value) * (place.frequency + place.rate) < descent * tolerance:
        return None
    angle = arb.atan2(height.mid(), descent.mid())
    if angle < -math.pi / 2:  # just short of the previous root
        angle += 2 * math.pi
    return direction * angle / place.frequency


def _towards(place: Place, goal: arb) -> arb:
    """Return an exact point that is as close to a goal as one step can get."""
    way, reach = goal - place.x, _REACH / place.rate
    if abs(way) < reach:
        return goal.mid()
    return (place.x + (reach if way > 0 else -reach)).mid()
