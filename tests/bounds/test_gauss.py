"""The bounds of a Gauss rule's nodes and weights, and of the roots of a polynomial, from poor guesses."""

import mpmath as mp
import pytest
from flint import arb, arb_poly, fmpq, fmpq_poly

from lebesgue_exact.eigen import classical, graded, tridiagonal
from lebesgue_exact.errors import Imprecise
from lebesgue_exact.gauss import roots
from lebesgue_exact.moments import poles
from lebesgue_exact.moments.recurrence import Recurrence
from lebesgue_exact.precision.context import working

from . import guards, holds

LAGUERRE = [1, 3, 5, 7, 9, 11], [1, 1, 4, 9, 16, 25]


@pytest.fixture(autouse=True)
def many_bits():
    with working(100):
        yield


def recurrence(alpha, beta):
    return Recurrence(list(map(fmpq, alpha)), list(map(fmpq, beta)))


def true_pairs(alpha, beta):
    """The nodes and weights by Golub and Welsch's method, in mpmath."""
    matrix = mp.diag(alpha)
    for k in range(1, len(alpha)):
        matrix[k, k - 1] = matrix[k - 1, k] = mp.sqrt(beta[k])
    values, columns = mp.eigsy(matrix)
    return list(values), [beta[0] * entry**2 for entry in columns[0, :]]


def pairs_with_one_poor_node(monkeypatch, steps, row, error):
    guesses = [arb(node) + (error if k == row else 0) for k, node in enumerate(true_pairs(*steps)[0])]
    monkeypatch.setattr(tridiagonal, "_newton", lambda *task: guesses.pop(0).mid())
    return tridiagonal.gauss_pairs(recurrence(*steps))


def assert_hold(balls, values, bits):
    assert all(
        holds(ball, value) and ball.rel_accuracy_bits() > bits for ball, value in zip(balls, values, strict=True)
    )


@guards(poles.root_radius)
@guards(poles.root_radius, off=lambda degree, value, slope: (value / slope).abs_upper())
def test_a_node_is_enclosed_from_a_poor_guess(monkeypatch):
    nodes, _ = pairs_with_one_poor_node(monkeypatch, LAGUERRE, 5, 1e-4)
    assert_hold(nodes[5:], true_pairs(*LAGUERRE)[0][5:], 12)


@guards(tridiagonal._other_residues)
def test_a_weight_whose_residue_is_small(monkeypatch):
    steps = [0, 10, 20, 30], [1, 1, 1, 1]  # the first eigenvector has almost nothing in its last coordinate
    _, weights = pairs_with_one_poor_node(monkeypatch, steps, 0, 1e-12)
    assert_hold(weights[:1], true_pairs(*steps)[1][:1], 10)


@guards(tridiagonal._slope_change)
def test_a_weight_whose_residue_is_nearly_1(monkeypatch):
    """All other nodes lie to one side, at about one distance, so the slope changes as fast as it can."""
    steps = [0, 0, 0, 100], [1, 1, 1, 1]
    _, weights = pairs_with_one_poor_node(monkeypatch, steps, 3, 1e-3)
    assert_hold(weights[3:], true_pairs(*steps)[1][3:], 8)


@pytest.mark.parametrize("error", [0.05, 0.966, 2], ids=["θ is above 1/8", "on the next node", "out of order"])
def test_a_guess_that_is_too_poor_for_a_weight_is_rejected(monkeypatch, error):
    with pytest.raises(Imprecise, match="told apart"):
        pairs_with_one_poor_node(monkeypatch, LAGUERRE, 0, error)


@guards(graded._node_radius)
def test_graded_nodes_are_enclosed_from_poor_guesses(monkeypatch):
    steps = [1, 10**3, 10**6, 10**9], [1, 10**2, 10**8, 10**14]
    monkeypatch.setattr(graded._Matrix, "refined", lambda matrix, x, row, bits: (x * (1 + 1e-6)).mid())
    with working(20):
        nodes, weights = graded.graded_pairs(recurrence(*steps))
    true_nodes, true_weights = true_pairs(*steps)
    assert_hold(nodes + weights, true_nodes + true_weights, 10)


def test_a_graded_node_that_is_found_twice_is_rejected(monkeypatch):
    guesses = graded._guesses
    monkeypatch.setattr(graded, "_guesses", lambda *steps: [guesses(*steps)[k] for k in (0, 1, 1, 3, 4, 5)])
    assert graded.graded_pairs(recurrence(*LAGUERRE)) is None


def legendre_near_a_root():
    """A short series of P_40, the point that it is about, and the polynomial itself."""
    p = arb_poly(fmpq_poly.legendre_p(40).coeffs())
    point = (arb.legendre_p_root(40, 12) + 1e-12).mid()
    return classical.Equation(([1, 0, -1], [0, -2]), p).near(point, p(point), p.derivative()(point)), point


@guards(classical._taylor_rest)
def test_a_short_series_encloses_the_polynomial_far_from_its_root():
    (value, slope, _), point = legendre_near_a_root()
    x = (point + 1e-4).mid()
    true = x.legendre_p(40)
    assert_hold([value(x), slope(x)], [true, 40 * (x.legendre_p(39) - x * true) / (1 - x * x)], 10)


def test_a_point_beyond_the_reach_of_a_series_is_rejected():
    functions, point = legendre_near_a_root()
    for function in functions:
        with pytest.raises(Imprecise, match="strayed"):
            function(point + 0.01)


def roots_from_guesses(monkeypatch, coefficients, guesses):
    monkeypatch.setattr(roots, "_real_guesses", lambda poly: guesses and list(map(arb, guesses)))
    return roots.all_real_roots(arb_poly(coefficients))


@guards(poles.root_radius)
def test_real_roots_are_enclosed_from_poor_guesses(monkeypatch):
    assert_hold(roots_from_guesses(monkeypatch, [-6, 11, -6, 1], [0.999, 2.001, 3.001]), [1, 2, 3], 6)


@guards(poles.root_radius)
def test_a_complex_root_of_the_midpoints_is_not_enough(monkeypatch):
    """x² + c has the roots ±i/10 at the middle of the ball of c, but real ones at its end."""
    assert roots_from_guesses(monkeypatch, [arb(0.01, 0.001), 0, 1], None) is None
    with pytest.raises(Imprecise):
        roots_from_guesses(monkeypatch, [arb(0.01, 0.02), 0, 1], None)


@pytest.mark.parametrize(
    ("coefficients", "guesses"),
    [([-6, 11, -6, 1], [0.999, 1.001, 3]), ([-6, 11, -6, 1], [1, 2]), ([1, 0, 1], [-1, 1]), ([-1, 0, 1], [0, 1])],
    ids=["one root twice", "a root missing", "complex roots", "no slope"],
)
def test_guesses_whose_discs_do_not_isolate_all_roots_are_rejected(monkeypatch, coefficients, guesses):
    with pytest.raises(Imprecise, match="real and distinct"):
        roots_from_guesses(monkeypatch, coefficients, guesses)
