"""The kinds of rule, as mathematics. Nothing here is computed in balls.

Every kind is one construction. Some nodes are given. Free nodes are then added, in one or more steps: if π is the
polynomial of the nodes so far, those of a step are the m roots of the q with ⟨π·q·t^k⟩ = 0 for k < m. The weights are
interpolatory, so a rule whose last step adds m nodes is exact to degree n + m − 1.
"""

import contextlib
import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly
from mpmath import mpf

from ..errors import InputError, MissingMoment, excerpt
from ..expressions.algebra import ONE, PI, ZERO, Term, term
from ..expressions.calls import call
from ..expressions.constants import in_order
from ..expressions.expansion import expanded
from ..expressions.inputs import as_constant, as_exacts, as_list
from ..limits import MAX_GAUSS_NODES, checked_count
from ..measures.base import frame_of

_DOUBLING = tuple(2**level - 1 for level in range(1, MAX_GAUSS_NODES.bit_length()))


class Row(NamedTuple):
    """What defines a kind. Each function takes the `Kind`, for the user's choices, and n.

    `places` are the given nodes, ascending, on a scale where −1 and 1 are the ends of the measure's interval.
    `polynomial` has just those roots; it is stated where they are irrational and it is not.
    `levels` are the sizes that the rule has on the way to n. Without any, one step adds all the free nodes.
    `need` says what is asked of n, if this n will not do.
    `embedded` is the name and size of the smaller rule among its nodes, if there is one.
    `choice` is the field of `Kind` that a user may set.
    """

    title: str
    places: Callable[["Kind", int], Sequence[Term]] = lambda kind, n: ()
    polynomial: Callable[[int], fmpz_poly] | None = None
    levels: Callable[["Kind", int], Sequence[int]] = lambda kind, n: ()
    need: Callable[["Kind", int], str | None] = lambda kind, n: None
    embedded: Callable[["Kind", int], tuple[str, int] | None] = lambda kind, n: None
    choice: str | None = None


def _even(margin: fmpq | int) -> Callable[["Kind", int], list[Term]]:
    """Return places with equal gaps, which stop short of each end by `margin` gaps. A single one is the middle."""
    return lambda kind, n: [term(fmpq(2 * k + 1 - n) / (n - 1 + 2 * margin)) for k in range(n)] if n > 1 else [ZERO]


def _arcs(margin: fmpq | int) -> Callable[["Kind", int], list[Term]]:
    """Return places whose angles on the half circle are spread in that way."""
    return lambda kind, n: [call("sin", PI * (place.value / 2)) for place in _even(margin)(kind, n)]


def _extrema(n: int) -> fmpz_poly:
    return fmpz_poly.chebyshev_t(n) - (fmpz_poly.chebyshev_t(n - 2) if n > 1 else 0)


def _every_other(offset: int) -> Callable[["Kind", int], tuple[str, int] | None]:
    return lambda kind, n: (kind.name, (n + offset) // 2) if n % 2 and n > 1 else None


def _below(kind: "Kind", n: int) -> list[int]:
    return [size for size in kind.sequence or _DOUBLING if size < n]


def _membership(kind: "Kind", n: int) -> str | None:
    sizes = kind.sequence or _DOUBLING
    if n in sizes:
        return None
    nearest = [*_below(kind, n)[-1:], *[size for size in sizes if size > n][:1]]
    verb = "are" if len(nearest) > 1 else "is"
    return f"an n of its sequence; the nearest to {n} {verb} {' and '.join(map(str, nearest))}"


KINDS = {
    "gauss": Row("Gauss", choice="fixed_nodes"),
    "radau": Row("Radau", lambda kind, n: [-ONE if kind.end == "left" else ONE], choice="end"),
    "lobatto": Row("Lobatto", lambda kind, n: [-ONE, ONE], need=lambda kind, n: "n ≥ 2" if n < 2 else None),
    "kronrod": Row(
        "Kronrod",
        levels=lambda kind, n: [n // 2],
        need=lambda kind, n: None if n % 2 and n > 1 else "an odd n of at least 3: m Gauss nodes and m + 1 more",
        embedded=lambda kind, n: ("gauss", n // 2),
    ),
    "patterson": Row(
        "Patterson",
        levels=_below,
        need=_membership,
        embedded=lambda kind, n: (kind.name, _below(kind, n)[-1]) if _below(kind, n) else None,
        choice="sequence",
    ),
    "clenshaw-curtis": Row("Clenshaw-Curtis", _arcs(0), _extrema, embedded=_every_other(1)),
    "fejer1": Row("Fejer I", _arcs(fmpq(1, 2)), fmpz_poly.chebyshev_t),
    "fejer2": Row("Fejer II", _arcs(1), fmpz_poly.chebyshev_u, embedded=_every_other(-1)),
    "newton-cotes": Row("Newton-Cotes", _even(0), embedded=_every_other(1)),
    "newton-cotes-open": Row("Newton-Cotes (open)", _even(1)),
}


@dataclass(frozen=True)
class Kind:
    """A row of `KINDS` with the user's choices: Radau's end, Patterson's sequence, or nodes to keep in a Gauss rule."""

    name: str = "gauss"
    end: str = "left"
    sequence: tuple[int, ...] = ()
    fixed_nodes: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in KINDS:
            raise InputError(f"unknown kind of rule {excerpt(self.name)}; choose from {', '.join(KINDS)}")
        if self.end not in ("left", "right"):
            raise InputError(f"the fixed end is left or right, not {excerpt(self.end)}")
        if self.end == "right" and self.row.choice != "end":
            raise InputError("only a Radau rule has one fixed end to choose")
        if self.sequence and self.row.choice != "sequence":
            raise InputError("only the kind patterson takes a sequence")
        if self.fixed_nodes and self.row.choice != "fixed_nodes":
            raise InputError(f"a {self.row.title} rule has its own nodes; with fixed nodes, leave the kind out")

    @property
    def row(self) -> Row:
        """The definition."""
        return KINDS[self.name]

    @property
    def title(self) -> str:
        """What stands before the word "rule"."""
        return "fixed-node" if self.fixed_nodes else self.row.title

    @property
    def is_gauss(self) -> bool:
        """Whether all nodes are free, so that the rule is the spectrum of x."""
        return self.name == "gauss" and not self.fixed_nodes

    def need(self, n: int) -> str | None:
        """Return what is asked of n, if there is no rule of this kind with n nodes."""
        count = len(self.fixed_nodes)
        return f"n ≥ {count}, as n counts the fixed nodes too" if n < count else self.row.need(self, n)

    def allows(self, n: int) -> bool:
        """Return whether this kind takes n nodes."""
        return n > 0 and self.need(n) is None

    def check(self, n: int) -> None:
        """Refuse an n that this kind does not take."""
        if need := self.need(n):
            raise InputError(f"a {self.title} rule needs {need}")
        # After a step of m nodes, ⟨π·t^k⟩ = 0 for k < m. That empties the first equation of a step that is no longer.
        for before, after in itertools.pairwise(self.steps(n)):
            if after <= before:
                raise InputError(
                    f"an extension by {after} nodes after one by {before} does not exist or is not unique, for any "
                    "measure; each step of the sequence must add more nodes than the one before"
                )

    def places(self, n: int) -> tuple[Term, ...]:
        """Return the kind's own given nodes, where −1 and 1 stand for the ends of the interval."""
        return _places(self, n)

    def polynomial(self, n: int) -> fmpq_poly | None:
        """Return the monic polynomial of the `places`, if the row states it."""
        stated = self.row.polynomial and fmpq_poly(self.row.polynomial(n))
        return stated / stated[n] if stated else None

    def given(self, interval: tuple[Term, Term], n: int) -> tuple[Term, ...]:
        """Return the given nodes in x, ascending. The ends may hold parameters."""
        places, ends = self.places(n), dict(zip((-ONE, ONE), interval, strict=True))
        if any(place not in ends for place in places) and any(end.is_infinite for end in interval):
            raise InputError(f"a {self.title} rule needs a finite interval, but an end is infinite or not stated")
        if any(ends[place].is_infinite for place in places if place in ends):
            raise InputError(f"a {self.title} rule has a node at an end, but that end is infinite or not stated")
        centre, half = frame_of(*interval)
        own = (ends[place] if place in ends else expanded(centre + half * place) for place in places)
        return self.fixed_nodes or tuple(own)

    def steps(self, n: int) -> tuple[int, ...]:
        """Return how many free nodes each step adds: nothing if all nodes are given."""
        sizes = [len(self.fixed_nodes or self.places(n)), *self.row.levels(self, n), n]
        return tuple(after - before for before, after in itertools.pairwise(sizes) if after > before)

    def degree(self, n: int) -> int:
        """Return the degree up to which the rule must match the moments. A given measure may make it exact beyond."""
        return n - 1 + sum(self.steps(n)[-1:])

    def embedded(self, n: int) -> tuple["Kind", int]:
        """Return the kind and the size of the previous rule, whose nodes are among these."""
        self.check(n)
        if (found := self.row.embedded(self, n)) is None:
            nested = ", ".join(name for name, row in KINDS.items() if row.embedded(Kind(name), 7))
            raise InputError(
                f"a {self.title} rule with n = {n} has no embedded rule. The nested kinds are {nested}; "
                "n must be odd and at least 3, or a later member of the sequence"
            )
        return self if found[0] == self.name else Kind(found[0]), found[1]


@functools.lru_cache(maxsize=16)
def _places(kind: Kind, n: int) -> tuple[Term, ...]:
    return tuple(kind.row.places(kind, n))


@contextlib.contextmanager
def naming_largest_n(kind: Kind, n: int) -> Iterator[None]:
    """Add to a refusal for want of moments the largest n for which there are enough."""
    try:
        yield
    except MissingMoment as missing:
        sizes = (size for size in range(min(n - 1, missing.available), 0, -1) if kind.allows(size))
        largest = next((size for size in sizes if kind.degree(size) < missing.available), None)
        remedy = f"the largest n that works is {largest}" if largest else "no n works"
        raise InputError(f"{missing}; {remedy}") from None


def as_kind(
    name: str = "gauss",
    end: str = "left",
    sequence: object = None,
    fixed_nodes: object = None,
    parameters: bool = False,
) -> Kind:
    """Return the kind that a user's arguments state. Each list may also be text, with commas between its entries."""
    return Kind(name, end, _as_sequence(sequence), _as_nodes(fixed_nodes, parameters))


def _entries(listed: object, name: str) -> list[object]:
    if not isinstance(listed, str):
        return [] if listed is None else as_list(listed, name)
    parts, depth = [""], 0
    for piece in re.split(r"([(),])", listed):
        depth += (piece == "(") - (piece == ")")
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    if not all(map(str.strip, parts)):
        raise InputError(f"an entry is missing from {name}, {excerpt(listed)}")
    return [part.strip() for part in parts]


def _as_sequence(sequence: object) -> tuple[int, ...]:
    entries = _entries(sequence, "the sequence")
    numbers = [int(e) if isinstance(e, str) and re.fullmatch(r"[0-9]{1,18}", e) else e for e in entries]
    sizes = tuple(checked_count("a size in the sequence", number, MAX_GAUSS_NODES) for number in numbers)
    if any(before >= after for before, after in itertools.pairwise(sizes)):
        raise InputError("the sequence lists the sizes of the nested rules, so it must rise, as in 10,21,43")
    return sizes


def _as_nodes(nodes: object, parameters: bool) -> tuple[Term, ...]:
    """A float that was typed draws the warning for parameters; those of an array are data."""
    entries = _entries(nodes, "the fixed nodes")
    checked_count("the number of fixed nodes", len(entries), MAX_GAUSS_NODES, least=0)
    typed: list[Any] = [
        as_constant(entry, "a fixed node", parameters=parameters)
        if parameters or type(entry) in (float, mpf)
        else entry
        for entry in entries
    ]
    if parameters and any(node.symbols for node in typed):  # these have no order yet
        ordered = list(dict.fromkeys(typed))
    else:
        ordered = in_order(list(map(term, as_exacts(typed, "fixed_nodes"))))
    if len(ordered) < len(entries):
        raise InputError("a fixed node is repeated; the nodes of a rule must be distinct")
    return tuple(ordered)
