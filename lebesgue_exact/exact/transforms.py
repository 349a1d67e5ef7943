"""Closed forms under a whole classical weight: ⟨1/(x − z)⟩ and ⟨x^k·exp(a·x)⟩. Each family has a row in one table."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Expr, S

from ..bases.series import Series
from ..expressions.algebra import HALF, ONE, Term
from ..expressions.algebra import x as variable
from ..expressions.bridge import evaluated
from ..measures.base import route_for
from ..measures.classical import Classical, Hermite, Jacobi, Laguerre
from ..moments.closed import pearson_sequence
from .integrals import exponent_line
from .signs import is_negative
from .symbols import sign_of
from .tidying import in_x, tidy

pole_variable = sympy.Dummy("z")


def reduced(measure: Classical) -> tuple[Classical, Term]:
    """Return a simpler weight of the same family, and the polynomial that makes it this one."""
    return route_for(measure, _FAMILIES).reduced(measure)


def cauchy_transform(measure: Classical, pole: Expr) -> Expr | None:
    """Return ∫ dμ/(x − z) near a pole off the support."""
    centre, half = map(evaluated, measure.frame)
    t, place = (pole_variable - centre) / half, sympy.expand((pole - centre) / half)
    return route_for(measure, _FAMILIES).cauchy(measure, t, place)


def exponential(kernel: Expr, measure: Classical, count: int) -> Series | None:
    """Return the moments of exp(a·x + b). Its product with the weight solves a Pearson equation too."""
    if not (line := exponent_line(kernel)):
        return None
    centre, half = map(evaluated, measure.frame)
    scale = evaluated(measure.mass) * sympy.exp(sympy.expand(line[0] * centre + line[1]))
    return in_x(route_for(measure, _FAMILIES).exponential(measure, line[0] * half, scale, count), centre, half)


def _jacobi_reduced(measure: Jacobi) -> tuple[Classical, Term]:
    """Chebyshev's other weights are the first kind times a polynomial."""
    if not all((p + HALF).is_integer for p in measure.parameters):
        return measure, ONE
    left, right = variable - measure.lower, measure.upper - variable
    factor = right ** (measure.alpha + HALF) * left ** (measure.beta + HALF)
    return replace(measure, alpha=-HALF, beta=-HALF), factor


def _jacobi_cauchy(measure: Jacobi, t: Expr, place: Expr) -> Expr | None:
    if measure.parameters != (-HALF, -HALF):
        return None
    root, (real, imaginary) = t * sympy.sqrt(1 - 1 / t**2), place.as_real_imag()
    if place.free_symbols and 0 in (real, imaginary):  # on an axis the branch has a shorter form
        side = -1 if is_negative(real + imaginary) else 1
        root = side * (sympy.sqrt(t**2 - 1) if imaginary == 0 else sympy.I * sympy.sqrt(1 - t**2))
    return -evaluated(measure.mass) / (evaluated(measure.frame.half) * root)


def _laguerre_cauchy(measure: Laguerre, t: Expr, place: Expr) -> Expr | None:
    alpha, rate = map(evaluated, measure.parameters)
    scale = evaluated(measure.mass) * rate * sympy.exp(-rate * t)
    if place.is_real:
        return scale * sympy.expint(alpha + 1, -rate * t)
    if alpha != 0 or sympy.re(place) != 0:
        return None
    side = -1 if is_negative(rate * sympy.im(place)) else 1
    size = -sympy.I * side * rate * t  # which is positive at the pole
    return scale * (sympy.I * side * (sympy.pi / 2 - sympy.Si(size)) - sympy.Ci(size))


def _hermite_cauchy(measure: Hermite, t: Expr, place: Expr) -> Expr | None:
    if sympy.re(place) != 0:
        return None
    side = -1 if is_negative(sympy.im(place)) else 1
    argument = -sympy.I * side * sympy.sqrt(evaluated(measure.rate)) * t
    return evaluated(measure.factor) * side * sympy.I * sympy.pi * sympy.exp(argument**2) * sympy.erfc(argument)


def _jacobi_exponential(measure: Jacobi, a: Expr, scale: Expr, count: int) -> Series:
    alpha, beta = map(evaluated, measure.parameters)
    _, tau = measure.pearson(alpha, beta)
    moments = _jacobi_start(alpha, beta, a)
    for k in range(count - 2):  # (σ·w·e^(at))′ = (τ + a·σ)·w·e^(at), and σ = 1 − t²
        below = k * moments[k - 1] if k else 0
        moments.append(tidy(((tau[0] + a) * moments[k] + (tau[1] - k) * moments[k + 1] + below) / a))
    return [sympy.expand(scale * moment) for moment in moments[:count]]


def _jacobi_start(alpha: Expr, beta: Expr, a: Expr) -> Series:
    """Return ⟨e^(at)⟩/⟨1⟩ and ⟨t·e^(at)⟩/⟨1⟩, by Poisson's integral or by Kummer's (DLMF 10.32.2, 10.9.4, 13.4.1)."""
    real, imaginary = a.as_real_imag()
    if alpha == beta and (real == 0 or imaginary == 0):
        order, size = alpha + S.Half, real + imaginary
        # J_ν(s)/s^ν is even in s. Unless ν is whole, its two parts are real only for s > 0.
        if not size.free_symbols:
            argument = sign_of(size) * size
        else:
            argument = (-size if size.could_extract_minus_sign() else size) if order.is_Integer else sympy.Abs(size)
        bessel, turn = (sympy.besseli, 1) if imaginary == 0 else (sympy.besselj, sympy.I)
        factor = sympy.gamma(order + 1) * (2 / argument) ** order
        return [factor * bessel(order, argument), size / argument * turn * factor * bessel(order + 1, argument)]
    b, c = beta + 1, alpha + beta + 2
    first, second = (sympy.exp(-a) * sympy.hyper([b + k], [c + k], 2 * a) for k in (0, 1))
    return [first, 2 * b / c * second - first]


def _laguerre_exponential(measure: Laguerre, a: Expr, scale: Expr, count: int) -> Series:
    alpha, rate = map(evaluated, measure.parameters)
    return _tilted(measure, a, scale * (rate / (rate - a)) ** (alpha + 1), count)


def _hermite_exponential(measure: Hermite, a: Expr, scale: Expr, count: int) -> Series:
    return _tilted(measure, a, scale * sympy.exp(sympy.expand(a**2 / (4 * evaluated(measure.rate)))), count)


def _tilted(measure: Classical, a: Expr, first: Expr, count: int) -> Series:
    """Where σ is linear, w·e^(at) is again classical, with τ + a·σ for τ."""
    sigma, tau = measure.pearson(*map(evaluated, measure.parameters))
    shifted = [tau[0] + a * sigma[0], tau[1] + a * sigma[1]]
    ratios = pearson_sequence(sigma, shifted, S.One, [S.Zero] * (count - 1), lambda m: sympy.radsimp(m).expand())
    return [first * ratio for ratio in ratios]


class _Family(NamedTuple):
    cauchy: Callable[..., Expr | None]
    exponential: Callable[..., Series]
    reduced: Callable[..., tuple[Classical, Term]] = lambda measure: (measure, ONE)


_FAMILIES: dict[type, _Family] = {
    Jacobi: _Family(_jacobi_cauchy, _jacobi_exponential, _jacobi_reduced),
    Laguerre: _Family(_laguerre_cauchy, _laguerre_exponential),
    Hermite: _Family(_hermite_cauchy, _hermite_exponential),
}
