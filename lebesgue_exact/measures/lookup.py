"""Measures from their names, and from the descriptions that stored files hold."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ..bases.families import from_recurrence as basis_from_recurrence
from ..errors import InputError, excerpt
from ..expressions.algebra import Term
from ..expressions.aliases import NumbersLike
from ..expressions.constants import compare
from ..expressions.parser import parse_call
from . import named
from .base import Measure, as_interval, interval_text
from .discrete import binomial, from_points, poisson
from .implicit import from_moments, from_recurrence, signed_moments
from .weighted import from_weight

_ON = re.compile(r"(?P<name>.*\S) on ?[\[(](?P<ends>.*)[\])]")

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
}


def by_name(text: str, on: NumbersLike | None = None) -> Measure:
    """Return the measure that a text names, such as "jacobi(1/2, 0)", or "legendre on [0, 1]" as we print it."""
    whole = " ".join(text.split())
    text = whole.removesuffix(", normalized")
    if stated := _ON.fullmatch(text):
        text, ends = stated["name"], parse_call(f"on({stated['ends']})", parameters=True)[1]
        if on is not None and not _is_same(as_interval(on, parameters=True), as_interval(ends, parameters=True)):
            raise InputError("the interval is given twice, in the measure's name and beside it; keep one")
        on = ends
    if text.startswith("weight "):
        measure = from_weight(text.removeprefix("weight "), on=(-1, 1) if on is None else on)
    else:
        measure = _named(text, on)
    return measure.normalized() if whole.endswith(", normalized") else measure


def _is_same(left: tuple[Term, Term], right: tuple[Term, Term]) -> bool:
    return all(
        a == b or (not (a.symbols or b.symbols) and compare(a, b) == 0) for a, b in zip(left, right, strict=True)
    )


def _named(text: str, on: NumbersLike | None) -> Measure:
    name, parameters = parse_call(text, parameters=True)
    if name.lower() not in _NAMED:
        raise InputError(f"unknown measure {excerpt(name)}; choose from {', '.join(_NAMED)}, or give a weight")
    build, counts, movable = _NAMED[name.lower()]
    if len(parameters) not in counts:
        raise InputError(f"{name} takes {' or '.join(map(str, counts))} parameters, not {len(parameters)}")
    if movable and on is not None:
        return build(*parameters, on=on)
    measure = build(*parameters)
    if on is not None and not _is_same(as_interval(on), measure.interval):
        raise InputError(f"{name} lives on {interval_text(*measure.interval)}; on another interval, give a weight")
    return measure


def as_measure(measure: object, on: NumbersLike | None = None, *, parameters: bool = False) -> Measure:
    """Return a measure given as itself or by name. Only with `parameters` may it hold free symbols."""
    if isinstance(measure, str):
        measure = by_name(measure, on)
    if callable(measure) and (name := getattr(measure, "__name__", "")) in _NAMED:
        raise InputError(f"measures.{name} is a function; call it, as in measures.{name}(…)")
    if not isinstance(measure, Measure):
        raise InputError(f"expected a measure or its name, such as 'legendre', not {excerpt(measure)}")
    if on is not None and not _is_same(as_interval(on, parameters=True), measure.interval):
        raise InputError(
            f"`on` moves a measure that is given by name, but this one is already built: {excerpt(measure)}"
        )
    if not parameters and (free := sorted(map(str, measure.symbols))):
        raise InputError(f"unknown name {excerpt(free[0])} in the measure; only exact results can have parameters")
    return measure


_FIELDS = {
    "name": {"on"},
    "weight": {"on"},
    "points": {"weights", "spacing"},
    "moments": {"basis", "uncertainty", "on"},
    "alpha": {"beta", "on"},
}


def from_description(data: Any, *, signed: bool = False) -> Measure:
    """Return the measure that `Measure.describe` wrote down. If it may be `signed`, any moments will do."""
    kinds = [kind for kind in _FIELDS if kind in data] if isinstance(data, Mapping) else []
    if len(kinds) != 1:
        raise InputError(f"a measure is described by exactly one of {', '.join(_FIELDS)}")
    if unknown := sorted(set(data) - _FIELDS[kinds[0]] - {kinds[0], "normalize"}):
        raise InputError(f"{excerpt(unknown[0])} does not belong in a measure that is given by its {kinds[0]}")
    on = data.get("on")
    if "name" in data:
        measure = by_name(str(data["name"]), on)
    elif "weight" in data:
        if isinstance(data["weight"], Mapping):
            raise InputError("the weight was a Python callable, which a file cannot hold")
        measure = from_weight(data["weight"], on=(-1, 1) if on is None else on)
    elif "points" in data:
        measure = from_points(data["points"], data.get("weights"), spacing=data.get("spacing"))
    elif "moments" in data:
        basis = data.get("basis", "monomial")
        if isinstance(basis, list) and len(basis) in (0, 3):
            basis = basis_from_recurrence(*(basis or [(), (), ()]))
        if signed:
            measure = signed_moments(data["moments"], basis, data.get("uncertainty"))
        else:
            measure = from_moments(data["moments"], basis=basis, uncertainty=data.get("uncertainty"), on=on)
    else:
        measure = from_recurrence(data["alpha"], data.get("beta"), on=on)
    return measure.normalized() if data.get("normalize") else measure
