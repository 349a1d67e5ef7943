"""Writing loses nothing, and Ctrl-C leaves nothing behind."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import lebesgue_exact as le

COMMAND = [sys.executable, "-m", "lebesgue_exact"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@on_linux
def test_standard_output_by_name_appends_to_a_log(tmp_path):
    (log := tmp_path / "log.txt").write_text("earlier\n")
    with log.open("a") as stream:
        subprocess.run([*COMMAND, "rule", "-n", "1", "-o", "/dev/stdout"], stdout=stream, check=True)
    assert log.read_text().startswith("earlier\nGauss rule")


@on_linux
def test_any_open_file_is_appended_to(tmp_path):
    (log := tmp_path / "log.txt").write_text("earlier\n")
    with log.open("a") as stream:
        le.save(le.gauss_quadrature("legendre", 1), f"/dev/fd/{stream.fileno()}", format="csv")
    assert log.read_text().startswith("earlier\n# Generated")


def test_a_read_only_file_is_kept(run, tmp_path):
    (kept := tmp_path / "kept.json").write_text("kept")
    kept.chmod(0o444)
    assert "read-only" in run("rule", "-n", 1, "-o", "kept.json", status=2).stderr
    with pytest.raises(le.InputError, match="read-only"):
        le.save(le.gauss_quadrature("legendre", 1), kept)
    assert kept.read_text() == "kept"


def test_faults_of_the_file_system_are_refusals(run, tmp_path):
    (tmp_path / "loop.json").symlink_to("loop.json")
    (tmp_path / "deep.toml").write_text("a=" + "[" * 5000 + "]" * 5000)
    for name in ("a" * 300 + ".json", "a" * 300 + "/b.json", "loop.json"):
        assert "cannot write" in run("rule", "-n", 1, "-o", name, status=2).stderr
    assert "nested" in run("batch", "deep.toml", "-o", "out", status=2).stderr


def test_pandas_reads_a_plain_header(run, tmp_path):
    run("rule", "-n", 2, "--plain-header", "-o", "command.csv")
    le.save(le.gauss_quadrature("legendre", 2), "saved.csv", plain_header=True)
    for flag in ("false", "true"):
        (tmp_path / "b.toml").write_text(f'[[problem]]\nname="batch"\nn=2\nformats=["csv"]\nplain_header={flag}')
        run("batch", "b.toml", "-o", ".")
    for name in ("command.csv", "saved.csv", "batch.csv"):
        assert pd.read_csv(name, comment="#")["weight"].tolist() == [1, 1]


@on_linux
@pytest.mark.parametrize("arguments", ["batch input -o . --jobs 2", "rule --data input -n 2 -o rule.json"])
def test_ctrl_c_ends_the_command_and_its_workers(tmp_path, arguments):
    os.mkfifo(tmp_path / "input")
    process = subprocess.Popen(
        [*COMMAND, *arguments.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # tests in a background job ignore it
    )
    try:
        with (tmp_path / "input").open("wb", 0) as stream:  # this waits until the command has started
            stream.write(b'[[problem]]\nname="slow"\nf="exp(x)"\nn=[300, 301, 302]\ndigits=3000')
            if "batch" in arguments:
                stream.close()
                time.sleep(1)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=30)  # the pipe closes only when every worker has gone
    finally:
        process.kill()
    assert (process.returncode, errors, os.listdir(tmp_path)) == (130, b"", ["input"])


@on_linux
def test_an_interrupt_waits_for_the_file_that_is_being_written(tmp_path):
    program = """
import pathlib, signal
from lebesgue_exact.golden.disk import write_atomically
signal.signal(signal.SIGINT, signal.SIG_DFL)
write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda path, data: (write(path, b""), signal.raise_signal(signal.SIGINT), write(path, data))
write_atomically("out", "whole")
"""
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == -signal.SIGINT
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "whole"}
