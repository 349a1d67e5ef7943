"""Every kind of rule, digit for digit against its definition, and beside SciPy and published tables."""

import functools
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np
import scipy.fft
import scipy.integrate
from mpmath import mp, mpf

import lebesgue_exact as le

from . import interpolatory, published
from . import measures as mu
from .checks import Check, at_most
from .comparison import Printed, Unresolved, first_fault, precisions
from .formulas import number
from .interpolatory import Numbers
from .measures import Density, Measure
from .problems import Problem

_SCIPY_TOLERANCE = 1e-13


@dataclass(frozen=True)
class KindProblem:
    """One rule, as the package gives it and as its definition does."""

    measure: Measure
    n: int
    kind: str = "gauss"
    end: str = "left"
    sequence: tuple[int, ...] = ()
    fixed_nodes: tuple[str, ...] = ()
    digits: int = field(default=40, kw_only=True)

    def _choices(self) -> dict[str, object]:
        names = ("kind", "end", "sequence", "fixed_nodes")
        return {name: getattr(self, name) for name in names if getattr(self, name) != getattr(KindProblem, name)}

    def __str__(self) -> str:
        choices = "".join(f", {name}={value!r}" for name, value in self._choices().items())
        return f"le.gauss_quadrature({self.measure}, {self.n}, {self.digits}{choices})"

    def solve(self) -> le.Rule:
        """Return the package's rule."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", le.LebesgueWarning)
            return le.gauss_quadrature(self.measure.call(), self.n, self.digits, **self._choices())

    def _given(self) -> Numbers:
        places, definition = interpolatory.places(self.kind, self.n, self.end), self.measure.definition
        if not places:
            return list(map(number, self.fixed_nodes))
        points = list(map(number, definition.ends)) if isinstance(definition, Density) else definition.sample()[0]
        ends = {-1: min(points), 1: max(points)}
        return [ends.get(t, (ends[-1] * (1 - t) + ends[1] * (1 + t)) / 2) for t in places]

    def route(self, dps: int) -> tuple[Numbers, Numbers]:
        """Return the nodes and weights by the definition."""
        with mp.workdps(dps):
            sizes = interpolatory.sizes(self.kind, self.n, self.sequence)
            return interpolatory.rule(self._given(), sizes, _moments(self.measure, 2 * self.n + 1, dps))

    def true_degree(self, dps: int) -> float:
        """Return the degree of exactness, as far as this precision shows it."""
        with mp.workdps(dps):
            return interpolatory.degree(*self.route(dps), _moments(self.measure, 2 * self.n + 1, dps))

    def embedded(self) -> "KindProblem | None":
        """Return the previous rule of a nested kind."""
        if earlier := interpolatory.sizes(self.kind, self.n, self.sequence)[:-1]:
            return replace(self, n=earlier[-1], kind="gauss" if self.kind == "kronrod" else self.kind)
        is_nested = self.kind in ("clenshaw-curtis", "fejer2", "newton-cotes") and self.n % 2 and self.n > 1
        return replace(self, n=self.n // 2 + (self.kind != "fejer2")) if is_nested else None


@functools.lru_cache(maxsize=8)
def _moments(measure: Measure, count: int, dps: int) -> Numbers:
    return Problem("x", measure, count, dps).moments(count)[0]


def fault(problem: KindProblem, rule: Printed) -> str | None:
    """Return the first wrong node or weight."""
    return first_fault(rule, problem.route, precisions(rule.digits + problem.n, problem.n, runs=3))


def embedded_fault(problem: KindProblem, rule: le.Rule) -> str | None:
    """Return the first way in which the embedded weights are not those of the previous rule, with 0 between them."""
    if (inner := problem.embedded()) is None:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", le.LebesgueWarning)
        weights = rule.embedded_weights
    dps = precisions(problem.digits + problem.n, problem.n, runs=1)[0]
    with mp.workdps(dps):
        nodes = problem.route(dps)[0]
        rows = [min(range(problem.n), key=lambda row: abs(nodes[row] - node)) for node in inner.route(dps)[0]]
    if strays := [row for row, weight in enumerate(weights) if row not in rows and str(weight) != "0"]:
        return f"the new node {strays[0]} has an embedded weight"
    columns = {"nodes": [rule.nodes[row] for row in rows], "weights": [weights[row] for row in rows]}
    doubts = [
        replace(value.undecided, column=name, row=row)
        for name, column in columns.items()
        for row, value in enumerate(column)
        if value.undecided
    ]
    texts = (tuple(map(str, column)) for column in columns.values())
    return fault(inner, Printed(*texts, (1,) * inner.n, rule.digits, tuple(doubts)))


_LOG, _SAMPLE = mu.weighted("-log(x)", (0, 1)), mu.points(["0", "1", "2.5", "3", "7"], ["1", "2", "1/3", "4", "1"])
CASES = [
    KindProblem(mu.legendre(), 7, "patterson"),
    KindProblem(mu.jacobi(2, "1/2"), 9, "clenshaw-curtis"),
    KindProblem(mu.legendre(), 9, "newton-cotes"),
    KindProblem(mu.legendre(), 5, fixed_nodes=("0.3", "2")),
    KindProblem(mu.legendre(), 8, "radau"),
    KindProblem(mu.legendre(), 9, "lobatto"),
    KindProblem(mu.legendre(), 15, "kronrod"),
    KindProblem(mu.legendre(), 21, "kronrod"),
    KindProblem(mu.legendre(), 31, "patterson"),
    KindProblem(mu.legendre(), 19, "patterson", sequence=(4, 9, 19)),
    KindProblem(mu.legendre(), 17, "clenshaw-curtis"),
    KindProblem(mu.legendre((0, "pi")), 12, "fejer1"),
    KindProblem(mu.legendre(), 15, "fejer2"),
    KindProblem(mu.legendre((0, 3)), 6, "newton-cotes-open"),
    KindProblem(mu.jacobi("1/2", "-1/3", (0, 2)), 7, "radau", "right"),
    KindProblem(mu.jacobi(2, "1/2"), 6, "lobatto"),
    KindProblem(mu.gegenbauer("3/2"), 11, "kronrod"),
    KindProblem(mu.chebyshev(), 8, "lobatto"),
    KindProblem(mu.chebyshev(), 5, "fejer2"),
    KindProblem(mu.chebyshev2(), 9, "clenshaw-curtis"),
    KindProblem(mu.laguerre("1/2"), 10, "radau"),
    KindProblem(mu.laguerre(), 7, "patterson"),
    KindProblem(mu.laguerre(), 6, fixed_nodes=("1", "pi")),
    KindProblem(mu.hermite(), 5, "kronrod"),
    KindProblem(mu.hermite(), 19, "patterson", sequence=(1, 3, 9, 19)),
    KindProblem(mu.hermite(), 4, fixed_nodes=("-2", "0", "1/2", "sqrt(2)")),
    KindProblem(mu.poisson("3"), 5, fixed_nodes=("0", "1/2")),
    KindProblem(_SAMPLE, 7, "clenshaw-curtis"),
    KindProblem(_SAMPLE, 15, "newton-cotes"),
    *(KindProblem(_LOG, 6, kind) for kind in ("radau", "lobatto", "fejer1", "newton-cotes-open")),
    *(KindProblem(_LOG, 7, kind) for kind in ("kronrod", "patterson", "clenshaw-curtis", "fejer2", "newton-cotes")),
]


def _by_definition(problem: KindProblem) -> Check:
    rule = problem.solve()
    degree = problem.true_degree(2 * problem.digits + 3 * problem.n)
    claims = None if (rule.guarantee, rule.degree) == ("proved", degree) else f"it is not proved of degree {degree}"
    try:
        return Check(str(problem), claims or fault(problem, Printed.of(rule)) or embedded_fault(problem, rule))
    except Unresolved as doubt:
        return Check(str(problem), str(doubt))


def _beside_scipy() -> Iterator[Check]:
    def check(name: str, problem: KindProblem, theirs: np.ndarray) -> Check:
        return at_most(f"SciPy {name}", abs(problem.solve().to_numpy()[1] / theirs - 1).max(), _SCIPY_TOLERANCE)

    for gaps in (1, 2, 8, 14):
        problem = KindProblem(mu.legendre((0, gaps)), gaps + 1, "newton-cotes")
        yield check(f"newton_cotes({gaps})", problem, scipy.integrate.newton_cotes(gaps, equal=1)[0])
    problem = KindProblem(mu.legendre((0, 3)), 4, fixed_nodes=("0", "0.5", "2.25", "3"))
    yield check("newton_cotes at uneven nodes", problem, scipy.integrate.newton_cotes(np.array([0, 0.5, 2.25, 3]))[0])
    moments = np.array([0 if j % 2 else 2 / (1 - j * j) for j in range(17)])
    yield check("dct, type 3", KindProblem(mu.legendre(), 17, "fejer1"), scipy.fft.dct(moments, 3) / 17)
    weights = scipy.fft.dct(moments, 1) / 16 * np.array([0.5, *[1] * 15, 0.5])
    yield check("dct, type 1", KindProblem(mu.legendre(), 17, "clenshaw-curtis"), weights)


def published_error(table: published.Table) -> mpf:
    """Return the largest error of a table's entries, in units of the last place that it is trusted to."""
    measure = getattr(mu, table.measure)()
    rule = KindProblem(measure, table.sequence[-1], "patterson", sequence=table.sequence).solve()
    columns = {"nodes": table.nodes, "weights": table.weights}
    with mp.workdps(rule.digits):
        return max(
            abs(mpf(text) - value) / mpf(10) ** (Decimal(text).as_tuple().exponent + table.doubtful_places)
            for name, texts in columns.items()
            for text, value in zip(texts.split(), getattr(rule, name)[table.rows], strict=bool(texts))
        )


def checks(quick: bool) -> Iterator[Check]:
    """Check each case against moments that the package had no part in, and then against others' numbers."""
    yield from map(_by_definition, CASES[: 4 if quick else None])
    yield from _beside_scipy()
    for name, table in published.TABLES.items():
        yield at_most(name, published_error(table), 1)
