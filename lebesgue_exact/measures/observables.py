"""The forms that f can take. Each is an operator once a measure and a size are chosen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, counted
from ..expressions.algebra import Term, x
from ..expressions.callables import BlackBox
from ..expressions.constants import Exact
from ..expressions.foreign import is_sympy
from ..expressions.inputs import as_exacts, as_function, as_objects
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..expressions.variables import as_formula_in
from .base import Measure, Several
from .discrete import texts


@dataclass(frozen=True, eq=False)
class Samples:
    """One value for each row of a discrete measure."""

    values: tuple[Exact, ...]

    def __repr__(self) -> str:
        return f"<{len(self.values):,} sampled values>"


@dataclass(frozen=True)
class Christoffel:
    """K(x) = 1/Σ p_k(x)², for the measure and the size at hand."""


@dataclass(frozen=True, eq=False)
class Density:
    """f = dν/dμ, so that f·dμ is another measure, which may be signed."""

    numerator: Measure


@dataclass(frozen=True, eq=False)
class Elements:
    """The matrix ⟨Q_j|f|Q_k⟩ itself."""

    table: tuple[tuple[Exact, ...], ...]


@dataclass(frozen=True)
class Coordinates:
    """All the variables at once. Their joint spectrum is the tensor rule, as that of x alone is Gauss's."""

    variables: tuple[Term, ...]


Observable: TypeAlias = Tree | BlackBox | Samples | Christoffel | Density | Elements | Coordinates


def arguments_of(measure: object) -> Observable:
    """Return the f whose rule has arguments for nodes."""
    return Coordinates(measure.variables) if isinstance(measure, Several) else x


def names_christoffel(f: object) -> bool:
    """Return whether a user's argument is the word that stands for K(x)."""
    return isinstance(f, str) and f.strip().lower() == "christoffel"


def as_observable(f: object, measure: Measure | None, breakpoints: object = ()) -> Observable:
    """Return a user's f: text, a SymPy expression, a callable, "christoffel", or one value per point."""
    if isinstance(f, Coordinates):
        return arguments_of(measure)
    if isinstance(f, Samples) and measure is not None:
        f = f.values
    if isinstance(f, Samples | Christoffel | Density | BlackBox):
        return f
    if names_christoffel(f):
        return Christoffel()
    if callable(f) or is_sympy(f) or isinstance(f, str | Mapping) or not hasattr(f, "__iter__"):
        if measure is not None and len(measure.variables) > 1:
            return as_formula_in(measure.variables, f, "f")
        function = as_function(f, "f", breakpoints)
        if isinstance(function, Tree) and degree_bound(function) == 1 and coefficients(function) == coefficients(x):
            return x
        return function
    if measure is None or not (rows := measure.rows):
        raise InputError("f can be a list of values only on a measure with as many points; see measures.from_points")
    return as_samples(_flat(f, measure.row_shape), len(rows))


def _flat(values: Any, shape: tuple[int, ...]) -> Any:
    """Return the values at the points of a grid as one sequence. They may come so, or in the grid's shape."""
    if len(shape) == 1 or isinstance(values, Iterator):
        return values
    array = np.asanyarray(values) if hasattr(values, "dtype") else as_objects(values)
    if array.ndim > 1 and array.shape != shape:
        raise InputError(f"the grid has the shape {shape}, but the values of f have {array.shape}")
    return array.reshape(-1)


def as_samples(values: object, count: int) -> Samples:
    """Return one value of f for each of `count` rows."""
    samples = as_exacts(values, "f")
    if len(samples) != count:
        raise InputError(f"there are {counted(count, 'point')} but {counted(len(samples), 'value')} of f")
    return Samples(samples)


def describe(f: Observable) -> Any:
    """Return f as JSON data."""
    match f:
        case Samples(values):
            return {"values": texts(values)}
        case Density(numerator):
            return {"density_of": numerator.describe()}
        case Elements(table):
            return {"matrix": [texts(row) for row in table]}
        case Coordinates(variables):
            return list(map(str, variables))
        case BlackBox():
            return f.describe()
    return title(f)


def title(f: Observable) -> str:
    """Name f in a line of text."""
    match f:
        case Christoffel():
            return "christoffel"
        case Coordinates(variables):
            return str(variables)
        case Density(numerator):
            return f"the density of {numerator}"
    return {Samples: "sampled values", Elements: "a matrix"}.get(type(f)) or str(f)
