"""Chosen joint distributions and estimates, digit for digit, and a whole image against NumPy."""

from collections.abc import Iterator

import numpy as np

import lebesgue_exact as le

from .audit.outcomes import examine
from .audit.pairs import Axis, Setting, estimate_case, joint_case
from .checks import Check, at_most

DX, PIXELS = Axis(), Axis(list("012345"), list("111111"))
UNEVEN = Axis(["-1", "0", "0", "1/3", "2"], ["1", "2", "1/2", "3", "1"])
IMAGE = [str(k * k % 11) for k in range(36)]

_PAIRS = [
    ("x", "x**2", Setting([DX], (6,), 30)),
    ("x**2 + y**2", "x*y", Setting([DX, DX], (3, 3), 30)),
    ("exp(x)", "2 - 3*exp(x)", Setting([DX], (5,), 30)),
    ("exp(x)", "sin(x/2)", Setting([DX], (6,), 30)),
    ("x - y", "x*y", Setting([DX, DX], 2, 30)),
    ("y*exp(x)", "x**2*y + x", Setting([UNEVEN, DX], (3, 2), 30)),
    (IMAGE, "x", Setting([PIXELS, PIXELS], (2, 3), 30)),
]
_ESTIMATES = [
    (IMAGE, Setting([PIXELS, PIXELS], (4, 3), 30), None),
    ("x - y", Setting([PIXELS, PIXELS], (4, 4), 30), None),
    (IMAGE, Setting([PIXELS, PIXELS], 3, 30), None),
    ("y*exp(x)", Setting([UNEVEN, PIXELS], (4, 2), 30), [("0", "1/2"), ("-5", "2"), ("1/7", "9")]),
    ("x**2*y + x", Setting([DX, DX], (3, 4), 30), [("0", "0"), ("1/2", "-1/3")]),
    ("exp(x)", Setting([DX], (8,), 30), [("0.3",), ("-2",)]),
]


def _against_numpy(shape: tuple[int, int], n: tuple[int, int]) -> Check:
    """With n below about 4√N, the QR factor of Chebyshev's polynomials on N points is good to nearly all digits."""
    image, shares = np.random.default_rng(0).integers(0, 256, shape), []
    for length, size in zip(shape, n, strict=True):
        basis = np.linalg.qr(np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, length), size - 1))[0]
        kernel = basis @ basis.T
        shares.append(kernel**2 / np.diag(kernel)[:, None])
    grid = le.measures.product(*(le.measures.from_points(range(length)) for length in shape))
    found = le.radon_nikodym(image, grid, n, digits=15).astype(float)
    return at_most(f"an image of {shape} pixels", abs(shares[0] @ image @ shares[1].T / found - 1).max(), 1e-11)


def checks(quick: bool) -> Iterator[Check]:
    """Check that each case is proved and right."""
    most = 2 if quick else None
    cases = [joint_case(*pair, rho) for pair in _PAIRS[:most] for rho in (None, "identity")]
    for case in cases + [estimate_case(*problem) for problem in _ESTIMATES[:most]]:
        name, detail, _ = examine(case)
        yield Check(case.call, None if name == "proved" else f"{name}: {detail}")
    yield _against_numpy((48, 64), (24, 30)) if quick else _against_numpy((200, 256), (50, 60))
