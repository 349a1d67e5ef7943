"""Exact real algebra: sums, products and powers in a normal form.

A Term is a formula that we derived, where a Tree is one that the user wrote. Every rule here is an identity of real
numbers **wherever its operands are defined**, and none asks for a sign that the shape does not show. A result may be
defined in more places than its operands, as x/x = 1 is, so `meaning.py` checks each step before it comes here.
"""

import functools
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from ..errors import InputError
from .tree import Tree

Operand: TypeAlias = "Term | fmpq | int"

_MOST_POWER_BITS = 1 << 18  # a longer power of a rational is left as a power
_SMALL_PRIMES = [p for p in map(fmpz, range(2, 1000)) if p.is_prime()]
_POSITIVE_CONSTANTS = ("pi", "E", "EulerGamma", "Catalan")


class Undefined(InputError):
    """An operation has no finite real value."""


class Name(NamedTuple):
    """What a symbol holds. `owner` is the caller's SymPy symbol, if it came as one, or a mark of our own."""

    text: str
    owner: Hashable = None

    def __str__(self) -> str:
        return self.text


class Term(Tree):
    """A tree in normal form. Like terms and like powers are collected, and exp(z) is the power E^z."""

    __slots__ = ()
    is_normal = True
    args: tuple["Term", ...]

    def __add__(self, other: Operand) -> "Term":
        return add(self, other)

    def __sub__(self, other: Operand) -> "Term":
        return add(self, -other)

    def __rsub__(self, other: Operand) -> "Term":
        return add(other, -self)

    def __neg__(self) -> "Term":
        return multiply(-1, self)

    def __mul__(self, other: Operand) -> "Term":
        return multiply(self, other)

    def __truediv__(self, other: Operand) -> "Term":
        return multiply(self, power(other, -1))

    def __rtruediv__(self, other: Operand) -> "Term":
        return multiply(other, power(self, -1))

    def __pow__(self, other: Operand) -> "Term":
        return power(self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        return self is not ZERO

    @property
    def is_rational(self) -> bool:
        """Whether it is written as a rational number, which is then its `value`."""
        return self.op == "number"

    @property
    def is_integer(self) -> bool:
        """Whether it is written as a whole number."""
        return self.op == "number" and bool(self.value.q == 1)

    @property
    def is_infinite(self) -> bool:
        """Whether it is ∞ or −∞. These stand for the ends of intervals, and take part in no arithmetic."""
        return self is INFINITY or self is MINUS_INFINITY

    @property
    def is_plainly_positive(self) -> bool:
        """Whether it is built from positive constants by steps that keep the sign."""
        if self.op == "number":
            return bool(self.value > 0)
        if self.op in ("+", "*", "gamma"):
            return all(part.is_plainly_positive for part in self.args)
        return self.args[0].is_plainly_positive if self.op == "^" else self.op in _POSITIVE_CONSTANTS

    @property
    def has_minus_sign(self) -> bool:
        """True for exactly one of z and −z, unless they are zero. It says nothing about their values."""
        return bool(self.terms[0].split()[0] < 0)

    @property
    def terms(self) -> tuple["Term", ...]:
        """The terms of a sum; anything else is its own only term."""
        return self.args if self.op == "+" else (self,)

    @property
    def factors(self) -> tuple["Term", ...]:
        """The factors of a product; anything else is its own only factor."""
        return self.args if self.op == "*" else (self,)

    def as_power(self) -> tuple["Term", "Term"]:
        """Return the base and the exponent, which is 1 for what is not a power."""
        return (self.args[0], self.args[1]) if self.op == "^" else (self, ONE)

    def split(self) -> tuple[fmpq, "Term"]:
        """Return the rational coefficient, and what it multiplies."""
        if self.op == "number":
            return self.value, ONE
        if self.op == "*" and self.args[0].op == "number":
            return self.args[0].value, self.args[1] if len(self.args) == 2 else Term("*", *self.args[1:])
        return ONE.value, self


def term(value: Operand) -> Term:
    """Return a rational as a Term, and a Term as it is."""
    return value if isinstance(value, Term) else Term("number", value=fmpq(value))


def symbol(text: str, owner: Hashable = None) -> Term:
    """Return a real variable or parameter."""
    return Term("symbol", value=Name(text, owner))


def add(*operands: Operand) -> Term:
    """Return a sum, with like terms collected and its rational part last."""
    coefficients: dict[Term, fmpq] = defaultdict(fmpq)
    for operand in operands:
        for part in term(operand).terms:
            coefficient, monomial = part.split()
            coefficients[monomial] += coefficient
    order = sorted(coefficients, key=lambda monomial: (monomial is ONE, monomial.rank))
    parts = [_scaled(coefficients[monomial], monomial) for monomial in order if coefficients[monomial]]
    return Term("+", *parts) if len(parts) > 1 else parts[0] if parts else ZERO


def _scaled(coefficient: fmpq, monomial: Term) -> Term:
    if monomial is ONE:
        return term(coefficient)
    return monomial if coefficient == 1 else Term("*", term(coefficient), *monomial.factors)


def multiply(*operands: Operand) -> Term:
    """Return a product, with b^p·b^q as b^(p+q). A rational times a sum is multiplied out."""
    coefficient, groups = fmpq(1), defaultdict[Term, list[Term]](list)
    for operand in operands:
        if not isinstance(operand, Term):
            coefficient *= operand
            continue
        for factor in operand.factors:
            if factor.op == "number":
                coefficient *= factor.value
            else:
                groups[factor.as_power()[0]].append(factor)
    if coefficient == 0 or not groups:
        return term(coefficient)
    if any(len(group) > 1 for group in groups.values()):
        return multiply(coefficient, *[_merged(base, group) for base, group in groups.items()])
    factors = sorted((group[0] for group in groups.values()), key=lambda factor: factor.rank)
    if len(factors) > 1:
        return _scaled(coefficient, Term("*", *factors))
    if factors[0].op == "+" and coefficient != 1:
        return add(*[multiply(coefficient, part) for part in factors[0].args])
    return _scaled(coefficient, factors[0])


def _merged(base: Term, powers: list[Term]) -> Term:
    return powers[0] if len(powers) == 1 else power(base, add(*[factor.as_power()[1] for factor in powers]))


def power(lower: Operand, upper: Operand) -> Term:
    """Return a real power: a negative base needs a whole exponent, and 0^0 is 1."""
    base, exponent = term(lower), term(upper)
    if exponent is ZERO or base is ONE:
        return ONE
    if exponent is ONE:
        return base
    if base.is_rational and exponent.is_rational:
        return _rational_power(base.value, exponent.value)
    if base is E:
        return _exponential(exponent)
    if base.op == "^":
        inner, first = base.args
        # (b^p)^q = b^(pq) fails only where b < 0 < b^p, as in √(b²).
        is_never_even = first.is_rational and (first.value / 2).q != 1
        if exponent.is_integer or inner.is_plainly_positive or (is_never_even and exponent.is_rational):
            return power(inner, first * exponent)
    if base.op == "*":
        return _power_of_product(base, exponent)
    return Term("^", base, exponent)


def _power_of_product(base: Term, exponent: Term) -> Term:
    if exponent.is_integer:
        return multiply(*[power(factor, exponent) for factor in base.args])
    coefficient, monomial = base.split()
    positive = [factor for factor in monomial.factors if factor.is_plainly_positive]
    if not positive and abs(coefficient) == 1:
        return Term("^", base, exponent)
    rest = multiply(coefficient / abs(coefficient), *[factor for factor in monomial.factors if factor not in positive])
    return multiply(*[power(factor, exponent) for factor in (term(abs(coefficient)), *positive, rest)])


def _exponential(exponent: Term) -> Term:
    """Write exp(c·log b + z) as b^c·exp(z), for a rational c."""
    logarithms = [part for part in exponent.terms if part.split()[1].op == "log"]
    if not logarithms:
        return Term("^", E, exponent)
    powers = [power(logarithm.args[0], coefficient) for coefficient, logarithm in map(Term.split, logarithms)]
    return multiply(*powers, power(E, exponent - add(*logarithms)))


def _rational_power(base: fmpq, exponent: fmpq) -> Term:
    """Write a radical as a rational times powers of primes with exponents between 0 and 1, so that it is unique."""
    if base == 0 and exponent > 0:
        return ZERO
    if base == 0 or (base < 0 and exponent.q != 1):
        raise Undefined(f"({base})**({exponent}) is undefined among the real numbers")
    if base == -1:
        return term(-1 if exponent.p % 2 else 1)
    if exponent.q == 1:
        is_short = base.height_bits() * abs(exponent) <= _MOST_POWER_BITS or exponent == -1
        return term(base**exponent.p) if is_short else Term("^", term(base), term(exponent))
    rational, radicals = fmpq(1), []
    for prime, count in prime_factors(base):
        share = count * exponent
        whole = share.floor() if prime.bit_length() * abs(share) <= _MOST_POWER_BITS else 0
        rational *= fmpq(prime) ** whole
        radicals += [Term("^", term(fmpq(prime)), term(share - whole))] * (share != whole)
    return multiply(rational, *radicals)


@functools.lru_cache(maxsize=1024)
def prime_factors(value: fmpq) -> list[tuple[fmpz, int]]:
    """Return the factors of a positive rational with their exponents. One that is hard to split is left whole."""
    return [*_whole_factors(value.p), *[(prime, -count) for prime, count in _whole_factors(value.q)]]


def _whole_factors(rest: fmpz) -> list[tuple[fmpz, int]]:
    found = []
    for prime in _SMALL_PRIMES if rest.bit_length() > 64 else ():
        count = 0
        while rest % prime == 0:
            rest, count = rest // prime, count + 1
        found += [(prime, count)] * (count > 0)
    if rest.bit_length() <= 64:
        return found + [(prime, int(count)) for prime, count in rest.factor()]
    count = next((k for k in (12, 6, 5, 4, 3, 2) if rest.root(k) ** k == rest), 1)
    return [*found, (rest.root(count), count)]


def rising(first: Operand, count: int) -> Term:
    """Return first·(first + 1)⋯(first + count − 1)."""
    start = term(first)
    return multiply(*[start.value + k if start.is_rational else start + k for k in range(count)])


ZERO, ONE, HALF = term(0), term(1), term(fmpq(1, 2))
PI, E, INFINITY = Term("pi"), Term("E"), Term("oo")
MINUS_INFINITY = -INFINITY
x = symbol("x")
VARIABLES = (x, symbol("y"), symbol("z"))
