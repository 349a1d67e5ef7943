"""The eigensolver, on matrices whose spectrum is known by construction and against mpmath."""

import pickle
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

from ..reference import assert_digits, texts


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
            groups = certified(Approximation.measured(guesses, rough, arb_mat(matrix)))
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
        ([[1j]], None, r"not Hermitian: A\[0\]\[0\] is not real"),
        ([[1, 2j], [2j, 1]], None, r"not Hermitian: A\[1\]\[0\] is not the conjugate of A\[0\]\[1\]"),
        (np.eye(2), [[3, "1+I"], ["2-I", 3]], r"B is not Hermitian: B\[1\]\[0\]"),
        (np.eye(2), [[1, 2j], [-2j, 1]], "not positive definite"),
        (np.eye(2), [[1, 1j], [-1j, 1]], "singular"),
        ([[1, 1j], [-1j]], None, "square"),
        ([[1, 1j], [-1j, 1]], np.eye(3), "order 2 but B has order 3"),
        ([[complex(1, np.inf)]], None, r"imaginary part of A\[0\]\[0\] must be a finite"),
        ([["sin(I)"]], None, "cannot split"),
        ([["x*I"]], None, "constant"),
        ([["1/(1+I*I)"]], None, "zero|undefined|finite"),
        ([["(1+I)^(10^9)"]], None, "too large"),
        ([["(pi+I)^9999"]], None, "too large"),
        ([["((2+I)^9999)^9999"]], None, "too large"),
        ([[sympy.Float(2) ** 10**9 * sympy.I]], None, "too large"),
    ],
)
def test_refusals(a, b, cause):
    with pytest.raises(le.InputError, match=cause):
        le.eigh(a, b)


def hermitian(n, draw):
    half = mp.matrix([[mp.mpc(draw.randint(-9, 9), draw.randint(-9, 9)) for _ in range(n)] for _ in range(n)])
    return half + half.H


def circulant(*row):
    return [[row[k - j] for k in range(len(row))] for j in range(len(row))]


def assert_matches_eighe(found, a, b=None):
    """Compare with the Cholesky factors of mpmath's projectors. What is zero there must print as 0."""
    a, tiny = mp.matrix(a), mp.mpf(10) ** (-mp.mp.dps // 2)
    change = mp.eye(a.rows) if b is None else mp.cholesky(mp.matrix(b)) ** -1
    values, columns = mp.eighe(change * a * change.H)
    starts = [k for k in range(a.rows) if k == 0 or values[k] - values[k - 1] > tiny]
    groups = list(zip(starts, [*starts[1:], a.rows], strict=True))
    assert found.multiplicities == tuple(stop - start for start, stop in groups)
    assert_digits(found.values, [values[k] for k in starts])
    vectors = []
    for start, stop in groups:
        basis = change.H * columns[:, start:stop]
        rest = basis * basis.H
        for k in range(a.rows):
            if rest[k, k].real > tiny:
                vectors.append(rest[:, k] / mp.sqrt(rest[k, k].real))
                rest -= vectors[-1] * vectors[-1].H
    for own, true in zip(found.vectors, vectors, strict=True):
        assert_digits(own.real, map(mp.re, true))
        assert_digits(own.imag, map(mp.im, true))


@pytest.mark.parametrize("n", [2, 3, 5, 9])
def test_hermitian_pencils_match_mpmath(n):
    draw = random.Random(n)
    a, root = hermitian(n, draw), hermitian(n, draw)
    b = root * root + mp.eye(n)
    for pencil in (a,), (a, b), (a.apply(mp.re), b), (a, b.apply(mp.re)), (b, b):
        found = le.eigh(*pencil, digits=30)
        assert found.guarantee == "proved"
        assert_matches_eighe(found, *pencil)


PAULI_Y = np.array([[0, -1j], [1j, 0]])
DENSE = np.array([[1, 2 - 1j, 1j], [2 + 1j, 0, 3], [-1j, 3, -2]])
EVERYDAY = {
    "pauli": PAULI_Y,
    "two spins": np.kron(PAULI_Y, [[0, 1], [1, 0]]) + np.kron(np.eye(2), PAULI_Y),
    "tridiagonal": 2 * np.eye(7) + 1j * np.eye(7, k=1) - 1j * np.eye(7, k=-1),
    "mixed tridiagonal": [[2, 1j, 0], [-1j, 2, 1 + 1j], [0, 1 - 1j, 2]],
    "circulant": circulant(1, 2 + 1j, 3j, 5, -3j, 2 - 1j),
    "ring": circulant(0, 1j, 0, 0, 0, 0, 0, -1j),
    "ring of twelve": circulant(0, 1 + 1j, *[0] * 9, 1 - 1j),
    "equal blocks": np.kron(np.eye(2), DENSE),
    "repeated cubic roots": np.kron(np.ones((3, 3)) + np.eye(3), DENSE),
    "rank one": np.outer([0, 1, 1j, 2 - 1j, 1], [0, 1, -1j, 2 + 1j, 1]),
}


@pytest.mark.parametrize("name", EVERYDAY)
def test_zero_parts_of_everyday_matrices_are_proved(name):
    found = le.eigh(EVERYDAY[name], digits=20)
    assert found.guarantee == "proved"
    assert_matches_eighe(found, np.array(EVERYDAY[name]).tolist())


def test_zero_parts_are_proved_in_seeded_sparse_pencils():
    draw = random.Random(11)
    for _ in range(40):
        n = draw.randint(2, 6)
        a, b = (np.array([[draw.choice([0, 0, 0, 0, 1, 1j, -1j]) for _ in range(n)] for _ in range(n)]) for _ in "ab")
        a = a.astype(complex)
        a[0, 1], a[1, 0] = 1j, 0
        a, b = (a + a.conj().T).tolist(), draw.choice([None, (b @ b.conj().T + np.eye(n)).tolist()])
        found = le.eigh(a, b, digits=15)
        assert found.guarantee == "proved"
        assert_matches_eighe(found, a, b)


def test_common_irrational_factors_do_not_hinder_proof():
    a, b = sympy.Matrix(circulant(0, 1 + sympy.I, 2, 1 - sympy.I)), sympy.Matrix(circulant(3, sympy.I, 0, -sympy.I))
    a, b = (sympy.sqrt(2) * a).expand(), sympy.pi * b
    found = le.eigh(a, b, digits=20)
    assert found.guarantee == "proved"
    assert_matches_eighe(found, a.evalf(mp.mp.dps).tolist(), b.evalf(mp.mp.dps).tolist())


def test_a_zero_that_no_algebra_reaches_is_bounded():
    found = le.eigh(circulant("pi", "1+E*I", "1-E*I"), digits=10)
    assert (found.values.guarantee, found.guarantee) == ("proved", "bounded")
    assert {(entry.column[-4:], entry.question) for entry in found.undecided} == {("imag", "zero")}
    assert_matches_eighe(found, circulant(mp.pi, 1 + mp.e * 1j, 1 - mp.e * 1j))


@mp.workdps(400)
def test_a_tiny_part_is_not_taken_for_zero():
    tiny = mp.mpf(2) ** -100
    a = mp.matrix(circulant(0, 1j, 1, -1j))
    a[0, 1], a[1, 0] = tiny + 1j, tiny - 1j
    a += mp.diag([0, 1, 0, 3])
    found = le.eigh(a, digits=10)
    assert found.guarantee == "proved"
    assert any(0 < abs(part) < 1e-25 for vector in found.vectors for part in (*vector.real, *vector.imag))
    assert_matches_eighe(found, a)


def test_a_complex_cluster_keeps_its_rows():
    found = le.eigh([[1, "1e-120*(3+4*I)"], ["1e-120*(3-4*I)", 1]], digits=3)
    assert (found.guarantee, found.multiplicities) == ("proved", (1, 1))
    assert texts(found.vectors[1]) == ["(7.07e-1+0j)", "(4.24e-1-5.66e-1j)"]


def test_ties_in_complex_vectors_are_proved():
    vector = np.array([1, 1j, -1, -1j] * 4)
    found = le.eigh(np.outer(vector, vector.conj()), digits=1)
    assert texts(found.vectors[-1]) == ["(2e-1+0j)", "(0+2e-1j)", "(-2e-1+0j)", "(0-2e-1j)"] * 4
    assert found.guarantee == "proved"


@pytest.mark.parametrize(
    ("above", "below", "value"),
    [
        ("2-3j", "(2+3J)", lambda: mp.mpc(2, -3)),
        ("1/3+2*I", "1/3 - 2j", lambda: mp.mpf(1) / 3 + 2j),
        ("0.1j", "0.1/I", lambda: mp.mpc(0, "0.1")),
        ("(1+2*I)^3", "125*(1+2*I)^-3", lambda: mp.mpc(-11, -2)),
        ("exp(I*pi/7)^100", "exp(-2*I*pi/7)", lambda: mp.expjpi(mp.mpf(2) / 7)),
        ("exp(I*pi/5)", "e^(-I*pi/5)", lambda: mp.expjpi(mp.mpf(1) / 5)),
        (sympy.sqrt(2) * sympy.I, -sympy.sqrt(-2), lambda: mp.sqrt(-2)),
        (sympy.exp(1 + sympy.I), sympy.exp(1 - sympy.I), lambda: mp.exp(1 + 1j)),
        (np.complex64(0.5 + 2j), np.clongdouble(0.5 - 2j), lambda: mp.mpc(0.5, 2)),
        (0.1 + 0.2j, 0.1 - 0.2 * sympy.I, lambda: mp.mpc(0.1, 0.2)),
    ],
)
def test_spellings_of_complex_entries(above, below, value):
    found = le.eigh([[1, above], [below, 4]], digits=25)
    assert found.guarantee == "proved"
    assert_matches_eighe(found, [[1, value()], [mp.conj(value()), 4]])


def test_complex_input_with_no_imaginary_part_is_real_input():
    real = le.eigh([[2, 1], [1, 3]], digits=10)
    for matrix in np.array([[2, 1], [1, 3]], complex), [[mp.mpc(2), "-I*I"], ["1+0j", "3+I*(sqrt(4)-2)"]]:
        found = le.eigh(matrix, np.eye(2, dtype=complex), digits=10)
        assert found == real
        assert isinstance(found.vectors[0][0], mp.mpf)


def test_complex_entries_are_mpc_numbers_that_keep_their_digits():
    found = le.eigh([[0, 3 + 4j], [3 - 4j, 0]], digits=20)
    with mp.workdps(5):
        entry = pickle.loads(pickle.dumps(found)).vectors[1][1]
        assert isinstance(entry, mp.mpc)
        assert str(entry) == repr(entry) == f"{entry}" == "(4.2426406871192851464e-1-5.6568542494923801952e-1j)"
        assert (entry.guarantee, entry.imag.guarantee, entry.undecided) == ("proved", "proved", None)
        assert f"{entry:<14.2f}" == "(0.42-0.57j)  "
        assert type(entry + 1) is mp.mpc
    assert entry == found.vectors[1][1]
    assert abs(entry - (3 - 4j) / mp.sqrt(50)) < 1e-20
    assert np.array(found.vectors, complex)[1, 1] == pytest.approx((3 - 4j) / 50**0.5)
