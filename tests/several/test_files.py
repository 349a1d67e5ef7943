"""Several variables on the command line, in batches and in stored files."""

import json
import runpy
import shlex

import numpy as np
import pytest

import lebesgue_exact as le
from lebesgue_exact.golden.export import FORMATS
from lebesgue_exact.measures import from_points, from_weight, product

from ..reference import texts

PLANE = "legendre on [0, 1] * hermite"
ROWS = [(k % 5, k * k % 7, k % 4, k % 3 + k // 4) for k in range(30)]
POINTS = [row[:2] for row in ROWS]


@pytest.mark.parametrize(
    "problem",
    [
        le.Problem("x*y + x", PLANE, (3, 2), 8, eigenfunctions="monomial", christoffel_weights=True),
        le.Problem("x", "(2*legendre + dirac(3)) * normal(0, 1) on [0, 2], normalized", degree=1, digits=8),
        le.Problem("exp(x)*z", product(from_weight("1 + x^2"), "poisson(2)", "laguerre"), (2, 1, 2), 8),
        le.Problem(measure=PLANE, n=(2, 3), float_type="binary32", scaled_weights=True),
        le.Problem(measure="legendre * chebyshev", n=(3, 3), digits=8, kind="lobatto"),
        le.Problem([row[3] for row in ROWS], from_points(POINTS, range(30)), (2, 2), 8),
        le.Problem(np.eye(3), product(from_points([0, 1, 3]), from_points([0, 1, 2])), (2, 2), 8),
    ],
)
def test_a_stored_problem_comes_back(problem, run, tmp_path):
    le.run_batch({"rule": problem}, tmp_path)
    stored, data = le.load(tmp_path / "rule.json"), json.loads((tmp_path / "rule.json").read_text())
    assert (data["format"], stored.problem.describe(), stored.check()) == ("lebesgue-exact/2", problem.describe(), ())
    if stored.command.startswith("lebesgue-exact"):
        assert json.loads(run(*shlex.split(stored.command)[1:], "--format", "json").stdout) == data
    else:
        assert "points" in json.dumps(data["problem"])


def test_check_names_a_wrong_coordinate(run, tmp_path):
    text = run("rule", "--measure", PLANE, "-n", "2x2", "--digits", 6, "--format", "json").stdout
    (tmp_path / "rule.json").write_text(text.replace('"-7.07107e-1"', '"-7.07108e-1"', 1))
    assert "y[0]: the file has -7.07108e-1" in run("check", "rule.json", status=1).stdout
    (tmp_path / "rule.json").write_text(text.replace('"2.11325e-1",', "", 1))
    assert "list of 2 numbers" in run("check", "rule.json", status=2).stderr


def test_exports_have_a_column_for_each_variable(tmp_path):
    rule = le.gauss_quadrature(PLANE, (3, 2), 20)
    points, weights = rule.to_numpy()
    for name, format in FORMATS.items():
        le.save(rule, tmp_path / f"rule{format.suffixes[0]}", format=name)
    assert np.array_equal(np.loadtxt(tmp_path / "rule.csv", delimiter=",")[:, :3], np.column_stack([points, weights]))
    assert np.array_equal(np.load(tmp_path / "rule.npz")["nodes"], points)
    assert runpy.run_path(str(tmp_path / "rule.py"))["Y"] == tuple(str(point[1]) for point in rule.nodes)
    for suffix in (".h", ".f90", ".jl", ".rs"):
        assert all(f"rule_{name}" in (tmp_path / f"rule{suffix}").read_text().lower() for name in ("x", "y", "weights"))


def test_a_sample_in_a_file(run, tmp_path):
    (tmp_path / "d.csv").write_text("a,b,c,f\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS))
    options = "--data", "d.csv", "--y-column", "b", "--z-column", "c", "--f-column", "f", "--degree", 1, "--digits", 9
    found = json.loads(run("rule", *options, "--format", "json", "--row-values", "rows.csv").stdout)
    rule = le.lebesgue_quadrature([row[3] for row in ROWS], from_points([row[:3] for row in ROWS]), degree=1, digits=9)
    assert (found["nodes"], found["weights"]) == (texts(rule.nodes), texts(rule.weights))
    table = np.loadtxt(tmp_path / "rows.csv", delimiter=",")
    assert table[:, 1:4].tolist() == [list(row[:3]) for row in ROWS]
    assert (1 / table[:, 4]).sum() == pytest.approx(4)  # ⟨1/K⟩ is the size of the basis
    run("verify", *options)
    assert "total" in run("histogram", *options, "--bins", 2).stdout
    assert "needs --y-column" in run("rule", "--data", "d.csv", "--z-column", "c", "-n", "2x2", status=2).stderr
    assert "give an f" in run("rule", "--data", "d.csv", "--y-column", "b", "-n", "2x2", status=2).stderr


def test_a_batch(run, tmp_path):
    (tmp_path / "list.toml").write_text(
        f'[defaults]\nmeasure = "{PLANE}"\ndigits = 6\n'
        '[[problem]]\nname = "tensor"\nn = ["2x2", "3x2"]\nformats = ["c"]\n'
        '[[problem]]\nname = "values"\nf = "x*y + x"\ndegree = 2\n'
    )
    assert run("batch", "list.toml", "-o", "out").stdout.split()[1::2] == ["tensor-2x2", "tensor-3x2", "values"]
    assert run("batch", "list.toml", "-o", "out").stdout.split()[::2] == ["current"] * 3
    assert len(le.load(tmp_path / "out" / "values.json").nodes) == 6


def test_grade_and_the_assertion_take_a_lebesgue_rule(run, tmp_path):
    rule = le.lebesgue_quadrature("x*y + x", PLANE, degree=2, digits=20)
    nodes, weights = rule.to_numpy()
    le.testing.assert_rule_close(nodes, weights, rule)
    options = "grade", "theirs.txt", "--measure", PLANE, "--max-ulps", 1
    for error, status in ((0, 0), (1e-12, 1)):
        np.savetxt(tmp_path / "theirs.txt", np.column_stack([nodes, weights + error]))
        run(*options, "--f", "x*y + x", "--degree", 2, status=status)
    assert "tensor rule" in run(*options, "-n", "3x2", status=2).stderr
