"""Users' functions of x, y and z."""

from collections.abc import Sequence

from ..errors import InputError, excerpt
from .algebra import Term
from .constants import Exact
from .foreign import is_sympy
from .inputs import as_exacts, as_expression, as_formula
from .tree import Tree


def listed(variables: Sequence[object]) -> str:
    """Write "x and y", or "x, y and z"."""
    return f"{', '.join(map(str, variables[:-1]))} and {variables[-1]}"


def as_formula_in(variables: Sequence[Term], value: object, name: str, *, parameters: bool = False) -> Tree:
    """Return text or a SymPy object as a tree in one or more variables.

    A SymPy symbol counts by its name, and the arguments of a Lambda by their order.
    """
    if len(variables) == 1:
        return as_formula(value, name, parameters=parameters)
    if callable(value) and not is_sympy(value, "Basic"):
        raise InputError(
            f"in several variables {name} cannot be a Python callable, as samples would bound nothing; "
            "write an expression or, on a sample, give its values"
        )
    names = list(map(str, variables))
    if is_sympy(value, "Lambda"):
        names, value = list(map(str, value.variables)), value.expr
        if len(names) != len(variables):
            raise InputError(f"{name} must be a function of {len(variables)} variables, not of {len(names)}")
    elif is_sympy(value, "Poly"):
        value = value.as_expr()
    tree, ours = as_expression(value, name, parameters=True), dict(zip(names, variables, strict=True))
    if not parameters and (unknown := sorted(set(map(str, tree.symbols)) - set(names))):
        raise InputError(f"unknown name {excerpt(unknown[0])} in {name}; the variables are {listed(names)}")
    return tree.replaced({leaf: ours[str(leaf)] for leaf in tree.symbols if str(leaf) in ours})


def as_point_in(variables: Sequence[Term], point: object) -> tuple[Exact, ...]:
    """Return a user's point, which has one coordinate for each variable."""
    coordinates = as_exacts(point, "the point")
    if len(coordinates) != len(variables):
        raise InputError(f"a point has the {len(variables)} coordinates {listed(variables)}, not {len(coordinates)}")
    return coordinates
