"""A formula as a sum of polynomials times kernels, whose moments the tables give."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator

import sympy
from sympy import Expr, S

from ..expressions.bridge import x
from .integrals import Sequence
from .refusal import NoClosedForm
from .symbols import flattened, is_polynomial, merged, polynomial_terms, sign_of, surd
from .tidying import parts_of

MOST_TERMS = 200
_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


def times(terms: Sequence, moments: Sequence, count: int) -> Sequence:
    """Return the moments of a polynomial times a kernel."""
    return [sympy.Add(*[c * moments[k + j] for j, c in enumerate(terms) if c != 0]) for k in range(count)]


def _terms(formula: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Yield (polynomial, kernel) for each term of a formula, with waves written as exponentials."""
    if formula.is_Add and not is_polynomial(formula):
        yield from itertools.chain.from_iterable(map(_terms, formula.args))
        return
    if isinstance(formula, _WAVES):
        yield from _terms(sympy.expand_mul(formula.rewrite(sympy.exp)))
        return
    factors = list(sympy.Mul.make_args(formula))
    if (
        formula.is_Pow
        and formula.exp.is_integer
        and 1 < formula.exp <= 12
        and not is_polynomial(formula)
        and formula.base.func is not sympy.log
    ):
        factors = [formula.base] * int(formula.exp)
    if len(factors) == 1:
        yield (formula, S.One) if is_polynomial(formula) else (S.One, formula)
        return
    product = {S.One: S.One}
    for factor in factors:
        combined: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for (kernel, polynomial), (more, other) in itertools.product(product.items(), list(_terms(factor))):
            combined[kernel * other] += polynomial * more
        if len(product := combined) > MOST_TERMS:
            raise NoClosedForm("f has too many terms for a closed form")
    for kernel, polynomial in product.items():
        constant, rest = kernel.as_independent(x, as_Add=False)
        yield (polynomial * kernel, S.One) if is_polynomial(kernel) else (polynomial * constant, rest)


def summed(formula: Expr, table: Callable[[Expr, int], Sequence | None], count: int) -> Sequence:
    """Return the moments of a formula, given a table for its kernels; or nothing, if the table lacks one."""
    collected: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for polynomial, kernel in _terms(formula):
        collected[kernel] += polynomial
    total = [S.Zero] * count
    for kernel, polynomial in collected.items():
        terms = polynomial_terms(polynomial) or []
        if (moments := table(kernel, count + len(terms) - 1)) is None:
            return []
        total = [old + new for old, new in zip(total, times(terms, moments, count), strict=True)]
    return total


def real_part(value: Expr) -> Expr:
    """Write a real value without the imaginary unit, where its parts can be split."""
    if not value.has(sympy.I):
        return value
    if value.has(sympy.hyper):
        raise NoClosedForm("the moments are Kummer functions of complex arguments, with no real closed form here")
    value = sympy.Add(*_single_waves(value))
    for _ in range(2):  # SymPy may draw a new power of i out of a root as it is rebuilt
        value = value.replace(_is_complex, _cartesian)
    return parts_of(value)[0]


def _single_waves(value: Expr) -> list[Expr]:
    """Multiply out the exponentials, or exp(i·a)·exp(−i·a) would become cos² + sin²."""
    if not any(call.has(sympy.I) for call in value.atoms(sympy.exp)):
        return [value]
    if value.is_Add:
        return [term for part in value.args for term in _single_waves(part)]
    factors = [value.base] * int(value.exp) if value.is_Pow and value.exp.is_Integer else value.args * value.is_Mul
    return list(itertools.starmap(merged, itertools.product(*map(_single_waves, factors)))) if factors else [value]


def _is_complex(node: Expr) -> bool:
    """Whole powers that hold parameters are left to `parts_of`."""
    is_split = isinstance(node, sympy.exp | sympy.log) or (node.is_Pow and (node.is_number or not node.exp.is_Integer))
    return bool(is_split and node.has(sympy.I))


def _cartesian(node: Expr) -> Expr:
    if node.is_Pow and node.exp.is_Rational and node.exp.q == 2 and node.is_number:
        real, imaginary = flattened(node.base).as_real_imag()
        if imaginary != 0:  # SymPy would answer with half an arc tangent
            size, side = surd(flattened(real**2 + imaginary**2)), sign_of(imaginary) * sympy.sign(node.exp)
            root = surd((size + real) / 2) + sympy.I * side * surd((size - real) / 2)
            return (root if node.exp > 0 else root / size) ** abs(node.exp.p)
    if node.is_Pow and node.exp.free_symbols and not node.exp.has(sympy.I):  # SymPy would leave re(…) and im(…)
        real, imaginary = flattened(node.base).as_real_imag()
        if real.is_positive:
            angle = node.exp * sympy.atan(imaginary / real)
            return (real**2 + imaginary**2) ** (node.exp / 2) * (sympy.cos(angle) + sympy.I * sympy.sin(angle))
    real, imaginary = node.func(*map(flattened, node.args)).as_real_imag()
    return real + sympy.I * imaginary
