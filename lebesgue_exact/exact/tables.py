"""The tables of a derivation: the basis, its products, and moments in it."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from ..bases import families
from ..bases.basis import Basis, BasisLike
from ..bases.families import as_basis
from ..expressions.aliases import FunctionLike, NumbersLike
from ..expressions.inputs import as_formula
from ..limits import MAX_EXACT_SIZE, checked_count
from ..measures.base import Measure, MeasureLike
from ..measures.lookup import as_measure
from ..measures.observables import Observable, as_observable, names_christoffel
from ..precision.context import isolated
from .moments import closed_moments, tidy
from .sheets import Section, Sheet, section


def as_symbolic(f: object, measure: Measure) -> Observable:
    """Return a user's f, which may hold free parameters."""
    if isinstance(f, sympy.Basic) or (isinstance(f, str) and not names_christoffel(f)):
        return as_formula(f, "f", parameters=True)
    return as_observable(f, measure)


def in_basis(moments: Sequence[Expr], basis: Basis) -> list[Expr]:
    """Return ⟨Q_m⟩ from ⟨x^k⟩."""
    units = ([0] * m + [1] for m in range(len(moments)))
    return [tidy(sum(map(sympy.Mul, basis.convert(unit, families.monomial), moments))) for unit in units]


def basis_section(basis: Basis, count: int) -> Section:
    """List the first polynomials."""
    return section("Basis", ((f"Q_{k}", f"Q_{{{k}}}", basis.polynomial(k)) for k in range(count)))


def product_section(basis: Basis, n: int, first: int = 0) -> Section:
    """List the products Q_j·Q_k with first ≤ j ≤ k < n."""

    def line(j: int, k: int) -> tuple[str, str, Expr]:
        terms = (c * sympy.Symbol(f"Q_{m}") for m, c in basis.product(j, k).items())
        return f"Q_{j}*Q_{k}", f"Q_{{{j}}} Q_{{{k}}}", sympy.Add(*terms)

    return section("Multiplication table", (line(j, k) for j in range(first, n) for k in range(j, n)))


def moment_section(title: str, factor: str, moments: Sequence[Expr]) -> Section:
    """List moments ⟨factor·Q_m⟩."""
    names = (
        (f"<{factor}{'*' * bool(factor)}Q_{m}>", f"\\langle {factor} Q_{{{m}}} \\rangle") for m in range(len(moments))
    )
    return section(title, ((*name, moment) for name, moment in zip(names, moments, strict=True)))


def assumption_sections(assumptions: Sequence[Expr]) -> list[Section]:
    """List what was assumed, if anything."""
    return [section("Assuming", (("", "", assumption) for assumption in assumptions))] if assumptions else []


@isolated
def product_table(basis: BasisLike, n: int) -> Sheet:
    """Return the table of Q_j·Q_k for j ≤ k < n, for display. `Basis.product` gives one entry as numbers."""
    return Sheet((product_section(as_basis(basis), checked_count("n", n, MAX_EXACT_SIZE)),))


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
    mu = as_measure(measure, on, parameters=True)
    function = as_symbolic(f, mu)
    powers, assumptions = closed_moments(mu, function, checked_count("count", count, 2 * MAX_EXACT_SIZE))
    moments = ExactMoments(in_basis(powers, as_basis(basis)))
    moments.assumptions = assumptions
    moments.sheet = Sheet(
        (*assumption_sections(assumptions), moment_section("Moments", "" if function == 1 else "f", moments))
    )
    return moments
