"""Nevai's estimate of an image: proved, and in NumPy's doubles with three ways to the orthonormal polynomials."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import lebesgue_exact as le

from .jobs import Work
from .timing import timed

SIDE, N, DIGITS = 256, 100, 15
TITLE = f"a {SIDE} × {SIDE} image, n = {N}x{N}"


def _image() -> np.ndarray:
    """Return grey levels from 0 to 255: a slope, a disc and noise."""
    x, y = np.indices((SIDE, SIDE)) / SIDE
    levels = 30 + 70 * x + 130 * (np.hypot(x - 0.4, y - 0.55) < 0.27) + np.random.default_rng(0).normal(0, 8, x.shape)
    return levels.round().clip(0, 255).astype(int)


def ours() -> Work:
    image, axis = _image(), le.measures.from_points(range(SIDE))

    def work() -> list[object]:
        found = le.radon_nikodym(image, le.measures.product(axis, axis), (N, N), digits=DIGITS)
        assert found.guarantee == "proved"
        return list(found.flat)

    return work


def _by_arnoldi(t: np.ndarray) -> np.ndarray:
    basis = np.full((len(t), N), len(t) ** -0.5)
    for k in range(1, N):
        column = t * basis[:, k - 1]
        for _ in range(2):
            column -= basis[:, :k] @ (basis[:, :k].T @ column)
        basis[:, k] = column / np.linalg.norm(column)
    return basis


BASES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "QR of the powers": lambda t: np.linalg.qr(np.polynomial.polynomial.polyvander(t, N - 1))[0],
    "QR of Chebyshev's polynomials": lambda t: np.linalg.qr(np.polynomial.chebyshev.chebvander(t, N - 1))[0],
    "Arnoldi's process, orthogonalised twice": _by_arnoldi,
}


def in_doubles(name: str) -> Work:
    image = _image()

    def work() -> list[float]:
        basis = BASES[name](np.linspace(-1, 1, SIDE))
        kernel = basis @ basis.T
        shares = kernel**2 / np.diag(kernel)[:, None]
        return (shares @ image @ shares.T).ravel().tolist()

    return work


def table() -> Iterator[str]:
    """Yield the lines of the table. NumPy's digits are counted against the proved ones."""
    yield f"| {TITLE} | time | peak memory | digits of the worst pixel | of the median one |\n|---|---|---|---|---|"
    proved = timed(ours)
    yield f"| `le.radon_nikodym`, proved | {proved.seconds:.3g} s | {proved.megabytes:,.0f} MB | {DIGITS} | {DIGITS} |"
    for name in BASES:
        timing = timed(partial(in_doubles, name))
        errors = abs(np.array(timing.numbers, float) / np.array(proved.numbers, float) - 1)
        digits = np.floor(-np.log10(errors.clip(10.0**-DIGITS, 1))).astype(int)
        cells = f"{timing.seconds:.2g} s | {timing.megabytes:,.0f} MB | {digits.min()} | {np.median(digits):.0f}"
        yield f"| NumPy, {name} | {cells} |"
