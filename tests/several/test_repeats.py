"""Repeated eigenvalues and weights of zero that no rational arithmetic shows."""

import mpmath as mp
import pytest

import lebesgue_exact as le

from ..reference import texts
from .reference import Spectrum, assert_rule, classical, grid, legendre, tensor, total

FUNCTIONS = {
    "cos(x*y)": lambda x, y: mp.cos(x * y),  # all symmetries of the square
    "exp(x*y)": lambda x, y: mp.exp(x * y),  # an exchange that leaves states without weight
    "1 + sin(x*y)": lambda x, y: 1 + mp.sin(x * y),  # a mirror image about 1, which is a repeated node
    "sin(x^3*y - x*y^3) + cos(x*y)": lambda x, y: mp.sin(x**3 * y - x * y**3) + mp.cos(x * y),  # quarter turns only
    "cos(x)": lambda x, y: mp.cos(x),
    "exp(x - y)": lambda x, y: mp.exp(x - y),
    "sin(x) + sin(y)": lambda x, y: mp.sin(x) + mp.sin(y),
    "sin(x)*cos(y)": lambda x, y: mp.sin(x) * mp.cos(y),
    "cos(x)*cos(y)": lambda x, y: mp.cos(x) * mp.cos(y),
}


@pytest.mark.parametrize("text", FUNCTIONS)
def test_on_the_square(text):
    with mp.workdps(30):
        atoms = grid(legendre(14), legendre(14))
        for size, powers in (({"n": (3, 3)}, tensor(3, 3)), ({"degree": 3}, total(3))):
            rule = le.lebesgue_quadrature(text, "legendre * legendre", digits=6, **size)
            assert_rule(rule, Spectrum(FUNCTIONS[text], atoms, powers))


def test_axes_that_differ_only_in_scale_can_be_exchanged():
    rule = le.lebesgue_quadrature("exp(x*y)", "legendre on [0, 1] * legendre on [0, 2]", (2, 2), 15)
    assert texts(rule.weights).count("0") == 1
    assert_rule(rule, Spectrum(FUNCTIONS["exp(x*y)"], grid(legendre(14, 0, 1), legendre(14, 0, 2)), tensor(2, 2)))


def test_the_cube_and_a_variable_that_f_lacks():
    with mp.workdps(30):
        atoms = grid(*[legendre(8)] * 3)
        rule = le.lebesgue_quadrature("cos(x*y*z)", "legendre * legendre * legendre", (2, 2, 2), 6)
        assert rule.multiplicities == (1, 3, 3, 1)
        assert_rule(rule, Spectrum(lambda x, y, z: mp.cos(x * y * z), atoms, tensor(2, 2, 2)))
        rule = le.lebesgue_quadrature("exp(x*z)", "legendre * legendre * legendre", (2, 2, 2), 6)
        assert_rule(rule, Spectrum(lambda x, y, z: mp.exp(x * z), atoms, tensor(2, 2, 2)))


def test_rotations_of_a_gaussian():
    with mp.workdps(40):
        rule = le.lebesgue_quadrature("cos((x^2 + y^2)/16)", "hermite * hermite", degree=2, digits=6)
        atoms = grid(*[classical("hermite", 20)] * 2)
        assert rule.multiplicities == (1, 2, 2, 1)
        assert_rule(rule, Spectrum(lambda x, y: mp.cos((x * x + y * y) / 16), atoms, total(2)))


def test_a_symmetric_sample():
    points = [(i, j) for i, j in tensor(5, 5) if (i, j) != (2, 2)]
    rule = le.lebesgue_quadrature("cos((x - 2)*(y - 2))", le.measures.from_points(points), (3, 3), 15)
    assert 2 in rule.multiplicities
    assert_rule(rule, Spectrum(lambda x, y: mp.cos((x - 2) * (y - 2)), [(p, 1) for p in points], tensor(3, 3)))


def test_as_many_points_as_functions():
    rule = le.lebesgue_quadrature("exp(x)*y", le.measures.from_points(tensor(2, 3)), (2, 3), 15)
    assert_rule(rule, Spectrum(lambda x, y: mp.exp(x) * y, [(p, 1) for p in tensor(2, 3)], tensor(2, 3)))


@pytest.mark.parametrize("f", ["cos(x*y) + 1e-60*x^2", "cos(x) + (1 + 1e-60)*cos(y)", "exp(x) + 1e-60*exp(x*y)"])
def test_a_symmetry_that_is_barely_broken_is_not_taken_for_one(f):
    rule = le.lebesgue_quadrature(f, "legendre * legendre", (2, 2), 8)
    assert (rule.guarantee, rule.multiplicities) == ("proved", (1, 1, 1, 1))


def test_a_coincidence_that_nothing_shows_stays_open():
    # ⟨y·f⟩ is that of y, as the two special functions cancel, but no identity here shows it.
    rule = le.lebesgue_quadrature("x + y + besselj(1/2, 1)*y - sqrt(2/pi)*sin(1)*y", "legendre * legendre", (2, 2), 5)
    assert (rule.guarantee, rule.multiplicities) == ("bounded", (1, 2, 1))


def test_eigenfunctions_have_the_zeros_of_their_symmetry():
    rule = le.lebesgue_quadrature("exp(x*y)", "legendre * legendre", (2, 2), 10, on=(0, 1))
    (odd,) = (psi for psi, weight in zip(rule.eigenfunctions, rule.weights, strict=True) if weight == 0)
    assert texts(odd.coefficients()) == ["0", "7.071067812e-1", "-7.071067812e-1", "0"]
    assert odd.coefficients().guarantee == "proved"
