"""The moments of rational functions, by partial fractions.

For an irreducible q of degree d, only the first d moments of 1/q^m are new constants: Σ q_i·M_(k+i) is a moment of
1/q^(m−1). So every relation among the moments is one that algebra can see.
"""

import functools
import math
from collections.abc import Callable, Iterator

import sympy
from sympy import Expr, Poly, S

from ..expressions.bridge import evaluated, x
from ..measures.classical import Classical
from .integrals import Sequence, between, constant
from .kernels import real_part, times
from .roots import Constant, kept
from .signs import is_negative
from .symbols import parameters_of, surd
from .tidying import tidy
from .transforms import cauchy_transform, pole_variable

_HIGHEST_DEGREE = 24

# The first moments of 1/q^m, given q, m and the moments of 1/q^(m−1).
_First = Callable[[Poly, int, Sequence], Sequence | None]


def _terms(polynomial: Poly) -> Sequence:
    return list(polynomial.all_coeffs()[::-1])


def _partial_fractions(kernel: Expr) -> tuple[Poly, list[tuple[Poly, Poly, int]]] | None:
    """Return the whole part, and the numerator, the monic q and the power m of each fraction over q^m."""
    if not kernel.is_rational_function(x):
        return None
    top, bottom = sympy.parallel_poly_from_expr(sympy.fraction(sympy.together(kernel)), x, field=True)[0]
    if not 0 < bottom.degree() <= _HIGHEST_DEGREE:
        return None
    fractions = []
    for q, m in ((factor.monic(), m) for factor, m in bottom.factor_list()[1]):
        fractions.append(((top * bottom.quo(q**m).invert(q**m)).rem(q**m), q, m))
    return top.quo(bottom), fractions


def _moments(kernel: Expr, own: Callable[[int], Sequence], first: _First, count: int) -> Sequence | None:
    if (split := _partial_fractions(kernel)) is None:
        return None
    whole, fractions = split
    length = count + max(len(_terms(whole)), *(2 * m * q.degree() for _, q, m in fractions))
    plain = own(length)
    parts = [times(_terms(whole), plain, count)]
    for numerator, q, m in fractions:
        level, lower = plain, _terms(q)[:-1]
        for power in range(1, m + 1):
            if (found := first(q, power, level)) is None:
                return None
            raised = list(map(kept, found)) if q.degree() > 2 and power == 1 else found
            for k in range(count + numerator.degree() - len(lower) if power == m else length - len(lower)):
                raised.append(tidy(level[k] - sympy.Add(*map(sympy.Mul, lower, raised[k:]))))
            level = raised
        parts.append(times(_terms(numerator), level, count))
    return list(map(sympy.Add, *parts))


def rational(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """A rational function under dx, in logarithms and arc tangents of real numbers."""
    own = functools.partial(constant, S.One, lower, upper)
    return _moments(kernel, lambda length: own(length) or [], functools.partial(_flat, lower, upper), count)


def _flat(lower: Expr, upper: Expr, q: Poly, power: int, below: Sequence) -> Sequence | None:
    if power == 1:
        found = _simple(q, lower, upper)
        is_even = not any(_terms(q)[1::2]) and lower == -upper
        return found and [S.Zero if is_even and j % 2 else moment for j, moment in enumerate(found)]
    found = []
    for monomial in (Poly(x**j, x, domain=q.domain) for j in range(q.degree())):  # x^j = s·q + t·q′, then by parts
        t = (monomial * q.diff().invert(q)).rem(q)
        rest = (monomial - t * q.diff()).quo(q) + t.diff() * sympy.Rational(1, power - 1)
        boundary = between(t.as_expr() / q.as_expr() ** (power - 1), lower, upper) / (power - 1)
        found.append(times(_terms(rest), below, 1)[0] - boundary)
    return found


def _simple(q: Poly, lower: Expr, upper: Expr) -> Sequence | None:
    """Return ∫ x^j/q for j below the degree of q."""
    terms = _terms(q)
    if len(terms) == 2:
        return [_logarithm(q.as_expr(), lower, upper)]
    if len(terms) == 3:
        return _quadratic(terms[1], terms[0], lower, upper)
    if len(terms) == 5 and not any(terms[1::2]):
        return _biquadratic(terms[2], terms[0], lower, upper)
    return None if parameters_of(sympy.Tuple(*terms, lower, upper)) else _root_sums(q, lower, upper)


def _logarithm(monic: Expr, lower: Expr, upper: Expr) -> Expr:
    """Return [log|q|]. Where q is zero or infinite, only its sign is kept."""

    def value(end: Expr, inward: int) -> Expr:
        if end.is_infinite:
            return sympy.sign(end) ** sympy.degree(monic, x)
        return sympy.expand(monic.xreplace({x: end})) or inward * monic.diff(x).xreplace({x: end})

    ratio = value(upper, -1) / value(lower, 1)
    size = sympy.factor(ratio) if ratio.free_symbols else abs(sympy.radsimp(ratio))
    return -sympy.log(1 / size) if size.is_Pow and size.exp == -1 else sympy.log(size)


def _arc(argument: Expr, end: Expr) -> Expr:
    """Return the arc tangent of a function that rises like x."""
    return sympy.atan(end if end.is_infinite else sympy.expand_mul(argument.xreplace({x: end})))


def _quadratic(p: Expr, c: Expr, lower: Expr, upper: Expr) -> Sequence:
    """Return ∫ 1/q and ∫ x/q for q = x² + p·x + c."""
    if is_negative(discriminant := sympy.factor_terms(sympy.expand(p**2 / 4 - c))):
        argument = (x + p / 2) / (root := sympy.sqrt(-discriminant))
        first = (_arc(argument, upper) - _arc(argument, lower)) / root
    else:
        root = sympy.sqrt(discriminant)
        first = (_logarithm(x + p / 2 - root, lower, upper) - _logarithm(x + p / 2 + root, lower, upper)) / (2 * root)
    return [first, (_logarithm(x**2 + p * x + c, lower, upper) - p * first) / 2]


def _biquadratic(p: Expr, c: Expr, lower: Expr, upper: Expr) -> Sequence:
    """Return ∫ x^j/q for q = x⁴ + p·x² + c. The odd ones are those of a quadratic in x²."""
    odd = [moment / 2 for moment in _quadratic(p, c, lower**2, upper**2)]
    if not is_negative(discriminant := p**2 / 4 - c):
        a, b = (p / 2 + side * sympy.sqrt(discriminant) for side in (-1, 1))
        over_a, over_b = (_quadratic(S.Zero, shift, lower, upper)[0] / (b - a) for shift in (a, b))
        return [over_a - over_b, odd[0], b * over_b - a * over_a, odd[1]]
    m = sympy.sqrt(c)
    r2, s2 = 2 * m - p, 2 * m + p  # q = (x² + m)² − r²·x² = (x² − m)² + s²·x²

    def primitives(end: Expr) -> tuple[Expr, Expr]:
        """Return s and −r times those of (x² + m)/q and (x² − m)/q that are 0 at 0."""
        if end == 0 or end.is_infinite:
            return sympy.sign(end) * sympy.pi, S.Zero
        side, gap = -1 if is_negative(end) else 1, sympy.expand(end**2 - m)
        area = side * _area(r2 * end**2 / (end**2 + m) ** 2)
        if gap == 0 or gap.free_symbols:
            return side * sympy.pi / 2 + sympy.atan(gap / (surd(s2) * end)), area
        arc = sympy.atan(surd(s2 * end**2 / gap**2))
        return side * (arc if is_negative(gap) else sympy.pi - arc), area

    arc, area = (stop - start for start, stop in zip(primitives(lower), primitives(upper), strict=True))
    first = surd(1 / (4 * c * s2)) * arc + surd(1 / (4 * c * r2)) * area
    return [first, odd[0], surd(1 / (4 * s2)) * arc - surd(1 / (4 * r2)) * area, odd[1]]


def _area(square: Expr) -> Expr:
    """Return atanh √square, as a logarithm where that is as short."""
    logarithm = sympy.log(surd(1 / (1 - square)) + surd(square / (1 - square)))
    return min(logarithm, sympy.atanh(surd(square)), key=sympy.count_ops)


def _root_sums(q: Poly, lower: Expr, upper: Expr) -> Sequence | None:
    """Each root z gives z^j/q′(z)·log((upper − z)/(lower − z)). No segment subtends an angle of π at a root."""
    if lower.is_infinite or upper.is_infinite or not q.domain.is_QQ:
        return None
    z = sympy.Symbol("t")
    whole, logarithm = (
        sympy.PurePoly(q.clear_denoms(convert=True)[1].as_expr(z), z),
        sympy.log((z - upper) / (z - lower)),
    )
    residues = (z**j * whole.LC() / whole.diff().as_expr(z) for j in range(q.degree()))
    return [sympy.RootSum._new(whole, sympy.Lambda(z, residue * logarithm), auto=False) for residue in residues]


def under_weight(kernel: Expr, measure: Classical, own: Callable[[int], Sequence], count: int) -> Sequence | None:
    """A rational function under a classical weight, from its transform ∫ dμ/(x − z) at the poles."""
    return _moments(kernel, own, functools.partial(_by_residues, measure), count)


def _poles(q: Poly) -> Iterator[Expr]:
    terms = _terms(q)
    if len(terms) == 3 and parameters_of(q.as_expr()):
        side = -1 if is_negative(square := sympy.factor(terms[1] ** 2 / 4 - terms[0])) else 1
        yield from (-terms[1] / 2 + up * sympy.sqrt(side) * sympy.sqrt(side * square) for up in (-1, 1))
    elif len(terms) <= 3:
        yield from sympy.roots(q)
    elif (
        len(terms) == 5
        and not any(terms[1::2])
        and not parameters_of(q.as_expr())
        and is_negative(terms[2] ** 2 - 4 * terms[0])
    ):
        r, s = (surd(2 * sympy.sqrt(terms[0]) + side * terms[2]) for side in (-1, 1))
        yield from ((across * r + up * sympy.I * s) / 2 for across in (-1, 1) for up in (-1, 1))


def _by_residues(measure: Classical, q: Poly, power: int, below: Sequence) -> Sequence | None:
    """⟨x^j/q^m⟩ is the sum of the residues of z^j·C(z)/q(z)^m at the roots of q, where C is the transform."""
    z, poles = pole_variable, list(_poles(q))
    transforms = [cauchy_transform(measure, pole) for pole in poles]
    if not poles or None in transforms:
        return None

    def residue(j: int, pole: Expr, transform: Expr) -> Expr:
        others = sympy.Mul(*[(z - other) ** power for other in poles if other != pole])
        value = (z**j * transform / others).diff(z, power - 1).xreplace({z: pole}) / math.factorial(power - 1)
        roots = (root for root in value.atoms(sympy.Pow) if root.free_symbols and not root.exp.is_Integer)
        return value.xreplace({root: sympy.together(root.base) ** root.exp for root in roots})

    is_even = measure.is_symmetric and evaluated(measure.frame.centre) == 0 and not any(_terms(q)[1::2])
    found = [
        S.Zero if is_even and j % 2 else real_part(sympy.Add(*map(functools.partial(residue, j), poles, transforms)))
        for j in range(q.degree())
    ]
    # Multiplied out, the sines and cosines beside Ci and Si would hide sin² + cos² = 1.
    return [Constant(tidy(m)) if power == 1 and m.has(sympy.Ci) and not m.free_symbols else m for m in found]
