"""Read a formula in x > 0 as constant·x^power·∏ factor^exponent, where each factor is a function of one b·x^q.

The two are equal for all small x > 0, where every factor but a named function is positive. So they are equal as far
as both stay analytic.
"""

import functools
from typing import NamedTuple

from ..errors import Unproved
from ..expressions.algebra import ONE, PI, ZERO, Term, add, x
from ..expressions.calls import call, exp, formula
from ..expressions.constants import sign
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS

HYPERBOLIC = ("sinh", "cosh", "sech")  # these are read as exponentials


class Factor(NamedTuple):
    """A function of z = scale·x^power.

    The kinds are "exp", "1 + z", "1 + a·exp", "−log" with a positive power, "cos" for cos(z + a), and the names in
    the table of functions.
    """

    kind: str
    scale: Term
    power: Term
    parameters: tuple[Term, ...] = ()


class Product(NamedTuple):
    """constant·x^power·∏ factor^exponent. An "exp" has scale 1, since its exponent can hold the scale."""

    constant: Term = ONE
    power: Term = ZERO
    factors: frozenset[tuple[Factor, Term]] = frozenset()

    @classmethod
    def of(cls, factor: Factor, exponent: Term = ONE) -> "Product":
        """Return one factor's power."""
        return cls(ONE, ZERO, frozenset([(factor, exponent)]))

    def times(self, other: "Product") -> "Product":
        """Return the product of two."""
        exponents = dict(self.factors)
        for factor, exponent in other.factors:
            exponents[factor] = expanded(exponents.get(factor, ZERO) + exponent)
        kept = frozenset(pair for pair in exponents.items() if pair[1] or pair[0].kind != "exp")
        return Product(self.constant * other.constant, self.power + other.power, kept)

    def raised(self, exponent: Term) -> "Product":
        """Return a power. One that is not whole passes to the parts only if they are all positive."""
        if not exponent.is_integer and (sign(self.constant) <= 0 or not all(_is_positive(f) for f, _ in self.factors)):
            raise NoProduct
        factors = frozenset((factor, expanded(own * exponent)) for factor, own in self.factors)
        return Product(self.constant**exponent, expanded(self.power * exponent), factors)


class NoProduct(Exception):
    """The formula has another shape."""


def _is_positive(factor: Factor) -> bool:
    if factor.kind == "1 + a·exp":
        return sign(1 + factor.parameters[0]) >= 0
    return factor.kind in ("exp", "1 + z", "−log")


@functools.lru_cache(maxsize=256)
def as_product(expression: Term) -> Product | None:
    """Return the parts of a formula, if it has this shape."""
    try:
        return _product(expression)
    except (NoProduct, Unproved):
        return None


def _product(node: Term) -> Product:
    base, exponent = node.as_power()
    if x not in node.symbols:
        return Product(node)
    if node == x:
        return Product(power=ONE)
    if node.op == "*":
        return _paired(functools.reduce(Product.times, map(_product, node.args)))
    if node.op == "+":
        return _binomial(node)
    if x not in base.symbols:
        return _exponential(call("log", base) * exponent)
    if node.op == "^" and x not in exponent.symbols:
        return _product(base).raised(exponent)
    if node.op in HYPERBOLIC:
        return _product(as_exponentials(node))
    if node.op in FUNCTIONS and not any(x in parameter.symbols for parameter in node.args[:-1]):
        return _function(node)
    raise NoProduct


def as_exponentials(node: Term) -> Term:
    """Write a hyperbolic function by its definition."""
    return formula(str(FUNCTIONS[node.op].plain), *node.args)


def _terms(total: Term) -> list[Product]:
    """Return the terms of a sum, with like ones collected."""
    terms = expanded(total).terms
    if any(factor.op == "+" and factor.symbols for part in terms for factor in part.factors):  # it is too long
        raise NoProduct
    groups: dict[Product, list[Term]] = {}
    for part in map(_product, terms):
        groups.setdefault(part._replace(constant=ONE), []).append(part.constant)
    return [like._replace(constant=constant) for like, found in groups.items() if (constant := add(*found))]


def _powers(total: Term) -> dict[Term, Term]:
    """Return the coefficient of each power of x in a sum of such."""
    terms = _terms(total)
    if any(part.factors for part in terms):
        raise NoProduct
    return {part.power: part.constant for part in terms}


def _exponential(exponent: Term) -> Product:
    powers = _powers(exponent)
    constant = exp(powers.pop(ZERO, ZERO))
    return Product(constant, ZERO, frozenset((Factor("exp", ONE, power), scale) for power, scale in powers.items()))


def _binomial(total: Term) -> Product:
    """Write a sum of two terms as one of them times 1 + ratio. The ratio vanishes at 0, or decays exponentially."""
    terms = _terms(total)
    if len(terms) == 1:
        return terms[0]
    for first, second in (terms, terms[::-1]) if len(terms) == 2 else ():
        constant, power, factors = second.times(first.raised(-ONE))
        match list(factors):
            case [] if sign(power) > 0:
                factor = Factor("1 + z", constant, power)
            case [(Factor("exp", _, inner), rate)] if not power and sign(rate) < 0 < sign(inner):
                factor = Factor("1 + a·exp", rate, inner, (constant,))
            case _:
                continue
        if sign(first.constant):
            return first.times(Product.of(factor))
    raise NoProduct


def _paired(product: Product) -> Product:
    """Write (1 + z)^e·(1 − z)^e as (1 − z²)^e."""
    for factor, exponent in product.factors:
        if factor.kind == "1 + z" and (mirror := (factor._replace(scale=-factor.scale), exponent)) in product.factors:
            rest = product._replace(factors=product.factors - {(factor, exponent), mirror})
            return _paired(rest.times(Product.of(Factor("1 + z", -(factor.scale**2), 2 * factor.power), exponent)))
    return product


def _function(node: Term) -> Product:
    *parameters, argument = node.args
    kind, powers = node.op, _powers(argument)
    if kind in ("sin", "cos"):
        kind, parameters = "cos", [powers.pop(ZERO, ZERO) - (PI / 2 if kind == "sin" else 0)]
    if len(powers) != 1 or ZERO in powers:
        raise NoProduct
    ((power, scale),) = powers.items()
    if kind != "log":
        return Product.of(Factor(kind, scale, power, tuple(parameters)))
    side = sign(power)
    return Product(-side * ONE).times(Product.of(Factor("−log", scale**side, side * power)))
