"""The table of probability laws. Each is the law of x = location + scale·z, and its row speaks of z."""

from typing import NamedTuple


class Row(NamedTuple):
    """One law. The texts are expressions in its parameters; those with a default can only be given by name.

    ⟨z^k⟩ is `moment`, or follows from the k-th `cumulant`. It exists for k below `order`, if there is one.
    A law that `is_even` in z has no odd moments, so the formula need hold for even k alone.
    """

    parameters: str
    needs: str
    location: str
    scale: str
    density: str
    support: tuple[str, str]
    moment: str = ""
    cumulant: str = ""
    order: str = ""
    is_even: bool = False

    @property
    def defaults(self) -> dict[str, str]:
        """The parameters in order, each with its default or with no text."""
        return {name: default for name, _, default in (part.partition("=") for part in self.parameters.split(", "))}


_LINE, _HALF_LINE, _UNIT = ("-oo", "oo"), ("0", "oo"), ("0", "1")

LAWS = {
    "normal": Row(
        "mu, sigma", "sigma > 0", "mu", "sigma", "exp(-z^2/2)/sqrt(2*pi)", _LINE,
        "2^(k/2)*gamma((k + 1)/2)/sqrt(pi)", is_even=True,
    ),
    "uniform": Row("a, b", "b > a", "a", "b - a", "1", _UNIT, "1/(k + 1)"),
    "exponential": Row("scale, loc=0", "scale > 0", "loc", "scale", "exp(-z)", _HALF_LINE, "gamma(k + 1)"),
    "gamma": Row(
        "shape, scale, loc=0", "shape > 0, scale > 0", "loc", "scale", "z^(shape - 1)*exp(-z)/gamma(shape)", _HALF_LINE,
        "gamma(shape + k)/gamma(shape)",
    ),
    "beta": Row(
        "a, b, loc=0, scale=1", "a > 0, b > 0, scale > 0", "loc", "scale", "z^(a - 1)*(1 - z)^(b - 1)/beta(a, b)",
        _UNIT, "gamma(a + k)*gamma(a + b)/(gamma(a)*gamma(a + b + k))",
    ),
    "lognormal": Row(
        "mu, sigma, loc=0", "sigma > 0", "loc", "exp(mu)", "exp(-log(z)^2/(2*sigma^2))/(z*sigma*sqrt(2*pi))",
        _HALF_LINE, "exp((k*sigma)^2/2)",
    ),
    "weibull": Row(
        "shape, scale, loc=0", "shape > 0, scale > 0", "loc", "scale", "shape*z^(shape - 1)*exp(-z^shape)", _HALF_LINE,
        "gamma(1 + k/shape)",
    ),
    "student_t": Row(
        "nu, loc=0, scale=1", "nu > 0, scale > 0", "loc", "scale",
        "(1 + z^2/nu)^(-(nu + 1)/2)/(sqrt(nu)*beta(1/2, nu/2))", _LINE,
        "nu^(k/2)*gamma((k + 1)/2)*gamma((nu - k)/2)/(sqrt(pi)*gamma(nu/2))", order="nu", is_even=True,
    ),
    "chi": Row(
        "nu, loc=0, scale=1", "nu > 0, scale > 0", "loc", "scale", "2^(1 - nu/2)*z^(nu - 1)*exp(-z^2/2)/gamma(nu/2)",
        _HALF_LINE, "2^(k/2)*gamma((nu + k)/2)/gamma(nu/2)",
    ),
    "chi_squared": Row(
        "nu, loc=0, scale=1", "nu > 0, scale > 0", "loc", "scale", "2^(-nu/2)*z^(nu/2 - 1)*exp(-z/2)/gamma(nu/2)",
        _HALF_LINE, "2^k*gamma(nu/2 + k)/gamma(nu/2)",
    ),
    "laplace": Row("mu, scale", "scale > 0", "mu", "scale", "exp(-abs(z))/2", _LINE, "gamma(k + 1)", is_even=True),
    "logistic": Row(
        "mu, scale", "scale > 0", "mu", "scale", "1/(4*cosh(z/2)^2)", _LINE,
        "2*(1 - 2^(1 - k))*gamma(k + 1)*zeta(k)", is_even=True,
    ),
    "gumbel": Row(
        "mu, scale", "scale > 0", "mu", "scale", "exp(-z - exp(-z))", _LINE,
        cumulant="Piecewise((EulerGamma, k == 1), (gamma(k)*zeta(k), True))",
    ),
    "frechet": Row(
        "shape, scale, loc=0", "shape > 0, scale > 0", "loc", "scale", "shape*z^(-shape - 1)*exp(-z^(-shape))",
        _HALF_LINE, "gamma(1 - k/shape)", order="shape",
    ),
    "pareto": Row(
        "shape, scale, loc=0", "shape > 0, scale > 0", "loc", "scale", "shape*z^(-shape - 1)", ("1", "oo"),
        "shape/(shape - k)", order="shape",
    ),
    "rayleigh": Row(
        "sigma, loc=0", "sigma > 0", "loc", "sigma", "z*exp(-z^2/2)", _HALF_LINE, "2^(k/2)*gamma(1 + k/2)"
    ),
    "triangular": Row(
        "a, b, mode", "b > a, mode >= a, mode <= b", "0", "1",
        "2/(b - a)*Piecewise(((z - a)/(mode - a), z < mode), ((b - z)/(b - mode), z > mode), (1, True))", ("a", "b"),
    ),
    "f": Row(
        "d1, d2, loc=0, scale=1", "d1 > 0, d2 > 0, scale > 0", "loc", "scale",
        "(d1/d2)^(d1/2)*z^(d1/2 - 1)*(1 + d1*z/d2)^(-(d1 + d2)/2)/beta(d1/2, d2/2)", _HALF_LINE,
        "(d2/d1)^k*gamma(d1/2 + k)*gamma(d2/2 - k)/(gamma(d1/2)*gamma(d2/2))", order="d2/2",
    ),
    "inverse_gamma": Row(
        "shape, scale, loc=0", "shape > 0, scale > 0", "loc", "scale", "z^(-shape - 1)*exp(-1/z)/gamma(shape)",
        _HALF_LINE, "gamma(shape - k)/gamma(shape)", order="shape",
    ),
    "cauchy": Row("mu, scale", "scale > 0", "mu", "scale", "1/(pi*(1 + z^2))", _LINE, "1", order="1", is_even=True),
}  # fmt: skip
