"""How the roots of a factor, and functions of them, are written.

The roots are first mapped, z = centre + scale·u, so that the polynomial of u is rational wherever it can be. Then the
first row of `_FORMS` that fits that polynomial writes u.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly
from sympy import Expr, S

from ..expressions.bridge import to_sympy
from .factors import Factor
from .field import Field, Polynomial, Ratio
from .roots import Constant, LargeRoot, NodeRoot, held, seems_zero
from .symbols import flattened, merged, outside, parameters_of, sign_of

_LONGEST_RADICAL = 400  # characters
_MOST_OPERATIONS = 150  # of a value that is worth expanding


class Standard(NamedTuple):
    """A factor in u, where z = centre + scale·u. `square` is scale², and `root` the scale if the field holds it."""

    centre: Ratio
    square: Ratio
    root: Ratio | None
    monic: Polynomial

    @property
    def is_rational(self) -> bool:
        """Whether the polynomial of u is."""
        return all(c.is_rational for c in self.monic)

    def power(self, k: int) -> Ratio:
        """Return scale^k, or scale^(k−1) if k is odd and the field does not hold the scale."""
        return self.root**k if self.root else self.square ** (k // 2)


def _standard(factor: Factor, half: Ratio | None) -> Standard:
    """The variance of the roots holds scale². A scale that is a multiple of `half` an interval is made that."""
    field, degree = factor.field, factor.degree
    if degree > 4 and (second := factor.centred(2)) and not (factor.centred(4) / second**2).is_rational:
        return Standard(field.zero, field.one, field.one, factor.monic)  # no map makes it rational, and any is costly
    centred = factor.moved(factor.monic, factor.mean)
    plain = Standard(factor.mean, field.one, field.one, centred)
    if degree == 1 or plain.is_rational or not centred[-3]:
        return plain
    square = field.common_factor([centred[-3]])
    root = field.square_root(square)
    if root and half and (half / root).is_rational:
        root, square = half, half * half
    scaled = plain._replace(square=square, root=root)
    if root is None and (degree == 2 or any(centred[-2::-2])):
        return plain
    scaled = scaled._replace(monic=[c / scaled.power(degree - k) for k, c in enumerate(centred)])
    return scaled if scaled.is_rational else plain


def square_root(field: Field, value: Ratio, size: Callable[[Expr], Expr] = lambda factor: factor) -> Expr:
    """Return a square root with its square factors drawn out.

    It is the positive one if there are no parameters, or if `size` gives the absolute value of a factor that has some.
    """
    if value.is_rational:
        return sympy.sqrt(field.expression(value))
    content, factors = field.factored(value)
    # With parameters or sums, √(a/b) reads better than √(a·b)/b.
    halves = [math.trunc(power / 2) if parameters_of(base) or base.is_Add else power // 2 for base, power in factors]
    inside = sympy.Mul(*[base ** (power - 2 * half) for (base, power), half in zip(factors, halves, strict=True)])
    number, rest = sympy.sqrt(abs(content)).as_coeff_Mul()
    drawn = [(base, half) for (base, _), half in zip(factors, halves, strict=True) if half]
    sizes = [
        (size(base) if parameters_of(base) else sign_of(base) * base) ** half if half % 2 else base**half
        for base, half in drawn
    ]
    return sympy.Mul(number, *sizes, sympy.sqrt(sympy.sign(content) * rest**2 * inside))


def neat(value: Expr) -> Expr:
    """Return the shortest of a value and its expansions, over one denominator."""
    if value.is_Rational or sympy.count_ops(value) > _MOST_OPERATIONS:
        return value
    is_algebraic = not value.atoms(sympy.Symbol, sympy.Function, sympy.NumberSymbol)
    has_divisor = any(power.exp < 0 and power.base.is_Add for power in value.atoms(sympy.Pow) if power.exp.is_Integer)
    flat = [
        sympy.expand(value) if is_algebraic else flattened(value),
        *([sympy.expand(sympy.radsimp(value))] if is_algebraic and has_divisor else []),
    ]
    return min([*(sympy.factor_terms(form, clear=True) for form in flat), *flat, value], key=_width)


def _width(value: Expr) -> int:
    short = value.xreplace(dict.fromkeys(value.atoms(Constant), sympy.Dummy("c")))
    return len(str(short).replace("(", "").replace(")", "").replace("sqrt", ""))


def _gathered(value: Expr) -> Expr:
    """Draw out of a sum a factor that its terms share, unless it is a mere number."""
    drawn = outside(sympy.factor_terms, value) if value.is_Add else value
    return drawn if drawn.is_Mul and len(drawn.as_coeff_Mul()[1].as_ordered_factors()) > 1 else value


def _sum_of_powers(terms: Sequence[Expr], point: Expr) -> Expr:
    return sympy.Add(*[c * point**k for k, c in enumerate(terms)])


class Form(ABC):
    """The roots of a factor in one way of writing them."""

    def __init__(self, factor: Factor, standard: Standard) -> None:
        self.factor, self.standard, self.field = factor, standard, factor.field

    @functools.cached_property
    def scale(self) -> Expr:
        """dz/du."""
        root = self.standard.root
        return self.field.expression(root) if root else square_root(self.field, self.standard.square)

    def _mapped(self, u: Expr) -> Expr:
        root = self.standard.root
        return self.field.expression(self.standard.centre) + (
            self.field.expression(root, u) if root else self.scale * u
        )

    @property
    @abstractmethod
    def roots(self) -> list[Expr]:
        """The roots, ascending if there are no parameters; none if this form does not fit."""

    @abstractmethod
    def _at(self, terms: Polynomial) -> list[Expr]:
        """Return the values of a polynomial in u."""

    def _parts(self, value: Ratio) -> list[tuple[Expr, Polynomial]]:
        """Return a function of the root as a sum of constants times polynomials in u."""
        field, standard = self.field, self.standard
        terms = [c * standard.power(k) for k, c in enumerate(self.factor.reduced(value, standard.centre))]
        parts = [(S.One, terms)]
        if standard.root is None:
            parts = [(self.scale**odd, [c * int(k % 2 == odd) for k, c in enumerate(terms)]) for odd in (0, 1)]
        found = [(outer, field.common_factor(part), part) for outer, part in parts if any(part)]
        return [(outer * field.expression(common), [c / common for c in part]) for outer, common, part in found]

    def at(self, value: Ratio) -> list[Expr]:
        """Return a function's value at each root."""
        columns = [[_times(outer, inner) for inner in self._at(terms)] for outer, terms in self._parts(value)]
        return [sympy.Add(*[column[k] for column in columns]) for k in range(self.factor.degree)]

    def possible_zeros(self, value: Ratio) -> list[int]:
        """Return the places of the roots where a function is zero by algebra, or may be through a relation: √2² = 2."""
        field, places = self.field, list(range(self.factor.degree))
        if self.factor.annuls(value):
            return places
        if self.factor.is_rational and not any(value.top.degrees()[1:]):
            return []  # among the rationals, algebra sees every relation
        top = field.written(value.top)
        return [k for k in places if seems_zero(held(top, field.variables[0], self.roots[k]), field.values)]

    def function(self, value: Ratio) -> Expr:
        """Return a function of the root, in z: a polynomial if that is possible at a modest length."""
        return _sum_of_powers(list(map(self.field.expression, self.factor.reduced(value))), self.field.variables[0])


def _times(outer: Expr, inner: Expr) -> Expr:
    """SymPy would multiply out even 1·(a + b)/2."""
    return inner if outer == 1 else merged(outer, inner)


class Single(Form):
    """The root of a linear factor."""

    @property
    def roots(self) -> list[Expr]:
        return self._at([self.factor.mean]) if self.factor.degree == 1 else []

    def _at(self, terms: Polynomial) -> list[Expr]:
        value = self.field.expression(terms[0])
        has_radicals = any(power.base.is_Rational for power in value.atoms(sympy.Pow))
        return [neat(value) if has_radicals else value]

    def at(self, value: Ratio) -> list[Expr]:
        return self._at(self.factor.reduced(value) or [self.field.zero])


class Radicals(Form):
    """Square roots: for degree 2, or 4 if the roots come in pairs about their mean."""

    @functools.cached_property
    def _offsets(self) -> list[Expr]:
        field, c = self.field, self.standard.monic
        if self.factor.degree not in (2, 4) or c[1] or _length(c) > _LONGEST_RADICAL:
            return []
        if self.factor.degree == 2:
            offsets = [square_root(field, -c[0])]
        else:
            middle, spread = field.expression(-c[2] / 2), square_root(field, c[2] * c[2] / 4 - c[0])
            # √(5/9 − r) reads better as √(5 − 9r)/3.
            unit = sympy.sqrt(middle.q).as_coeff_Mul()[0] if middle.is_Rational else S.One
            offsets = [sympy.sqrt(sympy.expand_mul((middle + side * spread) * unit**2)) / unit for side in (-1, 1)]
        is_short = _width(offsets[0]) < _LONGEST_RADICAL
        return [*(-offset for offset in reversed(offsets)), *offsets] if is_short else []

    @functools.cached_property
    def roots(self) -> list[Expr]:
        return [_gathered(self._mapped(offset)) for offset in self._offsets]

    def _at(self, terms: Polynomial) -> list[Expr]:
        written = list(map(self.field.expression, terms))
        values = [_sum_of_powers(written, offset) for offset in self._offsets]
        if len(terms) == 2 == self.factor.degree and not self.standard.is_rational:  # b·√d may be shorter as b·d/√d
            slope = -terms[1] * self.standard.monic[0]
            forms = ([self.field.expression(terms[1], u), self.field.expression(slope, 1 / u)] for u in self._offsets)
            return [_gathered(written[0] + min(pair, key=_width)) for pair in forms]
        return list(map(neat, values))


def _length(polynomial: Polynomial) -> int:
    parts = (part for ratio in polynomial for part in (ratio.top, ratio.bottom))
    return sum(int(c.height_bits()) // 8 + 2 for part in parts for c in part.coeffs())


class Cosines(Form):
    """u = shift + stretch·cos(2πk/m), for all k that are prime to m. Beyond degree 2 that beats any radical."""

    @functools.cached_property
    def _match(self) -> tuple[fmpq_poly, list[fmpq]]:
        """Return u as a line in the cosine, and the angles over π, descending."""
        degree = self.factor.degree
        if degree > 2 and self.standard.is_rational and self.standard.root:
            own = fmpq_poly([c.rational for c in self.standard.monic])
            for m in (m for m in range(7, 12 * degree) if fmpz(m).euler_phi() == 2 * degree):
                if line := _line_onto(fmpq_poly(fmpz_poly.cos_minpoly(m))(fmpq_poly([0, 2])), own):
                    return line, [fmpq(2 * k, m) for k in range(m // 2, 0, -1) if math.gcd(k, m) == 1]
        return fmpq_poly(), []

    @property
    def roots(self) -> list[Expr]:
        (line, angles), field = self._match, self.field
        scale = self.standard.power(1)
        centre = field.expression(self.standard.centre + scale * field.number(line[0]))
        return [centre + field.expression(scale * field.number(line[1]), _cosine(angle)) for angle in angles]

    def _at(self, terms: Polynomial) -> list[Expr]:
        (line, angles), field = self._match, self.field
        terms = field.coefficients(field.at(terms, field.in_z(list(map(field.number, line.coeffs())))))
        waves = list(map(field.expression, _in_chebyshev(field, terms)))
        if len(terms) == 3 and not terms[1] and not terms[0] + terms[2]:  # the weights of Chebyshev's second kind
            sines = [sympy.sin(sympy.pi * to_sympy(min(angle, 1 - angle)), evaluate=False) for angle in angles]
            return [field.expression(terms[0]) * sine**2 for sine in sines]
        sums = [sympy.Add(*[c * _cosine(k * angle) for k, c in enumerate(waves)]) for angle in angles]
        return list(map(_over_one_denominator, sums))


def _over_one_denominator(value: Expr) -> Expr:
    """`factor_terms` would evaluate the cosines."""
    content, rest = value.primitive() if value.is_Add else (S.One, value)
    return rest if content == 1 else sympy.Mul(content, rest, evaluate=False)


def _line_onto(source: fmpq_poly, centred: fmpq_poly) -> fmpq_poly | None:
    """Return the rising rational line that takes the roots of one polynomial to those of another, whose mean is 0."""
    degree = source.degree()
    mean = -source[degree - 1] / source[degree] / degree
    square = centred[degree - 2] * source[degree] / source(fmpq_poly([mean, 1]))[degree - 2]
    if not (square > 0 and square.p.is_square() and square.q.is_square()):
        return None
    line = fmpq_poly([-mean, 1]) * fmpq(square.p.isqrt(), square.q.isqrt())
    return None if centred(line) % source else line


def _cosine(turn: fmpq) -> Expr:
    """Return cos(π·turn) with an acute angle, unevaluated unless one square root gives it."""
    angle = abs((to_sympy(turn) + 1) % 2 - 1)
    if angle.q <= 6:
        return sympy.cos(sympy.pi * angle)
    acute = sympy.cos(sympy.pi * min(angle, 1 - angle), evaluate=False)
    return acute if angle < S.Half else -acute


def _in_chebyshev(field: Field, terms: Polynomial) -> Polynomial:
    """Return the coefficients of the cos kθ in a polynomial of cos θ."""
    found = [field.zero] * len(terms)
    for k, c in enumerate(terms):
        for j in range(k + 1) if c else ():
            found[abs(k - 2 * j)] += c * field.number(fmpq(math.comb(k, j), 2**k))
    return found


class Indexed(Form):
    """Roots by their places from the left: a CRootOf if the polynomial of u is rational, and a NodeRoot if not."""

    def __init__(self, factor: Factor, standard: Standard) -> None:
        field, root = factor.field, standard.root
        if not standard.is_rational or factor.is_rational:
            standard = Standard(field.zero, field.one, field.one, factor.monic)
        elif root and (offset := standard.centre / root).is_rational and any(standard.monic[-2::-2]):
            standard = standard._replace(centre=field.zero, monic=factor.moved(standard.monic, -offset))
        super().__init__(factor, standard)

    @functools.cached_property
    def coefficients(self) -> list[Expr]:
        """Those of the polynomial of u, without denominators."""
        if not self.standard.is_rational:
            return list(map(self.field.expression, self.factor.whole))
        return [sympy.Integer(int(c)) for c in fmpq_poly([c.rational for c in self.standard.monic]).numer().coeffs()]

    @functools.cached_property
    def _places(self) -> list[Expr]:
        whole, degree = self.coefficients, self.factor.degree
        if not self.standard.is_rational:
            return [NodeRoot(k, *whole) for k in range(degree)]
        polynomial = sympy.PurePoly([int(c) for c in reversed(whole)], self.field.variables[0])
        kind = LargeRoot if max(map(abs, whole)) >= 2**64 or degree > 12 else sympy.CRootOf
        # The public constructor would try to factor the coefficients, which may have thousands of digits.
        return [kind._new(polynomial, k) for k in range(degree)]

    @property
    def mapping(self) -> Expr:
        """z in terms of u, for which the symbol z stands."""
        return self._mapped(self.field.variables[0])

    @property
    def roots(self) -> list[Expr]:
        return self._at_places(self.mapping)

    def _at_places(self, function: Expr) -> list[Expr]:
        return [held(function, self.field.variables[0], place) for place in self._places]

    def _at(self, terms: Polynomial) -> list[Expr]:
        return [_sum_of_powers(list(map(self.field.expression, terms)), self.field.variables[0])]

    def in_u(self, value: Ratio) -> Expr:
        """Return a function of the root in terms of u, for which the symbol z stands."""
        if not self.standard.is_rational:
            return self.function(value)
        return sympy.Add(*[_times(outer, self._at(terms)[0]) for outer, terms in self._parts(value)])

    def at(self, value: Ratio) -> list[Expr]:
        return self._at_places(self.in_u(value))

    def function(self, value: Ratio) -> Expr:
        if self.factor.annuls(value):
            return S.Zero
        return super().function(value) if self.standard.is_rational else self.field.expression(value)


_FORMS: tuple[type[Form], ...] = (Single, Cosines, Radicals, Indexed)


def form_of(factor: Factor, half: Ratio | None = None) -> Form:
    """Return the best way to write the roots. `half` is half the length of an interval that they may be spread over."""
    standard = _standard(factor, half)
    return next(form for form in (kind(factor, standard) for kind in _FORMS) if form.roots)
