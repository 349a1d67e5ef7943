"""Each measure stated twice: as a call of the package, and from its definition in mpmath."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
from mpmath import mp, mpf

import lebesgue_exact as le

from .formulas import Formula, Function, number
from .integration import break_points, weight_moments
from .textbook import Numbers, sample_moments

Ends = tuple[object, object]
Sample = tuple[Numbers, Numbers]  # points and their weights

HALF_LINE, LINE = (0, "oo"), ("-oo", "oo")


@dataclass(frozen=True)
class Density:
    """weight(x)·dx between the ends. `hints` are places where the weight is singular or peaked."""

    weight: str
    ends: Ends
    hints: tuple[str, ...] = ()

    def moments(self, f: Function, hints: Sequence[str], count: int) -> tuple[Numbers, Numbers]:
        """Return ⟨x^m⟩ and ⟨f·x^m⟩ for m < count."""
        weight = Formula(self.weight)
        points = break_points(self.ends, [*self.hints, *hints], weight.switches + getattr(f, "switches", []))
        return weight_moments(weight, f, points, count)


@dataclass(frozen=True)
class Atoms:
    """Point masses. `sample` gives them at the ambient precision."""

    sample: Callable[[], Sample]

    def moments(self, f: Function | Sequence[str], hints: Sequence[str], count: int) -> tuple[Numbers, Numbers]:
        """Return ⟨x^m⟩ and ⟨f·x^m⟩ for m < count; f may be one value per point."""
        xs, weights = self.sample()
        return sample_moments(xs, list(map(f, xs) if callable(f) else map(number, f)), weights, count)


@dataclass(frozen=True)
class PoissonSeries:
    """The masses exp(−a)·a^k/k! at k = 0, 1, …"""

    a: str

    def moments(self, f: Function, hints: Sequence[str], count: int) -> tuple[Numbers, Numbers]:
        """Return ⟨x^m⟩ and ⟨f·x^m⟩ for m < count. The sums go past the hints, and on until five terms add nothing."""
        mean, reach = number(self.a), max([count, *map(number, hints)])
        rows, mass, largest, idle = [], mp.exp(-mean), [mpf(0), mpf(0)], 0
        for k in itertools.count():
            rows.append((k, value := f(mpf(k)), mass))
            sizes = [abs(mass * factor) for factor in (1, value)]
            largest = list(map(max, largest, sizes))
            is_idle = all(size * k**count <= mp.eps * most for size, most in zip(sizes, largest, strict=True))
            idle, mass = idle + 1 if is_idle and k > reach else 0, mass * mean / (k + 1)
            if idle == 5:
                break
        return sample_moments(*zip(*rows, strict=True), count)


@dataclass(frozen=True)
class Measure:
    """`call` makes the package's measure, and `definition` is what it should mean."""

    call: functools.partial[Any]
    definition: Density | Atoms | PoissonSeries

    @property
    def is_normalized(self) -> bool:
        """Whether the definition is to be scaled to total 1."""
        return bool(self.call.keywords.get("normalize"))

    def normalized(self) -> "Measure":
        """Return the measure scaled to total 1."""
        return Measure(functools.partial(self.call, normalize=True), self.definition)

    def __str__(self) -> str:
        arguments = [*map(repr, self.call.args), *(f"{key}={value!r}" for key, value in self.call.keywords.items())]
        return f"le.measures.{self.call.func.__name__}({', '.join(arguments)})"


def _call(name: str, *arguments: Any, **options: Any) -> functools.partial[Any]:
    return functools.partial(getattr(le.measures, name), *arguments, **options)


def _jacobi_family(name: str, parameters: Sequence[object], alpha: object, beta: object, on: Ends) -> Measure:
    factors = [f"({base})**({power})" for base, power in ((f"{on[1]} - x", alpha), (f"x - ({on[0]})", beta)) if power]
    return Measure(_call(name, *parameters, on=on), Density("*".join(factors) or "1", on))


def legendre(on: Ends = (-1, 1)) -> Measure:
    """Return dx."""
    return _jacobi_family("legendre", (), 0, 0, on)


def chebyshev(on: Ends = (-1, 1)) -> Measure:
    """Return dx/√((B − x)(x − A))."""
    return _jacobi_family("chebyshev", (), "-1/2", "-1/2", on)


def chebyshev2(on: Ends = (-1, 1)) -> Measure:
    """Return √((B − x)(x − A)) dx."""
    return _jacobi_family("chebyshev2", (), "1/2", "1/2", on)


def gegenbauer(lam: object, on: Ends = (-1, 1)) -> Measure:
    """Return ((B − x)(x − A))^(λ − 1/2) dx."""
    return _jacobi_family("gegenbauer", (lam,), f"{lam} - 1/2", f"{lam} - 1/2", on)


def jacobi(alpha: object, beta: object, on: Ends = (-1, 1)) -> Measure:
    """Return (B − x)^α·(x − A)^β dx."""
    return _jacobi_family("jacobi", (alpha, beta), alpha, beta, on)


def laguerre(alpha: object = 0) -> Measure:
    """Return x^α·exp(−x) dx on [0, ∞)."""
    return Measure(_call("laguerre", alpha), Density(f"x**({alpha})*exp(-x)", HALF_LINE))


def hermite() -> Measure:
    """Return exp(−x²) dx."""
    return Measure(_call("hermite"), Density("exp(-x**2)", LINE))


def hermite_e() -> Measure:
    """Return exp(−x²/2) dx."""
    return Measure(_call("hermite_e"), Density("exp(-x**2/2)", LINE))


def weighted(weight: str, on: Ends, hints: Sequence[str] = ()) -> Measure:
    """Return weight(x)·dx."""
    return Measure(_call("from_weight", weight, on=on), Density(weight, on, tuple(hints)))


def points(xs: Sequence[str], weights: Sequence[str]) -> Measure:
    """Return a weight at each point."""
    atoms = Atoms(lambda: (list(map(number, xs)), list(map(number, weights))))
    return Measure(_call("from_points", list(xs), list(weights)), atoms)


def trapezoid(intervals: int) -> Measure:
    """Return the trapezoid rule on [−1, 1]."""

    def sample() -> Sample:
        weights = [mpf(2 if 0 < k < intervals else 1) / intervals for k in range(intervals + 1)]
        return [mpf(2 * k - intervals) / intervals for k in range(intervals + 1)], weights

    xs = [Fraction(2 * k - intervals, intervals) for k in range(intervals + 1)]
    return Measure(_call("from_points", xs, spacing="trapezoid"), Atoms(sample))


def binomial(trials: int, p: str) -> Measure:
    """Return the binomial distribution."""

    def sample() -> Sample:
        chance, ks = number(p), range(trials + 1)
        return list(map(mpf, ks)), [math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in ks]

    return Measure(_call("binomial", trials, p), Atoms(sample))


def poisson(a: str) -> Measure:
    """Return the Poisson distribution."""
    return Measure(_call("poisson", a), PoissonSeries(a))


def by_moments(moments: Sequence[object], source: Measure, basis: str = "monomial") -> Measure:
    """Return a measure of which the package is told only some moments. They must be those of `source`."""
    return Measure(_call("from_moments", list(map(str, moments)), basis=basis), source.definition)


def by_recurrence(alpha: Sequence[object], beta: Sequence[object]) -> Measure:
    """Return a measure with this recurrence and β_0 = ⟨1⟩. One such is the spectral measure of the Jacobi matrix."""

    def sample() -> Sample:
        matrix = mpmath.diag(list(map(number, alpha)))
        for k in range(1, len(alpha)):
            matrix[k, k - 1] = matrix[k - 1, k] = mp.sqrt(number(beta[k]))
        values, vectors = mpmath.eigsy(matrix)
        return list(values), [number(beta[0]) * entry**2 for entry in vectors[0, :]]

    return Measure(_call("from_recurrence", list(map(str, alpha)), list(map(str, beta))), Atoms(sample))
