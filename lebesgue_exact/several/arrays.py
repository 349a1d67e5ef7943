"""Arrays with one axis for each variable, kept as flat lists in the order of NumPy's entries."""

import functools
import itertools
import operator
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import arb_mat

from ..bases.powers import Exponents
from ..precision.balls import Scalar, matrix_of

Table: TypeAlias = Sequence[Sequence[Scalar]]


def product_of(factors: Iterable[Scalar]) -> Scalar:
    """Return the product of one or more numbers."""
    return functools.reduce(operator.mul, factors)


def contracted(array: Sequence[Scalar], tables: Sequence[Table], matrix: Any = arb_mat) -> list[Scalar]:
    """Return Σ_ij… A[a][i]·B[b][j]⋯array[i, j, …] for the tables A, B, …, by one product of matrices for each."""
    entries = list(array)
    for table in tables:
        length = len(table[0])
        along = matrix(len(table), length, [entry for row in table for entry in row])
        # The transpose moves the new axis to the end, so the next one comes first.
        entries = (along * matrix(length, len(entries) // length, entries)).transpose().entries()
    return entries


def power_table(first: Sequence[Scalar], bases: Sequence[Scalar], count: int) -> list[list[Scalar]]:
    """Return the rows first_i·base_i^k for k < count."""
    rows = itertools.accumulate(range(count - 1), lambda row, _: list(map(operator.mul, row, bases)), initial=first)
    return list(map(list, rows))


def kronecker(tables: Sequence[Table], exponents: Sequence[Exponents]) -> arb_mat:
    """Return the matrix A[j_x][k_x]·B[j_y][k_y]⋯ of the tables A, B, …, for j and k among some exponents."""
    columns = zip(*exponents, strict=True)
    factors = [np.array(table, object)[np.ix_(index, index)] for table, index in zip(tables, columns, strict=True)]
    return matrix_of(product_of(factors).tolist())


def outer(vectors: Sequence[Sequence[Scalar]], exponents: Sequence[Exponents]) -> list[Scalar]:
    """Return a[j_x]·b[j_y]⋯ of the vectors a, b, …, for each j among some exponents."""
    return [product_of(map(operator.getitem, vectors, each)) for each in exponents]


def extents(exponents: Sequence[Exponents]) -> list[int]:
    """Return the shape of the least array that has an entry for each of some exponents."""
    return [max(column) + 1 for column in zip(*exponents, strict=True)]
