"""The families `joint` and `estimates`, in one variable and in two, with many exact zeros, ties and repeated nodes."""

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from mpmath import mp, mpf

import lebesgue_exact as le

from ..comparison import precisions
from ..formulas import number
from ..projectors import Span
from .cases import Answer, Case, answer_of

FUNCTIONS: dict[str, Callable[[mpf, mpf], mpf]] = {
    "x": lambda x, y: x,
    "x**2": lambda x, y: x**2,
    "x**3 - x/2": lambda x, y: x**3 - x / 2,
    "1 - pi*x**2": lambda x, y: 1 - mp.pi * x**2,
    "x**2 + x/7": lambda x, y: x**2 + x / 7,
    "exp(x)": lambda x, y: mp.exp(x),
    "2 - 3*exp(x)": lambda x, y: 2 - 3 * mp.exp(x),
    "exp(x) + x/10**6": lambda x, y: mp.exp(x) + x / 10**6,
    "cos(x/2)": lambda x, y: mp.cos(x / 2),
    "sin(x/2)": lambda x, y: mp.sin(x / 2),
    "y": lambda x, y: y,
    "x - y": lambda x, y: x - y,
    "x*y": lambda x, y: x * y,
    "x**2 + y**2": lambda x, y: x**2 + y**2,
    "x**2*y + x": lambda x, y: x**2 * y + x,
    "exp(x) + exp(y)": lambda x, y: mp.exp(x) + mp.exp(y),
    "y*exp(x)": lambda x, y: y * mp.exp(x),
    "cos(x/2)*cos(y/2)": lambda x, y: mp.cos(x / 2) * mp.cos(y / 2),
}


class Axis(NamedTuple):
    """Points with weights, as texts. With none it is dx on [−1, 1]."""

    points: Sequence[str] = ()
    weights: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"le.measures.from_points({list(self.points)}, {list(self.weights)})" if self.points else "'legendre'"

    def measure(self) -> Any:
        return le.measures.from_points(self.points, self.weights) if self.points else "legendre"

    def atoms(self, is_polynomial: bool) -> list[tuple[mpf, mpf]]:
        """Return the points and weights. For dx they are a Gauss rule, whose error falls as the precision rises."""
        if self.points:
            return list(zip(map(number, self.points), map(number, self.weights), strict=True))
        return list(zip(*mp.gauss_quadrature(8 if is_polynomial else 8 + mp.dps // 3, "legendre"), strict=True))


class Setting(NamedTuple):
    """A product of one or two axes, and a basis: a size for each axis, or a total degree."""

    axes: Sequence[Axis]
    basis: tuple[int, ...] | int
    digits: int

    def __repr__(self) -> str:
        measure = f"le.measures.product{tuple(self.axes)}" if len(self.axes) > 1 else repr(self.axes[0])
        return ", ".join([measure, *(f"{name}={value}" for name, value in self.options().items())])

    def measure(self) -> Any:
        first, *others = (axis.measure() for axis in self.axes)
        return le.measures.product(first, *others) if others else first

    def options(self) -> dict[str, Any]:
        if isinstance(self.basis, int):
            return {"degree": self.basis, "digits": self.digits}
        return {"n": self.basis if len(self.axes) > 1 else self.basis[0], "digits": self.digits}

    def reference(self, *functions: str | list[str]) -> tuple[Span, list[list[mpf]]]:
        """Return the span, and the values of some functions at its points."""
        is_polynomial = not any("(" in f for f in functions)
        atoms = list(itertools.product(*(axis.atoms(is_polynomial) for axis in self.axes)))
        points, weights = [[p for p, _ in atom] for atom in atoms], [mp.fprod(w for _, w in atom) for atom in atoms]
        if isinstance(degree := self.basis, int):
            powers = [
                each for each in itertools.product(range(degree + 1), repeat=len(self.axes)) if sum(each) <= degree
            ]
        else:
            powers = list(itertools.product(*map(range, degree)))
        values = [
            [FUNCTIONS[f](p[0], p[-1]) for p in points] if isinstance(f, str) else [*map(number, f)] for f in functions
        ]
        return Span(points, weights, powers), values


def _answer(label: str, values: Iterable[Any], digits: int, truth: Callable[[], list[mpf]]) -> Answer:
    return answer_of(list(values), digits, truth, precisions(digits, 6, runs=3), label)


def joint_case(f: str | list[str], g: str | list[str], setting: Setting, rho: str | None) -> Case:
    """Return the case of a joint distribution. A function is a key of `FUNCTIONS`, or its values."""

    def truth() -> list[mpf]:
        span, values = setting.reference(f, g)
        return span.joint(*values, is_identity=rho is not None)

    def ask() -> Answer:
        found = le.joint_distribution(
            *(le.lebesgue_quadrature(h, setting.measure(), **setting.options()) for h in (f, g)), rho
        )
        return _answer(found.guarantee, itertools.chain(*found.weights), setting.digits, truth)

    return Case(f"le.joint_distribution(*(le.lebesgue_quadrature(h, {setting}) for h in {f, g}), {rho!r})", ask)


def estimate_case(f: str | list[str], setting: Setting, at: list[tuple[str, ...]] | None) -> Case:
    """Return the case of some estimates, by default at the points of the axes."""
    places = at or list(itertools.product(*(axis.points for axis in setting.axes)))
    given = at and (at if len(setting.axes) > 1 else [x for (x,) in at])

    def truth() -> list[mpf]:
        span, (values,) = setting.reference(f)
        return [span.estimate(values, list(map(number, place))) for place in places]

    def ask() -> Answer:
        found = le.radon_nikodym(f, setting.measure(), at=given, **setting.options())
        return _answer(found.guarantee, found.flat, setting.digits, truth)

    return Case(f"le.radon_nikodym({f!r}, {setting}, at={given})", ask)


def _axis(rng: random.Random, size: int, may_be_dx: bool) -> Axis:
    count, choice = size + rng.choice([0, 1, 1, 2, 3]), rng.random()
    if may_be_dx and choice < 0.35:
        return Axis()
    if choice < 0.7:  # symmetric about 0
        return Axis([f"{2 * k + 1 - count}/4" for k in range(count)], [rng.choice(["1", "1/4", "0.15"])] * count)
    points = [f"{k}/5" for k in rng.sample(range(-9, 10), count)]
    return Axis(points, [rng.choice(["1", "2", "0.25", "0.35"]) for _ in points])


def _setting(rng: random.Random) -> Setting:
    digits = rng.choice([1, 1, 2, 3, 8, 15])
    if rng.random() < 0.45:
        n = rng.randint(1, 5)
        return Setting([_axis(rng, n, may_be_dx=True)], (n,), digits)
    basis = rng.choice([(2, 2), (2, 2), (3, 2), (1, 3), (3, 3), 1, 2])
    sizes = (basis + 1,) * 2 if isinstance(basis, int) else basis
    if rng.random() < 0.5:
        return Setting([_axis(rng, max(sizes), may_be_dx=True)] * 2, basis, digits)
    return Setting([_axis(rng, size, may_be_dx=True) for size in sizes], basis, digits)


def _function(rng: random.Random, setting: Setting) -> str | list[str]:
    shape = [len(axis.points) for axis in setting.axes]
    if all(shape) and rng.random() < 0.4:
        levels = rng.choice([["0", "0", "0", "5"], ["-1", "1"], ["0.25", "1.5", "-3", "7"]])
        return [rng.choice(levels) for _ in itertools.product(*map(range, shape))]
    # Under dx·dy the reference can afford only polynomials.
    names = [f for f in FUNCTIONS if (len(shape) > 1 or "y" not in f) and (shape != [0, 0] or "(" not in f)]
    return rng.choice(names)


def joint(rng: random.Random) -> Case:
    """Return the joint distribution of two functions, which are often the same."""
    setting = _setting(rng)
    f = _function(rng, setting)
    return joint_case(f, f if rng.random() < 0.1 else _function(rng, setting), setting, rng.choice([None, "identity"]))


def estimates(rng: random.Random) -> Case:
    """Return Nevai's estimates at a measure's own points, or at others."""
    setting, coordinates = _setting(rng), ["0", "1/4", "-1/4", "0.6", "-7/3"]
    at = [tuple(rng.choice(coordinates) for _ in setting.axes) for _ in range(4)]
    has_points = all(axis.points for axis in setting.axes)
    return estimate_case(_function(rng, setting), setting, None if has_points and rng.random() < 0.6 else at)
