"""Gauss rules against those of SciPy, mpmath, SymPy and Arb."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import flint
import scipy.special
from mpmath import mp, mpf
from sympy import Rational
from sympy.integrals import quadrature

import lebesgue_exact as le

from . import textbook
from .checks import Check, at_most, digit_for_digit
from .comparison import Printed
from .textbook import Numbers

_A, _B = Rational(3, 4), Rational(-1, 2)  # exact in binary, so that SciPy is given the same measure

_SCIPY = {
    "legendre": ("roots_legendre",), "chebyshev": ("roots_chebyt",), "chebyshev2": ("roots_chebyu",),
    f"gegenbauer({_A})": ("roots_gegenbauer", _A), f"jacobi({_A}, {_B})": ("roots_jacobi", _A, _B),
    "laguerre": ("roots_laguerre",), f"laguerre({_A})": ("roots_genlaguerre", _A),
    "hermite": ("roots_hermite",), "hermite_e": ("roots_hermitenorm",),
}  # fmt: skip
_MPMATH = {
    "legendre": ("legendre",), "chebyshev": ("chebyshev1",), "chebyshev2": ("chebyshev2",),
    f"jacobi({_A}, {_B})": ("jacobi", _A, _B), "laguerre": ("laguerre",), f"laguerre({_A})": ("glaguerre", _A),
    "hermite": ("hermite",),
}  # fmt: skip
_SYMPY = {
    "legendre": ("gauss_legendre",), "chebyshev": ("gauss_chebyshev_t",), "chebyshev2": ("gauss_chebyshev_u",),
    f"jacobi({_A}, {_B})": ("gauss_jacobi", _A, _B), "laguerre": ("gauss_laguerre",),
    f"laguerre({_A})": ("gauss_gen_laguerre", _A), "hermite": ("gauss_hermite",),
}  # fmt: skip

SCIPY_TOLERANCE = 1e-11


def worst_relative_error(rule: Printed, nodes: Iterable[float], weights: Iterable[float]) -> float:
    """Return the largest relative error of a floating-point rule. No true entry may be zero."""
    pairs = zip([*rule.nodes, *rule.weights], [*nodes, *weights], strict=True)
    return max(abs(value / float(text) - 1) for text, value in pairs)


def _by_mpmath(n: int, name: str, *parameters: Any) -> Any:
    return mp.gauss_quadrature(n, name, *map(mp.mpmathify, parameters))


def _by_sympy(n: int, name: str, *parameters: Any) -> Any:
    return getattr(quadrature, name)(n, *parameters, mp.dps)


def _by_arb(n: int) -> Any:
    with flint.ctx.workprec(mp.prec):
        return zip(*(flint.arb.legendre_p_root(n, k, weight=True) for k in range(n)), strict=True)


def _by_quad(n: int) -> Any:
    return textbook.gauss_rule(textbook.quad_moments(lambda x: mp.exp(-(x**4)), [-mp.inf, 0, mp.inf], 2 * n), n)


def _exactly(name: str, rule: le.Rule, peer: Callable[..., Any], *arguments: Any) -> Check:
    def route(dps: int) -> tuple[Numbers, Numbers]:
        with mp.workdps(dps):
            nodes, weights = zip(
                *sorted(zip(*(map(mpf, part) for part in peer(rule.n, *arguments)), strict=True)), strict=True
            )
        return list(nodes), list(weights)

    return digit_for_digit(
        f"{name}, n = {rule.n}", Printed.of(rule), route, [rule.digits + 30, rule.digits + 60, 2 * rule.digits + 60]
    )


def checks(quick: bool) -> Iterator[Check]:
    """Check SciPy to its own accuracy, and the others digit for digit."""
    gauss = functools.partial(le.gauss_quadrature, digits=30 if quick else 100)
    for measure, (name, *parameters) in _SCIPY.items():
        theirs = getattr(scipy.special, name)(20, *map(float, parameters))
        yield at_most(f"SciPy {name}", worst_relative_error(Printed.of(gauss(measure, 20)), *theirs), SCIPY_TOLERANCE)
    for measure, arguments in _MPMATH.items():
        yield _exactly(f"mpmath {measure}", gauss(measure, 9 if quick else 31), _by_mpmath, *arguments)
    for measure, arguments in _SYMPY.items():
        yield _exactly(f"SymPy {measure}", gauss(measure, 3 if quick else 7), _by_sympy, *arguments)
    yield _exactly("SymPy Lobatto", gauss("legendre", 6, kind="lobatto"), _by_sympy, "gauss_lobatto")
    for n in (5, 64) if quick else (5, 64, 1001):
        yield _exactly("Arb legendre", gauss("legendre", n), _by_arb)
    freud = le.measures.from_weight("exp(-x**4)", on=("-oo", "oo"))
    yield _exactly("mpmath.quad exp(−x⁴)", le.gauss_quadrature(freud, 4, 20), _by_quad)
