"""A guarantee in words."""

from collections.abc import Sequence

from ..precision.values import Undecided

MEANINGS = {
    "proved": "each number is the true value, correctly rounded",
    "bounded": "all is enclosed, but some entries could not be decided",
    "estimated": "runs at rising precision agree, but a step has no rigorous bound",
}


def guarantee_lines(guarantee: str, undecided: Sequence[Undecided] = (), steps: Sequence[str] = ()) -> list[str]:
    """State a guarantee, and everything that it has to admit."""
    return [
        f"guarantee: {guarantee} ({MEANINGS[guarantee]})",
        *map(str, undecided),
        *(f"estimated: {s}" for s in steps),
    ]
