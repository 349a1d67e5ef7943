"""The family `classical`: rules of hundreds or thousands of nodes, judged at a few rows by the three-term recurrence.

The package uses the differential equation or cosines for these, and this reference never does.
"""

import random
from collections.abc import Sequence

from mpmath import mp, mpf

import lebesgue_exact as le

from ..formulas import number
from ..textbook import Numbers
from .cases import Answer, Case, Entry, first_wrong

Steps = list[tuple[mpf, mpf]]  # the (a_k, b_k) of π_{k+1} = (x − a_k)·π_k − b_k·π_{k−1}, where b_0 is the total

_PRECISIONS = (70, 90, 140)
_MOST_NEWTON_STEPS = 12


def _hermite(n: int) -> Steps:
    return [(mpf(0), mpf(k) / 2 if k else mp.sqrt(mp.pi)) for k in range(n)]


def _laguerre(n: int, a: mpf) -> Steps:
    return [(2 * k + a + 1, k * (k + a) if k else mp.gamma(a + 1)) for k in range(n)]


def _jacobi(n: int, a: mpf, b: mpf) -> Steps:
    steps = [((b - a) / (a + b + 2), 2 ** (a + b + 1) * mp.beta(a + 1, b + 1))]
    for k in range(1, n):
        s = 2 * k + a + b
        ratio = (k + a + b) / (s - 1) if k > 1 else 1
        steps.append(((b * b - a * a) / (s * (s + 2)), 4 * k * (k + a) * (k + b) * ratio / (s * s * (s + 1))))
    return steps


def _ratio(steps: Steps, x: int) -> mpf:
    """Return π_{n−1}(x)/π_n(x)."""
    ratio = mpf(0)
    for a, b in steps:
        ratio = 1 / (x - a - b * ratio)
    return ratio


def _with_ends(steps: Steps, ends: Sequence[int]) -> Steps:
    """Change the last step so that π_n vanishes at the ends, as Golub does."""
    (a, b), ratios = steps[-1], [_ratio(steps[:-1], end) for end in ends]
    if len(ends) == 2:
        b = (ends[1] - ends[0]) / (ratios[1] - ratios[0])
    return [*steps[:-1], (ends[0] - b * ratios[0] if ends else a, b)]


def _pair(steps: Steps, x: mpf) -> Numbers:
    """Return the root of π_n that Newton's method finds from x, and its weight ⟨π_{n−1}²⟩/(π_{n−1}·π_n′)."""
    for _ in range(_MOST_NEWTON_STEPS):
        before, value, slope_before, slope = mpf(0), mpf(1), mpf(0), mpf(0)
        for a, b in steps:
            slope_before, slope = slope, (x - a) * slope - b * slope_before + value
            before, value = value, (x - a) * value - b * before
        if abs(value / slope) <= mpf(10) ** (10 - mp.dps):
            break
        x -= value / slope
    return [x, mp.fprod(b for _, b in steps) / (before * slope)]


def _exponent(rng: random.Random) -> str:
    usual = [f"{rng.randint(-99, 400)}/100", f"{rng.randint(100, 900)}", f"sqrt({rng.randint(2, 50)}) - 2"]
    return rng.choice([*usual, f"-1 + 10**-{rng.randint(2, 9)}", rng.choice(["0", "1/2", "-1/2"])])


def classical(rng: random.Random) -> Case:
    """Return a Gauss, Radau or Lobatto rule. Its outer rows are judged, and two others."""
    alpha, beta = _exponent(rng), _exponent(rng)
    steps_of, parameters, choices = rng.choice([
        (_hermite, [], [()]),
        (_laguerre, [alpha], [(), (0,)]),
        (_jacobi, [alpha, beta], [(), (-1,), (1,), (-1, 1)]),
        (_jacobi, [alpha, rng.choice([alpha, beta])], [(), (-1, 1)]),
        (_jacobi, rng.choices(["1/2", "-1/2", "-1/2"], k=2), [(), (-1,), (1,), (-1, 1)]),
    ])  # fmt: skip
    ends, n, digits = rng.choice(choices), round(300 * 20 ** rng.random() ** 2), rng.choice([3, 8, 17, 25])
    measure = steps_of.__name__[1:] + (f"({', '.join(parameters)})" if parameters else "")
    kind, end = ["gauss", "radau", "lobatto"][len(ends)], "right" if ends == (1,) else "left"
    rows = [0, n - 1, rng.randrange(n), rng.randrange(n)]

    def truth() -> Numbers:
        steps, found = _with_ends(steps_of(n, *map(number, parameters)), ends), []
        for row in rows:
            is_fixed = (row == 0 and min(ends, default=1) < 1) or (row == n - 1 and 1 in ends)
            start = mpf(ends[-1 if row else 0]) if is_fixed else _isolated(steps, row)
            node, weight = _pair(steps, start)
            found += [start if is_fixed else mp.chop(node, mp.sqrt(mp.eps)), weight]
        return found

    def ask() -> Answer:
        rule = le.gauss_quadrature(measure, n, digits, kind=kind, end=end)
        # Each number is judged in units of its printed power of ten, so that none is too small to count.
        parts = [str(column[row]).partition("e") for row in rows for column in rule]
        entries = [Entry(mantissa) for mantissa, _, _ in parts]

        def mantissas() -> Numbers:
            return [true / mpf(10) ** int(power or 0) for true, (_, _, power) in zip(truth(), parts, strict=True)]

        return Answer(rule.guarantee, lambda: first_wrong(entries, digits, mantissas, _PRECISIONS))

    return Case(f"le.gauss_quadrature({measure!r}, {n}, {digits}, kind={kind!r}, end={end!r})", ask)


def _isolated(steps: Steps, row: int) -> mpf:
    """Return the root of a given row to the precision of floats, by bisection on Sturm's count."""
    floats = [(float(a), float(b)) for a, b in [(steps[0][0], 0), *steps[1:]]]
    upper = max(abs(a) + 2 * b**0.5 for a, b in floats) + 2
    lower = -1.1 * upper
    for _ in range(75):
        middle, pivot, below = (lower + upper) / 2, 1.0, 0
        for a, b in floats:
            pivot = (middle - a - b / pivot) or 1e-300
            below += pivot > 0
        lower, upper = (lower, middle) if below > row else (middle, upper)
    return mpf(lower)
