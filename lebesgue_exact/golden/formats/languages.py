"""A rule as source code. Each literal is one that its compiler reads as exactly the rounded number."""

import re
import textwrap
from collections.abc import Callable, Sequence

from flint import fmpq

from ...precision.rounding import BINARY_TYPES, Binary, Decimals
from ...precision.values import Value, exactly
from ..stored import GoldenRule
from .commands import continued
from .common import decimal, grid_in, remarks

_C_TYPES = {
    "binary32": ("float", "f"),
    "binary64": ("double", ""),
    "binary80": ("long double", "L"),
    "binary128": ("__float128", "Q"),
}
_C_MARKS = r"\*(?=/)|/(?=\*)|\?(?=\?)"  # they would close a comment, open one, or begin a trigraph
_FORTRAN_DIGITS = {"binary32": 6, "binary64": 15, "binary80": 18, "binary128": 33}
_FORTRAN_CHUNK = 32  # values in one statement: the standard allows 255 continuation lines, old compilers 39


def _hex(value: Value) -> str:
    return "0x0p+0" if value == 0 else str(value)


def _listed(entries: Sequence[object], indent: int = 4) -> str:
    return "".join(f"{' ' * indent}{entry},\n" for entry in entries)


def _type_of(golden: GoldenRule) -> Binary:
    return BINARY_TYPES[str(golden.problem.float_type)]


def _without_hex(value: Value, grid: Binary) -> str:
    """Write a number for C++11 and C++14, which have no hexadecimal floats and no suffix for __float128."""
    if grid.name != "binary128" or value == 0:
        return decimal(value, grid) + _C_TYPES[grid.name][1] if value else "0"
    # Every step is exact: the mantissa is put together from two integers, and then scaled by two powers of two.
    mantissa, exponent = grid.round_exact(abs(exactly(value)))
    high, low = divmod(int(mantissa), 2**64)
    scales = (Decimals(40).written(fmpq(2) ** power) for power in (exponent // 2, exponent - exponent // 2))
    return f"{'-' * (value < 0)}((__float128) {high}ULL * {2**64}.0 + {low}ULL) * {'L * '.join(scales)}L"


def c_header(golden: GoldenRule, name: str) -> str:
    """Write a header for C99 and C++11."""
    (kind, suffix), guard, size = _C_TYPES[_type_of(golden).name], f"{name.upper()}_RULE_H", f"{name.upper()}_SIZE"
    comments = [re.sub(_C_MARKS, r"\g<0> ", line) for line in remarks(golden, _C_MARKS)]
    parts = ["".join(f"/* {comment} */\n" for comment in comments) + f"#ifndef {guard}\n#define {guard}\n"]
    if kind == "long double":
        parts.append(
            '#include <float.h>\n#if LDBL_MANT_DIG < 64\n#error "long double is narrower than binary80"\n#endif\n'
        )
    parts.append(f"#define {size} {len(golden.nodes)}\n")

    def arrays(literal: Callable[[Value], str]) -> str:
        return "\n".join(
            f"static const {kind} {name}_{column}[{size}] = {{\n{_listed(list(map(literal, values)))}}};\n"
            for column, values in golden.columns.items()
        )

    parts.append(
        f"#if !defined(__cplusplus) || __cplusplus >= 201703L\n{arrays(lambda value: _hex(value) + suffix)}"
        f"#else /* the same bits, without hexadecimal floats */\n"
        f"{arrays(lambda value: _without_hex(value, _type_of(golden)))}#endif\n"
    )
    parts.append(f"static const int {name}_multiplicities[{size}] = {{\n{_listed(golden.multiplicities)}}};\n")
    return "\n".join([*parts, "#endif\n"])


def fortran_module(golden: GoldenRule, name: str) -> str:
    """Write a free-form Fortran 2003 module."""
    grid = _type_of(golden)
    comments = [piece for remark in remarks(golden)[:-1] for piece in textwrap.wrap(remark, 120)]
    lines = [f"! {piece}" for piece in comments + continued(f"command: {golden.command}", 120)]
    lines += ["!", f"module {name}_rule", "  implicit none", "  private"]
    lines += [f"  integer, parameter :: wp = selected_real_kind({_FORTRAN_DIGITS[grid.name]})"]
    lines += [f"  integer, parameter, public :: {name}_kind = wp"]
    lines += [f"  integer, parameter, public :: {name}_size = {len(golden.nodes)}"]
    arrays = {
        column: [f"{decimal(v, grid) if v else '0.0'}_wp" for v in values] for column, values in golden.columns.items()
    }
    for number, (column, entries) in enumerate(
        (arrays | {"multiplicities": list(map(str, golden.multiplicities))}).items()
    ):
        kind, per_line = "integer" if column == "multiplicities" else "real(wp)", 1
        if len(entries) > _FORTRAN_CHUNK:
            chunks = [entries[start : start + _FORTRAN_CHUNK] for start in range(0, len(entries), _FORTRAN_CHUNK)]
            entries, per_line = [f"part{number}_{k}" for k in range(len(chunks))], 8
            for part, chunk in zip(entries, chunks, strict=True):
                lines += _fortran_array(f"{kind}, parameter :: {part}({len(chunk)})", chunk, 1)
        lines += _fortran_array(f"{kind}, parameter, public :: {name}_{column}({len(golden.nodes)})", entries, per_line)
    return "\n".join([*lines, f"end module {name}_rule", ""])


def _fortran_array(declaration: str, entries: Sequence[str], per_line: int) -> list[str]:
    rows = [", ".join(entries[start : start + per_line]) for start in range(0, len(entries), per_line)]
    return ["", f"  {declaration} = (/ &", *(f"    {row}, &" for row in rows[:-1]), f"    {rows[-1]} /)"]


def python_module(golden: GoldenRule, name: str) -> str:
    """Write floats for binary32 and binary64, and otherwise strings, since no Python number holds every digit."""
    is_float = golden.problem.float_type in ("binary32", "binary64")
    parts = ["".join(f"# {remark}\n" for remark in remarks(golden)), f'GUARANTEE = "{golden.guarantee}"\n']
    for column, values in golden.columns.items():
        entries = [repr(float.fromhex(_hex(value))) if is_float else f'"{value}"' for value in values]
        parts.append(f"{column.upper()} = (\n{_listed(entries)})\n")
    return "\n".join([*parts, f"MULTIPLICITIES = (\n{_listed(golden.multiplicities)})\n"])


def julia_file(golden: GoldenRule, name: str) -> str:
    """Write Float32 or Float64 where that is the type, and otherwise BigFloat."""
    grid, kind = grid_in(golden), {"binary32": "Float32", "binary64": "Float64"}.get(str(golden.problem.float_type))
    bits = grid.places if grid.radix == 2 else grid.bits + 16
    parts = ["".join(f"# {remark}\n" for remark in remarks(golden))]
    for column, values in golden.columns.items():
        entries = [_hex(value) if kind else f'BigFloat("{value}"; precision={bits})' for value in values]
        parts.append(f"const {name}_{column} = {kind or 'BigFloat'}[\n{_listed(entries)}]\n")
    return "\n".join([*parts, f"const {name}_multiplicities = [\n{_listed(golden.multiplicities)}]\n"])


def _bit_pattern(value: Value, grid: Binary) -> str:
    """Return the IEEE encoding. binary80 stores its leading bit, and binary128 does not."""
    mantissa, exponent = grid.round_exact(abs(exactly(value)))
    is_normal, stored = mantissa.bit_length() == grid.places, grid.places - (grid.name != "binary80")
    field = exponent - grid.least_exponent + 1 if is_normal else 0
    return f"{((value < 0) << 15 | field) << stored | int(mantissa) % (1 << stored):#034x}"


def rust_file(golden: GoldenRule, name: str) -> str:
    """Write f32 or f64 constants. Stable Rust has no wider type, so wider numbers come as their bits."""
    grid, size = _type_of(golden), len(golden.nodes)
    kind = {"binary32": "f32", "binary64": "f64"}.get(grid.name)
    parts = ["".join(f"// {remark}\n" for remark in remarks(golden))]
    for column, values in golden.columns.items():
        entries = [(decimal(v, grid) if v else "0.0") if kind else _bit_pattern(v, grid) for v in values]
        label = f"{name}_{column}{'' if kind else '_bits'}".upper()
        allowed = "#[allow(clippy::excessive_precision, clippy::approx_constant)]\n" * bool(kind)
        parts.append(f"{allowed}pub const {label}: [{kind or 'u128'}; {size}] = [\n{_listed(entries)}];\n")
    counts = f"pub const {name.upper()}_MULTIPLICITIES: [usize; {size}] = [\n{_listed(golden.multiplicities)}];\n"
    return "\n".join([*parts, counts])
