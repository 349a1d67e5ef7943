"""Rational functions of the node z and of the constants in the moments, in FLINT's fast arithmetic.

Each constant such as π or log 2, and each parameter, is a variable of its own. What holds for variables holds for
their values, so results are right even if the constants are related; they may only be longer than they need be.
"""

import functools
import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from ..expressions.bridge import to_sympy
from .moments import NoClosedForm

_MOST_WORK = 6e7  # products of terms, weighted by their length, that one problem may take


class Ratio:
    """A quotient of polynomials in lowest terms."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: "Field", top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        field.spend(top, bottom)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        if (lead := bottom.leading_coefficient()) != 1:
            top, bottom = top / lead, bottom / lead
        self.field, self.top, self.bottom = field, top, bottom

    def _other(self, other: "Ratio | int") -> "Ratio":
        return other if isinstance(other, Ratio) else self.field.number(fmpq(other))

    def __add__(self, other: "Ratio | int") -> "Ratio":
        that = self._other(other)
        if self.bottom == that.bottom:
            return Ratio(self.field, self.top + that.top, self.bottom)
        self.field.spend(self.top, that.bottom)
        return Ratio(self.field, self.top * that.bottom + that.top * self.bottom, self.bottom * that.bottom)

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        that = self._other(other)
        self.field.spend(self.top, that.top)
        return Ratio(self.field, self.top * that.top, self.bottom * that.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ratio":
        return self * -1

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -other

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        that = self._other(other)
        if not that:
            raise ZeroDivisionError
        return self * Ratio(self.field, that.bottom, that.top)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    @property
    def is_rational(self) -> bool:
        """Whether no variable occurs."""
        return bool(self.top.is_constant() and self.bottom.is_constant())

    @property
    def rational(self) -> fmpq:
        """The value, if `is_rational`."""
        return fmpq(self.top.leading_coefficient()) if self else fmpq(0)


Matrix = list[list[Ratio]]
Polynomial = list[Ratio]  # ascending in z, with coefficients that are free of z


def _as_power(expr: Expr) -> tuple[Expr, int]:
    """Write exp(−2) as E^−2, and π^(3/2) as (√π)³."""
    base, exponent = expr.as_base_exp()
    number, rest = exponent.as_coeff_Mul()
    return (base ** (rest / number.q), int(number.p)) if number.is_Rational and abs(number.p) <= 200 else (expr, 1)


def _variables(expr: Expr) -> set[Expr]:
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(_variables, expr.args))
    base, power = _as_power(expr)
    return set() if expr.is_Rational else _variables(base) if power != 1 else {expr}


class Field:
    """The rational functions of z and of whatever the given expressions hold."""

    def __init__(self, expressions: Iterable[Expr], z: Expr) -> None:
        self.variables = [z, *sorted(set().union(*map(_variables, expressions)), key=sympy.default_sort_key)]
        self.ring, self.work = fmpq_mpoly_ctx.get(("v", len(self.variables))), 0.0
        self.zero, self.one, self.z = self.number(fmpq(0)), self.number(fmpq(1)), self.of(z)

    def spend(self, left: fmpq_mpoly, right: fmpq_mpoly) -> None:
        """Count the cost of a step before it is taken, so that swelling expressions end in a refusal."""
        self.work += 20 + len(left) * len(right) * len(self.variables)
        if self.work > _MOST_WORK:
            self.work = 0
            raise NoClosedForm("the closed form grows too large to be of use; ask for a smaller n")

    def number(self, value: fmpq) -> Ratio:
        """Return a rational."""
        return Ratio(self, self.ring.constant(value), self.ring.constant(1))

    def whole(self, polynomial: fmpq_mpoly) -> Ratio:
        """Return a polynomial."""
        return Ratio(self, polynomial, self.ring.constant(1))

    def of(self, expr: Expr) -> Ratio:
        """Return an expression in the field's variables."""
        if expr.is_Rational:
            return self.number(fmpq(expr.p, expr.q))
        if expr in self.variables:
            return self.whole(self.ring.gen(self.variables.index(expr)))
        if expr.is_Add or expr.is_Mul:
            result: Ratio = functools.reduce(operator.add if expr.is_Add else operator.mul, map(self.of, expr.args))
            return result
        base, power = _as_power(expr)
        raised = math.prod([self.of(base)] * abs(power), start=self.one)
        return raised if power > 0 else self.one / raised

    def _written(self, polynomial: fmpq_mpoly) -> Expr:
        terms = ((to_sympy(c), map(pow, self.variables, map(int, powers))) for powers, c in polynomial.terms())
        return sympy.Add(*[sympy.Mul(c, *powers) for c, powers in terms])

    def expression(self, value: Ratio) -> Expr:
        """Return a value for display: factored, with whole numbers in the factors."""
        if value.is_rational:
            return to_sympy(value.rational)
        content, factors = self.factored(value)
        return sympy.Mul(content, *[base**power for base, power in factors])

    def factored(self, value: Ratio) -> tuple[Expr, list[tuple[Expr, int]]]:
        """Return a rational, and the irreducible factors with their powers."""
        (top, above), (bottom, below) = value.top.factor(), value.bottom.factor()
        powers = [(factor, side * int(count)) for side, part in ((1, above), (-1, below)) for factor, count in part]
        return to_sympy(top / bottom), [(self._written(factor), power) for factor, power in powers]

    def in_z(self, polynomial: Polynomial) -> Ratio:
        """Return a polynomial as one value."""
        return functools.reduce(lambda total, c: total * self.z + c, reversed(polynomial), self.zero)

    def by_power(self, polynomial: fmpq_mpoly) -> Polynomial:
        """Return the coefficients of the powers of z."""
        parts: list[dict[Any, fmpq]] = [{} for _ in range(max(polynomial.degrees()[0], 0) + 1)]
        for (power, *others), c in polynomial.terms():
            parts[power][(0, *others)] = c
        return [self.whole(self.ring.from_dict(part)) for part in parts]

    def product(self, left: Sequence[Sequence[Ratio]], right: Sequence[Sequence[Ratio]]) -> Matrix:
        """Return a matrix product, by FLINT's own matrices if every entry is rational."""
        if all(entry.is_rational for row in (*left, *right) for entry in row):
            a, b = (fmpq_mat([[entry.rational for entry in row] for row in matrix]) for matrix in (left, right))
            return [list(map(self.number, row)) for row in (a * b).tolist()]
        return [[self.dot(row, column) for column in zip(*right, strict=True)] for row in left]

    def dot(self, left: Iterable[Ratio], right: Iterable[Ratio]) -> Ratio:
        """Return Σ left_k·right_k over the shorter of the two."""
        return sum((a * b for a, b in zip(left, right, strict=False) if a and b), self.zero)

    def solve(self, matrix: Matrix, right: Matrix) -> Matrix:
        """Return matrix⁻¹·right, by Gauss–Jordan elimination."""
        size, table = len(matrix), [[*row, *rest] for row, rest in zip(matrix, right, strict=True)]
        for k in range(size):
            pivot = table.pop(next(j for j in range(k, size) if table[j][k]))
            pivot = [entry / pivot[k] for entry in pivot]
            table = [
                [a - row[k] * b if b else a for a, b in zip(row, pivot, strict=True)] if row[k] else row
                for row in table
            ]
            table.insert(k, pivot)
        return [row[size:] for row in table]


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder. The divisor's last coefficient is not zero."""
    remainder, quotient = list(dividend), []
    while len(remainder) >= len(divisor):
        quotient.append(remainder.pop() / divisor[-1])
        for k in range(1, len(divisor)) if quotient[-1] else ():
            remainder[-k] -= quotient[-1] * divisor[-k - 1]
    while remainder and not remainder[-1]:
        remainder.pop()
    return quotient[::-1], remainder
