"""Turn whatever users pass for a number or an expression into a tree, or into an exact constant."""

import functools
import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import mpmath
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..errors import InputError, excerpt, warn
from ..limits import MAX_DENSE_SIZE, checked_count
from ..precision.values import warn_if_rounded
from .algebra import INFINITY, ZERO, Term, term, x
from .callables import BlackBox
from .conditions import CONDITIONS
from .constants import Exact, sign, stored
from .foreign import Foreign, bridge, is_sympy
from .functions import FUNCTIONS
from .literals import read_number
from .meaning import infinity, symbolic_value
from .parser import parse
from .polynomials import coefficients
from .ranges import range_of
from .scalars import is_ball, plain_number, warn_if_float
from .series import is_numpy_polynomial, numpy_polynomial
from .sizes import checked
from .tree import Tree


def _tree(value: object, name: str, parameters: bool) -> Tree:
    if isinstance(value, str):
        return parse(value, parameters=parameters)
    if isinstance(value, Tree):
        return value
    if isinstance(value, type(mpmath.pi)):  # these have no value of their own, only one for each precision
        return parse({mpmath.euler.name: "EulerGamma", mpmath.e.name: "E"}.get(value.name, value.name))
    if is_sympy(value):
        for number in value.find(lambda part: is_sympy(part, "Float") or is_ball(part)):
            if plain_number(number, name) is None:
                raise InputError(f"a number in {name} is too large or too small to compute with")
            warn_if_float(number, f"a number in {name}")
        tree: Tree = bridge().from_sympy(value)
        return tree
    if (exact := plain_number(value, name)) is not None:
        warn_if_float(value, name)
        return term(exact)
    if isinstance(value, numbers.Real) and value in (math.inf, -math.inf):
        return INFINITY if float(value) > 0 else -INFINITY
    raise InputError(f"{name} must be a real number or an expression, not {excerpt(value)}")


def as_expression(value: object, name: str, *, parameters: bool = False, is_data: bool = True) -> Tree:
    """Return text, a number or a SymPy expression as a tree in x, free of floats. A point to evaluate at is no data."""
    if is_data:
        warn_if_rounded(value, name)
    tree = _tree(value, name, parameters)
    if not parameters and (unknown := sorted(map(str, tree.symbols - {x}))):
        raise InputError(f"unknown name {excerpt(unknown[0])} in {name}; the variable is x")
    return tree if tree.op == "number" and not isinstance(value, str) else checked(tree)


def as_formula(value: object, name: str, *, parameters: bool = False) -> Tree:
    """Return a user's function as a tree in x. It may be NumPy's polynomial, or SymPy's in another variable."""
    if is_numpy_polynomial(value):
        label = f"the coefficients of {name}"
        return checked(numpy_polynomial(value, lambda entries: as_rationals(as_exacts(entries, label), label)))
    if is_sympy(value, "Basic"):
        value = bridge().in_x(value, name, may_guess=not parameters)
    return as_expression(value, name, parameters=parameters)


def as_function(value: object, name: str, breakpoints: object = ()) -> Tree | BlackBox:
    """Return a user's function of x as a tree or, if it can only be sampled, as a black box."""
    points = tuple(as_constant(point, "a break point") for point in as_list(breakpoints, "the break points"))
    if callable(value) and not (is_sympy(value, "Basic") or is_numpy_polynomial(value)):
        return BlackBox(value, name, points)
    try:
        return as_formula(value, name)
    except Foreign:
        source = bridge().in_x(value, name, may_guess=True)
        if unknown := sorted({str(symbol) for symbol in source.free_symbols} - {"x"}):
            raise InputError(f"unknown name {excerpt(unknown[0])} in {name}; the variable is x") from None
        return BlackBox(functools.partial(bridge().sampled, source), name, points, source=source)


def as_constant(value: object, name: str, *, infinite: bool = False, parameters: bool = False) -> Term:
    """Return a scalar parameter as an exact real constant, or ±∞ or a symbolic one where that is allowed."""
    tree = as_expression(value, name, parameters=parameters)
    if infinite and (end := infinity(tree)):
        return end
    if x in tree.symbols or infinity(tree):
        raise InputError(f"{name} must be a {'' if infinite else 'finite '}constant, not {excerpt(tree)}")
    constant = symbolic_value(tree)
    warn_if_cancelled(tree, constant)
    return constant if constant.symbols or sign(constant) else ZERO


def warn_if_cancelled(typed: Tree, kept: Term) -> None:
    """Warn if the algebra has lost something that a text needs of its parameters, as in √a² = a."""
    constants = (node for node in typed.nodes() if node.symbols and x not in node.symbols and node.op not in CONDITIONS)
    if any(not _restricted(symbolic_value(node)) <= _restricted(kept) for node in constants):
        warn(f"{excerpt(typed)} is taken for {excerpt(kept)}, so the result holds only where both are real")


def _restricted(constant: Term) -> set[Term]:
    """Return the calls that are real for only some values, with its argument standing for a root or a logarithm."""
    found = set()
    for node in (node for node in constant.nodes() if node.symbols):
        if node.op == "log" or (node.op == "^" and not node.args[1].is_integer):
            if range_of(node.args[0]).low.at < 0:
                found.add(node.args[0])
        elif node.op in FUNCTIONS and FUNCTIONS[node.op].domain != "True":
            found.add(node)
    return found


def as_polynomial(value: object, name: str, most: int, why: str = "") -> Tree:
    """Return a user's polynomial in x, refusing anything else and any degree above `most`."""
    tree = as_formula(value, name)
    terms = coefficients(tree)
    if terms is None:
        raise InputError(f"{name} must be a polynomial in x, not {excerpt(tree)}")
    if len(terms) - 1 > most:
        raise InputError(f"{name} has degree {len(terms) - 1}, but {why or 'the limit is'} {most}; raise n")
    return tree


def as_exact(value: object, name: str, *, is_data: bool = True) -> Exact:
    """Return one entry of an array exactly. Floats draw no warning here. Our own rounded numbers do, if they are data.

    What is only evaluated at, graded or compared is no data: no result rests on its being the true value.
    """
    if isinstance(value, type(mpmath.pi)):
        return as_constant(value, name)
    if is_data:
        warn_if_rounded(value, name)
    number = read_number(value.strip()) if isinstance(value, str) else plain_number(value, name)
    if number is not None:
        return number
    if isinstance(value, str | Tree) or is_sympy(value):
        return stored(as_constant(value, name))
    raise InputError(f"{name} must be a finite real number, not {excerpt(value)}")


def _is_frame(values: object) -> bool:
    """Return whether something is a DataFrame, whose items are its labels and not its numbers."""
    return hasattr(values, "iloc") and getattr(values, "ndim", 0) == 2


def as_objects(values: Any) -> NDArray[np.object_]:
    """Return an array of the entries as they are. NumPy alone would first give a DataFrame's columns one type."""
    return np.asarray(values.astype(object) if _is_frame(values) else values, object)


def as_rows(matrix: Any, name: str) -> list[Any]:
    """Return the rows of nested lists, a DataFrame, or a NumPy, SciPy, mpmath or SymPy matrix."""
    if _is_frame(matrix):
        matrix = as_objects(matrix)
    elif hasattr(matrix, "toarray"):
        checked_count(f"the order of {name}", max(matrix.shape), MAX_DENSE_SIZE)
        matrix = matrix.toarray()
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind in "mM":
        raise InputError(f"{name} must hold numbers, not times")
    return as_list(matrix.tolist() if hasattr(matrix, "tolist") else matrix, name)


def as_list(values: object, name: str) -> list[Any]:
    """Return the items of a list, a NumPy array, a pandas column or any other ordered collection."""
    if _is_frame(values):
        raise InputError(f"{name} must be one column, not a whole DataFrame")
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}")
    try:
        return list(values)
    except TypeError:
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}") from None


def as_exacts(values: object, name: str, *, is_data: bool = True) -> tuple[Exact, ...]:
    """Return a sequence of numbers exactly."""
    if (
        getattr(values, "dtype", None) == np.float64
        and not np.ma.is_masked(values)
        and (array := np.asarray(values)).ndim == 1
        and np.isfinite(array).all()
    ):
        return tuple(itertools.starmap(fmpq, map(float.as_integer_ratio, array.tolist())))
    return tuple(
        item if isinstance(item, fmpq) else as_exact(item, f"{name}[{k}]", is_data=is_data)
        for k, item in enumerate(as_list(values, name))
    )


def as_rational(value: object, name: str) -> fmpq:
    """Return a plain number, refusing a closed form such as π. It is no data: that goes through `as_exact` first."""
    if not isinstance(exact := as_exact(value, name, is_data=False), fmpq):
        raise InputError(f"{name} must be a plain number, not {excerpt(exact)}")
    return exact


def as_rationals(values: object, name: str) -> tuple[fmpq, ...]:
    """Return a sequence of plain numbers."""
    exacts = enumerate(as_exacts(values, name, is_data=False))
    return tuple(exact if isinstance(exact, fmpq) else as_rational(exact, f"{name}[{k}]") for k, exact in exacts)


def as_symmetric(matrix: object, name: str) -> tuple[tuple[Exact, ...], ...]:
    """Return nested lists or an mpmath, SymPy or NumPy matrix exactly, refusing one that is not symmetric."""
    table = tuple(as_exacts(row, f"{name}[{j}]") for j, row in enumerate(as_rows(matrix, name)))
    if not table or any(len(row) != len(table) for row in table):
        raise InputError(f"{name} must be a square matrix with at least one row")
    for j, row in enumerate(table):
        for k in range(j):
            if row[k] != table[k][j] and sign(row[k] - table[k][j]):
                raise InputError(
                    f"{name} is not symmetric: {name}[{j}][{k}] differs from {name}[{k}][{j}]. "
                    f"Input is exact, so if that is rounding noise, pass the mean of {name} and its transpose"
                )
    return table


def as_point(value: object) -> Term:
    """Return a place at which to evaluate. No number draws a warning here."""
    return term(as_exact(value, "the point", is_data=False))
