"""Moments in closed form, as users ask for them."""

import sympy
from sympy import Expr

from ..bases.basis import BasisLike
from ..bases.families import as_basis
from ..expressions.aliases import FunctionLike, NumbersLike
from ..gauss.kinds import Kind
from ..limits import MAX_EXACT_SIZE, checked_count
from ..measures.base import MeasureLike
from ..measures.observables import Christoffel
from ..precision.context import isolated
from .arguments import as_problem, in_one_variable
from .measures import assumptions_for
from .moments import closed_moments
from .sheets import Sheet
from .symbols import callers_symbols
from .tables import assumption_sections, in_basis, moment_section


class ExactMoments(tuple[Expr, ...]):
    """A tuple of closed forms that also shows itself as a table."""

    sheet: Sheet
    assumptions: tuple[Expr, ...]

    def _repr_latex_(self) -> str:
        return self.sheet._repr_latex_()


@isolated
def exact_moments(
    measure: MeasureLike,
    count: int,
    *,
    on: NumbersLike | None = None,
    f: FunctionLike = 1,
    basis: BasisLike = "monomial",
) -> ExactMoments:
    """Return ⟨f·Q_m⟩ for m < count in closed form. The measure, f and the basis may hold free parameters.

    >>> exact_moments("chebyshev", 2, f="exp(x)")
    (pi*besseli(0, 1), pi*besseli(1, 1))
    """
    length = checked_count("count", count, 2 * MAX_EXACT_SIZE)
    problem = as_problem(f, in_one_variable(measure, on), None, (length + 1) // 2, None, Kind())
    if isinstance(problem.f, Christoffel):
        function, known = problem.formula, problem.known.including(())
    else:
        function, known = problem.f, assumptions_for(problem.measure, problem.symbols)
    moments = ExactMoments(in_basis(closed_moments(problem.measure, function, length, known), as_basis(basis)))
    theirs = callers_symbols(sympy.Tuple(*moments))
    moments.assumptions = tuple(claim.xreplace(theirs) for claim in known.stated)
    listed = moment_section(
        problem.heading("Moments") if problem.symbols else "Moments", "" if function == 1 else "f", moments
    )
    moments.sheet = Sheet((*assumption_sections(known.stated), listed))
    return moments
