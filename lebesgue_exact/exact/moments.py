"""Moments in closed form, from recurrences and tables. SymPy's integrator, which can take minutes, is not used."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import sympy
from flint import fmpq
from sympy import Expr, S

from ..bases.basis import MONOMIAL, steps_in
from ..bases.series import changed_moments
from ..calculus.pieces import Piece, pieces
from ..errors import InputError, Unproved, excerpt
from ..expressions.algebra import HALF, ONE, Term, symbol, term
from ..expressions.algebra import x as variable
from ..expressions.bridge import evaluated, x
from ..expressions.callables import BlackBox
from ..expressions.calls import normal
from ..expressions.constants import stored
from ..expressions.foreign import Foreign
from ..expressions.meaning import symbolic_value
from ..expressions.polynomials import coefficients, degree_bound
from ..expressions.tree import Tree
from ..measures.base import Measure, route_for
from ..measures.discrete import Binomial, Discrete, FreeBinomial, Poisson
from ..measures.mixtures import Sum
from ..measures.observables import Density, Observable, Samples, title
from ..measures.polyline import Polyline
from ..measures.weighted import Weighted
from ..moments.closed import moments_of_recurrence
from ..moments.polynomial_space import PolynomialSpace
from ..precision.context import working
from .assumptions import Assumptions
from .branches import defined_constant, need_constants, one_formula, symbolic_pieces
from .integrals import Sequence
from .kernels import MOST_TERMS, real_part, summed, times
from .obligations import Span
from .pieces import on_piece
from .refusal import NoClosedForm
from .roots import Values
from .signs import under
from .symbols import polynomial_terms
from .tidying import in_x, tidy
from .trials import trials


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
        if isinstance(f, Tree) and known.symbols:
            need_constants(f, known)
        derive = _derivation(measure, f, count, known)
        assumed, expected = known.inequalities, trials(measure, f, count, known)
        with under(known):
            moments = derive()
        if known.inequalities != assumed:
            expected = trials(measure, f, count, known)
    except Unproved as obstacle:
        raise NoClosedForm(f"no closed form was found, since {obstacle}") from None
    except Foreign:
        raise NoClosedForm(f"the moments of {name}, or its break points, have no closed form here") from None
    if not sympy.Tuple(*moments).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        signed = {evaluated(own): evaluated(other) for own, other in known.signed().items()}
        plain = dict(zip(signed.values(), signed, strict=True))
        moments = [tidy(S(moment).xreplace(signed)).xreplace(plain) for moment in moments]
        if all(trial.confirms(moments) for trial in expected):
            known.exclude_divisors(sympy.Tuple(*moments))
            known.announce()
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
        if measure.order is not None and measure.order.symbols and not known.assume([term(length - 1), measure.order]):
            known.doubt(f"the moment of degree {length - 1} of {measure} exists")
        return lambda: times(terms, _own_moments(measure, length), count)
    if isinstance(f, Tree) and known.symbols and not measure.has_density and degree_bound(f) == math.inf:
        _need_values(measure, f, known)
    parts = _parts(measure, f, count - 1, known)
    return lambda: _unscaled(measure, f, parts, count, known.signed())


def _need_values(measure: Measure, f: Tree, known: Assumptions) -> None:
    """Keep f defined at the atoms. Where those are whole numbers without end, r^x is defined for either sign of r."""
    if known.without_zeros and {part.as_power()[0] for part in symbolic_value(f).factors} <= known.without_zeros:
        return  # f is the Christoffel function
    if not measure.is_finite:
        powers = [node for node in f.nodes() if node.op == "^" and _is_whole_line(node.args[1])]
        harmless = {power: Tree("exp", Tree("*", *power.args)) for power in powers}
        symbolic_pieces(f.replaced({variable: variable} | harmless), measure.interval, measure.interval, known)
    elif len(measure.rows) <= MOST_TERMS:
        for point in itertools.compress(measure.rows, measure.row_weights(evaluated)):
            if (value := f.replaced({variable: term(point)})).symbols:
                defined_constant(value, known)


def _is_whole_line(exponent: Tree) -> bool:
    return degree_bound(exponent) == 1 and all(term(c).is_integer for c in coefficients(exponent) or [HALF])


def _parts(measure: Measure, f: Tree | Samples, degree: int, known: Assumptions) -> list[tuple[Term, Piece]]:
    """Return the pieces of f under a continuous measure, each with the formula of the weight there."""
    if not (isinstance(measure.density, Tree) and isinstance(f, Tree)):
        return []
    support = measure.interval
    if measure.classical:
        stretches = [Piece(*support, measure.classical.density)]
    elif measure.is_law and measure.symbols and isinstance(measure.density, Term):
        stretches = [Piece(*support, measure.density)]  # its conditions keep it analytic
    elif measure.symbols:
        stretches = symbolic_pieces(measure.density, support, support, known)
    else:
        stretches = list(pieces(measure.density, *support))
    parts = []
    for stretch in (stretch for stretch in stretches if stretch.formula):
        if isinstance(measure, Weighted) and measure.symbols:
            _need_weight(stretch, known)
        for piece in symbolic_pieces(f, (stretch.lower, stretch.upper), support, known):
            if known.symbols:
                Span(piece.lower, piece.upper, known).need_integral(piece.formula * stretch.formula, degree)
            parts.append((stretch.formula, piece))
    return parts


def _need_weight(weight: Piece, known: Assumptions) -> None:
    """Keep a weight positive, with a finite total. A width, which only occurs squared, is taken to be positive too."""
    span = Span(weight.lower, weight.upper, known)
    span.need_positive(weight.formula)
    for margin in span.need_integral(weight.formula, 0):
        for base, _ in map(Term.as_power, margin.factors):
            if base.op == "symbol":
                known.require(base)


def _unscaled(
    measure: Measure, f: Tree | Samples, parts: list[tuple[Term, Piece]], count: int, signed: Values
) -> Sequence:
    """The work is done in `signed` symbols, which tell SymPy what is known of the parameters."""

    def renamed(part: Term) -> Term:
        return normal(part.replaced(signed)) if part.symbols else part

    if signed:
        measure, f = measure.at(signed), f.replaced(signed) if isinstance(f, Tree) else f
        parts = [(renamed(weight), Piece(*map(renamed, piece))) for weight, piece in parts]
    if parts:
        shares = [on_piece(measure, weight, piece, count) for weight, piece in parts]
        return list(itertools.starmap(sympy.Add, zip(*shares, strict=True)))
    if (
        isinstance(f, Tree)
        and (terms := polynomial_terms(f))
        and (own := _own_moments(measure, count + len(terms) - 1))
    ):
        return times(terms, own, count)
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
    ratios = moments_of_recurrence(steps.alpha, steps.beta, tidy)
    return [evaluated(steps.mass) * ratio for ratio in in_x(ratios, *map(evaluated, measure.frame))]


def _finite_sum(measure: Measure, f: Tree | Samples, count: int) -> Sequence:
    size = len(measure.rows)
    with working(64):
        if not measure.symbols and (isinstance(f, Samples) or f.symbols <= {variable}):
            known = PolynomialSpace(measure, 1).moments(f, count)
            rationals = [evaluated(moment) for moment in known.reals() if isinstance(moment, fmpq)]
            if len(rationals) == count:
                return in_x(rationals, *map(evaluated, measure.frame))
    if size > MOST_TERMS:
        raise NoClosedForm(f"a sum of {size:,} terms that are not rational is no closed form")
    points, weights = list(map(term, measure.rows)), list(map(evaluated, measure.row_weights(stored)))

    def value(row: int) -> Expr:
        return evaluated(
            f.values[row] if isinstance(f, Samples) else symbolic_value(f.replaced({variable: points[row]}))
        )

    rows = [(evaluated(points[row]), weight * value(row)) for row, weight in enumerate(weights) if weight != 0]
    return [sympy.Add(*[share * point**k for point, share in rows]) for k in range(count)]


def _tilted_sum(measure: Poisson | FreeBinomial, f: Tree, count: int) -> Sequence:
    formula, table = one_formula(f), functools.partial(_tilted, measure)
    if formula is None or not (moments := summed(evaluated(formula), table, count)):
        raise NoClosedForm(f"no closed form was found for the moments of {excerpt(f)}")
    return list(map(real_part, moments))


def _undetermined(measure: Measure, f: Tree, count: int) -> Sequence:
    raise InputError("moments or a recurrence determine only the averages of polynomials, and f is not one")


# The routes for an f that is no polynomial, under the measures that have no density.
_SUMS: dict[type, Callable[..., Sequence]] = {
    Discrete: _finite_sum,
    Binomial: _finite_sum,
    Polyline: _finite_sum,
    Sum: _finite_sum,
    Poisson: _tilted_sum,
    FreeBinomial: _tilted_sum,
    Measure: _undetermined,
}


def _tilted(measure: Poisson | FreeBinomial, kernel: Expr, count: int) -> Sequence | None:
    """r^x turns either law into a multiple of the same law with another parameter."""
    if (ratio := sympy.powsimp(sympy.expand(kernel.xreplace({x: x + 1})) / kernel)).has(x):
        return None
    r = sympy.Dummy("r", positive=True)
    total, other = measure.tilted(symbol("r", r))
    scale = kernel.xreplace({x: S.Zero}) * evaluated(total)
    return [(scale * moment).xreplace({r: ratio}) for moment in _own_moments(other, count)]
