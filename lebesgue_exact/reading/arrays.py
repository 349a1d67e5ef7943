"""Which of the arrays in source code are the nodes and the weights."""

import re
from collections.abc import Iterable

from flint import fmpq

from ..errors import InputError, excerpt
from ..precision.rounding import BINARY_TYPES, Binary
from .account import Lines
from .source import Array, Figure, Source

Pair = tuple[list[Figure], list[Figure]]

_MOST_LISTED = 12


def named_arrays(sources: list[Source], names: tuple[str, str], n: int | None) -> Pair:
    """Read two arrays, from one file or two. One name twice means rows of two, or else two definitions in turn."""
    first, second = sources[0], sources[-1]
    arrays = first.arrays(names[0])
    lists = _lists(arrays)
    if first is not second or names[0] != names[1]:
        pairs = _matched(lists, _lists(second.arrays(names[1])), first)
    elif len(lists) == 1 or (len(lists) > len(arrays) and set(map(len, lists)) == {2}):
        pairs = list(map(_unzipped, arrays))
    else:
        pairs = _matched(lists[::2], lists[1::2], first)
    nodes, weights = _one_rule(pairs, n, first)
    _enter(first, f"nodes from array {excerpt(names[0])}", nodes)
    _enter(second, f"weights from array {excerpt(names[1])}", weights)
    return nodes, weights


def listed_pairs(source: Source, n: int | None) -> Pair:
    """Read a list such as {{x, w}, {x, w}}."""
    arrays = source.unnamed()
    if odd := next((figures for array in arrays for figures in array if len(figures) != 2), None):
        raise source.account.refusal(odd[0].line, "a list is no pair of a node and a weight; see --arrays")
    if not arrays:
        raise InputError(f"{source.account.source}: put one pair on each line, or brackets around them all")
    nodes, weights = _one_rule(list(map(_unzipped, arrays)), n, source)
    _enter(source, "nodes from the first of each pair", nodes)
    _enter(source, "weights from the second", weights)
    return nodes, weights


def exported_arrays(source: Source, column: str, float_type: str) -> Pair:
    """Read one of our own files, with the weights in the array that ends in `column`."""
    match = next(filter(None, (re.fullmatch(r"(?i)(\w*)(nodes)(_bits)?", name) for name in source.names())), None)
    if match is None:
        raise InputError(f"{source.account.source} has no array of nodes; see --arrays")
    names = match[0], match[1] + (column.upper() if match[2].isupper() else column) + (match[3] or "")
    # A C header repeats its arrays for old compilers, and in JSON the weights of a sample may come first.
    is_json = match[0] == "nodes"
    nodes, weights = (_flat(source.arrays(name, None if is_json else 1)[-1]) for name in names)
    if match[3]:
        nodes, weights = ([_decoded(figure, BINARY_TYPES[float_type]) for figure in part] for part in (nodes, weights))
    _enter(source, f"nodes from array {excerpt(names[0])}", nodes)
    _enter(source, f"weights from array {excerpt(names[1])}", weights)
    return nodes, weights


def _decoded(figure: Figure, grid: Binary) -> Figure:
    """Read an IEEE encoding with 15 bits of exponent. binary80 stores its leading bit, and binary128 does not."""
    head, mantissa = divmod(int(figure.value.p), 2 ** (grid.places - (grid.name != "binary80")))
    sign, field = divmod(head, 2**15)
    if field:
        mantissa |= 1 << (grid.places - 1)
    return figure._replace(value=(-1) ** sign * mantissa * fmpq(2) ** (max(field, 1) - 1 + grid.least_exponent))


def _flat(array: Array) -> list[Figure]:
    return [figure for figures in array for figure in figures]


def _lists(arrays: list[Array]) -> list[list[Figure]]:
    """Return each inner list by itself, as the rules of several sizes are often kept, but a column as one list."""
    return [figures for array in arrays for figures in ([_flat(array)] if max(map(len, array)) == 1 else array)]


def _unzipped(array: Array) -> Pair:
    figures = _flat(array)
    return figures[::2], figures[1::2]


def _lines(figures: Iterable[Figure]) -> Lines:
    return Lines(range(figure.line, figure.line + 1) for figure in figures)


def _span(figures: list[Figure]) -> range:
    return range(min(figure.line for figure in figures), max(figure.line for figure in figures) + 1)


def _matched(nodes: list[list[Figure]], weights: list[list[Figure]], source: Source) -> list[Pair]:
    if len(nodes) != len(weights):
        first, second = (_lines(figures[0] for figures in lists) for lists in (nodes, weights))
        raise InputError(
            f"{source.account.source}: nodes begin in {first}, and weights in {second}; choose with --lines"
        )
    return list(zip(nodes, weights, strict=True))


def _one_rule(pairs: list[Pair], n: int | None, source: Source) -> Pair:
    """Return the only pair of arrays, or the only one that has n entries."""
    chosen = pairs if len(pairs) == 1 else [pair for pair in pairs if len(pair[0]) == n]
    if len(chosen) == 1:
        return chosen[0]
    message = f"{source.account.source} holds {len(pairs):,} rules; choose one by -n, or by its lines:"
    for nodes, weights in pairs[:_MOST_LISTED]:
        spans = ",".join(f"{span[0]}:{span[-1]}" for span in Lines([_span(nodes), _span(weights or nodes)]).spans)
        message += f"\n  --lines {spans} has {len(nodes):,} node{'s' * (len(nodes) > 1)}"
    raise InputError(message + "\n  …" * (len(pairs) > _MOST_LISTED))


def _enter(source: Source, note: str, figures: list[Figure]) -> None:
    """Account for an array, and warn of entries that are commented out or that lose digits when compiled."""
    account = source.account
    if not figures:
        return
    account.used, account.row_count = Lines([*account.used.spans, *_lines(figures).spans]), len(figures)
    account.columns.append(note)
    unused = set(_span(figures)) - {figure.line for figure in figures}
    hidden = (line for line in unused if re.match(r"\W*+\d++\.\d", source.lines[line - 1]))
    if lost := Lines(range(line, line + 1) for line in hidden if source.is_blank(line)):
        account.doubt(f"passed over {lost}, which could be data, but for the mark of a comment")
    if singles := _lines(filter(source.is_single, figures)):
        account.doubt(f"the literals in {singles} are graded as printed, but a compiler keeps them in single precision")
