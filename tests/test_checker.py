"""The checker confirms what is right, contradicts what is spoilt, and says so when it cannot tell."""

import ast
import decimal
import functools
import itertools
import json
import math
import shutil
import subprocess
import sys
import tempfile
import warnings
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import mpmath
import pytest
import sympy
from flint import acb, arb, ctx, fmpq

import lebesgue_exact as le
from lebesgue_exact.measures import from_points, from_weight
from validation import checker, opinion
from validation.audit.outcomes import Outcome, examine

TESTS = Path(__file__).parent
ROWS = from_points(["0.3", "-1.25", "2", "7/3", "0.3", "5"], ["1", "2", "0", "1/7", "3", "1e-9"])
COVERED = {
    "values": (["1.5", "-2", "0.1", "3", "7", "1e6"], ROWS, 3),
    "an expression on rows": ("exp(-x) + Heaviside(x - 0.3) + floor(x)", ROWS, 3),
    "irrational points": ("x**2", from_points(["pi", "sqrt(2)", "0"]), 2),
    "a long sample": ("1/(1 + x)", from_points(range(501)), 2),
    "repeats": (["1"] * 6 + ["4"] * 3, from_points(range(9)), 7),
    "irrational repeats": (["pi"] * 4 + ["4"], from_points(range(5)), 4),
    "a symmetric sample": ("x", from_points(range(20)), 9),
    "a double root": ("ceiling(x**2)", "legendre on [0, 3/2]", 2),
    "smooth": ("exp(x)", "legendre", 4),
    "a zero": ("sin(x)", "legendre", 3),
    "a kink at a root": ("Max(cos(x), x)", "legendre", 2),
    "a jump at a root": ("floor(2*exp(x))", "legendre on [0, 1/2]", 2),
    "conditions": ("Piecewise((1, And(x > 0, Not(x > 1/2))), (x, Or(x < -1/2, Eq(x, 0))), (2, True))", "legendre", 2),
    "clusters": ("sign(x - 1/3)", "legendre", 14),
    "a piecewise weight": ("x**2 + x", from_weight("Min(1 + x, 1, 2 - 3*x/2)", on=(-1, 1)), 3),
    "a singular weight": ("x", from_weight("-log(x)/sqrt(x)", on=(0, 1)), 2),
    "a singularity inside": ("Abs(x - 1/3)**(-1/2)", "legendre", 1),
    "Jacobi": ("exp(x)", "jacobi(1/3, -3/4) on [2, 5]", 2),
    "an irrational exponent": ("Abs(x - 1/5)", "gegenbauer(sqrt(2))", 1),
    "Chebyshev, normalized": ("x**3 - x/2 + 1", "chebyshev on [0, 3], normalized", 4),
    "an irrational end": ("x", "chebyshev2 on [0, pi]", 2),
    "tiny weights": ("x", "laguerre(1/2)", 14),
    "weightless states": ("x**2", "hermite", 4),
    "irrational coefficients": ("pi*(x - sqrt(2))**3", "hermite_e", 3),
    "a typed Laguerre weight": ("x**2", from_weight("x**(3/2)*exp(-x)", on=(0, "oo")), 3),
    "a normal law": ("x**3 + x", "normal(pi, 2)", 3),
    "a uniform law": ("exp(x)", "uniform(1, 3)", 2),
    "a root on an irrational interval": ("sqrt(x)", "uniform(0, pi)", 2),
    "an exponential law": ("laguerre(3, x)", "exponential(2)", 3),
    "a gamma law": ("x**2", "gamma(1/2, 3)", 3),
    "a chi-squared law": ("x", "chi_squared(3)", 3),
    "a beta law": ("Abs(x - 1/3)", "beta(2, 5)", 2),
    "a polynomial of a function": ("chebyshevt(3, cos(x))", "legendre", 2),
    "a removable singularity": ("sin(x)/x", "legendre on [-1, pi]", 2),
    "roots of zero": ("sqrt(x) + sqrt(erf(x))", from_points([0, 1, 2]), 2),
    "a typed classical weight": ("x", from_weight("exp(-x**2)", on=("-oo", "oo")), 3),
}


@functools.cache
def _text(name):
    return json.dumps(stored(*COVERED[name]))


def covered(name):
    return json.loads(_text(name))


def stored(f, measure, n, digits=6, **options):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", le.LebesgueWarning)
        le.save(le.Problem(f, measure, n, digits, **options).solve(), Path(folder) / "rule.json")
        return json.loads((Path(folder) / "rule.json").read_text())


def golden(name):
    return json.loads((TESTS / f"{name}.json").read_text())


def verdict(data):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "rule.json").write_text(data if isinstance(data, str) else json.dumps(data))
        return checker.verdict(Path(folder) / "rule.json")


def changed(data, column, row, text):
    return data | {column: [text if k == row else entry for k, entry in enumerate(data[column])]}


def assert_contradicted(data, name):
    status, report = verdict(data)
    assert status == 1 and name in report, report


@pytest.mark.parametrize("name", COVERED)
def test_it_confirms_a_rule_and_contradicts_a_changed_last_digit(name):
    data = covered(name)
    assert verdict(data)[0] == 0
    context = decimal.Context(prec=data["digits"])
    for column, step in (("nodes", context.next_plus), ("weights", context.next_minus)):
        row = max(k for k, text in enumerate(data[column]) if text != "0")
        assert_contradicted(changed(data, column, row, f"{step(Decimal(data[column][row])):e}"), f"{column}[{row}]")


@pytest.mark.parametrize("name", ["all_columns", "laguerre", "sample", "scaled", "bounded"])
def test_it_confirms_released_files(name):
    assert verdict(golden(f"golden_v1/{name}"))[0] == 0


def test_it_confirms_a_rule_that_the_package_never_saw():
    with mpmath.workdps(40):
        nodes, weights = (
            [f"{Decimal(str(v)):.19e}" for v in column] for column in mpmath.gauss_quadrature(6, "hermite")
        )
    problem = {"f": "x", "measure": {"name": "hermite", "on": ["-oo", "oo"]}, "n": 6}
    data = {"format": "lebesgue-exact/1", "problem": problem, "digits": 20, "multiplicities": [1] * 6}
    assert verdict(data | {"nodes": nodes, "weights": weights})[0] == 0


def test_it_says_what_it_left_open():
    assert "small: nodes[1], below" in verdict(covered("a zero"))[1]
    assert "small: the spread of the repeated nodes[0]" in verdict(covered("irrational repeats"))[1]
    assert "small: nothing" in verdict(covered("weightless states"))[1]
    assert "not checked: christoffel_weights, eigenfunctions" in verdict(golden("golden_v1/all_columns"))[1]


def test_rows_may_not_be_swapped_or_dropped():
    data, columns = covered("smooth"), ("nodes", "weights", "multiplicities")
    assert_contradicted(data | {c: data[c][::-1] for c in columns}, "nodes[0]")
    assert_contradicted(data | {"weights": data["weights"][::-1]}, "weights[0]")
    assert_contradicted(data | {c: data[c][1:] for c in columns}, "multiplicities")


def test_multiplicities_must_be_right():
    data = covered("repeats")
    assert data["multiplicities"] == [4, 1, 1, 1]
    assert_contradicted(data | {"multiplicities": [3, 2, 1, 1]}, "nodes[1]")
    split = {"nodes": data["nodes"][:1] + data["nodes"], "weights": ["0", *data["weights"]]}
    assert_contradicted(data | split | {"multiplicities": [1, 3, 1, 1, 1]}, "multiplicities")
    for level in ("1 + 1e-900", "1 + pi*1e-40"):  # distinct nodes that round alike
        data = stored(["1", level], from_points([0, 1]), 2)
        assert_contradicted(data | {"nodes": ["1.00000e+0"], "weights": ["2.00000e+0"], "multiplicities": [2]}, "multi")


def test_only_a_zero_may_be_printed_as_zero():
    assert_contradicted(changed(covered("tiny weights"), "weights", 13, "0"), "weights[13]")
    assert_contradicted(changed(covered("weightless states"), "weights", 1, "1.00000e-400"), "weights[1]")
    for f in ("x + 1e-900", "sin(x) + 1e-60"):
        assert_contradicted(changed(stored(f, "legendre", 3), "nodes", 1, "0"), "nodes[1]")


def test_a_tie_goes_to_even():
    data = stored(["0.125", "0.375", "0.995"], from_points([0, 1, 2], ["2.25", "1", "1"]), 3, 2)
    assert (data["nodes"], data["weights"][0], verdict(data)[0]) == (["1.2e-1", "3.8e-1", "1.0e+0"], "2.2e+0", 0)
    for column, row, text in [("nodes", 0, "1.3e-1"), ("nodes", 2, "9.9e-1"), ("weights", 0, "2.3e+0")]:
        assert_contradicted(changed(data, column, row, text), f"{column}[{row}]")
    assert verdict(stored(["9.5"], from_points([0]), 1, 1))[0] == 0
    assert_contradicted(changed(stored(["0.125 + 1e-300"], from_points([0]), 1, 2), "nodes", 0, "1.2e-1"), "nodes[0]")


def test_the_grid_is_finer_below_a_power_of_ten_and_has_no_further_digits():
    data = stored(["0.97"], from_points([0]), 1, 2)
    assert_contradicted(changed(data, "nodes", 0, "1.0e+0"), "nodes[0]")
    assert_contradicted(changed(data, "nodes", 0, "9.71e-1"), "nodes[0]")


@pytest.mark.parametrize("float_type", ["binary32", "binary64", "binary80", "binary128"])
def test_binary_types(float_type):
    data = stored("x", "laguerre", 3, float_type=float_type)
    assert verdict(data)[0] == 0
    whole, exponent = data["weights"][2].split("p")
    unit = {"binary32": 2, "binary80": 2}.get(float_type, 1)  # the last hexadecimal digit has a spare bit
    assert_contradicted(changed(data, "weights", 2, f"{whole[:-1]}{int(whole[-1], 16) ^ unit:x}p{exponent}"), "[2]")


def test_subnormal_numbers_and_underflow():
    data = stored("x", from_points([0, 1, 2], ["1", "1e-43", "1e-50"]), 3, float_type="binary32")
    assert (data["weights"][2], verdict(data)[0]) == ("0x0p+0", 0)
    assert float.fromhex(data["weights"][1]) == 71 * 2.0**-149
    for row, text in [(1, math.ldexp(72, -149).hex()), (1, "0x0p+0"), (2, "0x1p-149"), (2, "0")]:
        assert_contradicted(changed(data, "weights", row, text), f"weights[{row}]")


def test_an_undecided_entry_is_held_to_its_bounds():
    one = "(gamma(1/3)*gamma(2/3)*sqrt(3)/(2*pi))"
    tie, cluster = stored(f"{one}/8", "legendre", 1, 2), stored([one, "1", "3"], from_points([0, 1, 2]), 3)
    assert (tie["guarantee"], cluster["guarantee"], cluster["multiplicities"]) == ("bounded", "bounded", [2, 1])
    assert "small: nodes[0] from a tie" in verdict(tie)[1]
    assert "small: the spread" in verdict(cluster)[1]
    assert verdict(changed(tie, "nodes", 0, "1.3e-1"))[0] == 2
    assert_contradicted(changed(cluster, "nodes", 0, "1.00001e+0"), "nodes[0]")
    data = golden("golden_v1/bounded")
    assert_contradicted(data | {"problem": data["problem"] | {"f": "x + 1e-20"}}, "nodes[0]")
    assert verdict(data | {"problem": data["problem"] | {"f": "x + 1e-1200"}})[0] == 2


def restated(name, **changes):
    data = covered(name)
    measure = data["problem"]["measure"] | changes.pop("measure", {})
    return data | {"problem": data["problem"] | changes | {"measure": measure}}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("smooth", {"kind": "radau"}),
        ("smooth", {"something_new": 1}),
        ("smooth", {"measure": {"something_new": 1}}),
        ("smooth", {"measure": {"on": ["1", "-1"]}}),
        ("smooth", {"measure": {"on": "01"}}),
        ("smooth", {"measure": {"name": "jacobi(-1, 0)"}}),
        ("smooth", {"n": 10**9}),
        ("smooth", {"float": "binary16"}),
        ("smooth", {"f": "christoffel"}),
        ("smooth", {"f": "sqrt(x)"}),
        ("smooth", {"f": "1/x"}),
        ("smooth", {"f": "besselj(x, 1)"}),
        ("smooth", {"f": "Piecewise((1, x > 0))"}),
        ("smooth", {"f": "exp(x"}),
        ("smooth", {"f": "x.real"}),
        ("smooth", {"f": "exit(0)"}),
        ("smooth", {"f": "floor(exp(exp(40)))"}),
        ("smooth", {"f": "(" * 500 + "x" + ")" * 500}),
        ("smooth", {"f": "legendre(1/2, x)"}),
        ("smooth", {"f": "laguerre(2, 1, x)"}),
        ("smooth", {"f": "sin(0*exp(x))/(0*exp(x))"}),
        ("smooth", {"measure": {"name": "hermite"}}),
        ("smooth", {"measure": {"on": ["0", "oo"]}}),
        ("a normal law", {"measure": {"on": ["0", "1"]}}),
        ("a normal law", {"measure": {"on": []}}),
        ("a gamma law", {"measure": {"name": "gamma(1/2, 3, loc=1)"}}),
        ("roots of zero", {"f": "sin(x)/x"}),
        ("roots of zero", {"f": "x**(-1/2)"}),
        ("values", {"measure": {"spacing": "linear"}}),
        ("values", {"measure": {"weights": ["1", "1", "1", "1", "1", "-1e-9"]}}),
        ("values", {"f": {"values": ["1"]}}),
        ("values", {"n": 5}),
        ("an expression on rows", {"f": "1/(x - 5)"}),
        ("weightless states", {"f": "Abs(x)"}),
        ("weightless states", {"f": "exp(x)"}),
        ("weightless states", {"measure": {"on": ["0", "oo"]}}),
    ],
)
def test_a_problem_that_is_beyond_it(name, changes):
    assert verdict(restated(name, **changes))[0] == 2


def test_damaged_files(tmp_path):
    data = covered("smooth")
    damaged = ["", "[1]", "{", data | {"format": "lebesgue-exact/9"}, data | {"weights": []}, data | {"digits": "6"}]
    damaged += [changed(data, "nodes", 0, text) for text in (0.5, "nan", "1e99999999999", "")]
    assert {verdict(entry)[0] for entry in damaged} == {2}
    assert checker.verdict(tmp_path / "none.json")[0] == checker.verdict(tmp_path)[0] == 2


def test_no_released_file_is_contradicted():
    assert {checker.verdict(path)[0] for path in TESTS.glob("golden_v*/*.json")} == {0, 2}


LOGIC = {("Not", 1), ("And", 2), ("Or", 2)}


@pytest.mark.parametrize(("name", "count"), sorted({*checker.FUNCTIONS, *checker.DEFINITIONS} - LOGIC))
def test_each_function_is_what_its_name_says(name, count):
    last = "7/5" if name in ("acosh", "asec", "acsc", "acoth") else "2/5"
    text = f"{name}({', '.join(['4/3', last][2 - count :])})" if count else name
    spelt = {"expm1": "exp(2/5) - 1", "log1p": "log(7/5)", "log2": "log(2/5, 2)", "log10": "log(2/5, 10)"}
    truth = sympy.N(sympy.sympify(spelt.get(name, text)), 30)
    with ctx.workprec(100):
        assert abs(arb(checker.number(checker.read(text))) - arb(str(truth))) < 1e-25


def test_conditions_are_what_their_names_say():
    for a, b, c in itertools.product([False, True], repeat=3):
        texts = f"Not({a})", f"And({a}, {b}, {c})", f"Or({a}, {b}, {c})"
        assert list(map(checker.read, texts)) == [int(not a), int(a and b and c), int(a or b or c)]


@pytest.mark.parametrize(("name", "count"), checker.RECURRENCES)
def test_each_polynomial_is_what_its_name_says(name, count):
    for degree in range(6):
        text = f"{name}({degree}, {'1/3, ' * (count - 2)}x)"
        truth = sympy.Poly(sympy.sympify(text), sympy.Symbol("x")).all_coeffs()[::-1]
        assert checker.read(text, x=checker.T).coeffs() == [fmpq(c.p, c.q) for c in truth]


def test_a_floor_that_was_guessed_wrongly_is_not_taken_for_analytic():
    piece = checker.Piece(0, 1)
    formula = piece.formula(checker.parse("floor(-1 - 1e-900 - 1e-900*x)"), {"x": checker.T})
    assert formula == -2 or piece.cut is not None


@pytest.mark.parametrize(("name", "count"), checker.FUNCTIONS)
def test_a_function_that_jumps_across_a_cut_is_not_finite_on_it(name, count):
    formula = checker.read(f"{name}({'1/3, ' * (count - 1)}x)", x=checker.T)
    for point in (acb(-2.5), acb(2.5), acb(0, 2.5), acb(0, -2.5)):
        arguments, step = [acb(fmpq(1, 3))] * (count - 1), acb(1e-12, 1e-12)
        first, second = (getattr(z, checker.FUNCTIONS[name, count])(*arguments) for z in (point + step, point - step))
        ball = point + acb(arb(0, 1e-9), arb(0, 1e-9))
        assert checker.value(formula, ball).is_finite() == (abs(first - second) < 1e-4)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("x**(-3/4)", lambda: 4),
        ("log(x)", lambda: -1),
        ("sqrt(x) + log(x)**2", lambda: fmpq(8, 3)),
        ("sign(x**2 - 1/2)", lambda: 1 - arb(2).sqrt()),
    ],
)
def test_the_bounds_of_tails_and_slivers_hold_where_only_they_can_cover_the_error(monkeypatch, text, truth):
    """The ends are cut off as for 24 bits, and all is computed with 200."""
    monkeypatch.setattr(checker, "ctx", SimpleNamespace(prec=24, workprec=ctx.workprec))
    monkeypatch.setattr(checker, "integrals", precise_integrals)
    with ctx.workprec(200):
        (moment,) = checker.piecewise_moments(checker.parse(text), (1 + checker.T) / 2, checker.ONE, 1)
        assert (moment / 2).contains(arb(truth())) and moment.rad() < 0.1


def precise_integrals(integrand, end, count):
    return [acb.integral(lambda z, _: integrand(z)[0], 0, end).real]


@pytest.mark.parametrize("guess", [0, fmpq(1, 100), 1, 100])
def test_a_weight_is_enclosed_from_a_poor_guess(guess):
    with ctx.workprec(100):
        pencil = checker.Pencil({"f": "x", "measure": {"points": ["0", "1"], "weights": ["1", "9"]}, "n": 2})
        ball = pencil.weight(fmpq(1, 100), fmpq(1, 100), fmpq(99, 100), guess)
        assert ball.contains(1) and ball.rad() < 1
        assert pencil.weight(fmpq(99, 100), fmpq(1, 100), fmpq(99, 100), guess).contains(9)


def test_wrong_guesses_of_the_nodes_prove_nothing(monkeypatch):
    data, midpoint = covered("values"), checker.midpoint
    monkeypatch.setattr(checker, "midpoint", lambda ball: midpoint(ball) * fmpq(1001, 1000))
    assert verdict(data)[0] == 2


def test_it_stands_alone(tmp_path):
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {"." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names - sys.stdlib_module_names == {"flint"}
    (tmp_path / "right.json").write_text(json.dumps(covered("values")))
    (tmp_path / "wrong.json").write_text(json.dumps(changed(covered("values"), "nodes", 0, "1.00000e+0")))
    copy = shutil.copy(checker.__file__, tmp_path)
    for script, arguments, status in [(copy, ["right.json"], 0), (checker.__file__, ["wrong.json"], 1), (copy, [], 2)]:
        done = subprocess.run([sys.executable, "-E", script, *arguments], cwd=tmp_path, capture_output=True)
        assert (done.returncode, done.stderr) == (status, b"") and done.stdout


def test_the_validation_hands_it_the_rule_that_the_package_gave(monkeypatch):
    number = list(opinion.CATALOGUE).index("one value per point")
    assert examine(opinion._case("catalogue", number)).name == "proved"
    save = le.save

    def spoiling(rule, path):
        save(rule, path)
        path.write_text(json.dumps(changed(json.loads(path.read_text()), "weights", 0, "0")))

    monkeypatch.setattr(le, "save", spoiling)
    assert examine(opinion._case("catalogue", number)).name == "wrong"
    assert sum(opinion._problem("audit", number) is not None for number in range(10)) >= 2


@pytest.mark.parametrize(
    ("names", "fails"),
    [
        (["proved", "unjudged"], False),
        (["proved"] * 9 + ["wrong"], True),
        (["proved"] + ["unjudged"] * 3, True),
        ([], True),
    ],
)
def test_a_contradiction_or_a_collapse_fails_the_validation(monkeypatch, names, fails):
    monkeypatch.setattr(opinion, "outcomes", lambda *_: dict(enumerate(map(Outcome, names))))
    assert any(check.fault for check in opinion.checks(True)) == fails
