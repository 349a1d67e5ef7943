"""Moments under a measure with a weight function: proved wherever they can be, and estimated on the rest."""

import contextlib
import itertools
import math
from typing import TypeAlias

from flint import arb, fmpq

from ..calculus.points import point_between, power_of_two_below, rational_near
from ..calculus.zeros import TooManyPieces
from ..errors import Unproved
from ..expressions.algebra import ONE, Term, term
from ..expressions.callables import BlackBox
from ..expressions.constants import compare, in_order, sign
from ..expressions.evaluate import enclose, evaluator
from ..expressions.tree import Tree
from ..measures.base import Continuous
from ..precision.context import precision, working
from ..precision.driver import Evidence
from .combination import Divergences, Moments
from .estimate import Integrand, estimated_moments
from .kernel import Kernel
from .landmarks import break_points, landmarks, next_break_points
from .proved import proved_moments

_Part: TypeAlias = tuple[Term, Term]

_MARGIN = fmpq(1, 64)  # the share of a piece that goes with a finite end which resists
# Octaves past the last landmark: a tail that dies within the first is proved to its end, another up to the second.
_QUICK_TAIL, _SLOW_TAIL = 14, 7


def continuous_moments(measure: Continuous, f: Tree | BlackBox | Kernel, count: int, evidence: Evidence) -> Moments:
    """Return ∫ t^k·f dμ for k < count."""
    weight, (factor, kernel) = measure.density, (ONE, f) if isinstance(f, Kernel) else (f, None)
    if isinstance(weight, Tree) and not measure.is_proved_positive:
        evidence.estimated.add("the sign of the weight, which was only sampled")
    if isinstance(weight, Tree) and isinstance(factor, Tree):
        try:
            return proved_moments(measure, weight, factor, kernel, count)
        except Unproved as failure:
            integrand = Integrand(weight, factor, kernel, measure.frame, count, str(failure))
        salvage = _Salvage(integrand, measure, weight, factor)
        with Divergences() as divergences:
            salvage.cover(_smooth_parts(integrand, *measure.interval), divergences)
            salvage.refuse_far_poles()
        known, left = Moments.total(count, salvage.terms), salvage.left
    else:
        obstacle = next(box.obstacle for box in (weight, factor) if isinstance(box, BlackBox))
        integrand = Integrand(weight, factor, kernel, measure.frame, count, obstacle)
        known, left = Moments.total(count, []), _smooth_parts(integrand, *measure.interval)
    if not left:
        return known
    evidence.estimated.add(f"the moments of {'the weight' if f == 1 else 'f'}, because {integrand.obstacle}")
    parts = [part for ends in left for part in itertools.pairwise(_marked(integrand, *ends))]
    rest = estimated_moments(integrand, parts, known.balls(), _trusted_bits(integrand, left, evidence))
    return Moments.total(count, [*known.terms.items(), (ONE, rest)])


def _smooth_parts(integrand: Integrand, lower: Term, upper: Term) -> list[_Part]:
    """Cut an interval at the break points, and a whole line at least once."""
    cuts = [point for factor in (integrand.weight, integrand.f) for point in break_points(factor, lower, upper)]
    if not cuts and lower.is_infinite and upper.is_infinite:
        cuts = [integrand.frame.centre]
    return list(itertools.pairwise(in_order([lower, *cuts, upper])))


def _marked(integrand: Integrand, lower: Term, upper: Term) -> list[Term]:
    """Return the ends of a part, with the landmarks between them."""
    return in_order([lower, upper, *landmarks(integrand.weight, lower, upper), *landmarks(integrand.f, lower, upper)])


class _Salvage:
    """Proves what can be proved of an expression whose whole integral resists. What does not yield is `left`."""

    def __init__(self, integrand: Integrand, measure: Continuous, weight: Tree, f: Tree) -> None:
        self.integrand, self.measure, self.weight, self.f = integrand, measure, weight, f
        self.terms: list[tuple[Term, list[arb | fmpq]]] = []
        self.left: list[_Part] = []

    def cover(self, pieces: list[_Part], divergences: Divergences) -> None:
        """Take the pieces one by one, and of one that resists, the middle apart from the ends."""
        for piece in pieces:
            with divergences.noted():
                if len(pieces) > 1 and self._yields(piece):
                    continue
                lower, upper = piece
                middle = self._edge(lower, upper), self._edge(upper, lower)
                ends = [part for part in ((lower, middle[0]), (middle[1], upper)) if part[0] != part[1]]
                if not ends or compare(*middle) >= 0 or not self._yields(middle):
                    self.left.append(piece)
                else:
                    self.left += [end for end in ends if len(ends) == 1 or not self._yields(end)]

    def refuse_far_poles(self) -> None:
        """Integrate across the first break points of each tail: no weight makes a pole small, but samples miss it."""
        for lower, upper in self.left:
            if lower.is_infinite == upper.is_infinite:
                continue
            start, direction = (lower, 1) if upper.is_infinite else (upper, -1)
            for factor in (self.weight, self.f):
                points = next_break_points(factor, start, direction)
                for near, far in itertools.pairwise([start, *points]):
                    reach = min(_MARGIN, power_of_two_below(direction * (far - near)) / 2)
                    with contextlib.suppress(Unproved, TooManyPieces), working(64):
                        proved_moments(self.measure, self.weight, self.f, None, 1, (far - reach, far + reach))

    def _yields(self, part: _Part) -> bool:
        with contextlib.suppress(Unproved, TooManyPieces):
            found = proved_moments(self.measure, self.weight, self.f, self.integrand.kernel, self.integrand.count, part)
            self.terms += found.terms.items()
            return True
        return False

    def _edge(self, end: Term, other: Term) -> Term:
        """Return where the middle stops: at a regular end, near a singular one, or where a tail has died away."""
        integrand = self.integrand
        if not end.is_infinite:
            if evaluator(Tree("*", self.weight, self.f))(enclose(end) + arb(0, 2.0**-40)).is_finite():
                return end
            inward = compare(other, end)
            margin = _MARGIN * (1 if other.is_infinite else power_of_two_below(inward * (other - end)))
            return term(rational_near(end, margin / 4) + inward * margin)
        marks = _marked(integrand, *in_order([end, other]))
        last = marks[-2] if sign(end) > 0 else marks[1]
        lower, upper = in_order([end, last])
        survey = integrand.survey(lower, upper)
        reach = survey.extent(integrand.count, survey.scale(integrand.count), precision()).stop / math.log(2)
        octaves = math.ceil(max(reach, 1)) if reach < _QUICK_TAIL else _SLOW_TAIL
        return term(rational_near(last, fmpq(1, 4)) + sign(end) * 2**octaves)


def note_noise(box: BlackBox, probes: list[arb], evidence: Evidence) -> int | None:
    """Record that a callable passes through machine floats, if it does, and return the bits that it keeps."""
    if (bits := box.trusted_bits(probes)) is not None:
        evidence.noise = (
            f"{box.name} computes with machine floats, which hold about {round(bits * 0.3)} digits "
            "(write it as an expression, or with mpmath functions)"
        )
        evidence.noisy_bits[box.name] = bits
    return bits


def _trusted_bits(integrand: Integrand, parts: list[_Part], evidence: Evidence) -> int | None:
    probes: list[arb] = []
    for lower, upper in parts[:8]:
        middle = point_between(lower, upper)
        probes += map(enclose, (point_between(lower, middle), middle, point_between(middle, upper)))
    return min(filter(None, [note_noise(box, probes, evidence) for box in integrand.boxes]), default=None)
