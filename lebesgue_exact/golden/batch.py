"""A list of problems makes a folder of golden files. Those that are current are left alone."""

import os
import re
import tomllib
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..display.text import plain
from ..errors import InputError, LebesgueError, excerpt
from ..reading.text import PathLike, quoted, read_text
from ..rules.problem import Problem
from .disk import check_writable, write_atomically
from .export import FORMATS, chosen_format, in_format, rendered
from .options import Statement
from .stored import NewerFormat, golden_of, load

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

    def is_current(self) -> bool:
        """The JSON file is written last and holds the whole problem, data included, so it vouches for the rest."""
        try:
            stored = load(self.path("json")).problem
        except NewerFormat:
            raise
        except InputError:
            return False
        is_same = (stored.describe(), stored.digits) == (self.problem.describe(), self.problem.digits)
        return is_same and all(self._was_made_with(format) for format in self.formats)

    def _was_made_with(self, format: str) -> bool:
        """A file may be left over from a time when its format was listed and the problem was another."""
        if not os.path.isfile(self.path(format)):
            return False
        command = in_format(self.problem, format).command()
        if format in ("npz", "json"):
            return format == "json" or command.encode("utf-32-le") in self.path(format).read_bytes()
        text = read_text(self.path(format))[:100_000]
        if format == "csv" and ("\nnode," in text) != self.plain_header:
            return False
        return _letters(plain(command)) in _letters(plain(text.replace("\n", "")))

    def run(self) -> str | LebesgueError:
        try:
            if self.is_current():
                return "current"
            formats = [*(format for format in self.formats if format != "json"), "json"]
            needed = [in_format(self.problem, format) for format in formats]
            by_type = {problem.float_type: problem for problem in needed}  # the compiled languages share one
            solved = {float_type: golden_of(problem) for float_type, problem in by_type.items()}
            contents = [
                rendered(solved[problem.float_type], format, self.name, plain_header=self.plain_header)
                for problem, format in zip(needed, formats, strict=True)
            ]
            for format in formats:
                check_writable(self.path(format))
            for format, content in zip(formats, contents, strict=True):
                write_atomically(self.path(format), content)
        except LebesgueError as refusal:
            return refusal
        return "written"


def _letters(text: str) -> str:
    """Drop what wrapping a comment may have added."""
    return re.sub(r"[\s!]", "", text)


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
    return [
        _Job(own, problem, formats, folder, options.get("plain_header", False)) for own, problem in problems.items()
    ]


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
    results = executor.map(_Job.run, jobs) if executor else map(_Job.run, jobs)
    outcomes = {job.name: outcome for job, outcome in zip(jobs, results, strict=True)}
    if refusals := [f"{name}: {outcome}" for name, outcome in outcomes.items() if not isinstance(outcome, str)]:
        raise InputError(
            "\n".join([f"{len(refusals)} of {len(jobs)} problems were refused; any others are done", *refusals])
        )
    return {name: str(outcome) for name, outcome in outcomes.items()}
