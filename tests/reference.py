"""An independent route for the tests: plain mpmath, sharing no numerics with the package."""

from decimal import Decimal
from fractions import Fraction

import mpmath as mp


def number(value):
    """Return an int, a Fraction, a SymPy rational or text as an mpf at the ambient precision."""
    return mp.mpf(value.numerator) / value.denominator if hasattr(value, "denominator") else mp.mpf(value)


def moments(integrand, points, count):
    """Return ∫ x^k·integrand for k < count, having checked mpmath's own estimate of the error."""
    found = []
    for k in range(count):
        value, error = mp.quad(lambda x, k=k: x**k * integrand(x), points, error=True, maxdegree=9)
        assert error <= mp.mpf(10) ** (-mp.mp.dps // 2) * (1 + abs(value))
        found.append(value)
    return found


def hankel(values, n):
    return mp.matrix([[values[j + k] for k in range(n)] for j in range(n)])


class Spectrum:
    """The eigenproblem in the monomials. `vectors[i]` holds the coefficients of ψ_i, with ⟨ψ_i⟩ ≥ 0."""

    def __init__(self, own, of_f, n):
        self.n, self.gram, self.matrix = n, hankel(own, n), hankel(of_f, n)
        change = mp.cholesky(self.gram) ** -1
        values, columns = mp.eigsy(change * self.matrix * change.T)
        self.nodes = list(values)
        self.vectors = [change.T * columns[:, i] * (-1 if columns[0, i] < 0 else 1) for i in range(n)]
        self.means = [mp.fdot(vector, own[:n]) for vector in self.vectors]
        self.weights = [mean**2 for mean in self.means]

    def psi(self, x):
        return [mp.polyval(list(vector)[::-1], x) for vector in self.vectors]

    def kernel(self, x):
        return 1 / mp.fsum(value**2 for value in self.psi(x))

    def expectations(self, values):
        return [(vector.T * hankel(values, self.n) * vector)[0] for vector in self.vectors]


def spectrum(f, weight, points, n):
    return Spectrum(moments(weight, points, 2 * n - 1), moments(lambda x: f(x) * weight(x), points, 2 * n - 1), n)


def sample_spectrum(xs, fs, weights, n):
    rows = [tuple(map(number, row)) for row in zip(xs, fs, weights, strict=True)]
    own = [mp.fsum(w * x**k for x, _, w in rows) for k in range(2 * n - 1)]
    return Spectrum(own, [mp.fsum(w * f * x**k for x, f, w in rows) for k in range(2 * n - 1)], n)


def digits_of(text):
    return len(text.partition("e")[0].replace("-", "").replace(".", ""))


def assert_digits(values, expected):
    """Assert that each printed number is the expected one, rounded to nearest; a printed 0 must be negligible."""
    values, expected = list(values), list(expected)
    assert len(values) == len(expected)
    for value, true in zip(values, expected, strict=True):
        true = number(true) if isinstance(true, Fraction | int | str) else true
        if Decimal(str(value)) == 0:
            assert abs(true) < mp.mpf(10) ** (-mp.mp.dps // 2), (value, true)
        else:
            assert Decimal(str(value)) == Decimal(mp.nstr(true, digits_of(str(value)))), (value, true)


def assert_rule(rule, expected, guarantee="proved"):
    assert rule.guarantee == guarantee
    assert_digits(rule.nodes, expected.nodes)
    assert_digits(rule.weights, expected.weights)


def texts(values):
    return [str(value) for value in values]
