"""Complex input. It is split at the door into real and imaginary parts, which are exact real constants."""

import ast
import numbers
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import mpmath
from flint import acb, fmpq

from ..errors import InputError, excerpt
from ..limits import MAX_DEGREE, MAX_EXPRESSION_LENGTH
from .algebra import ONE, ZERO, E, Term, term
from .aliases import MatrixLike
from .calls import filled
from .constants import Exact, sign, stored
from .foreign import bridge, is_sympy
from .inputs import as_constant, as_exact, as_list, as_rows, as_symmetric
from .literals import read_number
from .parser import Reader
from .sizes import checked
from .tree import Tree

if TYPE_CHECKING:
    from sympy import Expr

_I = filled("sqrt(-1)")  # as the bridge spells SymPy's I
_NOUGHT = fmpq(0)
_PLAINLY_REAL = (float, int, fmpq, mpmath.mpf)


class Hermitian(NamedTuple):
    """The matrix real + i·imag, with a symmetric `real` and an antisymmetric `imag`, which is None if it is zero."""

    real: tuple[tuple[Exact, ...], ...]
    imag: tuple[tuple[Exact, ...], ...] | None


class _ComplexReader(Reader):
    """Also reads I, and numbers such as 2.5j."""

    def number(self, node: ast.expr, depth: int) -> Tree:
        match node:
            case ast.Name(id="I"):
                return _I
            case ast.Constant(value=complex()) if (value := read_number(self._spelling(node)[:-1])) is not None:
                return Tree("*", term(value), _I)
        return super().number(node, depth)


def _part(value: Term, name: str) -> Term:
    """Refuse a part that has grown too long. Each product writes its factors twice."""
    lengths: dict[Term, int] = {}
    for node in value.nodes():
        lengths[node] = 1 + sum(lengths[argument] for argument in node.args)
    if lengths[value] > MAX_EXPRESSION_LENGTH:
        raise InputError(f"{name} is too large to multiply out; give its real and imaginary parts, or use exp")
    return as_constant(checked(value), name)


def _product(left: tuple[Term, Term], right: tuple[Term, Term], name: str) -> tuple[Term, Term]:
    (a, b), (c, d) = left, right
    return _part(a * c - b * d, name), _part(a * d + b * c, name)


def _power(base: tuple[Term, Term], exponent: int, name: str) -> tuple[Term, Term]:
    if abs(exponent) > MAX_DEGREE:
        raise InputError(f"a power in {name} is too large: exponents are limited to {MAX_DEGREE:,}")
    if exponent < 0:
        a, b = base
        reciprocal = as_constant(Tree("inv", a * a + b * b), name)
        base = a * reciprocal, -b * reciprocal
    result = ONE, ZERO
    for bit in f"{abs(exponent):b}":
        result = _product(result, result, name)
        if bit == "1":
            result = _product(result, base, name)
    return result


def _exponential(exponent: tuple[Term, Term], name: str) -> tuple[Term, Term]:
    growth, angle = exponent
    size = as_constant(Tree("exp", growth), name)
    return size * as_constant(Tree("cos", angle), name), size * as_constant(Tree("sin", angle), name)


def _split(tree: Tree, name: str) -> tuple[Term, Term]:
    """Return the real and imaginary parts of a constant."""
    if tree is _I:
        return ZERO, ONE
    if _I not in tree.nodes():
        return as_constant(tree, name), ZERO
    if tree.op in ("+", "*", "neg", "inv", "exp", "^"):
        parts = [_split(argument, name) for argument in tree.args]
        match tree.op, parts:
            case "+", _:
                return sum((a for a, _ in parts), ZERO), sum((b for _, b in parts), ZERO)
            case "*", [result, *factors]:
                for factor in factors:
                    result = _product(result, factor, name)
                return result
            case "neg", [(a, b)]:
                return -a, -b
            case "inv", [base]:
                return _power(base, -1, name)
            case "exp", [exponent]:
                return _exponential(exponent, name)
            case "^", [base, exponent] if base == (E, ZERO):
                return _exponential(exponent, name)
            case "^", [_, (a, b)] if a.is_integer and not b and tree.args[0].op == "exp":
                return _split(Tree("exp", Tree("*", a, *tree.args[0].args)), name)
            case "^", [base, (a, b)] if a.is_integer and not b:
                return _power(base, int(a.value), name)
    raise InputError(
        f"cannot split {excerpt(tree)} in {name} into real and imaginary parts: "
        "I may stand in sums, products, quotients, whole powers and exp"
    )


def _complex_tree(value: object, name: str) -> Tree | None:
    """Return the tree of a text or a SymPy number in which I occurs."""
    if isinstance(value, str) and not set(value).isdisjoint("IjJ"):
        reader = _ComplexReader(value, parameters=False)
        tree = reader.number(reader.syntax, 0)
        return tree if _I in tree.nodes() else None
    atoms = cast("Expr", value).atoms() if is_sympy(value) else ()
    if not any(atom.is_number and atom.is_imaginary for atom in atoms):
        return None
    for number in (atom for atom in atoms if atom.is_Float):
        as_exact(number, name)  # refuses one that is too large to write out
    return cast(Tree, bridge().from_sympy(value))


def as_complex(value: object, name: str) -> tuple[Exact, Exact]:
    """Return the real and imaginary parts of one entry of an array, exactly."""
    if isinstance(value, _PLAINLY_REAL):
        return as_exact(value, name), _NOUGHT
    if isinstance(value, numbers.Complex | acb) and not isinstance(value, numbers.Real):
        return as_exact(value.real, f"the real part of {name}"), as_exact(value.imag, f"the imaginary part of {name}")
    if (tree := _complex_tree(value, name)) is None:
        return as_exact(value, name), _NOUGHT
    real, imag = _split(tree, name)
    return stored(as_constant(real, name)), stored(as_constant(imag, name))


def as_hermitian(matrix: MatrixLike, name: str) -> Hermitian:
    """Return a real or complex matrix exactly, refusing one that differs from its conjugate transpose."""
    listed = as_rows(matrix, name)
    known: dict[object, tuple[Exact, Exact]] = {}

    def read(entry: object, j: int, k: int) -> tuple[Exact, Exact]:
        """A long number costs time to read, and stands in the matrix twice."""
        key = cast(Any, entry)._mpf_ if type(entry) is mpmath.mpf else (j, k)
        if key not in known:
            known[key] = as_complex(entry, f"{name}[{j}][{k}]")
        return known[key]

    table = [[read(e, j, k) for k, e in enumerate(as_list(row, f"{name}[{j}]"))] for j, row in enumerate(listed)]
    real = tuple(tuple(a for a, _ in row) for row in table)
    imag = tuple(tuple(b for _, b in row) for row in table)
    if not any(map(any, imag)):
        return Hermitian(as_symmetric(real, name), None)
    if any(len(row) != len(table) for row in table):
        raise InputError(f"{name} must be a square matrix with at least one row")
    for j, row in enumerate(table):
        for k, (a, b) in enumerate(row[: j + 1]):
            if sign(a - real[k][j]) or sign(b + imag[k][j]):
                fault = "is not real" if j == k else f"is not the conjugate of {name}[{k}][{j}]"
                raise InputError(
                    f"{name} is not Hermitian: {name}[{j}][{k}] {fault}. Input is exact, "
                    f"so if that is rounding noise, pass the mean of {name} and its conjugate transpose"
                )
    return Hermitian(real, imag)
