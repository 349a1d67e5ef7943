"""The complex numbers that users see: mpmath's, with parts that know their digits and their guarantee."""

import re
from collections.abc import Callable

import mpmath

from .values import Guarantee, Undecided, Value, Values, abridged, weakest

_SPEC = re.compile(r"(?s)(?P<align>.?[<>^])?(?P<sign>[-+ ]?)(?P<width>[0-9]*)(?P<digits>.*)")


class ComplexValue(mpmath.mpc):  # type: ignore[misc]
    """An mpc whose real and imaginary parts are Values, each rounded on its own.

    Arithmetic on it gives plain mpc numbers at the caller's precision.
    """

    __slots__ = ("_parts",)
    _parts: tuple[Value, Value]

    @property
    def real(self) -> Value:
        """The real part."""
        return self._parts[0]

    @property
    def imag(self) -> Value:
        """The imaginary part."""
        return self._parts[1]

    @property
    def guarantee(self) -> Guarantee:
        """The weaker guarantee of the two parts."""
        return weakest(part.guarantee for part in self._parts)

    @property
    def undecided(self) -> Undecided | None:
        """What could not be decided about the real part or, failing that, about the imaginary part."""
        return self.real.undecided or self.imag.undecided

    def __str__(self) -> str:
        return _joined(str(self.real), str(self.imag))

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """Pad the whole. A sign, a precision and a numeric type, as in "+.5f", go to each part."""
        match = _SPEC.fullmatch(spec)
        assert match
        digits = match["sign"] + match["digits"]
        text = _joined(format(self.real, digits), format(self.imag, match["digits"]))
        return format(text, (match["align"] or ">") + match["width"])

    def __reduce__(self) -> tuple[Callable[[Value, Value], "ComplexValue"], tuple[Value, Value]]:
        return complex_value, self._parts


def _joined(real: str, imag: str) -> str:
    """Write as Python does, with no spaces, so that `complex` and `mpmath.mpmathify` read it back."""
    return f"({real}{'' if imag.startswith('-') else '+'}{imag}j)"


def complex_value(real: Value, imag: Value) -> ComplexValue:
    """Return real + i·imag, without rounding either."""
    value: ComplexValue = object.__new__(ComplexValue)
    value._mpc_, value._parts = (real._mpf_, imag._mpf_), (real, imag)
    return value


class ComplexValues(tuple[ComplexValue, ...]):
    """A tuple of complex numbers, with the guarantee that they share."""

    __slots__ = ()

    def __repr__(self) -> str:
        return abridged(self)

    @property
    def real(self) -> Values:
        """The real parts."""
        return Values(value.real for value in self)

    @property
    def imag(self) -> Values:
        """The imaginary parts."""
        return Values(value.imag for value in self)

    @property
    def guarantee(self) -> Guarantee:
        """The weakest guarantee among the entries."""
        return weakest(value.guarantee for value in self)

    @property
    def undecided(self) -> tuple[Undecided, ...]:
        """The real and imaginary parts that could not be decided."""
        return self.real.undecided + self.imag.undecided
