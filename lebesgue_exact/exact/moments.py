"""Moments in closed form, from recurrences and tables. SymPy's integrator, which can take minutes, is not used."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Expr, S

from ..bases.basis import MONOMIAL, exact_steps
from ..bases.series import changed_moments
from ..errors import InputError, Unproved, excerpt
from ..expressions.constants import to_sympy, value_at
from ..expressions.functions import x
from ..expressions.opaque import Root, revealed
from ..expressions.pieces import Piece
from ..expressions.polynomials import coefficients
from ..measures.base import Measure, Recurrent
from ..measures.classical import Classical, Jacobi
from ..measures.discrete import Binomial, Discrete, Poisson
from ..measures.implicit import FromMoments
from ..measures.observables import Density, Observable, Samples, title
from ..measures.recognition import recognised
from ..measures.weighted import Weighted
from ..moments.closed import classical_terms, known_coefficients, moments_of_recurrence
from ..moments.combination import MissingMoment
from ..moments.polynomial_space import PolynomialSpace
from ..precision.context import working
from . import integrals
from .branches import parameters_of, symbolic_pieces
from .integrals import Sequence, in_x, polynomial_terms
from .trials import trials

_MOST_TERMS = 200
_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


class NoClosedForm(InputError):
    """There may be a numeric answer, but we have no exact one."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; `rule` (lebesgue_quadrature) gives proved digits without one")


class ClosedForm(NamedTuple):
    """⟨x^k·f⟩ for k = 0, 1, …, and what was assumed about the parameters."""

    moments: Sequence
    assumptions: tuple[Expr, ...] = ()


def tidy(expr: Expr) -> Expr:
    """Bring a value to a short normal form: factored if it has parameters, and a sum of constants if not."""
    return sympy.factor(expr) if parameters_of(S(expr)) else sympy.expand(expr)


def closed_moments(measure: Measure, f: Observable, count: int) -> ClosedForm:
    """Return ⟨x^k·f⟩ for k < count. They are checked against enclosures of the integrals."""
    if isinstance(f, Density):
        return closed_moments(f.numerator, S.One, count)
    if not isinstance(f, Expr | Samples) or (isinstance(measure, Weighted) and not isinstance(measure.weight, Expr)):
        raise NoClosedForm("a callable has no closed form")
    if isinstance(measure, FromMoments) and any(measure.uncertainties):
        raise NoClosedForm("uncertain moments have no closed form")
    plain = replace(measure, is_normalized=False)
    expected = trials(plain, f, count)
    try:
        hidden, assumptions = _unscaled(plain, f, count)
        moments = [revealed(S(moment)) for moment in hidden]
    except Unproved as obstacle:
        raise NoClosedForm(f"no closed form was found, since {obstacle}") from None
    if any(moment.has(Root, sympy.nan, sympy.zoo, sympy.oo) for moment in moments):
        raise NoClosedForm(f"the moments of {excerpt(title(f))}, or its break points, have no closed form here")
    outcomes = [trial.confirms(moments) for trial in expected if trial.meets(assumptions)]
    if expected and not (outcomes and all(outcomes)):
        raise NoClosedForm(f"no closed form was found for the moments of {excerpt(title(f))}")
    total = revealed(_unscaled(plain, S.One, 1).moments[0]) if measure.is_normalized else S.One
    return ClosedForm([tidy(moment / total) for moment in moments], assumptions)


def _times(terms: Sequence, moments: Sequence, count: int) -> Sequence:
    return [sympy.Add(*[c * moments[k + j] for j, c in enumerate(terms) if c != 0]) for k in range(count)]


def _unscaled(measure: Measure, f: Expr | Samples, count: int) -> ClosedForm:
    if isinstance(measure, Classical | Weighted) and isinstance(f, Expr):
        return _continuous(measure, f, count)
    if isinstance(f, Expr) and not isinstance(measure, Discrete) and (terms := polynomial_terms(f)):
        return ClosedForm(_times(terms, _own_moments(measure, count + len(terms) - 1), count))
    if isinstance(measure, Discrete | Binomial):
        return ClosedForm(_finite_sum(measure, f, count))
    if isinstance(measure, Poisson) and isinstance(f, Expr):
        return ClosedForm(_summed(f, lambda kernel, length: _poisson(measure, kernel, length), count))
    raise InputError("moments or a recurrence determine only the averages of polynomials, and f is not one")


def _own_moments(measure: Measure, count: int) -> Sequence:
    if isinstance(measure, FromMoments):
        if count > len(measure.moments):
            raise MissingMoment(f"only {len(measure.moments)} moments were given", len(measure.moments))
        powers, given = (
            [(to_sympy(a), to_sympy(b), to_sympy(c)) for a, b, c in exact_steps(basis, count - 1)]
            for basis in (MONOMIAL, measure.basis)
        )
        return changed_moments(powers, given, list(map(to_sympy, measure.moments[:count])), tidy)
    assert isinstance(measure, Recurrent)
    ratios = moments_of_recurrence(*known_coefficients(measure, count - 1, to_sympy), sympy.expand)
    return [measure.mass * ratio for ratio in in_x(ratios, measure.frame)]


def _finite_sum(measure: Discrete | Binomial, f: Expr | Samples, count: int) -> Sequence:
    size = len(measure.points) if isinstance(measure, Discrete) else measure.trials + 1
    with working(64):
        if isinstance(measure, Discrete) and (isinstance(f, Samples) or not parameters_of(f)):
            known = PolynomialSpace(measure, 1).moments(f, count)
            if known.is_exact:
                return in_x([to_sympy(moment) for moment in known.reals()], measure.frame)
    if size > _MOST_TERMS:
        raise NoClosedForm(f"a sum of {size:,} terms that are not rational is no closed form")
    if isinstance(measure, Discrete):
        points, weights = (list(map(to_sympy, part)) for part in (measure.points, measure.weights))
    else:
        n, p, points = measure.trials, measure.chance, list(map(S, range(size)))
        weights = [sympy.binomial(n, k) * p**k * (1 - p) ** (n - k) for k in points]
    values = map(to_sympy, f.values) if isinstance(f, Samples) else (value_at(f, point) for point in points)
    rows = [
        (point, weight * value) for point, weight, value in zip(points, weights, values, strict=True) if weight != 0
    ]
    return [sympy.Add(*[term * point**k for point, term in rows]) for k in range(count)]


def _poisson(measure: Poisson, kernel: Expr, count: int) -> Sequence | None:
    """r^x turns the Poisson distribution with mean a into exp(a·(r − 1)) times the one with mean a·r."""
    if (ratio := sympy.powsimp(sympy.expand(kernel.xreplace({x: x + 1})) / kernel)).has(x):
        return None
    mean, scale = sympy.Dummy("a"), kernel.xreplace({x: S.Zero}) * sympy.exp(measure.mean * (ratio - 1))
    return [scale * m.xreplace({mean: measure.mean * ratio}) for m in _own_moments(Poisson(mean), count)]


def _continuous(measure: Classical | Weighted, f: Expr, count: int) -> ClosedForm:
    whole = [Piece(*measure.support, measure.weight)]
    stretches = whole if isinstance(measure, Classical) else symbolic_pieces(measure.weight, *measure.support)[0]
    total, assumptions = [S.Zero] * count, []
    for lower, upper, weight in (stretch for stretch in stretches if stretch.formula != 0):
        parts, assumed = symbolic_pieces(f, lower, upper)
        if assumed and len(stretches) > 1:
            raise InputError("a step at a symbolic place cannot be ordered among the break points of the weight")
        assumptions += assumed
        for piece in parts:
            total = [old + new for old, new in zip(total, _on_piece(measure, weight, piece, count), strict=True)]
    return ClosedForm(total, tuple(assumptions))


def _classical(measure: Classical, lower: Expr, upper: Expr, count: int) -> Sequence:
    terms = classical_terms(measure, lower, upper, count, S, sympy.cancel)
    return in_x([sympy.Add(*[constant * vector[k] for constant, vector in terms]) for k in range(count)], measure.frame)


def _on_piece(measure: Measure, weight: Expr, piece: Piece, count: int) -> Sequence:
    lower, upper, formula = piece
    if isinstance(measure, Classical) and (terms := polynomial_terms(formula)):
        return _times(terms, _classical(measure, lower, upper, count + len(terms) - 1), count)
    if isinstance(measure, Classical) and (lower, upper) == measure.support:
        base, factor = _reduced(measure)
        if found := _summed(formula * factor, functools.partial(_under, base), count, required=False):
            return found
    return _summed(formula * weight, lambda kernel, length: _flat(kernel, lower, upper, length), count)


def _reduced(measure: Classical) -> tuple[Classical, Expr]:
    """Write Chebyshev's other weights as the first kind times a polynomial, so that one table serves them all."""
    if isinstance(measure, Jacobi) and all((p + S.Half).is_Integer for p in measure.parameters):
        base = replace(measure, alpha=-S.Half, beta=-S.Half)
        return base, (measure.upper - x) ** (measure.alpha + S.Half) * (x - measure.lower) ** (measure.beta + S.Half)
    return measure, S.One


def _under(measure: Classical, kernel: Expr, count: int) -> Sequence | None:
    """Return the moments of a kernel under a whole classical weight, unless dx with that weight does better."""
    own = functools.partial(_classical, measure, *measure.support)
    if isinstance(measure, Jacobi) and all(p.is_Integer for p in measure.parameters):
        return None
    if kernel == 1:
        return own(count)
    transform = functools.partial(integrals.classical_transform, measure)
    return integrals.classical_exponential(kernel, measure, count) or integrals.rational(kernel, own, transform, count)


def _flat(kernel: Expr, lower: Expr, upper: Expr, count: int) -> Sequence | None:
    """Return the moments of a kernel under dx."""

    def own(length: int) -> Sequence:
        ends = [(end, side) for end, side in ((lower, -1), (upper, 1)) if not end.is_infinite]
        return [sum((side * end ** (k + 1) for end, side in ends), S.Zero) / (k + 1) for k in range(length)]

    if kernel == 1:
        return own(count)
    for table in (integrals.exponential, integrals.power_and_logarithm, integrals.gamma_integral):
        if found := table(kernel, lower, upper, count):
            return found
    if not parameters_of(sympy.Tuple(kernel, lower, upper)) and not kernel.has(sympy.I):
        for ends in dict.fromkeys([(lower, upper), (-sympy.oo, sympy.oo)]):
            if classical := recognised(kernel, *ends):
                return _classical(classical, lower, upper, count)
    return integrals.rational(kernel, own, functools.partial(integrals.flat_transform, lower, upper), count)


def _terms(formula: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Yield (polynomial, kernel) for each term of a formula, with waves written as exponentials."""
    if formula.is_Add and polynomial_terms(formula) is None:
        yield from itertools.chain.from_iterable(map(_terms, formula.args))
        return
    if isinstance(formula, _WAVES):
        yield from _terms(sympy.expand_mul(formula.rewrite(sympy.exp)))
        return
    factors = list(sympy.Mul.make_args(formula))
    if (
        formula.is_Pow
        and formula.exp.is_Integer
        and 1 < formula.exp <= 12
        and coefficients(formula) is None
        and formula.base.func is not sympy.log
    ):
        factors = [formula.base] * int(formula.exp)
    if len(factors) == 1:
        yield (formula, S.One) if coefficients(formula) is not None else (S.One, formula)
        return
    product = {S.One: S.One}
    for factor in factors:
        combined: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for (kernel, polynomial), (more, other) in itertools.product(product.items(), list(_terms(factor))):
            combined[kernel * other] += polynomial * more
        if len(product := combined) > _MOST_TERMS:
            raise NoClosedForm("f has too many terms for a closed form")
    for kernel, polynomial in product.items():
        constant, rest = kernel.as_independent(x, as_Add=False)
        yield (polynomial * kernel, S.One) if coefficients(kernel) is not None else (polynomial * constant, rest)


def _summed(
    formula: Expr, table: Callable[[Expr, int], Sequence | None], count: int, required: bool = True
) -> Sequence:
    """Return the moments of a formula, given a table for its kernels; or nothing, if they are not `required`."""
    collected: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for polynomial, kernel in _terms(formula):
        collected[kernel] += polynomial
    total = [S.Zero] * count
    for kernel, polynomial in collected.items():
        terms = polynomial_terms(polynomial) or []
        if (moments := table(kernel, count + len(terms) - 1)) is None:
            if required:
                raise NoClosedForm(f"no closed form was found for the moments of {excerpt(kernel)}")
            return []
        total = [old + new for old, new in zip(total, _times(terms, moments, count), strict=True)]
    return list(map(_real_part, total))


def _real_part(value: Expr) -> Expr:
    """Write a real value without the imaginary unit, where its parts can be split."""
    if not value.has(sympy.I):
        return value
    if value.has(sympy.hyper):
        raise NoClosedForm("the moments are Kummer functions of complex arguments, with no real closed form here")
    kinds = (sympy.exp, sympy.log, sympy.Pow)
    split = value.replace(lambda node: isinstance(node, kinds) and node.has(sympy.I), _cartesian)
    return sympy.Add(*[term for term in sympy.Add.make_args(sympy.expand(split)) if not term.has(sympy.I)])


def _cartesian(node: Expr) -> Expr:
    real, imaginary = node.func(*map(sympy.expand, node.args)).as_real_imag()
    return real + sympy.I * imaginary
