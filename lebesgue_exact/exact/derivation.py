"""An exact rule, and the steps that lead to it, set out as a sheet."""

import math
from collections.abc import Sequence

import sympy
from sympy import Expr

from ..bases.basis import Basis
from ..expressions.bridge import to_sympy, x
from ..expressions.tree import Tree
from .eigenfunctions import eigenfunctions
from .forms import Indexed
from .identities import theorem_section
from .listing import Quantity, listing
from .printing import as_latex
from .problem import ExactProblem
from .remainder import Remainder
from .sheets import Line, Section, Sheet, indexed, section
from .tables import assumption_sections, basis_section, in_basis, moment_section, product_section
from .tidying import tidy


class _derivative(sympy.Function):  # type: ignore[misc]
    """Stands for a derivative of g at some point."""

    def _sympystr(self, printer: object) -> str:
        return f"g^({self.args[0]})(xi)"

    def _latex(self, printer: object) -> str:
        return f"g^{{({self.args[0]})}}(\\xi)"

    def sort_key(self, order: object = None) -> object:
        return (sympy.S.Infinity, 0, ""), *super().sort_key(order)[1:]


def _rule_sections(problem: ExactProblem, order: Sequence[int], error: Remainder | None) -> list[Section]:
    solution = problem.solution()
    weights = Quantity("weight", "w", solution.weight)
    table = listing(problem.heading("Nodes and weights"), solution.nodes, order, "node", weights)
    return [*table, *([_error_section(error)] if error else [])]


def _error_section(error: Remainder) -> Section:
    if error.degree == math.inf:
        return Section("The rule is the measure itself, so it has no error", ())
    notes = [Line("degree", "\\text{degree}", sympy.Integer(error.degree))]
    if error.constant is not None:
        term = sympy.factor_terms(error.constant, clear=True) * _derivative(error.degree + 1)
        notes.append(Line("integral - sum", "\\text{integral} - \\text{sum}", term))
    return Section("Error", (), notes=tuple(notes))


def result(problem: ExactProblem, order: Sequence[int], error: Remainder | None) -> Sheet:
    """Return the nodes and weights, and what is known of the error."""
    return Sheet((*assumption_sections(problem.known.stated), *_rule_sections(problem, order, error)), problem.title)


def _matrix(basis: Basis, moments: Sequence[Expr], size: int) -> Expr:
    return sympy.ImmutableMatrix(
        size, size, lambda j, k: tidy(sum(c * moments[m] for m, c in basis.product(j, k).items()))
    )


def _eigenproblem(problem: ExactProblem, basis: Basis) -> list[Section]:
    size, f, count = problem.size, problem.formula, len(problem.powers.products)
    if len(problem.variables) > 1:
        members = (sympy.Mul(*map(pow, problem.variables, each)) for each in problem.powers.exponents)
        tables = [section("Basis", [indexed("Q", k, member) for k, member in enumerate(members)])]
        gram, operator = (sympy.ImmutableMatrix(problem.powers.hankel(part)) for part in (problem.own, problem.of_f))
    else:
        own, of_f = (in_basis(moments[:count], basis) for moments in (problem.own, problem.of_f))
        tables = [basis_section(basis, count), product_section(basis, size, first=1)]
        tables += [moment_section("Moments of the measure", "", own), moment_section("Moments of f", "f", of_f)]
        gram, operator = _matrix(basis, own, size), _matrix(basis, of_f, size)
    matrices = [
        ("<Q_j|Q_k>", "\\langle Q_j | Q_k \\rangle", gram),
        ("<Q_j|f|Q_k>", "\\langle Q_j | f | Q_k \\rangle", operator),
    ]
    polynomial = problem.solution().nodes.polynomial
    return [
        section("Function", [("f", "f", to_sympy(f))] if isinstance(f, Tree) else []),
        *assumption_sections(problem.known.stated),
        *tables,
        section("Matrices", matrices),
        section("Characteristic polynomial, up to a constant factor", [("chi(z)", "\\chi(z)", polynomial)]),
    ]


def _interpolation(problem: ExactProblem) -> list[Section]:
    """The free nodes make ω orthogonal to low powers, and the weights are the integrals of Lagrange's polynomials."""
    rule = problem.interpolation()
    field, z = rule.field, as_latex(problem.z, {})
    given = problem.kind.given(problem.measure.interval, problem.size)
    free = range(sum(problem.kind.steps(problem.size)[-1:]))
    moments = [(f"<{x**k}>", f"\\langle {as_latex(x**k, {})} \\rangle", tidy(m)) for k, m in enumerate(problem.own)]
    conditions = [(f"<omega*{x**k}>", f"\\langle \\omega\\, {as_latex(x**k, {})} \\rangle", sympy.S.Zero) for k in free]
    omega = (f"omega({problem.z})", f"\\omega({z})", field.expression(rule.polynomial))
    weight = (f"w({problem.z})", f"w({z})", field.expression(rule.weight))
    return [
        *assumption_sections(problem.known.stated),
        section("Moments of the measure", moments),
        section("Given nodes", [indexed("a", k, to_sympy(node)) for k, node in enumerate(given)]),
        section("Conditions on the free nodes", conditions),
        section("Polynomial of all nodes", [omega]),
        section("Weight at a node, from Lagrange interpolation", [weight]),
    ]


def steps(
    problem: ExactProblem, order: Sequence[int], error: Remainder | None, basis: Basis, theorems: Sequence[int]
) -> Sheet:
    """Return the derivation: table, moments, matrices, characteristic polynomial, rule, and the theorems checked."""
    before = _eigenproblem(problem, basis) if problem.kind.is_gauss else _interpolation(problem)
    after = []
    if problem.kind.is_gauss and not any(isinstance(form, Indexed) for form in problem.solution().nodes.forms):
        functions = eigenfunctions(problem.algebra(), order, problem)
        after.append(section("Eigenfunctions", [indexed("psi", k, psi) for k, psi in enumerate(functions)]))
    after += [theorem_section(problem, theorem) for theorem in theorems]
    sections = [*(s for s in before if s.lines), *_rule_sections(problem, order, error), *after]
    return Sheet(tuple(sections), problem.title)
