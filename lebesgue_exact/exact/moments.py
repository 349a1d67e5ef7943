"""Moments in closed form, from recurrences and tables. SymPy's integrator, which can take minutes, is not used."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy
from flint import fmpq
from sympy import Expr, S

from ..bases.basis import MONOMIAL, steps_in
from ..bases.series import changed_moments
from ..calculus.pieces import Piece, pieces
from ..errors import InputError, Unproved, excerpt
from ..expressions.algebra import INFINITY, ONE, Term, symbol, term
from ..expressions.algebra import x as variable
from ..expressions.bridge import evaluated, from_sympy, x
from ..expressions.callables import BlackBox
from ..expressions.calls import normal
from ..expressions.constants import stored
from ..expressions.foreign import Foreign
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import degree_bound
from ..expressions.tree import Tree
from ..measures.base import Measure, route_for
from ..measures.classical import Classical
from ..measures.discrete import Binomial, Discrete, Poisson
from ..measures.mixtures import Sum
from ..measures.observables import Density, Observable, Samples, title
from ..measures.polyline import Polyline
from ..measures.recognition import recognised
from ..moments.closed import classical_terms, moments_of_recurrence
from ..moments.polynomial_space import PolynomialSpace
from ..precision.context import working
from . import integrals, transforms
from .assumptions import Assumptions
from .branches import one_formula, symbolic_pieces
from .integrals import Sequence, in_x
from .symbols import is_polynomial, parameters_of, polynomial_terms
from .trials import trials

_MOST_TERMS = 200
_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


class NoClosedForm(InputError):
    """There may be a numeric answer, but we have no exact one."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; `rule` (lebesgue_quadrature) gives proved digits without one")
        self.cause = cause


def tidy(expr: Expr) -> Expr:
    """Bring a value to a short normal form: factored if it has parameters, and a sum of constants if not."""
    return sympy.factor(expr) if parameters_of(S(expr)) else sympy.expand(expr)


def closed_moments(measure: Measure, f: Observable, count: int, known: Assumptions) -> Sequence:
    """Return ⟨x^k·f⟩ for k < count, and add what they need to what is `known`. They are checked against enclosures."""
    if isinstance(f, Density):
        return closed_moments(f.numerator, ONE, count, known)
    if not isinstance(f, Tree | Samples) or isinstance(measure.density, BlackBox):
        raise NoClosedForm("a callable has no closed form")
    if measure.is_uncertain:
        raise NoClosedForm("uncertain moments have no closed form")
    name = excerpt(title(f))
    try:
        derive = _derivation(measure, f, count, known)
        expected = trials(measure, f, count, known)
        moments = derive()
    except Unproved as obstacle:
        raise NoClosedForm(f"no closed form was found, since {obstacle}") from None
    except Foreign:
        raise NoClosedForm(f"the moments of {name}, or its break points, have no closed form here") from None
    if not sympy.Tuple(*moments).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        moments = [tidy(moment) for moment in moments]
        if all(trial.confirms(moments) for trial in expected):
            return moments
    raise NoClosedForm(f"no closed form was found for the moments of {name}")


def _derivation(measure: Measure, f: Tree | Samples, count: int, known: Assumptions) -> Callable[[], Sequence]:
    """Make the assumptions that the moments need, and return what derives them. The trials come in between."""
    if measure.is_normalized and measure.closed_total != 1:
        plain = replace(measure, is_normalized=False)
        above, below = _derivation(plain, f, count, known), _derivation(plain, ONE, 1, known)
        return lambda: [moment / total for total in below() for moment in above()]
    if measure.shares and isinstance(f, Tree):
        shares = [(evaluated(factor), _derivation(part, f, count, known)) for factor, part in measure.shares]
        return lambda: list(map(sympy.Add, *[[factor * moment for moment in own()] for factor, own in shares]))
    if isinstance(f, Tree) and (terms := polynomial_terms(f)) and measure.formula_moments(1, evaluated):
        length = count + len(terms) - 1
        if measure.order is not None and measure.order.symbols:
            known.assume([term(length - 1), measure.order])
        return lambda: _times(terms, _own_moments(measure, length), count)
    return functools.partial(_unscaled, measure, f, _parts(measure, f, known), count)


def _parts(measure: Measure, f: Tree | Samples, known: Assumptions) -> list[tuple[Term, Piece]]:
    """Return the pieces of f under a continuous measure, each with the formula of the weight there."""
    if not (isinstance(measure.density, Tree) and isinstance(f, Tree)):
        return []
    support = measure.interval
    stretches = (Piece(*support, normal(measure.density)),) if measure.classical else pieces(measure.density, *support)
    return [
        (weight, piece)
        for lower, upper, weight in stretches
        if weight
        for piece in symbolic_pieces(f, (lower, upper), support, known)
    ]


def _times(terms: Sequence, moments: Sequence, count: int) -> Sequence:
    return [sympy.Add(*[c * moments[k + j] for j, c in enumerate(terms) if c != 0]) for k in range(count)]


def _unscaled(measure: Measure, f: Tree | Samples, parts: list[tuple[Term, Piece]], count: int) -> Sequence:
    if parts:
        shares = [_on_piece(measure, weight, piece, count) for weight, piece in parts]
        return list(itertools.starmap(sympy.Add, zip(*shares, strict=True)))
    if (
        isinstance(f, Tree)
        and (terms := polynomial_terms(f))
        and (own := _own_moments(measure, count + len(terms) - 1))
    ):
        return _times(terms, own, count)
    return route_for(measure, _SUMS)(replace(measure, is_normalized=False), f, count)


def _own_moments(measure: Measure, count: int) -> Sequence:
    """Return the moments of a measure that states them or has a formula for them, and none for any other."""
    if found := measure.formula_moments(count, evaluated):
        return in_x([sympy.gammasimp(m) if m.free_symbols else m for m in found], *map(evaluated, measure.frame))
    if stated := measure.stated_moments(count):
        powers, given = (steps_in(basis, count - 1, evaluated) for basis in (MONOMIAL, stated[0]))
        return changed_moments(powers, given, list(map(evaluated, stated[1])), tidy)
    if not (steps := measure.known_steps(count - 1, evaluated)):
        return []
    ratios = moments_of_recurrence(steps.alpha, steps.beta, sympy.expand)
    return [evaluated(steps.mass) * ratio for ratio in in_x(ratios, *map(evaluated, measure.frame))]


def _finite_sum(measure: Measure, f: Tree | Samples, count: int) -> Sequence:
    size = len(measure.rows)
    with working(64):
        if not measure.symbols and (isinstance(f, Samples) or f.symbols <= {variable}):
            known = PolynomialSpace(measure, 1).moments(f, count)
            rationals = [evaluated(moment) for moment in known.reals() if isinstance(moment, fmpq)]
            if len(rationals) == count:
                return in_x(rationals, *map(evaluated, measure.frame))
    if size > _MOST_TERMS:
        raise NoClosedForm(f"a sum of {size:,} terms that are not rational is no closed form")
    points, weights = list(map(term, measure.rows)), list(map(evaluated, measure.row_weights(stored)))

    def value(row: int) -> Expr:
        return evaluated(
            f.values[row] if isinstance(f, Samples) else symbolic_value(f.replaced({variable: points[row]}))
        )

    rows = [(evaluated(points[row]), weight * value(row)) for row, weight in enumerate(weights) if weight != 0]
    return [sympy.Add(*[share * point**k for point, share in rows]) for k in range(count)]


def _poisson_sum(measure: Poisson, f: Tree, count: int) -> Sequence:
    if (formula := one_formula(f)) is None:
        raise NoClosedForm(f"no closed form was found for the moments of {excerpt(f)}")
    return _summed(evaluated(formula), functools.partial(_poisson, evaluated(measure.mean)), count)


def _undetermined(measure: Measure, f: Tree, count: int) -> Sequence:
    raise InputError("moments or a recurrence determine only the averages of polynomials, and f is not one")


# The routes for an f that is no polynomial, under the measures that have no density.
_SUMS: dict[type, Callable[..., Sequence]] = {
    Discrete: _finite_sum,
    Binomial: _finite_sum,
    Polyline: _finite_sum,
    Sum: _finite_sum,
    Poisson: _poisson_sum,
    Measure: _undetermined,
}


def _poisson(mean: Expr, kernel: Expr, count: int) -> Sequence | None:
    """r^x turns the Poisson distribution with mean a into exp(a·(r − 1)) times the one with mean a·r."""
    if (ratio := sympy.powsimp(sympy.expand(kernel.xreplace({x: x + 1})) / kernel)).has(x):
        return None
    a, scale = sympy.Dummy("a"), kernel.xreplace({x: S.Zero}) * sympy.exp(mean * (ratio - 1))
    return [scale * m.xreplace({a: mean * ratio}) for m in _own_moments(Poisson(symbol("a", a)), count)]


def _classical(measure: Classical, lower: Term, upper: Term, count: int) -> Sequence:
    terms = [(evaluated(c), v) for c, v in classical_terms(measure, lower, upper, count, evaluated, sympy.cancel)]
    in_t = [sympy.Add(*[constant * vector[k] for constant, vector in terms]) for k in range(count)]
    return in_x(in_t, *map(evaluated, measure.frame))


def _on_piece(measure: Measure, weight: Term, piece: Piece, count: int) -> Sequence:
    lower, upper, formula = piece
    classical = measure.classical
    if classical and (terms := polynomial_terms(formula)):
        return _times(terms, _classical(classical, lower, upper, count + len(terms) - 1), count)
    if classical and (lower, upper) == classical.interval:
        base, factor = transforms.reduced(classical)
        if found := _summed(
            evaluated(formula) * evaluated(factor), functools.partial(_under, base), count, required=False
        ):
            return found
    return _summed(evaluated(formula) * evaluated(weight), functools.partial(_flat, lower, upper), count)


def _under(measure: Classical, kernel: Expr, count: int) -> Sequence | None:
    """Return the moments of a kernel under a whole classical weight, unless dx with that weight does better."""
    own = functools.partial(_classical, measure, *measure.interval)
    if degree_bound(measure.density) < math.inf:
        return None
    if kernel == 1:
        return own(count)
    transform = functools.partial(transforms.cauchy_transform, measure)
    return transforms.exponential(kernel, measure, count) or integrals.rational(kernel, own, transform, count)


def _flat(start: Term, stop: Term, kernel: Expr, count: int) -> Sequence | None:
    """Return the moments of a kernel under dx."""
    lower, upper = evaluated(start), evaluated(stop)

    def own(length: int) -> Sequence:
        ends = [(end, side) for end, side in ((lower, -1), (upper, 1)) if not end.is_infinite]
        return [sum((side * end ** (k + 1) for end, side in ends), S.Zero) / (k + 1) for k in range(length)]

    if kernel == 1:
        return own(count)
    for table in (integrals.exponential, integrals.power_and_logarithm, integrals.gamma_integral):
        if found := table(kernel, lower, upper, count):
            return found
    if not parameters_of(sympy.Tuple(kernel, lower, upper)) and not kernel.has(sympy.I):
        for ends in dict.fromkeys([(start, stop), (-INFINITY, INFINITY)]):
            if (formula := one_formula(from_sympy(kernel))) and (classical := recognised(formula, *ends)):
                return _classical(classical, start, stop, count)
    return integrals.rational(kernel, own, functools.partial(integrals.flat_transform, lower, upper), count)


def _terms(formula: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Yield (polynomial, kernel) for each term of a formula, with waves written as exponentials."""
    if formula.is_Add and not is_polynomial(formula):
        yield from itertools.chain.from_iterable(map(_terms, formula.args))
        return
    if isinstance(formula, _WAVES):
        yield from _terms(sympy.expand_mul(formula.rewrite(sympy.exp)))
        return
    factors = list(sympy.Mul.make_args(formula))
    if (
        formula.is_Pow
        and formula.exp.is_integer
        and 1 < formula.exp <= 12
        and not is_polynomial(formula)
        and formula.base.func is not sympy.log
    ):
        factors = [formula.base] * int(formula.exp)
    if len(factors) == 1:
        yield (formula, S.One) if is_polynomial(formula) else (S.One, formula)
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
        yield (polynomial * kernel, S.One) if is_polynomial(kernel) else (polynomial * constant, rest)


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
