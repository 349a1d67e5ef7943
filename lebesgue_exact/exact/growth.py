"""How a formula with parameters grows at an end of a piece, and so whether its integral converges there.

Near the end it is written in y, which goes to ∞. What no rule here can read raises `Unproved`.
"""

import functools
import itertools
from typing import NamedTuple

from ..errors import Unproved, excerpt
from ..expressions.algebra import INFINITY, ONE, ZERO, E, Term, add, symbol, term, x
from ..expressions.calls import call, derivative, exp, filled, formula, substituted
from ..expressions.expansion import expanded
from ..expressions.functions import FUNCTIONS
from ..expressions.ranges import range_of, within
from .assumptions import Assumptions

_y = symbol("y", "far")
_BOUNDED = ("sin", "cos", "atan", "tanh", "erf", "Si")  # their bound needs no sign of the argument
_MOST_SLOPES = 24  # that l'Hôpital's rule may take at one end


class Growth(NamedTuple):
    """lead·exp(exponent)·y^power·log(y)^logs, where the exponent outgrows log y. With no lead it is only a bound."""

    lead: Term | None
    exponent: Term = ZERO
    power: Term = ZERO
    logs: Term = ZERO

    def times(self, other: "Growth") -> "Growth":
        """Return the growth of a product."""
        return Growth(self.lead and other.lead and self.lead * other.lead, *map(add, self[1:], other[1:]))

    def to_the(self, count: Term) -> "Growth":
        """Return the growth of a power."""
        return Growth(self.lead and self.lead**count, self.exponent * count, self.power * count, self.logs * count)

    def over(self, other: "Growth") -> "Growth":
        """Return the growth of a quotient by a formula that has a lead."""
        return self.times(other.to_the(-ONE))


class End:
    """One end of a piece, which lies to its right if `inward` is 1. An open sign is chosen, and so assumed."""

    def __init__(self, point: Term, inward: int, known: Assumptions) -> None:
        self._is_infinite, self._known, self._slopes = point.is_infinite, known, 0
        self._place = -inward * _y if point.is_infinite else point + inward / _y

    def lead(self, value: Term) -> Term:
        """Return a constant with the sign that a formula in x has near the end."""
        return self._exact(substituted(value, {x: self._place}))[0]

    def margins(self, value: Term, degree: int) -> list[Term]:
        """Return what must be positive for ∫ x^k·value dx to converge absolutely here, for k ≤ degree."""
        # ∫ g dy converges if g·y·log y dies like a power of log y.
        scale = Growth(ONE, power=term(degree + 1 if self._is_infinite else -1), logs=ONE)
        return [-self._trend(bound.times(scale)) for bound in self._bounds(substituted(value, {x: self._place}))]

    def _trend(self, growth: Growth) -> Term:
        """Return a constant that is positive for what grows, negative for what dies, and 0 for what does neither."""
        if not (exponent := expanded(growth.exponent)):
            return expanded(growth.power) or expanded(growth.logs)
        lead, inner = self._exact(exponent)
        if self._side(inner.over(Growth(ONE, logs=ONE))) != 1:
            raise _unread(exponent)
        return lead

    def _side(self, growth: Growth) -> int:
        return self._known.chosen_sign(self._trend(growth))

    def _exact(self, node: Term) -> tuple[Term, Growth]:
        if (growth := self._growth(node)).lead is None:
            raise _unread(node)
        return growth.lead, growth

    def _bounds(self, node: Term) -> list[Growth]:
        """Return growths whose sum bounds a formula. Unlike one growth, they need not choose among its terms."""
        base, count = node.as_power()
        if _y not in node.symbols:
            return [Growth(node)]
        if node.op == "*":
            choices = itertools.product(*map(self._bounds, node.args))
            return list(dict.fromkeys(functools.reduce(Growth.times, choice) for choice in choices))
        if count.is_integer and count.value > 1:
            return [bound.to_the(count) for bound in self._bounds(base)]
        if node.op == "+":
            bounds = [bound for part in node.args for bound in self._bounds(part)]
            is_ordered = all(bound.lead and bound.exponent.symbols | bound.power.symbols <= {_y} for bound in bounds)
            return [self._growth(node)] if is_ordered else bounds
        if node.op in ("sinh", "cosh"):
            return self._bounds(exp(node.args[0]) + FUNCTIONS[node.op].parity * exp(-node.args[0]))
        if node.op in _BOUNDED and not all(
            self._known.sign(self._trend(b)) in (-1, 0) for b in self._bounds(*node.args)
        ):
            return [Growth(None)]
        near = self._near(node) if node.op in FUNCTIONS and node.op != "log" else None
        return self._bounds(near) if near else [self._growth(node)]

    def _growth(self, node: Term) -> Growth:
        base, count = node.as_power()
        if _y not in node.symbols or node == _y:
            return Growth(ONE, power=ONE) if node == _y else Growth(node)
        if node.op == "*":
            return functools.reduce(Growth.times, map(self._growth, node.args))
        if node.op == "+":
            return self._of_sum(node)
        if _y in count.symbols:
            logarithm = count if base == E else count * call("log", base)
            return functools.reduce(Growth.times, map(self._of_exponential, expanded(logarithm).terms))
        if node.op == "^":
            return (self._growth(base) if self._known.sign(count) == 1 else self._exact(base)[1]).to_the(count)
        if node.op == "log" and self._side(inner := self._exact(node.args[0])[1]):
            if not (inner.exponent or inner.power):
                raise _unread(node)
            return self._growth(inner.exponent) if inner.exponent else Growth(inner.power, logs=ONE)
        if node.op in FUNCTIONS and (near := self._near(node)):
            return self._growth(near)
        if node.op in FUNCTIONS and not (limit := self._limit(node.args[-1])).is_infinite:
            value = call(node.op, *node.args[:-1], limit)
            return Growth(value) if self._known.usual_sign(value) else self._of_vanishing(node)
        if range_of(node).ball().is_finite():
            return Growth(None)
        raise _unread(node)

    def _of_sum(self, node: Term) -> Growth:
        largest, *others = map(self._growth, node.args)
        for growth in others:
            side = self._side(growth.over(largest._replace(lead=ONE)))
            if side == 0 and largest.lead is not None and growth.lead is not None:
                largest = largest._replace(lead=largest.lead + growth.lead)
            elif side >= 0:
                largest = growth if side else growth._replace(lead=None)
        if largest.lead is None or self._known.usual_sign(largest.lead):
            return largest
        scale = exp(largest.exponent) * _y**largest.power * call("log", _y) ** largest.logs
        return self._of_vanishing(add(*[part / scale for part in node.args])).times(largest._replace(lead=ONE))

    def _of_exponential(self, part: Term) -> Growth:
        if _y not in (power := part / call("log", _y)).symbols:
            return Growth(ONE, power=power)
        side = self._side(growth := self._growth(part))
        return Growth(ONE, part) if side > 0 else Growth(ONE if side else growth.lead and exp(growth.lead))

    def _of_vanishing(self, node: Term) -> Growth:
        """L'Hôpital's rule: what tends to 0, and has the slope g, is like g/(exponent′ + (power + 1)/y)."""
        self._slopes += 1
        if self._slopes > _MOST_SLOPES or not (slope := derivative(node, _y)):
            raise _unread(node)
        growth = self._exact(slope)[1]
        if not (rate := derivative(growth.exponent + (growth.power + 1) * call("log", _y), _y)):
            raise _unread(node)
        return growth.over(self._exact(rate)[1])

    def _limit(self, node: Term) -> Term:
        lead, growth = self._exact(node)
        side = self._side(growth)
        return self._known.chosen_sign(lead) * INFINITY if side > 0 else ZERO if side else lead

    def _near(self, node: Term) -> Term | None:
        """Return the table's formula for a function whose argument tends to one of its singular points."""
        entry, (*parameters, z) = FUNCTIONS[node.op], node.args
        if any(_y in parameter.symbols for parameter in parameters):
            raise _unread(node)
        for near, side in itertools.product(entry.ends, (1, -1) if entry.parity else (1,)):
            applies = near.at != "pole" and self._known.shows(filled(near.when, *node.args, is_condition=True))
            if applies and self._known.compare(self._limit(side * z), formula(near.at)) == 0:
                slack = within("[{}, {}]".format(*near.slack or "00"), node, _y)
                return formula(near.formula, *parameters, side * z, t=slack) * (entry.parity if side < 0 else 1)
        return None


def _unread(node: Term) -> Unproved:
    return Unproved(f"the growth of {excerpt(node)} is not known")
