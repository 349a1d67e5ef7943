"""Exports: compiled where there is a compiler, and compared bit for bit with mpmath's own rounding."""

import io
import json
import re
import runpy
import shlex
import shutil
import subprocess
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from lebesgue_exact.golden.export import FORMATS

# name: (precision, exponent bits, stored mantissa bits, bytes)
TYPES = {
    "binary32": (24, 8, 23, 4),
    "binary64": (53, 11, 52, 8),
    "binary80": (64, 15, 64, 10),
    "binary128": (113, 15, 112, 16),
}
SIZE = 40  # the last weights are subnormal or zero in binary32
LAGUERRE = ["rule", "--measure", "laguerre", "-n", SIZE]
AWKWARD = "a */ b\nprint(1) ??/ ,=cmd \\input{x} %\u202e\\"


def encoded(value, name):
    """Return the little-endian bytes, in hex, of a positive number rounded to an IEEE type."""
    places, exponent_bits, stored, size = TYPES[name]
    bias = 2 ** (exponent_bits - 1) - 1
    exponent = max(mp.frexp(value)[1] - 1, 1 - bias)
    mantissa = int(mp.nint(mp.ldexp(value, places - 1 - exponent)))
    field = exponent + bias if mantissa >> (places - 1) else 0
    return (field << stored | mantissa % 2**stored).to_bytes(size, "little").hex()


@pytest.fixture(scope="module")
def true_weights():
    with mp.workdps(130):
        return list(mp.gauss_quadrature(SIZE, "laguerre")[1])


def output_of(tmp_path, name, source, *compiler):
    if not shutil.which(compiler[0]):
        pytest.skip(f"needs {compiler[0]}")
    (tmp_path / name).write_text(source)
    built = subprocess.run([*compiler, name, "-o", "program"], capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return subprocess.run(["./program"], capture_output=True, text=True, check=True).stdout.lower().split()


C_PROGRAM = """#include <stdio.h>
#include "rule.h"
int main(void) {
    for (int i = 0; i < RULE_SIZE; i++, puts(""))
        for (int k = 0; k < BYTES; k++) printf("%02x", ((const unsigned char *) &rule_weights[i])[k]);
    return 0;
}"""
FORTRAN_PROGRAM = """program show
  use rule_rule
  integer :: i
  do i = 1, rule_size
    print '(16z2.2)', transfer(rule_weights(i), 'a', BYTES)
  end do
end program"""


@pytest.mark.parametrize("name", TYPES)
@pytest.mark.parametrize("compiler", ["gcc", "g++", "g++ -std=c++11 -pedantic-errors"])
def test_c_has_the_right_bits(run, tmp_path, true_weights, name, compiler):
    run(*LAGUERRE, "--float", name, "-o", "rule.h")
    found = output_of(tmp_path, "main.c", C_PROGRAM, *compiler.split(), "-Wall", "-Werror", f"-DBYTES={TYPES[name][3]}")
    assert found == [encoded(weight, name) for weight in true_weights]


@pytest.mark.parametrize("name", TYPES)
def test_fortran_has_the_right_bits(run, tmp_path, true_weights, name):
    run(*LAGUERRE, "--float", name, "-o", "rule.f90")
    source = FORTRAN_PROGRAM.replace("BYTES", str(TYPES[name][3]))
    assert output_of(tmp_path, "main.f90", source, "gfortran", "rule.f90") == [encoded(w, name) for w in true_weights]


def test_a_large_fortran_module_keeps_to_the_standard(run, tmp_path):
    run("rule", "-n", 3000, "--float", "binary128", "--name", "9 " + "long-name" * 9, "-o", "big.f90")
    assert max(map(len, (tmp_path / "big.f90").read_text().splitlines())) <= 132
    assert output_of(
        tmp_path, "main.f90", "print *, 1\nend", "gfortran", "-std=f2003", "-pedantic", "-Werror", "big.f90"
    ) == ["1"]


@pytest.mark.parametrize("name", TYPES)
def test_rust_has_the_right_bits(run, tmp_path, true_weights, name):
    run(*LAGUERRE, "--float", name, "-o", "rule.rs")
    array = "RULE_WEIGHTS" if TYPES[name][3] <= 8 else "RULE_WEIGHTS_BITS"
    loop = (
        f'for w in {array} {{ for b in &w.to_le_bytes()[..{TYPES[name][3]}] {{ print!("{{:02x}}", b); }} println!(); }}'
    )
    found = output_of(tmp_path, "main.rs", f'include!("rule.rs");\nfn main() {{ {loop} }}', "rustc", "--edition=2021")
    assert found == [encoded(weight, name) for weight in true_weights]


@pytest.mark.parametrize("name", ["binary32", "binary64"])
def test_python_numpy_and_julia_hold_the_same_floats(run, true_weights, name):
    kind = np.float32 if name == "binary32" else np.float64
    expected = np.frombuffer(bytes.fromhex("".join(encoded(weight, name) for weight in true_weights)), kind).tolist()
    for path in ("r.py", "r.csv", "r.npz"):
        run(*LAGUERRE, "--float", name, "-o", path)
    julia = run(*LAGUERRE, "--float", name, "--format", "julia").stdout.partition("rule_weights")[2]
    assert list(runpy.run_path("r.py")["WEIGHTS"]) == expected
    assert np.loadtxt("r.csv", delimiter=",")[:, 1].tolist() == expected
    assert np.load("r.npz")["weights"].tolist() == expected
    assert list(map(float.fromhex, re.findall(r"0x\S+(?=,)", julia))) == expected


def test_floats_never_come_from_the_decimal_digits(run):
    assert (5 / 9).hex() in run("rule", "-n", 3, "--digits", 3, "--format", "c").stdout
    archive = np.load(io.BytesIO(run("rule", "-n", 3, "--digits", 3, "--format", "npz").stdout_bytes))
    assert (archive["weights"][0], archive["weights_text"][0], archive["guarantee"]) == (5 / 9, "5.56e-1", "proved")


def test_without_a_float_type_python_keeps_every_digit(run):
    run("rule", "-n", 3, "--digits", 40, "-o", "r.py")
    assert abs(Fraction(runpy.run_path("r.py")["WEIGHTS"][0]) - Fraction(5, 9)) < Fraction(1, 10**40)


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_is_reproduced_by_the_command_that_it_records(run, format):
    first = run(
        "rule", "--f", "abs(x - 1/3)", "--on", 0, "pi", "--normalize", "-n", 2, "--digits", 9, "--format", format
    )
    if format in ("json", "npz"):
        command = (
            json.loads(first.stdout)["command"]
            if format == "json"
            else str(np.load(io.BytesIO(first.stdout_bytes))["command"])
        )
    else:
        command = re.search(r"command: (.*?)( \*/)?$", first.stdout.replace("\n! -", " -"), re.MULTILINE)[1]
        assert "proved" in first.stdout
    assert run(*shlex.split(command)[1:], "--format", format).stdout_bytes == first.stdout_bytes


def test_users_text_stays_text(run, tmp_path):
    name = AWKWARD.replace("/", "|")
    (tmp_path / "a*").mkdir()
    (tmp_path / "a*" / name).write_text('"x */ y"\n1\n2\n')
    options = ["rule", "--data", f"a*/{name}", "--x-column", "x */ y", "-n", 2, "--name", AWKWARD]
    for format, mark in {
        "csv": "#",
        "python": "#",
        "julia": "#",
        "rust": "//",
        "fortran": "!",
        "c": "/*",
        "latex": "%",
    }.items():
        text = run(*options, "--format", format).stdout
        assert text.isascii()
        assert all(line.startswith(mark) for line in text.splitlines() if "print(1)" in line or "input{" in line)
        assert format != "csv" or ",=" not in text
    run(*options, "-o", "rule.h")
    source = '#include <stdio.h>\n#include "rule.h"\nint main(void) { printf("%g", a_b_print_1_cmd_input_x_nodes[1]); }'
    assert output_of(tmp_path, "main.c", source, "gcc", "-std=c99", "-Wall", "-Werror") == ["2"]
