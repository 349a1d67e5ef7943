"""Measures from their names, and from the descriptions that stored files hold."""

from collections.abc import Callable, Mapping
from typing import Any

from ..bases.families import from_recurrence as basis_from_recurrence
from ..errors import InputError, excerpt
from ..expressions.constants import compare
from ..expressions.parser import parse_call
from . import named
from .base import Measure, as_interval, interval_text
from .discrete import binomial, from_points, poisson
from .implicit import from_moments, from_recurrence, signed_moments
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
}


def by_name(text: str, on: Any = None) -> Measure:
    """Return the measure that a text such as "jacobi(1/2, 0)" names, on its own interval or on another."""
    name, parameters = parse_call(text, parameters=True)
    if name.lower() not in _NAMED:
        raise InputError(f"unknown measure {excerpt(name)}; choose from {', '.join(_NAMED)}, or give a weight")
    build, counts, movable = _NAMED[name.lower()]
    if len(parameters) not in counts:
        raise InputError(f"{name} takes {' or '.join(map(str, counts))} parameters, not {len(parameters)}")
    if movable and on is not None:
        return build(*parameters, on=on)
    measure = build(*parameters)
    if on is not None and any(map(compare, as_interval(on), measure.interval)):
        raise InputError(f"{name} lives on {interval_text(*measure.interval)}; on another interval, give a weight")
    return measure


def as_measure(measure: Any, *, parameters: bool = False) -> Measure:
    """Return a measure given as itself or by name. Only with `parameters` may it hold free symbols."""
    if isinstance(measure, str):
        measure = by_name(measure)
    if callable(measure) and getattr(measure, "__name__", "") in _NAMED:
        raise InputError(f"measures.{measure.__name__} is a function; call it, as in measures.{measure.__name__}(…)")
    if not isinstance(measure, Measure):
        raise InputError(f"expected a measure or its name, such as 'legendre', not {excerpt(measure)}")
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
