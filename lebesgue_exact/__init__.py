"""Lebesgue and Gauss quadrature rules in which every printed digit is right, and each result says how we know.

The names in `__all__` are the public interface. They load on first use, so that `--help` need not wait for SymPy.
"""

import importlib
import os
import threading
import time
from typing import TYPE_CHECKING, Any

from .errors import InputError, LebesgueError, LebesgueWarning, PrecisionError

if TYPE_CHECKING:
    from . import bases, measures, testing
    from .analyses.density import DensityMatrix, density_matrix, pure_state
    from .analyses.eigh import eigh
    from .analyses.nevai import radon_nikodym
    from .analyses.operators import spur
    from .analyses.orthogonal import (
        basis_moments,
        christoffel_function,
        operator_matrix,
        orthogonal_polynomials,
        recurrence_coefficients,
    )
    from .exact.density import exact_density_matrix
    from .exact.listed_moments import exact_moments
    from .exact.quadrature import ExactRule, exact_quadrature
    from .exact.recurrence import exact_recurrence
    from .exact.tables import product_table
    from .expressions.bridge import x
    from .golden.batch import run_batch
    from .golden.export import save
    from .golden.stored import load
    from .reading.meanings import read_columns
    from .rules.joint import joint_distribution
    from .rules.problem import Problem
    from .rules.quadratures import (
        attribute_quadrature,
        gauss_quadrature,
        lebesgue_quadrature,
        quadrature_from_matrices,
        quadrature_from_moments,
        radon_nikodym_spectrum,
    )
    from .rules.relaxation import relaxation, two_stage_model
    from .rules.rule import Rule
    from .theorems.run import verify

__version__ = "0.3.0"

_MODULES = {
    "analyses.density": "DensityMatrix density_matrix pure_state",
    "analyses.nevai": "radon_nikodym",
    "analyses.operators": "spur",
    "analyses.orthogonal": "basis_moments christoffel_function operator_matrix orthogonal_polynomials "
    "recurrence_coefficients",
    "analyses.eigh": "eigh",
    "exact.quadrature": "ExactRule exact_quadrature",
    "exact.density": "exact_density_matrix",
    "exact.listed_moments": "exact_moments",
    "exact.recurrence": "exact_recurrence",
    "exact.tables": "product_table",
    "expressions.bridge": "x",
    "golden.batch": "run_batch",
    "golden.export": "save",
    "golden.stored": "load",
    "rules.joint": "joint_distribution",
    "rules.problem": "Problem",
    "rules.quadratures": "attribute_quadrature gauss_quadrature lebesgue_quadrature quadrature_from_matrices "
    "quadrature_from_moments radon_nikodym_spectrum",
    "reading.meanings": "read_columns",
    "rules.relaxation": "relaxation two_stage_model",
    "rules.rule": "Rule",
    "theorems.run": "verify",
}

__all__ = [
    "DensityMatrix",
    "ExactRule",
    "InputError",
    "LebesgueError",
    "LebesgueWarning",
    "PrecisionError",
    "Problem",
    "Rule",
    "attribute_quadrature",
    "bases",
    "basis_moments",
    "christoffel_function",
    "density_matrix",
    "eigh",
    "exact_density_matrix",
    "exact_moments",
    "exact_quadrature",
    "exact_recurrence",
    "gauss_quadrature",
    "joint_distribution",
    "lebesgue_quadrature",
    "load",
    "measures",
    "operator_matrix",
    "orthogonal_polynomials",
    "product_table",
    "pure_state",
    "quadrature_from_matrices",
    "quadrature_from_moments",
    "radon_nikodym",
    "radon_nikodym_spectrum",
    "read_columns",
    "recurrence_coefficients",
    "relaxation",
    "run_batch",
    "save",
    "spur",
    "testing",
    "two_stage_model",
    "verify",
    "x",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = next((module for module, names in _MODULES.items() if name in names.split()), None)
    module = importlib.import_module(f".{home or name}", __name__)
    return globals().setdefault(name, getattr(module, name) if home else module)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _finish_imports() -> None:
    """Let a fork wait, for up to 30 s, while another thread loads what we use. The child could never finish that."""
    packages = (__name__, "flint", "mpmath", "numpy", "sympy", "matplotlib", "pandas", "openpyxl")
    locks = getattr(vars(importlib)["_bootstrap"], "_module_locks", {})
    for _ in range(3000):
        ours = [lock() for name, lock in locks.copy().items() if name.partition(".")[0] in packages]
        if {getattr(lock, "owner", None) for lock in ours} <= {None, threading.get_ident()}:
            return
        time.sleep(0.01)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_finish_imports)
