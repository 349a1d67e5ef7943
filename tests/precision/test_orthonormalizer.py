"""The Gram–Schmidt basis in balls."""

import math

import pytest
from flint import arb, arb_mat, fmpq

from lebesgue_exact.errors import Imprecise, InputError
from lebesgue_exact.precision.balls import orthonormalizer
from lebesgue_exact.precision.context import working


def hilbert(size):
    return arb_mat([[fmpq(1, j + k + 1) for k in range(size)] for j in range(size)])


def test_hilberts_matrix_gives_legendres_polynomials_and_loses_its_condition_number_once():
    """Its condition number is about 2^145."""
    with working(256):
        change = orthonormalizer(hilbert(30), "H")
    with working(512):
        for j in range(30):
            for k in range(30):
                true = (-1) ** (j + k) * math.comb(j, k) * math.comb(j + k, k) * arb(2 * j + 1).sqrt()
                assert change[j, k].contains(true) and change[j, k].rel_accuracy_bits() > 90


def test_only_balls_may_call_a_matrix_indefinite():
    with working(64):
        with pytest.raises(Imprecise):
            orthonormalizer(hilbert(30), "H")
        with pytest.raises(InputError, match="H is not positive definite"):
            orthonormalizer(arb_mat([[1, 2], [2, 1]]), "H")
