"""Theorem 3 in one variable, by a well-conditioned system of size n − 1 in place of an ill-conditioned one of 2n − 1.

Take n nodes x_i with weights w_i that are exact to degree 2n − 2, their polynomial π, c_i = 1/π′(x_i), and Lagrange's
ℓ_i = c_i·π/(t − x_i). With M_ij = ⟨ℓ_i·ℓ_j⟩_P, the equation P(t) = ρ(t, t) reads P = Σ ℓ_i·ℓ_j·M_ij/(w_i·w_j).

Partial fractions give M_ij = c_i·c_j·(g_i − g_j)/(x_i − x_j) off the diagonal, for some g. The value of P at x_i gives
M_ii = w_i²·P(x_i). Its slope there gives, with s_i = c_i²/w_i,

    Σ_{j≠i} s_i·s_j·(g_i − g_j)/(x_i − x_j)² = c_i²·(P′(x_i)/2 − P(x_i)·Σ_{j≠i} 1/(x_i − x_j)).

That is the Laplacian of a connected graph, so it fixes g once one g_i is set to 0.
"""

import math
from collections.abc import Sequence

from flint import arb

from ..eigen.tridiagonal import gauss_pairs
from ..moments.recurrence import Recurrence
from ..moments.sums import power_sums
from ..precision.balls import Real, Vector, dot, matrix_of, polynomial


def producing_moments(recurrence: Recurrence, terms: Sequence[Real]) -> Vector:
    """Return ⟨t^l⟩_P for l ≤ 2n − 2, from the recurrence up to that degree and the coefficients of P."""
    alpha, beta = recurrence
    nodes, weights = gauss_pairs(Recurrence([*alpha, alpha[-1]], beta))  # any last α is exact to that degree
    size, poly = len(nodes), polynomial(terms, exact=False)
    inverses = [[arb(0) if i == j else 1 / (nodes[i] - nodes[j]) for j in range(size)] for i in range(size)]
    c = [math.prod(row[:i] + row[i + 1 :], start=arb(1)) for i, row in enumerate(inverses)]
    values, slopes = (list(map(part, nodes)) for part in (poly, poly.derivative()))
    sources = [c[i] * c[i] * (slopes[i] / 2 - values[i] * sum(inverses[i])) for i in range(size)]
    g = _potentials([c[i] * c[i] / weights[i] for i in range(size)], inverses, sources)

    matrix = [[c[i] * c[j] * (g[i] - g[j]) * inverses[i][j] for j in range(size)] for i in range(size)]
    for i in range(size):
        matrix[i][i] = weights[i] * weights[i] * values[i]
    # ⟨t^a·t^b⟩_P = Σ x_i^a·M_ij·x_j^b for a, b < n. It is enough to take b = 0 and b = n − 1.
    highest = [math.prod([node] * (size - 1), start=arb(1)) for node in nodes]
    low = power_sums(nodes, [sum(row, arb(0)) for row in matrix], size)
    high = power_sums(nodes, [dot(row, highest) for row in matrix], size)
    return [*low, *high[1:]]


def _potentials(strengths: Vector, inverses: list[Vector], sources: Vector) -> Vector:
    """Solve for g, with g_i = 0 at the node whose s_i is largest."""
    size = len(strengths)
    laplacian = [
        [-strengths[i] * strengths[j] * entry * entry for j, entry in enumerate(inverses[i])] for i in range(size)
    ]
    for i, row in enumerate(laplacian):
        row[i] = -sum(row, arb(0))
    ground = max(range(size), key=lambda i: strengths[i].mid())
    free = [i for i in range(size) if i != ground]
    system = matrix_of([[laplacian[i][j] / laplacian[i][i] for j in free] for i in free])
    found: Vector = system.solve(matrix_of([[sources[i] / laplacian[i][i]] for i in free])).entries()
    return [*found[:ground], arb(0), *found[ground:]]
