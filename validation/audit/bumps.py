"""The families that add up bumps with known moments: `mixtures`, and `peaks` far from the rest of the mass."""

import math
import random
from collections.abc import Callable, Sequence
from fractions import Fraction

from mpmath import mp, mpf

from .. import measures
from ..formulas import number
from ..problems import Problem
from ..textbook import Numbers
from .cases import CLOSED, Case, as_mpf, rule_case, size


def _normal(m: int) -> mpf:
    return mp.gamma(mpf(m + 1) / 2) * (1 - m % 2)


def _waved(m: int) -> mpf:
    """Return ∫ z^m·exp(−z²)·(sin²z + sin z + 1/3) dz, from ∫ z^m·exp(−z² + iwz) dz = √π·(i/2)^m·H_m(w/2)·exp(−w²/4)."""
    once, twice = (
        mp.sqrt(mp.pi) * mp.mpc(0, 0.5) ** m * mp.hermite(m, w / 2) * mp.exp(-w * w / 4) for w in map(mpf, (1, 2))
    )
    return 5 * _normal(m) / 6 + once.imag - twice.real / 2


def _skewed(m: int) -> mpf:
    """Return ∫ z^m·exp(−z²)·(1 + erf(3z)) dz. The odd moments follow by parts."""
    if m % 2 == 0:
        return _normal(m)
    return 3 * _normal(m - 1) / mp.sqrt(mp.pi * 10**m) + (m // 2 * _skewed(m - 2) if m > 1 else 0)


def _logistic(m: int) -> mpf:
    return 0 if m % 2 else mp.factorial(m) * mp.altzeta(m) * mpf(2) ** (2 - m)


# Each shape, with ∫ z^m·shape dz over the line.
_SHAPES: dict[str, Callable[[int], mpf]] = {
    "exp(-{z}**2)": _normal,
    "exp(-{z}**4)": lambda m: mp.gamma(mpf(m + 1) / 4) * (1 - m % 2) / 2,
    "exp(-abs({z}))": lambda m: 2 * mp.factorial(m) * (1 - m % 2),
    "sech({z})**2": _logistic,
    "(1 - tanh({z})**2)": _logistic,
    "exp(-{z}**2)*(1 + erf(3*{z}))": _skewed,
    "exp(-{z}**2)*(sin({z})**2 + sin({z}) + 1/3)": _waved,
    "Max(0, 1 - {z}**2)": lambda m: mpf(4) * (1 - m % 2) / ((m + 1) * (m + 3)),
    "Heaviside({z})*{z}*exp(-abs({z}))": lambda m: mp.factorial(m + 1),
    "(1 + {z}**2)**(-6)": lambda m: mp.beta(mpf(m + 1) / 2, 6 - mpf(m + 1) / 2) * (1 - m % 2),
}


class Bump:
    """height·shape((x − centre)/width)."""

    def __init__(self, rng: random.Random, height: str, centre: Fraction | int, width: Fraction | int) -> None:
        self.shape = next(iter(_SHAPES)) if rng.random() < 0.5 else rng.choice(list(_SHAPES))
        self.height, self.centre, self.width = height, centre, width

    def __str__(self) -> str:
        z = f"(x {'-+'[self.centre < 0]} {abs(self.centre)})" if self.centre else "x"
        text = self.shape.format(z=z if self.width == 1 else f"({z}/({self.width}))")
        return text if self.height == "1" else f"{self.height}*{text}"

    def moment(self, m: int) -> mpf:
        """Return ∫ x^m·bump dx over the line."""
        centre, width = as_mpf(self.centre), as_mpf(self.width)
        terms = (math.comb(m, k) * centre ** (m - k) * width**k * _SHAPES[self.shape](k) for k in range(m + 1))
        return number(self.height) * width * mp.fsum(terms)


def _as_weight(rng: random.Random, bumps: Sequence[Bump]) -> Case:
    def moments(count: int) -> tuple[Numbers, Numbers]:
        powers = [mp.fsum(bump.moment(m) for bump in bumps) for m in range(count + 1)]
        return powers[:-1], powers[1:]

    measure = measures.weighted(" + ".join(map(str, bumps)), measures.LINE)
    return rule_case(Problem("x", measure, *size(rng)), moments, CLOSED)


def mixtures(rng: random.Random) -> Case:
    """Return one to three bumps that overlap."""

    def bump() -> Bump:
        width = Fraction(rng.choice(["1", "1", "2", "1/2", "3/2"]))
        return Bump(rng, rng.choice(["1", "1", "0.3", "2"]), Fraction(rng.randint(-8, 8), 2), width)

    return _as_weight(rng, [bump() for _ in range(rng.choice([1, 2, 2, 2, 3]))])


def peaks(rng: random.Random) -> Case:
    """Return a far peak, perhaps faint or narrow: in the weight, or in f, where it makes up for the weight's decay."""
    centre = rng.choice([-1, 1]) * rng.choice([30, 100, 1000, 12345, 10**6])
    far = Bump(rng, rng.choice(["1", "1", "1e-3", "1e-9"]), centre, Fraction(rng.choice(["1", "1", "3", "1/100"])))
    if rng.random() < 0.75:
        return _as_weight(rng, [Bump(rng, "1", 0, 1), far])

    def moments(count: int) -> tuple[Numbers, Numbers]:
        return list(map(_normal, range(count))), [_normal(m) + far.moment(m) for m in range(count)]

    return rule_case(Problem(f"1 + exp(x**2)*{far}", measures.hermite(), *size(rng, 2)), moments, CLOSED)
