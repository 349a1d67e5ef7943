"""Measures that are known only through finitely many moments, or through a recurrence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..bases.basis import Basis, BasisLike, exact_steps
from ..bases.families import as_basis
from ..errors import InputError, MissingMoment, counted
from ..expressions.algebra import INFINITY, ONE, ZERO, Term, term
from ..expressions.aliases import Json, NumberLike, NumbersLike
from ..expressions.constants import Exact, real, sign, stored
from ..expressions.inputs import as_constant, as_exacts, as_list
from ..precision.context import isolated
from ..precision.values import warn_if_rounded
from .base import Field, Frame, KnownSteps, Measure, as_interval
from .discrete import texts

_WHOLE_LINE = (-INFINITY, INFINITY)


def _stated(support: tuple[Term, Term]) -> Json:
    return {} if support == _WHOLE_LINE else {"on": [str(end) for end in support]}


@dataclass(frozen=True, repr=False)
class FromMoments(Measure):
    """The moments ⟨Q_m⟩ in a basis, each to within an uncertainty."""

    moments: tuple[Exact, ...]
    basis: Basis
    uncertainties: tuple[Exact, ...]
    ends: tuple[Term, Term] = _WHOLE_LINE

    @property
    def interval(self) -> tuple[Term, Term]:
        return self.ends

    @property
    def frame(self) -> Frame:
        if len(self.moments) < 2 or not sign(self.moments[0]):
            return Frame(ZERO, ONE)
        up, same, _ = map(term, exact_steps(self.basis, 1)[0])
        mean = same + up * term(self.moments[1]) / term(self.moments[0])
        return Frame(mean if mean.is_rational and mean.value.q < 1 << 32 else ZERO, ONE)

    @property
    def is_proved_positive(self) -> bool:
        return False

    def stated_moments(self, count: int) -> tuple[Basis, Sequence[Exact]]:
        if count > len(self.moments):
            raise MissingMoment(f"only {len(self.moments)} moments were given", len(self.moments))
        return self.basis, self.moments[:count]

    @property
    def is_uncertain(self) -> bool:
        return any(self.uncertainties)

    def deviations(self, count: int) -> Iterator[Measure]:
        for m, uncertainty in enumerate(self.uncertainties[:count]):
            if uncertainty:
                alone = tuple(uncertainty if k == m else fmpq(0) for k in range(count))
                yield FromMoments(alone, self.basis, ())

    def _definition(self) -> Json:
        basis: Any = self.basis.name
        if basis.startswith("recurrence"):
            basis = [texts(column) for column in zip(*exact_steps(self.basis, len(self.moments) - 1), strict=True)]
        noise = {"uncertainty": texts(self.uncertainties)} if any(self.uncertainties) else {}
        return {"moments": texts(self.moments), "basis": basis} | noise | _stated(self.ends)

    def _title(self) -> str:
        return f"{counted(len(self.moments), 'moment')} in the {self.basis.name} basis"


def signed_moments(moments: NumbersLike, basis: BasisLike, uncertainty: object) -> FromMoments:
    """Return given moments, which need not be those of a positive measure."""
    given = as_list(moments, "moments")
    values = as_exacts(given, "moments", is_data=False)  # they are data, but the warning waits for the uncertainty
    if not values:
        raise InputError("no moments were given")
    if uncertainty is None or isinstance(uncertainty, str) or not hasattr(uncertainty, "__len__"):
        uncertainty = [0 if uncertainty is None else uncertainty] * len(values)
    errors = as_exacts(uncertainty, "uncertainty", is_data=False)
    if len(errors) != len(values) or any(sign(error) < 0 for error in errors):
        raise InputError("the uncertainty is one number, or one for each moment, and is not negative")
    for m, error in enumerate(errors):
        warn_if_rounded(given[m], f"moments[{m}]", real(error))
    return FromMoments(values, as_basis(basis), errors)


@isolated
def from_moments(
    moments: NumbersLike,
    *,
    basis: BasisLike = "monomial",
    uncertainty: NumberLike | NumbersLike | None = None,
    on: NumbersLike | None = None,
    normalize: bool = False,
) -> Measure:
    """Return a measure with the moments ⟨Q_0⟩, ⟨Q_1⟩, …; 2n of them fix the n-point Gauss rule.

    They are exact unless an absolute `uncertainty` is stated, as one number or one for each. Then a result holds
    for all moments within it, or is refused. `on` states the support, for the kinds of rule that use its ends.
    """
    given = signed_moments(moments, basis, uncertainty)
    if sign(given.moments[0]) <= 0:
        raise InputError("these are not the moments of a positive measure: the first, ⟨1⟩, is not positive")
    ends = _WHOLE_LINE if on is None else as_interval(on)
    return FromMoments(given.moments, given.basis, given.uncertainties, ends, is_normalized=normalize)


@dataclass(frozen=True, repr=False)
class FromRecurrence(Measure):
    """The coefficients of π_{k+1} = (x − α_k)·π_k − β_k·π_{k−1}, with the total as β_0."""

    alpha: tuple[Exact, ...]
    beta: tuple[Exact, ...]
    ends: tuple[Term, Term] = _WHOLE_LINE

    @property
    def interval(self) -> tuple[Term, Term]:
        return self.ends

    @property
    def frame(self) -> Frame:
        return Frame(term(self.alpha[0]), ONE)

    def known_steps(self, degree: int, field: Field) -> KnownSteps:
        alphas, betas = (degree + 1) // 2, degree // 2 + 1
        if betas > len(self.beta):
            raise MissingMoment(f"the recurrence has only {len(self.alpha)} steps", 2 * len(self.alpha))
        alpha = [field(stored(term(a) - self.frame.centre)) for a in self.alpha[:alphas]]
        return KnownSteps(term(self.beta[0]), alpha, [field(fmpq(1)), *map(field, self.beta[1:betas])])

    def _definition(self) -> Json:
        return {"alpha": texts(self.alpha), "beta": texts(self.beta)} | _stated(self.ends)

    def _title(self) -> str:
        return f"a recurrence of {len(self.alpha)} steps"


@isolated
def from_recurrence(
    alpha: NumbersLike,
    beta: NumbersLike,
    *,
    mass: NumberLike | None = None,
    on: NumbersLike | None = None,
    normalize: bool = False,
) -> Measure:
    """Return a measure whose monic orthogonal polynomials obey π_{k+1} = (x − α_k)·π_k − β_k·π_{k−1}.

    With as many β as α, the first is the total β_0 = ⟨1⟩. With one fewer, they start at β_1, and the total is
    `mass`, 1 by default. `on` states the support, for the kinds of rule that use its ends.
    """
    a, b = as_exacts(alpha, "alpha"), as_exacts(beta, "beta")
    if len(b) == len(a) - 1:
        b = (fmpq(1) if mass is None else stored(as_constant(mass, "mass")), *b)
    elif mass is not None:
        raise InputError("give the total either as beta[0] or as mass; with mass, beta has one entry fewer than alpha")
    if not a or len(a) != len(b):
        raise InputError(f"{len(a)} alphas and {len(b)} betas do not make a recurrence; give as many of each")
    for k, entry in enumerate(b):
        if sign(entry) <= 0:
            raise InputError(f"this is not the recurrence of a positive measure: beta_{k} is not positive")
    return FromRecurrence(a, b, _WHOLE_LINE if on is None else as_interval(on), is_normalized=normalize)
