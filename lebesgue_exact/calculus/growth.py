"""Bounds that hold on a whole neighbourhood of an end: ball arithmetic with a scale of growth attached.

With ℓ = −log u, an Order says that for every ℓ ≥ ℓ₀ the value is

    c · u^α · ℓ^k · exp(e · u^−β · ℓ^j)

for some c and e inside their balls. That bounds the tail of an integral, and when c excludes zero it also fixes
the sign and can prove divergence.
"""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from flint import acb, arb

from ..errors import Unproved
from ..expressions.algebra import HALF, ONE, ZERO, E, Term, add, symbol
from ..expressions.calls import derivative, rebuilt, substituted
from ..expressions.constants import sign
from ..expressions.evaluate import enclose, evaluator
from ..expressions.functions import FUNCTIONS
from ..expressions.identities import vanishes
from ..expressions.ranges import Range
from ..precision.balls import error_bound, plus_minus
from ..precision.context import working
from .taylor import outer_and_inner, u, z

log_u = symbol("log(u)", "local")

_FAR = 2**26  # an ℓ at which u is smaller than any constant that an expression may hold
_UNIT_INTERVAL = arb(0.5, 0.5)
_ARGUMENTS = tuple(symbol(name, "local") for name in "abcd")


class Unknown(Exception):
    """No bound was found on this neighbourhood. A smaller one may have one."""


@dataclass(frozen=True)
class Order:
    """c·u^α·ℓ^k·exp(e·u^−β·ℓ^j). The exponential is absent if e is exactly zero; if not, u^−β·ℓ^j is unbounded."""

    c: arb
    alpha: Term = ZERO
    k: Term = ZERO
    e: arb = field(default_factory=arb)
    beta: Term = ZERO
    j: Term = ZERO

    @property
    def exponent(self) -> "Order":
        """The argument of the exponential."""
        return Order(self.e, -self.beta, self.j)

    def trend(self) -> int | None:
        """Return whether the scale tends to ∞ (1), is constant (0) or tends to 0 (−1); None if e leaves it open."""
        if self.e.is_zero():
            return -sign(self.alpha) or sign(self.k)
        # The power is exp(−α·ℓ). Exponents are compared by value, since log 6 − log 2 − log 3 does not look like 0.
        against_power = (sign(self.beta) or sign(self.j - 1)) if sign(self.alpha) else 1
        if against_power < 0:
            return -sign(self.alpha)
        rate = self.e if against_power else self.e - enclose(self.alpha)
        return 1 if rate > 0 else -1 if rate < 0 else None


@error_bound
def _real_power(ball: arb, exponent: Term) -> arb:
    """Enclose c^p for every c in a wide ball, by its values at the ends and at 0."""
    if exponent.is_integer:
        count = int(exponent.value)
        if count > 0 and count % 2 == 0 and ball.contains(0):
            return arb(0).union(ball.abs_upper() ** count)
        if ball.contains(0):
            return (acb(ball if count > 0 else 1 / ball) ** abs(count)).real
    if ball > 0 or (ball < 0 and exponent.is_integer):  # the power is monotone there
        return (ball.lower() ** enclose(exponent)).union(ball.upper() ** enclose(exponent))
    if sign(exponent) > 0 and ball.is_finite():
        # The expression is real, so the base is not negative, though its ball may be.
        return arb(0).union(ball.abs_upper() ** enclose(exponent))
    raise Unknown


@error_bound
def _log_of_ell(k: Term) -> Order:
    """Return the order of k·log ℓ. For ℓ ≥ 1, log ℓ lies between 0 and √ℓ."""
    return Order(enclose(k) * _UNIT_INTERVAL, k=HALF)


class Tail:
    """The arithmetic of Orders on ℓ ≥ start, that is on 0 < u ≤ exp(−start), for start ≥ 1."""

    def __init__(self, start: arb, known: Mapping[Term, Order] | None = None) -> None:
        if not start >= 1:
            raise Unknown
        self.start = start
        self._orders = {u: Order(arb(1), ONE), log_u: Order(arb(-1), k=ONE), **(known or {})}

    def _scale_at_start(self, order: Order) -> arb:
        ell = self.start
        inner = (enclose(order.beta) * ell).exp() * ell ** enclose(order.j)
        return (order.e.upper() * inner - enclose(order.alpha) * ell + enclose(order.k) * ell.log()).exp()

    @error_bound
    def _steepest(self, order: Order) -> arb:
        """Return an upper bound, over ℓ ≥ start, of the slope in ℓ of the logarithm of the scale."""
        ell, e, beta, j = self.start, order.e.upper(), enclose(order.beta), enclose(order.j)
        slope = -enclose(order.alpha) + enclose(order.k).max(arb(0)) / ell
        if order.e.is_zero():
            return slope
        # The exponent adds e·exp(βℓ)·ℓ^j·(β + j/ℓ), of which we need the end that is worst.
        if not sign(order.beta):
            worst_at_start = sign(order.j - 1) * (1 if e > 0 else -1) <= 0
            if worst_at_start:
                return slope + e * j * ell ** (j - 1)
            if e <= 0:
                return slope
        elif e <= 0 and (rate := beta + j.min(arb(0)) / ell) > 0:
            return slope + e * (beta * ell).exp() * ell**j * rate
        raise Unknown

    @error_bound
    def range(self, order: Order) -> arb:
        """Return a ball that holds every value: c·[0, scale(start)], for a scale that is shown to fall."""
        if order.c.is_zero() or order.trend() == 0:
            return order.c
        if not self._steepest(order) <= 0:
            raise Unknown
        return order.c * arb(0).union(self._scale_at_start(order))

    @error_bound
    def integral(self, order: Order) -> arb:
        """Return an upper bound of ∫ |value| dℓ from start to ∞.

        It is |c|·start^(k+1)/|k + 1| for a power of ℓ, and |c|·scale(start)/s if the slope of log scale is at most −s.
        """
        if order.c.is_zero():
            return order.c
        if order.e.is_zero() and not sign(order.alpha) and sign(order.k + 1) < 0:
            return (order.c * self.start ** enclose(order.k + 1) / enclose(order.k + 1)).abs_upper()
        slope = self._steepest(order).upper()
        if not slope < 0:
            raise Unknown
        return (order.c.abs_upper() * self._scale_at_start(order) / -slope).abs_upper()

    def multiply(self, left: Order, right: Order) -> Order:
        """Return the order of a product."""
        exponent = self.add(left.exponent, right.exponent)
        return Order(
            left.c * right.c, left.alpha + right.alpha, left.k + right.k, exponent.c, -exponent.alpha, exponent.k
        )

    def power(self, base: Order, exponent: Term) -> Order:
        """Return the order of a constant power."""
        c = _real_power(base.c, exponent)
        return replace(base, c=c, alpha=base.alpha * exponent, k=base.k * exponent, e=base.e * enclose(exponent))

    def add(self, left: Order, right: Order) -> Order:
        """Return the order of a sum: that of the larger term, which absorbs the range of their ratio."""
        if left.c.is_zero() or right.c.is_zero():
            return right if left.c.is_zero() else left
        if left.e.is_zero() and right.e.is_zero():
            ratio = Order(right.c, right.alpha - left.alpha, right.k - left.k)
        else:
            ratio = self.multiply(right, self.power(replace(left, c=arb(1)), -ONE))
        trend = ratio.trend()
        if trend == 1:
            return self.add(right, left)
        if trend is not None:
            return replace(left, c=left.c + self.range(ratio))
        if left.beta != right.beta or left.j != right.j:
            raise Unknown
        return self._envelope(left, right)

    @error_bound
    def _envelope(self, left: Order, right: Order) -> Order:
        """Bound a sum of exponentials of nearly one rate: |a·exp(e·g) + b·exp(f·g)| ≤ (|a| + |b|)·exp(max(e, f)·g)."""
        sizes = self.add(Order(abs(left.c), left.alpha, left.k), Order(abs(right.c), right.alpha, right.k))
        return replace(left, c=plus_minus(sizes.c), alpha=sizes.alpha, k=sizes.k, e=left.e.upper().max(right.e.upper()))

    def exponential(self, argument: Order) -> Order:
        """Return the order of exp(argument)."""
        if argument.trend() != 1:
            return Order(self.range(argument).exp())
        if argument.e.is_zero():
            return Order(arb(1), e=argument.c, beta=-argument.alpha, j=argument.k)
        if not argument.c < 0:
            raise Unknown
        return self._double_exponential(argument)

    @error_bound
    def _double_exponential(self, argument: Order) -> Order:
        """Bound it by a single one: if u^−1/|argument| ≤ B and argument < 0, then 0 < exp(argument) ≤ exp(−u^−1/B)."""
        inverse = self.multiply(self.power(argument, -ONE), Order(arb(1), -ONE))
        return Order(_UNIT_INTERVAL, e=-1 / self.range(inverse).abs_upper(), beta=ONE)

    def logarithm(self, argument: Order) -> Order:
        """Return the order of log(argument)."""
        if not argument.c > 0:
            raise Unknown
        terms = [Order(-enclose(argument.alpha), k=ONE), _log_of_ell(argument.k), Order(argument.c.log())]
        return functools.reduce(self.add, terms, argument.exponent)

    def of(self, formula: Term) -> Order:
        """Return the order of a formula in u and log u that is defined, and real, on the whole tail."""
        if formula not in self._orders:
            order = self._of(formula)
            if not (order.c.is_finite() and order.e.is_finite()):
                raise Unknown
            if formula.symbols and order.c.contains(0) and order.trend() == 0:
                with contextlib.suppress(Unknown):
                    order = self._by_its_limit(formula, order)
            self._orders[formula] = order
        return self._orders[formula]

    def _by_its_limit(self, formula: Term, order: Order) -> Order:
        """Sharpen the order of what may tend to zero: find how fast it does, or that its limit is only tiny."""
        limit, rest = self._departure(formula, order)
        if rest.trend() != -1 or not rest.c.is_finite():
            return order
        if vanishes(limit):
            return rest
        values = enclose(limit) + self.range(rest)
        return order if values.contains(0) else Order(values)

    def _of(self, formula: Term) -> Order:
        if not formula.symbols:
            return Order(enclose(formula))
        match formula.op, formula.args:
            case "within", _:
                return Order(formula.value.range.ball())
            case "+", parts:
                return self._sum(list(map(self.of, parts)))
            case "*", parts:
                return functools.reduce(self.multiply, map(self.of, parts))
            case "^", (base, exponent) if not exponent.symbols:
                return self.power(self.of(base), exponent)
            case "^", (base, exponent) if base != E:
                return self.exponential(self.multiply(self.of(exponent), self.logarithm(self.of(base))))
            case "^", (_, exponent):
                return self._exponential_of(exponent)
            case "log", (argument,):
                return self.logarithm(self.of(argument))
        return Order(self._values(formula))

    def _sum(self, orders: list[Order]) -> Order:
        """Begin with the largest power, so that smaller terms are not compared with one another."""
        if all(order.e.is_zero() for order in orders):
            orders.sort(key=lambda order: (float(enclose(order.alpha)), -float(enclose(order.k))))
        return functools.reduce(self.add, orders)

    def _exponential_of(self, exponent: Term) -> Order:
        """Take the multiples of log u out as a power, and the bounded terms as a factor."""
        linear = [part for part in exponent.terms if log_u in part.symbols and not (part / log_u).symbols]
        others = [part for part in exponent.terms if part not in linear]
        large = [part for part in others if self.of(part).trend() not in (0, -1)]
        factors = [self.exponential(self.of(add(*group))) for group in (large, [p for p in others if p not in large])]
        return functools.reduce(self.multiply, factors, Order(arb(1), add(*[part / log_u for part in linear])))

    @error_bound
    def _values(self, call: Term) -> arb:
        """Enclose a function from the ranges of its arguments, or else by all the values that it takes."""
        with contextlib.suppress(Unknown):
            places = _ARGUMENTS[: len(call.args)]
            ranges = [self.range(self.of(argument)) for argument in call.args]
            if (values := _image(rebuilt(call, *places), places, ranges)).is_finite():
                return values
        if call.op not in FUNCTIONS:
            raise Unknown
        return Range.read(FUNCTIONS[call.op].image).ball()

    def _departure(self, formula: Term, order: Order) -> tuple[Term, Order]:
        """Write a formula of this order as a constant plus a rest, which is small if it has a limit."""
        if not formula.symbols:
            return formula, Order(arb(0))
        if order.trend() != 0:
            return ZERO, order
        if formula.op in ("+", "*"):
            parts = [self._departure(part, self.of(part)) for part in formula.args]
            if formula.op == "+":
                return add(*[limit for limit, _ in parts]), self._sum([rest for _, rest in parts])
            return functools.reduce(self._departure_of_product, parts)
        if (split := outer_and_inner(formula)) and (slope := derivative(split[0], z)) is not None:
            limit, rest = self._departure(split[1], self.of(split[1]))
            if rest.trend() == -1:
                between = enclose(limit) + self.range(rest)
                if _image(split[0], (z,), [between]).is_finite():
                    return substituted(split[0], {z: limit}), _change(slope, between, rest)
        return ZERO, order

    def _departure_of_product(self, left: tuple[Term, Order], right: tuple[Term, Order]) -> tuple[Term, Order]:
        (a, r), (b, s) = left, right
        return a * b, self._sum([self.multiply(self.of(a), s), self.multiply(self.of(b), r), self.multiply(r, s)])


@error_bound
def _change(slope: Term, between: arb, rest: Order) -> Order:
    """Return the order of g(a + rest) − g(a) = g′(ξ)·rest, for a ξ between a and a + rest: the mean value theorem."""
    return replace(rest, c=rest.c * _image(slope, (z,), [between]))


def _image(function: Term, variables: tuple[Term, ...], ranges: list[arb]) -> arb:
    """Enclose a function on real balls, the last of which may be wide, part by part."""
    *others, last = ranges
    at, count = evaluator(function, variables), 16 if last.rad() > 0.01 else 1
    parts = (last.mid() + last.rad() * arb((2 * k + 1) / count - 1, 1 / count) for k in range(count))
    return functools.reduce(arb.union, (at(*others, part).real for part in parts))


def far_tail() -> Tail:
    """Return the arithmetic so near the end that only the leading behaviour is left."""
    return Tail(arb(_FAR))


@functools.lru_cache(maxsize=4096)
def far_order(formula: Term) -> Order | None:
    """Return the order of a formula on the far tail, if one is found."""
    with working(256), contextlib.suppress(Unknown, Unproved):
        return far_tail().of(formula)
    return None
