"""Closed forms in which a pole, a branch cut, a jump or a change of sign moves with a parameter, and sums of measures.

The values may be large. A result that did not warn is wrong if, at values that meet its assumptions, it differs from
the reference, or there is no answer.
"""

import contextlib
import itertools
import random
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from mpmath import mp, mpf

import lebesgue_exact as le

from ..comparison import Unresolved
from ..formulas import Formula, number
from .cases import Answer, Case
from .closed import DIGITS, integral, value_of
from .letters import DRAWS, LETTER, drawn, put, unless_warned

_HARD_POINTS = 24
_HARD_DPS = 90
_NEAR_DPS = 400  # a triple pole is multiplied out, and is approached to 120 digits

# Functions of u, each with all the points where it is singular or changes its sign, as far as u can reach.
_WAVE = tuple(f"{k}*pi" for k in range(-40, 41))
_SEVENS = ("-sqrt(50)", "-7", "-sqrt(48)", "0", "sqrt(48)", "7", "sqrt(50)")
_KERNELS = {
    **dict.fromkeys(["u", "u**3", "1/u", "1/u**2", "sqrt(u)", "1/sqrt(u)", "sqrt(u)**2", "exp(log(u))"], ("0",)),
    **dict.fromkeys(["u**(c/3)", "abs(u)**(c/3)", "atan(1/u)", "exp(u)/u"], ("0",)),
    **dict.fromkeys(["log(u)", "log(u**2)", "acosh(u)"], ("-1", "0", "1")),
    **dict.fromkeys(["49 - u**2", "1/(u**2 - 49)", "sqrt(49 - u**2)", "log(49 - u**2)", "u**3 - 343"], _SEVENS),
    **dict.fromkeys(["1/(u**2 - 14*u + 49)", "1/(u**4 - 2401)", "log((u**2 - 49)**2)"], _SEVENS),
    **dict.fromkeys(["asin(u/7)", "atanh(u/7)"], _SEVENS),
    **dict.fromkeys(["sin(u)", "cos(u/4)", "sin(u)/u", "atan(tan(u/2))"], _WAVE),
    **dict.fromkeys(["exp(u) - 400", "1/(exp(u) - 400)"], ("log(400)",)),
    "1/(u**3 - 30*u**2 + 300*u - 1000)": ("10",),
}
_ARGUMENTS = ["x", "x", "x - a", "x - a", "a - x", "a*x/5", "x + 9"]
_SPANS = [
    ("0", "h"),
    ("0", "h"),
    ("b", "d"),
    ("5", "6"),
    ("0", "1"),
    ("b", "9"),
    ("-h", "h"),
    ("-7", "-6"),
    ("1", "1 + h"),
]
# Functions that a parameter may keep from being integrable or real, each with its interval.
_AT_ENDS = [
    ("(1 - sqrt(x))**(a/3)", "0", "1"), ("(1 - x**2)**(a/3)", "-1", "1"), ("(1 - x**3)**(a/3)*x**(c/3)", "0", "1"),
    ("(-log(x))**(a/3)", "0", "1"), ("sin(x)**(a/3)", "0", "pi"), ("cos(x)**(a/3)", "0", "pi/2"),
    ("x**(a/3)*log(x)**2", "0", "h"), ("x**(a/3 + 4)/(exp(x) - 1)", "0", "oo"), ("x**(a/3 + 4)/sinh(x)", "0", "oo"),
    ("x**(a/3)*(1 + x)**(c/2)", "0", "oo"), ("exp((a - 9)*x)", "0", "oo"), ("cosh(a*x/9)*exp(-x)", "0", "oo"),
    ("x**(a/3 + 3)*exp(-x**2)", "0", "oo"), ("exp(-x) + (a + 5)*exp(-2*x)", "0", "oo"), ("x**(a/3 - 4)", "1", "oo"),
    ("(h - x)**(a/3)", "0", "h"), ("(sqrt(x) - 1)**(a/3)", "1", "4"), ("sqrt(a + 9)**2*x", "0", "1"),
]  # fmt: skip
_PARTS = [
    ("1", "b", "5"),
    ("1", "6", "9"),
    ("c + 9", "0", "1"),
    ("1", "-9", "a"),
    ("sqrt(a + 9)", "0", "h"),
    ("9 - c", "b", "d"),
]


class _Part(NamedTuple):
    """factor·weight·dx between two ends."""

    factor: str
    weight: str
    lower: str
    upper: str

    def __str__(self) -> str:
        name = "legendre" if self.weight == "1" else f"weight {self.weight}"
        text = f"{name} on [{self.lower}, {self.upper}{')' if self.upper == 'oo' else ']'}"
        return text if self.factor == "1" else f"({self.factor})*{text}"


class _Hard(NamedTuple):
    """The mean of f under a sum of parts. Inside them, only at the `marks` of the `line` can anything happen."""

    f: str
    parts: list[_Part]
    line: str = "x"
    marks: tuple[str, ...] = ()


def _hard_statement(rng: random.Random) -> _Hard:
    shape = rng.choices(["kernel", "end", "sum"], [6, 2, 1])[0]
    if shape == "sum":
        return _Hard(
            rng.choice(["x", "x**2", "exp(x/9)"]), [_Part(c, "1", *ends) for c, *ends in rng.sample(_PARTS, 2)]
        )
    if shape == "end":
        text, lower, upper = rng.choice(_AT_ENDS)
        line, marks = "x", ["log(-a - 5)"] if "a + 5" in text else []
    else:
        (kernel, marks), line, (lower, upper) = map(rng.choice, (list(_KERNELS.items()), _ARGUMENTS, _SPANS))
        text = re.sub(r"\bu\b", f"({line})", kernel)
    if not LETTER.search(" ".join([text, lower, upper])):
        return _hard_statement(rng)
    f, weight = ("x", text) if upper == "oo" or rng.random() < 0.3 else (text, "1")
    return _Hard(f, [_Part("1", weight, lower, upper)], line, tuple(marks))


def _stretches(hard: _Hard, part: _Part, values: Mapping[str, str]) -> list[tuple[mpf, mpf]]:
    """Return the stretches between the marks, or none if the ends are out of order."""
    lower, upper = (number(put(end, values)) for end in (part.lower, part.upper))
    start, next_to = (Formula(put(hard.line, values))(mpf(k)) for k in (0, 1))
    points = [(number(put(mark, values)) - start) / (next_to - start) for mark in hard.marks]
    inner = sorted(point for point in points if not mp.im(point) and lower < point < upper)
    return list(itertools.pairwise([lower, *inner, upper])) if lower < upper else []


def _is_integrable(function: Callable[[mpf], mpf], end: mpf, inward: int) -> bool:
    """Read off the power with which a function grows, from two points very near the end."""
    near, nearer = (mpf(10) ** k if mp.isinf(end) else end + inward * mpf(10) ** -k for k in (60, 120))
    widths = (near, nearer) if mp.isinf(end) else (near - end, nearer - end)
    return bool(abs(function(nearer) * widths[1]) <= 0.99 * abs(function(near) * widths[0]))


@mp.workdps(_NEAR_DPS)
def _obstacle(hard: _Hard, values: Mapping[str, str]) -> str | None:
    """Return why there is no answer at these values, if there is none."""
    f = Formula(put(hard.f, values))
    for part in hard.parts:
        factor, weight = number(put(part.factor, values)), Formula(put(part.weight, values))
        if mp.im(factor) or factor <= 0 or not (stretches := _stretches(hard, part, values)):
            return f"{part} is no measure"
        for lower, upper in stretches:
            middle = lower + min(1, (upper - lower) / 2)
            if not all(_is_real(text, values, middle) for text in (hard.f, part.weight)) or weight(middle) < 0:
                return f"f is not real, or the weight not positive, at x = {mp.nstr(middle, 5)}"
            for end, inward in ((lower, 1), (upper, -1)):
                if not all(_is_integrable(g, end, inward) for g in (weight, lambda x, w=weight: f(x) * w(x))):
                    return f"an integral diverges at x = {mp.nstr(end, 5)}"
    return None


def _is_real(text: str, values: Mapping[str, str], point: mpf) -> bool:
    """Each step must be real, so a root is not excused by the square that follows it."""
    steps = {text, re.sub(r"^(sqrt.*)\*\*2", r"\1", text), text.removeprefix("exp") if "log" in text else text}
    return not any(mp.im(Formula(put(step, values))(point)) for step in steps)


def _mean(hard: _Hard, values: Mapping[str, str]) -> tuple[mpf, mpf]:
    """Return ⟨f⟩/⟨1⟩ and ⟨1⟩."""
    f, total, of_f = Formula(put(hard.f, values)), mpf(0), mpf(0)
    for part in hard.parts:
        factor, weight = number(put(part.factor, values)), Formula(put(part.weight, values))
        for ends in _stretches(hard, part, values):
            total += factor * integral(weight, *ends)
            of_f += factor * integral(lambda x, w=weight: f(x) * w(x), *ends)
    return of_f / total, total


def _draws(rng: random.Random) -> Iterator[dict[str, str]]:
    return (drawn(rng, rng.choice([2, 8, 16])) for _ in range(DRAWS))


def _hard_fault(hard: _Hard, rule: Any, rng: random.Random) -> str | None:
    """Ask at many values whether there is an answer. Integrate once for each way in which the marks can lie."""
    allowed = (values for values in _draws(rng) if all(value_of(claim, values) for claim in rule.assumptions))
    letters, judged = sorted({*LETTER.findall(str(hard))}), set()
    for values in itertools.islice(allowed, _HARD_POINTS):
        stated = ", ".join(f"{name} = {values[name]}" for name in letters)
        if obstacle := _obstacle(hard, values):
            return f"its assumptions hold at {stated}, where {obstacle}"
        stretches = _stretches(hard, hard.parts[0], values)
        side = Formula(put(hard.line, values))(stretches[0][0] + 1e-9)
        layout = min(len(stretches), 3), side > 0, abs(side) > 7, *(values[name][0] == "-" for name in letters)
        if layout not in judged and len(judged) < _HARD_POINTS // 4:
            with contextlib.suppress(Unresolved):
                pairs = zip(_mean(hard, values), (value_of(column[0], values) for column in rule), strict=True)
                for true, own in pairs:
                    if not abs(own - true) < 10**-DIGITS * (1 + abs(true)):
                        return f"at {stated} it gives {mp.nstr(own, DIGITS)} for {mp.nstr(true, DIGITS)}"
                judged.add(layout)
    if not judged:
        raise Unresolved("no values were drawn at which the assumptions hold and the integrals settle")
    return None


def hard_case(rng: random.Random) -> Case:
    """Return the mean of f, which is the rule with one node."""
    hard, seed = _hard_statement(rng), rng.random()
    measure = " + ".join(map(str, hard.parts))

    def fault(rule: Any) -> str | None:
        with mp.workdps(_HARD_DPS):
            return _hard_fault(hard, rule, random.Random(seed))

    def ask() -> Answer:
        return unless_warned(lambda: le.exact_quadrature(hard.f, measure, 1), fault)

    exists = not all(_obstacle(hard, values) for values in itertools.islice(_draws(rng), _HARD_POINTS))
    return Case(f"le.exact_quadrature({hard.f!r}, {measure!r}, 1)", ask, must_exist=exists)
