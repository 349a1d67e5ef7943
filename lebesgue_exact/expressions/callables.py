"""Functions that can only be sampled. Whatever is computed from them is at best estimated."""

import contextlib
import functools
import math
import numbers
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
from flint import arb, fmpq

from ..errors import InputError, LebesgueError, PrecisionError, excerpt
from ..precision.context import no_warnings, precision, working
from ..precision.values import warn_if_rounded
from .algebra import Term, term, x
from .evaluate import enclose, evaluator
from .foreign import Foreign, bridge, is_sympy
from .meaning import value_at, with_constants_known
from .scalars import is_ball, plain_number
from .tree import Tree


@dataclass(frozen=True)
class BlackBox:
    """A Python function of one real number, with the points where it is not smooth."""

    function: Callable[[Any], Any] = field(hash=False)  # it may have no hash, as SciPy's polynomials have none
    name: str
    breakpoints: tuple[Term, ...] = ()
    source: Any = None  # the SymPy expression, if it is one with a function that our table lacks
    surveys: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)  # what sampling has shown

    @property
    def obstacle(self) -> str:
        """Why nothing can be proved about it."""
        if self.source is None:
            return "a Python callable can only be sampled"
        return f"there is no rigorous enclosure of {self.source}"

    def __str__(self) -> str:
        return "a callable" if self.source is None else str(self.source)

    def describe(self) -> str | dict[str, bool]:
        """Return what a file says in its place."""
        return {"callable": True} if self.source is None else str(self)

    def known_parts(self) -> list[Tree]:
        """Return the largest parts of a SymPy expression that we can read."""
        parts, waiting = [], [] if self.source is None else [self.source]
        while waiting:
            node = waiting.pop()
            try:
                parts.append(bridge().from_sympy(node))
            except Foreign:
                waiting += node.args
        return [part for part in parts if part.symbols == {x}]

    def _call(self, point: arb) -> Any:
        function = self.function if self.source is None else functools.partial(_by_sympy, self.source)
        with mpmath.workprec(precision()):
            argument = mpmath.mpf(point.mid())
            try:
                try:
                    value = function(argument)
                except (TypeError, AttributeError):  # NumPy and SciPy functions take only floats
                    value = function(float(argument))
            except LebesgueError:
                raise
            except (ArithmeticError, ValueError, TypeError, mpmath.libmp.NoConvergence) as error:
                raise InputError(f"{self.name} failed at x = {float(point):.6g}: {error!r}") from error
            if isinstance(value, np.ndarray) and value.ndim == 0:
                return value[()]
            return value._to_mpmath(precision()) if is_sympy(value) and value.is_real and not is_ball(value) else value

    def _has_own_radius(self, value: arb, point: arb) -> bool:
        """Return whether a ball is wide at any precision. The rounding errors of FLINT's arithmetic are not."""
        if not value.is_finite() or value.rel_accuracy_bits() > precision() - 32:
            return False
        with working(2 * precision()):
            again = self._call(point)
        return isinstance(again, arb) and again.rad() > value.rad() / 2**16

    def at(self, point: arb) -> arb:
        """Return the value at the midpoint of a ball. The function gets an mpf, and mpmath our precision."""
        if self.source is not None and (self.source.is_Add or self.source.is_Mul):
            with contextlib.suppress(LebesgueError):  # a part may not be real, although the whole is
                values = [part(point) for part in _operands(self.source, self.name)]
                return sum(values, arb(0)) if self.source.is_Add else math.prod(values, start=arb(1))
        value = self._call(point)
        warn_if_rounded(value, f"a value of {self.name}")
        ball = arb.nan()
        if isinstance(value, arb) and not self._has_own_radius(value, point):
            ball = value * (1 + arb(0, arb(2) ** (4 - precision())))
        elif is_ball(value):
            exact = plain_number(value, f"{self.name} at x = {float(point):.6g}")
            ball = ball if exact is None else arb(exact)
        elif isinstance(value, numbers.Rational):
            ball = arb(fmpq(int(value.numerator), int(value.denominator)))
        elif isinstance(value, float | np.floating | np.bool_):
            ball = arb(float(value))
        elif hasattr(value, "_mpf_") and mpmath.isfinite(value):
            ball = arb(value) * (1 + arb(0, arb(2) ** (4 - precision())))
        if not ball.is_finite():
            raise InputError(f"{self.name} is {excerpt(value)} at x = {float(point):.6g}, not a finite real number")
        return ball

    def trusted_bits(self, probes: list[arb]) -> int | None:
        """Return the bits to which values hold if they pass through machine floats, and otherwise None.

        A float may hide inside an mpf, as in x·math.exp(x). Then the slope over a step that no float can see
        differs from the slope over a larger one. A float that is locally constant is taken as exact.
        """
        with working(256):
            suspects = 0
            for point in probes:
                large, small = (abs(point) + 1e-30) * 2.0**-24, (abs(point) + 1e-30) * 2.0**-90
                rise = self.at(point + large) - self.at(point - large)
                if isinstance(value := self._call(point), np.float32 | np.float16):
                    return int(np.finfo(value.dtype).nmant) - 2
                if isinstance(value, float | np.floating) and not rise.is_zero():
                    return 50
                slope = (self.at(point + small) - self.at(point)) / small
                suspects += abs(slope - rise / (2 * large)) > abs(slope) * 1e-4
            return 50 if 2 * suspects > len(probes) else None


def _by_sympy(source: Any, point: Any) -> Any:
    """Return SymPy's value. A call is built unevaluated, because simplifying it costs far more than its value does."""
    if source.is_Function and all(map(is_sympy, source.args)):
        with contextlib.suppress(TypeError, ValueError, AttributeError):
            arguments = [bridge().sampled(part, point) if part.free_symbols else part for part in source.args]
            if (value := source.func(*arguments, evaluate=False).evalf(mpmath.mp.dps + 5)).is_Float:
                return value
    return bridge().sampled(source, point)


@functools.lru_cache(maxsize=64)
def _operands(source: Any, name: str) -> list[Callable[[arb], arb]]:
    """Sample a SymPy sum or product part by part, since our own evaluation is far quicker where it applies."""
    parts: list[Tree | BlackBox] = []
    for node in source.args:
        try:
            parts.append(bridge().from_sympy(node))
        except Foreign:
            parts.append(BlackBox(functools.partial(bridge().sampled, node), name, source=node))
    return [sampler(part, name) for part in parts]


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Keep from the user the overflows that come of looking far afield."""
    with no_warnings(), np.errstate(all="ignore"):
        yield


def glance(function: Tree | BlackBox) -> Callable[[arb], arb]:
    """Return a function's rough value at the midpoint of a ball, or NaN where that is not easily had."""
    enclosed = None if isinstance(function, BlackBox) else evaluator(with_constants_known(function))

    def at(point: arb) -> arb:
        if isinstance(function, BlackBox):
            with contextlib.suppress(Exception):  # it was not written for the places at which we look
                return function.at(point)
        for factor in (1, 4) if enclosed else ():
            with working(factor * precision()):
                if enclosed and (value := enclosed(point.mid()).real).rel_accuracy_bits() > 48:
                    return value
        return arb.nan()

    return at


def sampler(function: Tree | BlackBox, name: str) -> Callable[[arb], arb]:
    """Return a function's value at the midpoint of a ball, by whatever means there is."""
    if isinstance(function, BlackBox):
        return function.at
    enclosed = evaluator(with_constants_known(function))

    def at(point: arb) -> arb:
        for factor in (1, 2, 8):
            with working(factor * precision()):
                value = enclosed(point.mid()).real
            if value.is_finite() and (factor > 1 or value.rel_accuracy_bits() > precision() - 32):
                return value
        if not (value := enclose(value_at(function, term(point.mid().fmpq())))).is_finite():
            raise PrecisionError(f"{name} cannot be evaluated at x = {float(point):.6g}")
        return value

    return at
