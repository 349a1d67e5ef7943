"""The moments of one analytic piece: which table a kernel goes to, under a classical weight or under dx."""

import functools
import itertools
import math

import sympy
from sympy import Expr, S

from ..calculus.pieces import Piece
from ..errors import excerpt
from ..expressions.algebra import HALF, INFINITY, ONE, Term
from ..expressions.bridge import evaluated, from_sympy, x
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import degree_bound
from ..measures.base import Measure
from ..measures.classical import Classical, Jacobi
from ..measures.recognition import recognised
from ..moments.closed import classical_terms
from . import fractions, integrals, transforms
from .branches import one_formula
from .integrals import Sequence, between, exponent_terms
from .kernels import real_part, summed, times
from .mellin import mellin
from .refusal import NoClosedForm
from .signs import is_negative
from .substitutions import Integral, substitutions
from .symbols import parameters_of, polynomial_terms
from .tidying import in_x, tidy

_CHEBYSHEV = Jacobi(-HALF, -HALF, -ONE, ONE)
# Their derivatives are simpler than they are.
_PRIMITIVES = (
    sympy.log, sympy.atan, sympy.acot, sympy.asin, sympy.acos, sympy.asinh, sympy.acosh, sympy.erf, sympy.erfc,
    sympy.erfi, sympy.Si, sympy.Ci, sympy.Ei,
)  # fmt: skip


def on_piece(measure: Measure, weight: Term, piece: Piece, count: int) -> Sequence:
    """Return ∫ x^k·formula·weight dx over a piece, for k < count."""
    lower, upper, formula = piece
    classical = measure.classical
    if classical and (terms := polynomial_terms(formula)):
        return times(terms, _classical(classical, lower, upper, count + len(terms) - 1), count)
    if classical and (lower, upper) == classical.interval:
        base, factor = transforms.reduced(classical)
        table = functools.partial(_under, base)
        if found := summed(evaluated(formula) * evaluated(factor), table, count):
            return list(map(real_part, found))
    whole = Integral(evaluated(formula) * evaluated(weight), evaluated(lower), evaluated(upper))
    if not (found := _formula(*whole, count) or _one_by_one(whole, count)):
        raise NoClosedForm(
            f"no closed form was found for the moments of {excerpt(weight if formula == 1 else formula)}"
        )
    return list(map(real_part, found))


def _one_by_one(whole: Integral, count: int) -> Sequence:
    """Find each moment of each term by a change of variable; or nothing, if one has none."""
    moments, terms = [], sympy.Add.make_args(sympy.expand_mul(whole.formula, deep=False))
    for k in range(count):
        parts = []
        for term in terms:
            if (part := _substituted(whole._replace(formula=x**k * term))) is None:
                return []
            parts.append(part)
        moments.append(sympy.Add(*parts))
    return moments


def _substituted(integral: Integral) -> Expr | None:
    for way in substitutions(integral):
        parts = list(itertools.takewhile(bool, (_formula(*part, 1) for part in way)))
        if len(parts) == len(way):
            return sympy.Add(*[value for (value,) in parts])
    return None


def _classical(measure: Classical, lower: Term, upper: Term, count: int) -> Sequence:
    terms = [(evaluated(c), v) for c, v in classical_terms(measure, lower, upper, count, evaluated, tidy)]
    in_t = [sympy.Add(*[constant * vector[k] for constant, vector in terms]) for k in range(count)]
    return in_x(in_t, *map(evaluated, measure.frame))


def _under(measure: Classical, kernel: Expr, count: int) -> Sequence | None:
    """Return the moments of a kernel under a whole classical weight, unless dx with that weight does better."""
    own = functools.partial(_classical, measure, *measure.interval)
    if degree_bound(measure.density) < math.inf:
        return None
    if kernel == 1:
        return own(count)
    return transforms.exponential(kernel, measure, count) or fractions.under_weight(kernel, measure, own, count)


def _formula(formula: Expr, lower: Expr, upper: Expr, count: int) -> Sequence:
    """Return the moments under dx, or nothing if a term is in no table."""

    def table(kernel: Expr, length: int) -> Sequence | None:
        return next(filter(None, (row(kernel, lower, upper, length) for row in _TABLES)), None)

    return summed(formula.replace(sympy.atanh, lambda u: (sympy.log(1 + u) - sympy.log(1 - u)) / 2), table, count)


def _over_circle(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """A kernel over √(1 − x²) on [−1, 1], which is one under Chebyshev's weight."""
    inner = kernel * sympy.sqrt(1 - x**2)
    return _under(_CHEBYSHEV, inner, count) if (lower, upper) == (-1, 1) and not inner.has(1 - x**2) else None


def _recognised(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """A classical weight, whole or in part."""
    if parameters_of(sympy.Tuple(kernel, lower, upper)) or kernel.has(sympy.I):
        return None
    start, stop = (
        side * INFINITY if end.is_infinite else symbolic_value(from_sympy(end))
        for end, side in ((lower, -1), (upper, 1))
    )
    for ends in dict.fromkeys([(start, stop), (-INFINITY, INFINITY)]):
        if (formula := one_formula(from_sympy(kernel))) and (classical := recognised(formula, *ends)):
            return _classical(classical, start, stop, count)
    return None


def _by_parts(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """g·exp(a·x + b), where g′ is in the tables: a·M_k + k·M_(k−1) = [x^k·kernel] − ∫ x^k·g′·exp(a·x + b)."""
    factors = sympy.Mul.make_args(kernel)
    g = sympy.Mul(*[factor for factor in factors if isinstance(factor, _PRIMITIVES)])
    line = exponent_terms(rest := kernel / g)
    if not isinstance(g, _PRIMITIVES) or line is None or len(line) > 2:
        return None
    if not (of_slope := _formula(sympy.factor(g.diff(x)) * rest, lower, upper, count + 1)):
        return None
    edges = [between(x**k * rest, lower, upper, g) - of_slope[k] for k in range(count + 1)]
    if len(line) == 1:
        return [edges[k] / k for k in range(1, count + 1)]
    moments, inverse = [S.Zero], integrals.inverse(line[1])
    for k in range(count):
        moments.append(tidy((edges[k] - k * moments[-1]) * inverse))
    return moments[1:]


def _by_substitution(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """A function of √(a·x + b) = t, with dx = 2·t·dt/a."""
    lines = {
        power.base for power in kernel.atoms(sympy.Pow) if power.has(x) and power.exp.is_Rational and power.exp.q == 2
    }
    if len(lines) != 1 or len(terms := polynomial_terms(line := lines.pop()) or []) != 2:
        return None
    (b, a), t = terms, sympy.Dummy("t", positive=True)
    start, stop = (sympy.sqrt(line.xreplace({x: end})) for end in (lower, upper))
    inner = kernel.xreplace({line: t**2}).xreplace({x: (t**2 - b) / a}) * 2 * t / a
    if any(power.base.has(t) and not power.exp.is_Integer for power in inner.atoms(sympy.Pow)):
        return None
    ends, side = ((stop, start), -1) if is_negative(a) else ((start, stop), 1)
    of_t = _formula(side * inner.xreplace({t: x}), *ends, 2 * count - 1)
    return in_x(of_t[::2], -b / a, 1 / a) if of_t else None


_TABLES = (
    integrals.constant,
    integrals.exponential,
    integrals.power_and_logarithm,
    _recognised,
    fractions.rational,
    mellin,
    integrals.gaussian,
    integrals.exponential_over_line,
    integrals.root_of_quadratic,
    _over_circle,
    integrals.elliptic,
    _by_parts,
    _by_substitution,
)
