"""A problem as JSON data, read back."""

from typing import Any

from ..errors import InputError, excerpt
from ..expressions.aliases import Json
from ..expressions.inputs import as_exacts, as_symmetric
from ..measures.base import Measure
from ..measures.discrete import checked_weights
from ..measures.lookup import from_description
from ..measures.observables import Density, Elements, Observable, Samples
from ..precision.context import isolated
from ..rules.matrices import Attributes, Gram
from ..rules.problem import CHOICES, Problem


@isolated
def described_problem(data: Json, digits: int) -> Problem:
    """Return the problem that `Problem.describe` wrote down."""
    options = dict(data)
    f, measure = options.pop("f"), options.pop("measure")
    n = None if "degree" in options and "n" not in options else options.pop("n")
    if unknown := set(options) - {"float", "degree", *CHOICES}:
        raise InputError(f"the problem has the unknown entry {excerpt(min(unknown))}")
    return Problem(
        _described_f(f), _described_measure(measure), n, digits, float_type=options.pop("float", None), **options
    )


def _described_measure(data: Json) -> Measure | Attributes | Gram:
    if "attributes" in data:
        columns = {str(column["name"]): as_exacts(column["values"], "an attribute") for column in data["attributes"]}
        return Attributes(columns, checked_weights(data["weights"], len(data["weights"])))
    if "gram" in data:
        return Gram(as_symmetric(data["gram"], "B"), as_exacts(data["means"], "means"))
    return from_description(data)


def _described_f(data: Any) -> str | Observable | None:
    if data in (["x", "y"], ["x", "y", "z"]):
        return None
    if isinstance(data, str):
        return data
    if "values" in data:
        return Samples(as_exacts(data["values"], "f"))
    if "matrix" in data:
        return Elements(as_symmetric(data["matrix"], "A"))
    if "density_of" in data:
        return Density(from_description(data["density_of"], signed=True))
    raise InputError("f was a Python callable, which a file cannot hold")
