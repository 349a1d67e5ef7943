"""Algorithms on series Σ c_k Q_k, written once for rationals, balls and symbols.

A basis enters only through its steps: x·Q_k = up_k·Q_{k+1} + same_k·Q_k + down_k·Q_{k−1}, with Q_0 = 1.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from ..precision.balls import Scalar

Step: TypeAlias = tuple[Scalar, Scalar, Scalar]
Series: TypeAlias = list[Scalar]
Tidy: TypeAlias = Callable[[Scalar], Scalar]


def as_is(value: Scalar) -> Scalar:
    """Tidy nothing: only symbolic coefficients need it."""
    return value


def values_at(steps: Sequence[Step], point: Scalar, count: int) -> Series:
    """Return Q_0(point), …, Q_{count−1}(point)."""
    values = [0, point * 0 + 1]
    for up, same, down in steps[: count - 1]:
        values.append(((point - same) * values[-1] - down * values[-2]) / up)
    return values[1 : count + 1]


def times_x(steps: Sequence[Step], series: Series) -> Series:
    """Return the series of x·Σ c_k Q_k."""
    result = [series[0] * 0] * (len(series) + 2)
    for k, (coefficient, (up, same, down)) in enumerate(zip(series, steps, strict=False)):
        result[k + 1] += up * coefficient
        result[k] += same * coefficient
        result[k - 1] += down * coefficient
    return result[:-1]


def multiples(source: Sequence[Step], target: Sequence[Step], start: Series, tidy: Tidy = as_is) -> Iterator[Series]:
    """Yield start·R_0, start·R_1, … as series in the target basis, where R is the source basis.

    With start = 1 this changes the basis. With start = Q_j and one basis it is a row of the multiplication table.
    """
    previous: Series = []
    current = start
    yield current
    for up, same, down in source:
        terms = itertools.zip_longest(times_x(target, current), current, previous, fillvalue=0)
        previous, current = current, [tidy((raised - same * c - down * p) / up) for raised, c, p in terms]
        yield current


def combination(coefficients: Series, parts: Iterator[Series], tidy: Tidy = as_is) -> Series:
    """Return Σ coefficient_k·part_k."""
    total: Series = []
    for coefficient, part in zip(coefficients, parts, strict=False):
        total = [old + coefficient * new for old, new in itertools.zip_longest(total, part, fillvalue=0)]
    return [tidy(entry) for entry in total]


def mixed_moments(
    source: Sequence[Step], target: Sequence[Step], moments: Series, tidy: Tidy = as_is
) -> Iterator[Series]:
    """Yield the rows ⟨R_j Q_k⟩, k = 0, 1, …, given the moments ⟨Q_k⟩; R is the source basis and Q the target.

    Each row is one entry shorter than the last, since both sides of ⟨x R_j·Q_k⟩ = ⟨R_j·x Q_k⟩ raise a degree.
    This applies the multiplication table in O(n²) operations, without storing its O(n³) entries.
    """
    previous, row = [0] * len(moments), list(moments)
    yield row
    for up, same, down in source[: len(moments) - 1]:
        neighbours = zip(target, [0, *row], row, row[1:], previous, strict=False)
        following = [
            tidy((a * right + (b - same) * middle + c * left - down * above) / up)
            for (a, b, c), left, middle, right, above in neighbours
        ]
        previous, row = row, following
        yield row


def changed_moments(source: Sequence[Step], target: Sequence[Step], moments: Series, tidy: Tidy = as_is) -> Series:
    """Return the moments ⟨R_j⟩ in the source basis, given the moments ⟨Q_k⟩ in the target basis."""
    return [row[0] for row in mixed_moments(source, target, moments, tidy)]


def product_matrix(steps: Sequence[Step], moments: Series, size: int, tidy: Tidy = as_is) -> list[Series]:
    """Return the matrix ⟨Q_j Q_k⟩ of order `size`, given 2·size − 1 moments ⟨Q_m⟩."""
    upper = [row[:size] for row in itertools.islice(mixed_moments(steps, steps, moments, tidy), size)]
    return [[upper[min(j, k)][max(j, k)] for k in range(size)] for j in range(size)]
