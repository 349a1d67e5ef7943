"""The roots of one irreducible factor of the node polynomial, and functions of such a root."""

import contextlib
import functools
from collections.abc import Sequence
from typing import Any

import sympy
from flint import acb, acb_poly, arb, fmpq_mpoly, fmpq_poly, fmpz_poly
from sympy import Expr, S

from ..errors import PrecisionError
from ..precision.balls import real_roots
from ..precision.context import working
from .field import Field, Polynomial, Ratio, divided
from .symbols import ball_of, parameters_of, sign_of

_LONGEST_RADICAL = 400  # characters


@functools.lru_cache(maxsize=16)
def _whole_roots(coefficients: tuple[Expr, ...], bits: int) -> list[arb]:
    with working(bits):
        return real_roots(fmpz_poly(list(map(int, coefficients))))


def _located(coefficients: Sequence[Expr], index: int, prec: int) -> Expr:
    """Return a root of a polynomial whose roots are real and simple, as a float with every bit right."""
    if all(c.is_Integer for c in coefficients):
        return sympy.Float._new(
            _whole_roots(tuple(coefficients), 1 << (prec + 16).bit_length())[index].mid()._mpf_, prec
        )
    for bits in (2 * prec + 64, 8 * prec + 1024, 32 * prec + 16384):
        with working(bits), contextlib.suppress(ValueError):
            roots = acb_poly([acb(ball_of(c)) for c in coefficients]).roots(tol=arb(2) ** (-bits // 2), maxprec=bits)
            root = sorted((root.real for root in roots), key=arb.mid)[index]
            if root.rel_accuracy_bits() > prec:
                return sympy.Float._new(root.mid()._mpf_, prec)
    raise PrecisionError("the root cannot be located")


class NodeRoot(sympy.Function):  # type: ignore[misc]
    """NodeRoot(k, c_0, c_1, …) is the k-th root, from the left, of Σ c_j·z^j, whose roots are real and simple."""

    is_real = True

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else _located(self.args[1:], int(self.args[0]), prec)


class _LargeRoot(sympy.CRootOf):  # type: ignore[misc]
    """A CRootOf that Arb evaluates, since SymPy would take hours to isolate a cluster of roots."""

    def _eval_is_real(self) -> bool:
        return True

    def _eval_evalf(self, prec: int, **options: Any) -> Expr:
        return _located(self.poly.all_coeffs()[::-1], self.index, prec)


def held(expr: Expr, z: Expr, root: Expr) -> Expr:
    """Put a root in place of z without letting SymPy simplify, for which it would isolate every root."""
    if not expr.has(z):
        return expr
    return root if expr == z else expr.func(*[held(part, z, root) for part in expr.args], evaluate=False)


class Factor:
    """An irreducible factor φ(z) of the node polynomial. A function of its root is reduced modulo φ."""

    def __init__(self, field: Field, polynomial: fmpq_mpoly, multiplicity: int) -> None:
        self.field, self.polynomial, self.multiplicity = field, polynomial, multiplicity
        self.whole = field.by_power(polynomial)
        self.monic, self.degree = [c / self.whole[-1] for c in self.whole], len(self.whole) - 1
        self.is_rational = all(c.is_rational for c in self.monic)

    def annuls(self, value: Ratio) -> bool:
        """Return whether a function of z is zero at the roots."""
        return bool((value.top % self.polynomial).is_zero())

    def reduced(self, value: Ratio) -> Polynomial:
        """Return the polynomial of degree below φ's that equals a function of z at the roots."""
        field = self.field
        top, bottom = (field.by_power(part) for part in (value.top, value.bottom))
        if all(c.is_rational for c in top + bottom + self.monic):
            a, b, modulus = (fmpq_poly([c.rational for c in part]) for part in (top, bottom, self.monic))
            return list(map(field.number, (a * b.xgcd(modulus)[1] % modulus).coeffs()))
        # Euclid's algorithm keeps remainder = multiple·bottom modulo φ, and ends with a constant remainder.
        (old, old_multiple), (new, multiple) = (self.monic, field.zero), (divided(bottom, self.monic)[1], field.one)
        while len(new) > 1:
            quotient, remainder = divided(old, new)
            old, old_multiple, new, multiple = new, multiple, remainder, old_multiple - field.in_z(quotient) * multiple
        result = field.in_z(divided(top, self.monic)[1]) * multiple / new[0]
        return [c / field.whole(result.bottom) for c in divided(field.by_power(result.top), self.monic)[1]]

    def total(self, value: Ratio) -> Ratio:
        """Return the sum of a function over the roots, from Newton's identities for their power sums."""
        field, sums = self.field, [self.field.one * self.degree]
        for k in range(1, self.degree):
            sums.append(-(self.monic[-1 - k] * k + field.dot(self.monic[-2::-1], sums[:0:-1])))
        return field.dot(self.reduced(value), sums)

    def _square_root(self, value: Ratio) -> Expr:
        """Return a square root with its square factors drawn out; the positive one if there are no parameters."""
        if value.is_rational:
            return sympy.sqrt(self.field.expression(value))
        content, factors = self.field.factored(value)
        inside = sympy.Mul(*[base for base, power in factors if power % 2])
        number, rest = sympy.sqrt(abs(content)).as_coeff_Mul()
        outside = sympy.Mul(*[base ** (power // 2) for base, power in factors])
        side = 1 if parameters_of(outside) else sign_of(outside)
        return sympy.Mul(side * number, outside, sympy.sqrt(sympy.sign(content) * rest**2 * inside))

    def _about_centre(self, polynomial: Polynomial) -> Polynomial:
        """Return the coefficients in the distance from the mean of the roots."""
        field, moved = self.field, self.field.z - self.monic[-2] / self.degree
        shifted = functools.reduce(lambda total, c: total * moved + c, reversed(polynomial), field.zero)
        return [part / field.whole(shifted.bottom) for part in field.by_power(shifted.top)]

    @functools.cached_property
    def _offsets(self) -> list[Expr] | None:
        """The distances of the roots from their mean, ascending: for degree 1 or 2, or 4 if they come in pairs."""
        if self.degree == 1:
            return [S.Zero]
        c = self._about_centre(self.monic) if self.degree in (2, 4) else []
        if not c or c[1] or _length(c) > _LONGEST_RADICAL:
            return None
        offsets = [self._square_root(-c[0])] if self.degree == 2 else []
        if self.degree == 4:
            middle, spread = self.field.expression(-c[2] / 2), self._square_root(c[2] * c[2] / 4 - c[0])
            # √(5/9 − r) reads better as √(5 − 9r)/3.
            unit = sympy.sqrt(middle.q).as_coeff_Mul()[0] if middle.is_Rational else S.One
            offsets = [sympy.sqrt(sympy.expand_mul((middle + side * spread) * unit**2)) / unit for side in (-1, 1)]
        return (
            [*(-offset for offset in reversed(offsets)), *offsets] if len(str(offsets[0])) < _LONGEST_RADICAL else None
        )

    @property
    def has_radicals(self) -> bool:
        """Whether the roots are written as radicals."""
        return self._offsets is not None

    @functools.cached_property
    def roots(self) -> list[Expr]:
        """The roots, ascending if there are no parameters."""
        if self._offsets:
            return [self.field.expression(-self.monic[-2] / self.degree) + offset for offset in self._offsets]
        if not self.is_rational:
            return [NodeRoot(k, *map(self.field.expression, self.whole)) for k in range(self.degree)]
        whole = fmpq_poly([c.rational for c in self.monic]).numer()
        polynomial = sympy.PurePoly([int(c) for c in reversed(whole.coeffs())], self.field.variables[0])
        kind = _LargeRoot if whole.height_bits() > 64 or self.degree > 12 else sympy.CRootOf
        # The public constructor would try to factor the coefficients, which may have thousands of digits.
        return [kind._new(polynomial, k) for k in range(self.degree)]

    def function(self, value: Ratio) -> Expr:
        """Return a function of the root, in z: a polynomial if that is possible at a modest length."""
        field, z = self.field, self.field.variables[0]
        if self.annuls(value):
            return S.Zero
        if not (self.is_rational or self.has_radicals):
            return field.expression(value)
        return sympy.Add(*[field.expression(c) * z**k for k, c in enumerate(self.reduced(value))])

    def at_roots(self, value: Ratio) -> list[Expr]:
        """Return a function's value at each root."""
        if not self._offsets:
            function = self.function(value)
            return [held(function, self.field.variables[0], root) for root in self.roots]
        terms, square = self._about_centre(self.reduced(value)), -self._about_centre(self.monic)[0]
        values = [
            sympy.Add(*[self.field.expression(c) * offset**k for k, c in enumerate(terms)]) for offset in self._offsets
        ]
        if len(terms) == 2 == self.degree and not self.is_rational:  # b·√d is often shorter as b·d/√d
            constant, slope = self.field.expression(terms[0]), self.field.expression(terms[1] * square)
            pairs = zip(values, self._offsets, strict=True)
            return [min(value, constant + slope / offset, key=sympy.count_ops) for value, offset in pairs]
        return list(map(_neat, values))


def _length(polynomial: Polynomial) -> int:
    return sum(
        int(c.height_bits()) // 8 + 2
        for ratio in polynomial
        for part in (ratio.top, ratio.bottom)
        for c in part.coeffs()
    )


def _neat(value: Expr) -> Expr:
    """Return the shorter of a value and its expansion, over one denominator."""
    if value.is_Rational or sympy.count_ops(value) > 150:
        return value
    return min([sympy.factor_terms(sympy.expand(value), clear=True), value], key=sympy.count_ops)
