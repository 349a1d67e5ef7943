"""A vector of moments that stays exact for as long as it can."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from flint import arb, fmpq

from ..bases.basis import Basis, power_basis, real_steps
from ..bases.series import changed_moments
from ..errors import MissingMoment, Unproved
from ..expressions.algebra import ONE, ZERO, Term, add, term
from ..expressions.constants import Exact, real, stored
from ..expressions.expansion import expanded
from ..measures.base import Frame
from ..precision.balls import Real, Scalar, all_exact


class Divergences:
    """Goes on past parts whose moments run out, so as to report at the end the one that does so first."""

    def __init__(self) -> None:
        self._found: list[MissingMoment] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if self._found and (kind is None or issubclass(kind, Unproved)):
            raise min(self._found, key=lambda missing: missing.available) from None

    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        """Run one part."""
        try:
            yield
        except MissingMoment as missing:
            self._found.append(missing)


@dataclass(frozen=True)
class Moments:
    """Σ constant·vector, where each constant is a closed form such as π and each vector is rational or enclosed.

    Keeping the constants apart lets exact algebra see that a problem is rational up to a common factor.
    """

    count: int
    terms: dict[Term, list[Scalar]]

    @classmethod
    def of(cls, vector: Sequence[Real]) -> "Moments":
        """Wrap plain numbers."""
        return cls.total(len(vector), [(ONE, vector)])

    @classmethod
    def total(cls, count: int, terms: Iterable[tuple[Exact, Sequence[Real]]]) -> "Moments":
        """Add up constant·vector over the terms, collecting like constants."""
        collected: dict[Term, list[Scalar]] = {}
        for constant, vector in terms:
            for factor, key in map(Term.split, expanded(term(constant)).terms):
                so_far = collected.get(key, [fmpq(0)] * count)
                if factor != 0:
                    collected[key] = [old + factor * new for old, new in zip(so_far, vector[:count], strict=True)]
        return cls(count, {key: vector for key, vector in collected.items() if not all(v == 0 for v in vector)})

    @property
    def is_exact(self) -> bool:
        """Whether no entry is a ball."""
        return all(map(all_exact, self.terms.values()))

    def reals(self) -> list[Real]:
        """Return the moments, exactly where they are plainly rational."""
        sums: list[Real] = [fmpq(0)] * self.count
        for constant, vector in self.terms.items():
            factor = real(constant)
            sums = [old if new == 0 else old + factor * new for old, new in zip(sums, vector, strict=True)]
        return sums

    def balls(self) -> list[arb]:
        """Return enclosures of the moments."""
        return [arb(moment) * 1 for moment in self.reals()]

    def rational(self) -> tuple[Term, list[fmpq]] | None:
        """Return (c, r) if the moments are c·r for a rational vector r."""
        if not self.is_exact:
            return None
        factor, common = ZERO, next(iter(self.terms.values()), [fmpq(0)] * self.count)
        for constant, vector in self.terms.items():
            if (ratio := proportion(vector, common)) is None:
                return None
            factor += constant * ratio
        return factor if self.terms else ONE, list(common)

    def first(self) -> Exact | arb:
        """Return the moment of degree 0, in closed form if it is exact."""
        if not self.is_exact:
            return self.balls()[0]
        return stored(add(*[constant * vector[0] for constant, vector in self.terms.items()]))

    def divided(self, divisor: Exact | arb) -> "Moments":
        """Return the moments over a positive number."""
        if isinstance(divisor, arb):
            return Moments.of([moment if moment == 0 else moment / divisor for moment in self.reals()])
        return Moments.total(self.count, [(key / divisor, vector) for key, vector in self.terms.items()])

    def in_basis(self, basis: Basis, frame: Frame) -> "Moments":
        """Return the moments of another basis, these being those of the powers of t in a frame."""
        source, target = (real_steps(part, self.count - 1) for part in (basis, power_basis(*frame)))
        return Moments.total(self.count, [(key, changed_moments(source, target, v)) for key, v in self.terms.items()])

    def with_parity(self, sign: int) -> "Moments":
        """Set to exactly zero the moments that vanish because the integrand is even (1) or odd (−1)."""
        cleared = [
            (key, [entry if (-1) ** k == sign else fmpq(0) for k, entry in enumerate(vector)])
            for key, vector in self.terms.items()
        ]
        return Moments.total(self.count, cleared)


def proportion(vector: Sequence[fmpq], reference: Sequence[fmpq]) -> fmpq | None:
    """Return r with vector = r·reference, for rational vectors and a reference that is not zero."""
    ratio = next(entry / base for entry, base in zip(vector, reference, strict=True) if base != 0)
    return ratio if all(entry == ratio * base for entry, base in zip(vector, reference, strict=True)) else None
