"""Histograms of spectra that were stored earlier, as JSON or as a table."""

import json
import re
from collections.abc import Sequence

from flint import arb, fmpq

from ..analyses.histogram import Histogram, histogram
from ..errors import InputError, PrecisionError
from ..expressions.literals import read_number
from ..precision.balls import Real, error_bound, plus_minus
from ..precision.context import isolated
from ..precision.driver import Evidence
from ..precision.rounding import BINARY_TYPES, Decimals
from ..reading.dialect import Dialect
from ..reading.meanings import rule_columns
from ..reading.table import Table
from ..reading.text import ZIP, PathLike, decoded, quoted, read_bytes

SPECTRA = ("value", "rate", "relative_rate")
_COLUMNS = {"lebesgue": "weight", "christoffel": "christoffel_weight", "equal": "multiplicity"}
_KEYS = {"lebesgue": "weights", "christoffel": "christoffel_weights", "equal": "multiplicities"}


def _from_json(text: str, spectrum: str, by: str) -> tuple[list[str], list[str]]:
    data = json.loads(text)
    data = data["spectra"][spectrum] if "spectra" in data else data
    return list(map(str, data["nodes"])), list(map(str, data[_KEYS[by]]))


def _from_table(table: Table, spectrum: str, by: str) -> tuple[list[str], list[str]]:
    nodes, weights = rule_columns(table, None, None, _COLUMNS[by])
    if by != "lebesgue" and table.named(_COLUMNS[by]) is None:
        if by == "christoffel":
            raise InputError(f"{table.source} has no column christoffel_weight")
        weights = -1
    roles = {"nodes": nodes} | ({"weights": weights} if weights >= 0 else {})
    if (which := table.named("spectrum")) is not None and len(set(table.cells(which))) > 1:
        roles[f"the rows of spectrum {SPECTRA.index(spectrum)}"] = which
    places, *others = table.read(roles).values()
    texts = ["1"] * len(table) if weights < 0 else [cell.replace(",", ".") for cell in table.cells(weights)]
    if weights >= 0 and list(others[0]) != list(map(read_number, texts)):
        texts = list(map(str, others[0]))
    rows = list(zip(map(str, places), texts, strict=True))
    if which in roles.values():
        rows = [row for row, number in zip(rows, others[-1], strict=True) if number == SPECTRA.index(spectrum)]
    return [node for node, _ in rows], [weight for _, weight in rows]


@error_bound
def _rounding_error(weight: str, value: fmpq, file: str) -> arb:
    """Half a unit in the last place, and one of any float type: how far a weight that we stored may be off."""
    error = arb(0)
    if match := re.fullmatch(r"-?[0-9]\.?([0-9]*)e([+-][0-9]+)", weight):
        # An undecided tie may have gone to either side, and an undecided zero shows its bound.
        error += arb(10) ** (int(match[2]) - len(match[1])) / (2 if value and "undecided" not in file else 1)
    for grid in (grid for name, grid in BINARY_TYPES.items() if name in file):
        error += abs(value) * arb(2) ** (1 - grid.places) + arb(2) ** grid.least_exponent
    return error


@isolated
def stored_histogram(
    path: PathLike, dialect: Dialect, spectrum: str, by: str, bins: int, digits: int | None
) -> Histogram:
    """Bin a stored spectrum. Unless `digits` are asked for, give as many, up to 15, as its weights support."""
    data = read_bytes(path)
    text = "" if data.startswith(ZIP) else decoded(data, path, dialect.encoding)
    try:
        is_json = text.lstrip().startswith("{")
        nodes, weights = (
            _from_json(text, spectrum, by) if is_json else _from_table(Table(path, dialect, text or data), spectrum, by)
        )
        places, masses = (_numbers(part) for part in (nodes, weights))
        if not places or len(places) != len(masses):
            raise ValueError
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{quoted(path)} does not hold a spectrum with nodes and {_KEYS[by]}") from None
    is_ours = "guarantee" in text
    errors = [
        _rounding_error(*pair, text) if is_ours and by != "equal" else arb(0)
        for pair in zip(weights, masses, strict=True)
    ]

    def enclosed() -> list[Real]:
        return [mass if error == 0 else mass + plus_minus(error) for mass, error in zip(masses, errors, strict=True)]

    for wanted in range(15, 0, -1) if digits is None else [digits]:
        evidence = Evidence(noise="the stored weights are rounded" if is_ours else None)
        if re.search(r'guarantee"?: "?estimated', text):
            evidence.estimated.add("the stored spectrum")
        try:
            found = histogram(places, enclosed, bins, Decimals(wanted), evidence)
        except PrecisionError:
            if digits is not None or wanted == 1:
                raise
            continue
        if digits is not None or all(entry.question != "tie" for entry in found.totals.undecided):
            break
    return found


def _numbers(texts: Sequence[str]) -> list[fmpq]:
    numbers = [number for text in texts if (number := read_number(text)) is not None]
    if len(numbers) < len(texts):
        raise ValueError
    return numbers
