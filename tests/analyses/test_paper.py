"""Each construction of the paper, against the same formula worked in mpmath in the monomials."""

import functools
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import scipy.linalg
from numpy.polynomial import legendre as np_legendre

import lebesgue_exact as le

from ..reference import Spectrum, assert_digits, assert_rule, hankel, moments, number, sample_spectrum, texts

N, DIGITS, POINT = 4, 20, mp.mpf(0.375)
MEASURE = le.measures.jacobi(0, 1, on=(0, 2))


def average(g):
    return mp.quad(lambda x: g(x) * x, [0, 1, 2])


@functools.cache
def both():
    """The rule of exp(x) under x·dx on [0, 2], and its reference."""
    own, of_f = moments(lambda x: x, [0, 2], 2 * N), moments(lambda x: x * mp.exp(x), [0, 2], 2 * N)
    return le.lebesgue_quadrature("exp(x)", MEASURE, N, DIGITS), Spectrum(own, of_f, N), own


def christoffel_matrix(true):
    return hankel(moments(lambda x: x * true.kernel(x), [0, 1, 2], 2 * N - 1), N)


def test_theorem_1():
    rule, true, _ = both()
    assert_digits([rule.integrate_f_times("x**6 - 3*x")], [average(lambda x: mp.exp(x) * (x**6 - 3 * x))])
    assert_digits([rule.matrix_element("x**3", "1 - x**2")], [average(lambda x: mp.exp(x) * x**3 * (1 - x**2))])
    low = [average(lambda x, i=i: x**2 * true.psi(x)[i]) * true.means[i] for i in range(N)]
    assert_digits(rule.polynomial_weights("x**2"), low)
    high = rule.polynomial_weights("x**6")
    assert abs(mp.fdot(high, true.nodes) - average(lambda x: mp.exp(x) * x**6)) < 1e-16
    assert abs(mp.fsum(high) - average(lambda x: x**6)) < 1e-16
    with pytest.raises(le.InputError, match="degree 7, but 2n − 2 is 6"):
        rule.integrate_f_times("x**7")


def test_for_a_gauss_rule_the_polynomial_weights_are_values_times_weights():
    rule, (nodes, weights) = le.gauss_quadrature("hermite", 5, DIGITS), mp.gauss_quadrature(5, "hermite")
    assert_digits(rule.polynomial_weights("x**7 + x"), [(x**7 + x) * w for x, w in zip(nodes, weights, strict=True)])
    assert (str(rule.integrate_f_times("x**2")), str(rule.integrate_f_times("2*x**3 - 3*x"))) == ("0", "0")


def test_eigenfunctions_and_positions():
    rule, true, own = both()
    assert_digits([psi("3/8") for psi in rule.eigenfunctions], true.psi(POINT))
    for psi, vector in zip(rule.eigenfunctions, true.vectors, strict=True):
        assert_digits(psi.coefficients("monomial"), vector)
    assert_digits([psi.coefficients()[0] for psi in rule.eigenfunctions], [mean / mp.sqrt(2) for mean in true.means])
    assert_digits(rule.positions, true.expectations(own[1:]))


def test_eigenfunctions_have_proved_zeros_and_an_echelon_basis():
    rule = le.lebesgue_quadrature("8*x^4-8*x^2+1", "chebyshev", 3, 4)
    found = [texts(psi.coefficients("chebyshev")) for psi in rule.eigenfunctions]
    assert found == [["5.642e-1", "0", "0"], ["0", "7.979e-1", "0"], ["0", "0", "7.979e-1"]]
    lagrange = le.gauss_quadrature("legendre", 3, 4).eigenfunctions[0]
    assert (str(lagrange(0)), str(lagrange.coefficients("monomial")[0])) == ("0", "0")


def test_variance_expansion():
    rule, true, _ = both()
    found, mean = rule.variance_expansion(), average(mp.exp) / 2
    fit = mp.lu_solve(true.gram, true.matrix[:, 0])
    assert_digits([found.mean, found.total], [mean, average(lambda x: (mp.exp(x) - mean) ** 2)])
    assert_digits(found.terms, [(node - mean) ** 2 * w for node, w in zip(true.nodes, true.weights, strict=True)])
    assert_digits([found.residual], [average(lambda x: (mp.exp(x) - mp.polyval(list(fit)[::-1], x)) ** 2)])
    assert_digits(found.fit.coefficients("monomial"), fit)
    assert str(le.lebesgue_quadrature("x**2", "legendre", 3).variance_expansion().residual) == "0"
    with pytest.raises(le.InputError, match="no variance"):
        le.lebesgue_quadrature("x**(-3/4)", le.measures.legendre(on=(0, 1)), 3).variance_expansion()


def test_radon_nikodym_estimates():
    rule, true, _ = both()

    def estimate(shares, gamma):
        return mp.fdot((v**gamma for v in true.nodes), shares) / mp.fdot((v ** (gamma - 1) for v in true.nodes), shares)

    for gamma in (1, 0.5, 0, -1):
        assert_digits([rule.radon_nikodym("3/8", gamma)], [estimate([psi**2 for psi in true.psi(POINT)], gamma)])
    uniform = [Fraction(1, k + 1) for k in range(N)]
    shares = [mp.fdot(vector, map(number, uniform)) ** 2 for vector in true.vectors]
    assert_digits([rule.radon_nikodym_distributed(uniform)], [estimate(shares, 1)])
    assert_digits([rule.radon_nikodym_distributed([1, 0, 0, 0], "shifted_legendre")], [estimate(shares, 1)])
    with pytest.raises(le.InputError, match="positive"):
        le.lebesgue_quadrature("x**3", "legendre", 3).radon_nikodym(0, 0)
    with pytest.raises(le.InputError, match="between -1 and 1"):
        rule.radon_nikodym(0, 2)


def test_the_spectrum_of_two_measures():
    own = both()[2]
    expected = Spectrum(own, [mp.factorial(k) for k in range(2 * N)], N)
    assert_rule(le.radon_nikodym_spectrum("laguerre", MEASURE, N, DIGITS), expected)


@pytest.mark.parametrize("polynomial", ["x**6 - 2*x + 1", "x**6 - 2*x + 1 + 0*pi + pi*x**2"])
def test_theorem_3(polynomial):
    rule, true, own = both()
    extra = mp.pi if "pi" in polynomial else 0

    def p(x):
        return x**6 - 2 * x + 1 + extra * x**2

    def kernel(l, x, y):  # noqa: E741 - the paper's index
        left, right = (true.gram**-1 * mp.matrix([z**k for k in range(N)]) for z in (x, y))
        return mp.fsum(left[s] * right[l - s] for s in range(N) if 0 <= l - s < N)

    # Collocation, where the package compares coefficients.
    count = 2 * N - 1
    given = mp.lu_solve(
        mp.matrix([[kernel(m, x, x) for m in range(count)] for x in range(count)]), [p(x) for x in range(count)]
    )
    rho, expected = le.density_matrix(polynomial, MEASURE, N, DIGITS), Spectrum(own, given, N)
    assert_digits(rho.moments(), given)
    assert_digits(rho.values, expected.nodes)
    assert_digits([rho("3/8", "3/8"), rho(0, 1)], [p(POINT), mp.fsum(given[m] * kernel(m, 0, 1) for m in range(count))])
    assert_digits([rho.trace, le.spur(rule, rho)], [average(p), average(lambda x: mp.exp(x) * p(x))])
    assert_digits(rule.weights_under(rho), true.expectations(given))


def test_the_density_matrix_of_the_reciprocal_christoffel_function_is_the_identity():
    rho = le.density_matrix("9/8 - 9*x**2/4 + 45*x**4/8", "legendre", 3, 5)
    assert (texts(rho.values), rho.multiplicities, rho.guarantee) == (["1.0000e+0"], (3,), "proved")


def test_pure_states_and_traces():
    rule, true, _ = both()
    one = le.pure_state(1, MEASURE, N, DIGITS)
    assert (one.multiplicities, one.guarantee) == ((N - 1, 1), "proved")
    assert_digits([*one.values, le.spur(rule, one)], [0, 2, average(mp.exp)])
    assert_digits(rule.weights_under(one), true.weights)
    assert_digits([le.spur(rule, rule)], [mp.fsum(node**2 for node in true.nodes)])
    assert_digits(le.pure_state("1 - erf(12)", "legendre", 1, 5).values, [2 * mp.erfc(12) ** 2])
    with pytest.raises(le.InputError, match="one measure"):
        le.spur(rule, le.pure_state(1, "legendre", N))


def test_christoffel_function_spectrum_and_weights():
    rule, true, own = both()
    matrix = christoffel_matrix(true)
    expected = Spectrum(own, [*matrix[0, :], *matrix[1:, N - 1]], N)
    assert_digits(
        [le.christoffel_function("3/8", MEASURE, N, DIGITS), rule.christoffel_function("3/8")], [true.kernel(POINT)] * 2
    )
    assert_rule(le.lebesgue_quadrature("christoffel", MEASURE, N, DIGITS), expected)
    assert_digits(le.density_matrix("christoffel", MEASURE, N, DIGITS).values, expected.nodes)
    assert_digits(rule.christoffel_weights, [(v.T * matrix * v)[0] for v in true.vectors])


def test_the_christoffel_spectrum_on_a_half_line():
    own = [mp.factorial(k) for k in range(5)]
    kernel = Spectrum(own, own, 3).kernel
    with mp.workdps(35):
        of_k = moments(lambda x: kernel(x) * mp.exp(-x), [0, 1, 3, 8, 30, 120], 5)
        assert_rule(le.lebesgue_quadrature("christoffel", "laguerre", 3, 15), Spectrum(own, of_k, 3))


@pytest.mark.parametrize("rho", [None, "christoffel"])
@pytest.mark.parametrize("count", [1, 2, N])
def test_clusters(rho, count):
    rule, true, _ = both()
    matrix = true.gram[:, 0] * true.gram[0, :] if rho is None else christoffel_matrix(true)
    density = mp.matrix([[(u.T * matrix * v)[0] for v in true.vectors] for u in true.vectors])
    powers = [mp.fsum(density[i, i] * node**k for i, node in enumerate(true.nodes)) for k in range(2 * count)]
    gauss, found = Spectrum(powers, powers[1:], count), rule.clusters(count, rho)
    states = [
        mp.matrix([psi * gauss.psi(node)[m] for psi, node in zip(true.psi(POINT), true.nodes, strict=True)])
        for m in range(count)
    ]
    shares = [(state.T * density * state)[0] for state in states]
    weighted = [share * weight for share, weight in zip(shares, gauss.weights, strict=True)]
    assert_rule(found, gauss)
    assert_digits(found.p("3/8"), shares)
    assert_digits(
        [found.f_rn("3/8"), found.f_rnw("3/8")], [mp.fdot(gauss.nodes, w) / mp.fsum(w) for w in (shares, weighted)]
    )
    if rho is None:
        assert_digits(found.psi("3/8"), [mp.fdot(state, true.means) for state in states])


def test_clusters_need_enough_weighted_nodes_and_keep_symmetry():
    with pytest.raises(le.InputError, match="at most 2"):
        le.lebesgue_quadrature("x**2", "legendre", 4).clusters(3)
    assert str(le.lebesgue_quadrature("sin(x)", "legendre", 6, 10).clusters(3).nodes[1]) == "0"


def test_attributes_as_the_basis():
    draw = random.Random(14)
    xs, fs = [draw.randint(-50, 50) for _ in range(25)], [draw.randint(1, 9) for _ in range(25)]
    columns = {"a": [x + 1 for x in xs], "b": [x - 1 for x in xs], "one": [1] * 25, "c": [x * x for x in xs]}
    with pytest.warns(le.LebesgueWarning, match="'one'"):
        rule = le.attribute_quadrature(fs, columns, digits=DIGITS)
    true = sample_spectrum(xs, fs, [1] * 25, 3)
    assert rule.dependent_attributes == ("one",)
    assert_rule(rule, true)
    for own in (rule, le.lebesgue_quadrature(fs, le.measures.from_points(xs), 3, DIGITS)):
        rows = own.row_values()
        assert_digits(rows["christoffel"], map(true.kernel, xs))
        assert_digits(
            rows["radon_nikodym"], [mp.fdot(true.nodes, (p**2 for p in true.psi(x))) * true.kernel(x) for x in xs]
        )
        assert_digits(
            own.christoffel_weights, [mp.fsum(true.psi(x)[i] ** 2 * true.kernel(x) for x in xs) for i in range(3)]
        )


def test_attributes_without_a_constant_warn_and_have_no_variance_expansion():
    with pytest.warns(le.LebesgueWarning, match="column of ones"):
        rule = le.attribute_quadrature([1, 2, 5], [[1], [2], [3]], digits=5)
    assert_digits(rule.nodes + rule.weights, [Fraction(54, 14), Fraction(36, 14)])
    with pytest.raises(le.InputError, match="constant"):
        rule.variance_expansion()


# Malyshkin's tables (dMu2Gauss) and (dMu2); the first is symmetric, so its upper half is given.
GAUSS_TABLE = [
    (0, 0.41795925890484187, 0.42787846212051234),
    (0.405845223895157, 0.3818301175306451, 0.38911964330486587),
    (0.7415313130353846, 0.2797054294378024, 0.27947957691558917),
    (0.9491080257213823, 0.12948482357916594, 0.11746154871930853),
]
CHRISTOFFEL_TABLE = [
    (0.10226835684407387, 0.16153573777120298, 0.10226835684403417),
    (0.12057295282629424, 0, 0.12057295282626747),
    (0.25910242661821975, 0.4476418241676696, 0.2591024266180915),
    (0.2924778951810179, 0, 0.2924778951809419),
    (0.37696956667653253, 0.6388507741017023, 0.37696956667633214),
    (0.4079988698735509, 0, 0.40799886987353334),
    (0.44060993198085746, 0.751971663959237, 0.44060993198079923),
]


@pytest.mark.parametrize("by_attributes", [False, True])
def test_the_papers_two_tables(by_attributes):
    xs = [Fraction(k - 5000, 5000) for k in range(10_001)]
    weights = [Fraction(1, 10_000), *[Fraction(1, 5000)] * 9999, Fraction(1, 10_000)]
    mirrored = [(-x, w, k) for x, w, k in GAUSS_TABLE[:0:-1]] + GAUSS_TABLE
    for f, table in ((xs, mirrored), ("christoffel", CHRISTOFFEL_TABLE)):
        if by_attributes:
            rule = le.attribute_quadrature(f, [[x**k for k in range(7)] for x in xs], weights, 15)
        else:
            rule = le.lebesgue_quadrature(f, le.measures.from_points(xs, spacing="trapezoid"), 7, 15)
        found = np.array([rule.nodes, rule.weights, rule.christoffel_weights], float).T
        assert np.abs(found - table).max() < 1e-11


@pytest.mark.parametrize("knee", [500, 800])
def test_the_papers_figures_against_float64_bin_totals(knee):
    """Single float64 weights mean nothing here, but sums over a bin do."""
    t, w = np_legendre.leggauss(600)
    cut = knee / 500 - 1
    points = np.concatenate([(t + 1) * (cut + 1) / 2 - 1, (t + 1) * (1 - cut) / 2 + cut])
    weights = 250 * np.concatenate([w * (cut + 1), w * (1 - cut)])
    basis, rate = np_legendre.legvander(points, 49), np.where(points < cut, -1e-4, -5e-4)
    nodes, vectors = scipy.linalg.eigh(basis.T * weights * rate @ basis, basis.T * weights @ basis)
    psi = basis @ vectors
    expected = {"equal": None, "lebesgue": (weights @ psi) ** 2, "christoffel": weights / (psi**2).sum(1) @ psi**2}
    rule = le.lebesgue_quadrature(
        le.two_stage_model(knee, 1000 - knee).rate, le.measures.legendre(on=(0, 1000)), 50, 10
    )
    for by, masses in expected.items():
        found = rule.histogram(25, by)
        assert found.guarantee == "proved"
        assert np.allclose(np.array(found.totals, float), np.histogram(nodes, 25, weights=masses)[0], rtol=1e-7)


def test_relaxation_of_a_noisy_unsorted_curve():
    draw = random.Random(15)
    xs = sorted(draw.sample(range(200), 40))
    fs = [Fraction(1000 - x + draw.randint(-15, 15), 1000) for x in xs]
    found = le.relaxation(xs[::-1], fs[::-1], 4, DIGITS)
    middles, lengths = [Fraction(a + b, 2) for a, b in zip(xs, xs[1:], strict=False)], np.diff(xs).tolist()  # noqa: RUF007
    slopes, levels = np.diff(fs) / lengths, (np.array(fs[1:]) + fs[:-1]) / 2
    assert min(slopes) < 0 < max(slopes)
    assert_rule(found.value, sample_spectrum(xs, fs, (np.array([0, *lengths]) + np.array([*lengths, 0])) / 2, 4))
    assert_rule(found.rate, sample_spectrum(middles, slopes, lengths, 4))
    assert_rule(found.relative_rate, sample_spectrum(middles, slopes / levels, levels * lengths, 4))
    with pytest.warns(le.LebesgueWarning, match="not positive"):
        assert le.relaxation([0, 1, 2, 3], [2, 1, -2, -3], 2, 5).relative_rate is None
