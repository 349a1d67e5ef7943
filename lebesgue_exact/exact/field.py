"""Rational functions of the node z and of the constants in the moments, in FLINT's fast arithmetic.

Each constant such as π or log 2, and each parameter, is a variable of its own. What holds for variables holds for
their values, so results are right even if the constants are related, unless a divisor is zero through such a relation.
A quotient is kept in lowest terms, so that matters only for a divisor that stays. Those are held against balls.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError
from sympy import Expr

from ..errors import LebesgueError
from ..expressions.bridge import from_sympy, to_sympy
from .generators import Generators
from .refusal import NoClosedForm
from .roots import Values, balls_of
from .symbols import merged

_MOST_WORK = 6e7  # products of terms, weighted by their length, that one problem may take
_MOST_TO_TURN = 8  # terms of a number that is written as 4 − π rather than −(π − 4)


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

    def __pow__(self, count: int) -> "Ratio":
        if count < 0:
            return (self.field.one / self) ** -count
        half = self ** (count // 2) if count > 1 else self.field.one
        return half * half * self if count % 2 else half * half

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


class Field:
    """The rational functions of z and of whatever the given expressions hold.

    `values` are numbers that the parameters may take. They choose between b − a and a − b as the factor to write.
    """

    def __init__(self, expressions: Iterable[Expr], z: Expr, values: Values) -> None:
        self._generators, self.values = Generators(expressions, z), values
        self.variables = self._generators.variables
        self.ring, self.work = fmpq_mpoly_ctx.get(("v", len(self.variables))), 0.0
        self.zero, self.one = self.number(fmpq(0)), self.number(fmpq(1))
        self._known = dict(zip(self.variables, map(self.whole, self.ring.gens()), strict=True))
        self.z = self._known[z]
        roots = zip(self.variables, self._generators.units, strict=True)
        self._relations = [
            (self.of(root) ** unit - self.of(root**unit)).top for root, unit in roots if (root**unit).is_Rational
        ]

    def spend(self, left: fmpq_mpoly, right: fmpq_mpoly) -> None:
        """Count the cost of a step before it is taken, so that swelling expressions end in a refusal."""
        self.work += 20 + len(left) * len(right) * len(self.variables)
        self.expect(0)

    def expect(self, more: float) -> None:
        """Refuse at once what will take at least so much more work than is left."""
        if self.work + more > _MOST_WORK:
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
        if expr not in self._known:
            self._known[expr] = self._built(expr)
        return self._known[expr]

    def _built(self, expr: Expr) -> Ratio:
        if expr.is_Add:
            return sum(map(self.of, expr.args), self.zero)
        powers = [(factor, 1) for factor in expr.args] if expr.is_Mul else self._generators.powers(expr)
        return math.prod((self.of(base) ** count for base, count in powers), start=self.one)

    def plain(self, value: Ratio) -> Ratio:
        """Return a value as a rational if it is one because √2² = 2 and the like. Any other is left as it is."""
        top, bottom = value.top, value.bottom
        for relation in self._relations:
            top, bottom = top % relation, bottom % relation
        if not self._relations or bottom.is_zero():
            return value
        return reduced if (reduced := Ratio(self, top, bottom)).is_rational else value

    def written(self, polynomial: fmpq_mpoly) -> Expr:
        """Return a polynomial term by term."""
        terms = ((to_sympy(c), map(pow, self.variables, map(int, powers))) for powers, c in polynomial.terms())
        return sympy.Add(*[sympy.Mul(c, *powers) for c, powers in terms])

    def expression(self, value: Ratio, times: Expr = sympy.S.One) -> Expr:
        """Return a value for display: factored, with whole numbers in the factors. It may be taken `times` another."""
        if value.is_rational:
            return to_sympy(value.rational) * times
        content, factors = self.factored(value)
        radicands = self._generators.radicands
        for radicand in (radicands[base] for base, count in factors if count > 0 and base in radicands):
            inside = self.of(radicand)
            if inside.bottom.is_constant() and not inside.is_rational and (value.bottom % inside.top).is_zero():
                return self.expression(value * inside, times / radicand)  # so that √b/b becomes 1/√b
        return merged(content, times, *itertools.starmap(pow, factors))

    def factored(self, value: Ratio) -> tuple[Expr, list[tuple[Expr, int]]]:
        """Return a rational, and the irreducible factors with their powers."""
        content, found = fmpq(1), []
        for side, polynomial in ((1, value.top), (-1, value.bottom)):
            number, factors = self._factors(polynomial)
            content *= number**side
            for factor, count in factors:
                if self._is_negative(base := self.written(factor)):
                    base, content = -base, content * (-1) ** count
                found.append((base, side * count))
        return to_sympy(content), found

    def _factors(self, polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
        """Do not let e² − 4 fall apart, nor a − 1 where the variable is √a."""
        strides, shifts = polynomial.deflation_index()
        steps = [math.gcd(int(stride), unit) for stride, unit in zip(strides, self._generators.units, strict=True)]
        core = (polynomial / self.ring.term(exp_vec=shifts)).deflate(steps)
        varies = any(
            part.as_base_exp()[0].is_Symbol
            for part, degree in zip(self.variables, core.degrees(), strict=True)
            if degree
        )
        number, factors = core.factor() if varies else core.factor_squarefree()
        monomial = [(variable, int(shift)) for variable, shift in zip(self.ring.gens(), shifts, strict=True) if shift]
        return number, monomial + [(factor.inflate(steps), int(count)) for factor, count in factors]

    def _is_negative(self, factor: Expr) -> bool:
        if not factor.is_Add or (not factor.free_symbols and len(factor.args) > _MOST_TO_TURN):
            return False
        with contextlib.suppress(LebesgueError):
            is_known = not factor.free_symbols or from_sympy(factor).symbols <= self.values.keys()
            return is_known and bool(balls_of([factor], self.values)[0] < 0)
        return False

    def square_root(self, value: Ratio) -> Ratio | None:
        """Return the root of a square, with the sign that it has at the `values`, or None for what is no square."""
        try:
            root = Ratio(self, value.top.sqrt(), value.bottom.sqrt())
        except (DomainError, ValueError):
            return None
        return -root if self.factored(root)[0] < 0 else root

    def common_factor(self, values: Sequence[Ratio]) -> Ratio:
        """Return the greatest factor that all numerators share, over that which all denominators share."""
        present = [value for value in values if value] or [self.one]
        top = functools.reduce(fmpq_mpoly.gcd, [value.top for value in present])
        common = Ratio(self, top, functools.reduce(fmpq_mpoly.gcd, [value.bottom for value in present]))
        content = self.factored(common)[0]
        return common / self.of(content)

    def at(self, polynomial: Polynomial, point: Ratio) -> Ratio:
        """Return the value of a polynomial."""
        return functools.reduce(lambda total, c: total * point + c, reversed(polynomial), self.zero)

    def coefficients(self, value: Ratio) -> Polynomial:
        """Return the coefficients of a value whose denominator is free of z."""
        return [part / self.whole(value.bottom) for part in self.by_power(value.top)]

    def in_z(self, polynomial: Polynomial) -> Ratio:
        """Return a polynomial as one value."""
        return self.at(polynomial, self.z)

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

    def trace(self, matrix: Matrix) -> Ratio:
        """Return the sum of the diagonal."""
        return sum((row[k] for k, row in enumerate(matrix)), self.zero)

    def solve(self, matrix: Matrix, right: Matrix) -> Matrix:
        """Return matrix⁻¹·right, by Gauss–Jordan elimination. A singular matrix raises ZeroDivisionError."""
        if all(entry.is_rational for row in (*matrix, *right) for entry in row):
            a, b = (fmpq_mat([[entry.rational for entry in row] for row in table]) for table in (matrix, right))
            return [list(map(self.number, row)) for row in a.solve(b).tolist()]
        size, table = len(matrix), [[*row, *rest] for row, rest in zip(matrix, right, strict=True)]
        for k in range(size):
            pivot = table.pop(next((j for j in range(k, size) if table[j][k]), k))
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
