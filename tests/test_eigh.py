"""The eigensolver, on matrices whose spectrum is known by construction and against mpmath."""

import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy
from flint import arb, arb_mat, fmpq, fmpq_mat

import lebesgue_exact as le
from lebesgue_exact.eigen.certify import certified
from lebesgue_exact.eigen.refine import Approximation
from lebesgue_exact.eigen.solve import spectrum_of
from lebesgue_exact.precision.balls import dot
from lebesgue_exact.precision.context import working

from .reference import assert_digits, texts


def with_spectrum(values, draw):
    """Return Q·diag(values)·Qᵀ and the columns of Q, a rational orthogonal matrix from Cayley's transform."""
    n = len(values)
    upper = fmpq_mat([[draw.choice([-3, -2, -1, 1, 2, 3]) * (j < k) for k in range(n)] for j in range(n)])
    unit = fmpq_mat([[int(j == k) for k in range(n)] for j in range(n)])
    q = (unit - upper + upper.transpose()) * (unit + upper - upper.transpose()).inv()
    diagonal = fmpq_mat([[values[j] * (j == k) for k in range(n)] for j in range(n)])
    return q * diagonal * q.transpose(), q.transpose().tolist()


def fraction(value):
    return Fraction(int(value.p), int(value.q))


def test_enclosures_hold_the_truth_and_are_narrow():
    draw = random.Random(5)
    for _ in range(60):
        gaps = [
            fmpq(draw.randint(1, 9), 2 ** draw.choice([0, 0, 0, 20, 45, 90])) * draw.choice([1, 1, 1, 0])
            for _ in range(draw.randint(1, 9))
        ]
        values = [sum(gaps[:k], fmpq(-3)) for k in range(len(gaps) + 1)]
        (matrix, vectors), bits = with_spectrum(values, draw), draw.choice([64, 200, 400])
        with working(bits):
            groups, start = spectrum_of(arb_mat(matrix)), 0
            for value, basis in groups:
                for true, vector in list(zip(values, vectors, strict=True))[start : start + len(basis)]:
                    length = sum(dot(vector, own) * dot(vector, own) for own in basis)  # it lies in their span
                    assert not (value < true or value > true)
                    assert length.contains(1)
                    assert bits == 64 or length.rad() < arb(2) ** (110 - bits)
                assert arb(value).rad() < arb(2) ** (30 - bits)
                start += len(basis)
        assert start == len(values)
        assert bits == 64 or len(groups) == len(set(values))


def test_the_proof_holds_for_poor_guesses_too():
    draw = random.Random(6)
    for _ in range(40):
        values = [fmpq(k) for k in range(5)]
        matrix, vectors = with_spectrum(values, draw)
        with working(100):
            rough = arb_mat([[float(entry) + draw.uniform(-1e-4, 1e-4) for entry in vector] for vector in vectors])
            guesses = [arb(float(value) + draw.uniform(-1e-3, 1e-3)) for value in values]
            groups = certified(Approximation(guesses, rough, rough * arb_mat(matrix)))
            for (value, (found,)), true, vector in zip(groups, values, vectors, strict=True):
                assert value.contains(arb(true))
                assert all(
                    ball.overlaps(arb(entry)) and ball.rad() < 0.01 for ball, entry in zip(found, vector, strict=True)
                )


def test_a_cluster_1e_minus_120_wide_keeps_its_rows_and_its_vectors():
    values = [fmpq(-1), fmpq(1), 1 + fmpq(1, 10**120), 1 + fmpq(3, 10**120), fmpq(2)]
    matrix, vectors = with_spectrum(values, random.Random(7))
    found = le.eigh(matrix.tolist(), digits=25)
    assert (found.guarantee, found.multiplicities) == ("proved", (1,) * 5)
    assert_digits(found.values, map(fraction, values))
    for own, true in zip(found.vectors, vectors, strict=True):
        side = 1 if next(filter(None, true)) > 0 else -1
        assert_digits(own, [side * fraction(entry) for entry in true])


def test_a_repeated_eigenvalue_gets_one_row_and_an_echelon_basis():
    found = le.eigh([[1] * 3] * 3, digits=10)
    assert (texts(found.values), found.multiplicities, found.guarantee) == (["0", "3.000000000e+0"], (2, 1), "proved")
    for own, true in zip(found.vectors, [(2, -1, -1), (0, 1, -1), (1, 1, 1)], strict=True):
        assert_digits(own, [entry / mp.norm(true) for entry in true])


def test_a_repeated_irrational_eigenvalue_is_proved():
    turn = with_spectrum([0] * 4, random.Random(8))[1]
    matrix = (
        fmpq_mat(turn) * fmpq_mat([[1, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 0]]) * fmpq_mat(turn).transpose()
    )
    found = le.eigh(matrix.tolist(), digits=20)
    assert (found.multiplicities, found.guarantee) == ((2, 2), "proved")
    assert_digits(found.values, [1 - mp.phi, mp.phi])


def test_zeros_and_ties_in_vectors_are_proved():
    path = le.eigh([[2, 1, 0], [1, 2, 1], [0, 1, 2]], digits=5)
    assert (texts(path.vectors[1]), path.guarantee) == (["7.0711e-1", "0", "-7.0711e-1"], "proved")
    flat = le.eigh(np.ones((16, 16)) + np.eye(16), digits=1)
    assert texts(flat.vectors[-1]) == ["2e-1"] * 16
    assert flat.vectors[-1].guarantee == "proved"


def test_a_tie_is_not_credited_to_its_neighbour():
    found = le.eigh([[Fraction(1, 4), 0], [0, Fraction(1, 4) + Fraction(1, 7 * 2**49)]], digits=1)
    assert texts(found.values) == ["2e-1", "3e-1"]


def test_the_generalized_problem_matches_mpmath():
    draw, n = random.Random(9), 7
    a = mp.matrix([[draw.randint(-9, 9) for _ in range(n)] for _ in range(n)])
    a, b = a + a.T, sympy.Matrix(n, n, lambda j, k: sympy.Rational(1, j + k + 1))
    change = mp.cholesky(mp.hilbert(n)) ** -1
    values, columns = mp.eigsy(change * a * change.T)
    found = le.eigh(a, b, digits=30)
    assert found.guarantee == "proved"
    assert_digits(found.values, values)
    for i, own in enumerate(found.vectors):
        true = change.T * columns[:, i]
        assert_digits(own, true * mp.sign(true[0]))


def test_an_undecidable_cluster_is_one_bounded_row():
    found = le.eigh([["sin(1)**2 + cos(1)**2", 0], [0, 1]], digits=5)
    assert (found.guarantee, found.multiplicities, found.undecided[0].question) == ("bounded", (2,), "cluster")


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        ([[1, 2], [3, 4]], None, "not symmetric"),
        ([[1, 2]], None, "square"),
        ([], None, "square"),
        (np.eye(2), [[1, 2], [2, 1]], "not positive definite"),
        (np.eye(2), [["1/3", 1], [1, 3]], "singular"),
        (np.eye(2), np.eye(3), "order"),
        ([[np.nan]], None, "finite"),
        ([[1j]], None, "real"),
    ],
)
def test_refusals(a, b, cause):
    with pytest.raises(le.InputError, match=cause):
        le.eigh(a, b)
