"""The signs on which a table's formula depends. One that the assumptions leave open is chosen, and becomes one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import sympy
from sympy import Expr

from ..errors import excerpt
from ..expressions.algebra import INFINITY, Term
from ..expressions.bridge import evaluated, from_sympy
from ..expressions.meaning import symbolic_value
from .assumptions import Assumptions
from .symbols import parameters_of, sign_of

_known: ContextVar[Assumptions] = ContextVar("known")


@contextmanager
def under(known: Assumptions) -> Iterator[None]:
    """Let the tables consult some assumptions, and add to them, for a block."""
    token = _known.set(known)
    try:
        yield
    finally:
        _known.reset(token)


def _own(expr: Expr) -> Term:
    """The tables work in symbols that carry a sign, and have the names of the parameters."""
    if expr.is_infinite:
        return INFINITY if expr > 0 else -INFINITY
    named = {str(symbol): evaluated(symbol) for symbol in _known.get().symbols}
    return symbolic_value(from_sympy(expr.xreplace({own: named[own.name] for own in parameters_of(expr)})))


def _sign(constant: Expr, decide: Callable[[Assumptions, Term], int]) -> int:
    if not constant.free_symbols:
        return sign_of(constant)
    top, bottom = sympy.fraction(sympy.factor(constant))
    if (whole := top * bottom).is_nonnegative or whole.is_nonpositive:
        return 1 if whole.is_nonnegative else -1
    return decide(_known.get(), _own(whole))


def is_negative(constant: Expr) -> bool:
    """Choose between two formulas, each of which holds for one sign."""
    return _sign(constant, Assumptions.chosen_sign) < 0


def is_usually_negative(constant: Expr) -> bool:
    """Choose between two formulas that both hold for either sign, so that the one in real numbers is shown."""
    return _sign(constant, Assumptions.usual_sign) < 0


def require(constant: Expr) -> None:
    """Assume that a constant is positive if it can be, as a formula needs that."""
    if constant.free_symbols and not _known.get().require(_own(constant)):
        _known.get().doubt(f"{excerpt(constant)} is positive")
