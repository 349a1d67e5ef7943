"""What every measure tells the layers that compute with it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias, TypeVar

from flint import fmpq

from ..bases.basis import MONOMIAL, Basis
from ..bases.series import Series
from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, ZERO, Term, term, x
from ..expressions.aliases import Json, NumberLike
from ..expressions.callables import BlackBox
from ..expressions.constants import Exact, compare, stored
from ..expressions.expansion import rational_ratio
from ..expressions.foreign import for_users
from ..expressions.inputs import as_constant, as_list
from ..expressions.meaning import symbolic_value
from ..expressions.tree import Tree
from ..precision.balls import Scalar
from ..precision.context import isolated

if TYPE_CHECKING:
    from sympy import Expr

    from .classical import Classical

_Route = TypeVar("_Route")
Field: TypeAlias = Callable[[Exact], Scalar]  # takes a constant to the numbers that a caller computes with


class Frame(NamedTuple):
    """The variable t of x = centre + half·t, in which moments are taken. A symmetric measure is even in t."""

    centre: Term
    half: Term

    def t(self, point: Exact) -> Term:
        """Return t at a point, as a rational if it can be seen to be one."""
        ratio = rational_ratio(term(point) - self.centre, self.half)
        return (point - self.centre) / self.half if ratio is None else term(ratio)


class KnownSteps(NamedTuple):
    """The total before any normalisation, and coefficients of π_{k+1} = (t − a_k)·π_k − b_k·π_{k−1}, with b_0 = 1."""

    mass: Term
    alpha: Series
    beta: Series


class Share(NamedTuple):
    """One term of a sum of measures."""

    factor: Term
    measure: "Measure"


@dataclass(frozen=True, repr=False)
class Measure(ABC):
    """A positive measure, on the real line unless it has several `variables`.

    Build one with the functions of `lebesgue_exact.measures`.

    `support`, `weight`, `free_symbols`, `normalized`, and arithmetic such as `mu + 3*nu` are public. The other members
    are the questions that the package asks of any measure, each with the answer of one that knows nothing.
    """

    is_normalized: bool = field(default=False, kw_only=True)
    variable: "Expr | None" = field(default=None, kw_only=True, compare=False)  # the caller's x, for closed forms

    def normalized(self) -> Self:
        """Return the measure scaled to total 1."""
        return replace(self, is_normalized=True)

    __array_ufunc__ = None  # so that NumPy's numbers leave a product to us

    def __add__(self, other: object) -> "Measure":
        return _combined((1, self), (1, part)) if (part := _summand(other)) else NotImplemented

    def __radd__(self, other: object) -> "Measure":
        if isinstance(other, int) and other == 0:  # `sum` starts from there
            return self
        return _combined((1, part), (1, self)) if (part := _summand(other)) else NotImplemented

    def __mul__(self, factor: "NumberLike | Measure") -> "Measure":
        from .products import product

        return product(self, factor) if isinstance(factor, Measure) else self.__rmul__(factor)

    def __rmul__(self, factor: NumberLike) -> "Measure":
        return _combined((factor, self))

    def __truediv__(self, divisor: NumberLike) -> "Measure":
        return self.__rmul__(1 / as_constant(divisor, "the divisor of a measure", parameters=True))

    @property
    def weight(self) -> "Expr | BlackBox":
        """The density before any normalisation, in SymPy if it is an expression."""
        if self.density is None:
            raise AttributeError(f"{excerpt(self)} has no weight function")
        return self.density if isinstance(self.density, BlackBox) else for_users(self.density)

    @property
    def support(self) -> tuple["Expr", "Expr"]:
        """The ends of an interval that holds the measure, in SymPy; infinite where nothing is known."""
        return for_users(self.interval[0]), for_users(self.interval[1])

    @property
    def free_symbols(self) -> set["Expr"]:
        """The parameters that have no value, in SymPy."""
        return set(map(for_users, self.symbols))

    @property
    @abstractmethod
    def interval(self) -> tuple[Term, Term]:
        """The ends of the support."""

    @property
    def frame(self) -> Frame:
        """The variable in which moments are taken."""
        return frame_of(*self.interval)

    @property
    def variables(self) -> tuple[Term, ...]:
        """x, and in several variables also y and z."""
        return (x,)

    @property
    def factors(self) -> tuple["Measure", ...]:
        """The measure of each variable, if this is their product. Each is a plain measure, in x."""
        return ()

    @property
    def frames(self) -> tuple[Frame, ...]:
        """The `frame` of each variable."""
        return (self.frame,)

    @property
    def symbols(self) -> set[Tree]:
        """The parameters that have no value. Only exact results can have any."""
        return set()

    def at(self, values: Mapping[Tree, Term]) -> "Measure":
        """Return the measure with values for some `symbols`. The caller knows that they meet its `conditions`."""
        parts = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        free = {name: part for name, part in parts.items() if isinstance(part, Term) and part.symbols}
        given: dict[str, Any] = {name: symbolic_value(part.replaced(values)) for name, part in free.items()}
        return replace(self, **given)

    @property
    def shares(self) -> tuple[Share, ...]:
        """The terms whose moments add up to these before any normalisation, if the measure is a sum."""
        return ()

    @property
    def summands(self) -> tuple[Share, ...]:
        """The terms that the measure brings into a sum."""
        return (Share(ONE, self),)

    @property
    def is_law(self) -> bool:
        """Whether it is a probability law by name, or a mixture of them. An interval truncates those."""
        return False

    def truncated(self, lower: Term, upper: Term) -> "Measure":
        """Return the law that is conditioned on an interval."""
        raise InputError(f"`on` moves a measure that is given by name, but this one is already built: {excerpt(self)}")

    def cut(self, lower: Term, upper: Term) -> "Measure | None":
        """Return the part of a whole law that lies in an interval, not scaled up, or None if there is none."""
        raise InputError(f"{excerpt(self)} cannot be truncated")

    @property
    def is_finite(self) -> bool:
        """Whether it sits on finitely many points."""
        return False

    @property
    def rows(self) -> Sequence[Exact]:
        """The points at which f may be given by its values, in that order. They are the atoms if it `is_finite`."""
        return ()

    @property
    def row_shape(self) -> tuple[int, ...]:
        """The shape of an array with one entry for each of the `rows`."""
        return (len(self.rows),)

    def row_weights(self, field: Field) -> Sequence[Scalar]:
        """Return the weight of each of the `rows`: as a stored constant, or else computed in a field."""
        return ()

    @property
    def density(self) -> Tree | BlackBox | None:
        """dμ/dx before any normalisation, if there is one."""
        return None

    @property
    def has_density(self) -> bool:
        """Whether there is a `density`, which may be costly to write out."""
        return self.density is not None

    @property
    def closed_total(self) -> Term | None:
        """The total before any normalisation, if it has a formula."""
        return steps.mass if (steps := self.known_steps(0, stored)) else None

    @property
    def order(self) -> Term | None:
        """The degree from which the moments are known to diverge, if there is one."""
        return None

    @property
    def mass_function(self) -> Tree | None:
        """The weight at a whole number x, if the measure sits on those and has a formula."""
        return None

    @property
    def classical(self) -> "Classical | None":
        """The measure as a classical weight, if it is one."""
        return None

    @property
    def is_symmetric(self) -> bool:
        """Whether the measure is shown to be even in t."""
        return False

    @property
    def shape(self) -> Hashable:
        """What two measures share only if, in their own t, they differ by no more than a factor."""
        own = self.classical
        return (type(own), own.parameters) if own and own.frame == self.frame else replace(self, is_normalized=False)

    @property
    def is_proved_positive(self) -> bool:
        """Whether it is known to be positive before its moments are looked at."""
        return True

    @property
    def conditions(self) -> list[Term]:
        """What must be positive for a measure with parameters to exist. Its parts have their own."""
        return []

    @property
    def natural_basis(self) -> Basis:
        """The textbook polynomials of a named measure, and the monomials for any other."""
        return MONOMIAL

    def known_steps(self, degree: int, field: Field) -> KnownSteps | None:
        """Return the steps of the recurrence that the moments up to a degree determine, if they have a formula."""
        return None

    def formula_moments(self, count: int, field: Field) -> Series | None:
        """Return the first ⟨t^k⟩ before any normalisation, if they have a formula and the recurrence has none."""
        return None

    def stated_moments(self, count: int) -> tuple[Basis, Sequence[Exact]] | None:
        """Return a basis and the first moments in it, if the measure was given by those."""
        return None

    @property
    def is_uncertain(self) -> bool:
        """Whether it was stated only to within some errors."""
        return False

    def deviations(self, count: int) -> Iterator["Measure"]:
        """Yield, for each uncertain one of the first moments, the signed measure by which it may be off."""
        yield from ()

    @property
    def free_count(self) -> Term | None:
        """The number of points that carry the measure, if it hangs on a parameter, which must then be whole."""
        return None

    def atoms_up_to(self, count: int) -> int:
        """Return the number of points that carry the measure, or `count` if there are at least so many."""
        return count

    @property
    def format_version(self) -> int:
        """The oldest version of the JSON format that knows this form of measure."""
        return 1

    @abstractmethod
    def _definition(self) -> Json: ...

    def describe(self) -> Json:
        """Return all that is needed to build the measure again, as JSON data."""
        return self._definition() | ({"normalize": True} if self._states_normalization else {})

    @property
    def _states_normalization(self) -> bool:
        return self.is_normalized

    @property
    def is_typeable(self) -> bool:
        """Whether its title is a text that builds it again."""
        return any(isinstance(self._definition().get(key), str) for key in ("name", "weight"))

    @abstractmethod
    def _title(self) -> str: ...

    def __dir__(self) -> list[str]:
        return ["describe", "is_normalized", "normalized", "support", *["weight"] * self.has_density]

    def __repr__(self) -> str:
        return self._title() + (", normalized" if self._states_normalization else "")


def _summand(thing: object) -> Measure | None:
    from .objects import from_object

    return thing if isinstance(thing, Measure) else isolated(from_object)(thing)


def _combined(*terms: tuple[object, Measure]) -> Measure:
    from .mixtures import combined

    return combined(terms)


@dataclass(frozen=True, repr=False)
class Several(Measure):
    """A measure in two or three variables. Whatever asks for its interval is meant for one, and is refused."""

    @property
    def interval(self) -> tuple[Term, Term]:
        raise InputError(f"this works in one variable only, and {excerpt(self)} has {len(self.variables)}")

    @property
    def summands(self) -> tuple[Share, ...]:
        raise InputError(f"only measures in one variable can be added, and {excerpt(self)} has {len(self.variables)}")

    @property
    def format_version(self) -> int:
        return 2

    def __dir__(self) -> list[str]:
        return ["describe", "is_normalized", "normalized", *["factors"] * bool(self.factors)]


MeasureLike: TypeAlias = Measure | str  # text is a name, or a measure as it prints: "legendre on [0, 1]"


@dataclass(frozen=True, repr=False)
class Recurrent(Measure):
    """A measure whose monic orthogonal polynomials are known: π_{k+1} = (t − a_k)·π_k − b_k·π_{k−1}."""

    @property
    @abstractmethod
    def mass(self) -> Term:
        """The total before any normalisation."""

    @property
    def parameters(self) -> tuple[Term, ...]:
        """The constants that `coefficients` takes."""
        return ()

    @abstractmethod
    def coefficients(self, k: Scalar, *parameters: Scalar) -> tuple[Scalar, Scalar]:
        """Return (a_k, b_k) in the field of k and the parameters; b_0 has no meaning."""

    def known_steps(self, degree: int, field: Field) -> KnownSteps:
        parameters = list(map(field, self.parameters))
        pairs = [self.coefficients(field(fmpq(k)), *parameters) for k in range(degree // 2 + 1)]
        alpha = [a for a, _ in pairs[: (degree + 1) // 2]]
        return KnownSteps(self.mass, alpha, [field(fmpq(1)), *(b for _, b in pairs[1:])])

    @property
    def symbols(self) -> set[Tree]:
        return set().union(*(constant.symbols for constant in (*self.parameters, *self.interval)))


@dataclass(frozen=True, repr=False)
class Continuous(Measure):
    """A measure with a weight function."""

    @property
    @abstractmethod
    def density(self) -> Tree | BlackBox:
        """dμ/dx before any normalisation."""


def route_for(measure: Measure, routes: Mapping[type, _Route]) -> _Route:
    """Return the row of a table for the narrowest family that a measure belongs to."""
    return next(routes[family] for family in type(measure).__mro__ if family in routes)


def frame_of(lower: Term, upper: Term) -> Frame:
    """Return the frame that maps a finite interval to [−1, 1], and that starts a half-line at 0."""
    ends = [end for end in (lower, upper) if not end.is_infinite]
    if len(ends) == 2 and lower != upper:
        return Frame((lower + upper) / 2, (upper - lower) / 2)
    return Frame(ends[0] if ends else ZERO, ONE)


def as_interval(on: object, *, parameters: bool = False) -> tuple[Term, Term]:
    """Return the two ends of a user's interval."""
    ends = as_list(on, "the interval")
    if len(ends) != 2:
        raise InputError(f"an interval has two ends, not {len(ends)}")
    lower, upper = (as_constant(end, "an end of the interval", infinite=True, parameters=parameters) for end in ends)
    if (lower.is_infinite or upper.is_infinite or not (upper - lower).symbols) and compare(lower, upper) >= 0:
        raise InputError(f"the interval from {lower} to {upper} is empty; give the lower end first")
    return lower, upper


def interval_text(lower: Term, upper: Term) -> str:
    """Write an interval, open at an infinite end."""
    return f"{'(' if lower.is_infinite else '['}{lower}, {upper}{')' if upper.is_infinite else ']'}"
