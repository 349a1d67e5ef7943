"""Functions that do not separate."""

import mpmath as mp
import pytest

import lebesgue_exact as le

from .reference import Spectrum, assert_rule, chebyshev, classical, grid, legendre, tensor, total

UNIT_SQUARE = "legendre on [0, 1] * legendre on [0, 1]"


def from_moments(moment):
    """Return a rule on [0, 1]² with weights such that it gives these moments up to degree 4 in each variable."""
    points = [mp.mpf(k) / 4 for k in range(5)]
    inverse = mp.matrix([[p**k for p in points] for k in range(5)]) ** -1
    return points, inverse * mp.matrix([[moment(i, j) for j in range(5)] for i in range(5)]) * inverse.T


def expected_on_the_unit_square(f_moment, powers):
    points, masses = from_moments(lambda i, j: mp.mpf(1) / ((i + 1) * (j + 1)))
    of_f = from_moments(f_moment)[1]
    atoms = [((points[i], points[j]), masses[i, j]) for i, j in tensor(5, 5)]
    return Spectrum(lambda x, y: of_f[int(4 * x), int(4 * y)] / masses[int(4 * x), int(4 * y)], atoms, powers)


def test_an_entire_function_against_its_series():
    def of_f(i, j):
        return mp.fsum(1 / (mp.factorial(k) * (i + k + 1) * (j + k + 1)) for k in range(60)) + mp.mpf(1) / (
            (i + 2) * (j + 1)
        )

    assert_rule(
        le.lebesgue_quadrature("exp(x*y) + x", UNIT_SQUARE, (3, 2), 40), expected_on_the_unit_square(of_f, tensor(3, 2))
    )


def test_a_pole_near_a_corner():
    def of_f(i, j):
        """Integrate along the lines x + y = s, where the integral of x^i·y^j is a polynomial in s."""

        def along(s):
            return mp.fsum(w * x**i * (s - x) ** j for x, w in legendre_on(max(0, s - 1), min(1, s))) / (s + shift)

        return mp.quad(along, [0, 1, 2])

    def legendre_on(lower, upper):
        return [(lower + (upper - lower) * p, (upper - lower) * w) for p, w in rule]

    with mp.workdps(22):
        shift, rule = 1 / mp.mpf(100), legendre(5, 0, 1)
        expected = expected_on_the_unit_square(of_f, total(1))
        assert_rule(le.lebesgue_quadrature("1/(x + y + 1/100)", UNIT_SQUARE, degree=1, digits=12), expected)


def test_a_narrow_peak_is_not_missed():
    rule = le.lebesgue_quadrature("1 + 1e4*exp(-1e4*((x - 1/3)^2 + (y - x*x)^2))", "legendre * legendre", (1, 1), 8)
    assert (str(rule.nodes[0]), rule.guarantee) == ("1.7853982e+0", "proved")  # 1 + π/4


@pytest.mark.parametrize(
    ("text", "f", "measure", "rules"),
    [
        (
            "sin(x*y + x)",
            lambda x, y: mp.sin(x * y + x),
            "chebyshev * legendre on [0, 2]",
            lambda: (chebyshev(22), legendre(14, 0, 2)),
        ),
        (
            "exp(x*y)",
            lambda x, y: mp.exp(x * y),
            "legendre on [0, 1] * hermite",
            lambda: (legendre(14, 0, 1), classical("hermite", 18)),
        ),
        (
            "exp(x*y/8) + x",
            lambda x, y: mp.exp(x * y / 8) + x,
            "hermite * hermite",
            lambda: [classical("hermite", 20)] * 2,
        ),
        (
            "cos(x*y/8)",
            lambda x, y: mp.cos(x * y / 8),
            "legendre on [0, 1] * laguerre",
            lambda: (legendre(14, 0, 1), classical("laguerre", 22)),
        ),
        (
            "exp(abs(x)*y)",
            lambda x, y: mp.exp(abs(x) * y),
            "legendre on [-1, 2] * (uniform(0, 1)/2 + dirac(2))",
            lambda: (legendre(14, -1, 0) + legendre(16, 0, 2), [(p, w / 2) for p, w in legendre(14, 0, 1)] + [(2, 1)]),
        ),
        (
            "exp(-x*y/4)",
            lambda x, y: mp.exp(-x * y / 4),
            "poisson(2) * legendre on [0, 1]",
            lambda: ([(k, mp.exp(-2) * 2**k / mp.factorial(k)) for k in range(40)], legendre(14, 0, 1)),
        ),
    ],
)
def test_other_measures_and_infinite_intervals(text, f, measure, rules):
    assert_rule(le.lebesgue_quadrature(text, measure, (2, 2), 16), Spectrum(f, grid(*rules()), tensor(2, 2)))


def test_three_variables_of_which_two_or_all_are_tied():
    atoms = grid(legendre(10, 0, 1), legendre(10, 0, 1), legendre(8, -1, 0) + legendre(8, 0, 1))
    rule = le.lebesgue_quadrature("exp(x*y*z) + cos(x*y)*abs(z) + x", UNIT_SQUARE + " * legendre", degree=1, digits=12)
    assert_rule(rule, Spectrum(lambda x, y, z: mp.exp(x * y * z) + mp.cos(x * y) * abs(z) + x, atoms, total(1, 3)))


def test_a_power_of_a_ball_about_zero():
    rule = le.lebesgue_quadrature("1/((x - y)^2 + 9) + x", "chebyshev * chebyshev", (2, 2), 12)
    assert_rule(
        rule, Spectrum(lambda x, y: 1 / ((x - y) ** 2 + 9) + x, grid(chebyshev(18), chebyshev(18)), tensor(2, 2))
    )


@pytest.mark.parametrize(
    ("f", "measure", "cause"),
    [
        ("abs(x - y)", UNIT_SQUARE, "not analytic near x = 1, y = 1"),
        ("sqrt(x + y)", UNIT_SQUARE, "not analytic near x = 0, y = 0"),
        ("log(x + y - 3)", UNIT_SQUARE, "undefined"),
        ("exp(3*x*y)", "hermite * hermite", "its moments may not exist"),
        ("log(1000 + x + y)", "hermite * hermite", "no bound of 'log"),
        ("sin(x*sqrt(y + 1000))", "hermite * hermite", "undefined"),
        ("sin(x/(y - 300))", "legendre * poisson(1)", "undefined.* at y = 300"),
        ("cos(x*((y - 300)/(y - 300)))", "legendre * poisson(1)", "undefined.* at y = 300"),
        ("cos(y/(x - 300))", "(hermite + 1e-300*dirac(300)) * legendre", "undefined.* at x = 300"),
        ("1/(1000 + x + y)", "hermite * hermite", "no bound of"),
        ("sqrt(1000 + x + y)", "hermite * hermite", "no bound of"),
        ("(1 + x^2 + y^2)^sin(y)", "hermite * hermite", "no bound of"),
        ("exp(sqrt(1 + x^2 + y^2))", "hermite * hermite", "of the exponential of"),
        ("Max(x*y, -1000)", "hermite * hermite", "kink or a jump"),
        (
            "exp(x*y)",
            le.measures.from_moments([1, 0, 1], on=(-2, 2)) * le.measures.legendre(),
            "only the averages of polynomials",
        ),
        (lambda x, y: x * y, UNIT_SQUARE, "cannot be a Python callable"),
    ],
)
def test_what_cannot_be_bounded_is_refused(f, measure, cause):
    with pytest.raises(le.LebesgueError, match=cause):
        le.lebesgue_quadrature(f, measure, (2, 2), 10)


def test_a_gap_between_the_atoms_does_not_matter():
    atoms = grid(legendre(8, 0, 1), [(k, 1 / (mp.e * mp.factorial(k))) for k in range(30)])
    rule = le.lebesgue_quadrature("sin(x/(y - 601/2))", "legendre on [0, 1] * poisson(1)", (1, 1), 10)
    assert_rule(rule, Spectrum(lambda x, y: mp.sin(x / (y - 300.5)), atoms, tensor(1, 1)))
