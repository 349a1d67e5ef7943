"""Measures from whatever users pass for one, and from the descriptions that stored files hold."""

from collections.abc import Mapping
from typing import Any

from ..bases.families import from_recurrence as basis_from_recurrence
from ..errors import InputError, excerpt
from ..expressions.aliases import NumbersLike
from .base import Measure
from .discrete import from_points
from .implicit import from_moments, from_recurrence, signed_moments
from .mixtures import combined
from .names import NAMES, by_name, confined
from .objects import from_object
from .products import product
from .weighted import from_weight


def as_measure(given: object, on: NumbersLike | None = None, *, parameters: bool = False) -> Measure:
    """Return a measure given as itself, by name or as a distribution. Only with `parameters` may it hold symbols."""
    if isinstance(given, str):
        measure = by_name(given, on)
    elif callable(given) and (name := getattr(given, "__name__", "")) in NAMES:
        raise InputError(f"measures.{name} is a function; call it, as in measures.{name}(…)")
    elif whole := given if isinstance(given, Measure) else from_object(given):
        measure = whole if on is None else confined(whole, on)
    else:
        raise InputError(f"expected a measure or its name, such as 'legendre', not {excerpt(given)}")
    if not parameters and (free := sorted(map(str, measure.symbols))):
        raise InputError(f"unknown name {excerpt(free[0])} in the measure; only exact results can have parameters")
    return measure


_FIELDS = {
    "name": {"on"},
    "weight": {"on"},
    "points": {"weights", "spacing"},
    "moments": {"basis", "uncertainty", "on"},
    "alpha": {"beta", "on"},
    "sum": set(),
    "product": set(),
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
    elif "sum" in data:
        measure = combined((share["factor"], from_description(share["measure"])) for share in data["sum"])
    elif "product" in data:
        measure = product(*map(from_description, data["product"]))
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
