"""A rule as NumPy's floats."""

import contextlib
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..errors import InputError, PrecisionError, excerpt, warn
from ..expressions.aliases import NumbersLike
from ..expressions.inputs import as_rational
from ..precision.driver import settle
from ..precision.rounding import BINARY_TYPES, Binary
from ..precision.values import Points, Value, Values, exactly, value_of
from .solution import Solution, check_range, nodes_and_weights

Floats: TypeAlias = NDArray[np.floating]


def as_floats(solution: Solution, nodes: Values, weights: Values, dtype: DTypeLike) -> tuple[Floats, Floats]:
    """Round the true nodes and weights to a NumPy type. A column that a caller swapped in is rounded as it stands."""
    kind, grid = _type_and_grid(dtype)
    true = solution.rounded if solution.spectrum.grid == grid else _from_true_values(solution, grid)
    nodes, weights = (
        rounded if tuple(held) == own else _from_digits(held, grid)
        for held, own, rounded in zip((nodes, weights), solution.rounded, true, strict=True)
    )
    check_range(nodes, weights, grid)
    if ties := sum(entry.question == "tie" for entry in nodes.undecided + weights.undecided):
        warn(f"{ties} of these floats may be the wrong neighbour: the true value is too near halfway to decide")
    first, *others = (_array(column, kind) for column in nodes.columns("nodes").values())
    return np.column_stack([first, *others]) if others else first, _array(weights, kind)


def _type_and_grid(dtype: DTypeLike) -> tuple[type[np.floating], Binary]:
    with contextlib.suppress(TypeError):
        if issubclass(kind := np.dtype(dtype).type, np.floating):
            places, most = np.finfo(kind).nmant + 1, np.finfo(kind).maxexp - 1
            named = {(grid.places, grid.max_exponent): grid for grid in BINARY_TYPES.values()}
            return kind, named.get((places, most), Binary(kind.__name__, places, most))
    raise InputError(f"dtype must be a real floating-point type such as np.float64, not {excerpt(dtype)}")


def _from_true_values(solution: Solution, grid: Binary) -> tuple[Values, Values]:
    twin = solution.apart()
    evidence = twin.spectrum.space.evidence
    try:
        columns = settle(twin.columns, grid, evidence)
    except PrecisionError:
        if not evidence.noise:
            raise
        warn(f"these floats hold only the rule's {solution.spectrum.grid.digits} digits, as {evidence.noise}")
        return _from_digits(solution.rounded[0], grid), _from_digits(solution.rounded[1], grid)
    return nodes_and_weights(columns)


def _from_digits(column: NumbersLike, grid: Binary) -> Values:
    if isinstance(column, Points):
        return Points.of(_from_digits(part, grid) for part in column.columns("nodes").values())
    numbers = (exactly(entry) if isinstance(entry, Value) else as_rational(entry, "an entry") for entry in column)
    return Values(value_of(grid, grid.round_exact(number), "estimated") for number in numbers)


def _array(column: Values, kind: type[np.floating]) -> Floats:
    """Each step is exact: the numbers are on the type's grid, and their parts fit the widest type."""

    def exact(value: Value) -> np.longdouble:
        is_negative, mantissa, exponent, _ = value._mpf_
        high, low = divmod(int(mantissa), 1 << 60)
        whole = np.ldexp(np.longdouble(high), 60) + np.longdouble(low)
        return np.longdouble(np.ldexp(-whole if is_negative else whole, exponent))

    return np.array(list(map(exact, column))).astype(kind)
