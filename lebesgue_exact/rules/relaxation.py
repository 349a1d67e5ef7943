"""The job of the paper's last appendix: the spectra of a sampled curve and of its rates of change."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ..display.results import Shown
from ..display.tables import Report
from ..errors import InputError, warn
from ..expressions.algebra import x as variable
from ..expressions.aliases import NumberLike, NumbersLike
from ..expressions.calls import filled
from ..expressions.foreign import for_users
from ..expressions.inputs import as_constant, as_exacts, as_expression, as_list, as_rationals
from ..expressions.polynomials import rational_evaluator
from ..limits import DEFAULT_DIGITS, checked_count
from ..measures.base import Measure
from ..measures.discrete import from_points, rows_by_point
from ..measures.named import legendre
from ..measures.times import as_points
from ..precision.context import isolated
from .quadratures import lebesgue_quadrature
from .rule import Rule

if TYPE_CHECKING:
    from sympy import Expr


@dataclass(frozen=True, repr=False)
class Relaxation(Shown):
    """The Lebesgue rules of f and of df/dx under dx, and of (df/dx)/f under f·dx if f is positive."""

    value: Rule
    rate: Rule
    relative_rate: Rule | None

    def _reports(self) -> Iterable[Report]:
        for name, rule in {"f": self.value, "df/dx": self.rate, "(df/dx)/f": self.relative_rate}.items():
            for report in rule._reports() if rule else ():
                yield report._replace(remarks=[f"Spectrum of {name}", *report.remarks])


@isolated
def relaxation(
    x: Iterable[object], f: NumbersLike, n: int, digits: int = DEFAULT_DIGITS, *, time_unit: str | None = None
) -> Relaxation:
    """Return the three spectra of a curve from its rows (x, f), in any order. Rows at one x are averaged.

    f takes the trapezoid rule. Each difference quotient sits at the middle of its interval, so ⟨df/dx⟩ is exactly
    the total change of f, however noisy the rows are. Dates count from the earliest, in `time_unit`.
    """
    places, values = as_rationals(as_points(x, "x", time_unit), "x"), as_rationals(as_exacts(f, "f"), "f")
    if len(places) != len(values):
        raise InputError("x and f must be columns of plain numbers, of one length")
    curve = [
        (places[rows[0]], sum((values[row] for row in rows), fmpq(0)) / len(rows)) for rows in rows_by_point(places)
    ]
    if len(curve) <= checked_count("n", n, 10**9):
        raise InputError(f"{len(curve)} distinct x give {max(len(curve) - 1, 0)} slopes, and n can be no larger")
    steps = [((a + b) / 2, b - a, (p + q) / 2, q - p) for (a, p), (b, q) in itertools.pairwise(curve)]
    middles, lengths, levels, rises = zip(*steps, strict=True)

    def spectrum(masses: list[fmpq]) -> Rule:
        quotients = [rise / mass for rise, mass in zip(rises, masses, strict=True)]
        return lebesgue_quadrature(quotients, from_points(middles, masses), n, digits)

    value = lebesgue_quadrature(
        [v for _, v in curve], from_points([p for p, _ in curve], spacing="trapezoid"), n, digits
    )
    where, least = min(curve, key=lambda row: row[1])
    if least <= 0:
        warn(f"f is not positive at x = {float(where):.6g}, so (df/dx)/f has no spectrum under f·dx")
    masses = [length * level for length, level in zip(lengths, levels, strict=True)]
    return Relaxation(value, spectrum(list(lengths)), spectrum(masses) if least > 0 else None)


@dataclass(frozen=True)
class TwoStageModel:
    """A capacity that starts at 1 and fades at one rate, then at another: `capacity` and its slope `rate`."""

    capacity: "Expr"
    rate: "Expr"
    length: "Expr"

    @property
    def measure(self) -> Measure:
        """dx over the whole length, so that weights count cycles."""
        return legendre(on=(0, self.length))

    @isolated
    def sample(self, rows: int = 10_001) -> tuple[tuple["Expr", ...], tuple["Expr", ...]]:
        """Return equally spaced x from 0 to the length, and the capacity there, as exact rationals."""
        count, capacity = (
            checked_count("rows", rows, 10**7, 2),
            rational_evaluator(as_expression(self.capacity, "the capacity")),
        )
        points = [as_constant(self.length, "the length").value * k / (count - 1) for k in range(count)]
        return tuple(map(for_users, points)), tuple(for_users(capacity(point)) for point in points)


@isolated
def two_stage_model(
    first: NumberLike = 800, second: NumberLike = 200, rates: NumbersLike = ("1e-4", "5e-4")
) -> TwoStageModel:
    """Return the paper's battery: stages of these lengths, in which these shares are lost per cycle."""
    knee, rest = as_constant(first, "the first length"), as_constant(second, "the second length")
    losses = [as_constant(rate, "a rate") for rate in as_list(rates, "rates")]
    if len(losses) != 2 or not all(c.is_rational for c in (knee, rest, *losses)) or min(knee.value, rest.value) <= 0:
        raise InputError("the model needs two positive lengths and two rates, all plain numbers")
    early, late = 1 - losses[0] * variable, 1 - losses[0] * knee - losses[1] * (variable - knee)
    stages = "Piecewise((a, z < c), (b, True))"
    capacity, rate = filled(stages, early, late, knee, variable), filled(stages, -losses[0], -losses[1], knee, variable)
    return TwoStageModel(for_users(capacity), for_users(rate), for_users(knee + rest))
