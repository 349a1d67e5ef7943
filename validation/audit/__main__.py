"""Put random problems to the package, and judge each answer by an independent reference.

The exit status is 1 if an answer is wrong, if something crashes, or if nothing was settled.
"""

import argparse
import contextlib
import functools
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import lebesgue_exact as le

from .. import page
from .families import FAMILIES, case_of, family_of
from .outcomes import FAILURES, OUTCOMES, RIGHT
from .workers import Result, results


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is not a positive whole number")
    return int(text)


def _seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) < 1e9:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text} is not a usable number of seconds")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m validation.audit", description=__doc__)
    parser.add_argument("--count", type=_count, default=200, help="how many problems to number (200)")
    parser.add_argument("--start", type=int, default=0, help="the number of the first (0)")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other problems (0)")
    parser.add_argument("--processes", type=_count, default=1, help="how many problems to examine at once (1)")
    parser.add_argument("--limit", type=_seconds, default=5, help="the package's processor seconds for each (5)")
    parser.add_argument("--verbose", action="store_true", help="also print refusals, time-outs and what is unjudged")
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="replay these problems, and print each")
    scope.add_argument("--family", nargs="+", choices=FAMILIES, metavar="NAME", help=f"of {', '.join(FAMILIES)}")
    scope.add_argument("--write", action="store_true", help="put the table into docs/validation.md")
    return parser


def summary(found: Sequence[Result]) -> str:
    """Return the outcomes by family, and the mean processor time of a problem."""

    def row(name: str, members: Sequence[Result]) -> list[str]:
        counts = Counter(member.outcome.name for member in members)
        numbers = [len(members), *(counts[outcome] for outcome in OUTCOMES)]
        return [name, *(f"{k:,}" for k in numbers), f"{sum(member.seconds for member in members) / len(members):.2f}"]

    groups = {f"`{name}`": [result for result in found if family_of(result.number) == name] for name in FAMILIES}
    rows = [row(name, members) for name, members in (groups | {"all": found}).items() if members]
    head = ["family", "problems", *OUTCOMES, "seconds each"]
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    head, *rows = ([cell.ljust(width) for cell, width in zip(cells, widths, strict=True)] for cells in [head, *rows])
    claims = Counter(result.outcome.claim for result in found if result.outcome.name == "wrong")
    listed = ", ".join(f"{count} {claim}" for claim, count in claims.most_common())
    return page.table(head, rows) + (f"\n\nWhat the wrong ones claimed: {listed}." if claims else "")


def main(arguments: list[str] | None = None) -> int:
    """Print each failure as it comes, with a call that repeats it, and then the table. Return the exit status."""
    options = _parser().parse_args(arguments)
    span = range(options.start, options.start + options.count)
    numbers = options.only or [k for k in span if family_of(k) in (options.family or FAMILIES)]
    print(f"auditing {Path(le.__file__).resolve().parent}", flush=True)
    found, numbered = [], functools.partial(case_of, options.seed)
    for result in results(numbered, numbers, options.processes, options.limit):
        found.append(result)
        number, (name, detail, _), _ = result
        if options.only or name in FAILURES or (options.verbose and name not in RIGHT):
            print(f"{number} {family_of(number)}, {name}" + (f": {detail}" if detail else ""))
            print(f"    {numbered(number).call}", flush=True)
    print(table := summary(found) if found else "no problem is of that family")
    if options.write:
        command = f"--count {options.count} --seed {options.seed} --limit {options.limit:g}"
        command += f" --start {options.start}" if options.start else ""
        page.refresh({"audit": f"From `python -m validation.audit {command} --write`:\n\n{table}"})
    names = {result.outcome.name for result in found}
    return int(bool(names & {*FAILURES}) or not names & {*RIGHT, "rightly refused"})


if __name__ == "__main__":
    sys.exit(main())
