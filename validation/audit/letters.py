"""Values for the parameters of closed forms, and the warning that excuses one from holding at them."""

import random
import re
import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import lebesgue_exact as le

from ..comparison import Unresolved
from .cases import Answer

# A break point that can lie inside its interval does so in at least one draw of thirty.
DRAWS = 600

# The letters a, b, c and w take either sign, d is above b, and h, p and q are positive.
LETTER = re.compile(r"\b[abcdhpqw]\b")


def put(text: str, values: Mapping[str, str]) -> str:
    return LETTER.sub(lambda found: f"({values[found[0]]})", text)


def drawn(rng: random.Random, most: int = 2) -> dict[str, str]:
    """Return values with unlike prime denominators, which keeps them off the special values that a form may exclude."""

    def positive(prime: int) -> Fraction:
        return Fraction(rng.choice([k for k in range(prime // 3 + 1, most * prime) if k % prime]), prime)

    values = {name: positive(prime) for name, prime in zip("acwhpqb", (7, 11, 13, 17, 19, 23, 29), strict=True)}
    values |= {name: values[name] * rng.choice([-1, 1]) for name in "abcw"}
    return {name: str(value) for name, value in (values | {"d": values["b"] + positive(31)}).items()}


def unless_warned(solve: Callable[[], Any], fault: Callable[[Any], str | None]) -> Answer:
    """A warning says that the assumptions may not suffice, so then nothing can be judged from them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", le.LebesgueWarning)
        rule = solve()
    doubts = [str(each.message) for each in caught if "holds only where" in str(each.message)]

    def judge() -> str | None:
        if doubts:
            raise Unresolved(f"it warns that {doubts[0]}")
        return fault(rule)

    return Answer("exact", judge)
