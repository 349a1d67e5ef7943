"""Switch each error bound off in turn, and require its test to fail. Give parts of names to try only those bounds."""

import ast
import importlib
import multiprocessing
import os
import pkgutil
import sys
from pathlib import Path

import pytest

import lebesgue_exact

from . import GUARDS

PACKAGE = Path(lebesgue_exact.__file__).parent
SECONDS = 300


def marked_bounds():
    """Return the names of the package's functions that are marked `error_bound`."""

    def within(scope, prefix):
        for node in scope.body:
            if isinstance(node, ast.ClassDef):
                yield from within(node, f"{prefix}.{node.name}")
            elif isinstance(node, ast.FunctionDef) and "error_bound" in map(ast.unparse, node.decorator_list):
                yield f"{prefix}.{node.name}"

    modules = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    return {name for module, path in modules.items() for name in within(ast.parse(path.read_text("utf-8")), module)}


def load_guards():
    """Import the tests, each of which names the bound that it guards."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name.startswith("test_"):
            importlib.import_module(f"{__package__}.{module.name}")


def name_of(bound):
    return f"{bound.__module__}.{bound.__qualname__}".removeprefix("lebesgue_exact.")


def switch_off(bound, off):
    """Put `off` in the place of a function, in each module and class of the package that holds it."""
    modules = [module for name, module in sys.modules.items() if name.startswith("lebesgue_exact.")]
    classes = [value for module in modules for value in vars(module).values() if isinstance(value, type)]
    for owner in modules + classes:
        for name in [name for name, value in vars(owner).items() if value is bound]:
            setattr(owner, name, off)


class Failures(list):
    """A plugin of pytest that gathers the types of the errors that tests end in."""

    def pytest_runtest_makereport(self, call):
        if call.excinfo and call.when == "call":
            self.append(call.excinfo.type)


def outcome(number, is_off):
    """Run one guard's test. This spoils the process, so each run has its own."""
    if not GUARDS:
        load_guards()
    bound, off, test = GUARDS[number]
    if is_off:
        switch_off(bound, off)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    failures, where = Failures(), f"{sys.modules[test.__module__].__file__}::{test.__name__}"
    status = pytest.main([where, "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"], plugins=[failures])
    if status == pytest.ExitCode.OK:
        return "passes"
    # A crash would show only that the stand-in does not fit.
    return "fails" if failures and failures[0] in (AssertionError, pytest.fail.Exception) else "crashes"


def main(parts):
    def is_wanted(name):
        return not parts or any(part in name for part in parts)

    load_guards()
    names = {number: name for number, (bound, _, _) in enumerate(GUARDS) if is_wanted(name := name_of(bound))}
    missed = sorted(set(filter(is_wanted, marked_bounds())) - set(names.values()))
    for name in missed:
        print(f"MISSED  {name}: no test guards it")
    caught = 0
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        order = sorted(names, key=names.get)
        runs = {k: [pool.apply_async(outcome, (k, is_off)) for is_off in (False, True)] for k in order}
        for number, pair in runs.items():
            with_it, without = (run.get(SECONDS) for run in pair)
            name, test = names[number], GUARDS[number][2].__name__
            if (with_it, without) == ("passes", "fails"):
                caught += 1
                print(f"caught  {name}: {test}", flush=True)
            else:
                missed.append(name)
                print(f"MISSED  {name}: {test} {with_it} with it, and {without} without it", flush=True)
    print(f"bounds: {caught} passed, {len(missed)} failed")
    return 1 if missed or not caught else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
