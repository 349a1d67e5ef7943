"""The table of Mellin transforms ∫ z^(s−1)·g(z) dz. A new family of weights or functions is a new row.

The tests hold every row against the panels.
"""

from typing import NamedTuple


class Transform(NamedTuple):
    """The transform of a `function` of z, whose letters a, b, c each stand alone for one constant.

    `when` must make the function analytic inside the range and the integral converge absolutely. For given letters
    it holds on an interval of s.
    """

    function: str
    value: str
    when: str


# Σ (±a)^j·Γ(s + j/2)/j! over the even j and over the odd j. With the lower sign, the terms alternate in each.
_EVEN = "gamma(s)*hyp1f1(s, 1/2, {0}a^2/4)"
_ODD = "a*gamma(s + 1/2)*hyp1f1(s + 1/2, 3/2, {0}a^2/4)"
_TWO_K = "gamma((s + a + {0})/2)*gamma((s + a - {0})/2)*gamma((s - a + {0})/2)*gamma((s - a - {0})/2)"
# The series of J (sign −) and of I (sign +), term by term.
_BESSEL = "(b/2)^a*gamma(s + a)/gamma(a + 1)*hyp2f1((s + a)/2, (s + a + 1)/2, a + 1, {0}b^2)"
_BESSEL_OF_ROOT = "(b/2)^a*gamma(s + a/2)/gamma(a + 1)*hyp1f1(s + a/2, a + 1, {0}b^2/4)"

# Over z > 0.
ON_THE_HALF_LINE = (
    Transform("exp(-z)", "gamma(s)", "s > 0"),
    Transform("(1 + z)^a", "gamma(s)*gamma(-a - s)/gamma(-a)", "0 < s < -a"),
    Transform("exp(-z + a/z)", "2*(-a)^(s/2)*besselk(s, 2*sqrt(-a))", "a < 0"),
    Transform("exp(-z + a*sqrt(z))", f"{_EVEN.format('')} + {_ODD.format('')}", "a > 0 and s > 0"),
    Transform("exp(-z + a*sqrt(z))", "2^(1 - 2*s)*gamma(2*s)*hyperu(s, 1/2, a^2/4)", "a < 0 and s > 0"),
    Transform("exp(-z)*(1 + a*z)^b", "gamma(s)*hyperu(s, s + b + 1, 1/a)/a^s", "a > 0 and s > 0"),
    Transform("exp(-z)*cos(a*z + b)", "gamma(s)*cos(s*atan(a) + b)/(1 + a^2)^(s/2)", "s > 0"),
    Transform("exp(-z)*cos(a*sqrt(z) + b)", f"cos(b)*{_EVEN.format('-')} - sin(b)*{_ODD.format('-')}", "s > 0"),
    # The weights of Bose and Fermi and their slopes, from the geometric series.
    Transform("exp(a*z)/(1 - exp(-z))", "gamma(s)*zeta(s, -a)", "a < 0 and s > 1"),
    Transform("exp(a*z)/(1 - exp(-z))^2", "gamma(s)*(zeta(s - 1, -a) + (1 + a)*zeta(s, -a))", "a < 0 and s > 2"),
    Transform("exp(a*z)/(1 + exp(-z))", "gamma(s)*alternating(s, -a)", "a < 0 and s > 0"),
    Transform(
        "exp(a*z)/(1 + exp(-z))^2", "gamma(s)*(alternating(s - 1, -a) + (1 + a)*alternating(s, -a))", "a < 0 and s > 0"
    ),
    Transform("erfc(z)", "gamma((s + 1)/2)/(s*sqrt(pi))", "s > 0"),
    Transform("exp(-z)*erf(a*sqrt(z))", "2*a*gamma(s + 1/2)*hyp2f1(1/2, s + 1/2, 3/2, -a^2)/sqrt(pi)", "s > -1/2"),
    Transform("expint(a, z)", "gamma(s)/(s + a - 1)", "s > 0 and s + a > 1"),
    Transform("uppergamma(a, z)", "gamma(s + a)/s", "s > 0 and s + a > 0"),
    Transform("airyai(z)", "gamma(s)/(3^((s + 2)/3)*gamma((s + 2)/3))", "s > 0"),
    Transform("airyai(z)^2", "2*gamma(s)/(sqrt(pi)*12^(s/3 + 5/6)*gamma(s/3 + 5/6))", "s > 0"),
    Transform("besselk(a, z)", "2^(s - 2)*gamma((s - a)/2)*gamma((s + a)/2)", "s > Abs(a)"),
    Transform("besselk(a, z)^2", f"2^(s - 3)*{_TWO_K.format('a')}/gamma(s)", "s > 2*Abs(a)"),
    Transform("besselk(a, z)*besselk(b, z)", f"2^(s - 3)*{_TWO_K.format('b')}/gamma(s)", "s > Abs(a) + Abs(b)"),
    Transform(
        "besselk(a, z)*exp(b*z)",
        "sqrt(pi)*2^a*gamma(s + a)*gamma(s - a)/((1 - b)^(s + a)*gamma(s + 1/2))"
        "*hyp2f1(s + a, a + 1/2, s + 1/2, (b + 1)/(b - 1))",
        "b < 1 and s > Abs(a)",
    ),
    Transform("exp(-z)*besselj(a, b*z)", _BESSEL.format("-"), "a > -1 and b > 0 and s > -a"),
    Transform("exp(-z)*besseli(a, b*z)", _BESSEL.format(""), "a > -1 and 0 < b < 1 and s > -a"),
    Transform("exp(-z)*besselj(a, b*sqrt(z))", _BESSEL_OF_ROOT.format("-"), "a > -1 and b > 0 and s > -a/2"),
    Transform("exp(-z)*besseli(a, b*sqrt(z))", _BESSEL_OF_ROOT.format(""), "a > -1 and b > 0 and s > -a/2"),
)

_BETA, _HAS_BETA = "gamma(s)*gamma(a + 1)/gamma(s + a + 1)", "a > -1 and s > 0"
_BESSEL_TO_ONE = "(b/2)^a*bessel_integral(a + 1, (s + a)/2, {0}b^2/4)/2"
_HAS_BESSEL = "a > -1 and (b > 0 or sin(pi*a) == 0) and s > -a"

# Over 0 < z < 1. The second and third are the integrals of Kummer and of Euler.
ON_THE_UNIT_INTERVAL = (
    Transform("(1 - z)^a", _BETA, _HAS_BETA),
    Transform("(1 - z)^a*exp(b*z)", f"{_BETA}*hyp1f1(s, s + a + 1, b)", _HAS_BETA),
    Transform("(1 - z)^a*(1 + b*z)^c", f"{_BETA}*hyp2f1(-c, s, s + a + 1, -b)", f"b > -1 and {_HAS_BETA}"),
    Transform("(-log(z))^a", "gamma(a + 1)/s^(a + 1)", _HAS_BETA),
    Transform("besselj(a, b*z)", _BESSEL_TO_ONE.format("-"), _HAS_BESSEL),
    Transform("besseli(a, b*z)", _BESSEL_TO_ONE.format(""), _HAS_BESSEL),
    Transform("sinc(b*z)", "sqrt(pi)*bessel_integral(3/2, s/2, -b^2/4)/4", "s > 0"),
)
