"""The values of a formula along an arithmetic sequence, where Γ and ψ need only a product or a sum for each."""

import math
from collections.abc import Callable, Sequence

from flint import acb, arb

from ..precision.balls import Vector
from ..precision.context import precision
from .algebra import Term, symbol, x
from .calls import substituted
from .constants import real
from .evaluate import evaluator
from .expansion import expanded

_MOST_SHIFTS = 16
# The value at z + 1 from that at z.
_SHIFTS: dict[str, Callable[..., arb]] = {
    "gamma": lambda value, z: value * z,
    "polygamma": lambda value, z, order: value + (-1) ** order * math.factorial(order) / z ** (order + 1),
}
_blur = symbol("blur", "local")


def along(value: Term, variable: Term, first: Term, step: Term, count: int) -> Vector:
    """Enclose a real formula at variable = first + k·step, for k < count. Γ and ψ must have linear arguments."""
    start, stride = real(first), real(step)
    columns: dict[Term, Sequence[arb | acb]] = {variable: [arb(start + k * stride) for k in range(count)]}
    columns[_blur] = [acb(1, arb(0, arb(2) ** -precision()))] * count
    for node in value.nodes():
        if node.op in _SHIFTS and variable in node.symbols:
            lowest, second = (substituted(node.args[-1], {variable: point}) for point in (first, first + step))
            if stepped := _stepped(node, lowest, second, count):
                columns[node] = stepped
    at = evaluator(_off_axis(value), tuple(columns))
    return [at(*row).real for row in zip(*columns.values(), strict=True)]


def _stepped(node: Term, start: Term, second: Term, count: int) -> Vector | None:
    """Return Γ or ψ from its first two arguments on. If they rise by a rational p/q, q values give the rest."""
    if not (rise := expanded(second - start)).is_rational:
        return None
    parameters = node.args[:-1]
    at, first = evaluator(Term(node.op, *parameters, x)), real(start)
    period = rise.value.q if 0 < rise.value.p <= _MOST_SHIFTS else count
    values: Vector = []
    for k in range(count):
        z = first + k * rise.value
        if k < period:
            values.append(at(arb(z)).real)
            continue
        value = values[k - period]
        for j in range(rise.value.p, 0, -1):
            value = _SHIFTS[node.op](value, arb(z - j), *(int(a.value) for a in parameters))
        values.append(value)
    return values


def _off_axis(value: Term) -> Term:
    """Multiply each hypergeometric argument by a complex ball about 1.

    Where a real series loses bits, Arb turns to an integral that can take minutes. More bits, or the panels, cost less.
    """
    series = [node for node in value.nodes() if node.op in ("hyp1f1", "hyp2f1", "hyperu")]
    return substituted(value, {node: Term(node.op, *node.args[:-1], node.args[-1] * _blur) for node in series})
