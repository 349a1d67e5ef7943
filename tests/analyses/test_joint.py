"""Joint distributions, against projectors from mpmath's eigensolver."""

import dataclasses
import math
import pickle
from fractions import Fraction

import mpmath as mp
import pytest
import sympy
from flint import fmpq_poly

import lebesgue_exact as le
from lebesgue_exact.display.results import Rows
from lebesgue_exact.eigen.pairs import _have_common_roots
from lebesgue_exact.precision.values import Values

from ..reference import assert_digits, texts
from ..several.reference import Spectrum, chebyshev, classical, grid, legendre, tensor, total

M = le.measures
SQUARE = M.product("legendre", "legendre")


def function(text):
    compiled = sympy.lambdify(sympy.symbols("x y"), sympy.sympify(text), "mpmath")
    return lambda x, y=0: compiled(x, y)


def expected(f, g, atoms, powers, rho=None):
    """Return the rows of Σ ⟨ψ|ρ|φ⟩⟨φ|ψ⟩. `rho` takes the first spectrum to the matrix ⟨x^j|ρ|x^k⟩."""
    first, second = (Spectrum(function(text), atoms, powers) for text in (f, g))
    gram = first.gram
    matrix = gram[:, 0] * gram[0, :] if rho is None else gram if rho == "identity" else rho(first)
    lines = [[(u.T * matrix * v)[0] * (u.T * gram * v)[0] for v in second.vectors] for u in first.vectors]
    columns = zip(*map(second.by_row, lines), strict=True)
    return list(zip(*map(first.by_row, columns), strict=True))


def joint(f, g, measure, n=None, digits=12, rho=None, **options):
    return le.joint_distribution(*(le.lebesgue_quadrature(h, measure, n, digits, **options) for h in (f, g)), rho)


def assert_table(found, table):
    assert (found.guarantee, found.undecided) == ("proved", ())
    for row, true in zip(found.weights, table, strict=True):
        assert_digits(row, true)
    assert le.verify(found).passed


POINTS = [(mp.mpf(k), mp.mpf(w)) for k, w in ((0, 1), (1, 2), (3, 1), (4, 5))]
LINES = {
    "legendre": ("legendre", lambda: legendre(30)),
    "chebyshev": ("chebyshev", lambda: chebyshev(12)),
    "hermite": ("hermite", lambda: classical("hermite", 12)),
    "points": (M.from_points([0, 1, 3, 4], [1, 2, 1, 5]), lambda: POINTS),
}


@pytest.mark.parametrize("rho", [None, "identity"])
@pytest.mark.parametrize(
    ("f", "g", "name", "n", "zeros"),
    [
        ("x**3 + x**2", "x**2 + x", "legendre", 4, 0),
        ("exp(x)", "sin(3*x) + x**2", "legendre", 5, 0),
        ("exp(x)", "exp(x)", "legendre", 4, 12),  # the same f twice
        ("exp(x) + x", "pi - sqrt(2)*(x + exp(x))", "legendre", 3, 6),
        ("sin(x)", "x", "legendre", 2, 2),  # two odd matrices of order 2
        ("cos(x)", "x**2", "legendre", 4, 8),  # parity
        ("sin(x)", "cos(x)", "legendre", 5, 2),
        ("x", "x**2", "legendre", 6, 12),  # on one parity, the matrix of x² is the square of that of x
        ("x", "2 - pi*x**2", "chebyshev", 5, 6),
        ("x**2", "x", "hermite", 5, 6),
        ("exp(x)", "sin(x)", "points", 4, 12),  # as many points as functions
        ("3", "exp(x)", "legendre", 3, 0),
    ],
)
def test_every_digit_and_every_zero_is_proved(f, g, name, n, zeros, rho):
    measure, atoms = LINES[name]
    found = joint(f, g, measure, n, rho=rho)
    assert_table(found, expected(f, g, grid(atoms()), tensor(n), rho))
    count = sum(texts(row).count("0") for row in found.weights)
    assert count == zeros if rho else count >= zeros


@pytest.mark.parametrize("rho", [None, "identity"])
@pytest.mark.parametrize(
    ("f", "g", "n", "degree"),
    [("x**2 + y**2", "x*y", (3, 3), None), ("x", "y", (3, 2), None), ("x + y", "x*y", None, 2)],
)
def test_repeated_nodes_in_two_variables(f, g, n, degree, rho):
    atoms, powers = grid(legendre(5), legendre(5)), tensor(*n) if n else total(degree)
    assert_table(joint(f, g, SQUARE, n, rho=rho, degree=degree), expected(f, g, atoms, powers, rho))


@pytest.mark.parametrize(
    ("f", "g", "points", "zeros"),
    [
        ("exp(x*y) + x + y", "sin(x + y)", [0, 1, 3], 6),  # one state of each is antisymmetric
        ("sin(x - y)", "exp(x*y)", [0, 1, 3], 1),  # the exchange keeps only the middle node of f
        ("exp(x) + y", "exp(x)*y", [0, 1, 3], 12),  # Kronecker products that commute
        ("sin(x) + y", "exp(x)*y", [0, 1, 3], 8),  # only y commutes with both
        ("exp(x)", "sin(x)*y", [1, 3], 4),  # on two points, any two functions of x commute
    ],
)
def test_zeros_of_irrational_problems_in_two_variables(f, g, points, zeros):
    axis, atoms = M.from_points(points), [(mp.mpf(point), 1) for point in points]
    found = joint(f, g, M.product(axis, axis), (2, 2), rho="identity")
    assert_table(found, expected(f, g, grid(atoms, atoms), tensor(2, 2), "identity"))
    assert sum(texts(row).count("0") for row in found.weights) >= zeros


def test_other_density_matrices():
    atoms, rules = grid(legendre(50)), [le.lebesgue_quadrature(f, "legendre", 3, 8) for f in ("x", "x**2")]
    for rho, matrix in [
        ("christoffel", lambda s: s.matrix(s.kernel)),
        (le.pure_state("x + 1", "legendre", 3), lambda s: (v := s.gram[:, 0] + s.gram[:, 1]) * v.T),
        (le.lebesgue_quadrature("x**3 + 2", "legendre", 3), lambda s: s.matrix(lambda x: x**3 + 2)),
        ([[2, 0, 0], [0, 0, 0], [0, 0, 0]], None),
    ]:
        assert_table(le.joint_distribution(*rules, rho), expected("x", "x**2", atoms, tensor(3), matrix))


def test_ties_go_to_even():
    """With as many points as functions, a weight is the mass of the points that have both values."""
    sample = M.from_points(range(5), ["0.25", "0.35", "0.15", "0.2", "0.45"])
    found = joint([1, 1, 2, 2, 2], [1, 2, 1, 2, 2], sample, 5, 1)
    assert (found.guarantee, list(map(texts, found.weights))) == ("proved", [["2e-1", "4e-1"], ["2e-1", "6e-1"]])
    same = joint("exp(x)", "exp(x)", M.from_points(range(2), ["0.25", "0.35"]), 2, 1)
    assert (same.guarantee, list(map(texts, same.weights))) == ("proved", [["2e-1", "0"], ["0", "4e-1"]])


@pytest.mark.parametrize(("f", "g"), [("exp(x)", "exp(x) + x**2/10**40"), ("x", "x**2 + x/10**40")])
def test_a_tiny_weight_is_no_zero(f, g):
    found = joint(f, g, "legendre", 4, 6, "identity")
    with mp.workdps(220):
        assert_table(found, expected(f, g, grid(legendre(40)), tensor(4), "identity"))
    assert 0 < min(map(min, found.weights)) < 1e-70


def test_common_roots_are_counted_over_the_field_of_an_eigenvalue():
    root, modulus = fmpq_poly([0, 1]), fmpq_poly([-2, 0, 1])  # λ = √2
    quartic = [fmpq_poly([c]) for c in (6, 0, -5, 0, 1)]  # (μ² − 2)(μ² − 3)
    for polynomial, count in [([-root, root**0], 1), ([3 * root, -3 * root**0, -root, root**0], 3), ([root * 0], 4)]:
        assert [k for k in range(1, 5) if _have_common_roots(polynomial, quartic, modulus, k)] == [count]
    assert not _have_common_roots([root + 1, root**0], quartic, modulus, 1)


def test_matrices_and_attributes():
    columns = {"one": [1, 1, 1, 1], "a": [0, 1, 0, 1]}
    rules = [le.attribute_quadrature(f, columns, digits=3) for f in ([1, 2, 3, 6], [5, 1, 7, 1])]
    assert [list(row) for row in le.joint_distribution(*rules).weights] == [[0, 2], [2, 0]]
    rules = [le.quadrature_from_matrices(a, [[1, 0], [0, 1]], 5) for a in ([[1, 0], [0, 2]], [[0, 2], [2, 3]])]
    assert_table(le.joint_distribution(*rules, "identity"), [[Fraction(k, 5) for k in row] for row in ((4, 1), (1, 4))])


def test_the_guarantee_is_the_weaker_and_lowers_neither_rule():
    gauss, sampled = le.gauss_quadrature("legendre", 3, 30), le.lebesgue_quadrature(math.exp, "legendre", 3, 8)
    table = expected("x", "exp(x)", grid(legendre(20)), tensor(3))
    for rules, true in ((gauss, sampled), table), ((sampled, gauss), zip(*table, strict=True)):
        found = le.joint_distribution(*rules)
        assert found.weights.guarantee == "estimated" and "can only be sampled" in str(found)
        assert len(str(found.weights[0][0])) == len("1.2345678e-1")
        assert_digits(sum(found.weights, ()), sum(true, ()))
    assert gauss.christoffel_weights.guarantee == "proved"
    cluster = joint("sin(x)**2 + cos(x)**2", "x", "legendre", 2)
    assert cluster.weights.guarantee == "bounded" and {doubt.question for doubt in cluster.undecided} == {"cluster"}
    assert list(cluster.weights[0]) == [1, 1] and le.verify(cluster).passed


def test_uncertain_moments_limit_the_digits():
    def rule(f_moments, digits, **options):
        return le.quadrature_from_moments([2, 0, "2/3"], f_moments, digits=digits, **options)

    exact, rough = rule([0, "2/3", 0], 20), rule(["2/3", "2/3", "2/5"], 3, f_uncertainty="1e-8")
    found = le.joint_distribution(exact, rough)
    assert_digits(sum(found.weights, ()), sum(expected("x", "x**2 + x", grid(legendre(4)), tensor(2)), ()))


@pytest.mark.parametrize("rho", [None, "identity", "christoffel"])
def test_verify_sees_one_wrong_weight(rho):
    found, other = (joint(f, "x**2 + x", "legendre", 3, rho=rho) for f in ("exp(x)", "exp(x) + x**3/10**7"))
    table = list(map(list, found.weights))
    table[1][1] = other.weights[1][1]
    report = le.verify(dataclasses.replace(found, weights=Rows(map(Values, table))))
    assert [check.verdict for check in report.checks] == ["fails"] * 3
    assert not le.verify(dataclasses.replace(found, weights=Rows(found.weights[1:]))).passed


def test_verify_sees_the_product_of_the_margins():
    """For x and −x the weights lie on a diagonal. Those of x and x have the same margins."""
    found = dataclasses.replace(joint("x", "-x", "legendre", 3), weights=joint("x", "x", "legendre", 3).weights)
    assert [check.verdict for check in le.verify(found).checks] == ["holds", "holds", "fails"]


def test_it_shows_itself_and_pickles():
    found = joint("x", "x**2", "legendre", 4, rho="identity")
    copy = pickle.loads(pickle.dumps(found))
    assert copy.weights == found.weights and le.verify(copy).passed
    for text in (str(copy), copy._repr_html_(), str(copy.weights)):
        assert "f = x and g = x**2, under the identity, for legendre" in text and "guarantee: proved" in text


@pytest.mark.parametrize(
    ("other", "rho", "message"),
    [
        (
            lambda: le.gauss_quadrature("chebyshev", 3),
            None,
            "on one measure, but they have 'legendre .* and 'chebyshev",
        ),
        (lambda: le.gauss_quadrature("legendre", 3, on=(0, 1)), None, "on one measure"),
        (lambda: le.gauss_quadrature("legendre", 4), None, "one basis, but they have n = 3 and n = 4"),
        (lambda: le.gauss_quadrature("legendre", 3, kind="lobatto"), None, "not the spectrum of an operator"),
        (lambda: le.gauss_quadrature(SQUARE, (3, 1)), None, "a tensor rule is not"),
        (lambda: "x", None, "rule_g must be a numeric Rule"),
        (lambda: le.gauss_quadrature("legendre", 3), "unit", 'rho must be "identity"'),
        (lambda: le.gauss_quadrature("legendre", 3), [[1]], "order 3, not 1"),
    ],
)
def test_refusals(other, rho, message):
    with pytest.raises(le.InputError, match=message):
        le.joint_distribution(le.gauss_quadrature("legendre", 3), other(), rho)


def test_bases_and_data_that_only_look_alike_are_refused():
    pairs = [
        [le.lebesgue_quadrature("x", SQUARE, n, 5) for n in ((3, 2), (2, 3))],
        [le.gauss_quadrature(M.from_points(points), 2, 5) for points in ([0, 1, 2], [0, 1, 3])],
        [le.quadrature_from_matrices([[1, 0], [0, 2]], [[1, 0], [0, 1]], means=m) for m in ([1, 0], [0, 1])],
        [le.attribute_quadrature([1, 2], dict([("a", [1, 1]), ("b", [0, 1])][::step])) for step in (1, -1)],
    ]
    for pair, message in zip(pairs, ("3x2 and n = 2x3", "data differ", "data differ", "order"), strict=True):
        with pytest.raises(le.InputError, match=message):
            le.joint_distribution(*pair)
