"""Moments as sums over points: those of a grid, or of a sample."""

import contextlib
import itertools
from collections.abc import Sequence
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz_mat

from ..bases.powers import Exponents
from ..errors import Imprecise, Unproved
from ..expressions.algebra import ONE, Term, Undefined, multiply, term
from ..expressions.constants import Exact, real, shown
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import constant_value, with_constants_known
from ..expressions.polynomials import NotRational, rational_evaluator
from ..expressions.tree import Tree
from ..measures.base import Frame, Measure
from ..measures.discrete import is_rational
from ..moments.atoms import atoms_of
from ..moments.closed import reframed
from ..moments.combination import Moments
from ..moments.routes import power_moments
from ..moments.sums import common_denominator
from ..precision.balls import Real, Scalar, is_point
from ..precision.context import report
from ..precision.driver import Evidence
from .arrays import contracted, extents, outer, power_table, product_of

_BATCH = 4096


class Atoms(NamedTuple):
    """The points of a finite measure that have weight, those weights, and which of its rows they are."""

    points: list[Any]
    weights: list[Real]
    is_kept: list[bool]

    @classmethod
    def of(cls, measure: Measure) -> "Atoms":
        """Return those of a measure, scaled to total 1 if it is normalized."""
        points, given = atoms_of(measure)
        is_kept = [isinstance(weight, arb) or weight != 0 for weight in given]
        weights = reals(list(itertools.compress(given, is_kept)))
        if measure.is_normalized:
            total = sum(weights)
            weights = [weight / total for weight in weights]
        return cls(list(itertools.compress(points, is_kept)), weights, is_kept)


def reals(values: Sequence[Exact | arb]) -> list[Real]:
    """Return some numbers exactly where they are rational, and otherwise as balls."""
    return [value if isinstance(value, fmpq | arb) else real(value) for value in values]


def in_frame(points: Sequence[Exact | arb], frame: Frame) -> list[Real]:
    """Return t at each point."""
    centre, half = map(real, frame)
    return [(point - centre) / half for point in reals(points)]


def place(variables: Sequence[Term], point: Sequence[Exact]) -> str:
    """Name a point in a message."""
    return ", ".join(f"{name} = {shown(term(value))}" for name, value in zip(variables, point, strict=True))


def undefined_at(variables: Sequence[Term], point: Sequence[Exact], name: str = "f") -> Undefined:
    """Return the refusal of a function that has no value at a point."""
    return Undefined(f"{name} is undefined, or not a finite real number, at {place(variables, point)}")


def exact_value(f: Tree, variables: Sequence[Term], point: Sequence[Exact], name: str = "f") -> Term:
    """Return the value at one point, which may lie on a kink or a jump."""
    try:
        return constant_value(f.replaced(dict(zip(variables, map(term, point), strict=True))))
    except Undefined:
        raise undefined_at(variables, point, name) from None


def values_at(f: Tree, variables: tuple[Term, ...], points: Sequence[Sequence[Any]], name: str = "f") -> list[Real]:
    """Return f at each point, exactly if all its values are seen to be rational. A coordinate may be a ball."""
    if all(map(is_rational, points)):
        with contextlib.suppress(NotRational, ZeroDivisionError, Unproved):
            return list(map(rational_evaluator(f, variables), points))
    quick = evaluator(with_constants_known(f), variables)

    def at(point: Sequence[Any]) -> arb:
        if (value := quick(*reals(point)).real).is_finite():
            return value
        if all(map(is_point, point)):
            return enclose(exact_value(f, variables, [c.fmpq() if isinstance(c, arb) else c for c in point], name))
        near = place(variables, [arb(c).mid().fmpq() for c in reals(point)])
        raise Imprecise(f"{name} is not analytic at or very near {near}")

    return list(map(at, points))


def grid_sums(
    values: Sequence[Real], places: Sequence[Sequence[Real]], weights: Sequence[Sequence[Real]], shape: Sequence[int]
) -> list[Real]:
    """Return the array Σ_ij… u_i·s_i^a·v_j·t_j^b⋯values[i, j, …], for the weights u, v and places s, t of each axis."""
    if all(map(is_rational, [values, *places, *weights])):
        return contracted(values, list(map(power_table, weights, places, shape)), fmpq_mat)
    balls = [[list(map(arb, each)) for each in part] for part in (weights, places)]
    return contracted(values, list(map(power_table, *balls, shape)))


def point_sums(places: Sequence[Sequence[Real]], weights: Sequence[Real], exponents: Sequence[Exponents]) -> list[Real]:
    """Return Σ_i weight_i·s_i^a·t_i^b⋯ for some exponents, given the columns s, t, …; exactly if all is rational."""
    columns: list[Sequence[Scalar]] = [weights, *places]
    units: list[Scalar] = [common_denominator(column) if is_rational(column) else None for column in columns]
    if None in units:
        return _sums([list(map(arb, column)) for column in columns], exponents, arb_mat)
    whole = [[(entry * unit).p for entry in column] for column, unit in zip(columns, units, strict=True)]
    divisors = (product_of(map(pow, units, (1, *each))) for each in exponents)
    return list(map(fmpq, _sums(whole, exponents, fmpz_mat), divisors))


def _sums(columns: Sequence[Sequence[Scalar]], exponents: Sequence[Exponents], matrix: Any) -> list[Scalar]:
    """One factor of a matrix product holds the weights and all variables but the last, and the other the last."""
    heads = {head: row for row, head in enumerate(dict.fromkeys(each[:-1] for each in exponents))}
    shape, length = extents(exponents), len(columns[0])
    total = matrix(len(heads), shape[-1])
    for start in range(0, length, _BATCH):
        report(f"summing row {start + 1:,} of {length:,}")
        weights, *places = (column[start : start + _BATCH] for column in columns)
        first, *middle, last = map(power_table, [weights, *[[1] * len(weights)] * (len(places) - 1)], places, shape)
        left = [list(map(mul, first[head[0]], middle[0][head[1]])) if middle else first[head[0]] for head in heads]
        total += matrix(left) * matrix(last).transpose()
    return [total[heads[each[:-1]], each[-1]] for each in exponents]


def moments_of(
    measure: Measure, frames: Sequence[Frame], exponents: Sequence[Exponents], evidence: Evidence
) -> Moments:
    """Return the moments of a product or a sample in the frames of another measure."""
    if not measure.factors:
        points, weights, _ = Atoms.of(measure)
        return Moments.of(point_sums(list(map(in_frame, zip(*points, strict=True), frames)), weights, exponents))
    parts = [
        reframed(power_moments(factor, ONE, count, evidence), factor.frame, frame).terms.items()
        for factor, frame, count in zip(measure.factors, frames, extents(exponents), strict=True)
    ]
    choices = (zip(*choice, strict=True) for choice in itertools.product(*parts))
    return Moments.total(len(exponents), [(multiply(*keys), outer(vectors, exponents)) for keys, vectors in choices])
