"""`assert_rule_close` passes what a sound floating-point method gives, and nothing that is spoiled."""

import functools
import itertools

import numpy as np
import pytest
import scipy.linalg

import lebesgue_exact as le
from lebesgue_exact.testing import assert_rule_close

FUNCTIONS = {
    "exp(x)": np.exp,
    "300+sin(x)": lambda t: 300 + np.sin(t),
    "1e-30*x^3": lambda t: 1e-30 * t**3,
    "1/(1+x^2)": lambda t: 1 / (1 + t * t),
    "abs(x)": np.abs,
    "exp(20*x)": lambda t: np.exp(20 * t),
    "1+Heaviside(x)": lambda t: 1.0 + (t > 0),
}


def floats(rule, dtype=float):
    return np.array(rule.nodes, dtype), np.array(rule.weights, dtype)


@functools.cache
def true_rule(f, n):
    return le.lebesgue_quadrature(f, "legendre", n, 25)


@functools.cache
def halves():
    """Return a rule for each half of [−1, 1], rounded once so that it adds no error of its own."""
    t, w = floats(le.gauss_quadrature(le.measures.legendre(on=(0, 1)), 60, 20))
    return np.concatenate([-t, t]), np.concatenate([w, w])


def by_lapack(f, n, dtype=float, driver="evd"):
    t, w = halves()
    basis = np.polynomial.legendre.legvander(t, n - 1) * np.sqrt(np.arange(n) + 0.5)
    matrix = basis.T * (w * FUNCTIONS[f](t)) @ basis
    values, vectors = scipy.linalg.eigh(matrix.astype(dtype), driver=driver)
    return values, 2 * vectors[0] ** 2


@pytest.mark.parametrize(("f", "n"), list(itertools.product(FUNCTIONS, (1, 4, 11, 30))))
def test_every_driver_of_lapack_passes(f, n):
    for dtype, driver in itertools.product(("float64", "float32"), ("ev", "evd", "evr", "evx")):
        assert_rule_close(*by_lapack(f, n, dtype, driver), true_rule(f, n))


def spoiled(nodes, weights):
    """Yield wrong rules that are close to a right one, or keep its sums."""
    rows = range(len(nodes))
    unit = np.eye(len(nodes))
    for k in rows:
        yield nodes * (1 + 1e-8 * unit[k]), weights
        yield nodes, weights * (1 - 1e-8 * unit[k])
        yield nodes, weights * (1 - unit[k])
        yield nodes, weights * (1 - 2 * unit[k])
        yield np.delete(nodes, k), np.delete(weights, k)
    for j, k in itertools.combinations(rows, 2):
        yield nodes, weights + 1e-8 * (unit[j] - unit[k])
        yield nodes, weights + 999 * (unit[j] - unit[k])
        if not np.isclose(weights[j], weights[k], atol=0):
            yield nodes, weights + (weights[k] - weights[j]) * (unit[j] - unit[k])
    yield nodes, weights / weights.sum() * 3
    yield nodes.astype("float32").astype(float), weights
    yield nodes, weights * np.nan


@pytest.mark.parametrize("rtol", [None, 1e-14])
@pytest.mark.parametrize(
    ("f", "measure", "n"),
    [("300+sin(x)", "legendre", 4), ("exp(x)", "chebyshev", 6), ("1e-30*x^3", "legendre", 4), ("x", "laguerre", 12)],
)
def test_a_spoiled_rule_fails(f, measure, n, rtol):
    rule = le.lebesgue_quadrature(f, measure, n, 20)
    assert assert_rule_close(*floats(rule), rule, rtol=rtol) is None
    for nodes, weights in spoiled(*floats(rule)):
        with pytest.raises(AssertionError):
            assert_rule_close(nodes, weights, rule, rtol=rtol)


def test_a_rule_of_another_kind_fails():
    rules = [le.gauss_quadrature("legendre", 5, 20, kind=kind) for kind in ("gauss", "radau", "lobatto", "kronrod")]
    for one, other in itertools.permutations(rules, 2):
        with pytest.raises(AssertionError):
            assert_rule_close(floats(other)[0], floats(one)[1], one)


def test_what_was_merged_is_said_and_still_checked():
    rule, (nodes, weights) = true_rule("1+Heaviside(x)", 30), by_lapack("1+Heaviside(x)", 30)
    assert "the sum of weights" in assert_rule_close(nodes, weights, rule)
    unit = np.eye(30)
    for change in (1e-9 * unit[0], 5 * (unit[0] - unit[1]), 1e-9 * (unit[0] - unit[29]), 1e-9 * (unit[14] - unit[15])):
        with pytest.raises(AssertionError, match="Compared only as a whole"):
            assert_rule_close(nodes, weights + change, rule)


def test_close_nodes_may_trade_weight_but_not_lose_it():
    rule = le.quadrature_from_matrices([[1, "1e-11"], ["1e-11", 1]], [[1, 0], [0, 1]], 25)
    nodes, weights = floats(rule)
    assert assert_rule_close(nodes, weights + np.array([1e-6, -1e-6]), rule) is None
    for change in ([1e-6, 0], [1e-2, -1e-2]):
        with pytest.raises(AssertionError):
            assert_rule_close(nodes, weights + change, rule)


def test_entries_below_the_rounding_of_the_largest_are_named():
    assert "Too small" in assert_rule_close(*by_lapack("exp(20*x)", 30), true_rule("exp(20*x)", 30))


def test_the_small_nodes_of_a_graded_gauss_rule_keep_their_own_weights():
    rule = le.gauss_quadrature(le.measures.from_points(["1e-30", "1e-20", 1], [1, 2, 3]), 3, 20)
    nodes, weights = floats(rule)
    assert assert_rule_close(nodes, weights, rule) is None
    with pytest.raises(AssertionError):
        assert_rule_close(nodes, weights[[1, 0, 2]], rule)


@pytest.mark.parametrize("name", ["rtol", "atol", "cluster_gap"])
def test_a_negative_tolerance_is_refused(name):
    rule = true_rule("exp(x)", 4)
    with pytest.raises(le.InputError, match="must not be negative"):
        assert_rule_close(*floats(rule), rule, **{name: -1})


def test_nodes_that_only_round_apart_are_merged():
    rule = le.lebesgue_quadrature("0.12345678901235+1e-20*x", "legendre", 2, 13)
    assert rule.nodes[0] != rule.nodes[1]
    assert "as a whole" in assert_rule_close([0.12345678901235] * 2, [2.0, 0.0], rule, rtol=1e-11)


@pytest.mark.parametrize("f", ["x", "exp(x)", "1+1e-5*x^3"])
@pytest.mark.parametrize("narrow", [0, 1])
def test_each_column_is_held_to_its_own_type(f, narrow):
    rule = true_rule(f, 5)
    columns = [column[::-1] for column in floats(rule)]
    columns[narrow] = columns[narrow].astype("float32")
    assert_rule_close(*columns, rule)
    columns[1 - narrow][:2] += [1e-7, -1e-7]
    with pytest.raises(AssertionError, match="ulps of binary64"):
        assert_rule_close(*columns, rule)


def test_nodes_that_a_narrow_type_makes_equal_share_their_weights():
    rule = le.quadrature_from_matrices([[1, "1e-9"], ["1e-9", "1.000000001"]], [[1, 0], [0, 1]], 25)
    nodes, weights = floats(rule)
    assert "as a whole" in assert_rule_close(nodes.astype("float32"), weights[::-1], rule)
    with pytest.raises(AssertionError):
        assert_rule_close(nodes.astype("float32"), weights * (1 + 1e-9), rule)


@pytest.mark.parametrize("gap", ["0", "1e-15", "2e-14"])
def test_no_closeness_of_nodes_excuses_a_negative_weight(gap):
    rule = le.quadrature_from_matrices([[1, 0], [0, f"1+{gap}"]], [[1, 0], [0, 1]], 25)
    nodes = [1, 1 + float(gap)]
    assert_rule_close(nodes, [0.999, 0.001], rule)
    with pytest.raises(AssertionError, match="0 or more"):
        assert_rule_close(nodes, [1.001, -0.001], rule)
