"""Cut the measure of one variable into bounded patches, each of which has positive rules of any size."""

import contextlib
import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import arb, fmpq

from ..calculus.pieces import pieces
from ..errors import InputError, Unproved
from ..expressions.algebra import ONE, Term, term
from ..expressions.constants import Exact, approximately, compare, in_order, real, whole_part
from ..expressions.evaluate import enclose
from ..expressions.meaning import ball_at, value_at
from ..expressions.tree import Tree
from ..gauss.kinds import Kind
from ..gauss.rule import GaussRule
from ..limits import MAX_TERMS
from ..measures.base import Measure
from ..measures.weighted import restricted
from ..moments.polynomial_space import PolynomialSpace
from ..moments.routes import power_moments
from ..precision.balls import Vector
from ..precision.driver import Evidence
from .sums import Atoms


class Nodes(NamedTuple):
    """The points of a rule, and their weights."""

    points: Vector
    weights: Vector


class Patch(ABC):
    """A part of a measure between two points. `formulas` are those that some functions of x have there."""

    lower: Term
    upper: Term
    formulas: Mapping[Tree, Term]
    is_exact: bool  # whether its rule is the measure itself

    @abstractmethod
    def rule(self, size: int) -> Nodes:
        """Return a rule with its points in the patch and positive weights, exact below the degree 2·size."""

    @property
    @abstractmethod
    def halves(self) -> Sequence["Patch"]:
        """Smaller patches that make it up."""


@dataclass(eq=False)
class Stretch(Patch):
    """A factor times a measure that has a density."""

    measure: Measure
    factor: arb
    evidence: Evidence
    formulas: Mapping[Tree, Term] = field(default_factory=dict)

    is_exact = False

    def __post_init__(self) -> None:
        self.lower, self.upper = self.measure.interval
        self._rules: dict[int, Nodes] = {}

    def rule(self, size: int) -> Nodes:
        if size not in self._rules:
            gauss = GaussRule(PolynomialSpace(self.measure, size).under(self.evidence), Kind())
            points, weights = gauss.nodes().entries, gauss.weights().entries
            self._rules[size] = Nodes(list(map(arb, points)), [self.factor * weight for weight in weights])
        return self._rules[size]

    def cut(self, ends: Sequence[Term]) -> list["Stretch"]:
        """Return the parts between some ascending points, without those that have no weight."""
        parts = (restricted(self.measure, *pair) for pair in itertools.pairwise(ends))
        return [replace(self, measure=part) for part in parts if part]

    @functools.cached_property
    def halves(self) -> list["Stretch"]:
        return self.cut([self.lower, (self.lower + self.upper) / 2, self.upper])


@dataclass(eq=False)
class Cluster(Patch):
    """Some atoms, in ascending order. One that stands alone knows the value of each of the `functions`."""

    atoms: Sequence[tuple[Exact, arb]]
    functions: Sequence[Tree]

    is_exact = True

    def __post_init__(self) -> None:
        self.lower, self.upper = term(self.atoms[0][0]), term(self.atoms[-1][0])
        self.formulas = formulas = {}
        for function in self.functions if self.lower == self.upper else ():
            with contextlib.suppress(InputError, Unproved):
                formulas[function] = value_at(function, self.lower)

    def rule(self, size: int) -> Nodes:
        return Nodes([arb(real(point)) for point, _ in self.atoms], [weight for _, weight in self.atoms])

    @functools.cached_property
    def halves(self) -> list["Cluster"]:
        middle = len(self.atoms) // 2
        return [Cluster(part, self.functions) for part in (self.atoms[:middle], self.atoms[middle:]) if part]


def _leaves(measure: Measure, factor: arb, evidence: Evidence) -> Iterator[tuple[Measure, arb]]:
    """Yield the measures that add up to this one, each before any normalisation, and with its factor."""
    plain = replace(measure, is_normalized=False)
    if measure.is_normalized:
        factor /= power_moments(plain, ONE, 1, evidence).balls()[0]
    for share in measure.shares:
        yield from _leaves(share.measure, factor * enclose(share.factor), evidence)
    if not measure.shares:
        yield plain, factor


def _atoms(leaf: Measure, lower: Term, upper: Term) -> Iterator[tuple[Exact, arb]]:
    """Yield the atoms between two points, both included, from left to right."""
    if leaf.is_finite:
        points, weights, _ = Atoms.of(leaf)
        places = list(map(term, points))
        key = functools.cmp_to_key(compare)
        for row in sorted(range(len(places)), key=lambda row: key(places[row])):
            if compare(lower, places[row]) <= 0 <= compare(upper, places[row]):
                yield places[row], arb(weights[row])
    elif leaf.mass_function is None:
        raise InputError("moments or a recurrence determine only the averages of polynomials, and this f is none")
    elif approximately(upper - lower) > MAX_TERMS:
        raise Unproved(f"more than {MAX_TERMS:,} points of {leaf} matter")
    else:
        whole = range(-whole_part(-lower), whole_part(upper) + 1)
        yield from ((fmpq(k), ball_at(leaf.mass_function, term(k))) for k in whole)


def has_atom(measure: Measure, point: Term) -> bool:
    """Return whether a point has weight of its own."""
    if measure.shares:
        return any(has_atom(share.measure, point) for share in measure.shares)
    lower, upper = measure.interval
    is_inside = compare(lower, point) <= 0 <= compare(upper, point)
    return not measure.has_density and is_inside and any(_atoms(measure, point, point))


def _smooth(stretch: Stretch, functions: Sequence[Tree]) -> list[Stretch]:
    """Cut a stretch at the break points of some functions, and note the formula of each on each part."""
    known = {}
    for function in functions:
        with contextlib.suppress(InputError, Unproved):  # it may be in a branch that is never taken
            known[function] = pieces(function, stretch.lower, stretch.upper)
    ends = in_order([stretch.lower, *(piece.upper for found in known.values() for piece in found), stretch.upper])
    parts = stretch.cut(ends) if len(ends) > 2 else [stretch]
    for part in parts:
        part.formulas = {
            function: next(piece.formula for piece in found if compare(piece.upper, part.upper) >= 0)
            for function, found in known.items()
        }
    return parts


def patches_of(
    measure: Measure, window: tuple[Term, Term], functions: Sequence[Tree], evidence: Evidence
) -> list[Patch]:
    """Return the part of a measure in a closed window. Inside a stretch, none of the functions has a break point."""
    patches: list[Patch] = []
    for leaf, factor in _leaves(measure, arb(1), evidence):
        lower, upper = in_order([leaf.interval[0], window[0]])[-1], in_order([leaf.interval[1], window[1]])[0]
        if not leaf.has_density:
            atoms = [(point, factor * weight) for point, weight in _atoms(leaf, lower, upper)]
            patches += [Cluster(atoms, functions)] if atoms else []
        elif compare(lower, upper) < 0:
            part = leaf if (lower, upper) == leaf.interval else restricted(leaf, lower, upper)
            patches += _smooth(Stretch(part, factor, evidence), functions) if part else []
    return patches
