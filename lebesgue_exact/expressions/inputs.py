"""Turn whatever users pass for a number or an expression into exact SymPy and FLINT objects."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq, fmpz
from sympy import Expr

from ..errors import InputError, excerpt, warn
from ..limits import MAX_WORKING_BITS
from .constants import Exact, sign, stored, to_sympy
from .functions import x
from .literals import read_number
from .parser import check_size, parse, rebuilt


def _plain_number(value: Any) -> fmpq | None:
    """Return the exact value of a Python, NumPy, mpmath or FLINT number, and None for anything else."""
    if type(value) is float and math.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    if isinstance(value, fmpq | fmpz | int):
        return fmpq(value)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return read_number(str(value))
    if hasattr(value, "as_integer_ratio"):
        try:
            return fmpq(*map(int, value.as_integer_ratio()))
        except (OverflowError, ValueError):
            return None
    if isinstance(value, sympy.Float) or (not isinstance(value, sympy.Basic) and hasattr(value, "_mpf_")):
        negative, mantissa, exponent, _ = value._mpf_
        if (mantissa or not exponent) and abs(exponent) < MAX_WORKING_BITS:
            return fmpq(-int(mantissa) if negative else int(mantissa)) * fmpq(2) ** int(exponent)
    return None


def _warn_if_inexact(value: Any, exact: fmpq, name: str) -> None:
    """Warn of a float such as 0.1, whose value is not the decimal that it prints as."""
    if isinstance(value, float | sympy.Float) or type(value).__name__.startswith("float"):
        decimal = repr(float(value)) if isinstance(value, sympy.Float) else str(value)
        if read_number(decimal) != exact:
            advice = f'{name} is the float {decimal}, taken at its exact binary value; pass "{decimal}" for the decimal'
            warn(advice)


def as_expression(value: Any, name: str, *, parameters: bool = False) -> Expr:
    """Return text, a number or a SymPy expression as an expression in the real x, free of floats."""
    if isinstance(value, str):
        return parse(value, parameters=parameters)
    if isinstance(value, type(mpmath.pi)):  # these have no value of their own, only one for each precision
        return parse({mpmath.euler.name: "EulerGamma", mpmath.e.name: "E"}.get(value.name, value.name))
    if not isinstance(value, Expr):
        if (exact := _plain_number(value)) is not None:
            _warn_if_inexact(value, exact, name)
            return to_sympy(exact)
        if isinstance(value, numbers.Real) and abs(value) == float("inf"):
            return sympy.oo if float(value) > 0 else -sympy.oo
        raise InputError(f"{name} must be a real number or an expression, not {excerpt(value)}")
    replacements = {symbol: x for symbol in value.free_symbols if symbol.name == "x"}
    if not parameters and (unknown := sorted(map(str, value.free_symbols - set(replacements)))):
        raise InputError(f"unknown name {excerpt(unknown[0])} in {name}; the variable is x")
    replacements |= {number: sympy.Rational(number) for number in value.atoms(sympy.Float)}
    for number in value.atoms(sympy.Float):
        _warn_if_inexact(number, stored(replacements[number]), f"a number in {name}")
    return rebuilt(check_size(value), replacements)


def as_constant(value: Any, name: str, *, infinite: bool = False, parameters: bool = False) -> Expr:
    """Return a scalar parameter as an exact real constant, or ±∞ or a symbolic one where that is allowed."""
    constant = as_expression(value, name, parameters=parameters)
    if infinite and constant in (sympy.oo, -sympy.oo):
        return constant
    if constant.has(x, sympy.oo, -sympy.oo, sympy.nan):
        raise InputError(f"{name} must be a {'' if infinite else 'finite '}constant, not {excerpt(constant)}")
    if constant.free_symbols or sign(constant):
        return constant
    return sympy.S.Zero


def as_exact(value: Any, name: str) -> Exact:
    """Return one entry of an array exactly. Floats are data here, so they draw no warning."""
    if isinstance(value, type(mpmath.pi)):
        return as_constant(value, name)
    number = read_number(value.strip()) if isinstance(value, str) else _plain_number(value)
    if number is not None:
        return number
    if isinstance(value, str | Expr):
        return stored(as_constant(value, name))
    raise InputError(f"{name} must be a finite real number, not {excerpt(value)}")


def as_list(values: Any, name: str) -> list[Any]:
    """Return the items of a list, a NumPy array, a pandas column or any other ordered collection."""
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}")
    try:
        return list(values)
    except TypeError:
        raise InputError(f"{name} must be a sequence, not {excerpt(values)}") from None


def as_exacts(values: Any, name: str) -> tuple[Exact, ...]:
    """Return a sequence of numbers exactly."""
    if getattr(values, "dtype", None) == np.float64 and np.ndim(values) == 1 and np.isfinite(values).all():
        return tuple(itertools.starmap(fmpq, map(float.as_integer_ratio, values.tolist())))
    items = as_list(values, name)
    return tuple(item if isinstance(item, fmpq) else as_exact(item, f"{name}[{k}]") for k, item in enumerate(items))


def as_symmetric(matrix: Any, name: str) -> tuple[tuple[Exact, ...], ...]:
    """Return nested lists or an mpmath, SymPy or NumPy matrix exactly, refusing one that is not symmetric."""
    listed = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    table = tuple(as_exacts(row, f"{name}[{j}]") for j, row in enumerate(as_list(listed, name)))
    if not table or any(len(row) != len(table) for row in table):
        raise InputError(f"{name} must be a square matrix with at least one row")
    for j, row in enumerate(table):
        for k in range(j):
            if row[k] != table[k][j] and sign(to_sympy(row[k]) - to_sympy(table[k][j])):
                raise InputError(
                    f"{name} is not symmetric: {name}[{j}][{k}] differs from {name}[{k}][{j}]. "
                    f"Input is exact, so if that is rounding noise, pass the mean of {name} and its transpose"
                )
    return table


def as_point(value: Any) -> Expr:
    """Return a place at which to evaluate. NumPy's floats come from grids of data, so they draw no warning."""
    return to_sympy(as_exact(value, "the point")) if isinstance(value, np.floating) else as_constant(value, "the point")
