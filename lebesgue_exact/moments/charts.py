"""Changes of variable that make an integrand analytic on a closed range, or give it a tail that can be bounded."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator

import sympy
from flint import acb, arb, fmpq
from sympy import Expr, S

from ..errors import Unproved
from ..expressions.constants import compare, in_order, real, shown, sign
from ..expressions.ends import End, Form, log_u
from ..expressions.evaluate import compiled, enclose, evaluator, finite
from ..expressions.functions import x
from ..expressions.growth import Order, Tail, Unknown
from ..expressions.pieces import Piece
from ..expressions.points import point_between
from ..expressions.taylor import Quotient, u
from ..expressions.zeros import zeros
from ..measures.base import Frame
from ..precision.context import working
from .combination import MissingMoment

_v = sympy.Dummy("v")


class Chart(ABC):
    """A part of ∫ t^k·g dx, written as ∫ t(v)^k·h(v) dv over `span`, and on from there if `has_tail`."""

    span = (fmpq(0), fmpq(1))
    has_tail = False

    @abstractmethod
    def at(self, v: acb) -> tuple[acb, acb]:
        """Return (t, h), or raise Singular unless both are analytic on the ball."""

    def tail(self, v: fmpq, degree: int) -> arb:
        """Bound ∫ |t^k·h| from v to ∞ for every k ≤ degree, or raise Unknown."""
        raise Unknown


class _Line(Chart):
    """x runs evenly from one point to another."""

    def __init__(self, piece: Piece, frame: Frame) -> None:
        centre, half = frame
        constants = (piece.lower, piece.upper - piece.lower, (piece.lower - centre) / half, 1 / half)
        self.start, self.length, self.t_start, self.t_scale = (acb(arb(real(c))) for c in constants)
        self.formula = compiled(piece.formula, (x,))

    def at(self, v: acb) -> tuple[acb, acb]:
        along = self.length * v
        return self.t_start + along * self.t_scale, finite(self.formula([self.start + along]) * self.length)


class _EndChart(Chart):
    """x = origin + step·u^power. Here v is u itself, for an integrand that is analytic at u = 0."""

    def __init__(self, end: End, form: Form, frame: Frame) -> None:
        self.end, self.form = end, form
        self.t_origin, self.t_step = enclose((end.origin - frame.centre) / frame.half), enclose(end.step / frame.half)
        self.formula = compiled(form.expression(), (u, log_u))

    def at(self, v: acb) -> tuple[acb, acb]:
        return self._t(v, None), finite(self.formula([v]))

    def _t(self, small: acb, large: acb | None) -> acb:
        power = self.end.power
        base = small if power > 0 else finite(1 / small) if large is None else large
        return self.t_origin + self.t_step * base ** abs(power)

    def _tail(self, ell: arb, degree: int) -> arb:
        tail = Tail(ell.lower())
        # |t| ≤ reach·u^power at an infinite end, and |t| ≤ reach at a finite one.
        reach = (abs(self.t_origin) + abs(self.t_step)).max(arb(1))
        growth = Order(reach**degree, S(1 + degree * min(self.end.power, 0)))
        return tail.integral(tail.multiply(tail.of(self.form.expression()), growth))


class _Logarithmic(_EndChart):
    """u = exp(−v), which turns powers and logarithms of u into entire functions."""

    has_tail = True

    def at(self, v: acb) -> tuple[acb, acb]:
        small = (-v).exp()
        return self._t(small, v.exp()), finite(self.formula([small, -v]) * small)

    def tail(self, v: fmpq, degree: int) -> arb:
        return self._tail(arb(v), degree)


class _Reciprocal(_EndChart):
    """u = 1/v, for a tail that dies like exp(−x^β), which is best left in its own variable."""

    span, has_tail = (fmpq(1), fmpq(4)), True

    def __init__(self, end: End, form: Form, frame: Frame) -> None:
        super().__init__(end, form, frame)
        self.formula = compiled(_in_v(form.expression() * u**2), (u, log_u, _v))
        self.needs_log = form.expression().has(log_u)

    def at(self, v: acb) -> tuple[acb, acb]:
        if not v.real > 0:
            finite(acb(arb.nan()))
        small = finite(1 / v)
        return self._t(small, v), finite(self.formula([small, -v.log() if self.needs_log else small, v]))

    def tail(self, v: fmpq, degree: int) -> arb:
        return self._tail(arb(v).log(), degree)


def _in_v(expr: Expr) -> Expr:
    """Write negative powers of u as powers of v, since inverting a wide ball twice would widen it."""
    if expr.is_Pow and expr.base == u and expr.exp.is_Integer and expr.exp < 0:
        return _v**-expr.exp
    if isinstance(expr, Quotient) or not expr.has(u):
        return expr
    return expr.func(*map(_in_v, expr.args), evaluate=False) if expr.args else expr


def charts(piece: Piece, frame: Frame, count: int, name: str) -> Iterator[Chart]:
    """Yield charts that together cover a piece once, refusing if one of the first `count` moments diverges."""
    edges, divergent = [piece.lower, piece.upper], []
    for side, end in enumerate(edges[:]):
        # On the whole line both neighbourhoods start from one point, so that they cannot overlap.
        other = (piece.upper, piece.lower)[side]
        other = S.Zero if end.is_infinite and other.is_infinite else other
        if end.is_infinite or not _is_regular(piece.formula, end):
            neighbourhood = End.of(piece.formula, end, _nearest_turn(piece.formula, end, other))
            edges[side] = neighbourhood.edge
            try:
                yield _end_chart(piece.formula, neighbourhood, frame, count, name)
            except MissingMoment as divergence:
                divergent.append(divergence)
    if divergent:
        raise min(divergent, key=lambda divergence: divergence.available)
    if (order := compare(edges[0], edges[1])) > 0:
        raise Unproved("the neighbourhoods of the two ends overlap")
    if order:
        yield _Line(Piece(edges[0], edges[1], piece.formula), frame)


def _nearest_turn(formula: Expr, end: Expr, other: Expr) -> Expr:
    """Return how far the end's forms may reach. Those of atan(z), tanh(z) and the like suit one sign of z only."""
    side, turns = compare(other, end), [other]
    for call in formula.atoms(sympy.atan, sympy.sinc, sympy.tanh, sympy.sech, sympy.cosh, sympy.erf):
        with contextlib.suppress(Unproved):
            turns += zeros(call.args[0], *[end, other][::side])
    nearest = in_order(turns)[::side][0]
    return other if nearest == other else point_between(*[end, nearest][::side])


def _is_regular(formula: Expr, point: Expr) -> bool:
    with working(1024):
        tiny = arb(0, arb(2) ** -900)
        return bool(evaluator(formula)(acb(enclose(point) + tiny, tiny)).is_finite())


def _end_chart(formula: Expr, end: End, frame: Frame, count: int, name: str) -> Chart:
    inner = end.form(formula)
    form = Form(inner.power + end.power - 1, inner.exponent, inner.rest * abs(end.step * end.power))
    if end.power > 0 and form.is_analytic():
        return _EndChart(end, form, frame)
    order = _order(form)
    if order is None:
        raise Unproved(f"no bound of {formula} was found near the end of its interval")
    for degree in range(count if end.power < 0 else 1) if not order.c.contains(0) else ():
        # The moment is ∫ u·form·t^degree dℓ, and |t| grows like u^power at an infinite end.
        growth = Order(order.c, order.alpha + 1 + degree * min(end.power, 0), order.k, order.e, order.beta, order.j)
        barely = growth.e.is_zero() and sign(growth.alpha) == 0 and sign(growth.k + 1) >= 0
        if growth.trend() == 1 or barely:
            where = shown(end.origin) if end.power > 0 else "oo" if sign(end.step) > 0 else "-oo"
            power = {0: "1", 1: "x"}.get(degree, f"x^{degree}")
            moment = power if not name else name if degree == 0 else f"{name}·{power}"
            raise MissingMoment(f"the moment ⟨{moment}⟩ diverges at x = {where}", degree)
    return (_Reciprocal if order.e < 0 and sign(order.beta) > 0 else _Logarithmic)(end, form, frame)


def _order(form: Form) -> Order | None:
    """Return the behaviour at the end, with a definite sign if one can be had."""
    order = None
    for start in (3, 12, 48, 384, 3072):
        with working(128 + 2 * start), contextlib.suppress(Unknown):
            order = Tail(arb(start)).of(form.expression())
            if not order.c.contains(0) and order.trend() is not None:
                break
    return order
