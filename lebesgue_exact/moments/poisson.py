"""Moments under Poisson's law: finitely many terms, and a bound of the rest."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from operator import mul

from flint import arb, fmpq

from ..calculus.ends import End
from ..calculus.hull import hull
from ..errors import PrecisionError, Unproved
from ..expressions.algebra import INFINITY, ONE, ZERO, term, x
from ..expressions.callables import BlackBox
from ..expressions.calls import call, exp
from ..expressions.constants import whole_part
from ..expressions.evaluate import enclose, evaluator
from ..expressions.meaning import value_at, with_constants_known
from ..expressions.tree import Tree
from ..limits import MAX_TERMS
from ..measures.discrete import Poisson
from ..precision.balls import error_bound, magnitude, plus_minus
from ..precision.context import precision
from ..precision.driver import Evidence
from .atoms import Factor, weighted_sums
from .combination import Moments
from .estimate import Integrand
from .kernel import Kernel
from .landmarks import next_break_points
from .tails import Remainder


def _weights(mean: arb) -> Iterator[arb]:
    return itertools.accumulate((mean / k for k in itertools.count(1)), mul, initial=(-mean).exp())


@error_bound
def _rest(measure: Poisson, f: Factor, first: int, count: int) -> arb:
    """Bound Σ |f(k)|·k^m·exp(−a)·a^k/k! over k ≥ first, for every m < count."""
    if isinstance(f, BlackBox):
        raise Unproved(f.obstacle)
    values = hull(f, term(first - 1), INFINITY, is_lattice=True) if isinstance(f, Tree) else ONE
    formula = values * exp(x * call("log", measure.mean) - measure.mean) * call("rgamma", x + 1)
    remainder = Remainder(formula, End.of(formula, INFINITY, ZERO), measure.frame)
    if remainder.leading is None:
        raise Unproved("no bound was found for the growth of f")
    remainder.refuse_divergence(count, "f")
    if remainder.leading.trend() == 1:
        raise Unproved("the bound that was found for f grows too fast")
    return remainder.sum(first, count - 1) * (f.ceiling if isinstance(f, Kernel) else 1)


def _refuse_undefined(f: Tree, first: int) -> None:
    """Evaluate f beside its next break points, and far out. It must be defined on atoms of however little weight."""
    atoms, quick = [first << octave for octave in range(20)], evaluator(with_constants_known(f))
    for point in next_break_points(f, term(first - 1), 1, merge=False):
        with contextlib.suppress(Unproved):
            atoms += [whole_part(point), whole_part(point) + 1]
    for atom in sorted(atom for atom in atoms if not quick(arb(atom)).is_finite()):
        with contextlib.suppress(Unproved):
            value_at(f, term(atom))


def _terms_that_matter(integrand: Integrand) -> int:
    """Return how many terms must be taken before small ones may be trusted, by looking far ahead."""
    survey, count = integrand.survey(ZERO, INFINITY, is_lattice=True), integrand.count
    integrand.refuse_growth(survey)
    last = survey.extent(count, survey.scale(count), precision()).last
    if last > math.log(MAX_TERMS):
        raise integrand.refusal(f"terms beyond the first {MAX_TERMS:,} matter, and that many is the limit")
    return math.ceil(1.02 * math.exp(last)) + 2


def poisson_moments(measure: Poisson, f: Factor, count: int, evidence: Evidence) -> Moments:
    """Return Σ exp(−a)·a^k/k!·f(k)·k^m for m < count, doubling the number of terms until the rest is negligible."""
    mean, sums, done = enclose(measure.mean), [arb(0)] * count, 0
    weights, terms = _weights(mean), 3 * int(float(mean)) + 2 * count + 32
    unproved, needed = None, 0
    while done < MAX_TERMS:
        terms = min(terms, MAX_TERMS)
        points = list(map(fmpq, range(done, terms)))
        part = weighted_sums(points, list(itertools.islice(weights, len(points))), f, measure.frame, count, evidence)
        sums, obstacle = [old + new for old, new in zip(sums, part, strict=True)], None
        try:
            rests = [_rest(measure, f, terms, count)] * count
        except Unproved as error:
            rests, obstacle = list(map(arb, part)), error
        if obstacle and unproved is None:
            law = exp(x * call("log", measure.mean) - measure.mean) * call("rgamma", x + 1)
            factor = f if isinstance(f, Tree | BlackBox) else ONE
            unproved = Integrand(law, factor, None, measure.frame, count, str(obstacle))
            if isinstance(f, Tree):
                _refuse_undefined(f, terms)
            needed = _terms_that_matter(unproved)
        is_small = all(
            magnitude(rest) <= max(magnitude(s), -8 * precision()) - precision()
            for rest, s in zip(rests, sums, strict=True)
        )
        if is_small and (not obstacle or done >= needed):
            if obstacle and unproved:
                evidence.estimated.add(f"the tail of the Poisson sums, because {unproved.obstacle}")
            return Moments.of([total + plus_minus(rest) for total, rest in zip(sums, rests, strict=True)])
        if obstacle and unproved and done > needed + 1000 + 50 * float(mean) + 8 * precision():
            raise unproved.refusal(f"the sums have not settled after {terms:,} terms")
        # Without a bound, a short run of small terms past those that matter must serve.
        done, terms = terms, min(2 * terms, max(needed, terms + terms // 8 + 8)) if obstacle else 2 * terms
    raise PrecisionError(f"these digits need more than {MAX_TERMS:,} terms of the Poisson sums, which is the limit")
