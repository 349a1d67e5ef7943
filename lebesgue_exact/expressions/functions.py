"""The table of functions: all that the package knows about each one. A new function is a new row.

Formulas are texts in the argument z and the parameters a, b, c that come before it. The tests hold every one of them
against mpmath. Numbers such as 7.8.2 are those of the DLMF.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import acb, arb

from . import enclosures as on


class Near(NamedTuple):
    """Another formula for a function, for use where z tends to a singular point `at`, or to any "pole".

    It holds `when` the parameters meet that condition. With no `slack` it is an identity on the whole domain.
    With one it is a bound: it holds for some t in that closed range, if |z − at| < 1/4, or |z| > 2 at an infinite
    point, and if z is also `beyond` the value given.
    """

    at: str
    formula: str
    slack: tuple[str, str] | None = None
    when: str = "True"
    beyond: str = "2"


@dataclass(frozen=True)
class Function:
    """A real function of z.

    `enclose` gives its values on complex balls. A finite result must prove it analytic there: Arb sees to that at
    poles but not at branch cuts, so `analytic_on` keeps the balls off those. The `domain` must change its answer, or
    ask for a sign that changes, at every real singular point. Balls must certainly meet it, so it may not use `not`.
    The `derivative` may be undefined where the function is not, but never behind a factor that the algebra drops as
    zero.
    """

    enclose: Callable[..., acb]
    derivative: str | None
    analytic_on: Callable[..., bool] = lambda *arguments: True
    domain: str = "True"
    parameters: int = 0
    parity: int = 0  # 1 if it is even in z, and −1 if it is odd; then what is said of z > 0 serves for z < 0 too
    values: Mapping[str, str] = field(default_factory=dict)  # exact ones, among them those at the domain's edges
    image: str = "(-oo, oo)"  # an interval with rational ends that holds every value
    image_right: str = "(-oo, oo)"  # the same, where every argument is positive
    inverse: str | None = None  # if it is one-to-one
    plain: str | None = None  # an identity in simpler functions, for proving that something vanishes
    ends: tuple[Near, ...] = ()
    has_plain_slope: bool = False  # the derivative is elementary, and so gives the better bound on a wide ball
    is_listed: bool = True  # the others serve our own formulas


_WHOLE = "sin(pi*a) == 0"
_NOT_WHOLE = "sin(pi*a) != 0"
_COUNT = f"{_WHOLE} and a >= 0"
_NO_POLE = "({0} > 0 or sin(pi*{0}) != 0)"
# A series with this upper and this lower parameter ends, and meets no pole before it does.
_ENDS = f"(sin(pi*{{0}}) == 0 and {{0}} <= 0 and ({{1}} < {{0}} or {_NO_POLE.format('{1}')}))"
_POSITIVE = "(0, oo)"
_ANY_SIGN = ("-1", "1")
_STIRLING = "(z - 1/2)*log(z) - z + t/z"  # 5.6.1, with t in [0, 1/12]
_AIRY = "2*z^(3/2)/3"
_AS_UPPERGAMMA = "z^(a - 1)*uppergamma(1 - a, z)"

_ELEMENTARY = {
    "log": Function(acb.log, "1/z", on.right_of_zero, "z > 0", values={"1": "0"}, inverse="exp(z)"),
    "sin": Function(acb.sin, "cos(z)", image="[-1, 1]"),
    "cos": Function(acb.cos, "-sin(z)", image="[-1, 1]"),
    "sinc": Function(
        acb.sinc, "-sqrt(pi)*z*bessel_series(5/2, -z^2/4)/4", parity=1, values={"0": "1"}, image="(-1/4, 1]",
        ends=(Near("oo", "t/z", _ANY_SIGN),),
    ),
    "sinh": Function(
        acb.sinh, "cosh(z)", parity=-1, values={"0": "0"}, image_right=_POSITIVE, inverse="asinh(z)",
        plain="(exp(z) - exp(-z))/2", ends=(Near("oo", "(exp(z) - exp(-z))/2"),),
    ),
    "cosh": Function(
        acb.cosh, "sinh(z)", parity=1, values={"0": "1"}, image="[1, oo)", plain="(exp(z) + exp(-z))/2",
        ends=(Near("oo", "(exp(z) + exp(-z))/2"),),
    ),
    "tanh": Function(
        on.tanh, "sech(z)^2", parity=-1, values={"0": "0"}, image="(-1, 1)", image_right=_POSITIVE, inverse="atanh(z)",
        plain="1 - 2/(exp(2*z) + 1)", ends=(Near("oo", "1 - 2/(exp(2*z) + 1)"),),
    ),
    "sech": Function(
        on.sech, "-sech(z)*tanh(z)", parity=1, values={"0": "1"}, image="(0, 1]", plain="2/(exp(z) + exp(-z))",
        ends=(Near("oo", "2/(exp(z) + exp(-z))"),),
    ),
    "asin": Function(
        acb.asin, "1/sqrt(1 - z^2)", on.between_real_cuts, "-1 <= z <= 1", parity=-1,
        values={"0": "0", "1/2": "pi/6", "sqrt(2)/2": "pi/4", "sqrt(3)/2": "pi/3", "1": "pi/2"},
        image="(-11/7, 11/7)", image_right=_POSITIVE, inverse="sin(z)",
        ends=(Near("1", "pi/2 - 2*asin(sqrt((1 - z)/2))"),),
    ),
    "atan": Function(
        acb.atan, "1/(1 + z^2)", on.between_imaginary_cuts, parity=-1,
        values={"0": "0", "sqrt(3)/3": "pi/6", "1": "pi/4", "sqrt(3)": "pi/3"},
        image="(-11/7, 11/7)", image_right=_POSITIVE, inverse="tan(z)",
        ends=(Near("oo", "pi/2 - 1/z + t/z^3", ("0", "1/3")),),
    ),
    "asinh": Function(
        on.asinh, "1/sqrt(1 + z^2)", on.between_imaginary_cuts, parity=-1, values={"0": "0"}, image_right=_POSITIVE,
        inverse="sinh(z)", plain="log(z + sqrt(z^2 + 1))", ends=(Near("oo", "log(2*z) + t/z^2", ("0", "1/4")),),
    ),
    "acosh": Function(
        acb.acosh, "1/sqrt(z^2 - 1)", lambda z: on.right_of(1, z), "z >= 1", values={"1": "0"}, image="[0, oo)",
        inverse="cosh(z)", plain="log(z + sqrt(z^2 - 1))",
        ends=(Near("1", "2*asinh(sqrt((z - 1)/2))"), Near("oo", "log(2*z) - t/z^2", ("0", "1/2"))),
    ),
    # With w = W(z): log z = w + log w, and z + 1/e = ∫ (1 + s)·exp(s) ds from −1 to w.
    "LambertW": Function(
        acb.lambertw, "exp(-LambertW(z))/(1 + LambertW(z))", lambda z: on.right_of(-arb(-1).exp(), z), "z >= -1/E",
        values={"-1/E": "-1", "0": "0", "E": "1"}, image="[-1, oo)", image_right=_POSITIVE, inverse="z*exp(z)",
        ends=(Near("-1/E", "t*sqrt(z + 1/E) - 1", ("1", "3")), Near("oo", "t*log(z)", ("1/2", "3/2"))),
    ),
    "lower_lambert": Function(
        lambda z: z.lambertw(-1, middle=True), "exp(-lower_lambert(z))/(1 + lower_lambert(z))",
        lambda z: z.real > -arb(-1).exp() and z.real < 0, "-1/E <= z < 0", values={"-1/E": "-1"}, image="(-oo, -1]",
        inverse="z*exp(z)", is_listed=False,
        ends=(Near("-1/E", "-1 - t*sqrt(z + 1/E)", ("2", "6")), Near("0", "t*log(-z)", ("1", "2"))),
    ),
}  # fmt: skip

_INTEGRALS = {
    "erf": Function(
        acb.erf, "2*exp(-z^2)/sqrt(pi)", parity=-1, values={"0": "0"}, image="(-1, 1)", image_right=_POSITIVE,
        ends=(Near("oo", "1 - erfc(z)"),),
    ),
    "erfc": Function(
        acb.erfc, "-2*exp(-z^2)/sqrt(pi)", values={"0": "1"}, image="(0, 2)", image_right="(0, 1)", plain="1 - erf(z)",
        ends=(Near("oo", "exp(-z^2)*(1 - t/z^2)/(sqrt(pi)*z)", ("0", "1/2")), Near("-oo", "2 - erfc(-z)")),  # 7.12.1
    ),
    # Under the integral, s·exp(s²)/z ≤ exp(s²) ≤ exp(z·s).
    "erfi": Function(
        acb.erfi, "2*exp(z^2)/sqrt(pi)", parity=-1, values={"0": "0"}, image_right=_POSITIVE, has_plain_slope=True,
        ends=(Near("oo", "t*exp(z^2)/(sqrt(pi)*z)", ("9/10", "2")),),
    ),
    # The rest of each oscillating integral is bounded after one integration by parts.
    "fresnels": Function(
        acb.fresnel_s, "sin(pi*z^2/2)", parity=-1, values={"0": "0"}, image="(-1, 1)", image_right=_POSITIVE,
        has_plain_slope=True, ends=(Near("oo", "1/2 + t/z", _ANY_SIGN),),
    ),
    "fresnelc": Function(
        acb.fresnel_c, "cos(pi*z^2/2)", parity=-1, values={"0": "0"}, image="(-1, 1)", image_right=_POSITIVE,
        has_plain_slope=True, ends=(Near("oo", "1/2 + t/z", _ANY_SIGN),),
    ),
    "Si": Function(
        acb.si, "sinc(z)", parity=-1, values={"0": "0"}, image="(-2, 2)", image_right=_POSITIVE, has_plain_slope=True,
        ends=(Near("oo", "pi/2 + 2*t/z", _ANY_SIGN),),
    ),
    "Ci": Function(
        acb.ci, "cos(z)/z", on.right_of_zero, "z > 0", image="(-oo, 1/2)", has_plain_slope=True,
        ends=(
            Near("0", "EulerGamma + log(z) - sqrt(pi)*z^2*ci_series(1, -z^2/4)/8"),
            Near("oo", "2*t/z", _ANY_SIGN),
        ),
    ),
    # Both exp(z)/z and 2·exp(z)/z have slopes that keep Ei between them from z = 2 and z = 4 on.
    "Ei": Function(
        on.ei, "exp(z)/z", lambda z: not z.real.contains(0), "z != 0", has_plain_slope=True,
        ends=(
            Near("0", "EulerGamma + log(z^2)/2 + z*ei_series(1, z)"),
            Near("oo", "t*exp(z)/z", ("1", "2")),
            Near("-oo", "t*exp(z)/z", ("1/2", "1")),
        ),
    ),
    "expint": Function(
        on.expint, "-expint(a - 1, z)", lambda a, z: on.right_of(0, z) or on.is_count(-a),
        f"z > 0 or (z == 0 and a > 1) or (z < 0 and a <= 0 and {_WHOLE})", parameters=1, values={"0": "1/(a - 1)"},
        image_right=_POSITIVE,
        ends=(
            Near("0", "z*ei_series(1, -z) - EulerGamma - log(z)", when="a == 1"),
            Near("0", "(exp(-z) - z*expint(a - 1, z))/(a - 1)", when=f"{_WHOLE} and 1 < a < 50"),
            Near("0", "z^(a - 1)*gamma(1 - a) - gamma_series(1 - a, z)", when=f"{_NOT_WHOLE} or a < 1"),
            Near("oo", _AS_UPPERGAMMA, ("0", "0")),
            Near("-oo", _AS_UPPERGAMMA, ("0", "0")),
        ),
    ),
}  # fmt: skip


def _is_off_gamma_cut(a: acb, z: acb) -> bool:
    return on.right_of(0, z) or on.is_count(a - 1)


_GAMMAS = {
    "gamma": Function(
        acb.gamma, "gamma(z)*polygamma(0, z)", domain=_NO_POLE.format("z"), image_right=_POSITIVE,
        ends=(Near("pole", "gamma(z + 1)/z"), Near("oo", f"sqrt(2*pi)*exp({_STIRLING})", ("0", "1/12"))),
    ),
    "rgamma": Function(
        acb.rgamma, "-rgamma(z)*polygamma(0, z)", image_right=_POSITIVE, is_listed=False,
        ends=(
            Near("pole", "z*rgamma(z + 1)"),
            Near("oo", f"exp(-({_STIRLING}))/sqrt(2*pi)", ("0", "1/12")),
            Near("-oo", "t*gamma(1 - z)/pi", _ANY_SIGN),  # 5.5.3
        ),
    ),
    "loggamma": Function(
        acb.lgamma, "polygamma(0, z)", on.right_of_zero, "z > 0", values={"1": "0", "2": "0"}, image="(-1/8, oo)",
        plain="log(gamma(z))",
        ends=(Near("0", "loggamma(z + 1) - log(z)"), Near("oo", f"log(2*pi)/2 + {_STIRLING}", ("0", "1/12"))),
    ),
    # At infinity, the sum Σ (z + k)^(−a−1) is compared with its integral.
    "polygamma": Function(
        lambda a, z: z.polygamma(a), "polygamma(a + 1, z)", lambda a, z: on.is_count(a),
        f"{_COUNT} and {_NO_POLE.format('z')}", parameters=1,
        ends=(
            Near("pole", "polygamma(a, z + 1) - cos(pi*a)*gamma(a + 1)/z^(a + 1)"),
            Near("oo", "log(z) - t/z", ("1/2", "1"), "a == 0"),
            Near("oo", "-cos(pi*a)*gamma(a)*(1 + a*t/z)/z^a", ("0", "1"), "a > 0"),
        ),
    ),
    "lowergamma": Function(
        on.off_axis(lambda a, z: z.gamma_lower(a)), "z^(a - 1)*exp(-z)", _is_off_gamma_cut,
        f"(a > 0 and ({_WHOLE} or z >= 0)) or ({_NOT_WHOLE} and z > 0)", parameters=1, values={"0": "0"},
        image_right=_POSITIVE, has_plain_slope=True,
        ends=(
            Near("0", "z^a*gamma_series(a, z)"),
            Near("oo", "gamma(a) - uppergamma(a, z)"),
            Near("-oo", "gamma(a) - uppergamma(a, z)"),
        ),
    ),
    # Γ(a, z) = z^(a−1)·exp(−z)·∫ (1 + s/z)^(a−1)·exp(−s) ds, where the power is within exp(±s/2).
    # For z < 0 it is a polynomial, which differs from 1 by less than exp(s/4) does.
    "uppergamma": Function(
        on.upper_gamma, "-z^(a - 1)*exp(-z)", _is_off_gamma_cut,
        f"(a > 0 and ({_WHOLE} or z >= 0)) or z > 0", parameters=1, values={"0": "gamma(a)"}, image_right=_POSITIVE,
        has_plain_slope=True,
        ends=(
            Near("0", "gamma(a) - lowergamma(a, z)", when=f"a > 0 or {_NOT_WHOLE}"),
            Near("0", "z^a*expint(1 - a, z)", when="a <= 0"),
            Near("oo", "t*z^(a - 1)*exp(-z)", ("2/3", "2"), beyond="2*Abs(a - 1)"),
            Near("-oo", "t*z^(a - 1)*exp(-z)", ("2/3", "4/3"), beyond="4*a"),
        ),
    ),
    "zeta": Function(
        on.falling(acb.zeta, 1), "zeta_derivative(1, z)", domain="z != 1", values={"0": "-1/2", "2": "pi^2/6"},
        ends=(
            Near("1", "1/(z - 1) + t", ("0", "1")),  # 25.2.8 with N = 1
            Near("oo", "1 + t/2^z", ("1", "3")),
            Near("-oo", "t*(2*pi)^z*gamma(1 - z)", _ANY_SIGN),  # 25.4.2
        ),
    ),
    "zeta_derivative": Function(
        on.zeta_derivative, "zeta_derivative(a + 1, z)", lambda a, z: on.is_count(a), f"{_COUNT} and z != 1",
        parameters=1, is_listed=False,
    ),
    # At infinity, 25.11.5 with N = 0. The derivative fails at a = 0, where `calls.py` gives the polynomial instead.
    "hurwitz": Function(
        lambda a, z: a.zeta(z), "-a*hurwitz(a + 1, z)", lambda a, z: z.real > 0, "z > 0 and a != 1", parameters=1,
        values={"1": "zeta(a)"}, is_listed=False,
        ends=(Near("0", "hurwitz(a, z + 1) + z^-a"), Near("oo", "(z/(a - 1) + t)/z^a", ("0", "1"), "a > -1")),
    ),
    # Σ (−1)^k·(z + k)^−a, continued to every a
    "alternating": Function(
        on.alternating, "-a*alternating(a + 1, z)", lambda a, z: z.real > 0, "z > 0", parameters=1, is_listed=False
    ),
}  # fmt: skip


def _first_kind(enclose: Callable[..., acb], name: str, sign: str, at_infinity: Near, image_right: str) -> Function:
    """J (sign −) and I (sign +): 10.2.2, 10.25.2."""
    return Function(
        enclose,
        f"({name}(a - 1, z) {sign} {name}(a + 1, z))/2",
        lambda a, z: on.is_whole(a) or on.right_of(0, z),
        f"{_WHOLE} or z > 0 or (z == 0 and a > 0)",
        parameters=1,
        image_right=image_right,
        ends=(
            Near("0", f"(z/2)^a*bessel_series(a + 1, {sign}z^2/4)", when=_NOT_WHOLE),
            at_infinity,
            Near("-oo", f"cos(pi*a)*{name}(a, -z)", when=_WHOLE),
        ),
    )


def _second_kind_at_zero(name: str, of_first_kind: str, order_zero: str, order_one: str, sign: str) -> tuple[Near, ...]:
    """Y (sign −) and K (sign +): 10.2.3, 10.8.1, 10.27.4 and 10.31.1, and the recurrence in a for the other orders."""
    return (
        Near("0", of_first_kind, when=_NOT_WHOLE),
        Near("0", order_zero, when="a == 0"),
        Near("0", order_one, when="a == 1"),
        Near("0", f"2*(a - 1)*{name}(a - 1, z)/z {sign} {name}(a - 2, z)", when="1 < a <= 50"),
        Near("0", f"({sign}1)^a*{name}(-a, z)", when=f"{_WHOLE} and a < 0"),
    )


# Watson, Theory of Bessel Functions, 13.74: J² + Y² ≤ 2/(π·√(z² − a²)).
_WAVE = Near("oo", "t/sqrt(z)", _ANY_SIGN, beyond="2*Abs(a)")

_BESSELS = {
    "besselj": _first_kind(on.bessel_j, "besselj", "-", _WAVE, "(-oo, oo)"),
    # The Wronskian 10.28.2, with I_(a+1) < I_a and the bound of K below; 10.27.2 for a < 0.
    "besseli": _first_kind(
        on.bessel_i, "besseli", "+", Near("oo", "t*exp(z)/sqrt(z)", ("1/4", "5/4"), beyond="8*a^2 + 10"), _POSITIVE
    ),
    "bessely": Function(
        on.bessel_y, "(bessely(a - 1, z) - bessely(a + 1, z))/2", on.right_of_zero, "z > 0", parameters=1,
        ends=(
            *_second_kind_at_zero(
                "bessely", "(besselj(a, z)*cos(pi*a) - besselj(-a, z))/sin(pi*a)",
                "(2*log(z/2)*besselj(0, z) - log_bessel_series(0, -z^2/4))/pi",
                "(2*log(z/2)*besselj(1, z) - 2/z - z*log_bessel_series(1, -z^2/4)/2)/pi", "-",
            ),
            _WAVE,
        ),
    ),
    "besselk": Function(
        on.bessel_k, "-(besselk(a - 1, z) + besselk(a + 1, z))/2", on.right_of_zero, "z > 0",
        parameters=1, image=_POSITIVE,
        ends=(
            *_second_kind_at_zero(
                "besselk", "pi*(besseli(-a, z) - besseli(a, z))/(2*sin(pi*a))",
                "log_bessel_series(0, z^2/4)/2 - log(z/2)*besseli(0, z)",
                "1/z + log(z/2)*besseli(1, z) - z*log_bessel_series(1, z^2/4)/4", "+",
            ),
            Near("oo", "t*sqrt(pi/(2*z))*exp(-z)", ("2/3", "4/3"), beyond="4*a^2 + 2"),  # 10.40.10, 10.40.11
        ),
    ),
    # At ∞, 9.7.5 to 9.7.8 with the bounds of 9.7(iii). At −∞, the moduli 9.8.20 and 9.8.21.
    "airyai": Function(
        acb.airy_ai, "airyaiprime(z)", values={"0": "3^(-2/3)/gamma(2/3)"}, image="(-1, 1)", image_right=_POSITIVE,
        ends=(
            Near("oo", f"t*exp(-{_AIRY})/(2*sqrt(pi)*z^(1/4))", ("9/10", "1")),
            Near("-oo", "t/(-z)^(1/4)", _ANY_SIGN),
        ),
    ),
    "airybi": Function(
        acb.airy_bi, "airybiprime(z)", values={"0": "3^(-1/6)/gamma(2/3)"}, image="(-1, oo)", image_right=_POSITIVE,
        ends=(
            Near("oo", f"t*exp({_AIRY})/(sqrt(pi)*z^(1/4))", ("1/2", "3/2")),
            Near("-oo", "t/(-z)^(1/4)", _ANY_SIGN),
        ),
    ),
    "airyaiprime": Function(
        lambda z: z.airy_ai(derivative=1), "z*airyai(z)", values={"0": "-3^(-1/3)/gamma(1/3)"}, image_right="(-oo, 0)",
        ends=(
            Near("oo", f"-t*z^(1/4)*exp(-{_AIRY})/(2*sqrt(pi))", ("1", "11/10")),
            Near("-oo", "t*(-z)^(1/4)", _ANY_SIGN),
        ),
    ),
    "airybiprime": Function(
        lambda z: z.airy_bi(derivative=1), "z*airybi(z)", values={"0": "3^(1/6)/gamma(1/3)"}, image_right=_POSITIVE,
        ends=(
            Near("oo", f"t*z^(1/4)*exp({_AIRY})/sqrt(pi)", ("1/2", "3/2")),
            Near("-oo", "t*(-z)^(1/4)", _ANY_SIGN),
        ),
    ),
}  # fmt: skip

_AMPLITUDE = "{0} < 1 or (-pi/2 < z < pi/2 and {0}*sin(z)^2 < 1)"

# The parameter is m = k². An incomplete integral differs from its mean growth by less than the complete one.
_ELLIPTIC = {
    "elliptic_k": Function(
        on.complete(acb.elliptic_k), "pi*hyp2f1(3/2, 3/2, 2, z)/8", on.left_of_one, "z < 1", values={"0": "pi/2"},
        image=_POSITIVE,
        ends=(
            Near("1", "log(4) - log(1 - z)/2 + t", ("0", "1/4")),  # 19.9.1
            Near("-oo", "elliptic_k(z/(z - 1))/sqrt(1 - z)", ("0", "0")),  # 19.7.2
        ),
    ),
    "elliptic_e": Function(
        on.complete(acb.elliptic_e), "-pi*hyp2f1(1/2, 3/2, 2, z)/8", on.left_of_one, "z <= 1",
        values={"0": "pi/2", "1": "1"}, image="[1, oo)",
        ends=(
            Near("1", "1 + t*(1 - z)*(1 - log(1 - z))", ("1/5", "1")),  # E′ = (E − K)/2m, with the bound of K
            Near("-oo", "t*sqrt(1 - z)", ("1", "2")),
        ),
    ),
    "complete_pi": Function(
        on.complete(acb.elliptic_pi), None, lambda a, z: a.real < 1 and z.real < 1, "a < 1 and z < 1", parameters=1,
        image=_POSITIVE, is_listed=False,
        ends=tuple(Near(end, "elliptic_k(z)*(1 - t + t/(1 - a))", ("0", "1")) for end in ("1", "-oo")),
    ),
    "incomplete_f": Function(
        lambda a, z: acb.elliptic_f(z, a), "1/sqrt(1 - a*sin(z)^2)", on.elliptic_region, _AMPLITUDE.format("a"),
        parameters=1, parity=-1, values={"0": "0", "pi/2": "elliptic_k(a)"}, image_right=_POSITIVE,
        has_plain_slope=True, is_listed=False, ends=(Near("oo", "elliptic_k(a)*(2*z/pi + t)", _ANY_SIGN),),
    ),
    "incomplete_e": Function(
        lambda a, z: acb.elliptic_e_inc(z, a), "sqrt(1 - a*sin(z)^2)", on.elliptic_region, _AMPLITUDE.format("a"),
        parameters=1, parity=-1, values={"0": "0", "pi/2": "elliptic_e(a)"}, image_right=_POSITIVE,
        has_plain_slope=True, is_listed=False, ends=(Near("oo", "elliptic_e(a)*(2*z/pi + t)", _ANY_SIGN),),
    ),
    "incomplete_pi": Function(
        lambda a, b, z: acb.elliptic_pi_inc(a, z, b), "1/((1 - a*sin(z)^2)*sqrt(1 - b*sin(z)^2))", on.elliptic_region,
        f"({_AMPLITUDE.format('a')}) and ({_AMPLITUDE.format('b')})", parameters=2, parity=-1,
        values={"0": "0", "pi/2": "complete_pi(a, b)"}, image_right=_POSITIVE, has_plain_slope=True, is_listed=False,
        ends=(Near("oo", "complete_pi(a, b)*(2*z/pi + t)", _ANY_SIGN),),
    ),
}  # fmt: skip


def _series(enclose: Callable[..., acb], derivative: str | None, first: str, domain: str) -> Function:
    """An entire function that only our own formulas use, with its value at 0."""
    return Function(enclose, derivative, domain=domain, parameters=1, values={"0": first}, is_listed=False)


_SERIES = {
    # Σ z^k/(k!·Γ(a + k))
    "bessel_series": _series(
        lambda a, z: z.hypgeom_0f1(a, regularized=True), "bessel_series(a + 1, z)", "rgamma(a)", "True"
    ),
    # Σ z^k/(k!·Γ(a + k)·(b + k))
    "bessel_integral": Function(
        lambda a, b, z: z.hypgeom([b], [a, b + 1]) * a.rgamma() / b, "bessel_integral(a + 1, b + 1, z)",
        lambda a, b, z: a.real > 0 and b.real > 0, "a > 0 and b > 0", parameters=2, values={"0": "rgamma(a)/b"},
        is_listed=False,
    ),
    # Σ (−z)^k/(k!·(a + k))
    "gamma_series": _series(
        on.off_axis(lambda a, z: (-z).hypgeom_1f1(a, a + 1) / a), "-gamma_series(a + 1, z)", "1/a", _NO_POLE.format("a")
    ),
    # Σ z^k/(k!·(a + k)²)
    "ei_series": _series(
        lambda a, z: z.hypgeom([a, a], [a + 1, a + 1]) / a**2, "ei_series(a + 1, z)", "1/a^2", _NO_POLE.format("a")
    ),
    # Σ z^k/(k!·(a + k)²·Γ(a + k + 1/2))
    "ci_series": _series(
        lambda a, z: z.hypgeom([a, a], [a + 1, a + 1, a + 0.5]) * (a + 0.5).rgamma() / a**2,
        "ci_series(a + 1, z)", "rgamma(a + 1/2)/a^2", _NO_POLE.format("2*a"),
    ),
    "log_bessel_series": _series(
        on.logarithmic_bessel_series, None, "(polygamma(0, a + 1) - EulerGamma)/gamma(a + 1)", _COUNT
    ),
    # The bounds are from Euler's integrals 13.4.1 and 15.6.1: means of exp(z·s) and (1 − z·s)^−a over 0 < s < 1.
    "hyp1f1": Function(
        on.hypergeometric(lambda a, b, z: z.hypgeom_1f1(a, b)), "a*hyp1f1(a + 1, b + 1, z)/b",
        domain=f"{_NO_POLE.format('b')} or {_ENDS.format('a', 'b')}", parameters=2, values={"0": "1"},
        image_right="(1, oo)", is_listed=False,
        ends=(Near("oo", "t*exp(z)", ("0", "1"), "0 < a <= b"), Near("-oo", "t", ("0", "1"), "0 < a <= b")),
    ),
    "hyperu": Function(
        lambda a, b, z: z.hypgeom_u(a, b), "-a*hyperu(a + 1, b + 1, z)", on.right_of_zero, "z > 0", parameters=2,
        is_listed=False,
    ),
    "hyp2f1": Function(
        on.hypergeometric(lambda a, b, c, z: z.hypgeom_2f1(a, b, c)), "a*b*hyp2f1(a + 1, b + 1, c + 1, z)/c",
        lambda a, b, c, z: on.left_of_one(z) or on.is_count(-a) or on.is_count(-b),
        f"((z < 1 or (z == 1 and c > a + b)) and {_NO_POLE.format('c')}) "
        f"or {_ENDS.format('a', 'c')} or {_ENDS.format('b', 'c')}",
        parameters=3, values={"0": "1"}, image_right="(1, oo)", is_listed=False,
        ends=(Near("-oo", "t", ("0", "1"), "a > 0 and b > 0 and (a <= c or b <= c)"),),
    ),
    "lowerbeta": Function(
        on.off_axis(lambda a, b, z: z.beta_lower(a, b)), "z^(a - 1)*(1 - z)^(b - 1)",
        lambda a, b, z: z.real > 0 and z.real < 1,
        f"{_NO_POLE.format('a')} and (0 < z < 1 or (z == 0 and a > 0) or (z == 1 and b > 0))", parameters=2,
        values={"0": "0", "1": "beta(a, b)"}, is_listed=False,
        ends=(
            Near("0", "z^a*hyp2f1(a, 1 - b, a + 1, z)/a"),
            Near("1", "beta(a, b) - lowerbeta(b, a, 1 - z)", when=_NO_POLE.format("b")),
        ),
    ),
}  # fmt: skip

FUNCTIONS = _ELEMENTARY | _INTEGRALS | _GAMMAS | _BESSELS | _ELLIPTIC | _SERIES

# What is defined by other operations, under its name and its arguments. Every kink and jump comes down to a
# Piecewise or a floor, and a branch that is not taken is not evaluated.
DEFINITIONS = {
    "GoldenRatio()": "(1 + sqrt(5))/2",
    "exp(z)": "E^z",
    "sqrt(z)": "z^(1/2)",
    "cbrt(z)": "sign(z)*Abs(z)^(1/3)",
    "expm1(z)": "exp(z) - 1",
    "log(z, a)": "log(z)/log(a)",
    "log1p(z)": "log(1 + z)",
    "log2(z)": "log(z)/log(2)",
    "log10(z)": "log(z)/log(10)",
    "tan(z)": "sin(z)/cos(z)",
    "cot(z)": "cos(z)/sin(z)",
    "sec(z)": "1/cos(z)",
    "csc(z)": "1/sin(z)",
    "coth(z)": "1/tanh(z)",
    "csch(z)": "1/sinh(z)",
    "acos(z)": "pi/2 - asin(z)",
    "acot(z)": "Piecewise((pi/2, z == 0), (atan(1/z), True))",
    "asec(z)": "acos(1/z)",
    "acsc(z)": "asin(1/z)",
    "atanh(z)": "(log(1 + z) - log(1 - z))/2",
    "acoth(z)": "atanh(1/z)",
    "asech(z)": "acosh(1/z)",
    "acsch(z)": "asinh(1/z)",
    "LambertW(z, a)": "Piecewise((LambertW(z), a == 0), (lower_lambert(z), a == -1))",
    "factorial(z)": "gamma(z + 1)",
    "beta(a, b)": "gamma(a)*gamma(b)*rgamma(a + b)",
    "binomial(a, b)": "gamma(a + 1)*rgamma(b + 1)*rgamma(a - b + 1)",
    "digamma(z)": "polygamma(0, z)",
    "zeta(a, z)": "hurwitz(a, z)",
    "E1(z)": "expint(1, z)",
    "elliptic_f(z, a)": "incomplete_f(a, z)",
    "elliptic_e(z, a)": "incomplete_e(a, z)",
    "elliptic_pi(a, z)": "complete_pi(a, z)",
    "elliptic_pi(a, z, b)": "incomplete_pi(a, b, z)",
    "Rational(a, b)": "a/b",
    "re(z)": "z",
    "im(z)": "0*z",
    "arg(z)": "Piecewise((0, z > 0), (pi, z < 0))",
    "atan2(a, b)": "Piecewise((sign(a)*pi/2 - atan(b/a), a != 0), (arg(b), True))",
    "Abs(z)": "Piecewise((z, z >= 0), (-z, True))",
    "sign(z)": "Piecewise((1, z > 0), (-1, z < 0), (0, True))",
    "Heaviside(z)": "(1 + sign(z))/2",
    "Heaviside(z, a)": "Piecewise((1, z > 0), (0, z < 0), (a, True))",
    "Max(a, b)": "Piecewise((a, a >= b), (b, True))",
    "Min(a, b)": "Piecewise((a, a <= b), (b, True))",
    "ceiling(z)": "-floor(-z)",
    "frac(z)": "z - floor(z)",
}

CONSTANTS: dict[str, Callable[[], arb]] = {
    "pi": arb.pi,
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
}
