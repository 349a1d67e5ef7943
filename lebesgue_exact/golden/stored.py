"""Golden values: a solved problem as it is stored, read back, and checked by solving it again."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from flint import fmpq, fmpz

from ..display.results import Shown, table, with_multiplicities
from ..display.tables import Report
from ..errors import InputError, excerpt
from ..expressions.aliases import Json
from ..expressions.literals import read_decimal, read_number
from ..measures.base import Measure
from ..measures.observables import Coordinates, arguments_of
from ..precision.context import isolated, working
from ..precision.rounding import UNDERFLOW, Decimals, Grid, Rounded, grid_of
from ..precision.values import Guarantee, Undecided, Value, Values, joined, value_of, weakest
from ..reading.text import PathLike, quoted, read_text
from ..rules.problem import EXTRA_COLUMNS, Problem
from ..rules.rule import Rule, name_of, solution_of
from .agreement import bounds, column_differences
from .problems import described_problem
from .versions import VERSIONS, version_for

_FAMILY = "lebesgue-exact"
_QUESTIONS = ("zero", "tie", "cluster", "sign")
_OPEN_ZERO = re.compile(r"0e[+-]\d+|0x0p\+0")


@dataclass(frozen=True, repr=False)
class GoldenRule(Shown):
    """What a golden file holds. `check` says whether it is still what its problem gives."""

    problem: Problem
    guarantee: Guarantee
    nodes: Values
    weights: Values
    multiplicities: tuple[int, ...]
    christoffel_weights: Values | None = None
    scaled_weights: Values | None = None
    eigenfunctions: tuple[Values, ...] | None = None
    undecided: tuple[Undecided, ...] = ()
    estimated_steps: tuple[str, ...] = ()
    command: str = field(default="", compare=False)
    embedded_weights: Values | None = None

    def _reports(self) -> Iterable[Report]:
        columns = {name.removesuffix("s"): column for name, column in self.columns.items()}
        heading = f"Stored {name_of(self.problem, sum(self.multiplicities))}"
        rows = with_multiplicities(columns, self.multiplicities)
        return [table(heading, rows, guarantee=self.guarantee, steps=self.estimated_steps)]

    def __iter__(self) -> Iterator[Values]:
        return iter((self.nodes, self.weights))

    @property
    def columns(self) -> dict[str, Values]:
        """The columns of numbers that there are, by name. Nodes that are points make one for each variable."""
        every = self.nodes.columns("nodes") | {name: getattr(self, name) for name in ("weights", *EXTRA_COLUMNS)}
        return {name: column for name, column in every.items() if column is not None}

    @property
    def arrays(self) -> dict[str, list[Any]]:
        """The same as texts, with the nodes as one entry even if they are points."""
        texts: dict[str, list[Any]] = {name: list(map(str, column)) for name, column in self.columns.items()}
        if "nodes" in texts:
            return texts
        return {"nodes": list(map(list, zip(*map(texts.pop, self.nodes.columns("nodes")), strict=True)))} | texts

    @property
    def _every_column(self) -> dict[str, Values]:
        return self.columns | {f"eigenfunctions[{k}]": row for k, row in enumerate(self.eigenfunctions or ())}

    @isolated
    def check(self) -> tuple[str, ...]:
        """Solve the problem afresh, and return one line for each entry that differs: none if all is well."""
        return tuple(_differences(self, golden_of(self.problem)))


def golden_of(problem: Problem, rule: Rule | None = None) -> GoldenRule:
    """Solve a problem, unless its rule is given, and gather every column that it asks for."""
    rule = rule or problem.solve()
    extras = {name: getattr(rule, name) for name in EXTRA_COLUMNS if getattr(problem, name)}
    parts, functions = [rule.nodes, rule.weights, *extras.values()], None
    undecided = [entry for part in parts for entry in part.undecided]
    if problem.eigenfunctions:
        basis = None if problem.eigenfunctions == "orthonormal" else problem.eigenfunctions
        functions = tuple(function.coefficients(basis) for function in rule.eigenfunctions)
        undecided += [
            replace(e, column=f"eigenfunctions[{k}]") for k, row in enumerate(functions) for e in row.undecided
        ]
    solution = solution_of(rule)
    spectra = [solution.spectrum, *([solution.for_christoffel] if problem.christoffel_weights else [])]
    return GoldenRule(
        problem,
        weakest(part.guarantee for part in [*parts, *(functions or ())]),
        rule.nodes,
        rule.weights,
        rule.multiplicities,
        **extras,
        eigenfunctions=functions,
        undecided=tuple(undecided),
        estimated_steps=tuple(sorted({step for part in spectra for step in part.space.evidence.estimated})),
        command=problem.command(),
    )


def document(golden: GoldenRule) -> Json:
    """Return the JSON object in the oldest version of the format that can hold it."""
    problem = golden.problem
    data: Json = {"format": f"{_FAMILY}/{version_for(problem)}", "command": golden.command}
    data |= {"problem": problem.describe(), "digits": problem.digits}
    data |= {"guarantee": golden.guarantee, **golden.arrays}
    data["multiplicities"] = list(golden.multiplicities)
    if golden.eigenfunctions is not None:
        coefficients = [list(map(str, row)) for row in golden.eigenfunctions]
        data["eigenfunctions"] = {"basis": problem.eigenfunctions, "coefficients": coefficients}
    remarks = {"undecided": list(map(asdict, golden.undecided)), "estimated_steps": list(golden.estimated_steps)}
    return data | {key: entries for key, entries in remarks.items() if entries}


class NewerFormat(InputError):
    """The file is sound, as far as we can tell, but this version cannot read it."""


@isolated
def load(path: PathLike) -> GoldenRule:
    """Read a golden JSON file. Nothing is computed, and nothing in the file is executed."""
    try:
        data = json.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{quoted(path)} is damaged, or is not JSON: {error}") from None
    family, _, version = str(data.get("format") if isinstance(data, dict) else "").partition("/")
    if family != _FAMILY or not version:
        raise InputError(f"{quoted(path)} is not a golden file: its format is not {_FAMILY}/1 or later")
    if version not in map(str, VERSIONS):
        raise NewerFormat(
            f"{quoted(path)} has format version {excerpt(version)}, newer than {VERSIONS[-1]}; upgrade lebesgue-exact"
        )
    try:
        return _read(data)
    except InputError as error:
        raise InputError(f"{quoted(path)} cannot be used: {error}") from None
    except KeyError as error:
        raise InputError(f"{quoted(path)} is damaged: the entry {error} is missing") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{quoted(path)} is damaged: an entry has the wrong form ({error})") from None


def _read(data: Json) -> GoldenRule:
    problem, guarantee = described_problem(data["problem"], data["digits"]), data["guarantee"]
    if guarantee not in ("proved", "bounded", "estimated"):
        raise InputError(f"the guarantee {excerpt(guarantee)} is unknown")
    grid, undecided = grid_of(problem.digits, problem.float_type), [Undecided(**e) for e in data.get("undecided", [])]
    doubts, multiplicities = {(entry.column, entry.row): entry for entry in undecided}, tuple(data["multiplicities"])
    if not multiplicities or not all(type(count) is int and count > 0 for count in multiplicities):
        raise InputError("the multiplicities are not positive whole numbers")

    def column(name: str, entries: Any, length: int) -> Values:
        if not isinstance(entries, list) or len(entries) != length:
            raise InputError(f"{name} should be a list of {length} numbers")
        sure: Guarantee = "proved" if guarantee == "bounded" and doubts else guarantee
        pairs = ((text, doubts.get((name, row))) for row, text in enumerate(entries))
        return Values(_value(text, name, grid, guarantee if doubt else sure, doubt) for text, doubt in pairs)

    names = ["weights", *(name for name in EXTRA_COLUMNS if getattr(problem, name) or name in data)]
    columns: dict[str, Any] = {name: column(name, data[name], len(multiplicities)) for name in names}
    places = _coordinates(problem, data["nodes"])
    columns["nodes"] = joined([column(name, entries, len(multiplicities)) for name, entries in places.items()])
    if problem.eigenfunctions or "eigenfunctions" in data:
        rows = data["eigenfunctions"]["coefficients"]
        if data["eigenfunctions"]["basis"] != problem.eigenfunctions:
            raise InputError("the eigenfunctions are not in the basis that the problem names")
        columns["eigenfunctions"] = tuple(column(f"eigenfunctions[{k}]", row, len(rows)) for k, row in enumerate(rows))
    steps, command = tuple(map(str, data.get("estimated_steps", []))), str(data.get("command", ""))
    golden = GoldenRule(
        problem,
        guarantee,
        multiplicities=multiplicities,
        undecided=tuple(undecided),
        estimated_steps=steps,
        command=command,
        **columns,
    )
    _check_sizes(golden)
    if not problem.float_type:
        _check_digits(list(itertools.chain(*places.values(), data["weights"])), problem.digits)
    _check_undecided(golden)
    return golden


def _coordinates(problem: Problem, nodes: Any) -> dict[str, Any]:
    """Return the stored nodes as one column, or as one for each variable if they are points."""
    if not isinstance(problem.observable, Coordinates):
        return {"nodes": nodes}
    names = list(map(str, problem.observable.variables))
    if not all(isinstance(point, list) and len(point) == len(names) for point in nodes):
        raise InputError(f"each node should be a list of {len(names)} numbers")
    return {name: [point[k] for point in nodes] for k, name in enumerate(names)}


def _check_sizes(golden: GoldenRule) -> None:
    """Refuse a file that holds less than its problem asks for, before `check` spends hours on that problem."""
    problem, count = golden.problem, sum(golden.multiplicities)
    if isinstance(problem.measure, Measure) and count != (size := problem.powers.size):
        raise InputError(f"n is {size}, but the columns hold {count} nodes, counted with their multiplicities")
    if problem.observable == arguments_of(problem.measure) and count != len(golden.nodes):
        raise InputError("the nodes of a Gauss-type rule cannot have multiplicities")
    if golden.eigenfunctions is not None and len(golden.eigenfunctions) != count:
        raise InputError(f"there should be {count} eigenfunctions, not {len(golden.eigenfunctions)}")


def _check_digits(texts: list[str], digits: int) -> None:
    """Refuse decimals that are all shorter than the file says."""
    figures = [sum(map(str.isdigit, text.lower().partition("e")[0])) for text in texts if _is_nonzero(text)]
    if figures and max(figures) < digits:
        raise InputError(f"it should have {digits} digits, but its nodes and weights have at most {max(figures)}")


def _is_nonzero(text: str) -> bool:
    decimal = read_decimal(text)
    return bool(decimal[0] if decimal else read_number(text))


def _check_undecided(golden: GoldenRule) -> None:
    attached = sum(len(column.undecided) for column in golden._every_column.values())
    if attached != len(golden.undecided) or any(entry.question not in _QUESTIONS for entry in golden.undecided):
        raise InputError("each undecided entry must name a number of its own, and a known question")
    if golden.undecided and golden.guarantee == "proved":
        raise InputError("it is called proved, but has undecided entries")
    for entry in golden.undecided:
        bounds(entry)


def _value(text: Any, name: str, grid: Grid, guarantee: Guarantee, doubt: Undecided | None) -> Value:
    if not isinstance(text, str) or "/" in text or (found := _point(text, grid)) is None:
        raise InputError(f"{name} holds {excerpt(text)}, which is not a number in quotes")
    if doubt and found[1].mantissa == 0 and not _OPEN_ZERO.fullmatch(text):
        raise InputError(f"{name}[{doubt.row}] is called undecided, but is written as an exact zero")
    with working(found[0].bits + 48):
        return value_of(*found, guarantee, doubt)


def _point(text: str, grid: Grid) -> tuple[Grid, Rounded] | None:
    """Read a point of a grid. If it has more digits than the file claims, keep them, for `check` to name."""
    if grid.radix == 10 and (decimal := read_decimal(text)) and decimal[0]:
        # It is never written out as a fraction, so its exponent may be of any size.
        figures = str(abs(decimal[0]))
        if len(figures) == grid.places:
            return grid, Rounded(*decimal)
        grid = grid if len(figures.rstrip("0")) <= grid.places else Decimals(4 * len(text))
        return grid, grid.round_exact(fmpq(decimal[0]), decimal[1])
    if (number := read_number(text)) is None:
        return None
    if number == 0 and text != "0":
        return grid, UNDERFLOW if grid.radix == 2 else Rounded(fmpz(0), int(text.lower().partition("e")[2] or 0))
    if grid.rational(grid.round_exact(number)) != number:
        grid = Decimals(4 * len(text) + 1200 * (grid.radix == 2))
    return grid, grid.round_exact(number)


def _differences(stored: GoldenRule, fresh: GoldenRule) -> Iterator[str]:
    if weakest([stored.guarantee, fresh.guarantee]) != stored.guarantee:
        yield f"guarantee: the file says {stored.guarantee}, but the result is {fresh.guarantee}"
    elif fresh.estimated_steps and not stored.estimated_steps:
        yield f"estimated_steps: the file names none, but there are: {'; '.join(fresh.estimated_steps)}"
    if stored.multiplicities != fresh.multiplicities:
        yield f"multiplicities: the file has {list(stored.multiplicities)}, but they are {list(fresh.multiplicities)}"
    old, new = stored._every_column, fresh._every_column
    grid = grid_of(fresh.problem.digits, fresh.problem.float_type)
    for name in old | new:
        yield from column_differences(name, old.get(name, Values()), new.get(name, Values()), grid)
