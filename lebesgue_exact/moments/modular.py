"""Exact power sums of many whole numbers, through small primes.

Modulo a prime p there are only p different points, however many rows there are. So one pass adds up the weights of
each residue, and the powers are taken of p numbers alone. The Chinese remainder theorem then gives the sums.

The arrays hold whole numbers. Each sum that is formed stays below 2^53, so float64 is exact in any order.
"""

import itertools
import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

from ..precision.balls import error_bound
from ..precision.blas import one_thread

Floats: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.int64]

_DIGIT_BITS = 16
_PRIMES_BELOW = 2**16  # so that p products of two residues can be summed
_EXACT_BELOW = 2**53
_GROUP, _BLOCK = 16, 8192  # primes and rows at a time, so that the work stays in the cache
_FEWEST_ROWS, _FEWEST_SUMS = 5000, 24  # below either, plain integer products are as quick


def modular_power_sums(points: Sequence[fmpz], weights: Sequence[fmpz], count: int) -> list[fmpz] | None:
    """Return Σ weight_i·point_i^k for k < count, or None if the job is too small, or its numbers are too long."""
    if len(points) < _FEWEST_ROWS or count < _FEWEST_SUMS:
        return None
    point_bits, weight_bits = (max(map(fmpz.bit_length, column)) for column in (points, weights))
    primes = _primes_beyond(_sum_bits(len(points), weight_bits, point_bits, count - 1))
    terms = len(points) * (max(point_bits, weight_bits) // _DIGIT_BITS + 1)
    if not primes or (terms * primes[-1] << _DIGIT_BITS) >= _EXACT_BELOW:
        return None
    t, g = _digits(points, point_bits), _digits(weights, weight_bits)
    groups = (primes[start : start + _GROUP] for start in range(0, len(primes), _GROUP))
    with one_thread():
        residues = [_sums_over_residues(totals, count) for group in groups for totals in _totals(t, g, group)]
    return _reconstructed(primes, residues)


@error_bound
def _sum_bits(rows: int, weight_bits: int, point_bits: int, degree: int) -> int:
    """Twice rows·max|weight|·max|point|^degree has at most these bits. A modulus beyond that tells all sums apart."""
    return rows.bit_length() + weight_bits + degree * point_bits + 1


def _primes_beyond(bits: int) -> list[int]:
    """Return the first primes whose product exceeds 2^bits, or none if the small ones do not suffice."""
    primes, product = [], 1
    for p in filter(lambda m: fmpz(m).is_prime(), range(2, _PRIMES_BELOW)):
        primes.append(p)
        if (product := product * p).bit_length() > bits:
            return primes
    return []


def _digits(numbers: Sequence[fmpz], bits: int) -> Floats:
    """Return one row for each 16-bit digit, lowest first. The last carries the sign."""
    length = bits // _DIGIT_BITS + 1
    raw = b"".join([int(number).to_bytes(2 * length, "little", signed=True) for number in numbers])
    digits = np.frombuffer(raw, "<u2").reshape(-1, length).T.astype(np.float64, order="C")
    digits[-1] = np.frombuffer(raw, "<i2")[length - 1 :: length]
    return digits


def _totals(t: Floats, g: Floats, primes: list[int]) -> list[Whole]:
    """Return, for each prime, the weight of each residue."""
    places = np.array([[pow(2, _DIGIT_BITS * k, p) for k in range(max(len(t), len(g)))] for p in primes], np.float64)
    totals = [np.zeros(p) for p in primes]
    for start in range(0, t.shape[1], _BLOCK):
        points, weights = (places[:, : len(digits)] @ digits[:, start : start + _BLOCK] for digits in (t, g))
        for total, point, weight in zip(totals, points, weights, strict=True):
            np.add.at(total, _reduced(point, len(total)), weight)
    return [_reduced(total, len(total)) for total in totals]


def _reduced(numbers: Floats | Whole, p: int) -> Whole:
    whole = numbers.astype(np.int64, copy=False)
    return whole - whole // p * p  # NumPy vectorises a division by one number, but not a remainder


def _sums_over_residues(totals: Whole, count: int) -> list[int]:
    """Return numbers congruent to Σ totals_r·r^k. With k = side·i + j they are the entries of a matrix product."""
    side, p = math.isqrt(count - 1) + 1, len(totals)

    def geometric(first: Whole, ratio: Whole, length: int) -> list[Whole]:
        return list(itertools.accumulate([ratio] * (length - 1), lambda a, b: _reduced(a * b, p), initial=first))

    *baby, stride = geometric(np.ones(p, np.int64), np.arange(p), side + 1)
    table = np.array(geometric(totals, stride, side), np.float64) @ np.array(baby, np.float64).T
    return list(table.astype(np.int64).ravel()[:count].tolist())


def _reconstructed(primes: list[int], residues: list[list[int]]) -> list[fmpz]:
    """Return the numbers of least size that have these residues."""
    modulus = math.prod(primes)
    units = [modulus // p * pow(modulus // p % p, -1, p) for p in primes]
    half = modulus // 2
    return [(total + half) % modulus - half for total in (fmpz_mat([units]) * fmpz_mat(residues)).entries()]
