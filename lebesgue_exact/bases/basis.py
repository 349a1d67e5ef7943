"""A polynomial basis, and exact arithmetic on coefficients in it."""

import itertools
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias

from flint import fmpq

from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, ZERO, Term, x
from ..expressions.aliases import FunctionLike, NumberLike, NumbersLike
from ..expressions.constants import Exact, compare, real, stored
from ..expressions.foreign import bridge, for_users
from ..expressions.inputs import as_constant, as_expression, as_formula, as_list
from ..expressions.meaning import constant_value
from ..expressions.polynomials import coefficients as monomial_coefficients
from ..limits import MAX_DEGREE, checked_count
from ..precision.balls import Scalar
from ..precision.context import isolated
from .series import Series, Step, Tidy, as_is, combination, multiples, values_at

if TYPE_CHECKING:
    from sympy import Expr


def monomial_step(k: Scalar) -> Step:
    """x·x^k = x^(k+1)."""
    return k * 0 + 1, k * 0, k * 0


@dataclass(frozen=True)
class Basis:
    """Polynomials Q_0 = 1, Q_1, … with x·Q_k = a_k·Q_{k+1} + b_k·Q_k + c_k·Q_{k−1}.

    A polynomial is a sequence of coefficients, lowest first. Results are exact SymPy objects, and coefficients
    may hold free symbols.
    """

    name: str
    _step: Callable[..., Step] = field(repr=False)
    _parameters: tuple[Term, ...] = field(default=(), repr=False)
    _centre: Term = field(default=ZERO, repr=False)
    _half: Term = field(default=ONE, repr=False)

    @isolated
    def on(self, lower: NumberLike, upper: NumberLike) -> "Basis":
        """Return the basis Q_k(t), where t runs from −1 to 1 as x runs from lower to upper."""
        a, b = as_constant(lower, "the lower end"), as_constant(upper, "the upper end")
        if compare(a, b) >= 0:
            raise InputError(f"the interval from {a} to {b} is empty")
        centre, half = (a + b) / 2 + self._centre * (b - a) / 2, self._half * (b - a) / 2
        return replace(self, name=f"{self.name} on [{a}, {b}]", _centre=centre, _half=half)

    @isolated
    def recurrence(self, k: int) -> tuple["Expr", "Expr", "Expr"]:
        """Return (a_k, b_k, c_k)."""
        a, b, c = steps_in(self, checked_count("k", k, MAX_DEGREE, 0) + 1, for_users)[k]
        return a, b, c

    @isolated
    def polynomial(self, k: int) -> "Expr":
        """Return Q_k as an expression in x."""
        return self.evaluate(_unit(k), x)

    @isolated
    def evaluate(self, coefficients: NumbersLike, point: NumberLike) -> "Expr":
        """Return Σ c_k Q_k(point); the point may be a number or an expression."""
        series, where = _read(coefficients), as_expression(point, "the point", parameters=True, is_data=False)
        if where.symbols:
            value, ours = bridge().power_series(self.convert(series, MONOMIAL), where), for_users(x)
            return value.xreplace({ours: bridge().variable_of(point) or ours})
        (steps,), (series, (at,)), tidy = _in_one_field([self], len(series), series, [constant_value(where)])
        return for_users(tidy(sum(c * q for c, q in zip(series, values_at(steps, at, len(series)), strict=True))))

    @isolated
    def expand(self, polynomial: FunctionLike) -> tuple["Expr", ...]:
        """Return the coefficients of a polynomial in x."""
        terms = monomial_coefficients(as_formula(polynomial, "the polynomial", parameters=True))
        if terms is None:
            raise InputError(f"{excerpt(polynomial)} is not a polynomial in x of degree at most {MAX_DEGREE:,}")
        return MONOMIAL.convert(terms, self)

    @isolated
    def convert(self, coefficients: NumbersLike, to: "Basis") -> tuple["Expr", ...]:
        """Return the coefficients of the same polynomial in another basis."""
        series = _read(coefficients)
        if not isinstance(to, Basis):
            raise InputError(f"expected a basis such as bases.legendre, not {excerpt(to)}")
        (source, target), (series, one), tidy = _in_one_field([self, to], len(series) - 1, series, [ONE])
        return _trimmed(combination(series, multiples(source, target, one, tidy), tidy))

    @isolated
    def multiply(self, left: NumbersLike, right: NumbersLike) -> tuple["Expr", ...]:
        """Return the coefficients of a product."""
        short, long = sorted([_read(left), _read(right)], key=len)
        (steps,), (short, long), tidy = _in_one_field([self], len(short) + len(long) - 2, short, long)
        return _trimmed(combination(short, multiples(steps, steps, long, tidy), tidy))

    def product(self, j: int, k: int) -> dict[int, "Expr"]:
        """Return the non-zero c_m of Q_j·Q_k = Σ c_m Q_m.

        >>> from lebesgue_exact.bases import legendre
        >>> legendre.product(2, 3)
        {1: 9/35, 3: 4/15, 5: 10/21}
        """
        return {m: c for m, c in enumerate(self.multiply(_unit(j), _unit(k))) if c != 0}

    @isolated
    def divide(self, dividend: NumbersLike, divisor: NumbersLike) -> tuple[tuple["Expr", ...], tuple["Expr", ...]]:
        """Return (q, r) with dividend = q·divisor + r, and r of lower degree than the divisor."""
        top, bottom = (self.evaluate(part, x).as_poly(for_users(x)) for part in (dividend, divisor))
        if bottom.is_zero:
            raise InputError("cannot divide by the zero polynomial")
        quotient, remainder = (MONOMIAL.convert(part.all_coeffs()[::-1], self) for part in top.div(bottom))
        return quotient, remainder

    @isolated
    def derivative(self, coefficients: NumbersLike) -> tuple["Expr", ...]:
        """Return the coefficients of the derivative."""
        return MONOMIAL.convert([k * c for k, c in enumerate(self.convert(coefficients, MONOMIAL))][1:], self)


BasisLike: TypeAlias = Basis | str
MONOMIAL = Basis("monomial", monomial_step)


def steps_in(basis: Basis, count: int, field: Callable[[Exact], Scalar]) -> list[Step]:
    """Return the first steps of a basis, computed in the field that a function takes constants to."""
    centre, half, *parameters = map(field, (basis._centre, basis._half, *basis._parameters))
    steps = [tuple(map(field, basis._step(field(fmpq(k)), *parameters))) for k in range(count)]
    if (centre, half) == (0, 1):
        return steps
    return [(field(half * up), field(centre + half * same), field(half * down)) for up, same, down in steps]


def exact_steps(basis: Basis, count: int) -> list[Step]:
    """Return the first steps of a basis as exact constants."""
    return steps_in(basis, count, stored)


def real_steps(basis: Basis, count: int) -> list[Step]:
    """Return the first steps of a basis as rationals or balls."""
    steps = exact_steps(basis, count)
    if any(isinstance(entry, Term) and entry.symbols for step in steps for entry in step):
        raise InputError(f"the basis {basis.name} has free parameters; give them values")
    return [(real(up), real(same), real(down)) for up, same, down in steps]


def products_with(basis: Basis, k: int) -> list[tuple["Expr", ...]]:
    """Return the coefficients of Q_j·Q_k for each j ≤ k. One run of the recurrence gives them all."""
    (steps,), (member,), tidy = _in_one_field([basis], 2 * k, _unit(k))
    return list(map(_trimmed, itertools.islice(multiples(steps, steps, member, tidy), k + 1)))


def power_basis(centre: Term, half: Term) -> Basis:
    """Return the powers of t = (x − centre)/half."""
    return replace(MONOMIAL, _centre=centre, _half=half)


def _unit(k: int) -> list[Term]:
    return [ZERO] * checked_count("the index of a polynomial", k, MAX_DEGREE, 0) + [ONE]


def _read(coefficients: NumbersLike) -> list[Term]:
    if isinstance(coefficients, Mapping):  # as `product` returns them
        coefficients = [coefficients.get(k, 0) for k in range(len(_unit(max(coefficients, default=0))))]
    series = [as_constant(c, "a coefficient", parameters=True) for c in as_list(coefficients, "the coefficients")]
    return series or [ZERO]


def _trimmed(series: Series) -> tuple["Expr", ...]:
    kept = list(itertools.dropwhile(lambda c: c == 0, reversed(series)))
    return tuple(for_users(c) for c in reversed(kept)) or (for_users(0),)


def _in_one_field(bases: list[Basis], count: int, *series: list[Term]) -> tuple[list[list[Step]], list[Series], Tidy]:
    """Return steps and series over the rationals if all are rational, which is far quicker, or else over SymPy."""
    steps = [exact_steps(basis, count) for basis in bases]
    entries = itertools.chain(*series, *itertools.chain(*steps))
    if all(isinstance(stored(entry), fmpq) for entry in entries):
        return steps, [list(map(stored, part)) for part in series], as_is
    symbolic = [steps_in(basis, count, for_users) for basis in bases]
    return symbolic, [list(map(for_users, part)) for part in series], operator.methodcaller("factor")
