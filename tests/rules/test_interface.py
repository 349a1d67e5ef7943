"""The package as users of NumPy, SciPy, SymPy and Jupyter expect it."""

import dataclasses
import inspect
import sys
import warnings
from fractions import Fraction

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import scipy.special
import sympy
from numpy import polynomial

import lebesgue_exact as le

from ..reference import assert_digits, assert_rule, spectrum, texts

t, a = sympy.symbols("t a")


@pytest.fixture(scope="module")
def rule():
    return le.lebesgue_quadrature("exp(x)", "legendre", 4, 12)


def nearest(value, dtype):
    """Round an mpf to a type with mpmath, and return the result as a Fraction."""
    with mp.workprec(np.finfo(dtype).nmant + 1):
        negative, mantissa, exponent, _ = (+value)._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** exponent


def test_a_rule_and_a_stored_one_unpack(rule, tmp_path):
    le.save(rule, tmp_path / "rule.json")
    for nodes, weights in (rule, le.load(tmp_path / "rule.json")):
        assert (texts(nodes), texts(weights)) == (texts(rule.nodes), texts(rule.weights))


@pytest.mark.parametrize("dtype", [np.float16, np.float32, float, np.longdouble])
@pytest.mark.parametrize("options", [{"digits": 2}, {"digits": 40}, {"float_type": "binary32"}])
def test_floats_are_rounded_once_from_the_true_values(dtype, options):
    true = spectrum(mp.exp, lambda x: 1, [-1, 1], 3)
    found = le.lebesgue_quadrature("exp(x)", "legendre", 3, **options).to_numpy(dtype)
    for array, column in zip(found, (true.nodes, true.weights), strict=True):
        assert array.dtype == dtype
        assert [Fraction(*entry.as_integer_ratio()) for entry in array] == [nearest(value, dtype) for value in column]


def test_floats_follow_a_column_that_was_swapped(rule):
    nodes, weights = dataclasses.replace(rule, weights=(1, 2, 3, "1/4")).to_numpy()
    assert (nodes.tolist(), weights.tolist()) == (rule.to_numpy()[0].tolist(), [1, 2, 3, 0.25])


def test_floats_say_what_they_cannot_hold():
    with pytest.warns(le.LebesgueWarning, match="underflow binary32"):
        assert le.gauss_quadrature("laguerre", 40, 5).to_numpy(np.float32)[1][-1] == 0
    with pytest.raises(le.PrecisionError, match="overflows float16"):
        le.gauss_quadrature("legendre", 1, on=(0, 10**6)).to_numpy(np.float16)
    with pytest.warns(le.LebesgueWarning, match="only the rule's 8 digits"):
        assert le.lebesgue_quadrature(np.exp, "legendre", 1, 8).to_numpy()[0] == 1.1752012
    with pytest.warns(le.LebesgueWarning, match="too near halfway"):  # the nearest is 1 + 2^-23
        le.lebesgue_quadrature("1 + 2^-24 + exp(-3000)", "legendre", 1, 3).to_numpy(np.float32)
    with pytest.raises(le.InputError, match="floating-point type"):
        le.gauss_quadrature("legendre", 1).to_numpy(int)


def test_a_data_frame_has_the_multiplicities():
    frame = le.lebesgue_quadrature("3", "legendre", 2).to_pandas()
    assert frame.to_dict("list") == {"node": [3], "weight": [2], "multiplicity": [2]}


@pytest.mark.parametrize(("module", "method"), [("pandas", "to_pandas"), ("matplotlib.pyplot", "plot")])
def test_a_missing_package_is_named_with_its_command(rule, monkeypatch, module, method):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.partition('.')[0]}$"):
        getattr(rule, method)()


@pytest.mark.parametrize(
    "call",
    [
        lambda mu, **on: le.gauss_quadrature(mu, 2, 9, **on).nodes,
        lambda mu, **on: le.lebesgue_quadrature("x^2", mu, 2, 9, **on).nodes,
        lambda mu, **on: le.Problem("x", mu, 2, 9, **on).solve().nodes,
        lambda mu, **on: le.radon_nikodym_spectrum(mu, mu, 2, 9, **on).weights,
        lambda mu, **on: le.exact_quadrature("x", mu, 2, **on).nodes,
        lambda mu, **on: le.exact_moments(mu, 3, **on),
        lambda mu, **on: le.basis_moments(mu, 3, 9, **on),
        lambda mu, **on: le.operator_matrix("x", mu, 2, 9, **on),
        lambda mu, **on: le.recurrence_coefficients(mu, 2, 9, **on),
        lambda mu, **on: le.orthogonal_polynomials(mu, 2, 9, **on),
        lambda mu, **on: le.christoffel_function(1, mu, 2, 9, **on),
        lambda mu, **on: le.density_matrix("x", mu, 2, 9, **on).values,
        lambda mu, **on: le.pure_state("x", mu, 2, 9, **on).values,
    ],
)
def test_an_interval_goes_wherever_a_measure_is_named(call):
    moved = call(le.measures.legendre(on=(0, 3)))
    assert call("legendre", on=(0, 3)) == call("legendre on [0, 3]") == moved != call("legendre")


@pytest.mark.parametrize(
    "measure",
    [
        le.measures.jacobi("1/2", 2, on=("-1/3", "Max(pi, 3)")),
        le.measures.laguerre("1/2", normalize=True),
        le.measures.hermite(),
        le.measures.binomial(5, "1/3"),
        le.measures.from_weight("exp(-x^4)", on=("-oo", "oo"), normalize=True),
    ],
    ids=str,
)
def test_a_measure_can_be_typed_as_it_prints(measure, run):
    assert le.Problem(measure=str(measure)).measure == measure
    assert f"for {measure};" in run("rule", "--measure", measure, "-n", 1, "--digits", 5).stdout


@pytest.mark.parametrize("measure", ["legendre on [0, 1]", le.measures.legendre(), "hermite"])
def test_two_intervals_are_refused(measure):
    with pytest.raises(le.InputError, match=r"twice|already built|lives on"):
        le.gauss_quadrature(measure, 2, on=(0, 2))


def evaluators(rule):
    clusters, rho = rule.clusters(2), le.density_matrix("x^2", "legendre", 4, 12)
    return [
        *(rule.eigenfunctions[2], rule.variance_expansion().fit, rule.radon_nikodym, rule.christoffel_function),
        *(clusters.f_rn, clusters.f_rnw, clusters.p, clusters.psi),
        lambda x: rule.radon_nikodym(x, gamma="-1/2"),
        lambda x: rho(x, "1/3"),
        lambda x: le.christoffel_function(x, "hermite", 5, 12),
    ]


def test_each_entry_of_an_array_is_what_the_point_alone_gives(rule):
    grid = np.linspace(-1, 1.1, 6).reshape(2, 3)
    with warnings.catch_warnings(action="error"):
        for evaluate in evaluators(rule):
            alone = np.array([[evaluate(point) for point in line] for line in grid.tolist()])
            for found in (evaluate(grid), evaluate(grid.tolist())):
                assert (found.shape, texts(found.flat), found.guarantee) == (alone.shape, texts(alone.flat), "proved")
            assert evaluate([]).shape == (0, *alone.shape[2:])


def test_arrays_hold_the_true_values(rule):
    true, points = spectrum(mp.exp, lambda x: 1, [-1, 1], 4), ["pi/4", 0.1, Fraction(1, 3)]
    exact = [mp.pi / 4, mp.mpf(0.1), mp.mpf(1) / 3]
    assert_digits(rule.eigenfunctions[1](points), [true.psi(point)[1] for point in exact])
    assert_digits(rule.christoffel_function(points), map(true.kernel, exact))
    assert type(rule.radon_nikodym(points) * 2) is np.ndarray
    assert texts(le.gauss_quadrature("legendre", 3, 3).eigenfunctions[1]([0, "1/2"])) == ["1.06e+0", "6.19e-1"]


def test_a_density_matrix_broadcasts():
    rho, points = le.density_matrix("x^2", "legendre", 3, 5), np.array([1, 2, 3])
    table = rho(points[:, None], points)
    assert (np.diag(table).tolist(), table[0, 2]) == ([1, 4, 9], rho(1, 3))
    with pytest.raises(le.InputError, match="cannot be paired"):
        rho([1, 2], [1, 2, 3])


def test_points_of_attributes_run_along_the_last_axis():
    rule = le.attribute_quadrature([3, 1, 4, 1], {"one": [1, 1, 1, 1], "load": [0, 1, 2, 5]}, digits=9)
    assert texts(rule.radon_nikodym([[1, 0], [1, 2]])) == [str(rule.radon_nikodym(row)) for row in ([1, 0], [1, 2])]


MASKED = np.ma.masked_equal([1.0, 2.0, 999.0], 999)


def test_a_masked_entry_is_not_data():
    with pytest.raises(le.InputError, match=r"points\[2\]"):
        le.measures.from_points(MASKED)
    with pytest.raises(le.InputError, match=r"f\[2\]"):
        le.lebesgue_quadrature(MASKED, le.measures.from_points([1, 2, 3]), 1)
    assert le.gauss_quadrature(le.measures.from_points(MASKED[:2]), 1).nodes[0] == 1.5


@pytest.mark.parametrize(
    "points", [[0, float("nan")], [[1, 2], [3]], {1, 2}, "x", None, MASKED, [MASKED], np.array([1], "datetime64[ns]")]
)
def test_bad_points_are_refused(rule, points):
    with pytest.raises(le.InputError, match="point"):
        rule.radon_nikodym(points)


SQUARES = [
    t**2,
    sympy.Lambda(t, t**2),
    sympy.Poly(t**2, t),
    np.poly1d([1, 0, 0]),
    polynomial.Polynomial([1, 2, 1], domain=[0, 2]),
    polynomial.Chebyshev([0.5, 0, 0.5]),
    polynomial.Hermite([0.5, 0, 0.25]),
    polynomial.HermiteE([1, 0, 1]),
    polynomial.Laguerre([2, -4, 2]),
    polynomial.Legendre([Fraction(1, 3), 0, Fraction(2, 3)]),
]


@pytest.mark.parametrize("square", SQUARES, ids=lambda square: type(square).__name__)
def test_functions_in_their_own_types_are_proved(square, tmp_path):
    rule = le.lebesgue_quadrature(square, le.measures.from_weight(square, on=(0, 1)), 2, 20)
    assert_rule(rule, spectrum(lambda x: x**2, lambda x: x**2, [0, 1], 2))
    assert_digits([rule.integrate_f_times(square)], [mp.mpf(1) / 7])
    le.save(rule, tmp_path / "rule.json")
    assert le.load(tmp_path / "rule.json").check() == ()


def test_a_bound_x_does_not_capture_the_variable():
    f = sympy.Subs(t * le.x, le.x, 2)  # it is 2·t
    assert le.lebesgue_quadrature(f, "legendre", 1, 5, on=(0, 3)).nodes[0] == 3


def test_in_closed_forms_other_names_stay_parameters():
    for f in (sympy.Lambda(t, a * t**2), sympy.Poly(a * t**2, t), a * le.x**2):
        assert le.exact_quadrature(f, "legendre", 1).nodes == (a / 3,)
    with pytest.warns(le.LebesgueWarning, match="is a constant"):
        assert le.exact_quadrature(t**2, "legendre", 1).nodes == (t**2,)


@pytest.mark.parametrize("f", ["t^2", a * t, sympy.Lambda((a, t), t), sympy.Lambda(t, t * le.x)], ids=str)
def test_a_function_without_one_clear_variable_is_refused(f):
    with pytest.raises(le.InputError, match="variable"):
        le.lebesgue_quadrature(f, "legendre", 1)


def test_completion_offers_public_names_only():
    for module in (le.measures, le.bases, le.testing):
        assert dir(module) == sorted(module.__all__)
    assert not {"frame", "interval", "observable"} & {*dir(le.measures.legendre()), *dir(le.Problem())}


def test_signatures_say_what_they_take():
    functions = [getattr(module, name) for module in (le, le.measures, le.bases, le.testing) for name in module.__all__]
    functions += [method for kind in (le.Rule, le.ExactRule, le.DensityMatrix) for method in vars(kind).values()]
    for function in filter(inspect.isfunction, functions):
        assert not [p for p in inspect.signature(function).parameters.values() if str(p.annotation) == "typing.Any"]


def test_a_rule_knows_its_problem(rule):
    assert rule.problem == le.Problem("exp(x)", "legendre", 4, 12)


def test_a_batch_runs_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    problems = {name: le.Problem("exp(x)", name, 2, 10) for name in ("legendre", "chebyshev")}
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**options, local_directory=tmp_path) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert set(le.run_batch(problems, tmp_path / "out", client.get_executor()).values()) == {"written"}
    assert_rule(le.load(tmp_path / "out" / "legendre.json"), spectrum(mp.exp, lambda x: 1, [-1, 1], 2))


def test_a_dataframe_keeps_its_large_integers():
    big = 2**53 + 1
    frame = pd.DataFrame({"a": [0.5, 0], "b": [0, big]})
    assert texts(le.eigh(frame, digits=16).values) == ["5.000000000000000e-1", "9.007199254740993e+15"]
    # With n = 2, 1/K(x) = 1/2 + 3x²/2.
    found = le.christoffel_function(frame, "legendre", 2, digits=30)[1, 1]
    assert abs(found * (1 + 3 * big**2) / 2 - 1) < 1e-29
    grid = le.measures.product(*[le.measures.from_points([0, 1])] * 2)
    assert le.lebesgue_quadrature(frame, grid, (2, 2), digits=20).nodes[-1] == big


def test_a_dataframes_labels_are_not_its_numbers():
    frame = pd.DataFrame([[5, 7], [7, 5]])
    with pytest.raises(le.InputError, match="weights must be one column"):
        le.measures.from_points([1, 2], frame)
    with pytest.raises(le.InputError, match="f must be one column"):
        le.lebesgue_quadrature(frame, le.measures.from_points([1, 2]), 2)
    assert le.eigh(frame).values == le.eigh(scipy.sparse.csr_array(frame.to_numpy())).values == (-2, 12)


def test_a_duration_is_no_number(rule):
    ticks = np.array([1, 3], "timedelta64[ns]")
    for attempt in (
        lambda: le.measures.from_points([1, 2], ticks),
        lambda: le.measures.dirac(ticks[0]),
        lambda: le.eigh(np.diag(ticks)),
        lambda: rule.radon_nikodym(ticks[0]),
    ):
        with pytest.raises(le.InputError):
            attempt()


def test_a_callable_needs_no_hash():
    """P_2 = (3x² − 1)/2 has the mean 2/5 under x²·dx."""
    assert texts(le.lebesgue_quadrature(scipy.special.legendre(2), "legendre", 2, 6).nodes)[1] == "4.00000e-1"


def test_a_rule_with_plain_numbers_prints_and_claims_no_proof(rule):
    swapped = dataclasses.replace(rule, nodes=np.array([1.5, 2, 3, 4]))
    assert swapped.guarantee == "estimated" and "proved" not in str(swapped) and "1.5" in str(swapped)
    assert swapped.to_pandas()["node"].tolist() == [1.5, 2, 3, 4]
