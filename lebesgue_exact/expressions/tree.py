"""An expression as its text spells it. Nothing rewrites a Tree: it has no arithmetic, and it never changes."""

import weakref
import zlib
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, ClassVar, Self

from flint import fmpq

from .printing import text_of


class Tree:
    """An operation on its arguments; a leaf holds a `value` instead. Equal trees are one object.

    The operations are "+" and "*" of any number of arguments, "^", "neg" and "inv" for what follows a minus sign or a
    slash, the comparisons, and the names in `functions.py`.
    """

    __slots__ = ("__weakref__", "_hash", "args", "op", "rank", "symbols", "value")
    _alive: ClassVar["weakref.WeakValueDictionary[Hashable, Any]"] = weakref.WeakValueDictionary()
    is_normal: ClassVar[bool] = False

    op: str
    args: tuple["Tree", ...]
    value: Any
    symbols: frozenset["Tree"]
    rank: int  # an arbitrary order that is the same in every process
    _hash: int

    def __new__(cls, op: str, *args: "Tree", value: Hashable = None) -> Self:
        label = (abs(int(value.p)), int(value.q), value < 0) if isinstance(value, fmpq) else value
        # A frozenset keeps its hash. A value's own can fail when the tree is freed as Python exits.
        mark = None if label is None else frozenset([label])
        key = (cls.is_normal, op, mark, *map(id, args))  # a living tree keeps its arguments, and so their ids, alive
        tree: Self | None = cls._alive.get(key)
        if tree is None:
            tree = object.__new__(cls)
            fingerprint = label if isinstance(value, fmpq) else zlib.crc32(f"{op}{value}".encode())
            rank = hash((fingerprint, *[part.rank for part in args]))
            symbols = frozenset().union(*[part.symbols for part in args])
            own_hash = hash(value) if op == "number" else rank
            for name, entry in (("op", op), ("args", args), ("value", value), ("rank", rank), ("_hash", own_hash)):
                object.__setattr__(tree, name, entry)
            object.__setattr__(tree, "symbols", frozenset([tree]) if op == "symbol" else symbols)
            cls._alive[key] = tree
        return tree

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an expression cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), self.op, self.args, self.value)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        """Compare spellings, not values. A number also equals the int or the fmpq that it holds."""
        return self is other or (self.op == "number" and isinstance(other, int | fmpq) and self.value == other)

    def __repr__(self) -> str:
        return text_of(self)

    def nodes(self) -> Iterator[Self]:
        """Yield each distinct subtree once, after its own arguments."""
        seen: set[Tree] = set()

        def visit(tree: Any) -> Iterator[Self]:
            if tree not in seen:
                seen.add(tree)
                for part in tree.args:
                    yield from visit(part)
                yield tree

        return visit(self)

    def has(self, *ops: str) -> bool:
        """Return whether any of these operations occurs."""
        return any(node.op in ops for node in self.nodes())

    def replaced(self, leaves: Mapping[Any, "Tree"]) -> "Tree":
        """Return the tree with other trees in place of some symbols, and otherwise as it stands."""
        done: dict[Tree, Tree] = dict(leaves)
        for node in self.nodes():
            if node not in done:
                is_touched = not node.symbols.isdisjoint(leaves)
                done[node] = Tree(node.op, *map(done.__getitem__, node.args), value=node.value) if is_touched else node
        return done[self]


def _unpickled(kind: type[Tree], op: str, args: tuple[Tree, ...], value: Hashable) -> Tree:
    return kind(op, *args, value=value)
