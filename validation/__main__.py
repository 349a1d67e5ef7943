"""Run the validation suite, and refresh the report in docs/validation.md. The exit status is 1 if a check fails."""

import argparse
import sys
import time
import traceback
from collections.abc import Callable, Iterable

from . import (
    audit,
    catalogue,
    clusters,
    corrections,
    joint,
    kinds,
    laws,
    opinion,
    peers,
    report,
    residuals,
    several,
    stability,
    tables,
)
from .checks import Check

Part = Callable[[bool], Iterable[Check]]

PARTS: dict[str, Part] = {
    module.__name__.rpartition(".")[2]: module.checks
    for module in (
        catalogue,
        peers,
        kinds,
        laws,
        several,
        joint,
        tables,
        residuals,
        stability,
        clusters,
        corrections,
        opinion,
        audit,
    )
}


def _run(name: str, part: Part, quick: bool) -> list[Check]:
    found, started = [], time.perf_counter()
    try:
        found.extend(part(quick))
    except Exception:  # One part's error is a failure, but should not hide what the others have to say.
        found.append(Check("stopped early", traceback.format_exc()))
    failed = [check for check in found if check.fault]
    print(f"{name:12}{len(found) - len(failed):4} passed{len(failed):4} failed{time.perf_counter() - started:7.1f} s")
    for check in failed:
        print(f"    {check.name}: {check.fault}")
    sys.stdout.flush()
    return found


def main(arguments: list[str] | None = None) -> int:
    """Return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run a slice of every part, and write nothing")
    quick = parser.parse_args(arguments).quick
    results = {name: _run(name, part, quick) for name, part in PARTS.items()}
    if not quick:
        report.write(results)
    return int(any(check.fault for found in results.values() for check in found))


if __name__ == "__main__":
    sys.exit(main())
