"""The command that a file records is run by bash, and must write the same file again."""

import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from lebesgue_exact.golden.export import FORMATS

pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")

NAMES = [
    "é 温度 😀.csv",
    'it\'s "so" $(touch ran) `touch ran` !! \\x41\\',
    "a\nb\r\t\x1b[0m\u202e\u2028",
    'd*/*???,=1;-2,"',
    "-" + "é long  name " * 16,
    os.fsdecode(b"latin \xe9"),
]
COMMENTS = {"csv": "# ", "python": "# ", "julia": "# ", "rust": "// ", "latex": "% ", "c": r"/\* ", "table": ""}


def command_in(content, format):
    if format == "npz":
        return str(np.load(io.BytesIO(content))["command"])
    if format == "json":
        return json.loads(content)["command"]
    text = content.decode()
    assert text.isascii() or format == "table"
    if format == "fortran":
        assert max(map(len, text.splitlines())) <= 132
        return re.search(r"(?m)^! command: ((.*\\\n! )*.*)", text)[1].replace("\n! ", "\n")
    command = re.search(rf"(?m)^{COMMENTS[format]}command: (.*)", text)[1]
    return command.removesuffix(" */") if format == "c" else command


def words_of(command):
    """Return the arguments that bash passes to the program."""
    script = f"""lebesgue-exact() {{ printf '%s\\0' "$@"; }}\n{command}"""
    done = subprocess.run([shutil.which("bash"), "-c", script], capture_output=True, check=True, env={"LC_ALL": "C"})
    assert not Path("ran").exists()
    return list(map(os.fsdecode, done.stdout.split(b"\0")[:-1]))


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_bash_runs_the_command_of_every_format(run, name):
    Path("d*").mkdir()
    Path(name).write_text("t,T (°C)\n0,20\n1,21\n2,25\n", encoding="utf-8")
    for format in FORMATS:
        first = run("rule", "--data", name, "--f-column", "T (°C)", "-n", 1, "--format", format).stdout_bytes
        words = words_of(command_in(first, format))
        assert words[:5] == ["rule", "--data", name, "--f-column", "T (°C)"]
        assert run(*words, "--format", format).stdout_bytes == first


def test_a_list_of_negative_numbers_stays_one_word_in_csv(run):
    text = run("rule", "--fixed-nodes", "-1,-1/2", "-n", 4, "--format", "csv").stdout_bytes
    assert b",-" not in text.partition(b"# node")[0]
    assert words_of(command_in(text, "csv"))[-1] == "-1,-0.5"


def test_the_commands_beside_row_values_and_in_a_refusal(run):
    name = "é\n.csv"
    Path(name).write_text("1\n2\n")
    run("rule", "--data", name, "-n", 1, "--row-values", "rows.csv")
    assert words_of(command_in(Path("rows.csv").read_bytes(), "csv"))[2] == name
    refusal = run("exact", "--moments", name, "--uncertainty", "1e-9", "-n", 1, status=2).stderr
    assert name in words_of(refusal.partition("run: ")[2])
