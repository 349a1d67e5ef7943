"""Golden files, grading, the assertion for other projects, and batches."""

import json
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import scipy.linalg
import scipy.special

import lebesgue_exact as le
from lebesgue_exact.testing import assert_rule_close

from ..reference import assert_digits, texts

RELEASED = sorted(Path(__file__).parent.parent.glob("golden_v*/*.json"))
MEASURES = le.measures


@pytest.mark.filterwarnings("ignore::lebesgue_exact.LebesgueWarning")
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_released_files_open_whole_for_good(path):
    golden, data = le.load(path), json.loads(path.read_text())
    assert data["format"] == f"lebesgue-exact/{path.parent.name[-1]}"
    assert golden.arrays == {name: data[name] for name in data if name == "nodes" or name.endswith("weights")}
    assert golden.problem.describe() == data["problem"]
    assert golden.check() == ()


def test_a_released_batch_finds_its_files_current(tmp_path):
    shutil.copytree(Path(__file__).parent.parent / "golden_v2", tmp_path, dirs_exist_ok=True)
    assert list(le.run_batch(tmp_path / "batch.toml", tmp_path).values()) == ["current"] * 5


def test_a_version_1_file_holds_true_values():
    golden = le.load(Path(__file__).parent.parent / "golden_v1" / "laguerre.json")
    assert_digits(
        golden.nodes + golden.weights, [value for column in mp.gauss_quadrature(3, "laguerre") for value in column]
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: le.lebesgue_quadrature(
            "Max(x, sin(1)) + besselj(1/3, 2 - x)", MEASURES.jacobi("1/2", 0, on=(0, "pi/2"), normalize=True), 2, 9
        ),
        lambda: le.lebesgue_quadrature(
            "Piecewise((2**0.001, (x > 0) & (x < 1/2)), (E, True))", MEASURES.from_weight("2 + x"), 2, 9
        ),
        lambda: le.lebesgue_quadrature([0.1, 2, "1/3"], MEASURES.from_points(["sqrt(2)", 2, 3], [1, 2, 3]), 2, 9),
        lambda: le.gauss_quadrature(
            MEASURES.from_moments([1, 0, 0], basis=le.bases.legendre.on(0, 2), on=(0, 2)),
            2,
            9,
            kind="radau",
            end="right",
        ),
        lambda: le.gauss_quadrature(
            MEASURES.from_moments([1, 0, 0, 0], basis=le.bases.from_recurrence([1] * 3, [0] * 3, [0, 1, 2])), 2, 9
        ),
        lambda: le.gauss_quadrature(MEASURES.from_recurrence([1, 3], [1, 1]), 2, float_type="binary80"),
        lambda: le.quadrature_from_moments([1, 1, 2], [-1, 2, 5], digits=5, f_uncertainty="1e-12"),
        lambda: le.quadrature_from_matrices([[1, 2], [2, 1]], [[2, 1], [1, 2]], 9),
        lambda: le.attribute_quadrature("christoffel", {"a": [1, 1, 1], "b": [0, 1, 3]}, digits=9),
    ],
)
def test_any_rule_can_be_saved_loaded_and_checked(tmp_path, make):
    rule = make()
    le.save(
        rule, tmp_path / "rule.json", eigenfunctions="orthonormal" if rule.kind != "radau" and rule.digits > 5 else None
    )
    golden = pickle.loads(pickle.dumps(le.load(tmp_path / "rule.json")))
    assert texts(golden.nodes + golden.weights) == texts(rule.nodes + rule.weights)
    assert golden.check() == ()


def test_check_names_each_entry_that_differs(run, tmp_path):
    run("rule", "--f", "exp(x)", "-n", 3, "--digits", 8, "--christoffel-weights", "-o", "good.json")
    data = json.loads((tmp_path / "good.json").read_text())
    data["weights"][1], data["christoffel_weights"][2] = (
        "1.0000000e+0",
        data["christoffel_weights"][2].replace("e", "1e"),
    )
    (tmp_path / "bad.json").write_text(json.dumps(data))
    lines = run("check", "good.json", "bad.json", status=1).stdout.splitlines()
    assert [line.split(": ")[:2] for line in lines] == [
        ["good.json", "ok (proved)"],
        ["bad.json", "weights[1]"],
        ["bad.json", "christoffel_weights[2]"],
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: "[]", "not a golden file"),
        (lambda text: text.replace("exact/1", "exact/3"), "newer"),
        (lambda text: text.replace('"weights"', '"w"'), "'weights' is missing"),
        (lambda text: text.replace('"0",', ""), "list of 3"),
        (lambda text: text.replace('"0",', '"zero",'), "not a number"),
        (lambda text: text.replace('"n": 3', '"n": [3]'), "whole number"),
        (lambda text: text.replace('"f": "x"', '"f": 7'), "wrong form"),
        (lambda text: text.replace('"f": "x"', "\"f\": \"__import__('pathlib').Path('ran').touch()\""), "not allowed"),
    ],
)
def test_damaged_files_are_refused(run, tmp_path, change, cause):
    (tmp_path / "rule.json").write_text(change(run("rule", "-n", 3, "--format", "json").stdout))
    assert cause in run("check", "rule.json", status=2).stderr
    assert not (tmp_path / "ran").exists()


def test_grade_finds_planted_errors_in_any_order(run):
    nodes, weights = (np.array(column.tolist(), float).ravel() for column in mp.gauss_quadrature(5))
    nodes[2] = 0
    weights[1] += 7 * np.spacing(weights[1])
    np.savetxt("table.txt", np.column_stack([nodes, weights])[::-1])
    entries = json.loads(run("grade", "table.txt", "--format", "json").stdout)["entries"]
    assert [(e["column"], e["rows"], round(float(e["ulps"]))) for e in entries if float(e["ulps"]) > 0.5] == [
        ("weights", [3], 7)
    ]
    assert "1 entry is outside" in run("grade", "table.txt", "--max-ulps", 6, status=1).stdout
    run("grade", "table.txt", "--max-ulps", 8, "--min-digits", 14)


def test_grade_never_counts_ulps_against_a_short_truth(run):
    table = f"-{(1 / mp.sqrt(3))} 1\n{(1 / mp.sqrt(3))} 1\n"
    run("grade", "-", "--digits", 8, "--max-ulps", "0.5", stdin=table)


def test_grade_counts_the_digits_of_a_printed_half_table(run):
    table = "x w\n0.3399810435848563 0.6521451548625461\n0.8611363115940526 0.3478548999999999\n"
    entries = json.loads(run("grade", "-", "-n", 4, "--format", "json", stdin=table).stdout)["entries"]
    assert entries[-1]["digits"] == "6.8"  # the true weight is 0.34785484513…
    assert all(float(entry["digits"]) > 15.5 for entry in entries[:-1])


def test_the_assertion_passes_scipy_and_shows_the_worst_entry():
    rule, (nodes, weights) = le.gauss_quadrature("hermite", 9, 25), scipy.special.roots_hermite(9)
    assert_rule_close(nodes[::-1], weights[::-1], rule)
    assert_rule_close(nodes.astype("float32"), weights.astype("float32"), rule)
    weights[0] *= 1 + 1e-9
    with pytest.raises(AssertionError, match=r"(?s)1 of 18.*weights\[0\].*relative error 1.0e-9"):
        assert_rule_close(nodes, weights, rule)
    with pytest.raises(AssertionError, match="8 nodes were given"):
        assert_rule_close(nodes[1:], weights[1:], rule)
    with pytest.raises(AssertionError, match="finite"):
        assert_rule_close(nodes * np.nan, weights, rule)


def test_the_assertion_sums_over_clusters_that_floats_cannot_resolve():
    t, w = np.polynomial.legendre.leggauss(40)
    basis = np.polynomial.legendre.legvander((t + 1) / 2, 29) * np.sqrt(np.arange(30) + 0.5)
    values, vectors = scipy.linalg.eigh(np.eye(30) + basis.T * (w / 2) @ basis)
    rule, weights = le.lebesgue_quadrature("1 + Heaviside(x)", "legendre", 30, 25), 2 * vectors[0] ** 2
    assert_rule_close(values, weights, rule, rtol=1e-10)
    with pytest.raises(AssertionError):
        assert_rule_close(values, weights, rule, rtol=1e-10, cluster_gap=0)
    with pytest.raises(AssertionError, match="the sum of weights"):
        assert_rule_close(values, weights + 1e-6 * (np.arange(30) == 29), rule, rtol=1e-10)


BATCH = """
[defaults]
digits = 12

[[problem]]
name = "legendre"
on = [0, 0.1]
n = [1, 2]
formats = ["c", "fortran", "csv", "npz"]

[[problem]]
name = "sample"
data = "sample.csv"
x-column = "t"
n = 1
"""


def test_a_batch_skips_what_is_current(run, tmp_path):
    def statuses(*options):
        return [line.split()[0] for line in run("batch", "in/list.toml", "-o", "out", *options).stdout.splitlines()]

    (tmp_path / "in").mkdir()
    (tmp_path / "in/list.toml").write_text(BATCH)
    (tmp_path / "in/sample.csv").write_text("t\n1\n2\n")
    assert statuses() == ["written"] * 3
    assert texts(le.load("out/legendre-1.json").weights) == ["1.00000000000e-1"]
    assert statuses() == ["current"] * 3
    (tmp_path / "in/sample.csv").write_text("t\n1\n4\n")
    (tmp_path / "out/legendre-2.h").unlink()
    assert statuses("--jobs", 2) == ["current", "written", "written"]
    assert le.load("out/sample.json").nodes[0] == 2.5


def test_a_batch_takes_any_executor_and_finishes_what_it_can(tmp_path):
    problems = {"bad": le.Problem("1/x", n=2), "good": le.Problem("exp(x)", MEASURES.from_weight("2 + x"), 1, 9)}
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(le.InputError, match=r"bad: .*diverges"):
        le.run_batch(problems, tmp_path, pool)
    assert_digits(le.load(tmp_path / "good.json").nodes, [mp.e / 2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[problem]", "not valid TOML"),
        ("n = 3", "[[problem]]"),
        ('[[problem]]\nname = "../up"\nn = 1', "cannot name a file"),
        ('[[problem]]\nname = "a"\nn = 1\nmesure = "hermite"', "problem 1: unknown option 'mesure'"),
        ('[[problem]]\nname = "a"\nn = 1\n[[problem]]\nname = "A"\nn = 2', "same name"),
    ],
)
def test_a_bad_batch_writes_nothing(run, tmp_path, text, cause):
    (tmp_path / "list.toml").write_text(text)
    assert cause in run("batch", "list.toml", "-o", "out", status=2).stderr
    assert not (tmp_path / "out").exists()
