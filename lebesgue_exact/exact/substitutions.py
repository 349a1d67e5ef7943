"""Changes of variable. Each row proposes ways to write one integral as a sum of others, which the tables may hold."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, S, pi

from ..expressions.bridge import x
from .integrals import line_of
from .signs import is_negative

_MOST_TURNS = 8
_s, _c, _u = (sympy.Dummy(name, real=True) for name in "scu")
_w = sympy.Dummy("w", positive=True)


class Integral(NamedTuple):
    """∫ formula dx from lower to upper."""

    formula: Expr
    lower: Expr
    upper: Expr


def _ascending(formula: Expr, start: Expr, stop: Expr) -> Integral:
    is_backward = start == sympy.oo or stop == -sympy.oo
    if not (start.is_infinite or stop.is_infinite):
        is_backward = is_negative(stop - start)
    return Integral(-formula, stop, start) if is_backward else Integral(formula, start, stop)


def _reduced(formula: Expr) -> Expr:
    return sympy.factor(formula) if formula.is_rational_function(x) else formula


def _unit(calls: set[Expr]) -> tuple[Expr, Expr] | None:
    """Return a line a·x + b such that the slopes of the functions' linear arguments are small multiples of a."""
    lines = [line for call in sorted(calls, key=sympy.default_sort_key) if (line := line_of(call.args[0]))]
    for a, b in lines:
        if all((ratio := slope / a).is_Integer and abs(ratio) <= _MOST_TURNS for slope, _ in lines):
            return a, b
    return None


class _Chart(NamedTuple):
    """u(θ) is monotonic between the points first + k·step. Its `parts` are sin θ, cos θ and dθ/du, given (−1)^k."""

    u: Callable[[Expr], Expr]
    first: Expr
    step: Expr
    parts: Callable[[int], tuple[Expr, Expr, Expr]]


_CIRCLE, _SECANT = sympy.sqrt(1 - x**2), sympy.sqrt(1 + x**2)
_CHARTS = (
    _Chart(sympy.sin, -pi / 2, pi, lambda side: (x, side * _CIRCLE, side / _CIRCLE)),
    _Chart(sympy.cos, S.Zero, pi, lambda side: (side * _CIRCLE, x, -side / _CIRCLE)),
    _Chart(sympy.tan, -pi / 2, pi, lambda side: (side * x / _SECANT, side / _SECANT, 1 / (1 + x**2))),
    _Chart(
        lambda angle: sympy.tan(angle / 2),
        -pi,
        2 * pi,
        lambda side: (2 * x / (1 + x**2), (1 - x**2) / (1 + x**2), 2 / (1 + x**2)),
    ),
)


def _charted(chart: _Chart, wave: Expr, start: Expr, stop: Expr) -> list[Integral]:
    """Cut an integral over θ where the chart turns. One over whole periods may start anywhere."""
    period = pi if wave.xreplace({_s: -_s, _c: -_c}) == wave else 2 * pi
    if ((stop - start) / period).is_Integer:
        start, stop = chart.first, chart.first + stop - start
    lowest, highest = (int(sympy.floor((end - chart.first) / chart.step)) for end in (start, stop))
    turns = [chart.first + k * chart.step for k in range(lowest + 1, highest + 1)]
    found = []
    for k, ends in enumerate(itertools.pairwise(dict.fromkeys([start, *turns, stop])), lowest):
        sine, cosine, slope = chart.parts(-1 if k % 2 else 1)
        low, high = (
            far if u == sympy.zoo else u for u, far in zip(map(chart.u, ends), (-sympy.oo, sympy.oo), strict=True)
        )
        found.append(_ascending(_reduced(wave.xreplace({_s: sine, _c: cosine}) * slope), low, high))
    return found


def _difficulty(way: list[Integral]) -> tuple[int, int]:
    """A rational function is easiest, and under Chebyshev's weight it gives the shortest result."""
    formula = way[0].formula
    if all(part[1:] == (-1, 1) for part in way) and (formula * _CIRCLE).is_rational_function(x):
        return 0, 0
    return (1, sympy.count_ops(formula)) if formula.is_rational_function(x) else (2, 0)


def _of_waves(formula: Expr, lower: Expr, upper: Expr) -> Iterator[list[Integral]]:
    """A function of sin θ and cos θ for a linear θ."""
    if not (line := _unit(formula.atoms(sympy.sin, sympy.cos))):
        return
    a, b = line
    in_angle = formula.xreplace({x: (_u - b) / a}) / a
    in_angle = in_angle.replace(
        lambda node: isinstance(node, sympy.sin | sympy.cos) and node.args[0].is_polynomial(_u) and node.has(_u),
        lambda call: sympy.expand_trig(call.func(sympy.expand(call.args[0]))),
    )
    wave = in_angle.xreplace({sympy.sin(_u): _s, sympy.cos(_u): _c})
    start, stop = (sympy.expand(a * end + b) for end in (lower, upper))
    if wave.has(_u) or not all(end.is_number and end.is_finite for end in (start, stop)):
        return
    if abs(stop - start) <= 2 * pi * _MOST_TURNS:
        ways = (_charted(chart, *_ascending(wave, start, stop)) for chart in _CHARTS)
        yield from sorted(ways, key=_difficulty)


def _of_exponentials(formula: Expr, lower: Expr, upper: Expr) -> Iterator[list[Integral]]:
    """u = exp(a·x)."""
    formula = formula.rewrite([sympy.sinh, sympy.cosh, sympy.tanh, sympy.sech], sympy.exp)
    if line := _unit(formula.atoms(sympy.exp)):
        a = -line[0] if is_negative(line[0]) else line[0]
        lines = {call: own for call in formula.atoms(sympy.exp) if (own := line_of(call.args[0]))}
        powers = {call: sympy.exp(start) * _w ** (slope / a) for call, (slope, start) in lines.items()}
        if not (inner := formula.xreplace(powers) / (a * _w)).has(x):
            ends = (sympy.exp(end if end.is_infinite else a * end) for end in (lower, upper))
            yield [Integral(_reduced(inner.xreplace({_w: x})), *ends)]


def _of_logarithms(formula: Expr, lower: Expr, upper: Expr) -> Iterator[list[Integral]]:
    """x = exp(u), and x = exp(−u)."""
    for side in (1, -1) if formula.has(sympy.log(x)) else ():
        inner = formula.xreplace({sympy.log(x): side * _u}).xreplace({x: _w**side}) * _w**side
        ends = [side * (-sympy.oo if end == 0 else sympy.log(end)) for end in (lower, upper)]
        plain = sympy.factor(inner) if inner.is_rational_function(_w) else inner
        yield [Integral(sympy.powsimp(plain.xreplace({_w: sympy.exp(x), _u: x})), *ends[::side])]


def _of_arcs(formula: Expr, lower: Expr, upper: Expr) -> Iterator[list[Integral]]:
    """x = sin u, where √(1 − x)·√(1 + x) is cos u."""
    if formula.has(sympy.asin(x)):
        roots = [power for power in formula.atoms(sympy.Pow) if (2 * power.exp).is_odd]
        cosines = {power: _c ** (2 * power.exp) for power in roots if power.base == 1 - x**2}
        cosines |= {power: _c ** (2 * power.exp) / (1 - x) ** power.exp for power in roots if power.base == 1 + x}
        inner = (formula.xreplace(cosines) * _c).xreplace({sympy.asin(x): _u})
        yield [Integral(inner.xreplace({x: sympy.sin(x), _c: sympy.cos(x), _u: x}), *map(sympy.asin, (lower, upper)))]


def _of_squares(formula: Expr, lower: Expr, upper: Expr) -> Iterator[list[Integral]]:
    """u = x², for an odd function."""
    if formula.xreplace({x: -x}) == -formula and (lower.is_nonnegative or upper.is_nonpositive):
        yield [_ascending((formula / (2 * x)).xreplace({x: sympy.sqrt(_w)}).xreplace({_w: x}), lower**2, upper**2)]


_ROWS = (_of_waves, _of_exponentials, _of_logarithms, _of_arcs, _of_squares)


def substitutions(integral: Integral) -> Iterator[list[Integral]]:
    """Yield the integral itself, and then each other way to write it."""
    yield [integral]
    for row in _ROWS:
        yield from row(*integral)
