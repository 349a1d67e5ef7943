"""Σ w_i·g(node_i) in closed form."""

import contextlib
import math
from collections.abc import Sequence

import sympy
from flint import fmpq
from sympy import Expr
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..calculus.pieces import pieces
from ..errors import InputError, Unproved, excerpt
from ..expressions.algebra import Term, term
from ..expressions.algebra import x as variable
from ..expressions.aliases import FunctionLike
from ..expressions.bridge import evaluated, from_sympy, variable_of, x
from ..expressions.inputs import as_formula
from ..expressions.meaning import constant_value, symbolic_value, value_at
from ..expressions.polynomials import degree_bound
from ..expressions.tree import Tree
from ..precision.context import working
from .branches import Stretch, one_formula
from .field import Ratio
from .forms import neat
from .nodes import arranged
from .problem import ExactProblem
from .refusal import NoClosedForm
from .roots import ball_of, held, is_indexed


def rule_sum(problem: ExactProblem, order: Sequence[int], g: FunctionLike) -> Expr:
    """Return the sum. That of a rational function comes from Newton's identities, so it holds no roots."""
    if isinstance(g, UndefinedFunction):
        g = g(x)
    if isinstance(g, Expr) and g.has(AppliedUndef):
        return _written_out(problem, order, [held(g, variable_of(g) or x, node) for node in _nodes(problem, order)])
    tree = problem.adopted(as_formula(g, "g", parameters=True))
    formula = one_formula(tree)
    if formula is not None and evaluated(formula).is_rational_function(x):
        return _by_newton(problem, tree, evaluated(formula))
    return _written_out(problem, order, [_value(problem, tree, node) for node in _nodes(problem, order)])


def _nodes(problem: ExactProblem, order: Sequence[int]) -> tuple[Expr, ...]:
    return arranged(problem.solution().nodes.roots, order)


def _by_newton(problem: ExactProblem, tree: Tree, function: Expr) -> Expr:
    in_z = function.xreplace({x: problem.z})
    solution = problem.solution(in_z)
    field, nodes = solution.field, solution.nodes
    value: Ratio = field.of(in_z)
    if any(factor.has_pole(value) for factor in nodes.factors):
        raise InputError(f"{excerpt(tree)} has a pole at a node")
    if not (tree.symbols - {variable} or problem.symbols or degree_bound(tree) < math.inf):
        for node in nodes.roots:  # the text may be undefined where its reduced form is not
            _value(problem, tree, node)
    total = field.expression(nodes.total(solution.weight * value))
    return total if total.free_symbols else neat(total)


def _value(problem: ExactProblem, g: Tree, node: Expr) -> Expr:
    """Return g at a node, with the branch that the node's true place chooses."""
    try:
        if is_indexed(node):
            return held(evaluated(_formula_near(g, node)), x, node)
        point = symbolic_value(from_sympy(node))
        if not (point.symbols or g.symbols - {variable}):
            value = value_at(g, point)
            formula = one_formula(g)
            is_same = formula is not None and constant_value(formula.replaced({variable: point})) == value
            return evaluated(formula).xreplace({x: node}) if is_same and formula else evaluated(value)
        known = problem.known.including(g.symbols)
        return evaluated(Stretch(point, point, (point, point), known, frozenset()).value(g.replaced({variable: point})))
    except Unproved as obstacle:
        raise NoClosedForm(f"the value at a node is not known, since {obstacle}") from None


def _formula_near(g: Tree, node: Expr) -> Term:
    if node.free_symbols or g.symbols - {variable}:
        if (formula := one_formula(g)) is None:
            raise Unproved("its branch depends on the parameters")
        return formula
    for bits in (128, 1024):
        with working(bits), contextlib.suppress(Unproved):
            ball = ball_of(node)
            ends = (term(end.fmpq() + side * fmpq(1, 2**bits)) for end, side in ((ball.lower(), -1), (ball.upper(), 1)))
            if len(found := pieces(g, *ends)) == 1:
                return found[0].formula
    raise Unproved("it seems to lie on a break point")


def _written_out(problem: ExactProblem, order: Sequence[int], values: Sequence[Expr]) -> Expr:
    solution = problem.solution()
    pairs = list(zip(arranged(solution.nodes.at(solution.weight), order), values, strict=True))
    if is_indexed(sympy.Tuple(*values, *(weight for weight, _ in pairs))):
        return sympy.Add(*[sympy.Mul(*pair, evaluate=False) for pair in pairs], evaluate=False)
    total = sympy.Add(*[weight * value for weight, value in pairs])
    return total if total.has(sympy.cos) and not total.free_symbols else sympy.factor_terms(total, clear=True)
