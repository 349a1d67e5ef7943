"""The functions of several variables that a cubature takes: expressions, and the Christoffel function."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from flint import acb, acb_mat, arb, arb_poly

from ..bases.powers import Powers
from ..expressions.algebra import Term, term, x
from ..expressions.calls import unfolded
from ..expressions.conditions import CONDITIONS
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import with_constants_known
from ..expressions.polynomials import whole_exponent
from ..expressions.tree import Tree
from ..measures.base import Frame, Measure
from ..precision.balls import Scalar, Vector, error_bound, padded
from ..precision.context import precision
from .arrays import contracted, power_table, product_of
from .majorants import Majorant
from .patches import Patch
from .sums import exact_value

_MOST_FACTORS = 8  # of a power that is multiplied out


class Integrand(ABC):
    """A real function of the coordinates of some axes."""

    @abstractmethod
    def values(self, axes: Sequence[Vector]) -> Vector:
        """Return the array of its values on the grid of some points on each axis."""

    @abstractmethod
    def bound(self, box: Sequence[acb]) -> arb:
        """Return an upper bound of its size on a complex box. It is finite only if the function is analytic there."""

    @abstractmethod
    def majorant(self, measures: Sequence[Measure]) -> Tree:
        """Return a bound of its size where the measures live, as a sum of products of non-negative functions."""

    def parts(self, axis: int) -> list[Tree]:
        """Return its largest parts that depend on one axis alone, in x."""
        return []

    def on(self, cell: Sequence[Patch]) -> Self:
        """Return the same function on a cell, with the patches' formulas for those parts."""
        return self

    def check(self, point: Sequence[Term]) -> None:  # noqa: B027
        """Refuse a function that is undefined at a point."""


@dataclass(frozen=True)
class Formula(Integrand):
    """An expression in some variables."""

    tree: Tree
    variables: tuple[Term, ...]

    def __str__(self) -> str:
        return "f"

    @functools.cached_property
    def _enclose(self) -> Callable[..., acb]:
        return evaluator(with_constants_known(self.tree), self.variables)

    def values(self, axes: Sequence[Vector]) -> Vector:
        arrays = np.ix_(*(np.array(points, object) for points in axes))
        found = _on_grid(with_constants_known(self.tree), dict(zip(self.variables, arrays, strict=True)))
        values = np.broadcast_to(np.asarray(found, object), tuple(map(len, axes))).ravel().tolist()
        if all(map(arb.is_finite, values)):
            return list(values)
        return [
            v if v.is_finite() else self._at(point) for v, point in zip(values, itertools.product(*axes), strict=True)
        ]

    def _at(self, point: Sequence[arb]) -> arb:
        """Return the value at an atom that sits on a kink."""
        if not all(map(arb.is_exact, point)):
            return arb.nan()
        return enclose(exact_value(self.tree, self.variables, list(map(arb.fmpq, point))))

    def bound(self, box: Sequence[acb]) -> arb:
        return self._enclose(*box).abs_upper()

    def majorant(self, measures: Sequence[Measure]) -> Tree:
        return Majorant(dict(zip(self.variables, measures, strict=True))).of(self.tree)

    def parts(self, axis: int) -> list[Tree]:
        variable = self.variables[axis]
        inner = (part for node in self.tree.nodes() if len(node.symbols) > 1 for part in node.args)
        own = (part for part in inner if part.symbols == {variable} and part.args and part.op not in CONDITIONS)
        return [part.replaced({variable: x}) for part in dict.fromkeys(own)]

    def on(self, cell: Sequence[Patch]) -> Self:
        formulas: dict[Tree, Tree] = {variable: variable for variable in self.variables}
        for variable, patch in zip(self.variables, cell, strict=True):
            formulas |= {a.replaced({x: variable}): b.replaced({x: variable}) for a, b in patch.formulas.items()}
        return replace(self, tree=self.tree.replaced(formulas))

    def check(self, point: Sequence[Term]) -> None:
        exact_value(self.tree, self.variables, point)


def _on_grid(tree: Tree, arrays: Mapping[Term, Any]) -> Any:
    """Enclose an expression on arrays of real balls that broadcast, so that a part in one variable costs little."""
    node, own = unfolded(tree), tuple(variable for variable in arrays if variable in tree.symbols)
    if len(own) > 1 and node.op in ("+", "*"):
        return functools.reduce(
            np.add if node.op == "+" else np.multiply, [_on_grid(part, arrays) for part in node.args]
        )
    if len(own) > 1 and (exponent := whole_exponent(node)) and abs(exponent) <= _MOST_FACTORS:
        power = product_of([_on_grid(node.args[0], arrays)] * abs(exponent))
        return power if exponent > 0 else 1 / power
    varying = [part for part in node.args if part.symbols]
    if len(own) > 1 and len(varying) == 1 and node.op != "Piecewise":
        function = evaluator(Tree(node.op, *[x if part.symbols else part for part in node.args], value=node.value))
        arguments = [_on_grid(varying[0], arrays)]
    else:
        function, arguments = evaluator(tree, own), [arrays[variable] for variable in own]
    return (
        np.frompyfunc(lambda *point: function(*point).real, len(arguments), 1)(*arguments) if own else function().real
    )


class JointKernel(Integrand):
    """K^power for a basis of total degree, from the array of the coefficients in t of Σ p_k²."""

    def __init__(self, squares: Vector, length: int, frames: Sequence[Frame], mass: arb, power: int) -> None:
        self.squares, self.length, self.frames, self.power = squares, length, frames, power
        self.ceiling = term((mass**power).abs_upper().fmpq())

    def __str__(self) -> str:
        return "K"

    @classmethod
    def of(
        cls, members: Sequence[Sequence[Vector]], powers: Powers, frames: Sequence[Frame], mass: arb, power: int
    ) -> Self:
        """Return the kernel of a basis, given the coefficients of the p_k of each axis."""
        length, chosen = 2 * powers.sizes[0] - 1, set(powers.exponents)
        squares = [[padded(arb_poly(member) ** 2, length) for member in own] for own in members]
        is_member = [int(each in chosen) for each in itertools.product(*map(range, powers.sizes))]
        tables = [list(zip(*own, strict=True)) for own in squares]
        return cls(contracted(is_member, tables), length, frames, mass, power)

    def _in_t(self, axis: int, point: Scalar) -> Scalar:
        centre, half = map(enclose, self.frames[axis])
        return (point - centre) / half

    def values(self, axes: Sequence[Vector]) -> Vector:
        places = [[self._in_t(axis, point) for point in points] for axis, points in enumerate(axes)]
        tables = [list(zip(*power_table([arb(1)] * len(t), t, self.length), strict=True)) for t in places]
        return [total**-self.power for total in contracted(self.squares, tables)]

    def bound(self, box: Sequence[acb]) -> arb:
        """Expand Σ p_k² about the middle of the box, and bound it from below by the triangle inequality."""
        places = [self._in_t(axis, ball) for axis, ball in enumerate(box)]
        shifts = [_shift(complex(t), self.length, precision()) for t in places]
        first, *others = contracted(self.squares, shifts, acb_mat)
        least = first.abs_lower() - self._variation(others, [(t - complex(t)).abs_upper() for t in places])
        return (least**-self.power).abs_upper() if least > 0 else arb.pos_inf()

    @error_bound
    def _variation(self, coefficients: Sequence[acb], radii: Sequence[arb]) -> arb:
        """Return Σ |c_m|·radius^m over m ≠ 0, the most by which Σ c_m·(t − middle)^m differs from c_0."""
        powers = [[[radius**k for k in range(self.length)]] for radius in radii]
        return arb(contracted([arb(0), *map(acb.abs_upper, coefficients)], powers)[0])

    @error_bound
    def majorant(self, measures: Sequence[Measure]) -> Tree:
        """At real points Σ p_k² ≥ p_0² = 1/mass, so K^power ≤ mass^power."""
        return self.ceiling


@functools.lru_cache(maxsize=2048)
def _shift(centre: complex, length: int, bits: int) -> list[list[acb]]:
    """Return the table that takes the coefficients of the powers of t to those of the powers of t − centre."""
    powers = [acb(centre) ** k for k in range(length)]
    return [[acb(0)] * j + [math.comb(k, j) * powers[k - j] for k in range(j, length)] for j in range(length)]
