"""Orthonormal eigenfunctions, written out."""

from collections.abc import Sequence
from operator import mul

import sympy
from flint import arb, fmpq
from sympy import Expr, S

from ..analyses.expansions import eigenvectors
from ..errors import Imprecise
from ..expressions.algebra import term
from ..expressions.bridge import from_sympy
from ..precision.balls import Real, dot
from ..precision.context import precision
from .algebra import Algebra
from .enclosures import Twin, confirmed
from .forms import Form, Indexed, Radicals, Single
from .problem import ExactProblem
from .roots import ZERO_BITS, Constant, seems_zero
from .states import State
from .symbols import sign_of

_POINT = (fmpq(37, 101), fmpq(59, 103), fmpq(83, 107))  # of no significance


def eigenfunctions(
    algebra: Algebra, order: Sequence[int], problem: ExactProblem, state: State | None = None
) -> tuple[Expr, ...]:
    """Return all n of them in the order of their nodes, with the signs of the numeric rule.

    On an interval with parameters they are polynomials in the frame's t, and otherwise in x.
    They are those of f, or of a density matrix that is given as the `state`.
    """
    field, by_node = algebra.field, []
    frames = [
        frame if own.centre.symbols or own.half.symbols else (field.zero, field.one)
        for frame, own in zip(problem.frames(field), problem.measure.frames, strict=True)
    ]
    ts = [
        field.expression(field.one / half, sympy.factor_terms(x - field.expression(centre), clear=True))
        for x, (centre, half) in zip(problem.variables, frames, strict=True)
    ]
    powers = [sympy.Mul(*map(pow, ts, each)) for each in algebra.powers.exponents]
    for form in algebra.nodes.forms:
        found = {}
        for places, basis in algebra.eigenvectors(form):
            vectors = [(list(map(form.at, algebra.composed(own, frames))), form.at(square)) for own, square in basis]
            for k in places:
                found[k] = [_normalized([c[k] for c in vector], square[k], form, powers) for vector, square in vectors]
        by_node += [found[k] for k in range(form.factor.degree)]
    _check(problem, state, algebra.nodes.roots, by_node)
    return tuple(function for k in order for function in by_node[k])


def _check(problem: ExactProblem, state: State | None, nodes: list[Expr], by_node: list[list[Expr]]) -> None:
    """Hold Σ j·ψ_j over the eigenfunctions of each node against its enclosure, at one point."""
    point = _POINT[: len(problem.variables)]

    def enclosed(twin: Twin) -> list[Sequence[Real]]:
        spectrum = state.spectrum(twin) if state else twin.spectrum
        vectors, doubtful = eigenvectors(spectrum)
        if doubtful and precision() < ZERO_BITS:
            raise Imprecise("a pivot is not told from zero")
        members = twin.space.basis_at(point if twin.space.point_axes else point[0])
        values = (dot(vector, members) for vector in vectors)
        sums = [arb(sum(next(values) * (j + 1) for j in range(count))) for count in spectrum.states().multiplicities]
        return [spectrum.nodes().entries, sums]

    def combined(functions: list[Expr]) -> Expr:
        return sympy.Add(*[sympy.Mul(j + 1, psi, evaluate=False) for j, psi in enumerate(functions)], evaluate=False)

    place = {from_sympy(variable): term(value) for variable, value in zip(problem.variables, point, strict=True)}
    confirmed(problem, [nodes, list(map(combined, by_node))], enclosed, point=place)


def _normalized(coefficients: list[Expr], square: Expr, form: Form, powers: list[Expr]) -> Expr:
    if isinstance(form, Indexed):
        terms = [sympy.Mul(c, powers[k], evaluate=False) if k else c for k, c in enumerate(coefficients) if c != 0]
        scale = sympy.Pow(square, -S.Half, evaluate=False)
        return sympy.Mul(sympy.Add(*terms, evaluate=False), scale, evaluate=False)
    others = sympy.Tuple(square, *coefficients).atoms(sympy.Symbol, sympy.Function, sympy.NumberSymbol, Constant) - {
        sympy.pi
    }
    if others or not isinstance(form, Single | Radicals):
        return sympy.Add(*map(mul, coefficients, powers)) / sympy.sqrt(sympy.factor_terms(square, clear=True))
    # A number times a monic polynomial reads best, where denominators can be made rational.
    lead = next(c for c in reversed(coefficients) if not seems_zero(c, {}))
    monic = [sympy.expand(sympy.radsimp(c / lead)) for c in coefficients]
    scale = sign_of(lead) * sympy.sqrt(sympy.factor_terms(sympy.expand(sympy.radsimp(lead**2 / square))))
    return sympy.Mul(scale, sympy.Add(*map(mul, monic, powers)))
