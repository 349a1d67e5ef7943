"""The bounds of eigenvalues and eigenvectors. The matrices are small enough for their spectra to be plain."""

import pytest
from flint import arb, arb_mat, fmpq

from lebesgue_exact.eigen import certify, refine, solve, states
from lebesgue_exact.eigen.certify import Group, certified
from lebesgue_exact.eigen.refine import Approximation
from lebesgue_exact.errors import Imprecise
from lebesgue_exact.precision.context import working

from . import guards, holds

DIAGONAL = [[0, 0], [0, 1]]
IDENTITY = [[1, 0], [0, 1]]


@pytest.fixture(autouse=True)
def many_bits():
    with working(200):
        yield


def from_guesses(matrix, values, vectors):
    return certified(Approximation.measured(list(map(arb, values)), arb_mat(vectors), arb_mat(matrix)))


def after_a_step(matrix, values, vectors):
    step = refine._newton_step(list(map(arb, values)), arb_mat(vectors), arb_mat(matrix), 200, paired=False)
    return certified(refine._bounded(step, paired=False))


def assert_holds(balls, values, radius):
    assert all(holds(ball, value) and ball.rad() < radius for ball, value in zip(balls, values, strict=True))


@guards(refine._row_norms)
@guards(certify._value_radius)
@guards(certify._value_radius, off=lambda residual, defect: residual)
def test_a_poor_eigenvalue_with_a_short_vector():
    first, _ = from_guesses(DIAGONAL, [0.001, 1], [[0.9, 0], [0, 1]])
    assert_holds([first.value], [0], 0.00101)


@guards(certify._off_centre)
def test_a_cluster_holds_the_eigenvalues_beside_its_centre():
    (cluster,) = from_guesses([[0, 0], [0, 0.001]], [0, 0.0011], IDENTITY)
    assert_holds([cluster.value] * 2, [0, 0.001], 0.003)


@guards(certify._defect)
@guards(certify._polar_distance)
def test_an_eigenvector_that_is_too_long():
    first, _ = from_guesses(DIAGONAL, [0, 1], [[1.01, 0], [0, 1]])
    assert_holds(first.vectors[0], [1, 0], 0.03)


@guards(certify._defect)
def test_the_vectors_of_a_cluster_are_not_orthogonal():
    angle = arb(0.01)
    (cluster,) = from_guesses(IDENTITY, [1, 1], [[1, 0], [angle.sin(), angle.cos()]])
    cosine, sine = (angle / 2).cos(), (angle / 2).sin()  # the nearest orthonormal pair shares the error out
    assert_holds([*cluster.vectors[0], *cluster.vectors[1]], [cosine, -sine, sine, cosine], 0.02)


@guards(certify._sin_theta)
@guards(certify._polar_distance, off=lambda defect, s: defect)
def test_an_eigenvector_that_is_turned():
    """The guess errs by the chord 2·sin(θ/2), all in one coordinate. That is a little more than s = sin θ."""
    cosine, sine = arb(0.005).cos(), arb(0.005).sin()
    matrix = [[sine * sine, -sine * cosine], [-sine * cosine, cosine * cosine]]
    first, _ = from_guesses(matrix, [0, 1], [[cosine, -sine], [-sine, cosine]])
    assert_holds(first.vectors[0], [cosine, sine], 0.0102)
    _, last = from_guesses(matrix, [0, 1], [[cosine, sine], [sine, cosine]])  # its neighbour is below it
    assert_holds(last.vectors[0], [-sine, cosine], 0.0102)


@guards(certify._sin_theta, off=lambda group, neighbours: group.residual / abs(neighbours[0].centre - group.centre))
def test_a_neighbour_may_be_nearer_than_its_guess():
    cosine, sine = arb(0.0001).cos(), arb(0.0001).sin()
    first, _ = from_guesses(DIAGONAL, [0, 1.01], [[cosine, sine], [0, 1]])
    assert_holds(first.vectors[0], [1, 0], 0.000101)


@guards(refine._residual_after)
def test_a_newton_step_leaves_an_error_in_the_eigenvalues():
    groups = after_a_step([[0, 0.001], [0.001, 1]], [0, 1], IDENTITY)
    root = (fmpq(1, 4) + arb(0.001) ** 2).sqrt()
    assert_holds([group.value for group in groups], [0.5 - root, 0.5 + root], 2e-5)


@guards(refine._defect_after)
def test_a_newton_step_leaves_an_error_in_the_lengths():
    first, _ = after_a_step(DIAGONAL, [0, 1], [[1.01, 0], [0, 1]])
    assert_holds(first.vectors[0], [1, 0], 0.001)


@guards(solve._hull, off=lambda values: values[0])
def test_a_cluster_from_two_blocks_holds_the_eigenvalues_of_both():
    (cluster,) = solve.spectrum_of(arb_mat([[arb(1, 0.01), 0], [0, arb(1.015, 0.01)]]))
    assert_holds([cluster.value] * 2, [0.99, 1.025], 0.02)


@guards(states._spread)
def test_a_function_of_a_cluster_mixes_its_vectors():
    """The matrix [[1, 0.01], [0.01, 1]] has its eigenvalues in the ball, and the unit vectors span their space."""
    cluster = Group(arb(1, 0.01), [[arb(1), arb(0)], [arb(0), arb(1)]])
    image = states.Eigenstates([cluster], frozenset([0]), None).apply([cluster.value], [arb(100), arb(0)])
    assert_holds(image, [100, 1], 4)


@pytest.mark.parametrize("values", [[0.4, 0.6], [1, 0]])
def test_guesses_that_overlap_or_are_out_of_order_make_one_cluster(values):
    (cluster,) = from_guesses(DIAGONAL, values, IDENTITY if values[0] < values[1] else IDENTITY[::-1])
    assert_holds([cluster.value] * 2, [0, 1], 3)


@pytest.mark.parametrize("vectors", [[[1, 0], [1, 0]], [[0, 0], [0, 1]], [[1.2, 0], [0, 1]]], ids=str)
def test_guesses_that_are_far_from_orthonormal_are_rejected(vectors):
    with pytest.raises(Imprecise, match="not independent"):
        from_guesses(DIAGONAL, [0, vectors[1][1]], vectors)


def test_a_matrix_that_is_not_finite_is_rejected():
    with pytest.raises(Imprecise, match="not enclosed"):
        from_guesses([[0, 0], [0, arb(1, arb.pos_inf())]], [0, 1], IDENTITY)
