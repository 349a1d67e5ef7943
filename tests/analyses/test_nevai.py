"""Nevai's estimate, against its definition in SymPy's rationals and in mpmath."""

import itertools
import math
from decimal import Context, Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy

import lebesgue_exact as le

from ..reference import assert_digits, texts
from ..several.reference import Spectrum, grid, legendre, tensor, total

M = le.measures
IMAGE = np.arange(42).reshape(6, 7) ** 2 % 11


def pixels(*shape):
    return M.product(*(M.from_points(range(size)) for size in shape))


def exactly(values, points, weights, powers, at):
    """Return Σ w·k²·f/Σ w·k² at some points, with the kernel k from the inverse of the whole Gram matrix."""

    def table(places):
        return sympy.Matrix([[math.prod(map(pow, map(sympy.Rational, p), e)) for e in powers] for p in places])

    basis, weights = table(points), list(map(sympy.Rational, weights))
    kernel = table(at) * (basis.T * sympy.diag(*weights) * basis).inv() * basis.T
    shares = [[w * k * k for w, k in zip(weights, row, strict=True)] for row in kernel.tolist()]
    return [sum(s * sympy.Rational(v) for s, v in zip(row, values, strict=True)) / sum(row) for row in shares]


def assert_rounded(found, true, digits):
    assert found.guarantee == "proved"
    assert list(map(Decimal, texts(found.flat))) == [Context(digits).divide(value.p, value.q) for value in true]


@pytest.mark.parametrize(("shape", "n"), [((6, 7), (3, 4)), ((6, 7), (6, 2)), ((6, 7), (1, 1)), ((2, 3, 7), (2, 2, 3))])
def test_an_image(shape, n):
    points, found = tensor(*shape), le.radon_nikodym(IMAGE.reshape(shape), pixels(*shape), n, digits=20)
    assert found.shape == shape
    assert_rounded(found, exactly(IMAGE.ravel().tolist(), points, [1] * 42, tensor(*n), points), 20)


@pytest.mark.parametrize("n", [(2, 2), (3, 3)])
def test_uneven_axes_with_repeated_and_weightless_points(n):
    xs, us, ys, vs = ["0", "1/3", "1/3", "2", "5"], [1, 2, 3, 0, 1], [2, 0, 1], ["1/4", "1/2", "1/4"]
    measure, values = M.product(M.from_points(xs, us).normalized(), M.from_points(ys, vs)), IMAGE[:5, :3] - 4
    points, weights = list(itertools.product(xs, ys)), [u * Fraction(v) for u in us for v in vs]
    true = exactly(values.ravel().tolist(), points, weights, tensor(*n), points)
    assert_rounded(le.radon_nikodym(values, measure, n, digits=15), true, 15)


def test_points_between_and_beyond_the_pixels():
    scattered = [(Fraction(k, 7) - 2, Fraction(k * k % 71, 9)) for k in range(70)]
    true = exactly(IMAGE.ravel().tolist(), tensor(6, 7), [1] * 42, tensor(2, 2), scattered)
    assert_rounded(le.radon_nikodym(IMAGE, pixels(6, 7), "2x2", scattered, 12), true, 12)
    mesh = np.array(scattered[:6]).reshape(2, 3, 2)
    assert le.radon_nikodym(IMAGE, pixels(6, 7), (2, 2), mesh).shape == (2, 3)
    assert_digits([le.radon_nikodym(IMAGE, pixels(6, 7), (2, 2), scattered[3])], [Fraction(true[3].p, true[3].q)])
    assert le.radon_nikodym(IMAGE, pixels(6, 7), (2, 2), np.zeros((0, 2))).shape == (0,)


@pytest.mark.parametrize("route", ["grid", "sample"])
@pytest.mark.parametrize("offset", [0, Fraction(5, 2)])
def test_zeros_and_ties_are_proved(route, offset):
    """On the diagonal, the estimate of an antisymmetric image is exactly its offset."""
    values, points = (IMAGE[:5, :5] - IMAGE[:5, :5].T).ravel().astype(object) + offset, tensor(5, 5)
    found = le.radon_nikodym(values, pixels(5, 5) if route == "grid" else M.from_points(points), (3, 3), digits=1)
    assert_rounded(found, exactly(values, points, [1] * 25, tensor(3, 3), points), 1)
    assert set(texts(found.ravel()[::6])) == {"2e+0" if offset else "0"}


@pytest.mark.parametrize(
    ("text", "f", "shape", "n"),
    [
        ("sin(x - y)", lambda x, y: mp.sin(x - y), (4, 4), (2, 2)),
        ("sin(x - y)", lambda x, y: mp.sin(x - y), (4, 4), (2, 3)),  # this basis breaks the symmetry
        ("sin(x - 2)*exp(y)", lambda x, y: mp.sin(x - 2) * mp.exp(y), (5, 3), (3, 2)),
        ("sin(x - 2)", lambda x: mp.sin(x - 2), (5,), (3,)),
    ],
)
def test_zeros_of_an_odd_expression(text, f, shape, n):
    points = tensor(*shape)
    true = by_eigenfunctions(Spectrum(f, [(point, 1) for point in points], tensor(*n)), points)
    routes = [(pixels(*shape), n), (M.from_points(points), n)] if len(n) > 1 else [(M.from_points(range(5)), 3)]
    for measure, size in routes:
        found = le.radon_nikodym(text, measure, size, digits=10)
        assert found.guarantee == "proved"
        assert_digits(found.flat, true)


def test_a_rule_proves_the_same_tie():
    rule = le.lebesgue_quadrature([0, 0, "7.5"], M.from_points([0, 1, 2]), 2, 1)
    assert (str(found := rule.radon_nikodym(0)), found.guarantee) == ("2e-1", "proved")  # 7.5/30


def test_a_large_basis_resolves_what_is_tiny():
    """With n = N − 1 the kernel is δ − q·qᵀ, where the unit vector q has the alternating binomial coefficients."""
    image = np.zeros((40, 40), int)
    image[39, 39] = 1
    found = le.radon_nikodym(image, pixels(40, 40), (39, 39), digits=15)
    q = [Fraction(math.comb(39, k) ** 2, math.comb(78, 39)) for k in range(40)]  # the squares
    shares = [*(q[k] * q[39] / (1 - q[k]) for k in range(39)), 1 - q[39]]
    assert found.guarantee == "proved" and found[0, 0] < 1e-85
    assert_digits(found.flat, [a * b for a in shares for b in shares])
    assert (le.radon_nikodym(image, pixels(40, 40), (40, 40), digits=3) == image).all()


def by_eigenfunctions(spectrum, points):
    return [spectrum.kernel(*p) * mp.fdot(spectrum.values, [v**2 for v in spectrum.psi(p)]) for p in points]


def test_expressions_and_other_measures():
    line, places = Spectrum(mp.exp, grid(legendre(25)), tensor(4)), [("0.5",), ("-3",)]
    assert_digits(le.radon_nikodym("exp(x)", "legendre", 4, ["0.5", -3], 20), by_eigenfunctions(line, places))
    sampled = le.radon_nikodym(mp.exp, "legendre", 4, "0.5", 20)
    assert sampled.guarantee == "estimated"
    assert_digits([sampled], by_eigenfunctions(line, places[:1]))
    atoms = [(point, 1) for point in tensor(4, 5)]
    for options, powers in ({"n": (2, 3)}, tensor(2, 3)), ({"degree": 2}, total(2)):
        true = by_eigenfunctions(Spectrum(lambda x, y: mp.sin(x * y + 1), atoms, powers), tensor(4, 5))
        assert_digits(le.radon_nikodym("sin(x*y + 1)", pixels(4, 5), digits=20, **options).flat, true)
    square = Spectrum(lambda x, y: x * y + x, grid(legendre(4), legendre(4)), tensor(2, 3))
    found = le.radon_nikodym("x*y + x", "legendre * legendre", (2, 3), [("0.5", "0.25")], 20)
    assert_digits(found, by_eigenfunctions(square, [("0.5", "0.25")]))


@pytest.mark.parametrize("count", [6, 42])  # by the kernel, and by the matrix
def test_a_signal(count):
    values, points = IMAGE.ravel()[:count].tolist(), [(k * k,) for k in range(count)]
    found = le.radon_nikodym(values, M.from_points([k for (k,) in points]), 3, digits=18)
    assert_rounded(found, exactly(values, points, [1] * count, tensor(3), points), 18)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("x", "legendre", 3), "no points of its own"),
        ((IMAGE, pixels(7, 6), (2, 2)), r"shape \(7, 6\)"),
        ((IMAGE, pixels(6, 7), (2, 8)), "along y: the measure has only 7 distinct points"),
        ((IMAGE, pixels(6, 7), 3), "a size for each"),
        ((IMAGE, pixels(6, 7), (2, 2000)), "1,000"),
        ((IMAGE, pixels(6, 7), (2, 2), [1, 2, 3]), "the 2 coordinates"),
        ((IMAGE, pixels(6, 7), (2, 2), None, 0), "digits"),
        ((IMAGE * np.nan, pixels(6, 7), (2, 2)), "(?i)nan|finite"),
        (("1/(x - y)", pixels(6, 7), (2, 2)), "undefined.* x = 0, y = 0"),
        (("x", "legendre * legendre", (100, 100), (0, 0)), "10,000 functions"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(le.InputError, match=message):
        le.radon_nikodym(*arguments)
