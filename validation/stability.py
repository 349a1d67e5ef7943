"""How many digits float64 keeps as n grows, by basis. The package's proved rule is the truth."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.special

import lebesgue_exact as le

from . import float64
from .checks import Check, at_most
from .float64 import Array

SIZES = (2, 5, 8, 10, 12, 15, 18, 20, 22, 25, 30, 35, 40, 50, 60)


class Study(NamedTuple):
    """A problem, a sample that stands for its measure, and bases of which the last is orthogonal under it."""

    f: str
    measure: str
    function: Callable[[Array], Array]
    sample: Callable[[int], tuple[Array, Array]]
    bases: tuple[str, ...]


class Kept(NamedTuple):
    """The correct significant digits of the worst node and of the worst weight."""

    nodes: float
    weights: float


STUDIES = {
    "exp(x) under dx on [−1, 1]": Study(
        "exp(x)", "legendre", np.exp, scipy.special.roots_legendre, ("monomial", "Chebyshev", "Legendre")
    ),
    "x under Laguerre": Study("x", "laguerre", np.array, scipy.special.roots_laguerre, ("monomial", "Laguerre")),
}


def _digits(values: Array, truth: tuple[object, ...]) -> float:
    error = np.max(np.abs(values / np.array(truth, dtype=float) - 1))
    return max(0.0, -math.log10(max(error, 2.0**-53)))


@functools.cache
def kept(title: str, n: int) -> dict[str, Kept | None]:
    """Return what each basis keeps; None where LAPACK finds the Gram matrix not positive definite."""
    study, result = STUDIES[title], {}
    truth, (xs, weights) = le.lebesgue_quadrature(study.f, study.measure, n, 20), study.sample(n + 20)
    for basis in study.bases:
        try:
            rule = float64.Space(xs, weights, n, float64.BASES[basis]).lebesgue_rule(study.function(xs))
            result[basis] = Kept(_digits(rule.nodes, truth.nodes), _digits(rule.weights, truth.weights))
        except np.linalg.LinAlgError:
            result[basis] = None
    return result


def checks(quick: bool) -> Iterator[Check]:
    """Check that float64 confirms ten digits of the package's nodes, in the basis that suits the measure."""
    for title, study in STUDIES.items():
        found = [kept(title, n)[study.bases[-1]] for n in SIZES[: 8 if quick else None]]
        yield at_most(f"float64 nodes of {title}", max(10**-entry.nodes if entry else 1 for entry in found), 1e-10)
