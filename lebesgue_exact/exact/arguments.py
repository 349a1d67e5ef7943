"""The arguments of closed forms: expressions that may hold parameters, in the caller's own symbols."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import sympy
from sympy import Expr

from ..bases.powers import SizeLike, as_powers
from ..errors import InputError, excerpt
from ..expressions.algebra import x as variable
from ..expressions.aliases import NumberLike, NumbersLike
from ..expressions.bridge import evaluated, variable_of, x
from ..expressions.inputs import as_expression, as_list, warn_if_cancelled
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..expressions.variables import as_formula_in, listed
from ..gauss.kinds import Kind
from ..limits import MAX_EXACT_SIZE
from ..measures.base import Measure, MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import as_observable, names_christoffel
from .problem import ExactProblem
from .several import terms_in
from .symbols import polynomial_terms

PointLike: TypeAlias = NumberLike | NumbersLike  # in several variables, one coordinate for each


def as_problem(
    f: object, measure: MeasureLike, on: NumbersLike | None, n: SizeLike | None, degree: int | None, kind: Kind
) -> ExactProblem:
    """Return a user's problem, with no title yet."""
    mu = as_measure(measure, on, parameters=True)
    powers = as_powers(n, degree, len(mu.variables), MAX_EXACT_SIZE)
    if isinstance(f, sympy.Basic) or (isinstance(f, str) and not names_christoffel(f)):
        function: Any = as_formula_in(mu.variables, f, "f", parameters=True)
        if len(mu.variables) == 1 and degree_bound(function) == 1 and coefficients(function) == coefficients(variable):
            warn_if_cancelled(function, variable)
            function = variable
    else:
        function = as_observable(f, mu)
    return ExactProblem(function, mu, powers, kind, _variables(f, mu), "").in_callers_symbols()


def in_one_variable(measure: MeasureLike, on: NumbersLike | None) -> Measure:
    """Return a user's measure, refusing one in several variables."""
    mu = as_measure(measure, on, parameters=True)
    if len(mu.variables) > 1:
        raise InputError(f"in closed form this is given in one variable only, and {excerpt(mu)} has several")
    return mu


def _variables(f: object, measure: Measure) -> tuple[Expr, ...]:
    """Return the caller's own symbol for each variable that has one."""
    if len(measure.variables) == 1:
        return (variable_of(f) or measure.variable or x,)
    if isinstance(f, sympy.Lambda):
        return tuple(f.variables)
    named = {str(symbol): symbol for symbol in getattr(f, "free_symbols", ())}
    return tuple(named.get(str(own), evaluated(own)) for own in measure.variables)


def as_terms(problem: ExactProblem, P: object) -> list[Expr]:
    """Return the coefficients of a polynomial that is a sum of products of two members of the basis."""
    variables, products = problem.measure.variables, problem.powers.products
    tree = problem.adopted(as_formula_in(variables, P, "P", parameters=True))
    if tree.symbols - set(variables):
        warn_if_cancelled(tree, symbolic_value(tree))
    if len(variables) > 1:
        if (found := terms_in(tree, variables)) is None or not found.keys() <= set(products):
            raise InputError(f"P must be a sum of products of two members of the basis with {problem.powers}")
        return [found.get(each, sympy.S.Zero) for each in products]
    if (terms := polynomial_terms(tree)) is None or len(terms) > len(products):
        raise InputError(f"P must be a polynomial in x of degree at most 2n − 2 = {len(products) - 1}")
    return terms


class Place(NamedTuple):
    """The coordinates of a point as closed forms, and as trees if they are all constants of the problem."""

    values: list[Expr]
    trees: list[Tree] | None


def as_place(problem: ExactProblem, point: PointLike) -> Place:
    """Return a point, whose coordinates may be symbols."""
    count = len(problem.variables)
    given = [point] if count == 1 else as_list(point, "the point")
    if len(given) != count:
        raise InputError(f"a point has the {count} coordinates {listed(problem.variables)}, not {len(given)}")
    typed = [as_expression(part, "the point", parameters=True, is_data=False) for part in given]
    trees = [symbolic_value(problem.adopted(tree)) for tree in typed]
    values = [
        problem.in_callers_variables(evaluated(tree).xreplace({x: variable_of(part) or x}))
        if variable_of(part) != x
        else evaluated(tree)
        for tree, part in zip(trees, given, strict=True)
    ]
    return Place(values, list(trees) if all(tree.symbols <= problem.symbols for tree in trees) else None)


def as_values(given: Sequence[Any], named: Mapping[str, NumberLike]) -> dict[Expr | str, NumberLike]:
    """Return what `subs` was given: a symbol and a value, a mapping or pairs as SymPy takes them, or keywords."""
    try:
        return {**(dict([tuple(given)]) if len(given) == 2 else dict(*given)), **named}
    except (TypeError, ValueError):
        raise InputError("give the values as subs(a=2), subs(a, 2) or subs({a: 2})") from None
