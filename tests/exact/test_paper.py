"""The paper's constructions in closed form, against the numeric ones, which come by balls and not by algebra."""

import pickle

import pytest
import sympy

import lebesgue_exact as le

from ..reference import assert_digits
from .test_exact import value


def agree(numeric, exact):
    assert_digits(numeric, [value(form, 45) for form in exact])


@pytest.mark.parametrize(
    ("f", "measure", "n"),
    [("x^2 + x + 1", "legendre", 3), ("x + 2", "legendre", 4), ("exp(x)", "chebyshev", 2), ("x^3 + 9", "chebyshev", 3)],
)
def test_weights_estimates_and_clusters(f, measure, n):
    exact, numeric = le.exact_quadrature(f, measure, n), le.lebesgue_quadrature(f, measure, n, 30)
    agree(numeric.christoffel_weights, exact.christoffel_weights)
    for gamma in (-1, 0, 1):
        agree([numeric.radon_nikodym("1/3", gamma)], [exact.radon_nikodym(le.x, gamma).subs(le.x, "1/3")])
    rho = le.exact_density_matrix("2 + x", measure, n), le.density_matrix("2 + x", measure, n, 30)
    agree(numeric.weights_under(rho[1]), exact.weights_under(rho[0]))
    for own, other in [
        (exact.clusters(2), numeric.clusters(2)),
        (exact.clusters(2, rho[0]), numeric.clusters(2, rho[1])),
    ]:
        agree(other.nodes + other.weights + other.p("1/3"), own.nodes + own.weights + own.p("1/3"))
        agree([other.f_rn("1/3"), other.f_rnw("1/3")], [own.f_rn("1/3"), own.f_rnw("1/3")])
    for theorem in (1, 2, 3, 4):
        assert {identity.difference for identity in exact.identities(theorem)} == {0}


@pytest.mark.parametrize(("P", "measure", "n"), [("x^3 - pi", "laguerre", 3), ("christoffel", "legendre", 3)])
def test_density_matrices(P, measure, n):
    exact, numeric = le.exact_density_matrix(P, measure, n), le.density_matrix(P, measure, n, 30)
    agree([*numeric.values, numeric("1/2", 3), numeric.trace], [*exact.values, exact("1/2", 3), exact.trace])
    agree([psi(2) for psi in numeric.eigenfunctions], [psi.xreplace({le.x: 2}) for psi in exact.eigenfunctions])
    assert str(pickle.loads(pickle.dumps(exact))) == str(exact)


def test_a_long_constant_is_still_a_number():
    nodes = le.exact_quadrature("christoffel", "legendre", 3).nodes
    assert sum(nodes) == 2
    for form in (sympy.sympify(str(nodes[1])), nodes[1].doit()):
        assert abs(value(form, 30) - value(nodes[1], 30)) < 1e-25


def test_refusals():
    even = le.exact_quadrature("x^2", "legendre", 3)
    with pytest.raises(le.InputError, match="at most 2"):
        even.clusters(3)
    with pytest.raises(le.InputError, match="positive"):
        le.exact_quadrature("x", "legendre", 2).radon_nikodym(0, gamma=0)
    with pytest.raises(le.InputError, match="one measure"):
        even.weights_under(le.exact_density_matrix(1, "hermite", 3))
    with pytest.raises(le.InputError, match="no eigenproblem"):
        le.exact_quadrature("x", "legendre", 3, kind="radau").radon_nikodym(0)


def test_the_clusters_of_one_rule_do_not_borrow_each_others_algebra():
    def rule():
        return le.exact_quadrature("x^2 + x", "legendre", 3)

    shared, states = rule(), [None, *(le.exact_density_matrix(P, "legendre", 3) for P in ("1 + x^2", "2 + x^4"))]
    choices = [(count, rho) for count in (1, 2) for rho in states]
    together = [shared.clusters(*choice) for choice in choices]
    for choice, found in zip(choices, together, strict=True):
        alone = rule().clusters(*choice)
        assert (found.nodes, found.weights, found.f_rn("1/3")) == (alone.nodes, alone.weights, alone.f_rn("1/3"))
