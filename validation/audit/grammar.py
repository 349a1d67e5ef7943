"""Random functions. They are built to have moments, so a refusal of one deserves a look."""

import math
import random
from collections.abc import Callable
from fractions import Fraction

from mpmath import mp, mpf

from ..formulas import Formula

_INF = math.inf
# Each function with the open interval on which it is real and analytic, and the largest span to give its argument.
_ELEMENTARY = {
    "exp({})": (-_INF, _INF, 8), "sin({})": (-_INF, _INF, 12), "cos({})": (-_INF, _INF, 12),
    "sinh({})": (-_INF, _INF, 6), "cosh({})": (-_INF, _INF, 6), "tanh({})": (-_INF, _INF, 8),
    "sech({})": (-_INF, _INF, 8), "atan({})": (-_INF, _INF, 8), "asinh({})": (-_INF, _INF, 8),
    "sinc({})": (-_INF, _INF, 8), "2**({})": (-_INF, _INF, 8), "({})**2": (-_INF, _INF, 4),
    "({})**3": (-_INF, _INF, 4), "1/(1 + ({})**2)": (-_INF, _INF, 8),
    "log({})": (0, _INF, 8), "sqrt({})": (0, _INF, 8), "1/({})": (0, _INF, 8), "({})**(-2/3)": (0, _INF, 8),
    "({})**pi": (0, _INF, 4), "coth({})": (0, _INF, 4), "acosh({})": (1, _INF, 4),
    "asin({})": (-1, 1, 2), "acos({})": (-1, 1, 2), "atanh({})": (-1, 1, 2),
    "tan({})": (-1.57, 1.57, 3), "sec({})": (-1.57, 1.57, 3), "cot({})": (0, 3.14, 3),
}  # fmt: skip
_SPECIAL = {
    "erf({})": (-_INF, _INF, 5), "erfc({})": (-_INF, _INF, 4), "erfi({})": (-_INF, _INF, 3),
    "besselj(0, {})": (-_INF, _INF, 10), "besselj(3, {})": (-_INF, _INF, 10), "besseli(1, {})": (-_INF, _INF, 5),
    "airyai({})": (-_INF, _INF, 5), "airybi({})": (-_INF, _INF, 4), "Si({})": (-_INF, _INF, 8),
    "fresnels({})": (-_INF, _INF, 3), "fresnelc({})": (-_INF, _INF, 3),
    "gamma({})": (0, _INF, 4), "loggamma({})": (0, _INF, 6), "digamma({})": (0, _INF, 6), "Ci({})": (0, _INF, 6),
    "Ei({})": (0, _INF, 4), "Ei(-({}))": (0, _INF, 4), "besselj(1/3, {})": (0, _INF, 6),
    "besselk(1/3, {})": (0, _INF, 4), "bessely(1/4, {})": (0, _INF, 4), "lowergamma(3/2, {})": (0, _INF, 4),
    "LambertW({})": (-0.367, _INF, 4), "zeta({})": (1, _INF, 4),
}  # fmt: skip
# Bounded, or of slow growth, on the whole line.
_SQUASHED = ["tanh({})", "atan({})", "1/(1 + ({})**2)", "exp(-({})**2)", "sech({})", "sin({})", "cos({})", "erf({})"]
_GROWING = ["log(1 + ({})**2)", "sqrt(1 + ({})**2)", "asinh({})", "log(1 + exp({}))", "abs({})", "({})**2"]
# Of the distance from an end: integrable with room left for a singular weight, or removable.
_AT_AN_END = [
    "sqrt({0})", "({0})**(1/3)", "({0})**(5/2)", "({0})**(-1/4)", "({0})**(-1/5)", "({0})**(sqrt(2) - 1)", "log({0})",
    "log({0})**2", "({0})*log({0})", "log({0})/({0})**(1/8)", "sin({0})/({0})", "({0})/(exp({0}) - 1)",
    "(1 - cos({0}))/({0})**2", "log(1 + ({0}))/({0})", "exp(-sqrt({0}))", "sqrt(tanh({0}))", "log(1 - exp(-({0})))",
    "besselj(1/2, {0})", "atan(sqrt({0}))",
]  # fmt: skip


def _pick(rng: random.Random, weighted: dict[Callable[[], str], float]) -> str:
    return rng.choices(list(weighted), list(weighted.values()))[0]()


class Grammar:
    """A source of functions on an interval. `hints` gathers the places where they are singular or peaked."""

    def __init__(self, rng: random.Random, lower: Fraction | float, upper: Fraction | float) -> None:
        self.rng, self.lower, self.upper = rng, lower, upper
        self.is_finite = math.isfinite(upper - lower)
        self.hints: list[str] = []

    def rational(self) -> Fraction:
        """Return a small fraction that is not zero."""
        return Fraction(self.rng.choice([-1, 1]) * self.rng.randint(1, 7), self.rng.choice([1, 1, 2, 3, 4, 5]))

    def place(self) -> Fraction:
        """Return a point inside the interval, where a measure on it has weight."""
        lower = self.lower if math.isfinite(self.lower) else min(self.upper, 2) - 4
        upper = self.upper if math.isfinite(self.upper) else lower + 4
        parts = self.rng.choice([2, 3, 4, 5, 7, 10, 16])
        return lower + (upper - lower) * Fraction(self.rng.randint(1, parts - 1), parts)

    def polynomial(self, degree: int = 4) -> str:
        """Return a polynomial that is not constant; now and then it is even or odd."""
        top = self.rng.randint(1, degree)
        powers = range(top, -1, -self.rng.choice([1, 1, 2]))
        return " + ".join(f"({self.rational()})" + (f"*x**{k}" if k else "") for k in powers)

    def _range(self, text: str) -> tuple[float, float]:
        formula = Formula(text)
        lower, upper = (end if math.isfinite(end) else math.copysign(12, end) for end in (self.lower, self.upper))
        grid = [float(lower + (upper - lower) * k / 96) for k in range(97)]
        grid += [math.copysign(1e3, end) for end in (self.lower, self.upper) if math.isinf(end)]
        with mp.workdps(15):
            values = [float(mp.re(formula(mpf(point)))) for point in grid]
        return min(values), max(values)

    def _applied(self, table: dict[str, tuple[float, float, float]], inner: str) -> str:
        """Apply a function to `inner`, scaled and shifted into its domain, often close to the edge."""
        template, (left, right, most) = self.rng.choice(list(table.items()))
        low, high = self._range(inner)
        if left + 0.05 < low and high < right - 0.05 and max(-low, high) <= most and self.rng.random() < 0.6:
            return template.format(inner)
        span = most * self.rng.uniform(0.2, 0.7)
        start = left + span * self.rng.choice([0.02, 0.05, 0.3]) if math.isfinite(left) else -span * self.rng.random()
        scale = f"{span / max(high - low, 1e-3):.2g}"
        return template.format(f"{scale}*({inner}) + ({start - float(scale) * low:.4f})")

    def _combined(self, first: str, second: str) -> str:
        return f"({first}) {self.rng.choice('+*')} ({second})"

    def _leaf(self) -> str:
        if self.is_finite:
            return self.rng.choice(["x", "x", "x", "-x", "x**2", self.polynomial(3)])
        return self.rng.choice(_SQUASHED).format(self.rng.choice(["x", "x/2", f"x - ({self.place()})"]))

    def analytic(self, depth: int = 2) -> str:
        """Return a bounded composition of elementary and special functions."""
        if depth == 0:
            return self._leaf()
        return _pick(self.rng, {
            lambda: self._applied(_ELEMENTARY, self.analytic(depth - 1)): 7,
            lambda: self._applied(_SPECIAL, self.analytic(depth - 1)): 1.5,
            lambda: self._combined(self.analytic(depth - 1), self.analytic(self.rng.randrange(depth))): 2,
        })  # fmt: skip

    def smooth(self) -> str:
        """Return a simple analytic function."""
        return self.polynomial(3) if self.rng.random() < 0.5 else self.analytic(1)

    def _crossing(self) -> str:
        """Return a function that changes sign: at a stated point, or at roots that have to be found."""
        if not self.is_finite or self.rng.random() < 0.5:
            self.hints.append(str(place := self.place()))
            return f"x - ({place})"
        inner = self.smooth()
        low, high = self._range(inner)
        return f"{inner} - ({low + (high - low) * self.rng.uniform(0.2, 0.8):.4g})"

    def switching(self) -> str:
        """Return a function with kinks or jumps."""
        finite = float(self.is_finite)
        return _pick(self.rng, {
            lambda: f"abs({self._crossing()})": 2,
            lambda: f"sign({self._crossing()})*({self.smooth()})": 1,
            lambda: f"Heaviside({self._crossing()})": 1,
            lambda: f"Heaviside({self._crossing()})*({self.smooth()}) + ({self.smooth()})": 1,
            lambda: f"{self.rng.choice(['Max', 'Min'])}({self._crossing()}, 0) + ({self.smooth()})": 1,
            lambda: f"{self.rng.choice(['Max', 'Min'])}({self.smooth()}, {self.smooth()})": finite,
            lambda: f"Piecewise(({self.smooth()}, {self._crossing()} < 0), ({self.smooth()}, True))": 2,
            lambda: self._applied(_ELEMENTARY, f"abs({self._crossing()})"): finite,
            lambda: f"floor({self.rng.randint(2, 4)}*x/({self.upper - self.lower}) + 1/7)": finite / 2,
        })  # fmt: skip

    def distance(self) -> str:
        """Return the distance from an end, or now and then from a point inside."""
        ends = [f"x - ({self.lower})"] * math.isfinite(self.lower) + [f"({self.upper}) - x"] * math.isfinite(self.upper)
        if ends and self.rng.random() < 0.85:
            return self.rng.choice(ends)
        self.hints.append(str(place := self.place()))
        return f"abs(x - ({place}))"

    def singular(self) -> str:
        """Return a function with an algebraic, logarithmic or removable singularity."""
        core = self.rng.choice(_AT_AN_END).format(self.distance())
        return core if self.rng.random() < 0.4 else self._combined(core, self.smooth())

    def spike(self) -> str:
        """Return a positive function with a narrow peak, a steep front, or a pole near the interval."""
        self.hints.append(str(place := self.place()))
        sharpness, shifted = 10 ** self.rng.randint(1, 4), f"(x - ({place}))"
        return self.rng.choice([
            f"1/(1 + {sharpness**2}*{shifted}**2)",
            f"1/sqrt({shifted}**2 + 1/{sharpness**2})",
            f"1/({self.distance()} + 1/{sharpness})",
            f"1 + {sharpness}*exp(-{sharpness**2}*{shifted}**2)",
            f"2 + tanh({sharpness}*{shifted})",
            f"2 + atan({sharpness}*{shifted})",
        ])  # fmt: skip

    def tail(self) -> str:
        """Return a function that grows at infinity, though slowly enough for any exponentially decaying weight."""
        grown = self.rng.choice(_GROWING).format(f"x - ({self.place()})")
        return self.rng.choice([grown, f"{grown}*({self.smooth()})", f"exp(x/{self.rng.randint(3, 9)})"])

    def function(self) -> str:
        """Return any kind of function."""
        return _pick(self.rng, {
            self.polynomial: 1.5,
            lambda: self.analytic(self.rng.choice([1, 1, 2, 2, 3] if self.is_finite else [0, 1])): 4,
            self.switching: 3,
            self.singular: 2,
            lambda: f"{self.spike()} + ({self.smooth()})": 1,
            self.tail: 0 if self.is_finite else 2,
            lambda: "christoffel": 0.4,
        })  # fmt: skip
