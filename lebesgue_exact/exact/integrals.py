"""Tables of integrals ∫ x^k·g dx. Each entry returns the moments for k < count, or None if it does not apply.

A result may hold the imaginary unit in a way that cancels in the sum of all terms of a real function.
Where one term diverges at an end, as exp(x)/x does at 0, it is given its finite part: log|x − end| counts as 0 there,
and so does all that grows at infinity. Those parts cancel too if the whole converges, which the enclosures decide.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr, S

from ..expressions.bridge import x
from .signs import is_negative, is_usually_negative
from .symbols import degree_of, polynomial_terms
from .tidying import in_x, tidy

Sequence = list[Expr]


def line_of(expr: Expr) -> tuple[Expr, Expr] | None:
    """Return (a, b) if the expression is a·x + b."""
    return (expr.diff(x), expr.xreplace({x: S.Zero})) if degree_of(expr) == 1 and expr.diff(x) != 0 else None


def exponent_terms(kernel: Expr) -> Sequence | None:
    """Return the coefficients of q if a product of exponentials is exp(q(x))."""
    parts = [factor.as_base_exp() for factor in sympy.Mul.make_args(kernel)]
    if any(base.has(x) for base, _ in parts):
        return None
    return polynomial_terms(sympy.expand(sympy.Add(*[power * sympy.log(base) for base, power in parts])))


def exponent_line(kernel: Expr) -> tuple[Expr, Expr] | None:
    """Return (a, b) if a product of exponentials is exp(a·x + b)."""
    terms = exponent_terms(kernel) or []
    return (terms[1], terms[0]) if len(terms) == 2 else None


def inverse(number: Expr) -> Expr:
    """Return 1/number, with its real and imaginary parts apart."""
    return sympy.radsimp(1 / number).expand(complex=number.is_number)


def _finite_part(function: Expr, end: Expr, inward: int) -> Expr:
    if function.func in (sympy.log, sympy.Ei, sympy.Ci):
        inner, t = function.args[0], sympy.Dummy("t", positive=True)
        at_end = sympy.expand(inner.xreplace({x: end}))
        if at_end == 0 or (at_end == sympy.zoo and function.func is sympy.log):
            near = inner.xreplace({x: end + inward * t})
            lead = sympy.cancel(near).leadterm(t)[0] if near.is_rational_function(t) else near.diff(t).subs(t, 0)
            return sympy.log(lead) if function.func is sympy.log else sympy.EulerGamma + sympy.log(abs(lead))
    if function.func is sympy.atan and (flipped := 1 / function.args[0]).xreplace({x: end}) == 0:
        return inward * sympy.sign(flipped.diff(x).xreplace({x: end})) * sympy.pi / 2  # the limit at a simple pole
    return function.xreplace({x: end})


def between(function: Expr, lower: Expr, upper: Expr, factor: Expr = S.One) -> Expr:
    """Return [function·factor] from one end to the other. The factor may be a logarithm that is infinite there."""
    ends = [(end, side) for end, side in ((lower, -1), (upper, 1)) if not end.is_infinite]
    return sympy.Add(*[side * function.xreplace({x: end}) * _finite_part(factor, end, -side) for end, side in ends])


def constant(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """1."""
    return [between(x**k, lower, upper) / k for k in range(1, count + 1)] if kernel == 1 else None


def exponential(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """exp(a·x + b), with a complex, by parts."""
    if not (line := exponent_line(kernel)):
        return None
    moments, scale = [S.Zero], inverse(line[0])
    for k in range(count):
        boundary = between(x**k * sympy.exp(line[0] * x + line[1]), lower, upper)
        moments.append(tidy((boundary - k * moments[-1]) * scale))
    return moments[1:]


def gaussian(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """exp(a·x² + b·x + c): 2a·M_(k+1) + b·M_k + k·M_(k−1) = [x^k·kernel], from an error function or Fresnel's."""
    if len(terms := exponent_terms(kernel) or []) != 3:
        return None
    (c, b, a), t = terms, sympy.Dummy("t", real=True)
    centre, (real, imaginary) = -b / (2 * a), a.as_real_imag()
    if imaginary == 0:
        decays = lower.is_infinite or upper.is_infinite or is_usually_negative(a)
        size = sympy.sqrt(-a if decays else a)
        primitive = sympy.sqrt(sympy.pi) / (2 * size) * (sympy.erf if decays else sympy.erfi)(size * t)
    elif real == 0:
        side = -1 if is_usually_negative(imaginary) else 1
        size = sympy.sqrt(2 * side * imaginary / sympy.pi)
        primitive = (sympy.fresnelc(size * t) + side * sympy.I * sympy.fresnels(size * t)) / size
    else:
        return None
    if centre.has(sympy.I) and not (lower.is_infinite and upper.is_infinite):
        return None
    start, stop = (_at(primitive, t, end if end.is_infinite else end - centre) for end in (lower, upper))
    moments = [S.Zero, sympy.exp(sympy.expand(c + b * centre / 2)) * (stop - start)]
    for k in range(count - 1):
        boundary = between(x**k * sympy.exp(a * x**2 + b * x + c), lower, upper)
        moments.append(tidy((boundary - b * moments[-1] - k * moments[-2]) * inverse(2 * a)))
    return moments[1:]


def _at(function: Expr, t: Expr, point: Expr) -> Expr:
    """At infinity, the argument of each function is taken to be a positive multiple of t."""
    if not point.is_infinite:
        return function.xreplace({t: point})
    return function.xreplace({call: call.func(point) for call in function.atoms(sympy.Function) if call.has(t)})


def exponential_over_line(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """exp(a·x + b)/(x − z) for a real or imaginary a, by Ei or by Ci and Si."""
    divisor = 1 / sympy.Mul(*[factor for factor in sympy.Mul.make_args(kernel) if factor.as_base_exp()[0].has(x)])
    if not (line := line_of(divisor)) or not (rise := exponent_line(kernel * divisor)):
        return None
    (a, b), pole = rise, -line[1] / line[0]
    real, imaginary = a.as_real_imag()
    if real != 0 != imaginary:
        return None

    def primitive(end: Expr) -> Expr:
        if end.is_infinite:
            return sympy.I * sympy.sign(end * imaginary) * sympy.pi / 2 if real == 0 else S.Zero
        if (distance := sympy.expand(end - pole)) == 0:
            return sympy.EulerGamma + sympy.log(abs(a))
        if imaginary == 0:
            return sympy.Ei(a * distance)
        return sympy.Ci(abs(imaginary * distance)) + sympy.I * sympy.Si(imaginary * distance)

    moments = [sympy.exp(sympy.expand(a * pole + b)) * (primitive(upper) - primitive(lower))]
    for plain in exponential(kernel * divisor, lower, upper, count - 1) or []:
        moments.append(tidy(plain + pole * moments[-1]))
    return [moment / line[0] for moment in moments]


def _odd(function: Callable[[Expr], Expr], argument: Expr) -> Expr:
    return -function(-argument) if is_usually_negative(argument) else function(argument)


def root_of_quadratic(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """q^(m − 1/2) for a quadratic q, from [x^k·√q] = ∫ (k·x^(k−1)·q + x^k·q′/2)/√q and an inverse sine."""
    pairs = [factor.as_base_exp() for factor in sympy.Mul.make_args(kernel)]
    if not all((power + S.Half).is_Integer and power >= -S.Half for _, power in pairs):
        return None
    q, whole = sympy.Mul(*[base for base, _ in pairs]), sympy.Mul(*[base ** (power + S.Half) for base, power in pairs])
    if len(terms := polynomial_terms(q) or []) != 3 or lower.is_infinite or upper.is_infinite:
        return None
    (c, b, a), multiples = terms, polynomial_terms(whole) or []
    slope, discriminant = 2 * a * x + b, b**2 - 4 * a * c
    if is_negative(a):
        first = -between(sympy.asin(slope / sympy.sqrt(discriminant)), lower, upper) / sympy.sqrt(-a)
    elif is_negative(discriminant):
        start, stop = (
            _odd(sympy.asinh, slope.xreplace({x: end}) / sympy.sqrt(-discriminant)) for end in (lower, upper)
        )
        first = (stop - start) / sympy.sqrt(a)
    else:
        side = -1 if is_negative(slope.xreplace({x: lower})) else 1
        first = side * between(sympy.acosh(side * slope / sympy.sqrt(discriminant)), lower, upper) / sympy.sqrt(a)
    moments = [S.Zero, first]
    for k in range(count + len(multiples) - 2):
        known = b * (k + S.Half) * moments[-1] + c * k * moments[-2]
        moments.append(tidy((between(x**k * sympy.sqrt(q), lower, upper) - known) / (a * (k + 1))))
    return [sympy.Add(*map(sympy.Mul, multiples, moments[k + 1 :])) for k in range(count)]


def elliptic(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """(a + b·x²)^(±1/2)/√(1 − x²), by Legendre's two integrals. Only the first moment is given."""
    base, power = (kernel * sympy.sqrt(1 - x**2)).as_base_exp()
    terms = polynomial_terms(base) or []
    if count > 1 or power not in (S.Half, -S.Half) or len(terms) != 3 or terms[1] or not terms[0]:
        return None
    if is_negative(terms[0]) or terms[0] + terms[2] == 0 or is_negative(terms[0] + terms[2]):
        return None
    function = sympy.elliptic_e if power > 0 else sympy.elliptic_f
    start, stop = (function(sympy.asin(end), sympy.cancel(-terms[2] / terms[0])) for end in (lower, upper))
    return [terms[0] ** power * (stop - start)]


def power_and_logarithm(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """y^s·log(y)^j for a linear y, the logarithms by differentiating in s."""
    power, order, lines = S.Zero, 0, set()
    for factor in sympy.Mul.make_args(kernel):
        base, exponent = factor.as_base_exp()
        if base.func is sympy.log and exponent.is_Integer and 0 < exponent < 10:
            order, base = order + int(exponent), base.args[0]
        else:
            power += exponent
        lines.add(base)
    if len(lines) > 1 or power.has(x) or not (line := line_of(y := lines.pop())):
        return None
    if order == 0 and power.is_Integer:
        return None

    def primitive(s: Expr, end: Expr) -> Expr:
        if end.is_infinite or (at := y.xreplace({x: end})).expand() == 0:
            return S.Zero  # the numeric moments are known to converge
        if s == 0:
            return sympy.log(at) ** (order + 1) / (order + 1)
        terms = (
            (-1) ** i * math.perm(order, i) * sympy.log(at) ** (order - i) / s ** (i + 1) for i in range(order + 1)
        )
        return at**s * sum(terms)

    of_y = [(primitive(power + k + 1, upper) - primitive(power + k + 1, lower)) / line[0] for k in range(count)]
    return in_x(of_y, -line[1] / line[0], 1 / line[0])
