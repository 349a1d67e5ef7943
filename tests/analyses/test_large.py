"""The routes that derived results take for large n, against their defining identities."""

import mpmath as mp
import pytest

import lebesgue_exact as le
from lebesgue_exact.analyses import density
from lebesgue_exact.eigen.spectrum import Spectrum


@pytest.mark.parametrize(("measure", "P"), [("laguerre", "1 + x^48"), ("legendre", "2 - x^2"), ("poisson(3)", "x + 1")])
def test_a_large_density_matrix_is_that_of_the_general_system(measure, P, monkeypatch):
    rho = le.density_matrix(P, measure, 25, 20)
    assert rho.guarantee == "proved"
    with mp.workdps(30):
        assert mp.almosteq(mp.mpf(str(rho(2, 2))), {"1 + x^48": 1 + 2**48, "2 - x^2": -2, "x + 1": 3}[P], 1e-19)
    monkeypatch.setattr(density, "_FEWEST_FOR_NODES", 26)
    assert str(le.density_matrix(P, measure, 25, 20).values) == str(rho.values)


@pytest.mark.parametrize("measure", ["hermite", "jacobi(1/2, 2)"])
def test_the_clusters_of_a_gauss_rule_are_a_smaller_one_and_need_no_eigenvectors(measure, monkeypatch):
    monkeypatch.setattr(Spectrum, "states", None)
    clusters, small = le.gauss_quadrature(measure, 60, 20).clusters(3), le.gauss_quadrature(measure, 3, 20)
    assert clusters.guarantee == "proved"
    assert (str(clusters.nodes), str(clusters.weights)) == (str(small.nodes), str(small.weights))


def test_a_pure_state_has_a_proved_null_space_at_any_size():
    """⟨(1 + x)²⟩ is 8/3 under Legendre's weight, 5 under the normal law, and 9 at the point."""
    mixture = le.measures.legendre() + le.measures.normal(1, 1) + le.measures.dirac(2)
    rho = le.pure_state("1 + x", mixture, 100, 5)
    assert (rho.guarantee, rho.multiplicities, list(map(str, rho.values))) == ("proved", (99, 1), ["0", "1.6667e+1"])
