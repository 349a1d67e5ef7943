"""The distributions of scipy.stats and sympy.stats, as measures of ours. Neither package is imported."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError, excerpt, warn
from ..expressions.algebra import Term, add, symbol
from ..expressions.constants import sign
from ..expressions.inputs import as_constant
from ..expressions.parser import parse_arguments
from ..expressions.scalars import misleading_decimal, plain_number
from .base import Measure, as_interval
from .mixtures import combined
from .names import built

# Each of SciPy's laws is that of loc + scale·z. Where it is one of ours truncated, the ends of z follow.
_SCIPY = {
    "norm": "normal(loc, scale)",
    "truncnorm": "normal(loc, scale); a; b",
    "halfnorm": "normal(loc, scale); 0; oo",
    "uniform": "uniform(loc, loc + scale)",
    "expon": "exponential(scale, loc=loc)",
    "truncexpon": "exponential(scale, loc=loc); 0; b",
    "gamma": "gamma(a, scale, loc=loc)",
    "erlang": "gamma(a, scale, loc=loc)",
    "beta": "beta(a, b, loc=loc, scale=scale)",
    "arcsine": "beta(1/2, 1/2, loc=loc, scale=scale)",
    "semicircular": "beta(3/2, 3/2, loc=loc - scale, scale=2*scale)",
    "powerlaw": "beta(a, 1, loc=loc, scale=scale)",
    "lognorm": "lognormal(log(scale), s, loc=loc)",
    "gibrat": "lognormal(log(scale), 1, loc=loc)",
    "weibull_min": "weibull(c, scale, loc=loc)",
    "truncweibull_min": "weibull(c, scale, loc=loc); a; b",
    "t": "student_t(df, loc=loc, scale=scale)",
    "chi": "chi(df, loc=loc, scale=scale)",
    "maxwell": "chi(3, loc=loc, scale=scale)",
    "chi2": "chi_squared(df, loc=loc, scale=scale)",
    "laplace": "laplace(loc, scale)",
    "logistic": "logistic(loc, scale)",
    "halflogistic": "logistic(loc, scale); 0; oo",
    "gumbel_r": "gumbel(loc, scale)",
    "invweibull": "frechet(c, scale, loc=loc)",
    "pareto": "pareto(b, scale, loc=loc)",
    "truncpareto": "pareto(b, scale, loc=loc); 1; c",
    "lomax": "pareto(c, scale, loc=loc - scale)",
    "rayleigh": "rayleigh(scale, loc=loc)",
    "triang": "triangular(loc, loc + scale, loc + c*scale)",
    "f": "f(dfn, dfd, loc=loc, scale=scale)",
    "invgamma": "inverse_gamma(a, scale, loc=loc)",
    "cauchy": "cauchy(loc, scale)",
    "halfcauchy": "cauchy(loc, scale); 0; oo",
    "poisson": "poisson(mu)",
    "binom": "binomial(n, p)",
    "bernoulli": "binomial(1, p)",
}
# These are read by their attributes: SciPy's newer classes, and SymPy's without the word Distribution.
_SCIPY_CLASSES = {
    "Normal": "normal(mu, sigma)",
    "StandardNormal": "normal(0, 1)",
    "Uniform": "uniform(a, b)",
    "Logistic": "logistic(0, 1)",
    "Binomial": "binomial(n, p)",
}
_SYMPY = {
    "Normal": "normal(mean, std)",
    "Uniform": "uniform(left, right)",
    "Exponential": "exponential(1/rate)",
    "Gamma": "gamma(k, theta)",
    "Beta": "beta(alpha, beta)",
    "Arcsin": "beta(1/2, 1/2, loc=a, scale=b - a)",
    "WignerSemicircle": "beta(3/2, 3/2, loc=-R, scale=2*R)",
    "LogNormal": "lognormal(mean, std)",
    "Weibull": "weibull(beta, alpha)",
    "StudentT": "student_t(nu)",
    "Chi": "chi(k)",
    "Maxwell": "chi(3, scale=a)",
    "ChiSquared": "chi_squared(k)",
    "Laplace": "laplace(mu, b)",
    "Logistic": "logistic(mu, s)",
    "Gumbel": "gumbel(mu, beta)",
    "Frechet": "frechet(a, s, loc=m)",
    "Pareto": "pareto(alpha, xm)",
    "Lomax": "pareto(alpha, lamda, loc=-lamda)",
    "Rayleigh": "rayleigh(sigma)",
    "Triangular": "triangular(a, b, c)",
    "FDistribution": "f(d1, d2)",
    "GammaInverse": "inverse_gamma(a, b)",
    "Cauchy": "cauchy(x0, gamma)",
    "Poisson": "poisson(lamda)",
    "Binomial": "binomial(n, p)",
    "Bernoulli": "binomial(1, p)",
}
# With another value, one of these attributes makes a law that we do not have.
_SYMPY_USUAL = {"minimum": "False", "succ": "1", "fail": "0"}


class _Stated(NamedTuple):
    """A row of a table above, and what gives its names their values."""

    text: str
    values: Mapping[str, object]


def _belongs(thing: object, package: str) -> bool:
    return (type(thing).__module__ or "").startswith(package + ".")


def _unknown(what: str) -> InputError:
    return InputError(
        f"{what} is not among the laws that are known by name; pass its density as an expression, with "
        "measures.from_weight(density, on=(A, B)), or its atoms with measures.from_points"
    )


def from_object(thing: Any) -> Measure | None:
    """Return the measure of a distribution of SciPy's or SymPy's, and None for any other object."""
    family = getattr(thing, "dist", thing)
    if _belongs(thing, "scipy.stats") or hasattr(family, "numargs"):
        if hasattr(family, "numargs"):
            return _measure(_frozen(family, getattr(thing, "args", ()), getattr(thing, "kwds", {})))
        if type(thing).__name__ == "Mixture":
            return _mixture(thing)
        return _measure(_by_attributes(thing, type(thing).__name__, _SCIPY_CLASSES))
    if _belongs(thing, "sympy.stats"):
        space = getattr(thing, "pspace", None)
        own = space.distribution if space is not None and type(space).__name__.startswith("Single") else thing
        if own is thing and space is not None:  # it is conditioned, or compound, or has several variables
            raise _unknown(f"the law of {excerpt(thing)}")
        name = type(own).__name__.removesuffix("Distribution")
        for key, usual in _SYMPY_USUAL.items():
            if str(getattr(own, key, usual)) != usual:
                raise _unknown(f"{name} with {key} = {getattr(own, key)}")
        return _measure(_by_attributes(own, name, _SYMPY if _belongs(own, "sympy.stats") else {}))
    if _belongs(thing, "sympy") and any(_belongs(part, "sympy.stats") for part in getattr(thing, "free_symbols", ())):
        raise _unknown(f"the law of {excerpt(thing)}")
    return None


def _mixture(thing: Any) -> Measure:
    """SciPy's weights are floats, which need add up to 1 only nearly."""
    weights = [_exact(weight, "a weight") for weight in thing.weights]
    parts = zip(weights, map(from_object, thing.components), strict=True)
    return combined((weight / add(*weights), part) for weight, part in parts if weight and part)


def _by_attributes(thing: object, name: str, table: Mapping[str, str]) -> _Stated:
    if name not in table:
        raise _unknown(excerpt(name))
    return _Stated(table[name], {key: getattr(thing, key) for key in _names_in(table[name])})


def _names_in(text: str) -> set[str]:
    _, positional, named = parse_arguments(text)
    return {str(name) for tree in (*positional, *named.values()) for name in tree.symbols}


def _frozen(family: Any, positional: tuple[object, ...], named: Mapping[str, object]) -> _Stated:
    """The class tells the law: a user's own may bear any name."""
    name = type(family).__name__.removesuffix("_gen")
    if not _belongs(family, "scipy.stats") or name not in _SCIPY:
        raise _unknown(f"the distribution {excerpt(family.name)}")
    entry, shapes = inspect.Parameter, (family.shapes or "").replace(",", " ").split()
    defaults = dict.fromkeys(shapes, entry.empty) | {"loc": 0, "scale": 1}
    signature = inspect.Signature([entry(key, entry.POSITIONAL_OR_KEYWORD, default=v) for key, v in defaults.items()])
    try:
        values = {"loc": 0, "scale": 1} | signature.bind(*positional, **named).arguments
    except TypeError:
        raise InputError(f"give {name} its parameters, as in scipy.stats.{name}({', '.join(shapes)})") from None
    if "loc" not in _SCIPY[name] and _exact(values["loc"], "loc"):
        raise _unknown(f"{name} with a shift, loc,")
    return _Stated(_SCIPY[name], values)


def _exact(value: Any, name: str, *, infinite: bool = False) -> Term:
    """Return a parameter. SciPy takes no text, so the usual advice about a float such as 0.1 would not help."""
    number = value[()] if getattr(value, "shape", None) == () else value
    if (exact := plain_number(number, name)) is not None and (decimal := misleading_decimal(number)):
        warn(f"{name} is the float {decimal}, taken at its exact binary value; for the decimal, give the law by name")
        number = exact
    return as_constant(number, name, infinite=infinite, parameters=True)


def _measure(stated: _Stated) -> Measure:
    call, *ends = stated.text.split("; ")
    values = {key: _exact(value, key, infinite=key in ends) for key, value in stated.values.items()}
    if "scale" in values and sign(values["scale"]) <= 0:
        raise InputError(f"scale must be positive, not {values['scale']}")
    name, positional, named = parse_arguments(call)
    leaves = {symbol(key): value for key, value in values.items()}
    measure = built(name, [tree.replaced(leaves) for tree in positional], {k: named[k].replaced(leaves) for k in named})
    if not ends:
        return measure
    standard = as_interval([values.get(end, end) for end in ends])
    lower, upper = (z if z.is_infinite else values["loc"] + values["scale"] * z for z in standard)
    return measure.truncated(lower, upper)
