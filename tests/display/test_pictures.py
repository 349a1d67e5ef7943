"""What is drawn, read back from Matplotlib's artists and held against NumPy, SciPy and mpmath."""

import math
import pickle
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest
import scipy.linalg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.polynomial import legendre
from scipy import special, stats

import lebesgue_exact as le

M = le.measures
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*negative")


def drawn(result):
    figure = Figure()
    ax = figure.add_subplot()
    assert result.plot(ax) is figure
    return ax


def gauss(measure, n, **options):
    return drawn(le.gauss_quadrature(measure, n, 15, **options))


def artist(ax, label):
    (found,) = [each for each in ax.get_children() if str(each.get_label()) == label]
    return found


def line(ax, label):
    return artist(ax, label).get_xydata().T


def bars(collection):
    """Return the places, feet and tops of vertical lines."""
    ends = np.array(collection.get_segments())
    return ends[:, 0, 0], ends[:, 0, 1], ends[:, 1, 1]


def hills(ax):
    """Yield x, the level and the height above it, for each filled curve."""
    for fill in ax.collections:
        if isinstance(fill, PolyCollection):
            (outline,) = (path.vertices for path in fill.get_paths())
            x = np.unique(outline[:, 0])
            tops = np.full(len(x), -np.inf)
            np.maximum.at(tops, np.searchsorted(x, outline[:, 0]), outline[:, 1])
            yield x, outline[:, 1].min(), tops - outline[:, 1].min()


def close(found, expected, tolerance=1e-7):
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance * np.abs(expected).max())


def solved(f, points, masses, n):
    """Return value-nodes, weights and a function that gives all ψ, by LAPACK on a discrete measure."""
    basis = legendre.legvander(points, n - 1)
    values, vectors = scipy.linalg.eigh(basis.T * (masses * f(points)) @ basis, basis.T * masses @ basis)
    means = masses @ basis @ vectors
    return values, means**2, lambda x: (legendre.legvander(x, n - 1) @ vectors * np.copysign(1, means)).T


@pytest.fixture(scope="module")
def rule():
    return le.lebesgue_quadrature("exp(x)", "legendre", 4, 15)


@pytest.fixture(scope="module")
def reference():
    return solved(np.exp, *legendre.leggauss(30), 4)


@pytest.mark.parametrize(
    ("measure", "roots", "density"),
    [
        ("hermite", special.roots_hermite(5), lambda x: np.exp(-(x**2))),
        ("jacobi(1, 2)", special.roots_jacobi(5, 1, 2), lambda x: (1 - x) * (1 + x) ** 2),
        (M.legendre().normalized(), legendre.leggauss(5) * np.array([[1], [0.5]]), lambda x: 0 * x + 0.5),
    ],
)
def test_a_gauss_rule_stands_on_its_weight_function(measure, roots, density):
    ax = gauss(measure, 5)
    close(line(ax, "weights"), roots)
    x, heights = line(ax, "weight function")
    close(heights, density(x))
    assert x[0] < roots[0][0] < roots[0][-1] < x[-1] and ax.get_yscale() == "linear"
    assert {note.get_text() for note in ax.texts} <= {f"{weight:.3g}" for weight in roots[1]} and ax.texts


@pytest.mark.parametrize(
    ("measure", "density"),
    [
        ("0.3*normal(0, 1) + 0.7*normal(4, 2)", lambda x: 0.3 * stats.norm.pdf(x) + 0.7 * stats.norm.pdf(x, 4, 2)),
        ("normal(0, 1) on [0, 2]", stats.truncnorm(0, 2).pdf),
        (M.from_weight("1/(1 + x^2)", normalize=True), lambda x: 2 / np.pi / (1 + x**2)),
        (M.from_points([0, 1, 4], [0, 2, 1], spacing="linear"), lambda x: np.interp(x, [0, 1, 4], [0, 2, 1])),
    ],
)
def test_laws_and_tables_are_drawn_with_their_true_density(measure, density):
    x, heights = line(gauss(measure, 3), "weight function")
    close(heights, density(x))


def test_a_weight_function_that_is_scaled_to_be_seen_says_so():
    ax = gauss("legendre", 200)
    close(line(ax, "weight function × 0.01")[1], 0.01)


def test_a_pole_of_the_weight_does_not_flatten_the_picture():
    assert math.pi / 5 < gauss("chebyshev", 5).get_ylim()[1] < 10


def test_many_decades_get_a_logarithmic_axis():
    ax, (nodes, weights) = gauss("laguerre", 20), special.roots_laguerre(20)
    assert ax.get_yscale() == "log" and ax.get_ylim()[0] < weights[-1]
    close(line(ax, "weights")[0], nodes)
    close(np.log(line(ax, "weights")[1]), np.log(weights))
    assert gauss("lognormal(0, 1)", 6).get_xscale() == "log"


def test_weights_below_the_least_double_are_drawn_as_exponents():
    ax = gauss("hermite", n := 500)
    nodes, exponents = line(ax, "weights")
    last = 2 ** (n - 1) * mpmath.factorial(n) * mpmath.sqrt(mpmath.pi) / (n * mpmath.hermite(n - 1, nodes[-1])) ** 2
    assert exponents[-1] == pytest.approx(float(mpmath.log10(last))) and exponents[-1] < -400
    x, heights = line(ax, "weight function")
    close(heights, -(x**2) / math.log(10))
    assert ax.get_ylabel() == "log₁₀ of weight"


def test_numbers_that_no_double_holds_get_a_unit_or_an_origin():
    ax = gauss(M.from_weight("x^300*exp(-x)", on=(0, "oo")), 1)
    assert ax.get_ylabel() == "weight, in units of 1e614"
    close(line(ax, "weights")[1], math.factorial(300) / 10**614)
    ax = drawn(le.gauss_quadrature("legendre", 3, 35, on=("10^20 - 1", "10^20 + 1")))
    assert ax.get_xlabel() == "x − 1e+20"
    close(line(ax, "weights"), legendre.leggauss(3))


def test_negative_weights_are_marked():
    ax = gauss("legendre", 3, kind="newton-cotes-open")  # Milne's rule
    close(line(ax, "weights"), [[-1 / 2, 1 / 2], [4 / 3, 4 / 3]])
    close(line(ax, "negative weights"), [[0], [-2 / 3]])
    assert ax.get_ylim()[0] < -2 / 3
    ax = gauss("legendre", 61, kind="newton-cotes")
    sizes, positive = line(ax, "negative weights, by size")[1], line(ax, "weights")[1]
    assert ax.get_yscale() == "log" and sizes.sum() == pytest.approx(positive.sum()) and sizes.sum() > 1e12


@pytest.mark.parametrize(
    ("measure", "mass"),
    [
        ("poisson(3)", stats.poisson(3).pmf),
        ("binomial(12, 1/3)", stats.binom(12, 1 / 3).pmf),
        (M.from_points([4, 1, 2, 2, 9], [1, 1, 1, 2, 0]), lambda x: np.where(x == 2, 3, 1)),
    ],
)
def test_atoms_are_bars(measure, mass):
    places, feet, tops = bars(artist(gauss(measure, 3), "atoms of μ"))
    close(tops, mass(places))
    assert len(places) >= 3 and not feet.any()


def test_an_atom_stands_beside_a_density():
    ax = gauss(M.legendre() + 3 * M.from_points([2]), 3)
    close(bars(artist(ax, "atoms of μ")), [[2], [0], [3]])
    x, heights = line(ax, "weight function")
    close(heights, 1.0 * (x <= 1))


def test_many_atoms_make_a_curve():
    x, heights = line(gauss(M.from_points(np.linspace(0, 3, 3001)), 3), "histogram of μ")
    close(heights, np.full(len(x), 1000), 0.03)
    x, heights = line(gauss("poisson(10000)", 3), "weight function × 100")
    close(heights, 100 * np.exp(x * np.log(1e4) - 1e4 - special.gammaln(x + 1)))


def test_the_christoffel_function_stands_for_a_measure_that_has_only_moments():
    x, heights = line(gauss(M.from_moments([2, 0, "2/3", 0]), 2), "K(x), the largest atom that the moments allow")
    close(heights, 2 / (1 + 3 * x**2))


def test_a_lebesgue_rule_shows_f_its_levels_and_where_they_live(rule, reference):
    ax, (values, weights, psi) = drawn(rule), reference
    x, heights = line(ax, "f")
    close(heights, np.exp(x))
    close([ends[0, 1] for ends in artist(ax, "value-nodes").get_segments()], values)
    close(line(ax.child_axes[0], "weights"), [weights, values])
    for row, (value, (x, level, heights)) in enumerate(zip(values, hills(ax), strict=True)):
        close(level, value)
        close(heights / heights.max(), psi(x)[row] ** 2 / np.max(psi(x)[row] ** 2))


def test_hills_carry_the_weight_function_and_close_levels_share_one():
    points, masses = special.roots_hermite(20)
    psi = solved(lambda x: x**2 + x, points, masses, 3)[2]
    x, _, heights = list(hills(drawn(le.lebesgue_quadrature("x^2 + x", "hermite", 3, 15))))[-1]
    expected = psi(x)[-1] ** 2 * np.exp(-(x**2))
    close(heights / heights.max(), expected / expected.max())

    ax = drawn(le.lebesgue_quadrature("1/(1 + 25*x^2)", "legendre", 5, 15))
    (x, _, heights), *others = hills(ax)
    expected = np.sum(solved(lambda x: 1 / (1 + 25 * x**2), *legendre.leggauss(150), 5)[2](x)[:2] ** 2, axis=0)
    assert len(others) == 3 and artist(ax, "ψ² dμ, summed over close levels")
    assert line(ax.child_axes[0], "weights of 0")[0].tolist() == [0, 0]
    close(heights / heights.max(), expected / expected.max())


def test_a_sample_shows_its_rows_and_the_share_of_each():
    points, masses = np.array([0.5, -1, 0, 1, -0.25]), np.array([1, 2, 1, 3, 1])
    ax, order = drawn(le.lebesgue_quadrature(points**3, M.from_points(points, masses), 2, 15)), np.argsort(points)
    close(line(ax, "f"), [points[order], points[order] ** 3])
    places, feet, tops = bars(artist(ax, "ψ² dμ"))
    close(
        (tops - feet) / np.sum(tops - feet),
        solved(lambda x: x**3, points, masses, 2)[2](places)[0] ** 2 * masses[order],
    )


def test_a_ratio_of_densities_has_a_graph():
    x, heights = line(drawn(le.radon_nikodym_spectrum("beta(2, 3)", "uniform(0, 1)", 3, 10)), "f = dν/dμ")
    close(heights, stats.beta(2, 3).pdf(x))


def test_a_rule_without_x_is_its_weights_on_its_values():
    rule = le.quadrature_from_matrices([[2, 1], [1, 2]], [[1, 0], [0, 1]])
    close(line(ax := drawn(rule), "weights"), [[1, 3], [0.5, 0.5]])
    assert ax.get_xlabel() == "value-node"
    with pytest.raises(le.InputError, match="drawn along x"):
        rule.eigenfunctions.plot()


def test_eigenfunctions_are_drawn_alone_and_in_rows(rule, reference):
    values, _, psi = reference
    ax = drawn(rule.eigenfunctions[1])
    x, heights = line(ax, f"ψ₁, node {values[1]:.3g}")
    close(heights, psi(x)[1])
    rule.eigenfunctions[2].plot(ax)
    assert len({each.get_linestyle() for each in ax.lines}) == 2

    ax = drawn(rule.eigenfunctions[1:])
    assert [label.get_text()[:2] for label in ax.get_yticklabels()] == ["ψ₁", "ψ₂", "ψ₃"]
    for row, (each, expected) in enumerate(zip(ax.lines, psi(x)[1:], strict=True)):
        heights = each.get_ydata() - row
        close(heights / abs(heights).max(), expected / abs(expected).max())


def test_an_eigenfunction_is_damped_where_it_would_explode():
    (curve,) = drawn(le.gauss_quadrature("hermite", 12, 10).eigenfunctions[5]).lines
    (x, heights), (nodes, weights) = curve.get_xydata().T, special.roots_hermite(12)
    lagrange = np.prod([(x - node) / (nodes[5] - node) for node in np.delete(nodes, 5)], axis=0)
    close(heights, lagrange / np.sqrt(weights[5]) * np.exp(-(x**2) / 2))
    assert "√(dμ/dx)" in curve.get_label()


def test_an_estimate_is_drawn_at_its_points_over_f(rule, reference):
    values, _, psi = reference
    points = np.random.default_rng(1).uniform(-1, 1, (5, 4))
    ax = drawn(rule.radon_nikodym(points))
    x, heights = line(ax, "Radon–Nikodym, n = 4")
    assert x.tolist() == sorted(points.flat)
    close(heights, values @ psi(x) ** 2 / np.sum(psi(x) ** 2, axis=0))
    close(line(ax, "f")[1], np.exp(line(ax, "f")[0]))
    x, heights = line(drawn(rule.christoffel_function(points)), "K(x)")
    close(heights, 1 / np.sum(psi(x) ** 2, axis=0))


def test_an_array_that_has_lost_its_points_is_refused(rule):
    estimates = rule.radon_nikodym([0, 1, 2])
    for array in estimates[::-1], estimates.astype(float), pickle.loads(pickle.dumps(estimates)):
        with pytest.raises(le.InputError, match="not a slice or a copy"):
            array.plot()


def test_clusters_show_their_share_of_each_point(rule, reference):
    values, weights, psi = reference
    centres, masses, functions = solved(lambda f: f, values, weights, 2)
    clusters = rule.clusters(2)
    ax = drawn(clusters)
    x, heights = line(ax, "estimate f_rn")
    p = (functions(values) * np.sqrt(weights) @ psi(x)) ** 2
    shares = p / p.sum(axis=0)
    close(heights, centres @ shares)
    close(line(ax.child_axes[0], "weights"), [masses, centres])
    for (_, _, heights), share in zip(hills(ax), shares, strict=True):
        close(heights / heights.max(), share / share.max())
    close(line(drawn(clusters.p(x[::100])), "p[1]")[1], p[1, ::100])


def test_without_axes_a_figure_is_made_for_pyplot(rule):
    figure = rule.plot()
    assert plt.fignum_exists(figure.number)
    plt.close(figure)
    with pytest.raises(le.InputError, match="one Matplotlib Axes"):
        rule.plot(Figure())


def test_in_a_notebook_a_figure_stays_open_until_it_is_shown(rule, monkeypatch):
    monkeypatch.setattr(plt, "get_backend", lambda: "inline")
    figure = rule.plot()
    assert plt.fignum_exists(figure.number)
    assert figure._repr_mimebundle_(include=None, exclude=None) is None
    assert not plt.fignum_exists(figure.number)


def test_a_picture_keeps_to_its_own_axes_and_its_text_to_the_figure(rule):
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    rule.plot(left)
    rule.clusters(2).plot(right)
    figure.draw_without_rendering()
    assert left.child_axes[0].get_tightbbox().x1 < right.get_tightbbox().x0
    for ax in left, right:
        legend = ax.get_legend().get_window_extent()
        assert ax.bbox.y1 < legend.y0 and legend.x1 < ax.child_axes[0].bbox.x1 < figure.bbox.x1


def test_the_picture_in_the_readme_shows_one_f_twice():
    figure = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "pictures.py"))["both_rules"]()
    graphs = [each.get_xydata().T for ax in figure.axes for each in ax.lines if each.get_label() == "f"]
    assert len(graphs) == 2
    for x, heights in graphs:
        close(heights, np.exp(x) * np.sin(3 * x))
