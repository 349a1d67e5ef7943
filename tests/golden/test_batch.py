"""A batch compares each export with what it would write, and outlives its workers."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import lebesgue_exact as le
from lebesgue_exact.golden.export import FORMATS

EXPORTS = [format for format in FORMATS if format != "json"]


@pytest.fixture
def batch(run):
    def outcome(options, formats=EXPORTS, folder="out"):
        Path("b.toml").write_text(f"[[problem]]\nname = 'r'\nformats = {formats}\n{options}")
        return run("batch", "b.toml", "-o", folder).stdout.split()[0]

    return outcome


@pytest.fixture
def solved(monkeypatch):
    """The float type of each problem that is solved."""
    types, solve = [], le.Problem.solve
    monkeypatch.setattr(le.Problem, "solve", lambda problem: types.append(problem.float_type) or solve(problem))
    return types


def files(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("before", "after", "data"),
    [
        ("n = 3\nkind = 'lobatto'", "n = 3", ""),
        ("n = 3\ndigits = 8", "n = 3\ndigits = 9", ""),
        ("n = 2\ndata = 'd.csv'", "n = 2\ndata = 'd.csv'", "1\n2\n5\n"),
    ],
)
def test_exports_that_were_not_listed_during_a_change_are_written_again(batch, before, after, data):
    Path("d.csv").write_text("1\n2\n4\n")
    batch(before)
    Path("d.csv").write_text(data)
    assert [batch(after, []), batch(after), batch(after)] == ["written", "written", "current"]
    batch(after, folder="fresh")
    assert files() == files("fresh")


@pytest.mark.parametrize("digits", [8, 30])
def test_an_edited_export_is_mended_and_no_other_is_touched(batch, digits):
    options = f"n = 2\ndigits = {digits}"
    batch(options)
    right = files()
    for name in sorted(right.keys() - {"r.json"}):
        path, inodes = Path("out", name), {other: os.stat(f"out/{other}").st_ino for other in right if other != name}
        path.write_bytes(right[name][:-20] + bytes([right[name][-20] ^ 1]) + right[name][-19:])
        assert batch(options) == "written"
        assert files() == right
        assert inodes == {other: os.stat(f"out/{other}").st_ino for other in inodes}


def test_an_edited_json_file_does_not_spread_to_the_exports(batch):
    batch("n = 2")
    right = files()
    Path("out/r.json").write_bytes(right["r.json"].replace(b"5.77", b"5.78"))
    assert (batch("n = 2"), files()) == ("written", right)


@pytest.mark.parametrize(
    ("options", "again"),
    [
        ("n = 5\nchristoffel_weights = true", []),
        ("n = '2x3'\nmeasure = 'legendre * hermite'", []),
        ("n = 2\nf = '1e-400*x'", []),
        ("n = 2\nfloat = 'binary32'", []),
        ("n = 2\nfloat = 'binary128'", []),
        ("n = 2\ndigits = 8", ["binary64"]),
        ("n = 1\nf = 'x-1+sin(1)^2+cos(1)^2'", ["binary64"]),
    ],
)
def test_only_floats_that_the_stored_digits_leave_open_are_computed_again(batch, solved, options, again):
    batch(options)
    solved.clear()
    assert (batch(options), solved) == ("current", again)


def test_an_export_does_not_replace_its_data(run):
    Path("r.csv").write_text("1\n2\n")
    Path("b.toml").write_text("[[problem]]\nname = 'r'\nn = 1\ndata = 'r.csv'\nformats = ['csv']")
    assert "would be overwritten" in run("batch", "b.toml", "-o", ".", status=2).stderr
    assert Path("r.csv").read_text() == "1\n2\n"


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="the workers must inherit a patch")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_killed_worker_leaves_its_problem_unfinished(run, monkeypatch):
    parent, solve = os.getpid(), le.Problem.solve

    def solve_or_die(problem):
        if problem.n == 2 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return solve(problem)

    monkeypatch.setattr(le.Problem, "solve", solve_or_die)
    Path("b.toml").write_text("[[problem]]\nname = 'r'\nn = [1, 2, 3]")
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        with pytest.raises(le.LebesgueError, match=r"killed.*\nr-2: unfinished\nr-3: unfinished$"):
            le.run_batch("b.toml", "out", pool)
        with pytest.raises(le.LebesgueError, match="r-1: unfinished"):
            le.run_batch("b.toml", "out", pool)
    assert list(files()) == ["r-1.json"]
    if multiprocessing.get_start_method() == "fork":
        assert "r-2: unfinished" in run("batch", "b.toml", "-o", "out", "--jobs", 2, status=2).stderr
    assert run("batch", "b.toml", "-o", "out").stdout.split()[:4] == ["current", "r-1", "written", "r-2"]
