"""Draw out the leading behaviour of a formula as u → 0.

The purpose is to leave, under each root, logarithm and division, something that does not vanish there. A guess about
the limit chooses each step, but no step is true because of the guess.
"""

import contextlib
from typing import NamedTuple

from flint import acb, arb

from ..errors import Unproved
from ..expressions.algebra import ONE, ZERO, E, Term, add, multiply
from ..expressions.calls import call, exp, filled, formula, rebuilt
from ..expressions.constants import compare, sign, undisguised
from ..expressions.enclosures import disc
from ..expressions.evaluate import enclose, evaluator
from ..expressions.expansion import by_power, expanded
from ..expressions.functions import FUNCTIONS, Near
from ..expressions.meaning import Point, constant_value
from ..expressions.ranges import within
from ..precision.balls import error_bound
from ..precision.context import working
from .growth import Order, Unknown, far_order, far_tail, log_u
from .taylor import Quotient, taylor, u

_HIGHEST_CANCELLATION = 12
_LOWEST_POLE = -50


class Form(NamedTuple):
    """The product rest · u^power · exp(exponent)."""

    rest: Term
    power: Term = ZERO
    exponent: Term = ZERO

    def expression(self) -> Term:
        """Return the product, in u and log u. A fractional power is written through log u, which has no cut."""
        power = undisguised(self.power)  # a ball would not cancel against dx/du, and would blur the far tail
        monomial = u**power if power.is_integer else exp(power * log_u)
        return multiply(self.rest, monomial, exp(self.exponent))

    def is_analytic(self) -> bool:
        """Return whether the product is certainly analytic at u = 0."""
        return bool(_near_zero(self.expression()).is_finite())


def _product(*forms: Form) -> Form:
    rests, powers, exponents = zip(*forms, strict=True)
    return Form(multiply(*rests), add(*powers), add(*exponents))


def _near_zero(local: Term) -> acb:
    """Enclose a formula on a tiny disc about u = 0. Finite means analytic there."""
    with working(512):
        return evaluator(local, (u,))(disc(arb(2) ** -400))


def _reduced(rest: Term) -> Form:
    """Move the zero of an analytic formula at u = 0 into the power."""
    if not rest.symbols or not (value := _near_zero(rest)).is_finite() or not value.contains(0):
        return Form(rest)
    with contextlib.suppress(Unproved):
        for order in range(_HIGHEST_CANCELLATION + 1):
            if sign(taylor(rest, order + 1)[order]):
                if powers := order and by_power(rest, u):
                    return Form(add(*[c * u ** (k - order) for k, c in powers.items() if k >= order]), ZERO + order)
                return Form(Quotient(rest, order).formula() if order else rest, ZERO + order)
    return Form(rest)


def _is_polynomial(local: Term) -> bool:
    """Return whether a formula is one in u and 1/u."""
    if local.op == "^" and local.symbols:
        base, exponent = local.args
        return exponent.is_integer and (base == u or (exponent.value > 0 and _is_polynomial(base)))
    return not local.symbols or local == u or (local.op in ("+", "*") and all(map(_is_polynomial, local.args)))


class Rewriter:
    """Rewrites formulas in u that are defined for 0 < u ≤ 1.

    If it `is_exact`, each Form equals its formula for all those u. If not, the table's bounds are used too: a Form
    then holds unknowns of known range, and equals its formula wherever all the `margins` are positive.
    """

    def __init__(self, is_exact: bool) -> None:
        self.is_exact = is_exact
        self.margins: list[Term] = []
        self.is_delicate = False  # some function is called ever closer to a singular point other than 0
        self._guide = Rewriter(is_exact=False) if is_exact else self
        self._forms = {u: Form(ONE, ONE)}

    def form(self, local: Term) -> Form:
        """Return a formula as a Form."""
        if local not in self._forms:
            self._forms[local] = Form(local)  # what a step that leads back here is told
            self._forms[local] = self._form(local)
        return self._forms[local]

    def _form(self, local: Term) -> Form:
        if not local.symbols:
            return Form(local)
        match local.op, local.args:
            case "+", parts:
                return self._sum(list(map(self.form, parts)))
            case "*", parts:
                total = _product(*map(self.form, parts))
                if sum(bool(self.form(part).exponent) for part in parts) < 2:
                    return total
                return _product(total._replace(exponent=ZERO), self._exponential(total.exponent))  # they may cancel
            case "^", (base, exponent) if exponent.symbols:
                return self._exponential(exponent if base == E else exponent * call("log", base))
            case "^", (base, exponent):
                inner = self.form(base)
                return Form(inner.rest**exponent, inner.power * exponent, inner.exponent * exponent)
            case "log", (argument,):
                inner = self.form(argument)
                of_rest = _reduced(call("log", inner.rest))
                return self._sum([Form(inner.power * log_u), self.form(inner.exponent), of_rest])
            case name, arguments if name in FUNCTIONS:
                if (other := self._other_formula(local)) is not None:
                    return self.form(other)
                return _reduced(rebuilt(local, *map(self._argument, arguments)))
        return Form(local)

    def _argument(self, local: Term) -> Term:
        """A polynomial is evaluated best as it was written."""
        return local if self.is_exact and _is_polynomial(local) else self.form(local).expression()

    def _guess(self, local: Term) -> Order | None:
        return far_order(self._guide.form(local).expression())

    def _trend(self, local: Term) -> int | None:
        order = self._guess(local)
        return None if order is None else order.trend()

    def _exponential(self, argument: Term) -> Form:
        if argument.symbols and self._trend(argument) == 1:
            return Form(ONE, exponent=self._argument(argument))
        return Form(exp(self._argument(argument)))

    def _ratio(self, form: Form, lead: Form) -> Form:
        excess = self._exponential(expanded(form.exponent - lead.exponent))
        return _product(Form(form.rest, form.power - lead.power), excess)

    def _sum(self, forms: list[Form]) -> Form:
        forms = [form for form in forms if form.rest] or [Form(ZERO)]
        lead = forms[0]
        for form in forms[1:]:
            ratio = self._ratio(form._replace(rest=ONE), lead)
            if self._trend(ratio.expression()) == 1 if ratio.exponent else sign(ratio.power) < 0:
                lead = form
        rest = add(*[self._ratio(form, lead).expression() for form in forms])
        inner = _reduced(rest)
        if inner.rest == rest and len(forms) > 1 and self._cancels(rest):
            inner = self.form(expanded(rest))
        return _product(lead._replace(rest=ONE), inner)

    def _cancels(self, rest: Term) -> bool:
        """Return whether multiplying out may help, since the leading terms of a sum have cancelled."""
        if not rest.symbols or _near_zero(rest).is_finite() or (order := far_order(rest)) is None:
            return False
        return bool(order.c.contains(0)) or order.trend() == -1

    def _other_formula(self, node: Term) -> Term | None:
        """Return the table's formula for a function whose argument tends to one of its singular points."""
        entry, (*parameters, argument) = FUNCTIONS[node.op], node.args
        if not entry.ends or any(parameter.symbols for parameter in parameters):
            return None
        for near in entry.ends:
            for side in (1, -1) if entry.parity else (1,):
                arguments = (*parameters, side * argument)
                if self._tends_to(near.at, arguments[-1]) and _holds(near.when, arguments):
                    if near.slack and self.is_exact:
                        self.is_delicate |= "oo" not in near.at
                        return None
                    return (entry.parity if side < 0 else 1) * self._applied(near, arguments, node)
        return None

    def _tends_to(self, point: str, argument: Term) -> bool:
        if (order := self._guess(argument)) is None:
            return False
        if "oo" in point:
            return order.trend() == 1 and bool(order.c < 0 if point == "-oo" else order.c > 0)
        with working(256), contextlib.suppress(Unknown):
            limit = far_tail().range(order)
            if limit.rad() < 2.0**-16:
                if point == "pole":
                    return bool(limit.contains_integer() and _LOWEST_POLE < limit < 0.5)
                return bool(limit.overlaps(enclose(formula(point))))
        return False

    def _applied(self, near: Near, arguments: tuple[Term, ...], node: Term) -> Term:
        if near.slack is None:
            return formula(near.formula, *arguments)
        self.margins.append(self.form(_margin(near, arguments)).expression())
        return formula(near.formula, *arguments, t=_slack(near.slack, node))


@error_bound
def _slack(ends: tuple[str, str], node: Term) -> Term:
    """Return the unknown t of a bound in the table, such as 0 ≤ t ≤ 1/12 for the rest t/z of Stirling's series."""
    return within(f"[{ends[0]}, {ends[1]}]", node, u)


@error_bound
def _margin(near: Near, arguments: tuple[Term, ...]) -> Term:
    """Return |z| − max(2, beyond) at ±∞, and else 1/16 − (z − at)². A bound in the table holds where it is positive."""
    if "oo" in near.at:
        least = constant_value(filled(f"Max(2, {near.beyond})", *arguments))
        return compare(formula(near.at), ZERO) * arguments[-1] - least
    return formula(f"1/16 - (z - ({near.at}))^2", arguments[-1])


def _holds(condition: str, arguments: tuple[Term, ...]) -> bool:
    with contextlib.suppress(Unproved):
        return Point().holds(filled(condition, *arguments, is_condition=True))
    return False
