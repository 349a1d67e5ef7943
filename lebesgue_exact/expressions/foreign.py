"""The door to SymPy. It stays shut, and SymPy stays unloaded, unless a caller uses SymPy's objects."""

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING, TypeGuard

from flint import fmpq

from ..errors import InputError
from .tree import Tree

if TYPE_CHECKING:
    from sympy import Expr


class Foreign(InputError):
    """An expression has a part with no counterpart in the other language."""


def is_sympy(value: object, kind: str = "Expr") -> TypeGuard["Expr"]:
    """Return whether a value is an instance of the SymPy class with this name."""
    sympy = sys.modules.get("sympy")
    return isinstance(value, getattr(sympy, kind, ()))


def bridge() -> ModuleType:
    """Return the module that translates."""
    return importlib.import_module(".bridge", __package__)


def for_users(value: "Tree | fmpq | int | Expr") -> "Expr":
    """Return an expression as the SymPy object that a public attribute holds."""
    return value if is_sympy(value) else bridge().to_sympy(value)
