"""The families of broken lines: `switches`, `constants`, `repeats`, `exact` and `jumps`."""

import functools
import random
from collections.abc import Callable
from fractions import Fraction

from mpmath import mp, mpf

import lebesgue_exact as le

from .. import measures
from ..formulas import number
from ..problems import Problem
from ..textbook import Numbers
from . import broken
from .broken import Broken
from .cases import Answer, Case, as_mpf, impossible_case, rule_case, size
from .closed import closed_fault

# An irrational constant is replaced by a rational that agrees with it to so many places. The moments are then exact,
# and the rule is taken from them at precisions that see every constant below but not that replacement.
_PLACES = 1500
_PRECISIONS = (700, 900)

_INTERVALS = [(-1, 1), (-1, 1), (0, 1), (0, 1), (-1, 0), (-2, 3), (1, 2)]
_RATIONALS = ["0", "1", "1", "2", "3", "-1", "-2", "-5", "1/2", "-1/2", "1/3", "3/4", "-2/3", "0.1"]
_SLOPES = ["2", "3", "-2", "1/2", "-1/3", "3/2"]
_STEPS = ["sign({0})", "Heaviside({0})"]
# With t tiny, each is within about t of 0 or 1.
_NEARLY = [
    *["log(1 + {t})"] * 4, "log(1 - {t})", "exp({t})", "exp(-{t})", "cos({t})", "sin({t})", "atan({t})",
    "cosh({t})", "sqrt(1 + {t})", "gamma(1 + {t})", "acos(1 - {t})", "log(cos({t}))", "(sin({t})/{t})",
    "acosh(1 + {t})", "loggamma(1 + {t})", "log2(1 + {t})",
    "((exp({t}) - 1)/{t})", "erf(20)", "erf(7)", "tanh(50)", "zeta(90)", "exp(-1e-200)", "sin(3.14159265358979323846)",
    "(pi - 3.14159265358979323846)", "(exp(pi*sqrt(163)) - 262537412640768743)",
]  # fmt: skip
_IDENTITIES = {
    "(log2(8) - 3)": 0, "(sin(1)**2 + cos(1)**2)": 1, "(log(6) - log(2) - log(3))": 0, "(sqrt(2)*sqrt(8))": 4,
    "(4*atan(1)/pi)": 1, "sin(pi)": 0, "(gamma(1/2)**2/pi)": 1, "(0.1 + 0.2 - 0.3)": 0, "(0**0)": 1,
}  # fmt: skip


@functools.cache
def _stand_in(text: str) -> Fraction:
    with mp.workdps(_PLACES + 100):
        return Fraction(int(mp.nint(number(text) * 10**_PLACES)), 10**_PLACES)


class Nests:
    """A source of broken lines on an interval.

    `delicate` is the share of constants that nearly cancel, and `echo` the chance of using a part again.
    """

    def __init__(self, rng: random.Random, ends: tuple[int, int], delicate: float = 0, echo: float = 0) -> None:
        self.rng, self.delicate, self.echo = rng, delicate, echo
        self.x = Broken("x", lambda x: x, tuple(map(Fraction, ends)))
        self.unary = [*broken.KINKS, "abs({0})", *broken.STAIRS, *(broken.DISGUISES if echo else ())]
        self.made: list[Broken] = []

    def fixed(self, text: str, value: Fraction | int | None = None) -> Broken:
        """Return a constant. Without a value, the text must be a rational."""
        exact = Fraction(text if value is None else value)
        return Broken(text if value is not None or text.isdigit() else f"({text})", lambda x: exact, self.x.breaks)

    def constant(self) -> Broken:
        """Return a small rational, or a constant whose sign or integer part lies far down in its digits."""
        rng = self.rng
        if rng.random() >= self.delicate:
            return self.fixed(rng.choice(_RATIONALS))
        if rng.random() < 0.12:
            return self.fixed(*rng.choice(list(_IDENTITIES.items())))
        places = rng.choice([10, 20, 20, 40])
        near = self.fixed(text := rng.choice(_NEARLY).format(t=f"1e-{places}"), _stand_in(text))
        if near.at(0) > 0.5 and rng.random() < 0.5:
            near = broken.combined(near, "-", self.fixed("1"))
        if rng.random() < 0.5:
            nudge = self.fixed(f"1e-{rng.choice([places, places + 1, places + 10, 2 * places])}")
            near = broken.combined(near, rng.choice("--+"), nudge)
        return near

    def tiny(self) -> Broken:
        """Return a difference of two tiny numbers. Its sign is that of the one that a float loses."""
        places = self.rng.choice([10, 20, 30, 40])
        lost = self.fixed(text := self.rng.choice(_NEARLY).format(t=f"1e-{places}"), _stand_in(text))
        if lost.at(0) > 0.5:
            lost = broken.combined(lost, "-", self.fixed("1"))
        nudge = self.fixed(f"1e-{len(str(int(abs(1 / lost.at(0))))) + self.rng.choice([1, 10])}")
        return broken.combined(lost, "-" if lost.at(0) > 0 else "+", nudge)

    def line(self) -> Broken:
        """Return a linear function that is seldom constant."""
        factor = self.constant() if self.rng.random() < self.delicate else self.fixed(self.rng.choice(_SLOPES))
        line = self.rng.choice([self.x, broken.applied("(-{0})", self.x), broken.combined(self.x, "*", factor)])
        return line if self.rng.random() < 0.6 else broken.combined(line, self.rng.choice("+-"), self.constant())

    def nest(self, depth: int) -> Broken:
        """Return switches within switches, at most so deep."""
        rng = self.rng

        def part() -> Broken:
            if self.made and rng.random() < self.echo:
                return rng.choice(self.made)
            made = self.nest(rng.choice([depth - 1, depth - 1, 0]))
            self.made += [made] * (len(made.text) < 80)
            return made

        if depth == 0:
            return self.line() if rng.random() < 0.6 else self.constant()
        makers = {
            lambda: broken.extreme(rng.choice(["Max", "Min"]), [part() for _ in range(rng.choice([2, 2, 3]))]): 5,
            lambda: broken.applied(rng.choice(self.unary), part()): 4 + 6 * self.echo,
            lambda: broken.combined(part(), rng.choice("+-"), part()): 1.5,
            lambda: broken.combined(broken.applied(rng.choice(_STEPS), part()), "*", part()): 0.5,
            lambda: broken.chosen(part(), rng.choice(list(broken.COMPARISONS)), self.nest(0), part(), self.nest(0)): 1,
        }  # fmt: skip
        return rng.choices(list(makers), list(makers.values()))[0]()

    def lattice(self, depth: int, names: tuple[str, str]) -> Broken:
        """Return Max and Min in turn, over ±x and a few whole numbers, so that many arguments look redundant."""
        rng = self.rng
        whole = self.constant() if rng.random() < self.delicate else self.fixed(str(rng.randint(-3, 3)))
        parts = [whole, rng.choice([self.x, broken.applied("(-{0})", self.x)])]
        if depth > 1:
            depths = [
                depth - 1,
                *(rng.randint(1, depth - 1) for _ in range(rng.random() < (0.9 if depth > 2 else 0.2))),
            ]
            parts = [*rng.sample(parts, rng.randint(0 if depths[1:] else 1, 1))]
            parts += [self.lattice(inner, names[::-1]) for inner in depths]
        return broken.extreme(names[0], rng.sample(parts, len(parts)))

    def poised(self) -> Broken:
        """Return a switch that a tiny constant throws, where a wrong throw changes the leading digit."""
        tiny = self.tiny()
        scaled = broken.combined(self.rng.choice([self.x, self.line()]), "*", tiny)
        return self.rng.choice([
            lambda: broken.applied(self.rng.choice(["abs({0})", "abs({0})", "sqrt({0}**2)", "sign({0})"]), scaled),
            lambda: broken.extreme(self.rng.choice(["Max", "Min"]), [scaled, self.fixed("0")]),
            lambda: broken.combined(broken.applied(self.rng.choice(list(broken.KINKS)), tiny), "*", self.line()),
            lambda: broken.applied(
                self.rng.choice(list(broken.STAIRS)), broken.combined(broken.applied("floor({0})", self.x), "+", tiny)
            ),
        ])()  # fmt: skip

    def drawn(self, depths: list[int]) -> Broken:
        """Return a nest of one of these depths, a lattice, or a poised switch."""
        if self.rng.random() < self.delicate / 2:
            return self.poised()
        if not self.echo and self.rng.random() < 0.35:
            return self.lattice(self.rng.choice([3, 3, 3, 4]), self.rng.choice([("Max", "Min"), ("Min", "Max")]))
        return self.nest(self.rng.choice(depths))


def _exact_moments(line: Broken, count: int) -> list[Fraction]:
    """Return ∫ x^m·line dx for m < count."""
    pieces = list(line.pieces())
    return [
        sum(
            coefficient * (piece.right**power - piece.left**power) / power
            for piece in pieces
            for power, coefficient in ((m + 1, piece.offset), (m + 2, piece.slope))
        )
        for m in range(count)
    ]


def _as_function(source: Nests, line: Broken, on: tuple[int, int]) -> Case:
    def moments(count: int) -> tuple[Numbers, ...]:
        return tuple(list(map(as_mpf, _exact_moments(part, count))) for part in (source.fixed("1"), line))

    return rule_case(Problem(line.text, measures.legendre(on), *size(source.rng)), moments, _PRECISIONS)


def _as_weight(source: Nests, line: Broken, on: tuple[int, int]) -> Case:
    if source.rng.random() < 0.6:
        line = source.rng.choice([broken.applied("abs({0})", line), broken.combined(line, "+", source.fixed("3"))])
    problem = Problem("x", measures.weighted(line.text, on), *size(source.rng, 2))
    limits = [end for piece in line.pieces() for end in piece.ends()]
    if min(limits) < 0 or not any(limits):
        return impossible_case(problem, "the weight is negative somewhere, or has no mass")

    def moments(count: int) -> tuple[Numbers, Numbers]:
        powers = list(map(as_mpf, _exact_moments(line, count + 1)))
        return powers[:-1], powers[1:]

    return rule_case(problem, moments, _PRECISIONS)


def _on_atoms(source: Nests, line: Broken, on: tuple[int, int]) -> Case:
    """Put the atoms on the breaks, where the value of each switch at its own jump counts."""
    places = sorted({Fraction(sum(on), 2), *(point for point in line.breaks if point.denominator < 10**50)})
    xs = sorted(source.rng.sample(places, min(len(places), 6)))
    masses = [source.rng.randint(1, 9) for _ in xs]

    def moments(count: int) -> tuple[Numbers, ...]:
        rows = [(x, mass, mass * line.at(x)) for x, mass in zip(xs, masses, strict=True)]
        return tuple([as_mpf(sum(row[k] * row[0] ** m for row in rows)) for m in range(count)] for k in (1, 2))

    measure = measures.points(list(map(str, xs)), list(map(str, masses)))
    return rule_case(Problem(line.text, measure, *size(source.rng)), moments, _PRECISIONS)


def _case(rng: random.Random, depths: list[int], delicate: float = 0, echo: float = 0) -> Case:
    on = rng.choice(_INTERVALS)
    source = Nests(rng, on, delicate, echo)
    line = source.drawn(depths)
    return rng.choices([_as_function, _as_weight, _on_atoms], [6, 1.5, 2.5])[0](source, line, on)


def switches(rng: random.Random) -> Case:
    """Return a nest with small rational constants."""
    return _case(rng, [2, 3, 3])


def constants(rng: random.Random) -> Case:
    """Return a nest with constants that nearly cancel, or that cancel by an identity."""
    return _case(rng, [1, 1, 2, 2], delicate=0.6)


def repeats(rng: random.Random) -> Case:
    """Return a nest in which the same parts come up again and again."""
    return _case(rng, [2, 2, 3], delicate=0.1, echo=0.4)


def exact(rng: random.Random) -> Case:
    """Return the mean of a nest in closed form."""
    on = rng.choice(_INTERVALS)
    source, measure = Nests(rng, on, delicate=0.3), measures.legendre(on)
    line = source.drawn([1, 2])

    def truth() -> tuple[Numbers, Numbers]:
        return [as_mpf(_exact_moments(line, 1)[0] / (on[1] - on[0]))], [mpf(on[1] - on[0])]

    def ask() -> Answer:
        rule = le.exact_quadrature(line.text, measure.call(), 1)
        return Answer("exact", lambda: closed_fault(rule, {}, truth, _PRECISIONS))

    return Case(f"le.exact_quadrature({line.text!r}, {measure}, 1)", ask)


def _laguerre_tails(x: mpf, count: int) -> Numbers:
    """Return ∫ t^m·exp(−t) dt from x to ∞, for m < count."""
    tails = [mp.exp(-x)]
    for m in range(1, count):
        tails.append(x**m * tails[0] + m * tails[-1])
    return tails


def _hermite_tails(x: mpf, count: int) -> Numbers:
    """Return ∫ t^m·exp(−t²) dt from x to ∞, for m < count, which is at least 2."""
    tails = [mp.sqrt(mp.pi) * mp.erfc(x) / 2, mp.exp(-x * x) / 2]
    for m in range(2, count):
        tails.append(x ** (m - 1) * tails[1] + (m - 1) * tails[-2] / 2)
    return tails


# Beyond these ends lies less than 1e-70 of any moment, and the reference works with at most 60 digits.
_DECAYING: list[tuple[measures.Measure, tuple[int, int], Callable[[mpf, int], Numbers]]] = [
    (measures.laguerre(), (0, 200), _laguerre_tails),
    (measures.hermite(), (-14, 14), _hermite_tails),
    (measures.weighted("exp(-x**2)", measures.HALF_LINE), (0, 14), _hermite_tails),
]


def jumps(rng: random.Random) -> Case:
    """Return endlessly many jumps or kinks, under a weight that decays."""
    measure, ends, tails = rng.choice(_DECAYING)
    source = Nests(rng, ends)
    scaled = broken.combined(source.x, "*", source.fixed(rng.choice(["1", "1/2", "-1/3", "2/3", "-1"])))
    argument = rng.choice([source.x, scaled, broken.combined(scaled, "+", source.constant())])
    line = broken.applied(rng.choice([*broken.STAIRS, *broken.STAIRS, *broken.WAVES]), argument)
    line = rng.choice([
        lambda: line,
        lambda: broken.combined(line, "+", source.fixed("1/7")),
        lambda: broken.applied("abs({0})", broken.combined(line, "-", source.fixed("1/3"))),
        lambda: broken.extreme(rng.choice(["Max", "Min"]), [line, source.fixed(rng.choice(["1/3", "2/3"]))]),
    ])()  # fmt: skip
    pieces = functools.cache(lambda: list(line.pieces()))

    def moments(count: int) -> tuple[Numbers, Numbers]:
        beyond = {point: tails(as_mpf(point), count + 1) for point in line.breaks}
        plain, weighted = [mpf(0)] * count, [mpf(0)] * count
        for left, right, *coefficients in pieces():
            offset, slope = map(as_mpf, coefficients)
            inside = [a - b for a, b in zip(beyond[left], beyond[right], strict=True)]
            for m in range(count):
                plain[m] += inside[m]
                weighted[m] += offset * inside[m] + slope * inside[m + 1]
        return plain, weighted

    return rule_case(Problem(line.text, measure, *size(rng, 2)), moments, (45, 60))
