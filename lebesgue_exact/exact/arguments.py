"""The arguments of closed forms: expressions that may hold parameters, in the caller's own symbols."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from ..errors import InputError
from ..expressions.algebra import x as variable
from ..expressions.aliases import NumberLike, NumbersLike
from ..expressions.bridge import evaluated, variable_of, x
from ..expressions.inputs import as_expression, as_formula
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..gauss.kinds import Kind
from ..measures.base import MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import as_observable, names_christoffel
from .problem import ExactProblem
from .symbols import polynomial_terms


def as_problem(f: object, measure: MeasureLike, on: NumbersLike | None, size: int, kind: Kind) -> ExactProblem:
    """Return a user's problem, with no title yet."""
    mu = as_measure(measure, on, parameters=True)
    if isinstance(f, sympy.Basic) or (isinstance(f, str) and not names_christoffel(f)):
        function: Any = as_formula(f, "f", parameters=True)
        if degree_bound(function) == 1 and coefficients(function) == coefficients(variable):
            function = variable
    else:
        function = as_observable(f, mu)
    theirs = variable_of(f) or mu.variable or x
    return ExactProblem(function, mu, size, kind, theirs, "").in_callers_symbols()


def as_terms(problem: ExactProblem, P: object) -> list[Expr]:
    """Return the ascending coefficients of a polynomial that is a sum of products of two members of the basis."""
    terms, most = polynomial_terms(problem.adopted(as_formula(P, "P", parameters=True))), 2 * problem.size - 2
    if terms is None or len(terms) - 1 > most:
        raise InputError(f"P must be a polynomial in x of degree at most 2n − 2 = {most}")
    return terms


class Place(NamedTuple):
    """A point as a closed form, and as a tree if it is a constant of the problem."""

    value: Expr
    tree: Tree | None


def as_place(problem: ExactProblem, point: NumberLike) -> Place:
    """Return a point, which may be a symbol."""
    if isinstance(point, Expr) and point.is_Symbol and str(point) not in map(str, problem.symbols):
        return Place(point, None)
    tree = symbolic_value(problem.adopted(as_expression(point, "the point", parameters=True)))
    value = evaluated(tree).xreplace({x: variable_of(point) or problem.variable})
    return Place(value, tree if tree.symbols <= problem.symbols else None)


def as_values(given: Sequence[Any], named: Mapping[str, NumberLike]) -> dict[Expr | str, NumberLike]:
    """Return what `subs` was given: a symbol and a value, a mapping or pairs as SymPy takes them, or keywords."""
    try:
        return {**(dict([tuple(given)]) if len(given) == 2 else dict(*given)), **named}
    except (TypeError, ValueError):
        raise InputError("give the values as subs(a=2), subs(a, 2) or subs({a: 2})") from None
