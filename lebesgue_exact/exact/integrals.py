"""Tables of integrals ∫ x^k·g dx. Each entry returns the moments for k < count, or None if it does not apply.

A result may hold the imaginary unit in a way that cancels in the sum of all terms of a real function.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr, S

from ..bases.basis import monomial_step
from ..bases.series import changed_moments
from ..expressions.bridge import evaluated, x
from ..measures.classical import Classical, Hermite, Jacobi, Laguerre
from ..moments.closed import pearson_sequence
from .symbols import degree_of, sign_of

Sequence = list[Expr]
_z = sympy.Dummy("z")


def in_x(moments: Sequence, centre: Expr, half: Expr) -> Sequence:
    """Return the moments of x^k from those of t^k, where x = centre + half·t."""
    if (centre, half) == (0, 1):
        return moments
    steps = [(half, centre, S.Zero)] * len(moments)
    return changed_moments([monomial_step(S.Zero)] * len(moments), steps, moments, sympy.expand)


def _line(expr: Expr) -> tuple[Expr, Expr] | None:
    """Return (a, b) if the expression is a·x + b."""
    return (expr.diff(x), expr.xreplace({x: S.Zero})) if degree_of(expr) == 1 and expr.diff(x) != 0 else None


def _exponent(kernel: Expr) -> Expr | None:
    """Return the logarithm of a product of exponentials."""
    parts = [factor.as_base_exp() for factor in sympy.Mul.make_args(kernel)]
    return None if any(base.has(x) for base, _ in parts) else sympy.Add(*[e * sympy.log(base) for base, e in parts])


def exponential(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """exp(a·x + b), with a complex, by parts."""
    if (power := _exponent(kernel)) is None or not (line := _line(sympy.expand(power))):
        return None
    ends = [(end, side) for end, side in ((lower, -1), (upper, 1)) if not end.is_infinite]
    moments, inverse = [S.Zero], sympy.radsimp(1 / line[0]).expand(complex=line[0].is_number)
    for k in range(count):
        boundary = sum(side * end**k * sympy.exp(power.xreplace({x: end})) for end, side in ends)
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
        integral = (scale * sympy.gamma(_z / p) / (p * c ** (_z / p))).diff(_z, order)
        total = [old + side**k * integral.xreplace({_z: s + k + 1}) for k, old in enumerate(total)]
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
            raised = [stieltjes.diff(_z, j - 1).xreplace({_z: pole}) / math.factorial(j - 1)]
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
        left = -sympy.I * sympy.pi * side if lower.is_infinite else sympy.log(lower - _z)
        return (0 if upper.is_infinite else sympy.log(upper - _z)) - left
    if pole.is_real:
        return sympy.log((upper - _z) / (lower - _z))
    return sympy.log(upper - _z) - sympy.log(lower - _z)


def classical_transform(measure: Classical, pole: Expr) -> Expr | None:
    """Return ∫ dμ/(x − z) near a pole off the support, for Chebyshev's, Laguerre's and Hermite's weights."""
    centre, half = map(evaluated, measure.frame)
    t, place = (_z - centre) / half, sympy.expand((pole - centre) / half)
    if not place.is_number:
        return None
    mass, parameters = evaluated(measure.mass), list(map(evaluated, measure.parameters))
    if isinstance(measure, Jacobi) and parameters == [-S.Half, -S.Half]:
        return -mass / (half * t * sympy.sqrt(1 - 1 / t**2))
    if isinstance(measure, Laguerre) and place.is_real:
        alpha, rate = parameters
        return mass * rate * sympy.exp(-rate * t) * sympy.expint(alpha + 1, -rate * t)
    if isinstance(measure, Hermite) and sympy.re(place) == 0:
        side = sign_of(sympy.im(place))
        argument = -sympy.I * side * sympy.sqrt(parameters[0]) * t
        return evaluated(measure.factor) * side * sympy.I * sympy.pi * sympy.exp(argument**2) * sympy.erfc(argument)
    return None


def classical_exponential(kernel: Expr, measure: Classical, count: int) -> Sequence | None:
    """exp(a·x + b) under a classical weight on its whole interval. The product solves a Pearson equation too."""
    if (power := _exponent(kernel)) is None or not (line := _line(sympy.expand(power))):
        return None
    centre, half = map(evaluated, measure.frame)
    parameters = list(map(evaluated, measure.parameters))
    a, (sigma, tau) = line[0] * half, measure.pearson(*parameters)
    scale = evaluated(measure.mass) * sympy.exp(sympy.expand(line[0] * centre + line[1]))
    if isinstance(measure, Jacobi):
        moments = _jacobi_start(parameters[0], parameters[1], a)
        for k in range(count - 2):  # (σ·w·e^(at))′ = (τ + a·σ)·w·e^(at), and σ = 1 − t²
            below = k * moments[k - 1] if k else 0
            moments.append(sympy.expand(((tau[0] + a) * moments[k] + (tau[1] - k) * moments[k + 1] + below) / a))
        return in_x([sympy.expand(scale * moment) for moment in moments[:count]], centre, half)
    if isinstance(measure, Laguerre):
        alpha, rate = parameters
        first = (rate / (rate - a)) ** (alpha + 1)
    else:
        first = sympy.exp(sympy.expand(a**2 / (4 * parameters[0])))
    shifted = [tau[0] + a * sigma[0], tau[1] + a * sigma[1]]
    ratios = pearson_sequence(sigma, shifted, S.One, [S.Zero] * (count - 1), lambda m: sympy.radsimp(m).expand())
    return in_x([scale * first * ratio for ratio in ratios], centre, half)


def _jacobi_start(alpha: Expr, beta: Expr, a: Expr) -> Sequence:
    """Return ⟨e^(at)⟩/⟨1⟩ and ⟨t·e^(at)⟩/⟨1⟩, by Poisson's integral or by Kummer's (DLMF 10.32.2, 10.9.4, 13.4.1)."""
    real, imaginary = a.as_real_imag()
    if alpha == beta and (real == 0 or imaginary == 0):
        order, size = alpha + S.Half, real + imaginary
        # J_ν(s)/s^ν is even in s. Unless ν is whole, its two parts are real only for s > 0.
        if not size.free_symbols:
            argument = sign_of(size) * size
        else:
            argument = (-size if size.could_extract_minus_sign() else size) if order.is_Integer else sympy.Abs(size)
        bessel, turn = (sympy.besseli, 1) if imaginary == 0 else (sympy.besselj, sympy.I)
        factor = sympy.gamma(order + 1) * (2 / argument) ** order
        return [factor * bessel(order, argument), size / argument * turn * factor * bessel(order + 1, argument)]
    b, c = beta + 1, alpha + beta + 2
    first, second = (sympy.exp(-a) * sympy.hyper([b + k], [c + k], 2 * a) for k in (0, 1))
    return [first, 2 * b / c * second - first]
