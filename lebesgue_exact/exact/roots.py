"""The roots of one irreducible factor of the node polynomial, and functions of such a root."""

import functools
from typing import Any

import sympy
from flint import acb, acb_poly, arb, fmpq_mpoly, fmpq_poly
from sympy import Expr, S

from ..errors import PrecisionError
from ..expressions.constants import sign
from ..expressions.evaluate import enclose
from ..precision.context import working
from .branches import parameters_of
from .field import Field, Polynomial, Ratio, divided

_LONGEST_RADICAL = 400  # characters


class NodeRoot(sympy.Function):  # type: ignore[misc]
    """NodeRoot(k, c_0, c_1, …) is the k-th root, from the left, of Σ c_j·z^j, whose roots are real and simple."""

    is_real = True

    def _eval_evalf(self, prec: int) -> Any:
        index, *coefficients = self.args
        if not self.is_number:
            return None
        for bits in (2 * prec + 64, 8 * prec + 1024, 32 * prec + 16384):
            with working(bits):
                try:
                    roots = acb_poly([acb(enclose(c)) for c in coefficients]).roots(
                        tol=arb(2) ** (-bits // 2), maxprec=bits
                    )
                except ValueError:
                    continue
                root = sorted((root.real for root in roots), key=arb.mid)[int(index)]
                if root.rel_accuracy_bits() > prec:
                    return sympy.Float._new(root.mid()._mpf_, prec)
        raise PrecisionError("the root cannot be located")


class Factor:
    """An irreducible factor φ(z) of the node polynomial. A function of its root is reduced modulo φ."""

    def __init__(self, field: Field, polynomial: fmpq_mpoly, multiplicity: int) -> None:
        self.field, self.polynomial, self.multiplicity = field, polynomial, multiplicity
        self.whole = field.by_power(polynomial)
        self.monic, self.degree = [c / self.whole[-1] for c in self.whole], len(self.whole) - 1
        self.is_rational = all(c.rational is not None for c in self.monic)

    def annuls(self, value: Ratio) -> bool:
        """Return whether a function of z is zero at the roots."""
        return bool((value.top % self.polynomial).is_zero())

    def reduced(self, value: Ratio) -> Polynomial:
        """Return the polynomial of degree below φ's that equals a function of z at the roots."""
        field = self.field
        top, bottom = (field.by_power(part) for part in (value.top, value.bottom))
        if all(c.rational is not None for c in top + bottom + self.monic):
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
        inside, outside = S.One, S.One
        for base, power in sympy.factor_terms(self.field.expression(value)).as_powers_dict().items():
            whole = power // 2 if power.is_Integer and not base.is_Rational else 0
            inside, outside = inside * base ** (power - 2 * whole), outside * base**whole
        return sympy.sqrt(inside) * outside * (1 if parameters_of(outside) else sign(outside))

    @functools.cached_property
    def radicals(self) -> list[Expr] | None:
        """The roots in short radicals, ascending: for degree 1 or 2, or 4 if they lie in pairs about a centre."""
        field, centre = self.field, -self.monic[-2] / self.degree
        if self.degree not in (1, 2, 4):
            return None
        shifted = functools.reduce(lambda total, c: total * (field.z + centre) + c, reversed(self.monic), field.zero)
        c = [part / field.whole(shifted.bottom) for part in field.by_power(shifted.top)]
        if self.degree == 4 and c[1]:
            return None
        offsets = [self._square_root(-c[0])] if self.degree == 2 else []
        if self.degree == 4:
            middle, spread = field.expression(-c[2] / 2), self._square_root(c[2] * c[2] / 4 - c[0])
            # √(5/9 − r) reads better as √(5 − 9r)/3.
            unit = sympy.sqrt(middle.q).as_coeff_Mul()[0] if middle.is_Rational else S.One
            offsets = [sympy.sqrt(sympy.expand_mul((middle + side * spread) * unit**2)) / unit for side in (-1, 1)]
        shifts = [*(-offset for offset in reversed(offsets)), *offsets] or [S.Zero]
        roots = [field.expression(centre) + shift for shift in shifts]
        return roots if self.degree == 1 or _length(c) < _LONGEST_RADICAL > len(str(roots[0])) else None

    @functools.cached_property
    def roots(self) -> list[Expr]:
        """The roots, ascending if there are no parameters."""
        if self.radicals:
            return self.radicals
        if not self.is_rational:
            return [NodeRoot(k, *map(self.field.expression, self.whole)) for k in range(self.degree)]
        whole = fmpq_poly([c.rational for c in self.monic]).numer()
        polynomial = sympy.PurePoly([int(c) for c in reversed(whole.coeffs())], self.field.variables[0])
        # The public constructor would try to factor the coefficients, which may have thousands of digits.
        return [sympy.CRootOf._new(polynomial, k) for k in range(self.degree)]

    def function(self, value: Ratio) -> Expr:
        """Return a function of the root, in z: a polynomial if that is possible at a modest length."""
        field, z = self.field, self.field.variables[0]
        if self.annuls(value):
            return S.Zero
        if not (self.is_rational or self.radicals):
            return field.expression(value)
        return sympy.Add(*[field.expression(c) * z**k for k, c in enumerate(self.reduced(value))])

    def at_roots(self, value: Ratio) -> list[Expr]:
        """Return a function's value at each root."""
        function, z = self.function(value), self.field.variables[0]
        if self.radicals:
            return [_neat(function.xreplace({z: root})) for root in self.radicals]
        with sympy.evaluate(False):  # or SymPy would isolate each root, only to learn its sign
            return [function.xreplace({z: root}) for root in self.roots]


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
