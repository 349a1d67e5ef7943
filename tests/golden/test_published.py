"""`grade` takes a table as it is published. The true values come from closed forms and from NumPy."""

import json
from pathlib import Path

import numpy as np
import pytest

# The rule with three nodes: −√(3/5), 0 and √(3/5), with the weights 5/9, 8/9 and 5/9.
NUMBERS = {"X": "0.77459666924148337704", "A": "0.55555555555555555556", "B": "0.88888888888888888889"}
SOURCES = {
    "t.c": "static const double x[3] = {-X, /* 0.5, */ 0, // the middle\n X};\ndouble w[] = {5./9, BL, (double) A,};",
    "t.cpp": "array<T, 3> x{{T(-X), T(0), static_cast<T>(X)}};\nw = {A, BOOST_MATH_BIG_CONSTANT(T, 113, B), A};",
    "entries.c": "x[0] = - X;\nx[2] = X;\nx[1] = 0.0;\nw[0] = A; w[1] = B; w[2] = A;\nif (x[0] == 1) y = w[1];",
    "t.f90": "real(dp), parameter :: X_(3) = [real(dp) :: -X_dp, & ! left\n & 0._dp, X_dp], w(3) = (/Ad0, Bd0, Ad0/)",
    "t.f": "c x(1) = 5\n      data x(1),x(2),x(3)/\n     *  -Xd0, 0.d0,\n     *  Xd0/\n      data w /Ad0, Bd0, Ad0/",
    "quadpack.f": "      data x  (  1) / -0.7745966692 4148337704 d0 /\n      data (x(i),i=2,3) / 0d0, Xd0 /\n"
    "      data w(1) /Ad0/, w(2) /Bd0/, w(3) /Ad0/",
    "t.m": "%{\nx = [1 2];\n%}\nx = [ ... nodes\n -X 0 X ]';\nw = [ A; % left\n 8/9; A ];",
    "t.py": '"""x = [1, 2]"""\nx = np.array([-X, 0, X], dtype=float)\nw: tuple = (mp.mpf("A"), 8 / 9, "A")\nx = f(x)',
    "t.jl": 'const x = Float64[-X, #= 1, =# 0, X]\nw = [big"A"\n 8//9\n A]',
    "t.rs": "const x: [f64; 3] = [-0.774_596_669_241_483_377_04, 0.0, X_f64];\nlet w = vec![Af64, B, A];",
    "t.json": '{"x": [-X, 0, X], "w": ["A", "B", "A"]}',
}
TABLES = {
    "plain": "-X A\n0 B\nX A\n",
    "braces": "const double rule[3][2] = {\n  {-X, A},\n  {0.0, BL}, // the middle\n  {X, A}\n};\n",
    "tuples": "[(-X, A),\n (0, B),\n (X, A)]\n",
    "one line": "{{-X`20., A}, {0, 8.8888888888888888889`20.*^-1}, {X, A}}",
    "signs": "n = 3 on [-1, 1]\n±x_i  w_i\n0  B\n± X  A\n",
    "weights first": "i\tweight - wi\tabscissa - xi\n1\tB\t0\n2\tA\t-X\n3\tA\tX\n",
    "signed zero": "+-0 B\n+/-X A\n",
    "groups": "0.00000 00000 0.88888 88888 88888 88889\n±0.77459 66692 41483 37704 0.55555 55555 55555 556\n",
    "handbook": "0.0  (-1)8.88888 88888 88889\n±0.77459\u200966692\u200941483 37704  5.55555 55555 55555 6×10⁻¹\n",
    "latex": "\\begin{tabular}{ll}\n$x$ & $w$ \\\\ \\hline\n$\\pm X$ & $A$ \\\\\n0 & $B$ \\\\\n\\end{tabular}\n",
}


def save(name, text, spoiled=False):
    text = text.replace("X_(", "\0").replace("BOOST_MATH_BIG_CONSTANT", "\1")
    for letter, number in NUMBERS.items():
        text = text.replace(letter, number)
    text = text.replace("\0", "X(").replace("\1", "BOOST_MATH_BIG_CONSTANT")
    Path(name).write_text(text.replace("0.774", "0.775") if spoiled else text)


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [(name, text, "--arrays x w") for name, text in SOURCES.items()]
    + [(name, text, "") for name, text in TABLES.items()]
    + [
        ("across.txt", "-X 0 X\nA B A\n", "-n 3"),
        ("rows.c", "double t[][2] = {{-X, A}, {0, B}, {X, A}};", "--arrays t t"),
        ("rows.m", "t = [-X A; 0 B; X A];", "--arrays t t"),
        ("twice.hpp", "a() { data = {{-X, 0, X}}; }\nb() { data = {{A, B, A}}; }", "--arrays data data"),
        ("sizes.c", "double x[][3] = {{0}, {-X, 0, X}};\ndouble w[][3] = {{2}, {A, B, A}};", "--arrays x w -n 3"),
    ],
    ids=lambda value: value[:12],
)
def test_each_form_passes_and_fails_when_spoiled(run, name, text, options):
    arguments = ["grade", name, *options.split(), "--min-digits", 15, "--whole"]
    save(name, text)
    assert run(*arguments).stderr == ""
    save(name, text, spoiled=True)
    run(*arguments, status=1)


@pytest.mark.parametrize(
    ("nodes", "weights", "options"),
    [
        ("-X\n0\nX\n", "A\nB\nA\n", ""),
        ("-X, 0, X", "1 A\n2 B\n3 A\n", ""),
        ("0\n±X\n", "weight\nB\nA\n", ""),
        ("x = [-X, 0, X]", "x = [A, B, A]", "--arrays x x"),
    ],
)
def test_two_files(run, nodes, weights, options):
    save("nodes", nodes)
    save("weights", weights)
    output = run("grade", "nodes", "weights", *options.split(), "--min-digits", 18, "--whole").stdout
    assert "read: 'nodes'" in output
    assert "read: 'weights'" in output


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("t.py", "x = [-X, 0,\n sqrt(0.6)]\nw = [A, B, A]", "line 2: 'sqrt(0.6)]' is not a plain number"),
        ("t.py", "x = [open('ran', 'w')]\nw = [2]", "never run"),
        ("t.py", "x = np.array([-X, 0, X]) / 2\nw = [A, B, A]", "line 1"),
        ("t.py", "x = [-X, 0, X]\nw = 0.5 * np.array([A, B, A])", "line 2: '0.5 * np.array("),
        ("t.c", "double x[] = {-X, 0, X};\ndouble w[] = {5/9, 8/9, 5/9};", "line 2"),
        ("t.c", "double x[] = {0\n -X, X};\ndouble w[] = {B, A, A};", "line 1"),
        ("t.c", "double w[] = {A, B, A}, x[] = {-X, 0, X", "not closed"),
        ("t.c", "x[0] = -X;\nx[2] = X;\nw[0] = A; w[1] = A;", "line 2: the array has no entry 1"),
        ("t.c", "x[0] = X * 2;\nw[0] = 2;", "line 1"),
        ("t.m", "x = [1 - X];\nw = [1 1];", "line 1"),
        ("t.m", "x = [-X 0 X];\nw = [A B];", "3 nodes but 2 weights"),
        ("t.m", "x = [0];\nw = [2];\nx = [-X 0 X];\nw = [A B A];", "--lines 3:4 has 3 nodes"),
    ],
)
def test_what_is_no_plain_array_is_refused(run, name, text, cause):
    save(name, text)
    assert cause in run("grade", name, "--arrays", "x", "w", status=2).stderr
    assert not Path("ran").exists()


def test_source_code_without_names_lists_them(run):
    save("t.c", SOURCES["t.c"])
    assert "'x', 'w' with --arrays" in run("grade", "t.c", status=2).stderr


def test_warnings_of_single_precision_and_of_an_entry_in_a_comment(run):
    save("t.f90", "x = [-X, &\n! 0.5, &\n 0.0, X]\nw = [Ad0, Bd0, Ad0]")
    errors = run("grade", "t.f90", "--arrays", "x", "w").stderr
    assert "passed over line 2" in errors
    assert "lines 1, 3 are graded as printed" in errors


@pytest.mark.parametrize("title", ["n = {}", "N={}"])
def test_the_rules_of_several_sizes_are_listed(run, title):
    save("t.txt", f"{title.format(2)}\n-0.577 1\n0.577 1\n{title.format(3)}\n{TABLES['plain']}")
    assert "--lines 5:7 has 3 rows" in run("grade", "t.txt", status=2).stderr
    run("grade", "t.txt", "--lines", "5:7", "--min-digits", 19)


def test_a_row_with_a_gap_may_be_skipped_but_is_not_forgotten(run):
    save("t.txt", "-X A\n0 NaN\nX A\n")
    assert "--skip-missing" in run("grade", "t.txt", status=2).stderr
    assert "passed over line 2" in run("grade", "t.txt", "--skip-missing", "--min-digits", 3, status=1).stderr


def test_an_uncertainty_is_no_mirrored_node(run):
    assert "line 1: a ±" in run("grade", "-", stdin="0.0 2.0 ±0.1\n", status=2).stderr


@pytest.mark.parametrize("suffix", ["txt", "json", "csv", "h", "f90", "py", "jl", "rs", "tex"])
@pytest.mark.parametrize(
    ("problem", "rounding"),
    [
        ("--measure hermite -n 35", ""),
        ("-n 3", "--float binary32"),
        ("--measure laguerre -n 2 --scaled-weights", "--float binary128"),
        ("--measure chebyshev -n 1", "--float binary80"),
        ("--data d.csv --f-column f --weight-column w --lines 1:4 --delimiter semicolon -n 2", "--christoffel-weights"),
    ],
)
def test_our_own_exports(run, suffix, problem, rounding):
    Path("d.csv").write_text("x;f;w\n0;1;1\n1;3;2\n2;2;1\n3;9;9\n")
    run("rule", *problem.split(), *rounding.split(), "-o", f"r.{suffix}")
    assert run("grade", f"r.{suffix}", *problem.split(), "--max-ulps", "0.5", "--whole").stderr == ""


def test_our_own_table_with_eigenfunctions_on_standard_input(run):
    problem = ["--f", "x^2", "-n", 3]
    run("grade", "-", *problem, "--min-digits", 49, stdin=run("rule", *problem, "--eigenfunctions").stdout)


@pytest.mark.parametrize("n", [6, 7])
@pytest.mark.parametrize("is_stated", [True, False])
def test_a_half_table_says_so(run, n, is_stated):
    np.savetxt("t.txt", np.column_stack(np.polynomial.legendre.leggauss(n))[n // 2 :])
    arguments = ["grade", "t.txt", "--min-digits", 14, *["-n", n] * is_stated]
    assert f"upper half of the {n} nodes" in run(*arguments).stdout
    failed = run(*arguments, "--whole", "--format", "json", status=1)
    assert (json.loads(failed.stdout)["passed"], "half" in failed.stderr) == (False, True)


def conventions():
    x, w = np.polynomial.legendre.leggauss(5)
    yield (x + 1) / 2, w / 2, "", "with --on 0 1"
    yield (x[2:] + 1) / 2, w[2:] / 2, "", "with --on 0 1"
    yield x, w, "--on 0 1", "with --on -1 1"
    yield x, w / 2, "", "with --normalize"
    yield x, w, "--normalize", "without --normalize"
    yield w, x, "", "with the nodes and the weights exchanged, as --columns or --arrays can give them"
    yield x, w[::-1] + 1, "", "no other usual convention"
    x, w = np.polynomial.hermite_e.hermegauss(6)
    yield x, w, "--measure hermite", "with --measure hermite_e"
    yield x, w / w.sum(), "--measure hermite", "with --measure hermite_e and with --normalize"
    x, w = np.polynomial.laguerre.laggauss(4)
    yield x, w * np.exp(x), "--measure laguerre", "with --scaled-weights"


@pytest.mark.parametrize(("nodes", "weights", "options", "advice"), list(conventions()))
def test_the_convention_that_fits_is_named(run, nodes, weights, options, advice):
    np.savetxt("t.txt", np.column_stack([nodes, weights]))
    assert run("grade", "t.txt", *options.split(), "--min-digits", 12, status=1).stdout.endswith(f"fits {advice}\n")


def test_two_long_rows_are_nodes_over_weights(run):
    np.savetxt("t.txt", np.polynomial.legendre.leggauss(5))
    result = run("grade", "t.txt", "--min-digits", 14)
    assert "n = 5" in result.stdout and "or -n 5" in result.stderr
    np.savetxt("t.txt", [[-(3**-0.5), 1, 7], [3**-0.5, 1, 7]])
    assert "or -n 3" in run("grade", "t.txt", "--min-digits", 14).stderr


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("t.txt", "double x[] = {-X, 0, X};\ndouble w[] = {A, B, A};", "", "name two of 'x', 'w' with --arrays"),
        ("t.m", "w = [A B A];\ny = [-X 0 X];", "--arrays x w", "no array 'x'; it has 'w', 'y'"),
        ("t.f90", "real, parameter :: x(3) = [-X, 0., X]\nreal(8) :: w(3) = [A, B, A]", "", "two of 'x', 'w' with"),
    ],
)
def test_source_code_is_refused_with_its_cause(run, name, text, options, message):
    save(name, text)
    assert message in run("grade", name, *options.split(), status=2).stderr


def graded_literal(run, name, literal, status, head=""):
    """Grade the weight of the rule that has the one node 0, under a measure of mass 1.0000007."""
    text = f"{head}x = [0.0]\nw = [{literal}]\n"
    Path(name.replace("-", "unused")).write_text(text)
    options = "--weight", "1.0000007/2", "--arrays", "x", "w", "--min-digits", 20
    return run("grade", name, *options, status=status, stdin=text).stderr


@pytest.mark.parametrize(
    ("names", "right", "wrong", "refused"),
    [
        ("t.py", "1.000_000_7 1.000000_7 1_0.000_007e-0_1", "1.0000007_8", "1.0000007_dp 10000007//10000000"),
        ("t.jl", "1.000_000_7 10.000007f-1 10_000_007//10_000_000", "1.0000007_8 1.0000007f32", "1.0000007_dp"),
        ("t.m", "1.000_000_7 1.0_000007d0", "1.0000007_8", "1.0000007_dp"),
        ("t.rs", "1.000_000_7_f64 1.000__0007f128 1_.000_000_7_e0", "1.0000007_8f64", "10_000_007/10_000_000"),
        ("t.java t.cs t.go t.kt", "1.000_000_7 1.000_000_7d", "1.0000007_16 0x1.0_1p0", "1.0000007_dp"),
        ("t.f90 t.F", "1.0000007_8 1.0000007_16 1.0000007e0_dp", "1.000000_7", "1.000_000_7 1.0000007_000"),
        (
            "t.cpp t.txt -",
            "1.000'000'7L 1.000_000_7 1.0000007_dp 1.0000007f128 1.000_000_7_f64",
            "1.0000007'8 1.000_0007_8 1.0000007_001",
            "1.0000007_8 1.000000_7 1.0000007/1.0_8 1.0000007_e1 10'000'007/10'000'000",
        ),
    ],
)
def test_a_literal_is_read_as_its_language_reads_it(run, names, right, wrong, refused):
    for name in names.split():
        for status, literals in enumerate([right, wrong, refused]):
            for literal in literals.split():
                graded_literal(run, name, literal, status)


def test_a_literal_of_an_unknown_language_is_not_guessed(run):
    assert "line 2: '1.0000007_8' ends in a Fortran kind, or" in graded_literal(run, "-", "1.0000007_8", 2)
    assert graded_literal(run, "-", "1.0000007_8", 0, head="real(8) :: x(1), w(1)\n") == ""
    assert "in Julia" in graded_literal(run, "-", "1.0000007f32", 0)
    graded_literal(run, "-", "10000007//10000000", 2)
    for table in ("0.0 2.0_8\n", "{0.0, 2.000_000_7},\n", "[[0.0, 2.0_8], [0.0, 2.0_8]]"):
        run("grade", "-", "--max-ulps", 1, status=2, stdin=table)


@pytest.mark.parametrize(("name", "ending"), [("t.f90", "_4"), ("t.rs", "_f32"), ("t.c", "f")])
def test_a_long_literal_of_single_precision_is_reported(run, name, ending):
    assert "single precision" in graded_literal(run, name, f"1.00000070001{ending}", 1)


@pytest.mark.parametrize("f", ["1", "1+1e-30*x"])
def test_a_negative_weight_is_not_lost_in_a_sum(run, f):
    options = "grade", "-", "--f", f, "-n", 3
    run(*options, "--max-ulps", 1, stdin="1 0.5\n1 0\n1 1.5\n")
    table = "1 0.5\n1 -0.125\n1 1.625\n"
    assert "a negative share" in run(*options, "--max-ulps", 1, status=1, stdin=table).stdout
    last = json.loads(run(*options, "--min-digits", 2, "--format", "json", status=1, stdin=table).stdout)["entries"][-1]
    assert (last["rows"], last["digits"]) == ([1], "1.2")  # 0.125 is a sixteenth of the sum


def test_a_file_of_narrow_nodes_does_not_excuse_the_weights(run):
    run("rule", "-n", 1, "--float", "binary32", "-o", "nodes.csv")
    for weight, status in (("2", 0), ("2.00000001", 1)):
        Path("weights.txt").write_text(weight)
        run("grade", "nodes.csv", "weights.txt", "--max-ulps", 1, status=status)
