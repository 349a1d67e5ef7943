"""The construction that `kinds.py` defines, carried out for one measure: in balls, and in rationals for exact facts."""

import bisect
import contextlib
import functools
import itertools
import math
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..bases.basis import power_basis
from ..bases.families import chebyshev
from ..eigen.facts import Facts, RationalFacts
from ..errors import Imprecise, InputError, Unproved
from ..expressions.algebra import ONE, Term, term
from ..expressions.constants import compare, in_order, real
from ..limits import MAX_DENSE_SIZE, check_memory, checked_count
from ..measures.base import frame_of
from ..moments.atoms import atoms_of
from ..moments.polynomial_space import PolynomialSpace
from ..moments.space import Remembering
from ..precision.balls import Real, Vector, height, is_zero, magnitude
from ..precision.context import precision, report, working
from .cosines import GUARD_PER_NODE, TRANSFORMS, chebyshev_moments
from .extension import free_polynomial, numerator, rational_polynomial
from .kinds import Kind
from .roots import all_real_roots

_POWER_BITS = 3  # what the powers of t lose for each node
_EQUATION_BITS = 8  # what the equations lose for each free node
_SHORT_BITS = 64
_MOST_EXACT_WORK = 2e9  # (free nodes)³ · bits of the entries, above which no exact step is tried


class Pairs(NamedTuple):
    """The nodes in t, ascending, with their weights, and by their rows those nodes in x that are given or known."""

    places: Vector
    weights: list[Real]
    given: dict[int, Term]


class Construction(Remembering):
    """The given nodes of a kind, its steps, and the weights that follow."""

    def __init__(self, space: PolynomialSpace, kind: Kind, size: int) -> None:
        super().__init__()
        self.space, self.kind, self.size = space, kind, size
        self.given, self.steps = kind.given(space.measure.interval, size), kind.steps(size)
        lower, upper = space.measure.interval
        is_finite = not (lower.is_infinite or upper.is_infinite) and lower != upper
        # Whether t is the scale on which the kind states its nodes.
        self._is_standard = is_finite and not kind.fixed_nodes and space.frame == frame_of(lower, upper)
        self.places = kind.places(size) if self._is_standard else tuple(map(space.frame.t, self.given))

    def pairs(self) -> Pairs:
        """Enclose the rule."""
        measure = self.space.measure
        if len(self.given) > 1 and not self.kind.fixed_nodes and measure.interval[0] == measure.interval[1]:
            raise InputError(f"the measure sits on one point, so the nodes of a {self.kind.title} rule are repeated")
        if not measure.is_proved_positive and measure.density is None:
            with working(precision() + _EQUATION_BITS * self.size), contextlib.suppress(Imprecise):
                self.space.raw_recurrence(self.kind.degree(self.size))  # it refuses moments that no measure has
        if self.steps and self.cover and len(self.cover) < len(self.given) + self.steps[0]:
            raise self._singular(len(self.given), self.steps[0])
        if self.is_measure_itself:
            return self._measure_itself()
        if self.kind.name in TRANSFORMS and self._is_standard and self.size > 1:
            weights = TRANSFORMS[self.kind.name](self._chebyshev_moments())[::-1]
            return Pairs([arb(real(place)) for place in self.places], list(weights), dict(enumerate(self.given)))
        check_memory(checked_count("the number of free nodes", max(self.steps, default=1), MAX_DENSE_SIZE), 0)
        with working(precision() + 32 + _POWER_BITS * self.size):
            return self._general_pairs()

    @functools.cached_property
    def _atoms(self) -> dict[Term, list[int]]:
        """The points of the measure, each with the rows that give it weight, if they are known and at most n."""
        measure, found = self.space.measure, dict[Term, list[int]]()
        if measure.atoms_up_to(self.size + 1) <= self.size:
            for row, (point, weight) in enumerate(zip(*atoms_of(measure), strict=True)):
                if isinstance(weight, Term) or not is_zero(weight):
                    found.setdefault(term(point), []).append(row)
        return found

    @functools.cached_property
    def cover(self) -> list[Term]:
        """The given nodes and the points of the measure together, ascending, if those points are known."""
        with contextlib.suppress(Unproved):
            return in_order([*self._atoms, *self.given]) if self._atoms else []
        return []

    @property
    def is_measure_itself(self) -> bool:
        """Whether the points of the measure that are not given are just as many as the free nodes of one step."""
        return len(self.steps) < 2 and len(self.cover) == self.size

    def _measure_itself(self) -> Pairs:
        """The free nodes are the points that are not given, and a node that is no point has no weight."""
        measure, order = self.space.measure, functools.cmp_to_key(compare)
        masses = [mass if isinstance(mass, arb) else real(term(mass)) for mass in atoms_of(measure)[1]]
        weights: list[Real] = [fmpq(0)] * self.size
        for point, rows in self._atoms.items():
            weights[bisect.bisect_left(self.cover, order(point), key=order)] += sum(masses[row] for row in rows)
        total = sum(weights, fmpq(0)) if measure.is_normalized else 1
        places = [arb(real(self.space.frame.t(node))) for node in self.cover]
        shares = [weight if is_zero(weight) else weight / total for weight in weights]
        return Pairs(places, shares, dict(enumerate(self.cover)))

    def _moments(self, count: int) -> Vector:
        moments = self.space.moments(ONE, count).balls()
        if self._is_noisy:
            return list(map(arb, self.space.basis_moments(ONE, power_basis(*self.space.frame), count)))
        return moments

    @property
    def _is_noisy(self) -> bool:
        return bool(self.space.evidence.noise or self.space.evidence.noisy_bits)

    def _chebyshev_moments(self) -> Vector:
        with working(precision() + 32 + math.ceil(GUARD_PER_NODE * self.size)):
            moments = self.space.moments(ONE, self.size).balls()
            if self._is_noisy:  # the errors are far smaller if they are carried into this basis one by one
                basis = chebyshev.on(*self.space.measure.interval)
                return list(map(arb, self.space.basis_moments(ONE, basis, self.size)))
            return chebyshev_moments(moments)

    @functools.cached_property
    def _unpaired(self) -> list[int]:
        """The given nodes that are left when those shown to mirror each other in t are taken away, pair by pair."""
        known = set(self.places)
        open_rows = [row for row, place in enumerate(self.places) if -place not in known]
        balls = {row: arb(real(self.places[row])) for row in open_rows}

        def are_mirrored(row: int, other: int) -> bool:
            return balls[row].overlaps(-balls[other]) and _are_equal(self.places[row], -self.places[other])

        irrational = [row for row in open_rows if not self.places[row].is_rational]  # one may be a rational in disguise
        paired = {one for row in irrational for other in open_rows if are_mirrored(row, other) for one in (row, other)}
        return [row for row in open_rows if row not in paired]

    def is_even(self, degree: int) -> bool:
        """Return whether the odd moments in t are shown to vanish, up to a degree."""
        odd = self.space.known_moments(ONE, degree + 1).reals()[1::2]
        return not self.space.measure.is_uncertain and all(map(is_zero, odd))

    def is_symmetric(self) -> bool:
        """Return whether the rule is shown to be even in t: it is unique, and its mirror image would do as well."""
        return not self._unpaired and (self.space.measure.is_symmetric or self.is_even(self.kind.degree(self.size)))

    def _general_pairs(self) -> Pairs:
        is_symmetric, bits = self.is_symmetric(), precision() + _EQUATION_BITS * sum(self.steps)
        with working(bits):
            moments = self._moments(self.kind.degree(self.size) + 1)
        try:
            poly, nodes = self._extended(moments, is_symmetric, bits)
            order = sorted(range(self.size), key=lambda k: nodes[k].mid())
            if not all(nodes[left] < nodes[right] for left, right in itertools.pairwise(order)):
                raise Imprecise("the nodes cannot be shown to be distinct")
        except Imprecise:
            self.exact_polynomial()  # it may show that no precision would do
            raise
        top, slope = numerator(poly, moments), poly.derivative()
        places, mirrored = [nodes[k] for k in order], self.size // 2 * is_symmetric
        weights: list[Real] = list(self._quotients(top, slope, nodes, order[mirrored:]))
        if not self.steps and self.size % 2 == 0 and len(self._unpaired) == 1 and self.space.measure.is_symmetric:
            weights[self._unpaired[0]] = fmpq(0)  # the Lagrange polynomial of the one node without a partner is odd
        self._expect_small_weights(places)
        given = {row: self.given[k] for row, k in enumerate(order) if k < len(self.given)}
        return Pairs(places, weights[::-1][:mirrored] + weights, given)

    def _quotients(self, top: arb_poly, bottom: arb_poly, nodes: Vector, rows: list[int]) -> Vector:
        """Return top/bottom at some nodes. On a rational grid, a change of scale makes them whole, and so short."""
        if not self.steps and all(place.is_rational for place in self.places):
            scale = math.lcm(*(int(place.value.q) for place in self.places))
            if scale.bit_length() <= _SHORT_BITS:
                shrunk = arb_poly([0, 1 / arb(scale)])
                top, bottom = top(shrunk), bottom(shrunk)
                nodes = [arb(place.value * scale) for place in self.places]
        return [top(nodes[row]) / bottom(nodes[row]) for row in rows]

    def _extended(self, moments: Vector, is_symmetric: bool, bits: int) -> tuple[arb_poly, Vector]:
        """Return the polynomial of all nodes, at so many bits, and its roots: those given, then those of each step."""
        with working(bits):
            nodes = [arb(real(place)) for place in self.places]
            poly = arb_poly.from_roots(nodes)
        for count in self.steps:
            report(f"adding {count:,} nodes to {len(nodes):,}")
            with working(bits):
                factor = self._factor(poly, count, moments, is_symmetric)
                poly *= factor
            if (roots := all_real_roots(factor)) is None:
                raise InputError(f"{self._step(len(nodes), count)} has complex nodes, so no real rule exists")
            nodes += roots
        return poly, nodes

    def _expect_small_weights(self, places: Vector) -> None:
        """The weight of a node far outside falls as a power of its distance, and should not be taken for a zero."""
        evidence, reach = self.space.evidence, max(0.0, magnitude(places[0]), magnitude(places[-1]))
        evidence.depth = max(evidence.depth, math.ceil(4 * self.size * reach))

    def _factor(self, poly: arb_poly, count: int, moments: Vector, is_symmetric: bool) -> arb_poly:
        """Return the polynomial of one step's free nodes."""
        # An odd functional pairs even powers with odd ones, and an odd count has more of the first.
        is_lopsided = is_symmetric and poly.degree() % 2 == count % 2 == 1
        if is_lopsided or self.space.measure.atoms_up_to(count) < count:
            raise self._singular(poly.degree(), count)
        try:
            factor: arb_poly = free_polynomial(poly, count, moments)
        except ZeroDivisionError:
            raise Imprecise(f"{self._step(poly.degree(), count)} cannot be shown to exist and be unique") from None
        if is_symmetric:
            return arb_poly([arb(0) if (count - k) % 2 else c for k, c in enumerate(factor.coeffs())])
        return factor

    def _step(self, before: int, count: int) -> str:
        if not before:
            return f"the {count}-point Gauss rule of this measure"
        if self.kind.fixed_nodes:
            return f"the {before + count}-point rule with {'these fixed nodes' if before > 1 else 'this fixed node'}"
        return f"the extension from {before} to {before + count} nodes for this measure"

    def _singular(self, before: int, count: int) -> InputError:
        return InputError(
            f"{self._step(before, count)} is not unique: the equations for its free nodes are singular, so a rule of "
            f"degree {before + 2 * count - 1} does not exist, or is one of many"
        )

    def _rational_moments(self) -> tuple[Term, list[fmpq]] | None:
        moments = self.space.known_moments(ONE, self.kind.degree(self.size) + 1)
        return None if self._is_noisy else moments.rational()

    def exact_polynomial(self) -> fmpq_poly | None:
        """Return the polynomial of all nodes in t, if it is rational and not too costly. It may refuse the rule."""
        return self.remembered("polynomial", self._exact_polynomial, exact=True)

    def _exact_polynomial(self) -> fmpq_poly | None:
        poly = (self._is_standard and self.kind.polynomial(self.size)) or rational_polynomial(self.places)
        if poly is None or not self.steps:
            return poly
        if (split := self._rational_moments()) is None:
            return None
        for count in self.steps:
            before = poly.degree()
            if count**3 * (height(poly.coeffs()) + height(split[1])) > _MOST_EXACT_WORK:
                return None
            try:
                poly *= free_polynomial(poly, count, split[1])
            except ZeroDivisionError:
                raise self._singular(before, count) from None
            if poly.gcd(poly.derivative()).degree() > 0:
                raise InputError(f"{self._step(before, count)} has a repeated node, so no such rule exists") from None
        return poly

    def facts(self) -> Facts:
        """Return what rational arithmetic can tell of the nodes and weights."""
        if (split := self._rational_moments()) is None or (poly := self.exact_polynomial()) is None:
            return Facts()
        return RationalFacts(poly, numerator(poly, split[1]), *self.space.frame, split[0])


def _are_equal(left: Term, right: Term) -> bool:
    with contextlib.suppress(Unproved):
        return compare(left, right) == 0
    return False
