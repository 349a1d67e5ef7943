"""Tables of integrals ∫ x^k·g dx. Each entry returns the moments for k < count, or None if it does not apply.

A result may hold the imaginary unit in a way that cancels in the sum of all terms of a real function.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr, S

from ..bases.basis import monomial_step
from ..bases.series import changed_moments
from ..expressions.bridge import x
from .symbols import degree_of, sign_of

Sequence = list[Expr]
pole_variable = sympy.Dummy("z")


def in_x(moments: Sequence, centre: Expr, half: Expr) -> Sequence:
    """Return the moments of x^k from those of t^k, where x = centre + half·t."""
    if (centre, half) == (0, 1):
        return moments
    steps = [(half, centre, S.Zero)] * len(moments)
    return changed_moments([monomial_step(S.Zero)] * len(moments), steps, moments, sympy.expand)


def _line(expr: Expr) -> tuple[Expr, Expr] | None:
    """Return (a, b) if the expression is a·x + b."""
    return (expr.diff(x), expr.xreplace({x: S.Zero})) if degree_of(expr) == 1 and expr.diff(x) != 0 else None


def exponent_line(kernel: Expr) -> tuple[Expr, Expr] | None:
    """Return (a, b) if a product of exponentials is exp(a·x + b)."""
    parts = [factor.as_base_exp() for factor in sympy.Mul.make_args(kernel)]
    if any(base.has(x) for base, _ in parts):
        return None
    return _line(sympy.expand(sympy.Add(*[power * sympy.log(base) for base, power in parts])))


def exponential(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """exp(a·x + b), with a complex, by parts."""
    if not (line := exponent_line(kernel)):
        return None
    ends = [(end, side) for end, side in ((lower, -1), (upper, 1)) if not end.is_infinite]
    moments, inverse = [S.Zero], sympy.radsimp(1 / line[0]).expand(complex=line[0].is_number)
    for k in range(count):
        boundary = sum(side * end**k * sympy.exp(line[0] * end + line[1]) for end, side in ends)
        moments.append(sympy.expand((boundary - k * moments[-1]) * inverse))
    return moments[1:]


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
    if len(lines) > 1 or power.has(x) or not (line := _line(y := lines.pop())):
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


def gamma_integral(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """|x|^s·exp(−c·|x|^p) on a half-line from 0, or on the whole line: Γ((s + k + 1)/p)/(p·c^((s + k + 1)/p))."""
    if {lower, upper} - {S.Zero, S.Infinity, S.NegativeInfinity}:
        return None
    y, total = sympy.Dummy("y", positive=True), [S.Zero] * count
    for side in (side for side, end in ((-1, lower), (1, upper)) if end != 0):
        factors = sympy.Mul.make_args(sympy.powsimp(kernel.xreplace({x: side * y})))
        decay = sympy.Add(*[factor.args[0] for factor in factors if factor.func is sympy.exp])
        rest = sympy.Mul(*[factor for factor in factors if factor.func is not sympy.exp])
        order = next((j for j in range(3) if not (rest / sympy.log(y) ** j).has(sympy.log(y))), 0)
        (c, p), (scale, s) = (-decay).as_coeff_exponent(y), (rest / sympy.log(y) ** order).as_coeff_exponent(y)
        if c.has(y) or scale.has(y) or not p.is_positive:
            return None
        integral = (scale * sympy.gamma(pole_variable / p) / (p * c ** (pole_variable / p))).diff(pole_variable, order)
        total = [old + side**k * integral.xreplace({pole_variable: s + k + 1}) for k, old in enumerate(total)]
    return total


def rational(
    kernel: Expr, own: Callable[[int], Sequence], transform: Callable[[Expr], Expr | None], count: int
) -> Sequence | None:
    """A rational function under a weight, from the weight's `own` moments and its transform ∫ w/(x − z) dx.

    Partial fractions leave terms 1/(x − z)^j, and x/(x − z)^j = 1/(x − z)^(j−1) + z/(x − z)^j raises the power.
    """
    if not kernel.is_rational_function(x):
        return None
    numerator, denominator = (sympy.Poly(part, x) for part in sympy.fraction(sympy.together(kernel)))
    if not 0 < denominator.degree() <= 8 or any(f.degree() > 2 for f, _ in denominator.factor_list()[1]):
        return None
    poles = sympy.roots(denominator)
    whole = numerator.quo(denominator).all_coeffs()[::-1]
    plain = own(count + len(whole))
    total = [sum(c * plain[k + j] for j, c in enumerate(whole)) for k in range(count)]
    for pole, order in poles.items():
        if (stieltjes := transform(pole)) is None:
            return None
        others = sympy.Mul(*[(x - other) ** m for other, m in poles.items() if other != pole])
        regular, level = numerator.as_expr() / (denominator.LC() * others), plain[:count]
        for j in range(1, order + 1):
            raised = [stieltjes.diff(pole_variable, j - 1).xreplace({pole_variable: pole}) / math.factorial(j - 1)]
            for k in range(count - 1):
                raised.append(sympy.expand_mul(level[k] + pole * raised[-1]))
            residue = sympy.radsimp(regular.diff(x, order - j).xreplace({x: pole})) / math.factorial(order - j)
            total, level = [old + residue * new for old, new in zip(total, raised, strict=True)], raised
    return total


def flat_transform(lower: Expr, upper: Expr, pole: Expr) -> Expr | None:
    """Return ∫ dx/(x − z) near a pole, in the form whose logarithms do not cross their cut."""
    if lower.is_infinite or upper.is_infinite:
        # The residues sum to zero wherever the integral converges, so the infinite terms cancel.
        side = sign_of(sympy.im(pole)) if lower.is_infinite and not pole.is_real else 0
        left = -sympy.I * sympy.pi * side if lower.is_infinite else sympy.log(lower - pole_variable)
        return (0 if upper.is_infinite else sympy.log(upper - pole_variable)) - left
    if pole.is_real:
        return sympy.log((upper - pole_variable) / (lower - pole_variable))
    return sympy.log(upper - pole_variable) - sympy.log(lower - pole_variable)
