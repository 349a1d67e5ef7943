"""Moments in closed form in two or three variables: of polynomials, of sums of products, and over a sample."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr

from ..bases.powers import Exponents
from ..errors import excerpt
from ..expressions.algebra import INFINITY, ONE, Term, Undefined, add, multiply, term
from ..expressions.bridge import evaluated
from ..expressions.constants import Exact, stored
from ..expressions.polynomials import whole_exponent
from ..expressions.tree import Tree
from ..measures.base import Measure
from ..measures.observables import Observable, Samples, title
from ..several.product_space import along
from ..several.separation import separated
from ..several.sums import undefined_at
from .assumptions import Assumptions
from .branches import defined_constant, need_constants, one_formula
from .kernels import MOST_TERMS
from .moments import closed_moments
from .refusal import NoClosedForm
from .tidying import tidy


def _keeps_polynomials(node: Tree) -> bool:
    """Other powers may cancel to a polynomial, as in y·y⁻¹, which would hide where they are undefined."""
    return node.op in ("+", "*", "neg") or ((exponent := whole_exponent(node)) is not None and exponent >= 0)


def terms_in(polynomial: Tree, variables: Sequence[Term]) -> dict[Exponents, Expr] | None:
    """Return the coefficients that are not zero, or None for what is not written as a polynomial."""
    varying = (node for node in polynomial.nodes() if node.args and not node.symbols.isdisjoint(variables))
    if not all(map(_keeps_polynomials, varying)) or (formula := one_formula(polynomial)) is None:
        return None
    expr, symbols = evaluated(formula), list(map(evaluated, variables))
    return dict(sympy.Poly(expr, *symbols).terms()) if expr.is_polynomial(*symbols) else None


def moments_in_several(measure: Measure, f: Observable, wanted: Sequence[Exponents], known: Assumptions) -> list[Expr]:
    """Return ⟨f·x^j·y^k⋯⟩ for each of the exponents."""
    if isinstance(f, Tree):
        need_constants(f, known)
    if measure.factors and isinstance(f, Tree) and (summands := _summands(measure, f)) is not None:
        counts = [max(column) + 1 for column in zip(*wanted, strict=True)]

        @functools.cache
        def of_axis(axis: int, g: Tree) -> list[Expr]:
            with along(axis, g):
                return closed_moments(measure.factors[axis], g, counts[axis], known)

        products = [(constant, list(itertools.starmap(of_axis, enumerate(factors)))) for constant, factors in summands]
        sums = ([c * sympy.Mul(*map(list.__getitem__, axes, each)) for c, axes in products] for each in wanted)
        return [tidy(sympy.Add(*parts)) for parts in sums]
    if measure.is_finite and isinstance(f, Tree | Samples):
        return _finite_sums(measure, f, wanted, known)
    raise NoClosedForm(f"in several variables f must be a sum of products g(x)·h(y), and {excerpt(title(f))} is not")


def _summands(measure: Measure, f: Tree) -> list[tuple[Expr, list[Tree]]] | None:
    """Return f as constants times one function of x for each axis. Only a polynomial may hold parameters."""
    if (terms := terms_in(f, measure.variables)) is not None:
        return [(c, [measure.variables[0] ** k for k in exponents]) for exponents, c in terms.items()]
    if not f.symbols <= set(measure.variables):
        raise NoClosedForm("in several variables only a polynomial may hold parameters")
    ends = tuple((-INFINITY, INFINITY) if part.symbols else part.interval for part in measure.factors)
    found = separated(f, ends)
    if not all(summand.is_separated for summand in found):
        return None
    return [(evaluated(constant), [block.f for block in blocks]) for constant, blocks in found]


def _row_weights(measure: Measure) -> list[Term]:
    if measure.factors:
        return list(itertools.starmap(multiply, itertools.product(*map(_row_weights, measure.factors))))
    weights = list(map(term, measure.row_weights(stored)))
    total = add(*weights) if measure.is_normalized else ONE
    return [weight / total for weight in weights]


def _finite_sums(measure: Measure, f: Tree | Samples, wanted: Sequence[Exponents], known: Assumptions) -> list[Expr]:
    def value(row: int, point: Sequence[Exact]) -> Term:
        if isinstance(f, Samples):
            return term(f.values[row])
        try:
            return defined_constant(f.replaced(dict(zip(measure.variables, map(term, point), strict=True))), known)
        except Undefined:
            raise undefined_at(measure.variables, point) from None

    points: Sequence[Any] = measure.rows
    pairs = zip(points, _row_weights(measure), strict=True)
    shares = [(point, stored(weight * value(row, point))) for row, (point, weight) in enumerate(pairs) if weight]
    others = [share for _, share in shares if isinstance(share, Term)]
    if len({part.split()[1] for share in others for part in share.terms}) > MOST_TERMS:
        raise NoClosedForm(f"a sum of {len(others):,} terms that are not rational is no closed form")
    sums = (add(*[share * math.prod(map(pow, point, each)) for point, share in shares]) for each in wanted)
    return [tidy(evaluated(total)) for total in sums]
