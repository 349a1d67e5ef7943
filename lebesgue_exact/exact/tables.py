"""The tables of a derivation: the basis, its products, and moments in it."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from ..bases import families
from ..bases.basis import Basis, BasisLike, products_with
from ..bases.families import as_basis
from ..limits import MAX_EXACT_SIZE, checked_count
from ..precision.context import isolated
from .sheets import Section, Sheet, section
from .symbols import callers_symbols
from .tidying import tidy


def in_basis(moments: Sequence[Expr], basis: Basis) -> list[Expr]:
    """Return ⟨Q_m⟩ from ⟨x^k⟩."""
    members = [basis.convert([0] * m + [1], families.monomial) for m in range(len(moments))]
    sums = sympy.Tuple(*[sum(map(sympy.Mul, member, moments)) for member in members])
    return [tidy(total) for total in sums.xreplace(callers_symbols(sums))]


def basis_section(basis: Basis, count: int) -> Section:
    """List the first polynomials."""
    return section("Basis", ((f"Q_{k}", f"Q_{{{k}}}", basis.polynomial(k)) for k in range(count)))


def product_section(basis: Basis, n: int, first: int = 0) -> Section:
    """List the products Q_j·Q_k with first ≤ j ≤ k < n."""
    products = [products_with(basis, k) for k in range(n)]

    def line(j: int, k: int) -> tuple[str, str, Expr]:
        terms = (c * sympy.Symbol(f"Q_{m}") for m, c in enumerate(products[k][j]) if c != 0)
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
