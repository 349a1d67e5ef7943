"""The true tensor rule of a product."""

import itertools
from dataclasses import dataclass, field

from flint import arb, fmpq

from ..analyses.forks import forked
from ..analyses.sums import rule_sum
from ..bases.powers import Powers
from ..eigen.spectrum import Spectrum
from ..errors import InputError
from ..expressions.algebra import VARIABLES, x
from ..expressions.callables import BlackBox
from ..expressions.constants import real
from ..expressions.evaluate import enclose
from ..expressions.tree import Tree
from ..gauss.kinds import Kind
from ..measures.base import Measure
from ..measures.observables import Coordinates
from ..precision.balls import is_zero, norm_bound
from ..precision.driver import Column, Evidence, settle
from ..precision.rounding import Grid
from ..precision.values import Value
from ..several.arrays import product_of
from ..several.product_space import ProductSpace, along
from ..several.separation import Block, anywhere, separated
from ..several.space import polynomial_terms
from ..several.sums import values_at
from ..several.tensor import TensorRule
from .solution import Solution


@dataclass(frozen=True, eq=False)
class TensorSolution(Solution):
    """Its `spectrum` is never solved: it holds the space, the grid and the evidence."""

    tensor: TensorRule = field(kw_only=True)

    @classmethod
    def of(cls, measure: Measure, powers: Powers, kind: Kind, grid: Grid) -> "TensorSolution":
        """Return the rule of one kind on every axis."""
        space = ProductSpace(measure, powers)
        spectrum = Spectrum(space, Coordinates(measure.variables), grid)
        spectrum.multiplicities = (1,) * space.size
        return cls(spectrum, tensor=TensorRule(space, kind))

    @property
    def arguments(self) -> TensorRule:
        return self.tensor

    @property
    def eigenproblem(self) -> Spectrum:
        raise InputError("a tensor rule is not the spectrum of one operator; give an f, such as x, for a Lebesgue rule")

    def columns(self) -> dict[str, Column]:
        return dict(zip(map(str, VARIABLES), self.tensor.nodes(), strict=False)) | {"weights": self.tensor.weights()}

    def apart(self) -> "TensorSolution":
        spectrum = forked(self.spectrum)
        assert isinstance(spectrum.space, ProductSpace)
        return TensorSolution(spectrum, tensor=TensorRule(spectrum.space, self.tensor.kind))

    def on_axis(self, axis: int) -> Solution:
        """Return the rule of one variable."""
        rule = self.tensor.rules[axis]
        return Solution(Spectrum(rule.space, x, self.spectrum.grid), rule)

    def integral(self, g: Tree | BlackBox) -> Value:
        """Return Σ w_i·g(node_i). The sum of a product g(x)·h(y) is the product of the axes' sums."""
        assert isinstance(g, Tree)
        space, evidence = self.tensor.space, self.spectrum.space.evidence.copy()

        def column() -> dict[str, Column]:
            total, size = arb(0), arb(0)
            for constant, blocks in separated(g, anywhere(len(space.axes))):
                sums, sizes = zip(*(self._sum(block, evidence) for block in blocks), strict=True)
                total += real(constant) * product_of(sums)
                size += abs(enclose(constant)) * product_of(sizes)
            return {"integral": Column([total], lambda _, value: self._sum_is(g, value), scale=size)}

        return settle(column, self.spectrum.grid, evidence)["integral"][0]

    def _sum(self, block: Block, evidence: Evidence) -> tuple[arb, arb]:
        """Return the sum of a function over its own axes, and the size of the terms."""
        rules = [self.tensor.rules[axis] for axis in block.axes]
        nodes, weights = [rule.nodes().entries for rule in rules], [rule.weights().entries for rule in rules]
        if len(rules) == 1:
            (axis,) = block.axes
            with along(axis):
                total, size = rule_sum(nodes[0], weights[0], block.f, rules[0].facts, evidence)
                vanishes = arb(total).contains(0) and self.on_axis(axis)._sum_is(block.f, fmpq(0))
            return arb(0 if vanishes else total), size
        shares = list(map(product_of, itertools.product(*weights)))
        points = list(itertools.compress(itertools.product(*nodes), (not is_zero(share) for share in shares)))
        values = values_at(block.f, tuple(VARIABLES[axis] for axis in block.axes), points, "g")
        terms = [
            arb(share) * value for share, value in zip(itertools.filterfalse(is_zero, shares), values, strict=True)
        ]
        return sum(terms, arb(0)), norm_bound(terms)

    def _sum_is(self, g: Tree | BlackBox, value: fmpq) -> bool:
        """Prove the value of a sum from the moments, where the rule is exact."""
        space = self.tensor.space
        if not isinstance(g, Tree) or space.evidence.noise:
            return False
        if (terms := polynomial_terms(g, space.measure.frames)) is None:
            return False
        is_exact = all(self.on_axis(axis)._is_exact_for(k) for each in terms for axis, k in enumerate(each))
        return is_exact and bool(space.known_moments(g, 1).first() == value)
