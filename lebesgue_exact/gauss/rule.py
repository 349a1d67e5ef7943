"""Nodes and weights of every kind of rule, in x and ready for rounding."""

from dataclasses import replace

from flint import arb, fmpq

from ..eigen.facts import Facts, JacobiFacts
from ..eigen.states import node_column, weight_column
from ..eigen.tridiagonal import dense_pairs, gauss_pairs
from ..errors import Imprecise, InputError, MissingMoment, warn
from ..expressions.algebra import ONE, Term, term
from ..expressions.callables import BlackBox
from ..expressions.constants import real
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import ball_at, with_constants_known
from ..expressions.tree import Tree
from ..limits import MAX_GAUSS_NODES
from ..moments.polynomial_space import PolynomialSpace
from ..moments.recurrence import Recurrence
from ..moments.routes import power_moments
from ..moments.space import Remembering
from ..precision.balls import Real, Vector, all_exact, is_zero, norm_bound
from ..precision.context import precision, working
from ..precision.driver import Column
from .classical.chebyshev import chebyshev_pairs
from .classical.facts import ClassicalFacts
from .classical.rule import ClassicalRule, is_classical
from .construction import Construction, Pairs
from .degree import proved_degree
from .kinds import Kind
from .modified import MODIFICATIONS
from .radau import radau_pairs


class GaussRule(Remembering):
    """The rule of one kind, by default with as many nodes as the space has dimensions.

    It comes from its recurrence in O(n²) operations if the kind has a row of `MODIFICATIONS`, and otherwise from the
    general construction. A large classical rule comes from its differential equation, in O(n).
    """

    def __init__(self, space: PolynomialSpace, kind: Kind, size: int | None = None) -> None:
        super().__init__()
        self.space, self.kind, self.size = space, kind, size or space.size
        kind.check(self.size)
        self.construction = Construction(space, kind, self.size)
        self.has_recurrence = kind.name in MODIFICATIONS and not kind.fixed_nodes
        needs_atoms = self.has_recurrence and len(self.construction.steps) < 2
        if needs_atoms and (atoms := space.measure.atoms_up_to(self.size)) < self.size:
            available = 2 * atoms - len(self.construction.given)
            raise MissingMoment(f"the measure has only {atoms} distinct point{'s' * (atoms > 1)}", available)
        self.classical = None
        if is_classical(space.measure, kind) and (measure := space.measure.classical):
            self.classical = ClassicalRule(
                measure, self.size, tuple(int(end.value) for end in self.construction.places)
            )
        if self.size > MAX_GAUSS_NODES:
            space.evidence.depth = 0  # classical nodes never crowd, so a doubt is not worth O(n) more bits

    def _modified(self, known: Recurrence) -> Recurrence:
        ends = list(map(real, self.construction.places))
        recurrence = MODIFICATIONS[self.kind.name](known, ends, self.size)
        if recurrence.beta[-1] <= 0:
            raise InputError("the measure does not lie strictly inside the stated interval")
        return recurrence

    def _standard_pairs(self) -> tuple[Vector, Vector]:
        """Return the nodes in t, and the weights."""
        measure, size = self.space.measure, self.size
        closed = self.classical and chebyshev_pairs(self.classical)
        if self.classical and (closed or self.classical.is_fastest()):
            (nodes, shares), total = closed or self.classical.pairs(), arb(self.space.recurrence(0).beta[0])
            return nodes, [share * total for share in shares]
        classical = measure.classical if self.kind.name == "gauss" else None
        if classical and classical.is_uniform:
            # Arb has asymptotic series for Legendre's polynomials, and encloses these roots in O(1) each.
            from_the_right = [arb.legendre_p_root(size, k, weight=True) for k in range((size + 1) // 2)]
            left_and_middle = [(-node, weight) for node, weight in from_the_right]
            pairs = [*left_and_middle, *reversed(from_the_right[: size // 2])]
            scale = self.space.recurrence(0).beta[0] / 2
            return [node for node, _ in pairs], [weight * scale for _, weight in pairs]
        with working(precision() + (8 if self.kind.name == "kronrod" else 3) * size):
            recurrence = self._modified(self.space.recurrence(self.kind.degree(size)))
            pearson = classical.pearson(*map(real, classical.parameters)) if classical else None
        if not all(arb(entry).is_finite() for entry in recurrence.alpha + recurrence.beta):
            raise Imprecise("the recurrence cannot be enclosed")
        if self.space.evidence.noise:
            return dense_pairs(recurrence)
        has_tail = any(end.is_infinite for end in measure.interval)
        if self.kind.name == "radau" and has_tail and size > 3:
            return radau_pairs(recurrence, *self.construction.places) or gauss_pairs(recurrence)
        return gauss_pairs(recurrence, pearson)

    def facts(self) -> Facts:
        """Return what rational arithmetic can tell, if the problem is rational."""

        def build() -> Facts:
            if not self.has_recurrence:
                return self.construction.facts()
            if self.classical and self.size > MAX_GAUSS_NODES:
                first = self.space.exact_recurrence(0)
                is_rational = all(parameter.is_rational for parameter in self.classical.measure.parameters)
                return ClassicalFacts(self.classical, first[0]) if first and is_rational else Facts()
            if exact := self.space.exact_recurrence(self.kind.degree(self.size)):
                recurrence = self._modified(exact[1])
                if all_exact(recurrence.alpha + recurrence.beta):
                    return JacobiFacts(recurrence, *self.space.frame, exact[0])
            return Facts()

        return self.remembered("facts", build, exact=True)

    def _pairs(self) -> Pairs:
        def build() -> Pairs:
            if not self.has_recurrence or self.construction.is_measure_itself:
                return self.construction.pairs()
            places, weights = self._standard_pairs()
            rows = [0 if end == -1 else self.size - 1 for end in self.kind.places(self.size)]
            return Pairs(places, list(weights), dict(zip(rows, self.construction.given, strict=True)))

        return self.remembered("pairs", build)

    def _columns(self) -> tuple[Column, Column]:
        places, shares, given = self._pairs()
        with working(precision() + 2 * self.size.bit_length()):  # the nodes come within 1/n² of an end, which may be 0
            centre, half = map(real, self.space.frame)
            shift, scale = arb(centre), arb(half)
            is_moved = not (is_zero(centre) and is_zero(half - 1))
            nodes: list[Real] = [centre if is_zero(t) else shift + scale * t if is_moved else t for t in places]
        for row, point in given.items():
            if self.has_recurrence and not arb(nodes[row]).overlaps(enclose(point)):
                raise InputError("the measure does not lie inside the stated interval")
            nodes[row] = real(point)
        if self.size == 1 or (self.size == 2 and self.centre() is not None):
            shares = [self.space.recurrence(0).beta[0] / self.size] * self.size
        reach = norm_bound([arb(nodes[0]), arb(nodes[-1])]) if self.size > 1 else None
        return node_column(nodes, frozenset(), self.facts, reach), weight_column(shares, frozenset(), self.facts)

    def centre(self) -> Term | None:
        """Return the point about which the rule is symmetric, if it is known to be."""
        if not self.has_recurrence:
            return self.space.frame.centre if self.construction.is_symmetric() else None
        if self.classical and self.size > MAX_GAUSS_NODES:
            return self.space.frame.centre if self.classical.is_symmetric else None
        alpha = self._modified(self.space.recurrence(self.kind.degree(self.size))).alpha
        return self.space.frame.centre if all(map(is_zero, alpha)) else None

    def nodes(self) -> Column:
        """Return the nodes."""
        return self.remembered("columns", self._columns)[0]

    def weights(self) -> Column:
        """Return the weights."""
        return self.remembered("columns", self._columns)[1]

    def given(self) -> dict[int, Term]:
        """Return the given nodes, by their rows."""
        return self._pairs().given

    def degree(self) -> int | float:
        """Return the highest degree of exactness that is proved."""
        return self.remembered("degree", lambda: proved_degree(self.construction), exact=True)

    def embedded(self) -> "GaussRule":
        """Return the previous rule, whose nodes are among these."""
        return self.remembered("embedded", lambda: GaussRule(self.space, *self.kind.embedded(self.size)), exact=True)

    def rows_of(self, inner: "GaussRule") -> list[int]:
        """Return the row of each node of a rule that is nested in this one."""
        own, row, rows = self._pairs().places, 0, []
        for place in inner._pairs().places:
            while own[row] < place:
                row += 1
            if row + 1 < self.size and not own[row + 1] > place:
                raise Imprecise("the nodes cannot be told apart")
            rows.append(row)
        return rows

    def embedded_weights(self) -> Column:
        """Return the weights of the previous rule at its nodes, and 0 at the others."""
        inner = self.embedded()
        weights, sources = inner.weights(), {row: k for k, row in enumerate(self.rows_of(inner))}
        entries = [weights.entries[sources[row]] if row in sources else fmpq(0) for row in range(self.size)]
        return Column(entries, lambda row, candidate: weights.equals(sources[row], candidate))

    def warn_of_outer_nodes(self) -> None:
        """Warn if a free node samples the function where the measure is not."""
        if self.has_recurrence and len(self.construction.steps) < 2:
            return
        (lower, upper), given = self.space.measure.interval, self.given()
        free = [node for row, node in enumerate(self.nodes().entries) if row not in given]
        below = free and not lower.is_infinite and free[0] < enclose(lower)
        if below or (free and not upper.is_infinite and free[-1] > enclose(upper)):
            warn(f"this {self.kind.title} rule has a node outside the interval")

    def scaled_weights(self) -> Column:
        """Return each weight over the weight function at its node, so that Σ gives ∫ g dx."""
        measure = self.space.measure
        if (weight := measure.density) is None:
            raise InputError("this measure has no weight function to divide by")
        if weight == 1 and not measure.is_normalized:
            return self.weights()
        total: Real = fmpq(1)
        if measure.is_normalized:
            total = power_moments(replace(measure, is_normalized=False), ONE, 1, self.space.evidence).reals()[0]
        pairs = zip(self.nodes().entries, self.weights().entries, strict=True)
        return Column([w * total / self._density(weight, row, node) for row, (node, w) in enumerate(pairs)])

    def _density(self, weight: Tree | BlackBox, row: int, node: Real) -> arb:
        given = self.given()
        if isinstance(weight, BlackBox):
            density = weight.at(arb(node))
        elif row in given:
            density = ball_at(weight, given[row])
        elif isinstance(node, fmpq):
            density = ball_at(weight, term(node))
        else:
            density = evaluator(with_constants_known(weight))(node).real
        if density <= 0:
            state = "negative" if density < 0 else "zero"
            raise InputError(
                f"the weight function is {state} at the node {float(node):.6g}, so it cannot be divided by"
            )
        return density
