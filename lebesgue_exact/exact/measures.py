"""What makes a measure with parameters a true one: in each of its parts, ordered ends and valid parameters."""

from collections.abc import Iterable, Iterator

from ..errors import InputError, excerpt
from ..expressions.algebra import ONE, Term
from ..expressions.constants import sign
from ..expressions.tree import Tree
from ..measures.base import Continuous, Measure, Share, as_interval
from ..measures.distributions import Law
from .assumptions import Assumptions
from .branches import defined_constant


def _parts(measure: Measure, factor: Term = ONE) -> Iterator[Share]:
    """Yield each measure within a sum or a product, after those within itself, and with its factor."""
    for share in measure.shares or [Share(ONE, part) for part in measure.factors]:
        yield from _parts(share.measure, share.factor)
    yield Share(factor, measure)


def assumptions_for(measure: Measure, symbols: Iterable[Tree], sizes: Iterable[int] = ()) -> Assumptions:
    """Return the assumptions under which this is a measure, with atoms enough for so many nodes on each axis."""
    parts = list(_parts(measure))
    known = Assumptions(symbols, [part.free_count - 1 for _, part in parts if part.free_count])
    for factor, part in parts:
        ends = part.interval if part.symbols and not (part.shares or part.factors) else ()
        conditions = part.conditions if part.symbols else []
        for constant in (factor, *ends, *conditions, *(part.values if isinstance(part, Law) else ())):
            if constant.symbols:
                defined_constant(constant, known)
        if not (known.require(*[fact for fact in (factor, *conditions) if fact.symbols]) and known.assume(ends)):
            raise InputError(f"no values of the parameters were found for which {measure} is a measure")
    for axis, size in zip(measure.factors or [measure], sizes, strict=False):
        for count in (part.free_count for _, part in _parts(axis) if part.free_count):
            if not known.require(count - size + 1):
                known.doubt(f"{axis} has {size} atoms or more")
    return known


def check_as_typed(measure: Measure) -> None:
    """Refuse what values of the parameters have made no measure. A weight was checked as it was built again."""
    for factor, part in _parts(measure):
        if not factor.symbols and sign(factor) <= 0:
            raise InputError(f"the factor of a measure must be positive, not {excerpt(factor)}")
        if isinstance(part, Law):
            part.check()
        elif any(not fact.symbols and sign(fact) <= 0 for fact in part.conditions):
            raise InputError(f"{excerpt(part)} is no measure: a parameter is out of its range")
        elif isinstance(part, Continuous):
            as_interval(part.interval, parameters=True)
