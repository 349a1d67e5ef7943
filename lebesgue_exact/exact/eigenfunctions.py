"""Orthonormal eigenfunctions, written out."""

from collections.abc import Sequence
from operator import mul

import sympy
from sympy import Expr, S

from .algebra import Algebra
from .forms import Form, Indexed, Radicals, Single
from .problem import ExactProblem
from .roots import Constant
from .symbols import sign_of


def eigenfunctions(algebra: Algebra, order: Sequence[int], problem: ExactProblem) -> tuple[Expr, ...]:
    """Return all n of them in the order of their nodes, with the signs of the numeric rule.

    On an interval with parameters they are polynomials in the frame's t, and otherwise in x.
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
        vectors = [
            (list(map(form.at, algebra.composed(vector, frames))), form.at(square))
            for vector, square in algebra.eigenvectors(form.factor)
        ]
        for k in range(form.factor.degree):
            by_node.append([_normalized([c[k] for c in vector], square[k], form, powers) for vector, square in vectors])
    return tuple(function for k in order for function in by_node[k])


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
    lead = next(c for c in reversed(coefficients) if c != 0)
    monic = [sympy.expand(sympy.radsimp(c / lead)) for c in coefficients]
    scale = sign_of(lead) * sympy.sqrt(sympy.factor_terms(sympy.expand(sympy.radsimp(lead**2 / square))))
    return sympy.Mul(scale, sympy.Add(*map(mul, monic, powers)))
