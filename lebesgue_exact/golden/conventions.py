"""The other conventions that a table may follow, if it is far from the rule that it was said to be."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..errors import LebesgueError
from ..precision.rounding import Binary
from ..reading.published import Published
from .grading import Question, graded

# The options that change, as the user would type them, and their new values.
Change = tuple[str, dict[str, Any]]

_INTERVALS = (("0", "1"), ("-1", "1"), ("-1/2", "1/2"))
_OTHER_HERMITE = {"hermite": "hermite_e", "hermite_e": "hermite"}
_NO_CHANGE: Change = ("", {})


def _of_nodes(question: Question) -> Iterator[Change]:
    statement = question.statement
    if other := _OTHER_HERMITE.get((statement.measure or "").strip().lower()):
        yield f"with --measure {other}", {"measure": other}
    elif not statement.files:
        yield from (
            (f"with --on {a} {b}", {"on": (a, b)}) for a, b in _INTERVALS if (a, b) != (statement.on or ("-1", "1"))
        )


def _of_weights(question: Question) -> Iterator[Change]:
    stated = {"normalize": question.statement.normalize, "scaled_weights": question.choices["scaled_weights"]}
    for name, is_on in stated.items():
        yield f"with{'out' * is_on} --{name.replace('_', '-')}", {name: not is_on}


def fitting_convention(table: Published, question: Question, grid: Binary) -> str | None:
    """Return the change of options under which a table is no longer far off, such as "with --on 0 1"."""
    if "-" in question.statement.files:
        return None  # it cannot be read again
    with contextlib.suppress(LebesgueError):
        exchanged = replace(table, nodes=table.weights, weights=table.nodes)
        if not any(node.scale for node in exchanged.nodes) and not graded(exchanged, question, grid).is_far_off:
            return "with the nodes and the weights exchanged, as --columns or --arrays can give them"
    pairs = itertools.product([_NO_CHANGE, *_of_weights(question)], [_NO_CHANGE, *_of_nodes(question)])
    for (weight_words, weight_values), (node_words, node_values) in itertools.islice(pairs, 1, None):
        values = node_values | weight_values
        choices = {name: values.pop(name, value) for name, value in question.choices.items()}
        with contextlib.suppress(LebesgueError):  # the measure may not allow it
            other = Question(replace(question.statement, **values), question.n, choices)
            if not graded(table, other, grid).is_far_off:
                return " and ".join(filter(None, [node_words, weight_words]))
    return None
