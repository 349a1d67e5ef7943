"""The sweep for cliffs leaves out nothing that has a size. Nothing is timed here."""

import ast
import inspect

import pytest

import lebesgue_exact as le
from benchmarks.sweep import exact, numeric


def used(module, subject):
    """Return the attributes that a module's source takes from a name."""
    nodes = ast.walk(ast.parse(inspect.getsource(module)))
    return {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == subject}


def test_every_public_function_is_swept():
    functions = {name for name in le.__all__ if inspect.isfunction(getattr(le, name))}
    assert functions - used(numeric, "le") - used(exact, "le") == set()
    assert set(le.testing.__all__) == used(numeric, "le.testing")


@pytest.mark.parametrize(
    ("result", "module", "subject", "without_size"),
    [
        (le.Rule, numeric, "rule", {"dependent_attributes", "digits", "guarantee", "kind", "undecided"}),
        (le.DensityMatrix, numeric, "rho", {"guarantee", "undecided"}),
        (le.ExactRule, exact, "rule", {"guarantee"}),
    ],
)
def test_every_method_is_swept_or_has_no_size(result, module, subject, without_size):
    methods = {name for name in dir(result) if not name.startswith("_")}
    assert methods - used(module, subject) == without_size
