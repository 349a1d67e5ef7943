"""Moments under a weight function, with proof: in closed form where a piece has one, and otherwise by panels."""

import contextlib
import itertools
import math

from flint import arb, fmpq

from ..calculus.ends import End
from ..calculus.hull import hull
from ..calculus.isolation import Unsettled
from ..calculus.pieces import Piece, pieces
from ..calculus.zeros import TooManyPieces
from ..errors import PrecisionError, Unproved
from ..expressions.algebra import ONE, ZERO, Term, multiply, x
from ..expressions.constants import Exact, compare, in_order
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.ranges import range_of
from ..expressions.tree import Tree
from ..limits import MAX_DEGREE, MAX_PIECES
from ..measures.base import Continuous, Frame
from ..measures.classical import Classical, Jacobi
from ..measures.recognition import recognised
from ..precision.balls import Scalar, error_bound, plus_minus
from ..precision.context import precision
from .charts import Chart, charts
from .closed import classical_terms, reframed, times_polynomial
from .combination import Divergences, Moments
from .kernel import Kernel
from .lognormal import lognormal_moments
from .panels import enclosed_moments
from .projector import stand_in_moments
from .shortcuts import short_moments
from .tails import Remainder

_MOST_SUMMANDS = 64
_MOST_SHORT_PIECES = 16
# The values of 1/u at which an endless run of break points may be cut off: 4, 5, 6, 7, 8, 10, 12, …
_CUTS = [step << octave for octave in range(40) for step in (4, 5, 6, 7)]


def proved_moments(
    measure: Continuous, weight: Tree, f: Tree, kernel: Kernel | None, count: int, part: tuple[Term, Term] | None = None
) -> Moments:
    """Return ∫ t^k·f·kernel·weight dx for k < count, over the measure's interval or a part of it, or raise Unproved."""
    with Divergences() as divergences:
        integral = _Integral(measure, weight, f, kernel, count, divergences)
        integral.cover(*(part or measure.interval))
    if integral.charts:
        stand_in = kernel and stand_in_moments(integral.charts, count, kernel)
        integral.terms.append((ONE, stand_in or enclosed_moments(integral.charts, count, kernel, is_weight=f == 1)))
    return Moments.total(count, integral.terms)


class _Integral:
    """Gathers the parts of the moments: terms constant·vector, and charts that are still to be integrated."""

    def __init__(
        self, measure: Continuous, weight: Tree, f: Tree, kernel: Kernel | None, count: int, divergences: Divergences
    ) -> None:
        self.measure, self.weight, self.f, self.kernel, self.count = measure, weight, f, kernel, count
        self.divergences, self.name = divergences, "" if f == 1 else "f"
        self.terms: list[tuple[Term, list[Scalar]]] = []
        self.charts: list[Chart] = []

    def cover(self, lower: Term, upper: Term) -> None:
        """Add the parts between two points."""
        try:
            found = self._common_pieces(lower, upper)
        except Unsettled as endless:
            self._cover_endless(endless, lower, upper)
            return
        # Panels share their work among many pieces, and they look at the sign of a weight where that is open.
        may_cut_short = len(found) <= _MOST_SHORT_PIECES and self.measure.is_proved_positive
        for piece, weight in found:
            if not self._add_closed_form(piece, weight):
                self._add_enclosures(piece, weight, may_cut_short)

    def _common_pieces(self, lower: Term, upper: Term) -> list[tuple[Piece, Term]]:
        """Return the pieces of f, each with the formula of the weight there. Where that is zero, f may be anything."""
        classical = self.measure.classical
        whole = classical and Piece(lower, upper, classical.density)
        return [
            (piece, stretch.formula)
            for stretch in ([whole] if whole else pieces(self.weight, lower, upper))
            if stretch.formula
            for piece in pieces(self.f, stretch.lower, stretch.upper)
            if piece.formula
        ]

    def _add_enclosures(self, piece: Piece, weight: Term, may_cut_short: bool) -> None:
        lower, upper, formula = piece
        for summand in _summands(formula * weight, lower, upper):
            part = Piece(lower, upper, summand)
            if summand != formula * weight and self._add_closed_form(part, ONE):
                continue
            if may_cut_short and (moments := short_moments(part, self.measure.frame, self.count, self.kernel)):
                self.terms.append((ONE, moments))
            else:
                with self.divergences.noted():
                    self.charts += charts(part, self.measure.frame, self.count, self.name)

    def _add_closed_form(self, piece: Piece, weight: Term) -> bool:
        """Add the moments over a piece if the integrand is lognormal, or a polynomial times a classical weight."""
        if self.kernel:
            return False
        if (own := lognormal_moments(piece._replace(formula=piece.formula * weight), self.count)) is not None:
            self.terms += reframed(own, Frame(ZERO, ONE), self.measure.frame).terms.items()
            return True
        if (found := _classical_times_polynomial(self.measure, piece, weight)) is None:
            return False
        base, terms = found
        length = self.count + len(terms) - 1
        own = Moments.total(length, classical_terms(base, piece.lower, piece.upper, length))
        self.terms += reframed(times_polynomial(own, terms), base.frame, self.measure.frame).terms.items()
        return True

    def _cover_endless(self, endless: Unsettled, lower: Term, upper: Term) -> None:
        """Bound what lies so far out that it does not matter, and cover the rest, which has finitely many pieces."""
        is_whole_line = lower.is_infinite and upper.is_infinite
        if is_whole_line or endless.end not in (lower, upper):
            middle = self.measure.frame.centre if endless.end.is_infinite else endless.end
            if not compare(lower, middle) < 0 < compare(upper, middle):
                raise endless
            self.cover(lower, middle)
            self.cover(middle, upper)
            return
        other = lower if endless.end == upper else upper
        with self.divergences.noted():
            edge, bound = self._negligible_beyond(endless, other)
            self.terms.append((ONE, [plus_minus(bound)] * self.count))
            try:
                self.cover(*in_order([other, edge]))
            except TooManyPieces:
                raise PrecisionError(
                    f"{endless}, and more than {MAX_PIECES:,} of them matter for these digits"
                ) from None

    def _negligible_beyond(self, endless: Unsettled, other: Term) -> tuple[Term, arb]:
        """Return a point near the end, and a bound of every moment beyond it that is small at this precision."""
        plain, integrand = End.of(x, endless.end, other), Tree("*", self.weight, self.f)
        remainder, scale = None, arb.pos_inf()
        for cut in _CUTS:
            edge = plain.at(fmpq(1, cut))
            if remainder is None and cut in (4, 16, 256):
                with contextlib.suppress(Unproved):
                    formula = hull(integrand, *in_order([edge, endless.end]))
                    remainder = Remainder(formula, End.of(formula, endless.end, other), self.measure.frame)
                    if not self.kernel:
                        remainder.refuse_divergence(self.count, self.name)
            if remainder is None:
                continue
            start = arb(cut).log() / abs(remainder.end.power)
            scale = scale if scale.is_finite() else remainder.integral(start, 0)
            bound = remainder.integral(start, self.count - 1)
            if bound.is_finite() and bound <= scale * arb(2) ** -precision():
                return edge, self._with_kernel(bound)
        raise endless

    @error_bound
    def _with_kernel(self, bound: arb) -> arb:
        """∫ |t^k·h·kernel| is at most a bound of ∫ |t^k·h| times the most that the kernel can be."""
        return bound * (self.kernel.ceiling if self.kernel else 1)


def _classical_times_polynomial(
    measure: Continuous, piece: Piece, weight: Term
) -> tuple[Classical, list[Exact]] | None:
    """Write the integrand on a piece as a classical weight, and the coefficients of a polynomial in its t."""
    lower, upper, formula = piece
    product = formula * weight
    if (own := measure.classical) and weight == own.density and (terms := coefficients(formula, *own.frame)):
        return own, terms
    if not (lower.is_infinite or upper.is_infinite):
        plain = Jacobi(ZERO, ZERO, lower, upper)
        if terms := coefficients(product, *plain.frame):
            return plain, terms
    polynomial = multiply(*[factor for factor in product.factors if degree_bound(factor) <= MAX_DEGREE])
    for factor in dict.fromkeys([ONE, polynomial]):
        if (base := recognised(product / factor, lower, upper)) and (terms := coefficients(factor, *base.frame)):
            return base, terms
    return None


def _summands(formula: Term, lower: Term, upper: Term) -> list[Term]:
    """Split a mixture on an infinite piece into parts of one sign, since each has a tail and a peak of its own."""
    mixtures = [factor for factor in formula.factors if factor.op == "+" and _is_mixture(factor, lower, upper)]
    if not (lower.is_infinite or upper.is_infinite) or math.prod(len(m.args) for m in mixtures) > _MOST_SUMMANDS:
        return [formula]
    rest = formula / multiply(*mixtures)
    return [multiply(rest, *parts) for parts in itertools.product(*[mixture.args for mixture in mixtures])]


def _is_mixture(total: Term, lower: Term, upper: Term) -> bool:
    sides = {range_of(part, lower, upper).sign for part in total.args}
    has_exponential = any(node.op == "^" and node.args[1].symbols for node in total.nodes())
    return has_exponential and sides in ({1}, {-1})
