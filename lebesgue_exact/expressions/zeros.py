"""Find every zero of an expression inside an open interval on which it is analytic."""

from fractions import Fraction

import sympy
from flint import arb, fmpq, fmpq_poly
from sympy import Expr, S

from ..errors import InputError, Unproved
from ..limits import MAX_PIECES
from ..precision.balls import real_roots
from ..precision.context import precision, working
from .constants import compare, in_order, sign, stored, to_sympy, value_at, vanishes
from .ends import End
from .evaluate import enclose, evaluator
from .functions import ReciprocalGamma, x
from .growth import Tail, Unknown
from .opaque import Root
from .points import point_between, power_of_two_below, rational_near

_NEVER_ZERO = (sympy.exp, sympy.cosh, sympy.sech, sympy.sec, sympy.csc, sympy.gamma, sympy.erfc, sympy.besselk)
_ZERO_ONLY_AT = {
    sympy.log: 1, sympy.sinh: 0, sympy.tanh: 0, sympy.atan: 0, sympy.asin: 0, sympy.asinh: 0, sympy.atanh: 0,
    sympy.erf: 0,
}  # fmt: skip
_MOST_BOXES = 20_000
_BITS = 256


def zeros(expr: Expr, lower: Expr, upper: Expr) -> list[Expr]:
    """Return the zeros strictly between the ends, ascending, in closed form where one is found."""
    return in_order([z for z in _candidates(expr, lower, upper) if compare(lower, z) < 0 < compare(upper, z)])


def _candidates(expr: Expr, lower: Expr, upper: Expr) -> list[Expr]:
    if not expr.has(x) or isinstance(expr, _NEVER_ZERO):
        return []
    if expr.is_Mul:
        return [zero for factor in expr.args for zero in _candidates(factor, lower, upper)]
    if expr.is_Pow:
        return _candidates(expr.base, lower, upper)
    if expr.func in _ZERO_ONLY_AT:
        return _candidates(expr.args[0] - _ZERO_ONLY_AT[expr.func], lower, upper)
    if expr.func in (sympy.sin, sympy.cos, ReciprocalGamma) and (found := _periodic(expr, lower, upper)) is not None:
        return found
    if expr.is_polynomial(x) and (found := _polynomial(expr)) is not None:
        return found
    with working(_BITS):
        return _isolated(expr, lower, upper)


def _periodic(expr: Expr, lower: Expr, upper: Expr) -> list[Expr] | None:
    """Return the zeros of sin, cos or 1/Γ of a linear argument."""
    argument = expr.args[0]
    slope = argument.diff(x)
    if not argument.is_polynomial(x) or slope.has(x) or not sign(slope):
        return None
    period = S.One if expr.func is ReciprocalGamma else S.Pi
    phase = S.Half if expr.func is sympy.cos else S.Zero
    offset = argument.xreplace({x: S.Zero})
    first, last = sorted(
        sign(slope) * end if end.is_infinite else rational_near((slope * end + offset) / period, S.Half)
        for end in (lower, upper)
    )
    if expr.func is ReciprocalGamma:
        first, last = min(first, S.Zero), min(last, S.NegativeOne)
    if last - first > MAX_PIECES:
        raise Unproved(f"{expr} has too many zeros on the interval")
    turns = range(int(sympy.floor(first)) - 1, int(sympy.ceiling(last)) + 2)
    return [((turn + phase) * period - offset) / slope for turn in turns]


def _polynomial(expr: Expr) -> list[Expr] | None:
    """Return the real zeros of a polynomial that is linear or has rational coefficients."""
    coefficients = sympy.Poly(expr, x).all_coeffs()[::-1]
    if len(coefficients) == 2 and sign(coefficients[1]):
        return [-coefficients[0] / coefficients[1]]
    if not all(coefficient.is_Rational for coefficient in coefficients):
        return None
    found: list[Expr] = []
    for factor, _ in fmpq_poly([stored(coefficient) for coefficient in coefficients]).factor()[1]:
        c = [to_sympy(coefficient) for coefficient in factor.coeffs()]
        if len(c) == 2:
            found.append(-c[0] / c[1])
        elif len(c) == 3 and (discriminant := c[1] ** 2 - 4 * c[0] * c[2]) < 2**64:
            found += [(side * sympy.sqrt(discriminant) - c[1]) / (2 * c[2]) for side in (-1, 1) if discriminant > 0]
        else:
            equation = sympy.Add(*[coefficient * x**k for k, coefficient in enumerate(c)])
            with working(_BITS + 4 * len(c)):
                balls = real_roots(factor)
                found += [Root.between(equation, ball.lower().fmpq(), ball.upper().fmpq()) for ball in balls]
    return found


def _clear_of(expr: Expr, end: Expr, inside: Expr) -> fmpq:
    """Return a rational between `inside` and `end`, beyond which the expression has no zero."""
    if not end.is_infinite:
        length = power_of_two_below((inside - end) * sign(inside - end)) * sign(inside - end)
        for halvings in (2, 8, 32):
            edge = rational_near(end, abs(length) / 4**halvings) + length / 2**halvings
            if _excludes_zero(evaluator(expr)(enclose(end).union(enclose(edge))).real):
                return stored(edge)
    neighbourhood = End.of(expr, end, inside)
    local = neighbourhood.form(expr).expression()
    for halvings in (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128):
        try:
            order = Tail((arb(2).log() * halvings).lower()).of(local)
        except Unknown:
            continue
        if not order.c.contains(0):
            # Any point of the neighbourhood will do, so an irrational origin may be rounded a little.
            distance = neighbourhood.step * S(2) ** (-(halvings + 1) * neighbourhood.power)
            return stored(rational_near(neighbourhood.origin, abs(distance) / 4) + distance)
    raise Unproved(f"cannot find the sign of {expr} near {end}")


def _isolated(expr: Expr, lower: Expr, upper: Expr) -> list[Expr]:
    """Bisect until each box either excludes zero or is monotone."""
    value, slope = evaluator(expr), evaluator(expr.diff(x))
    if not (lower.is_infinite or upper.is_infinite):
        whole = value(enclose(lower).union(enclose(upper))).real
        if whole > 0 or whole < 0:
            return []
    inside = point_between(lower, upper)
    if value(enclose(inside)).contains(0) and vanishes(expr):
        return []
    boxes = [(_clear_of(expr, lower, inside), _clear_of(expr, upper, inside))]
    found: list[Expr] = []
    for _ in range(_MOST_BOXES):
        if not boxes:
            return found
        left, right = boxes.pop()
        with working(precision() + max(left.height_bits(), right.height_bits())):
            box = arb(left).union(arb(right))
            slopes = slope(box).real
            if _excludes_zero(value(box).real) or _excludes_zero(value(box.mid()).real + slopes * (box - box.mid())):
                continue
            if _excludes_zero(slopes) and 8 * slopes.rad() < abs(slopes.mid()):
                found += _monotone_zero(expr, left, right)
                continue
            exact = _simple_zero(expr, box)
            if exact is not None and compare(lower, exact) < 0 < compare(upper, exact):
                # A multiple zero is never isolated by its slope. Make it an end, where series take over.
                return [*zeros(expr, lower, exact), exact, *zeros(expr, exact, upper)]
        boxes += [(left, (left + right) / 2), ((left + right) / 2, right)]
        if (right - left) * 2**_BITS < abs(right):
            break
    raise Unproved(f"cannot isolate the zeros of {expr}")


def _excludes_zero(ball: arb) -> bool:
    return ball > 0 or ball < 0


def _monotone_zero(expr: Expr, left: fmpq, right: fmpq) -> list[Expr]:
    ends = [to_sympy(left), to_sympy(right)]
    signs = [sign(value_at(expr, end)) for end in ends]
    if signs[0] * signs[1] >= 0:
        return [end for end, side in zip(ends, signs, strict=True) if side == 0]
    root = Root.between(expr, left, right)
    exact = _simple_zero(expr, enclose(root))
    # The box holds one zero only, so a closed form inside it is that zero.
    return [exact if exact is not None and compare(ends[0], exact) < 0 < compare(ends[1], exact) else root]


def _simple_zero(expr: Expr, box: arb) -> Expr | None:
    """Return a proved zero in the box that is a simple rational or a simple multiple of π, if there is one."""
    for unit in (S.One, S.Pi):
        middle = (box / enclose(unit)).mid().fmpq()
        for denominator in (1, 12, 1000, 10**6):
            guess = unit * sympy.Rational(Fraction(int(middle.p), int(middle.q)).limit_denominator(denominator))
            if box.overlaps(ball := enclose(guess)) and evaluator(expr)(ball).contains(0):
                try:
                    if sign(value_at(expr, guess)) == 0:
                        return guess
                except (InputError, Unproved):
                    pass
    return None
