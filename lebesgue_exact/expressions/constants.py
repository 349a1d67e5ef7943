"""Exact real constants: their signs and their order, by balls where they differ and by algebra where they do not."""

import contextlib
import functools
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq

from ..errors import Unproved, excerpt
from ..precision.balls import Real
from ..precision.context import working
from .algebra import INFINITY, Term, term
from .evaluate import enclose, evaluator
from .identities import vanishes
from .ranges import range_of

# A constant as it is stored: FLINT's rational where it is one, and otherwise a Term.
Exact: TypeAlias = fmpq | Term


def stored(value: Exact) -> Exact:
    """Return a constant as FLINT's rational if it is one."""
    return value.value if isinstance(value, Term) and value.is_rational else value


def real(value: Exact) -> Real:
    """Return a constant exactly if it is rational, and otherwise as a ball."""
    value = stored(value)
    return value if isinstance(value, fmpq) else enclose(value)


def sign(constant: Exact) -> int:
    """Return the sign of a real constant, which may be infinite."""
    value = stored(constant)
    return int(value > 0) - int(value < 0) if isinstance(value, fmpq) else _sign(value)


@functools.lru_cache(maxsize=8192)
def _sign(constant: Term) -> int:
    if constant.is_infinite:
        return 1 if constant == INFINITY else -1
    for bits in (64, 512, 4096, 32768):
        with working(bits):
            ball = evaluator(constant, ())().real
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if bits == 512 and vanishes(constant):
            return 0
        if bits == 512 and (side := range_of(constant).sign):
            return side
    raise Unproved(f"cannot decide whether {excerpt(constant)} is zero")


def whole_part(constant: Term) -> int:
    """Return the floor of a real constant."""
    if constant.is_rational:
        return int(constant.value.floor())
    for bits in (128, 4096, 32768):
        with working(bits):
            if (ball := enclose(constant)).rad() < 0.25:
                nearest = int((ball.mid().fmpq() + fmpq(1, 2)).floor()) if abs(ball) > 0.25 else 0
                return nearest - (sign(constant - nearest) < 0)
    raise Unproved(f"cannot find the whole part of {excerpt(constant)}")


def compare(left: Term, right: Term) -> int:
    """Return the sign of left − right; either may be infinite."""
    if left == right:
        return 0
    if left.is_infinite or right.is_infinite:
        return sign(left) if left.is_infinite else -sign(right)
    if left.is_rational and right.is_rational:
        return 1 if left.value > right.value else -1
    return sign(left - right)


def undisguised(value: Term) -> Term:
    """Return a constant that is shown to be whole, such as log 8/log 2, as a number. Anything else stays."""
    with contextlib.suppress(Unproved):
        if not (value.is_rational or value.symbols) and not compare(value, whole := term(whole_part(value))):
            return whole
    return value


def in_order(points: Sequence[Term]) -> list[Term]:
    """Return the distinct constants, ascending. Of two that are equal, one in closed form is kept."""
    closed_first = sorted(dict.fromkeys(points), key=lambda point: point.has("root"))
    ordered = sorted(closed_first, key=functools.cmp_to_key(compare))
    return [point for k, point in enumerate(ordered) if k == 0 or compare(ordered[k - 1], point)]


def approximately(constant: Term) -> float:
    """Return a constant as a float, for messages and pictures."""
    with working(64):
        return sign(constant) * float("inf") if constant.is_infinite else float(enclose(constant))


def shown(constant: Term) -> str:
    """Write a constant for a message, with a decimal in place of a long form."""
    return f"about {approximately(constant):.6g}" if constant.has("root") or len(str(constant)) > 40 else str(constant)
