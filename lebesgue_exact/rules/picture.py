"""The floats from which a rule is drawn."""

from collections.abc import Iterable

import numpy as np
from flint import arb

from ..analyses.coordinates import polynomials
from ..display.plots import Floats, Picture
from ..eigen.spectrum import Constructed, Spectrum
from ..errors import LebesgueError
from ..expressions.algebra import Term
from ..expressions.callables import BlackBox, sampler
from ..expressions.constants import Exact, approximately
from ..expressions.tree import Tree
from ..measures.observables import Christoffel, Observable, Samples, title
from ..moments.polynomial_space import PolynomialSpace
from ..precision.balls import dot
from ..precision.context import working
from ..precision.values import Value, Values, weakest

_GRAPH_POINTS = 1600


def picture_of(spectrum: Spectrum, nodes: Values, weights: Values, positions: Values | None) -> Picture:
    """Return what a picture of a rule shows."""
    assert not isinstance(spectrum.f, Constructed)
    name, guarantee = title(spectrum.f), weakest([nodes.guarantee, weights.guarantee])
    heading = f"f = {name if len(name) < 70 else name[:69] + '…'},  n = {spectrum.space.size}  ({guarantee})"
    places = None if positions is None else _floats(positions)
    graph = None if places is None else _graph(polynomials(spectrum.space), spectrum.f, places)
    return Picture(heading, _floats(nodes), _floats(weights), places, graph)


def _floats(values: Iterable[Value | Exact]) -> Floats:
    return np.array([approximately(value) if isinstance(value, Term) else float(value) for value in values])


def _graph(space: PolynomialSpace, f: Observable, places: Floats) -> tuple[Floats, Floats]:
    """Return points of the graph of f, over the measure's interval or as much of it as the states reach."""
    if isinstance(f, Samples):
        xs = _floats(space.measure.rows)
        return np.sort(xs), _floats(f.values)[np.argsort(xs, kind="stable")]
    centre = approximately(space.frame.centre)
    with working(64):
        width = 2 * float(arb(space.recurrence(space.degree).beta[-1]).sqrt()) if space.size > 1 else 1
    reach = 1.15 * max(float(abs(places - centre).max()), width)
    lower, upper = (
        centre + side * reach if end.is_infinite else approximately(end)
        for side, end in zip((-1, 1), space.measure.interval, strict=True)
    )
    xs = np.linspace(lower, upper, _GRAPH_POINTS + 2)[1:-1]

    def value(point: float) -> float:
        try:
            if isinstance(f, Christoffel):
                state = space.basis_at(arb(point).fmpq())
                return float(1 / dot(state, state))
            return float(sampler(f, "f")(arb(point))) if isinstance(f, Tree | BlackBox) else np.nan
        except LebesgueError:
            return np.nan

    with working(64 + 4 * space.size):
        return xs, np.array(list(map(value, xs.tolist())))
