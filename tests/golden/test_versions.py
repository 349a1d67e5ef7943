"""A problem is written in the oldest version of the format that can hold it."""

import json

import pytest

import lebesgue_exact as le


@pytest.mark.parametrize(
    ("problem", "version"),
    [
        (le.Problem("gamma(2 + x)", "jacobi(1/2, sqrt(2))", 2, 8, eigenfunctions="jacobi(1, 1)"), 1),
        (le.Problem("Piecewise((1, And(x > 0, Ne(x, 1))), (x, True))", "legendre", 2, 8), 1),
        (le.Problem("x", "binomial(4, 1/2)", 3, 8), 1),
        (le.Problem("chebyshevt(2, x)", "legendre", 2, 8), 2),
        (le.Problem("x", le.measures.from_weight("elliptic_k(x/2)", on=(0, 1)), 2, 8), 2),
        (le.Problem("x", "jacobi(elliptic_k(1/2), 0)", 2, 8), 2),
        (le.Problem("x", "legendre on [0, elliptic_k(1/2)]", 2, 8), 2),
    ],
)
def test_the_version_is_the_oldest_that_will_do(problem, version, tmp_path):
    le.run_batch({"rule": problem}, tmp_path)
    assert json.loads((tmp_path / "rule.json").read_text())["format"] == f"lebesgue-exact/{version}"
    assert le.load(tmp_path / "rule.json").check() == ()
