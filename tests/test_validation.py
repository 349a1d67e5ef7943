"""The validation suite must be able to fail: each of its comparisons is fed a rule that is slightly wrong."""

import ast
import dataclasses
import decimal
import functools
import os
import pkgutil
import random
import re
import signal
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest
import scipy.special
import scipy.stats
import sympy
from flint import fmpq
from mpmath import mp, mpf

import lebesgue_exact as le
from lebesgue_exact.gauss.rule import GaussRule
from lebesgue_exact.measures.laws import LAWS
from validation import __main__ as suite
from validation import (
    float64,
    interpolatory,
    kinds,
    laws,
    measures,
    page,
    peers,
    projectors,
    published,
    residuals,
    tables,
    textbook,
)
from validation.audit import __main__ as audit
from validation.audit import bumps, classical, extensions, integrals, nests, parameters, workers
from validation.audit.cases import Case, as_mpf, impossible_case, rule_case
from validation.audit.families import FAMILIES, ROUND, case_of
from validation.audit.outcomes import Outcome, examine
from validation.audit.pairs import Axis, Setting, estimate_case, joint_case
from validation.checks import Check, at_most, digit_for_digit
from validation.comparison import Printed, Unresolved, first_fault
from validation.formulas import Formula
from validation.integration import weight_moments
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


@pytest.mark.parametrize("kind", ["radau", "kronrod", "fejer2"])
def test_the_definition_of_a_kind_rejects_a_changed_rule(kind):
    problem = kinds.KindProblem(measures.points(list("0123456789"), list("1212121212")), 5, kind, digits=20)
    rule = Printed.of(problem.solve())
    assert kinds.fault(problem, rule) is None
    assert all(kinds.fault(problem, nudged(rule, column, 3)) for column in ("nodes", "weights"))


@pytest.mark.filterwarnings("ignore::lebesgue_exact.LebesgueWarning")
def test_wrong_embedded_weights_are_seen():
    problem = kinds.KindProblem(measures.binomial(9, "1/3"), 5, "clenshaw-curtis", digits=10)
    rule, other = problem.solve(), dataclasses.replace(problem, measure=measures.binomial(9, "1/4")).solve()
    assert kinds.embedded_fault(problem, rule) is None
    for weights in (rule.weights, other.embedded_weights):
        assert kinds.embedded_fault(problem, SimpleNamespace(nodes=rule.nodes, embedded_weights=weights, digits=10))


def test_a_changed_published_entry_is_seen():
    table = published.TABLES["QUADPACK's QNG, 43 nodes"]
    changed = table._replace(nodes=table.nodes.replace("911", "913"))
    assert kinds.published_error(table) < 1 < kinds.published_error(changed)


@pytest.mark.parametrize(
    ("nodes", "change", "outcome"),
    [
        (("1",), {}, "proved"),
        (("0",), {}, "rightly refused"),
        (("1",), {"fixed_nodes": ("-1",)}, "wrong"),
        (("1",), {"fixed_nodes": ("0",)}, "wrong"),
        (("0",), {"fixed_nodes": ("1",)}, "wrong"),
    ],
)
def test_the_audit_judges_a_kind_and_its_refusal(monkeypatch, nodes, change, outcome):
    problem = kinds.KindProblem(measures.points(["-2", "0", "2"], ["1"] * 3), 2, fixed_nodes=nodes, digits=5)
    solve = dataclasses.replace(problem, **change).solve
    monkeypatch.setattr(extensions, "_problem", lambda rng: problem)
    monkeypatch.setattr(kinds.KindProblem, "solve", lambda _: solve())
    assert examine(extensions.kinds(random.Random(0))).name == outcome


@pytest.mark.parametrize("column", ["nodes", "weights"])
def test_scipy_sees_a_change_in_the_tenth_digit(column):
    rule, theirs = Printed.of(le.gauss_quadrature("laguerre", 20, 20)), scipy.special.roots_laguerre(20)
    assert peers.worst_relative_error(rule, *theirs) < peers.SCIPY_TOLERANCE
    assert peers.worst_relative_error(nudged(rule, column, -1, 10**10), *theirs) > peers.SCIPY_TOLERANCE


def test_both_references_tell_a_law_from_its_neighbour():
    problem = Problem("x", laws.mixture(laws.Part("weibull", (2, 1)), on=(1, 2)), 2, 12)
    for shape, is_right in (("2", True), ("2.0001", False)):
        rule = le.gauss_quadrature(f"weibull({shape}, 1)", 2, 12, on=(1, 2))
        assert (first_fault(Printed.of(rule), problem.textbook_rule, (30, 40)) is None) == is_right
        assert (laws.moment_error(rule, scipy.stats.weibull_min(2), (1, 2)) < 1e-7) == is_right


def test_the_validation_knows_every_law():
    assert set(laws.SHAPES) == set(LAWS)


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


@pytest.mark.parametrize(
    ("error", "outcome"),
    [
        (le.InputError("no"), "refused"),
        (le.PrecisionError("the sums have not settled; they may diverge"), "refused"),
        (le.InputError("the moment diverges"), "wrong"),
        (le.PrecisionError("the integrals do not converge"), "wrong"),
        (le.InputError("the weight is negative between 0 and 1"), "wrong"),
        (KeyError("oops"), "crashed"),
    ],
)
def test_the_audit_tells_a_refusal_from_a_false_one_and_a_crash(monkeypatch, error, outcome):
    def solve(problem):
        raise error

    monkeypatch.setattr(Problem, "solve", solve)
    assert examine(rule_case(SMOOTH)).name == outcome


def test_the_audit_finds_a_wrong_digit(monkeypatch):
    assert examine(rule_case(SMOOTH)).name == "proved"
    nearby = dataclasses.replace(SMOOTH, f="exp(x) + 1e-18").solve()
    monkeypatch.setattr(Problem, "solve", lambda problem: nearby)
    assert examine(rule_case(SMOOTH)).name == "wrong"


def test_any_digits_are_wrong_where_there_is_no_answer():
    assert examine(impossible_case(SMOOTH, "it is said to diverge")).name == "wrong"
    assert examine(impossible_case(dataclasses.replace(SMOOTH, f="1/x**2"), "it diverges")).name == "rightly refused"


def test_the_audit_does_not_pass_what_its_reference_cannot_judge():
    # The nodes differ in the 300th digit, far beyond the precisions that the audit tries.
    problem = Problem(("1", "1 + 1e-300"), measures.points(["0", "1"], ["1", "2"]), 2, 5)
    assert examine(rule_case(problem)).name == "unjudged"


@pytest.mark.parametrize("family", ["switches", "constants", "repeats", "poles", "derived"])
def test_a_family_sees_a_shift_of_f(monkeypatch, family):
    solve = Problem.solve
    cases = [FAMILIES[family](random.Random(seed)) for seed in range(8)]
    right = [seed for seed, case in enumerate(cases) if examine(case).name == "proved"]
    monkeypatch.setattr(Problem, "solve", lambda p: solve(dataclasses.replace(p, f=f"3*({p.f}) + 1 + x**2")))
    shifted = [examine(FAMILIES[family](random.Random(seed))).name for seed in right]
    assert shifted.count("wrong") >= max(2, len(right) - 2)


@pytest.mark.parametrize(
    ("family", "route", "spoil"),
    [
        ("lognormal", "moments.proved.lognormal_moments", lambda own: own and own.divided(fmpq(2))),
        ("radau", "gauss.rule.radau_pairs", lambda pairs: (pairs[0], pairs[1][::-1])),
        ("densities", "analyses.loewner.producing_moments", lambda moments: [2 * m for m in moments]),
    ],
)
def test_a_family_reaches_its_route_and_sees_it_spoilt(monkeypatch, family, route, spoil):
    sound = pkgutil.resolve_name(f"lebesgue_exact.{route}")
    monkeypatch.setattr(f"lebesgue_exact.{route}", lambda *arguments: spoil(sound(*arguments)))
    assert examine(FAMILIES[family](random.Random(2))).name == "wrong"


@pytest.mark.parametrize("spoil", [lambda column: column[1:] + column[:1], lambda column: [v * 1.01 for v in column]])
def test_the_classical_family_sees_a_wrong_row_or_size(monkeypatch, spoil):
    case, pairs = classical.classical(random.Random(0)), GaussRule._standard_pairs
    assert examine(case).name == "proved"
    monkeypatch.setattr(GaussRule, "_standard_pairs", lambda rule: ((found := pairs(rule))[0], spoil(found[1])))
    assert examine(case).name == "wrong"


def test_the_families_joint_and_estimates_see_a_slight_change_of_f(monkeypatch):
    setting = Setting([Axis()], (3,), 12)
    cases = {
        "lebesgue_quadrature": joint_case("x", "x**2", setting, None),
        "radon_nikodym": estimate_case("x", setting, [("1",)]),
    }
    for name, case in cases.items():
        assert examine(case).name == "proved"
        real = getattr(le, name)
        monkeypatch.setattr(le, name, lambda f, mu, real=real, **options: real(f"{f} + x**3/10**9", mu, **options))
        assert examine(case).name == "wrong"


W = sympy.Symbol("w", real=True)


@pytest.mark.parametrize(
    ("factor", "assumptions", "outcome"),
    [(1, (), "exact"), (sympy.sign(W), (), "wrong"), (sympy.sign(W), (W > 0,), "exact"), (1, (W > 0, W < 0), "wrong")],
)
def test_a_closed_form_must_hold_wherever_it_says(monkeypatch, factor, assumptions, outcome):
    rule = SimpleNamespace(nodes=[factor * sympy.sin(W) / W], weights=[sympy.Integer(2)], assumptions=assumptions)
    monkeypatch.setattr(parameters, "_statement", lambda rng: ("cos(w*x)", lambda put: measures.legendre()))
    monkeypatch.setattr(le, "exact_quadrature", lambda *arguments: rule)
    assert examine(parameters.parameters(random.Random(0))).name == outcome


@pytest.mark.parametrize("seed", range(40))
def test_a_nest_is_what_its_text_says_and_linear_between_its_breaks(seed):
    line = nests.Nests(random.Random(seed), (-2, 3), delicate=0.3 * (seed % 2), echo=0.3 * (seed % 3 == 0)).drawn([2])
    for piece in line.pieces():
        x = piece.left + (piece.right - piece.left) * Fraction(17, 101)
        assert line.at(x) == piece.offset + piece.slope * x
        with mp.workdps(600):
            assert abs(Formula(line.text)(as_mpf(x)) - as_mpf(line.at(x))) < mpf(10) ** -400


@pytest.mark.parametrize("shape", [shape for shape in bumps._SHAPES if "(-6)" not in shape])
def test_the_moments_of_each_bump_agree_with_quadrature(shape):
    with mp.workdps(15):
        points = list(map(mpf, (-90, -2, -1, 0, 1, 90)))
        moments, _ = weight_moments(Formula(shape.format(z="x")), mp.cos, points, 6)
    assert all(abs(moment - bumps._SHAPES[shape](m)) < 1e-9 for m, moment in enumerate(moments))


@pytest.mark.parametrize(("function", "transform"), integrals._MELLIN.items())
def test_each_mellin_transform_agrees_with_quadrature(function, transform):
    g = mp.extradps(20)(Formula(function.format(z="x")))
    with mp.workdps(8):
        found = mp.quad(lambda x: x**2.5 * g(x), [0, 2, 40], method="gauss-legendre", maxdegree=4)
        assert abs(found / Formula(transform.format(s="x"))(mpf(3.5)) - 1) < 1e-5


def test_a_problem_depends_only_on_its_seed_and_number():
    first, again, other = ([case_of(seed, number).call for number in range(len(ROUND))] for seed in (1, 1, 2))
    assert first == again != other


def spin():
    while True:
        pass


def troubled(number):
    return [Case("", spin), Case("", functools.partial(os._exit, 3)), rule_case(SMOOTH)][number]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there is no limit without a timer")
def test_the_audit_goes_on_after_a_hang_and_a_death():
    found = [*workers.results(troubled, [0, 0, 0], 2, 0.05), *workers.results(troubled, [1, 2], 1, 60)]
    assert [result.outcome.name for result in found] == [*["timed out"] * 3, "crashed", "proved"]


def test_the_audit_writes_its_table_and_fails_on_a_wrong_answer(monkeypatch, tmp_path):
    monkeypatch.setattr(page, "PAGE", tmp_path / "page.md")
    page.PAGE.write_text("before <!-- audit -->old<!-- /audit --> after")
    for name, status in [("proved", 0), ("wrong", 1), ("crashed", 1), ("refused", 1)]:
        found = [workers.Result(0, Outcome("proved" if name != "refused" else name), 1)]
        found.append(workers.Result(1, Outcome(name, "why", "proved"), 1))
        monkeypatch.setattr(audit, "results", lambda *arguments, found=found: found)
        assert audit.main(["--count", "2", "--write"]) == status
        assert re.fullmatch(r"(?s)before .*\| all +\| 2 .* after", page.PAGE.read_text())
        assert ("claimed: 1 proved" in page.PAGE.read_text()) == (name == "wrong")


def test_the_audit_replays_a_problem_by_its_number(capsys):
    number = ROUND.index("switches")
    assert audit.main(["--seed", "3", "--only", str(number)]) == 0
    assert case_of(3, number).call in capsys.readouterr().out


def test_a_failed_or_broken_part_fails_the_suite(monkeypatch):
    for checks, status in [([Check("good", None)], 0), ([at_most("not a number", float("nan"), 1)], 1), (None, 1)]:
        monkeypatch.setattr(suite, "PARTS", {"part": lambda quick, checks=checks: checks})
        assert suite.main(["--quick"]) == status


def test_formulas_read_decimals_exactly():
    with mp.workdps(60):
        assert Formula("Piecewise((0.1*x, x < 2), (abs(-x), True))")(mpf(1)) == mpf("0.1")


@pytest.mark.parametrize("module", [textbook, float64, interpolatory, projectors])
def test_the_independent_routes_import_nothing_of_ours(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert not [name for name in names if name.startswith((".", "lebesgue_exact", "validation", "flint"))]


@pytest.mark.parametrize("path", sorted(Path(audit.__file__).parent.glob("*.py")), ids=lambda path: path.stem)
def test_the_audit_uses_only_public_names_and_none_of_our_arithmetic(path):
    text = path.read_text(encoding="utf-8")
    assert not re.search(r"(?m)^\s*(from|import) (flint|sympy|lebesgue_exact(?! as le$))", text)
    assert set(re.findall(r"\ble\.(?!__file__)(\w+)", text)) <= set(le.__all__)
