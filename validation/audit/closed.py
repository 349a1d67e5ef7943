"""Judge a closed form by its value. It is only read, node by node, into mpmath: SymPy evaluates nothing."""

import contextlib
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import mpmath
from mpmath import mp, mpf

from ..comparison import Unresolved
from ..formulas import function_named, number
from ..textbook import Numbers
from .cases import Entry, first_wrong

DIGITS = 10

_NODES: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: mp.fsum(terms), "Mul": lambda *factors: mp.fprod(factors), "Pow": operator.pow,
    "Pi": lambda: +mp.pi, "Exp1": lambda: +mp.e, "EulerGamma": lambda: +mp.euler, "ImaginaryUnit": lambda: mp.j,
    "Infinity": lambda: mp.inf, "NegativeInfinity": lambda: -mp.inf, "NaN": lambda: mp.nan,
    "ComplexInfinity": lambda: mp.nan, "BooleanTrue": lambda: True, "BooleanFalse": lambda: False,
    "StrictLessThan": operator.lt, "LessThan": operator.le, "StrictGreaterThan": operator.gt,
    "GreaterThan": operator.ge, "Equality": operator.eq, "Unequality": operator.ne,
    "And": lambda *parts: all(parts), "Or": lambda *parts: any(parts), "Not": operator.not_,
    "Heaviside": lambda z, at_zero=0.5: at_zero if z == 0 else mpf(z > 0),
    "Tuple": lambda *parts: parts, "TupleArg": lambda *parts: parts, "RisingFactorial": mpmath.rf,
}  # fmt: skip


def value_of(node: Any, values: Mapping[str, str]) -> Any:
    """Return a SymPy object at these values of its symbols, at the ambient precision."""
    name = type(node).__name__
    if node.is_Symbol:
        return number(values[node.name])
    if getattr(node, "is_Rational", False):
        return mpf(node.p) / node.q
    if name == "Piecewise":
        return next((value_of(pair.args[0], values) for pair in node.args if value_of(pair.args[1], values)), mp.nan)
    try:
        function = _NODES.get(name) or function_named(name)
    except AttributeError:
        raise Unresolved(f"the reference cannot read {name}") from None
    return function(*(value_of(argument, values) for argument in node.args))


def integral(function: Callable[[mpf], mpf], lower: mpf, upper: mpf) -> mpf:
    """Integrate from the middle to either end. At a finite one x − end = t⁸, which flattens a singularity."""
    middle = lower + min(1, (upper - lower) / 2)

    def half(end: mpf) -> tuple[mpf, mpf]:
        def flattened(t: mpf) -> mpf:
            point = end + (middle - end) * t**8
            with contextlib.suppress(ZeroDivisionError):  # the point is the end, as far as the precision can tell
                return abs(middle - end) * 8 * t**7 * function(point) if point != end else mpf(0)
            return mpf(0)

        integrand, cuts = (function, [middle, 8, 64, 512, end]) if mp.isinf(end) else (flattened, [0, 1])
        found: tuple[mpf, mpf] = mp.quad(integrand, cuts, error=True, maxdegree=5)
        return found

    total, error = map(mp.fsum, zip(half(lower), half(upper), strict=True))
    if not error < 1e-14 * (1 + abs(total)):
        raise Unresolved("the reference's integral does not settle")
    return total


def _merged(rows: Iterable[Sequence[mpf]]) -> Numbers:
    """Return each node and then its weight, in rising order. Nodes that agree in the digits under test are one."""
    numbers: Numbers = []
    for node, weight in sorted(map(tuple, rows)):
        if numbers and abs(node - numbers[-2]) < mpf(10) ** (-3 * DIGITS // 2):
            numbers[-1] += weight
        else:
            numbers += [node, weight]
    return numbers


def closed_fault(
    rule: Any, values: Mapping[str, str], truth: Callable[[], tuple[Numbers, Numbers]], dps: Sequence[int]
) -> str | None:
    """Return what is wrong with an exact rule at these values. `truth` gives the rule at the ambient precision."""
    with mp.workdps(2 * dps[-1]):
        try:
            rows = [[value_of(entry, values) for entry in row] for row in zip(rule.nodes, rule.weights, strict=True)]
        except ZeroDivisionError:
            return "the closed form divides by zero"
        if not all(mp.isfinite(entry) and abs(mp.im(entry)) < mp.sqrt(mp.eps) for row in rows for entry in row):
            return f"the closed form is not real: {mp.nstr(rows, DIGITS)}"
        numbers = _merged([mp.chop(mp.re(entry), mp.sqrt(mp.eps)) for entry in row] for row in rows)
        # A value is not rounded as a printed number is, so it is judged by bounds.
        margin = mpf(10) ** -(DIGITS + 2)
        entries = [Entry(mp.nstr(v, DIGITS), (str(v - margin * abs(v)), str(v + margin * abs(v)))) for v in numbers]
    return first_wrong(entries, DIGITS, lambda: _merged(zip(*truth(), strict=True)), dps)
