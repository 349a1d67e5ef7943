"""The textbook route in several variables: monomials, Cholesky's factor and mpmath's eigensolver."""

import itertools

import mpmath as mp

from ..reference import assert_digits


def tensor(*sizes):
    return list(itertools.product(*map(range, sizes)))


def total(degree, variables=2):
    return sorted((e for e in tensor(*[degree + 1] * variables) if sum(e) <= degree), key=lambda e: (-sum(e), e))[::-1]


def legendre(count, lower=-1, upper=1):
    nodes, weights = mp.gauss_quadrature(count, "legendre")
    half = mp.mpf(upper - lower) / 2
    return [(lower + half * (1 + t), half * w) for t, w in zip(nodes, weights, strict=True)]


def chebyshev(count):
    return [(mp.cospi(mp.mpf(2 * k + 1) / (2 * count)), mp.pi / count) for k in range(count)]


def classical(name, count):
    return list(zip(*mp.gauss_quadrature(count, name), strict=True))


def grid(*rules):
    """Return the points and the weights of a tensor rule."""
    return [(tuple(p for p, _ in each), mp.fprod(w for _, w in each)) for each in itertools.product(*rules)]


class Spectrum:
    """The eigenproblem of f under weighted points. Eigenvalues that agree to half the precision are one node."""

    def __init__(self, f, atoms, powers):
        self.atoms, self.powers = atoms, powers
        self.table = list(zip(*(self.monomials(point) for point, _ in atoms), strict=True))
        self.gram = self.matrix(lambda *point: 1)
        change = mp.cholesky(self.gram) ** -1
        values, columns = mp.eigsy(change * self.matrix(f) * change.T)
        self.vectors = [change.T * columns[:, i] * (-1 if columns[0, i] < 0 else 1) for i in range(len(powers))]
        self.values, self.rows = list(values), []
        for i, value in enumerate(values):
            if not i or value - values[i - 1] > mp.mpf(10) ** (-mp.mp.dps // 2):
                self.rows.append([])
            self.rows[-1].append(i)
        self.nodes = [values[row[0]] for row in self.rows]
        self.weights = self.by_row([mp.fdot(vector, self.gram[0, :]) ** 2 for vector in self.vectors])

    def monomials(self, point):
        return [mp.fprod(map(pow, map(mp.mpf, point), exponents)) for exponents in self.powers]

    def matrix(self, f):
        masses = [weight * f(*point) for point, weight in self.atoms]
        weighted = [[m * entry for m, entry in zip(masses, row, strict=True)] for row in self.table]
        return mp.matrix([[mp.fdot(left, right) for right in self.table] for left in weighted])

    def by_row(self, entries):
        return [mp.fsum(entries[i] for i in row) for row in self.rows]

    def psi(self, point):
        return [mp.fdot(vector, self.monomials(point)) for vector in self.vectors]

    def kernel(self, *point):
        return 1 / mp.fsum(value**2 for value in self.psi(point))

    def expectations(self, f):
        matrix = self.matrix(f)
        return self.by_row([(vector.T * matrix * vector)[0] for vector in self.vectors])

    def integral(self, g):
        return mp.fsum(weight * g(*point) for point, weight in self.atoms)


def assert_rule(rule, expected, guarantee="proved"):
    assert (rule.guarantee, list(rule.multiplicities)) == (guarantee, list(map(len, expected.rows)))
    assert_digits(rule.nodes, expected.nodes)
    assert_digits(rule.weights, expected.weights)
