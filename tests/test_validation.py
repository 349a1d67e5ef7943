"""The validation suite must be able to fail: each of its comparisons is fed a rule that is slightly wrong."""

import ast
import dataclasses
import decimal
import functools
from decimal import Decimal
from pathlib import Path

import pytest
import scipy.special
from mpmath import mp, mpf

import lebesgue_exact as le
from validation import __main__ as suite
from validation import audit, float64, kinds, measures, peers, residuals, tables, textbook
from validation.campaign import random_problem
from validation.checks import Check, at_most, digit_for_digit
from validation.comparison import Printed, Unresolved, first_fault
from validation.formulas import Formula
from validation.problems import Problem

PRECISIONS = [60, 90]
SMOOTH = Problem("exp(x)", measures.legendre(), 4, 20)


def replaced(rule, column, row, text):
    entries = list(getattr(rule, column))
    entries[row] = text
    return dataclasses.replace(rule, **{column: tuple(entries)})


def nudged(rule, column, row, units=1):
    """Return the rule with one number moved by some units of its last digit."""
    number = Decimal(getattr(rule, column)[row])
    step = Decimal(units).scaleb(number.as_tuple().exponent)
    return replaced(rule, column, row, str(decimal.Context(prec=200).add(number, step)))


@functools.cache
def both_ways(problem):
    return Printed.of(problem.solve()), functools.cache(problem.textbook_rule)


@pytest.mark.parametrize("column", ["nodes", "weights"])
@pytest.mark.parametrize("row", range(SMOOTH.n))
@pytest.mark.parametrize("units", [-1, 1])
def test_one_unit_in_any_last_digit_is_rejected(column, row, units):
    rule, route = both_ways(SMOOTH)
    assert first_fault(rule, route, PRECISIONS) is None
    assert first_fault(nudged(rule, column, row, units), route, PRECISIONS).startswith(f"the {column[:-1]} ")


def test_a_tiny_weight_is_held_to_its_own_digits():
    rule, route = both_ways(Problem("x", measures.binomial(8, "1e-4"), 8, 10))
    assert float(rule.weights[-1]) < 1e-25
    assert first_fault(rule, route, [80, 120]) is None
    assert first_fault(nudged(rule, "weights", -1), route, [80, 120])
    assert first_fault(replaced(rule, "weights", -1, "0"), route, [80, 120])


def test_a_zero_must_be_printed_as_zero():
    rule, route = both_ways(Problem("x**2", measures.legendre(), 2, 5))
    assert rule.weights[1] == "0"
    assert first_fault(rule, route, PRECISIONS) is None
    assert first_fault(replaced(rule, "weights", 1, "1.0000e-40"), route, PRECISIONS)


def test_a_tie_must_go_to_even():
    rule, route = both_ways(Problem(("0.125", "3"), measures.points(["0", "1"], ["1", "1"]), 2, 2))
    assert digit_for_digit("tie", rule, route).fault is None
    assert "tie" in digit_for_digit("tie", replaced(rule, "nodes", 0, "1.3e-1"), route).fault


def test_distinct_nodes_may_not_pass_as_one_though_they_round_alike():
    rule, route = both_ways(Problem(("1", "1.000000001"), measures.points(["0", "1"], ["1", "1"]), 2, 3))
    assert first_fault(rule, route, PRECISIONS) is None
    assert "not repeated" in first_fault(Printed(("1.00e+0",), ("2.00e+0",), (2,), 3), route, PRECISIONS)
    assert "multiplicities" in first_fault(Printed(("1.00e+0",), ("1.00e+0",), (1,), 3), route, PRECISIONS)


def test_a_silent_failure_of_quad_passes_nothing():
    def route(dps):
        with mp.workdps(dps):
            plain, singular = (textbook.quad_moments(lambda x, p=p: x**p, [0, 1], 3) for p in (0, mpf(-3) / 4))
            return textbook.lebesgue_rule(plain, singular, 2)

    rule, good_route = both_ways(Problem("x**(-3/4)", measures.legendre((0, 1)), 2, 20))
    assert first_fault(rule, good_route, PRECISIONS) is None
    with pytest.raises(Unresolved):
        first_fault(rule, route, [40, 60])


@pytest.mark.parametrize("kind", ["radau", "lobatto", "kronrod"])
@pytest.mark.parametrize("column", ["nodes", "weights"])
def test_exactness_rejects_a_changed_rule(kind, column):
    rule = Printed.of(le.gauss_quadrature("legendre", 5, 20, kind=kind))
    assert kinds.fault(rule, measures.legendre(), kind) is None
    assert kinds.fault(nudged(rule, column, 4, 1000), measures.legendre(), kind)


@pytest.mark.parametrize("kind", ["radau", "lobatto", "kronrod"])
def test_a_gauss_rule_is_exact_but_lacks_the_given_nodes(kind):
    assert "not a node" in kinds.fault(Printed.of(le.gauss_quadrature("legendre", 5, 20)), measures.legendre(), kind)


@pytest.mark.parametrize("column", ["nodes", "weights"])
def test_scipy_sees_a_change_in_the_tenth_digit(column):
    rule, theirs = Printed.of(le.gauss_quadrature("laguerre", 20, 20)), scipy.special.roots_laguerre(20)
    assert peers.worst_relative_error(rule, *theirs) < peers.SCIPY_TOLERANCE
    assert peers.worst_relative_error(nudged(rule, column, -1, 10**10), *theirs) > peers.SCIPY_TOLERANCE


def test_a_changed_table_is_rejected():
    table, (_, rule) = tables.TABLES["x"], tables.solved("x", True)
    assert tables.deviation(table, rule) < tables.TOLERANCE
    assert tables.deviation(table.replace("0.1294848235", "0.1294848236", 1), rule) > tables.TOLERANCE


def test_every_theorem_fails_for_some_changed_entry():
    def failing(results):
        return {name for name, size in residuals.residuals(results).items() if size > residuals.TOLERANCE}

    def changed(part, column):
        entries = getattr(getattr(true, part), column).copy()
        with mp.workdps(2 * residuals.DIGITS):
            entries[(0, 0) if column == "vectors" else 0] += mpf(10) ** (15 - residuals.DIGITS)
        return true._replace(**{part: getattr(true, part)._replace(**{column: entries})})

    true = residuals.by_package()
    assert not failing(true)
    changes = [(part, "nodes") for part in true._fields] + [
        ("rule", "weights"),
        ("gauss", "weights"),
        ("rule", "vectors"),
    ]
    caught = [failing(changed(*change)) for change in changes]
    assert all(caught)
    assert set().union(*caught) == set(residuals.residuals(true))


@pytest.mark.parametrize(("error", "outcome"), [(le.InputError("no"), "refused"), (KeyError("oops"), "crashed")])
def test_the_audit_tells_a_refusal_from_a_crash(monkeypatch, error, outcome):
    def solve(problem):
        raise error

    monkeypatch.setattr(Problem, "solve", solve)
    assert audit.examine(SMOOTH).name == outcome


def test_the_audit_finds_a_wrong_digit(monkeypatch):
    assert audit.examine(SMOOTH).name == "compared"
    nearby = dataclasses.replace(SMOOTH, f="exp(x) + 1e-18").solve()
    monkeypatch.setattr(Problem, "solve", lambda problem: nearby)
    assert audit.examine(SMOOTH).name == "wrong"


def test_the_audit_skips_what_its_reference_cannot_judge():
    # The nodes differ in the 300th digit, far beyond the precisions that the audit tries.
    assert audit.examine(Problem(("1", "1 + 1e-300"), measures.points(["0", "1"], ["1", "2"]), 2, 5)).name == "skipped"


def test_a_campaign_is_repeatable():
    first, again, other = ([str(random_problem(seed, index)) for index in range(20)] for seed in (1, 1, 2))
    assert first == again != other


def test_a_failed_or_broken_part_fails_the_suite(monkeypatch):
    for checks, status in [([Check("good", None)], 0), ([at_most("not a number", float("nan"), 1)], 1), (None, 1)]:
        monkeypatch.setattr(suite, "PARTS", {"part": lambda quick, checks=checks: checks})
        assert suite.main(["--quick"]) == status


def test_formulas_read_decimals_exactly():
    with mp.workdps(60):
        assert Formula("Piecewise((0.1*x, x < 2), (abs(-x), True))")(mpf(1)) == mpf("0.1")


@pytest.mark.parametrize("module", [textbook, float64])
def test_the_independent_routes_import_nothing_of_ours(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert not [name for name in names if name.startswith((".", "lebesgue_exact", "validation", "flint"))]
