"""Short normal forms. With parameters they are made in FLINT, as SymPy's own arithmetic would take minutes."""

import sympy
from sympy import Expr, S

from .field import Field, Ratio
from .symbols import flattened, parameters_of

_i = sympy.Dummy("i")


def tidy(expr: Expr) -> Expr:
    """Return a value factored if it has parameters, and as a sum of constants if not."""
    real, imaginary = parts_of(S(expr))
    return real + sympy.I * imaginary


def parts_of(expr: Expr) -> tuple[Expr, Expr]:
    """Return a and b of a + i·b. An i inside a function or a root is left where it is."""
    if not parameters_of(expr):
        terms = sympy.Add.make_args(flattened(expr))
        turned = [term for term in terms if sympy.I in sympy.Mul.make_args(term)]
        return sympy.Add(*set(terms) - set(turned)), sympy.Add(*[term / sympy.I for term in turned])
    marked = _marked(expr)
    field = Field([marked], _i, {})
    value = field.of(marked)
    (a, b), (c, d) = (_at_i(field, field.whole(part)) for part in (value.top, value.bottom))
    real, imaginary = ((a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)) if d else (a / c, b / c)
    return field.expression(real), field.expression(imaginary)


def _marked(expr: Expr) -> Expr:
    if expr.has(sympy.I) and (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer)):
        return expr.func(*map(_marked, expr.args))
    return _i if expr is sympy.I else expr


def _at_i(field: Field, polynomial: Ratio) -> tuple[Ratio, Ratio]:
    terms = field.coefficients(polynomial)
    return field.at(terms[::2], -field.one), field.at(terms[1::2], -field.one)


def in_x(moments: list[Expr], centre: Expr, half: Expr) -> list[Expr]:
    """Return the moments of x^k from those of t^k, where x = centre + half·t."""
    if (centre, half) == (0, 1):
        return moments
    given = [_marked(S(part)) for part in (centre, half, *moments)]
    field = Field(given, _i, {})
    shift, scale, *in_t = map(field.of, given)
    found, row = [], [moment * scale**k for k, moment in enumerate(in_t)]
    while row:  # the row holds ⟨x^j·(x − centre)^k⟩
        found.append(field.expression(row[0]).xreplace({_i: sympy.I}))
        row = [raised + shift * same for raised, same in zip(row[1:], row, strict=False)]
    return found
