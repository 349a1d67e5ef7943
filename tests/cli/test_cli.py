"""The command line: options, destinations, and the commands that tie analyses together."""

import json
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.image import imread

from lebesgue_exact.cli import console

from ..reference import assert_digits, sample_spectrum


def test_the_json_of_a_rule(run):
    found = json.loads(run("rule", "-n", 2, "--digits", 4, "--format", "json").stdout)
    assert found == {
        "format": "lebesgue-exact/1",
        "command": "lebesgue-exact rule --measure legendre -n 2 --digits 4",
        "problem": {"f": "x", "measure": {"name": "legendre", "on": ["-1", "1"]}, "n": 2},
        "digits": 4,
        "guarantee": "proved",
        "nodes": ["-5.774e-1", "5.774e-1"],
        "weights": ["1.000e+0", "1.000e+0"],
        "multiplicities": [1, 1],
    }


def test_help_does_not_import_sympy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lebesgue_exact", "rule", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "--digits" in done.stdout
    assert "click" in done.stderr
    assert "sympy" not in done.stderr


def test_output_does_not_depend_on_the_process():
    command = [
        sys.executable,
        "-m",
        "lebesgue_exact",
        "rule",
        "--f",
        "Max(sin(x), 1/3, x^2)",
        "-n",
        "2",
        "--format",
        "npz",
    ]
    first, second = (
        subprocess.run(command, capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first.stdout == second.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("rule", "-n"),
        ("rule -n 2 --measure hermite --weight 1", "keep one"),
        ("rule -n 2 --measure hermite --on 0 1", "give a weight"),
        ("rule -n 2 --on 0 oo", "finite interval"),
        ("rule -n 2 --x-column a", "needs --data"),
        ("rule -n 2 --f x^2 --kind lobatto", "f = x"),
        ("rule -n 2 --digits 5 --float binary64", "keep one"),
        ("rule -n 2 --data missing.csv", "cannot read"),
        ("rule -n 2 -o rule.xyz", "names no format"),
        ("rule -n 2 -o no/rule.json", "does not exist"),
        ("rule -n 2 --plot rule.gif", "suffixes"),
        ("rule -n 2 --eigenfunctions --format csv", "json"),
        ("moments -n 2 --basis fourier", "unknown basis"),
        ("histogram -n 2 --bins 0", "bins"),
    ],
)
def test_refusals(run, arguments, cause):
    assert cause in run(*arguments.split(), status=2).stderr


def test_a_refusal_or_a_slip_loses_no_file(run, tmp_path):
    (tmp_path / "old.json").write_text("kept")
    (tmp_path / "data.csv").write_text("1\n2\n")
    run("rule", "--f", "1/x", "-n", 2, "-o", "old.json", status=2)
    run("rule", "--data", "data.csv", "-n", 2, "-o", "./data.csv", status=2)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old.json": "kept", "data.csv": "1\n2\n"}


def test_a_bounded_result_names_its_entry_in_the_table(run):
    assert "nodes[0]: undecided zero, between" in run("rule", "--f", "exp(x) - sinh(1)", "-n", 1, "--digits", 5).stdout


def test_progress_appears_only_after_a_while(monkeypatch, capsys):
    clock = iter([0, 0.5, 3])
    monkeypatch.setattr(console.time, "monotonic", lambda: next(clock))
    progress = console._Progress()
    progress.show("early")
    progress.show("late")
    assert capsys.readouterr().err.split()[-3:] == ["3", "s", "late"]


def test_attributes_and_row_values(run, tmp_path):
    xs, fs = [0, 1, 2, 4, 7], [3, 1, 4, 1, 5]
    (tmp_path / "d.csv").write_text(
        "one,x,twice,f\n" + "".join(f"1,{x},{2 * x},{f}\n" for x, f in zip(xs, fs, strict=True))
    )
    result = run(
        "rule",
        "--data",
        "d.csv",
        "--attributes",
        "one:twice",
        "--f-column",
        "f",
        "--row-values",
        "rows.csv",
        "--format",
        "json",
    )
    true = sample_spectrum(xs, fs, [1] * 5, 2)
    assert "'twice'" in result.stderr
    assert_digits(json.loads(result.stdout)["nodes"], true.nodes)
    assert np.allclose(np.loadtxt("rows.csv", delimiter=",")[:, 1], [float(true.kernel(x)) for x in xs])


@pytest.mark.parametrize("stored", ["spectra.json", "spectra.csv"])
def test_from_the_model_to_its_histogram(run, stored):
    run("two-stage", "--lengths", 8, 2, "--rates", 0.01, 0.05, "--rows", 21, "-o", "model.csv")
    run("relaxation", "model.csv", "-n", 3, "--digits", 20, "-o", stored)
    slopes = [Fraction(-1, 100)] * 16 + [Fraction(-5, 100)] * 4
    true = sample_spectrum([Fraction(2 * k + 1, 4) for k in range(20)], slopes, [Fraction(1, 2)] * 20, 3)
    found = json.loads(run("histogram", stored, "--bins", 2, "--format", "json").stdout)
    assert_digits(found["totals"], [true.weights[0], sum(true.weights[1:])])
    assert json.loads(run("histogram", stored, "--bins", 1, "--by", "christoffel", "--format", "json").stdout)[
        "totals"
    ] == ["1.00000000000000e+1"]
    assert "stored weights are rounded" in run("histogram", stored, "--digits", 30, status=2).stderr


@pytest.mark.parametrize("stored", ["rule.json", "rule.csv"])
@pytest.mark.parametrize("float_type", ["binary32", "binary64"])
def test_a_histogram_of_binary_floats_has_only_the_digits_that_they_support(run, stored, float_type):
    run("rule", "-n", 3, "--float", float_type, "-o", stored)
    found = json.loads(run("histogram", stored, "--bins", 3, "--format", "json").stdout)
    assert_digits(found["totals"], [Fraction(k, 9) for k in (5, 8, 5)])
    assert len(found["totals"][0]) >= len("5.5556e-1")


def test_a_weight_that_underflowed_is_no_proved_zero_in_a_histogram(run):
    run("rule", "--measure", "laguerre", "-n", 40, "--float", "binary32", "-o", "rule.csv")
    found = json.loads(run("histogram", "rule.csv", "--format", "json").stdout)
    assert (found["guarantee"], found["totals"][-1] != "0") == ("bounded", True)


def test_the_relaxation_table_has_the_papers_five_columns(run):
    text = run("relaxation", "-", "-n", 1, "--digits", 3, "--spectrum", "rate", stdin="n,c\n0,4\n1,2\n2,1\n").stdout
    assert text.splitlines()[-2].split() == [
        "index",
        "node",
        "position",
        "weight",
        "christoffel",
        "weight",
        "multiplicity",
    ]
    assert text.splitlines()[-1].split() == ["0", "-1.50e+0", "1.00e+0", "2.00e+0", "2.00e+0", "1"]


@pytest.mark.parametrize(
    "arguments",
    [
        "rule --f 1/sqrt(x) --measure laguerre -n 3",
        "rule --f christoffel --measure hermite -n 1",
        "rule -n 3 --kind lobatto",
        "rule --data model.csv --f-column 1 -n 2",
        "histogram --f 3 -n 2",
        "relaxation model.csv -n 2",
    ],
)
def test_plots_are_drawn(run, arguments):
    run("two-stage", "--rows", 11, "-o", "model.csv")
    run(*arguments.split(), "--digits", 6, "--plot", "picture.png")
    pixels = imread("picture.png")[..., :3]
    assert (np.ptp(pixels, axis=2) > 0.3).sum() > 100  # coloured marks, beyond the black axes
