"""What every measure tells the layers that compute with it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import sympy
from sympy import Expr

from ..errors import InputError
from ..expressions.constants import compare
from ..expressions.inputs import as_constant, as_list
from ..precision.balls import Scalar


class Frame(NamedTuple):
    """The variable t of x = centre + half·t, in which moments are taken. A symmetric measure is even in t."""

    centre: Expr
    half: Expr


@dataclass(frozen=True, repr=False)
class Measure(ABC):
    """A positive measure on the real line. Build one with the functions of `lebesgue_exact.measures`.

    `support` and `normalized` are public; the other members serve the package.
    """

    is_normalized: bool = field(default=False, kw_only=True)

    def normalized(self) -> Self:
        """Return the measure scaled to total 1."""
        return replace(self, is_normalized=True)

    @property
    @abstractmethod
    def support(self) -> tuple[Expr, Expr]:
        """The ends of an interval that holds the measure; infinite where nothing is known."""

    @property
    def frame(self) -> Frame:
        """The variable in which moments are taken."""
        return frame_of(*self.support)

    @property
    def free_symbols(self) -> set[Expr]:
        """The parameters that have no value. Only exact results can have any."""
        return set()

    def atoms_up_to(self, count: int) -> int:
        """Return the number of points that carry the measure, or `count` if there are at least so many."""
        return count

    @abstractmethod
    def _definition(self) -> dict[str, Any]: ...

    def describe(self) -> dict[str, Any]:
        """Return all that is needed to build the measure again, as JSON data."""
        return self._definition() | ({"normalize": True} if self.is_normalized else {})

    @abstractmethod
    def _title(self) -> str: ...

    def __repr__(self) -> str:
        return self._title() + (", normalized" if self.is_normalized else "")


@dataclass(frozen=True, repr=False)
class Recurrent(Measure):
    """A measure whose monic orthogonal polynomials are known: π_{k+1} = (t − a_k)·π_k − b_k·π_{k−1}."""

    @property
    @abstractmethod
    def mass(self) -> Expr:
        """The total before any normalisation."""

    @property
    def parameters(self) -> tuple[Expr, ...]:
        """The constants that `coefficients` takes."""
        return ()

    @abstractmethod
    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        """Return (a_k, b_k) in the field of k and the parameters; b_0 has no meaning."""

    @property
    def free_symbols(self) -> set[Expr]:
        return set().union(*(constant.free_symbols for constant in (*self.parameters, *self.support)))


def frame_of(lower: Expr, upper: Expr) -> Frame:
    """Return the frame that maps a finite interval to [−1, 1], and that starts a half-line at 0."""
    ends = [end for end in (lower, upper) if not end.is_infinite]
    if len(ends) == 2 and lower != upper:
        return Frame((lower + upper) / 2, (upper - lower) / 2)
    return Frame(ends[0] if ends else sympy.S.Zero, sympy.S.One)


def as_interval(on: Any, *, parameters: bool = False) -> tuple[Expr, Expr]:
    """Return the two ends of a user's interval."""
    ends = as_list(on, "the interval")
    if len(ends) != 2:
        raise InputError(f"an interval has two ends, not {len(ends)}")
    lower, upper = (as_constant(end, "an end of the interval", infinite=True, parameters=parameters) for end in ends)
    if not (upper - lower).free_symbols and compare(lower, upper) >= 0:
        raise InputError(f"the interval from {lower} to {upper} is empty; give the lower end first")
    return lower, upper


def interval_text(lower: Expr, upper: Expr) -> str:
    """Write an interval, open at an infinite end."""
    return f"{'(' if lower.is_infinite else '['}{lower}, {upper}{')' if upper.is_infinite else ']'}"
