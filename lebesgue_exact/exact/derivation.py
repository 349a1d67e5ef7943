"""An exact rule, and the steps that lead to it, set out as a sheet."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from ..bases.basis import Basis
from ..expressions.bridge import to_sympy
from ..expressions.tree import Tree
from ..measures.observables import Observable
from .moments import tidy
from .sheets import Section, Sheet, section
from .tables import assumption_sections, basis_section, in_basis, moment_section, product_section


class root_of(sympy.Function):  # type: ignore[misc]
    """Stands for root number k of a polynomial that the sheet defines."""


class Row(NamedTuple):
    """One node. If it has no radical, `root` is its polynomial, its index, and the weight as a function of it."""

    node: Expr
    weight: Expr
    multiplicity: int
    root: tuple[Expr, int, Expr] | None


class Outcome(NamedTuple):
    """What there is to show of a rule."""

    f: Observable
    rows: list[Row]
    node_polynomial: Expr
    assumptions: Sequence[Expr]


def _result_sections(outcome: Outcome) -> list[Section]:
    polynomials = list(dict.fromkeys((row.root[0], row.root[2]) for row in outcome.rows if row.root))
    marks = [""] if len(polynomials) == 1 else [str(k + 1) for k in range(len(polynomials))]

    def definitions() -> Iterator[tuple[str, str, Any]]:
        for mark, (polynomial, weight) in zip(marks, polynomials, strict=True):
            yield f"p{mark}(z)", f"p{f'_{{{mark}}}' * bool(mark)}(z)", polynomial
            yield f"W{mark}(z)", f"W{f'_{{{mark}}}' * bool(mark)}(z)", weight

    def lines() -> Iterator[tuple[str, str, Any]]:
        for i, (node, weight, multiplicity, root) in enumerate(outcome.rows):
            if root:
                mark = marks[polynomials.index((root[0], root[2]))]
                node = root_of(sympy.Symbol(f"p{mark}"), root[1])
                weight = sympy.Function(f"W{mark}")(sympy.Symbol(f"f_{i}"))
            yield f"f_{i}", f"f_{{{i}}}", node
            yield f"w_{i}", f"w_{{{i}}}", weight
            if multiplicity > 1:
                yield f"multiplicity_{i}", f"\\text{{multiplicity}}_{{{i}}}", sympy.Integer(multiplicity)

    title = "Nodes as roots of p, from left to right, with weights W"
    return [
        *([section(title, definitions())] if polynomials else []),
        section("Nodes and weights (exact, so proved)", lines()),
    ]


def result(outcome: Outcome) -> Sheet:
    """Return the nodes and weights."""
    return Sheet((*assumption_sections(outcome.assumptions), *_result_sections(outcome)))


def _matrix(basis: Basis, moments: Sequence[Expr], size: int) -> Expr:
    return sympy.ImmutableMatrix(
        size, size, lambda j, k: tidy(sum(c * moments[m] for m, c in basis.product(j, k).items()))
    )


def _identity_lines(identities: Sequence[tuple[str, Expr, Expr, Expr]]) -> Iterator[tuple[str, str, Any]]:
    for k, (_, left, _, difference) in enumerate(identities, -1):
        power, tex = ("1", "1") if k < 1 else ("x", "x") if k == 1 else (f"x**{k}", f"x^{{{k}}}")
        total, total_tex = f"sum(f_i*w_i({power}))", f"\\textstyle\\sum_i f_i\\, w_{{({tex}),i}}"
        moment, moment_tex = (f"<f*{power}>", f"\\langle f {tex} \\rangle") if k > 0 else ("<f>", "\\langle f \\rangle")
        if k < 0:
            total, total_tex, moment, moment_tex = "sum(w_i)", "\\textstyle\\sum_i w_i", "<1>", "\\langle 1 \\rangle"
        yield total, total_tex, left
        yield f"{total} - {moment}", f"{total_tex} - {moment_tex}", difference


def steps(
    outcome: Outcome,
    basis: Basis,
    powers: tuple[list[Expr], list[Expr]],
    identities: Sequence[tuple[str, Expr, Expr, Expr]],
    eigenfunctions: Sequence[Expr],
) -> Sheet:
    """Return the derivation: table, moments, matrices, characteristic polynomial, rule, and the theorem checked."""
    own, of_f = (in_basis(moments, basis) for moments in powers)
    size = (len(own) + 1) // 2
    matrices = [
        ("<Q_j|Q_k>", "\\langle Q_j | Q_k \\rangle", _matrix(basis, own, size)),
        ("<Q_j|f|Q_k>", "\\langle Q_j | f | Q_k \\rangle", _matrix(basis, of_f, size)),
    ]
    functions = [(f"psi_{i}", f"\\psi_{{{i}}}", function) for i, function in enumerate(eigenfunctions)]
    sections = [
        section("Function", [("f", "f", to_sympy(outcome.f))] if isinstance(outcome.f, Tree) else []),
        *assumption_sections(outcome.assumptions),
        basis_section(basis, len(own)),
        product_section(basis, size, first=1),
        moment_section("Moments of the measure", "", own),
        moment_section("Moments of f", "f", of_f),
        section("Matrices", matrices),
        section(
            "Characteristic polynomial, up to a constant factor", [("chi(z)", "\\chi(z)", outcome.node_polynomial)]
        ),
        *_result_sections(outcome),
        section("Eigenfunctions", functions),
        section("The weight sum and Theorem 1, by algebra", _identity_lines(identities)),
    ]
    return Sheet(tuple(part for part in sections if part.lines))
