"""The oldest version of the JSON format that can hold a problem, so that older releases read all that they can."""

import re
from collections.abc import Iterator, Mapping

from ..measures.base import Measure
from ..measures.observables import Density
from ..rules.problem import Problem

VERSIONS = (1, 2)

# What version 1 has. These lists are part of the format, and never grow.
_ENTRIES = {"f", "measure", "n", "kind", "end", "float", "christoffel_weights", "scaled_weights", "eigenfunctions"}
_KINDS = {"gauss", "radau", "lobatto", "kronrod"}
_CALLS = {
    "Abs", "And", "Ci", "E1", "Ei", "Eq", "Heaviside", "ITE", "LambertW", "Max", "Min", "Ne", "Not", "Or", "Piecewise",
    "Rational", "Si", "acos", "acosh", "acot", "acoth", "acsc", "airyai", "airyaiprime", "airybi", "airybiprime",
    "asec", "asin", "asinh", "atan", "atanh", "besseli", "besselj", "besselk", "bessely", "cbrt", "ceiling", "cos",
    "cosh", "cot", "coth", "csc", "csch", "digamma", "erf", "erfc", "erfi", "exp", "expint", "expm1", "factorial",
    "floor", "frac", "fresnelc", "fresnels", "gamma", "log", "log10", "log1p", "log2", "loggamma", "lowergamma",
    "polygamma", "sec", "sech", "sign", "sin", "sinc", "sinh", "sqrt", "tan", "tanh", "uppergamma", "zeta",
}  # fmt: skip
_CALL = re.compile(r"(\w+)\(")


def version_for(problem: Problem) -> int:
    """Return the version in which a problem is written."""
    stated = problem.describe()
    calls = {name for text in _expressions(stated) if "(" in text for name in _CALL.findall(text)}
    is_old = set(stated) <= _ENTRIES and problem.kind in _KINDS and calls <= _CALLS
    parts = [problem.measure, problem.observable.numerator if isinstance(problem.observable, Density) else None]
    return max([1 if is_old else 2, *(part.format_version for part in parts if isinstance(part, Measure))])


def _expressions(data: object, key: str = "") -> Iterator[str]:
    """Yield the texts of a description that are read as expressions. Of a name, those are its parameters."""
    if isinstance(data, str):
        yield data.partition("(")[2] if key in ("name", "basis", "eigenfunctions") else data
    elif isinstance(data, list):
        for entry in data:
            yield from _expressions(entry["values"] if key == "attributes" else entry)
    elif isinstance(data, Mapping):
        for name, entry in data.items():
            yield from _expressions(entry, name)
