"""Radau, Lobatto and Kronrod rules, by what defines them: some given nodes, and exactness up to a degree."""

from collections.abc import Iterator
from decimal import Decimal

from mpmath import mp, mpf

import lebesgue_exact as le

from . import measures as mu
from . import textbook
from .checks import Check
from .comparison import Printed, rounded
from .formulas import number
from .measures import Density, Measure
from .problems import Problem

_DIGITS = 40
_LOG = mu.weighted("-log(x)", (0, 1))
_CASES = [
    (mu.legendre(), "radau", 8, "left"), (mu.legendre(), "lobatto", 9, "left"), (mu.legendre(), "kronrod", 15, "left"),
    (mu.jacobi("1/2", "-1/3", (0, 2)), "radau", 7, "right"), (mu.laguerre("1/2"), "radau", 10, "left"),
    (mu.chebyshev(), "lobatto", 8, "left"), (mu.jacobi(2, "1/2"), "lobatto", 6, "left"),
    (mu.legendre(), "kronrod", 21, "left"), (mu.gegenbauer("3/2"), "kronrod", 11, "left"),
    (mu.hermite(), "kronrod", 5, "left"), (_LOG, "radau", 6, "left"), (_LOG, "lobatto", 6, "left"),
    (_LOG, "kronrod", 7, "left"),
]  # fmt: skip


def fault(rule: Printed, measure: Measure, kind: str, end: str = "left") -> str | None:
    """Return the first way in which a rule is not of its kind, as far as its digits can show."""
    assert isinstance(measure.definition, Density)
    n = len(rule.nodes)
    degree = {"radau": 2 * n - 2, "lobatto": 2 * n - 3, "kronrod": 3 * (n // 2) + 1}[kind]
    with mp.workdps(2 * rule.digits + 2 * n):
        moments, _ = Problem("x", measure, n, rule.digits).moments(degree + 1)
        ends = list(map(number, measure.definition.ends))
        if kind == "kronrod":
            given = [mp.chop(node, mp.sqrt(mp.eps)) for node in textbook.gauss_rule(moments, n // 2)[0]]
        else:
            given = ends if kind == "lobatto" else [ends[end == "right"]]
        for node in given:
            if rounded(mpf(node), rule.digits) not in map(Decimal, rule.nodes):
                return f"{mp.nstr(node, rule.digits)} is not a node"
        for m, moment in enumerate(moments):
            terms = [mpf(weight) * mpf(node) ** m for node, weight in zip(rule.nodes, rule.weights, strict=True)]
            # A term has m + 1 factors, each rounded to within 5·10^−digits of itself.
            if abs(mp.fsum(terms) - moment) > 6 * (m + 1) * mpf(10) ** -rule.digits * mp.fsum(terms, absolute=True):
                return f"the rule is not exact for x^{m}"
    return None


def checks(quick: bool) -> Iterator[Check]:
    """Check each case against moments that the package had no part in."""
    for measure, kind, n, end in _CASES[: 5 if quick else None]:
        rule = le.gauss_quadrature(measure.call(), n, _DIGITS, kind=kind, end=end)
        yield Check(f"{kind}, n = {n}, {measure}", fault(Printed.of(rule), measure, kind, end))
