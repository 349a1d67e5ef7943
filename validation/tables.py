"""The paper's two 7-point tables, copied as printed, against the trapezoid rule on 10,001 points and against dx."""

import functools
from collections.abc import Iterator

from mpmath import mp, mpf

import lebesgue_exact as le

from . import measures
from .checks import Check, at_most, digit_for_digit
from .comparison import Printed
from .problems import Problem

# For f = x (dMu2Gauss) and f = K (dMu2): node, weight and Christoffel weight.
TABLES = {
    "x": """
        -0.9491080257215085   0.1294848235792277    0.11746154871932572
        -0.7415313130354606   0.279705429437816     0.2794795769155739
        -0.40584522389537203  0.3818301175303132    0.38911964330481996
        0                     0.41795925890484187   0.42787846212051234
        0.405845223895157     0.3818301175306451    0.38911964330486587
        0.7415313130353846    0.2797054294378024    0.27947957691558917
        0.9491080257213823    0.12948482357916594   0.11746154871930853
    """,
    "christoffel": """
        0.10226835684407387   0.16153573777120298   0.10226835684403417
        0.12057295282629424   0                     0.12057295282626747
        0.25910242661821975   0.4476418241676696    0.2591024266180915
        0.2924778951810179    0                     0.2924778951809419
        0.37696956667653253   0.6388507741017023    0.37696956667633214
        0.4079988698735509    0                     0.40799886987353334
        0.44060993198085746   0.751971663959237     0.44060993198079923
    """,
}
TOLERANCE = 1e-11


@functools.cache
def solved(f: str, is_sampled: bool) -> tuple[Problem, le.Rule]:
    """Return a table's problem, on the sample or under dx, with the package's rule."""
    problem = Problem(f, measures.trapezoid(10_000) if is_sampled else measures.legendre(), 7, 20)
    return problem, problem.solve()


def deviation(table: str, rule: le.Rule) -> mpf:
    """Return the largest absolute difference between a table and a rule."""
    ours = [entry for row in zip(rule.nodes, rule.weights, rule.christoffel_weights, strict=True) for entry in row]
    with mp.workdps(30):
        return max(abs(mpf(theirs) - entry) for theirs, entry in zip(table.split(), ours, strict=True))


def checks(quick: bool) -> Iterator[Check]:
    """Check the package against each table, and against the textbook route for the digits that the table lacks."""
    for f, table in TABLES.items():
        problem, rule = solved(f, True)
        yield at_most(f"the table for f = {f}", deviation(table, rule), TOLERANCE)
        if not quick:
            yield digit_for_digit(f"10,001 points, f = {f}", Printed.of(rule), problem.textbook_rule)
