"""A Lebesgue rule on the unit square: proved, and in NumPy's doubles with two bases."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import lebesgue_exact as le

from .jobs import Work, proved_numbers
from .timing import timed

N, DIGITS = 10, 50
TITLE = f"exp(x·y) + x on the unit square, n = {N}x{N}"


def ours() -> Work:
    return lambda: proved_numbers(
        le.lebesgue_quadrature("exp(x*y) + x", "legendre * legendre", (N, N), DIGITS, on=(0, 1))
    )


BASES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "powers of 2x − 1": lambda t: np.polynomial.polynomial.polyvander(t, N - 1),
    "Legendre's polynomials": lambda t: np.polynomial.legendre.legvander(t, N - 1),
}


def in_doubles(name: str) -> Work:
    def work() -> list[float]:
        t, weights = np.polynomial.legendre.leggauss(3 * N)
        x, y = np.meshgrid((1 + t) / 2, (1 + t) / 2, indexing="ij")
        axis = BASES[name](t) * np.sqrt(weights / 2)[:, None]
        basis = np.kron(axis, axis)
        basis = np.linalg.solve(np.linalg.cholesky(basis.T @ basis), basis.T).T
        values, vectors = np.linalg.eigh(basis.T * (np.exp(x * y) + x).ravel() @ basis)
        return [*values.tolist(), *(vectors[0] ** 2).tolist()]

    return work


def table() -> Iterator[str]:
    """Yield the lines of the table. NumPy's digits are counted against the proved ones."""
    yield f"| {TITLE} | time | peak memory | digits of the worst node | of the worst weight |\n|---|---|---|---|---|"
    proved = timed(ours)
    yield f"| proved | {proved.seconds:.3g} s | {proved.megabytes:,.0f} MB | {DIGITS} | {DIGITS} |"
    for name in BASES:
        timing = timed(partial(in_doubles, name))
        errors = abs(np.array(timing.numbers, float) / np.array(proved.numbers, float) - 1).reshape(2, -1).max(axis=1)
        nodes, weights = np.floor(-np.log10(errors.clip(1e-16, 1))).astype(int)
        yield f"| NumPy, {name} | {timing.seconds:.2g} s | {timing.megabytes:,.0f} MB | {nodes} | {weights} |"
