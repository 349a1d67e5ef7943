"""Nodes and weights of Gauss-type rules, through the recurrence and in O(n²) operations."""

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
from ..moments.polynomial_space import PolynomialSpace
from ..moments.recurrence import Recurrence
from ..moments.routes import power_moments
from ..moments.space import Remembering
from ..precision.balls import Real, Vector, all_exact, is_zero, norm_bound
from ..precision.context import precision, working
from ..precision.driver import Column
from .kinds import Kind

_MOST_EXACT_KRONROD_NODES = 61


class GaussRule(Remembering):
    """The rule of one kind with as many nodes as the space has dimensions."""

    def __init__(self, space: PolynomialSpace, kind: Kind) -> None:
        super().__init__()
        self.space, self.kind, self.size = space, kind, space.size
        if not kind.allows(self.size):
            need = "an odd n of at least 3: m Gauss nodes and m + 1 more" if kind.name == "kronrod" else "n ≥ 2"
            raise InputError(f"a {kind.name.title()} rule needs {need}")
        self.fixed = {end: space.measure.interval[end] for end in kind.fixed_ends}
        if any(point.is_infinite for point in self.fixed.values()):
            raise InputError(f"a {kind.name.title()} rule has a node at an end, but that end is infinite or not stated")
        if (atoms := space.measure.atoms_up_to(self.size)) < self.size and kind.name != "kronrod":
            raise MissingMoment(
                f"the measure has only {atoms} distinct point{'s' * (atoms > 1)}", kind.degree(atoms) + 1
            )

    def _modified(self, known: Recurrence) -> Recurrence:
        ends = [real(self.space.frame.t(point)) for point in self.fixed.values()]
        if self.kind.name == "kronrod" and self.size > _MOST_EXACT_KRONROD_NODES:
            known = Recurrence(list(map(arb, known.alpha)), list(map(arb, known.beta)))
        recurrence = self.kind.modified(known, ends, self.size)
        if recurrence.beta[-1] <= 0:
            raise InputError("the measure does not lie strictly inside the stated interval")
        return recurrence

    def _standard_pairs(self) -> tuple[Vector, Vector]:
        """Return the nodes in t, and the weights."""
        measure, size = self.space.measure, self.size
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
        return dense_pairs(recurrence) if self.space.evidence.noise else gauss_pairs(recurrence, pearson)

    def facts(self) -> Facts:
        """Return what a rational recurrence can tell, if there is one."""

        def build() -> Facts:
            if exact := self.space.exact_recurrence(self.kind.degree(self.size)):
                recurrence = self._modified(exact[1])
                if all_exact(recurrence.alpha + recurrence.beta):
                    return JacobiFacts(recurrence, *self.space.frame, exact[0])
            return Facts()

        return self.remembered("facts", build, exact=True)

    def _columns(self) -> tuple[Column, Column]:
        places, weights = self._standard_pairs()
        centre, half = map(real, self.space.frame)
        shift, scale = arb(centre), arb(half)
        nodes: list[Real] = [centre if is_zero(t) else shift + scale * t for t in places]
        for end, point in self.fixed.items():
            if not arb(nodes[end]).overlaps(enclose(point)):
                raise InputError("the measure does not lie inside the stated interval")
            nodes[end] = real(point)
        shares: list[Real] = list(weights)
        if self.size == 1 or (self.size == 2 and self.centre() is not None):
            shares = [self.space.recurrence(0).beta[0] / self.size] * self.size
        reach = norm_bound([arb(nodes[0]), arb(nodes[-1])]) if self.size > 1 else None
        return node_column(nodes, frozenset(), self.facts, reach), weight_column(shares, frozenset(), self.facts)

    def centre(self) -> Term | None:
        """Return the point about which the rule is symmetric, if it is known to be."""
        alpha = self._modified(self.space.recurrence(self.kind.degree(self.size))).alpha
        return self.space.frame.centre if all(map(is_zero, alpha)) else None

    def nodes(self) -> Column:
        """Return the nodes."""
        return self.remembered("columns", self._columns)[0]

    def weights(self) -> Column:
        """Return the weights."""
        return self.remembered("columns", self._columns)[1]

    def warn_of_outer_nodes(self) -> None:
        """Warn if a Kronrod rule samples the function where the measure is not."""
        if self.kind.name != "kronrod":
            return
        (lower, upper), nodes = self.space.measure.interval, self.nodes().entries
        below = not lower.is_infinite and nodes[0] < enclose(lower)
        if below or (not upper.is_infinite and nodes[-1] > enclose(upper)):
            warn("this Kronrod rule has a node outside the interval")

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
        ends = {end % self.size: point for end, point in self.fixed.items()}
        if isinstance(weight, BlackBox):
            density = weight.at(arb(node))
        elif row in ends:
            density = ball_at(weight, ends[row])
        elif isinstance(node, fmpq):
            density = ball_at(weight, term(node))
        else:
            density = evaluator(with_constants_known(weight))(node).real
        if density <= 0:
            raise InputError(f"the weight function is zero at the node {float(node):.6g}, so it cannot be divided by")
        return density
