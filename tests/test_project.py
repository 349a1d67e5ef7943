"""The shape of the project: imports run one way, and the examples in docstrings and in the manual are true."""

import ast
import doctest
import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest

import lebesgue_exact as le

from .bounds import GUARDS
from .bounds.__main__ import load_guards, marked_bounds, name_of

ROOT = Path(__file__).parent.parent
SOURCES = sorted((ROOT / "lebesgue_exact").rglob("*.py"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = (
    "errors limits precision expressions calculus bases measures moments eigen gauss several display analyses exact "
    "rules theorems reading golden testing cli __main__"
)


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def test_a_layer_imports_only_from_those_before_it():
    order = LAYERS.split()
    for path in SOURCES:
        parts = module_of(path).split(".")
        for node in ast.walk(ast.parse(path.read_text())) if parts[1] != "__init__" else ():
            if isinstance(node, ast.ImportFrom) and node.level:
                target = [*parts[: -node.level], *(node.module or node.names[0].name).split(".")]
                assert target[1] == "__version__" or order.index(target[1]) <= order.index(parts[1]), path


def imports_of(path):
    """Yield the modules that a file imports when it runs."""
    tree = ast.parse(path.read_text())
    typed = [node for node in ast.walk(tree) if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"]
    for node in set(ast.walk(tree)) - {inner for block in typed for inner in ast.walk(block)}:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_only_the_bridge_and_the_closed_forms_import_sympy():
    doors = {"sympy", "bridge", "exact"}
    found = {
        module_of(path)
        for path in SOURCES
        if any(doors & set(name.split(".")[:-1] or [name]) for name in imports_of(path))
    }
    outside = {name for name in found if not name.startswith("lebesgue_exact.exact.")}
    assert outside == {
        f"lebesgue_exact.{name}" for name in ("expressions.bridge", "cli.actions.symbolic", "cli.actions.moments")
    }


def test_rules_are_proved_where_sympy_cannot_be_imported():
    script = """
import sys
sys.modules["sympy"] = None
import lebesgue_exact as le
weight = le.measures.from_weight("-log(x)*exp(-x)/sqrt(x)", on=(0, 1))
for f, measure in ("Max(cos(x), x)", "hermite"), ("floor(x)", "laguerre"), ("sqrt(x)", "poisson(3)"), ("Si(x)", weight):
    rule = le.lebesgue_quadrature(f, measure, 2, 10)
    assert rule.guarantee == rule.christoffel_weights.guarantee == "proved" and le.verify(rule).passed
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_every_public_name_loads_and_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    for module in (le, le.bases, le.measures, le.testing):
        for name in module.__all__:
            assert getattr(module, name) is not None
            assert re.search(rf"[.`]{name}\b", manual), name


def test_each_error_bound_has_a_guard_and_is_in_the_manual():
    load_guards()
    assert marked_bounds() == {name_of(bound) for bound, _, _ in GUARDS}
    table = (ROOT / "docs" / "proofs.md").read_text().partition("| bounds of |")[2].partition("\n\n")[0]
    files = {path for path in SOURCES if "@error_bound" in path.read_text()}
    assert {ROOT / "lebesgue_exact" / name for name in re.findall(r"`(.*?)`", table)} == files


@pytest.mark.parametrize("path", [path for path in SOURCES if ">>>" in path.read_text()], ids=module_of)
def test_docstring_examples(path):
    failed, tried = doctest.testmod(importlib.import_module(module_of(path)))
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(pycon|console)", page.read_text())], ids=lambda page: page.name
)
def test_manual_examples(page, run, tmp_path):
    """Blocks run in order in one folder. A block that follows a line `name`: is a file; a Python one is also run."""
    names, checker = {}, doctest.OutputChecker()
    for filename, kind, body in re.findall(r"(?s)(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", page.read_text()):
        if filename:
            (tmp_path / filename).write_text(body)
            if filename.startswith("test_"):
                assert pytest.main(["-q", "-p", "no:cacheprovider", filename]) == 0
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            with mpmath.workdps(15):
                assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, clear_globs=False).failed == 0
            names = example.globs
        elif kind == "console":
            for command, expected in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", body):
                program, *arguments = shlex.split(command)
                assert program == "lebesgue-exact"
                output = run(*arguments, status=2 if expected.startswith("error:") else 0).output
                assert checker.check_output(expected, output, doctest.ELLIPSIS), f"{command}\n{output}"


@pytest.mark.parametrize(
    ("options", "guarantee"), re.findall(r"\| `(--.*)` \| `(\w+)` \|", (ROOT / "docs" / "guarantees.md").read_text())
)
def test_the_table_of_guarantees(options, guarantee, run):
    assert f"guarantee: {guarantee}" in run("rule", *shlex.split(options), "-n", 4, "--digits", 15).stdout
