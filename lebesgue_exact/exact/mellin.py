"""Kernels y^s·log(y)^j·g(c·y^p), where y is the distance from an end or from 0. Their moments are Mellin transforms."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, S, gamma, zeta

from ..expressions.bridge import x
from .integrals import Sequence
from .signs import is_negative, require
from .symbols import merged
from .tidying import in_x

_y, _u, _s = (sympy.Dummy(name, positive=True) for name in "yus")


class _Transform(NamedTuple):
    """∫ u^(s−1)·g(u) du, which converges at 0 if s is above each of the `bounds`."""

    value: Callable[[Expr], Expr]
    bounds: tuple[Expr | int, ...] = (0,)


def _alternating(s: Expr) -> Expr:
    """Σ (−1)^k/(k + 1)^s."""
    return sympy.log(2) if s == 1 else (1 - 2 ** (1 - s)) * zeta(s)


def _alternating_odd(s: Expr) -> Expr:
    """Σ (−1)^k/(2k + 1)^s, which Euler's numbers give for odd s."""
    if s.is_odd:
        return abs(sympy.euler(s - 1)) * (sympy.pi / 2) ** s / (2 * gamma(s))
    return sympy.Catalan if s == 2 else (zeta(s, S.One / 4) - zeta(s, S(3) / 4)) / 4**s


# g(u): ∫ u^(s−1)·g(u) du from 0 to ∞
_TRANSFORMS: dict[Expr, _Transform] = {
    sympy.exp(-_u): _Transform(gamma),
    1 / (sympy.exp(_u) - 1): _Transform(lambda s: gamma(s) * zeta(s), (1,)),
    1 / (sympy.exp(_u) + 1): _Transform(lambda s: gamma(s) * _alternating(s)),
    1 / sympy.cosh(_u): _Transform(lambda s: 2 * gamma(s) * _alternating_odd(s)),
    1 / sympy.sinh(_u): _Transform(lambda s: 2 * gamma(s) * (1 - 2**-s) * zeta(s), (1,)),
    1 / sympy.cosh(_u) ** 2: _Transform(lambda s: 2 ** (2 - s) * gamma(s) * _alternating(s - 1)),
    1 / sympy.sinh(_u) ** 2: _Transform(lambda s: 2 ** (2 - s) * gamma(s) * zeta(s - 1), (2,)),
    sympy.erfc(_u): _Transform(lambda s: gamma((s + 1) / 2) / (s * sympy.sqrt(sympy.pi))),
    sympy.expint(1, _u): _Transform(lambda s: gamma(s) / s),
    sympy.airyai(_u): _Transform(lambda s: gamma(s) / (3 ** ((s + 2) / 3) * gamma((s + 2) / 3))),
}


def _transform(g: Expr, reach: Expr) -> _Transform | None:
    """The table, and the rows that have a parameter. u runs up to `reach`."""
    base, power = g.as_base_exp()
    if base == 1 - _u and reach == 1 and not (power.is_Integer and power < 0):
        return _Transform(lambda s: gamma(s) * gamma(power + 1) / gamma(s + power + 1))
    if reach != sympy.oo:
        return None
    if base == 1 + _u:
        return _Transform(lambda s: gamma(s) * gamma(-power - s) / gamma(-power))
    if g.func is sympy.besselk and g.args[1] == _u:
        nu = g.args[0]
        return _Transform(lambda s: 2 ** (s - 2) * gamma((s - nu) / 2) * gamma((s + nu) / 2), (nu, -nu))
    return _TRANSFORMS.get(
        g.replace(sympy.sech, lambda u: 1 / sympy.cosh(u)).replace(sympy.csch, lambda u: 1 / sympy.sinh(u))
    )


def _in_u(g: Expr, reach: Expr) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Yield ways to write a function of y as a constant times a function of u, with u in terms of y."""
    base, power = g.as_base_exp()
    start, rest = base.as_independent(_y, as_Add=True)
    if start != 0 != rest and not power.has(_y):
        side = 1 if reach.is_infinite else -1
        yield start**power, (1 + side * _u) ** power, side * rest / start
    for call in g.atoms(sympy.Function):
        if (inner := call.args[-1]).has(_y):
            side = -1 if call.func is sympy.exp and call == g else 1
            yield S.One, g.xreplace({call: call.func(*call.args[:-1], side * _u)}), side * inner


def _is_long_polynomial(base: Expr) -> bool:
    """No row has a factor with three powers of y, and SymPy would take long to find its sign."""
    return bool(base.is_Add and base.is_polynomial(_y)) and len({t.as_coeff_exponent(_y)[1] for t in base.args}) > 2


def _half(kernel: Expr, reach: Expr, count: int) -> Sequence | None:
    """Return ∫ y^k·kernel dy from 0 to `reach`."""
    flat = kernel.replace(lambda node: node.is_Add or node.func is sympy.exp, sympy.expand)
    scale, varying = sympy.expand_power_base(flat).as_independent(_y, as_Add=False)
    powers = varying.as_powers_dict()
    shift, order = powers.pop(_y, S.Zero), powers.pop(sympy.log(_y), S.Zero)
    if not order.is_Integer or order < 0 or any(map(_is_long_polynomial, powers)):
        return None
    for outer, g, u in _in_u(sympy.powsimp(sympy.Mul(*map(pow, powers, powers.values())), combine="exp"), reach):
        c, p = merged(sympy.expand_power_base(u)).as_coeff_exponent(_y)
        if c.has(_y) or p == 0:
            continue
        transform = _transform(g, reach if reach.is_infinite else sympy.cancel(c * reach**p))
        if not transform or is_negative(p) or is_negative(c.as_independent(sympy.I, as_Add=True)[0]):
            continue
        for bound in transform.bounds:
            require(shift + 1 - bound * p)

        def integral(s: Expr, c: Expr = c, p: Expr = p, transform: _Transform = transform) -> Expr:
            return transform.value(s / p) / (p * c ** (s / p))

        places = [shift + k + 1 for k in range(count)]
        if order:
            return [scale * outer * integral(_s).diff(_s, order).xreplace({_s: s}) for s in places]
        return [scale * outer * integral(s) for s in places]
    return None


def mellin(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """Try both halves of a symmetric interval, and then the distance from either end."""
    choices: list[tuple[Expr, tuple[int, ...], Expr]] = [(S.Zero, (-1, 1), upper)] if lower == -upper else []
    choices += [(end, (side,), upper - lower) for end, side in ((lower, 1), (upper, -1)) if not end.is_infinite]
    for origin, sides, reach in choices:
        reach = sympy.oo if lower.is_infinite or upper.is_infinite else reach
        halves = [_half(kernel.xreplace({x: origin + side * _y}), reach, count) for side in sides]
        if all(halves):
            signed = ([side**k * m for k, m in enumerate(half or [])] for side, half in zip(sides, halves, strict=True))
            return in_x(list(map(sympy.Add, *signed)), origin, S.One)
    return None
