"""What is derived from a rule keeps its conventions, and leaves the rule as it was."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest

import lebesgue_exact as le

from ..reference import assert_digits


@pytest.mark.filterwarnings("ignore:no combination")
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_eigenfunctions_have_positive_means_in_any_basis(order):
    table, f = np.array([[0, -1, -2, -5, 3], [1, 1, 1, 1, 1], [2, 0, -7, 1, 1]])[list(order)], [3, 1, 4, 1, 5]
    for basis in (table, -table, table[:2]):
        means = basis.sum(axis=1)
        for rule in (
            le.attribute_quadrature(f, basis.T.tolist(), digits=20),
            le.quadrature_from_matrices((basis * f) @ basis.T, basis @ basis.T, 20, means=means),
        ):
            found = [mp.fdot(psi.coefficients(), means.tolist()) for psi in rule.eigenfunctions]
            assert [float(mean) for mean in found] == pytest.approx([math.sqrt(w) for w in rule.weights], rel=1e-12)


def test_the_first_eigenfunction_of_a_repeated_node_takes_the_whole_mean():
    unit = np.eye(3, dtype=int)
    rule = le.quadrature_from_matrices(np.diag([1, 1, 2]), unit, 10, means=[-3, 4, -1])
    found = [[float(c) for c in psi.coefficients()] for psi in rule.eigenfunctions]
    assert found == [[-0.6, 0.8, 0], [0.8, 0.6, 0], [0, 0, -1]]


@pytest.mark.parametrize(
    "use",
    [
        le.spur,
        lambda rule, other: rule.weights_under(other),
        lambda rule, other: rule.clusters(2, other),
    ],
)
@pytest.mark.parametrize("f", [mp.exp, math.exp])
def test_a_callable_lowers_only_the_results_that_use_it(use, f):
    rule, other = (le.lebesgue_quadrature(g, "legendre", 3, 6) for g in ("x^2+x", f))
    assert [use(rule, other).guarantee for _ in range(2)] == ["estimated"] * 2
    after = [rule.radon_nikodym("1/2"), rule.christoffel_weights, rule.eigenfunctions[0](0), le.spur(rule)]
    assert {result.guarantee for result in after} == {"proved"}


@pytest.mark.parametrize("size", ["1e-5", "1e-40", "1e-300"])
def test_clusters_refuse_a_negative_weight_of_any_size(size):
    measure = le.measures.from_points([-1, 0, 1])
    rule = le.lebesgue_quadrature([1, 2, 3], measure, 3, 10)
    with pytest.raises(le.InputError, match="negative weight"):
        rule.clusters(2, le.density_matrix(f"x^2-{size}", measure, 3, 10))
    clusters = rule.clusters(2, le.density_matrix(f"x^2+{size}", measure, 3, 10))
    # The weights 1 + ε, ε, 1 + ε have the mean 2 and the variance (2 + 2ε)/(2 + 3ε).
    spread = mp.sqrt((2 + 2 * mp.mpf(size)) / (2 + 3 * mp.mpf(size)))
    assert_digits(clusters.nodes, [2 - spread, 2 + spread])
    assert clusters.guarantee == "proved"


def test_clusters_are_not_proved_while_a_weight_may_be_negative():
    measure = le.measures.from_points([-1, 0, 1])
    rule = le.lebesgue_quadrature([1, 2, 3], measure, 3, 10)
    assert rule.clusters(1, le.density_matrix("x^2", measure, 3, 10)).guarantee == "proved"
    gauss = le.gauss_quadrature("legendre", 5, 10)  # its middle node has the weight 0 under the same P
    assert gauss.clusters(2, le.density_matrix("x^2", "legendre", 5, 10)).guarantee == "proved"
    measure = le.measures.from_points(["-pi", "1", "e"])
    rule = le.lebesgue_quadrature([1, 2, 3], measure, 3, 10)
    assert rule.clusters(1, le.density_matrix("(x-1)^2-1e-3000", measure, 3, 10)).guarantee == "bounded"


@pytest.mark.parametrize("f", [[5, -1, 5, 4], [5, 0, 5, 4], [0, 1, 5, 4]])
def test_a_relative_rate_needs_f_to_be_positive_at_every_row(f):
    with pytest.warns(le.LebesgueWarning, match=f"not positive at x = {f.index(min(f))}"):
        assert le.relaxation([0, 1, 2, 3], f, 2, 10).relative_rate is None


def test_the_polynomial_weights_are_those_of_the_division_by_the_last_member():
    rule = le.lebesgue_quadrature("exp(x)", "legendre", 3, 30)

    def overlap(g, psi):
        return mp.quad(lambda t: g(t) * mp.polyval(psi[::-1], t), [-1, 1])

    # x⁴ = (x² + 1/3)·(x² − 1/3) + 1/9, and x² − 1/3 is a multiple of p_2.
    for psi, weight in zip(rule.eigenfunctions, rule.polynomial_weights("x^4"), strict=True):
        terms, third = psi.coefficients("monomial"), mp.mpf(1) / 3
        high = overlap(lambda t, c=third: t * t + c, terms) * overlap(lambda t, c=third: t * t - c, terms)
        assert abs(high + overlap(lambda t: 1, terms) ** 2 / 9 - weight) < 1e-27
