"""Changes of variable that make an integrand analytic on a closed range, or give it a tail that can be bounded."""

import contextlib
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

from flint import acb, arb, fmpq

from ..calculus.ends import End
from ..calculus.forms import Rewriter
from ..calculus.growth import log_u
from ..calculus.pieces import Piece
from ..calculus.points import is_regular, point_between
from ..calculus.taylor import u
from ..calculus.zeros import TooManyPieces, zeros
from ..errors import Unproved, excerpt
from ..expressions.algebra import ONE, ZERO, Term, symbol, x
from ..expressions.calls import call, exp, substituted
from ..expressions.constants import compare, in_order, shown, sign
from ..expressions.evaluate import compiled, enclose, evaluator, finite
from ..expressions.functions import FUNCTIONS
from ..measures.base import Frame
from ..precision.context import precision, working
from .combination import Divergences
from .tails import Remainder

_v = symbol("v", "local")
_MOST_EXTRA_BITS = 1 << 17
_MOST_HALVINGS = 32


class Chart(ABC):
    """A part of ∫ t^k·g dx, written as ∫ t(v)^k·h(v) dv over `span`, and on from there if `has_tail`."""

    span = (fmpq(0), fmpq(1))
    has_tail = False

    @abstractmethod
    def at(self, v: acb) -> tuple[acb, acb]:
        """Return (t, h), or raise Singular unless both are analytic on the ball."""

    @abstractmethod
    def place(self, v: acb) -> acb:
        """Return t alone."""

    def tail(self, v: fmpq, degree: int) -> arb:
        """Bound ∫ |t^k·h| from v to ∞ for every k ≤ degree."""
        return arb.pos_inf()


class _Line(Chart):
    """x runs evenly from one point to another."""

    def __init__(self, piece: Piece, frame: Frame) -> None:
        constants = (piece.lower, piece.upper - piece.lower, frame.t(piece.lower), 1 / frame.half)
        self.start, self.length, self.t_start, self.t_scale = (acb(enclose(c)) for c in constants)
        self.formula = compiled(piece.formula, (x,))

    def at(self, v: acb) -> tuple[acb, acb]:
        return self.place(v), finite(self.formula([self.start + self.length * v]) * self.length)

    def place(self, v: acb) -> acb:
        return self.t_start + self.length * v * self.t_scale


class _EndChart(Chart):
    """The neighbourhood of an end. Here v is u itself, for an integrand that is analytic at u = 0."""

    small, log_small, stretch = _v, call("log", _v), ONE  # u, log u and |du/dv|, in terms of v

    def __init__(self, integrand: Term, remainder: Remainder, is_delicate: bool = False) -> None:
        self.remainder, self.is_delicate = remainder, is_delicate
        local = {u: self.small, log_u: self.log_small}
        centre, half = remainder.frame
        self.t = compiled((remainder.end.at(self.small) - centre) / half, (_v,))
        self.h = compiled(substituted(integrand, local) * self.stretch, (_v,))

    def at(self, v: acb) -> tuple[acb, acb]:
        return finite(self.place(v)), finite(self.h([v]))

    def place(self, v: acb) -> acb:
        return self.t([v])


class _Logarithmic(_EndChart):
    """u = exp(−v), which turns powers and logarithms of u into entire functions."""

    small, log_small, stretch = exp(-_v), -_v, exp(-_v)
    has_tail = True

    def at(self, v: acb) -> tuple[acb, acb]:
        if not self.is_delicate:
            return super().at(v)
        # An argument such as 1 − u needs bits of its own to stay clear of the singular point.
        lost = 3 * abs(self.remainder.end.power) * float(v.abs_upper())
        with working(precision() + 64 * int(min(lost, _MOST_EXTRA_BITS) / 64 + 1)):
            return super().at(v)

    def tail(self, v: fmpq, degree: int) -> arb:
        return self.remainder.integral(arb(v), degree)


class _Reciprocal(_EndChart):
    """u = 1/v, for a tail that dies like exp(−x^β), which is best left in its own variable."""

    small, log_small, stretch = 1 / _v, -call("log", _v), _v**-2
    span, has_tail = (fmpq(1), fmpq(4)), True

    def tail(self, v: fmpq, degree: int) -> arb:
        return self.remainder.integral(arb(v).log(), degree)


def charts(piece: Piece, frame: Frame, count: int, name: str) -> Iterator[Chart]:
    """Yield charts that together cover a piece once, refusing if one of the first `count` moments diverges."""
    edges = [piece.lower, piece.upper]
    with Divergences() as divergences:
        for side, (end, other) in enumerate([(piece.lower, piece.upper), (piece.upper, piece.lower)]):
            if not is_regular(piece.formula, end):
                neighbourhood = End.of(piece.formula, end, _nearest_turn(piece.formula, end, other))
                neighbourhood = _shortened(piece.formula, neighbourhood)
                edges[side] = neighbourhood.at()
                with divergences.noted():
                    yield _end_chart(piece.formula, neighbourhood, frame, count, name)
    if (order := compare(edges[0], edges[1])) > 0:
        raise Unproved("the neighbourhoods of the two ends overlap")
    if order:
        yield _Line(Piece(edges[0], edges[1], piece.formula), frame)


def _nearest_turn(formula: Term, end: Term, other: Term) -> Term:
    """Return how far an end's neighbourhood may reach. The table's forms at infinity suit one sign of the argument."""
    start = ZERO if end.is_infinite and other.is_infinite else other
    turns = [start]
    for node in formula.nodes():
        if node.op in FUNCTIONS and any("oo" in near.at for near in FUNCTIONS[node.op].ends):
            with contextlib.suppress(Unproved, TooManyPieces):
                turns += zeros(node.args[-1], *in_order([end, start]))
    nearest = in_order(turns)[0 if compare(end, start) < 0 else -1]
    return start if nearest == start else point_between(*in_order([end, nearest]))


def _shortened(formula: Term, end: End) -> End:
    """Keep a finite end's neighbourhood to where the arguments move little. Further out, the forms at 0 cancel."""
    if end.power < 0:
        return end
    exponents = [node.args[1] for node in formula.nodes() if node.op == "^"]
    arguments = [node.args[-1] for node in formula.nodes() if node.op in FUNCTIONS and node.op != "log"]
    halvings = [_halvings(argument, end) for argument in exponents + arguments if argument.symbols]
    return replace(end, step=end.step / 2 ** max(halvings, default=0))


def _halvings(argument: Term, end: End) -> int:
    """Count those after which an argument moves by at most 1 over the outer half, or none if it never settles."""
    with working(128):
        at, origin, step = evaluator(argument), enclose(end.origin), enclose(end.step)
        values = (at(origin + step / 2**k) for k in range(_MOST_HALVINGS))
        moves = (abs(outer - inner) for outer, inner in itertools.pairwise(values))
        return next((k for k, move in enumerate(moves) if move <= 1), 0)


def _end_chart(formula: Term, end: End, frame: Frame, count: int, name: str) -> Chart:
    rewriter, remainder = Rewriter(is_exact=True), Remainder(formula, end, frame)
    form = rewriter.form(end.integrand(formula))
    if end.power > 0 and form.is_analytic():
        return _EndChart(form.expression(), remainder)
    if (order := remainder.leading) is None:
        raise Unproved(f"no bound of {excerpt(formula)} was found near x = {shown(end.point)}")
    remainder.refuse_divergence(count, name)
    chart = _Reciprocal if order.e < 0 and sign(order.beta) > 0 else _Logarithmic
    return chart(form.expression(), remainder, rewriter.is_delicate)
