"""A list of problems makes a folder of golden files. Those that are current are left alone."""

import contextlib
import os
import re
import tomllib
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, LebesgueError, excerpt
from ..precision.context import isolated, working
from ..precision.rounding import ZERO, grid_of
from ..precision.values import Values, joined, rounding_interval, value_of
from ..reading.text import PathLike, quoted, read_text
from ..rules.problem import Problem
from .disk import as_bytes, check_writable, holds, write_atomically
from .export import FORMATS, Solver, chosen_format, in_format, rendered
from .options import Statement
from .stored import GoldenRule, NewerFormat, golden_of, load

_STATED = {option.name for option in fields(Statement)}
_CHOICES = {
    "degree": int,
    "kind": str,
    "end": str,
    "sequence": list | str,
    "fixed_nodes": list | str,
    "float": str,
    "eigenfunctions": str,
    "christoffel_weights": bool,
    "scaled_weights": bool,
    "embedded_weights": bool,
}
_FLAGS = dict.fromkeys(("normalize", "plain_header", "skip_missing"), bool)
_TYPES: dict[str, Any] = {
    **_CHOICES,
    **_FLAGS,
    "n": int | str | list,
    "digits": int,
    "header": int,
    "on": list,
    "formats": list,
}


@dataclass(frozen=True)
class _Job:
    name: str
    problem: Problem
    formats: tuple[str, ...]
    folder: Path
    plain_header: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"\w[\w.+=-]{0,120}", self.name):
            raise InputError(f"{excerpt(self.name)} cannot name a file; use letters, digits and . _ + = -")
        if not isinstance(self.problem, Problem):
            raise InputError(f"{self.name} is not a Problem")
        for format in self.formats:
            in_format(self.problem, chosen_format(format, None))

    def path(self, format: str) -> Path:
        return self.folder / (self.name + FORMATS[format].suffixes[0])

    def _stored(self) -> GoldenRule | None:
        """Return what the JSON file holds, if that is this problem, data included."""
        try:
            stored = load(self.path("json"))
        except NewerFormat:
            raise
        except InputError:
            return None
        if (stored.problem.describe(), stored.problem.digits) != (self.problem.describe(), self.problem.digits):
            return None
        return replace(stored, problem=self.problem, command=self.problem.command())

    def _changes(self, formats: list[str], golden: GoldenRule, solve: Solver) -> dict[Path, bytes]:
        """Return the files that differ from what would be written, with what that is."""
        changes = {}
        for format in formats:
            content = as_bytes(rendered(golden, format, self.name, plain_header=self.plain_header, solve=solve))
            if not holds(self.path(format), content):
                changes[self.path(format)] = content
        return changes

    def run(self) -> str | LebesgueError:
        """Stored numbers can show that the exports are current, but only fresh ones are ever written."""
        exports = [format for format in self.formats if format != "json"]
        solved: dict[str | None, GoldenRule] = {}  # by float type; the compiled languages share one

        def solve(problem: Problem) -> GoldenRule:
            if problem.float_type not in solved:
                solved[problem.float_type] = golden_of(problem)
            return solved[problem.float_type]

        try:
            stored = self._stored()
            if stored and not self._changes(exports, stored, lambda other: _rounded(stored, other) or solve(other)):
                return "current"
            changes = self._changes([*exports, "json"], solve(self.problem), solve)
            for path in changes:
                check_writable(path)
            for path, content in changes.items():
                write_atomically(path, content)
        except LebesgueError as refusal:
            return refusal
        return "written" if changes else "current"


@isolated
def _rounded(stored: GoldenRule, problem: Problem) -> GoldenRule | None:
    """Return a stored rule in the float type of a problem, unless its digits leave some float in doubt."""
    grid = grid_of(problem.digits, problem.float_type)
    columns: dict[str, Any] = {}
    with working(grid.bits + 128):
        for name, column in stored.columns.items():
            ends = [grid.round_ends(rounding_interval(value)) if value else (ZERO, ZERO) for value in column]
            if stored.undecided or any(low != high for low, high in ends):
                return None
            columns[name] = Values(value_of(grid, low, stored.guarantee) for low, _ in ends)
    columns["nodes"] = joined([columns.pop(name) for name in stored.nodes.columns("nodes")])
    return replace(stored, problem=problem, command=problem.command(), **columns)


def _jobs_of(entry: Mapping[str, Any], home: Path, folder: Path) -> list[_Job]:
    options = {key.replace("-", "_"): value for key, value in entry.items()}
    for key, value in options.items():
        if key not in {*_STATED, *_TYPES, "name"}:
            raise InputError(f"unknown option {excerpt(key)}")
        if not isinstance(value, _TYPES.get(key, str | int)):
            raise InputError(f"{key} cannot be {excerpt(value)}")
    stated = {
        k: v if k in (*_FLAGS, "header") else tuple(map(str, v)) if k == "on" else str(v)
        for k, v in options.items()
        if k in _STATED
    }
    choices = {"float_type" if key == "float" else key: options[key] for key in _CHOICES if key in options}
    if "name" not in options:
        raise InputError("it has no name")
    name, sizes, formats = str(options["name"]), options.get("n"), tuple(map(str, options.get("formats", ())))
    named = {f"{name}-{n}": n for n in sizes} if isinstance(sizes, list) else {name: sizes}
    digits = None if "float" in options else options.get("digits")
    statement = Statement(**stated)  # type: ignore[arg-type]
    problems = {own: statement.problem(n, digits, home, **choices) for own, n in named.items()}
    jobs = [
        _Job(own, problem, formats, folder, options.get("plain_header", False)) for own, problem in problems.items()
    ]
    inputs = {os.path.realpath(home / path) for path in statement.files}
    for path in (job.path(format) for job in jobs for format in formats):
        if os.path.realpath(path) in inputs:
            raise InputError(f"{quoted(path)} holds its data, and would be overwritten")
    return jobs


def _read_jobs(path: PathLike, folder: Path) -> list[_Job]:
    try:
        data = tomllib.loads(read_text(path), parse_float=lambda text: text.replace("_", ""))  # 0.1 stays 1/10
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{quoted(path)} is nested too deeply to be a list of problems") from None
    except ValueError as error:
        raise InputError(f"{quoted(path)} is not valid TOML: {error}") from None
    entries, defaults = data.get("problem"), data.get("defaults", {})
    is_sound = isinstance(entries, list) and all(isinstance(table, dict) for table in [defaults, *entries])
    if not is_sound or not entries or set(data) - {"problem", "defaults"}:
        raise InputError(f"{quoted(path)} should hold [[problem]] tables, and at most [defaults] besides")
    jobs = []
    for number, entry in enumerate(entries, 1):
        try:
            jobs += _jobs_of(defaults | entry, Path(path).parent, folder)
        except InputError as error:
            raise InputError(f"{quoted(path)}, problem {number}: {error}") from None
    return jobs


def run_batch(
    problems: PathLike | Mapping[str, Problem], folder: PathLike, executor: Executor | None = None
) -> dict[str, str]:
    """Write name.json in a folder for each problem, and return "written" or "current" for each name.

    `problems` is a TOML file, or maps names to Problems. Any executor will do, but only processes run in parallel.
    If some problems are refused, the others are still written, and then the refusals are raised together.
    If a worker is killed, a LebesgueError names the problems that are unfinished.
    """
    target = Path(folder)
    if isinstance(problems, Mapping):
        jobs = [_Job(name, problem, (), target) for name, problem in problems.items()]
    else:
        jobs = _read_jobs(problems, target)
    if len({job.name.casefold() for job in jobs}) < len(jobs):
        raise InputError("two problems have the same name")
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {quoted(folder)}: {error.strerror}") from None
    names = [job.name for job in jobs]
    outcomes = dict(zip(names, _in_parallel(jobs, executor) if executor else map(_Job.run, jobs), strict=True))
    refusals = [f"{name}: {outcome}" for name, outcome in outcomes.items() if isinstance(outcome, LebesgueError)]
    if unfinished := [f"{name}: unfinished" for name, outcome in outcomes.items() if outcome is None]:
        cause = "a worker was killed, perhaps for want of memory; what was finished is kept, so run the batch again"
        raise LebesgueError("\n".join([cause, *unfinished, *refusals]))
    if refusals:
        raise InputError(
            "\n".join([f"{len(refusals)} of {len(jobs)} problems were refused; any others are done", *refusals])
        )
    return {name: str(outcome) for name, outcome in outcomes.items()}


def _in_parallel(jobs: list[_Job], executor: Executor) -> list[str | LebesgueError | None]:
    """Return the outcome of each job, or None where the death of a worker left it unfinished."""
    outcomes: list[str | LebesgueError | None] = [None] * len(jobs)
    futures = []
    with contextlib.suppress(BrokenExecutor):
        for job in jobs:
            futures.append(executor.submit(_Job.run, job))
    try:
        for k, future in enumerate(futures):
            error = future.exception()
            if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":  # Dask's word for it
                outcomes[k] = future.result()
    finally:
        for future in futures:
            future.cancel()
    return outcomes
