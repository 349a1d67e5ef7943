"""The newer kinds of rule in files: written, checked, graded and made in batches."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import lebesgue_exact as le
from lebesgue_exact.golden.export import FORMATS

CHOICES = [
    "--kind patterson --sequence 2,5,11 -n 11 --embedded-weights",
    "--kind newton-cotes -n 9 --embedded-weights",
    "--kind fejer1 -n 4 --measure chebyshev2",
    "--fixed-nodes -1,sqrt(2),Max(0,1/2) -n 4",
    "--kind kronrod -n 5 --embedded-weights",
]


@pytest.mark.parametrize("choices", CHOICES)
def test_a_file_is_checked_and_its_command_makes_it_again(run, choices):
    run("rule", *choices.split(), "--digits", 12, "-o", "rule.json")
    text = Path("rule.json").read_text()
    data = json.loads(text)
    assert data["format"] == "lebesgue-exact/2"
    assert run(*shlex.split(data["command"])[1:], "--format", "json").stdout == text
    run("check", "rule.json")
    column = "embedded_weights" if "embedded" in choices else "weights"
    data[column][1] = "1.23456789012e-1"
    Path("rule.json").write_text(json.dumps(data))
    assert f"{column}[1]" in run("check", "rule.json", status=1).output


def test_a_kronrod_rule_alone_keeps_the_first_version(run):
    assert json.loads(run("rule", "--kind", "kronrod", "-n", 5, "--format", "json").stdout)["format"].endswith("/1")


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_holds_the_embedded_weights(tmp_path, format):
    path = tmp_path / f"rule{FORMATS[format].suffixes[0]}"
    le.save(le.gauss_quadrature("legendre", 7, 4, kind="patterson"), path, embedded_weights=True)
    if format == "npz":
        assert np.allclose(np.load(path)["embedded_weights"].astype(float), np.array([0, 5, 0, 8, 0, 5, 0]) / 9, 1e-3)
    else:
        assert re.search(r"(?is)\n[^\n-]*embedded[ _]weight.*5\.55[56].*8\.88[89].*5\.55[56]", path.read_text())


def test_embedded_weights_need_a_nested_rule(run):
    for options in ("--kind fejer1 -n 5", "--kind clenshaw-curtis -n 4", "--kind patterson -n 1", "-n 3"):
        assert "no embedded rule" in run("rule", *options.split(), "--embedded-weights", status=2).stderr


def test_a_table_with_negative_weights_is_graded(run):
    Path("milne.txt").write_text("-0.5 1.3333333333333333\n0 -0.6666666666666666\n0.5 1.3333333333333333\n")
    run("grade", "milne.txt", "--kind", "newton-cotes-open", "--max-ulps", 1)
    run("grade", "milne.txt", "--fixed-nodes", "0,1/2", "--max-ulps", 1)
    run("grade", "milne.txt", "--kind", "fejer2", "--max-ulps", 1, status=1)


def test_the_assertion_takes_negative_weights():
    with pytest.warns(le.LebesgueWarning):
        rule = le.gauss_quadrature("legendre", 3, 20, kind="newton-cotes-open")
    le.testing.assert_rule_close([-0.5, 0, 0.5], [4 / 3, -2 / 3, 4 / 3], rule)
    with pytest.raises(AssertionError):
        le.testing.assert_rule_close([-0.5, 0, 0.5], [4 / 3, 2 / 3, 4 / 3], rule)


def test_a_batch_takes_lists_and_sees_them_change(run):
    def outcomes(node):
        Path("rules.toml").write_text(
            '[[problem]]\nname = "nested"\nkind = "patterson"\nsequence = [2, 5]\nn = 5\nembedded-weights = true\n'
            f'formats = ["c"]\n[[problem]]\nname = "fixed"\nfixed-nodes = [{node}, -1, "pi/4"]\nn = 3\n'
        )
        return run("batch", "rules.toml", "-o", "out").stdout.split()[::2]

    assert [outcomes(0.3), outcomes(0.3), outcomes(0.1)] == [["written"] * 2, ["current"] * 2, ["current", "written"]]
    assert str(le.load("out/fixed.json").nodes[1]) == "1." + "0" * 49 + "e-1"
    assert sum(le.load("out/nested.json").embedded_weights) == 2
