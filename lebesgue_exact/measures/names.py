"""Measures from their text: a name such as "jacobi(1/2, 0)", or any sum or product of them as we print it."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence

from ..errors import InputError, excerpt
from ..expressions.algebra import Term
from ..expressions.aliases import NumbersLike
from ..expressions.constants import compare
from ..expressions.parser import parse, parse_arguments, parse_call
from ..expressions.tree import Tree
from ..limits import MAX_EXPRESSION_DEPTH
from . import named
from .base import Measure, as_interval, interval_text
from .discrete import binomial, dirac, poisson
from .distributions import law
from .laws import LAWS
from .mixtures import combined
from .products import product
from .weighted import from_weight

# name: (constructor, the numbers of parameters that it takes, whether it can be moved to another interval)
_NAMED: dict[str, tuple[Callable[..., Measure], tuple[int, ...], bool]] = {
    "legendre": (named.legendre, (0,), True),
    "chebyshev": (named.chebyshev, (0,), True),
    "chebyshev2": (named.chebyshev2, (0,), True),
    "gegenbauer": (named.gegenbauer, (1,), True),
    "jacobi": (named.jacobi, (2,), True),
    "laguerre": (named.laguerre, (0, 1), False),
    "hermite": (named.hermite, (0,), False),
    "hermite_e": (named.hermite_e, (0,), False),
    "poisson": (poisson, (1,), False),
    "binomial": (binomial, (2,), False),
    "dirac": (dirac, (1,), False),
}
NAMES = (*_NAMED, *LAWS)
_SPELLINGS = {
    r"\bchi([-_]?squared?|2)\b": "chi_squared",
    r"\bfréchet\b": "frechet",
    r"\blog[-_]normal\b": "lognormal",
    r"\bstudent-?t\b": "student_t",
}

# These are matched against a text's outline, in which all that stands between brackets is blanked.
_ON = re.compile(r"(?P<name>.*\S) on ?[\[(](?P<ends>_*)[\])]")
_WEIGHT = re.compile(r"(?<![^ *+])weight .*?( on ?[\[(]_*[\])]|$)")
_PLUS = re.compile(r"(?<![\d.][eE])\+")
_MINUS = re.compile(r"(?<![\d.][eE])(?<!\*\*)(?<!\^)-")
_FACTOR = re.compile(r"(?:[^*/]|\*\*)+")


def by_name(text: str, on: NumbersLike | None = None) -> Measure:
    """Return the measure that a text names, such as "jacobi(1/2, 0)", or "legendre on [0, 1]" as we print it."""
    whole = " ".join(text.split())
    for spelling, name in _SPELLINGS.items():
        whole = re.sub(spelling, name, whole, flags=re.IGNORECASE)
    text = whole.removesuffix(", normalized")
    terms = [_scaled(text[start:stop].strip()) for start, stop in _summands(text)]
    if len(terms) == 1 and terms[0][0] == "1":
        measure = _product(terms[0][1], on)
    elif len(terms) == 1 and not _product(terms[0][1], None).is_law:
        measure = terms[0][0] * _product(terms[0][1], on)
    else:
        measure = combined((factor, _product(parts, None)) for factor, parts in terms)
        measure = measure if on is None else confined(measure, on)
    return measure.normalized() if whole.endswith(", normalized") else measure


def _outline(text: str) -> str:
    """Return a text with _ for each character between brackets. An interval's need not be of one shape."""
    depth, outline = 0, []
    for character in text:
        depth -= character in ")]"
        outline.append("_" if depth > 0 else character)
        depth += character in "(["
        if depth > 2 * MAX_EXPRESSION_DEPTH:
            raise InputError(f"the measure is nested more than {MAX_EXPRESSION_DEPTH} deep")
    return "".join(outline)


def _operators(text: str) -> str:
    """Return the outline with any weight blanked too, as its + and * are its own."""
    return _WEIGHT.sub(lambda weight: "_" * len(weight[0]), _outline(text))


def _summands(text: str) -> list[tuple[int, int]]:
    cuts = [plus.start() for plus in _PLUS.finditer(_operators(text))]
    return list(zip([0, *(cut + 1 for cut in cuts)], [*cuts, len(text)], strict=True))


def _scaled(text: str) -> tuple[str, list[str]]:
    """Return the texts of the number and of the measures in a product."""
    factors = [factor.span() for factor in _FACTOR.finditer(_operators(text))]
    measures = [(start, stop) for start, stop in factors if _names_a_measure(text[start:stop].strip())]
    if measures and _MINUS.search(_operators(text), measures[0][0]):
        raise InputError(f"a measure must be positive, so none can be subtracted or negated: {excerpt(text)}")
    if len(factors) < 2:
        return "1", [text]
    number, spans = text, measures or factors[-1:]
    for start, stop in reversed(spans):
        if text[:start].endswith("/"):
            raise InputError(f"cannot divide by a measure in {excerpt(text)}")
        number = f"{number[:start]} 1 {number[stop:]}"
    if parse(number, parameters=True).op != "*":  # as in 3 − 1·μ, which is not (3 − 1)·μ
        raise InputError(f"a measure cannot be added to a number or subtracted from one: {excerpt(text)}")
    return "1" if spans == factors else number, [text[start:stop].strip() for start, stop in spans]


def _product(texts: list[str], on: NumbersLike | None) -> Measure:
    """An interval that is given beside a product is that of each factor."""
    parts = [_single(text, on) for text in texts]
    return product(*parts) if len(parts) > 1 else parts[0]


def _names_a_measure(text: str) -> bool:
    """Γ has one argument and the gamma law two. A law's name without brackets may be a free parameter."""
    for name, bracket in ((word[1].lower(), word) for word in re.finditer(r"([^\W\d]\w*)( ?\()?", text)):
        if name == "gamma" and bracket[2]:
            if "," in _outline(text[bracket.end() :]).partition(")")[0]:
                return True
        elif name == "weight" or name in _NAMED or (name in LAWS and bracket[2]):
            return True
    return False


def _single(text: str, on: NumbersLike | None) -> Measure:
    if stated := _ON.fullmatch(_outline(text)):
        ends = parse_call(f"on({text[slice(*stated.span('ends'))]})", parameters=True)[1]
        if on is not None and not _is_same(as_interval(on, parameters=True), as_interval(ends, parameters=True)):
            raise InputError("the interval is given twice, in the measure's name and beside it; keep one")
        is_open = text[stated.start("ends") - 1] == "(", text.endswith(")")
        text, on = text[: stated.end("name")], ends
        for end in itertools.compress(as_interval(ends, parameters=True), is_open):
            if "dirac" in text.lower() and not end.is_infinite:
                raise InputError(f"an atom at the end {end} would count; write the interval with [ and ]")
    if text.startswith("weight "):
        return from_weight(text.removeprefix("weight "), on=(-1, 1) if on is None else on)
    if re.fullmatch(r"\(_+\)", _outline(text)):
        return by_name(text[1:-1], on)
    return built(*parse_arguments(text), on)


def built(
    name: str, positional: Sequence[Tree], keywords: Mapping[str, Tree], on: NumbersLike | None = None
) -> Measure:
    """Return the measure with a name and some arguments."""
    if name.lower() in LAWS:
        whole = law(name.lower(), positional, keywords)
        return whole if on is None else confined(whole, on)
    if name.lower() not in _NAMED:
        raise InputError(f"unknown measure {excerpt(name)}; choose from {', '.join(NAMES)}, or give a weight")
    build, counts, movable = _NAMED[name.lower()]
    if keywords:
        raise InputError(f"{name} takes its parameters in order, without their names")
    if len(positional) not in counts:
        raise InputError(f"{name} takes {' or '.join(map(str, counts))} parameters, not {len(positional)}")
    if movable and on is not None:
        return build(*positional, on=on)
    measure = build(*positional)
    if on is not None and not _is_same(as_interval(on), measure.interval):
        raise InputError(f"{name} lives on {interval_text(*measure.interval)}; on another interval, give a weight")
    return measure


def confined(measure: Measure, on: NumbersLike) -> Measure:
    """Return a measure that is already built, on the interval that a user gave beside it."""
    ends = as_interval(on, parameters=True)
    if _is_same(ends, measure.interval):
        return measure.normalized() if measure.is_law else measure
    return measure.truncated(*as_interval(ends))


def _is_same(left: tuple[Term, Term], right: tuple[Term, Term]) -> bool:
    return all(
        a == b or (not (a.symbols or b.symbols) and compare(a, b) == 0) for a, b in zip(left, right, strict=True)
    )
