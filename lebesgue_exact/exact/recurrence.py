"""The three-term recurrence and the orthogonal polynomials of a measure, in closed form."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr

from ..analyses.orthogonal import recurrence_in_x
from ..bases.basis import Basis
from ..bases.families import monomial
from ..expressions.algebra import x
from ..expressions.aliases import NumberLike, NumbersLike
from ..gauss.kinds import Kind, naming_largest_n
from ..measures.base import MeasureLike
from ..precision.balls import Real
from ..precision.context import isolated, isolated_property
from .arguments import as_problem, as_values, in_one_variable
from .assumptions import Assumptions
from .enclosures import Twin, check_refusal, confirmed
from .field import Field, Polynomial, Ratio
from .forms import square_root
from .listing import decimals
from .problem import ExactProblem
from .sheets import Column, Section, Sheet, Shown, indexed, section
from .tables import assumption_sections


@dataclass(frozen=True, eq=False, repr=False)
class ExactRecurrence(Shown):
    """π_{k+1} = (x − alpha_k)·π_k − beta_k·π_{k−1} for k < n, with beta_0 = ⟨1⟩. `polynomials` are π_0, …, π_n."""

    alpha: tuple[Expr, ...]
    beta: tuple[Expr, ...]
    polynomials: tuple[Expr, ...]
    assumptions: tuple[Expr, ...]
    _problem: ExactProblem = field(kw_only=True)

    guarantee = "proved"

    @isolated_property
    def orthonormal(self) -> tuple[Expr, ...]:
        """p_k = π_k/√(beta_0⋯beta_k), for k < n."""
        own, _, beta, members = _steps(self._problem)
        found, norm, size = [], own.one, functools.partial(_size, self._problem.known)
        for b, member in zip(beta, members, strict=False):
            norm *= b
            common = own.common_factor(member) / _denominator(own, member)
            whole = _written(own, [c / common for c in member], self._problem.variables[0])
            scale = square_root(own, common * common / norm, size)
            found.append(sympy.Mul(*map(_under_the_bar, sympy.Mul.make_args(scale)), whole))
        return tuple(found)

    @isolated
    def subs(self, *given: object, **named: NumberLike) -> "ExactRecurrence":
        """Return the recurrence at chosen values of the parameters."""
        return self._problem.solved_at(as_values(given, named), _solved)

    @property
    @isolated
    def sheet(self) -> Sheet:
        """The coefficients and the monic polynomials, for display."""
        columns = {"alpha": self.alpha, "beta": self.beta}
        table = Section(
            self._problem.heading("Recurrence of the monic orthogonal polynomials"),
            tuple(indexed(name, k, value) for name, values in columns.items() for k, value in enumerate(values)),
            tuple(Column(name, name, values, decimals(values)) for name, values in columns.items()),
        )
        members = section("Monic polynomials", [indexed("pi", k, p) for k, p in enumerate(self.polynomials)])
        return Sheet((*assumption_sections(self.assumptions), table, members), self._problem.title)


@isolated
def polynomials_in(basis: Basis, steps: ExactRecurrence) -> tuple[list[list[Expr]], Sheet]:
    """Return the coefficients of the orthonormal polynomials in a basis, and a sheet of them and the monic ones."""
    variable, members = steps._problem.variables[0], list(steps.orthonormal)
    powers = (sympy.Poly(member, variable).all_coeffs()[::-1] for member in members)
    rows = [list(map(sympy.factor, monomial.convert(terms, basis))) for terms in powers]
    if basis is not monomial:
        members = [sympy.Add(*[c * sympy.Symbol(f"Q_{m}") for m, c in enumerate(row)]) for row in rows]
    orthonormal = section("Orthonormal polynomials", [indexed("p", k, member) for k, member in enumerate(members)])
    sheet = steps.sheet
    return rows, replace(sheet, sections=(*sheet.sections[:-2], sheet.sections[-1], orthonormal))


def _size(known: Assumptions, factor: Expr) -> Expr:
    side = known.sign_of(factor)
    return side * factor if side else sympy.Abs(factor)


def _under_the_bar(factor: Expr) -> Expr:
    """Write the real root √(1/b) as 1/√b, which SymPy does only if it knows the sign of b."""
    base, power = factor.as_base_exp()
    return 1 / sympy.sqrt(1 / base) if power == sympy.S.Half and sympy.numer(base) == 1 else factor


def _denominator(own: Field, member: Polynomial) -> Ratio:
    return own.one * math.lcm(*[int(c.rational.q) for c in member if c.is_rational])


def _written(own: Field, member: Polynomial, variable: Expr) -> Expr:
    return sympy.Add(*[own.expression(c, variable**k) for k, c in enumerate(member)])


def _steps(problem: ExactProblem) -> tuple[Field, list[Ratio], list[Ratio], list[Polynomial]]:
    """Stieltjes' way: beta_k = ⟨π_k²⟩/⟨π_{k−1}²⟩ and alpha_k = ⟨x·π_k²⟩/⟨π_k²⟩, where ⟨π_k²⟩ = ⟨x^k·π_k⟩."""
    own = problem.field()
    moments = list(map(own.of, problem.own))
    alpha, beta, members, norm = [], [], [[own.zero], [own.one]], own.one
    for k in range(problem.size):
        last, before = members[-1], norm
        norm = own.dot(last, moments[k:])
        beta.append(norm / before)
        alpha.append(own.dot(last, moments[k + 1 :]) / norm + (last[-2] if k else 0))
        members.append(own.coefficients((own.z - alpha[-1]) * own.in_z(last) - beta[-1] * own.in_z(members[-2])))
    return own, alpha, beta, members[1:]


def _enclosed(twin: Twin) -> Sequence[Sequence[Real]]:
    return recurrence_in_x(twin.line, twin.line.degree + 1)


def _solved(problem: ExactProblem) -> ExactRecurrence:
    with naming_largest_n(problem.kind, problem.size):
        assumptions = problem.known.stated
        check_refusal(problem, _enclosed)
    own, *steps, members = _steps(problem)
    alpha, beta = (tuple(map(own.expression, column)) for column in steps)
    confirmed(problem, [alpha, beta], _enclosed, is_sorted=True)
    polynomials = tuple(_written(own, member, problem.variables[0]) for member in members)
    return ExactRecurrence(alpha, beta, polynomials, assumptions, _problem=problem)


@isolated
def exact_recurrence(measure: MeasureLike, n: int, *, on: NumbersLike | None = None) -> ExactRecurrence:
    """Return the first n steps of a measure's recurrence in closed form. The measure may hold free parameters.

    >>> exact_recurrence("legendre", 2).polynomials
    (1, x, x**2 - 1/3)
    """
    problem = as_problem(x, in_one_variable(measure, on), None, n, None, Kind())
    return _solved(replace(problem, title=f"Exact recurrence of {problem.measure}; n = {n}"))
