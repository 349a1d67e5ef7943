"""Bases against SymPy's own polynomials."""

import pickle
import random

import pytest
import sympy
from sympy import Rational

import lebesgue_exact as le
from lebesgue_exact import bases, x
from lebesgue_exact.bases.basis import products_with

HALF, THIRD = Rational(1, 2), Rational(-1, 3)
FAMILIES = [
    (bases.monomial, lambda k: x**k),
    (bases.chebyshev, lambda k: sympy.chebyshevt(k, x)),
    (bases.chebyshev2, lambda k: sympy.chebyshevu(k, x)),
    (bases.legendre, lambda k: sympy.legendre(k, x)),
    (bases.shifted_legendre, lambda k: sympy.legendre(k, 2 * x - 1)),
    (bases.hermite, lambda k: sympy.hermite(k, x)),
    (bases.hermite_e, lambda k: sympy.hermite_prob(k, x)),
    (bases.laguerre, lambda k: sympy.laguerre(k, x)),
    (bases.generalized_laguerre(HALF), lambda k: sympy.assoc_laguerre(k, HALF, x)),
    (bases.jacobi(HALF, THIRD), lambda k: sympy.jacobi(k, HALF, THIRD, x)),
    (bases.jacobi(-HALF, -HALF), lambda k: sympy.jacobi_poly(k, -HALF, -HALF, x)),
    (bases.chebyshev.on(0, "pi"), lambda k: sympy.chebyshevt(k, 2 * x / sympy.pi - 1)),
    (bases.from_recurrence([1] * 20, [0] * 20, lambda k: k), lambda k: sympy.hermite_prob(k, x)),
]


@pytest.mark.parametrize(("basis", "member"), FAMILIES, ids=[basis.name for basis, _ in FAMILIES])
def test_arithmetic_matches_sympy(basis, member):
    draw = random.Random(4)

    def written(series):
        return sympy.expand(sum(c * member(k) for k, c in enumerate(series)))

    for _ in range(3):
        a, b = ([Rational(draw.randint(1, 9), draw.randint(1, 4)) for _ in range(draw.randint(1, 5))] for _ in "ab")
        j, k = draw.randint(0, 5), draw.randint(0, 5)
        quotient, remainder = basis.divide(a, b)
        assert sympy.expand(basis.polynomial(k) - member(k)) == 0
        assert sympy.expand(sum(c * member(m) for m, c in basis.product(j, k).items()) - member(j) * member(k)) == 0
        assert written(basis.multiply(a, b)) == sympy.expand(written(a) * written(b))
        assert written(basis.derivative(a)) == written(a).diff(x)
        assert sympy.expand(written(quotient) * written(b) + written(remainder)) == written(a)
        assert len(remainder) < len(b) or remainder == (0,)
        assert sympy.expand(basis.evaluate(a, "2/7")) == written(a).subs(x, Rational(2, 7))
        assert list(basis.expand(written(a))) == a
        assert sympy.expand(
            sum(c * sympy.hermite(m, x) for m, c in enumerate(basis.convert(a, bases.hermite)))
        ) == written(a)


def test_a_table_with_free_parameters():
    a, b = sympy.symbols("a b", real=True)
    table = bases.jacobi("a", "b").product(1, 2)
    residue = sum(c * sympy.jacobi(m, a, b, x) for m, c in table.items()) - sympy.jacobi(1, a, b, x) * sympy.jacobi(
        2, a, b, x
    )
    assert residue.subs({a: 3, b: THIRD, x: Rational(5, 7)}) == 0
    assert set(table) == {1, 2, 3}


def test_bases_pickle():
    assert pickle.loads(pickle.dumps(bases.jacobi(1, 2))) == bases.jacobi(1, 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bases.legendre.product(-1, 2), "from 0"),
        (lambda: bases.legendre.divide([1], [0]), "zero polynomial"),
        (lambda: bases.legendre.expand("sin(x)"), "not a polynomial"),
        (lambda: bases.from_recurrence([1], [0], [0]).polynomial(3), "too short"),
        (lambda: bases.from_recurrence([1, 0], [0, 0], [0, 0]).polynomial(2), "a_1 is zero"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(le.InputError, match=cause):
        call()


@pytest.mark.parametrize("basis", [bases.legendre, bases.generalized_laguerre("a"), bases.chebyshev.on(0, "pi")])
def test_a_column_of_the_multiplication_table_multiplies_out(basis):
    members = [basis.polynomial(m) for m in range(7)]
    for k in (0, 3):
        for j, product in zip(range(k + 1), products_with(basis, k), strict=True):
            assert sympy.expand(sum(map(sympy.Mul, product, members)) - members[j] * members[k]) == 0
