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

from . import GUARDS, MISSES

PACKAGE = Path(lebesgue_exact.__file__).parent
SECONDS = 300


def marked_bounds():
    """Return the names of the package's functions that are marked `error_bound`."""

    def within(scope, prefix):
        for node in ast.iter_child_nodes(scope):
            name = f"{prefix}.{node.name}" if isinstance(node, ast.ClassDef | ast.FunctionDef) else prefix
            if any(ast.unparse(mark).endswith("error_bound") for mark in getattr(node, "decorator_list", ())):
                yield name
            yield from within(node, name)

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
    """Put `off` in a function's place, wherever the package holds it. Return a set that gathers its callers' files."""
    callers = set()

    def stand_in(*args, **kwargs):
        callers.add(Path(sys._getframe(1).f_code.co_filename))
        return off(*args, **kwargs)

    modules = [module for name, module in sys.modules.items() if name.startswith("lebesgue_exact.")]
    classes = [value for module in modules for value in vars(module).values() if isinstance(value, type)]
    for owner in modules + classes:
        for name in [name for name, value in vars(owner).items() if value is bound]:
            setattr(owner, name, stand_in)
    return callers


class Failures(list):
    """A plugin of pytest that gathers the errors that tests end in."""

    def pytest_runtest_makereport(self, call):
        if call.excinfo and call.when == "call":
            self.append(call.excinfo)


def outcome(number, is_off):
    """Run one guard's test, and say how it ended. This spoils the process, so each run has its own."""
    if not GUARDS:
        load_guards()
    bound, off, test = GUARDS[number]
    callers = switch_off(bound, off) if is_off else set()
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    failures, where = Failures(), f"{sys.modules[test.__module__].__file__}::{test.__name__}"
    status = pytest.main([where, "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"], plugins=[failures])
    if status == pytest.ExitCode.OK:
        return "passes"
    # Only a failed claim of the test's own counts. A crash would show just that the stand-in does not fit.
    is_claim = failures and failures[0].errisinstance((AssertionError, pytest.fail.Exception))
    if not is_claim or failures[0].traceback[-1].path.is_relative_to(PACKAGE):
        return "crashes"
    if is_off and not any(caller.is_relative_to(PACKAGE) for caller in callers):
        return "fails, though the package never calls it,"
    if is_off and MISSES and not any(MISSES):
        return "fails, though no ball misses its true value,"
    return "fails"


def main(parts):
    def is_wanted(name):
        return not parts or any(part in name for part in parts)

    load_guards()
    names = {number: name for number, (bound, _, _) in enumerate(GUARDS) if is_wanted(name := name_of(bound))}
    missed = sorted(set(filter(is_wanted, marked_bounds())) - set(names.values()))
    missed += [part for part in parts if not any(part in name for name in [*names.values(), *missed])]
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
