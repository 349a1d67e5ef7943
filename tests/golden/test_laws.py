"""Laws, sums and linear tables in files: written, read back, checked, graded and batched."""

import json
import shlex

import numpy as np
import pytest

import lebesgue_exact as le
from lebesgue_exact.measures import dirac, from_points, normal

TABLE = from_points([0, 1, 3], [1, 2, 0], spacing="linear")
NAMED = [
    "lognormal(0, 1/2, loc=1)",
    "normal(0, 1) on [-1, oo)",
    "(0.3*laplace(0, 1) + 0.7*dirac(1)) on [-1, 2]",
    "pi*legendre + (weight exp(x) on [0, 1], normalized), normalized",
]


@pytest.mark.parametrize(
    "measure", [*NAMED, TABLE.normalized(), TABLE + dirac(1), from_points(range(20)) + normal(0, 1)], ids=str
)
def test_a_file_holds_the_measure(measure, run, tmp_path):
    rule = le.lebesgue_quadrature("x^3", measure, 2, 12)
    le.save(rule, "rule.json")
    stored = json.loads((tmp_path / "rule.json").read_text())
    assert stored["format"] == "lebesgue-exact/2"
    assert le.load("rule.json").problem == rule.problem
    assert le.verify(rule).passed
    run("check", "rule.json")
    if measure in NAMED:
        assert json.loads(run(*shlex.split(stored["command"])[1:], "--format", "json").stdout) == stored
    stored["weights"][0] = "1.23456789012e-1"
    (tmp_path / "rule.json").write_text(json.dumps(stored))
    run("check", "rule.json", status=1)


def test_a_batch(run, tmp_path):
    (tmp_path / "hat.csv").write_text("x,w\n-1,0\n0,1\n1,0\n")
    (tmp_path / "rules.toml").write_text(
        '[defaults]\nn = 2\ndigits = 12\nformats = ["c", "csv"]\n'
        '[[problem]]\nname = "law"\nmeasure = "triangular(-1, 1, 0)"\n'
        '[[problem]]\nname = "cut"\nmeasure = "triangular(-1, 0, 0) + triangular(0, 1, 0)"\non = [-2, 2]\n'
        '[[problem]]\nname = "table"\ndata = "hat.csv"\nweight_column = "w"\nspacing = "linear"\n'
    )
    assert run("batch", "rules.toml", "-o", "out").stdout.count("written") == 3
    assert run("batch", "rules.toml", "-o", "out").stdout.count("current") == 3
    for name in ("law", "cut", "table"):
        assert "4.08248290464e-1,5.00000000000e-1" in (tmp_path / "out" / f"{name}.csv").read_text()  # 1/√6


def test_grading_numpy_under_the_normal_law(run):
    nodes, weights = np.polynomial.hermite_e.hermegauss(6)
    np.savetxt("theirs.csv", np.column_stack([1 + 2 * nodes, weights / weights.sum()]), delimiter=",")
    run("grade", "theirs.csv", "--measure", "normal(1, 2)", "--min-digits", 13)
    run("grade", "theirs.csv", "--measure", "normal(1, 2.000001)", "--min-digits", 13, status=1)
