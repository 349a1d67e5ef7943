"""Algebra with the roots of one irreducible factor of the node polynomial."""

import math

from flint import fmpq, fmpq_mpoly, fmpq_poly

from .field import Field, Polynomial, Ratio, divided


class Factor:
    """An irreducible factor φ(z) of the node polynomial. A function of its root is reduced modulo φ."""

    def __init__(self, field: Field, polynomial: fmpq_mpoly, multiplicity: int) -> None:
        self.field, self.polynomial, self.multiplicity = field, polynomial, multiplicity
        self.whole = field.by_power(polynomial)
        self.monic, self.degree = [c / self.whole[-1] for c in self.whole], len(self.whole) - 1
        self.is_rational = all(c.is_rational for c in self.monic)
        self.mean = -self.monic[-2] / self.degree
        self._inverses: dict[tuple[fmpq, ...], fmpq_poly] = {}

    def annuls(self, value: Ratio) -> bool:
        """Return whether a function of z is zero at the roots."""
        return bool((value.top % self.polynomial).is_zero())

    def has_pole(self, value: Ratio) -> bool:
        """Return whether a function of z is infinite at the roots."""
        return self.annuls(self.field.whole(value.bottom))

    def moved(self, polynomial: Polynomial, centre: Ratio) -> Polynomial:
        """Return the coefficients in z − centre."""
        field = self.field
        return field.coefficients(field.at(polynomial, field.z + centre)) if centre else polynomial

    def centred(self, k: int) -> Ratio:
        """Return the coefficient of (z − mean)^(degree − k) in the monic polynomial."""
        terms = (self.monic[-1 - j] * math.comb(self.degree - j, k - j) * self.mean ** (k - j) for j in range(k + 1))
        return sum(terms, self.field.zero)

    def reduced(self, value: Ratio, centre: Ratio | None = None) -> Polynomial:
        """Return the polynomial of degree below φ's that equals a function of z at the roots, in z − centre."""
        field = self.field
        parts = (field.by_power(value.top), field.by_power(value.bottom), self.monic)
        top, bottom, modulus = (self.moved(part, centre or field.zero) for part in parts)
        top, bottom = divided(top, modulus)[1], divided(bottom, modulus)[1]
        common = field.common_factor(top)
        top = [c / common for c in top]
        if all(c.is_rational for c in top + bottom + modulus):
            a, b, m = (fmpq_poly([c.rational for c in part]) for part in (top, bottom, modulus))
            return [common * field.number(c) for c in (a * self._inverse(b, m) % m).coeffs()]
        # Euclid's algorithm keeps remainder = multiple·bottom modulo φ, and ends with a constant remainder.
        (old, old_multiple), (new, multiple) = (modulus, field.zero), (bottom, field.one)
        while len(new) > 1:
            quotient, remainder = divided(old, new)
            old, old_multiple, new, multiple = new, multiple, remainder, old_multiple - field.in_z(quotient) * multiple
        return [common * c for c in divided(field.coefficients(field.in_z(top) * multiple / new[0]), modulus)[1]]

    def _inverse(self, value: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
        """The coefficients of an eigenfunction share their denominator, and its inverse is most of their cost."""
        key = (*value.coeffs(), *modulus.coeffs())
        if key not in self._inverses:
            self._inverses[key] = value.xgcd(modulus)[1]
        return self._inverses[key]

    def total(self, value: Ratio) -> Ratio:
        """Return the sum of a function over the roots, from Newton's identities for their power sums."""
        field, sums = self.field, [self.field.one * self.degree]
        for k in range(1, self.degree):
            sums.append(-(self.monic[-1 - k] * k + field.dot(self.monic[-2::-1], sums[:0:-1])))
        return field.dot(self.reduced(value), sums)
