"""Which products of powers span a space of polynomials."""

import functools
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import TypeAlias

from ..errors import InputError, excerpt
from ..expressions.inputs import as_list
from ..limits import MAX_DENSE_SIZE, checked_count
from ..precision.balls import Scalar

Exponents: TypeAlias = tuple[int, ...]
SizeLike: TypeAlias = int | Sequence[int] | str  # in several variables, one size for each: (3, 2) or "3x2"


@dataclass(frozen=True)
class Powers:
    """The x^j·y^k·z^l with each exponent below its size and, if there is a `degree`, with j + k + l up to that.

    >>> Powers((2, 2)).exponents, Powers((2, 2), degree=1).exponents
    ([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 0), (1, 0), (0, 1)])
    """

    sizes: tuple[int, ...]
    degree: int | None = None

    def __str__(self) -> str:
        return f"n = {'x'.join(map(str, self.sizes))}" if self.degree is None else f"degree {self.degree}"

    @property
    def size(self) -> int:
        """The number of members."""
        return math.prod(self.sizes) if self.degree is None else math.comb(self.degree + len(self.sizes), self.degree)

    @functools.cached_property
    def exponents(self) -> list[Exponents]:
        """Those of each member: in the order of an array's entries, or by degree. A divisor comes earlier."""
        every = itertools.product(*map(range, self.sizes))
        if self.degree is None:
            return list(every)
        return sorted((each for each in every if sum(each) <= self.degree), key=lambda each: (-sum(each), each))[::-1]

    @functools.cached_property
    def products(self) -> list[Exponents]:
        """The exponents of the products of two members. The members come first, and the last one's square is last."""
        doubled = Powers(tuple(2 * size - 1 for size in self.sizes), None if self.degree is None else 2 * self.degree)
        return list(dict.fromkeys([*self.exponents, *doubled.exponents]))

    @functools.cached_property
    def places(self) -> list[int]:
        """A number for each of the `products`, such that multiplying two members adds their numbers."""
        strides = list(itertools.accumulate((2 * size - 1 for size in self.sizes), mul, initial=1))
        return [sum(map(mul, each, strides)) for each in self.products]

    def hankel(self, moments: Sequence[Scalar]) -> list[list[Scalar]]:
        """Return the rows of ⟨member·member⟩, from the moments of the `products`."""
        by_place, members = dict(zip(self.places, moments, strict=False)), self.places[: self.size]
        return [[by_place[j + k] for k in members] for j in members]

    def halves(self, product: Exponents) -> tuple[Exponents, Exponents]:
        """Return two members with this product. The second is 1 if that is possible."""
        room, first = sum(product) if self.degree is None else self.degree, []
        for exponent, size in zip(product, self.sizes, strict=True):
            first.append(min(exponent, size - 1, room))
            room -= first[-1]
        return tuple(first), tuple(whole - part for whole, part in zip(product, first, strict=True))


def as_powers(n: SizeLike | None, degree: int | None, variables: int, most: int = MAX_DENSE_SIZE) -> Powers:
    """Return the basis in so many variables that a user asks for, refusing one with more than `most` members."""
    if n is None and degree is None:
        raise InputError("give the size of the basis, n")
    if n is not None and degree is not None:
        raise InputError("n and the degree each give the basis; keep one")
    if degree is not None:
        highest = checked_count("the degree", degree, most - 1, least=0)
        powers = Powers((highest + 1,) * variables, highest if variables > 1 else None)
    elif variables == 1 and not (isinstance(n, tuple) and len(n) > 1):
        powers = Powers((checked_count("n", n, most),))
    else:
        powers = Powers(tuple(checked_count("each size in n", size, most) for size in _sizes(n, variables)))
    if powers.size > most:
        raise InputError(f"{powers} makes a basis of {powers.size:,} functions, and the limit is {most:,}")
    return powers


def _sizes(n: object, variables: int) -> list[object]:
    if isinstance(n, str):
        if not re.fullmatch(r"[0-9]{1,12}(x[0-9]{1,12})*", n):
            raise InputError(f"n must be whole numbers joined by x, such as 3x2, not {excerpt(n)}")
        n = list(map(int, n.split("x")))
    sizes = as_list(n, "n") if hasattr(n, "__iter__") else [n]
    if variables == 1:
        raise InputError(f"n has {len(sizes)} sizes, but the measure has one variable")
    if len(sizes) != variables:
        example = "x".join("322"[:variables])
        raise InputError(
            f"the measure has {variables} variables, so n needs a size for each, as in {example}, "
            f"but it has {len(sizes)}; or give the total degree"
        )
    return sizes
