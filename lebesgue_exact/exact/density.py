"""Density matrices in closed form (Theorem 3), and Christoffel's."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr

from ..bases.basis import BasisLike
from ..bases.families import as_basis, monomial
from ..bases.powers import SizeLike
from ..errors import InputError
from ..expressions.aliases import FunctionLike, NumberLike, NumbersLike
from ..expressions.tree import Tree
from ..gauss.kinds import Kind
from ..measures.base import MeasureLike
from ..measures.observables import Christoffel, names_christoffel, title
from ..precision.context import isolated, isolated_property
from .algebra import Algebra
from .arguments import PointLike, as_place, as_problem, as_terms, as_values
from .eigenfunctions import eigenfunctions
from .enclosures import confirmed
from .listing import listing
from .nodes import arranged
from .printing import as_words
from .problem import ExactProblem
from .sheets import Sheet, Shown, section
from .states import State
from .tables import assumption_sections, in_basis


@dataclass(frozen=True, eq=False, repr=False)
class ExactDensityMatrix(Shown):
    """ρ(x, y) = Σ λ_i·ψ_i(x)·ψ_i(y). `values` are its distinct eigenvalues, which may be negative."""

    values: tuple[Expr, ...]
    multiplicities: tuple[int, ...]
    assumptions: tuple[Expr, ...]
    _problem: ExactProblem = field(kw_only=True)  # of f = P
    _moments: Sequence[Expr] = field(kw_only=True)
    _order: Sequence[int] = field(kw_only=True)

    guarantee = "proved"

    @isolated_property
    def eigenfunctions(self) -> tuple[Expr, ...]:
        """All n eigenfunctions."""
        problem, moments = self._problem, self._moments
        return eigenfunctions(_algebra(problem, moments), self._order, problem, _state(problem, moments))

    @isolated
    def __call__(self, x: PointLike, y: PointLike) -> Expr:
        """Return ρ(x, y). The points may be symbols."""
        points = [as_place(self._problem, point).values for point in (x, y)]
        algebra = _algebra(self._problem, self._moments, itertools.chain(*points))
        left, right = (algebra.localized(list(map(algebra.field.of, point))) for point in points)
        return algebra.field.expression(algebra.inner(left, algebra.applied(algebra.operator, right)))

    @property
    @isolated
    def trace(self) -> Expr:
        """The sum of all n eigenvalues, which is ⟨ρ(x, x)⟩."""
        algebra = _algebra(self._problem, self._moments)
        return algebra.field.expression(algebra.field.trace(algebra.operator))

    @isolated
    def moments(self, basis: BasisLike = "monomial") -> tuple[Expr, ...]:
        """Return ⟨Q_l⟩_P, l ≤ 2n − 2, for the signed measure whose Gram matrix is this operator."""
        return moments_in(basis, self._problem, self._moments)

    @isolated
    def subs(self, *given: object, **named: NumberLike) -> "ExactDensityMatrix":
        """Return the density matrix at chosen values of the parameters."""
        return self._problem.solved_at(as_values(given, named), _solved)

    @property
    @isolated
    def sheet(self) -> Sheet:
        """The kernel and the eigenvalues, for display."""
        nodes, first = _algebra(self._problem, self._moments).nodes, self._problem.variables
        taken = set(map(str, (*first, *self._problem.symbols)))
        second = sympy.symbols(
            [name for name in ("y" * (len(first) == 1) + "uvwrst") if name not in taken][: len(first)]
        )
        names = ", ".join(map(str, first)), ", ".join(map(str, second))
        value = self(first, second) if first[1:] else self(*first, *second)
        name = "(" + ("; " if first[1:] else ", ").join(names) + ")"
        kernel = section(
            "Kernel", [(f"rho{name}", f"\\rho{as_words(name) if not name.isascii() or '_' in name else name}", value)]
        )
        table = listing(self._problem.heading("Eigenvalues"), nodes, self._order, "eigenvalue")
        return Sheet((*assumption_sections(self.assumptions), kernel, *table), self._problem.title)


def _algebra(problem: ExactProblem, moments: Sequence[Expr], others: Iterable[Expr] = ()) -> Algebra:
    plain = problem.algebra(*moments, *others)

    def build() -> Algebra:
        return Algebra(plain.powers, plain.own, list(map(plain.field.of, moments)))

    return problem.remembered(("density", plain, *moments), build)


def density_moments(problem: ExactProblem, P: object) -> list[Expr]:
    """Return the moments ⟨x^l⟩_P of the density matrix with ρ(x, x) = P, or of Christoffel's."""
    if names_christoffel(P) or isinstance(P, Christoffel):
        return problem.christoffel_moments
    terms = as_terms(problem, P)
    algebra = problem.algebra(*terms)
    return list(map(algebra.field.expression, algebra.density_moments(list(map(algebra.field.of, terms)))))


def moments_in(basis: BasisLike, problem: ExactProblem, moments: Sequence[Expr]) -> tuple[Expr, ...]:
    """Return the moments of powers in another basis. In several variables they follow the products of two powers."""
    if len(problem.variables) > 1 and as_basis(basis) is not monomial:
        raise InputError("in several variables, closed moments are given for the monomials only")
    return tuple(in_basis(moments, as_basis(basis)))


def as_state(rho: object, problem: ExactProblem) -> State:
    """Return a user's density matrix, which must belong to a rule's measure and n."""
    if rho is None or names_christoffel(rho):
        return State() if rho is None else State(Christoffel(), problem.christoffel_moments)
    if not isinstance(rho, ExactDensityMatrix):
        raise InputError('in closed form, rho is "christoffel" or what exact_density_matrix returns')
    if (rho._problem.measure, rho._problem.powers) != (problem.measure, problem.powers):
        raise InputError("these operators do not share one measure and one n")
    if not rho._problem.symbols <= problem.symbols:
        raise InputError("rho has a parameter that the rule has not; give it a value with subs")
    return _state(rho._problem, rho._moments)


def _state(problem: ExactProblem, moments: Sequence[Expr]) -> State:
    return State(problem.f if isinstance(problem.f, Tree) else Christoffel(), moments)


def _solved(problem: ExactProblem) -> ExactDensityMatrix:
    moments = density_moments(problem, problem.f)
    nodes = _algebra(problem, moments).nodes
    order = confirmed(problem, [nodes.roots], lambda twin: [_state(problem, moments).spectrum(twin).nodes().entries])
    columns = arranged(nodes.roots, order), arranged(nodes.multiplicities, order), problem.known.stated
    return ExactDensityMatrix(*columns, _problem=problem, _moments=moments, _order=order)


@isolated
def exact_density_matrix(
    P: FunctionLike,
    measure: MeasureLike,
    n: SizeLike | None = None,
    *,
    on: NumbersLike | None = None,
    degree: int | None = None,
) -> ExactDensityMatrix:
    """Return the density matrix with ρ(x, x) = P(x) in closed form; P = "christoffel" gives ρ_K.

    >>> exact_density_matrix("x^2", "legendre", 2).values
    (0, 2/3)
    """
    problem = as_problem(P, measure, on, n, degree, Kind())
    if not isinstance(problem.f, Christoffel):
        as_terms(problem, P)
    name = f"Exact density matrix of P = {title(problem.f)} for {problem.measure}; {problem.powers}"
    return _solved(replace(problem, title=name))
