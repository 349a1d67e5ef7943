"""The paper's four theorems, each as equations whose two sides are reduced by algebra alone."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy
from sympy import Expr

from ..errors import InputError, excerpt
from .field import Ratio
from .printing import as_latex
from .problem import ExactProblem
from .sheets import Line, Section


class Identity(NamedTuple):
    """A statement of the paper, its two sides, and their difference after algebra, which is 0."""

    name: str
    left: Expr
    right: Expr
    difference: Expr


class _Equation(NamedTuple):
    """Two sides, each with its name as text and as LaTeX."""

    name: str
    left: Ratio
    right: Ratio
    text: tuple[str, str]
    latex: tuple[str, str]


def _power(problem: ExactProblem, k: int) -> tuple[str, str]:
    """Name a product of two powers, as text and as LaTeX."""
    power = sympy.Mul(*map(pow, problem.own_variables, problem.powers.products[k]))
    return str(power), as_latex(power, {})


def _name(problem: ExactProblem, k: int) -> str:
    return "*".join(map("{}^{}".format, problem.own_variables, problem.powers.products[k]))


def _weights_give_integrals(problem: ExactProblem) -> Iterator[_Equation]:
    """Σ w = ⟨1⟩, and Σ f_i·w_(P) = ⟨f·P⟩. The sums over the roots come from Newton's identities."""
    algebra = problem.algebra()
    field, total, frames = algebra.field, algebra.nodes.total, problem.frames(algebra.field)
    latex = ("\\textstyle\\sum_i w_i", "\\langle 1 \\rangle")
    yield _Equation("sum of w", total(algebra.weight), algebra.own[0], ("sum(w_i)", "<1>"), latex)
    for k, moment in enumerate(algebra.of_f):
        weight, (power, tex) = algebra.polynomial_weight([*[field.zero] * k, field.one], frames), _power(problem, k)
        text = (f"sum(f_i*w_i({power}))", f"<f*{power}>" if k else "<f>")
        latex = (f"\\textstyle\\sum_i f_i\\, w_{{({tex}),i}}", f"\\langle f {tex * bool(k)} \\rangle")
        yield _Equation(f"sum of f*w_({_name(problem, k)})", total(field.z * weight), moment, text, latex)


def _nodes_are_stationary(problem: ExactProblem) -> Iterator[_Equation]:
    """⟨x^k|f|ψ⟩ = z·⟨x^k|ψ⟩ at every root z, so no change of ψ moves ⟨ψ|f|ψ⟩/⟨ψ|ψ⟩ to first order."""
    algebra = problem.algebra()
    field = algebra.field
    bases = [(form.factor, basis) for form in algebra.nodes.forms for _, basis in algebra.eigenvectors(form)]
    states = [(factor, vector) for factor, basis in bases for vector, _ in basis]
    for j, (factor, vector) in enumerate(states):
        for k, (of_f, own) in enumerate(zip(*map(algebra.powers.hankel, (algebra.of_f, algebra.own)), strict=True)):
            sides = field.dot(vector, of_f), field.z * field.dot(vector, own)
            left, right = (field.in_z(factor.reduced(side)) for side in sides)
            power, tex = _power(problem, k)
            text = (f"<{power}|f|u_{j}(z)>", f"z*<{power}|u_{j}(z)>")
            latex = (f"\\langle {tex} | f | u_{{{j}}}(z) \\rangle", f"z \\langle {tex} | u_{{{j}}}(z) \\rangle")
            yield _Equation(f"variation of state {j} along {_name(problem, k)}", left, right, text, latex)


def _density_matrices_exist(problem: ExactProblem) -> Iterator[_Equation]:
    """ρ(x, x) = P for the Gram matrix ρ of the moments ⟨x^l⟩_P."""
    algebra = problem.algebra(*problem.variables)
    field, point = algebra.field, list(map(algebra.field.of, problem.variables))
    state = algebra.localized(point)
    for k, monomial in enumerate(algebra.monomials(point)):
        rho, (power, tex) = (
            algebra.operator_of(algebra.density_moments([*[field.zero] * k, field.one])),
            _power(problem, k),
        )
        diagonal = algebra.inner(state, algebra.applied(rho, state))
        text, latex = (f"rho_({power})(x, x)", power), (f"\\rho_{{({tex})}}(x, x)", tex)
        yield _Equation(f"rho(x, x) for P = {_name(problem, k)}", diagonal, monomial, text, latex)


def _christoffel_spectrum_sums(problem: ExactProblem) -> Iterator[_Equation]:
    """The eigenvalues of K sum to ⟨1⟩, and so do the Christoffel weights."""
    algebra = problem.algebra(*problem.christoffel_moments)
    field, mass = algebra.field, ("<1>", "\\langle 1 \\rangle")
    kernel = algebra.operator_of(list(map(field.of, problem.christoffel_moments)))
    trace = field.trace(kernel)
    weights = algebra.nodes.total(algebra.expectation(kernel))
    for name, letter, total in [("lambda", "\\lambda", trace), ("w", "w", weights)]:
        text, latex = (f"sum({name}_K)", mass[0]), (f"\\textstyle\\sum_i {letter}_{{K,i}}", mass[1])
        yield _Equation(f"sum of {name}_K", total, algebra.own[0], text, latex)


_THEOREMS: dict[int, tuple[str, Callable[[ExactProblem], Iterator[_Equation]]]] = {
    1: ("The weight sum and Theorem 1, by algebra", _weights_give_integrals),
    2: ("Theorem 2, by algebra: u(z) is an eigenfunction at a root z", _nodes_are_stationary),
    3: ("Theorem 3, by algebra", _density_matrices_exist),
    4: ("Theorem 4, by algebra", _christoffel_spectrum_sums),
}


def _equations(problem: ExactProblem, theorem: int) -> Iterator[tuple[_Equation, Identity]]:
    if not isinstance(theorem, int) or theorem not in _THEOREMS:
        raise InputError(f"the paper has Theorems 1 to 4, not {excerpt(theorem)}")
    for equation in _THEOREMS[theorem][1](problem):
        name, left, right, *_ = equation
        yield equation, Identity(name, *map(left.field.expression, (left, right, left - right)))


def identities(problem: ExactProblem, theorem: int) -> tuple[Identity, ...]:
    """Return the equations that make up a theorem. Those for each power of x give it for every polynomial."""
    return tuple(identity for _, identity in _equations(problem, theorem))


def theorem_section(problem: ExactProblem, theorem: int) -> Section:
    """Return the same for display."""
    lines = []
    for (*_, text, latex), identity in _equations(problem, theorem):
        lines += [
            Line(text[0], latex[0], identity.left),
            Line(" - ".join(text), " - ".join(latex), identity.difference),
        ]
    return Section(_THEOREMS[theorem][0], tuple(lines))
