"""Σ w_i·g(node_i) in closed form."""

import contextlib
import math
import operator
from collections.abc import Sequence

import sympy
from flint import arb, fmpq
from sympy import Expr
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..calculus.pieces import pieces
from ..errors import InputError, LebesgueError, Unproved, excerpt
from ..expressions.algebra import Term, term
from ..expressions.algebra import x as variable
from ..expressions.aliases import FunctionLike
from ..expressions.bridge import evaluated, from_sympy, variable_of, x
from ..expressions.evaluate import enclose, evaluator
from ..expressions.inputs import as_formula
from ..expressions.meaning import ball_at, constant_value, symbolic_value, value_at
from ..expressions.polynomials import degree_bound
from ..expressions.tree import Tree
from ..precision.context import working
from .branches import Stretch, one_formula
from .field import Ratio
from .forms import neat
from .nodes import arranged
from .problem import ExactProblem
from .refusal import NoClosedForm
from .roots import Constant, Values, ball_of, balls_of, held, is_indexed

_BITS = 512


def rule_sum(problem: ExactProblem, order: Sequence[int], g: FunctionLike) -> Expr:
    """Return the sum, with the caller's own symbol for each parameter that so far was only a name."""
    if isinstance(g, UndefinedFunction):
        g = g(x)
    named = {str(symbol): evaluated(symbol) for symbol in problem.symbols}
    ours = {theirs: named[theirs.name] for theirs in getattr(g, "free_symbols", ()) if theirs.name in named}
    if isinstance(g, Expr) and g.has(AppliedUndef):
        values = [held(g.xreplace(ours), variable_of(g) or x, node) for node in _nodes(problem, order)]
        total = _written_out(problem, order, values)
    else:
        total = _checked_sum(problem, order, problem.adopted(as_formula(g, "g", parameters=True)))
    unowned = {evaluated(symbol) for symbol in problem.symbols if symbol.value.owner is None}
    return total.xreplace({own: theirs for theirs, own in ours.items() if own in unowned and own != theirs})


def _checked_sum(problem: ExactProblem, order: Sequence[int], g: Tree) -> Expr:
    """That of a rational function comes from Newton's identities, so it holds no roots."""
    formula = one_formula(g)
    if formula is not None and evaluated(formula).is_rational_function(x):
        total = _by_newton(problem, g, evaluated(formula))
    else:
        total = _written_out(problem, order, [_value(problem, g, node) for node in _nodes(problem, order)])
    _check(problem, g, total)
    return total


def _check(problem: ExactProblem, g: Tree, total: Expr) -> None:
    """Hold a sum against one in balls, at each sample where g has values at the nodes. There must be one."""
    solution, known = problem.solution(), problem.known.including(g.symbols)
    nodes, weights = solution.nodes.roots, solution.nodes.at(solution.weight)
    refusals: list[LebesgueError] = []
    samples = [*known.samples(), *known.samples(is_far=True)] if known.symbols else [{}]
    for values in samples:
        try:
            with working(_BITS):
                shares = [_ball_at(g.replaced(values), node, values) for node in nodes]
                true = sum(map(operator.mul, balls_of(weights, values), shares))
                (own,) = balls_of([total], values)
        except LebesgueError as refusal:
            refusals.append(refusal)
            continue
        if not own.overlaps(true):
            raise NoClosedForm("the closed form that was found differs from the proved digits, and is withheld")
    if refusals and len(refusals) == len(samples):
        raise refusals[0]


def _ball_at(g: Tree, node: Expr, values: Values) -> arb:
    """Enclose g at a node without SymPy's help."""
    if _is_plain(node):
        return ball_at(g, constant_value(from_sympy(node).replaced(values)))
    (ball,) = balls_of([node], values)
    return evaluator(_formula_near(g, node, values))(ball).real


def _is_plain(node: Expr) -> bool:
    """Return whether a node can be written as one of our own trees."""
    return not (is_indexed(node) or node.has(Constant))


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
        if not _is_plain(node):
            formula = one_formula(g) if node.free_symbols or g.symbols - {variable} else _formula_near(g, node, {})
            if formula is None:
                raise Unproved("its branch depends on the parameters")
            return held(evaluated(formula), x, node)
        point = symbolic_value(from_sympy(node))
        if not (point.symbols or g.symbols - {variable}):
            value, formula = value_at(g, point), one_formula(g)
            if formula is None or constant_value(formula.replaced({variable: point})) != value:
                return evaluated(value)
            # With the node as it is written the value is shorter, but SymPy may take a wrong sign on the way.
            short = evaluated(formula).xreplace({x: node})
            with working(_BITS), contextlib.suppress(LebesgueError):
                return short if ball_of(short).overlaps(enclose(value)) else evaluated(value)
            return evaluated(value)
        known = problem.known.including(g.symbols)
        return evaluated(Stretch(point, point, (point, point), known, frozenset()).value(g.replaced({variable: point})))
    except Unproved as obstacle:
        raise NoClosedForm(f"the value at a node is not known, since {obstacle}") from None


def _formula_near(g: Tree, node: Expr, values: Values) -> Term:
    if (formula := one_formula(g)) is not None and degree_bound(formula) < math.inf:
        return formula
    for bits in (128, 1024):
        with working(bits), contextlib.suppress(Unproved):
            (ball,) = balls_of([node], values)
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
    masks = {cosine: sympy.Dummy() for cosine in total.atoms(sympy.cos, sympy.sin)}  # which SymPy would evaluate
    return sympy.factor_terms(total.xreplace(masks), clear=True).xreplace({mask: own for own, mask in masks.items()})
