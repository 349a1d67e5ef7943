"""Weights far below every float, and below the limit on a number in a file, are loaded, checked and graded."""

import json
import math
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from flint import fmpq

import lebesgue_exact as le
from lebesgue_exact.golden.comparison import Entry
from lebesgue_exact.precision.rounding import BINARY_TYPES

# Laguerre's weight, cut off at 10⁷, has the total exp(−10⁷) = 1.5e-4342945.
FAR = ("--weight", "exp(-x)", "--on", "10**7", "oo")


def true_rows():
    """Laguerre's two nodes are 2 ∓ √2, with the weights (2 ± √2)/4."""
    return [(10**7 + 2 + root, (2 - root) / 4 * mp.exp(-(10**7))) for root in (-mp.sqrt(2), mp.sqrt(2))]


def test_load_and_check(run):
    run("rule", *FAR, "-n", 2, "--digits", 20, "-o", "far.json")
    assert list(map(str, le.load("far.json").weights)) == [mp.nstr(w, 20, strip_zeros=False) for _, w in true_rows()]
    run("check", "far.json")
    data = json.loads(Path("far.json").read_text())
    true = data["weights"][1]
    for wrong in true.replace("e-434", "e-534"), true.replace("e", "1e"), f"9{true[1:]}", "0":
        Path("bad.json").write_text(json.dumps(data | {"weights": [data["weights"][0], wrong]}))
        assert "weights[1]" in run("check", "bad.json", status=1).output


@pytest.mark.parametrize("layout", ["{} {}\n{} {}\n", "{{{{{}, {}}}, {{{}, {}}}}}"])
@pytest.mark.parametrize(
    ("factor", "digits"), [("1.000000002", "8.6"), ("0", "0.0"), ("1e4342940", "0.0"), ("1e-9", "0.0")]
)
def test_grade_counts_the_digits(run, layout, factor, digits):
    (x0, w0), (x1, w1) = true_rows()
    Path("t.txt").write_text(layout.format(*(mp.nstr(v, 25) for v in (x0, w0, x1, w1 * mp.mpf(factor)))))
    entries = json.loads(run("grade", "t.txt", *FAR, "--format", "json").stdout)["entries"]
    assert [entry["column"] for entry in entries[2:]] == ["weights"] * 2
    assert float(entries[2]["digits"]) > 24 and entries[2]["ulps"] == "0.00"
    assert entries[3]["digits"] == digits
    assert (entries[3]["ulps"] == "0.00") == (factor != "1e4342940")


def test_only_a_weight_may_be_so_small(run):
    Path("t.txt").write_text("1e-6000 2\n")
    run("grade", "t.txt", "--min-digits", 15)
    Path("t.txt").write_text("1e-200000 2\n")
    assert "limit is 1e-100000" in run("grade", "t.txt", status=2).stderr


def test_the_assertion_lets_such_a_weight_underflow_and_no_more():
    rule = le.gauss_quadrature(le.measures.from_weight("exp(-x)", on=(10**7, "oo")), 2, 20)
    nodes = [float(x) for x, _ in true_rows()]
    le.testing.assert_rule_close(nodes, [0.0, 0.0], rule)
    with pytest.raises(AssertionError, match=f"true   {mp.nstr(true_rows()[1][1], 20)}"):
        le.testing.assert_rule_close(nodes, [0.0, 1e-300], rule)


def test_weights_that_underflow_do_not_make_a_table_far_off(run):
    """Beyond 700 the total weight is 1e-304, so most weights are below the least double."""
    stated = ("--weight", "exp(-x)", "--on", "700", "oo")
    nodes, weights = np.polynomial.laguerre.laggauss(80)
    np.savetxt("t.txt", np.column_stack([nodes + 700, weights * np.exp(-700.0)]), fmt="%.17g")
    assert "far off" not in run("grade", "t.txt", *stated).output
    np.savetxt("t.txt", np.column_stack([nodes + 700, 0 * weights]), fmt="%.17g")
    assert "far off" in run("grade", "t.txt", *stated).output


@pytest.mark.parametrize("edge", [1.0, 2.0**-1021, 2.0**-1022, 2.0**-1060, 2.0**900])
def test_an_ulp_changes_exactly_at_a_power_of_two(edge):
    exact = fmpq(*edge.as_integer_ratio())
    for size, near in ((exact, edge), (exact * (1 - fmpq(1, 10**30)), edge * 0.75), (exact * fmpq(5, 3), edge)):
        step = fmpq(*math.ulp(near).as_integer_ratio())
        entry = Entry("nodes", (0,), size, size + 3 * step, size, size, range(1))
        assert entry.ulps(BINARY_TYPES["binary64"]) == 3
