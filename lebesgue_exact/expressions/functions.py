"""The functions that expressions may use: how each is enclosed, and where it is singular.

An enclosure must be non-finite unless the function is analytic on the whole complex ball. Arb sees to that at
poles. It does not at branch cuts, so every function with a cut states here the region that it needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from flint import acb, arb
from sympy import Expr

from ..precision.context import precision

x = sympy.Symbol("x", real=True)


@dataclass(frozen=True)
class Primitive:
    """A function of its last argument z; any earlier arguments are real constants, such as a Bessel order.

    Its real singular points are among the zeros of `critical(…, z)`.
    """

    enclose: Callable[..., acb]
    analytic_on: Callable[..., bool] = lambda *arguments: True
    critical: Callable[..., list[Expr]] = lambda *arguments: []


class LogarithmicBesselSeries(sympy.Function):  # type: ignore[misc]
    """The entire function Σ (ψ(k+1) + ψ(n+k+1)) z^k / (k! (n+k)!), which K_n and Y_n hold beside their logarithm."""


class ExponentialIntegralSeries(sympy.Function):  # type: ignore[misc]
    """The entire function Σ z^k / ((k+1) (k+1)!), so that Ei(z) = γ + log|z| + z times this."""


class CosineIntegralSeries(sympy.Function):  # type: ignore[misc]
    """The entire function ₂F₃(1, 1; 2, 2, 3/2; w), so that Ci(z) = γ + log z + w times this, with w = −z²/4."""


class BesselSeries(sympy.Function):  # type: ignore[misc]
    """The entire function Σ z^k / (k! Γ(b+k)), of (b, z)."""


class besselj(sympy.besselj):  # type: ignore[misc]
    """SymPy's own turns J_ν(1 − x) into powers of x − 1, which are not real."""

    @classmethod
    def eval(cls, order: Expr, z: Expr) -> Expr | None:
        return sympy.besselj.eval(order, z) if z == 0 else None


class besseli(sympy.besseli):  # type: ignore[misc]
    """Likewise."""

    @classmethod
    def eval(cls, order: Expr, z: Expr) -> Expr | None:
        return sympy.besseli.eval(order, z) if z == 0 else None


def _decaying(z: acb) -> tuple[int, acb] | None:
    """Return s = ±1 and exp(−s·z) if that is small on the whole ball, however wide it is."""
    side = 1 if z.real > 1 else -1 if z.real < -1 else 0
    if not side or z.rad() < 0.125:
        return None
    size = (-side * z.real).upper().exp()
    return side, acb(arb(0, size), 0 if z.imag.is_zero() else arb(0, size))


def _tanh(z: acb) -> acb:
    return z.tanh() if (small := _decaying(z)) is None else small[0] * (2 / (1 + small[1] * small[1]) - 1)


def _sech(z: acb) -> acb:
    return z.sech() if (small := _decaying(z)) is None else 2 * small[1] / (1 + small[1] * small[1])


def _logarithmic_bessel_series(order: acb, z: acb) -> acb:
    n = order.real
    term, digammas, total = acb((n + 1).rgamma()), (n + 1).digamma() - arb.const_euler(), acb(0)
    for k in range(1, 10 * precision()):
        total += term * digammas
        term, digammas = term * z / (k * (n + k)), digammas + 1 / arb(k) + 1 / (n + k)
        # Once terms fall fourfold and the digammas grow by at most 2 a step, the rest is at most this.
        rest = (2 * abs(term) * (abs(digammas) + 2)).abs_upper()
        if 4 * abs(z) < k * k and rest < arb(2) ** -precision():
            return total + acb(arb(0, rest), 0 if z.imag.is_zero() else arb(0, rest))
    return acb(arb.nan())


def right_of(point: Any, z: acb) -> bool:
    """Return whether z avoids the cut (−∞, point]."""
    return bool(z.real > point) or not z.imag.contains(0)


def _between_real_cuts(z: acb) -> bool:
    return bool(abs(z.real) < 1) or not z.imag.contains(0)


def _between_imaginary_cuts(z: acb) -> bool:
    return bool(abs(z.imag) < 1) or not z.real.contains(0)


def _cut_at_zero(enclose: Callable[..., acb]) -> Primitive:
    return Primitive(enclose, lambda *args: right_of(0, args[-1]), lambda *args: [args[-1]])


def _cut_beyond_one(enclose: Callable[..., acb]) -> Primitive:
    return Primitive(enclose, _between_real_cuts, lambda z: [z - 1, z + 1])


def _poles(enclose: Callable[..., acb], denominator: Callable[[Expr], Expr]) -> Primitive:
    return Primitive(enclose, critical=lambda *args: [denominator(args[-1])])


def _bessel_first_kind(method: Callable[[acb, acb], acb]) -> Primitive:
    return Primitive(
        lambda order, z: method(z, order),
        lambda order, z: order.real.is_integer() or right_of(0, z),
        lambda order, z: [] if order.is_Integer else [z],
    )


def _ei(z: acb) -> acb:
    # Ei is real on the negative axis, where Arb has its cut. There −E₁(−z) is the analytic continuation.
    return z.ei() if z.real > 0 else -(-z).expint(1)


class ReciprocalGamma(sympy.Function):  # type: ignore[misc]
    """The entire function 1/Γ(z), whose zeros are the poles of Γ and ψ."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return -self * sympy.polygamma(0, self.args[0])


PRIMITIVES: dict[Any, Primitive] = {
    sympy.exp: Primitive(acb.exp),
    sympy.log: _cut_at_zero(acb.log),
    sympy.sin: Primitive(acb.sin),
    sympy.cos: Primitive(acb.cos),
    sympy.tan: _poles(acb.tan, sympy.cos),
    sympy.cot: _poles(acb.cot, sympy.sin),
    sympy.sec: _poles(acb.sec, sympy.cos),
    sympy.csc: _poles(acb.csc, sympy.sin),
    sympy.sinc: Primitive(acb.sinc),
    sympy.sinh: Primitive(acb.sinh),
    sympy.cosh: Primitive(acb.cosh),
    sympy.tanh: Primitive(_tanh),
    sympy.coth: _poles(acb.coth, lambda z: z),
    sympy.sech: Primitive(_sech),
    sympy.csch: _poles(acb.csch, lambda z: z),
    sympy.asin: _cut_beyond_one(acb.asin),
    sympy.acos: _cut_beyond_one(acb.acos),
    sympy.atanh: _cut_beyond_one(acb.atanh),
    sympy.atan: Primitive(acb.atan, _between_imaginary_cuts),
    sympy.asinh: Primitive(acb.asinh, _between_imaginary_cuts),
    sympy.acosh: Primitive(acb.acosh, lambda z: right_of(1, z), lambda z: [z - 1]),
    sympy.LambertW: Primitive(acb.lambertw, lambda z: right_of(-arb(-1).exp(), z), lambda z: [z + sympy.exp(-1)]),
    sympy.erf: Primitive(acb.erf),
    sympy.erfc: Primitive(acb.erfc),
    sympy.erfi: Primitive(acb.erfi),
    sympy.gamma: _poles(acb.gamma, ReciprocalGamma),
    sympy.loggamma: _cut_at_zero(acb.lgamma),
    sympy.polygamma: Primitive(
        lambda order, z: z.polygamma(order),
        lambda order, z: order.real.is_integer() and order.real >= 0,
        lambda order, z: [ReciprocalGamma(z)],
    ),
    sympy.lowergamma: _cut_at_zero(lambda s, z: z.gamma_lower(s)),
    sympy.uppergamma: _cut_at_zero(lambda s, z: z.gamma_upper(s)),
    sympy.zeta: _poles(acb.zeta, lambda z: z - 1),
    besselj: _bessel_first_kind(acb.bessel_j),
    besseli: _bessel_first_kind(acb.bessel_i),
    sympy.bessely: _cut_at_zero(lambda order, z: z.bessel_y(order)),
    sympy.besselk: _cut_at_zero(lambda order, z: z.bessel_k(order)),
    sympy.airyai: Primitive(acb.airy_ai),
    sympy.airybi: Primitive(acb.airy_bi),
    sympy.airyaiprime: Primitive(lambda z: z.airy_ai(derivative=1)),
    sympy.airybiprime: Primitive(lambda z: z.airy_bi(derivative=1)),
    sympy.Ei: Primitive(_ei, lambda z: not z.real.contains(0), lambda z: [z]),
    sympy.expint: _cut_at_zero(lambda order, z: z.expint(order)),
    sympy.Si: Primitive(acb.si),
    sympy.Ci: _cut_at_zero(acb.ci),
    sympy.fresnels: Primitive(acb.fresnel_s),
    sympy.fresnelc: Primitive(acb.fresnel_c),
}

# These arise inside the package only; the parser does not offer them.
AUXILIARY: dict[Any, Primitive] = {
    sympy.besselj: PRIMITIVES[besselj],
    sympy.besseli: PRIMITIVES[besseli],
    ReciprocalGamma: Primitive(acb.rgamma),
    BesselSeries: Primitive(lambda b, z: z.hypgeom_0f1(b, regularized=True)),
    LogarithmicBesselSeries: Primitive(_logarithmic_bessel_series),
    ExponentialIntegralSeries: Primitive(lambda z: z.hypgeom([1, 1], [2, 2])),
    CosineIntegralSeries: Primitive(lambda w: w.hypgeom([1, 1], [2, 2, 1.5])),
    sympy.betainc: Primitive(
        lambda a, b, start, z: z.beta_lower(a, b),
        lambda a, b, start, z: start.is_zero() and z.real > 0 and z.real < 1,
    ),
}

SWITCHES = (sympy.Abs, sympy.sign, sympy.Heaviside, sympy.Min, sympy.Max, sympy.floor, sympy.ceiling, sympy.Piecewise)


def primitive_of(node: Expr) -> Primitive | None:
    """Return the entry for a function call, or None if it has none or its parameters vary."""
    primitive = PRIMITIVES.get(node.func) or AUXILIARY.get(node.func)
    if node.func in (sympy.LambertW, sympy.zeta) and len(node.args) > 1:
        return None
    return None if any(parameter.has(x) for parameter in node.args[:-1]) else primitive
