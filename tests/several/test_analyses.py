"""The paper's constructions in two variables."""

import dataclasses

import mpmath as mp
import pytest
from matplotlib.figure import Figure

import lebesgue_exact as le

from ..reference import assert_digits, texts
from .reference import Spectrum, assert_rule, chebyshev, classical, grid, legendre, tensor, total

POINTS = [(k % 5, k * k % 7) for k in range(20)]
SETTINGS = {
    "tensor": ("legendre on [0, 1] * legendre on [0, 2]", {"n": (3, 2)}, tensor(3, 2)),
    "total degree": ("legendre on [0, 1] * legendre on [0, 2]", {"degree": 1}, total(1)),
    "sample": (le.measures.from_points(POINTS), {"degree": 2}, total(2)),
}


def f(x, y):
    return mp.exp(x * y / mp.mpf(4)) + x


@pytest.fixture(scope="module", params=SETTINGS)
def both(request):
    measure, size, powers = SETTINGS[request.param]
    with mp.workdps(30):
        atoms = grid(legendre(24, 0, 1), legendre(24, 0, 2)) if isinstance(measure, str) else [(p, 1) for p in POINTS]
        return le.lebesgue_quadrature("exp(x*y/4) + x", measure, digits=7, **size), Spectrum(f, atoms, powers)


def test_eigenfunctions_positions_and_estimates(both):
    (rule, expected), point = both, (0.25, 1.5)
    assert_digits([psi(point) for psi in rule.eigenfunctions], expected.psi(point))
    assert_digits(rule.eigenfunctions[1].coefficients("monomial"), expected.vectors[1])
    assert_digits([place[1] for place in rule.positions], expected.expectations(lambda x, y: y))
    shares = [value**2 for value in expected.psi(point)]
    assert_digits(rule.radon_nikodym([point]), [mp.fdot(shares, expected.nodes) / mp.fsum(shares)])
    assert_digits([rule.christoffel_function(point)], [expected.kernel(*point)])


def test_theorem_1_and_the_variance(both):
    rule, expected = both
    integral = expected.integral(lambda x, y: f(x, y) * (x * y + x * x - 3))
    assert_digits([rule.integrate_f_times("x*y + x^2 - 3")], [integral])
    assert mp.almosteq(mp.fdot(rule.nodes, rule.polynomial_weights("x*y + x^2 - 3")), integral, 1e-5)
    assert_digits([rule.matrix_element("x", "1 + y")], [expected.integral(lambda x, y: f(x, y) * x * (1 + y))])
    residual = expected.integral(lambda x, y: f(x, y) ** 2) - mp.fdot([v * v for v in expected.nodes], expected.weights)
    assert_digits([rule.variance_expansion().residual], [residual])
    with pytest.raises(le.InputError, match=r"has the term y\*\*5, which is not a product of two members"):
        rule.integrate_f_times("y^5")


def test_christoffel_weights_and_spectrum(both):
    rule, expected = both
    assert_digits(rule.christoffel_weights, expected.expectations(expected.kernel))
    own = le.lebesgue_quadrature("christoffel", rule.problem.measure, rule.problem.n, 7, degree=rule.problem.degree)
    with mp.workdps(24):
        assert_rule(own, Spectrum(expected.kernel, expected.atoms, expected.powers))


def test_clusters_and_histograms(both):
    rule, expected = both
    mass, first, second, third = (mp.fdot([v**k for v in expected.nodes], expected.weights) for k in range(4))
    a, b = mp.lu_solve([[mass, first], [first, second]], [-second, -third])  # the monic polynomial of degree 2
    assert_digits(rule.clusters(2).nodes, sorted(mp.polyroots([1, b, a])))
    assert_digits(rule.histogram(1).totals, [mass])


def test_verify_holds_and_can_fail(both):
    rule, _ = both
    verdicts = [check.verdict for check in le.verify(rule).checks]
    assert (verdicts.count("holds"), verdicts.count("not applicable")) == (len(verdicts) - 2, 2)
    assert not le.verify(dataclasses.replace(rule, weights=type(rule.weights)(rule.weights[::-1]))).passed


def test_a_density_matrix_has_its_polynomial_on_the_diagonal():
    rho = le.density_matrix("1 + x*y^2", "legendre * laguerre", (2, 2), 10)
    assert texts([rho(("1/2", 3), ("1/2", 3)), rho.trace]) == ["5.500000000e+0", "2.000000000e+0"]
    rule = le.lebesgue_quadrature("x + y", "legendre * laguerre", (2, 2), 10)
    assert str(le.spur(rule, rho)) == "3.333333333e+0"  # ⟨y⟩ + ⟨x²·y²⟩ = 2 + 4/3


def test_the_density_of_one_measure_against_another():
    rule = le.radon_nikodym_spectrum(
        "(weight x on [0, 1]) * (weight 1 + x on [0, 2])", SETTINGS["tensor"][0], (2, 3), 15
    )
    assert_rule(rule, Spectrum(lambda x, y: x * (1 + y), grid(legendre(4, 0, 1), legendre(4, 0, 2)), tensor(2, 3)))


SAMPLES = [[(k, k * k % 7) for k in range(6)], [(9 - k * k % 5, mp.mpf(k) / 2) for k in range(-3, 5)]]


def sample(points):
    return le.measures.from_points([(a, str(b)) for a, b in points], range(1, len(points) + 1))


def weighted(points):
    return [(point, k) for k, point in enumerate(points, 1)]


@pytest.mark.parametrize(
    "pair",
    [
        lambda: [(sample(points), weighted(points)) for points in SAMPLES],
        lambda: [
            (sample(SAMPLES[0]).normalized(), [(point, mp.mpf(k) / 21) for point, k in weighted(SAMPLES[0])]),
            ("legendre on [0, 2] * hermite", grid(legendre(3, 0, 2), classical("hermite", 3))),
        ],
        lambda: [
            ("(chebyshev + dirac(3)) * uniform(1, 2)", grid([*chebyshev(3), (3, 1)], legendre(3, 1, 2))),
            (sample(SAMPLES[1]), weighted(SAMPLES[1])),
        ],
    ],
    ids=["sample by sample", "sample by product", "product by sample"],
)
def test_a_density_whose_moments_move_to_the_frames_of_the_other_measure(pair):
    """On the atoms of both measures, those of ν have a tiny weight and a huge f."""
    (nu, above), (mu, below) = pair()
    tiny, points = mp.mpf(10) ** -40, {point for point, _ in above}
    assert not points & {point for point, _ in below}
    atoms = below + [(point, tiny * weight) for point, weight in above]
    expected = Spectrum(lambda *point: 1 / tiny if point in points else 0, atoms, tensor(2, 2))
    assert_rule(le.radon_nikodym_spectrum(nu, mu, (2, 2), 15), expected)


def test_uncertain_moments_of_a_factor_limit_the_digits():
    rough = le.measures.from_moments([2, 0, "2/3", 0, "2/5"], uncertainty="1e-8") * le.measures.legendre()
    expected = Spectrum(lambda x, y: x + 2 * y + 5, grid(legendre(4), legendre(4)), tensor(2, 2))
    assert_rule(le.lebesgue_quadrature("x + 2*y + 5", rough, (2, 2), 4), expected)
    with pytest.raises(le.PrecisionError, match="uncertainty"):
        le.lebesgue_quadrature("x + 2*y + 5", rough, (2, 2), 12)


def test_pictures():
    rule = le.lebesgue_quadrature("x^2 + y", "legendre * hermite", (2, 2), 5)
    ax = Figure().add_subplot()
    rule.plot(ax)
    assert ax.collections[1].levels == pytest.approx(rule.to_numpy()[0], rel=1e-4)
    ax = Figure().add_subplot()
    rule.eigenfunctions[0].plot(ax)
    assert ax.collections[0].get_array().shape == (80, 80)
    ax, tensor_rule = Figure().add_subplot(), le.gauss_quadrature("legendre * hermite", (2, 3), 5)
    tensor_rule.plot(ax)
    assert sorted(ax.collections[0].get_offsets().round(3).tolist()) == tensor_rule.to_numpy()[0].round(3).tolist()
