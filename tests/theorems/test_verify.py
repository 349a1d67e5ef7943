"""Verification passes true rules, and each statement can fail."""

import dataclasses
import functools
import itertools
import json
import math

import pytest

import lebesgue_exact as le
from lebesgue_exact.errors import Imprecise, Unproved
from lebesgue_exact.precision.context import working
from lebesgue_exact.precision.values import Values, value_of
from lebesgue_exact.theorems.statements import STATEMENTS

JUDGED = [name for name in STATEMENTS if name != "one degree more"]


def verdicts(rule):
    return {check.statement: check.verdict for check in le.verify(rule).checks}


def nudged(rule, column, row, units):
    """Return the rule with one number changed by some units in its last place."""
    values = list(getattr(rule, column))
    grid, number, *_ = values[row]._facts
    with working(300):
        values[row] = value_of(grid, number._replace(mantissa=number.mantissa + units), "proved")
    return dataclasses.replace(rule, **{column: Values(values)})


@pytest.mark.parametrize(
    ("f", "measure", "n"),
    [
        ("x", "laguerre", 5),
        ("exp(x)", "chebyshev", 1),
        ("abs(x)", "legendre", 6),
        ("8*x^4-8*x^2+1", "chebyshev", 3),
        ("3", "hermite", 3),
        ("christoffel", "legendre", 3),
        ("sqrt(x)", "poisson(2)", 3),
        ("Heaviside(x - 1/2)", "legendre", 14),
        ([3, 1, 4, 1, 5, 9], le.measures.from_points([1, 2, 3, 5, 8, 13]), 4),
    ],
)
def test_every_statement_holds(f, measure, n):
    found = verdicts(le.lebesgue_quadrature(f, measure, n, 25))
    assert found == {**dict.fromkeys(JUDGED, "holds"), "one degree more": "remainder"}


@functools.cache
def failures(f):
    rule = le.lebesgue_quadrature(f, le.measures.legendre(on=(0, 1)), 3, 20)
    changed = (verdicts(nudged(rule, column, 2, 1000)) for column in ("nodes", "weights"))
    return {name for found in changed for name, verdict in found.items() if verdict == "fails"}


@pytest.mark.parametrize("statement", JUDGED)
def test_each_statement_fails_when_one_number_is_off_in_the_17th_digit(statement):
    assert statement in failures("x" if statement == "Gauss is the case f = x" else "exp(x)")


def test_one_unit_in_the_last_place_of_any_entry_is_caught():
    rule = le.lebesgue_quadrature("exp(x)", "legendre", 3, 20)
    assert not any(
        le.verify(nudged(rule, column, row, 1)).passed for column in ("nodes", "weights") for row in range(3)
    )


KINDS = [("gauss", None), ("radau", "left"), ("radau", "right"), ("lobatto", None), ("kronrod", None)]


@functools.cache
def rule_of(kind, end):
    return le.gauss_quadrature("jacobi(1/2, 0)", 5, 12, kind=kind, **({"end": end} if end else {}))


def test_no_kind_passes_for_another():
    for kind, other in itertools.product(KINDS, repeat=2):
        given = dataclasses.replace(rule_of(*kind), nodes=rule_of(*other).nodes, weights=rule_of(*other).weights)
        assert verdicts(given)["exactness (Theorem 1)"] == ("holds" if kind == other else "fails")


def spoiled(rule):
    for column in ("nodes", "weights"):
        values = getattr(rule, column)
        yield from (nudged(rule, column, row, 1) for row in (0, len(values) - 1))
        yield dataclasses.replace(rule, **{column: Values([values[1], values[0], *values[2:]])})
        yield dataclasses.replace(rule, **{column: Values(values[1:])})
    yield nudged(nudged(rule, "weights", 0, 1), "weights", 1, -1)
    yield dataclasses.replace(rule, multiplicities=(2, *rule.multiplicities[1:]))


@pytest.mark.parametrize(
    "make",
    [
        *(functools.partial(rule_of, *kind) for kind in KINDS),
        lambda: le.gauss_quadrature("laguerre", 8, 10),
        lambda: le.lebesgue_quadrature("300+sin(x)", "legendre", 3, 12),
        lambda: le.attribute_quadrature([3, 1, 4, 2], {"a": [1, -1, 2, 5], "one": [1, 1, 1, 1]}, digits=12),
    ],
)
def test_a_spoiled_rule_fails(make):
    assert le.verify(rule := make()).passed
    assert all("fails" in verdicts(wrong).values() for wrong in spoiled(rule))


@pytest.mark.parametrize("obstacle", [le.PrecisionError, Imprecise, Unproved])
def test_a_statement_that_cannot_be_computed_does_not_pass(monkeypatch, obstacle):
    def statement(given):
        raise obstacle("out of reach")

    monkeypatch.setitem(STATEMENTS, "weight sum", statement)
    rule = le.gauss_quadrature("legendre", 2, 10)
    assert (verdicts(rule)["weight sum"], le.verify(rule).passed) == ("inconclusive", False)


def test_what_does_not_apply_is_not_called_passed():
    assert (
        verdicts(le.lebesgue_quadrature("x**(-3/4)", le.measures.legendre(on=(0, 1)), 3, 15))["variance expansion"]
        == "not applicable"
    )
    lobatto = le.gauss_quadrature("legendre", 4, 15, kind="lobatto")
    assert [name for name, verdict in verdicts(lobatto).items() if verdict == "holds"] == [
        "exactness (Theorem 1)",
        "weight sum",
    ]
    assert verdicts(nudged(lobatto, "nodes", 1, 100))["exactness (Theorem 1)"] == "fails"
    by_moments = verdicts(le.gauss_quadrature(le.measures.from_moments([1, 1, 2, 6]), 2, 15))
    assert (by_moments["Christoffel weights' sum and sign"], by_moments["orthonormality"]) == (
        "not applicable",
        "holds",
    )


def test_other_kinds_of_problem_pass():
    for rule in (
        le.attribute_quadrature([1, 4, 2, 8], [[1, 0], [1, 1], [1, 3], [1, 4]]),
        le.quadrature_from_matrices([[2, 1], [1, 3]], [[2, 0], [0, 1]]),
        le.radon_nikodym_spectrum("chebyshev", "legendre", 3, 15),
        le.lebesgue_quadrature(math.exp, "legendre", 2, 8),
        le.gauss_quadrature(le.measures.from_moments([1, 1, 2, 6, 24], uncertainty="1e-25"), 2, 10),
        le.gauss_quadrature("hermite", 4, float_type="binary64"),
    ):
        found = le.verify(rule)
        assert found.passed, str(found)
        assert sum(check.verdict == "holds" for check in found.checks) >= 6


@pytest.mark.filterwarnings("ignore:no combination")
def test_right_rules_with_few_digits_or_no_weight_pass():
    for rule in (
        le.gauss_quadrature("laguerre", 30, 15),
        le.gauss_quadrature("legendre", 24, 2),
        le.attribute_quadrature([3, 1, 4, 1], {"a": [1, -1, 1, -1]}),
    ):
        assert (found := le.verify(rule)).passed, str(found)


@pytest.mark.filterwarnings("ignore:.*underflow")
def test_weights_that_underflow_pass_only_where_they_should():
    rule = le.gauss_quadrature(le.measures.from_points([0, 1, "1e30"], [1, 1, "1e-60"]), 3, float_type="binary32")
    assert rule.weights[2] == 0
    assert verdicts(rule)["exactness (Theorem 1)"] == "holds"
    for rows in ((0, 2, 2), (0, 1, 1)):
        wrong = dataclasses.replace(rule, weights=Values(rule.weights[row] for row in rows))
        assert verdicts(wrong)["exactness (Theorem 1)"] == "fails"


@pytest.mark.parametrize("column", ["nodes", "weights"])
def test_floats_that_were_swapped_in_are_refused(column):
    found = le.joint_distribution(*[le.lebesgue_quadrature(f, "legendre", 2, 8) for f in ("x", "x^2")])
    swapped = dataclasses.replace(found.rule_f, **{column: list(map(float, getattr(found.rule_f, column)))})
    table = [list(map(float, row)) for row in found.weights]
    for result in (swapped, dataclasses.replace(found, rule_f=swapped), dataclasses.replace(found, weights=table)):
        with pytest.raises(le.InputError, match="assert_rule_close"):
            le.verify(result)


def test_the_command(run):
    found = json.loads(run("verify", "--f", "x^3", "-n", 2, "--digits", 10, "--format", "json").stdout)
    beyond = next(check for check in found["checks"] if check["verdict"] == "remainder")
    # P = x²·p_1 and f = x³, so the right side is √(3/2)·∫ x⁶ dx.
    assert (found["passed"], float(beyond["right"])) == (True, pytest.approx(math.sqrt(1.5) * 2 / 7))
    assert "Every statement that applies holds." in run("verify", "-n", 3).stdout
